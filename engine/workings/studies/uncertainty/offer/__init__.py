"""The `offer` study: how much a seller of uncertain output should sell a day ahead, at prices that it cannot move."""

from workings.studies.base import Outcome, Task, study
from workings.studies.uncertainty.offer.options import Offer
from workings.studies.uncertainty.offer.outcome import OfferOutcome
from workings.studies.uncertainty.offer.refusals import check_fit


@study("offer", Offer)
def solve(_: Offer, task: Task) -> Outcome:
    check_fit(task.system, task.options_by_period)
    return OfferOutcome(task.system, task.options_by_period)
