"""Unit commitment by complete enumeration: every schedule of on and off, dispatched, costed and ranked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from math import prod
from typing import NamedTuple
from weakref import WeakKeyDictionary

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.commitment import within
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.programme import ZERO, Programme
from workings.studies.market.view import View
from workings.system.ramping import periods_owed
from workings.system.system import Period, System

_MOST_TRIALS = 64
_MOST_TRIALS_ON_REQUEST = 256
_MOST_SCHEDULES = 20_000
Off = frozenset[str]  # the units that are off in one period
Schedule = tuple[Off, ...]


class Trial(NamedTuple):
    """One combination in one period. `view` is None if it cannot meet the load."""

    period: Period
    off: Off
    view: View | None


class BrokenRule(NamedTuple):
    unit: str
    is_up_time: bool


@dataclass(frozen=True)
class Candidate:
    """A schedule that can meet the load, with the dispatch of each period."""

    schedule: Schedule
    views: Sequence[View]
    running: Value
    switching: Fraction

    @property
    def cost(self) -> Value:
        return self.running + self.switching

    def runs(self, name: str) -> bool:
        return any(name not in off for off in self.schedule)

    def rests(self, name: str) -> bool:
        return any(name in off for off in self.schedule)


@dataclass(frozen=True)
class Enumeration:
    system: System  # with nothing decided
    trials: Sequence[Trial]  # empty if the periods cannot be dispatched one at a time
    ranked: Sequence[Candidate]  # the cheapest first, whether or not the minimum times allow it
    chosen: Candidate

    def broken_rule(self, candidate: Candidate) -> BrokenRule | None:
        system = held(self.system, candidate.schedule)
        for name, rules in system.committed.items():
            if any(system.switch(name, period) for period in periods_owed(system, name)):
                return BrokenRule(name, rules.initially == "on")
            for period in system.periods:
                way, hours = (1, rules.min_up) if name in period.off else (-1, rules.min_down)
                if any(system.switch(name, each) == way for each in within(system, period, hours)):
                    return BrokenRule(name, way > 0)
        return None

    def allowed(self, test: Callable[[Candidate], bool] = lambda _: True) -> Iterator[Candidate]:
        return (each for each in self.ranked if test(each) and not self.broken_rule(each))

    def is_switched(self, name: str, candidate: Candidate) -> bool:
        """Whether this unit ever leaves its initial state."""
        return candidate.runs(name) if self.system.committed[name].initially == "off" else candidate.rests(name)

    def alternative(self, name: str) -> Candidate | None:
        """The cheapest allowed schedule that takes the other view of whether to switch this unit at all."""
        is_switched = self.is_switched(name, self.chosen)
        return next(self.allowed(lambda each: self.is_switched(name, each) != is_switched), None)


# The working and the conclusion both need it, and it takes a solve for each trial.
_ENUMERATIONS: WeakKeyDictionary[Programme, Enumeration | None] = WeakKeyDictionary()


def short_enumeration(best: Dispatch) -> Enumeration | None:
    """None if there are more trials than a student would make unasked."""
    if best.optimum.programme not in _ENUMERATIONS:
        is_short = best.undecided.is_hand_sized and _trial_count(best.undecided) <= _MOST_TRIALS
        _ENUMERATIONS[best.optimum.programme] = enumerate_schedules(best) if is_short else None
    return _ENUMERATIONS[best.optimum.programme]


def can_enumerate(system: System) -> bool:
    """Whether every schedule could be tried, for an author who asks for that."""
    schedules = 2 ** (len(system.committed) * len(system.periods))
    return system.is_hand_sized and _trial_count(system) <= _MOST_TRIALS_ON_REQUEST and schedules <= _MOST_SCHEDULES


def enumerate_schedules(best: Dispatch) -> Enumeration | None:
    """None if too many schedules can meet the load."""
    system, units = best.undecided, best.undecided.committed
    ways = [frozenset(off) for size in range(len(units), -1, -1) for off in combinations(units, size)]
    if _is_separable(system):
        by_period = [[_try(period, off) for off in ways] for period in system.periods]
        trials, candidates = [trial for own in by_period for trial in own], _combined(system, by_period)
    else:
        schedules = product(ways, repeat=len(system.periods))
        trials, candidates = [], [found for each in schedules if (found := _try_whole(system, each))]
    taken = tuple(period.off for period in best.system.periods)
    ranked = sorted(candidates, key=lambda each: (each.cost, each.schedule != taken))
    chosen = next((each for each in ranked if each.schedule == taken), None)
    return Enumeration(system, trials, ranked, chosen) if chosen else None


def _is_separable(system: System) -> bool:
    return not any(constraint.links_dispatch for constraint in constraints_of(system))


def _trial_count(system: System) -> int:
    ways, count = 1 << len(system.committed), len(system.periods)
    return ways * count if _is_separable(system) else int(ways**count)


def held(system: System, schedule: Schedule) -> System:
    return System(tuple(period.without_units(off) for period, off in zip(system.periods, schedule, strict=True)))


def dispatched(system: System) -> list[View]:
    """Empty if the load cannot be met."""
    try:
        found = dispatch(system, is_held=True)
    except NoSolution:
        return []
    return [View(found, period) for period in found.system.periods]


def running_cost(found: Dispatch) -> Value:
    """Over all the hours, with the fixed costs of the units that are on, and less any value to consumers."""
    return found.optimum.cost + sum(
        period.hours * sum(map(period.fixed_cost, period.scenario.generators)) for period in found.system.periods
    )


def _try(period: Period, off: Off) -> Trial:
    alone = period.without_units(off)
    return Trial(alone, off, next(iter(dispatched(System((alone,)))), None))


def _try_whole(system: System, schedule: Schedule) -> Candidate | None:
    views = dispatched(held(system, schedule))
    if not views:
        return None
    return Candidate(schedule, views, running_cost(views[0].dispatch), _switching_cost(system, schedule))


def _combined(system: System, by_period: Sequence[Sequence[Trial]]) -> list[Candidate]:
    """One for each way of picking a feasible combination in every period."""
    feasible = [[(t.off, t.view, running_cost(t.view.dispatch)) for t in own if t.view] for own in by_period]
    if prod(map(len, feasible)) > _MOST_SCHEDULES:
        return []
    candidates = []
    for picks in product(*feasible):
        schedule, views, costs = zip(*picks, strict=True)
        candidates.append(Candidate(schedule, views, sum(costs, ZERO), _switching_cost(system, schedule)))
    return candidates


def switching_costs(system: System, schedule: Schedule) -> Iterator[Fraction]:
    """Of each start and stop in turn."""
    was_off = system.initially_off
    for period, off in zip(system.periods, schedule, strict=True):
        for name in sorted(was_off ^ off):
            rules = period.scenario.generators[name].commitment
            assert rules is not None
            yield rules.stop_cost if name in off else rules.start_cost
        was_off = off


def _switching_cost(system: System, schedule: Schedule) -> Fraction:
    return sum(switching_costs(system, schedule), ZERO)
