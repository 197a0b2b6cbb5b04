"""Brackets the value of what a reservoir or store holds, by trying one that is too low and one that is too high."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import listing, say
from workings.maths.expr import Number, Operation, Symbol, Value, symbol
from workings.maths.units import Units
from workings.maths.water_units import StockUnits
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.exact import ExactFace
from workings.optimum.keys import block_key
from workings.optimum.programme import ZERO, Key, Kind, Programme
from workings.optimum.ties import settle_ties
from workings.studies.market.steps.period_tables import Row, in_full
from workings.studies.market.view import View

BETWEEN = Claim(
    "holding.between",
    "At {low} too much is used, and at {high} too little, to end at {level}. The value lies between them, and the merit orders at such a value show which units run.",
    when="with what is held priced at each of these, the level would end below and above that one",
)


class Attempt(NamedTuple):
    value: Fraction
    outputs: list[Value]  # by period
    level: Symbol  # at the end


def _round_values_beside(value: Value) -> tuple[Fraction, Fraction]:
    """One on each side, and within about a tenth of it."""
    step = Fraction(10) ** math.floor(math.log10(value)) / 5
    return (math.ceil(value / step) - 1) * step, (math.floor(value / step) + 1) * step


def _priced(programme: Programme, balances: Sequence[Key], value: Fraction) -> Programme:
    """Without these balances, and with a charge on whatever draws on them (their Lagrangian relaxation)."""
    variables = dict(programme.variables)
    for balance in balances:
        for key, weight in programme.rows[balance].terms.items():
            if key.kind == LEVEL:
                variables.pop(key, None)
            else:
                variables[key] = variables[key]._replace(
                    cost=variables[key].cost - value * weight / variables[key].hours
                )
    return Programme(variables, {key: row for key, row in programme.rows.items() if key not in balances})


def _attempt(views: Sequence[View], balances: Sequence[Key], start: Fraction, value: Fraction) -> Attempt:
    optimum, name, energy = (
        views[0].dispatch.optimum,
        balances[0].name,
        views[0].dispatch.system.stock_units(balances[0].name).amount,
    )
    priced = _priced(optimum.programme, balances, value)
    face = ExactFace(priced, {key: optimum.values[key] for key in priced.variables})
    face.minimise(priced.objective)
    settle_ties(face, priced)
    found: Mapping[Key, Value] = face.values
    rows = [optimum.programme.rows[key] for key in balances]
    changes = [weight * found[key] for row in rows for key, weight in row.terms.items() if key.kind != LEVEL]
    changes.append(-start - sum(row.right for row in rows))
    added = sum((change for change in changes if change > 0), ZERO)
    drawn = -sum((change for change in changes if change < 0), ZERO)
    level = in_full(Number(start, energy), Number(added, energy), Operation("neg", (Number(drawn, energy),)))
    outputs = [sum((b.sign * found[block_key(b, v.period)] for b in v.period.blocks_of(name)), ZERO) for v in views]
    return Attempt(value, outputs, symbol(LEVEL.letter, name, "trial", unit=energy).equal_to(level))


def _row(attempt: Attempt, units: Units, stock: StockUnits) -> Row:
    outputs = listing((Number(x, units.power._replace(text="")) for x in attempt.outputs), last=", ")
    return [Number(attempt.value, stock.value), outputs, Worked(attempt.level)]


def bracket_value(
    sheet: Sheet, views: Sequence[View], active: Sequence[View], balance: Kind, name: str, start: Fraction
) -> bool:
    """`active` are periods with one value. Writes nothing, and returns False, if the others would not stay as they are."""
    optimum, units = views[0].dispatch.optimum, views[0].units
    balances = [Key(balance, name, view.period.name) for view in views]
    own = Key(balance, name, active[0].period.name)
    value, end = optimum.prices.of_rows[own], optimum.values[Key(LEVEL, name, views[-1].period.name)]
    if value <= 0 or not optimum.is_exact or optimum.programme.curves:
        return False
    low, high = (_attempt(views, balances, start, each) for each in _round_values_beside(value))
    others = ((n, view) for n, view in enumerate(views) if all(view is not each for each in active))
    moves_others = any({low.outputs[n], high.outputs[n]} != {view.element(name).value} for n, view in others)
    if moves_others or not low.level.value < end < high.level.value:
        return False

    outputs = say("Output of {name} by period ({unit})", name=party(name), unit=units.power.text)
    stock = views[0].dispatch.system.stock_units(name)
    head = [headed("Value tried", stock.value), outputs, headed("Start + in − out", stock.amount)]
    reason = say(
        "Try one value for all the periods, and put {name} in each merit order at that value.", name=party(name)
    )
    sheet.calculation(
        "value-search",
        reason,
        table(head, [_row(low, units, stock), _row(high, units, stock)]),
        aim="Try values, and see how much is used at each",
    )
    slots = {"low": Number(low.value, stock.value), "high": Number(high.value, stock.value)}
    sheet.decision(
        "value-search/verdict",
        BETWEEN((views, own, low, high), level=Number(end, stock.amount), **slots),
        aim="Find the value at which just enough is used",
    )
    return True
