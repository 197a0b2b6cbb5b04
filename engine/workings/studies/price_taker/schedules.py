"""A unit's most profitable schedules of on and off, by dynamic programming. It is the second route to the solver's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.case.schema.operations import Commitment
from workings.system.blocks import ZERO


class Stage(NamedTuple):
    """One period of one unit."""

    hours: Fraction
    profit: Fraction  # over the whole period, if it is on
    rules: Commitment

    def switching_cost(self, is_on: bool) -> Fraction:
        return self.rules.start_cost if is_on else self.rules.stop_cost


class Schedule(NamedTuple):
    profit: Fraction
    states: tuple[bool, ...]


class _State(NamedTuple):
    is_on: bool
    wait: Fraction  # the hours until it may switch


@dataclass(frozen=True)
class Planner:
    stages: Sequence[Stage]

    @property
    def rules(self) -> Commitment:
        return self.stages[0].rules

    @property
    def _initial(self) -> _State:
        return _State(self.rules.initially == "on", self.rules.hours_owed)

    def _after(self, state: _State, stage: Stage, is_on: bool) -> _State:
        wait = state.wait if is_on == state.is_on else self.rules.min_up if is_on else self.rules.min_down
        return _State(is_on, max(ZERO, wait - stage.hours))

    def switches(self, states: Sequence[bool]) -> list[Fraction]:
        """The cost of each start and stop."""
        steps = zip(self.stages, (self._initial.is_on, *states), states, strict=False)
        return [stage.switching_cost(is_on) for stage, was_on, is_on in steps if is_on != was_on]

    def schedule(self, states: Sequence[bool]) -> Schedule:
        earned = sum((stage.profit for stage, is_on in zip(self.stages, states, strict=True) if is_on), ZERO)
        return Schedule(earned - sum(self.switches(states)), tuple(states))

    def cut_short(self, states: Sequence[bool]) -> bool | None:
        """The first state, on or off, that it would leave before its minimum time is up. None if there is none."""
        state = self._initial
        for stage, is_on in zip(self.stages, states, strict=True):
            if is_on != state.is_on and state.wait:
                return state.is_on
            state = self._after(state, stage, is_on)
        return None

    def allowed(self, count: int) -> list[Schedule]:
        """The best that keep the minimum times."""
        return self._best(count, lambda _, state: not state.wait)

    def by_runs(self, count: int) -> list[Schedule]:
        """The best that start only as a profitable run opens and stop only as one ends, whatever the minimum times."""
        pays = [stage.profit > 0 for stage in self.stages]
        return self._best(count, lambda n, state: pays[n] != state.is_on and (not n or pays[n - 1] != pays[n]))

    def _best(self, count: int, may_switch: Callable[[int, _State], bool]) -> list[Schedule]:
        reached = {self._initial: [Schedule(ZERO, ())]}
        for n, stage in enumerate(self.stages):
            extended: dict[_State, list[Schedule]] = {}
            for state, schedules in reached.items():
                for is_on in (state.is_on, not state.is_on) if may_switch(n, state) else (state.is_on,):
                    gain = stage.profit * is_on - stage.switching_cost(is_on) * (is_on != state.is_on)
                    longer = (Schedule(each.profit + gain, (*each.states, is_on)) for each in schedules)
                    extended.setdefault(self._after(state, stage, is_on), []).extend(longer)
            reached = {state: sorted(own, reverse=True)[:count] for state, own in extended.items()}
        return sorted((each for own in reached.values() for each in own), reverse=True)[:count]
