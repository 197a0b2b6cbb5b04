"""Reads a case from a file, from Python data or from a networkx graph."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from workings.case.elements import Line
from workings.case.model import Case, Changes, build_case, with_settings
from workings.case.source import Section, parse_yaml, placed, read_text
from workings.case.validation import keys_of
from workings.errors import CaseError, Place, Problem

CASE_SUFFIXES = (".yaml", ".yml", ".json")


def read_case(path: Path, settings: Changes) -> Case:
    return _finish(parse_yaml(read_text(path), str(path)), str(path), path.parent, settings)


def case_from_data(data: Mapping[str, Any], settings: Changes) -> Case:
    return _finish(placed(data, Place("case")), "case", None, settings)


def _finish(tree: Any, file: str, folder: Path | None, settings: Changes) -> Case:
    if isinstance(tree, Section):
        tree = with_settings(tree, placed(settings, Place(file)))
    return build_case(tree, file, folder)


def graph_as_data(graph: Any) -> dict[str, Any]:
    """Nodes are buses and edges are lines. Attributes that a line does not have, such as colours, are passed over."""
    data = dict(graph.graph)
    data = {key: value for key, value in data.items() if key in keys_of(Case)} | {
        "buses": [str(node) for node in graph]
    }
    lines: dict[str, Any] = {}
    for start, end, attributes in graph.edges(data=True):
        base = name = str(attributes.get("name") or f"{start}-{end}".replace(".", "_"))
        count = 1
        while name in lines:
            count += 1
            name = f"{base}#{count}"
        lines[name] = {"from": start, "to": end} | {
            key: value for key, value in attributes.items() if key in keys_of(Line)
        }
    for node, attributes in graph.nodes(data=True):
        for section in ("generators", "loads"):
            if isinstance(attributes.get(section), Mapping):
                data[section] = data.get(section, {}) | {
                    name: {"bus": node, **fields} for name, fields in attributes[section].items()
                }
    return data | {"lines": lines}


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
