"""A system's variables and limits as unknowns, for stating the problem."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from workings.maths.expr import Expr, Relation, Symbol, lift, symbol, total
from workings.optimum.constraints.build import CAPACITY
from workings.optimum.formulation import formulate
from workings.optimum.keys import block_key
from workings.optimum.programme import Key, Kind, Programme
from workings.studies.market.view import letters
from workings.system.blocks import Block
from workings.system.system import Period, System


def unknown_of(block: Block, period: Period) -> Symbol:
    return symbol(*letters(block), period.tag)


def unknown_output(name: str, period: Period) -> Expr:
    return total(unknown_of(block, period) for block in period.blocks_of(name))


def bounded(expr: Expr, low: Fraction | None, high: Fraction | None) -> Relation:
    if high is None:
        return Relation(expr, "≥", lift(low or 0))
    if low is None:
        return Relation(expr, "≤", lift(high))
    return Relation(expr, "=", lift(low)) if low == high else Relation(lift(low), "≤", expr, lift(high))


def stated_limits(system: System, periods: Sequence[Period], kinds: Collection[Kind]) -> Iterator[Relation]:
    """The programme's limits of these kinds that belong to these periods, or to the whole horizon."""
    if not kinds:
        return
    programme, names = formulate(system), {"", *(period.name for period in periods)}
    for key in programme.rows:
        if key.kind in kinds and key.period in names:
            limit = programme.variables[key]
            yield bounded(_sum_of(system, programme, key, len(periods)), limit.low, limit.high)


def _sum_of(system: System, programme: Programme, limit: Key, most_periods: int) -> Expr:
    """A sum over more periods than are written out ends in a symbol for the rest."""
    terms = [(key, weight) for key, weight in programme.rows[limit].terms.items() if key != limit]
    by_period = [
        total(
            weight
            * (_unknown(system.period(period), key) if key.kind != CAPACITY else symbol(key.kind.letter, key.name))
            for key, weight in own
        )
        for period, own in groupby(terms, lambda term: term[0].period)
    ]
    if limit.kind.is_total and len(by_period) > most_periods:
        return total([*by_period[:most_periods], symbol("…")])
    return total(by_period)


def _unknown(period: Period, key: Key) -> Symbol:
    for block in period.blocks_of(key.name):
        if block_key(block, period) == key:
            return unknown_of(block, period)
    return symbol(key.kind.letter, key.name, period.tag)
