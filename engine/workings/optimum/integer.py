"""Solves a Programme in which some variables are 0 or 1, through cvxpy and HiGHS.

HiGHS takes no curved costs with whole numbers, so each curve is replaced by tangents, and more are added at every
trial until the bound that they give meets the true cost of the best trial (outer approximation).
"""

import time
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from workings.errors import NoSolution
from workings.optimum.convex import Matrices, Vector, estimate
from workings.optimum.programme import Infeasible, Key, Objective, Programme, Unbounded

MOST_SECONDS = 300
_MOST_FOR_TIE_RULE = 60  # proving which of several equal choices is lightest takes far longer than finding one
_FIRST_TANGENTS = 12
_EQUAL = 1e-8  # relative to the size of the costs
Choice = tuple[int, ...]


class Switch(NamedTuple):
    """A variable that is 0 or 1."""

    key: Key
    ranges: Mapping[Key, tuple[Fraction, Fraction]]  # the variables that are zero without it, and their limits with it


class _Search:
    def __init__(self, programme: Programme, switches: Sequence[Switch]) -> None:
        self.programme, self.binaries = programme, [switch.key for switch in switches]
        self.data = data = Matrices(programme)
        self.deadline = time.monotonic() + MOST_SECONDS
        self.linear, curvature = data.vectors(programme.objective)
        self.curved = np.flatnonzero(curvature)
        self.curvature = curvature[self.curved]
        relaxed = estimate(programme)
        point = np.array([relaxed.values[key] for key in data.keys])
        self.tolerance = _EQUAL * (1 + np.abs(self.linear) @ np.abs(point) + curvature @ point**2)
        low, high, self.switch_of = data.low.copy(), data.high.copy(), np.full(len(data.keys), len(switches))
        for position, switch in enumerate(switches):
            for key, ends in switch.ranges.items():
                n = data.column[key]
                (low[n], high[n]), self.switch_of[n] = map(float, ends), position
        high = np.where(np.isfinite(high), high, 2 * point - low + 1)
        self.tangents: list[Vector] = [
            point[self.curved],
            *np.linspace(low[self.curved], high[self.curved], _FIRST_TANGENTS),
        ]
        self.costs: dict[Choice, float] = {}

    def propose(self, weights: Vector | None = None) -> tuple[Choice, float]:
        """The cheapest choice by the tangents, and that bound; with weights, the lightest that is no dearer than the best."""
        data, chosen = self.data, cp.Variable(len(self.binaries), boolean=True)
        x = cp.Variable(len(data.keys), bounds=[data.low, data.high])
        constraints = [data.matrix @ x == data.right, x[[data.column[key] for key in self.binaries]] == chosen]
        cost: Any = self.linear @ x
        if self.curved.size:
            # Scaling a tangent's constant by its unit's state keeps it true when the unit is off, and makes it tighter.
            bend, state = cp.Variable(self.curved.size), cp.hstack([chosen, np.ones(1)])[self.switch_of[self.curved]]
            points = np.unique(
                np.column_stack(
                    [np.tile(np.arange(self.curved.size), len(self.tangents)), np.concatenate(self.tangents).round(6)]
                ),
                axis=0,
            )
            n, at = points[:, 0].astype(int), points[:, 1]
            constraints.append(
                bend[n] >= cp.multiply(self.curvature[n] * at, x[self.curved[n]] - cp.multiply(at / 2, state[n]))
            )
            cost += cp.sum(bend)
        if weights is not None:
            constraints.append(cost <= self.least + self.tolerance)
        problem = cp.Problem(cp.Minimize(cost if weights is None else weights @ x), constraints)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver="HIGHS", mip_rel_gap=0.0, time_limit=max(self.deadline - time.monotonic(), 1.0))
        if problem.status == cp.UNBOUNDED:
            raise Unbounded
        if problem.status == cp.USER_LIMIT:
            raise NoSolution(
                f"the best commitment was not proved within {MOST_SECONDS} s; commit fewer units, or use fewer periods"
            )
        if problem.status != cp.OPTIMAL:
            raise Infeasible
        return tuple(round(value) for value in chosen.value), float(problem.value)

    def try_out(self, choice: Choice) -> None:
        """Finds a choice's true cost, and adds the tangents at its dispatch."""
        held = {
            key: self.programme.variables[key]._replace(low=Fraction(n), high=Fraction(n))
            for key, n in zip(self.binaries, choice, strict=True)
        }
        found = estimate(replace(self.programme, variables=self.programme.variables | held))
        self.costs[choice] = found.cost
        self.tangents.append(np.array([found.values[self.data.keys[n]] for n in self.curved]))

    @property
    def least(self) -> float:
        return min(self.costs.values(), default=np.inf)


def best_choice(programme: Programme, switches: Sequence[Switch], tie_break: Objective) -> dict[Key, int]:
    """The state of each switch. Raises Infeasible or Unbounded."""
    search, bound = _Search(programme, switches), -np.inf
    while bound < search.least - search.tolerance:
        choice, bound = search.propose()
        if choice in search.costs:
            break
        search.try_out(choice)
    best = min(search.costs, key=search.costs.__getitem__)
    with suppress(Infeasible):  # the solver's own tolerance may leave no room under the best cost
        while len(switches) <= _MOST_FOR_TIE_RULE:
            choice, _ = search.propose(search.data.vectors(tie_break)[0])
            is_new = choice not in search.costs
            if is_new:
                search.try_out(choice)
            if is_equal := search.costs[choice] <= search.least + search.tolerance:
                best = choice
            if is_equal or not is_new:
                break
    return dict(zip(search.binaries, best, strict=True))
