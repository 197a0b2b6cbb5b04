"""Reads a source tree, whose lists give a value for each period, as a sequence with one model for each period."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from workings.case.reading.validation import validate
from workings.case.schema.keys import model_at
from workings.case.schema.scenario import SECTIONS, Scenario, named_periods
from workings.case.scope import Scope
from workings.case.source.tree import Section, Series, place_of, placed

T = TypeVar("T")
S = TypeVar("S", bound=Scenario)
_VARYING = (*SECTIONS, "spot", "reserve_requirement")


def read_first_period(model: type[S], tree: Section, scope: Scope, other_keys: Iterable[str]) -> S:
    """The whole tree, validated with the first value of each list. It also tells `scope` the periods' names."""
    written = tree.get("periods")
    try:
        scope.periods = () if written is None else tuple(named_periods(written))
    except ValueError:
        # Without the periods no list can be judged, so report them alone.
        tree = placed({key: value for key, value in tree.items() if key == "periods"}, tree.place)
    return validate(model, tree, scope, other_keys)


def scenarios_by_period(first: Scenario, tree: Section, scope: Scope) -> tuple[Scenario, ...]:
    """A scenario for each period, starting with `first`.

    Only what holds a list is read again, so that the work grows with the periods and not with their square.
    """
    if len(scope.periods) <= 1:
        return (first,)
    varying = _varying_part(tree)
    elements = {
        key: [_Element(key, name, fields, scope) for name, fields in varying[key].items()]
        for key in varying
        if key in SECTIONS
    }
    rest = placed({key: value for key, value in varying.items() if key not in SECTIONS}, tree.place)

    def read() -> Scenario:
        try:
            update = {key: getattr(first, key) | {e.name: e.read() for e in own} for key, own in elements.items()}
            if rest:
                later = Scenario.model_validate(rest, context=scope)
                update |= {key: getattr(later, key) for key in rest}
        except ValidationError:
            validate(Scenario, _with_cells(varying, scope.period), scope)  # raises, with the lines and the fixes
            raise
        return first.model_copy(update=update)

    return (first, *in_later_periods(scope, read))


class _Element:
    """One that has a list. Periods in which it has the same values share one model, which is validated once."""

    def __init__(self, section: str, name: str, fields: Section, scope: Scope) -> None:
        self.name, self._fields, self._scope = name, fields, scope
        self._model = model_at(Scenario, [section, name])
        self._lists = list(_lists_in(fields, len(scope.periods)))
        self._known: dict[tuple[str, ...], BaseModel] = {}

    def read(self) -> BaseModel:
        position = self._scope.period
        values = tuple([repr(each[position]) for each in self._lists])
        # The last period has checks of its own, as on the level at which a store must end.
        if values not in self._known or position == len(self._scope.periods) - 1:
            self._known[values] = self._model.model_validate(self._fields, context=self._scope)
        return self._known[values]


def _lists_in(value: Any, length: int) -> Iterator[list[Any]]:
    if isinstance(value, list) and len(value) == length:
        yield value
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _lists_in(inner, length)


def _with_cells(value: Any, position: int) -> Any:
    """The tree with one cell in place of each column, so that a problem is reported at its row."""
    if isinstance(value, Series):
        return value[position]
    if isinstance(value, dict):
        return placed({key: _with_cells(inner, position) for key, inner in value.items()}, place_of(value))
    if isinstance(value, list):
        return placed([_with_cells(inner, position) for inner in value], place_of(value))
    return value


def in_later_periods(scope: Scope, read: Callable[[], T]) -> list[T]:
    """What `read` returns with the scope set to each period after the first."""
    readings = []
    try:
        for position in range(1, len(scope.periods)):
            scope.period = position
            readings.append(read())
    finally:
        scope.period = 0
    return readings


def _varying_part(tree: Section) -> Section:
    varying: Section = placed({}, tree.place)
    for key, value in tree.items():
        if key not in _VARYING or not _has_list(value):
            continue
        if key in SECTIONS:
            value = placed({name: fields for name, fields in value.items() if _has_list(fields)}, place_of(value))
        varying[key] = value
    return varying


def _has_list(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, dict) and any(map(_has_list, value.values())))
