"""Reads and solves a case or a paper alike."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

from workings.case.reading.case import Case, Changes
from workings.case.reading.doubts import doubts
from workings.case.reading.paper import Paper, build_source
from workings.errors import WorkingsError, as_one_error, warn_of
from workings.maths.expr import Symbol
from workings.solution.require import check_conditions
from workings.solution.run import Progress, no_progress, solve_case
from workings.solution.setting import check_parts
from workings.solution.solved import SolvedCase, SolvedPart
from workings.solution.survey import surveyed

T = TypeVar("T")


@dataclass(frozen=True)
class SolvedPaper:
    """It has `parts` and `results` as a SolvedCase does, with ids such as `2.a`."""

    paper: Paper
    questions: Sequence[SolvedCase]

    @cached_property
    def parts(self) -> dict[str, SolvedPart]:
        return {prefix + part_id: part for prefix, case in solved_cases(self) for part_id, part in case.parts.items()}

    def results(self, in_full: bool = False) -> Iterator[tuple[str, dict[str, Symbol]]]:
        for prefix, case in solved_cases(self):
            yield from ((prefix + part_id, results) for part_id, results in case.results(in_full))


Solved = SolvedCase | SolvedPaper


def solved_cases(solved: Solved) -> list[tuple[str, SolvedCase]]:
    """Each case, with what goes before the ids of its parts."""
    if isinstance(solved, SolvedCase):
        return [("", solved)]
    return [(f"{number}.", case) for number, case in enumerate(solved.questions, 1)]


def cases_as_written(solved: Solved) -> list[tuple[str, SolvedCase]]:
    """The cases whose `expect` still applies: a paper's `with` makes a different question."""
    entries = solved.paper.questions if isinstance(solved, SolvedPaper) else [None]
    return [pair for pair, entry in zip(solved_cases(solved), entries, strict=True) if not (entry and entry.changes)]


def plain_results(solved: Solved) -> dict[str, dict[str, float]]:
    """Each result as a float, by part and key. Adding zero turns −0.0 into 0.0."""
    return {
        part: {key: float(s.value) + 0.0 for key, s in results.items()}
        for part, results in solved.results(in_full=True)
    }


def asked_results(solved: Solved) -> Iterator[tuple[str, str, Symbol]]:
    """The part, key and value of each result that is asked for. A sweep asks at each of its points."""
    for prefix, case in solved_cases(solved):
        for part_id, part in case.parts.items():
            outcomes = [(f"{part_id}/{point.label}", point.outcome) for point in part.sweep]
            for label, outcome in outcomes or [(part_id, part.outcome)]:
                results = outcome.ledger.results if outcome else {}
                yield from ((prefix + label, e.key, results[e.key]) for e in part.asked if e.key in results)


def for_each_question(paper: Paper, action: Callable[[Case], T]) -> list[T]:
    """What the action returns for each case. Raises one error with the problems of every question."""
    done, errors = [], list[WorkingsError]()
    for case in paper.cases:
        try:
            done.append(action(case))
        except WorkingsError as error:
            errors.append(error.at(case.source.place))
    if errors:
        raise as_one_error(errors)
    return done


def checked(source: Case | Paper) -> Case | Paper:
    """Returns its argument, or raises CaseError with what can be found wrong without solving it.

    Likely mistakes are logged as warnings.
    """
    if isinstance(source, Paper):
        for_each_question(source, checked)
    else:
        warn_of(doubts(source))  # first, since one may explain an error
        check_parts(source)
        check_conditions(source)
    return source


def read_source(path: Path, settings: Changes) -> Case | Paper:
    """The case or paper in a file. Raises CaseError with every problem that can be found without solving."""
    return surveyed(path, lambda tree: build_source(tree, str(path), path.parent, settings), checked)


def solve_source(source: Case | Paper, progress: Progress = no_progress, is_asked_only: bool = False) -> Solved:
    """`is_asked_only` is as in `solve_case`."""
    solve = partial(solve_case, progress=progress, is_asked_only=is_asked_only)
    return solve(source) if isinstance(source, Case) else SolvedPaper(source, for_each_question(source, solve))
