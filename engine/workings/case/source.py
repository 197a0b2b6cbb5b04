"""Reads YAML or JSON into a tree in which every value is text, as typed, and knows its line."""

import codecs
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from workings.errors import CaseError, Place, Problem

LARGEST_FILE = 5_000_000
MOST_VALUES = 500_000
DEEPEST_NESTING = 30


class Scalar(str):
    place: Place | None = None


class Section(dict[str, Any]):
    place: Place | None = None


class Items(list[Any]):
    place: Place | None = None


def place_of(value: object) -> Place | None:
    return value.place if isinstance(value, Scalar | Section | Items) else None


def placed(value: Any, place: Place | None) -> Any:
    """Python data as a source tree. What already has a place keeps it."""
    if value is None or isinstance(value, Scalar | Section | Items):
        return value
    tree: Scalar | Section | Items
    if isinstance(value, Mapping):
        tree = Section({placed(key, place): placed(inner, place) for key, inner in value.items()})
    elif isinstance(value, Iterable) and not isinstance(value, str):
        tree = Items(placed(inner, place) for inner in value)
    else:
        tree = Scalar(value)
    tree.place = place
    return tree


def locate(tree: Any, path: Iterable[str | int]) -> Place | None:
    """The place of the deepest thing along a path that exists."""
    place = place_of(tree)
    for step in path:
        if isinstance(tree, dict) and step in tree:
            key, tree = next(key for key in tree if key == step), tree[step]
            place = (place_of(tree) if isinstance(tree, Scalar) else None) or place_of(key) or place
        elif isinstance(tree, list) and isinstance(step, int) and step < len(tree):
            tree = tree[step]
            place = place_of(tree) or place
    return place


def read_text(path: Path) -> str:
    """A text file as editors save it: UTF-8, UTF-16 or Windows-1252."""
    place = Place(str(path))
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise CaseError(Problem(f"the file is larger than the limit of {LARGEST_FILE // 10**6} MB", place))
        raw = path.read_bytes()
    except OSError as error:
        raise CaseError(Problem(f"cannot read this file ({error.strerror}); check its name", place)) from None
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            continue
    raise CaseError(Problem("this is not text in a known encoding; save it as UTF-8", place))


def parse_yaml(text: str, file: str, numbered: bool = True) -> Any:
    try:
        node = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        raise CaseError(_syntax_problem(error, text, file, numbered)) from None
    except (YAMLError, AssertionError):
        raise CaseError(Problem("this is not YAML text; remove any control characters", Place(file))) from None
    except RecursionError:
        raise CaseError(Problem(f"it is nested more than {DEEPEST_NESTING} deep", Place(file))) from None
    reader = _Reader(text, file, numbered)
    tree = None if node is None else reader.read(node, 0)
    if reader.problems:
        raise CaseError(*reader.problems)
    return tree


_QUOTE_PLACEHOLDER = "text that starts with {{ must be in quotes, as in '{{ x }} MW'"
_SINGLE_QUOTES = "a backslash in double quotes is read as an escape; put this text in single quotes"
_SYNTAX_FIXES = (
    (r"^ *\t|:\t", "YAML does not allow tabs here; use spaces"),
    (r"[:-]\s+\{\{", _QUOTE_PLACEHOLDER),
    (r'"[^"]*\\', _SINGLE_QUOTES),
    (r"[{\[].*\w\[", "inside { } or [ ], a formula with [ ] must be in quotes, as in {price: '0.9 * i[price]'}"),
    (r"^[^{\[]*:\s.*:(\s|$)", "text that holds a colon must be in quotes"),
    (r":\s+[*&!%@`]", "text that starts with this character must be in quotes"),
)


def _syntax_problem(error: MarkedYAMLError, text: str, file: str, numbered: bool) -> Problem:
    lines = text.split("\n")
    rows = [min(mark.line, len(lines) - 1) for mark in (error.problem_mark, error.context_mark) if mark] or [0]
    unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
    row = rows[-1] if unclosed else rows[0]
    general = "check that its brackets and quotes are closed" if unclosed else "check its indentation and colons"
    fix = next((fix for pattern, fix in _SYNTAX_FIXES if re.search(pattern, lines[row])), general)
    return Problem(f"this is not valid YAML ({error.problem}); {fix}", Place(file, row + 1 if numbered else None))


class _Reader:
    def __init__(self, text: str, file: str, numbered: bool) -> None:
        self.text, self.file, self.numbered = text, file, numbered
        self.problems: list[Problem] = []
        self.count = 0

    def read(self, node: Node, depth: int) -> Any:
        place = Place(self.file, node.start_mark.line + 1 if self.numbered else None)
        self.count += 1
        if depth > DEEPEST_NESTING or self.count > MOST_VALUES:
            limits = f"at most {MOST_VALUES} values, aliases included, nested at most {DEEPEST_NESTING} deep"
            raise CaseError(Problem(f"a case may have {limits}", place))
        if not str(node.tag).startswith("tag:yaml.org,2002:") or "python" in str(node.tag):
            self.problems.append(Problem("a case has no YAML tags; put text that starts with ! in quotes", place))
        if isinstance(node, ScalarNode):
            written = self.text[node.start_mark.index : node.end_mark.index]
            if node.style == '"' and re.search(r"\$[^$]*(?<!\\)\\(?![uUx][0-9a-fA-F]{2})[a-zA-Z]{2}[^$]*\$", written):
                self.problems.append(Problem(_SINGLE_QUOTES, place))
            return None if str(node.tag).endswith(":null") else placed(node.value, place)
        if isinstance(node, MappingNode):
            return self._section(node, depth, place)
        return placed([self.read(inner, depth + 1) for inner in node.value], place)

    def _section(self, node: MappingNode, depth: int, place: Place) -> Section:
        section: Section = placed({}, place)
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.read(key_node, depth + 1), self.read(value_node, depth + 1)
            if not isinstance(key_node, ScalarNode):
                self.problems.append(Problem(_QUOTE_PLACEHOLDER, place_of(key)))
                continue
            key = placed(key_node.value, place) if key is None else key
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            elif key in section:
                self.problems.append(Problem(f"{key} is given twice; keep one, or rename the other", key.place))
            elif node.flow_style and value is None and ":" not in self._after(key_node):
                self.problems.append(Problem(_stray_key(key), key.place))
            else:
                section[key] = value
        section.update({key: value for key, value in merged.items() if key not in section})
        return section

    def _after(self, node: Node) -> str:
        return self.text[node.end_mark.index : node.end_mark.index + 40].lstrip()[:1]


def _stray_key(key: str) -> str:
    if key[:1].isdigit():
        return f'the comma before "{key}" ends the value; write decimals with a point and thousands with no separator'
    return f'"{key}" has no value; put a space after its colon, or put text that holds a comma in quotes'
