"""The results of the two markets. Quantities and prices are left to the working, and money has formulas."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import partial

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Expr, Symbol, Value, balance, figure, total
from workings.maths.units import Unit
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.real_time import Action
from workings.studies.uncertainty.balancing.stages import is_near
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import MOST_WORKED, Chances, Extent

BY_SCENARIO = "Scenario"  # the `of` of a result whose name opens with a scenario
_WEIGHTED = "weights each scenario's by its probability."
TOPICS = {
    "scheduled": Topic("Schedule", of="Generator"),
    "scheduled_demand": Topic("Scheduled demand", of="Load"),
    "scheduled_flow": Topic("Scheduled flow", of="Line"),
    "day_ahead_price": Topic("Day-ahead price", of="Bus", with_total=False),
    "day_ahead_cost": Topic("Day-ahead cost", of="Generator", best=-1),
    "imbalance": Topic("Imbalance", of=BY_SCENARIO),
    "regulation": Topic("Regulation", of=BY_SCENARIO),
    "output": Topic("Real output", of=BY_SCENARIO),
    "demand": Topic("Demand served", of=BY_SCENARIO),
    "spill": Topic("Spill", of=BY_SCENARIO),
    "unserved": Topic("Lost load", of=BY_SCENARIO),
    "flow": Topic("Real flow", of=BY_SCENARIO),
    "balancing_price": Topic("Balancing price", of=BY_SCENARIO),
    "balancing_cost": Topic("Balancing cost", of=BY_SCENARIO),
    "scenario_cost": Topic(
        "Total cost", "A scenario's total cost is that of the schedule plus that of balancing.", BY_SCENARIO
    ),
    "expected_balancing_cost": Topic(
        "Expected balancing cost",
        "The expected balancing cost {symbol} weights each scenario's by its probability, p.",
        best=-1,
    ),
    "expected_cost": Topic(
        "Expected cost", "The expected cost {symbol} is the day-ahead cost plus the expected balancing cost.", best=-1
    ),
    "sequential_cost": Topic("Expected cost of the merit-order schedule"),
    "benefit_change": Topic(
        "Change in buyers' benefit",
        "The buyers' benefit changes by {symbol}: the area under their demand, from the merit-order quantity to the new one.",
        noun="change in buyers' benefit",
    ),
    "saving": Topic(
        "Saving", "The saving {symbol} is the expected cost of the merit-order schedule less this one's.", best=1
    ),
    "expected_unserved": Topic("Expected lost load", f"The expected lost load {{symbol}} {_WEIGHTED}", best=-1),
    "expected_spill": Topic("Expected spill", f"The expected spill {{symbol}} {_WEIGHTED}"),
    "expected_balancing_price": Topic(
        "Expected balancing price", f"The expected balancing price {{symbol}} {_WEIGHTED}", "Bus", with_total=False
    ),
    "day_ahead_revenue": Topic(
        "Day-ahead revenue", "Day-ahead revenue {symbol} is the day-ahead price times the schedule.", "Generator"
    ),
    "day_ahead_payment": Topic(
        "Day-ahead payment", "A load's day-ahead payment {symbol} is that price times its schedule.", "Load"
    ),
    "balancing_revenue": Topic(
        "Balancing revenue", "Balancing revenue is the balancing price times the change from the schedule.", BY_SCENARIO
    ),
    "_extra_cost": Topic(
        "Change in cost", "A change of output costs, or saves, the price at which it was offered.", BY_SCENARIO
    ),
    "scenario_profit": Topic(
        "Profit", "Profit is the two revenues less the day-ahead cost and its change.", BY_SCENARIO
    ),
    "payment": Topic(
        "Payment",
        "A load pays for its schedule, and the balancing price on what it takes above or below that.",
        BY_SCENARIO,
    ),
    "congestion_surplus": Topic(
        "Congestion surplus", "The operator keeps what the loads pay less what the generators get.", BY_SCENARIO
    ),
    "expected_profit": Topic(
        "Expected profit", f"Expected profit {{symbol}} {_WEIGHTED}", "Generator", with_total=False, best=1
    ),
    "expected_payment": Topic(
        "Expected payment", f"The expected payment {{symbol}} {_WEIGHTED}", "Load", with_total=False
    ),
    "expected_congestion_surplus": Topic(
        "Expected congestion surplus", f"The expected congestion surplus {{symbol}} {_WEIGHTED}"
    ),
}
# The day-ahead market's stem for each of ours.
OF_MARKET = {
    "scheduled": "output",
    "scheduled_demand": "demand",
    "scheduled_flow": "flow",
    "day_ahead_price": "price",
    "day_ahead_cost": "cost",
}


class Exhibit(StrEnum):
    TREE = auto()
    FORMULATION = auto()


def found_in(scene: Scene) -> Iterator[tuple[str, str, Symbol]]:
    """The stem, the rest of the name and the symbol of each result that balancing one scenario finds."""
    data, network = scene.real.period.scenario, scene.real.period.network
    yield "imbalance", "", scene.imbalance
    yield from (("regulation", name, scene.regulation[name]) for name in data.generators)
    yield from (("output", name, scene.output(name)) for name in data.generators)
    yield from (("demand", name, scene.served(name)) for name in data.loads)
    yield "spill", "", scene.all_of(Action.SPILL)
    yield "unserved", "", scene.all_of(Action.SHED)
    yield from (("flow", line.name, scene.flow(line)) for line in network.branches)
    if scene.real.has_one_price:
        yield "balancing_price", "", scene.price(network.buses[0])
    yield from (("balancing_price", bus, scene.price(bus)) for bus in data.buses)
    yield "balancing_cost", "", scene.cost


def within(scene: Scene, name: str = "") -> str:
    """The name of a result in a scenario: `calm.Flex`."""
    return f"{scene.name}.{name}" if name else scene.name


@dataclass
class Bookkeeper:
    ledger: Ledger
    day: View
    prices: Mapping[str, Symbol]  # a day ahead, by bus
    scenes: Sequence[Scene]
    chances: Chances

    def enter_day_ahead(self, market: Ledger) -> None:
        for stem, theirs in OF_MARKET.items():
            for entry in market.entries.values():
                if entry.stem == theirs != "price" and (entry.name or theirs == "cost"):
                    self.ledger.add(stem, entry.symbol.given(entry.symbol.value), entry.name)
        self._enter_by_bus("day_ahead_price", self.prices)

    def _enter_by_bus(self, stem: str, prices: Mapping[str, Symbol]) -> None:
        first = next(iter(prices.values()))
        if all(is_near(price.value, first.value) for price in prices.values()):
            self.ledger.add(stem, first)
        for bus in self.day.period.scenario.buses:
            self.ledger.add(stem, prices[bus], bus)

    def enter_real_time(self) -> None:
        order = list(TOPICS)
        found = [(stem, within(scene, name), each) for scene in self.scenes for stem, name, each in found_in(scene)]
        for stem, name, symbol in sorted(found, key=lambda each: order.index(each[0])):
            self.ledger.add(stem, symbol.given(symbol.value), name)

    def enter_costs(self, expected_cost: Value) -> None:
        scheduled, money = self.ledger("day_ahead_cost"), self.day.units.money_rate
        self._in_each(
            "scenario_cost", "C", [""], lambda scene, _: scheduled + self.ledger("balancing_cost", scene.name)
        )
        balancing = self._expect("expected_balancing_cost", "E[B]", "balancing_cost", money)
        expected = self.day.symbol("E[C]", unit=money, value=expected_cost).equal_to(scheduled + balancing)
        self.ledger.add("expected_cost", expected)

    def enter_saving(self, sequential: Symbol, usual: View, is_same: bool) -> None:
        """`usual` views the merit-order schedule, and `sequential` is its expected cost."""
        theirs, ours = sequential.given(sequential.value), self.ledger("expected_cost")
        if is_same:
            theirs = theirs.equal_to(ours)
            self._explain("sequential_cost", "The merit-order schedule is this one, so it has the same expected cost.")
        saved = self.ledger.add("sequential_cost", theirs) - ours
        if areas := list(self._benefit_changes(usual)):
            saved += self.ledger.add("benefit_change", self.day.symbol("ΔU", unit=ours.unit).equal_to(total(areas)))
            self._explain("saving", "The saving {symbol} is the fall in expected cost, plus that change in benefit.")
        self.ledger.add("saving", self.day.symbol("S", unit=ours.unit).equal_to(saved))

    def _explain(self, stem: str, reason: str) -> None:
        self.ledger.topics[stem] = TOPICS[stem]._replace(reason=reason)

    def _benefit_changes(self, usual: View) -> Iterator[Expr]:
        day = self.day
        for name in self.scenes[0].real.stages.responsive:
            for block in day.period.blocks_of(name):
                now, before = (figure(each.quantity(block), day.units.power) for each in (day, usual))
                if not is_near(now.value, before.value):
                    first, last = (figure(day.marginal_at(block, each), day.units.price) for each in (before, now))
                    yield ((first + last) / 2 if block.slope else first) * (now - before)

    def enter_means(self) -> None:
        self._expect("expected_unserved", "E[shed]", "unserved", self.day.units.power)
        self._expect("expected_spill", "E[spill]", "spill", self.day.units.power)
        scenes, is_uniform = {each.name: each for each in self.scenes}, all(s.real.has_one_price for s in self.scenes)

        def mean_at(bus: str) -> Symbol:
            blank = self.day.symbol("E[λ]", "" if is_uniform else bus, unit=self.day.units.price)
            return self._mean(blank, lambda name: scenes[name].price(bus))

        buses = list(self.prices)
        means = dict.fromkeys(buses, mean_at(buses[0])) if is_uniform else {bus: mean_at(bus) for bus in buses}
        self._enter_by_bus("expected_balancing_price", means)

    def enter_settlement(self) -> None:
        data, money = self.day.period.scenario, self.day.units.money_rate
        for stem, letter, names in (
            ("day_ahead_revenue", "R", data.generators),
            ("day_ahead_payment", "Y", data.loads),
        ):
            for name in names:
                worth = self.prices[self.scenes[0].real.stages.bus(name)] * self.day.element(name)
                self.ledger.add(stem, self.day.symbol(letter, name, unit=money).equal_to(worth), name)
        self._in_each("balancing_revenue", "ΔR", list(data.generators), self._balancing_revenue)
        self._in_each("_extra_cost", "ΔC", list(data.generators), Scene.extra_cost)
        self._in_each("scenario_profit", "Ω", list(data.generators), self._profit)
        self._in_each("payment", "Y", list(data.loads), self._payment)
        if data.lines:
            self._in_each("congestion_surplus", "CS", [""], self._surplus)
        for name in data.generators:
            self._expect("expected_profit", "E[Ω]", "scenario_profit", money, name)
        for name in data.loads:
            self._expect("expected_payment", "E[Y]", "payment", money, name)
        if data.lines:
            self._expect("expected_congestion_surplus", "E[CS]", "congestion_surplus", money)

    def _balancing_revenue(self, scene: Scene, name: str) -> Expr:
        change = self.ledger("regulation", within(scene, name))
        return scene.price(scene.real.stages.bus(name)) * change

    def _profit(self, scene: Scene, name: str) -> Expr:
        revenues = [self.ledger("day_ahead_revenue", name), self.ledger("balancing_revenue", within(scene, name))]
        costs = [self.ledger("day_ahead_cost", name), self.ledger("_extra_cost", within(scene, name))]
        return balance(
            [revenues[0], *(each for each in revenues[1:] if each.value)], (each for each in costs if each.value)
        )

    def _payment(self, scene: Scene, name: str) -> Expr:
        served, scheduled = self.ledger("demand", within(scene, name)), self.day.element(name)
        extra = (
            0 if served.value == scheduled.value else scene.price(scene.real.stages.bus(name)) * (served - scheduled)
        )
        return self.ledger("day_ahead_payment", name) + extra

    def _surplus(self, scene: Scene, _: str) -> Expr:
        return paid_in(self.ledger, scene) - paid_out(self.ledger, scene)

    def _in_each(self, stem: str, letter: str, names: Sequence[str], formula: Callable[[Scene, str], Expr]) -> None:
        for scene in self.scenes:
            for name in names:
                symbol = scene.symbol(letter, name, unit=self.day.units.money_rate).equal_to(formula(scene, name))
                self.ledger.add(stem, symbol, within(scene, name))

    def _expect(self, stem: str, letter: str, source: str, unit: Unit, name: str = "") -> Symbol:
        amount_in = partial(self._result_in, source, name)
        return self.ledger.add(stem, self._mean(self.day.symbol(letter, name, unit=unit), amount_in), name)

    def _result_in(self, stem: str, name: str, scenario: str) -> Symbol:
        return self.ledger(stem, f"{scenario}.{name}" if name else scenario)

    def _mean(self, blank: Symbol, amount_in: Callable[[str], Expr]) -> Symbol:
        """With too many scenarios to show it has no formula, so that asking for it does not ask for them all."""
        names = self.chances.names
        if blank.unit.kind == "power" and len(names) > MOST_WORKED:  # spill and lost load are mostly nothing
            names = [name for name in names if amount_in(name).value]
        mean = blank.equal_to(total(self.chances.weighted(name, amount_in(name)) for name in names))
        return mean.given(mean.value) if self.chances.extent is Extent.SUMMARISED else mean


def paid_in(ledger: Ledger, scene: Scene) -> Expr:
    """By the loads, over both markets."""
    return total(ledger("payment", within(scene, name)) for name in scene.real.period.scenario.loads)


def paid_out(ledger: Ledger, scene: Scene) -> Expr:
    """To the generators, over both markets."""
    names = scene.real.period.scenario.generators
    revenues = [ledger("day_ahead_revenue", name) for name in names]
    revenues += [ledger("balancing_revenue", within(scene, name)) for name in names]
    return total(each for each in revenues if each.value)
