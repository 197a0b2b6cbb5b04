"""Turns the cost of building a line or a plant into a cost per hour."""

from fractions import Fraction
from typing import NamedTuple

from workings.case.schema.investment import HOURS_IN_A_YEAR as HOURS_IN_A_YEAR
from workings.case.schema.investment import Investment
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, lift, symbol
from workings.maths.units import RATIO, Unit, Units


class Annuity(NamedTuple):
    """The yearly cost of a unit of capacity is `figure × yearly`."""

    figure: Number
    yearly: Expr
    reason: str
    terms: Text
    factor: Symbol | None = None  # `yearly` as a result of its own, where that takes working out

    @property
    def multiplier(self) -> Expr:
        """`yearly`, for a working that has shown the `factor`."""
        return self.yearly if self.factor is None else self.factor

    @property
    def hourly(self) -> Expr:
        return self.figure * self.multiplier / HOURS_IN_A_YEAR


def annuity(investment: Investment, units: Units) -> Annuity:
    """The yearly cost of capacity, from whichever of its four forms the investment gives."""

    def figure(amount: Fraction | None, per: str) -> Number:
        return Number(amount or Fraction(0), Unit("other", f"{units.currency}/{units.power_unit}{per}"))

    spread = "spread over the hours of a year."
    if investment.length is not None:
        cost, length = figure(investment.per_km_year, "/km/year"), Number(investment.length, Unit("other", "km"))
        return Annuity(
            cost,
            length,
            f"The cost of a unit of capacity is its yearly cost per km times the length, {spread}",
            say("{cost} over {length}", cost=cost, length=length),
        )
    if investment.per_year is not None:
        cost = figure(investment.per_year, "/year")
        terms = say("{cost} a year", cost=figure(investment.per_year, ""))
        return Annuity(cost, lift(1), f"The yearly cost of a unit of capacity is {spread}", terms)
    cost = figure(investment.capital, "")
    if investment.annuity_factor is not None:
        reason = f"The yearly charge on a unit of capacity is its capital cost times the annuity factor, {spread}"
        return Annuity(
            cost,
            lift(investment.annuity_factor),
            reason,
            say("{cost}, with an annuity factor of {factor}", cost=cost, factor=investment.annuity_factor),
        )
    rate, years = lift(investment.rate or 0), lift(investment.years or 1)
    life = say("{years} year" if years.value == 1 else "{years} years", years=years)
    terms = say("{cost}, repaid over {life} at {rate}% a year", cost=cost, life=life, rate=100 * rate.value)
    if not rate.value:
        reason = f"With no interest, the capital cost is repaid in equal yearly shares, and each is {spread}"
        return Annuity(cost, 1 / years, reason, terms)
    factor = rate / (1 - (1 + rate) ** -years)
    reason = f"The annuity factor turns the capital cost into the equal yearly payments that repay it with interest, and each is {spread}"
    return Annuity(cost, factor, reason, terms, symbol("Annuity factor", unit=RATIO).equal_to(factor))
