"""The `settlement` study: contracts and the pool, at given prices and quantities or at the market's own."""

from workings.studies.base import Outcome, Task, study
from workings.studies.settlement.options import Settle
from workings.studies.settlement.outcome import SettlementOutcome


@study("settlement", Settle)
def solve(options: Settle, task: Task) -> Outcome:
    return SettlementOutcome(options, task)
