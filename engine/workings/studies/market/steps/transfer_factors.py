"""Derives a network's transfer factors: by parallel paths for one loop, and by loop flows for more."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Table, Worked, table
from workings.derivation.text import listing, say
from workings.maths.expr import Expr, Number, Symbol, figure, lift, symbol, total
from workings.maths.units import RATIO
from workings.studies.market.steps.kirchhoff import loop_equations, separate_loops, tree_flows, unit_reactance_words
from workings.studies.market.steps.susceptance import Susceptances, invert
from workings.system.network import Branch, Network, Path

_MOST_BUSES_WITH_ARITHMETIC = 5  # in the cells of a table that still fits the page
_MOST_SPURS_CUT = 2

_CITED = Claim(
    "network.factors_cited",
    "The transfer factors are those of {source}.",
    when="that part has a table that holds these same factors",
)
_MOVED = Claim(
    "network.factors_moved",
    "The transfer factors from {source} have bus {old} as the reference. To make it bus {new}, subtract the factor of "
    "bus {new} from each factor of the same line.",
    when="that part has a table of this network's factors, with that reference",
)
_RADIAL = Claim(
    "network.radial",
    "There are no loops, so each line carries all of a transfer or none of it.",
    when="every factor is 1, 0 or −1",
)

Arithmetic = Mapping[tuple[str, str], Expr]  # by line and bus, how a factor was found


@dataclass(frozen=True)
class Factors:
    """Power transfer distribution factors, by line and bus."""

    network: Network
    slack: str
    values: Mapping[str, Mapping[str, Fraction]]

    @staticmethod
    def of(network: Network, slack: str) -> "Factors":
        return Factors(network, slack, network.transfer_factors(slack))

    def __call__(self, line: Branch, bus: str, direction: int = 1) -> Number:
        factor = self.symbol(line, bus)
        return figure(factor if direction > 0 else -factor, RATIO)

    def symbol(self, line: Branch, bus: str) -> Symbol:
        return symbol("PTDF", line.name, bus, unit=RATIO).given(self.values[line.name][bus])

    def flow(self, line: Branch, injections: Mapping[str, Expr]) -> Expr:
        return total(self(line, bus) * injection for bus, injection in injections.items())

    def table(self, power_unit: str, arithmetic: Arithmetic | None = None) -> Table:
        buses = self.network.buses
        is_narrow = len(buses) <= _MOST_BUSES_WITH_ARITHMETIC

        def cell(line: Branch, bus: str) -> Worked | Number:
            found = arithmetic.get((line.name, bus)) if arithmetic and is_narrow else None
            return self(line, bus) if found is None else Worked(self.symbol(line, bus).equal_to(found))

        head = ["Line", "Direction", *(say("Bus {bus}", bus=bus) for bus in buses)]
        rows = (
            [line.name, say("{start} to {end}", start=line.start, end=line.end), *(cell(line, bus) for bus in buses)]
            for line in self.network.branches
        )
        caption = say(
            "Transfer factors (PTDFs): the flow on each line when 1 {unit} goes from each bus to bus {slack}.",
            unit=power_unit,
            slack=self.slack,
        )
        return table(head, rows, caption=caption)


def factors_topic(network: Network, slack: str) -> tuple[object, ...]:
    """The key under which a sheet remembers these factors, which do not depend on the lines' limits."""
    return ("factors", slack, network.buses, *(replace(line, capacity=None, forced=None) for line in network.branches))


def known_reference(sheet: Sheet, network: Network) -> tuple[str, Source] | None:
    """A reference for which this network's factors have been found, and where."""
    sources = ((bus, sheet.recall(factors_topic(network, bus))) for bus in network.buses)
    return next(((bus, source) for bus, source in sources if source), None)


def derive_factors(sheet: Sheet, network: Network, slack: str, power_unit: str, again: bool = False) -> Factors:
    """Derives the factors, or cites the part that did. `again` repeats the table of an earlier part, for a part that asks for it."""
    sheet.asks_for(MethodName.PTDF)  # whatever uses the factors suits that method
    factors, topic = Factors.of(network, slack), factors_topic(network, slack)
    if source := sheet.recall(topic):
        if not source.is_above and sheet.first_time((sheet.label, topic)):
            shown = [factors.table(power_unit)] if again else []
            sheet.set_up("factors", _CITED((source, factors), source=source), *shown)
        return factors
    known = known_reference(sheet, network)
    for piece in (network, *_without_spurs(network, slack)):
        sheet.remember(factors_topic(piece, slack))
    if known and network.chords:
        _by_moving_reference(sheet, factors, *known, power_unit)
        return factors
    if sheet.first_time("transfer factor"):
        words = "A transfer factor is the flow on a line when 1 {unit} goes from a bus to the reference, which is bus {slack}."
    else:
        words = "Find the transfer factors, with bus {slack} as the reference."
    sheet.principle("factors/aim", say(words, unit=power_unit, slack=slack), aim="Find the transfer factors")
    grid = Susceptances(network, slack)
    if network.chords and grid.is_small and not network.is_lossy and sheet.asks_for(MethodName.ANGLES):
        _by_inverse(sheet, factors, grid, power_unit)
    elif not network.chords:
        sheet.calculation("factors", _RADIAL(factors), factors.table(power_unit), aim="Find the transfer factors")
    elif len(network.chords) == 1:
        _by_paths(sheet, factors, power_unit)
    else:
        _by_loops(sheet, factors, power_unit)
    return factors


def _without_spurs(network: Network, slack: str) -> Iterator[Network]:
    """What is left with a few radial lines held apart. If it has loops, its factors are read from the same table."""
    spurs = [line for line in network.branches if line.name in network.radial] if network.chords else []
    for count in range(1, _MOST_SPURS_CUT + 1):
        pieces = (network.without(cut).island_of(slack) for cut in combinations(spurs, count))
        yield from (piece for piece in pieces if piece.chords)


def _by_moving_reference(sheet: Sheet, factors: Factors, old_slack: str, source: Source, power_unit: str) -> None:
    network, slack = factors.network, factors.slack
    old = Factors.of(network, old_slack)
    arithmetic = {
        (line.name, bus): old(line, bus) - old(line, slack)
        for line in network.branches
        for bus in network.buses
        if bus != slack and old(line, bus).amount and old(line, slack).amount
    }
    reason = _MOVED((source, old), source=source, old=old_slack, new=slack)
    sheet.calculation("factors", reason, factors.table(power_unit, arithmetic), aim="Move the reference bus")


def _by_inverse(sheet: Sheet, factors: Factors, grid: Susceptances, power_unit: str) -> None:
    invert(sheet, grid)
    arithmetic = {(line.name, bus): grid.factor(line, bus) for line in grid.network.branches for bus in grid.others}
    reason = say(
        "A bus's column of {inverse:sym} holds the angles for a unit injection there. So a line's factor is the "
        "difference between the entries for its two ends, over its reactance.",
        inverse=symbol("X"),
    )
    sheet.calculation("factors", reason, factors.table(power_unit, arithmetic), aim="Find the transfer factors")


def _by_paths(sheet: Sheet, factors: Factors, power_unit: str) -> None:
    """For one loop: power from each bus on it divides between the two ways round to the bus nearest the reference."""
    network, [loop] = factors.network, factors.network.loops()
    ring = [line.start if way > 0 else line.end for line, way in loop]
    outlet = min(ring, key=lambda bus: len(network.path(bus, factors.slack)))
    turn = ring.index(outlet)
    ring, loop = ring[turn:] + ring[:turn], loop[turn:] + loop[:turn]
    whole = symbol("X").equal_to(_reactance(loop))
    rows = []
    for bus in sorted(ring[1:], key=network.buses.index):
        at = ring.index(bus)
        short, long = sorted([loop[at:], [(line, -way) for line, way in reversed(loop[:at])]], key=len)
        rows.append([bus, *_route(factors, bus, short, long, whole), *_route(factors, bus, long, short, whole)])
    reason = say(
        "Power divides between two paths in inverse proportion to their reactances. "
        "So each path's share is the other's reactance over {whole:sym}, that of the whole loop.",
        whole=whole,
    )
    head = [say("To bus {outlet} from", outlet=outlet), "One path", "Its share", "The other path", "Its share"]
    sheet.calculation(
        "factors/paths",
        reason + unit_reactance_words(network),
        whole,
        table(head, rows),
        aim="Divide a transfer between the paths, inversely to their reactances",
    )
    reason = say("Each line takes the share of its path, with a minus sign if the power runs against its direction.")
    if network.radial:
        reason += say("A line outside the loop carries all of a transfer or none of it.")
    sheet.calculation("factors", reason, factors.table(power_unit), aim="Find the transfer factors")


def _reactance(path: Path) -> Expr:
    return total(Number(line.reactance) for line, _ in path)


def _route(factors: Factors, bus: str, path: Path, other: Path, whole: Symbol) -> list[object]:
    """A path's lines, and its share of the power from a bus."""
    first, way = path[0]
    share = symbol("share", bus, first.name, unit=RATIO).given(way * factors.values[first.name][bus])
    share = share.equal_to(_reactance(other) / whole)
    is_as_written = len(other) == 1 and whole.value == Fraction(share.value).denominator
    return [listing((line.name for line, _ in path), last=", "), share if is_as_written else Worked(share)]


def _by_loops(sheet: Sheet, factors: Factors, power_unit: str) -> None:
    """For several loops: finds each chord's flow in terms of the injections, and from those the rest."""
    network, slack = factors.network, factors.slack
    flows = {line.name: symbol("F", line.name) for line in network.branches}
    injections = {bus: symbol("N", bus) for bus in network.buses if bus != slack}
    reason = say(
        "The factors are the coefficients when each flow {flow:sym} is written in terms of the net injections {net:sym} at the other buses.",
        flow=symbol("F"),
        net=symbol("N"),
    )
    sheet.set_up("factors/symbols", reason)
    with sheet.section("factors"):
        equations = loop_equations(sheet, network, flows, tree_flows(network, slack, flows, injections))
        solved = separate_loops(sheet, equations, [flows[chord.name] for chord in network.chords])

    arithmetic: dict[tuple[str, str], Expr] = {}
    for bus, injection in injections.items():
        on_chords = {}
        for chord, flow in zip(network.chords, solved, strict=True):
            coefficient = flow.coefficient(injection.name)
            on_chords[chord.name] = figure(factors.symbol(chord, bus).equal_to(coefficient))
        arithmetic |= {
            (line, bus): expr for line, expr in tree_flows(network, slack, on_chords, {bus: lift(1)}).items()
        }
    reason = say(
        "Dividing by the flow's own coefficient gives the factors of {lines}. The current law gives the rest from them.",
        lines=lines(*(chord.name for chord in network.chords)),
    )
    sheet.calculation("factors", reason, factors.table(power_unit, arithmetic), aim="Find the transfer factors")
