"""A solved case: the results of each part, and what its working is written from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from workings.case.reading.case import Case, Question
from workings.case.schema.fields import Model
from workings.case.scope import Scope
from workings.derivation.ledger import Entry
from workings.maths.expr import Symbol, Value
from workings.studies.base import Outcome
from workings.system.system import System

if TYPE_CHECKING:
    from workings.solution.solve_for.search import Threshold


@dataclass(frozen=True)
class Setting:
    """A part's data, read and checked."""

    system: System
    scope: Scope
    options_by_period: Sequence[Any]  # of its study; empty for prose

    @property
    def options(self) -> Model | None:
        """The study's options in the first period; None for prose."""
        return self.options_by_period[0] if self.options_by_period else None


class SweepPoint(NamedTuple):
    label: str
    value: Value | None  # None if the swept field is not a number
    outcome: Outcome | None  # None if there is no solution at this point
    failure: str = ""
    unit: str = ""

    @property
    def is_plain_number(self) -> bool:
        """Whether its label is a figure, and not a formula or a word."""
        return self.value is not None and self.label.replace(".", "").lstrip("-").isdigit()


@dataclass(frozen=True)
class SolvedPart:
    question: Question
    setting: Setting
    outcome: Outcome | None = None
    asked: Sequence[Entry] = ()
    exhibits: Sequence[str] = ()
    compared_with: "SolvedPart | None" = None
    sweep: Sequence[SweepPoint] = ()
    threshold: "Threshold | None" = None  # what `solve_for` found. The setting and the outcome are those at its value

    @property
    def results(self) -> dict[str, Symbol]:
        return self.outcome.ledger.results if self.outcome else {}


@dataclass(frozen=True)
class SolvedCase:
    case: Case
    parts: Mapping[str, SolvedPart] = field(default_factory=dict)

    def results(self, in_full: bool = False) -> Iterator[tuple[str, dict[str, Symbol]]]:
        """Every part's results by its id, with each point of a sweep as a part `id/value`.

        `in_full` adds those that are otherwise found only if the case names them.
        """
        for part_id, part in self.parts.items():
            points = ((f"{part_id}/{point.label}", point.outcome) for point in part.sweep)
            for label, outcome in ((part_id, part.outcome), *points):
                if outcome is None:
                    yield label, {}
                else:
                    yield label, outcome.every_result() if in_full else outcome.ledger.results
