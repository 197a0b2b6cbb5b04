"""What a scenario changes: as columns of the question's table, and as errors where real time cannot differ so."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from workings.case.schema.fields import Model
from workings.case.schema.scenario import Scenario
from workings.case.source.tree import place_of
from workings.derivation.steps import headed
from workings.errors import Problem
from workings.maths.units import PLAIN

# For each section, the fields that may differ in real time, with their headings.
_VARYING = {
    "generators": {"capacity": "Capacity of {}", "availability": "Availability of {}", "min": "Minimum of {}"},
    "loads": {"demand": "Demand of {}"},
    "lines": {"capacity": "Capacity of line {}", "reactance": "Reactance of line {}"},
}
_TO_REMOVE = {"generators": "capacity", "loads": "demand"}
_ONLY = "a scenario may change only a generator's capacity, availability and min, a load's demand, or a line's capacity and reactance"


def differences(forecast: Scenario, realised: Mapping[str, Scenario]) -> dict[str, dict[str, Fraction | str]]:
    """By heading and scenario, each figure that some scenario changes."""
    columns = {}
    for section, headings in _VARYING.items():
        for name, element in getattr(forecast, section).items():
            for field, heading in headings.items():
                cells = {key: _cell(getattr(each, section).get(name), field) for key, each in realised.items()}
                usual = {_cell(element, field), *([_cell(None, field)] if field == "reactance" else [])}
                if set(cells.values()) - usual:
                    unit = PLAIN if field in ("reactance", "availability") else forecast.units.power
                    columns[headed(heading.format(name), unit)] = cells
    return columns


def _cell(element: Model | None, field: str) -> Fraction | str:
    if element is None:
        return "out of service"
    value = getattr(element, field)
    if value is None:
        return Fraction(1) if field == "reactance" else "no limit"
    return Fraction(value[0] if field == "demand" else value)


def unsupported_changes(name: str, changes: Mapping[str, Any], forecast: Scenario, real: Scenario) -> list[Problem]:
    def place(path: str) -> Any:
        return place_of(next((each for each in changes if each.startswith(path)), next(iter(changes), None)))

    return [Problem(f"scenarios.{name}: {message}", place(path)) for path, message in _faults(forecast, real)]


def _faults(forecast: Scenario, real: Scenario) -> Iterator[tuple[str, str]]:
    for key in Scenario.model_fields:
        if key not in _VARYING and getattr(forecast, key) != getattr(real, key):
            yield key, f"{_ONLY}; move {key} to the part's own with"
    for section in _VARYING:
        before, after = getattr(forecast, section), getattr(real, section)
        for name in [*before, *(name for name in after if name not in before)]:
            path = f"{section}.{name}"
            if name not in before:
                yield path, f"{path} is not in the day-ahead market; add it to the case"
            elif name in after:
                yield from _element_faults(path, section, before[name], after[name])
            elif section in _TO_REMOVE:
                yield path, f"a scenario cannot remove {path}; set its {_TO_REMOVE[section]} to 0"


def _element_faults(path: str, section: str, before: Any, after: Any) -> Iterator[tuple[str, str]]:
    changed = [field for field in type(before).model_fields if getattr(before, field) != getattr(after, field)]
    for field in changed:
        if field not in _VARYING[section] and (field != "output" or after.output is not None):
            yield path, f"{_ONLY}; move {path}.{field} to the part's own with"
    if "min" in changed and section == "generators" and (after.min > before.min or after.limit == before.limit):
        yield path, f"{path}.min may only fall, together with the capacity; leave it as it is"
    is_fixed = section == "loads" and all(each.is_fixed or each.lost_load_value is not None for each in (before, after))
    if "demand" in changed and not is_fixed:
        yield path, f"{path} responds to the price, so it keeps to its schedule; vary a load with a fixed demand"
