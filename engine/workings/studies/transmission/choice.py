"""The investor's best capacity over all the pieces, and the cost at which a coalition stops building in full."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.maths.polynomial import Polynomial, real_roots
from workings.studies.transmission.pieces import CAPACITY, F, Piece, at


class Candidate(NamedTuple):
    piece: Piece
    capacity: Fraction

    @property
    def benefit(self) -> Fraction:
        return at(self.piece.benefit, self.capacity)

    @property
    def is_inside(self) -> bool:
        return self.piece.low < self.capacity < self.piece.high


def net(piece: Piece, cost: Fraction) -> Polynomial:
    """The investor's objective: its benefit less the cost of the line."""
    return piece.benefit - CAPACITY.scaled(cost)


def _ends_and_roots(piece: Piece, polynomial: Polynomial) -> Iterator[Candidate]:
    inside = [root for root in sorted(real_roots(polynomial.coefficients())) if piece.low < root < piece.high]
    return (Candidate(piece, capacity) for capacity in dict.fromkeys([piece.low, *inside, piece.high]))


def candidates(pieces: Sequence[Piece], cost: Fraction) -> list[Candidate]:
    """The capacities that could be best: the ends of each piece, and where the slope of the objective is zero."""
    found = (each for piece in pieces for each in _ends_and_roots(piece, net(piece, cost).derivative(F.name)))
    unique: dict[tuple[Fraction, Fraction], Candidate] = {}
    for each in found:
        unique.setdefault((each.capacity, each.benefit), each)
    return list(unique.values())


def best(pieces: Sequence[Piece], cost: Fraction) -> Candidate:
    """The capacity with the highest objective, and the smallest if several tie."""
    return max(candidates(pieces, cost), key=lambda each: each.benefit - cost * each.capacity)


def largest_tie(pieces: Sequence[Piece], cost: Fraction) -> Candidate | None:
    """The largest capacity that does as well as the best, if there is another."""
    chosen = best(pieces, cost)
    ties = (
        each
        for each in candidates(pieces, cost)
        if each.capacity > chosen.capacity and each.benefit - chosen.benefit == cost * (each.capacity - chosen.capacity)
    )
    return max(ties, key=lambda each: each.capacity, default=None)


def threshold(pieces: Sequence[Piece]) -> tuple[Candidate, Fraction]:
    """The rival that first matches the full capacity as the hourly cost rises (the largest, of several), and that cost."""
    full = Candidate(pieces[-1], pieces[-1].high)
    rivals = []
    for piece in pieces:
        # A chord to the full capacity is flattest at the end of a piece, or where it is a tangent.
        slope = piece.marginal
        tangent = (
            piece.benefit + slope * (Polynomial.constant(full.capacity) - CAPACITY) - Polynomial.constant(full.benefit)
        )
        for each in _ends_and_roots(piece, tangent):
            if each.capacity < full.capacity:
                rivals.append((each, (full.benefit - each.benefit) / (full.capacity - each.capacity)))
            elif piece is pieces[-1] and piece.low < piece.high:
                rivals.append((each, at(slope, full.capacity)))
    return min(rivals, key=lambda rival: (rival[1], -rival[0].capacity))
