"""Everything that differs between two sides, in no particular format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workings.case.reading.case import Case
from workings.case.reading.paper import Paper, cases_of
from workings.diff.dial import dial_of
from workings.diff.effects import Effects, effects_of
from workings.diff.inputs import InputChange, InputKind, changed_front, changed_inputs
from workings.diff.pairing import Pair, changed_questions, paired
from workings.diff.regime_words import journey
from workings.diff.regimes import RegimeChange, becomes_impossible, becomes_solvable, changed_regimes
from workings.diff.results import Gain, ResultChange, Results, changed_gains, changed_results, is_only_unsaved
from workings.diff.sides import Side
from workings.diff.version import Version, solve_version
from workings.errors import Place, Problem
from workings.maths.expr import Name, Symbol
from workings.solution.run import Progress, no_progress


@dataclass(frozen=True)
class Comparison:
    """Of one case. Its paths and ids are the case's own; in a paper, `prefix` goes before them."""

    prefix: str = ""
    title: str = ""
    old: Version | None = None
    new: Version | None = None
    inputs: Sequence[InputChange] = ()
    journey: str = ""  # of the one changed number, if there is just one
    regimes: Sequence[RegimeChange] = ()
    results: Sequence[ResultChange] = ()
    gains: Sequence[Gain] = ()
    effects: Effects | None = None

    @property
    def differs(self) -> bool:
        return bool(self.inputs or self.regimes or self.results)


@dataclass(frozen=True)
class Report:
    old_name: str
    new_name: str
    comparisons: Sequence[Comparison]
    own_inputs: Sequence[InputChange] = ()  # a paper's, apart from those of its cases
    is_results_only: bool = False
    # Why parts have no solution on either side.
    stuck: Sequence[Problem] = ()

    @property
    def inputs(self) -> list[InputChange]:
        cases = (replace(c, path=each.prefix + c.path) for each in self.comparisons for c in each.inputs)
        return [*self.own_inputs, *cases]

    @property
    def differs(self) -> bool:
        return bool(self.own_inputs) or any(each.differs for each in self.comparisons)


def compare(old: Side, new: Side, progress: Progress = no_progress) -> Report:
    before, after = old.content, new.content
    if not isinstance(before, Case | Paper) or not isinstance(after, Case | Paper):
        return _compare_results(old, new)
    pairs = paired(before, after)
    labels = progress([pair.prefix for pair in pairs], "comparing")
    comparisons = [_compare_pair(pair, progress) for _, pair in zip(labels, pairs, strict=True)]
    own = [*changed_front(before, after), *changed_questions(before, after, pairs)]
    stuck = [
        problem
        for each in comparisons
        if each.old and each.new
        for problem in _failures(each.new, [part for part in each.new.failures if part in each.old.failures])
    ]
    return Report(old.name, new.name, comparisons, own, stuck=stuck)


def _failures(version: Version, parts: Sequence[str]) -> list[Problem]:
    return [
        Problem(f"part {q.id} has no solution: {version.failures[q.id]}", q.place or Place(version.case.file))
        for q in version.case.questions
        if q.id in parts
    ]


def _compare_pair(pair: Pair, progress: Progress) -> Comparison:
    old = solve_version(pair.old.case) if pair.old else None
    if old and pair.new and repr(pair.new.case.source) == repr(old.case.source):
        return Comparison(pair.prefix, _title(old.case), old, replace(old, case=pair.new.case))
    new = solve_version(pair.new.case) if pair.new else None
    if old and new:
        return compare_versions(old, new, pair.prefix, progress)
    [lone] = filter(None, (old, new))
    results = changed_results(old.results if old else {}, new.results if new else {}, set(lone.asked))
    return Comparison(pair.prefix, _title(lone.case), old, new, results=list(results))


def _title(case: Case) -> str:
    return case.title if case.title and "{{" not in case.title else Path(case.file).stem


def compare_versions(
    old: Version, new: Version, prefix: str = "", progress: Progress = no_progress, probing: bool = True
) -> Comparison:
    """What differs between two versions. Without `probing` nothing more is solved, so there are no flips or effects."""
    inputs = changed_inputs(old, new)
    data = [change for change in inputs if change.kind is InputKind.DATA] if probing else []
    dial = dial_of(data[0]) if len(data) == 1 else None
    regimes = changed_regimes(old, new, dial)
    return Comparison(
        prefix,
        _title(new.case),
        old,
        new,
        inputs,
        journey(dial, prefix + dial.change.path) if dial and regimes else "",
        regimes,
        list(changed_results(old.results, new.results, {*old.asked, *new.asked})),
        list(changed_gains(old, new)),
        effects_of(data, old, new, progress),
    )


def _compare_results(old: Side, new: Side) -> Report:
    asked: set[tuple[str, str]] = set()
    regimes: list[RegimeChange] = []

    def results_of(side: Side) -> Results:
        if not isinstance(side.content, Case | Paper):
            saved = side.content.items()
            return {part: {key: Symbol(Name(key), value) for key, value in own.items()} for part, own in saved}
        found: dict[str, dict[str, Symbol]] = {}
        for prefix, case in cases_of(side.content):
            version = solve_version(case)
            found |= {prefix + part: results for part, results in version.solved.results(in_full=True)}
            asked.update((prefix + part, key) for part, key in version.asked)
            regimes.extend(_impossible(prefix + part, why, side is new) for part, why in version.failures.items())
        return found

    changes = changed_results(results_of(old), results_of(new), asked)
    results = [change for change in changes if not is_only_unsaved(change)]
    return Report(old.name, new.name, [Comparison(regimes=regimes, results=results)], is_results_only=True)


def _impossible(part: str, why: str, is_new: bool) -> RegimeChange:
    if is_new:
        return becomes_impossible(part, f"The new case is impossible: {why}.")
    return becomes_solvable(part, f"The old case is impossible: {why}.")
