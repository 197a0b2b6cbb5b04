"""A network's susceptance matrix, the equations that it gives for the angles, and its inverse."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.collected import Collected
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Operation, Relation, Symbol, figure, lift, symbol, total
from workings.maths.linear import Echelon
from workings.maths.units import PER_UNIT
from workings.studies.market.steps.kirchhoff import Wording, separate_loops
from workings.system.network import Branch, Network

_MOST_BUSES_INVERTED = 5
_MOST_BUSES_WITH_ARITHMETIC = 4  # in the cells of a matrix that still fits the page

_IN_LETTERS = Wording("angle", "To find it, write out the rows with the injections left as letters.")

_CITED = Claim(
    "angles.matrix_cited",
    "The susceptance matrix is that of {source}.",
    when="that part has a table of this network's matrix",
)

Inverse = Mapping[tuple[str, str], Symbol]  # by row and column, for the buses other than the reference


@dataclass(frozen=True)
class Susceptances:
    """Of one island of a DC network, per unit."""

    network: Network
    slack: str

    @cached_property
    def others(self) -> list[str]:
        return [bus for bus in self.network.buses if bus != self.slack]

    @cached_property
    def shape(self) -> Hashable:
        """All that the matrix depends on."""
        return self.network.buses, *(replace(line, capacity=None, forced=None) for line in self.network.branches)

    @property
    def is_small(self) -> bool:
        """Whether a student could be asked to invert it."""
        return len(self.network.buses) <= _MOST_BUSES_INVERTED

    def of_line(self, line: Branch) -> Symbol:
        return symbol("b", line.name, unit=PER_UNIT).equal_to(Operation("/", (lift(1), Number(line.reactance))))

    def entry(self, row: str, column: str) -> Symbol:
        lines = (line for line in self.network.branches if {row, column} <= {line.start, line.end})
        terms = (figure(self.of_line(line)) for line in lines)
        return symbol("B", row, column, unit=PER_UNIT).equal_to(
            total(term if row == column else -term for term in terms)
        )

    def row_times(self, row: str, angles: Mapping[str, Expr]) -> Expr:
        """A row of the reduced matrix times the angles."""
        return total(figure(self.entry(row, bus)) * angles[bus] for bus in self.others)

    @cached_property
    def inverse(self) -> Inverse:
        """Of the reduced matrix."""
        rows = Echelon[tuple[str, str]]()
        for row in self.others:
            terms = {("θ", bus): Fraction(self.entry(row, bus).value) for bus in self.others}
            rows.add(terms | {("p", row): Fraction(-1)}, rank=lambda unknown: unknown[0] == "p")
        solved = {row: rows.reduce({("θ", row): Fraction(1)})[0] for row in self.others}
        return {
            (row, bus): symbol("X", row, bus, unit=PER_UNIT).given(solved[row].get(("p", bus), Fraction(0)))
            for row in self.others
            for bus in self.others
        }

    def factor(self, line: Branch, bus: str) -> Expr:
        """The transfer factor from a bus to the reference."""
        start, end = (self.inverse.get((each, bus)) for each in (line.start, line.end))
        return total([figure(start) if start else 0, -figure(end) if end else 0]) / Number(line.reactance)


def state_matrix(sheet: Sheet, grid: Susceptances) -> None:
    """Builds the matrix, or cites the part that did."""
    if sheet.first_time("DC power flow"):
        reason = say(
            "In the DC power flow, a line carries its susceptance {b:sym}, which is 1 over its reactance, times the "
            "difference between the voltage angles {angle:sym} at its ends, in radians. Balancing every bus then gives "
            "{law}, where {matrix:sym} is the susceptance matrix and {net:sym} holds the net injections per unit.",
            b=symbol("b"),
            angle=symbol("θ"),
            law=Relation(symbol("B") * symbol("θ"), "=", symbol("p")),
            matrix=symbol("B"),
            net=symbol("p"),
        )
        sheet.principle("dc-power-flow", reason, aim="Relate the injections to the angles by the susceptance matrix")
    topic = "susceptance matrix", grid.shape
    if source := sheet.recall(topic):
        if not source.is_above and sheet.first_time((sheet.label, topic)):
            sheet.set_up("susceptances", _CITED((source, grid), source=source))
        return
    sheet.remember(topic)
    reason = say(
        "A diagonal entry of {matrix:sym} adds up the susceptances of the lines at that bus. Any other entry is minus "
        "the susceptance between its two buses.",
        matrix=symbol("B"),
    )
    if not sheet.first_time("entries of the susceptance matrix"):
        reason = say("Build the susceptance matrix of this network.")
    cells = {(row, bus): grid.entry(row, bus) for row in grid.network.buses for bus in grid.network.buses}
    lines = map(grid.of_line, grid.network.branches)
    sheet.set_up("susceptances", reason, *lines, _matrix("B", cells), aim="Build the susceptance matrix")


def _matrix(letter: str, cells: Mapping[tuple[str, str], Symbol]) -> Table:
    buses = list(dict.fromkeys(row for row, _ in cells))

    def cell(entry: Symbol) -> Worked:
        return Worked(entry, len(buses) > _MOST_BUSES_WITH_ARITHMETIC and isinstance(entry.definition, Operation))

    names = [say("Bus {bus}", bus=bus) for bus in buses]
    rows = ([name, *(cell(cells[row, bus]) for bus in buses)] for name, row in zip(names, buses, strict=True))
    return table([symbol(letter), *names], rows)


def reference_words(sheet: Sheet, grid: Susceptances) -> Text:
    if not sheet.first_time(("reference angle", grid.slack)):
        return say("Strike out the row and column of the reference, bus {slack}.", slack=grid.slack)
    return say(
        "Only differences of angle matter, so set the angle at the reference, bus {slack}, to zero. Its column then "
        "drops out, and so does its row, which follows from the others.",
        slack=grid.slack,
    )


def is_inverted(sheet: Sheet, grid: Susceptances) -> bool:
    return sheet.recall(("inverse", grid.shape, grid.slack)) is not None


def invert(sheet: Sheet, grid: Susceptances) -> None:
    """Finds the inverse of the reduced matrix, unless the document has it."""
    state_matrix(sheet, grid)
    if not sheet.first_time(("inverse", grid.shape, grid.slack)):
        return
    reason = reference_words(sheet, grid) + say(
        "The inverse {inverse:sym} of what is left gives the angles for any injections: {law}.",
        inverse=symbol("X"),
        law=Relation(symbol("θ"), "=", symbol("X") * symbol("p")),
    )
    aim = "Invert the reduced susceptance matrix"
    if len(grid.others) == 1:
        [bus] = grid.others
        only = grid.inverse[bus, bus].equal_to(Operation("/", (lift(1), grid.entry(bus, bus))))
        sheet.set_up("inverse", reason, only, aim=aim)
    elif len(grid.others) == 2:
        _by_determinant(sheet, grid, reason, aim)
    else:
        sheet.set_up("inverse/aim", reason)
        sheet.calculation("inverse", "Read off the coefficients.", _matrix("X", _by_elimination(sheet, grid)), aim=aim)


def _by_determinant(sheet: Sheet, grid: Susceptances, reason: Text, aim: str) -> None:
    one, other = grid.others
    first, second, across = (figure(grid.entry(*at)) for at in ((one, one), (other, other), (one, other)))
    determinant = symbol("det").equal_to(Operation("*", (first, second)) - (across**2 if across.value else 0))
    opposite = Number(-across.amount, source=-grid.entry(one, other))
    cofactors = {(one, one): second, (one, other): opposite, (other, one): opposite, (other, other): first}
    cells = {at: grid.inverse[at].equal_to(top / figure(determinant)) for at, top in cofactors.items()}
    reason += say("Swap the diagonal entries, change the sign of the others, and divide by the determinant.")
    sheet.calculation("inverse", reason, determinant, _matrix("X", cells), aim=aim)


def _by_elimination(sheet: Sheet, grid: Susceptances) -> Inverse:
    angles = {bus: symbol("θ", bus) for bus in grid.others}
    equations = [Collected.of(grid.row_times(bus, angles) - symbol("p", bus)) for bus in grid.others]
    with sheet.section("inverse"):
        solved = separate_loops(sheet, equations, list(angles.values()), _IN_LETTERS)
    return {
        (row, bus): grid.inverse[row, bus].equal_to(figure(angle.coefficient(symbol("p", bus).name)))
        for row, angle in zip(grid.others, solved, strict=True)
        for bus in grid.others
    }
