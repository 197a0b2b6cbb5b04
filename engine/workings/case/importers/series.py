"""One column of a table, as a list with a value for each period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from workings.case.importers.cells import SPREADSHEET_ERROR
from workings.case.importers.numerals import SPLIT_BY_A_COMMA, Numerals
from workings.case.importers.rows import is_total, without_remarks
from workings.case.importers.spreadsheets import ROWS_ABOVE_HEADER, Row, Sheet, Spoilt, read_sheets
from workings.case.source.tree import Scalar, placed
from workings.errors import CaseError, Place, Problem, suggest
from workings.maths.units import Units

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?( ?%)?")
_PLAIN = re.compile(r"-?\d+(?:\.(?:\d{1,2}|\d{4,}))?|-?0\.\d+")  # read alike wherever a point is the decimal mark
_WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]")
_MOST_REPORTED = 5  # a column that is wrong throughout need not be told a row at a time
_MATCH = 1000  # the heading that is sought outweighs any number of others


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def _positions(cells: Sequence[str], heading: str) -> list[int]:
    """Where the heading is: as it is written, or else in any case and with any unit after it."""
    exact = [n for n, cell in enumerate(cells) if cell == heading]
    wanted = heading.casefold()
    return exact or [
        n for n, cell in enumerate(cells) if wanted in (cell.casefold(), _name_and_unit(cell)[0].casefold())
    ]


@dataclass
class SeriesReader:
    """Reads each file once, however many of its columns are wanted."""

    units: Units
    notes: list[Problem] = field(default_factory=list)
    _sheets: dict[Path, list[Sheet]] = field(default_factory=dict)

    def read(self, path: Path, sheet_name: str, heading: str) -> list[Scalar]:
        """The numbers under the heading, each with its line and any unit. Raises CaseError."""
        sheet, top = self._find(path, sheet_name, heading)
        file, header = f"{path}#{sheet.name}" if sheet.name else str(path), sheet.rows[top]
        column, *others = _positions(header.cells, heading)
        if others:
            raise CaseError(Problem(f"two columns are headed {heading}; rename one", Place(file, header.line)))
        below, unit = sheet.rows[top + 1 :], _name_and_unit(header.cells[column])[1]
        if below and self._is_unit(word := "".join(below[0].cells[column : column + 1]).strip("()[]")):
            unit, below = word, below[1:]
        rows = without_remarks(header, below, lambda row, note: self.notes.append(Problem(note, Place(file, row.line))))
        table = _Column(file, header, column, sheet.separator)
        table.check_extent(below, rows)
        return table.values(rows, self._suffix(unit))

    def _is_unit(self, word: str) -> bool:
        return bool(word) and not _NUMBER.match(word) and (word == "%" or self.units.is_unit(word))

    def _suffix(self, unit: str) -> str:
        """The case's own units go without saying, and plain numbers are far quicker to read."""
        own = (self.units.power.text, self.units.price.text)
        return "" if unit in own or not self._is_unit(unit) else "%" if unit == "%" else f" {unit}"

    def _find(self, path: Path, sheet_name: str, heading: str) -> tuple[Sheet, int]:
        """The sheet that has the heading, and the position of the row that it is in."""
        if path not in self._sheets:
            self._sheets[path] = read_sheets(
                path, lambda cells: _MATCH * bool(_positions(cells, heading)) + _worded(cells)
            )
        sheets = [each for each in self._sheets[path] if sheet_name.casefold() in ("", each.name.strip().casefold())]
        if not sheets:
            names = [each.name for each in self._sheets[path] if each.name]
            raise CaseError(f"{path.name} has no sheet {sheet_name}; {suggest(sheet_name, names)}")
        tops = ((each, _header_position(each, heading)) for each in sheets)
        found = [(each, top) for each, top in tops if top is not None]
        if len(found) > 1:
            example = f"{path.name}#{found[0][0].name}#{heading}"
            raise CaseError(f"several sheets have a column {heading}; name one, as in {example}")
        if not found:
            raise CaseError(_without_heading(path, sheets, heading))
        return found[0]


def _worded(cells: Sequence[str]) -> int:
    return sum(any(map(str.isalpha, cell)) for cell in cells)


def _header_position(sheet: Sheet, heading: str) -> int | None:
    """Of the last row near the top that has the heading before the numbers start, since a title may have it too."""
    found = None
    for position, row in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
        if _positions(row.cells, heading):
            found = position
        elif found is not None and any(map(_NUMBER.fullmatch, row.cells)):
            break
    return found


def _without_heading(path: Path, sheets: Sequence[Sheet], heading: str) -> Problem:
    headers = [max(each.rows[:ROWS_ABOVE_HEADER], key=lambda row: _worded(row.cells)) for each in sheets if each.rows]
    known = [_name_and_unit(cell)[0] for row in headers for cell in row.cells if _worded([cell])]
    fix = suggest(heading, known) if known else "add a row of headings above the numbers"
    return Problem(f"there is no column {heading}; {fix}", Place(str(path), headers[0].line if headers else 1))


@dataclass
class _Column:
    file: str
    header: Row
    position: int
    separator: str

    def _problem(self, line: int, message: str) -> Problem:
        return Problem(f"{self.header.cells[self.position]}: {message}", Place(self.file, line))

    def check_extent(self, below: Sequence[Row], rows: Sequence[Row]) -> None:
        """A lost row would move every later value by a period, and a total would add one."""
        if not rows:
            raise CaseError(self._problem(self.header.line, "there are no rows under this heading; add them"))
        spacing = min((b.line - a.line for a, b in pairwise(below)), default=1)
        for a, b in pairwise(row for row in below if rows[0].line <= row.line <= rows[-1].line):
            if b.line - a.line > spacing:
                raise CaseError(self._problem(a.line + spacing, "this row is empty; give its value, or delete it"))
        if label := next(filter(is_total, rows[-1].cells), None):
            raise CaseError(self._problem(rows[-1].line, f"{label} is not a period; delete this row"))

    def values(self, rows: Sequence[Row], suffix: str) -> list[Scalar]:
        width = max(n for n, cell in enumerate(self.header.cells, 1) if cell)
        # Alone in its file, a number with a decimal comma needs no quotes, and so looks like two.
        is_alone = width == 1 and self.separator == ","
        cells = [",".join(filter(None, row.cells)) if is_alone else self._cell(row) for row in rows]
        numerals = Numerals(cells if is_alone else {cell for row in rows for cell in _figures(row)}, self.separator)
        values, problems = [], []
        for row, cell in zip(rows, cells, strict=True):
            try:
                if not is_alone and any(row.cells[width:]) and self.separator == ",":
                    raise ValueError(SPLIT_BY_A_COMMA)
                number = _number(cell, numerals)
                values.append(placed(number if number.endswith("%") else number + suffix, Place(self.file, row.line)))
            except ValueError as error:
                problems.append(self._problem(row.line, str(error)))
        if problems:
            raise CaseError(*problems[:_MOST_REPORTED])
        return values

    def _cell(self, row: Row) -> str:
        return row.cells[self.position] if self.position < len(row.cells) else ""


def _figures(row: Row) -> list[str]:
    """The cells that may show the decimal mark. A date such as 31.12.2030 would mislead."""
    return [cell for cell in row.cells if ("," in cell or cell.count(".") == 1) and ":" not in cell]


def _number(cell: str, numerals: Numerals) -> str:
    """Raises ValueError unless the cell is one number."""
    if isinstance(cell, Spoilt):
        raise ValueError(cell)
    if _PLAIN.fullmatch(cell):
        return str(cell)
    if not cell:
        raise ValueError("this cell is empty; give every period a value, and write 0 for none")
    if SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError(f"it holds the error {cell}; correct its formula")
    number = numerals.rewrite(cell).replace("−", "-")
    if not _NUMBER.fullmatch(number):
        raise ValueError(f"{cell[:40]} is not a number; give one, with any unit in the heading, as in load (GW)")
    return str(number)
