"""The capacity outage probability table, by convolution: outages of the same size share a row, so n units need not 2^n."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from workings.errors import Disagreement
from workings.maths.expr import Value, magnitude
from workings.maths.rounding import exact_places, in_full
from workings.system.load_duration import ONE, ZERO
from workings.system.system import Period

_MOST_EXACT_LEVELS = 200  # past which probabilities are floats
_MOST_LEVELS = 500_000  # past which the units' sizes are rounded
_LARGEST_INTEGER = 2**62
_TOLERANCE = 1e-9


class Group(NamedTuple):
    """Identical units."""

    names: tuple[str, ...]
    size: Fraction
    rate: Fraction


class Fleet(NamedTuple):
    groups: tuple[Group, ...]  # of the units that may fail, the most numerous first
    installed: Fraction  # with those that never do


def fleet_of(period: Period) -> Fleet:
    alike, installed = defaultdict(list), ZERO
    for name, unit in period.scenario.generators.items():
        if size := unit.limit:
            installed += size
            if unit.outage_rate:
                alike[size, unit.outage_rate].append(name)
    groups = (Group(tuple(names), *kind) for kind, names in alike.items())
    return Fleet(tuple(sorted(groups, key=lambda group: -len(group.names))), installed)


@dataclass(frozen=True, eq=False)
class OutageTable:
    groups: tuple[Group, ...]
    step: Fraction  # of which every outage is a multiple
    multiples: Sequence[int]  # in rising order
    chances: Sequence[Value]
    is_rounded: bool = False  # whether the units' sizes were rounded to the step

    def __len__(self) -> int:
        return len(self.multiples)

    def outage(self, row: int) -> Fraction:
        return self.multiples[row] * self.step

    def first_above(self, margin: Fraction) -> int:
        """The first row with more than this out; one past the last if there is none."""
        return bisect_right(self.multiples, margin // self.step)

    def or_more(self, row: int) -> Value:
        return self._tails[0][row] if row else ONE

    def first_rarer_than(self, chance: float) -> int:
        """The first row whose cumulative probability is below this; one past the last if there is none."""
        return bisect_left(self._tails[0], True, key=lambda tail: tail < chance)

    @cached_property
    def names(self) -> list[str]:
        """Each outage as it is written in a result's key."""
        places = exact_places(self.step)
        if places is None:
            return [in_full(multiple * self.step) for multiple in self.multiples]
        scale = int(self.step * 10**places)
        return [f"{Decimal(multiple * scale).scaleb(-places).normalize():f}" for multiple in self.multiples]

    @cached_property
    def _tails(self) -> list[list[Value]]:
        """From each row to the last, the sums of p, p m and p m², where m is the multiple."""
        rows = list(zip(self.chances, self.multiples, strict=True))[::-1]
        return [[*reversed(list(accumulate(p * m**power for p, m in rows))), ZERO] for power in range(3)]

    def chance_above(self, margin: Fraction) -> Value:
        return self.or_more(self.first_above(margin))

    def mean_excess(self, margin: Fraction) -> Value:
        """The expectation of the outage beyond the margin. It is the integral of `chance_above`."""
        chance, first, _ = (tail[self.first_above(margin)] for tail in self._tails)
        return first * self.step - margin * chance

    def excess_integral(self, margin: Fraction) -> Value:
        """The integral of `mean_excess`, which is half the mean square of the excess."""
        chance, first, second = (tail[self.first_above(margin)] for tail in self._tails)
        return (second * self.step**2 - 2 * margin * first * self.step + margin**2 * chance) / 2


def outage_table(groups: tuple[Group, ...]) -> OutageTable:
    """Exact for a few levels; in floating point for many; and with rounded sizes only for more than memory allows."""
    units = [(group.size, group.rate) for group in groups for _ in group.names]
    scale = math.lcm(*(size.denominator for size, _ in units))
    step = Fraction(math.gcd(*(int(size * scale) for size, _ in units)) or 1, scale)
    whole = [(int(size / step), rate) for size, rate in units]
    rows, is_rounded = _in_fractions(whole) or _in_floats(whole), False
    if rows is None:
        step = Fraction(10) ** math.ceil(math.log10(2 * sum(size for size, _ in units) / _MOST_LEVELS))
        whole = [(round(size / step), rate) for size, rate in units]
        rows, is_rounded = _in_floats(whole), True
    assert rows is not None
    table = OutageTable(groups, step, *rows, is_rounded)
    mean = step * sum(size * rate for size, rate in whole)
    if magnitude(table.mean_excess(ZERO) - mean) > _TOLERANCE * (1 + mean):
        raise Disagreement("the outage table does not have the units' mean outage; please report this case as a fault")
    return table


Rows = tuple[Sequence[int], Sequence[Value]]


def _in_fractions(units: Sequence[tuple[int, Fraction]]) -> Rows | None:
    chances = {0: ONE}
    for size, rate in units:
        added: dict[int, Fraction] = defaultdict(Fraction)
        for out, chance in chances.items():
            added[out] += chance * (1 - rate)
            added[out + size] += chance * rate
        chances = {out: added[out] for out in sorted(added) if added[out]}
        if len(chances) > _MOST_EXACT_LEVELS:
            return None
    return list(chances), list(chances.values())


def _in_floats(units: Sequence[tuple[int, Fraction]]) -> Rows | None:
    import numpy as np

    if sum(size for size, _ in units) > _LARGEST_INTEGER:
        return None
    levels, chances = np.zeros(1, dtype=np.int64), np.ones(1)
    for size, rate in sorted(units):
        levels = np.concatenate([levels, levels + size])
        chances = np.concatenate([chances * float(1 - rate), chances * float(rate)])
        order = np.argsort(levels, kind="stable")  # which merges two sorted runs in one pass
        starts = np.flatnonzero(np.diff(levels[order], prepend=-1))
        levels, chances = levels[order][starts], np.add.reduceat(chances[order], starts)
        levels, chances = levels[chances > 0], chances[chances > 0]
        if len(levels) > _MOST_LEVELS:
            return None
    return levels.tolist(), chances.tolist()
