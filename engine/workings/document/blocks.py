"""The blocks that an edition prints, in no particular format.

`editions.py` chooses them, and a format says only how each one looks. To add one, define it here, add it to the union
for the place where it goes, and set it in `rendering/pandoc/flow.py` and in the templates, where `block is Help`
tests for its type.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum, auto
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.steps import Answer, Step, Table
from workings.derivation.text import Text
from workings.document.prose import Prose
from workings.maths.expr import Symbol


@dataclass(frozen=True)
class Point:
    """One point of an answer that the author wrote."""

    text: Prose
    marks: Fraction | None


class Asked(NamedTuple):
    """A number that a part asks for."""

    label: str
    symbol: Symbol
    within: Fraction | None = None  # the author's own tolerance
    keys: tuple[str, ...] = ()  # more than one if it is also a total, or the price at every bus
    noun: str = ""  # of its kind, without an article
    point: str = ""  # of a sweep
    is_choice: bool = False  # among a few values, so that nothing near it will do
    is_incidental: bool = False  # a usual result or a total, of which the question's words say nothing
    is_headline: bool = False  # the one number that the question asks for before any other
    definition: str = ""  # of its kind, in a sentence
    rounding: float = 0  # how far honest rounding on the way can move it; set with the scheme


class MarkKind(StrEnum):
    """Each value is the letter that examiners use."""

    METHOD = "M"
    ACCURACY = "A"
    INDEPENDENT = "B"


@dataclass(frozen=True)
class MarkingPoint:
    kind: MarkKind
    marks: Fraction | None
    words: Text | Prose
    lines: tuple[Symbol, ...] = ()  # of working, to look for
    asked: tuple[Asked, ...] = ()
    accept: Text | Prose = field(default_factory=Text)
    # For each kind of answer, by its noun: the earlier answers that may be the student's own.
    follows: Mapping[str, Text] = field(default_factory=dict)
    steps: tuple[str, ...] = ()  # where the working has it
    is_implied: bool = False  # by right answers, for a marker who sees only those


@dataclass(frozen=True)
class CorrectChoice:
    number: int
    text: Prose


@dataclass(frozen=True)
class Results:
    answers: tuple[Answer, ...]
    ranged: tuple[Asked, ...] = ()  # printed instead, each with the range that a marker accepts, unless too many
    tables_above: tuple[Table, ...] = ()  # those that are long or just before the answer, which it need not repeat


@dataclass(frozen=True)
class Points:
    points: tuple[Point, ...]
    are_awards: bool  # their marks are for a marker to award, and not only for information


@dataclass(frozen=True)
class Meaning:
    """What the results mean, in words."""

    text: Text


@dataclass(frozen=True)
class Closing:
    """The author's own conclusion."""

    text: Prose


@dataclass(frozen=True)
class MarkingNote:
    text: Text
    award: Fraction | None


# In the box that ends a part's solution.
AnswerBlock = CorrectChoice | Results | Points | Meaning | Closing | MarkingNote


@dataclass(frozen=True)
class MarkedStep:
    step: Step
    award: Fraction | None


@dataclass(frozen=True)
class WorkedSolution:
    steps: tuple[MarkedStep, ...]
    answer: tuple[AnswerBlock, ...]


class HintDepth(IntEnum):
    """The rungs of a ladder of hints, below the method."""

    AUTHORS = auto()
    OPENING = auto()  # what to do, as far as the first decision
    ONWARD = auto()  # what to do after it
    FIGURE = auto()  # a number to check against


@dataclass(frozen=True)
class Hint:
    depth: HintDepth
    words: Text | Prose

    @property
    def is_revealing(self) -> bool:
        """Whether it may show how something comes out, and so must not be seen by accident."""
        return self.depth > HintDepth.OPENING


@dataclass(frozen=True)
class Help:
    """The part's method and hints. A format that can hide text follows them with the solution, to be opened step by step.

    Any other leaves the revealing hints to `DeferredSolutions`.
    """


@dataclass(frozen=True)
class AnswerSpace:
    """Ruled lines, if the house style asks for them."""


@dataclass(frozen=True)
class MarkingTable:
    """A part's marking points. A format that can hide text follows them with the solution."""

    points: tuple[MarkingPoint, ...]
    note: Text
    exhibits: tuple[Step, ...]  # the figures and tables that the part asks for


# Under the wording and the data of a part.
PartBlock = WorkedSolution | Help | AnswerSpace | MarkingTable


class SummaryRow(NamedTuple):
    label: str
    marks: Fraction | None
    asked: tuple[Asked, ...] = ()
    words: Text = Text()


@dataclass(frozen=True)
class Summary:
    """The answers at a glance, and how marks are given. It opens a scheme, in place of a cover's list of questions."""

    rows: tuple[SummaryRow, ...]
    notes: tuple[Text, ...]


@dataclass(frozen=True)
class DeferredSolutions:
    """The revealing hints, then every part again with its solution, in a format that cannot hide them under `Help`."""


@dataclass(frozen=True)
class Footnote:
    """How figures are rounded, if any are, and how marks are given."""

    explains_marking: bool


@dataclass(frozen=True)
class EndOfPaper:
    """Tells a candidate that no page is missing."""


# After the last question.
ClosingBlock = DeferredSolutions | Footnote | EndOfPaper
