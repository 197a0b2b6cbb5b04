"""The outline of a backward working: name the unknown, find and solve its equation, check, and conclude."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from workings.derivation.claims import Claim
from workings.derivation.graph import Quantity, finds, leading_to_answers
from workings.derivation.ledger import Entry
from workings.derivation.roots import leave_roots_unexplained
from workings.derivation.sheet import Sheet
from workings.derivation.steps import AT_THRESHOLD, Answer, StepRole, Working
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Number
from workings.solution.closing import completed
from workings.solution.compare import CHANGE
from workings.solution.solve_for.by_capacity import work_by_capacity
from workings.solution.solve_for.by_conditions import work_by_conditions
from workings.solution.solve_for.by_lifting import work_both_sides, work_by_lifting, work_by_margin
from workings.solution.solve_for.choice_of_root import with_choice_of_root
from workings.solution.solve_for.confirmation import confirm
from workings.solution.solve_for.events import events
from workings.solution.solve_for.lifting import Unliftable
from workings.solution.solve_for.search import JUMP, THRESHOLD, Reached, Threshold, nearness
from workings.solution.solve_for.unknown import gap_of
from workings.solution.solve_for.words import comparison_words, condition_words, is_equation, meeting_words
from workings.solution.solved import SolvedPart
from workings.studies.base import Outcome
from workings.studies.worked_results import remember_result, roots_behind, work_from_roots, work_out

STATED = "stated"  # the id of the step that gives a value for which no equation was found

_WHEN = Claim(
    "solve-for.when", "{condition} when {subject} is {value}.", when="the condition holds there, and not just before"
)
_BEYOND = Claim(
    "solve-for.beyond", "Just {side} that, {condition}.", when="just beyond the value, the inequality holds strictly"
)
_ONCE = Claim(
    "solve-for.once",
    "{condition} once {subject} {moves} {value}.",
    when="it fails just short of the value and holds just beyond; and at the value, unless it must pass it",
)
_ALREADY = Claim(
    "solve-for.already",
    "{condition} already when {subject} is {value}, where the range starts.",
    when="the condition holds at `from`",
)
_AT_MOST = Claim(
    "solve-for.at-most",
    "{subject} can {move} to {value}, and no further{why}.",
    when="the case has a solution at the value, and none just beyond",
)
_MOVES = {
    (Reached.AT_VALUE, 1): "reaches",
    (Reached.AT_VALUE, -1): "falls to",
    (Reached.JUST_BEYOND, 1): "passes",
    (Reached.JUST_BEYOND, -1): "falls below",
}


def work_backwards(sheet: Sheet, part: SolvedPart, forwards: Callable[[Sheet, SolvedPart], Text]) -> Text:
    """Writes the steps and returns the conclusion. `forwards` does that for other results, once the value is known."""
    threshold, limit = part.threshold, Text()
    assert threshold
    outcome, others = threshold.outcome, [entry for entry in part.asked if entry.key != THRESHOLD]
    roots = roots_behind(sheet, outcome, others)
    if threshold.reached is Reached.AT_START:
        _work_at_start(sheet, threshold)
    else:
        limit = _work_equation(sheet, threshold, roots)
        confirm(sheet, threshold)
    remember_result(sheet, outcome, threshold.entry)
    conclusion = _conclusion(threshold, limit)
    if all(entry.key == CHANGE + THRESHOLD for entry in others) and not part.exhibits:
        work_from_roots(sheet, outcome, others)
        return conclusion
    found = {Quantity.of(line) for step in sheet.steps for line in finds(step)}
    is_found = bool(roots) and all(Quantity.of(entry.symbol) in found for entry in roots)
    if not is_found or part.exhibits or part.compared_with:
        sheet.set_up(AT_THRESHOLD, say("Now work forwards, with {value:eq}.", value=threshold.entry.symbol))
        return conclusion + forwards(sheet, replace(part, asked=others))
    formulas = [e for e in others if e.symbol.definition is not None and Quantity.of(e.symbol) not in found]
    if formulas:
        sheet.set_up(AT_THRESHOLD, say("The other results follow, with {value:eq}.", value=threshold.entry.symbol))
        work_from_roots(sheet, outcome, formulas)
    for entry in (*roots, *others):
        remember_result(sheet, outcome, entry)
    return conclusion + completed(outcome.conclusion(others), outcome, others)


def _naming(threshold: Threshold) -> Text:
    unknown = threshold.unknown
    unit = say(", in {unit}", unit=unknown.symbol.unit.text) if unknown.symbol.unit.text else Text()
    if unknown.is_own_letter and not unknown.goal.symbol:
        return say("Treat {letter:sym} as an unknown.", letter=unknown.symbol)
    noun = say("value of {name}", name=unknown.parameter) if unknown.is_own_letter else unknown.noun
    return say("Let {letter:sym} be the {noun}{unit}.", letter=unknown.symbol, noun=noun, unit=unit)


def _work_at_start(sheet: Sheet, threshold: Threshold) -> None:
    words = _naming(threshold) + say("First try the start of the range.")
    sheet.principle("unknown", words, threshold.entry.symbol, aim="Name the unknown, and try the start of its range")
    if threshold.probe.scope:
        work_out(sheet, threshold.outcome, list(threshold.probe.scope.entries.values()))


def _attempts(threshold: Threshold, wanted: Sequence[Entry]) -> Iterator[tuple[Callable[[Sheet], Text | None], Text]]:
    """Each way to an equation, the best first, with the words for any limit that it rests on, unless it returns them."""
    if not threshold.outcome.is_hand_sized:
        return
    if not threshold.outcome.method:
        yield partial(work_by_capacity, threshold=threshold), Text()
    for event in events(threshold):
        ways = [partial(work_by_conditions, event=event, wanted=wanted), partial(work_by_lifting, event=event)]
        for way in reversed(ways) if threshold.outcome.method else ways:
            yield way, event.limit
    if not threshold.unknown.seeks_limit:
        yield partial(work_by_margin, threshold=threshold), Text()
        yield partial(work_both_sides, threshold=threshold), Text()


def _work_equation(sheet: Sheet, threshold: Threshold, wanted: Sequence[Entry]) -> Text:
    """Returns the words for the limit that is reached, if the equation is that of a limit."""
    for way, limit in _attempts(threshold, wanted):
        draft = sheet.draft()
        plan = Text()
        if draft.first_time("working backwards"):
            plan = say("Work backwards: what must be true at the value sought gives an equation for it.")
        draft.principle(
            "unknown", _naming(threshold) + plan, aim="Keep the unknown as a letter, and form an equation for it"
        )
        leave_roots_unexplained(draft)
        try:
            argued = way(draft)
        except (Unliftable, Disagreement, ValueError, ZeroDivisionError):
            continue  # these equations do not fix the unknown, or are beyond algebra by hand
        sheet.adopt((with_choice_of_root(step, threshold) for step in draft.steps), [draft])
        return argued or limit
    words = say("No short equation gives it here, so it is found numerically, by solving the problem at trial values.")
    sheet.principle(STATED, _naming(threshold) + words, threshold.entry.symbol, aim="Find the value by trial")
    jumps = any(gap_of(each, JUMP) for each in threshold.probe.comparisons)
    if jumps and threshold.outcome.is_hand_sized and threshold.probe.scope and not wanted:
        _work_trial(sheet, threshold.outcome, list(threshold.probe.scope.entries.values()))
    return Text()


def _work_trial(sheet: Sheet, outcome: Outcome, entries: Sequence[Entry]) -> None:
    """As a check, since its lines lead to no answer and would otherwise be pruned."""
    draft = sheet.draft()
    work_out(draft, outcome, entries)
    [trial] = leading_to_answers([Working(tuple(draft.steps), (Answer("", tuple(entries)),))])
    if trial.steps:
        sheet.check("trial", "This is the working for the trial at that value.", aim="Work the problem at that value")
        sheet.adopt(replace(step, role=StepRole.CHECK) for step in trial.steps)


def _side_beyond(threshold: Threshold) -> Text:
    """Which of two results that have met is then the greater, since their meeting does not say."""
    unknown, [comparison] = threshold.unknown, threshold.probe.comparisons
    if isinstance(comparison.right, Number):
        return Text()
    beyond = unknown.at(threshold.value + unknown.direction * nearness(unknown, threshold.value))
    if not beyond.scope or not unknown.is_met(beyond) or not gap_of(beyond.comparisons[0]):
        return Text()
    condition = comparison_words(unknown, threshold.probe, replace(comparison, sign=comparison.sign[0]))
    return _BEYOND(threshold, side=say("above" if unknown.direction > 0 else "below"), condition=condition)


def _conclusion(threshold: Threshold, limit: Text) -> Text:
    unknown, value = threshold.unknown, threshold.entry.symbol
    if unknown.seeks_limit:
        why = say(": at that point {limit}", limit=limit) if limit else Text()
        move = say("rise" if unknown.direction > 0 else "fall")
        return _AT_MOST(threshold, subject=unknown.subject, move=move, value=value, why=why)
    slots = {"condition": condition_words(unknown, threshold.probe), "subject": unknown.subject}
    if threshold.reached is Reached.AT_START:
        return _ALREADY(threshold, **slots, value=value)
    if is_equation(threshold.probe) and threshold.reached is Reached.AT_VALUE:
        return _WHEN(threshold, **slots, value=value)
    if threshold.reached is Reached.AT_VALUE and (meeting := meeting_words(unknown, threshold.probe)):
        return _WHEN(threshold, condition=meeting, subject=unknown.subject, value=value) + _side_beyond(threshold)
    return _ONCE(threshold, **slots, moves=say(_MOVES[threshold.reached, unknown.direction]), value=value)
