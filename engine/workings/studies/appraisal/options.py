"""The keys of an appraisal, and how a question states them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, WithJsonSchema

from workings.case.schema.fields import Price
from workings.case.schema.fields import Text as Name
from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.derivation.mentions import party
from workings.derivation.steps import Table, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, lift
from workings.maths.units import HOURS, PLAIN, Unit
from workings.studies.base import StudyOptions
from workings.studies.duration import Time, read_time
from workings.system.system import System

EVERY_PLANT = "*"
_ONE_OR_BY_PLANT = BeforeValidator(lambda value: value if isinstance(value, dict) else {EVERY_PLANT: value})
_SCHEMA = WithJsonSchema({"type": ["number", "string", "object"]})


def _running_time(value: object, info: ValidationInfo) -> Time:
    time = read_time(value, info)
    if not 0 <= share_of(time) <= 1:
        raise ValueError("a capacity factor is from 0 to 1, as in 0.6 or 60%; or give the hours a year, as in 5256 h")
    return time


def share_of(time: Time) -> Fraction:
    return time.amount / HOURS_IN_A_YEAR if time.has_unit else time.amount


def hours_of(time: Time) -> Expr:
    """At full output in a year, in the question's own figures."""
    return Number(time.amount, HOURS) if time.has_unit else lift(HOURS_IN_A_YEAR) * time.amount


def for_plant(values: dict[str, Any] | None, name: str) -> Any:
    return (values or {}).get(name, (values or {}).get(EVERY_PLANT))


def _with_unit(time: Number) -> Text:
    """For a column that mixes shares with hours, and so has no unit of its own."""
    return say("{time} a year" if time.unit == HOURS else "{time} of the year", time=time)


class Appraisal(StudyOptions):
    capacity_factor: Annotated[
        dict[Name, Annotated[Time, PlainValidator(_running_time)]], _ONE_OR_BY_PLANT, _SCHEMA
    ] = Field(description="A share of the year, or hours such as 5256 h; one for all, or {generator: factor}")
    price: Annotated[dict[Name, Price], _ONE_OR_BY_PLANT, _SCHEMA] | None = Field(
        None, description="What its energy sells for; one for all, or {generator: price}"
    )

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        return self.given_in_sweep(system, by_period, "")

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        names = [name for name, unit in system.scenario.generators.items() if unit.investment]
        times = {name: for_plant(self.capacity_factor, name) for name in names}
        factors = {name: Number(t.amount, HOURS if t.has_unit else PLAIN) for name, t in times.items() if t}
        prices = {n: Number(p, system.units.price) for n in names if (p := for_plant(self.price, n)) is not None}
        is_timed = all(time and time.has_unit for time in times.values())
        factor_words = (
            "The running time at full output is {value} a year." if is_timed else "The capacity factor is {value}."
        )
        words, columns = Text(), {}
        for key, label, sentence, values in (
            ("capacity_factor", "Running time a year" if is_timed else "Capacity factor", factor_words, factors),
            ("price", "Price", "Energy sells at {value}.", prices),
        ):
            stated = {name: value for name, value in values.items() if path not in (key, f"{key}.{name}", f"{key}.*")}
            if len(stated) == len(names) and len(set(stated.values())) == 1:
                words += say(sentence, value=stated[names[0]])
            elif stated:
                units: set[Unit] = {value.unit for value in stated.values()}
                is_mixed = len(units) > 1
                cells = {name: _with_unit(value) if is_mixed else value for name, value in stated.items()}
                columns[label if is_mixed else headed(label, *units)] = cells
        rows = ([party(name), *(cells.get(name, say("varies")) for cells in columns.values())] for name in names)
        return [table(["Generator", *columns], rows, is_given=True)] if columns else [], words
