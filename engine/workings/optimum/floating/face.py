"""A Face in floating point, for a programme too large for exact fractions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import null_space

from workings.maths.expr import Value
from workings.optimum.convex import Matrices, Vector
from workings.optimum.floating.algebra import NEARLY, NEGLIGIBLE, independent_groups, null_directions
from workings.optimum.floating.polytope import Polytope, Quadratic
from workings.optimum.programme import Key, Objective, Programme, Span

_DEPENDENT = 1e-8  # a singular value this small, relative to the largest, adds nothing to the rank
_SAME_DIRECTION_PLACES = 7
_NOUGHT = 1e-10


def exact_on_limits(programme: Programme, data: Matrices, x: Vector) -> dict[Key, Value]:
    """The point by key. A value on a limit is that limit exactly, so that it can be recognised."""
    slack, variables = NEARLY * (1 + np.abs(x)), list(programme.variables.values())
    values: list[Value] = np.where(np.abs(x) < _NOUGHT, 0, x).tolist()
    for n in np.flatnonzero(x - data.low <= slack).tolist():
        values[n] = variables[n].low or 0.0
    for n in np.flatnonzero(data.high - x <= slack).tolist():
        values[n] = variables[n].high or 0.0
    return dict(zip(data.keys, values, strict=True))


class _Piece:
    """The points `x + directions @ t` that lie within the bounds, for one group of variables."""

    def __init__(self, x: Vector, low: Vector, high: Vector, directions: Vector) -> None:
        self.x, self.low, self.high, self.directions = x, low, high, directions
        self._spans: dict[bytes, tuple[float | None, float | None]] = {}
        self._keep(np.zeros((0, directions.shape[1])))

    def minimise(self, linear: Vector, curvature: Vector, scale: float) -> bool:
        """As `Face.minimise`. `scale` is the size of the whole objective's largest coefficient."""
        curved = np.flatnonzero(curvature * np.abs(self.directions).sum(axis=1))
        slope = (linear + curvature * self.x) @ self.directions
        if not curved.size and np.abs(slope).max(initial=0) <= NEARLY * scale:
            return True
        if curved.size:
            best = self._steps().least(Quadratic(slope, self.directions[curved], curvature[curved]))
            held = np.vstack([self.directions[curved], np.where(curvature, 0, linear / scale) @ self.directions])
        else:
            best, held = self._steps().lowest(slope), slope[np.newaxis]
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
        # Many variables move together, so each direction is searched once. Adding 0.0 turns −0.0 into 0.0.
        known = (np.round(unit, _SAME_DIRECTION_PLACES) + 0.0).tobytes()
        if known not in self._spans:
            ends = (self._steps().lowest(sign * unit) for sign in (1, -1))
            down, up = (None if t is None else float(unit @ t) for t in ends)
            self._spans[known] = down, up
        low, high = (None if end is None else float(self.x[n] + size * end) for end in self._spans[known])
        return low, high

    def _keep(self, held: Vector) -> None:
        """Drop the directions that would move what is held."""
        if held.size:
            self.directions = self.directions @ null_space(np.linalg.qr(held, mode="r"), _DEPENDENT)
        self.directions[np.abs(self.directions) < NEGLIGIBLE] = 0
        self._spans.clear()

    def _steps(self) -> Polytope:
        """The values of `t` that keep within the bounds."""
        moving = self.directions.any(axis=1)
        upper, lower = moving & np.isfinite(self.high), moving & np.isfinite(self.low)
        room = np.concatenate([(self.high - self.x)[upper], (self.x - self.low)[lower]])
        return Polytope(np.vstack([self.directions[upper], -self.directions[lower]]), np.maximum(room, 0))


class FloatFace:
    """A face as the product of small pieces, so that the work grows in step with the number of ties."""

    def __init__(self, programme: Programme, data: Matrices, x: Vector, movable: Any) -> None:
        self._programme, self._data, self._x = programme, data, x
        free, columns = np.flatnonzero(movable), sparse.csc_array(data.matrix)
        self._pieces: list[tuple[Any, _Piece]] = []
        for group in (free[each] for each in independent_groups(columns[:, free])):
            own = sparse.csr_array(columns[:, group])
            directions = null_directions(own[np.flatnonzero(np.diff(own.indptr))])
            self._pieces.append((group, _Piece(x[group], data.low[group], data.high[group], directions)))
        self._places = {int(column): (piece, n) for group, piece in self._pieces for n, column in enumerate(group)}

    @staticmethod
    def through(programme: Programme, point: Mapping[Key, Value]) -> "FloatFace":
        """All the feasible points, given one of them."""
        data = Matrices(programme)
        return FloatFace(programme, data, data.point(point), data.low < data.high)

    @property
    def values(self) -> dict[Key, Value]:
        data, x = self._data, self._x.copy()
        for group, piece in self._pieces:
            x[group] = piece.x
        return exact_on_limits(self._programme, data, x)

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
