"""Replaces each table or graph that a case names by what it holds, so that no later stage reads a file."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workings.case.importers.graphs import GRAPH_SUFFIXES, read_graph
from workings.case.importers.headings import STEPS
from workings.case.importers.request import Request
from workings.case.importers.scenarios import read_scenarios
from workings.case.importers.spreadsheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from workings.case.importers.tables import read_table
from workings.case.schema.scenario import SECTIONS
from workings.case.scope import Scope
from workings.case.source.tree import Section, place_of, placed
from workings.errors import CaseError, Place, Problem, suggest

TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
_FILE = re.compile(r"(.{1,250}?\.[A-Za-z]{1,8})(?:\s*#\s*(.+))?")


@dataclass
class Expander:
    """Reads the files that a tree names. One that cannot be read is left out, and noted in `problems` and `lost`."""

    folder: Path | None  # None for a case made in Python, which may name any file
    scope: Scope
    problems: list[Problem] = field(default_factory=list)
    lost: set[str] = field(default_factory=set)
    notes: list[Problem] = field(default_factory=list)
    buses: list[Any] | None = None  # as the case lists them; None while it has no network

    def expanded(self, changes: Mapping[str, Any]) -> Section:
        """A copy of a case, or of changes to one, with each file's name replaced by its contents."""
        tree: Section = placed({}, place_of(changes))
        self.note_network(changes)
        for path, value in changes.items():
            if path == "parts" and isinstance(value, list):
                tree[path] = self._parts(value)
            elif path != "graph":
                tree[path] = self._value(str(path).split("."), value)
        if changes.get("graph") is not None:
            self._attempt(["buses"], changes["graph"], lambda: self._add_graph(tree, changes["graph"]), "graph")
        return tree

    def note_network(self, changes: Mapping[str, Any]) -> None:
        if any(changes.get(key) is not None for key in ("buses", "lines", "graph")):
            listed = changes.get("buses")
            self.buses = [*(self.buses or ()), *(listed if isinstance(listed, list) else ())]

    def expanded_case(self, case: Mapping[str, Any]) -> Section:
        """As `expanded`; and a case that lists no buses takes them from the ends of its table of lines."""
        tree = self.expanded(case)
        if tree.get("buses") is None and _names_table(case.get("lines")):
            ends = (line.get(end) for line in (tree["lines"] or {}).values() if line for end in ("from", "to"))
            buses = list(dict.fromkeys(end for end in ends if isinstance(end, str)))
            in_order = sorted(buses, key=float) if all(bus.isdecimal() for bus in buses) else buses
            tree[placed("buses", place_of(case["lines"]))] = placed(in_order, place_of(case["lines"]))
            if "lines" in self.lost:
                self.lost.add("buses")
        return tree

    def _parts(self, parts: list[Any]) -> Any:
        def part(old: Any) -> Any:
            if not isinstance(old, dict):
                return old
            new = dict(old)
            if isinstance(old.get("with"), dict):
                new["with"] = self.expanded(old["with"])
            if isinstance(written := old.get("scenarios"), str) and _is_file(written):
                new["scenarios"] = self._attempt(["scenarios"], written, lambda: self._scenarios(written), "scenarios")
            if isinstance(old.get("parts"), list):
                new["parts"] = self._parts(old["parts"])
            return placed(new, place_of(old))

        return placed([part(each) for each in parts], place_of(parts))

    def _scenarios(self, written: str) -> Section:
        return read_scenarios(*find_file(self.folder, written, TABLE_SUFFIXES))

    def _value(self, path: list[str], value: Any) -> Any:
        if path[0] not in SECTIONS or (len(path) == 1 and path[0] in self.scope.parameters and not _is_file(value)):
            return value
        if _names_table(value) and (len(path) == 1 or path[2:] == [STEPS.get(path[0])]):
            return self._attempt(path[:2], value, lambda: self._table(path, value), ".".join(path))
        if isinstance(value, dict) and len(path) < 3 and path[0] in STEPS:
            return placed({key: self._value([*path, key], inner) for key, inner in value.items()}, place_of(value))
        return value

    def _attempt(self, path: list[str], written: Any, read: Callable[[], Any], label: str) -> Any:
        try:
            return read()
        except CaseError as error:
            self.problems += error.at(place_of(written), f"{label}: ").problems
            self.lost.add(".".join(path))
            return None

    def _table(self, path: list[str], written: Any) -> Any:
        """`written` is a file's name, or `{table: file, columns: {heading: field}}` and any elements of its own."""
        keys = written if isinstance(written, dict) else {"table": written}
        own = {name: fields for name, fields in keys.items() if name not in ("table", "columns")}
        if "table" not in keys:
            raise CaseError("name the file under the key table, as in {table: units.csv, columns: {Size: capacity}}")
        for name, fields in own.items():
            if len(path) > 1 or not isinstance(fields, dict):
                fix = "beside table, give only columns" + (", and elements with their fields" if len(path) == 1 else "")
                raise CaseError(f"{name} is not known here; {fix}")
        file, sheet = find_file(self.folder, keys["table"], TABLE_SUFFIXES)
        only = path[1] if len(path) > 1 else None
        request = Request(
            path[0], self.scope, keys["table"], _mapping(keys.get("columns")), only, self.buses, bool(own)
        )
        table, notes = read_table(file, sheet, request)
        self.notes += notes
        if only is None:
            for name, fields in own.items():
                table[name] = placed(table.get(name, {}) | self._value([*path, name], fields), place_of(name))
            return table
        if path[2] not in table.get(only, {}):
            fix = "add rows with its name, a quantity and a price"
            raise CaseError(f"{keys['table']} has no {path[2]} for {only}; {fix}")
        return table[only][path[2]]

    def _add_graph(self, tree: Section, written: Any) -> None:
        """Merges the graph into the tree. Where both give a field, the tree's own is kept."""
        file, _ = find_file(self.folder, written, GRAPH_SUFFIXES)
        for key, found in placed(read_graph(file), Place(str(file))).items():
            own = tree.get(key)
            if isinstance(found, list) and isinstance(own, list):
                own = placed([*own, *(bus for bus in found if bus not in own)], place_of(own))
            elif isinstance(found, dict) and isinstance(own, dict):
                both = {
                    name: placed(found[name] | (fields or {}), place_of(name))
                    for name, fields in own.items()
                    if name in found and isinstance(fields, dict | None)
                }
                own = placed(found | own | both, place_of(own))
            tree[key] = found if own is None else own


def find_file(folder: Path | None, written: Any, suffixes: tuple[str, ...]) -> tuple[Path, str]:
    """The file that is named, and what follows any #. Raises CaseError unless it is in the folder."""
    match = _FILE.fullmatch(written) if isinstance(written, str) and written.isprintable() else None
    if not match or Path(match[1]).suffix.lower() not in suffixes:
        raise CaseError(f"name a file that ends in one of {', '.join(suffixes)}; save it in that form if need be")
    if "://" in written:
        raise CaseError("nothing is fetched from the web; save the file in the case's folder")
    path = (folder or Path()) / match[1].replace("\\", "/")
    try:
        if folder is not None and not path.resolve().is_relative_to(folder.resolve()):
            raise CaseError(f"{match[1]} is outside the case's folder; copy it there")
        if not path.is_file():
            beside = [file.name for file in sorted(path.parent.glob("*")) if file.suffix.lower() in suffixes]
            raise CaseError(f"there is no file {match[1]} in the case's folder; {suggest(path.name, beside)}")
    except (OSError, RuntimeError):
        raise CaseError(f"cannot open {match[1]}; check its name") from None
    return path, match[2] or ""


def _is_file(value: Any) -> bool:
    return isinstance(value, str) and _FILE.fullmatch(value) is not None


def _names_table(value: Any) -> bool:
    """An element is keys and values, so a file's name in place of one cannot be mistaken for it."""
    if isinstance(value, dict):
        return any(_is_file(value.get(key)) for key in ("table", "file"))
    return _is_file(value)


def _mapping(columns: Any) -> dict[str, str | None]:
    if columns is None:
        return {}
    if not isinstance(columns, dict) or not all(isinstance(meant, str | None) for meant in columns.values()):
        raise CaseError("columns gives each heading's field, as in columns: {Size: capacity (GW), Year: ignore}")
    return columns
