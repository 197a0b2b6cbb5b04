"""The `zonal` study: a market of zones, and the redispatch that makes its schedule fit the real network."""

from workings.studies.base import Outcome, Task, study
from workings.studies.zonal.options import Zonal
from workings.studies.zonal.outcome import ZonalOutcome
from workings.studies.zonal.refusals import check_fit
from workings.studies.zonal.stages import solve_stages


@study("zonal", Zonal)
def solve_zonal(options: Zonal, task: Task) -> Outcome:
    check_fit(task.system, options)
    return ZonalOutcome(solve_stages(task.system, task.options_by_period))
