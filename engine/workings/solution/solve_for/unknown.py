"""The datum that a part solves for, and the part solved at any value of it."""

import re
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.case.reading.case import Case, EarlierResults, Question
from workings.case.scope import NotYetKnown, Scope
from workings.case.source.tree import locate, placed
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.text import Text, plain, say
from workings.errors import CaseError, NoSolution, Problem, WorkingsError, suggest
from workings.maths.expr import Expr, Name, Relation, Symbol
from workings.maths.parser import checked_value, holds, is_true
from workings.maths.rounding import brief
from workings.solution.setting import read_setting
from workings.solution.solve_for.limits import Limit, limits_of
from workings.solution.solved import Setting
from workings.solution.swept import swept_noun
from workings.studies.base import Outcome

THIS = "this"
EQUALS = ("==", "=")
_LIKE_A_LETTER = r"\w\w?(_\w{1,2})?"
_IMPOSSIBLE = "impossible"
_ROUNDING = Fraction(1, 10**11)  # relative; an irrational value cannot be tried exactly


def gap_of(comparison: Relation, slack: Fraction = _ROUNDING) -> Fraction:
    """The left side less the right; nought if they differ only by rounding."""
    left, right = checked_value(comparison.left), checked_value(comparison.right)
    return left - right if abs(left - right) > slack * (1 + abs(right)) else Fraction(0)


class OwnResults:
    """The words of the condition: those of the part's scope, and `this[key]`."""

    def __init__(self, scope: Scope, ledger: Ledger) -> None:
        self.scope, self.ledger, self.entries = scope, ledger, dict[str, Entry]()
        self.part_ids = [THIS, *scope.part_ids]

    def named(self, name: str) -> Expr:
        return self.scope.named(name)

    def result(self, part: str, key: str) -> Expr:
        if part != THIS:
            return self.scope.result(part, key)
        if key.startswith("_") or key not in self.ledger.entries:
            raise ValueError(f"this part has no result {key}; {suggest(key, self.ledger.results)}")
        return self.entries.setdefault(key, self.ledger.entries[key]).symbol


@dataclass(frozen=True, eq=False)
class Probe:
    """The part at one value of the unknown."""

    value: Fraction
    setting: Setting | None = None
    outcome: Outcome | None = None
    failure: WorkingsError | None = None  # why it has no outcome, or why the condition cannot be read
    comparisons: tuple[Relation, ...] = ()  # those of the condition, in order
    scope: OwnResults | None = None  # in which the condition was read; None if it could not be

    @cached_property
    def limits(self) -> Mapping[Hashable, Limit]:
        return limits_of(self.outcome, self.setting.system) if self.outcome and self.setting else {}

    @cached_property
    def regime(self) -> Hashable:
        """Equal for two probes between which the results are likely to follow one formula."""
        return self.outcome and (frozenset(self.outcome.standings.items()), frozenset(self.limits), not self.failure)


class Unknown:
    def __init__(
        self, case: Case, question: Question, results: EarlierResults, solve: Callable[[Setting], Outcome]
    ) -> None:
        assert question.part.solve_for
        self.goal, self.case, self.question = question.part.solve_for, case, question
        self._results, self._solve = results, solve
        self.probes: dict[Fraction, Probe] = {}
        self.seeks_limit = self.goal.until.strip().lower() == _IMPOSSIBLE
        name, scope = self.goal.path.removeprefix("parameters."), case.scope(question.changes, results)
        self.parameter = name if name in case.parameters else ""
        declared = scope.named(name) if self.parameter else None
        self._written_unit = declared.unit.text if isinstance(declared, Symbol) else ""
        unit = self._written_unit or self._read(self.goal.to).scope.unit_of_field(self.goal.path)
        self.is_own_letter = bool(re.fullmatch(_LIKE_A_LETTER, self.parameter))
        letter, _, subscript = (self.goal.symbol or (self.parameter if self.is_own_letter else "x")).partition("_")
        self.symbol = Symbol(Name(letter, (subscript,) if subscript else ()), None, scope.units.named(unit))
        self.start, self.end = self._end("from", self.goal.start, scope), self._end("to", self.goal.to, scope)
        if self.start == self.end:
            raise CaseError(self.problem("from and to are the same; give the two ends of a range", "to"))

    @property
    def direction(self) -> int:
        return 1 if self.end > self.start else -1

    @property
    def noun(self) -> Text:
        """What it is, to follow `the`."""
        return say("value of {letter:sym}", letter=self.symbol) if self.is_own_letter else swept_noun(self.goal.path)

    @property
    def subject(self) -> Text:
        """`the carbon price`, or a parameter's own letter."""
        return plain(self.symbol) if self.is_own_letter else say("the {noun}", noun=self.noun)

    def problem(self, message: str, key: str = "until") -> Problem:
        return Problem(f"solve_for: {message}", locate(self.question.source, ["solve_for", key]))

    def shown(self, value: Fraction) -> str:
        return f"{brief(value)} {self.symbol.unit.text}".strip()

    def _end(self, key: str, text: str, scope: Scope) -> Fraction:
        formula, written = scope.split_unit(text)
        factor = scope.units.factor(written, self.symbol.unit.text) if written else 1
        try:
            if factor is None:
                raise ValueError(scope.units.mismatch(written, self.symbol.unit.text))
            return checked_value(scope.amount(formula, "", scope)) * factor
        except NotYetKnown:
            raise
        except ValueError as error:
            raise CaseError(self.problem(f"{key}: {error}", key)) from None

    def _read(self, text: str) -> Setting:
        place = locate(self.question.source, ["solve_for", "path"])
        return read_setting(self.case, self.question, self._results, [{self.goal.path: placed(text, place)}])

    def text_of(self, value: Fraction) -> str:
        """The value as an author would write it in `with`."""
        return f"{value} {self._written_unit}".strip()

    def setting_at(self, value: Fraction) -> Setting:
        return self._read(self.text_of(value))

    def at(self, value: Fraction) -> Probe:
        if value not in self.probes:
            self.probes[value] = self._solved_at(value)
        return self.probes[value]

    def _solved_at(self, value: Fraction) -> Probe:
        try:
            setting = self.setting_at(value)
            probe = Probe(value, setting, self._solve(setting))
        except (CaseError, NoSolution) as error:
            return Probe(value, failure=error)
        return probe if self.seeks_limit else self._with_condition(probe)

    def _with_condition(self, probe: Probe) -> Probe:
        assert probe.setting and probe.outcome
        scope, comparisons = OwnResults(probe.setting.scope, probe.outcome.ledger), list[Relation]()

        def note(comparison: Relation) -> bool:
            comparisons.append(comparison)
            return is_true(comparison)

        try:
            holds(self.goal.until, scope, note)
        except NotYetKnown:
            raise
        except ValueError as error:
            return replace(probe, failure=CaseError(self.problem(f"{self.goal.until}: {error}")))
        return replace(probe, comparisons=tuple(comparisons), scope=scope)

    def is_met(self, probe: Probe, since: Probe | None = None, slack: Fraction = _ROUNDING) -> bool:
        """Whether the condition holds. An equality counts if its sides have crossed `since` an earlier probe."""
        if self.seeks_limit:
            return probe.outcome is None
        earlier = iter(since.comparisons if since else ())

        def judge(comparison: Relation) -> bool:
            gap, before = gap_of(comparison, slack), next(earlier, None)
            if before and comparison.sign in EQUALS and gap * gap_of(before) < 0:
                return True
            return is_true(comparison if gap else replace(comparison, left=comparison.right))

        with suppress(ValueError):
            return probe.scope is not None and holds(self.goal.until, probe.scope, judge)
        return False
