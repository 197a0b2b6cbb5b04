"""Puts a period into the subscripts of a working that was written for a case without periods."""

from dataclasses import fields, replace
from typing import Any, TypeVar, cast

from workings.derivation.steps import Noted, Step, Table, Worked
from workings.derivation.text import Maths, Stated, Text
from workings.maths.expr import Number, Operation, Relation, Symbol

T = TypeVar("T")
_HOLDERS = (Step, Table, Worked, Noted, Text, Maths, Stated, Relation, Operation, Number, Symbol)


def dated(item: T, tag: str) -> T:
    """Each symbol that has a value takes the tag. Unknowns stay as they are, since they belong to curves and equations."""
    return cast(T, _dated(item, tag))


def _dated(item: Any, tag: str) -> Any:
    if type(item) is tuple:
        return tuple(_dated(each, tag) for each in item)
    if not isinstance(item, _HOLDERS):
        return item
    parts = {each.name: _dated(getattr(item, each.name), tag) for each in fields(item)}
    if isinstance(item, Symbol) and item.amount is not None:
        parts["name"] = item.name._replace(sub=(*item.name.sub, tag))
    return replace(item, **parts)
