"""The load-duration curve, and the areas under it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from workings.case.schema.investment import HOURS_IN_A_YEAR

ZERO, ONE = Fraction(0), Fraction(1)
YEARS = (HOURS_IN_A_YEAR, 8784)  # in hours
MOST_STRIPS = 8  # whose areas are added up by hand
Corner = tuple[Fraction, Fraction]  # share of time, load


def hours_in_year(covered: Fraction | None) -> Fraction:
    """For loads that cover these hours: the same if they make a year, leap or not, and otherwise 8760."""
    return covered if covered and covered in YEARS else Fraction(HOURS_IN_A_YEAR)


class Strip(NamedTuple):
    """A horizontal slice of the area under the curve. Its widths are shares of the time."""

    height: Fraction
    top_width: Fraction
    bottom_width: Fraction

    @property
    def area(self) -> Fraction:
        return self.height * (self.top_width + self.bottom_width) / 2


@dataclass(frozen=True)
class LoadDuration:
    corners: Sequence[Corner]
    hours: Fraction | None = None  # that it covers, if its times were given as hours

    def __hash__(self) -> int:
        return hash((len(self.corners), *self.corners[:1]))  # a year of corners is slow to hash

    @staticmethod
    def of_steps(steps: Sequence[tuple[Fraction, Fraction]]) -> "LoadDuration":
        """From the hours and the load of each period, in any order."""
        lasting: dict[Fraction, Fraction] = {}
        for hours, load in steps:
            lasting[load] = lasting.get(load, ZERO) + hours
        span, start, corners = sum(lasting.values(), ZERO), ZERO, list[Corner]()
        for load in sorted(lasting, reverse=True):
            end = start + lasting[load] / span
            corners += [(start, load), (end, load)]
            start = end
        return LoadDuration(tuple(corners), span)

    @property
    def is_a_year(self) -> bool:
        """Whether it is in hours, and they are those of a year."""
        return self.hours in YEARS

    @property
    def year(self) -> Fraction:
        """The hours in its year."""
        return hours_in_year(self.hours)

    @property
    def peak(self) -> Fraction:
        return self.load(ZERO)

    def time(self, share: Fraction) -> Fraction:
        """A share in the curve's own measure: hours, or else the share itself."""
        return share * (self.hours or 1)

    def piece(self, share: Fraction) -> tuple[Corner, Corner]:
        """The straight piece that starts at or runs through this share."""
        after = bisect_right(self.corners, share, key=itemgetter(0))
        return self.corners[after - 1], self.corners[after]

    def load(self, share: Fraction) -> Fraction:
        """The load that is exceeded for this share of the time. At a share of 1 it is zero, so the base band reaches the axis."""
        if share >= 1:
            return ZERO
        (start, high), (end, low) = self.piece(share)
        return high - (high - low) * (share - start) / (end - start)

    def is_level_at(self, share: Fraction) -> bool:
        (_, high), (_, low) = self.piece(share)
        return high == low

    def step_at(self, share: Fraction) -> Fraction:
        """How much of the load lasts for exactly this share of the time."""
        return max((load - self.load(share) for at, load in self.corners if at == share), default=ZERO)

    def strips(self, bottom: Fraction, top: Fraction) -> list[Strip]:
        """The area under the curve between two loads, from the top down."""
        strips = []
        for (start, high), (end, low) in pairwise([*self.corners, (ONE, ZERO)]):
            upper, lower = min(high, top), max(low, bottom)
            if upper > lower:
                first, second = (start + (end - start) * (high - load) / (high - low) for load in (upper, lower))
                strips.append(Strip(upper - lower, first, second))
        return strips
