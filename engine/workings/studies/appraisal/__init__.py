"""The `appraisal` study: whether a plant pays for itself, at a given capacity factor and price."""

from workings.studies.appraisal.options import Appraisal
from workings.studies.appraisal.outcome import AppraisalOutcome
from workings.studies.appraisal.project import Project
from workings.studies.appraisal.refusals import check_fit
from workings.studies.base import Outcome, Task, study


@study("appraisal", Appraisal)
def solve(options: Appraisal, task: Task) -> Outcome:
    system = task.system
    names = [name for name, unit in system.scenario.generators.items() if unit.investment]
    check_fit(system, options, names)
    return AppraisalOutcome(system, [Project(system.scenario, name, options, len(names) == 1) for name in names])
