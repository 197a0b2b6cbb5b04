"""Algebra on formulas in the capacity F, which keeps each coefficient's link to the results that it came from."""

from dataclasses import replace

from workings.derivation.collected import Collected
from workings.derivation.roots import solve_polynomial
from workings.derivation.steps import Item, confirm
from workings.maths.expr import Expr, Number, Operation, Relation, Symbol, figure, substitute, symbol, total
from workings.maths.polynomial import Polynomial
from workings.studies.transmission.pieces import F, Piece, at

GAP, RENT, BENEFIT, SHADOW_PRICE = symbol("Δπ"), symbol("Rent"), symbol("B"), symbol("μ")


def collected(formula: Expr) -> Expr:
    return Collected.of(_traced(formula)).tree()


def _traced(formula: Expr) -> Expr:
    """With each plain number as its own source, so that a coefficient made of data alone keeps its arithmetic too."""
    if isinstance(formula, Operation):
        return Operation(formula.operator, tuple(map(_traced, formula.operands)))
    return replace(formula, source=formula) if isinstance(formula, Number) and formula.source is None else formula


def slope_of(formula: Expr) -> Expr:
    terms = Collected.of(formula).terms
    return collected(
        total(
            len(powers) * factor * (F ** (len(powers) - 1) if len(powers) > 1 else 1)
            for powers, factor in terms.items()
            if powers
        )
    )


def with_capacity(formula: Expr, capacity: Expr) -> Expr:
    return substitute(formula, {F.name: capacity})


def confirmed(formula: Expr, sampled: Polynomial, piece: Piece) -> Expr:
    """The formula multiplied out. Raises Disagreement unless it is the solver's curve over the piece."""
    derived = Polynomial.of(formula)
    for capacity in (piece.low, (piece.low + piece.high) / 2, piece.high):
        confirm(BENEFIT.given(at(derived, capacity)), BENEFIT.given(at(sampled, capacity)))
    return collected(formula)


def solve_for(capacity: Symbol, formula: Expr, level: Expr) -> list[Item]:
    """The lines that find the capacity at which a formula reaches a level."""
    terms = Collected.of(formula)
    if terms.polynomial.degree > 1:
        _, lines = solve_polynomial(Relation(with_capacity(formula, capacity.given(None)), "=", level), capacity)
        return lines
    start, slope = terms.coefficient(), terms.coefficient(F.name)
    if slope.amount < 0:
        return [capacity.equal_to((start - level) / figure(-slope, slope.unit))]
    return [capacity.equal_to((level - start) / slope)]
