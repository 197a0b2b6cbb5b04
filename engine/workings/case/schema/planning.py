"""What a generator and a store share for planning: whether capacity is a choice, and what a unit of it costs."""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from workings.case.schema.fields import NOT_NEGATIVE, POSITIVE, SCALAR_SCHEMA, Capacity, Model, Plain, number_in
from workings.case.schema.investment import HOURS_IN_A_YEAR, Investment


def _yes_or_no(value: object) -> object:
    return {"true": {}, "false": None}.get(str(value).lower(), value) if isinstance(value, str | bool) else value


def _share(value: Fraction) -> Fraction:
    if not 0 <= value <= 1:
        raise ValueError("availability is a share of capacity, from 0 to 1, as in 0.6 or 60%")
    return value


def _chance(value: Fraction) -> Fraction:
    if not 0 <= value <= 1:
        raise ValueError("an outage rate is a probability, from 0 to 1, as in 0.05 or 5%")
    return value


# `true` takes every default, and `false` leaves the key out.
YES_OR_NO = BeforeValidator(_yes_or_no)
Availability = Annotated[Plain, AfterValidator(_share)]
OutageRate = Annotated[Plain, AfterValidator(_chance)]
YearlyCost = Annotated[Fraction, number_in("$/MW/year"), SCALAR_SCHEMA, NOT_NEGATIVE]


class Build(Model):
    max: Capacity | None = Field(None, description="The most that can be built; unlimited by default")


class StoreBuild(Build):
    hours: Annotated[Fraction, number_in("h"), SCALAR_SCHEMA, POSITIVE] = Field(
        description="The energy that it holds for each unit of power"
    )


class Plant(Model):
    """A generator or a store, as something whose capacity has a cost."""

    if TYPE_CHECKING:  # each declares these itself, since only a generator's capacity_cost may vary by period
        capacity_cost: Fraction
        investment: Investment | None
        fixed_cost: Fraction

    @property
    def hourly_capacity_cost(self) -> Fraction:
        """What a unit of capacity costs for an hour, with the yearly costs spread over the hours of a year."""
        if not self.investment and not self.fixed_cost:
            return self.capacity_cost
        yearly = self.fixed_cost + (self.investment.yearly if self.investment else 0)
        return self.capacity_cost + yearly / HOURS_IN_A_YEAR

    def _check_one_cost(self) -> None:
        if self.capacity_cost and self.investment:
            raise ValueError("capacity_cost and investment both give the cost of its capacity; keep one")
