"""`workings check`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from workings.case.reading.case import Case
from workings.case.reading.loading import parse_settings
from workings.case.reading.recovery import in_order
from workings.case.source.tree import place_of
from workings.cli.common import add_jobs, add_paths, add_settings, case_files, progress, report
from workings.cli.each_file import for_each_file
from workings.cli.status import Status
from workings.document.compose import compose
from workings.document.review import review
from workings.errors import CaseError, Problem
from workings.solution.check import Comparison, compare_expectations
from workings.solution.paper import Solved, cases_as_written, read_source, solve_source
from workings.solution.require import unmet_conditions
from workings.solution.survey import with_further_problems


def add_arguments(parser: ArgumentParser) -> None:
    add_paths(parser)
    parser.add_argument("--all", action="store_true", help="list the expected values that agree as well")
    add_jobs(parser)
    add_settings(parser)


def run(arguments: Namespace) -> Status:
    check = partial(_check, settings=arguments.settings, lists_all=arguments.all)
    statuses = for_each_file(case_files(arguments.paths), "checking", check, arguments.jobs)
    return max(Status.BAD_INPUT if status is None else status for status in statuses)


def _solve(file: Path, settings: Sequence[str]) -> Solved:
    source = read_source(file, parse_settings(settings))
    try:
        return solve_source(source, progress)
    except CaseError as error:
        raise with_further_problems(error, source) if isinstance(source, Case) else error from None


def _check(file: Path, settings: Sequence[str], lists_all: bool) -> Status:
    solved, problems, comparisons = _solve(file, settings), list[Problem](), list[Comparison]()
    try:
        document = compose(solved)  # runs the derivation, which must agree with the solver, and reads the prose
        for warning in review(solved, document):
            report(warning, is_error=True)
    except CaseError as error:
        problems += error.problems
    for prefix, case in cases_as_written(solved):
        comparisons += compare_expectations(case, prefix)
        try:
            for condition in unmet_conditions(case):
                report(f"{place_of(condition)}: note: the default values do not meet {condition}", is_error=True)
        except CaseError as error:
            problems += error.problems
    for each in comparisons:
        if not each.exists:
            problems.append(Problem(f"part {each.part}: expect: {each.right}", each.place))
        elif lists_all or not each.agrees:
            report(f"{each.place or file}: {each}")
    if problems:
        raise CaseError(*in_order(problems))
    right = sum(each.agrees for each in comparisons)
    verdict = (
        f"{right} of {len(comparisons)} expected values agree" if comparisons else "solved; it has no expected values"
    )
    report(f"{file}: {verdict}")
    return Status.DIFFERS if right < len(comparisons) else Status.FINE
