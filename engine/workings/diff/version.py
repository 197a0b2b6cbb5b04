"""One version of a case, solved as far as it can be: to a diff, an impossible part is a finding and not an error."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from workings.case.reading.case import Case
from workings.case.scope import NotYetKnown
from workings.derivation.steps import Step, Working
from workings.derivation.text import Text
from workings.document.compose import compose_question
from workings.document.document import QuestionText
from workings.document.wording import Wording
from workings.errors import CaseError, NoSolution, WorkingsError
from workings.maths.expr import Symbol
from workings.solution.explain import explain
from workings.solution.run import solve_part
from workings.solution.solved import SolvedCase, SolvedPart
from workings.studies.base import Outcome


class State(NamedTuple):
    """A part, or one point of its sweep."""

    outcome: Outcome | None
    failure: str = ""


@dataclass(frozen=True)
class Version:
    case: Case
    parts: dict[str, SolvedPart] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    explained: Mapping[str, Working] | None = None  # each part's working, if it has been written already

    @property
    def solved(self) -> SolvedCase:
        return SolvedCase(self.case, self.parts)

    @property
    def has_short_report(self) -> bool:
        return any(part.setting.system.scenario.is_long for part in self.parts.values())

    @cached_property
    def results(self) -> dict[str, dict[str, Symbol]]:
        return dict(self.solved.results())

    @cached_property
    def states(self) -> dict[str, State]:
        states = {}
        for question in self.case.questions:
            if question.id in self.failures:
                states[question.id] = State(None, self.failures[question.id])
            elif part := self.parts.get(question.id):
                if part.outcome:
                    states[question.id] = State(part.outcome)
                states |= {f"{question.id}/{p.label}": State(p.outcome, p.failure) for p in part.sweep}
        return states

    @cached_property
    def asked(self) -> list[tuple[str, str]]:
        """The part and key of each result that a question asks for, in order."""
        return [
            (label, entry.key)
            for part_id, part in self.parts.items()
            for label in [f"{part_id}/{point.label}" for point in part.sweep] or [part_id]
            for entry in part.asked
        ]

    @cached_property
    def wording(self) -> Wording:
        return Wording.of(self.solved)

    @cached_property
    def _workings(self) -> Mapping[str, Working]:
        try:
            return self.explained or explain(self.solved)
        except CaseError:
            return {}  # results can be compared even if, say, the author's `method` no longer suits

    def steps(self, part_id: str) -> Sequence[Step]:
        return self._workings.get(part_id, Working()).steps

    def conclusion(self, part_id: str) -> Text:
        """The derived one, even where the author has written another."""
        return self._workings.get(part_id, Working()).conclusion

    def composed(self, decimal_comma: bool) -> QuestionText:
        if decimal_comma not in self._texts:
            self._texts[decimal_comma] = self._compose(decimal_comma)
        return self._texts[decimal_comma]

    @cached_property
    def _texts(self) -> dict[bool, QuestionText]:
        return {}

    def _compose(self, decimal_comma: bool) -> QuestionText:
        try:
            return compose_question(self.solved, decimal_comma)
        except CaseError:
            if not self.failures:
                raise
        # Prose may quote a result of a part that has no solution.
        solved = {part_id: part for part_id, part in self.parts.items() if not part.question.part.answer}
        return compose_question(SolvedCase(self.case, solved), decimal_comma)

    def owner(self, state_id: str) -> str:
        """The part that a state belongs to: itself, unless it is a point of a sweep."""
        ids = [*self.parts, *self.failures]
        return state_id if state_id in ids else max((each for each in ids if state_id.startswith(f"{each}/")), key=len)

    def needed_by(self, part_id: str) -> set[str]:
        """The part, and the earlier ones whose results it uses."""
        part = self.parts[part_id]
        earlier = {other for other, _ in part.setting.scope.cited} | {part.question.part.compare or ""}
        return {part_id}.union(*(self.needed_by(other) for other in earlier if other in self.parts))


def solve_version(case: Case, only: Collection[str] | None = None) -> Version:
    version, results = Version(case), dict[str, Mapping[str, Symbol] | None]()
    for question in case.questions:
        found = None
        try:
            if only is None or question.id in only:
                version.parts[question.id] = solve_part(case, question, version.parts, dict(results))
                found = version.parts[question.id].results
        except NotYetKnown:
            version.failures[question.id] = "it needs an earlier part that has none"
        except NoSolution as error:
            version.failures[question.id] = error.cause
        except WorkingsError as error:
            raise error.at(question.place, f"part {question.id}: " if case.parts else "") from None
        results[question.id] = found
    return version
