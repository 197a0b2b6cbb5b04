"""A table of generators, loads, lines, stores or contracts, as the section that it stands for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workings.case.importers import headings
from workings.case.importers.cells import CellReader
from workings.case.importers.columns import Layout, cell_at, lay_out
from workings.case.importers.derived import is_left_out, with_derived
from workings.case.importers.graphs import line_name
from workings.case.importers.headings import NAME, PERIOD, PRICE, QUANTITY, STEPS, Column, Holds
from workings.case.importers.numerals import SPLIT_BY_A_COMMA, Numerals
from workings.case.importers.request import Request
from workings.case.importers.rows import totals_among, without_remarks
from workings.case.importers.spreadsheets import ROWS_ABOVE_HEADER, Row, Sheet, read_sheets
from workings.case.scope import Scope
from workings.case.source.tree import Section, place_of, placed
from workings.errors import CaseError, Place, Problem, listed, suggest

_MOST_COLUMNS = 1000
_ZERO = re.compile(r"-?0\.?0*([eE][-+]?\d+)?( \w+)?")
# An element's values: by field, then by period. None stands for every period.
_Values = dict[headings.Path, dict[str | None, Any]]
# The quantity and price of each offer or bid on a row, by its period and number.
_Steps = dict[tuple[str | None, int], dict[headings.Path, Any]]


def read_table(path: Path, sheet_name: str, request: Request) -> tuple[Section, list[Problem]]:
    """The section that a table holds, and notes on what was passed over or could be read another way."""

    def count_headings(cells: Sequence[str]) -> int:
        found = (request.column_of(cell) for cell in cells if cell)
        return len({column.path for column in found if column and column.path})

    def header_of(sheet: Sheet) -> tuple[int, int]:
        counts = [count_headings(row.cells) for row in sheet.rows[:ROWS_ABOVE_HEADER]] or [0]
        return max(counts), counts.index(max(counts))

    # Where no heading is known, the separator that gives the most cells shows which they are.
    sheets = read_sheets(path, lambda cells: _MOST_COLUMNS * count_headings(cells) + min(len(cells), _MOST_COLUMNS - 1))
    likely = [sheet for sheet in sheets if header_of(sheet)[0] > 1]
    sheet = _chosen(sheets, likely, sheet_name, request.section, path)
    file = f"{path}#{sheet.name}" if sheet.name else str(path)
    found, top = header_of(sheet)
    if not found:
        raise CaseError(_without_headings(sheet, file, request))
    table = _Table(request, file)
    return table.read(sheet.rows[top], sheet.rows[top + 1 :], sheet.separator), table.notes


def _without_headings(sheet: Sheet, file: str, request: Request) -> Problem:
    widest = max(sheet.rows[:ROWS_ABOVE_HEADER], key=lambda row: sum(map(bool, row.cells)), default=Row(1, []))
    words = [cell for cell in widest.cells if cell]
    if words and not any(re.fullmatch(r"[-−+]?[\d.,]+", word) for word in words):
        fix = f"to say what each holds, {request.how_to_map(words[-1])}"
        return Problem(f"none of the headings {listed(words)} is known; {fix}", Place(file, widest.line))
    fix = "add a row of headings: name, and a column for each field"
    return Problem(f"this is not a table of {request.section}; {fix}", Place(file, 1))


def _chosen(sheets: Sequence[Sheet], likely: Sequence[Sheet], name: str, section: str, path: Path) -> Sheet:
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := by_name.get((name or section).casefold()):
        return found
    if name:
        fix = suggest(name, [sheet.name for sheet in sheets if sheet.name])
        raise CaseError(f"{path.name} has no sheet {name}; {fix}")
    if len(likely) > 1:
        names = ", ".join(sheet.name for sheet in likely)
        raise CaseError(f"several sheets could be meant ({names}); name one, as in {path.name}#{likely[0].name}")
    return (likely or sheets or [Sheet("", [])])[0]


@dataclass
class _Table:
    request: Request
    file: str
    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    elements: dict[str, _Values] = field(default_factory=dict)

    @property
    def section(self) -> str:
        return self.request.section

    @property
    def scope(self) -> Scope:
        return self.request.scope

    def refuse(self, row: Row, message: str) -> None:
        self.problems.append(Problem(message, Place(self.file, row.line)))

    def note(self, row: Row, message: str) -> None:
        self.notes.append(Problem(message, Place(self.file, row.line)))

    def read(self, header: Row, rows: Sequence[Row], separator: str) -> Section:
        rows = without_remarks(header, rows, self.note)
        units = rows.pop(0).cells if rows and self._holds_units(header, rows[0]) else []
        layout = lay_out(self.request, header, units, rows)
        if rows:
            for message in layout.problems:
                self.refuse(header, message)
        else:
            self.refuse(header, f"there are no rows under these headings; add the {self.section}")
        if not self.problems:
            self._read_rows(header, rows, layout, separator)
        if layout.notes:
            self.notes.insert(0, Problem(" ".join(dict.fromkeys(layout.notes)), Place(self.file, header.line)))
        section = {name: placed(self._fields(name, values), place_of(name)) for name, values in self.elements.items()}
        if self.problems:
            raise CaseError(*self.problems)
        table: Section = placed(section, Place(self.file, header.line))
        return table

    def _read_rows(self, header: Row, rows: Sequence[Row], layout: Layout, separator: str) -> None:
        columns = layout.columns
        numbers = (cell for row in rows for c, cell in zip(columns, row.cells, strict=False) if _is_numeric(c))
        reader = CellReader(self.scope, Numerals(numbers, separator), self.request.buses or ())
        usual_length = max(len(header.cells), min((len(row.cells) for row in rows), default=0))
        header = Row(header.line, [column.heading for column in columns])
        fitting = [row for row in rows if self._fits(row, header, usual_length, separator)]
        read = [(row, cells) for row in fitting if (cells := self._cells(row, columns, reader))]
        totals = totals_among(read, self.refuse, self.note)
        name, left_out = self.request.only, []
        for number, (row, cells) in enumerate(read, 1):
            if row.line in totals or not (name := self._name(row, cells, name, None if layout.is_named else number)):
                continue
            try:
                if is_left_out(cells):
                    left_out.append((row, name))
                elif layout.is_named or not self._is_bus_without_load(cells):
                    self._add(row, name, _placed_cells(with_derived(cells, self.scope), Place(self.file, row.line)))
            except ValueError as error:
                self.refuse(row, f"{name}: {error}")
        if left_out:
            names = list(dict.fromkeys(name for _, name in left_out))
            self.note(left_out[0][0], f"Left out, as not in service: {listed(names)}.")

    def _is_bus_without_load(self, cells: dict[Column, Any]) -> bool:
        paths = {column.path for column in cells}
        sizes = [value for column, value in cells.items() if _is_numeric(column) and column.path[-1] != "bus_type"]
        is_zero = all(_ZERO.fullmatch(str(size)) for size in sizes)
        return ("demand",) in paths and PERIOD not in paths and is_zero

    def _holds_units(self, header: Row, row: Row) -> bool:
        words = {at: headings.as_real_power(word) for at, cell in enumerate(row.cells) if (word := cell.strip("()[]-"))}
        is_a_name = len(words) == 1 and re.fullmatch("[a-zA-Z]", next(iter(words.values())))
        # A column that is passed over may have any unit, such as kV.
        read = [word for at, word in words.items() if self.request.column_of(cell_at(header.cells, at))]
        is_unit = self.scope.units.is_unit
        has_units = all(is_unit(word) or word.lower() in headings.OHMS for word in read or words.values())
        return has_units and not is_a_name

    def _fits(self, row: Row, header: Row, usual_length: int, separator: str) -> bool:
        stray = [cell for n, cell in enumerate(row.cells) if cell and not cell_at(header.cells, n)]
        split = re.search(r"(?<![^,])[-−]?\d+,\d+(?![^,])", ",".join(row.cells)) if separator == "," else None
        if split and len(row.cells) > (len(header.cells) if stray else usual_length):
            self.refuse(row, SPLIT_BY_A_COMMA)
        elif stray:
            self.refuse(row, f"{stray[0][:40]} is in a column with no heading; add one (# leaves the column out)")
        else:
            return True
        return False

    def _cells(self, row: Row, columns: Sequence[Column], reader: CellReader) -> dict[Column, Any] | None:
        cells, before = {}, len(self.problems)
        for column, cell in zip(columns, row.cells, strict=False):
            try:
                if cell and column.path and (value := reader.value(column, cell)) is not None:
                    cells[column] = value
            except ValueError as error:
                self.refuse(row, f"{column.heading}: {error}")
            while reader.doubts:
                self.note(row, f"{column.heading}: {reader.doubts.pop()}")
        return cells if len(self.problems) == before else None

    def _name(self, row: Row, cells: dict[Column, Any], above: str | None, number: int | None) -> str | None:
        """`number` counts the rows of a table that has no names."""
        by_path = {column.path: value for column, value in cells.items()}
        name: str | None = by_path.get(NAME)
        if name is None and self.section == "lines" and {("from",), ("to",)} <= by_path.keys():
            name = line_name(by_path["from",], by_path["to",], self.elements)
        elif number is not None and self.section != "lines":
            name = self._made_up_name(by_path, number)
        elif name is None and (self.request.only or (by_path.keys() & {QUANTITY, PERIOD} and ("bus",) not in by_path)):
            name = above  # a further offer, or period, of the row above
        if name is None:
            self.refuse(row, "this row has no name; add one, or delete the row")
        return name and placed(name, Place(self.file, row.line))

    def _made_up_name(self, by_path: dict[headings.Path, Any], number: int) -> str:
        """G1, G2, ... by row, and a load after its bus, as in a MATPOWER file."""
        if self.section != "loads" or not by_path.keys() & {("bus",), PERIOD}:
            return f"{self.section[0].upper()}{number}"
        bus = re.sub(r"[.@\[\],]", "_", by_path.get(("bus",), "1"))
        name = f"L{bus}" if bus.isdigit() else f"{bus} load"
        return name if PERIOD in by_path else line_name("", "", self.elements, name)

    def _period(self, row: Row, written: str | None) -> str | None:
        periods = self.scope.periods
        if written is None or written in periods:
            return written
        if same := [period for period in periods if period.casefold() == written.casefold()]:
            return same[0]
        fix = suggest(written, periods) if periods else "add periods to the case"
        self.refuse(row, f"there is no period {written}; {fix}")
        return None

    def _add(self, row: Row, name: str, cells: dict[Column, Any]) -> None:
        own_period = next((value for column, value in cells.items() if column.path == PERIOD), None)
        steps: _Steps = {}
        if name in self.elements and own_period is None and not any(column.path == QUANTITY for column in cells):
            hint = " (for one row per block, head the columns quantity and price)" if self.section in STEPS else ""
            self.refuse(row, f"{name} is given twice; keep one row, or rename the other{hint}")
            return
        values = self.elements.setdefault(name, {})
        for column, value in cells.items():
            if column.path in (NAME, PERIOD):
                continue
            period = self._period(row, column.period or own_period)
            if column.path in (QUANTITY, PRICE):
                steps.setdefault((period, column.step), {})[column.path] = value
                continue
            first = values.setdefault(column.path, {}).setdefault(period if _is_numeric(column) else None, value)
            if first != value:
                self.refuse(row, f"{column.heading}: {name} has {first} on an earlier row and {value} here; keep one")
        self._add_steps(row, name, steps)

    def _add_steps(self, row: Row, name: str, steps: _Steps) -> None:
        for (period, _), step in sorted(steps.items(), key=lambda item: item[0][1]):
            if len(step) < 2:
                self.refuse(row, f"{name} has a {next(iter(step))[1]} alone; give both quantity and price")
                continue
            pair = placed([step[QUANTITY], step[PRICE]], Place(self.file, row.line))
            self.elements[name].setdefault((STEPS[self.section],), {}).setdefault(period, []).append(pair)

    def _fields(self, name: str, values: _Values) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for path, by_period in sorted(values.items(), key=lambda item: len(item[0])):
            try:
                holder = fields if len(path) == 1 else fields.setdefault(path[0], {})
                if not isinstance(holder, dict) or path[-1] in holder:
                    raise ValueError(f"{path[0]} is also given whole; keep one of the two columns")
                holder[path[-1]] = self._over_periods(by_period, path[0] in STEPS.values())
            except ValueError as error:
                self.problems.append(Problem(f"{name}: {'.'.join(path)}: {error}", place_of(name)))
        return fields

    def _over_periods(self, by_period: dict[str | None, Any], are_steps: bool) -> Any:
        each: list[Any] = [by_period.get(period, by_period.get(None)) for period in self.scope.periods or [""]]
        if None in each:
            raise ValueError(f"there is no value for period {self.scope.periods[each.index(None)]}; add one")
        if are_steps and len(set(map(len, each))) > 1:
            raise ValueError("give the same number of steps in every period; a quantity may be 0")
        # Steps vary number by number, two lists down: [[quantity, [price, price]], ...].
        return _merged(each, depth=2 if are_steps and len(by_period) > 1 else 0)


def _merged(each: Sequence[Any], depth: int) -> Any:
    """One value for all the periods if theirs are alike; otherwise a list of them, `depth` lists down."""
    if all(value == each[0] for value in each):
        return each[0]
    if depth == 0:
        return list(each)
    return [_merged(inner, depth - 1) for inner in zip(*each, strict=False)]


def _placed_cells(cells: dict[Column, Any], place: Place) -> dict[Column, Any]:
    return {column: placed(value, place) for column, value in cells.items()}


def _is_numeric(column: Column) -> bool:
    return bool(column.path) and column.holds is Holds.NUMBER
