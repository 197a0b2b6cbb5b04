"""What it costs to build a line or a plant, per unit of its capacity."""

from fractions import Fraction
from typing import Annotated, Self

from pydantic import model_validator

from workings.case.schema.fields import NOT_NEGATIVE, POSITIVE, SCALAR_SCHEMA, Model, Plain, number_in

HOURS_IN_A_YEAR = 8760
_FORMS = (("per_km_year", "length"), ("per_year",), ("capital", "annuity_factor"), ("capital", "rate", "years"))


class Investment(Model):
    per_km_year: Annotated[Fraction, number_in("$/MW/km/year"), SCALAR_SCHEMA, NOT_NEGATIVE] | None = None
    length: Annotated[Fraction, number_in("km"), SCALAR_SCHEMA, POSITIVE] | None = None
    per_year: Annotated[Fraction, number_in("$/MW/year"), SCALAR_SCHEMA, NOT_NEGATIVE] | None = None
    capital: Annotated[Fraction, number_in("$/MW"), SCALAR_SCHEMA, NOT_NEGATIVE] | None = None
    annuity_factor: Annotated[Plain, POSITIVE] | None = None
    rate: Annotated[Plain, NOT_NEGATIVE] | None = None
    years: Annotated[Fraction, number_in("years"), SCALAR_SCHEMA, POSITIVE] | None = None

    @property
    def yearly(self) -> Fraction:
        """The cost of a unit of capacity for a year."""
        if self.capital is None:
            return (self.per_year or Fraction(0)) + (self.per_km_year or 0) * (self.length or 0)
        if self.years is None:
            return self.capital * (self.annuity_factor or 0)
        if not self.rate:
            return self.capital / self.years
        return self.capital * self.rate / (1 - Fraction((1 + self.rate) ** -self.years))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {name for name, value in self if value is not None} not in map(set, _FORMS):
            raise ValueError("give one of these sets of keys: " + "; ".join(", ".join(form) for form in _FORMS))
        if self.rate is not None and self.rate > 1:
            raise ValueError("the rate is a fraction of one; write 8% or 0.08")
        return self
