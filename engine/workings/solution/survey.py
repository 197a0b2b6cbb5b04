"""Once a case is known to be wrong, looks for the problems that solving it and writing it out would have met."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from workings.case.placeholders import Placeholders
from workings.case.reading.case import Case, Question
from workings.case.reading.loading import read_tree
from workings.case.reading.recovery import Unsound, in_order
from workings.case.schema.scenario import Scenario
from workings.case.schema.synonyms import suggest_key
from workings.case.scope import NotYetKnown, Scope
from workings.case.source.tree import place_of
from workings.derivation.ledger import split_key
from workings.errors import CaseError, Problem, suggest
from workings.solution.require import check_conditions
from workings.solution.setting import check_parts, read_setting
from workings.studies.market.exhibits.names import EXHIBITS
from workings.studies.market.features import FEATURES
from workings.studies.market.results.topics import TOPICS

T = TypeVar("T")
_MARKET_STUDIES = ("market", "at_price")


def surveyed(path: Path, build: Callable[[Any], T], check: Callable[[T], T]) -> T:
    """What is built from a file and passes the check. Otherwise raises CaseError, with all that can be found."""
    misread: list[Problem] = []
    tree, built = read_tree(path, misread), None
    try:
        built = build(tree)
        if not misread:
            return check(built)
        error = CaseError()
    except CaseError as found:
        error = found
    case = error.remainder if isinstance(error, Unsound) else built
    problems = with_further_problems(error, case).problems if isinstance(case, Case) else error.problems
    # What else seems wrong with a line that was misread may only follow from that.
    lines = {problem.place for problem in misread}
    raise CaseError(*in_order([*misread, *(problem for problem in problems if problem.place not in lines)]))


def with_further_problems(error: CaseError, case: Case) -> CaseError:
    said = {(problem.place, problem.message.partition(";")[0]) for problem in error.problems}
    further = [
        problem
        for problem in _problems(case)
        if (problem.place, problem.message.partition(";")[0]) not in said
        and not (isinstance(error, Unsound) and error.follows_from_these(problem))
    ]
    return CaseError(*in_order([*error.problems, *further]))


def _problems(case: Case) -> Iterator[Problem]:
    yield from _raised_by(lambda: check_parts(case))
    if not case.scope().faulty:
        yield from _raised_by(lambda: check_conditions(case))
    yield from _placeholder_problems([case.title, case.intro], case, case.scope())
    results: dict[str, None] = {}
    for question in case.questions:
        part, scope = question.part, None
        scenario: Scenario | None = None if any(question.changes) else case
        with suppress(CaseError, NotYetKnown):
            scope = case.scope(question.changes, dict(results))
            scenario = read_setting(case, question, dict(results)).system.scenario
        results[question.id] = None
        if part.study_name in _MARKET_STUDIES and not (scenario or case).contracts:
            yield from _key_problems(question, scenario)
        if scenario and scope:
            texts = [part.ask, part.hint, *part.choices, *(point.point for point in part.answer)]
            yield from _placeholder_problems(texts, scenario, replace(scope, results=dict(results)))


def _raised_by(action: Callable[[], object]) -> tuple[Problem, ...]:
    try:
        action()
    except CaseError as error:
        return error.problems
    return ()


def _placeholder_problems(texts: list[str], scenario: Scenario, scope: Scope) -> Iterator[Problem]:
    placeholders = Placeholders(scenario, scope, is_trial=True)
    for text in texts:
        yield from _raised_by(partial(placeholders.text, text))


def _key_problems(question: Question, scenario: Scenario | None) -> Iterator[Problem]:
    """Keys that a market cannot have, whatever its optimum."""
    topics = [*TOPICS, *(stem for feature in FEATURES for stem in feature.topics)]
    stems = [stem for stem in topics if not stem.startswith("_")] + ["threshold"] * bool(question.part.solve_for)
    names = _names(scenario) if scenario and not question.part.sweep else None
    words = [("find", word) for word in question.part.find if word not in EXHIBITS]
    for label, word in [*words, *((f"part {question.id}: expect", key) for key in question.part.expect)]:
        stem, name, _ = split_key(word.removeprefix("=").removeprefix("change."))
        if stem not in (*stems, "change"):
            fix = suggest_key(stem, [*stems, *EXHIBITS])
        elif name and names is not None and name not in names:
            fix = suggest(name, names)
        else:
            continue
        yield Problem(f"{label}: this part has no result {word}; {fix}", place_of(word))


def _names(scenario: Scenario) -> list[str]:
    owners = [unit.owner for unit in scenario.generators.values()] + [load.owner for load in scenario.loads.values()]
    parties = filter(None, [*owners, *(line.operator for line in scenario.lines.values())])
    return [*scenario.buses, *scenario.lines, *scenario.generators, *scenario.loads, *scenario.storage, *parties]
