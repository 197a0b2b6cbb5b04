"""Solves the parts of a case in order."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from workings.case.reading.case import Case, EarlierResults, Question
from workings.case.schema.synonyms import suggest_key
from workings.case.scope import NotYetKnown
from workings.case.source.tree import locate, place_of
from workings.derivation.ledger import Entry, split_key, total_alone
from workings.errors import CaseError, NoSolution, Problem, WorkingsError, as_one_error, suggest
from workings.maths.expr import Symbol
from workings.optimum.sharing import forget_optima
from workings.solution.compare import enter_changes
from workings.solution.named_results import results_named_in
from workings.solution.setting import read_setting
from workings.solution.solved import Setting, SolvedCase, SolvedPart, SweepPoint
from workings.studies.base import Outcome, Task, study_named

Progress = Callable[[Sequence[str], str], Iterable[str]]


def no_progress(items: Sequence[str], _: str) -> Iterable[str]:
    return items


def solve_case(case: Case, progress: Progress = no_progress, is_asked_only: bool = False) -> SolvedCase:
    """Every part, solved in order. Raises one error with the problems of every part that can be tried.

    `is_asked_only` lets a study leave out results that no part asks for. No document can then be written.
    """
    forget_optima()
    only = _stems_read(case) if is_asked_only else None
    parts: dict[str, SolvedPart] = {}
    results: dict[str, Mapping[str, Symbol] | None] = {}
    errors: list[WorkingsError] = []
    for question in case.questions:
        found = None
        try:
            parts[question.id] = solve_part(case, question, parts, dict(results), progress, only)
            found = parts[question.id].results
        except NotYetKnown:
            pass
        except WorkingsError as error:
            errors.append(error.at(question.place, f"part {question.id}: " if case.parts else ""))
        results[question.id] = found
    if errors:
        raise as_one_error(errors)
    return SolvedCase(case, parts)


def _stems_read(case: Case) -> set[str] | None:
    """The stems that the case names. None if a part may need any result."""
    parts = [question.part for question in case.questions]
    if any(part.compare or part.solve_for or part.sweep or (part.ask and not part.find) for part in parts):
        return None
    return {re.split(r"[.@]", key)[0] for key in case.result_keys}


def solve_part(
    case: Case,
    question: Question,
    parts: Mapping[str, SolvedPart],
    results: EarlierResults,
    progress: Progress = no_progress,
    only: Collection[str] | None = None,
) -> SolvedPart:
    part = question.part
    if part.compare and part.compare not in parts:
        raise NotYetKnown
    earlier = parts[part.compare] if part.compare else None

    def outcome_of(setting: Setting) -> Outcome:
        task = Task(setting.system, setting.scope, setting.options_by_period, only)
        study = study_named(str(part.study_name))
        assert study is not None  # or its setting could not have been read
        outcome = study.solve(setting.options, task)
        outcome.method, outcome.has_find = part.method, bool(part.find)
        outcome.source = setting.system
        outcome.provide(case.words)
        outcome.provide_keys(case.result_keys)
        if earlier and earlier.outcome:
            enter_changes(outcome, earlier)
        return outcome

    if part.study_name is None:
        return SolvedPart(question, read_setting(case, question, results))
    if part.solve_for:
        from workings.solution.solve_for.search import find_threshold  # slow to import, and seldom needed
        from workings.solution.solve_for.unknown import Unknown

        found = find_threshold(Unknown(case, question, results, outcome_of))
        if earlier and earlier.threshold:
            enter_changes(found.outcome, earlier)  # again, now that both have a threshold
        asked, exhibits = _resolve_find(question, [found.outcome])
        asked = list(dict.fromkeys([found.entry, *asked]))
        return SolvedPart(question, found.setting, found.outcome, asked, exhibits, earlier, threshold=found)
    if not part.sweep:
        setting = read_setting(case, question, results)
        outcome = outcome_of(setting)
        return SolvedPart(question, setting, outcome, *_resolve_find(question, [outcome]), earlier)
    [(path, values)] = part.sweep.items()
    points = []
    for text in progress(values.texts, f"part {question.id}"):
        setting = read_setting(case, question, results, [{path: text}])
        try:
            points.append(
                SweepPoint(text, _number(setting, text), outcome_of(setting), unit=setting.scope.unit_of_field(path))
            )
        except NoSolution as error:
            points.append(SweepPoint(text, _number(setting, text), None, error.cause))
    outcomes = [point.outcome for point in points if point.outcome]
    if not outcomes:
        raise NoSolution(f"no point of the sweep has a solution; at {points[0].label}, {points[0].failure}")
    # The part's own results are those of the case without the sweep, where that stands alone.
    own = None
    try:
        setting = read_setting(case, question, results)
        own = outcome_of(setting)
    except (CaseError, NoSolution):
        pass
    return SolvedPart(question, setting, own, *_resolve_find(question, outcomes), earlier, points)


def _number(setting: Setting, text: str) -> Fraction | None:
    try:
        return setting.scope.number(setting.scope.split_unit(text)[0])
    except ValueError:
        return None


def _resolve_find(question: Question, outcomes: Sequence[Outcome]) -> tuple[list[Entry], list[str]]:
    """The results and the exhibits that the part asks for; without `find`, its study's usual ones and any that it names."""
    first, part = outcomes[0], question.part
    words = list(part.find or (() if part.solve_for else first.usual))
    if part.ask and not part.find:
        words += [stem for stem in results_named_in(part.ask, first) if total_alone(stem) not in words]
    if part.compare and not part.find:
        words += [key for key in map(total_alone, ("change.welfare", "change.cost")) if first.ledger.select(key)][:1]
        if total_alone("emissions") in words and "change.emissions" in first.ledger.entries:
            words.append(total_alone("change.emissions"))
    exhibits = [word for word in words if word in first.exhibits and not _is_result_elsewhere(word, outcomes)]
    keys = [word for word in words if word not in exhibits]
    return _asked_entries(keys, question, outcomes), exhibits


def _is_result_elsewhere(word: str, outcomes: Sequence[Outcome]) -> bool:
    """As a rate of return is, in a sweep whose first point has none and can only say so."""
    return any(word not in outcome.exhibits and outcome.ledger.select(word) for outcome in outcomes)


def _asked_entries(words: Sequence[str], question: Question, outcomes: Sequence[Outcome]) -> list[Entry]:
    """The entries that the words select in any outcome, each key once. Raises CaseError if a word selects none."""
    asked: dict[str, Entry] = {}
    problems = []
    for word in words:
        entries = [entry for outcome in outcomes for entry in outcome.ledger.select(word)]
        if not entries or len(outcomes) == 1:
            entries += outcomes[0].stand_ins(word)
        if not entries:
            place = place_of(word) or locate(question.source, ["find"])
            problems.append(Problem(f"find: {missing_result(word, outcomes[0])}", place))
        for entry in entries:
            asked.setdefault(entry.key, entry)
    if problems:
        raise CaseError(*problems)
    return list(asked.values())


_WHY_MISSING = {
    "welfare": "it needs every load to have a value (a demand curve, bids or a lost_load_value)",
    "consumer_surplus": "a fixed load has no value; give it a demand curve, bids or a lost_load_value",
    "consumer_value": "a fixed load has no value; give it a demand curve, bids or a lost_load_value",
    "elasticity": "it is undefined for a load that gets nothing, as under a cap below every cost, and infinite for one whose flat bid sets the price",
    "average_cost": "it is undefined for a generator that produces nothing",
    **dict.fromkeys(
        ("max_multiplier", "min_multiplier"),
        "it needs a marginal price, and there is none under a price cap that binds",
    ),
    "fuel_use": "it is for a generator that has a fuel, and there is a total only if all the fuels have the same unit",
    "price_low": "the price is unique, or has no lower end",
    "price_high": "the price is unique, or has no upper end",
    "price": "prices differ from bus to bus; name one, as in price.<bus>",
}
# Results that an element may lack, each with one that every such element has.
_OF_SOME_ONLY = {"elasticity": "demand", "average_cost": "output", "fuel_use": "output"}


def missing_result(key: str, outcome: Outcome) -> str:
    """The message for a key that the outcome does not have: why, or what was probably meant."""
    ledger = outcome.ledger
    stems = [entry.stem for entry in ledger.entries.values() if not entry.stem.startswith("_")]
    if key.startswith("change") and outcome.earlier is None:
        return f"this part has no result {key}; add compare: with an earlier part"
    if key.removeprefix("change.") != key and key.removeprefix("change.") in ledger.entries:
        return f"this part has no result {key}: the earlier part has no figure that it can be compared with"
    if reason := outcome.why_missing(key):
        return f"this part has no result {key}: {reason}"
    if key in _WHY_MISSING and key in ledger.topics and not any(entry.period for entry in ledger.select(key)):
        return f"this part has no result {key}: {_WHY_MISSING[key]}"
    kind, _, name = key.partition(".")
    if kind in _OF_SOME_ONLY and f"{_OF_SOME_ONLY[kind]}.{name}" in ledger.entries:
        return f"this part has no result {key}: {_WHY_MISSING[kind]}"
    siblings = [entry.key for entry in ledger.select(key.partition("@")[0].rpartition(".")[0] or key)]
    stem, _, _ = split_key(key.removeprefix("change."))
    fix = suggest(key, siblings) if siblings else suggest_key(stem, [*stems, *outcome.exhibits])
    return f"this part has no result {key}; {fix}"
