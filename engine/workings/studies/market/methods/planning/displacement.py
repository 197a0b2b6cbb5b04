"""One new plant beside existing ones: each unit of it displaces the dearest that is running, and earns the saving."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, groupby
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import figure, lift, symbol, total
from workings.studies.market.methods.planning.options import Option, is_level, load_of
from workings.studies.market.steps.building import built, capacity, share, unit_cost
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Role
from workings.system.system import System

_MOST_PERIODS = 4
_MOST_RANGES = 6

_WORTH = Claim(
    "build.worth",
    "So {size} of {plant} is built: {why}.",
    when="with no other new plant, any less costs more or cannot meet the load, and any more costs more or is barred",
)


class _Range(NamedTuple):
    """Of the new plant's capacity, over which it displaces the same in each period."""

    foot: Fraction
    top: Fraction | None
    displaced: tuple[Option | None, ...]


class _Stack(NamedTuple):
    """One period as the new plant finds it."""

    hours: Fraction
    share: Fraction
    running: Fraction
    load: Fraction
    steps: list[tuple[Fraction, Option]]  # the load that is met up to the top of each existing plant
    short: Option | None

    @property
    def points(self) -> list[Fraction]:
        tops = (ZERO, *(top for top, _ in self.steps))
        return [(self.load - top) / self.share for top in tops if self.share]

    def displaced(self, size: Fraction) -> Option | None:
        left = self.load - self.share * size
        last = next((option for top, option in self.steps if top >= left), self.short)
        return last if last and self.share and left > 0 and last.running > self.running else None


def follow_displacement(sheet: Sheet, system: System, views: Sequence[View], options: Sequence[Option]) -> bool:
    """True if it has written the argument. Any other candidates are checked afterwards."""
    names = built(views) or list(system.candidates)
    blocks = [b for view in views for b in view.period.blocks if b.role is Role.GENERATOR]
    existing = [block for block in blocks if block.name not in system.candidates]
    if len(names) != 1 or len(views) > _MOST_PERIODS or not existing or not is_level(system, options):
        return False
    if any(b.slope or b.low for b in blocks) or any(b.high is None for b in existing):
        return False
    [name], short = names, next((option for option in options if not option.name), None)
    stacks = [_stack(system, view, name, short) for view in views]
    size, most = Fraction(capacity(views[0], name).value), system.candidates[name].max
    least = ZERO if short else max([ZERO, *(stack.points[-1] for stack in stacks if stack.share)])
    if size < least or any(
        not s.share and not short and s.load > max([ZERO, *(t for t, _ in s.steps)]) for s in stacks
    ):
        return False
    ranges = [each for each in _ranges(stacks, least, most) if each.foot <= size]
    cost = unit_cost(system, name).value
    pays = [_earned(stacks, each) - cost for each in ranges]
    is_clear = all(gain > 0 if each.foot < size else gain < 0 for each, gain in zip(ranges, pays, strict=True))
    if not 0 < len(ranges) <= _MOST_RANGES or not is_clear or size not in (ranges[-1].foot, most):
        return False
    _write(sheet, system, views, name, _table(system, views, name, stacks, ranges), least)
    return True


def _stack(system: System, view: View, name: str, short: Option | None) -> _Stack:
    blocks = (b for b in view.period.blocks if b.role is Role.GENERATOR and b.name not in system.candidates and b.high)
    used = sorted((b for b in blocks if not short or b.intercept <= short.running), key=lambda b: b.intercept)
    tops = accumulate(block.high or ZERO for block in used)
    steps = [(top, Option(b.name, lift(0), b.intercept)) for top, b in zip(tops, used, strict=True)]
    running, load = view.period.blocks_of(name)[0].intercept, load_of(system.period(view.period.name))
    return _Stack(view.period.hours, Fraction(share(view, name).value), running, load, steps, short)


def _ranges(stacks: Sequence[_Stack], least: Fraction, most: Fraction | None) -> list[_Range]:
    inside = {p for stack in stacks for p in stack.points if p > least and (most is None or p < most)}
    feet = [least, *sorted(inside)]
    pieces = [
        _Range(foot, top, tuple(stack.displaced((foot + (top or foot + 1)) / 2) for stack in stacks))
        for foot, top in zip(feet, [*feet[1:], most], strict=True)
        if foot != top
    ]
    runs = (list(run) for _, run in groupby(pieces, lambda each: [o and (o.name, o.running) for o in each.displaced]))
    return [run[0]._replace(top=run[-1].top) for run in runs]


def _earned(stacks: Sequence[_Stack], span: _Range) -> Fraction:
    pairs = zip(stacks, span.displaced, strict=True)
    return sum((s.hours * s.share * (option.running - s.running) for s, option in pairs if option), ZERO)


def _table(
    system: System, views: Sequence[View], name: str, stacks: Sequence[_Stack], ranges: Sequence[_Range]
) -> Table:
    unit, cells = unit_cost(system, name).unit, list[Row]()
    for n, span in enumerate(ranges, 1):
        savings = (
            view.period.hours * share(view, name) * (view.rate(option.running) - view.rate(stack.running))
            for view, stack, option in zip(views, stacks, span.displaced, strict=True)
            if option
        )
        ends = say("over {foot}" if span.top is None else "{foot} to {top}", foot=span.foot, top=span.top or ZERO)
        who = (capitalised(option.who) if option else say("–") for option in span.displaced)
        cells.append([ends, *who, Worked(symbol("Saving", name, str(n), unit=unit).equal_to(total(savings)))])
    periods = (say("Displaces in {name}" if v.period.name else "Displaces", name=v.period.name) for v in views)
    return table([headed("Capacity", system.units.power), *periods, headed("Saves", unit)], cells)


def _write(sheet: Sheet, system: System, views: Sequence[View], name: str, grid: Table, least: Fraction) -> None:
    plant, size, unit = party(name), capacity(views[0], name), system.units.power_unit
    reason = say("Try {plant} as the only new plant, and check the others afterwards.", plant=plant) if len(system.candidates) > 1 else Text()  # fmt: skip
    if least:
        reason += say("The existing plant cannot meet the load without {least} of {plant}.", least=views[0].power(least), plant=plant)  # fmt: skip
    reason += say(
        "In each period, one more {unit} of {plant} displaces the last in the merit order, if that is dearer to run, "
        "and saves the difference. Build while the saving exceeds the cost of {cost}.",
        unit=unit,
        plant=plant,
        cost=figure(unit_cost(system, name)),
    )
    sheet.set_up("build/displacement", reason, grid, aim="Find what one more unit of the new plant saves")
    why = "it pays all the way to its max" if size.value == system.candidates[name].max else "any more would save less than it costs"  # fmt: skip
    verdict = _WORTH((system, views, name), size=figure(size) if size.value else say("none"), plant=plant, why=say(why))
    sheet.decision("build/displacement/verdict", verdict, aim="Stop building where the saving falls below the cost")
