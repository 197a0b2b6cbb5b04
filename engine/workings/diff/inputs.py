"""The inputs that differ. A value that is only spelt differently, such as 0.15 GW for 150, does not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from workings.case.reading.case import Case
from workings.case.reading.paper import Paper
from workings.case.schema.keys import keys_of
from workings.diff.meanings import UNKNOWN, Meanings, field_of
from workings.diff.trees import ABSENT, Address, split_address, tree_of
from workings.diff.version import Version
from workings.diff.written import are_same_number, as_number, as_text, normalised

_PROSE = (
    "title",
    "teaches",
    "intro",
    "ask",
    "hint",
    "answer",
    "choices",
    "time_allowed",
    "conclusion",
    "label",
    "notation",
    "terms",
)
_NOT_DATA = ("require", "format", "marks", "show", "find", "expect", "correct", "method")


class InputKind(StrEnum):
    DATA = "data"  # can move a result
    TEXT = "text"  # prose
    OTHER = "other"  # changes only what is asked, checked or drawn for variants


@dataclass(frozen=True)
class InputChange:
    path: str
    old: Any  # as written, or ABSENT
    new: Any
    kind: InputKind
    address: Address = ()
    unit: str = ""
    values: tuple[Fraction, Fraction] | None = None  # where each side comes to one number

    def shown(self, value: Any) -> str:
        if value is ABSENT:
            return "not given"
        return f"{value} {self.unit}".strip() if as_number(value) is not None else as_text(value)


def _kind(address: Address) -> InputKind:
    part_id, keys = split_address(address)
    if not keys or keys == ("parts",) or keys[0] in _NOT_DATA or (keys[0] == "parameters" and "choose" in keys[2:]):
        return InputKind.OTHER
    if (
        keys[0] in _PROSE
        or (len(keys) == 3 and keys[2] == "label")
        or (part_id and keys[0] == "let" and keys[2:] == ("say",))
    ):
        return InputKind.TEXT
    return InputKind.DATA


def _path(address: Address) -> str:
    part_id, keys = split_address(address)
    if not part_id and keys[0] == "parameters" and keys[2:] in ((), ("default",)):
        return keys[1]
    return ".".join(("parts", part_id, *keys) if part_id else keys)


def _differences(old: Any, new: Any, address: Address) -> Iterator[tuple[Address, Any, Any]]:
    """Each address at which two trees are written differently, with the old value and the new."""
    if not isinstance(old, dict) or not isinstance(new, dict):
        is_prose = _kind(address) is InputKind.TEXT
        if normalised(old, is_prose) != normalised(new, is_prose):
            yield address, old, new
        return
    _, keys = split_address(address)
    if keys[-1:] == ("periods",) and len(keys) <= 2 and list(old) != list(new):
        yield address, old, new  # lists of values follow the order of the periods
        return
    if keys == ("parts",):
        old_order, new_order = [key for key in old if key in new], [key for key in new if key in old]
        if old_order != new_order:
            yield address, old_order, new_order
    for key in {**new, **old}:
        yield from _differences(old.get(key, ABSENT), new.get(key, ABSENT), (*address, key))


def changed_inputs(old: Version, new: Version) -> list[InputChange]:
    before, after = Meanings(old), Meanings(new)
    changes = []
    for address, was, now in _differences(tree_of(old.case), tree_of(new.case), ()):
        kind = _kind(address)
        old_values, new_values = _values(before, address), _values(after, address)
        if any(value is UNKNOWN for value in (*old_values, *new_values)):
            is_same = are_same_number(was, now)
        else:
            is_same = _agree(old_values, new_values, ordered=address == ("periods",))
        # A formula that follows other parameters is a change, even if it comes to the same value today.
        if is_same and (kind is not InputKind.DATA or before.names_in(was) == after.names_in(now)):
            continue
        start, end = _single_number(old_values), _single_number(new_values)
        values = None if start is None or end is None else (start, end)
        changes.append(InputChange(_path(address), was, now, kind, address, _unit(before, after, address), values))
    return changes


def _values(meanings: Meanings, address: Address) -> list[Any]:
    """The values to compare. The order of the parts matters, and that of the buses does not."""
    _, keys = split_address(address)
    if keys == ("parts",):
        return [UNKNOWN]
    values = meanings.values(address)
    return [set(buses) for buses in values] if address == ("buses",) else values


def _single_number(values: Sequence[Any]) -> Fraction | None:
    """The number that an input is in every period, if it is one."""
    if values and isinstance(values[0], Fraction) and all(value == values[0] for value in values):
        return values[0]
    return None


def _unit(before: Meanings, after: Meanings, address: Address) -> str:
    """The unit of an input, or "" if the two sides disagree."""
    _, keys = split_address(address)
    if not keys or keys[0] in _NOT_DATA:
        return ""
    unit = after.unit(address)
    return unit if before.unit(address) in ("", unit) else ""


def _agree(old: Sequence[Any], new: Sequence[Any], ordered: bool) -> bool:
    if ordered:
        return list(old[0].items()) == list(new[0].items())
    return old == new if len(old) == len(new) else all(a == b for a in old for b in new)


def changed_front(old: Case | Paper, new: Case | Paper) -> Iterator[InputChange]:
    """The changes to a paper's own keys."""
    if not isinstance(old, Paper) or not isinstance(new, Paper):
        return
    for key in keys_of(Paper):
        if key == "questions":
            continue
        was, now = (str(value) if (value := field_of(paper, key)) else ABSENT for paper in (old, new))
        if normalised(was, is_prose=True) != normalised(now, is_prose=True):
            yield InputChange(key, was, now, InputKind.TEXT if key in _PROSE else InputKind.OTHER)
