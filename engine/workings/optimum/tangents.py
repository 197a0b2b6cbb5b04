"""A programme with curved rows as one with straight rows, near a given point: one step of Newton's method."""

from collections.abc import Mapping
from fractions import Fraction

from workings.maths.expr import Value, magnitude
from workings.maths.squares import Square
from workings.optimum.programme import MINUS_ONE, ZERO, Curve, Key, Kind, Programme, Row, Variable

_LARGEST_DENOMINATOR = 10**15
_NO_FLOW = 1e-9  # a flow round a loop that should carry nothing only halves at each step
_STEP = Kind("step from the point of tangency")


def curved_values(programme: Programme, values: Mapping[Key, Value]) -> dict[Key, Fraction]:
    """Of the variables in curves, as fractions of bounded length, so that the steps do not slow and a simple one is exact."""
    point = {}
    for key in (key for curve in programme.curves for key in curve.keys):
        variable = programme.variables[key]
        short = Fraction(values[key]).limit_denominator(_LARGEST_DENOMINATOR)
        if variable.is_fixed:
            point[key] = variable.low or ZERO
        else:
            point[key] = short if abs(short) > _NO_FLOW else ZERO
    return point


def relative_change(point: Mapping[Key, Fraction], values: Mapping[Key, Value]) -> Value:
    """The most that any variable of this point has moved."""
    return max(magnitude(values[key] - value) / (1 + magnitude(value)) for key, value in point.items())


def free_curves(programme: Programme, point: Mapping[Key, Fraction], prices: Mapping[Key, Value]) -> set[Curve]:
    """Those that cost nothing. Any curvature, however slight, would keep the rules for ties from moving their variables."""
    return {curve for curve in programme.curves if curve.sign * prices[curve.row_at(point)] >= 0}


def tangent(programme: Programme, point: Mapping[Key, Fraction], prices: Mapping[Key, Value]) -> Programme:
    """Each curve replaced by its tangent, with its curvature, at its row's price, moved into the objective.

    A curve with cross terms adds variables and rows, whose values and multipliers are zero once the point is the optimum.
    """
    straight = Programme(dict(programme.variables), dict(programme.rows), programme.curves)
    for curve in programme.curves:
        key = curve.row_at(point)
        row, terms = straight.rows[key], dict(straight.rows[key].terms)
        for variable, slope in curve.slopes(point).items():
            if coefficient := terms.get(variable, ZERO) + curve.sign * Fraction(slope):
                terms[variable] = coefficient
            else:
                terms.pop(variable, None)
        straight.rows[key] = row._replace(terms=terms, right=row.right + curve.sign * Fraction(curve.amount(point)))
        price = -curve.sign * Fraction(prices[key]).limit_denominator(_LARGEST_DENOMINATOR)
        if price > 0:
            for square in curve.squares:
                _charge_for_moving(straight, square, price * row.hours, point)
    return straight


def _charge_for_moving(
    programme: Programme, square: Square[Key], weight: Fraction, point: Mapping[Key, Fraction]
) -> None:
    """Adds `weight` times the square of the step from the point to the objective."""
    curvature = 2 * square.factor * weight
    if len(square.terms) > 1:
        step = Key(_STEP, str(len(programme.variables)))
        programme.variables[step] = Variable(curvature=curvature)
        there = sum((c * point[key] for key, c in square.terms.items()), ZERO)
        programme.rows[step] = Row(square.terms | {step: MINUS_ONE}, there)
        return
    [key] = square.terms
    own = programme.variables[key]
    hourly = curvature / own.hours
    programme.variables[key] = own._replace(cost=own.cost - hourly * point[key], curvature=own.curvature + hourly)
