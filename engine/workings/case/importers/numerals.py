"""Numbers as spreadsheets write them in any country, rewritten with a decimal point and no thousands separator."""

import re
from collections.abc import Iterable

from workings.case.importers.spreadsheets import Stored

_NUMERAL = re.compile(r"(?<![\w.,])(?:[1-9]\d{0,2}(?:[ '’]\d{3})+(?![\d])(?:[.,]\d+)?|\d+(?:[.,]\d+)+|,\d+)")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}}"
# Here a comma separates one value from the next.
_HAS_ARGUMENTS = re.compile(r"[\[{]|\b(?:min|max) ?\(")
_OTHER = {".": ",", ",": "."}
SPLIT_BY_A_COMMA = (
    "this row has more cells than there are headings, so a comma may have split a number; "
    "write decimals with a point and thousands with no separator"
)


def _decimal_mark(numeral: str) -> str | None:
    """What a numeral shows the decimal mark to be, if it shows."""
    marks = re.findall("[.,]", numeral)
    if not marks or _EITHER.fullmatch(numeral):
        return None
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else str(marks[-1])


class Numerals:
    """1,200 and 1.200 are read as the table's other numbers are written, and refused if those do not tell."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        typed = (cell for cell in cells if not isinstance(cell, Stored) and not _HAS_ARGUMENTS.search(cell))
        self.marks = {mark for cell in typed for numeral in _NUMERAL.findall(cell) if (mark := _decimal_mark(numeral))}
        self.separator = separator

    def rewrite(self, cell: str) -> str:
        """The cell with its numbers in plain form. Raises ValueError where one has two readings."""
        if isinstance(cell, Stored):
            return cell
        if ";" not in cell and _HAS_ARGUMENTS.search(cell):
            if "," in self.marks and re.search(r"\d,\d", cell):
                raise ValueError(f"the commas in {cell} may be decimal commas; separate the values with semicolons")
            return cell
        return _NUMERAL.sub(lambda match: self._numeral(match[0]), cell).replace(";", ", ")

    def _numeral(self, numeral: str) -> str:
        digits = re.sub("[ '’]", "", numeral)
        if digits.isdigit():
            return digits
        mark = _decimal_mark(numeral) or self._usual_mark(numeral)
        whole, _, fraction = digits.partition(mark)
        is_grouped = re.fullmatch(_GROUPED.format(re.escape(_OTHER[mark])), whole)
        if not (is_grouped or (whole or "0").isdigit()) or not (fraction or "0").isdigit():
            raise ValueError(f"{numeral} is not one number; write it as in 1234.5, or a list as in [1, 2]")
        return whole.replace(_OTHER[mark], "") + (f".{fraction}" if fraction else "")

    def _usual_mark(self, numeral: str) -> str:
        if len(self.marks) == 1:
            return next(iter(self.marks))
        # Semicolons are what a spreadsheet writes where the point separates thousands.
        if "." in numeral and not self.marks and self.separator != ";":
            return "."
        whole, decimal = re.sub("[.,]", "", numeral), numeral.replace(",", ".").rstrip("0").rstrip(".")
        fix = f"write {whole}, or {numeral}0 for the smaller"
        raise ValueError(f"{numeral} could be {whole} or {decimal}, and the other numbers do not tell; {fix}")
