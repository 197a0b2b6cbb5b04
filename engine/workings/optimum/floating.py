"""The polish and the faces of a large case, in sparse floating point."""

from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog
from scipy.sparse.linalg import splu

from workings.maths.expr import Value
from workings.optimum.convex import Matrices, Vector, cost_expression, run
from workings.optimum.programme import Infeasible, Key, Objective, Programme, Span, Unbounded

_NEARLY = 1e-7
_REGULARISER = 1e-8


def _saddle(matrix: Any, diagonal: Vector) -> Any:
    """The factorised optimality equations, nudged so that ties do not make them singular."""
    lower = sparse.eye_array(matrix.shape[0]) * -_REGULARISER
    blocks = [[sparse.diags_array(diagonal + _REGULARISER), matrix.T], [matrix, lower]]
    return splu(sparse.block_array(blocks, format="csc"))


def _null_directions(matrix: Any) -> Vector:
    """An orthonormal basis of the matrix's null space, found by filtering random vectors."""
    rows, columns = matrix.shape
    if not rows or not columns:
        return np.eye(columns)
    factors, count = _saddle(matrix, np.zeros(columns)), 4
    while True:
        trial = np.linalg.qr(np.random.default_rng(0).standard_normal((columns, min(count, columns))))[0]
        for _ in range(2):
            trial = np.linalg.qr(factors.solve(np.vstack([trial, np.zeros((rows, trial.shape[1]))]))[:columns])[0]
        image = np.linalg.qr(np.vstack([matrix @ trial, np.zeros((trial.shape[1],) * 2)]), mode="r")
        _, sizes, turn = np.linalg.svd(image)
        found: Vector = trial @ turn[sizes < 1e-9].T
        if found.shape[1] < count or count >= columns:
            return found
        count *= 4


class FloatFace:
    """The points `x + directions @ t` that lie within the bounds."""

    def __init__(self, programme: Programme, data: Matrices, x: Vector, movable: Any) -> None:
        self._programme, self._data, self._x = programme, data, x
        free = _null_directions(data.matrix[:, np.flatnonzero(movable)])
        self._directions = np.zeros((len(x), free.shape[1]))
        self._directions[movable] = free
        self._spans: dict[bytes, tuple[float | None, float | None]] = {}
        self._keep(np.zeros((0, free.shape[1])))

    @staticmethod
    def through(programme: Programme, point: Mapping[Key, Value]) -> "FloatFace":
        """All the feasible points, given one of them."""
        data = Matrices(programme)
        return FloatFace(programme, data, np.array([float(point[key]) for key in data.keys]), data.low < data.high)

    @property
    def values(self) -> dict[Key, Value]:
        """A value on a limit is that limit exactly, so that it can be recognised."""
        data, slack = self._data, _NEARLY * (1 + np.abs(self._x))
        values: dict[Key, Value] = dict(
            zip(data.keys, np.where(np.abs(self._x) < 1e-10, 0, self._x).tolist(), strict=True)
        )
        for end, on_limit in enumerate((self._x - data.low <= slack, data.high - self._x <= slack)):
            for key in (data.keys[n] for n in np.flatnonzero(on_limit)):
                variable = self._programme.variables[key]
                values[key] = (variable.high if end else variable.low) or 0.0
        return values

    @property
    def is_point(self) -> bool:
        return not self._directions.shape[1]

    def minimise(self, objective: Objective) -> bool:
        linear, curvature = self._data.vectors(objective)
        curved = np.flatnonzero(curvature * np.abs(self._directions).sum(axis=1))
        slope = (linear + curvature * self._x) @ self._directions
        if not curved.size and np.abs(slope).max(initial=0) <= _NEARLY * np.abs(linear).max(initial=1):
            return True
        if curved.size:
            t, (limits, room) = cp.Variable(len(slope)), self._limits()
            cost = slope @ t + cost_expression(self._directions[curved] @ t, np.zeros(len(curved)), curvature[curved])
            try:
                run(cp.Problem(cp.Minimize(cost), [limits @ t <= room + 1e-9] if room.size else []))
            except (Unbounded, Infeasible):
                return False
            best, held = t.value, self._directions[curved]
        else:
            best, held = self._lowest(slope), slope[np.newaxis]
        if best is None:
            return False
        self._x = self._x + self._directions @ best
        self._keep(held)
        return True

    def span(self, key: Key) -> Span:
        n = self._data.column[key]
        size = float(np.linalg.norm(self._directions[n]))
        if not size:
            return float(self._x[n]), float(self._x[n])
        unit = self._directions[n] / size
        known = (np.round(unit, 7) + 0.0).tobytes()
        if known not in self._spans:
            down, up = (None if (t := self._lowest(sign * unit)) is None else float(unit @ t) for sign in (1, -1))
            self._spans[known] = down, up
        low, high = (None if end is None else float(self._x[n] + size * end) for end in self._spans[known])
        return low, high

    def _keep(self, held: Vector) -> None:
        """Drop the directions that would move what is held."""
        if held.size:
            self._directions = self._directions @ null_space(np.linalg.qr(held, mode="r"), 1e-8)
        self._directions[np.abs(self._directions) < 1e-9] = 0
        self._spans.clear()

    def _limits(self) -> tuple[Vector, Vector]:
        moving = self._directions.any(axis=1)
        upper, lower = moving & np.isfinite(self._data.high), moving & np.isfinite(self._data.low)
        room = np.concatenate([(self._data.high - self._x)[upper], (self._x - self._data.low)[lower]])
        return np.vstack([self._directions[upper], -self._directions[lower]]), np.maximum(room, 0)

    def _lowest(self, slope: Vector) -> Vector | None:
        limits, room = self._limits()
        result = linprog(slope, limits, room, bounds=(None, None)) if room.size else None
        return result.x if result and result.status == 0 else None


def polish(
    programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]
) -> tuple[FloatFace, dict[Key, Value]]:
    """Solve the optimality equations of the limits that bind: the face of optimal points, and one valid set of prices."""
    data = Matrices(programme)
    linear, curvature = data.vectors(programme.objective)
    start = (
        np.array([float(values[key]) for key in data.keys]),
        np.array([float(prices[k]) for k in programme.rows]) * data.hours,
    )
    x, y = start
    margin = linear + curvature * x - data.matrix.T @ y
    at_low, at_high = (x - data.low < margin) | (data.low == data.high), data.high - x < -margin
    for _ in range(8):
        x, y = np.where(at_low, data.low, np.where(at_high, data.high, start[0])), start[1]
        free = np.flatnonzero(~at_low & ~at_high)
        factors = _saddle(data.matrix[:, free], curvature[free])
        for _ in range(4):
            margin = linear + curvature * x - data.matrix.T @ y
            change = factors.solve(np.concatenate([-margin[free], data.right - data.matrix @ x]))
            x[free] += change[: len(free)]
            y = y - change[len(free) :]
        margin = linear + curvature * x - data.matrix.T @ y
        under, over = x < data.low - _NEARLY, x > data.high + _NEARLY
        wrong = ((at_low & (margin < -_NEARLY)) | (at_high & (margin > _NEARLY))) & (data.low < data.high)
        if not (under | over | wrong).any() and np.abs(data.matrix @ x - data.right).max(initial=0) < 1e-6:
            break
        at_low, at_high = (at_low & ~wrong) | under, (at_high & ~wrong) | over
    else:
        x, y = start
        margin = linear + curvature * x - data.matrix.T @ y
    movable = (data.low < data.high) & (curvature == 0) & (np.abs(margin) <= _NEARLY * (1 + np.abs(linear)))
    return FloatFace(programme, data, x, movable), dict(zip(programme.rows, (y / data.hours).tolist(), strict=True))
