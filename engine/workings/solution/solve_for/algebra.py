"""Expressions in the unknown: tidying them, and solving one equation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import add, mul

from workings.derivation.collected import Collected
from workings.derivation.condition import Condition, in_figures
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Operation, Relation, Symbol, lift, product, substitute, total, unknowns_in
from workings.maths.polynomial import Polynomial
from workings.solution.solve_for.ratio import ONE, Coefficients, Ratio

SOLVE_AIM = "Solve the equation for the unknown"
_LARGEST_DIVISOR = 60  # that is kept below a line, to spare recurring decimals
_HIGHEST_POWER = 4  # beyond which multiplying out does not help a reader


def ratio_of(expr: Expr) -> Ratio:
    """Raises ValueError unless the tree is a ratio of low polynomials in its one unknown."""
    if not unknowns_in(expr):
        return Ratio.of([Fraction(expr.value)])
    if not isinstance(expr, Operation):
        return Ratio((Fraction(0), Fraction(1)))
    first, *rest = map(ratio_of, expr.operands)
    match expr.operator:
        case "+" | "*":
            return reduce(add if expr.operator == "+" else mul, rest, first)
        case "neg":
            return -first
        case "/":
            return first / rest[0]
        case "^" if not unknowns_in(expr.operands[1]) and expr.operands[1].value in range(_HIGHEST_POWER + 1):
            return reduce(mul, [first] * int(expr.operands[1].value), Ratio(ONE))
    raise ValueError("it is not a ratio of polynomials")


def _polynomial_tree(terms: Coefficients, unknown: Symbol) -> Expr:
    polynomial = Polynomial({(unknown.name,) * power: term for power, term in enumerate(terms) if term})
    return polynomial.tree({unknown.name: unknown})


def tree_of(ratio: Ratio, unknown: Symbol) -> Expr:
    return _polynomial_tree(ratio.top, unknown) / _polynomial_tree(ratio.bottom, unknown)


def _is_polynomial(expr: Expr) -> bool:
    try:
        return Polynomial.of(expr).degree <= _HIGHEST_POWER
    except ValueError:
        return False


def tidied(expr: Expr, unknown: Symbol) -> Expr:
    """With like terms collected, where that can be done."""
    if set(unknowns_in(expr)) != {unknown.name}:
        return expr
    if _is_polynomial(expr):
        collected = Collected.of(expr)
        divisor = math.lcm(*(each.denominator for each in collected.polynomial.terms.values()))
        is_quotient = isinstance(expr, Operation) and expr.operator == "/"
        if collected.is_exact_in_print or divisor > _LARGEST_DIVISOR or not is_quotient:
            return collected.tree()
        return Collected.of(divisor * expr).tree() / divisor
    try:
        return tree_of(ratio_of(expr), unknown)
    except ValueError:
        return expr


def _over_one_line(expr: Expr) -> tuple[Expr, Expr]:
    """A top and a bottom, in neither of which anything is divided by an unknown."""
    if not isinstance(expr, Operation) or _is_polynomial(expr):
        return expr, lift(1)
    tops, bottoms = zip(*map(_over_one_line, expr.operands), strict=True)
    match expr.operator:
        case "/":
            return tops[0] * bottoms[1], bottoms[0] * tops[1]
        case "*":
            return product(tops), product(bottoms)
        case "neg":
            return -tops[0], bottoms[0]
        case "+":
            shared = list(dict.fromkeys(bottoms))
            terms = (product([top, *(b for b in shared if b != own)]) for top, own in zip(tops, bottoms, strict=True))
            return total(terms), product(shared)
    raise ValueError("it is not a ratio of polynomials")


def solvable(condition: Condition) -> Condition:
    """Multiplied through by any unknown that divides, and without any unknown that cancels."""
    (left, under_left), (right, under_right) = _over_one_line(condition.left), _over_one_line(condition.right)
    if (left, right) != (condition.left, condition.right):
        condition = replace(condition, left=left * under_right, right=right * under_left)
    if set(unknowns_in(condition.left - condition.right)) != set(condition.polynomial.names):
        equation = condition.collected.equation()
        return replace(condition, left=equation.left, right=equation.right)
    return condition


def solve_equation(sheet: Sheet, equation: Relation, reason: Text, target: Symbol) -> None:
    """States the equation with its reason, and solves it for the value that the target holds."""
    stated = Relation(in_figures(equation.left), "=", in_figures(equation.right))
    words, lines = _solved(stated, target)
    if lines[-1] == target.given(target.value):
        _confirm(stated, target)
    if target.given(None) in (stated.left, stated.right) and len(lines) == 1 and not words:
        sheet.calculation("equation", reason, *lines, aim="Set up the equation in the unknown, and solve it")
        return
    sheet.set_up("equation", reason, stated, aim="Set up the equation in the unknown")
    sheet.calculation("solve", words or say("Solve for {unknown:sym}.", unknown=target), *lines, aim=SOLVE_AIM)


def _confirm(equation: Relation, target: Symbol) -> None:
    left, right = (substitute(side, {target.name: target}) for side in (equation.left, equation.right))
    Symbol(target.name, left.value).equal_to(right)


def _solved(equation: Relation, target: Symbol) -> tuple[Text, Sequence[Item]]:
    condition, gap = Condition("", Text(), equation.left, equation.right), equation.left - equation.right
    formula = condition.isolated(target.name)
    if formula is not None and (condition.depth_of(target.name) <= 1 or not _is_polynomial(gap)):
        return Text(), [target.equal_to(formula)]
    try:
        top = ratio_of(gap).top
    except ValueError:
        return say("It cannot be rearranged simply, so find its root numerically."), [target.given(target.value)]
    words = Text()
    if not _is_polynomial(gap):
        words = say("Multiply through to clear the fractions, and solve for {unknown:sym}.", unknown=target)
        equation = Relation(_polynomial_tree(top, target.given(None)), "=", lift(0))
    _, lines = solve_polynomial(equation, target)
    return words, [line for line in lines if line != equation or words]
