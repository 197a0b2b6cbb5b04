"""The `scenarios` key: named outcomes, of which exactly one will happen."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

from workings.case.schema.fields import ElementName, Model, Plain
from workings.maths.expr import magnitude

_ROUNDING = Fraction(1, 10**9)  # of a sum, as when a spreadsheet or a program writes out a third
_SLIP = Fraction(1, 50)  # a sum this near to 1 probably comes from rounding by hand


def _at_most_certain(probability: Fraction) -> Fraction:
    if not 0 <= probability <= 1:
        raise ValueError("a probability is between 0 and 1; write it as in 0.25, 25% or 1/4")
    return probability


class Possibility(Model):
    """One scenario. A study's subclass says what happens in it."""

    probability: Annotated[Plain, AfterValidator(_at_most_certain)]


P = TypeVar("P", bound=Possibility)


def _adding_up_to_one(scenarios: Mapping[str, P]) -> dict[str, P]:
    """The scenarios, with probabilities whose sum is exactly 1."""
    whole = sum((each.probability for each in scenarios.values()), Fraction(0))
    if magnitude(whole - 1) > _ROUNDING:
        fix = (
            "write a fraction such as 1/3 as it is"
            if magnitude(whole - 1) <= _SLIP
            else "add any scenario that is missing"
        )
        fix = f", and {fix}" if whole < 1 + _SLIP else ""
        raise ValueError(f"the probabilities add up to {float(whole):.10g}, not 1; correct them{fix}")
    return {name: each.model_copy(update={"probability": each.probability / whole}) for name, each in scenarios.items()}


# `Scenarios[Weather]` is the type of a study's `scenarios`, where `Weather` is its subclass of `Possibility`.
Scenarios = Annotated[dict[ElementName, P], Field(min_length=1), AfterValidator(_adding_up_to_one)]
