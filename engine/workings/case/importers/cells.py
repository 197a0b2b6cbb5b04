"""A table's cell, as the text that a case would hold for the same value."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from workings.case.importers.headings import INGREDIENT, Column, Holds, as_real_power
from workings.case.importers.numerals import Numerals
from workings.case.importers.spreadsheets import Spoilt
from workings.case.scope import Scope
from workings.case.source.yaml_reader import parse_yaml
from workings.errors import CaseError

SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]|#N/A")
_UNLIMITED = ("unlimited", "inf", "infinity", "∞", "no limit")
_NO_VALUE = ("-", "–", "—", "n/a", "na", "nan", "none", "null", "?")
# The fields that have no unit, and so may be a percentage or a fraction.
_RATIOS = ("reactance", "loss_factor", "charge_efficiency", "discharge_efficiency", "rate", "sensitivity")
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_SIGNED = rf"[-−–+]?{_NUMBER}"
_DASHED = re.compile(rf"({_SIGNED})( ?[-−–—‐‑] ?)({_SIGNED})([-/]\d+)?")
_SLASHED = re.compile(rf"({_SIGNED}) ?/ ?({_NUMBER})( ?/ ?{_NUMBER})*")
_ANNOTATED = re.compile(rf"{_SIGNED}(?: ?\({_SIGNED}\)| {_NUMBER}|[⁰¹²³⁴-⁹]+)|\({_SIGNED}\) ?{_NUMBER}")
# Two numbers with a slash are likelier two values than a quotient if they are this close, and not this small.
_CLOSE, _SMALL = 5, 10


@dataclass
class CellReader:
    scope: Scope
    numerals: Numerals
    buses: Collection[Any]
    doubts: list[str] = field(default_factory=list)  # about cells that were read, for the caller to take

    def value(self, column: Column, cell: str) -> Any:
        """None if the cell gives no value. Raises ValueError if it is unclear."""
        if isinstance(cell, Spoilt):
            raise ValueError(cell)
        if SPREADSHEET_ERROR.fullmatch(cell):
            raise ValueError(f"it holds the error {cell}; correct its formula")
        if column.holds is not Holds.NUMBER:
            return cell.lower() if column.holds is Holds.KEYWORD else self._name(column, cell)
        if column.path[0] == INGREDIENT:
            return None if cell.lower() in ("na", "nan") else self.numerals.rewrite(cell)
        if cell.lower() in _UNLIMITED and column.path[-1] in ("capacity", "ramp", "up", "down", "max"):
            return None
        if cell.lower() in _NO_VALUE and cell not in self.scope.parameters:
            raise ValueError(f"{cell} could mean zero or not given; write 0, or leave the cell empty")
        text = as_real_power(self.numerals.rewrite(cell))
        if text[0] not in "[{" and ";" not in cell:
            return self._with_unit(text, column)
        try:
            return self._with_unit(parse_yaml(text if text[0] in "[{" else f"[{text}]", ""), column)
        except CaseError as error:
            raise ValueError(error.problems[0].message) from None

    def _name(self, column: Column, cell: str) -> str:
        # A program that holds bus numbers as floats writes bus 101 as 101.0.
        whole = re.fullmatch(r"(\d+)\.0+", cell) if column.path[0] in ("bus", "from", "to") else None
        return whole[1] if whole and cell not in self.buses else str(cell)

    def _with_unit(self, value: Any, column: Column) -> Any:
        if isinstance(value, dict):
            inside = {str(key): replace(column, unit="", path=(*column.path, str(key))) for key in value}
            return {str(key): self._with_unit(inner, inside[str(key)]) for key, inner in value.items()}
        if isinstance(value, list):
            return [self._with_unit(inner, column) for inner in value]
        if value is None:
            return None
        self._check_is_one_number(value, column)
        return self._number_with_unit(value, column)

    def _check_is_one_number(self, value: str, column: Column) -> None:
        """Refuses what a table's author means one way and a formula another."""
        bare = re.sub(r"[$£€%]", "", self.scope.split_unit(value)[0]).strip()
        if dashed := _DASHED.fullmatch(bare):
            if dashed[2] not in (" - ", " − ") or _number(dashed[1]) < _number(dashed[3]):
                raise ValueError(f"{value} looks like a range, and would be read as a subtraction; write one number")
            self.doubts.append(f"{value} is read as a subtraction. If it is a range, write one number.")
        elif re.fullmatch(rf"\({_NUMBER}\)", bare):
            raise ValueError(f"{value} could be negative, as in accounts; write it with a sign, and no brackets")
        elif _ANNOTATED.fullmatch(bare):
            raise ValueError(f"{value} looks like a number with a footnote or a second value; write one number")
        elif (slashed := _SLASHED.fullmatch(bare)) and column.path[-1] not in _RATIOS:
            low, high = sorted(abs(_number(text)) for text in slashed.group(1, 2))
            if slashed[3] or _SMALL <= high < _CLOSE * low:
                fix = "write one number, or one for each period as in [100, 120]"
                raise ValueError(f"{value} looks like two values, and would be read as a division; {fix}")
            self.doubts.append(f"{value} is read as a division. If it is two values, write one number.")

    def _number_with_unit(self, value: str, column: Column) -> str:
        """The number followed by its column's unit, unless it has a unit of its own."""
        (formula, own), units, unit = self.scope.split_unit(value), self.scope.units, column.unit
        is_percentage = re.fullmatch(rf"{_SIGNED} ?%", value) or (unit == "%" and not own)
        if is_percentage and column.path[-1] not in _RATIOS:
            if column.path != ("min",):
                raise ValueError(f"{value.rstrip('% ')}% does not say of what; give the amount itself, with its unit")
            return value.rstrip("% ") + "%"  # of the capacity
        # A sign alone, as in £12 or Price (£), gives the currency and not what it is paid for.
        if own and units.factor(own, unit.partition("/")[0] or units.currency) == 1 and (unit or not own.isalpha()):
            own, value = "", formula
        if own or not unit or value.endswith("%") or units.factor(unit, units.currency) == 1:
            return str(value)
        return f"({value}) / 100" if unit == "%" else f"{value} {unit}"


def _number(text: str) -> float:
    return float(re.sub("^[−–]", "-", text))
