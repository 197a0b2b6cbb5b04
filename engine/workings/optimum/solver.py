"""The Optimum of a Programme: cvxpy's answer, polished, with the rules for ties and prices applied."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from workings.errors import Disagreement, NoSolution
from workings.maths.expr import Value
from workings.optimum.exact import ExactFace
from workings.optimum.pricing import Prices, choose_prices
from workings.optimum.programme import Estimate, Face, Key, Programme, Unbounded
from workings.optimum.tangents import curved_values, free_curves, relative_change, tangent
from workings.optimum.ties import settle_ties

_MOST_EXACT_VARIABLES = 2500
_MOST_NEWTON_STEPS = 60
_SETTLED = 1e-9  # the relative change in a curve's variable at which Newton's method has converged
_SETTLED_EXACTLY = 1e-26
_SAME_COST = 1e-4  # relative to the size of the costs


@dataclass(frozen=True)
class Optimum:
    programme: Programme
    values: Mapping[Key, Value]
    prices: Prices
    is_exact: bool  # whether it is in fractions, and not in floating point

    @property
    def cost(self) -> Value:
        """Cost less consumer value, leaving out what does not depend on the dispatch."""
        return self.programme.cost_of(self.values)

    @cached_property
    def columns(self) -> dict[Key, dict[Key, Fraction]]:
        return self.programme.columns()

    def is_held(self, key: Key) -> bool:
        """Whether a variable sits on one of its limits."""
        return key in self.prices.margins


class _Solution(NamedTuple):
    values: Mapping[Key, Value]
    prices: Prices
    is_verified: bool  # whether it was shown to meet the optimality conditions


_Finish = Callable[[Programme, Mapping[Key, Value], Mapping[Key, Value]], _Solution]


def find_optimum(
    programme: Programme, price_rule: str, exact: bool, start: Estimate | None = None, is_long: bool = False
) -> Optimum:
    """In fractions if `exact` is asked for and the programme is small enough. Raises Infeasible or Unbounded.

    `is_long` is for a great many periods, whose ties are settled all at once and whose prices get no ranges.
    `start` is cvxpy's answer, if that is already known.
    """
    from workings.optimum.convex import estimate  # imports cvxpy

    rough = start or estimate(programme, is_only_a_start=True)
    exact = exact and len(programme.variables) <= _MOST_EXACT_VARIABLES
    finish: _Finish = (
        partial(_solve_long, rule=price_rule) if is_long else partial(_solve_linear_rows, rule=price_rule, exact=exact)
    )
    if programme.curves:
        found = _solve_with_curves(programme, rough, finish, exact)
    else:
        found = finish(programme, rough.values, rough.prices)
    if not found.is_verified:
        logging.getLogger("workings").warning(
            "the solver's answer could not be confirmed as the optimum, so its outputs, prices and binding limits are "
            "approximate; look for numbers of very different sizes, or in the wrong unit"
        )
    optimum = Optimum(programme, found.values, found.prices, exact)
    _check_cost(optimum, rough)
    return optimum


def _solve_with_curves(programme: Programme, rough: Estimate, finish: _Finish, exact: bool) -> _Solution:
    """Newton's method: solve with the tangents of the curved rows until the variables in them settle."""
    values: Mapping[Key, Value] = rough.values
    multipliers: Mapping[Key, Value] = rough.prices
    for _ in range(_MOST_NEWTON_STEPS):
        point = curved_values(programme, values)
        straight, was_free = tangent(programme, point, multipliers), free_curves(programme, point, multipliers)
        steps = dict.fromkeys(straight.variables.keys() - programme.variables.keys(), 0.0)
        found = finish(straight, {**values, **steps}, {**multipliers, **steps})
        values = {key: found.values[key] for key in programme.variables}
        multipliers = {key: found.prices.of_rows[key] for key in programme.rows}
        moved = relative_change(point, values)
        is_settled = moved <= (_SETTLED_EXACTLY if exact else _SETTLED)
        if is_settled and free_curves(programme, point, multipliers) <= was_free:
            break
    if moved > _SETTLED:
        raise NoSolution("the dispatch does not settle; check that each loss_factor, or other squared term, is small")
    return _Solution(values, replace(found.prices, of_rows=dict(multipliers)), found.is_verified)


def _solve_linear_rows(
    programme: Programme, values: Mapping[Key, Value], multipliers: Mapping[Key, Value], rule: str, exact: bool
) -> _Solution:
    """From a start near the optimum: find the optimal face, apply the rules for ties, and choose the prices."""
    face: Face
    if exact:
        face, valid, is_verified = ExactFace(programme, values), None, True
        if not face.minimise(programme.objective):
            raise Unbounded
    else:
        from workings.optimum.floating.polish import polish  # imports scipy

        face, valid, is_verified = polish(programme, values, multipliers)
    settle_ties(face, programme)
    values = face.values
    return _Solution(values, choose_prices(programme, values, rule, valid), is_verified)


def _solve_long(
    programme: Programme, values: Mapping[Key, Value], multipliers: Mapping[Key, Value], rule: str
) -> _Solution:
    """As `_solve_linear_rows`, with no work in Python for each tie."""
    from workings.optimum.convex import Matrices
    from workings.optimum.floating.polish import polished_point
    from workings.optimum.floating.wide import settled_values
    from workings.optimum.floating.wide_prices import wide_prices

    point, tied, is_verified = polished_point(programme, values, multipliers)
    values = settled_values(programme, point.x, tied)
    return _Solution(values, wide_prices(programme, point, Matrices.of(programme).point(values), rule), is_verified)


def _check_cost(optimum: Optimum, rough: Estimate) -> None:
    """Raises Disagreement unless the optimum costs what cvxpy's answer does."""
    from workings.optimum.convex import Matrices

    data = Matrices.of(optimum.programme)
    x, (linear, curvature) = data.point(optimum.values), data.costs
    cost, size = float(x @ (linear + curvature * x / 2)), abs(linear) @ (1 + abs(data.point(rough.values)))
    if abs(cost - rough.cost) > _SAME_COST * (1 + size + abs(rough.cost)):
        raise Disagreement(
            f"the polished optimum costs {cost:g} but cvxpy's costs {rough.cost:g}; "
            "look for numbers of very different sizes, and otherwise report this case as a fault"
        )
