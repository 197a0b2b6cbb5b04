"""The key `load_duration`, for every study that has it: how it is read, and how a question states it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema, WrapValidator

from workings.case.schema.fields import Capacity, read_number, scope_of
from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.case.scope import NotYetKnown, Scope
from workings.derivation.steps import Table, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Number
from workings.maths.rounding import in_full, round_levels
from workings.maths.units import HOURS, Unit, Units
from workings.system.load_duration import YEARS, Corner, LoadDuration

HOURS_A_YEAR = Unit("time", "h/year")
_HOURS_IN_A_DAY = 24
_MOST_CORNERS = 48  # in a question's table
_SAMPLES = 10  # equal stretches of time, whose ends stand for a longer curve
_MOST_TICKS = 6
_FORMS = "[[0, 900], [1, 400]] in shares of the time, or [[0, 900], [8760, 400]] in hours"


class Time(NamedTuple):
    amount: Fraction
    has_unit: bool  # if so, the amount is in hours


def a_year(unit: Unit) -> Unit:
    return unit._replace(text=f"{unit.text}/year")


def read_time(value: object, info: ValidationInfo) -> Time:
    scope = scope_of(info)
    has_unit = scope.units.factor(scope.split_unit(str(value))[1] or "pu", "h") is not None
    return Time(read_number(value, scope, "h" if has_unit else "", info.field_name or ""), has_unit)


def _span(times: Sequence[Time]) -> Fraction | None:
    """The hours that the points cover, or None if they are shares. Bare hours must be whole days, lest a curve be cut short."""
    end, has_unit = times[-1].amount, any(time.has_unit for time in times)
    if times[0].amount or end <= 0 or any(a.amount > b.amount for a, b in pairwise(times)):
        raise ValueError(f"the times must rise from 0 to the end of the curve, as in {_FORMS}")
    if end == 1 and not has_unit:
        return None
    if not has_unit and end % _HOURS_IN_A_DAY:
        other = f"if it does cover {in_full(end)} hours, write {in_full(end)} h"
        raise ValueError(f"the times must rise from 0 to 1 (or 100%) as shares, or to 8760 as hours; {other}")
    if any(not time.has_unit and 0 < time.amount < 1 for time in times):
        raise ValueError(f"this mixes shares of the time with hours; use one, as in {_FORMS}, or write h after each")
    return end


def _from_points(points: Sequence[tuple[Time, Fraction]]) -> LoadDuration:
    hours = _span([time for time, _ in points])
    if any(a[1] < b[1] for a, b in pairwise(points)) or not points[0][1]:
        raise ValueError("the load must start above zero and never rise; put the peak first")
    return LoadDuration(tuple((time.amount / (hours or 1), load) for time, load in points), hours)


def _from_loads(values: Sequence[object], scope: Scope) -> LoadDuration:
    """Loads in any order, each lasting equally long, as a column of hourly loads does."""
    loads = []
    for position, value in enumerate(values, 1):
        try:
            loads.append(read_number(value, scope, "MW", "load_duration"))
        except NotYetKnown:
            raise
        except ValueError as error:
            raise ValueError(f"load number {position}: {error}") from None
        if loads[-1] < 0:
            raise ValueError(f"load number {position} is negative; write 0 where there is nothing to serve")
    if not any(loads):
        raise ValueError("every load is zero; give one above zero")
    steps = LoadDuration.of_steps([(Fraction(1), load) for load in loads])
    return steps if steps.hours in YEARS else LoadDuration(steps.corners)


def _read(value: Any, read_points: Callable[[Any], Any], info: ValidationInfo) -> LoadDuration:
    scope = scope_of(info)
    if scope.period:  # one curve covers all the periods, and a long one is too slow to read again for each
        return LoadDuration(())
    if not isinstance(value, list) or len(value) < len(("peak", "base")):
        raise ValueError(f"give two or more points, as in {_FORMS}; or a column of loads, as in year.csv#load")
    if any(isinstance(each, list) for each in value):
        return _from_points(read_points(value))
    return _from_loads(value, scope)


class _Reader:
    """Has pydantic read the points, so that a fault in one has its own line."""

    def __get_pydantic_core_schema__(self, _: Any, handler: Any) -> Any:
        points = tuple[tuple[Annotated[Time, PlainValidator(read_time)], Capacity], ...]
        return handler.generate_schema(Annotated[points, WrapValidator(_read)])


Duration = Annotated[LoadDuration, _Reader(), WithJsonSchema({"type": ["array", "string"]})]
DESCRIPTION = "[[share of time or hours, load], ...], joined by straight lines; or loads that last equally long"


def state_duration(curve: LoadDuration, units: Units) -> tuple[list[Table], Text]:
    """The curve as a question gives it."""
    (_, peak), *corners, (_, base) = curve.corners
    loads = {"peak": Number(peak, units.power), "base": Number(base, units.power)}
    span = _span_words(curve)
    if peak == base:
        return [], say("The load is {peak} all the time.", **loads) + span
    if not corners:
        return [], say("The load-duration curve falls in a straight line from {peak} to {base}.", **loads) + span
    points, words = curve.corners, say("The load-duration curve joins the points in the table by straight lines.")
    if len(points) > _MOST_CORNERS:
        points = _sampled(curve)
        count = len(list(groupby(load for _, load in curve.corners)))
        words = say("The load-duration curve has {count} levels of load, of which the table gives a few.", count=count)
    head = ["Hours" if curve.hours else "Share of the time", headed("Load is at least", units.power)]
    return [table(head, [(curve.time(share), load) for share, load in points], is_given=True)], words + span


def _sampled(curve: LoadDuration) -> tuple[Corner, ...]:
    shares = (Fraction(n, _SAMPLES) for n in range(_SAMPLES))
    return *((share, curve.load(share)) for share in shares), curve.corners[-1]


def _span_words(curve: LoadDuration) -> Text:
    if curve.hours in (None, HOURS_IN_A_YEAR):
        return Text()
    words = "The year has {hours}." if curve.is_a_year else "This covers {hours}, which are typical of the year."
    return say(words, hours=Number(curve.time(Fraction(1)), HOURS))


def time_axis(curve: LoadDuration) -> tuple[str, tuple[tuple[float, str], ...]]:
    """The label and any ticks of an axis that runs from 0 to 1, in the curve's own measure of time."""
    if curve.hours is None:
        return "Share of the time", ()
    times = round_levels(curve.hours, _MOST_TICKS)
    label = "Hours a year" if curve.is_a_year else "Hours"
    return label, tuple((float(time / curve.hours), in_full(time)) for time in times)
