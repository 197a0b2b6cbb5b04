"""One plant whose availability varies, beside firm ones: add it until the prices that it lowers no longer pay for it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, Name, Number, Symbol, figure, lift, symbol, total
from workings.maths.units import HOURS
from workings.studies.market.methods.planning.options import Option, demands_of, is_level, load_of, some_of
from workings.studies.market.steps.building import Size, capacity, per_capacity, share, size_of, unit_cost
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.system import System

_MOST_PERIODS = 5
_MARKS = ("−", "+")

_PAYS_UNTIL = Claim(
    "build.pays-until",
    "So {more} pays up to {size}, and not beyond.",
    when="the cost falls as its capacity rises to that point, and rises after it",
)
_BETWEEN = Claim(
    "build.prices-between",
    "There the prices lie between the two columns, at the level where each plant just pays.",
    when="each price is between those with a little less and a little more of the plant, and no plant makes a profit",
)
_CHEAPEST = Claim("build.cheapest-for", "{option}", when="no plant or shortage costs less for a slice of those hours")
_EXAMPLE = Claim(
    "build.longer-slice",
    "In the first column, one more {unit} in {period:period} ({hours}) makes a slice last {longer} instead of {shorter}.",
    when="the net load is higher for the shorter time, and the price is the rise in cost between those two, per hour",
)


class _Stretch(NamedTuple):
    """A range of the plant's capacity over which the net loads keep their order, and so the prices stay the same."""

    size: Fraction  # any capacity in the range
    ranking: list[str]  # the periods, from the highest net load
    durations: set[Fraction]  # of the slices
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
    _write(sheet, system, views, name, options, sides)
    return True


def net_load(system: System, view: View, name: str, size: Fraction) -> Fraction:
    return load_of(system.period(view.period.name)) - Fraction(share(view, name).value) * size


def kinks(system: System, views: Sequence[View], name: str) -> list[Fraction]:
    """The capacities at which two net loads cross, or one falls to zero."""
    lines = [(net_load(system, view, name, ZERO), Fraction(share(view, name).value)) for view in views]
    sizes = {(a - b) / (s - t) for (a, s), (b, t) in combinations([*lines, (ZERO, ZERO)], 2) if s != t}
    return [ZERO, *sorted(size for size in sizes if size > 0)]


def _cheapest(options: Sequence[Option], hours: Fraction) -> Option:
    return min(options, key=lambda option: option.cost(hours))


def _slice_cost(system: System, options: Sequence[Option], hours: Fraction) -> Symbol:
    best = _cheapest(options, hours)
    cost = symbol("S", f"{float(hours):g}", unit=per_capacity(system))
    return cost.equal_to(best.standing + Number(hours) * Number(best.running))


def _hours_above_and_at(
    system: System, views: Sequence[View], name: str, size: Fraction, net: Fraction
) -> tuple[Fraction, Fraction]:
    nets = [(view.period.hours, net_load(system, view, name, size)) for view in views]
    return sum((h for h, each in nets if each > net), ZERO), sum((h for h, each in nets if each == net), ZERO)


def _stretch(
    system: System, views: Sequence[View], name: str, options: Sequence[Option], size: Fraction, mark: str
) -> _Stretch:
    running, prices, durations = views[0].period.blocks_of(name)[0].intercept, [], set()
    for view in views:
        net = net_load(system, view, name, size)
        above, level = _hours_above_and_at(system, views, name, size, net)
        longer, shorter = (figure(_slice_cost(system, options, h)) if h else lift(0) for h in (above + level, above))
        if net > 0:
            durations.add(above + level)
        price = view.symbol("π", unit=view.units.price).marked(mark)
        prices.append(price.equal_to((longer - shorter) / Number(level) if net > 0 else view.rate(running)))
    rents = (
        view.period.hours * share(view, name) * (price - view.rate(running))
        for view, price in zip(views, prices, strict=True)
        if price.value > running
    )
    ranking = [view.period.name for view in sorted(views, key=lambda view: -net_load(system, view, name, size))]
    earned = Symbol(Name("Rent", (name,), mark), None, per_capacity(system)).equal_to(total(rents))
    return _Stretch(size, ranking, durations, prices, earned)


def _meeting(system: System, views: Sequence[View], name: str, size: Fraction) -> tuple[View, View | None]:
    """At a kink: the period whose net load falls, and the one that it meets, or none if it falls to zero."""
    nets = {view.period.name: net_load(system, view, name, size) for view in views}
    for one, other in combinations(sorted(views, key=lambda view: -share(view, name).value), 2):
        if nets[one.period.name] == nets[other.period.name] > 0 and share(one, name) != share(other, name):
            return one, other
    return next(view for view in views if not nets[view.period.name] and share(view, name).value), None


def event_at(system: System, views: Sequence[View], name: str, size: Fraction) -> Text:
    """What makes this capacity a kink."""
    one, other = _meeting(system, views, name, size)
    if other:
        return say("the net load of {a:period} falls to that of {b:period}", a=one.period.name, b=other.period.name)
    return say("it meets all the load of {a:period}" if one.period.name else "it meets all the load", a=one.period.name)


def load_in(system: System, view: View) -> Expr:
    return total(map(view.power, demands_of(system.period(view.period.name))))


def kink_at(system: System, views: Sequence[View], name: str, size: Fraction) -> Symbol:
    """That capacity, from the loads and the availabilities."""
    one, other = _meeting(system, views, name, size)
    gap = load_in(system, one) - (load_in(system, other) if other else 0)
    rate = share(one, name) - (share(other, name) if other else 0)
    return symbol("x", unit=system.units.power).given(size).equal_to(gap / rate)


def _example(system: System, views: Sequence[View], name: str, options: Sequence[Option], size: Fraction) -> Text:
    """The first price that is a difference of two slices, if there is one."""
    for view in views:
        net = net_load(system, view, name, size)
        above, level = _hours_above_and_at(system, views, name, size, net)
        if net > 0 and above and level == view.period.hours:
            old, new = _cheapest(options, above), _cheapest(options, above + level)
            return _EXAMPLE(
                (system, view, name, size, old, new),
                unit=system.units.power_unit,
                period=view.period.name,
                shorter=Number(above, HOURS),
                longer=Number(above + level, HOURS),
                hours=Number(level, HOURS),
            )
    return Text()


def _write(
    sheet: Sheet, system: System, views: Sequence[View], name: str, options: Sequence[Option], sides: Sequence[_Stretch]
) -> None:
    plant, unit, size = party(name), system.units.power_unit, Fraction(capacity(views[0], name).value)
    point, opening = kink_at(system, views, name, size), Text()
    slices, reason = say("Cost the slices, as before."), say("Find the prices on each side of {x:sym}.", x=point)
    if sheet.first_time("net load"):
        opening = say(
            "The other plants serve the net load: the load less what {plant} gives. Adding {plant} changes the prices "
            "only where two net loads cross or one falls to zero, so try those points in turn until it stops paying.",
            plant=plant,
        )
        slices = say("Each 1 {unit} slice of net load goes to whatever is cheapest for the hours that it lasts.", unit=unit)  # fmt: skip
        reason += say("A period's price is the extra cost, per hour, of making a slice last through it too.")
        reason += _example(system, views, name, options, sides[0].size)
    if any(net_load(system, view, name, sides[1].size) <= 0 for view in views) and sheet.first_time("no net load"):
        reason += say("With no net load, the price is the marginal cost of {plant}.", plant=plant)
    event = event_at(system, views, name, size)
    lead = say("Take" if size == kinks(system, views, name)[1] else "The trial that settles it is at")
    opening += lead + say("the capacity {x:sym} of {plant} at which {event}.", plant=plant, x=point, event=event)
    sheet.set_up("build/net-load/point", opening, point, aim="Find a capacity at which the prices change")
    sheet.set_up("build/net-load/slices", slices, _slices_table(system, options, sides), aim="Cost each slice of net load")  # fmt: skip
    grid = _table(system, views, name, sides, point)
    sheet.set_up("build/net-load", reason, grid, aim="Find what one more unit of the variable plant earns")
    verdict = _PAYS_UNTIL((system, views, name), more=some_of(system, name), size=point)
    if _lie_between(views, sides):
        verdict += _BETWEEN((system, views, name))
    sheet.decision("build/net-load/verdict", verdict, aim="Stop building where the earnings fall below the cost")


def _lie_between(views: Sequence[View], sides: Sequence[_Stretch]) -> bool:
    """Where more than two net loads meet, the prices have other ways to move."""
    ends = (sorted(side.prices[n].value for side in sides) for n in range(len(views)))
    prices = (replace(view, is_posted=False).price(view.period.network.buses[0]).value for view in views)
    return all(low <= price <= high for price, (low, high) in zip(prices, ends, strict=True))


def _slices_table(system: System, options: Sequence[Option], sides: Sequence[_Stretch]) -> Table:
    def row(hours: Fraction) -> Row:
        best = _cheapest(options, hours)
        who = _CHEAPEST((options, best, hours), option=capitalised(best.who))
        return [Number(hours), who, Worked(_slice_cost(system, options, hours))]

    head = [headed("Lasts", HOURS), "Cheapest", headed("Cost", per_capacity(system))]
    return table(head, map(row, sorted(sides[0].durations | sides[1].durations)))


def _table(system: System, views: Sequence[View], name: str, sides: Sequence[_Stretch], point: Symbol) -> Table:
    cost = unit_cost(system, name)
    cells: list[Row] = [[say("Net loads"), *(" ≥ ".join(side.ranking) for side in sides)]]
    for n in range(len(views)):
        cells.append([say("{price:sym}", price=sides[0].prices[n].marked("")), *(Worked(s.prices[n]) for s in sides)])
    cells += [
        [capitalised(say("{plant} earns", plant=party(name))), *(Worked(side.earned) for side in sides)],
        [say("Its cost"), figure(cost), figure(cost)],
    ]
    heads = (say(words, point=point) for words in ("Just below {point:sym}", "Just above {point:sym}"))
    units = say("Prices are in {price}, and the last two rows in {cost}.", price=system.units.price.text, cost=cost.unit.text)  # fmt: skip
    return table(["", *heads], cells, caption=units)
