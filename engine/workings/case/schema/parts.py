"""The questions of a case, and its parameters."""

import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from enum import StrEnum, auto
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from workings.case.schema.fields import NOT_NEGATIVE, ONE_OR_MORE, POSITIVE, Label, Model, Plain, Text
from workings.case.schema.wording import Conclusion, Letter
from workings.maths.rounding import in_full

MOST_POINTS = 1000
Marks = Annotated[Plain, NOT_NEGATIVE]


class Range(Model):
    start: Plain = Field(alias="from")
    to: Plain
    step: Annotated[Plain, POSITIVE] = Fraction(1)

    @property
    def count(self) -> int:
        return int((self.to - self.start) / self.step) + 1

    def __getitem__(self, position: int) -> Fraction:
        return self.start + position * self.step

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.to < self.start:
            raise ValueError("`to` is below `from`; swap them")
        return self


class Values(Model):
    """Values for a parameter or a sweep: a list of them, or a range."""

    listed: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    range: Range | None = None

    @model_validator(mode="before")
    @classmethod
    def _either(cls, data: Any) -> Any:
        return {"range": data} if isinstance(data, dict) else {"listed": data}

    @property
    def count(self) -> int:
        return self.range.count if self.range else len(self.listed or ())

    def __getitem__(self, position: int) -> str:
        return in_full(self.range[position]) if self.range else (self.listed or ())[position]

    @property
    def texts(self) -> list[str]:
        return list(dict.fromkeys(self[position] for position in range(self.count)))


class Parameter(Model):
    default: Text
    choose: Values | None = Field(None, description="The values from which variants are drawn")


class Expectation(Model):
    value: Text
    within: Annotated[Plain, NOT_NEGATIVE] | None = None

    @model_validator(mode="before")
    @classmethod
    def _percentage_is_of_the_value(cls, data: Any) -> Any:
        if isinstance(data, dict) and re.fullmatch(r"[\d.]+ ?%", str(data.get("within"))):
            with suppress(InvalidOperation):
                size = abs(Decimal(str(data.get("value")).replace("−", "-")))
                return data | {"within": f"{data['within']} * {size}"}
        return data

    @property
    def number(self) -> Decimal:
        return Decimal(self.value.replace("−", "-"))

    @property
    def tolerance(self) -> Fraction:
        """Half a unit of the last written digit; a whole number counts as having two decimals."""
        exponent = -2 if re.fullmatch(r"[-−+]?\d+", self.value) else int(self.number.as_tuple().exponent)
        return Fraction(10) ** exponent / 2 if self.within is None else self.within

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            if self.number.is_finite() and abs(self.number.adjusted()) < 100:
                return self
        except InvalidOperation:
            pass
        raise ValueError(f'"{self.value}" is not a plain number; write digits only, with no unit or separator')


class Point(Model):
    point: Text
    marks: Marks | None = None


class MarkingPoint(Model):
    """An accuracy mark if it has `results`, and otherwise a method mark."""

    words: Text = Field(alias="for", description="What earns it")
    marks: Marks = Fraction(1)
    results: Annotated[tuple[Text, ...], ONE_OR_MORE] = Field((), description="Keys or stems that the part asks for")
    accept: Text = ""


def shorthand_for(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if isinstance(value, dict) else {key: value})


ParameterEntry = Annotated[Parameter, shorthand_for("default")]
Words = Annotated[tuple[Text, ...], ONE_OR_MORE]


class MethodName(StrEnum):
    EQUAL_MARGINAL_COST = auto()
    MERIT_ORDER = auto()
    PTDF = auto()
    ANGLES = auto()
    ENUMERATION = auto()
    PRIORITY_LIST = auto()
    DYNAMIC_PROGRAMMING = auto()
    LAGRANGE = auto()
    LAMBDA_ITERATION = auto()


class SolveFor(Model):
    """A question asked backwards: the value of one datum at which a condition first holds."""

    path: Text = Field(description="A parameter, or a field as in `with`")
    start: Text = Field(alias="from")
    to: Text
    until: Text = Field(description="A condition as in require, where this[key] is the part's result; or impossible")
    label: Label | None = Field(None, description="What prose calls the unknown, as in: tariff")
    symbol: Letter | None = Field(None, description="The letter for the unknown: by default x, or a parameter's own")


class Part(Model):
    """One question. Keys not listed here are options of its study, which checks them."""

    model_config = ConfigDict(extra="allow")

    id: Label | None = Field(None, description="By default a, b, c, ..., and i, ii, iii, ... for sub-parts")
    label: Label | None = Field(None, description="What is printed for its id")
    ask: Text = ""
    marks: Marks | None = None
    parts: tuple["Part", ...] = ()
    show: Words = Field((), description="Exhibits that belong to the question")
    study: Text | None = None
    changes: dict[Text, Any] = Field(default_factory=dict, alias="with", description="Changes for this part only")
    find: Words = Field((), description="Results to work out, by key or stem, and exhibits")
    method: MethodName | None = Field(None, description="How to work it. It never changes a result")
    compare: Text | None = Field(None, description="An earlier part; adds change.<key>")
    sweep: Annotated[dict[Text, Values], Field(min_length=1, max_length=1)] | None = None
    solve_for: SolveFor | None = Field(None, description="Finds the value of one datum; adds threshold")
    answer: Annotated[tuple[Annotated[Point, shorthand_for("point")], ...], ONE_OR_MORE] = ()
    points: Annotated[tuple[Annotated[MarkingPoint, shorthand_for("for")], ...], ONE_OR_MORE] = Field(
        (), description="The marking points of the scheme, in place of the derived ones"
    )
    conclusion: Conclusion = ()
    hint: Text = ""
    choices: tuple[Text, ...] = ()
    correct: Annotated[tuple[int, ...], ONE_OR_MORE] = Field((), description="Positions in `choices`, from 1")
    expect: dict[Text, Annotated[Expectation, shorthand_for("value")]] = Field(default_factory=dict)

    @property
    def study_name(self) -> str | None:
        """The study that solves it; None for a part that is only prose, or only introduces its sub-parts."""
        if self.study:
            return self.study
        if (
            self.answer
            or self.choices
            or (self.parts and not (self.find or self.expect or self.sweep or self.solve_for))
        ):
            return None
        return "market"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.choices) != bool(self.correct):
            raise ValueError("choices and correct go together; give both")
        if any(not 1 <= position <= len(self.choices) for position in self.correct):
            raise ValueError(f"correct lists positions from 1 to {len(self.choices)}")
        if self.sweep and self.solve_for:
            raise ValueError("sweep and solve_for each vary the data; put them in separate parts")
        is_worked = self.find or self.expect or self.sweep or self.solve_for or self.compare or self.method
        if self.study_name is None and is_worked:
            raise ValueError("this part is prose, so it has no results; add study: market to solve it as well")
        given = sum(point.marks for point in self.points)
        if self.points and self.marks is not None and given != self.marks:
            raise ValueError(f"its points add up to {in_full(given)} marks, not {in_full(self.marks)}; make them agree")
        for values in (self.sweep or {}).values():
            if values.count > MOST_POINTS:
                raise ValueError(f"a sweep may have at most {MOST_POINTS} points; take a larger step")
        return self
