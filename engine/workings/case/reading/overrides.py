"""Applies `with` and `--set` to a source tree, leaving the original as it was."""

from collections.abc import Mapping
from typing import Any

from workings.case.schema.elements import GENERATOR_CURVES, LOAD_CURVES
from workings.case.schema.fuel import FUEL_USES, implied_unit
from workings.case.schema.scenario import SECTIONS
from workings.case.source.tree import Section, place_of, placed
from workings.errors import CaseError, Place, Problem, suggest

_CAPACITY_SPELLINGS = ("capacity", "max")
# Setting one of a group removes the others.
_EXCLUSIVE = {
    "generators": (GENERATOR_CURVES, _CAPACITY_SPELLINGS),
    "fuel": (FUEL_USES,),
    "loads": (LOAD_CURVES,),
}


def apply_changes(tree: Section, changes: Mapping[str, Any]) -> Section:
    problems = []
    for path, value in changes.items():
        try:
            tree = _changed(tree, path.split("."), 0, value, place_of(path))
        except ValueError as error:
            problems.append(Problem(f"{path}: {error}", place_of(path)))
    if problems:
        raise CaseError(*problems)
    return tree


def _changed(tree: Any, path: list[str], depth: int, value: Any, place: Place | None) -> Section:
    """A copy of `tree`, which lies `depth` steps along the path, with the value set at the path's end."""
    if path[depth - 1 : depth] == ["commitment"] and str(tree).lower() in ("true", "false"):
        tree = None
    if tree is not None and not isinstance(tree, dict):
        raise ValueError(f"{'.'.join(path[:depth])} has no fields; set it whole")
    copy = Section(tree or {})
    copy.place = place_of(tree) or place
    step, last = path[depth], depth == len(path) - 1
    names_element = depth == 1 and path[0] in SECTIONS
    if names_element and (value is None or not last):
        _require_element(copy, path[0], step, is_removal=value is None)
    for key in list(copy) if step == "*" else [step]:
        if not last:
            copy[placed(key, place)] = _changed(copy.get(key), path, depth + 1, value, place)
        elif value is None and names_element:
            del copy[key]
        else:
            if depth == 2:
                _remove_rivals(copy, path[0], key, value)
            elif depth == 3 and (path[0], path[2]) == ("generators", "fuel"):
                copy.update(implied_unit(copy))  # a bare price keeps the unit of the one that it replaces
                _remove_rivals(copy, path[2], key, value)
            # An emptied key stays, so that a misspelt one is still reported.
            copy[placed(key, place)] = value
    return copy


def _require_element(elements: Section, section: str, name: str, is_removal: bool) -> None:
    if name != "*" and name not in elements:
        fix = suggest(name, elements) + ("" if is_removal else f" (to add it, set {section}.{name} whole)")
        raise ValueError(f"there is no {name} in {section}; {fix}")


def rivals_of(section: str, key: str) -> tuple[str, ...]:
    """The fields of which an element may have only one, if `key` is among them."""
    return next((group for group in _EXCLUSIVE.get(section, ()) if key in group), ())


def _remove_rivals(element: Section, section: str, key: str, value: Any) -> None:
    """Removes the fields that cannot stand beside `key`. Emptying a field removes only its other spelling."""
    if value is not None or key in _CAPACITY_SPELLINGS:
        for rival in rivals_of(section, key):
            element.pop(rival, None)
