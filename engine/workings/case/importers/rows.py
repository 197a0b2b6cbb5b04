"""The rows of a table that are not elements: remarks, rows commented out, and totals."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from workings.case.importers.cells import SPREADSHEET_ERROR
from workings.case.importers.headings import NAME, QUANTITY, Column
from workings.case.importers.spreadsheets import Row

Report = Callable[[Row, str], None]
_REMARK = re.compile(r"#|//|%|```|(notes?|sources?) ?:", re.IGNORECASE)
_NUMBERED = re.compile(r"# ?\d")
_SUM = (
    r"(?:sub-?)?tota(?:ls?|le|li|lt|al|ux|is)|sum|summa|summe|(?:ins)?gesamt\w*|yhteensä|razem"
    r"|celkem|toplam|итого|всего|σύνολο|合计|合計|总计|總計|합계|σ|∑"
)
_SUMMED = (
    r"grand|system|net|overall|all|of|the|installed|peak|demands?|loads?|capacity|generation|supply|output|power"
    r"|units|plants|generators|buses|[kmg]wh?"
)
_TOTAL = re.compile(rf"\W*(?:(?:{_SUMMED})\W*)*(?:{_SUM}|average)(?:\W*(?:{_SUMMED}))*\W*", re.IGNORECASE)
_MAY_BE_TOTAL = re.compile(rf"\b(?:{_SUM})\b", re.IGNORECASE)
# Words that are also parts of names, and so suggest a total only in the last row.
_MAY_END_A_TABLE = re.compile(
    r"\b(?:tot|somme|somma|suma|soma|all|overall|system|aggregate|whole|together)\b|^combined$", re.IGNORECASE
)
_SIZES = (("capacity",), ("demand",), ("power",), ("energy",), QUANTITY)
_ROUNDING = 0.005  # by which a printed total may differ from the sum of the printed rows
_FEWEST_ADDED = 3  # that a row with an ordinary name must be the sum of, to be more than chance


def without_remarks(header: Row, rows: Sequence[Row], note: Report) -> list[Row]:
    """The rows that hold data. `#1` is a name, and no comment, if every row starts in that way."""
    start = next(position for position, cell in enumerate(header.cells) if cell)
    firsts = [(row, next(filter(None, row.cells[: start + 1]), "")) for row in rows if row.cells != header.cells]
    are_numbered = all(_REMARK.match(first) or not first for _, first in firsts)
    kept = []
    for row, first in firsts:
        filled = [cell for cell in row.cells if cell]
        is_numbered = _NUMBERED.match(first) and len(filled) > 1
        if (is_numbered and are_numbered) or SPREADSHEET_ERROR.fullmatch(first):
            kept.append(row)
        elif is_numbered:
            note(row, f"This row is passed over, since it starts with #. If {first[:40]} is a name, write it without.")
        elif not _REMARK.match(first if len(filled) > 1 else filled[0]):
            kept.append(row)
    return kept


def totals_among(read: Sequence[tuple[Row, dict[Column, Any]]], refuse: Report, note: Report) -> set[int]:
    """Refuses each row that is a total, by its label or by its label and its sum, and returns their lines."""
    labels = [_label(row, cells) for row, cells in read]
    sizes = [[_size(value) for column, value in cells.items() if column.path in _SIZES] for _, cells in read]
    firsts = [each[0] if each else math.nan for each in sizes]
    whole, run, totals = _sum(firsts), 0, set()
    for at, ((row, _), label) in enumerate(zip(read, labels, strict=True)):
        is_sum = len(read) > 2 and math.isclose(firsts[at], whole - firsts[at], rel_tol=_ROUNDING) and whole != 0
        is_last = at == len(read) - 1
        is_hinted = _MAY_BE_TOTAL.search(label) or (is_last and _MAY_END_A_TABLE.search(label))
        if (
            (_TOTAL.fullmatch(label) and at > 0 and label != labels[0])
            or (is_hinted and (is_sum or (at - run > 1 and _ends_with_its_sum(firsts[run : at + 1]))))
            or (is_sum and is_last and not label and all(labels[:-1]))
        ):
            what = "average" if "average" in label.lower() else "sum"
            refuse(row, f"{label or 'this row'} looks like the {what} of the other rows; delete this row, or rename it")
            totals.add(row.line)
            run = at + 1
        elif is_last and label and at >= _FEWEST_ADDED and whole and math.isclose(2 * firsts[at], whole):
            note(row, f"{label} is as large as all the other rows together. If it is their total, delete it.")
    return totals


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(label) is not None


def _label(row: Row, cells: dict[Column, Any]) -> str:
    """The row's name; or else any word for a total in it, or its first cell that is not one of its sizes."""
    if name := next((value for column, value in cells.items() if column.path == NAME), None):
        return str(name).replace("_", " ")
    if word := next((cell for cell in row.cells if _TOTAL.fullmatch(cell)), None):
        return word
    return "" if any(column.path == QUANTITY for column in cells) else row.cells[0]


def _size(value: Any) -> float:
    number = re.fullmatch(r"(-?\d+(?:\.\d*)?)(?: [kMG]Wh?)?", str(value), re.IGNORECASE)
    return float(number[1]) if number else math.nan


def _sum(sizes: Sequence[float]) -> float:
    return sum(size for size in sizes if not math.isnan(size))


def _ends_with_its_sum(sizes: Sequence[float]) -> bool:
    return sizes[-1] != 0 and math.isclose(sizes[-1], _sum(sizes[:-1]), rel_tol=_ROUNDING)
