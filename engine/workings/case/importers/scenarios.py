"""A table with a row for each scenario, as the `scenarios` of a part."""

import re
from collections.abc import Sequence
from pathlib import Path

from workings.case.importers.numerals import Numerals
from workings.case.importers.spreadsheets import Row, Sheet, Spoilt, read_sheets
from workings.case.source.tree import Section, placed
from workings.errors import CaseError, Place, Problem, suggest

_NAME, _PROBABILITY = "name", "probability"
_KEYS = {
    **dict.fromkeys(("name", "scenario"), _NAME),
    **{key: key for key in (_PROBABILITY, "output", "balancing", "day_ahead")},
    **{f"{key}_price": key for key in ("balancing", "day_ahead")},
}
_PATH = re.compile(r"(?:generators|loads|lines)\.[^.]+\.\w+")  # a heading that goes under `with`
_HEADING = re.compile(r"(.*?) ?(?:[(\[](.*)[)\]])?")


def _column(heading: str) -> tuple[str | None, str]:
    """Its key, if it has one, and any unit."""
    match = _HEADING.fullmatch(heading)
    assert match
    if _PATH.fullmatch(match[1]):
        return match[1], match[2] or ""
    return _KEYS.get(re.sub("[ -]", "_", match[1].lower())), match[2] or ""


def _count_headings(cells: Sequence[str]) -> int:
    return sum(_column(cell)[0] is not None for cell in cells)


def read_scenarios(path: Path, sheet_name: str) -> Section:
    """With no column of names they are numbered, and with none of probabilities they are equally likely."""
    sheet = _chosen(read_sheets(path, _count_headings), sheet_name, path)
    file = f"{path}#{sheet.name}" if sheet.name else str(path)
    if len(sheet.rows) <= 1:
        raise CaseError(Problem("give a row of headings, and then a row for each scenario", Place(file, 1)))
    header, *rows = sheet.rows
    columns = _columns(header, Place(file, header.line))
    numbers = (cell for row in rows for (key, _), cell in zip(columns, row.cells, strict=False) if key != _NAME)
    numerals = Numerals(numbers, sheet.separator)
    scenarios: Section = placed({}, Place(file, header.line))
    for number, row in enumerate(rows, 1):
        place = Place(file, row.line)
        try:
            fields = _fields(row, columns, numerals)
        except ValueError as error:
            raise CaseError(Problem(str(error), place)) from None
        if _PROBABILITY not in dict(columns):
            fields[_PROBABILITY] = f"1/{len(rows)}"
        if (name := fields.pop(_NAME, str(number))) in scenarios:
            raise CaseError(Problem(f"there is already a scenario {name}; give each row its own name", place))
        changes = {placed(key, place): fields.pop(key) for key in list(fields) if _PATH.fullmatch(key)}
        scenarios[placed(name, place)] = placed(fields | ({"with": placed(changes, place)} if changes else {}), place)
    return scenarios


def _chosen(sheets: Sequence[Sheet], name: str, path: Path) -> Sheet:
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := by_name.get((name or "scenarios").casefold()):
        return found
    if name:
        raise CaseError(f"{path.name} has no sheet {name}; {suggest(name, [s.name for s in sheets if s.name])}")
    if len(sheets) != 1:
        raise CaseError(f"name the sheet that has the scenarios, as in {path.name}#Sheet1")
    return sheets[0]


def _columns(header: Row, place: Place) -> list[tuple[str | None, str]]:
    columns = [_column(cell) for cell in header.cells]
    keys = [key for key, _ in columns]
    for heading, key in zip(header.cells, keys, strict=True):
        if heading and key is None:
            raise CaseError(
                Problem(f"{heading} is not a heading for scenarios; {suggest(heading, _KEYS.values())}", place)
            )
        if key and keys.count(key) > 1:
            raise CaseError(Problem(f"two columns give the {key}; remove one", place))
    return columns


def _fields(row: Row, columns: Sequence[tuple[str | None, str]], numerals: Numerals) -> dict[str, str]:
    """Raises ValueError for a cell that cannot be read."""
    fields = {}
    for position, cell in enumerate(row.cells):
        key, unit = columns[position] if position < len(columns) else (None, "")
        if isinstance(cell, Spoilt):
            raise ValueError(cell)
        if cell and key is None:
            raise ValueError(f"{cell} is under no heading; add one, or check the separators in this row")
        if cell and key:
            has_unit = key == _NAME or not cell[-1].isdigit()
            text = cell if key == _NAME else numerals.rewrite(cell)
            fields[key] = str(text) if has_unit else f"{text} {unit}".strip()
    return fields
