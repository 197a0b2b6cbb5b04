"""`workings solve`."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from workings.case.reading.loading import parse_settings
from workings.cli.common import add_settings, progress
from workings.cli.status import Status
from workings.maths.rounding import brief
from workings.solution.paper import plain_results, read_source, solve_source

RESULTS_FORMAT = 1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="CASE", help="a case or a paper")
    parser.add_argument("--json", action="store_true", help="print every result of every part, unrounded")
    add_settings(parser)


def run(arguments: Namespace) -> Status:
    source = read_source(arguments.path, parse_settings(arguments.settings))
    solved = solve_source(source, progress, is_asked_only=not arguments.json)
    if arguments.json:
        print(json.dumps({"format": RESULTS_FORMAT, "parts": plain_results(solved)}, indent=1))
        return Status.FINE
    for part_id, results in solved.results():
        part = solved.parts.get(part_id) or solved.parts[part_id.rpartition("/")[0]]
        keys = [entry.key for entry in part.asked if entry.key in results] or list(results)
        if not keys or (part.sweep and part_id in solved.parts):
            continue
        print(f"Part {part_id}")
        width = max(map(len, keys))
        lines = (f"  {key:<{width}}  {brief(results[key].value):>12} {results[key].unit.text}" for key in keys)
        print("\n".join(map(str.rstrip, lines)))
    return Status.FINE
