"""The working for any study: its own steps with the unknown in place of a figure, and then one equation."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.graph import leading_to_answers
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Answer, Step, StepRole, Working
from workings.derivation.text import say
from workings.maths.expr import Expr, Relation, symbols_in
from workings.solution.solve_for.algebra import solve_equation, tidied
from workings.solution.solve_for.estimates import objective_of
from workings.solution.solve_for.events import Event, Side
from workings.solution.solve_for.lifting import Lifter, Unliftable, varies
from workings.solution.solve_for.search import Threshold
from workings.solution.solve_for.words import result_words
from workings.studies.base import Outcome
from workings.studies.worked_results import work_out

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
    return [by_quantity[leaf.name, leaf.amount] for leaf in leaves if (leaf.name, leaf.amount) in by_quantity]


def _lifted(sheet: Sheet, side: Side, trees: Sequence[Sequence[Expr]]) -> tuple[Lifter, list[Step], list[Sheet]]:
    """The steps that lead to each probe's trees, in the unknown."""
    lifter, drafts, versions = side.lifter(), [], []
    for outcome, own in zip(side.outcomes, trees, strict=True):
        draft, entries = sheet.draft(), _entries_in(outcome, own)
        work_out(draft, outcome, entries)
        unchecked = tuple(step for step in draft.steps if step.role is not StepRole.CHECK)
        [pruned] = leading_to_answers([Working(unchecked, (Answer("", tuple(entries)),))])
        drafts.append(draft)
        versions.append(pruned.steps)
    return lifter, lifter.steps(versions), drafts


def work_by_lifting(sheet: Sheet, event: Event) -> None:
    """Raises Unliftable if the study's working cannot be written in the unknown."""
    side = event.side
    lifter, steps, drafts = _lifted(sheet, side, [(each.left, each.right) for each in event.equations])
    if any(step.role is StepRole.DECISION for step in steps):
        sheet.set_up(
            "side", say("Take {unknown:sym} {side} the value sought.", unknown=lifter.unknown, side=side.words)
        )
    sheet.adopt(steps, drafts)
    solve_equation(sheet, lifter(event.equations), event.reason, side.threshold.entry.symbol)


def work_both_sides(sheet: Sheet, threshold: Threshold) -> None:
    """For a choice that flips, as to start a unit: the objective under each choice, and where the two are equal."""
    unknown, key = threshold.unknown, objective_of(threshold.outcome)
    sides = [side for sign in (-unknown.direction, unknown.direction) if (side := Side.of(threshold, sign))]
    if key is None or len(sides) < 2 or any(key not in o.ledger.entries for side in sides for o in side.outcomes):
        raise Unliftable
    formulas = []
    for side in sides:
        results = [outcome.ledger.entries[key].symbol for outcome in side.outcomes]
        lifter, steps, _ = _lifted(sheet, side, [[result] for result in results])
        sheet.heading(f"Just {'above' if side.sign > 0 else 'below'} the value sought")
        with sheet.section(f"side {side.sign}"):
            said = {(step.reason, step.items) for step in sheet.steps}
            sheet.adopt(step for step in steps if (step.reason, step.items) not in said)
        formulas.append(tidied(lifter.expression(results), unknown.symbol) if varies(results) else results[0])
    sheet.heading("Where the choice changes")
    reason = _INDIFFERENT((threshold, key), what=result_words(threshold.probe, threshold.outcome.ledger.entries[key]))
    solve_equation(sheet, Relation(formulas[0], "=", formulas[1]), reason, threshold.entry.symbol)
