"""The Document: everything that is printed, in no particular format."""

from dataclasses import dataclass
from fractions import Fraction

from workings.document.prose import Prose
from workings.working.figures import Figure
from workings.working.steps import Step, Table, Working
from workings.working.text import Text


@dataclass(frozen=True)
class Data:
    tables: tuple[Table, ...]
    notes: Text
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True)
class Choice:
    text: Prose
    is_correct: bool


@dataclass(frozen=True)
class Point:
    text: Prose
    marks: Fraction | None


@dataclass(frozen=True)
class PartText:
    id: str
    label: str
    depth: int
    ask: Prose
    marks: Fraction | None
    changes: Data
    exhibits: tuple[Step, ...]
    choices: tuple[Choice, ...]
    points: tuple[Point, ...]
    hint: Prose
    working: Working


@dataclass(frozen=True)
class QuestionText:
    title: str
    intro: Prose
    data: Data
    parts: tuple[PartText, ...]


@dataclass(frozen=True)
class Document:
    title: str
    questions: tuple[QuestionText, ...]
