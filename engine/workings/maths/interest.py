"""The rate of interest at which equal yearly payments just repay a sum."""

import math
from fractions import Fraction

_HALVINGS = 200
_PLACES = 14


def _annuity_factor(rate: float, years: float) -> float:
    try:
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years
    except OverflowError:
        return 0.0


def rate_of_return(years: Fraction | float, payment: Fraction | float, outlay: Fraction | float) -> Fraction:
    """A spreadsheet's RATE, with the outlay negative. By bisection: the annuity factor rises from 0 at a rate of −1."""
    if payment <= 0 or outlay >= 0:
        raise ValueError("there is no rate of return")
    wanted = float(payment / -outlay)
    low, high = -1.0, wanted
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if not low < middle < high:
            break
        low, high = (middle, high) if _annuity_factor(middle, float(years)) < wanted else (low, middle)
    return round(Fraction(high), _PLACES)
