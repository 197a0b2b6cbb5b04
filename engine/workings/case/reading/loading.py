"""Reads a case from a file, from Python data or from a networkx graph."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from workings.case.importers.expansion import Expander
from workings.case.importers.graphs import network_of
from workings.case.importers.matpower import read_matpower
from workings.case.importers.series import SeriesReader
from workings.case.importers.series_expansion import SeriesExpander
from workings.case.reading.case import Case, Changes, History, build_case, scope_of_source, with_settings
from workings.case.reading.doubts import change_doubts
from workings.case.reading.recovery import recover
from workings.case.schema.keys import keys_of
from workings.case.schema.scenario import named_periods
from workings.case.source.encodings import read_text
from workings.case.source.named_files import named_files
from workings.case.source.tree import Section, placed
from workings.case.source.yaml_reader import parse_yaml
from workings.errors import CaseError, Place, Problem, warn_of
from workings.maths.units import Units

CASE_SUFFIXES = (".yaml", ".yml", ".json")
MATPOWER_SUFFIX = ".m"


def read_tree(path: Path, survivable: list[Problem]) -> Any:
    """A case file, a paper or a MATPOWER file, with the problems that do not stop the reading put aside."""
    suffix = path.suffix.lower()
    if suffix == MATPOWER_SUFFIX:
        tree, notes = read_matpower(path)
        warn_of(notes)
        return tree
    if suffix in (".csv", ".xlsx", ".graphml", ".gml"):
        key = "generators" if suffix in (".csv", ".xlsx") else "graph"
        raise CaseError(
            Problem(f"this is data, not a case; name it in one, as in {key}: {path.name}", Place(str(path)))
        )
    return parse_yaml(read_text(path), str(path), survivable=survivable)


def case_from_data(data: Mapping[str, Any], settings: Changes) -> Case:
    return load_case(placed(data, Place("case")), "case", None, settings)


def load_case(tree: Any, file: str, folder: Path | None, settings: Changes, earlier: History | None = None) -> Case:
    """Reads the tables and graphs that are named, and makes the changes. Raises CaseError with every problem.

    `earlier` is given if the tree is the source of a case that has been read already.
    """
    if not isinstance(tree, Section):
        return build_case(tree, file, folder)
    settings = placed(settings, Place(file))
    earlier = earlier or History((*([Path(file).absolute()] if folder else []), *named_files(tree, folder)))
    files = (*earlier.files, *named_files(settings, folder))
    scope = scope_of_source({**tree, **settings})
    tree, settings = _with_series(tree, settings, folder, scope.units)
    if periods := settings.get("periods", tree.get("periods")):
        with suppress(ValueError):  # bad ones are reported with everything else
            scope.periods = tuple(named_periods(periods))
    expander = Expander(folder, scope)
    expander.note_network(settings)
    tree, settings = expander.expanded_case(tree), expander.expanded(settings)
    warn_of(expander.notes)
    problems = list(expander.problems)
    doubts = list(change_doubts(tree, settings))
    try:
        tree = tree if expander.lost and settings else with_settings(tree, settings)
        if not problems:
            return build_case(tree, file, folder, History(files, (*earlier.doubts, *doubts)))
    except CaseError as error:
        problems += error.problems
    warn_of(doubts)  # one may explain an error
    raise recover(tree, folder, problems, expander.lost)


def _with_series(tree: Section, settings: Changes, folder: Path | None, units: Units) -> tuple[Section, Changes]:
    """With each column that they name read. Raises CaseError, since nothing else can be judged without the periods."""
    expander = SeriesExpander(folder, SeriesReader(units))
    tree = expander.expanded(tree, settings.get("periods"), settings.get("report"))
    settings = expander.expanded(placed(settings, None), tree.get("periods"), tree.get("report"))
    warn_of(expander.reader.notes)
    if expander.problems:
        raise CaseError(*expander.problems)
    return tree, settings


def graph_as_data(graph: Any) -> dict[str, Any]:
    """A networkx graph as the keys of a case. The graph's own attributes give those that are not the network."""
    own, network = {key: value for key, value in graph.graph.items() if key in keys_of(Case)}, network_of(graph)
    both = {
        key: {**own[key], **network[key]} for key in ("generators", "loads", "storage") if key in own and key in network
    }
    return own | network | both


def parse_settings(arguments: Sequence[str]) -> dict[str, Any]:
    """`--set` arguments, each PATH=VALUE with the value in YAML."""
    settings = {}
    for argument in arguments:
        path, equals, value = argument.partition("=")
        place = Place(f"--set {argument}")
        if not equals or not path.strip():
            raise CaseError(Problem("write it as PATH=VALUE, as in --set lines.1-3.capacity=150", place))
        settings[placed(path.strip(), place)] = parse_yaml(value, place.file, numbered=False)
    return settings
