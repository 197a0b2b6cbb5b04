"""The market's kinds of result: what each is called, and its definition."""

from workings.derivation.ledger import Topic

TOPICS = {
    "output": Topic("Output", "Add up the output.", "Generator", with_total=False, is_sum=True),
    "demand": Topic("Demand", "Add up the demand.", "Load", is_sum=True),
    "spot_bought": Topic(
        "Bought on the spot market", "Add up what is bought.", is_sum=True, noun="amount bought on the spot market"
    ),
    "spot_sold": Topic(
        "Sold on the spot market", "Add up what is sold.", is_sum=True, noun="amount sold on the spot market"
    ),
    "flow": Topic("Flow", "Add up the flow over the hours.", "Line", with_total=False, is_sum=True),
    "net_export": Topic(
        "Net export", "The net export {symbol} of a bus is its generation less its load.", "Bus", with_total=False
    ),
    "unserved": Topic("Unserved demand", "Unserved demand {symbol} is what is wanted less what is served.", "Load"),
    "fuel_use": Topic("Fuel burnt", "", "Generator", noun="fuel use"),
    "emissions": Topic(
        "Emissions", "Emissions {symbol} are the emission factor times output.", "Generator", best=-1, is_plural=True
    ),
    "marginal_cost": Topic(
        "Marginal cost", "Marginal cost {symbol} is read from each unit's own curve at its output.", "Generator"
    ),
    "cost": Topic("Cost", "The cost {symbol} is read from the cost curve at that output.", "Generator", best=-1),
    "spot_cost": Topic(
        "Net cost of spot trade",
        "The net cost of spot trade {symbol} is what purchases cost less what sales bring in.",
        best=-1,
    ),
    "marginal_value": Topic(
        "Marginal value", "Marginal value {symbol} is the height of the demand curve at the quantity served.", "Load"
    ),
    "consumer_value": Topic(
        "Value to consumers", "The value {symbol} of what is consumed is the area under the demand curve.", "Load"
    ),
    "welfare": Topic(
        "Welfare",
        "Welfare {symbol}, the total surplus, is the value of what is consumed less the cost of supplying it.",
        best=1,
    ),
    "_net_cost": Topic(
        "Net cost",
        "The net cost {symbol} is the cost of supply, less the value of any load that responds to the price.",
    ),
    "average_cost": Topic("Average cost", "Average cost {symbol} is cost divided by output.", "Generator"),
    "capacity_cost": Topic(
        "Capacity cost",
        "The capacity cost {symbol} is the capacity times its unit cost, whether or not it is used.",
        "Generator",
    ),
    "system_cost": Topic(
        "System cost", "The system cost {symbol} is the cost of operating plus the cost of capacity.", best=-1
    ),
    "price": Topic("Price", "One price holds everywhere.", "Bus", noun="price"),
    "price_low": Topic("Lowest clearing price", of="Bus"),
    "price_high": Topic("Highest clearing price", of="Bus"),
    "shadow_price": Topic(
        "Shadow price",
        "More capacity on a line eases every limit on it that binds, so their shadow prices add up.",
        "Line",
    ),
    "max_multiplier": Topic("Upper-limit multiplier", of="Unit", with_total=False),
    "min_multiplier": Topic("Lower-limit multiplier", of="Unit", with_total=False),
    "price_gap": Topic(
        "Price gap",
        "The price gap {symbol} is the price where a line ends less the price where it starts.",
        "Line",
    ),
    "_net_price": Topic("Price net of tax", "Sellers receive {symbol}, the price less the tax."),
    "revenue": Topic(
        "Revenue", "A generator's revenue {symbol} is the price at its bus times its output.", "Generator"
    ),
    "profit": Topic("Profit", "Profit {symbol} is revenue less cost.", "Generator", best=1),
    "producer_surplus": Topic(
        "Producer surplus",
        "Producer surplus {symbol} is revenue less only the costs that vary with output.",
        "Generator",
        best=1,
    ),
    "average_price": Topic("Average price", "Buyers share the sellers' bill, at an average price {symbol}."),
    "payment": Topic("Payment", "A load pays the price at its bus for all that it takes.", "Load", best=-1),
    "consumer_surplus": Topic(
        "Consumer surplus",
        "Consumer surplus {symbol} is the value of what is consumed less what is paid for it.",
        "Load",
        best=1,
    ),
    "elasticity": Topic(
        "Elasticity",
        "The price elasticity {symbol} is the slope of demand against price, times price over quantity.",
        "Load",
        noun="price elasticity",
    ),
    "tax_revenue": Topic("Tax revenue", "The tax revenue {symbol} is the tax on every unit consumed.", best=1),
    "carbon_revenue": Topic("Carbon revenue", "The government collects the carbon price on all that is emitted."),
    "trading_margin": Topic(
        "Margin on spot trade",
        "The pool keeps the margin between its own price and the spot market's on what it trades there.",
    ),
    "rent": Topic("Rent", "A line's rent is the price gap across it times its flow.", "Line", with_total=False, best=1),
    "congestion_surplus": Topic(
        "Congestion surplus", "The congestion surplus, which the market keeps, is the sum of the rents.", best=1
    ),
    "line_cost": Topic("Cost of the line", of="Line", best=-1, noun="cost of capacity"),
    "line_profit": Topic(
        "Profit of the line", "A line's profit {symbol} is its rent less its cost.", "Line", best=1, noun="profit"
    ),
    "operator_rent": Topic(
        "Operator's rent",
        "Each operator collects the rents of its own lines.",
        "Operator",
        best=1,
        is_sum=True,
        noun="rent",
    ),
    "bus_surplus": Topic(
        "Surplus", "The surplus {symbol} at a bus is its consumers' surplus plus its generators' profit.", "Bus", best=1
    ),
    "owner_output": Topic(
        "Owner's output",
        "Add up the output of each owner's units.",
        "Owner",
        with_total=False,
        is_sum=True,
        noun="output",
    ),
    "owner_revenue": Topic(
        "Owner's revenue",
        "Add up the revenue of each owner's units.",
        "Owner",
        with_total=False,
        is_sum=True,
        noun="revenue",
    ),
    "owner_profit": Topic(
        "Owner's profit",
        "Add up the profit of each owner's units.",
        "Owner",
        with_total=False,
        best=1,
        is_sum=True,
        noun="profit",
    ),
    "contract_gain": Topic(
        "Gain from contracts",
        "A party's gain from its contracts is its net position less what the pool alone would leave it with.",
        "Party",
        with_total=False,
    ),
    "cost_of_constraints": Topic(
        "Cost of constraints",
        "The cost of the constraints {symbol} is the extra cost of this dispatch over the one without line limits.",
        best=-1,
        noun="cost of the constraints",
    ),
    "deadweight_loss": Topic(
        "Deadweight loss",
        "The deadweight loss {symbol} is the surplus that a free market would have made, and that nobody now gets.",
        best=-1,
    ),
}
