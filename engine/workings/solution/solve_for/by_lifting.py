"""The working for any study: its own steps with the unknown in place of a figure, and then one equation."""

from collections.abc import Sequence
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.graph import leading_to_answers
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Answer, Step, StepRole, Working
from workings.maths.expr import Expr, Number, Operation, Relation, Symbol, lift, symbols_in
from workings.solution.solve_for.algebra import ratio_of, solve_equation, tidied
from workings.solution.solve_for.estimates import objective_of
from workings.solution.solve_for.events import Event, Side
from workings.solution.solve_for.lifting import Unliftable
from workings.solution.solve_for.search import Threshold
from workings.solution.solve_for.words import result_words
from workings.studies.base import Outcome
from workings.studies.worked_results import work_out

_MARGIN_GONE = Claim(
    "solve-for.margin-gone",
    "The choice changes when that advantage falls to zero.",
    when="the objective tends to one value from both sides of the threshold",
)
_INDIFFERENT = Claim(
    "solve-for.indifferent",
    "The best choice changes where {what} is the same either way.",
    when="that result tends to one value from both sides of the threshold, by different formulas",
)


def _entries_in(outcome: Outcome, trees: Sequence[Expr]) -> list[Entry]:
    """The results that these trees use. Raises Unliftable if they use a quantity that is not one."""
    by_quantity = {(e.symbol.name, e.symbol.amount): e for e in reversed(outcome.ledger.entries.values())}
    leaves = [leaf for tree in trees for leaf in symbols_in(tree)]
    if any(leaf.name.sub and not leaf.name.sup and (leaf.name, leaf.amount) not in by_quantity for leaf in leaves):
        raise Unliftable
    if any(isinstance(leaf.definition, Operation) and leaf.definition.operator == "RATE" for leaf in leaves):
        raise Unliftable  # a rate of return is found by trials, which need figures
    return [by_quantity[leaf.name, leaf.amount] for leaf in leaves if (leaf.name, leaf.amount) in by_quantity]


def _workings(sheet: Sheet, side: Side, trees: Sequence[Sequence[Expr]]) -> tuple[list[Sequence[Step]], list[Sheet]]:
    """For each probe, the steps that lead to its trees, and the draft that they were written on."""
    drafts, versions = [], list[Sequence[Step]]()
    for outcome, own in zip(side.outcomes, trees, strict=True):
        draft, entries = sheet.draft(), _entries_in(outcome, own)
        work_out(draft, outcome, entries)
        unchecked = tuple(step for step in draft.steps if step.role is not StepRole.CHECK)
        [pruned] = leading_to_answers([Working(unchecked, (Answer("", tuple(entries)),))])
        drafts.append(draft)
        versions.append(pruned.steps)
    return versions, drafts


def work_by_lifting(sheet: Sheet, event: Event) -> None:
    """Raises Unliftable if the study's working cannot be written in the unknown."""
    side, lifter = event.side, event.side.lifter()
    versions, drafts = _workings(sheet, side, [(each.left, each.right) for each in event.equations])
    steps = lifter.steps(versions)
    decisions = [[(s.reason, s.items) for s in own if s.role is StepRole.DECISION] for own in versions]
    if decisions[0] != decisions[-1] or (decisions[0] and not side.reaches_threshold):
        sheet.set_up("side", side.supposition)
    sheet.adopt(steps, drafts)
    solve_equation(sheet, lifter(event.equations), event.reason, side.threshold.entry.symbol)


def _objectives(side: Side | None) -> tuple[Side, str, list[Symbol]]:
    key = side and objective_of(side.threshold.unknown, side.outcomes[0])
    if not side or not key or any(key not in outcome.ledger.entries for outcome in side.outcomes):
        raise Unliftable
    return side, key, [outcome.ledger.entries[key].symbol for outcome in side.outcomes]


def work_by_margin(sheet: Sheet, threshold: Threshold) -> None:
    """For a choice that the working makes by some margin, as to start a unit: it flips when that margin is gone."""
    side, key, results = _objectives(Side.of(threshold, -threshold.unknown.direction))
    versions, _ = _workings(sheet, side, [[result] for result in results])
    for count, steps in enumerate(zip(*versions, strict=False), 1):
        figures = [[piece for piece in step.reason.pieces if isinstance(piece, Number)] for step in steps]
        if steps[0].role is not StepRole.DECISION or any(len(own) != 1 for own in figures):
            continue
        margins = [own[0] for own in figures]
        if margins[0].unit.kind == "money" and side.meet(margins, [lift(0)] * len(margins)):
            lifter = side.lifter()
            sheet.set_up("side", side.supposition)
            sheet.adopt(replace(step, heading="") for step in lifter.steps([each[:count] for each in versions]))
            equation = Relation(lifter.expression(margins), "=", lift(0))
            solve_equation(sheet, equation, _MARGIN_GONE((threshold, key)), threshold.entry.symbol)
            return
    raise Unliftable


def work_both_sides(sheet: Sheet, threshold: Threshold) -> None:
    """For any other choice that flips: the objective under each choice, and where the two are equal."""
    unknown, formulas = threshold.unknown, []
    for sign in (-unknown.direction, unknown.direction):
        side, key, results = _objectives(Side.of(threshold, sign))
        lifter, said = side.lifter(), {(step.reason, step.items) for step in sheet.steps}
        steps = lifter.steps(_workings(sheet, side, [[result] for result in results])[0])
        with sheet.section(f"side {sign}", f"Just {'above' if sign > 0 else 'below'} the value sought"):
            sheet.adopt(replace(step, heading="") for step in steps if (step.reason, step.items) not in said)
        formulas.append(tidied(lifter.expression(results), unknown.symbol))
    if not ratio_of(formulas[0] - formulas[1]).top or key not in threshold.outcome.ledger.entries:
        raise Unliftable
    sheet.heading("Where the choice changes")
    reason = _INDIFFERENT((threshold, key), what=result_words(threshold.probe, threshold.outcome.ledger.entries[key]))
    solve_equation(sheet, Relation(formulas[0], "=", formulas[1]), reason, threshold.entry.symbol)
