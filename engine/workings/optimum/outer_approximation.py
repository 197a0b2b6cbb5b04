"""The search for the cheapest setting of some 0-or-1 variables, through cvxpy and HiGHS.

HiGHS takes no curved costs with whole numbers, so each curve is replaced by tangents, and more are added at every
trial until the bound that they give meets the true cost of the best trial (outer approximation).
"""

import logging
import time
import warnings
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import cvxpy as cp
import numpy as np

from workings.errors import NoSolution
from workings.optimum.convex import COULD_NOT_FINISH, Matrices, Vector, estimate
from workings.optimum.programme import Infeasible, Key, Objective, Programme, Unbounded

_MOST_SECONDS = 300
_FIRST_TANGENTS = 12
_EQUAL = 1e-8  # relative to the size of the costs

Choice = tuple[int, ...]
Ranges = Mapping[Key, tuple[Fraction, Fraction]]


class OuterApproximation:
    """`switches` gives, for each 0-or-1 variable, the variables that it turns on and their limits when it does."""

    def __init__(self, programme: Programme, switches: Mapping[Key, Ranges]) -> None:
        self._programme, self._binaries = programme, list(switches)
        self._data = data = Matrices(programme)
        self._deadline = time.monotonic() + _MOST_SECONDS
        self._linear, curvature = data.vectors(programme.objective)
        self._curved = np.flatnonzero(curvature)
        self._curvature = curvature[self._curved]
        relaxed = estimate(programme, is_only_a_start=True)
        point = data.point(relaxed.values)
        self._tolerance = _EQUAL * (1 + np.abs(self._linear) @ np.abs(point) + curvature @ point**2)
        low, high = data.low.copy(), data.high.copy()
        self._switch_of = np.full(len(data.keys), len(switches))  # one past the last switch stands for "always on"
        for position, ranges in enumerate(switches.values()):
            for key, ends in ranges.items():
                n = data.column[key]
                low[n], high[n] = map(float, ends)
                self._switch_of[n] = position
        # The first tangents are spread between a variable's limits, or without an upper one, around its relaxed value.
        high = np.where(np.isfinite(high), high, 2 * point - low + 1)
        self._tangent_points: list[Vector] = [
            point[self._curved],
            *np.linspace(low[self._curved], high[self._curved], _FIRST_TANGENTS),
        ]
        self._costs: dict[Choice, float] = {}

    def cheapest(self) -> Choice:
        """A choice of least cost. Raises Infeasible or Unbounded."""
        bound = -np.inf
        while bound < self._least_cost - self._tolerance:
            choice, bound = self._propose()
            if choice in self._costs:  # its own tangents are in, so the bound is its cost
                break
            self._try_out(choice)
        return min(self._costs, key=self._costs.__getitem__)

    def lightest(self, tie_break: Objective) -> Choice:
        """Of the choices of least cost, the one that is least by `tie_break`. Raises Infeasible or Unbounded."""
        cheapest, (weights, _) = self.cheapest(), self._data.vectors(tie_break)
        while True:
            try:
                choice, _ = self._propose(weights)
            except Infeasible:  # the solver's own tolerance may leave no room under the best cost
                break
            is_new = choice not in self._costs
            if is_new:
                self._try_out(choice)
            if self._costs[choice] <= self._least_cost + self._tolerance:
                return choice
            if not is_new:
                break
        logging.getLogger("workings").warning(
            "the rule for ties between schedules could not be applied; this one is cheapest, but another may cost the same"
        )
        return cheapest

    @property
    def _least_cost(self) -> float:
        return min(self._costs.values(), default=np.inf)

    def _propose(self, weights: Vector | None = None) -> tuple[Choice, float]:
        """The cheapest choice by the tangents, and that bound; with weights, the lightest that is no dearer than the best."""
        data, chosen = self._data, cp.Variable(len(self._binaries), boolean=True)
        x = cp.Variable(len(data.keys), bounds=[data.low, data.high])
        constraints = [data.matrix @ x == data.right, x[[data.column[key] for key in self._binaries]] == chosen]
        cost: Any = self._linear @ x
        if self._curved.size:
            curved_costs = cp.Variable(self._curved.size)
            constraints.append(self._above_tangents(curved_costs, x, chosen))
            cost += cp.sum(curved_costs)
        if weights is not None:
            constraints.append(cost <= self._least_cost + self._tolerance)
        problem = cp.Problem(cp.Minimize(cost if weights is None else weights @ x), constraints)
        self._solve(problem)
        return tuple(round(value) for value in chosen.value), float(problem.value)

    def _above_tangents(self, curved_costs: Any, x: Any, chosen: Any) -> Any:
        """The constraint that the quadratic part of each cost is at least each of its tangents."""
        curves = np.tile(np.arange(self._curved.size), len(self._tangent_points))
        distinct = np.unique(np.column_stack([curves, np.concatenate(self._tangent_points).round(6)]), axis=0)
        n, at = distinct[:, 0].astype(int), distinct[:, 1]
        # Scaling a tangent's constant by its unit's state keeps it true when the unit is off, and makes it tighter.
        state = cp.hstack([chosen, np.ones(1)])[self._switch_of[self._curved]]
        tangents = cp.multiply(self._curvature[n] * at, x[self._curved[n]] - cp.multiply(at / 2, state[n]))
        return curved_costs[n] >= tangents

    def _solve(self, problem: Any) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):  # the status says all that cvxpy's warnings do
                problem.solve(solver="HIGHS", mip_rel_gap=0.0, time_limit=max(self._deadline - time.monotonic(), 1.0))
        except cp.SolverError:
            raise NoSolution(COULD_NOT_FINISH) from None
        if problem.status == cp.UNBOUNDED:
            raise Unbounded
        if problem.status == cp.USER_LIMIT:
            raise NoSolution(
                f"the best commitment was not proved within {_MOST_SECONDS} s; commit fewer units, or use fewer periods"
            )
        if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):  # its relaxation is bounded
            raise Infeasible
        if problem.status != cp.OPTIMAL:
            raise NoSolution(COULD_NOT_FINISH)

    def _try_out(self, choice: Choice) -> None:
        """Finds a choice's true cost, and adds the tangents at its dispatch."""
        variables = self._programme.variables
        held = {
            key: variables[key]._replace(low=Fraction(state), high=Fraction(state))
            for key, state in zip(self._binaries, choice, strict=True)
        }
        found = estimate(replace(self._programme, variables=variables | held))
        self._costs[choice] = found.cost
        self._tangent_points.append(np.array([found.values[self._data.keys[n]] for n in self._curved]))
