"""A face with thousands of ties, as a year of hours has. Each rule for ties is one sparse problem over all of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from workings.maths.expr import Value
from workings.optimum.convex import Arrays, Matrices, Vector, solve_arrays
from workings.optimum.floating.algebra import NEARLY, NEGLIGIBLE, Mask, NullSpace
from workings.optimum.floating.face import exact_on_limits
from workings.optimum.floating.polish import Conditions, Point, by_guessing_limits
from workings.optimum.programme import Infeasible, Key, Objective, Programme, Unbounded
from workings.optimum.ties import tie_rules

_OFF_LIMIT = 1e-6  # a margin beyond this, in an answer that could not be polished, holds a variable on its limit


@dataclass
class WideFace:
    """The points within the bounds that meet the rows, and differ from `x` only where it is `movable`."""

    data: Arrays
    x: Vector
    movable: Mask

    @cached_property
    def _null_space(self) -> NullSpace:
        return NullSpace(self.data.matrix, self.movable)

    @property
    def moving(self) -> Mask:
        """The variables that the rows leave free to move."""
        return self._null_space.moving

    def minimise(self, linear: Vector, curvature: Vector) -> bool:
        """Keep only the best points. If there is no best, keep them all and return False."""
        moving = self.moving
        if not curvature[moving].any() and self._is_level(linear):
            return True
        data = self._of(moving)
        try:
            x, y, _ = solve_arrays(data, linear[moving], curvature[moving], is_only_a_start=True)
        except Unbounded:
            return False
        except Infeasible:  # the face is a single point, which rounding has put just outside a limit
            return True
        conditions, rough = Conditions(data, linear[moving], curvature[moving]), Point(x, y)
        if best := by_guessing_limits(conditions, rough):
            self.x[moving], tied = best.x, conditions.tied(best)
        else:
            self.x[moving], tied = x, (curvature[moving] == 0) & (np.abs(conditions.margins(rough)) < _OFF_LIMIT)
        self.movable = moving.copy()
        self.movable[moving] = tied
        del self._null_space
        return True

    def _is_level(self, linear: Vector) -> bool:
        slope = np.where(self.moving, linear, 0)
        return not slope.any() or bool(np.abs(self._null_space.part_of(slope)).max() <= NEARLY * np.abs(slope).max())

    def _of(self, moving: Mask) -> Arrays:
        """The rows and bounds of these variables alone."""
        own = sparse.csr_array(self.data.matrix[:, moving])
        own = own[np.flatnonzero(np.diff(own.indptr))]
        x = self.x[moving]
        return Arrays(own, own @ x, np.minimum(self.data.low[moving], x), np.maximum(self.data.high[moving], x))

    def endless(self, among: Mask, sign: int) -> Mask:
        """Those of these variables that can fall for ever, or with a sign of -1 rise, while none goes the other way."""
        moving = self.moving
        data, wanted = self._of(moving), among[moving]
        count, each = int(wanted.sum()), sparse.eye_array(len(wanted), format="csr")
        # Along a ray, each of them falls by a share up to 1, and by any more. The shares are made as large as can be.
        rows = sparse.block_array([[data.matrix, None, None], [sign * each[wanted], *[sparse.eye_array(count)] * 2]])
        low, high = (np.where(np.isfinite(end), 0, end) for end in (data.low, data.high))
        ray = Arrays(
            sparse.csr_array(rows),
            np.zeros(rows.shape[0]),
            np.concatenate([low, np.zeros(2 * count)]),
            np.concatenate([high, np.repeat([1, np.inf], count)]),
        )
        gain = np.repeat([0.0, -1.0, 0.0], [len(wanted), count, count])
        x, _, _ = solve_arrays(ray, gain, np.zeros(len(gain)), is_only_a_start=True)
        found = np.zeros(len(self.x), dtype=bool)
        found[among & moving] = x[gain < 0] > 1 / 2
        return found


def settled_values(programme: Programme, x: Vector, tied: Mask) -> Mapping[Key, Value]:
    """The one of the optimal points that the rules for ties choose."""
    data = Matrices.of(programme)
    face = WideFace(data, x.copy(), tied)
    keys = (data.keys[n] for n in np.flatnonzero(face.moving))
    rules = tie_rules(Programme({key: programme.variables[key] for key in keys}, {}, programme.curves))
    objective: Objective | None
    while face.moving.any() and (objective := next(rules, None)):
        if objective.linear or objective.curvature:
            linear, curvature = data.vectors(objective)
            size = max(np.abs(linear).max(), curvature.max(), NEGLIGIBLE)
            face.minimise(linear / size, curvature / size)
    return exact_on_limits(programme, data, face.x)
