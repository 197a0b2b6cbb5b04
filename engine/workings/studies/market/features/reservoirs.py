"""Reservoirs: water used now cannot be used later, so it has a value."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Symbol, Value, balance, lift, symbol, total
from workings.maths.tolerance import is_same
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import SPILL, WATER, Reservoirs
from workings.optimum.market import Market
from workings.optimum.programme import Key
from workings.studies.accounts import Known
from workings.studies.market.features.base import Result
from workings.studies.market.features.holding import Holding
from workings.studies.market.features.levels import LEVEL_TOPIC
from workings.studies.market.steps import rows
from workings.studies.market.steps.penalty import local_price
from workings.studies.market.steps.period_words import in_periods, is_summarised, over_time, periods
from workings.studies.market.steps.statement import unknown_output
from workings.studies.market.steps.stretches import Stretch, lowest_words, water_table
from workings.studies.market.steps.water import (
    DISCHARGE,
    discharge,
    in_water,
    inflow,
    released,
    reservoir_of,
    spill,
    state_coordination,
    water_value,
)
from workings.studies.market.view import Book, View
from workings.system.blocks import Block
from workings.system.system import Period, System

_MOST_REMARKED_ON = 2

IS_WORTH = Claim(
    "water.worth",
    "The water of {unit} is worth {values}.",
    when="in each period one more MWh in the reservoir saves no more than that, and one less costs no less",
)
IS_WORTHLESS = Claim(
    "water.worthless",
    "More water would be worth nothing to {unit}.",
    when="in no period would one more MWh save anything",
)
GIVES = Claim("water.gives", "{unit} gives {outputs}.", when="those are its outputs")
PEAKS = Claim("water.peaks", "It gives most in {periods}.", when="its output is lower in every other period")
KEPT_FOR = Claim(
    "water.kept",
    "{unit} keeps its water for {periods}, when the price is highest.",
    when="it runs in just those periods, and the price is lower in every other",
)
RISES = Claim(
    "water.rises",
    "Its value rises after {period} because the reservoir is then full, so no more can be kept for later.",
    when="the reservoir is full after that period, and water is worth more in the next",
)
FALLS = Claim(
    "water.falls",
    "Its value falls after {period} because the reservoir is then {empty}, and any water added later could not be used earlier.",
    when="the reservoir is empty after that period, and water is worth less in the next",
)


def _worth_of_water(views: Sequence[View], name: str, causes: set[tuple[str, str]]) -> Text:
    """With the cause, if the value changes just once and that is not among the `causes` already given."""
    values = [water_value(view, name) for view in views]
    if not any(value.value for value in values):
        return IS_WORTHLESS((views, name), unit=party(name))
    verdict = IS_WORTH((views, name), unit=party(name), values=over_time(views, values))
    steps = zip(views, pairwise(value.value for value in values), strict=False)
    changes = [(view, RISES if later > now else FALLS) for view, (now, later) in steps if not is_same(now, later)]
    if len(changes) == 1:
        [(view, claim)] = changes
        if (view.period.name, claim.id) not in causes:
            causes.add((view.period.name, claim.id))
            verdict += claim((view, name), period=periods([view]), empty=lowest_words(view, [name]))
    return verdict


def _schedule(views: Sequence[View], name: str, asked: Sequence[Entry]) -> Text:
    """Of a unit with a discharge curve or under a loss formula, if it is asked for."""
    system = views[0].dispatch.system
    outputs = [entry.symbol for entry in asked if (entry.stem, entry.name) == ("output", name) and entry.period]
    if len(outputs) != len(views) or not (name in in_water(system) or system.scenario.loss_formula):
        return Text()
    words = GIVES((views, name), unit=party(name), outputs=over_time(views, outputs))
    if not is_summarised(outputs):
        return words
    most = max(each.value for each in outputs)
    peaks = [view for view, each in zip(views, outputs, strict=True) if is_same(each.value, most)]
    return words + PEAKS((views, peaks, name), periods=periods(peaks))


def _use_of_water(views: Sequence[View], name: str) -> Text:
    """Nothing unless the unit runs in the dearest periods alone, and for want of water."""
    bus = views[0].period.blocks_of(name)[0].bus
    running, idle = ([v for v in views if bool(v.element(name).value) is runs] for runs in (True, False))
    if not running or not idle or not water_value(running[0], name).value:
        return Text()
    if min(view.price(bus).value for view in running) <= max(view.price(bus).value for view in idle):
        return Text()
    return KEPT_FOR((running, name), unit=party(name), periods=periods(running))


class ReservoirsFeature(Holding):
    constraint = Reservoirs()
    balance = WATER
    contents = "water"
    how_to_read_value = (
        "The value is the price less the unit's other marginal costs, in any period in which it is part-loaded."
    )
    limits = {WATER: "the water value {letter:sym}"}
    topics = {
        "level": LEVEL_TOPIC,
        "spill": Topic("Spill", "Add up the spill.", "Generator", with_total=False, is_sum=True),
        "discharge": Topic("Discharge", "The discharge {symbol} is the curve's value at the output.", "Generator"),
        "water_value": Topic("Water value", of="Generator"),
    }

    def starts(self, system: System) -> dict[str, Fraction]:
        return {name: reservoir.start for name, reservoir in system.reservoirs.items()}

    def stated_level(self, system: System, period: Period, name: str) -> tuple[Expr, Fraction, Fraction | None]:
        water = reservoir_of(period, name)
        used = [water.use.tree(unknown_output(name, period)), symbol(SPILL.letter, name, period.tag)]
        return balance([water.inflow], used), water.least_after(system.after(period) is None), water.size

    def read_value(self, view: View, block: Block) -> Expr:
        others = [cost.term for cost in rows.opportunity_costs(view, block) if cost.row.kind != WATER]
        net = local_price(view, block) - total([view.marginal_at(block, view.quantity(block)), *others])
        return net / reservoir_of(view.period, block.name).use.slope.tree(view.quantity(block))

    def how_to_read(self, view: View) -> Text:
        per_unit = "With a discharge curve, divide that by the incremental discharge."
        return super().how_to_read(view) + say(per_unit if in_water(view.dispatch.system) else "")

    def margin_words(self, view: View, block: Block) -> Text:
        kinds = {cost.row.kind for cost in rows.opportunity_costs(view, block)}
        if kinds == {WATER} and block.name in in_water(view.dispatch.system):
            return say("Price equals marginal cost plus the water value times the incremental discharge.")
        return Text()

    def level_table(self, views: Sequence[View], name: str) -> Table:
        if name not in in_water(views[0].dispatch.system):
            return super().level_table(views, name)
        return water_table(self.stretches(views, name))

    def holder(self, name: str) -> Text:
        return say("the reservoir of {unit}", unit=party(name))

    def inflow(self, view: View, name: str) -> Expr:
        return inflow(view, name)

    def _rates(self, view: View, name: str, by_step: bool = False) -> list[Expr]:
        """With the terms of its discharge that are not in proportion to its output."""
        coming, *going = super()._rates(view, name, by_step)
        use, output = reservoir_of(view.period, name).use, view.element(name)
        squared = [-(use[2] * output**2)] if use[2] and output.value else []
        return [coming, -lift(released(view, name, lift(0)).value), *going, *squared]

    def final_value(self, view: View, name: str) -> Fraction:
        return reservoir_of(view.period, name).water_value

    def spills(self, stretch: Stretch) -> list[Symbol]:
        return [each for view in stretch.views if (each := spill(view, stretch.name)).value]

    def objective_terms(self, system: System, period: Period) -> Iterator[Expr]:
        if system.after(period) is None:
            for name, water in system.reservoirs.items():
                yield -(water.water_value * symbol(LEVEL.letter, name, period.tag))

    def results(self, system: System) -> Iterator[Result]:
        yield from self.level_results(system)
        for name in system.reservoirs:
            unit = system.stock_units(name).rate
            yield Result("spill", SPILL.letter, unit, [name], lambda view, name: Known(spill(view, name)))
            if name in in_water(system):
                yield Result("discharge", DISCHARGE, unit, [name], lambda view, name: discharge(view, name).definition)
        yield from self.value_results(system, "water_value")

    def value_left(self, view: View, book: Book) -> Iterator[Expr]:
        for name, water in view.dispatch.system.reservoirs.items():
            if water.water_value:
                yield self._worth_at_end(view, name) * book.at(view, "level", name) / view.period.hours

    def notes(self, system: System) -> Mapping[str, str]:
        is_valued = any(water.water_value for water in system.reservoirs.values())
        return {"_net_cost": "The value of the water left is taken off too."} if is_valued else {}

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> Iterator[str]:
        if not is_long:
            yield "level"
        yield "water_value"
        if any(entry.symbol.value for entry in ledger.select("spill")):
            yield "spill"

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        names = list(dict.fromkeys(entry.name for entry in asked if entry.stem == "water_value"))
        causes = set[tuple[str, str]]()
        for name in names[:_MOST_REMARKED_ON]:
            yield _schedule(views, name, asked) + _worth_of_water(views, name, causes)
        if not names and any(entry.stem == "output" for entry in asked):
            for name in list(market.system.reservoirs)[:_MOST_REMARKED_ON]:
                yield _schedule(views, name, asked) + _use_of_water(views, name)

    def price_paths(self, views: Sequence[View]) -> Iterator[tuple[Text, list[Value]]]:
        for name in views[0].dispatch.system.reservoirs:
            if name not in in_water(views[0].dispatch.system):  # or else it is no price of energy
                yield say("Water value, {unit}", unit=party(name)), [self.value(view, name).value for view in views]

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        if key.kind == SPILL:
            return say("the zero limit on the spill of {unit}{when}", unit=party(key.name), when=in_periods([view]))
        return super().limit_name(view, key, side)

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        system = views[0].dispatch.system
        if names := in_water(system):
            state_coordination(sheet, views, names)
        elif sheet.first_time("water value"):
            reason = say(
                "Water used now cannot be used later, so it has an opportunity cost: the water value {value:sym}, what one more {unit} in the reservoir would save. "
                "The unit runs as if {value:sym} were part of its marginal cost.",
                value=symbol(WATER.letter),
                unit=views[0].units.energy.text,
            )
            if len(views) > 1:
                words = "Water is moved between periods until {value:sym} is the same in all, unless a full or an empty reservoir stops it."
                reason += say(words, value=symbol(WATER.letter))
            sheet.principle("water-value", reason, aim="Count the water value as the opportunity cost of hydro")
