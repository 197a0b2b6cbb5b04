"""One plant whose availability varies, beside firm ones: add it until the prices that it lowers no longer pay for it."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Number, Symbol, figure, lift, total
from workings.studies.market.methods.planning.options import Option, is_level, load_of
from workings.studies.market.steps.building import Size, capacity, per_capacity, share, size_of, unit_cost
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.system import System

_MOST_PERIODS = 5
_MARKS = ("−", "+")

_PAYS_UNTIL = Claim(
    "build.pays-until",
    "So more of {plant} pays until {event}, and not beyond.",
    when="the cost falls as its capacity rises to that point, and rises after it",
)


class _Stretch(NamedTuple):
    """A range of the plant's capacity over which the net loads keep their order, and so the prices stay the same."""

    ranking: list[str]  # the periods, from the highest net load
    prices: list[Symbol]
    earned: Symbol


def variable_plant(system: System, views: Sequence[View], options: Sequence[Option]) -> str | None:
    """The only generator that is no firm option, if it may be built and is the cheapest to run, at one level cost."""
    others = system.scenario.generators.keys() - {option.name for option in options}
    if len(others) != 1 or not others <= system.candidates.keys():
        return None
    [name] = others
    (running, slope), *more = {(block.intercept, block.slope) for v in views for block in v.period.blocks_of(name)}
    return None if more or slope or any(option.running <= running for option in options) else name


def follow_net_load(sheet: Sheet, system: System, views: Sequence[View], options: Sequence[Option]) -> bool:
    """True if it has written the argument, which needs the plant's earnings to step from above its cost to below."""
    name = variable_plant(system, views, options)
    if not name or not options or len(views) > _MOST_PERIODS or not is_level(system, options):
        return False
    if any(size_of(views[0], each) is Size.MOST for each in system.candidates):
        return False
    size, points = capacity(views[0], name).value, kinks(system, views, name)
    if size not in points[1:]:
        return False
    at = points.index(Fraction(size))
    ends = [points[at - 1], points[at], points[at + 1] if at + 1 < len(points) else points[at] + 1]
    sides = [
        _stretch(system, views, name, options, (low + high) / 2, mark)
        for (low, high), mark in zip(pairwise(ends), _MARKS, strict=True)
    ]
    if not sides[0].earned.value > unit_cost(system, name).value > sides[1].earned.value:
        return False
    _write(sheet, system, views, name, sides)
    return True


def net_load(system: System, view: View, name: str, size: Fraction) -> Fraction:
    return load_of(system.period(view.period.name)) - Fraction(share(view, name).value) * size


def kinks(system: System, views: Sequence[View], name: str) -> list[Fraction]:
    """The capacities at which two net loads cross, or one falls to zero."""
    lines = [(net_load(system, view, name, ZERO), Fraction(share(view, name).value)) for view in views]
    sizes = {(a - b) / (s - t) for (a, s), (b, t) in combinations([*lines, (ZERO, ZERO)], 2) if s != t}
    return [ZERO, *sorted(size for size in sizes if size > 0)]


def _slice_cost(options: Sequence[Option], hours: Fraction) -> Expr:
    if not hours:
        return lift(0)
    best = min(options, key=lambda option: option.cost(hours))
    return best.standing + Number(hours) * Number(best.running)


def _stretch(
    system: System, views: Sequence[View], name: str, options: Sequence[Option], size: Fraction, mark: str
) -> _Stretch:
    running, prices = views[0].period.blocks_of(name)[0].intercept, []
    for view in views:
        net = net_load(system, view, name, size)
        above = sum((each.period.hours for each in views if net_load(system, each, name, size) > net), ZERO)
        level = sum((each.period.hours for each in views if net_load(system, each, name, size) == net), ZERO)
        added = _slice_cost(options, above + level) - _slice_cost(options, above)
        price = view.symbol("π", unit=view.units.price).marked(mark)
        prices.append(price.equal_to(added / Number(level) if net > 0 else view.rate(running)))
    rents = (
        view.period.hours * share(view, name) * (price - view.rate(running))
        for view, price in zip(views, prices, strict=True)
        if price.value > running
    )
    ranking = [view.period.name for view in sorted(views, key=lambda view: -net_load(system, view, name, size))]
    return _Stretch(
        ranking, prices, Symbol(Name("Rent", (name,), mark), None, per_capacity(system)).equal_to(total(rents))
    )


def event_at(system: System, views: Sequence[View], name: str, size: Fraction) -> Text:
    """What makes this capacity a kink."""
    nets = {view.period.name: net_load(system, view, name, size) for view in views}
    for one, other in combinations(sorted(views, key=lambda view: -share(view, name).value), 2):
        if nets[one.period.name] == nets[other.period.name] > 0 and share(one, name) != share(other, name):
            return say("the net load of period {a} falls to that of period {b}", a=one.period.name, b=other.period.name)
    met = next(view for view in views if not nets[view.period.name] and share(view, name).value)
    return say("it meets all the load of period {a}" if met.period.name else "it meets all the load", a=met.period.name)


def _write(sheet: Sheet, system: System, views: Sequence[View], name: str, sides: Sequence[_Stretch]) -> None:
    event = event_at(system, views, name, Fraction(capacity(views[0], name).value))
    reason = say("Find again where the earnings of {plant} fall below its cost.", plant=party(name))
    if sheet.first_time("net load"):
        reason = say(
            "The other plants serve the net load, which is what {plant} leaves. Each slice of it goes to whatever is cheapest "
            "for the hours that it lasts. More load in a period makes one slice last longer by that period's hours, so the "
            "price is the rise in that slice's cost, per hour. As {plant} is added, the prices change only when two net "
            "loads cross or one falls to zero. Try each such point in turn, until its earnings fall below its cost.",
            plant=party(name),
        )
    sheet.set_up("build/net-load", reason, _table(system, views, name, sides), aim="Find what one more unit of the variable plant earns")  # fmt: skip
    verdict = _PAYS_UNTIL((system, views, name), plant=party(name), event=event)
    sheet.decision("build/net-load/verdict", verdict, aim="Stop building where the earnings fall below the cost")


def _table(system: System, views: Sequence[View], name: str, sides: Sequence[_Stretch]) -> Table:
    cost = unit_cost(system, name)
    cells: list[Row] = [
        [say("{price:sym} ({unit})", price=sides[0].prices[n].marked(""), unit=view.units.price.text), *(Worked(side.prices[n]) for side in sides)]
        for n, view in enumerate(views)
    ]  # fmt: skip
    cells.append(
        [say("{plant} earns ({unit})", plant=party(name), unit=cost.unit.text), *(Worked(s.earned) for s in sides)]
    )
    cells.insert(0, [say("Net load, highest first"), *(", ".join(side.ranking) for side in sides)])
    cells.append([say("Its cost ({unit})", unit=cost.unit.text), figure(cost), figure(cost)])
    return table(["", "Just before", "Just after"], cells)
