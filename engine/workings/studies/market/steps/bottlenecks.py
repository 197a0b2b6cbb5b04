"""Finds the full lines of a network whose flows can be steered: clear it, fill the bottlenecks, and clear each side again.

This is the decomposition algorithm for a separable convex cost. The cut that is overloaded most is full at the optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, count
from typing import NamedTuple

import networkx as nx

from workings.errors import NoSolution
from workings.maths.expr import Value, balance, magnitude
from workings.maths.tolerance import is_close
from workings.optimum.constraints import operating_constraints
from workings.optimum.dispatch import dispatch
from workings.studies.market.steps.flows import net_terms
from workings.studies.market.view import View
from workings.system.network import Branch, Network
from workings.system.system import System

_ROUNDING = 1e-7  # of a long horizon, which is solved in floating point


class Bottleneck(NamedTuple):
    """Buses that would trade more than the lines round them can carry."""

    buses: tuple[str, ...]
    border: list[Branch]
    way: int  # 1 if they would export, and -1 if they would import
    excess: Value


@dataclass(frozen=True)
class Round:
    """An area cleared at one price in `trial`, with the flows on the `held` lines known, and what that overloads."""

    trial: View
    area: Network
    held: Sequence[Branch]
    bottlenecks: Sequence[Bottleneck]

    @property
    def filled(self) -> list[Branch]:
        return [line for line in self.area.branches if any(line in each.border for each in self.bottlenecks)]


def is_fixed(line: Branch) -> bool:
    """Whether a line's flow is the same whatever the prices."""
    return line.forced is not None or line.capacity == 0


def has_way_round(view: View, full: Branch) -> bool:
    """Whether other lines have room for some of a full line's flow, in the transport model."""
    room = nx.DiGraph()
    room.add_nodes_from(view.period.network.buses)
    for line in view.period.network.branches:
        if line != full and not is_fixed(line):
            blocked = view.direction(line) if line in view.full_lines else 0
            room.add_edges_from((line.start, line.end)[::way] for way in (1, -1) if way != blocked)
    return bool(nx.has_path(room, *(full.start, full.end)[:: view.direction(full)]))


def find_rounds(view: View, network: Network, unlimited: View | None) -> list[Round] | None:
    """The rounds that lead to the dispatch in `view`. None if a trial has no solution, or ties keep it from leading there."""
    held = list(filter(is_fixed, network.branches))
    rounds, pending = list[Round](), network.without(held).islands
    numbers = count(1)
    while pending := [area for area in pending if any(line in view.full_lines for line in area.branches)]:
        is_first = unlimited is not None and not held
        trial = unlimited if is_first else _trial(view, network, held, f"{view.sup}({next(numbers)})")
        if trial is None:
            return None
        known, areas, pending = tuple(held), pending, []
        for area in areas:
            if bottlenecks := _worst_first(view, trial, area, known):
                rounds.append(Round(trial, area, known, bottlenecks))
                held += rounds[-1].filled
                pending += area.without(held).islands
            elif not _is_final(view, trial, area):
                return None
    return rounds


def _trial(view: View, network: Network, held: Sequence[Branch], mark: str) -> View | None:
    """The period cleared for energy alone, with the `held` lines as in `view` and no other limit in this network."""

    def freed(line: Branch) -> Branch:
        if line not in network.branches:
            return line
        return replace(line, capacity=None, forced=Fraction(view.flow(line).value) if line in held else None)

    whole = view.period.network
    system = System((replace(view.period, network=replace(whole, branches=tuple(map(freed, whole.branches)))),))
    for constraint in operating_constraints(system):
        system = constraint.lifted(system)
    try:
        found = dispatch(system, is_held=True)
    except NoSolution:
        return None  # with no limit left, trade may have no end
    return View(found, found.system.periods[0], mark, view.is_posted)


def _is_final(view: View, trial: View, area: Network) -> bool:
    blocks = view.period.blocks_at(area.buses)
    return all(is_close(view.quantity(block).value, trial.quantity(block).value) for block in blocks)


def _worst_first(view: View, trial: View, area: Network, held: Sequence[Branch]) -> list[Bottleneck]:
    """The worst bottleneck, and any other that fills more lines and stays full to the end."""
    chosen = list[Bottleneck]()
    for bottleneck in sorted(_bottlenecks(view, trial, area, held), key=lambda each: -each.excess):
        if any(all(line not in other.border for other in chosen) for line in bottleneck.border):
            chosen.append(bottleneck)
    return chosen


def _bottlenecks(view: View, trial: View, area: Network, held: Sequence[Branch]) -> Iterator[Bottleneck]:
    for buses in _sides(area, view.full_lines):
        border = [line for line in area.branches if line.leaving(buses)]
        export = balance(*net_terms(trial, buses, held)).value
        way, excess = (1 if export > 0 else -1), magnitude(export) - sum(line.capacity or 0 for line in border)
        if excess > _ROUNDING and all(way * line.leaving(buses) * view.flow(line).value > 0 for line in border):
            yield Bottleneck(buses, border, way, excess)


def _sides(area: Network, full: Sequence[Branch]) -> list[tuple[str, ...]]:
    """The smaller side of each way in which some full lines cut an area into two connected pieces."""
    zones, sides = [zone.buses for zone in area.without(full).islands], {}
    for size in range(1, len(zones) // 2 + 1):
        for group in combinations(zones, size):
            inside = {bus for zone in group for bus in zone}
            border = tuple(line for line in area.branches if line.leaving(inside))
            if len(pieces := area.without(border).islands) == 2:
                sides[border] = min((piece.buses for piece in pieces), key=len)
    return list(sides.values())
