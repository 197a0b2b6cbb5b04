"""Keeps the work of one build for the next, so that only what a save has changed is worked again."""

from collections.abc import Callable, Hashable
from copy import copy
from pathlib import Path
from typing import Any, TypeVar, cast

from workings.errors import WorkingsError

T = TypeVar("T")


class _Itself:
    """An object as a key that equals no other. It holds the object, so that no other can take its id."""

    def __init__(self, thing: object) -> None:
        self._thing = thing

    def __hash__(self) -> int:
        return id(self._thing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other._thing is self._thing


def _as_key(part: object) -> Hashable:
    return part if isinstance(part, str | int | tuple | Path) else _Itself(part)


class Shelf:
    """One build's work. It takes from earlier shelves only what it is asked for, so the rest is let go."""

    def __init__(self, *earlier: "Shelf") -> None:
        self._own: dict[Hashable, Any] = {}
        self._offered = {key: value for shelf in earlier for key, value in shelf._own.items()}

    def get(self, make: Callable[[], T], *inputs: object) -> T:
        """What `make` returns or raises, which must depend on nothing but the inputs.

        Text, whole numbers, tuples and paths are compared by value, and anything else by identity.
        """
        key = tuple(map(_as_key, inputs))
        if key not in self._own:
            self._own[key] = self._offered[key] if key in self._offered else _outcome(make)
        if isinstance(kept := self._own[key], WorkingsError):
            raise copy(kept)
        return cast(T, kept)

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        return self.get(lambda: function(*arguments), function, *arguments)


def _outcome(make: Callable[[], T]) -> T | WorkingsError:
    try:
        return make()
    except WorkingsError as error:
        return copy(error)  # without its traceback, whose frames would hold every earlier shelf
