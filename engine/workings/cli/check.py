"""`workings check`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workings.cli.common import case_files, for_each_file, report, solve_file
from workings.cli.options import add_paths, add_settings
from workings.document.compose import compose
from workings.errors import CaseError, Problem
from workings.solution.check import compare_expectations


def add_arguments(parser: ArgumentParser) -> None:
    add_paths(parser)
    add_settings(parser)


def run(arguments: Namespace) -> int:
    def check(file: Path) -> int:
        solved = solve_file(file, arguments.settings)
        compose(solved)  # runs the derivation, which must agree with the solver, and reads the prose
        comparisons = list(compare_expectations(solved))
        wrong = [each for each in comparisons if each.exists and not each.agrees]
        for each in wrong:
            report(
                f"{each.place or file}: part {each.part}: {each.key} is written as {each.written}, but is {each.right}"
            )
        if unknown := [
            Problem(f"part {each.part}: expect: {each.right}", each.place) for each in comparisons if not each.exists
        ]:
            raise CaseError(*unknown)
        verdict = (
            f"{len(comparisons) - len(wrong)} of {len(comparisons)} expected values agree"
            if comparisons
            else "solved; it has no expected values"
        )
        report(f"{file}: {verdict}")
        return 1 if wrong else 0

    return for_each_file(case_files(arguments.paths), "checking", check)
