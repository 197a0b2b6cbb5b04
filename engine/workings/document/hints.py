"""Derives each part's method and ladder of hints from the aims of its own steps.

An aim holds no figure, but the steps that follow a decision may show how it came out. So the method and the opening
hint stop at the first decision.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from workings.derivation.dependencies import Finding
from workings.derivation.graph import Quantity
from workings.derivation.sheet import Source
from workings.derivation.steps import SWEEP_EXAMPLES, Step, StepRole
from workings.derivation.text import Stated, Text, Words, plain, say
from workings.document.answer_graph import AnswerGraph
from workings.document.blocks import Asked, Hint, HintDepth
from workings.document.document import PartText
from workings.document.scheme import asked_exhibits
from workings.maths.expr import Operation

_MOST_PRINCIPLES = 3
_MOST_DEFINITIONS = 2
_MOST_AIMS = 5  # in one hint
# The steps that a hint may name, from the last to be left out to the first.
_ROLES = (StepRole.PRINCIPLE, StepRole.DECISION, StepRole.EXHIBIT, StepRole.SET_UP, StepRole.CALCULATION)


def with_hints(parts: Sequence[PartText]) -> list[PartText]:
    """The parts of one question, each with its `method` and `hints`."""
    graph = AnswerGraph.of(parts)
    helped: list[PartText] = []
    for part in parts:
        own = _with_ladder(part, graph)
        helped.append(own if own.method else replace(own, method=_method_of_cited(part, helped)))
    return helped


def _method_of_cited(part: PartText, earlier: Sequence[PartText]) -> tuple[str, ...]:
    """For a part that only quotes earlier results. To say so would give its answer away."""
    sources = {piece for step in part.working.steps for piece in step.reason.pieces if isinstance(piece, Source)}
    return next((each.method for each in earlier if f"part {each.full_label}" in sources), ())


def _with_ladder(part: PartText, graph: AnswerGraph) -> PartText:
    route = _with_principles_restated(part.working.steps)
    steps, definitions = _worth_naming(route, part)
    early = _aims_to_first_decision(route)
    end = sum(step.aim in early for step in steps)
    method = _aims(_principles(steps[:end]))
    opening, onward = (
        _aims([step for step in run if f"{step.aim}." not in method]) for run in (steps[:end], steps[end:])
    )
    if [step.role for step in steps[end:]] == [StepRole.CALCULATION] and not definitions:
        onward = []  # one last sum is not worth a hint
    if not method:
        method, opening = [*opening, *definitions], []
    elif onward:
        onward += definitions
    else:
        opening += definitions
    hints = (
        Hint(HintDepth.AUTHORS, part.hint),
        Hint(HintDepth.OPENING, plain(Words(" ".join(opening)))),
        Hint(HintDepth.ONWARD, plain(Words(" ".join(onward)))),
        Hint(HintDepth.FIGURE, _first_figure(part, graph)),
    )
    return replace(part, method=tuple(method), hints=tuple(hint for hint in hints if hint.words))


def _aims_to_first_decision(route: Sequence[Step]) -> set[str]:
    """Up to and including that decision, even if a principle before it has the same aim."""
    aims = set()
    for step in route:
        aims.add(step.aim)
        if step.role is StepRole.DECISION and step.aim:
            break
    return aims


def _with_principles_restated(steps: Sequence[Step]) -> list[Step]:
    """A solution states a principle once, but a student may take a part alone. The first principle opens the part."""
    route: list[Step] = []
    for step in steps:
        for aim in step.unstated:
            has_principle = any(each.role is StepRole.PRINCIPLE for each in route)
            route.insert(len(route) if has_principle else 0, Step("", Text(), role=StepRole.PRINCIPLE, aim=aim))
        route.append(step)
    return route


def _worth_naming(route: Sequence[Step], part: PartText) -> tuple[list[Step], list[str]]:
    """The first step with each aim; and, in place of those that only say to find what is asked, its definitions."""
    drawn = {step.id for step in asked_exhibits(part)}
    first: dict[str, Step] = {}
    for step in route:
        if step.aim and step.role in _ROLES and (step.role is not StepRole.EXHIBIT or step.id in drawn):
            first.setdefault(step.aim, step)
    found = {aim: _found_by_formula(step, part) for aim, step in first.items()}
    definitions = dict.fromkeys(each.definition for own in found.values() for each in own if each.definition)
    steps = [step for aim, step in first.items() if not found[aim]]
    return steps if steps or definitions else list(first.values()), list(definitions)[-_MOST_DEFINITIONS:]


def _found_by_formula(step: Step, part: PartText) -> list[Asked]:
    """The results asked for that the step only works out from their formulas. Such a step's id lists their stems."""
    if step.role is not StepRole.CALCULATION:
        return []
    starts = tuple(f"{stem}{end}" for stem in step.id.rpartition("/")[2].split("+") for end in ".@")
    return [each for each in part.asked if any(f"{key}.".startswith(starts) for key in each.keys)]


def _principles(opening: Sequence[Step]) -> list[Step]:
    """The principles; or failing those, the decision."""
    principles = [step for step in opening if step.role is StepRole.PRINCIPLE]
    return principles[:_MOST_PRINCIPLES] or [step for step in opening if step.role is StepRole.DECISION]


def _aims(steps: Sequence[Step]) -> list[str]:
    """As sentences, in order. If there are too many, the least telling are left out."""
    kept = {step.aim for step in sorted(steps, key=lambda step: _ROLES.index(step.role))[:_MOST_AIMS]}
    return [f"{step.aim}." for step in steps if step.aim in kept]


def _first_figure(part: PartText, graph: AnswerGraph) -> Text:
    """The first number that the working finds on its way.

    It comes before the part's headline answer, or else its last, and is no news of a later part's.
    """
    own = graph.by_part[part.id]
    if not own:
        return Text()
    last = max((each.finding for each in own), key=lambda finding: finding.position)
    end = next((each.finding for each in own if each.asked.is_headline), last)
    later = (each.finding for each in graph.answers if each.finding.position > last.position)
    answers = {each.finding for each in own}
    withheld = (set(map(_size, later)) - set(map(_size, answers))) | {_size(last), _size(end), 0}
    steps = {step.id: step for step in part.working.steps}
    for finding in graph.findings[: end.position]:
        step = steps.get(finding.step) if finding.part == part.id else None
        if step and _size(finding) not in withheld and _is_checkable(finding, step, is_answer=finding in answers):
            # A superscript is explained only in the working.
            figure = Stated(finding.symbol.marked("").given(finding.symbol.value))
            words = "At “{aim}” you should first get {figure}." if step.aim else "You should get {figure}."
            return _value_swept(part, step) + say(words, aim=step.aim, figure=figure)
    return Text()


def _value_swept(part: PartText, step: Step) -> Text:
    """`Start with 120 MW.`, if the step is worked at one value of a sweep."""
    before = takewhile(lambda each: each is not step, part.working.steps)
    return next((each.reason for each in reversed(list(before)) if each.id in SWEEP_EXAMPLES), Text())


def _size(finding: Finding) -> float:
    return abs(float(Quantity.of(finding.symbol).value))


def _is_checkable(finding: Finding, step: Step, is_answer: bool) -> bool:
    """Whether a student has to find it, and could tell what it is without the working."""
    is_worked_out = finding.route is not None and isinstance(finding.route.formula, Operation)
    if is_answer:
        return is_worked_out or step.role is StepRole.DECISION
    return is_worked_out and bool(step.aim and finding.symbol.unit.text)
