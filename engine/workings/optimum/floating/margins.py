"""The quick way to a large case's margins, when its prices are unique."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from workings.maths.expr import Value
from workings.optimum.convex import Matrices
from workings.optimum.floating.algebra import NEARLY, independent_groups
from workings.optimum.programme import Key, Programme


def margins_if_unique(
    programme: Programme, values: Mapping[Key, Value], prices: Mapping[Key, Value]
) -> dict[Key, Value] | None:
    """The margin of each variable on a limit, if no other prices support these values. That is usual, and quick to see."""
    data = Matrices.of(programme)
    x, y = data.point(values), np.array([float(prices[key]) for key in programme.rows])
    held = (x == data.low) | (x == data.high)
    if any(group.size for group in independent_groups(sparse.csc_array(data.matrix[:, np.flatnonzero(~held)].T))):
        return None
    linear, curvature = data.costs
    margins = linear + curvature * x - data.matrix.T @ (y * data.hours)
    margins[np.abs(margins) < NEARLY] = 0
    return {data.keys[n]: float(margins[n] / programme.variables[data.keys[n]].hours) for n in np.flatnonzero(held)}
