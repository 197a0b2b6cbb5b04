"""What a generator burns, and what it emits."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, PrivateAttr, ValidationInfo, model_validator

from workings.case.schema.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    SCALAR_SCHEMA,
    Curve,
    Label,
    Model,
    Varying,
    is_constant,
    read_curve,
    read_number,
    scope_of,
)
from workings.case.schema.operations import Efficiency
from workings.case.scope import Scope
from workings.maths.fuel_units import HEAT_UNITS, UNNAMED, FuelUnits
from workings.maths.units import EMISSION_FACTOR, EMISSION_RATE, Units

FUEL_USES = ("input", "heat_rate", "efficiency")
_HEAT = "|".join(HEAT_UNITS)
# A heat rate in these says nothing of what the fuel is sold by.
_BULK = "|".join(unit for unit in HEAT_UNITS if unit not in ("Btu", "kJ", "MJ", "kcal"))
# Where a written unit gives the fuel's own away, in order of preference.
_NAMED_IN = {
    "price": rf"(?:/|\bper )\s*({_HEAT}|[kMG]Wh|t|tonne|kg)$",
    "input": rf"(?<![a-z])({_BULK}|t)\s*/\s*hr?$",
    "heat_rate": rf"(?<![a-z])({_BULK}|t)\s*/\s*[kMG]Wh$",
}


def implied_unit(fuel: Mapping[str, Any]) -> dict[str, str]:
    """The `unit` to add to a fuel, as it is written, that names one only after a number."""
    for key, pattern in _NAMED_IN.items():
        value = fuel.get(key)
        found = re.search(pattern, str(value[0] if isinstance(value, list) and value else value), re.I)
        if found and fuel.get("unit") is None:
            return {"unit": found[1]}
    return {}


def _in_fuel_units(value: object, pattern: str, info: ValidationInfo) -> tuple[Scope, str]:
    """A scope that knows the units of heat, and the pattern with this fuel's own unit for the word `fuel`."""
    scope = scope_of(info)
    own, by_efficiency = scope.units, info.data.get("efficiency") is not None
    unit = info.data.get("unit") or (own.energy.text if by_efficiency else UNNAMED)
    if unit == UNNAMED and re.search(rf"(?<![a-z_])({_HEAT})\b", str(value), re.I):
        raise ValueError("say what the fuel is priced by, as in unit: MBtu or unit: GJ, so that this can be converted")
    return replace(scope, units=FuelUnits(own.currency, own.power_unit, unit)), own.spell(pattern).replace("fuel", unit)


def _amount_in(pattern: str) -> PlainValidator:
    def read(value: object, info: ValidationInfo) -> Fraction:
        return read_number(value, *_in_fuel_units(value, pattern, info), info.field_name or "")

    return PlainValidator(read)


def _input_curve(value: object, info: ValidationInfo) -> Curve:
    scope, pattern = _in_fuel_units(value, "fuel/h", info)
    curve = read_curve(value, scope, "P", pattern, 2, "input")
    if not any(curve.coefficients[1:]):
        raise ValueError("this is fuel per hour, a curve in P such as 200 + 8 P; for fuel per MWh, call it heat_rate")
    if curve[2] < 0:
        raise ValueError("its incremental heat rate falls as output rises, so no price clears; make it level or rising")
    return curve


class Fuel(Model):
    # The first two come first because the units of the rest depend on them.
    unit: Label | None = Field(None, description="What the fuel is measured in, such as MBtu or GJ")
    efficiency: Varying[Efficiency | None] = Field(None, description="Electricity out over heat in")
    input: Varying[Annotated[Curve, PlainValidator(_input_curve)] | None] = Field(
        None, description="Fuel per hour, in P"
    )
    heat_rate: Varying[Annotated[Fraction, _amount_in("fuel/MWh"), POSITIVE] | None] = Field(
        None, description="Fuel per MWh"
    )
    price: Varying[Annotated[Fraction, _amount_in("$/fuel"), SCALAR_SCHEMA] | None] = Field(
        None, description="Per unit of fuel"
    )
    emissions: Varying[Annotated[Fraction, _amount_in("t/fuel"), NOT_NEGATIVE]] = Field(
        Fraction(0), description="Tonnes per unit of fuel"
    )
    _units: Units = PrivateAttr(default_factory=Units)

    @model_validator(mode="before")
    @classmethod
    def _infer_unit(cls, data: Any) -> Any:
        return data | implied_unit(data) if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        given = [way for way in FUEL_USES if getattr(self, way) is not None]
        if len(given) != 1:
            found = f"it has {' and '.join(given)}" if given else "it has none"
            raise ValueError(f"say how much it burns with exactly one of {', '.join(FUEL_USES)}; {found}")
        self._units = scope_of(info).units
        if self.efficiency and self.heat_content is None:
            raise ValueError(
                f"an efficiency needs fuel measured as heat, which {self.unit} is not; "
                f"give heat_rate in {self.unit}/MWh, or a unit such as GJ, MBtu or MWh"
            )
        return self

    @property
    def measure(self) -> str:
        """Its unit, whether or not the author has named one."""
        return self.unit or (self._units.energy.text if self.efficiency else UNNAMED)

    @property
    def heat_content(self) -> Fraction | None:
        """How many of its units make one of the case's units of energy. None unless it is measured as heat."""
        units = FuelUnits(self._units.currency, self._units.power_unit, self.measure)
        return units.factor(units.energy.text, self.measure)

    @cached_property
    def use(self) -> Curve:
        """The fuel burnt in an hour, in P."""
        if self.efficiency:
            return Curve((Fraction(0), (self.heat_content or 1) / self.efficiency))
        return self.input or Curve((Fraction(0), self.heat_rate or Fraction(0)))


def _emissions(value: object, info: ValidationInfo) -> Fraction | Curve:
    scope = scope_of(info)
    if isinstance(value, str) and not is_constant(value, "P", scope):
        curve = read_curve(value, scope, "P", EMISSION_RATE.text, 2, "emissions")
        if curve[2] < 0:
            raise ValueError("this curve must be convex; make the coefficient of P^2 zero or more")
        return curve
    return read_number(value, scope, EMISSION_FACTOR.text, "emissions")


# A number is tonnes per MWh, and a curve in P is tonnes per hour.
Emissions = Annotated[Fraction | Curve, PlainValidator(_emissions)]
