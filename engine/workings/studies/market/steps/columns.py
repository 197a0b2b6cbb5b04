"""A variable's symbol and its weight in each row, with the slope of any curve, as expressions."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from workings.maths.expr import Expr, Number, Symbol, lift, total
from workings.maths.units import PLAIN, RATIO, Unit
from workings.optimum.keys import FLOW, block_key
from workings.optimum.programme import Curve, Key, Product
from workings.studies.market.steps import rows
from workings.studies.market.view import View
from workings.system.blocks import Block

Amounts = Callable[[Key], Expr]


def view_of(view: View, key: Key) -> View:
    return view.at(key.period) if key.period else view


def block_of(view: View, key: Key) -> Block | None:
    period = view_of(view, key).period
    return next((block for block in period.blocks_of(key.name) if block_key(block, period) == key), None)


def unit_of(view: View, key: Key) -> Unit:
    """Of a variable, or of the sum in a row."""
    if key.kind.per:
        return Unit("power", key.kind.per)
    return rows.stock_unit(view, key) or (view.units.energy if key.kind.is_total else view.units.power)


def quantity_of(view: View, key: Key) -> Symbol:
    """With the optimum's value."""
    own = view_of(view, key)
    if block := block_of(view, key):
        return own.quantity(block)
    if key.kind == FLOW:
        return own.flow(own.period.network.by_name[key.name])
    return rows.variable(own, key, unit_of(view, key))


def curve_amount(products: Iterable[Product], amounts: Amounts) -> Expr:
    return total(
        factor * (amounts(one) ** 2 if one == other else amounts(one) * amounts(other))
        for factor, one, other in products
    )


def curve_slope(curve: Curve, key: Key, amounts: Amounts, scale: Fraction) -> Expr:
    """The rate at which it grows with one variable, times a scale."""
    factors: dict[Key, Expr] = {}
    for factor, one, other in curve.products:
        for own, rest in ((one, other), (other, one)):
            if own == key:
                factors[rest] = lift(factors.get(rest, lift(0)).value + scale * factor)
    return total(factor * amounts(rest) for rest, factor in factors.items())


def weights_of(view: View, key: Key, amounts: Amounts) -> dict[Key, Expr]:
    """By row: how much one more unit of a variable for an hour adds to it."""
    optimum = view.dispatch.optimum
    programme, weights = optimum.programme, dict[Key, Expr]()
    for row, weight in optimum.columns[key].items():
        weights[row] = Number(weight, PLAIN if row.kind.is_total else RATIO)
    for curve in programme.curves:
        if key in curve.keys:
            row = curve.row_at(optimum.values)
            hours = programme.rows[row].hours / programme.variables[key].hours
            weights[row] = weights.get(row, lift(0)) + curve.sign * curve_slope(curve, key, amounts, hours)
    return weights
