"""Solves the few numbered equations that are left once most unknowns have been written in terms of the others."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from workings.derivation.collected import Collected
from workings.derivation.condition import Condition
from workings.derivation.elimination import Elimination
from workings.derivation.newton import solve_curved
from workings.derivation.roots import root_words, solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Noted
from workings.derivation.text import say
from workings.maths.expr import Expr, Name, Number, Symbol


class Roots(NamedTuple):
    found: dict[Name, Symbol]
    formulas: dict[Name, Expr]  # for the other unknowns, each in terms of those before it


class Core(NamedTuple):
    """Equations that have been written out, with these numbers if there are several."""

    equations: Sequence[Condition]
    numbers: Sequence[int]
    targets: Mapping[Name, Symbol]
    last: Collection[Name]  # the unknowns that the others are written in terms of


def solve_core(sheet: Sheet, step_id: str, core: Core) -> Roots:
    """One equation directly, two awkward linear ones by cross-multiplying, and any others by substitution."""
    equations = core.equations
    if len(equations) == 1:
        [target] = core.targets.values()
        root, lines = solve_polynomial(equations[0].relation, target)
        lines = [line for line in lines if line != equations[0].relation]
        reason = say("Solve for {unknown:sym}.", unknown=target) + root_words(sheet, equations[0].polynomial, target)
        sheet.calculation(f"{step_id}/solve", reason, *lines, aim="Solve the equations")
        return Roots({root.name: root}, {})
    if _suits_cross_multiplying(equations):
        return _cross_multiply(sheet, step_id, core)
    return _substitute(sheet, step_id, core)


def _substitute(sheet: Sheet, step_id: str, core: Core) -> Roots:
    equations, numbers, targets, last = core
    work = Elimination(equations, {name: target.given(None) for name, target in targets.items()}, numbers)
    while len(work.pending) > 1 and work.eliminate(targets, last):
        pass
    for number in work.pending:
        work.restate(number)
    left = [target for name, target in targets.items() if name not in work.found]
    reason = say("Substitute until only {unknowns:sym} {unknowns:is|are} left.", unknowns=left)
    if len(left) == 1:
        [equation] = work.pending.values()
        root, lines = solve_polynomial(equation.tree(), left[0])
        restated = work.lines[-1].line if work.lines and isinstance(work.lines[-1], Noted) else None
        sheet.calculation(
            f"{step_id}/solve",
            reason + root_words(sheet, equation.polynomial, left[0]),
            *work.lines,
            *(line for line in lines if line != restated),
            aim="Solve the equations",
        )
        found = {root.name: root}
    else:
        if work.lines:
            sheet.calculation(f"{step_id}/solve", reason, *work.lines, aim="Solve the equations")
        found = solve_curved(sheet, f"{step_id}/iterate", work.pending, left)
    return Roots(found, dict(reversed(work.history.items())))


def _suits_cross_multiplying(equations: Sequence[Condition]) -> bool:
    """Two linear equations, in which any substitution would bring in rounded figures."""
    forms = [each.collected for each in equations]
    if len(forms) != 2 or any(form.polynomial.degree > 1 or not form.is_exact_in_print for form in forms):
        return False
    return not any(form.solved_for(name).is_exact_in_print for form in forms for name in form.names)


def _cross_multiply(sheet: Sheet, step_id: str, core: Core) -> Roots:
    equations, numbers, targets, last = core
    removed, kept = sorted(targets, key=lambda name: name in last)
    one, other = (Collected.of(each.left - each.right) for each in equations)
    first, second = (_size_of(form, removed) for form in (other, one))
    is_sum = one.coefficient(removed).amount * other.coefficient(removed).amount < 0
    combined = first * one.tree() + (second if is_sum else -second) * other.tree()
    root, lines = solve_polynomial(combined, targets[kept])
    words = (
        "Add {first} times ({one}) to {second} times ({other}), which removes {unknown:sym}."
        if is_sum
        else "From {first} times ({one}) take {second} times ({other}), which removes {unknown:sym}."
    )
    reason = say(
        words, first=first, second=second, one=str(numbers[0]), other=str(numbers[1]), unknown=targets[removed]
    )
    sheet.calculation(f"{step_id}/solve", reason, *lines, aim="Solve the equations")
    return Roots({kept: root}, {removed: one.quotient_for(removed)})


def _size_of(form: Collected, name: Name) -> Number:
    """The coefficient of an unknown, without its sign."""
    return (form if form.coefficient(name).amount > 0 else form.negated()).coefficient(name)
