"""The stretches of a line's capacity F over which the price gap, the rent and the benefit are each one polynomial."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from workings.maths.expr import Expr, Value, symbol
from workings.maths.polynomial import Polynomial
from workings.studies.market.outcome import MarketOutcome

F = symbol("F")
CAPACITY = Polynomial.of(F)

Sample = tuple[Fraction, MarketOutcome]  # a capacity, and the market with it


@dataclass(frozen=True)
class Piece:
    """Per hour, as polynomials in the capacity F. At an end where prices jump, they hold the limit from inside."""

    low: Fraction
    high: Fraction
    gap: Polynomial  # in the direction of the flow
    rent: Polynomial
    benefit: Polynomial  # the investor's objective, before the cost of the line
    samples: Sequence[Sample] = field(default=(), compare=False)

    @property
    def marginal(self) -> Polynomial:
        """What one more unit of capacity adds to the benefit."""
        return self.benefit.derivative(F.name)

    @property
    def market(self) -> MarketOutcome:
        """The market at a capacity inside the piece."""
        return self.samples[0][1]

    def line_through(self, read: Callable[[MarketOutcome], Value]) -> Polynomial:
        """A quantity of the market as a straight line in F."""
        return interpolate([(capacity, Fraction(read(outcome))) for capacity, outcome in self.samples[:2]])


def at(polynomial: Polynomial, capacity: Fraction) -> Fraction:
    return polynomial.at({F.name: capacity})


def interpolate(points: Sequence[tuple[Fraction, Fraction]]) -> Polynomial:
    """The polynomial in F through these points, by Lagrange interpolation."""
    result = Polynomial({})
    for x, y in points:
        term = Polynomial.constant(y)
        for other, _ in points:
            if other != x:
                term = term * (CAPACITY - Polynomial.constant(other)).scaled(1 / (x - other))
        result += term
    return result


def in_capacity(polynomial: Polynomial) -> Expr:
    """The polynomial as a formula in F."""
    return polynomial.tree({F.name: F})
