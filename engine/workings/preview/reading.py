"""Reads a case or a paper. A question whose files and changes are as they were is the very same Case as before."""

import hashlib
from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import Any

from workings.case.reading.case import Case, Changes
from workings.case.reading.paper import CaseReader, Paper, build_source, changed
from workings.case.source.encodings import read_text
from workings.case.source.named_files import named_files
from workings.case.source.tree import place_of
from workings.case.source.yaml_reader import parse_yaml
from workings.preview.shelf import Shelf
from workings.solution.paper import checked, for_each_question
from workings.solution.survey import surveyed


class KeepingReader(CaseReader):
    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf

    def source(self, path: Path, settings: Changes) -> Case | Paper:
        """As `read_source` gives it."""
        return surveyed(path, lambda tree: build_source(tree, str(path), path.parent, settings, self), self._checked)

    def with_controls(self, source: Case | Paper, settings: Changes) -> Case | Paper:
        return self._checked(changed(source, settings, self))

    def tree(self, path: Path) -> Any:
        return self._shelf.call(parse_yaml, read_text(path), str(path))

    def case(self, tree: Any, path: Path, changes: Changes) -> Case:
        side_files = _digests([tree, changes], path.parent)
        return self._shelf.get(partial(super().case, tree, path, changes), "case", tree, _frozen(changes), side_files)

    def changed(self, case: Case, settings: Changes) -> Case:
        side_files = _digests(settings, case.folder)
        return self._shelf.get(partial(super().changed, case, settings), "changed", case, _frozen(settings), side_files)

    def _checked(self, source: Case | Paper) -> Case | Paper:
        if isinstance(source, Case):
            return checked(source)
        for_each_question(source, partial(self._shelf.call, checked))
        return source


def _frozen(tree: Any) -> Hashable:
    """A tree as tuples, with the place of each value, since an error must name the line that it is now on."""
    if isinstance(tree, dict):
        return dict, place_of(tree), *((_frozen(key), _frozen(inner)) for key, inner in tree.items())
    if isinstance(tree, list):
        return list, place_of(tree), *map(_frozen, tree)
    return place_of(tree), tree


def _digests(tree: Any, folder: Path | None) -> tuple[object, ...]:
    """Of the tables, graphs and images that a tree names. Taken before they are read, so that no save is missed."""
    return tuple(map(_digest, named_files(tree, folder)))


def _digest(path: Path) -> object:
    if "{{" in str(path):
        return object()  # which image this is cannot be known yet, so it counts as changed
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None
