"""The keys of a `transmission` part."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workings.case.schema.fields import ONE_OR_MORE, SCALAR_SCHEMA, Curve, ElementName, Model, curve_in
from workings.case.schema.investment import Investment
from workings.derivation.mentions import lines, party
from workings.derivation.steps import Table
from workings.derivation.text import Text, by_count, say
from workings.maths.expr import Relation, symbol
from workings.studies.annuity import annuity
from workings.studies.base import StudyOptions
from workings.system.system import System


class Coalition(Model):
    generators: Annotated[tuple[ElementName, ...], ONE_OR_MORE] = ()
    loads: Annotated[tuple[ElementName, ...], ONE_OR_MORE] = ()


Investor = Literal["merchant", "regulated"] | Coalition


def _investor(value: Any) -> Any:
    if isinstance(value, dict):
        if unknown := set(value) - {"generators", "loads"}:
            raise ValueError(f"a coalition has generators and loads, not {', '.join(sorted(unknown))}")
    elif value not in ("merchant", "regulated"):
        raise ValueError("write merchant, regulated, or a coalition such as {generators: [A], loads: [town]}")
    return value


class Transmission(StudyOptions):
    line: ElementName | None = Field(None, description="The line to size")
    value_curve: Annotated[Curve, curve_in("F", "$/MWh", 2), SCALAR_SCHEMA] | None = Field(
        None, description="The price gap, in F"
    )
    investment: Investment | None = Field(None, description="If the line has none; free by default")
    investor: Annotated[Investor, BeforeValidator(_investor)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.line is None) == (self.value_curve is None):
            raise ValueError("give either line or value_curve")
        if self.value_curve and isinstance(self.investor, Coalition):
            raise ValueError(
                "a coalition's gain depends on the prices at its buses; give a line in place of value_curve"
            )
        return self

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        units, words = system.units, Text()
        if self.value_curve:
            gap = Relation(symbol("Δπ"), "=", self.value_curve.tree(symbol("F")))
            curve = "With a flow of {flow} {power}, the price gap in {price} is {gap}."
            words += say(curve, flow=symbol("F"), power=units.power_unit, price=units.price.text, gap=gap)
        if self.investment:
            words += say("The line costs {terms}.", terms=annuity(self.investment, units).terms)
        if isinstance(self.investor, Coalition) and (members := (*self.investor.generators, *self.investor.loads)):
            owners = [party(name) for name in members]
            who = by_count(owners, "{owners}, as a coalition of one,", "A coalition of {owners}")
            words += say(who + " builds and owns {line}.", owners=owners, line=lines(str(self.line)))
        elif self.line and len(system.scenario.lines) > 1:
            words += say("The capacity of {line} is to be chosen.", line=lines(self.line))
        return (), words
