"""A change to one number, which can therefore be turned gradually from its old value to its new one."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from workings.diff.inputs import NUMBER, InputChange, as_number, as_text

# A number in a formula, but not the digits of a name, a power or a result's key.
_NUMBER_IN_TEXT = re.compile(rf"(\[[^\]]*\]|(?:\^|\*\*)\s*\d+|[^\W\d]\w*|^-?{NUMBER}|{NUMBER})")


@dataclass(frozen=True)
class Dial:
    change: InputChange
    old: Fraction
    new: Fraction
    written: Callable[[str], Any]  # the input's value with these digits in place of the number
    unit: str
    within: str = ""  # the curve or list that the number is part of, with x in its place


def dial_of(change: InputChange) -> Dial | None:
    if change.values and change.values[0] != change.values[1]:
        return Dial(change, *change.values, str, change.unit)
    if found := _one_number(change.old, change.new):
        old, new, written = found
        is_whole = written("x") == "x"
        is_series = isinstance(change.old, list) and "x" in written("x")
        unit = change.unit if is_whole or is_series else ""
        return Dial(change, old, new, written, unit, "" if is_whole else as_text(written("x")))
    return None


def _one_number(old: Any, new: Any) -> tuple[Fraction, Fraction, Callable[[str], Any]] | None:
    if isinstance(old, str) and isinstance(new, str):
        was, now = ([word for word in _NUMBER_IN_TEXT.split(text) if word] for text in (old, new))
    elif isinstance(old, list) and isinstance(new, list):
        was, now = old, new
    else:
        return None
    if len(was) != len(now):
        return None
    places = [
        at
        for at, (a, b) in enumerate(zip(was, now, strict=True))
        if as_text(a) != as_text(b) and (as_number(a) is None or as_number(a) != as_number(b))
    ]
    if len(places) != 1:
        return None
    [at] = places
    if isinstance(old, list):
        inner = _one_number(was[at], now[at])
        return inner and (inner[0], inner[1], lambda digits: [*was[:at], inner[2](digits), *was[at + 1 :]])
    start, end = as_number(was[at]), as_number(now[at])
    if start is None or end is None:
        return None
    return start, end, lambda digits: "".join([*was[:at], digits, *was[at + 1 :]])
