"""What ties one period to the next, or one product to another: stores, reserve and commitment."""

from fractions import Fraction
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from workings.case.schema.fields import (
    NOT_NEGATIVE,
    SCALAR_SCHEMA,
    Capacity,
    Energy,
    Label,
    Model,
    Plain,
    Price,
    Varying,
    number_in,
    scope_of,
)
from workings.case.schema.investment import Investment
from workings.case.schema.planning import (
    YES_OR_NO,
    Plant,
    StoreBuild,
    YearlyCost,
)
from workings.case.schema.wording import ProseName

Money = Annotated[Fraction, number_in("$"), SCALAR_SCHEMA, NOT_NEGATIVE]
Hours = Annotated[Fraction, number_in("h"), SCALAR_SCHEMA, NOT_NEGATIVE]


def _share(value: Fraction) -> Fraction:
    if not 0 < value <= 1:
        raise ValueError("an efficiency is above 0 and at most 1, as in 0.9 or 90%")
    return value


Efficiency = Annotated[Plain, AfterValidator(_share)]
# Tools that write YAML 1.1 turn a bare on or off into true or false.
_AS_STATE = BeforeValidator(lambda value: {"true": "on", "false": "off"}.get(str(value).lower(), str(value).lower()))


class ReserveOffer(Model):
    price: Varying[Annotated[Price, NOT_NEGATIVE]] = Field(Fraction(0), description="Per MW held for an hour")
    max: Varying[Capacity | None] = Field(None, description="By default, all its spare capacity")


Rate = Annotated[Fraction, number_in("MW/h"), SCALAR_SCHEMA, NOT_NEGATIVE]


class Ramp(Model):
    up: Varying[Rate | None] = Field(None, description="MW per hour; unlimited by default")
    down: Varying[Rate | None] = Field(None, description="MW per hour; unlimited by default")
    start: Varying[Capacity | None] = Field(None, description="The most output in the period of a start")
    stop: Varying[Capacity | None] = Field(None, description="The most output in the period before a stop")


@cache
def _one_rate() -> TypeAdapter[Fraction]:
    return TypeAdapter(Varying[Rate])


def _read_ramp(value: object, info: ValidationInfo) -> Fraction | Ramp:
    if isinstance(value, dict):
        return Ramp.model_validate(value, context=info.context)
    return _one_rate().validate_python(value, context=info.context)


_BY_PERIOD = {"type": ["number", "string", "array", "null"]}
_RAMP_KEYS = {key: _BY_PERIOD | {"description": field.description} for key, field in Ramp.model_fields.items()}
_RAMP_SCHEMA = {"anyOf": [_BY_PERIOD, {"type": "object", "properties": _RAMP_KEYS, "additionalProperties": False}]}
RateOrRamp = Annotated[Fraction | Ramp, PlainValidator(_read_ramp), WithJsonSchema(_RAMP_SCHEMA)]


class Commitment(Model):
    start_cost: Varying[Money] = Fraction(0)
    stop_cost: Varying[Money] = Fraction(0)
    min_up: Hours = Field(Fraction(0), description="Hours that it must run once started")
    min_down: Hours = Field(Fraction(0), description="Hours that it must rest once stopped")
    initially: Annotated[Literal["on", "off"], _AS_STATE] = "on"
    initial_hours: Hours | None = Field(None, description="Already spent in that state; by default, long enough")

    @property
    def hours_owed(self) -> Fraction:
        """How much longer it must stay in its initial state."""
        least = self.min_up if self.initially == "on" else self.min_down
        return Fraction(0) if self.initial_hours is None else max(least - self.initial_hours, Fraction(0))


# `commitment: true` takes every default.
MaybeCommitment = Annotated[Commitment | None, YES_OR_NO]


class Store(Plant):
    bus: Label | None = None
    power: Varying[Capacity | None] = Field(None, description="The most that it can take from the grid, or give to it")
    charge_power: Varying[Capacity | None] = Field(None, description="The most that it can take; `power` by default")
    discharge_power: Varying[Capacity | None] = Field(None, description="The most that it can give; `power` by default")
    energy: Varying[Energy] = Field(Fraction(0), description="The most that it holds. Required, unless it has build")
    min_energy: Varying[Energy] = Field(Fraction(0), description="The least that it may hold")
    start: Energy = Field(Fraction(0), description="Its min_energy by default")
    end: Energy | None = Field(None, description="The level at which it must finish; free by default")
    charge_efficiency: Efficiency = Fraction(1)
    discharge_efficiency: Efficiency = Fraction(1)
    cyclic: bool = Field(False, description="It ends at the level where it starts, which is a choice unless given")
    build: Annotated[StoreBuild | None, YES_OR_NO] = Field(None, description="{hours, max}: its power is a choice")
    capacity_cost: Annotated[Price, NOT_NEGATIVE] = Field(Fraction(0), description="Per MW of power per hour")
    investment: Investment | None = Field(None, description="What a unit of its power costs to build")
    fixed_cost: YearlyCost = Field(Fraction(0), description="Per MW of power per year")
    label: ProseName = None

    @model_validator(mode="before")
    @classmethod
    def _fill_in_levels(cls, data: Any) -> Any:
        """It starts at its least, or if it is cyclic, at whichever of its two ends is given."""
        if not isinstance(data, dict):
            return data
        start, end, least = (data.get(key) for key in ("start", "end", "min_energy"))
        if str(data.get("cyclic")).lower() in ("true", "yes", "on", "y", "t", "1") and (start, end) != (None, None):
            return data | {"start": end if start is None else start, "end": start if end is None else end}
        if start is not None or not least:
            return data
        return data | {"start": least[0] if isinstance(least, list) else least}

    @property
    def chooses_start(self) -> bool:
        """Whether it starts at whatever level it ends at."""
        return self.cyclic and self.end is None

    @property
    def rating(self) -> Fraction:
        return max(self.most_charge, self.most_discharge)

    @property
    def most_charge(self) -> Fraction:
        return (self.power if self.charge_power is None else self.charge_power) or Fraction(0)

    @property
    def most_discharge(self) -> Fraction:
        return (self.power if self.discharge_power is None else self.discharge_power) or Fraction(0)

    @model_validator(mode="after")
    def _check_planning(self) -> Self:
        self._check_one_cost()
        if self.cyclic and self.end not in (None, self.start):
            raise ValueError("it is cyclic, so it ends where it starts; remove end, or cyclic")
        if not self.build:
            return self
        for key in ("power", "charge_power", "discharge_power", "energy"):
            if key in self.model_fields_set:
                raise ValueError(f"build makes its size a choice; remove {key}, and limit it with build.max if need be")
        if self.min_energy or self.start or self.end:
            raise ValueError("it may not be built, so it cannot be given a level; remove start, end and min_energy")
        return self

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if self.build:
            return self
        if "energy" not in self.model_fields_set:
            raise ValueError("it needs an energy, the most that it holds; add one, or build: {hours: 4}")
        if self.power is None and None in (self.charge_power, self.discharge_power):
            raise ValueError("it needs a power, or else both charge_power and discharge_power; add what is missing")
        for key in ("min_energy", "start", "end"):
            if (getattr(self, key) or 0) > self.energy:
                raise ValueError(f"{key} is above its energy, the most that it holds; lower it")
        scope = scope_of(info)
        if not scope.period and self.start < self.min_energy:
            raise ValueError("start is below its min_energy, the least that it may hold; raise it")
        if scope.period >= len(scope.periods) - 1 and self.end is not None and self.end < self.min_energy:
            raise ValueError("end is below its min_energy, the least that it may hold; raise it")
        return self
