"""The keys of an adequacy study, and how a question states them."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field

from workings.case.schema.fields import NOT_NEGATIVE, Price
from workings.derivation.steps import Table
from workings.derivation.text import Text, say
from workings.maths.expr import Number
from workings.studies.base import StudyOptions
from workings.studies.duration import DESCRIPTION, Duration, state_duration
from workings.system.system import System


class Adequacy(StudyOptions):
    load_duration: Duration | None = Field(None, description=DESCRIPTION)
    lost_load_value: Annotated[Price, NOT_NEGATIVE] | None = Field(None, description="By default that of the loads")

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        return self.given_in_sweep(system, by_period, "")

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        tables, words = list[Table](), Text()
        if self.load_duration and not path.startswith("load_duration"):
            tables, words = state_duration(self.load_duration, system.units)
        if self.lost_load_value is not None and path != "lost_load_value":
            words += say("Lost load costs {value}.", value=Number(self.lost_load_value, system.units.price))
        return tables, words
