"""The editions of a Document. Nothing else decides what an edition shows.

An edition first takes out what it must not show, so that no template can leak it, and then chooses the blocks to print.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from workings.derivation.steps import Working
from workings.derivation.text import Text
from workings.document.blocks import (
    AnswerSpace,
    ClosingBlock,
    DeferredSolutions,
    EndOfPaper,
    Footnote,
    Help,
    MarkingTable,
    PartBlock,
)
from workings.document.brief import in_brief
from workings.document.document import Document, PartText, QuestionText
from workings.document.figure_numbers import with_figures_numbered
from workings.document.hints import with_hints
from workings.document.prose import Prose
from workings.document.scheme import asked_exhibits, with_schemes
from workings.document.summary import summary_of
from workings.errors import WorkingsError, suggest


@dataclass(frozen=True)
class Edition:
    title: str
    has_answers: bool = True
    has_help: bool = False  # methods and hints, with the solutions held back
    has_scheme: bool = False  # marking points in place of the working
    is_brief: bool = False
    has_totals: bool = True  # of each question's marks


DEFAULT_EDITION = "solution"
_EDITIONS = {
    DEFAULT_EDITION: Edition("Solutions", has_totals=False),
    "questions": Edition("", has_answers=False),
    "handout": Edition("Handout", has_help=True),
    "scheme": Edition("Mark scheme", has_scheme=True),
}
EDITIONS = tuple(_EDITIONS)


def in_edition(
    document: Document,
    name: str,
    is_brief: bool = False,
    edit: Callable[[QuestionText, Edition], QuestionText] | None = None,
) -> Document:
    """The named edition of a document that is as `compose` made it. `edit` stands in for `question_in_edition`."""
    if name not in _EDITIONS:
        raise WorkingsError(f"there is no edition {name}; {suggest(name, EDITIONS)}")
    edition = replace(_EDITIONS[name], is_brief=is_brief)
    is_lone_solution = name == DEFAULT_EDITION and not document.cover and not document.variant
    questions = tuple((edit or question_in_edition)(question, edition) for question in document.questions)
    return replace(
        document,
        questions=questions,
        summary=summary_of(questions) if edition.has_scheme else None,
        edition=name,
        edition_title="" if is_lone_solution else edition.title,
        has_answers=edition.has_answers,
        closing=tuple(_closing(document, edition)),
    )


def question_in_edition(question: QuestionText, edition: Edition) -> QuestionText:
    marked = with_schemes(question.parts) if edition.has_scheme else question.parts
    hinted = with_hints(marked) if edition.has_help else marked
    shown = replace(question, parts=tuple(_shown(part, edition) for part in hinted))
    question = with_figures_numbered(shown, solutions_last=edition.has_help)
    parts = tuple(replace(part, blocks=_part_blocks(part, edition)) for part in question.parts)
    return replace(question, parts=parts, total=question.marks if edition.has_totals and len(parts) > 1 else None)


def _shown(part: PartText, edition: Edition) -> PartText:
    """The part with only the content that the edition may show."""
    if not edition.has_help:
        part = replace(part, hint=Prose())
    if not edition.has_answers:
        choices = tuple(replace(choice, is_correct=False) for choice in part.choices)
        part = replace(part, working=Working(), closing=Prose(), points=(), own_points=(), asked=(), choices=choices)
    if edition.is_brief and not edition.has_scheme:
        part = replace(part, working=in_brief(part.working, part.asks_for_exhibits))
    return replace(part, is_for_marking=edition.has_scheme)


def _part_blocks(part: PartText, edition: Edition) -> tuple[PartBlock, ...]:
    if edition.has_help:
        return (Help(),)
    if edition.has_scheme:
        is_capped = not part.scheme.answer
        return (
            MarkingTable(part.scheme.points, part.scheme.note if is_capped else Text(), tuple(asked_exhibits(part))),
        )
    return (part.solution,) if edition.has_answers else (AnswerSpace(),)


def _closing(document: Document, edition: Edition) -> Iterator[ClosingBlock]:
    if edition.has_help:
        yield DeferredSolutions()
    if edition.has_answers:
        yield Footnote(explains_marking=edition.has_scheme)
    elif document.cover:
        yield EndOfPaper()
