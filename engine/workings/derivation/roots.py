"""The last stage of solving: one equation in one unknown."""

import math
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.collected import Collected
from workings.derivation.newton import solve_one
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Noted
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Number, Relation, Symbol, call, lift, substitute
from workings.maths.polynomial import Polynomial

_SCALED = Name("u")
_WRONG_SIGN = Claim(
    "roots.wrong-sign",
    "Of the two roots for {unknown:sym}, take the {sign} one: the other would reverse its direction.",
    when="the quadratic has one root of each sign, and the solution is the one named",
)
_NEARER_ZERO = Claim(
    "roots.nearer-zero",
    "Of the two roots for {unknown:sym}, take the one nearer zero: the other moves more power, only to lose it.",
    when="both roots have the same sign, and the solution is the smaller",
)


def root_words(sheet: Sheet, polynomial: Polynomial, target: Symbol) -> Text:
    """How a curved equation is solved, or which root of a quadratic in a power is taken. Each is given once in a part."""
    if polynomial.degree > 2 and sheet.first_time((sheet.label, "multiply out")):
        return say("Multiply out, and collect the terms on the left.")
    if polynomial.degree != 2 or target.unit.kind != "power" or not target.value:
        return Text()
    _, b, a = polynomial.coefficients()
    ratio = (-b / a - target.value) / target.value  # of the other root to this one
    claim = _WRONG_SIGN if ratio < 0 else _NEARER_ZERO
    if 0 <= ratio <= 1 or not sheet.first_time((sheet.label, claim)):
        return Text()
    return claim(polynomial, unknown=target, sign=say("positive" if target.value > 0 else "negative"))


def leave_roots_unexplained(sheet: Sheet) -> None:
    """For a part whose quadratics are not of losses, and which says itself which root it takes."""
    for claim in (_WRONG_SIGN, _NEARER_ZERO):
        sheet.remember((sheet.label, claim))


def solve_polynomial(equation: Relation | Expr | Polynomial, target: Symbol) -> tuple[Symbol, list[Item]]:
    """Solve an equation, or `expression = 0`, for the root that the target holds.

    The root depends on the earlier results in the equation. A bare Polynomial has forgotten them.
    """
    unknown = target.given(None)
    if isinstance(equation, Polynomial):
        equation = equation.tree({target.name: unknown})
    collected = Collected.of(equation.left - equation.right if isinstance(equation, Relation) else equation)
    if collected.polynomial.coefficients()[-1] < 0:
        collected = collected.negated()
    if collected.polynomial.degree == 1:
        slope, right = collected.coefficient(target.name), collected.negated().coefficient()
        found = target.equal_to(right / slope if right.amount else 0)
        return found, [found] if slope.amount == 1 else [collected.equation(), found]
    scale = 10 ** round(math.log10(abs(float(target.value)))) if target.value else 1
    if collected.is_readable or scale <= 1:
        return _solve_curve(collected, target)
    # In a larger unit, the high powers have coefficients that can be read.
    scaled = Symbol(_SCALED, Fraction(target.value) / scale)
    rewritten = Collected.of(substitute(collected.tree(), {target.name: scale * scaled.given(None)}))
    root, lines = _solve_curve(rewritten, scaled)
    if isinstance(root.definition, Number):  # the last trial of the table, which need not be written again
        found, lines = target.equal_to(scale * root.definition), lines[:-1]
    else:
        found = target.equal_to(scale * root)
    rescaling = Noted(Relation(scaled.given(None), "=", unknown / scale), "(for handier coefficients)")
    return found, [rescaling, *lines, found]


def _solve_curve(collected: Collected, target: Symbol) -> tuple[Symbol, list[Item]]:
    """By the quadratic formula, or else by Newton's method."""
    stated = Relation(collected.tree(descending=True), "=", lift(0))
    if collected.polynomial.degree > 2:
        root, trials = solve_one(collected, target)
        return root, [stated, trials, root]
    c, b, a = (collected.coefficient(*[target.name] * power) for power in range(3))
    minus_b = collected.negated().coefficient(target.name)
    spread = call("sqrt", ((b if b.amount > 0 else minus_b) ** 2 if b.amount else lift(0)) - 4 * a * c)
    is_larger = 2 * a.amount * target.value + b.amount >= 0
    found = target.equal_to((minus_b + (spread if is_larger else -spread)) / (2 * a))
    return found, [stated, found]
