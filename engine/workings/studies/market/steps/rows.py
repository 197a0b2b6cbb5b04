"""Reads the optimality conditions off the Programme, so that what is printed is what was solved.

A row gives an equation among quantities. A variable's column gives its opportunity costs: the multiplier of each row
that it appears in, times its weight there.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from workings.derivation.equations import Condition
from workings.derivation.text import Text
from workings.maths.expr import Expr, Name, Number, Symbol, Value, is_negated, lift, magnitude, total
from workings.maths.units import PLAIN, RATIO, Unit
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import SPILL, WATER
from workings.optimum.keys import block_key, flow_key
from workings.optimum.programme import ZERO, Key, Kind, Multiplier
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.view import View
from workings.system.blocks import Block
from workings.system.network import Branch


def key_in(view: View, kind: Kind, name: str) -> Key:
    return Key(kind, name, view.period.name)


def _symbol(view: View, key: Key, unit: Unit, value: Value) -> Symbol:
    tag = view.dispatch.system.period(key.period).tag if key.period else ""
    return Symbol(Name(key.kind.letter, tuple(filter(None, (key.name, tag))), view.sup), value, unit)


def stock_unit(view: View, key: Key) -> Unit | None:
    """Of a level, a spill or a reservoir's balance, which may be in water. None for anything else."""
    if key.kind not in (LEVEL, WATER, SPILL):
        return None
    units = view.dispatch.system.stock_units(key.name)
    return units.rate if key.kind == SPILL else units.amount


def variable(view: View, key: Key, unit: Unit) -> Symbol:
    """A variable other than a block or a flow. One that the programme does not have is zero."""
    return _symbol(view, key, stock_unit(view, key) or unit, view.dispatch.optimum.values.get(key, ZERO))


def _is_limit(view: View, row: Key) -> bool:
    return row in view.dispatch.optimum.programme.variables


def multiplier(view: View, row: Key) -> Symbol:
    """A row's multiplier, or zero if there is no such row. That of a limit is its shadow price, never negative."""
    value = view.dispatch.optimum.prices.of_rows.get(row, ZERO)
    unit = Unit("price", f"{view.units.currency}/{row.kind.per}") if row.kind.per else view.units.price
    unit = view.dispatch.system.stock_units(row.name).value if row.kind == WATER else unit
    return _symbol(view, row, unit, magnitude(value) if _is_limit(view, row) else value)


def shadow_price(view: View, limit: Key) -> Symbol | None:
    """None unless the limit is reached."""
    optimum = view.dispatch.optimum
    if not optimum.is_held(limit):
        return None
    needed = optimum.programme.rows[limit].idle_without
    return None if needed and not optimum.values[needed] else multiplier(view, limit)


def side(view: View, limit: Key) -> int:
    """1 for a limit that is reached from below, and -1 from above."""
    optimum = view.dispatch.optimum
    if pull := optimum.prices.of_rows[limit]:
        return 1 if pull < 0 else -1
    return 1 if optimum.values[limit] == optimum.programme.variables[limit].high else -1


def weighted(weight: Fraction, term: Expr, row: Key, is_divided: bool) -> Expr:
    if is_divided:
        return term / (1 / weight) if weight > 0 else -(term / (-1 / weight))
    return Number(weight, PLAIN if row.kind.is_total else RATIO) * term


# Columns


class OpportunityCost(NamedTuple):
    row: Key
    term: Expr


def column(view: View, key: Key, sign: int = 1) -> list[OpportunityCost]:
    """What one more unit of a variable gives up in each row where it is not sold. With a sign of -1, what it gains."""
    optimum, costs, bends = view.dispatch.optimum, [], _bends(view, key)
    for row, weight in (dict.fromkeys(bends, ZERO) | optimum.columns[key]).items():
        if row.kind.multiplier is Multiplier.PRICE:
            continue
        price = shadow_price(view, row) if _is_limit(view, row) else multiplier(view, row)
        if price is None:
            continue
        way = sign * side(view, row) if _is_limit(view, row) else -sign
        if row in bends:
            term = total([way * weight, way * bends[row] * _amount(view.at(key.period), [key], True)]) * price
        else:
            term = weighted(way * weight, price, row, key in optimum.programme.rows[row].divided)
        costs.append(OpportunityCost(row, term))
    return costs


def _bends(view: View, key: Key) -> dict[Key, Fraction]:
    """For each row that holds a variable's square: how fast its weight there grows with the variable."""
    programme = view.dispatch.optimum.programme
    return {
        curve.row: 2 * curve.sign * factor * programme.rows[curve.row].hours / programme.variables[key].hours
        for curve in programme.curves
        for factor, one, other in curve.products
        if one == other == key
    }


def opportunity_costs(view: View, block: Block) -> list[OpportunityCost]:
    """What one more MW of supply gives up beyond its own cost, or one more MW of demand gains beyond its own value."""
    return column(view, block_key(block, view.period), block.sign)


def full_margin(view: View, block: Block, with_zeros: bool = False) -> Expr:
    """A block's marginal cost or value with its opportunity costs: the price at which it would not move."""
    terms = (cost.term for cost in opportunity_costs(view, block) if with_zeros or cost.term.value)
    return total([view.marginal_at(block, view.quantity(block)), *terms])


# Rows


class _Term(NamedTuple):
    period: str
    weight: Fraction
    is_divided: bool
    amount: Expr


def _amount(view: View, keys: list[Key], by_step: bool) -> Expr:
    """The quantity that these variables make up: the steps of one unit, or a single variable."""
    blocks = [block for block in view.period.blocks_of(keys[0].name) if block_key(block, view.period) in keys]
    if not blocks:
        return variable(view, keys[0], view.units.power)
    if not blocks[0].step:
        return view.quantity(blocks[0])
    if by_step:
        return total(view.amount(block) for block in blocks if view.quantity(block).value)
    return view.element(keys[0].name)


def _terms(view: View, row: Key, skipped: Iterable[Kind], by_step: bool) -> Iterator[_Term]:
    programme, left_out = view.dispatch.optimum.programme, {row.kind, *skipped}
    definition = programme.rows[row]
    kept = (key for key in definition.terms if key.kind not in left_out)
    for _, steps in groupby(kept, lambda key: key._replace(detail="")):
        keys = list(steps)
        first = keys[0]
        hours = programme.variables[first].hours if row.kind.is_total else 1
        amount = _amount(view.at(first.period), keys, by_step)
        yield _Term(first.period, definition.terms[first] / hours, first in definition.divided, amount)


def row_terms(view: View, row: Key, skipped: Iterable[Kind] = (), by_step: bool = True) -> list[Expr]:
    """The terms of a row within one period that are not zero, each as a rate."""
    terms = _terms(view, row, skipped, by_step)
    return [weighted(term.weight, term.amount, row, term.is_divided) for term in terms if term.amount.value]


def over_period(view: View, rates: Iterable[Expr]) -> Expr:
    """What these rates add to a level. The minus sign of a lone outflow reads better outside the product with the hours."""
    rate, hours = total(rates), view.period.hours
    return -(hours * -rate) if is_negated(rate) else hours * rate


def limited_sum(view: View, limit: Key, sign: int = 1) -> Expr:
    """The sum that a limit bounds, times a sign."""
    terms = list(_terms(view, limit, (), by_step=True))
    if not limit.kind.is_total:
        terms.sort(key=lambda term: sign * term.weight < 0)
        return total(weighted(sign * term.weight, term.amount, limit, term.is_divided) for term in terms)
    by_period = groupby((term for term in terms if term.amount.value), lambda term: term.period)
    return total(
        view.at(period).period.hours * total(weighted(sign * t.weight, t.amount, limit, t.is_divided) for t in own)
        for period, own in by_period
    )


class LimitWords(NamedTuple):
    """Why a limit that is reached holds as an equation, and what to say if it is only just reached."""

    id: str
    binding: Text
    only_just: Text
    is_stated: bool = False  # the equation is written out before it is rearranged
    is_last: bool = False  # the shadow price is among the unknowns that the others are eliminated in favour of


def hold_limit(
    conditions: Conditions, view: View, limit: Key, unit: Unit, words: LimitWords, curved: Expr | None = None
) -> None:
    """If a limit is reached, add its equation, with its shadow price as one more unknown.

    `curved` is the sum that it bounds, where that is not simply the terms of its row.
    """
    price = shadow_price(view, limit)
    if price is None:
        return
    sign = side(view, limit)
    bound = Number(sign * view.dispatch.optimum.values[limit], unit)
    conditions.unknowns.append(price)
    if words.is_last:
        conditions.last.append(price)
    equation = Condition(
        words.id,
        words.binding,
        limited_sum(view, limit, sign) if curved is None else curved,
        bound,
        is_stated=words.is_stated,
        aim="Hold each limit that binds",
    )
    conditions.physical.append(equation)
    if not price.value:
        conditions.by_rule.append(Condition(f"slack-{words.id}", words.only_just, price, lift(0)))


# Curved rows


class LineLoss(NamedTuple):
    """A line's loss, the rate at which it grows with the flow, and the bus whose balance it is taken from."""

    amount: Expr
    slope: Expr
    bus: str


def line_loss(view: View, line: Branch, flow: Symbol) -> LineLoss:
    """In terms of `flow`, which may be left unknown. Zero for a line without losses."""
    is_forward = view.flow(line).value >= 0
    for curve in view.dispatch.optimum.programme.curves:
        factor, key, _ = curve.products[0]
        if key == flow_key(line, view.period):
            return LineLoss(factor * flow**2, 2 * factor * flow, curve.row_at(view.dispatch.optimum.values).name)
    return LineLoss(lift(0), lift(0), line.loss_bus(is_forward))
