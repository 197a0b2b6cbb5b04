"""Cuts the horizon where a reservoir reaches a limit, and finds the water that each stretch has to use."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed, table
from workings.derivation.text import Text, listing, say, sentences
from workings.maths.expr import Number, Symbol, Value, balance, magnitude, symbol
from workings.maths.tolerance import is_same
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import WATER
from workings.optimum.programme import Key, Programme
from workings.optimum.solver import Optimum, find_optimum
from workings.studies.market.features import features_of
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.stretches import ENDS_FREE, Ending, Stretch, cut_at_limits, water_table
from workings.studies.market.steps.water import inflows_over, level, reservoir_of, spill, timeless_value, water_value
from workings.studies.market.view import View

_MOST_ROUNDS = 4
_AIM = "Find the water value"

_BREACHES = Claim(
    "water.breaches",
    "First try one value for all the periods, by the method below, and follow the level. Where that breaks a limit, "
    "impose the limit that is broken most, and try again.",
    when="with only the limits of the earlier rows imposed, the best schedule has that level, and none is further out",
)
_CUT = Claim(
    "water.cut",
    "The reservoir of {unit} is {states}. Its water value can change only there, so take the stretches between in turn.",
    when="its level is at that limit after each of those periods, and at none after the others but the last",
)
_AVAILABLE = Claim(
    "water.available",
    "Over {periods} the level of {unit} goes from {before} to {after}{why}. So the water to be used{inflow} is {water:sym}.",
    when="those are its levels, and its discharge over those periods adds up to that",
)
_SPILT = Claim(
    "water.spilt",
    "In {periods} {unit} has more water than it can use or keep, and spills some, so more would be worth nothing.",
    when="there is spill in one of those periods, and the water value is zero in all",
)


class Breach(NamedTuple):
    key: Key
    limit: Value
    found: Optimum


def stretches_of(views: Sequence[View], name: str) -> list[Stretch]:
    """One that spans the whole horizon has a value with no period in its subscript."""
    found = cut_at_limits(views, name, water_value)
    return found if len(found) > 1 else [Stretch(name, views, timeless_value(views[0], name))]


def _spills(stretch: Stretch) -> bool:
    return any(spill(view, stretch.name).value for view in stretch.views)


def is_scarce(stretch: Stretch) -> bool:
    """Whether its water value is the one that makes the volume come out."""
    return stretch.ending is not Ending.FREE and not _spills(stretch)


def _breaches(views: Sequence[View]) -> Iterator[Breach]:
    """From no limits but those on the last levels: the worst breach, and then the worst once that limit is back."""
    whole, rule = views[0].dispatch.optimum.programme, views[0].period.scenario.price_rule
    dropped = [key for key in whole.variables if key.kind == LEVEL and key.period != views[-1].period.name]
    while dropped:
        freed = {key: whole.variables[key]._replace(low=None, high=None) for key in dropped}
        found = find_optimum(Programme(whole.variables | freed, whole.rows, whole.curves), rule, True)
        nearest = {key: _within(found.values[key], whole, key) for key in dropped}
        worst = max(dropped, key=lambda key: magnitude(found.values[key] - nearest[key]))
        if is_same(found.values[worst], nearest[worst]):
            return
        yield Breach(worst, nearest[worst], found)
        dropped.remove(worst)


def _within(value: Value, programme: Programme, key: Key) -> Value:
    low, high, *_ = programme.variables[key]
    return max(low or 0, value if high is None else min(value, high))


def _breach_row(views: Sequence[View], breach: Breach) -> list[Text | Number]:
    system, name = views[0].dispatch.system, breach.key.name
    units = system.stock_units(name)
    values = [breach.found.prices.of_rows[Key(WATER, name, view.period.name)] for view in views]
    changed = [x for n, x in enumerate(values) if not n or not is_same(x, values[n - 1])]
    return [
        party(name) if len(system.reservoirs) > 1 else Text(),
        listing((Number(x, units.value) for x in changed), last=", then "),
        say("{period}", period=breach.key.period),
        Number(breach.found.values[breach.key], units.amount._replace(text="")),
        Number(breach.limit, units.amount._replace(text="")),
    ]


def show_cuts(sheet: Sheet, views: Sequence[View], by_name: dict[str, list[Stretch]]) -> None:
    """Nothing unless some level is at a limit before the end."""
    cut = {name: own[:-1] for name, own in by_name.items() if len(own) > 1}
    if not cut:
        return
    breaches = [each for _, each in zip(range(_MOST_ROUNDS + 1), _breaches(views), strict=False)]
    if 0 < len(breaches) <= _MOST_ROUNDS:
        units = {views[0].dispatch.system.stock_units(each.key.name).amount for each in breaches}
        amounts = [headed(label, *units) if len(units) == 1 else label for label in ("Level", "Limit")]
        grid = table(["", "Water value", "After period", *amounts], (_breach_row(views, each) for each in breaches))
        sheet.decision("level-limits", _BREACHES(breaches), grid, aim="Try one water value, and follow the level")
    for name, own in cut.items():
        ends = {ending: [s.views[-1] for s in own if s.ending is ending] for ending in Ending}
        states = [say("{state} after {when}", state=say(e.value), when=periods(at)) for e, at in ends.items() if at]
        words = _CUT((views, name, ends), unit=party(name), states=states)
        sheet.decision("stretches", words, aim="Find when the reservoir is at a limit")


def state_water(sheet: Sheet, stretch: Stretch) -> Symbol:
    """Writes and returns the water that a scarce stretch uses."""
    name, first, last = stretch.name, stretch.views[0], stretch.views[-1]
    unit = level(last, name).unit
    start = level(first.earlier, name).value if first.earlier else reservoir_of(first.period, name).start
    before, after = Number(start, unit), Number(level(last, name).value, unit)
    inflows = inflows_over(stretch.views, name)
    water = symbol("W", *stretch.value.name.sub, unit=unit).equal_to(balance([before, *inflows], [after]))
    is_used_up = not last.later and stretch.value.value > reservoir_of(last.period, name).water_value
    words = _AVAILABLE(
        stretch,
        periods=periods(stretch.views),
        unit=party(name),
        before=before,
        after=after,
        why=say(", the lowest allowed, since the water is worth more used than kept") if is_used_up else Text(),
        inflow=say(", with the inflow,") if inflows else Text(),
        water=water,
    )
    sheet.set_up("water", words, water, aim="Find the water that can be used")
    return water


def state_plain_value(sheet: Sheet, stretch: Stretch) -> None:
    """Of a stretch that is not scarce."""
    name, last = stretch.name, stretch.views[-1]
    if _spills(stretch):
        words = _SPILT(stretch, periods=periods(stretch.views), unit=party(name))
        sheet.decision("water-value", words, stretch.value.equal_to(0), aim=_AIM)
        return
    words = ENDS_FREE(stretch, holder=say("the reservoir of {unit}", unit=party(name)), contents=say("water"))
    left = Number(reservoir_of(last.period, name).water_value, stretch.value.unit)
    sheet.decision("water-value", words, stretch.value.equal_to(left), aim=_AIM)


def check_water(sheet: Sheet, views: Sequence[View], own: Sequence[Stretch]) -> None:
    name = own[0].name
    reason = say("Check the water used.") + sentences(
        each.level_words(sheet, views, name) for each in features_of(views[0].dispatch.system)
    )
    sheet.calculation(f"levels.{name}", reason, water_table(own), aim="Check the water used")
