"""Prices in terms of F where flows interact: the market's own optimality conditions, solved with the capacity left open."""

import math
from fractions import Fraction

from workings.derivation.equations import Condition, solve_in_terms_of
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Symbol
from workings.studies.market.methods.optimality_conditions import gather_conditions
from workings.studies.transmission.capacity_sweep import market_at
from workings.studies.transmission.formulas import confirmed
from workings.studies.transmission.pieces import F, Piece, in_capacity
from workings.studies.transmission.stretches import MarketStretch


def solve_network(sheet: Sheet, stretch: MarketStretch) -> None:
    """The limits that bind are those at a trial capacity inside the stretch."""
    trial = Symbol(F.name, _trial_capacity(stretch.piece), stretch.end.unit)
    views = market_at(stretch.piece.market.system, stretch.line, Fraction(trial.value)).views
    conditions, _ = gather_conditions(sheet, views, stretch.line, is_known=bool(stretch.piece.low))
    full = [(view, stretch.branch(view)) for view in views if stretch.branch(view) in view.full_lines]
    flows = {view.flow(line).name: view.direction(line) * F for view, line in full}
    by_rule = say("The rules for ties and prices settle what is still open.")
    pins = [Condition("by-rule", by_rule, each, in_capacity(stretch.sampled(each))) for each in conditions.unknowns]
    stated = [condition.with_values(flows) for condition in (*conditions.ordered, *conditions.shares(views[0]), *pins)]
    if not stretch.piece.low:
        words = "For as long as the same limits bind, the conditions below hold with any capacity {F}."
        sheet.set_up("open", say(words, F=F))
    found = solve_in_terms_of(sheet, stated, conditions.unknowns, trial)
    for unknown in conditions.unknowns:
        confirmed(in_capacity(found[unknown.name]), stretch.sampled(unknown), stretch.piece)


def _trial_capacity(piece: Piece) -> Fraction:
    """Only the first stretch prints it, so there it is the greatest power of ten in the lower half."""
    if piece.low:
        return (piece.low + piece.high) / 2
    return Fraction(10) ** math.floor(math.log10(piece.high / 2))
