"""Ratios of polynomials in one unknown, which is what a result is while the same limits bind."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

from workings.maths.polynomial import real_roots

Coefficients = tuple[Fraction, ...]  # from the constant upwards, with no nought at the end
Point = tuple[Fraction, Fraction]
ONE: Coefficients = (Fraction(1),)
_AGREEMENT = Fraction(1, 10**20)


def _trimmed(terms: Sequence[Fraction]) -> Coefficients:
    return _trimmed(terms[:-1]) if terms and not terms[-1] else tuple(terms)


def _sum(first: Coefficients, second: Coefficients) -> Coefficients:
    return _trimmed([a + b for a, b in zip_longest(first, second, fillvalue=Fraction(0))])


def _product(first: Coefficients, second: Coefficients) -> Coefficients:
    terms = [Fraction(0)] * (len(first) + len(second))
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            terms[i + j] += a * b
    return _trimmed(terms)


def _divided(top: Coefficients, bottom: Coefficients) -> tuple[Coefficients, Coefficients]:
    """The quotient and the remainder, by long division."""
    quotient: Coefficients = ()
    while len(top) >= len(bottom):
        term = (*[Fraction(0)] * (len(top) - len(bottom)), top[-1] / bottom[-1])
        quotient, top = _sum(quotient, term), _sum(top, _product(term, tuple(-each for each in bottom)))
    return quotient, top


def _at(terms: Coefficients, x: Fraction) -> Fraction:
    return sum((term * x**power for power, term in enumerate(terms)), Fraction(0))


@dataclass(frozen=True)
class Ratio:
    top: Coefficients
    bottom: Coefficients = ONE

    @staticmethod
    def of(top: Sequence[Fraction], bottom: Coefficients = ONE) -> "Ratio":
        """In its lowest terms, by Euclid's algorithm, with 1 as the leading coefficient below."""
        if not bottom:
            raise ZeroDivisionError
        common, rest = bottom, _trimmed(top)
        while rest:
            common, rest = rest, _divided(common, rest)[1]
        common = _product(common, (bottom[-1] / common[-1],))
        return Ratio(_divided(_trimmed(top), common)[0], _divided(bottom, common)[0])

    def __add__(self, other: "Ratio") -> "Ratio":
        top = _sum(_product(self.top, other.bottom), _product(other.top, self.bottom))
        return Ratio.of(top, _product(self.bottom, other.bottom))

    def __neg__(self) -> "Ratio":
        return Ratio(tuple(-term for term in self.top), self.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio.of(_product(self.top, other.top), _product(self.bottom, other.bottom))

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return Ratio.of(_product(self.top, other.bottom), _product(self.bottom, other.top))

    @property
    def is_polynomial(self) -> bool:
        return self.bottom == ONE

    def at(self, x: Fraction) -> Fraction:
        return _at(self.top, x) / _at(self.bottom, x)

    def passes_through(self, point: Point) -> bool:
        x, y = point
        return bool(_at(self.bottom, x)) and abs(self.at(x) - y) <= _AGREEMENT * (1 + abs(y))

    def roots(self) -> list[Fraction]:
        """Those of a straight or quadratic top."""
        return real_roots(self.top)

    def turning_points(self) -> list[Fraction]:
        return [-self.top[1] / (2 * self.top[2])] if self.is_polynomial and len(self.top) == 3 else []


def _constant(value: Fraction) -> Ratio:
    return Ratio.of([value])


def polynomial_through(points: Sequence[Point]) -> Ratio:
    """By Newton's divided differences."""
    (x0, y0), *rest = points
    if not rest:
        return _constant(y0)
    slopes = polynomial_through([(x, (y - y0) / (x - x0)) for x, y in rest])
    return _constant(y0) + Ratio.of([-x0, Fraction(1)]) * slopes


def _fraction_through(points: Sequence[Point]) -> Ratio:
    """By Thiele's continued fraction. Raises ZeroDivisionError if two of the points are level."""
    (x0, y0), *rest = points
    if not rest:
        return _constant(y0)
    inverses = _fraction_through([(x, (x - x0) / (y - y0)) for x, y in rest])
    return _constant(y0) + Ratio.of([-x0, Fraction(1)]) / inverses


def confirmed_fit(points: Sequence[Point]) -> Ratio | None:
    """The simplest curve through the first few points that also passes through the next."""
    for count in range(1, len(points)):
        for through in (polynomial_through, _fraction_through):
            try:
                curve = through(points[:count])
            except ZeroDivisionError:
                continue
            if curve.passes_through(points[count]):
                return curve
    return None


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`, by continued fractions."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest_between(-high, -low)
    whole = low.numerator // low.denominator
    if whole == low or whole + 1 <= high:
        return Fraction(whole if whole == low else whole + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
