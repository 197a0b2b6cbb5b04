"""A road from the merit-order schedule to the stochastic one: swaps of one generator for another, each while it pays.

Each scenario's cost is convex and piecewise linear along a swap. A swap ends at the first bend, which is found by
crossing tangents.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from workings.maths.expr import Value
from workings.optimum.exact import ExactFace
from workings.optimum.formulation import formulate
from workings.optimum.keys import block_key
from workings.optimum.programme import ZERO, Infeasible, Key
from workings.studies.uncertainty.balancing.clearing import Cleared, trial_balance
from workings.studies.uncertainty.balancing.programmes import Schedule
from workings.studies.uncertainty.balancing.real_time import RealTime
from workings.system.blocks import Block, Role

MOST_WEIGHED = 10  # scenarios, whose terms are written out in a sum
_MOST_SWAPS = 6
_MOST_PAIRS = 9
_NUDGE = Fraction(1, 10**12)  # too small to reach a bend

Balanced = Mapping[str, RealTime]


@dataclass(frozen=True)
class Swap:
    """Schedules less of `source` and as much more of `sink`."""

    source: Block
    sink: Block
    size: Value
    start: Schedule
    before: Balanced
    after: Balanced

    def saving(self, scenario: str) -> Value:
        """In real time, for each MW."""
        return (self.before[scenario].cost - self.after[scenario].cost) / self.size


@dataclass(frozen=True)
class Road:
    cleared: Cleared

    def key(self, block: Block) -> Key:
        return block_key(block, self.cleared.stages.forecast)

    def swaps(self) -> list[Swap]:
        """Steepest first. Empty if the schedules are the same, or if no few swaps lead from one to the other."""
        cleared, target = self.cleared, self.cleared.schedule
        if (
            not cleared.sequential
            or not cleared.day_ahead.dispatch.optimum.is_exact
            or len(cleared.stages.possible) > MOST_WEIGHED
        ):
            return []
        schedule, found = cleared.sequential.schedule, list[Swap]()
        moved = [b for b in cleared.day_ahead.system.periods[0].blocks if schedule[self.key(b)] != target[self.key(b)]]
        if any(block.slope or block.role is not Role.GENERATOR for block in moved):
            return []
        while schedule != target:
            gaps = {block: target[self.key(block)] - schedule[self.key(block)] for block in moved}
            pairs = list(product((b for b in moved if gaps[b] < 0), (b for b in moved if gaps[b] > 0)))
            tried = [swap for pair in pairs[:_MOST_PAIRS] if (swap := self.tried(schedule, *pair, _NUDGE))]
            best = max(tried, key=self.gain, default=None)
            if best is None or self.gain(best) <= 0 or len(found) == _MOST_SWAPS:
                return []
            whole = self._to_first_bend(best, min(-gaps[best.source], gaps[best.sink]))
            if whole is None:
                return []
            found.append(whole)
            schedule = self.moved(schedule, best.source, best.sink, whole.size)
            if not self._is_schedulable(schedule):
                return []
        return found

    def beyond(self, last: Swap) -> Swap | None:
        """A little more of the last swap. None if that is impossible."""
        further = self.moved(self.cleared.schedule, last.source, last.sink, _NUDGE)
        return (
            self.tried(self.cleared.schedule, last.source, last.sink, _NUDGE) if self._is_schedulable(further) else None
        )

    def moved(self, schedule: Schedule, source: Block, sink: Block, size: Value) -> Schedule:
        less, more = self.key(source), self.key(sink)
        return {**schedule, less: schedule[less] - size, more: schedule[more] + size}

    def tried(self, schedule: Schedule, source: Block, sink: Block, size: Value) -> Swap | None:
        before, after = self._balanced(schedule), self._balanced(self.moved(schedule, source, sink, size))
        return Swap(source, sink, size, schedule, before, after) if before and after else None

    def gain(self, swap: Swap) -> Value:
        """In expected cost, for each MW."""
        chances = self.cleared.stages.chances
        saved = sum((chances[name].value * swap.saving(name) for name in swap.before), ZERO)
        return saved - (swap.sink.intercept - swap.source.intercept)

    def _balanced(self, schedule: Schedule) -> Balanced | None:
        stages = self.cleared.stages
        found = {name: real for name in stages.possible if (real := trial_balance(stages, name, schedule))}
        return found if len(found) == len(stages.possible) else None

    def _to_first_bend(self, first: Swap, size: Value) -> Swap | None:
        """None if some scenario cannot be balanced on the way."""
        source, sink, slope = first.source, first.sink, self.gain(first)
        while True:
            whole = self.tried(first.start, source, sink, size)
            if whole and self.gain(whole) == slope:
                return whole
            end = whole and self.tried(self.moved(first.start, source, sink, size - _NUDGE), source, sink, _NUDGE)
            if not whole or not end:
                return None
            size = size * (self.gain(whole) - self.gain(end)) / (slope - self.gain(end))

    def _is_schedulable(self, schedule: Schedule) -> bool:
        """Whether it keeps to the day-ahead limits of the generators and lines."""
        programme = formulate(self.cleared.day_ahead.system)
        for key, amount in schedule.items():
            variable = programme.variables[key]
            if amount < (variable.low or 0) or (variable.high is not None and amount > variable.high):
                return False
            programme.variables[key] = variable._replace(low=Fraction(amount), high=Fraction(amount))
        with suppress(Infeasible):
            ExactFace(programme, {})
            return True
        return False
