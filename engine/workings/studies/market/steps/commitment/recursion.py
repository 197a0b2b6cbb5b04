"""Forward dynamic programming over the states of the units, and the paths through them in order of cost."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple

from workings.maths.expr import Value
from workings.optimum.constraints.commitment import within
from workings.optimum.programme import ZERO
from workings.studies.market.steps.commitment.states import Costed, switch_costs
from workings.studies.market.steps.schedules import Off, Schedule
from workings.system.system import System

_MOST_NODES = 20_000
Stages = Sequence[Mapping[Off, Costed]]  # the states of each period


class TooManyStates(Exception):
    """The minimum times multiply the states beyond what is worth searching."""


class Node(NamedTuple):
    """A state, with each unit that a minimum time holds as it is and the position of the last period that it does."""

    off: Off
    holds: frozenset[tuple[str, int]] = frozenset()

    def is_as_free_as(self, other: "Node") -> bool:
        theirs = dict(other.holds)
        return self.off == other.off and all(last <= theirs.get(name, -1) for name, last in self.holds)


class Way(NamedTuple):
    """Into a node from one of the period before, with the cost of everything up to the end of this period."""

    source: Node
    cost: Value


Layer = dict[Node, list[Way]]  # the best way comes first


class Path(NamedTuple):
    schedule: Schedule
    cost: Value


@dataclass(frozen=True)
class Recursion:
    system: System
    stages: Stages
    carries_hours: bool  # otherwise it ignores the minimum times
    ceiling: Path | None = None  # an allowed path: a node that must cost more in the end is dropped

    @property
    def start(self) -> Node:
        return Node(self.system.initially_off)

    @cached_property
    def _held_until(self) -> dict[tuple[str, int, bool], int]:
        """By unit, position and whether it stops there: the last period for which that switch holds it, if a later one."""
        system, until = self.system, {}
        for name in system.committed:
            for last, period in enumerate(system.periods):
                rules = period.scenario.generators[name].commitment
                assert rules is not None
                for is_stop, hours in ((False, rules.min_up), (True, rules.min_down)):
                    for back in range(1, len(within(system, period, hours))):
                        until[name, last - back, is_stop] = last
        return until

    @property
    def timed_units(self) -> set[str]:
        """Those whose minimum times can reach past the period of a switch."""
        return {name for name, _, _ in self._held_until}

    def entered(self, node: Node, position: int, off: Off) -> Node | None:
        """The node that this state makes after that one. None if a minimum time forbids it."""
        if not self.carries_hours:
            return Node(off)
        switched = node.off ^ off
        if any(name in switched for name, _ in node.holds):
            return None
        new = ((name, self._held_until.get((name, position, name in off), position)) for name in switched)
        return Node(off, frozenset((name, last) for name, last in (*node.holds, *new) if last > position))

    @cached_property
    def _step_costs(self) -> dict[tuple[int, Off, Off], Value]:
        befores = [[self.start.off], *self.stages]
        return {
            (n, before, off): state.cost + sum(switch_costs(state.period, before, off))
            for n, stage in enumerate(self.stages)
            for before in befores[n]
            for off, state in stage.items()
        }

    def _moves(self, node: Node, position: int) -> Iterator[tuple[Node, Value]]:
        for off in self.stages[position]:
            if after := self.entered(node, position, off):
                yield after, self._step_costs[position, node.off, off]

    def nodes_along(self, schedule: Schedule) -> list[Node]:
        """From the start, for as long as the minimum times allow it."""
        nodes = [self.start]
        for position, off in enumerate(schedule):
            if (after := self.entered(nodes[-1], position, off)) is None:
                break
            nodes.append(after)
        return nodes

    def layers(self, favoured: Schedule = ()) -> list[Layer]:
        """The recursion's table. Among equals, this schedule's ways win.

        A node is dropped if the same units are on in another that is no dearer and no more tightly held.
        """
        own, layers = self.nodes_along(favoured), list[Layer]()
        best: dict[Node, Value] = {self.start: ZERO}
        for position in range(len(self.stages)):
            layer: Layer = {}
            for source, so_far in best.items():
                for node, cost in self._moves(source, position):
                    layer.setdefault(node, []).append(Way(source, so_far + cost))
            for ways in layer.values():
                ways.sort(key=lambda way: (way.cost, [way.source] != own[position : position + 1]))
            if self.ceiling:
                most = self.ceiling.cost - sum(state.cost for state in self.cheapest_after(position))
                layer = {node: ways for node, ways in layer.items() if ways[0].cost <= most}
            layers.append(_without_worse(layer, own[position + 1 : position + 2]))
            best = {node: ways[0].cost for node, ways in layers[-1].items()}
        return layers

    def cheapest_after(self, position: int) -> list[Costed]:
        """The state that costs least to run in each later period."""
        return [min(stage.values(), key=lambda state: state.cost) for stage in self.stages[position + 1 :]]

    def greedy_path(self) -> Path | None:
        """The cheapest move in each period in turn, backing up from any dead end."""
        dead: set[tuple[Node, int]] = set()

        def extended(node: Node, path: Path) -> Path | None:
            if (position := len(path.schedule)) == len(self.stages):
                return path
            for after, cost in sorted(self._moves(node, position), key=lambda move: move[1]):
                if (after, position) not in dead:
                    if whole := extended(after, Path((*path.schedule, after.off), path.cost + cost)):
                        return whole
                    dead.add((after, position))
            return None

        return extended(self.start, Path((), ZERO))

    def paths(self, favoured: Schedule) -> Iterator[Path]:
        """Cheapest first, and among equals this one: a best-first search on the exact cost still to come."""
        to_come: dict[tuple[Node, int], Value | None] = {}

        def rest(node: Node, position: int) -> Value | None:
            if position == len(self.stages):
                return ZERO
            if (node, position) not in to_come:
                if len(to_come) > _MOST_NODES:
                    raise TooManyStates
                ahead = ((cost, rest(after, position + 1)) for after, cost in self._moves(node, position))
                to_come[node, position] = min((now + later for now, later in ahead if later is not None), default=None)
            return to_come[node, position]

        serial = count()
        queue: list[tuple[tuple[Value, bool, int, int], Node, Path]] = [
            ((ZERO, False, 0, 0), self.start, Path((), ZERO))
        ]
        while queue:
            _, node, path = heapq.heappop(queue)
            if (position := len(path.schedule)) == len(self.stages):
                yield path
                continue
            for after, cost in self._moves(node, position):
                if (later := rest(after, position + 1)) is not None:
                    longer = Path((*path.schedule, after.off), path.cost + cost)
                    rank = (longer.cost + later, longer.schedule != favoured[: position + 1], -position, next(serial))
                    heapq.heappush(queue, (rank, after, longer))


def _without_worse(layer: Layer, spared: Sequence[Node]) -> Layer:
    def is_worse(node: Node) -> bool:
        rivals = (other for other in layer if other != node and other.is_as_free_as(node))
        return node not in spared and any(layer[other][0].cost <= layer[node][0].cost for other in rivals)

    return {node: ways for node, ways in layer.items() if not is_worse(node)}


class Beaten(NamedTuple):
    """A state that no cheapest path can use: it pays to go out of one's way to the rival for this one period."""

    state: Costed
    rival: Costed
    switches: list[Fraction]  # the most that going to the rival and back could add

    @property
    def margin(self) -> Value:
        return self.state.cost - self.rival.cost - sum(self.switches)


def beaten_states(recursion: Recursion) -> Iterator[Beaten]:
    """Where the states carry hours, a rival may differ only in units that have no minimum times."""
    system, fixed = recursion.system, recursion.timed_units if recursion.carries_hours else set()
    for period, stage in zip(system.periods, recursion.stages, strict=True):
        later = system.after(period)
        for off, state in stage.items():
            rivals = (
                Beaten(
                    state, rival, switch_costs(period, off, other) + (switch_costs(later, other, off) if later else [])
                )
                for other, rival in stage.items()
                if fixed.isdisjoint(off ^ other)
            )
            if (worst := max(rivals, key=lambda each: each.margin)).margin > 0:
                yield worst
