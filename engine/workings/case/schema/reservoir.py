"""A generator's reservoir, counted as the energy that it gives or, with a discharge curve, as water."""

from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from workings.case.schema.fields import (
    NOT_NEGATIVE,
    SCALAR_SCHEMA,
    Curve,
    Energy,
    Label,
    Model,
    Varying,
    read_curve,
    read_hourly,
    read_number,
    scope_of,
)
from workings.case.scope import Scope
from workings.maths.water_units import UNNAMED, WaterUnits

_AS_ENERGY = Curve((Fraction(0), Fraction(1)))
_COUNTERPARTS = {"energy": "volume", "min_energy": "min_volume"}


def _in_water(pattern: str, info: ValidationInfo) -> tuple[Scope, str]:
    """A scope that knows the units of volume, and the pattern with this reservoir's own for the word `water`."""
    scope, unit = scope_of(info), info.data.get("unit") or UNNAMED
    own = WaterUnits(scope.units.currency, scope.units.power_unit, unit)
    return replace(scope, units=own), scope.units.spell(pattern).replace("water", unit)


def _amount_in(of_water: str, of_energy: str = "") -> PlainValidator:
    """With no pattern `of_energy`, that is energy in each hour."""

    def read(value: object, info: ValidationInfo) -> Fraction:
        field = info.field_name or ""
        if info.data.get("unit") or info.data.get("discharge"):
            return read_number(value, *_in_water(of_water, info), field)
        return read_number(value, scope_of(info), of_energy, field) if of_energy else read_hourly(value, info)

    return PlainValidator(read)


def _discharge(value: object, info: ValidationInfo) -> Curve:
    scope, pattern = _in_water("water/h", info)
    curve = read_curve(value, scope, "P", pattern, 2, "discharge")
    if curve.is_constant:
        raise ValueError("this is water per hour, a curve in P such as 330 + 5 P; for 5 to each MWh, write 5 P")
    if min(curve.coefficients) < 0:
        raise ValueError("it must be convex, and rise from zero or more; make each coefficient zero or more")
    return curve


Level = Annotated[Fraction, _amount_in("water", "MWh"), SCALAR_SCHEMA, NOT_NEGATIVE]


class Reservoir(Model):
    # The first two come first because the units of the rest depend on them.
    unit: Label | None = Field(None, description="What the water is measured in, such as acre-ft or m3")
    discharge: Annotated[Curve, PlainValidator(_discharge), SCALAR_SCHEMA] | None = Field(
        None, description="Water per hour, in P"
    )
    energy: Varying[Energy | None] = Field(None, description="The most that it holds; unlimited by default")
    volume: Varying[Level | None] = Field(None, description="The same in water, with a discharge curve")
    min_energy: Varying[Energy | None] = Field(None, description="The least that it may hold")
    min_volume: Varying[Level | None] = Field(None, description="The same in water, with a discharge curve")
    start: Level = Field(Fraction(0), description="Full by default, or empty if it is unlimited")
    end: Level | None = Field(None, description="The least that must be left after the last period")
    inflow: Varying[Annotated[Fraction, _amount_in("water/h"), NOT_NEGATIVE]] = Field(
        Fraction(0), description="In each hour"
    )
    water_value: Annotated[Fraction, _amount_in("$/water", "$/MWh"), SCALAR_SCHEMA, NOT_NEGATIVE] = Field(
        Fraction(0), description="Of water left at the end"
    )

    @model_validator(mode="before")
    @classmethod
    def _starts_full(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("start") is not None:
            return data
        size = data.get("energy") if data.get("volume") is None else data["volume"]
        return data | {"start": size[0] if isinstance(size, list) and size else size}

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        for of_energy, of_water in _COUNTERPARTS.items():
            if self.discharge and getattr(self, of_energy) is not None:
                raise ValueError(f"with a discharge curve it holds water, not energy; give {of_water} for {of_energy}")
        for key in ("unit", *_COUNTERPARTS.values()):
            if not self.discharge and getattr(self, key) is not None:
                raise ValueError(
                    f"{key} needs a curve that turns output into water; add one, as in discharge: 330 + 5 P"
                )
        if self.size is not None and self.least > self.size:
            raise ValueError(f"min_{self.size_key} is above its {self.size_key}, the most that it holds; lower it")
        if not scope_of(info).period and self.start < self.least:
            raise ValueError(f"start is below its min_{self.size_key}, the least that it may hold; raise it")
        return self

    @property
    def size_key(self) -> str:
        return "volume" if self.discharge else "energy"

    @property
    def size(self) -> Fraction | None:
        return self.volume if self.discharge else self.energy

    @property
    def least(self) -> Fraction:
        return self.min_volume or self.min_energy or Fraction(0)

    def least_after(self, is_last: bool) -> Fraction:
        """The lowest level after a period."""
        return max(self.least, self.end or Fraction(0)) if is_last else self.least

    @property
    def measure(self) -> str | None:
        """The name of its water. None if that is counted as energy."""
        return (self.unit or UNNAMED) if self.discharge else None

    @property
    def use(self) -> Curve:
        """What an hour's running takes from the level, in P."""
        return self.discharge or _AS_ENERGY
