"""Rounding for print. Nothing else in Workings rounds."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from workings.maths.expr import Value

NARROW_SPACE = "\u202f"  # at which no line breaks
_THOUSANDS = re.compile(r"(?<=\d)(?=(?:\d{3})+$)")
_MOST_EXACT_PLACES = 12
_SIGNIFICANT_DIGITS = 3
_NOISE = 1e-12  # a smaller value is printed as nought


def _in_last_places(value: Value, places: int) -> int:
    """The value as a whole number of units of its last decimal place, with a half rounded away from zero."""
    top, bottom = value.as_integer_ratio()
    top, bottom = (top * 10**places, bottom) if places >= 0 else (top, bottom * 10**-places)
    size: int = (2 * abs(top) + bottom) // (2 * bottom)
    return -size if top < 0 else size


def round_half_away(value: Value, places: int) -> Fraction:
    return Fraction(_in_last_places(value, places) * 10 ** max(-places, 0), 10 ** max(places, 0))


def exact_places(value: Value) -> int | None:
    """How many decimals write the value in full, if a few do. A float's last bits do not count."""
    bottom = Decimal(f"{value:.12g}").as_integer_ratio()[1] if isinstance(value, float) else value.denominator
    return _places_of(bottom)


@lru_cache(maxsize=1024)
def _places_of(bottom: int) -> int | None:
    if 10**_MOST_EXACT_PLACES % bottom:
        return None
    return next(n for n in range(_MOST_EXACT_PLACES + 1) if 10**n % bottom == 0)


def places_for(value: Value, usual: int) -> int:
    """The decimals to print: all of a short exact value, else the usual number, or enough for a small value's first digits."""
    wanted, (top, bottom) = usual, value.as_integer_ratio()
    if abs(top) < bottom and (size := abs(top) / bottom) > _NOISE:
        wanted = max(usual, max(_SIGNIFICANT_DIGITS, usual) - 1 - math.floor(math.log10(size)))
    exact = exact_places(value)
    return exact if exact is not None and exact <= max(wanted, usual + 1) else wanted


def fixed(value: Value, places: int) -> str:
    """The value to so many decimals, with an ASCII minus and never a negative zero."""
    units = _in_last_places(value, places)
    digits = str(abs(units)).rjust(places + 1, "0")
    return ("-" if units < 0 else "") + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def separated(digits: str, decimal_comma: bool) -> str:
    """1268.33 as 1,268.33, or with the decimal comma as 1 268,33."""
    whole, point, decimals = digits.partition(".")
    if decimal_comma:
        return _THOUSANDS.sub(NARROW_SPACE, whole) + ("," if point else "") + decimals
    return _THOUSANDS.sub(",", whole) + point + decimals


def trimmed(value: Value, places: int) -> str:
    """To at most so many decimals."""
    text = fixed(value, places)
    return text.rstrip("0").rstrip(".") if places else text


def brief(value: Value, usual: int = 2) -> str:
    """A number for a message or a label."""
    return fixed(value, places_for(value, usual))


def in_full(value: Value) -> str:
    """A given number, as its author would write it."""
    places = exact_places(value)
    return fixed(value, places_for(value, 4) if places is None else places)


def round_levels(reach: Fraction, most: int) -> list[Fraction]:
    """At most so many values from 0 up to `reach`, in steps of 1, 2 or 5 times a power of ten, as on an axis."""
    steps = (digit * Fraction(10) ** power for power in range(-12, 20) for digit in (1, 2, 5))
    step = next(step for step in steps if step * most > reach)
    return [n * step for n in range(int(reach / step) + 1)]
