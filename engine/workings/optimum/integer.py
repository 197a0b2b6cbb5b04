"""Solves a Programme in which some variables are 0 or 1, through cvxpy and HiGHS.

HiGHS takes no curved costs with whole numbers, so each curve is replaced by tangents, and more are added at every
trial until the bound that they give meets the true cost of the best trial (outer approximation).
"""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import cvxpy as cp
import numpy as np

from workings.errors import NoSolution
from workings.optimum.convex import Matrices, estimate
from workings.optimum.programme import Infeasible, Key, Programme, Unbounded

MOST_SECONDS = 300
_FIRST_TANGENTS = 7
_EQUAL = 1e-8  # relative to the size of the costs
Choice = tuple[int, ...]


class _Search:
    def __init__(self, programme: Programme, binaries: Sequence[Key]) -> None:
        self.programme, self.binaries = programme, binaries
        self.data = data = Matrices(programme)
        self.linear, curvature = data.vectors(programme.objective)
        self.curved = np.flatnonzero(curvature)
        self.curvature = curvature[self.curved]
        relaxed = estimate(programme)
        point = np.array([relaxed.values[key] for key in data.keys])
        self.tolerance = _EQUAL * (1 + np.abs(self.linear) @ np.abs(point) + curvature @ point**2)
        low, middle = data.low[self.curved], point[self.curved]
        high = np.where(np.isfinite(data.high[self.curved]), data.high[self.curved], low + 2 * (middle - low) + 1)
        self.tangents = [middle, *np.linspace(low, high, _FIRST_TANGENTS)]
        self.costs: dict[Choice, float] = {}

    def propose(self, weights: Sequence[float] | None = None) -> tuple[Choice, float]:
        """The cheapest choice by the tangents, and that bound; with weights, the lightest that is no dearer than the best."""
        data, chosen = self.data, cp.Variable(len(self.binaries), boolean=True)
        x = cp.Variable(len(data.keys), bounds=[data.low, data.high])
        constraints = [data.matrix @ x == data.right, x[[data.column[key] for key in self.binaries]] == chosen]
        cost: Any = self.linear @ x
        if self.curved.size:
            bend = cp.Variable(self.curved.size)
            constraints += [bend >= cp.multiply(self.curvature * at, x[self.curved] - at / 2) for at in self.tangents]
            cost += cp.sum(bend)
        if weights is not None:
            constraints.append(cost <= self.least + self.tolerance)
        problem = cp.Problem(cp.Minimize(cost if weights is None else np.array(weights) @ chosen), constraints)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver="HIGHS", mip_rel_gap=0.0, time_limit=float(MOST_SECONDS))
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


def best_choice(programme: Programme, weights: Mapping[Key, float]) -> dict[Key, int]:
    """The value of each variable in `weights`. Of equally cheap choices, the lightest. Raises Infeasible or Unbounded."""
    search = _Search(programme, list(weights))
    while True:
        choice, bound = search.propose()
        if choice in search.costs or bound >= search.least - search.tolerance:
            break
        search.try_out(choice)
        if bound >= search.least - search.tolerance:
            break
    with suppress(Infeasible):  # the solver's own tolerance may leave no room under the best cost
        while (choice := search.propose(list(weights.values()))[0]) not in search.costs:
            search.try_out(choice)
            if search.costs[choice] <= search.least + search.tolerance:
                break
    if search.costs.get(choice, np.inf) > search.least + search.tolerance:
        choice = min(search.costs, key=search.costs.__getitem__)
    return dict(zip(weights, choice, strict=True))
