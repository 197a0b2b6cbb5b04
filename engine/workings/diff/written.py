"""A value as its author wrote it: text, or lists and mappings of text."""

import re
from fractions import Fraction
from typing import Any

from workings.case.source.tree import Series

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_MOST_LISTED = 168
_LONGEST_NUMBER = 49  # characters


def as_number(value: Any) -> Fraction | None:
    """The value as a fraction, or None if it is anything but a plain number."""
    is_number = isinstance(value, str) and len(value) <= _LONGEST_NUMBER and re.fullmatch(rf"[-+]?{NUMBER}", value)
    return Fraction(value) if is_number else None


def are_same_number(old: Any, new: Any) -> bool:
    return as_number(old) is not None and as_number(old) == as_number(new)


def as_text(value: Any) -> str:
    """The value on one line, as it might be typed."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_text(inner)}" for key, inner in value.items() if inner != {}) + "}"
    if isinstance(value, Series) or (isinstance(value, list) and len(value) > _MOST_LISTED):
        return _summary(value)
    if isinstance(value, list):
        return "[" + ", ".join(map(as_text, value)) + "]"
    return "null" if value is None else " ".join(str(value).split())


def _summary(values: list[Any]) -> str:
    """A column, or a list that is as long as one."""
    about = f"{len(values)} values"
    if numbers := [float(each) for each in values if isinstance(each, str) and re.fullmatch(rf"[-+]?{NUMBER}", each)]:
        about += f" from {min(numbers):g} to {max(numbers):g}, mean {sum(numbers) / len(numbers):g}"
    return f"{values.written} ({about})" if isinstance(values, Series) else f"[{about}]"


def normalised(value: Any, is_prose: bool) -> Any:
    """A form of the value that ignores spacing, apart from the breaks between paragraphs of prose."""
    if isinstance(value, dict):
        return {key: normalised(inner, is_prose) for key, inner in value.items()}
    if isinstance(value, list):
        return [normalised(inner, is_prose) for inner in value]
    if not isinstance(value, str):
        return value
    if is_prose:
        return [paragraph.split() for paragraph in re.split(r"\n\s*\n", value.strip())]
    return value.split()
