"""The source tree: text, lists and mappings that remember where they were written."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from workings.errors import Place


class Scalar(str):
    place: Place | None = None


class Section(dict[str, Any]):
    place: Place | None = None


class Items(list[Any]):
    place: Place | None = None


class Series(Items):
    """A column of a table. Each value has the place of its own row."""

    written = ""  # as the case names it


_TREES = (Scalar, Section, Items)


def place_of(value: object) -> Place | None:
    return value.place if isinstance(value, _TREES) else None


def placed(value: Any, place: Place | None) -> Any:
    """Python data as a source tree. What already has a place keeps it."""
    if value is None or isinstance(value, _TREES):
        return value
    tree: Scalar | Section | Items
    if isinstance(value, str):
        tree = Scalar(value)
    elif isinstance(value, Mapping):
        tree = Section({placed(key, place): placed(inner, place) for key, inner in value.items()})
    elif isinstance(value, Iterable):
        tree = Items(placed(inner, place) for inner in value)
    else:
        tree = Scalar(value)
    tree.place = place
    return tree


def series_in(tree: Any) -> Iterator[Series]:
    if isinstance(tree, Series):
        yield tree
    elif isinstance(tree, dict | list):
        for inner in tree.values() if isinstance(tree, dict) else tree:
            yield from series_in(inner)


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
