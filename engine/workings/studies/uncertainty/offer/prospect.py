"""Profit against the offer, in exact fractions. Every scenario's is concave and piecewise linear, and so is the objective."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

ZERO = Fraction(0)


class Side(IntEnum):
    """Of an offer at which the slope may change."""

    BELOW = -1
    ABOVE = 1


class Payoff(NamedTuple):
    """One scenario."""

    name: str
    probability: Fraction
    output: Fraction
    day_ahead: Fraction
    long: Fraction  # what a surplus gets
    short: Fraction  # what a shortage pays
    cost: Fraction

    @property
    def regrets(self) -> tuple[Fraction, Fraction]:
        """For each unit offered too little, and too much."""
        return self.day_ahead - self.long, self.short - self.day_ahead

    def is_short(self, offer: Fraction, side: Side = Side.BELOW) -> bool:
        return offer > self.output or (offer == self.output and side is Side.ABOVE)

    def slope(self, offer: Fraction, side: Side) -> Fraction:
        return self.day_ahead - (self.short if self.is_short(offer, side) else self.long)

    def profit(self, offer: Fraction) -> Fraction:
        price = self.short if self.is_short(offer) else self.long
        return self.day_ahead * offer + price * (self.output - offer) - self.cost


@dataclass(frozen=True)
class Prospect:
    """The choice in one period."""

    payoffs: tuple[Payoff, ...]
    capacity: Fraction
    tail: Fraction = Fraction(1)  # the probability of the worst outcomes, whose mean is CVaR
    weight: Fraction = ZERO

    @property
    def is_cautious(self) -> bool:
        return self.weight > 0 and self.tail < 1

    @cached_property
    def neutral(self) -> "Prospect":
        """The same for a seller that minds only the mean."""
        return replace(self, tail=Fraction(1), weight=ZERO)

    def worst(self, offer: Fraction, side: Side = Side.BELOW) -> list[tuple[Payoff, Fraction]]:
        """The scenarios of the tail just to one side of the offer, worst first, each with the probability that counts."""
        found, left = [], self.tail
        for each in sorted(self.payoffs, key=lambda each: (each.profit(offer), side * each.slope(offer, side))):
            if share := min(each.probability, left):
                found.append((each, share))
                left -= share
        return found

    def mean(self, offer: Fraction) -> Fraction:
        return sum((each.probability * each.profit(offer) for each in self.payoffs), ZERO)

    def cvar(self, offer: Fraction) -> Fraction:
        return sum((share * each.profit(offer) for each, share in self.worst(offer)), ZERO) / self.tail

    def objective(self, offer: Fraction) -> Fraction:
        mean = self.mean(offer)
        return mean + self.weight * (self.cvar(offer) - mean) if self.is_cautious else mean

    def slope(self, offer: Fraction, side: Side) -> Fraction:
        """Of the objective."""
        mean = sum((each.probability * each.slope(offer, side) for each in self.payoffs), ZERO)
        if not self.is_cautious:
            return mean
        tail = sum((share * each.slope(offer, side) for each, share in self.worst(offer, side)), ZERO) / self.tail
        return mean + self.weight * (tail - mean)

    def _tangents_meet(self, low: Fraction, high: Fraction) -> Fraction | None:
        """Where the pieces that lead inwards from two offers would meet. None if they are one piece."""
        first, last = self.slope(low, Side.ABOVE), self.slope(high, Side.BELOW)
        if first == last:
            return None
        return (self.objective(high) - self.objective(low) + first * low - last * high) / (first - last)

    @cached_property
    def best(self) -> Fraction:
        """The least of the best offers, by Kelley's cutting planes: each step finds a new piece, or else the peak."""
        low, high = ZERO, self.capacity
        if self.slope(low, Side.ABOVE) <= 0:
            return low
        while self.slope(high, Side.BELOW) <= 0:
            middle = self._tangents_meet(low, high)
            assert middle is not None
            low, high = (middle, high) if self.slope(middle, Side.ABOVE) > 0 else (low, middle)
        return high

    @cached_property
    def last_best(self) -> Fraction:
        """The greatest of the best offers."""
        is_level = self.best < self.capacity and not self.slope(self.best, Side.ABOVE)
        return self.corner_beside(self.best, Side.ABOVE) if is_level else self.best

    def corner_beside(self, offer: Fraction, side: Side) -> Fraction:
        """The nearest offer on that side at which the slope changes, or else the limit."""
        far = self.capacity if side is Side.ABOVE else ZERO
        while far != offer and (nearer := self._tangents_meet(min(offer, far), max(offer, far))) is not None:
            far = nearer
        return far

    def corners(self) -> Iterator[Fraction]:
        """From nothing to the capacity."""
        offer = ZERO
        while offer < self.capacity:
            yield offer
            offer = self.corner_beside(offer, Side.ABOVE)
        yield offer

    @cached_property
    def ends(self) -> list[Fraction]:
        """The limits and the outputs, between which every scenario's profit is straight."""
        return sorted({ZERO, self.capacity, *(each.output for each in self.payoffs)})

    @cached_property
    def by_output(self) -> dict[Fraction, list[Payoff]]:
        """The scenarios that can happen, from the lowest output up."""
        groups: dict[Fraction, list[Payoff]] = {}
        for each in sorted(self.payoffs, key=lambda each: each.output):
            if each.probability:
                groups.setdefault(each.output, []).append(each)
        return groups

    @cached_property
    def common_regrets(self) -> tuple[Fraction, Fraction] | None:
        """The mean regrets, if they are the same whatever the output."""
        means = {_mean_regrets(group) for group in self.by_output.values()}
        return means.pop() if len(means) == 1 else None

    @property
    def fractile(self) -> Fraction | None:
        """The critical fractile, where its rule holds."""
        under, over = self.common_regrets or (ZERO, ZERO)
        return under / (under + over) if under > 0 and over >= 0 else None

    def informed_offer(self, payoff: Payoff) -> Fraction:
        """A best offer for a seller that knows its scenario."""
        under, over = payoff.regrets
        if under < 0:
            return ZERO
        return self.capacity if over < 0 else payoff.output


def _mean_regrets(group: list[Payoff]) -> tuple[Fraction, Fraction]:
    whole = sum((each.probability for each in group), ZERO)
    under, over = (sum((each.probability * each.regrets[n] for each in group), ZERO) / whole for n in range(2))
    return under, over
