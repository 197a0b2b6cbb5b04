"""The results of a zonal market: the quantities of each stage, the money over both, and the money under nodal prices."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Expr, Symbol, balance, lift, total
from workings.optimum.market import Market
from workings.studies.accounts import Accounts, Known
from workings.studies.market.results.costs import enter_costs, enter_quantities, enter_values
from workings.studies.market.results.prices import has_price
from workings.studies.market.results.topics import TOPICS as MARKET_TOPICS
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.market.view import View
from workings.studies.plant_data import hourly_cost
from workings.studies.zonal.options import Payer
from workings.studies.zonal.stages import Hour, Stages
from workings.system.blocks import ZERO
from workings.system.network import Branch

NODAL = "N"  # marks the money under nodal prices
_AS_IN_A_MARKET = ("output", "demand", "flow", "carbon_revenue")
_SCHEDULED = {"fuel_use": "fuel use", "emissions": "emissions", "cost": "cost", "consumer_value": "value"}
_AT_COST = (
    "The operator settles each change at cost. Its payment {symbol} covers the extra cost of a unit that is turned up, "
    "and is negative for one that is turned down, which hands back the cost that it saves."
)
_LOADS_AT_VALUE = " A load is paid the value of what it gives up, and pays the value of any more that it gets."
_HALFWAY = (
    " Along a straight marginal curve, that amount is the change times the height of the curve halfway through it."
)

TOPICS = {
    "zone_price": Topic("Zonal price", of="Zone", noun="day-ahead price"),
    "exchange": Topic("Scheduled trade", "Add up the trade over the hours.", "Link", with_total=False, is_sum=True),
    "scheduled": Topic("Scheduled output", "Add up the schedule.", "Generator", with_total=False, is_sum=True),
    "scheduled_demand": Topic("Scheduled demand", "Add up the demand.", "Load", with_total=False, is_sum=True),
    "scheduled_flow": Topic(
        "Flow under the schedule", "Add up the flow.", "Line", with_total=False, is_sum=True, noun="scheduled flow"
    ),
    "overload": Topic("Overload", "Add up the overload.", "Line", with_total=False, is_sum=True),
    "redispatch": Topic("Redispatch", "Add up the redispatch.", "Generator", with_total=False, is_sum=True),
    "redispatch_payment": Topic("Redispatch payment", _AT_COST, "Generator"),
    "redispatch_cost": Topic(
        "Redispatch cost", "The redispatch cost {symbol} is the sum of the operator's payments for changes.", best=-1
    ),
    "market_revenue": Topic(
        "Day-ahead revenue", "Day-ahead revenue {symbol} is the zone's price times the scheduled output.", "Generator"
    ),
    "market_payment": Topic(
        "Day-ahead payment", "A load's day-ahead payment {symbol} is its zone's price times what it buys.", "Load"
    ),
    "congestion_surplus": Topic(
        "Congestion rent", "The congestion rent {symbol} is what the market collects less what it pays out."
    ),
    "uplift": Topic("Uplift", "The uplift {symbol} spreads the redispatch cost over all that is consumed."),
    "redispatch_share": Topic(
        "Share of the redispatch cost", "A load's share {symbol} is the uplift times what it consumes.", "Load"
    ),
    "revenue": Topic("Revenue", "Revenue {symbol} is day-ahead revenue plus any redispatch payment.", "Generator"),
    "profit": Topic("Profit", "Profit {symbol} is revenue less the cost of the final output.", "Generator", best=1),
    "payment": Topic(
        "Payment",
        "A load's whole payment {symbol} is its day-ahead payment, plus any share of the redispatch cost, less anything that it is paid to move.",
        "Load",
        best=-1,
    ),
    "consumer_surplus": Topic(
        "Consumer surplus",
        "Consumer surplus {symbol} is the value of what is consumed less the whole payment.",
        "Load",
        best=1,
    ),
    "operator_income": Topic(
        "Operator's net income",
        "The operator's net income {symbol} is the congestion rent, less any redispatch cost that it does not pass on.",
        noun="net income of the operator",
    ),
    "nodal_price": Topic("Nodal price", of="Bus"),
    "nodal_revenue": Topic(
        "Nodal revenue", "Nodal revenue {symbol} is the price at a unit's bus times its final output.", "Generator"
    ),
    "nodal_profit": Topic(
        "Nodal profit", "Nodal profit {symbol} is nodal revenue less the cost of the final output.", "Generator"
    ),
    "nodal_payment": Topic(
        "Nodal payment", "A load's nodal payment {symbol} is the price at its bus times what it consumes.", "Load"
    ),
    "nodal_congestion_surplus": Topic(
        "Nodal congestion rent", "The nodal congestion rent {symbol} is the nodal payments less the nodal revenues."
    ),
    "nodal_gain": Topic(
        "Gain from nodal pricing",
        "Outputs and costs are the same, so a party's gain {symbol} from nodal pricing is the change in its money.",
        "Party",
        with_total=False,
    ),
    "nodal_operator_gain": Topic(
        "Operator's gain from nodal pricing", "The operator's gain {symbol} is the change in what it keeps."
    ),
}
Formula = Callable[[Hour, str], Expr | Known | None]


def results_of(stages: Stages) -> Ledger:
    results = _Results(stages)
    results.enter_quantities()
    results.enter_costs()
    results.enter_redispatch_payments()
    results.enter_day_ahead_money()
    results.enter_whole_money()
    if has_price([hour.final for hour in stages.hours]):
        results.enter_nodal()
    return results.ledger


class _Results:
    def __init__(self, stages: Stages) -> None:
        self.stages, self.units, scenario = stages, stages.system.units, stages.system.scenario
        self.generators, self.loads = list(scenario.generators), list(scenario.loads)
        self.movable = list(dict.fromkeys(name for hour in stages.hours for name in hour.movable))
        self.ledger = Ledger(TOPICS | {stem: MARKET_TOPICS[stem] for stem in _AS_IN_A_MARKET})
        self.books = {
            sup: Accounts(self.ledger, [replace(hour, sup=sup) for hour in stages.hours])
            for sup in ("", DAY_AHEAD, NODAL)
        }
        self.at, self.some = self.books[""].at, self.books[""].some

    def _power(
        self, stem: str, letter: str, names: Iterable[str], find: Callable[[Hour, str], Symbol], sup: str = ""
    ) -> None:
        """A result that the derivation finds."""
        self.books[sup].enter(stem, letter, self.units.power, names, lambda h, name: Known(find(h, name)), adds=False)

    def _money(
        self, stem: str, letter: str, names: Iterable[str], formula: Formula, sup: str = "", adds: bool = True
    ) -> None:
        self.books[sup].enter(stem, letter, self.units.money_rate, names, formula, adds)

    def enter_quantities(self) -> None:
        first, price = self.stages.hours[0], self.units.price
        lines, links = first.period.network.by_name, first.market.period.network.by_name
        limited = [n for n in lines if any(_line(hour.final, n).capacity is not None for hour in self.stages.hours)]
        self.books[""].enter("zone_price", "π", price, first.options.zones, lambda h, z: Known(h.market.price(z)))
        self._power("exchange", "T", links, lambda h, name: h.market.flow(_line(h.market, name)), DAY_AHEAD)
        self._power("scheduled", "P", self.generators, lambda h, name: h.market.element(name), DAY_AHEAD)
        self._power("scheduled_demand", "D", self.loads, lambda h, name: h.market.element(name), DAY_AHEAD)
        self._power("scheduled_flow", "F", lines, lambda h, name: h.schedule.flow(_line(h.final, name)), DAY_AHEAD)
        self._power("overload", "ΔF", limited, lambda h, name: h.overload(_line(h.final, name)))
        self._power("redispatch", "ΔP", self.movable, lambda h, name: h.change(name))
        self._power("output", "P", self.generators, lambda h, name: h.final.element(name))
        self._power("demand", "D", self.loads, lambda h, name: h.final.element(name))
        self._power("flow", "F", lines, lambda h, name: h.final.flow(_line(h.final, name)))
        if has_price([hour.final for hour in self.stages.hours]):
            buses = first.period.network.buses
            self.books[""].enter("nodal_price", "π", price, buses, lambda h, bus: Known(h.final.price(bus)))

    def enter_costs(self) -> None:
        """The market's own formulas, at each stage."""
        hours = self.stages.hours
        for prefix, views in (("scheduled_", [h.market for h in hours]), ("", [h.final for h in hours])):
            theirs = _costs_and_values(views)
            for stem, noun in _SCHEDULED.items():
                label = {"label": f"Scheduled {noun}", "noun": ""} if prefix else {}
                self.ledger.topics[prefix + stem] = theirs.topics[stem]._replace(**label)  # type: ignore[arg-type]
            for entry in theirs.entries.values():
                if entry.stem in _SCHEDULED:
                    self.ledger.add(prefix + entry.stem, entry.symbol, entry.name, entry.period)

    def enter_redispatch_payments(self) -> None:
        def cost(hour: Hour, _: str) -> Expr:
            return total(paid for paid in self.some(hour, "redispatch_payment", self.movable) if paid.value)

        self._money("redispatch_payment", "RP", self.movable, self._redispatch_payment, adds=False)
        self._money("redispatch_cost", "RC", [""], cost)
        if self.movable != self.generators:
            topics = self.ledger.topics
            topics["redispatch"] = topics["redispatch"]._replace(of="Party")
            topics["redispatch_payment"] = Topic("Redispatch payment", _AT_COST + _LOADS_AT_VALUE, "Party")
        if any(_is_one_slope(hour, name) for hour in self.stages.hours for name in hour.moved):
            self.books[""].explain("redispatch_payment", self.ledger.topics["redispatch_payment"].reason + _HALFWAY)

    def _redispatch_payment(self, hour: Hour, name: str) -> Expr:
        if name not in hour.moved:
            return lift(0)
        block, *other_steps = hour.period.blocks_of(name)
        if not other_steps and not block.slope:
            return block.sign * (hour.rate(block.intercept) * self.at(hour, "redispatch", name))
        if _is_one_slope(hour, name):
            halfway = (hour.market.element(name) + hour.final.element(name)) / 2
            return block.sign * (hour.final.marginal_at(block, halfway) * self.at(hour, "redispatch", name))
        if block.sign > 0:
            return self.at(hour, "cost", name) - self.at(hour, "scheduled_cost", name)
        return self.at(hour, "scheduled_consumer_value", name) - self.at(hour, "consumer_value", name)

    def enter_day_ahead_money(self) -> None:
        def traded(hour: Hour, name: str) -> Expr:
            return hour.zone_price(hour.bus_of(name)) * hour.market.element(name)

        self._money("market_revenue", "R", self.generators, traded, DAY_AHEAD)
        self._money("market_payment", "Pay", self.loads, traded, DAY_AHEAD)
        self._money("congestion_surplus", "Rent", [""], self._rent("market_payment", "market_revenue"), DAY_AHEAD)

    def _rent(self, paid: str, received: str) -> Formula:
        return lambda hour, _: balance(self.some(hour, paid, [""]), self.some(hour, received, [""]))

    def _consumers(self, hour: Hour) -> list[str]:
        """The loads that bear the redispatch cost."""
        is_theirs = hour.options.redispatch_paid_by is Payer.CONSUMERS
        return [name for name in self.loads if is_theirs and hour.final.element(name).value > 0]

    def _unless_zero(self, hour: Hour, stem: str, name: str = "") -> list[Symbol]:
        return [symbol for symbol in self.some(hour, stem, [name]) if symbol.value]

    def enter_whole_money(self) -> None:
        def uplift(hour: Hour, _: str) -> Expr:
            consumed = [hour.final.element(name) for name in self._consumers(hour)]
            return self.at(hour, "redispatch_cost") / total(consumed) if consumed else lift(0)

        def share(hour: Hour, name: str) -> Expr:
            return self.at(hour, "uplift") * hour.final.element(name) if name in self._consumers(hour) else lift(0)

        def revenue(hour: Hour, name: str) -> Expr:
            return total([self.at(hour, "market_revenue", name), *self._unless_zero(hour, "redispatch_payment", name)])

        def payment(hour: Hour, name: str) -> Expr:
            paid = [self.at(hour, "market_payment", name), *self._unless_zero(hour, "redispatch_share", name)]
            return balance(paid, self._unless_zero(hour, "redispatch_payment", name))

        def surplus(hour: Hour, name: str) -> Expr | None:
            values = self.some(hour, "consumer_value", [name])
            return values[0] - self.at(hour, "payment", name) if values else None

        def income(hour: Hour, _: str) -> Expr:
            borne = [] if self._consumers(hour) else self._unless_zero(hour, "redispatch_cost")
            return balance([self.at(hour, "congestion_surplus")], borne)

        if self.stages.options.redispatch_paid_by is Payer.CONSUMERS:
            self.books[""].enter("uplift", "u", self.units.price, [""], uplift)
            self._money("redispatch_share", "U", self.loads, share)
        self._money("revenue", "R", self.generators, revenue)
        self._money("profit", "Ω", self.generators, self._profit("revenue"))
        self._money("payment", "Pay", self.loads, payment)
        self._money("consumer_surplus", "CS", self.loads, surplus)
        self._money("operator_income", "I", [""], income)
        if carbon_price := self.stages.system.scenario.carbon_price:
            self._money("carbon_revenue", "T_carbon", [""], lambda hour, _: carbon_price * self.at(hour, "emissions"))
        if any(unit.hourly_capacity_cost for unit in self.stages.system.scenario.generators.values()):
            for stem in ("profit", "nodal_profit"):
                self.books[""].explain(stem, f"{TOPICS[stem].reason} Take off the cost of capacity too.")

    def _profit(self, revenue: str) -> Formula:
        def profit(hour: Hour, name: str) -> Expr:
            unit = hour.period.scenario.generators[name]
            standing = hourly_cost(hour.period.scenario, name) * hour.power(unit.rating or ZERO)
            return self.at(hour, revenue, name) - self.at(hour, "cost", name) - standing

        return profit

    def enter_nodal(self) -> None:
        def traded(hour: Hour, name: str) -> Expr:
            return hour.final.price(hour.bus_of(name)) * hour.final.element(name)

        def gain(hour: Hour, name: str) -> Expr:
            if name in self.generators:
                return self.at(hour, "nodal_revenue", name) - self.at(hour, "revenue", name)
            return self.at(hour, "payment", name) - self.at(hour, "nodal_payment", name)

        def operator_gain(hour: Hour, _: str) -> Expr:
            return self.at(hour, "nodal_congestion_surplus") - self.at(hour, "operator_income")

        self._money("nodal_revenue", "R", self.generators, traded, NODAL)
        self._money("nodal_profit", "Ω", self.generators, self._profit("nodal_revenue"), NODAL)
        self._money("nodal_payment", "Pay", self.loads, traded, NODAL)
        self._money("nodal_congestion_surplus", "Rent", [""], self._rent("nodal_payment", "nodal_revenue"), NODAL)
        self._money("nodal_gain", "G", [*self.generators, *self.loads], gain, adds=False)
        self._money("nodal_operator_gain", "ΔI", [""], operator_gain)


def _is_one_slope(hour: Hour, name: str) -> bool:
    block, *other_steps = hour.period.blocks_of(name)
    return bool(block.slope) and not other_steps


def _line(view: View, name: str) -> Branch:
    return view.period.network.by_name[name]


def _costs_and_values(views: Sequence[View]) -> Ledger:
    book, found = Accounts(Ledger(dict(MARKET_TOPICS)), views), views[0].dispatch
    for enter in (enter_quantities, enter_costs, enter_values):
        enter(book, Market(found.system, found))
    return book.ledger
