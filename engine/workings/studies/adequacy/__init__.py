"""The `adequacy` study: how likely it is that forced outages leave too little capacity for the load."""

from workings.studies.adequacy.options import Adequacy
from workings.studies.adequacy.outcome import AdequacyOutcome
from workings.studies.adequacy.refusals import check_fit
from workings.studies.adequacy.risk import Risk
from workings.studies.base import Outcome, Task, study


@study("adequacy", Adequacy)
def solve(options: Adequacy, task: Task) -> Outcome:
    check_fit(task.system, has_curve=options.load_duration is not None)
    return AdequacyOutcome(Risk(task.system, options))
