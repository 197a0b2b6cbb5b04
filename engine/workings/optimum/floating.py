"""The polish and the faces of a large case, in sparse floating point."""

from collections.abc import Iterator, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components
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


def _independent_groups(matrix: Any) -> Iterator[Any]:
    """The columns that the rows leave free to move, in groups that share no row."""
    rows, columns = matrix.shape
    moving = np.arange(columns)
    if rows and columns:
        factors, trial = _saddle(matrix, np.zeros(columns)), np.random.default_rng(0).standard_normal((columns, 2))
        for _ in range(3):  # each pass keeps what is in the null space and shrinks the rest
            trial = _REGULARISER * factors.solve(np.vstack([trial, np.zeros((rows, 2))]))[:columns]
        moving = np.flatnonzero(np.abs(trial).max(axis=1) > 1e-9)
    shared = abs(matrix[:, moving])
    count, labels = connected_components(shared.T @ shared, directed=False) if moving.size else (0, moving)
    for label in range(count):
        yield moving[labels == label]


class _Piece:
    """The points `x + directions @ t` that lie within the bounds, for one group of variables."""

    def __init__(self, x: Vector, low: Vector, high: Vector, directions: Vector) -> None:
        self.x, self.low, self.high, self.directions = x, low, high, directions
        self._spans: dict[bytes, tuple[float | None, float | None]] = {}
        self._keep(np.zeros((0, directions.shape[1])))

    def minimise(self, linear: Vector, curvature: Vector, scale: float) -> bool:
        curved = np.flatnonzero(curvature * np.abs(self.directions).sum(axis=1))
        slope = (linear + curvature * self.x) @ self.directions
        if not curved.size and np.abs(slope).max(initial=0) <= _NEARLY * scale:
            return True
        if curved.size:
            t, (limits, room) = cp.Variable(len(slope)), self._limits()
            cost = slope @ t + cost_expression(self.directions[curved] @ t, np.zeros(len(curved)), curvature[curved])
            try:
                run(cp.Problem(cp.Minimize(cost), [limits @ t <= room + 1e-9] if room.size else []))
            except (Unbounded, Infeasible):
                return False
            best, held = t.value, self.directions[curved]
        else:
            best, held = self._lowest(slope), slope[np.newaxis]
        if best is None:
            return False
        self.x = self.x + self.directions @ best
        self._keep(held)
        return True

    def span(self, n: int) -> Span:
        size = float(np.linalg.norm(self.directions[n]))
        if not size:
            return float(self.x[n]), float(self.x[n])
        unit = self.directions[n] / size
        known = (np.round(unit, 7) + 0.0).tobytes()
        if known not in self._spans:
            down, up = (None if (t := self._lowest(sign * unit)) is None else float(unit @ t) for sign in (1, -1))
            self._spans[known] = down, up
        low, high = (None if end is None else float(self.x[n] + size * end) for end in self._spans[known])
        return low, high

    def _keep(self, held: Vector) -> None:
        """Drop the directions that would move what is held."""
        if held.size:
            self.directions = self.directions @ null_space(np.linalg.qr(held, mode="r"), 1e-8)
        self.directions[np.abs(self.directions) < 1e-9] = 0
        self._spans.clear()

    def _limits(self) -> tuple[Vector, Vector]:
        moving = self.directions.any(axis=1)
        upper, lower = moving & np.isfinite(self.high), moving & np.isfinite(self.low)
        room = np.concatenate([(self.high - self.x)[upper], (self.x - self.low)[lower]])
        return np.vstack([self.directions[upper], -self.directions[lower]]), np.maximum(room, 0)

    def _lowest(self, slope: Vector) -> Vector | None:
        limits, room = self._limits()
        result = linprog(slope, limits, room, bounds=(None, None)) if room.size else None
        return result.x if result and result.status == 0 else None


class FloatFace:
    """A face as the product of small pieces, so that the work grows in step with the number of ties."""

    def __init__(self, programme: Programme, data: Matrices, x: Vector, movable: Any) -> None:
        self._programme, self._data, self._x = programme, data, x
        free, columns = np.flatnonzero(movable), sparse.csc_array(data.matrix)
        self._pieces: list[tuple[Any, _Piece]] = []
        for group in (free[each] for each in _independent_groups(columns[:, free])):
            own = sparse.csr_array(columns[:, group])
            directions = _null_directions(own[np.flatnonzero(np.diff(own.indptr))])
            self._pieces.append((group, _Piece(x[group], data.low[group], data.high[group], directions)))
        self._places = {int(column): (piece, n) for group, piece in self._pieces for n, column in enumerate(group)}

    @staticmethod
    def through(programme: Programme, point: Mapping[Key, Value]) -> "FloatFace":
        """All the feasible points, given one of them."""
        data = Matrices(programme)
        return FloatFace(programme, data, np.array([float(point[key]) for key in data.keys]), data.low < data.high)

    @property
    def values(self) -> dict[Key, Value]:
        """A value on a limit is that limit exactly, so that it can be recognised."""
        data, x = self._data, self._x.copy()
        for group, piece in self._pieces:
            x[group] = piece.x
        slack = _NEARLY * (1 + np.abs(x))
        values: dict[Key, Value] = dict(zip(data.keys, np.where(np.abs(x) < 1e-10, 0, x).tolist(), strict=True))
        for end, on_limit in enumerate((x - data.low <= slack, data.high - x <= slack)):
            for key in (data.keys[n] for n in np.flatnonzero(on_limit)):
                variable = self._programme.variables[key]
                values[key] = (variable.high if end else variable.low) or 0.0
        return values

    @property
    def is_point(self) -> bool:
        return not any(piece.directions.shape[1] for _, piece in self._pieces)

    def minimise(self, objective: Objective) -> bool:
        """A piece that has a best takes it even if another has none, which is what the next objective would do."""
        linear, curvature = self._data.vectors(objective)
        scale = float(np.abs(linear).max(initial=1))
        outcomes = [piece.minimise(linear[group], curvature[group], scale) for group, piece in self._pieces]
        return all(outcomes)

    def span(self, key: Key) -> Span:
        column = self._data.column[key]
        if column not in self._places:
            return float(self._x[column]), float(self._x[column])
        piece, n = self._places[column]
        return piece.span(n)


def margins_if_unique(
    programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]
) -> dict[Key, Value] | None:
    """The margin of each variable on a limit, if no other prices support these values. That is usual, and quick to see."""
    data = Matrices.of(programme)
    x, y = np.array([float(values[key]) for key in data.keys]), np.array([float(prices[key]) for key in programme.rows])
    held = (x == data.low) | (x == data.high)
    if any(group.size for group in _independent_groups(sparse.csc_array(data.matrix[:, np.flatnonzero(~held)].T))):
        return None
    linear, curvature = data.vectors(programme.objective)
    margins = linear + curvature * x - data.matrix.T @ (y * data.hours)
    margins[np.abs(margins) < _NEARLY] = 0
    return {data.keys[n]: float(margins[n] / programme.variables[data.keys[n]].hours) for n in np.flatnonzero(held)}


def polish(
    programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]
) -> tuple[FloatFace, dict[Key, Value]]:
    """Solve the optimality equations of the limits that bind: the face of optimal points, and one valid set of prices."""
    data = Matrices.of(programme)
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
