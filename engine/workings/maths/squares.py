"""A quadratic form as a sum of squares, by completing the square (the LDLᵀ factorisation), in exact fractions."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from workings.maths.linear import add_multiple

K = TypeVar("K", bound=Hashable)


class Square(NamedTuple, Generic[K]):
    """`factor` times the square of the sum of these terms."""

    factor: Fraction
    terms: dict[K, Fraction]


class NotConvex(ValueError):
    """The form is negative somewhere. Its argument is the variable at which that came to light."""


def as_squares(products: Iterable[tuple[Fraction, K, K]]) -> list[Square[K]]:
    """Squares with positive factors that add up to the sum of each `factor × x × y`. Raises NotConvex."""
    matrix: dict[K, dict[K, Fraction]] = {}
    for factor, one, other in products:
        add_multiple(matrix.setdefault(one, {}), factor / 2, {other: Fraction(1)})
        add_multiple(matrix.setdefault(other, {}), factor / 2, {one: Fraction(1)})
    squares = []
    for key, row in matrix.items():
        if not row:
            continue
        if row.get(key, 0) <= 0:
            raise NotConvex(key)
        square = Square(row[key], {other: entry / row[key] for other, entry in row.items()})
        squares.append(square)
        for other, weight in square.terms.items():
            add_multiple(matrix[other], -square.factor * weight, square.terms)
    return squares
