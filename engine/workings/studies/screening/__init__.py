"""The `screening` study: the cheapest mix of plant for a load-duration curve."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field

from workings.case.schema.fields import NOT_NEGATIVE, Price
from workings.derivation.steps import Table
from workings.derivation.text import Text, say
from workings.maths.expr import Number
from workings.studies.base import Outcome, StudyOptions, Task, study
from workings.studies.duration import DESCRIPTION, Duration, state_duration
from workings.system.system import System


class Screening(StudyOptions):
    load_duration: Duration = Field(description=DESCRIPTION)
    lost_load_value: Annotated[Price, NOT_NEGATIVE] | None = Field(
        None, description="Without it, all the load is served"
    )

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        units = system.units
        tables, words = state_duration(self.load_duration, units)
        if self.lost_load_value is not None:
            words += say("Lost load costs {value}.", value=Number(self.lost_load_value, units.price))
        return tables, words


@study("screening", Screening)
def solve(options: Screening, task: Task) -> Outcome:
    from workings.studies.screening.cost_lines import plants_of
    from workings.studies.screening.plant_mix import ScreeningOutcome  # imports cvxpy

    return ScreeningOutcome(task.system, plants_of(task.system, options.lost_load_value), options.load_duration)
