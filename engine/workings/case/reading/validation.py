"""Runs pydantic over a source tree, and turns its errors into problems with a line, a cause and a fix."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from workings.case.reading.shapes import example_at
from workings.case.schema.keys import keys_of, model_at
from workings.case.schema.scenario import Scenario
from workings.case.schema.synonyms import key_meant, suggest_key
from workings.case.scope import NotYetKnown, Scope
from workings.case.source.tree import locate
from workings.errors import MOST_PROBLEMS, CaseError, Problem

Path = tuple[str | int, ...]
M = TypeVar("M", bound=BaseModel)

_MESSAGES = {
    "missing": "this is required; add it",
    "int_parsing": "expected a whole number",
    "int_type": "expected a whole number",
}
_SHAPES = {
    "dict_type": ("keys and values", "{name: value}"),
    "model_type": ("keys and values", "{name: value}"),
    "tuple_type": ("a list", "[a, b]"),
}
# Inner keys that may well mean something else further out, as a line's length or a generator's start does.
_TOO_PLAIN = ("start", "price", "max", "energy", "length", "rate", "years", "capital", "up", "down", "stop")
# Steps of an error's path that belong to a model, not to what the author wrote.
_UNWRITTEN = ("[key]", "listed", "range")


class Invalid(CaseError):
    """Also says where in the tree the problems are, and the key that was probably meant for each unknown one."""

    paths: Sequence[tuple[Path, str | None]] = ()


def validate(model: type[M], tree: Any, scope: Scope, other_keys: Iterable[str] = ()) -> M:
    """The tree as a model. Raises CaseError with every problem, or NotYetKnown if it only lacks a result."""
    try:
        return model.model_validate(tree, context=scope)
    except ValidationError as error:
        everything = error.errors(include_url=False)
        details = [d for d in everything if not isinstance(d.get("ctx", {}).get("error"), NotYetKnown)]
        # With a faulty parameter there is nothing more to say, but its uses must still be stood in for.
        if not details and not scope.faulty:
            raise NotYetKnown from None
        # pydantic also calls a list too short when its items are bad.
        details = [d for d in details if d["type"] != "too_short" or not d["input"]] or details
        shown = details[: MOST_PROBLEMS + 1]
        invalid = Invalid(*(problem_at(tree, d["loc"], _message(model, d, other_keys)) for d in shown))
        invalid.paths = [(d["loc"], _key_meant(model, d)) for d in everything[: MOST_PROBLEMS + 1]]
        raise invalid from None


def _key_meant(model: type[BaseModel], details: ErrorDetails) -> str | None:
    *above, key = details["loc"] or [""]
    return key_meant(str(key), keys_of(model_at(model, above))) if details["type"] == "extra_forbidden" else None


def problem_at(tree: Any, path: Sequence[str | int], message: str) -> Problem:
    label = ".".join(str(step + 1 if isinstance(step, int) else step) for step in path if step not in _UNWRITTEN)
    return Problem(f"{label}: {message}" if label else message, locate(tree, path))


def _message(model: type[BaseModel], details: ErrorDetails, other_keys: Iterable[str]) -> str:
    kind, path, context = details["type"], details["loc"], details.get("ctx", {})
    if kind == "extra_forbidden":
        return f"unknown key; {_fix_for_key(model_at(model, path[:-1]), str(path[-1]), other_keys if len(path) == 1 else ())}"
    if kind in _SHAPES:
        wanted, example = _SHAPES[kind]
        return f"expected {wanted}, as in {example_at(path) or example}"
    if kind in ("too_long", "missing") and len(path) > 3 and path[2] in ("offers", "bids"):
        return "write each step as [quantity, price], with decimal points and no thousands separators"
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{details['input']} is not allowed; {suggest_key(str(details['input']), choices)}"
    if kind in ("too_short", "too_long"):
        limit = f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        return f"give {limit} here"
    return str(context["error"]) if kind == "value_error" else _MESSAGES.get(kind, details["msg"].lower())


def _fix_for_key(model: type[BaseModel], word: str, other_keys: Iterable[str]) -> str:
    """The key that was meant, or where it belongs if that is further in or in a part's `with`."""
    known = [*keys_of(model), *other_keys]
    if "with" in known and word in keys_of(Scenario):
        return f"to change it for this part, write with: {{{word}: ...}}"
    if not key_meant(word, known) and not issubclass(model, Scenario):
        inner = {key: model_at(model, [key]) for key in keys_of(model) if model_at(model, [key]) is not model}
        homes = [(key, meant) for key in inner if (meant := key_meant(word, keys_of(inner[key])))]
        homes = [(key, meant) for key, meant in homes if meant not in _TOO_PLAIN]
        if len(homes) == 1:
            return "did you mean {}: {{{}: ...}}?".format(*homes[0])
    return suggest_key(word, known)
