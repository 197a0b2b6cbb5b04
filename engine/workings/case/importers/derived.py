"""The fields that other programs' tables give in pieces: a limit per unit, a tap ratio, a heat-rate curve."""

import math
from dataclasses import dataclass
from typing import Any

from workings.case.importers.headings import INGREDIENT, Column, Path
from workings.case.importers.vocabulary import NO, YES
from workings.case.scope import Scope

Cells = dict[Column, Any]
_ISOLATED = 4  # MATPOWER's type for a bus that is out of service
_HEAT_POINTS = 6
_BTU_PER_KWH = 1e-3  # in million BTU per MWh


def is_left_out(cells: Cells) -> bool:
    """Whether the row says that its element is out of service."""
    row = _Row(cells, Scope())
    is_isolated = row.is_headed("pd") and row.ingredient("bus_type") == str(_ISOLATED)
    return is_isolated or not row.flag("status", default=True)


def with_derived(cells: Cells, scope: Scope) -> Cells:
    """The row with its ingredients worked into its fields. Raises ValueError if they do not add up to one."""
    row = _Row(dict(cells), scope)
    for rule in (_limits, _commitment, _polynomial_cost, _heat_rate_cost, _branch, _shunt, _hours):
        rule(row)
    return {column: value for column, value in row.cells.items() if column.path[0] != INGREDIENT}


@dataclass
class _Row:
    cells: Cells
    scope: Scope

    def columns(self, *path: str) -> list[Column]:
        return [column for column in self.cells if column.path[: len(path)] == path]

    def get(self, *path: str) -> Any:
        return next((self.cells[column] for column in self.columns(*path)), None)

    def is_headed(self, word: str) -> bool:
        return any(column.word == word for column in self.cells)

    def ingredient(self, name: str) -> Any:
        return self.get(INGREDIENT, name)

    def number(self, name: str, default: float) -> float:
        if (text := self.ingredient(name)) is None:
            return default
        try:
            if math.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
        raise ValueError(f"{self.columns(INGREDIENT, name)[0].heading} is {text}; give a plain number")

    def flag(self, name: str, default: bool) -> bool:
        if (text := self.ingredient(name)) is None:
            return default
        if (word := text.lower().removesuffix(".0")) not in (*YES, *NO):
            heading = self.columns(INGREDIENT, name)[0].heading
            raise ValueError(f"{heading} is {text}; write 1 or 0, or start the heading with # to leave it out")
        return word in YES

    def put(self, path: Path, value: Any) -> None:
        self.drop(*path)
        self.cells[Column(".".join(path), path)] = value

    def drop(self, *path: str) -> None:
        for column in self.columns(*path):
            del self.cells[column]

    def edited(self, value: Any, edit: str) -> Any:
        """The value with its formula put in the braces of `edit` and its unit kept, so that its parameters can still be set."""
        if isinstance(value, list):
            return [self.edited(inner, edit) for inner in value]
        formula, unit = self.scope.split_unit(str(value))
        return f"{edit.format(f'({formula})')} {unit}".strip()

    def scale(self, field: str, factor: float) -> None:
        if factor == 1:
            return
        for column in self.columns(field):
            self.cells[column] = self.edited(self.cells[column], f"{{}} * ({factor!r})")

    def share_of(self, field: str, share: str, cause: str) -> Any:
        whole = self.columns(field)
        if len(whole) != 1 or whole[0].period:
            raise ValueError(f"{cause} is a multiple of the {field}; give one {field} on this row")
        return self.edited(self.cells[whole[0]], f"{{}} * ({share})")


def _limits(row: _Row) -> None:
    for column in row.columns("min"):
        values = row.cells[column]
        if isinstance(values, list) and any(str(value).endswith("%") for value in values):
            raise ValueError(f"{column.heading}: a list cannot hold percentages; give the amounts themselves")
        if str(values).endswith("%"):
            row.cells[column] = row.share_of("capacity", f"({values[:-1]}) / 100", f"a min of {values}")
    if least := row.number("least", 0):
        if row.columns("min"):
            raise ValueError("its least output is given twice; keep one of the two columns")
        row.put(("min",), row.share_of("capacity", repr(least), "p_min_pu"))
    row.scale("capacity", row.number("most", 1))


def _commitment(row: _Row) -> None:
    # PyPSA reads a unit's start-up data only if it is committable.
    if row.ingredient("committable") is None and not row.is_headed("pnom"):
        return
    if not row.flag("committable", default=False):
        for column in row.columns("commitment"):
            if column.rank or row.ingredient("committable"):
                del row.cells[column]
        row.drop(INGREDIENT, "c0")
    elif not row.columns("commitment"):
        row.put(("commitment", "initially"), "on")


def _polynomial_cost(row: _Row) -> None:
    constant, square = row.number("c0", 0), row.number("c2", 0)
    if row.ingredient("c1") is not None:
        if row.columns("marginal_cost"):
            raise ValueError("its marginal cost is given twice; keep one of the two columns")
        row.put(("marginal_cost",), repr(row.number("c1", 0)))
    if not constant and not square:
        return
    slopes = row.columns("marginal_cost")
    if len(slopes) != 1 or slopes[0].period or not isinstance(row.get("marginal_cost"), str) or row.columns("cost"):
        raise ValueError("a no-load or quadratic cost goes with one marginal cost; give it, or write the whole cost")
    try:
        slope = float(row.scope.number(row.get("marginal_cost"), "$/MWh"))
    except ValueError:
        raise ValueError("a no-load or quadratic cost goes with a level marginal cost; write the whole cost") from None
    formula, unit = row.scope.split_unit(row.get("marginal_cost"))
    is_converted = unit and row.scope.units.factor(unit, row.scope.units.price.text) != 1
    row.drop("marginal_cost")
    row.put(("cost",), f"{constant!r} + ({repr(slope) if is_converted else formula}) P + ({square!r}) P^2")


def _heat_rate_cost(row: _Row) -> None:
    """RTS-GMLC's curve: incremental heat rates between shares of capacity. The first runs from no output."""
    if row.ingredient("heat1") is None:
        return
    fuel, upkeep = row.number("fuel_price", math.nan), row.number("vom", 0)
    if math.isnan(fuel):
        raise ValueError("its heat rates need a fuel price; give one")
    steps, start, unit = [], 0.0, f"{row.scope.units.currency}/MWh"
    for n in range(1, _HEAT_POINTS):
        if (end := row.number(f"point{n}", 0)) > start:
            if row.ingredient(f"heat{n}") is None:
                raise ValueError(f"its output point {n} has no heat rate; give one")
            price = row.number(f"heat{n}", 0) * _BTU_PER_KWH * fuel + upkeep
            steps.append((end - start, f"{price:.12g} {unit}"))
            start = end
    if len({price for _, price in steps}) > 1:
        offers = [[row.share_of("capacity", f"{share:.12g}", "each output point"), price] for share, price in steps]
        row.put(("offers",), offers)
    elif steps or not fuel * row.number("heat1", 0):
        row.put(("marginal_cost",), steps[0][1] if steps else f"{upkeep!r} {unit}")


def _branch(row: _Row) -> None:
    if susceptance := row.number("susceptance", 0):
        row.put(("reactance",), f"1 / {abs(susceptance)!r}")
    elif row.ingredient("susceptance"):
        raise ValueError("its susceptance is zero, so it carries nothing; delete the row")
    row.scale("reactance", row.number("tap", 0) or 1)
    row.scale("reactance", (row.number("voltage", 0) or 1) ** -2)
    for column in row.columns("capacity"):
        if column.word == "ratea" and not str(row.cells[column]).split()[0].strip("0."):
            del row.cells[column]  # MATPOWER writes 0 for no limit
    if row.is_headed("bus0") and str(row.get("phase_shift") or "0").strip("0."):
        raise ValueError("PyPSA's phase_shift is in degrees; use workings import on the whole folder")


def _shunt(row: _Row) -> None:
    if shunt := row.number("shunt", 0):
        for column in row.columns("demand"):
            added = shunt * float(row.scope.units.factor("MW", column.unit or "MW") or 1)
            row.cells[column] = row.edited(row.cells[column], f"{{}} + ({added!r})")


def _hours(row: _Row) -> None:
    if row.ingredient("hours") is not None and not row.columns("energy"):
        energy = row.share_of("power", repr(row.number("hours", 1)), "max_hours")
        row.put(("energy",), energy + "h" if str(energy).lower().endswith("w") else energy)
