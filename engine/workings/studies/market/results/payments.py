"""The results that depend on prices: who pays, who is paid, and what each is left with."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property, partial

from workings.derivation.ledger import Topic
from workings.maths.expr import Expr, Number, Symbol, balance, lift, magnitude, total
from workings.maths.units import PLAIN
from workings.optimum.market import Market, demanded
from workings.studies.accounts import Known
from workings.studies.annuity import HOURS_IN_A_YEAR, annuity
from workings.studies.market.features import features_of
from workings.studies.market.results.capacity import shorten_profits
from workings.studies.market.results.costs import fixed_cost
from workings.studies.market.steps.penalty import loss_surplus, surplus_topic
from workings.studies.market.view import Book, View
from workings.system.blocks import ZERO, Block, Role

_SAME_PRICE = 1e-9
_REVENUE_AFTER_TAX = "Revenue {symbol} is the price that sellers receive times output."
_UNDER_SUBSIDY = {
    "_net_price": Topic("Price with the subsidy", "Sellers receive {symbol}, the price plus the subsidy."),
    "tax_revenue": Topic(
        "Government's net revenue",
        "The government pays the subsidy on every unit consumed, so its net revenue {symbol} is negative.",
        best=1,
        noun="net revenue of the government",
    ),
}
_RATIONED_ELASTICITY = (
    "The price elasticity {symbol} is the slope of demand against price, times price over the quantity served. "
    "A load that is rationed is off its demand curve, so its figure is not that curve's elasticity at this price."
)
_TRIANGLE = (
    "Consumer surplus {symbol} is the triangle between the demand curve and the price. "
    "Its apex is the price at which demand falls to zero."
)
# By whether there is just one line, and whether there are losses.
_RENT = {
    (False, False): "A line's rent is the price gap across it times its flow.",
    (True, False): "The congestion surplus is the line's rent: the price gap across it times its flow.",
    (False, True): "A line's rent is the price gap across it times its flow, less the value of its loss.",
    (
        True,
        True,
    ): "The merchandising surplus is the line's rent: the price gap times the flow, less the value of the loss.",
}


class Money:
    def __init__(self, book: Book, market: Market) -> None:
        self.book, self.market = book, market
        self.scenario, self.units = market.system.scenario, market.system.units
        self.features = features_of(market.system)
        self.as_bid = self.scenario.pricing == "pay_as_bid"

    def price(self, view: View, bus: str) -> Symbol:
        return self.book.at(view, "price", bus)

    def enter(
        self,
        stem: str,
        letter: str,
        names: Iterable[str],
        formula: Callable[[View, str], Expr | Known | None],
        prefix: str = "",
    ) -> None:
        self.book.enter(stem, letter, self.units.money_rate, names, formula, prefix=prefix)

    def enter_all(self, is_bare: bool = False) -> None:
        """`is_bare` leaves out what is never a usual result, and that none rests on."""
        if self.scenario.tax < 0:
            self.book.ledger.topics.update(_UNDER_SUBSIDY)
        if not is_bare:
            self._line_prices()
        self._generators()
        for feature in self.features:
            feature.enter_money(self.book, self.market)
        if not is_bare or self.as_bid or self.book.ledger.get("welfare"):
            self._loads()
        self._levies()
        self._rents()
        if not is_bare:
            self._line_costs()
            self._groups()

    def _line_prices(self) -> None:
        def shadow_price(view: View, name: str) -> Expr | Known:
            line = view.period.network.by_name[name]
            after = [price for feature in self.features for price in feature.flow_prices(view, line)]
            return (
                total([*after, view.shadow_price(line) if line in view.full_lines else 0])
                if after
                else Known(view.shadow_price(line))
            )

        def gap(view: View, name: str) -> Expr:
            line = view.period.network.by_name[name]
            return self.price(view, line.end) - self.price(view, line.start)

        self.book.enter("shadow_price", "μ", self.units.price, self.scenario.lines, shadow_price)
        self.book.enter("price_gap", "Δπ", self.units.price, self.scenario.lines, gap)

    def _revenue(self, view: View, name: str) -> Expr:
        if self.as_bid:
            return self._variable_cost(view, name)
        bus = self.scenario.bus_of(self.scenario.generators[name])
        price = self.book.at(view, "_net_price") if self.scenario.tax else self.price(view, bus)
        extras = (term for feature in self.features for term in feature.revenue(view, name, self.book))
        worth = price / self.book.at(view, "penalty_factor", name) if self.scenario.loss_formula else price
        return total([worth * view.element(name), *extras])

    def _variable_cost(self, view: View, name: str) -> Expr:
        return self.book.at(view, "cost", name) - fixed_cost(view, name, self.features)

    def _profit(self, view: View, name: str) -> Expr:
        if store := self.scenario.storage.get(name):
            earned = self.price(view, self.scenario.bus_of(store)) * view.element(name)
            return balance([earned], (cost for cost in self.book.some(view, "capacity_cost", [name]) if cost.value))
        revenue, cost, standing = (self.book.at(view, stem, name) for stem in ("revenue", "cost", "capacity_cost"))
        return balance([revenue], [cost, standing] if standing.value else [cost])

    def _producer_surplus(self, view: View, name: str) -> Expr:
        return self.book.at(view, "revenue", name) - self._variable_cost(view, name)

    def _net_price(self, view: View, _: str) -> Known:
        net = self.book.at(view, "price") + -self.scenario.tax
        return Known(view.symbol("π", "net", unit=self.units.price).equal_to(net))

    def _generators(self) -> None:
        book, scenario = self.book, self.scenario
        if scenario.tax:
            book.enter("_net_price", "π", self.units.price, [""], self._net_price)
        self.enter("revenue", "R", scenario.generators, self._revenue)
        self.enter("profit", "Ω", [*scenario.generators, *scenario.storage], self._profit)
        if self.market.system.candidates and scenario.periods:
            shorten_profits(book)
        self.enter("producer_surplus", "PS", scenario.generators, self._producer_surplus)
        if scenario.storage:
            book.ledger.topics["profit"] = book.ledger.topics["profit"]._replace(of="Unit")
        if self.as_bid:
            book.explain(
                "revenue",
                "Under pay-as-bid a seller's revenue {symbol} is what it asked for each unit accepted.",
            )
        elif len(scenario.buses) <= 1 or scenario.tax:
            book.explain("revenue", _REVENUE_AFTER_TAX if scenario.tax else "Revenue {symbol} is price times output.")
            book.explain("payment", "A load pays the price for all that it takes.")
        if any(generator.hourly_capacity_cost for generator in scenario.generators.values()):
            book.explain("profit", "Profit {symbol} is revenue less operating cost and capacity cost.")

    def _average_price(self, view: View, _: str) -> Known | None:
        demand = self.book.ledger.get("demand", "", view.period.name)
        if demand is None or not demand.value:
            return None
        average = self._bill(view) / demand + self.scenario.tax
        return Known(view.symbol("π", "avg", unit=self.units.price).equal_to(average))

    def _bill(self, view: View) -> Expr:
        return total([*self.book.some(view, "revenue", [""]), *self.book.some(view, "spot_cost", [""])])

    @property
    def _is_one_bill(self) -> bool:
        return self.as_bid and len(self.scenario.loads) == 1 and not self.scenario.tax

    def _local_price(self, view: View, load: str) -> Symbol:
        return self.price(view, self.scenario.bus_of(self.scenario.loads[load]))

    def _payment(self, view: View, name: str) -> Expr:
        if self._is_one_bill and view.element(name).value:
            return self._bill(view)
        price = self.book.ledger.get("average_price", "", view.period.name) or self._local_price(view, name)
        return price * view.element(name)

    def _consumer_surplus(self, view: View, name: str) -> Expr | None:
        if not view.period.blocks_of(name):
            return None
        if not self._surpluses_are_triangles:
            return self.book.at(view, "consumer_value", name) - self.book.at(view, "payment", name)
        return (_highest_value(view, name) - self._local_price(view, name)) * view.element(name) / 2

    @cached_property
    def _surpluses_are_triangles(self) -> bool:
        """Whether every load that responds has a straight demand curve, and takes what it wants at the price."""
        return not self.as_bid and all(
            block.slope and block.high is None and _is_on_curve(view, block, self._local_price(view, block.name))
            for view in self.book.views
            for block in self.market.system.period(view.period.name).blocks
            if block.role is Role.LOAD
        )

    @property
    def _is_rationed(self) -> bool:
        """Whether a cap leaves some load with a sloping curve short of what it wants."""
        return any(
            view.element(block.name).value < demanded(block, posted.price)
            for view in self.book.views
            if (posted := self.market.posted.get(view.period.name))
            for block in self.market.system.period(view.period.name).blocks
            if block.role is Role.LOAD and block.slope
        )

    def _elasticity(self, view: View, name: str) -> Expr | None:
        """None where it is infinite or undefined."""
        blocks, demand = self.market.system.period(view.period.name).blocks_of(name), view.element(name)
        price = self._local_price(view, name)
        if not demand.value or any(not block.slope and block.intercept == price.value for block in blocks):
            return None
        if not blocks or not blocks[0].slope:
            return lift(0)
        is_sated = blocks[0].high is not None and price.value < blocks[0].marginal(blocks[0].high)
        if is_sated or (blocks[0].low and price.value > blocks[0].marginal(blocks[0].low)):
            return lift(0)
        slope = blocks[0].slope
        return (1 / slope if view.is_given_by_price(blocks[0]) else -(1 / Number(-slope))) * (price / demand)

    def _loads(self) -> None:
        book, scenario = self.book, self.scenario
        if self.as_bid:
            book.enter("average_price", "π", self.units.price, [""], self._average_price)
            shared = "Each load pays the average price for all that it takes."
            book.explain("payment", "The one buyer pays the whole bill." if self._is_one_bill else shared)
        self.enter("payment", "Pay", scenario.loads, self._payment)
        self.enter("consumer_surplus", "CS", scenario.loads, self._consumer_surplus)
        book.enter("elasticity", "ε", PLAIN, scenario.loads, self._elasticity)
        if self._is_rationed:
            book.explain("elasticity", _RATIONED_ELASTICITY)
        if self._surpluses_are_triangles:
            book.explain("consumer_surplus", _TRIANGLE)

    def _levies(self) -> None:
        book, scenario = self.book, self.scenario
        self.enter("tax_revenue", "T", [""], lambda view, _: scenario.tax * total(book.some(view, "demand", [""])))
        if scenario.carbon_price and scenario.generators:
            self.enter("carbon_revenue", "T_carbon", [""], lambda v, _: scenario.carbon_price * book.at(v, "emissions"))
        if scenario.spot and self.market.posted:
            self.enter("trading_margin", "Margin", [""], self._trading_margin)

    def _trading_margin(self, view: View, _: str) -> Expr:
        spot, at = view.period.scenario.spot, partial(self.book.at, view)
        assert spot is not None
        price = at("_net_price") if self.scenario.tax else self.price(view, self.scenario.bus_of(spot))
        return price * (at("spot_bought") - at("spot_sold")) - at("spot_cost")

    def _zero_rent(self, view: View, letter: str, name: str) -> Known | None:
        """None unless the lines can earn nothing."""
        if self.as_bid or view.has_one_zone or not self.scenario.lines:
            return Known(view.symbol(letter, name, unit=self.units.money_rate, value=ZERO))
        return None

    def _rent(self, view: View, name: str) -> Expr | Known:
        if zero := self._zero_rent(view, "Rent", name):
            return zero
        line, flow = view.period.network.by_name[name], self.book.at(view, "flow", name)
        traded = (self.price(view, line.end) - self.price(view, line.start)) * flow
        if not line.loss_factor:
            return traded
        return traded - self.price(view, line.loss_bus(flow.value >= 0)) * self.book.at(view, "loss", name)

    def _lines_with_gaps(self, view: View) -> set[str]:
        lines = () if self.as_bid or view.has_one_zone else view.period.network.branches
        return {line.name for line in lines if self.price(view, line.start).value != self.price(view, line.end).value}

    def _congestion_surplus(self, view: View, _: str) -> Expr | Known:
        rents = self.book.some(view, "rent", self.scenario.lines)
        if len(rents) == 1:
            return Known(rents[0])
        if zero := self._zero_rent(view, "Surplus", ""):
            return zero
        gaps = self._lines_with_gaps(view)
        named = ((name, rent) for name in self.scenario.lines for rent in self.book.some(view, "rent", [name]))
        return total(rent for name, rent in named if rent.value or name in gaps)

    def _rents(self) -> None:
        topics, is_lossy = self.book.ledger.topics, self.book.views[0].period.network.is_lossy
        self.enter("rent", "Rent", self.scenario.lines, self._rent)
        if self.scenario.loss_formula:
            self.enter("congestion_surplus", "Surplus", [""], lambda view, _: loss_surplus(view, self.book))
            topics["congestion_surplus"] = surplus_topic(self.scenario)
            return
        self.enter("congestion_surplus", "Surplus", [""], self._congestion_surplus)
        if is_lossy:
            reason = "The merchandising surplus, which the market keeps, is the sum of the rents."
            topics["congestion_surplus"] = Topic("Merchandising surplus", reason, best=1)
        elif any(0 < len(self._lines_with_gaps(view)) < len(self.scenario.lines) for view in self.book.views):
            reason = topics["congestion_surplus"].reason
            self.book.explain("congestion_surplus", f"{reason} A line with no price gap has none.")
        self.book.explain("rent", _RENT[len(self.scenario.lines) == 1, is_lossy])

    def _line_costs(self) -> None:
        book, lines = self.book, self.scenario.lines
        costs = {
            name: annuity(line.investment, self.units)
            for name, line in lines.items()
            if line.investment and line.capacity is not None
        }

        def cost(view: View, name: str) -> Expr:
            largest = max(each.period.network.by_name[name].capacity or 0 for each in book.views)
            return costs[name].figure * costs[name].yearly * view.power(largest) / HOURS_IN_A_YEAR

        def profit(view: View, name: str) -> Expr:
            return book.at(view, "rent", name) - book.at(view, "line_cost", name)

        self.enter("line_cost", "C", costs, cost, "" if self._has_own_names(costs) else "line ")
        self.enter("line_profit", "Ω", costs, profit, "" if self._has_own_names(costs) else "line ")
        reasons = dict.fromkeys(each.reason for each in costs.values())
        book.explain("line_cost", " ".join([*reasons, "Multiply by the capacity for the line's cost {symbol}."]))

    def _has_own_names(self, lines: Collection[str]) -> bool:
        """Whether a line's name is enough in a subscript: there is one, and no unit or load shares it."""
        return len(lines) == 1 and self.scenario.generators.keys().isdisjoint(lines) and not self.scenario.storage

    def _groups(self) -> None:
        book, scenario = self.book, self.scenario
        operators = _members((line.operator or "", name) for name, line in scenario.lines.items())
        owners = _members((unit.owner or name, name) for name, unit in scenario.generators.items())
        elements = scenario.generators | scenario.loads | scenario.storage
        at_bus = _members((scenario.bus_of(element), name) for name, element in elements.items())

        def bus_surplus(view: View, bus: str) -> Expr | None:
            names = at_bus.get(bus, [])
            parts = [*book.some(view, "consumer_surplus", names), *book.some(view, "profit", names)]
            return total(parts) if len(parts) >= len(names) else None

        def summed(stem: str, members: dict[str, list[str]]) -> Callable[[View, str], Expr | Known]:
            """A unit that is its own owner keeps its own symbol."""
            return lambda view, name: (
                Known(book.at(view, stem, name))
                if members[name] == [name]
                else total(book.some(view, stem, members[name]))
            )

        self.enter("operator_rent", "Rent", operators, summed("rent", operators), "operator ")
        self.enter("bus_surplus", "S", scenario.buses, bus_surplus)
        book.enter("owner_output", "P", self.units.power, owners, summed("output", owners), prefix="owner ")
        self.enter("owner_revenue", "R", owners, summed("revenue", owners), "owner ")
        self.enter("owner_profit", "Ω", owners, summed("profit", owners), "owner ")


def _is_on_curve(view: View, block: Block, price: Symbol) -> bool:
    quantity = view.element(block.name).value
    return quantity > 0 and magnitude(block.intercept + block.slope * quantity - price.value) < _SAME_PRICE


def _highest_value(view: View, name: str) -> Expr:
    """The price at which a straight demand curve falls to zero, from the figures that the case gives."""
    load = view.period.scenario.loads[name]
    if load.demand:
        return lift(load.demand[0]) / -load.demand[1]
    return view.rate(view.period.blocks_of(name)[0].intercept)


def _members(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a group and a member. A member whose group has no name is left out."""
    groups: dict[str, list[str]] = {}
    for group, member in pairs:
        if group:
            groups.setdefault(group, []).append(member)
    return groups
