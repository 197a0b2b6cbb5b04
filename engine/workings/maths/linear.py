"""Sparse Gaussian elimination in exact fractions."""

from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)


def add_multiple(target: dict[K, Fraction], factor: Fraction, source: Mapping[K, Fraction]) -> None:
    for key, coefficient in source.items():
        if value := target.get(key, 0) + factor * coefficient:
            target[key] = value
        else:
            target.pop(key, None)


class Echelon(Generic[K]):
    """Linear equations, kept solved: each pivot equals its constant plus its row of the other unknowns."""

    def __init__(self) -> None:
        self.rows: dict[K, dict[K, Fraction]] = {}
        self.constants: dict[K, Fraction] = {}
        self.consistent = True

    def add(
        self,
        terms: Mapping[K, Fraction],
        right: Fraction = Fraction(0),
        rank: Callable[[K], int] = lambda _: 0,
        negligible: Fraction = Fraction(0),
    ) -> bool:
        """Add an equation, pivoting on its unknown of lowest rank. Returns whether it said anything new."""
        row, constant = self.reduce(terms)
        row = {key: coefficient for key, coefficient in row.items() if abs(coefficient) > negligible}
        if not row:
            self.consistent &= constant == right
            return False
        self._solve_for(min(row, key=rank), row, right - constant)
        return True

    def reduce(self, terms: Mapping[K, Fraction]) -> tuple[dict[K, Fraction], Fraction]:
        """A linear form in terms of the unknowns that are not pivots, and its constant."""
        row = {key: c for key, c in terms.items() if c and key not in self.rows}
        constant = Fraction(0)
        for key, coefficient in terms.items():
            if coefficient and key in self.rows:
                add_multiple(row, coefficient, self.rows[key])
                constant += coefficient * self.constants[key]
        return row, constant

    def exchange(self, leaving: K, entering: K) -> None:
        """Make `entering` a pivot in place of `leaving`."""
        self._solve_for(entering, self.rows.pop(leaving) | {leaving: Fraction(-1)}, -self.constants.pop(leaving))

    def _solve_for(self, pivot: K, row: dict[K, Fraction], right: Fraction) -> None:
        divisor = row.pop(pivot)
        solved = {key: -coefficient / divisor for key, coefficient in row.items()}
        for other, other_row in self.rows.items():
            if factor := other_row.pop(pivot, None):
                add_multiple(other_row, factor, solved)
                self.constants[other] += factor * right / divisor
        self.rows[pivot], self.constants[pivot] = solved, right / divisor
