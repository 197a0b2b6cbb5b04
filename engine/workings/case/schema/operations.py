"""What ties one period to the next, or one product to another: reservoirs, stores, reserve and commitment."""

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
    Hourly,
    Label,
    Model,
    Plain,
    Price,
    Varying,
    number_in,
    scope_of,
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


class Reservoir(Model):
    energy: Varying[Energy | None] = Field(None, description="The most that it holds; unlimited by default")
    start: Energy = Field(Fraction(0), description="Full by default, or empty if it is unlimited")
    inflow: Varying[Annotated[Hourly, NOT_NEGATIVE]] = Field(Fraction(0), description="In each hour")
    water_value: Annotated[Price, NOT_NEGATIVE] = Field(Fraction(0), description="Of water left at the end")

    @model_validator(mode="before")
    @classmethod
    def _starts_full(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("start") is not None:
            return data
        size = data.get("energy")
        return data | {"start": size[0] if isinstance(size, list) and size else size}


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


def _yes_or_no(value: object) -> object:
    return {"true": {}, "false": None}.get(str(value).lower(), value) if isinstance(value, str | bool) else value


# `commitment: true` takes every default.
MaybeCommitment = Annotated[Commitment | None, BeforeValidator(_yes_or_no)]


class Store(Model):
    bus: Label | None = None
    power: Varying[Capacity | None] = Field(None, description="The most that it can take from the grid, or give to it")
    charge_power: Varying[Capacity | None] = Field(None, description="The most that it can take; `power` by default")
    discharge_power: Varying[Capacity | None] = Field(None, description="The most that it can give; `power` by default")
    energy: Varying[Energy]
    min_energy: Varying[Energy] = Field(Fraction(0), description="The least that it may hold")
    start: Energy = Field(Fraction(0), description="Its min_energy by default")
    end: Energy | None = Field(None, description="The level at which it must finish; free by default")
    charge_efficiency: Efficiency = Fraction(1)
    discharge_efficiency: Efficiency = Fraction(1)
    label: ProseName = None

    @model_validator(mode="before")
    @classmethod
    def _starts_at_its_least(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("start") is not None or not (least := data.get("min_energy")):
            return data
        return data | {"start": least[0] if isinstance(least, list) else least}

    @property
    def most_charge(self) -> Fraction:
        return (self.power if self.charge_power is None else self.charge_power) or Fraction(0)

    @property
    def most_discharge(self) -> Fraction:
        return (self.power if self.discharge_power is None else self.discharge_power) or Fraction(0)

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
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
