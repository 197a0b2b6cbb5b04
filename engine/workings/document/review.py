"""What an exam office would query in a paper. None of it stops the paper from being built."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from workings.case.reading.case import Case, Question, letter, numeral
from workings.case.reading.paper import Paper, cases_of
from workings.case.source.tree import locate, place_of
from workings.derivation.text import by_count
from workings.document.document import Document, QuestionText
from workings.document.references import References
from workings.errors import Problem
from workings.maths.rounding import in_full
from workings.solution.paper import Solved, SolvedPaper

_SEQUENCES: tuple[Callable[[int], str], ...] = (letter, numeral, lambda position: str(position + 1))
_ENDS_ON_BELOW = re.compile(r"\bbelow[.,;?](?![^\n]*\n\s*[\n|*!-])")  # with no table or list of its own to follow
_NOT_PROSE = ("id", "label", "parts", "with", "find", "expect", "sweep", "solve_for", "compare", "if", "results")


def review(solved: Solved, document: Document) -> list[Problem]:
    """The warnings for the document that was composed from a solved case or paper."""
    source, problems = solved.paper if isinstance(solved, SolvedPaper) else solved.case, list[Problem]()
    is_marked = any(question.marks for question in document.questions)
    for (_, case), question in zip(cases_of(source), document.questions, strict=True):
        own = [*_lost_citations(case), *_pointing_below(question)]
        if isinstance(source, Paper):
            own += _out_of_sequence(case)
            if is_marked:
                own += _unmarked(case, question)
        prefix = f"question {question.number}: " if question.number else ""
        problems += [Problem(prefix + each.message, each.place) for each in own]
    if isinstance(source, Paper):
        problems += _unequal_choices(source, document.questions)
    return [Problem(f"warning: {each.message}", each.place) for each in problems]


def _unmarked(case: Case, text: QuestionText) -> Iterator[Problem]:
    if text.marks is None:
        yield Problem("it has no marks, though others do; give its parts `marks`", case.questions[0].place)
        return
    for question, part in zip(case.questions, text.parts, strict=True):
        if part.wants_answer and part.worth is None:
            yield Problem(
                f"part {part.full_label} has no marks; give it `marks`, or 0 if it earns none", question.place
            )


def _out_of_sequence(case: Case) -> Iterator[Problem]:
    """The first label of each family that breaks the sequence that most of them follow."""
    if not case.parts:
        return
    families: dict[str, list[Question]] = {}
    for question in case.questions:
        families.setdefault(_split(question.label)[0], []).append(question)
    for family in families.values():
        labels = [_split(question.label)[1] for question in family]
        runs = [[f"({label(n)})" for n in range(len(family))] for label in _SEQUENCES]
        runs += [[label.upper() for label in run] for run in runs]
        expected = max(runs, key=lambda run: len(set(run) & set(labels)))
        for question, label, right in zip(family, labels, expected, strict=True):
            if label != right:
                fix = f"put `numbering: letters` on the paper, or give the part `label: {right.strip('()')}`"
                place = locate(question.source, ["label" if question.part.label else "id"])
                yield Problem(f"part {label} is out of sequence, where {right} is due; {fix}", place)
                break


def _split(label: str) -> tuple[str, str]:
    """The label of a part's parent, and its own."""
    start = label.rfind(")(") + 1
    return label[:start], label[start:]


def _unequal_choices(paper: Paper, questions: Sequence[QuestionText]) -> Iterator[Problem]:
    optional = [question for question in questions if not question.is_compulsory]
    by_worth: dict[str, list[str]] = {}
    for question in optional:
        by_worth.setdefault(in_full(question.marks or 0), []).append(question.number)
    if paper.answer_any and paper.answer_any < len(optional) and len(by_worth) > 1:
        worths = ", ".join(
            f"{marks} for {by_count(numbers, 'question', 'questions')} {' and '.join(numbers)}"
            for marks, numbers in by_worth.items()
        )
        yield Problem(
            f"the optional questions carry unequal marks ({worths}); make them equal, so that the choice is fair",
            locate(paper.source, ["answer_any"]),
        )


def _pointing_below(question: QuestionText) -> Iterator[Problem]:
    for part, following in zip_longest(question.parts, question.parts[1:]):
        has_more = part.choices or part.exhibits or (following and following.depth > part.depth)
        if part.changes.notes and not has_more and _ENDS_ON_BELOW.search(part.ask.markdown):
            message = f'part {part.full_label} says "below", but its data are printed above it; reword it'
            yield Problem(message, part.ask.place)


def _lost_citations(case: Case) -> Iterator[Problem]:
    questions = case.questions
    texts: list[tuple[Question | None, str]] = [(None, case.intro)]
    texts += [(question, text) for question in questions for text in _prose(question.source)]
    for home, text in texts:
        for cited in References(questions, home).lost(text):
            if cited.part:
                fix = f"if it means the part now printed as {cited.part.label}, write {{{{ label({cited.part.id}) }}}}"
            else:
                fix = "it names no part of this question, so check it against the printed labels"
            yield Problem(f'`numbering` leaves "{cited.written}" as it is written; {fix}', place_of(text))


def _prose(tree: Any) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, Mapping):
        yield from (text for key, inner in tree.items() if key not in _NOT_PROSE for text in _prose(inner))
    elif isinstance(tree, list):
        yield from (text for inner in tree for text in _prose(inner))
