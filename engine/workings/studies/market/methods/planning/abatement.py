"""A plan under a cap on emissions: make the cheapest cuts first, and the last one only as far as the cap needs."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, in_slices, table
from workings.derivation.text import Text, capitalised, listing, say, when_in
from workings.maths.expr import Expr, Number, Symbol, figure, symbol, total
from workings.maths.units import HOURS, RATIO, TONNES, Unit
from workings.optimum.constraints.emissions_cap import CAP
from workings.studies.market.methods.planning.durations import show_break_evens, state_set_aside
from workings.studies.market.methods.planning.mixes import Mix, Screen, Use, cost_per_tonne
from workings.studies.market.methods.planning.net_load import event_at, kink_at, load_in, net_load
from workings.studies.market.methods.planning.options import some_of
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import capacity
from workings.studies.market.steps.building import share as share_of
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.system import System

_MOST_MIXES = 6
_MOST_PLANTS = 4
_MOST_ACROSS = 2
_JUST_ABOVE = Fraction(1, 10**9)

_IN_TURN = Claim(
    "build.mixes",
    "Mix 1 is the cheapest with no cap: each slice of {load} goes to whatever is cheapest for the hours "
    "that it lasts. Emissions can be cut by giving a slice to something cleaner{or_more}. "
    "Make the cuts in order of their cost per tonne, until the cap is met.",
    when="each mix is the cheapest at a carbon price between the costs per tonne of the cuts before and after it",
)
_IN_PART = Claim(
    "build.cut-in-part",
    "The cap of {cap} lies between mixes {before} and {after}, so only a share {share:sym} of that cut is made. "
    "It is the marginal cut, and its cost per tonne is the price of a permit.",
    when="the cap is strictly between their emissions, and a tonne less of it adds that much to the least cost",
)


def climb_to_the_cap(sheet: Sheet, system: System, views: Sequence[View]) -> bool:
    """True if it has derived the price of a permit and the capacities."""
    permit, cap = Fraction(rows.multiplier(views[0], CAP).value), system.scenario.emissions_cap
    if not permit or cap is None or len(system.candidates) > _MOST_PLANTS or any(view.full_lines for view in views):
        return False
    if len(views[0].period.network.islands) > 1 or not (screen := Screen.of(system, views)):
        return False
    first = screen.best(ZERO)
    mixes = [first, *screen.between(first, screen.best(permit + _JUST_ABOVE))]
    if not 1 < len(mixes) <= _MOST_MIXES or not _is_the_optimum(views, mixes[-2], mixes[-1], cap):
        return False
    state_set_aside(sheet, system)
    show_break_evens(sheet, screen.firm, views[0])
    reason = _IN_TURN((system, mixes), load=say("load"), or_more=Text())
    if screen.variable:
        load = say("the net load (what {plant} leaves)", plant=screen.variable.who)
        reason = _IN_TURN((system, mixes), load=load, or_more=say(", or by building {more}", more=some_of(system, screen.variable.name)))  # fmt: skip
        if any(net_load(system, view, screen.variable.name, mixes[-1].uses[screen.variable.name].size) < 0 for view in views):  # fmt: skip
            reason += say("A net load below zero is output that goes unused.")
    sheet.set_up("build/mixes", reason, *_mixes_tables(screen, mixes), aim="Rank the ways of cutting emissions")
    _price_cuts(sheet, system, mixes, rows.multiplier(views[0], CAP).unit)
    _share_last_cut(sheet, system, views, mixes, cap)
    return True


def _is_the_optimum(views: Sequence[View], before: Mix, after: Mix, cap: Fraction) -> bool:
    """Where plans tie, the solver's may be no blend of these two."""
    if not after.emissions < cap < before.emissions:
        return False
    share = (before.emissions - cap) / (before.emissions - after.emissions)
    return cost_per_tonne(before, after) == rows.multiplier(views[0], CAP).value and all(
        capacity(views[0], name).value == (1 - share) * before.uses[name].size + share * after.uses[name].size
        for name in views[0].dispatch.system.candidates
    )


def _cuts(screen: Screen, before: Mix, after: Mix) -> Iterator[Text]:
    if (plant := screen.variable) and (size := after.uses[plant.name].size) != before.uses[plant.name].size:
        way = some_of(screen.system, plant.name, "more" if size > before.uses[plant.name].size else "less")
        event = event_at(screen.system, screen.views, plant.name, size) if size else say("none is left")
        yield say("{way}, until {event}", way=way, event=event)
    for hours, option in after.served_by.items():
        if (old := before.served_by.get(hours, option)).name != option.name:
            yield say("{new} in place of {old} for the {hours} slice", new=option.who, old=old.who, hours=Number(hours, HOURS))  # fmt: skip


def _mixes_tables(screen: Screen, mixes: Sequence[Mix]) -> list[Table]:
    units = screen.system.units
    names = [name for name in mixes[0].uses if any(mix.uses[name].size for mix in mixes)]
    cuts = [say("None"), *(capitalised(listing(list(_cuts(screen, *pair)))) for pair in pairwise(mixes))]
    head = [party(name) if name else say("Short") for name in names]
    sizes = (
        [str(n), cut, *(Number(mix.uses[name].size) for name in names)]
        for n, (mix, cut) in enumerate(zip(mixes, cuts, strict=True), 1)
    )
    return [
        *_net_load_tables(screen, mixes),
        table(["Mix", "Cut", *head], sizes, caption=headed("Capacity", units.power)),
        *_energy_tables(screen, mixes, dict(zip(names, head, strict=True))),
    ]


def _energy_tables(screen: Screen, mixes: Sequence[Mix], labels: Mapping[str, object]) -> Iterator[Table]:
    """Of the plants whose energy costs or emits anything."""
    unit, first = screen.system.units.energy, mixes[0].uses
    names = [name for name in labels if first[name].option.running or first[name].factor]

    def energy(use: Use) -> Worked:
        areas = (
            Number(hours) * (_tabled(top) - _tabled(foot) if foot else _tabled(top)) for hours, top, foot in use.bands
        )
        return Worked(symbol("W", unit=unit).equal_to(total(areas)))

    for numbered in in_slices(list(enumerate(mixes, 1)), _MOST_ACROSS):
        cells = ([labels[name], *(energy(mix.uses[name]) for _, mix in numbered)] for name in names)
        caption = headed("Energy: the hours of each slice times its height", unit)
        yield table(["", *(f"Mix {n}" for n, _ in numbered)], cells, caption=caption)


def _net_load_tables(screen: Screen, mixes: Sequence[Mix]) -> Iterator[Table]:
    """From which the firm plants' slices are cut. Mixes with as much of the variable plant share a column."""
    if not (plant := screen.variable):
        return
    system, views, numbers = screen.system, screen.views, dict[Fraction, list[str]]()
    for n, mix in enumerate(mixes, 1):
        numbers.setdefault(mix.uses[plant.name].size, []).append(str(n))

    def net(view: View, size: Fraction) -> Worked:
        left = load_in(system, view) - share_of(view, plant.name) * _tabled(size) if size else load_in(system, view)
        return Worked(symbol("N", view.period.name, unit=system.units.power).equal_to(left))

    for sizes in in_slices(list(numbers), _MOST_ACROSS):
        built = (Worked(kink_at(system, views, plant.name, size)) if size else Number(size) for size in sizes)
        nets = ([say("Net load{when}", when=when_in(v.period.name)), *(net(v, size) for size in sizes)] for v in views)
        head = ["", *(say("{numbers:Mix|Mixes} {numbers}", numbers=numbers[size]) for size in sizes)]
        cells: list[Sequence[object]] = [[say("Capacity of {plant}", plant=plant.who), *built], *nets]
        yield table(head, cells, caption=headed("Power", system.units.power))


def _tabled(amount: Fraction) -> Expr:
    """A figure from the table of mixes, which is a result and no datum."""
    return figure(symbol("X").given(amount))


def _cost(system: System, mix: Mix, n: int) -> Symbol:
    uses = [use for use in mix.uses.values() if use.size]
    standing = (figure(use.option.standing) * _tabled(use.size) for use in uses if use.option.standing.value)
    running = (Number(use.option.running) * _tabled(use.energy) for use in uses)
    return symbol("C", str(n), unit=system.units.money).equal_to(total([*standing, *running]))


def _emissions(mix: Mix, n: int) -> Symbol:
    tonnes = (Number(use.factor) * _tabled(use.energy) for use in mix.uses.values() if use.energy)
    return symbol("E", str(n), unit=TONNES).equal_to(total(tonnes))


def _price_cuts(sheet: Sheet, system: System, mixes: Sequence[Mix], unit: Unit) -> None:
    figures = [(_cost(system, mix, n), _emissions(mix, n)) for n, mix in enumerate(mixes, 1)]
    head = ["Mix", headed("Cost of capacity and energy, C", system.units.money), headed("Emissions, E", TONNES)]
    grid = table(head, ([str(n), *map(Worked, each)] for n, each in enumerate(figures, 1)))
    reason = say("The cost per tonne of a cut, {cost:sym}, is the rise in cost over the fall in emissions.", cost=symbol("a"))  # fmt: skip
    costs = (
        symbol("a", str(n), unit=unit).equal_to((dearer - cost) / (emitted - less))
        for n, ((cost, emitted), (dearer, less)) in enumerate(pairwise(figures), 2)
    )
    sheet.decision("build/cuts", reason, grid, *costs, aim="Find the cost per tonne of each cut")


def _blend(old: Expr, new: Expr, share: Symbol) -> Expr:
    if old.value == new.value:
        return old
    return old + share * (new - old) if new.value > old.value else old - share * (old - new)


def _share_last_cut(sheet: Sheet, system: System, views: Sequence[View], mixes: Sequence[Mix], cap: Fraction) -> None:
    (before, after), last, view = mixes[-2:], len(mixes), views[0]
    high, low, limit = _emissions(before, last - 1), _emissions(after, last), Number(cap, TONNES)
    share, permit = symbol("s", unit=RATIO).equal_to((high - limit) / (high - low)), rows.multiplier(view, CAP)
    sizes = []
    for name in (name for name in system.candidates if capacity(view, name).value):
        old, new = (_tabled(mix.uses[name].size) for mix in (before, after))
        sizes.append(capacity(view, name).equal_to(_blend(old, new, share)))
    reason = _IN_PART((system, before, after), cap=limit, before=str(last - 1), after=str(last), share=share)
    price = permit.equal_to(symbol("a", str(last), unit=permit.unit).given(cost_per_tonne(before, after)))
    sheet.calculation("build/last-cut", reason, price, share, *sizes, aim="Make the last cut only as far as the cap needs")  # fmt: skip
