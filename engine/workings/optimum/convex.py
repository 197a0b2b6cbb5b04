"""The cvxpy model of a Programme, vectorised."""

import logging
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import sqrt
from typing import Any
from weakref import WeakKeyDictionary

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.optimum.programme import Estimate, Infeasible, Key, Objective, Programme, Unbounded
from workings.optimum.stock_scale import StockScale

Vector = NDArray[np.float64]
COULD_NOT_FINISH = "the solvers could not finish; look for numbers of very different sizes, or in the wrong unit"
_LEAST_MONEY = 1e-6
_NEGLIGIBLE = 1e-3
_TIGHT = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
_ATTEMPTS: tuple[tuple[str, dict[str, float]], ...] = (
    ("CLARABEL", _TIGHT),
    ("CLARABEL", {}),
    ("HIGHS", {"time_limit": 60.0}),
)


def floats(numbers: Iterable[Fraction | Value | None], missing: float = np.nan) -> Vector:
    """float() of a fraction is slow, and most of a programme's numbers are the same few objects over again."""
    listed = list(numbers)
    distinct = dict(zip(map(id, listed), listed, strict=True))
    known = {key: missing if number is None else float(number) for key, number in distinct.items()}
    return np.fromiter(map(known.__getitem__, map(id, listed)), float, len(listed))


@dataclass(eq=False)
class Arrays:
    """The points with `matrix @ x == right` and `low <= x <= high`."""

    matrix: Any
    right: Vector
    low: Vector
    high: Vector


class Matrices(Arrays):
    """A Programme in floating point."""

    def __init__(self, programme: Programme) -> None:
        variables, rows = programme.variables.values(), programme.rows.values()
        self.keys = list(programme.variables)
        self.column = {key: n for n, key in enumerate(self.keys)}
        self.low = floats([v.low for v in variables], -np.inf)
        self.high = floats([v.high for v in variables], np.inf)
        self.right = floats([row.right for row in rows])
        self.hours = floats([row.hours for row in rows])
        self.spans = floats([v.hours for v in variables])  # the hours of each variable
        # The objective's linear coefficients and its curvatures.
        self.costs = (
            floats([v.cost for v in variables]) * self.spans,
            floats([v.curvature for v in variables]) * self.spans,
        )
        entries = floats([c for row in rows for c in row.terms.values()])
        columns = [self.column[key] for row in rows for key in row.terms]
        starts = np.cumsum([0, *(len(row.terms) for row in rows)])
        self.matrix = sparse.csr_array((entries, columns, starts), shape=(len(rows), len(self.keys)))

    @staticmethod
    def of(programme: Programme) -> "Matrices":
        """Made once for a programme that is finished."""
        if programme not in _MADE:
            _MADE[programme] = Matrices(programme)
        return _MADE[programme]

    def point(self, values: Mapping[Key, Value]) -> Vector:
        return floats(map(values.__getitem__, self.keys))

    def vectors(self, objective: Objective) -> tuple[Vector, Vector]:
        """The objective's linear coefficients and its curvatures, by column."""
        linear, curvature = np.zeros((2, len(self.keys)))
        for vector, terms in ((linear, objective.linear), (curvature, objective.curvature)):
            vector[[self.column[key] for key in terms]] = floats(terms.values())
        return linear, curvature


_MADE = WeakKeyDictionary[Programme, Matrices]()


def run(problem: Any, is_only_a_start: bool = False) -> None:
    """Solve with the first solver that is sure of its answer. Raises Infeasible or Unbounded.

    An inaccurate optimum will do if it `is_only_a_start` for a method that checks its own result.
    Otherwise an inaccurate answer is taken only when there is no better, and with a warning.
    """
    enough = [cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED]
    if is_only_a_start:
        enough.append(cp.OPTIMAL_INACCURATE)
    unsure = []
    for attempt in _ATTEMPTS:
        status = _status_after(problem, *attempt)
        if status in enough:
            break
        if status in (cp.OPTIMAL_INACCURATE, cp.INFEASIBLE_INACCURATE, cp.UNBOUNDED_INACCURATE):
            unsure.append(attempt)
    else:
        if not unsure:
            raise NoSolution(COULD_NOT_FINISH)
        status = _status_after(problem, *unsure[0])
        logging.getLogger("workings").warning(
            "the solvers reached only a rough answer; look for numbers of very different sizes, or in the wrong unit"
        )
    if status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
        raise Infeasible
    if status in (cp.UNBOUNDED, cp.UNBOUNDED_INACCURATE):
        raise Unbounded


def _status_after(problem: Any, solver: str, options: Mapping[str, float]) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):  # the status says all that cvxpy's warnings do
            problem.solve(solver=solver, **options)
    except cp.SolverError:
        return str(cp.SOLVER_ERROR)
    return str(problem.status)


def cost_expression(x: Any, linear: Vector, curvature: Vector) -> Any:
    return linear @ x + (cp.quad_form(x, sparse.diags_array(curvature / 2), assume_PSD=True) if curvature.any() else 0)


def estimate(programme: Programme, is_only_a_start: bool = False) -> Estimate:
    """The optimum to the solver's tolerance; `is_only_a_start` is as in `run`. Raises Infeasible or Unbounded."""
    stocks = StockScale(programme)
    return stocks.restored(_estimate(stocks.programme, is_only_a_start))


def _estimate(programme: Programme, is_only_a_start: bool) -> Estimate:
    data = Matrices.of(programme)
    if not data.keys:
        if data.right.any():
            raise Infeasible
        return Estimate({}, dict.fromkeys(programme.rows, 0.0), 0.0)
    curves = partial(_curves, programme, data) if programme.curves else None
    x, y, cost = solve_arrays(data, *data.costs, is_only_a_start, curves)
    return Estimate(
        dict(zip(data.keys, x.tolist(), strict=True)),
        dict(zip(programme.rows, (y / data.hours).tolist(), strict=True)),
        cost,
    )


def solve_arrays(
    data: Arrays,
    linear: Vector,
    curvature: Vector,
    is_only_a_start: bool,
    curves: Callable[[Any, float, int], tuple[Any, list[Any]]] | None = None,
) -> tuple[Vector, Vector, float]:
    """The best point, the rows' multipliers and the least cost. Raises Infeasible or Unbounded."""
    # Power is solved in units of a typical load, and money in units of a typical price.
    scale, money = _typical_power(data), max(_typical_size(linear), _LEAST_MONEY)
    x = cp.Variable(len(linear))
    # cvxpy's own time goes by the number of expressions, so all rows are one product, and so are all bounds.
    fixed, each = data.low == data.high, sparse.eye_array(len(linear), format="csr")
    lower, upper, held = map(np.flatnonzero, (np.isfinite(data.low) & ~fixed, np.isfinite(data.high) & ~fixed, fixed))
    rows, constraints = sparse.vstack([data.matrix, each[held]], format="csr") @ x, list[Any]()
    if curves:
        curved, constraints = curves(x, scale, rows.size)
        rows += curved
    if lower.size or upper.size:
        limits = np.concatenate([-data.low[lower], data.high[upper]]) / scale
        constraints.append(sparse.vstack([-each[lower], each[upper]], format="csr") @ x <= limits)
    balance = rows == np.concatenate([data.right, data.low[held]]) / scale
    objective = cp.Minimize(cost_expression(x, linear / money, curvature * scale / money))
    problem = cp.Problem(objective, [balance, *(constraint for constraint in constraints if constraint.size)])
    run(problem, is_only_a_start)
    return x.value * scale, -balance.dual_value[: len(data.right)] * money, float(problem.value) * scale * money


def _typical_power(data: Arrays) -> float:
    """The size of a typical load, or of a typical limit if the only fixed loads are tiny beside the limits."""
    limits = np.concatenate([data.low, data.high])
    load, limit = _typical_size(data.right), _typical_size(limits[np.isfinite(limits)])
    return load if load > _NEGLIGIBLE * limit else limit


def _typical_size(numbers: Vector) -> float:
    return float(np.median(np.abs(numbers[numbers != 0]))) if numbers.any() else 1.0


def _curves(programme: Programme, data: Matrices, x: Any, scale: float, count: int) -> tuple[Any, list[Any]]:
    """What the curves add to each row, and the convex constraints that keep each of their squares at or above its value."""
    position = {key: n for n, key in enumerate(programme.rows)}
    # A line has two entries: its loss when the flow is positive, and then when it is negative.
    entries = [
        (position[row], curve.sign, square, side, curve.backward is not None)
        for curve in programme.curves
        for square in curve.squares
        for row, side in ((curve.row, 1), (curve.backward, -1))
        if row
    ]
    rows, signs, squares, sides, one_sided = zip(*entries, strict=True)
    cells = [
        (side * sqrt(square.factor * scale) * float(c), n, data.column[key])
        for n, (square, side) in enumerate(zip(squares, sides, strict=True))
        for key, c in square.terms.items()
    ]
    weights, *places = zip(*cells, strict=True)
    roots = sparse.csr_array((weights, places), shape=(len(rows), len(data.keys)))
    amounts = cp.Variable(len(rows))
    added = sparse.csr_array((signs, (rows, range(len(rows)))), shape=(count, len(rows)))
    fixed, is_flow = data.low == data.high, np.array(one_sided)
    held = is_flow & (abs(roots) @ ~fixed == 0)
    known = np.maximum(roots[held] @ np.where(fixed, data.low, 0) / scale, 0) ** 2
    floors = [amounts[held] == known]
    if (free := is_flow & ~held).any():
        floors.append(amounts[free] >= cp.square(cp.pos(roots[free] @ x)))
    if not is_flow.all():
        floors.append(amounts[~is_flow] >= cp.square(roots[~is_flow] @ x))
    return added @ amounts, floors
