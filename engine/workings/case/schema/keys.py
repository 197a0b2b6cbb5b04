"""Looks up a model's keys as an author writes them."""

from collections.abc import Sequence
from typing import get_args

from pydantic import BaseModel, PlainValidator
from pydantic.fields import FieldInfo


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _forms_of(field: FieldInfo) -> list[object]:
    """Its type, and what it is written as if that is another."""
    return [
        field.annotation,
        *(each.json_schema_input_type for each in field.metadata if isinstance(each, PlainValidator)),
    ]


def model_at(model: type[BaseModel], path: Sequence[str | int]) -> type[BaseModel]:
    """The model that holds the last key of a path. Steps that are names or positions are passed over."""
    for step in path:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        pending = _forms_of(fields[step]) if isinstance(step, str) and step in fields else []
        while pending:
            inner = pending.pop()
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                model = inner
                break
            pending.extend(get_args(inner))
    return model
