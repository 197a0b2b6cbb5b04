"""The `balancing` study: a day-ahead market, and then a real-time market in whichever scenario happens."""

from workings.studies.base import Outcome, Task, study
from workings.studies.market import check_market
from workings.studies.uncertainty.balancing.clearing import clear_in_turn, clear_together
from workings.studies.uncertainty.balancing.options import Balancing, Clearing
from workings.studies.uncertainty.balancing.outcome import BalancingOutcome
from workings.studies.uncertainty.balancing.refusals import check_fit
from workings.studies.uncertainty.balancing.stages import Stages
from workings.studies.uncertainty.chances import Chances


@study("balancing", Balancing)
def solve(options: Balancing, task: Task) -> Outcome:
    check_market(task.system)
    realised = {name: system.periods[0] for name, system in options.systems.items()}
    stages = Stages(task.system, realised, Chances(options.scenarios))
    check_fit(stages)
    return BalancingOutcome(
        clear_together(stages) if options.clearing is Clearing.STOCHASTIC else clear_in_turn(stages)
    )
