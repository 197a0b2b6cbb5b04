"""Turns a solver's answer into one that meets the optimality conditions to rounding error, and checks that it does."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.optimum.convex import COULD_NOT_FINISH, Arrays, Matrices, Vector, floats
from workings.optimum.floating.algebra import NEARLY, Mask, saddle_factors
from workings.optimum.floating.face import FloatFace
from workings.optimum.programme import Key, Programme

_MOST_GUESSES = 8
_REFINEMENTS = 4  # each solve takes out most of the error that regularising left in the one before
_MOST_SINGLE_STEPS = 300
_ROW_ERROR = 1e-6
_ROUNDING = 1e-13  # the error of a sum, relative to its terms
_ROUGH_ERROR = 1e-4  # the most by which an unpolished answer may miss a row or a limit, relative to its size


class Polished(NamedTuple):
    face: FloatFace  # the optimal points
    prices: dict[Key, Value]  # one set that supports them
    is_verified: bool  # if not, these are the solver's own figures: feasible, but optimal only to its tolerance


class Point(NamedTuple):
    x: Vector
    y: Vector  # the rows' multipliers, over the whole of their hours


def polish(programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]) -> Polished:
    """Raises NoSolution if the answer cannot be polished and is not even feasible."""
    data, (point, tied, is_verified) = Matrices.of(programme), polished_point(programme, values, prices)
    face = FloatFace(programme, data, point.x, tied)
    return Polished(face, dict(zip(programme.rows, (point.y / data.hours).tolist(), strict=True)), is_verified)


def polished_point(
    programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]
) -> tuple[Point, Mask, bool]:
    """One optimal point, the variables that are tied there, and whether it was shown to be optimal."""
    data = Matrices.of(programme)
    conditions = Conditions(data, *data.costs)
    start = Point(data.point(values), floats(map(prices.__getitem__, programme.rows)) * data.hours)
    found = by_guessing_limits(conditions, start) or _one_limit_at_a_time(conditions, start)
    if found is None and not conditions.is_roughly_feasible(start.x):
        raise NoSolution(COULD_NOT_FINISH)
    point = found or start
    return point, conditions.tied(point), found is not None


class Conditions:
    """The Karush-Kuhn-Tucker conditions of a programme."""

    def __init__(self, data: Arrays, linear: Vector, curvature: Vector) -> None:
        self.data, self._linear, self._curvature = data, linear, curvature
        self._sizes = abs(self.data.matrix)
        self._is_fixed = self.data.low == self.data.high

    def margins(self, point: Point) -> Vector:
        """Each variable's marginal cost less what it earns."""
        margins: Vector = self._linear + self._curvature * point.x - self.data.matrix.T @ point.y
        return margins

    def _has_no_margin(self, point: Point) -> Mask:
        tolerance = NEARLY * (1 + np.abs(self._linear)) + _ROUNDING * (self._sizes.T @ np.abs(point.y))
        return np.asarray(np.abs(self.margins(point)) <= tolerance)

    def tied(self, point: Point) -> Mask:
        """The variables that can move without changing the cost."""
        return np.asarray(~self._is_fixed & (self._curvature == 0) & self._has_no_margin(point))

    def likely_limits(self, point: Point) -> tuple[Mask, Mask]:
        """Those that seem to be on their lower and their upper limits: the margin is larger than the distance."""
        margins = self.margins(point)
        return (point.x - self.data.low < margins) | self._is_fixed, self.data.high - point.x < -margins

    def on_limits(self, x: Vector, at_low: Mask, at_high: Mask) -> Vector:
        return np.where(at_low, self.data.low, np.where(at_high, self.data.high, x))

    def outside(self, x: Vector) -> tuple[Mask, Mask]:
        """The variables below their lower limits, and those above their upper ones."""
        return x < self.data.low - NEARLY, x > self.data.high + NEARLY

    def wrongly_held(self, point: Point, at_low: Mask, at_high: Mask) -> Mask:
        """The variables that would gain by leaving their limits."""
        margins = self.margins(point)
        gains = (at_low & (margins < 0)) | (at_high & (margins > 0))
        return np.asarray(gains & ~self._is_fixed & ~self._has_no_margin(point))

    def are_met(self, point: Point, at_low: Mask, at_high: Mask) -> bool:
        under, over = self.outside(point.x)
        row_errors = np.abs(self.data.matrix @ point.x - self.data.right)
        return bool(
            not (under | over | self.wrongly_held(point, at_low, at_high)).any()
            and (at_low | at_high | self._has_no_margin(point)).all()
            and (row_errors < _ROW_ERROR + _ROUNDING * (self._sizes @ np.abs(point.x))).all()
        )

    def is_roughly_feasible(self, x: Vector) -> bool:
        missed = np.abs(self.data.matrix @ x - self.data.right) / (1 + self._sizes @ np.abs(x))
        beyond = np.maximum(self.data.low - x, x - self.data.high) / (1 + np.abs(x))
        return bool((missed <= _ROUGH_ERROR).all() and (beyond <= _ROUGH_ERROR).all())

    def solved(self, point: Point, held: Mask) -> Point:
        """The point near this one that meets the rows and leaves no margin on the variables that are not held.

        If there is none, it lies far off in the direction that shows why: x along a way down, or y along a conflict.
        """
        free = np.flatnonzero(~held)
        factors = saddle_factors(self.data.matrix[:, free], self._curvature[free])
        x, y = point.x.copy(), point.y
        for _ in range(_REFINEMENTS):
            errors = [-self.margins(Point(x, y))[free], self.data.right - self.data.matrix @ x]
            change = factors.solve(np.concatenate(errors))
            x[free] += change[: len(free)]
            y = y - change[len(free) :]
        return Point(x, y)


def by_guessing_limits(conditions: Conditions, start: Point) -> Point | None:
    """A primal-dual active-set method: guess which limits bind, solve, and correct every wrong guess at once.

    The first guess is nearly always right. Where costs almost tie, the guesses may go round in a circle.
    """
    at_low, at_high = conditions.likely_limits(start)
    for _ in range(_MOST_GUESSES):
        point = conditions.solved(Point(conditions.on_limits(start.x, at_low, at_high), start.y), at_low | at_high)
        if conditions.are_met(point, at_low, at_high):
            return point
        under, over = conditions.outside(point.x)
        wrong = conditions.wrongly_held(point, at_low, at_high)
        at_low, at_high = (at_low & ~wrong) | under, (at_high & ~wrong) | over
    return None


def _one_limit_at_a_time(conditions: Conditions, start: Point) -> Point | None:
    """A primal active-set method: stop at the first limit in the way, and otherwise release the one that costs most."""
    low, high = conditions.data.low, conditions.data.high
    at_low, at_high = conditions.likely_limits(start)
    x, y = np.clip(start.x, low, high), start.y
    for _ in range(_MOST_SINGLE_STEPS):
        x = conditions.on_limits(x, at_low, at_high)
        aim = conditions.solved(Point(x, y), at_low | at_high)
        if conditions.are_met(aim, at_low, at_high):
            return aim
        under, over = conditions.outside(aim.x)
        if (crossing := np.flatnonzero(under | over)).size:
            shares = (np.where(under, low, high) - x)[crossing] / (aim.x - x)[crossing]
            x = x + shares.min() * (aim.x - x)
            first = crossing[shares == shares.min()]
            at_low[first], at_high[first] = under[first], over[first]
            continue
        x = np.clip(aim.x, low, high)
        if (wrong := conditions.wrongly_held(aim, at_low, at_high)).any():
            dearest = np.argmax(np.where(wrong, np.abs(conditions.margins(aim)), 0))
            at_low[dearest] = at_high[dearest] = False
        else:
            y = aim.y
    return None
