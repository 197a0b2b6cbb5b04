"""The whole search by dynamic programming: which recursion will do, and how its answer is shown to be the optimum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from workings.derivation.steps import confirm
from workings.maths.expr import Symbol
from workings.optimum.constraints.ramps import Ramps
from workings.optimum.dispatch import Dispatch
from workings.optimum.programme import Programme
from workings.studies.market.steps.commitment.recursion import (
    Beaten,
    Layer,
    Path,
    Recursion,
    Stages,
    TooManyStates,
    beaten_states,
)
from workings.studies.market.steps.commitment.states import (
    Costed,
    feasible_states,
    linking,
    schedule_cost,
    try_schedule,
)
from workings.studies.market.steps.schedules import Schedule
from workings.studies.market.view import View
from workings.system.system import System

_USUAL_UNITS, _USUAL_PERIODS = 5, 8
_MOST_STATES = 512  # over all the periods, for an author who asks for the method
_MOST_UNITS = 6
_FEW_STATES = 12  # so many are all taken through the recursion, beaten or not
_MOST_PATHS_TRIED = 12
_WORTH_A_STEP = 0.7  # the share of the states that a ceiling may leave


class Tried(NamedTuple):
    """A path with the bound that the recursion gives it, and its true cost if it can be run."""

    schedule: Schedule
    bound: Symbol
    cost: Symbol | None


@dataclass(frozen=True)
class Search:
    feasible: Stages
    beaten: Sequence[Beaten]
    recursion: Recursion  # over the states that are not beaten
    best: Path  # by the recursion
    chosen: Schedule  # by the solver
    careless: Path | None  # the best if the minimum times are ignored, where that breaks them
    tried: Sequence[Tried]  # where the periods are linked
    untried: Tried | None  # the cheapest path after those
    is_proved: bool  # whether no untried path could be cheaper than the solver's

    @property
    def system(self) -> System:
        return self.recursion.system

    @cached_property
    def layers(self) -> list[Layer]:
        return self.recursion.layers(self.best.schedule)

    @property
    def is_direct(self) -> bool:
        """Whether the recursion's own best path is the answer, at the cost that it gives."""
        if not self.tried:
            return True
        schedule, bound, cost = self.tried[0]
        return schedule == self.chosen and cost is not None and cost.value == bound.value

    def gives_dispatch(self, best: Dispatch) -> bool:
        """Whether the states on its path, each dispatched on its own, have the optimum's outputs."""
        if not all(isinstance(each, Ramps) for each in linking(self.system)) or not self.is_direct:
            return False
        own = (stage[off].outputs for stage, off in zip(self.feasible, self.chosen, strict=True))
        return list(own) == [state.outputs for state in optimal_path(best)]


def can_recurse(system: System) -> bool:
    """Water that is worth something at the end is a gain that no period's own cost bounds."""
    count = len(system.committed)
    is_small = system.suits_fractions and count <= _MOST_UNITS and 2**count * len(system.periods) <= _MOST_STATES
    return is_small and not any(water.water_value for water in system.reservoirs.values())


def is_textbook_size(system: System) -> bool:
    return can_recurse(system) and len(system.committed) <= _USUAL_UNITS and 1 < len(system.periods) <= _USUAL_PERIODS


# The working and the conclusion both need it, and it takes a solve for each state.
_SEARCHES: WeakKeyDictionary[Programme, Search | None] = WeakKeyDictionary()


def search(best: Dispatch) -> Search | None:
    """None if the states are too many, or the solver's schedule is cheapest only within its tolerance."""
    if best.optimum.programme not in _SEARCHES:
        try:
            _SEARCHES[best.optimum.programme] = _search(best)
        except TooManyStates:
            _SEARCHES[best.optimum.programme] = None
    return _SEARCHES[best.optimum.programme]


def optimal_path(best: Dispatch) -> list[Costed]:
    return [Costed(View(best, period)) for period in best.system.periods]


def _search(best: Dispatch) -> Search | None:
    system, chosen = best.undecided, tuple(period.off for period in best.system.periods)
    feasible = [feasible_states(system, period) for period in system.periods]
    if not all(off in stage for off, stage in zip(chosen, feasible, strict=True)):
        return None  # with its links lifted, trade has no end
    careful, simple = Recursion(system, feasible, True), Recursion(system, feasible, False)
    paths = list(islice(careful.paths(chosen), _MOST_PATHS_TRIED + 1))
    careless = next(simple.paths(paths[0].schedule))
    optimum = schedule_cost(system, optimal_path(best), "best")
    tried = _try_in_order(careful, paths, chosen, optimum) if linking(system) else []
    costs = [each.cost.value for each in tried if each.cost] if tried else [paths[0].cost]
    least = min([*costs, optimum.value]) if tried else costs[0]
    # The solver stops within a tolerance, so its cost is confirmed a little more loosely.
    confirm(optimum.given(least / 100), optimum.given(optimum.value / 100))
    if least != optimum.value:
        return None
    rest = paths[len(tried) or 1 :]
    untried = Tried(rest[0].schedule, _bound(careful, rest[0]), None) if rest else None
    is_proved = not tried or (chosen in [each.schedule for each in tried] and (not rest or rest[0].cost >= least))
    needs_hours = careless.cost < paths[0].cost
    recursion = careful if needs_hours else simple
    found = Search(
        feasible, [], recursion, paths[0], chosen, careless if needs_hours else None, tried, untried, is_proved
    )
    if not found.is_direct:
        return found  # a state that the best path cannot use may still be on the next best
    return _with_ceiling(_pruned(found) if sum(map(len, feasible)) > _FEW_STATES else found)


def _with_ceiling(found: Search) -> Search:
    """Only where the minimum times have multiplied the states, and it takes many away."""
    count = sum(map(len, found.layers))
    if not found.recursion.carries_hours or count <= _FEW_STATES:
        return found
    bounded = replace(found, recursion=replace(found.recursion, ceiling=found.recursion.greedy_path()))
    return bounded if sum(map(len, bounded.layers)) < _WORTH_A_STEP * count else found


def _bound(recursion: Recursion, path: Path) -> Symbol:
    states = [stage[off] for stage, off in zip(recursion.stages, path.schedule, strict=True)]
    return schedule_cost(recursion.system, states, "bound")


def _try_in_order(recursion: Recursion, paths: Sequence[Path], chosen: Schedule, optimum: Symbol) -> list[Tried]:
    """Until the solver's schedule has been met, and no bound is below its cost."""
    system, tried = recursion.system, list[Tried]()
    for path in paths[:_MOST_PATHS_TRIED]:
        if path.cost >= optimum.value and chosen in [each.schedule for each in tried]:
            break
        whole = try_schedule(system, path.schedule)
        tried.append(
            Tried(path.schedule, _bound(recursion, path), schedule_cost(system, whole, "path") if whole else None)
        )
    return tried


def _pruned(found: Search) -> Search:
    beaten = list(beaten_states(found.recursion))
    dropped = {(each.state.period.name, each.state.off) for each in beaten}
    stages = [{off: s for off, s in stage.items() if (s.period.name, off) not in dropped} for stage in found.feasible]
    return replace(found, beaten=beaten, recursion=replace(found.recursion, stages=stages))
