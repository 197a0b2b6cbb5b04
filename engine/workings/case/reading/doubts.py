"""What is valid and keeps its documented reading, but is more likely a mistake. Each is given as a warning."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from workings.case.reading.case import Case, Changes
from workings.case.reading.overrides import apply_changes, rivals_of
from workings.case.reading.reactances import reactance_notes
from workings.case.schema.fields import is_constant
from workings.case.schema.scenario import SECTIONS
from workings.case.scope import Scope
from workings.case.source.tree import Section, Series, place_of
from workings.errors import CaseError, Problem

Path = tuple[str, ...]
_MOST_NAMED = 6
_NUMBER = r"(\d+(?:\.\d+)?)"
_SUBTRACTION = re.compile(rf"{_NUMBER} ?([-‐‑‒–—]) ?{_NUMBER}")
_BRACKETED = re.compile(rf"(?:{_NUMBER} ?)?\({_NUMBER}\)")
_NAMES = ("bus", "owner", "operator", "label", "from", "to", "reference", "seller", "buyer", "holder", "writer")
_SETTINGS = ("tax", "carbon_price", "emissions_cap", "price_cap", "price_floor", "reserve_requirement", "spot")
_NUMERIC = (*SECTIONS, *_SETTINGS, "parameters")
_NUMERIC_IN_A_PART = ("price", "prices", "sold", "bought", "tariff", "lost_load_value", "marks")


def doubts(case: Case) -> list[Problem]:
    """About the case's own values, the changes of `--set` or a paper, and each part's `with`."""
    scope = case.scope()
    found = [
        *_value_doubts(case.source, case, scope),
        *_percentage_draws(case),
        *case.history.doubts,
        *reactance_notes(case),
    ]
    trees = [case.source]  # after the changes of each part around this one
    for question in case.questions:
        tree = trees[question.depth]
        changes = {
            path: value
            for path, value in question.part.changes.items()
            if path.partition(".")[0] in (*_NUMERIC, *case.parameters)
        }
        own = {key: question.source.get(key) for key in _NUMERIC_IN_A_PART}
        for values in (changes, question.source.get("sweep") or {}, own):
            found += _value_doubts(values, case, scope)
        found += change_doubts(tree, changes)
        with suppress(CaseError):
            tree = apply_changes(tree, {path: value for path, value in changes.items() if path not in case.parameters})
        trees[question.depth + 1 :] = [tree]
    return list(dict.fromkeys(found))


def _leaves(path: Path, value: Any) -> Iterator[tuple[Path, str]]:
    if isinstance(value, str):
        yield path, value
    elif isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _leaves((*path, key), inner)
    elif isinstance(value, list) and not isinstance(value, Series):  # a column holds only numbers
        for inner in value:
            yield from _leaves(path, inner)


def _value_doubts(values: Changes, case: Case, scope: Scope) -> Iterator[Problem]:
    for key, value in values.items():
        start = tuple(key.split("."))
        if start[0] not in (*_NUMERIC, *_NUMERIC_IN_A_PART, *case.parameters):
            continue
        for path, text in _leaves(start, value):
            if len(path) > 1 and path[0] != "parameters" and path[-1] in _NAMES:
                continue
            if doubt := _arithmetic_doubt(text, scope) or _field_doubt(path, text, case, scope):
                yield Problem(f"{'.'.join(path)}: {doubt}", place_of(text))


def _arithmetic_doubt(text: str, scope: Scope) -> str | None:
    """Of a formula that reads like a range, an accountant's negative or a figure with a footnote."""
    if not re.match(r"[\d.]+ ?[-‐‑‒–—(]|\(", text):
        return None  # as nearly all are, and a large network has many
    formula = scope.split_unit(text)[0]
    if ends := _SUBTRACTION.fullmatch(formula):
        low, dash, high = ends.groups()
        if float(low) < float(high) or (dash != "-" and " " not in formula):
            return f"{formula} is read as {low} minus {high}, and not as a range; give one number"
    elif bracketed := _BRACKETED.fullmatch(formula):
        reading = f"{bracketed[1]} times {bracketed[2]}" if bracketed[1] else f"plus {bracketed[2]}"
        return f"{formula} is read as {reading}; give one number, with a minus sign if it is negative"
    return None


def _field_doubt(path: Path, text: str, case: Case, scope: Scope) -> str | None:
    section, field = path[0], path[2:]
    if section == "generators" and field == ("cost",) and _is_bare_fixed_cost(path[1], text, case, scope):
        return (
            "a cost with no P is a fixed cost per hour, so this output is free; did you mean marginal_cost? "
            f"If not, write {text} {scope.units.money_rate.text}"
        )
    if path == ("marks",) and text.endswith("%"):
        return f"{text} is read as that share of one mark; give the number of marks"
    if section == "lines" and field == ("loss_factor",) and text.endswith("%"):
        return f"this is K in a loss of K F², and not a share of the flow; for {text} at a flow F, give {text} / F"
    return None


def _percentage_draws(case: Case) -> Iterator[Problem]:
    """Of a parameter that stands for an amount with a unit, but whose variants would be bare percentages."""
    for name, parameter in case.parameters.items():
        choices = _leaves((), case.source["parameters"][name]["choose"]) if parameter.choose else ()
        text = next((text for _, text in choices if text.endswith("%")), None)
        if text and (unit := case.scope_with_units().unit_of_field(name)):
            message = f"{text} is not taken of the default; give the choices in {unit}"
            yield Problem(f"parameters.{name}.choose: {message}", place_of(text))


def _is_bare_fixed_cost(name: str, text: str, case: Case, scope: Scope) -> bool:
    """A unit such as $/h shows that it is meant, and so does a generator that produces nothing."""
    if name in case.generators and case.generators[name].capacity == 0:
        return False
    with suppress(ValueError):
        is_bare = not scope.split_unit(text)[1] and not (text in scope.parameters and scope.unit_written_for(text))
        return is_bare and is_constant(text, "P", scope) and scope.number(text, "$/h") != 0
    return False


def change_doubts(tree: Section, changes: Changes) -> Iterator[Problem]:
    """About changes that drop what they do not repeat, or that read like an increase."""
    for written, value in changes.items():
        path = tuple(written.split("."))
        if isinstance(value, str) and re.match(r"\+ ?[\d.]", value):
            message = f"{value} replaces the old value, and is not added to it; give the new value, with no plus sign"
            yield Problem(f"{written}: {message}", place_of(written))
        elif isinstance(value, dict) and path[0] in (*SECTIONS, "spot") and not _is_table(written, value):
            lost = [each for old in _at(tree, path) for each in _dropped(path, old, value)]
            if lost:
                yield Problem(f"{written}: {_replacement_doubt(path, value, lost)}", place_of(written))
        with suppress(CaseError):
            tree = apply_changes(tree, {written: value}) if path[0] in (*SECTIONS, "spot") else tree


def _is_table(path: str, value: Any) -> bool:
    """Whether a value came from another file than its key."""
    key, own = place_of(path), place_of(value)
    return bool(key and own and key.file != own.file)


def _at(tree: Any, path: Path) -> Iterator[Any]:
    """What a path leads to: several things if it has a *."""
    if not path:
        yield tree
    elif isinstance(tree, dict):
        for key in tree if path[0] == "*" else path[:1]:
            yield from _at(tree.get(key), path[1:])


def _dropped(path: Path, old: Any, new: Any) -> Iterator[Path]:
    """The paths in `old` that `new` does not mention. Another kind of curve or of contract is meant to replace one."""
    if not isinstance(old, dict) or not isinstance(new, dict):
        return
    if path == ("contracts",) and old.keys().isdisjoint(new):
        return  # a part often has contracts of its own
    is_element = len(path) == 2 and path[0] in SECTIONS
    if is_element and new.get("type", old.get("type")) != old.get("type"):
        return
    replaced = {"label", *(rival for key in new for rival in rivals_of(path[0], key))} if is_element else set()
    for key, value in old.items():
        if key in new:
            yield from _dropped((*path, key), value, new[key])
        elif key not in replaced and (value is not None or len(path) == 1):
            yield (*path, key)


def _replacement_doubt(path: Path, value: Any, lost: list[Path]) -> str:
    names = list(dict.fromkeys(".".join(each[len(path) :]) for each in lost))
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
    example = ".".join(next((leaf for leaf, _ in _leaves(path, value)), (*path, "FIELD")))
    if path[0] in SECTIONS and len(path) == 1:
        meant = f"put {path[0]}.*: null before it"
        if not any(len(each) > 2 for each in lost):
            example = f"{path[0]}.{next(iter(value), 'NAME')}"
    else:
        meant = "give what is dropped as null"
    fix = f"to keep the rest, use a path such as {example}. If it is meant, {meant}"
    return f"this replaces it whole, and so drops {listed}; {fix}"
