"""The `price_taker` study: each generator, store and load does what is best for it at a given price."""

from collections.abc import Sequence
from typing import Self

from workings.case.schema.fields import Price, Varying
from workings.derivation.steps import MOST_ROWS, Table, headed, in_slices, table
from workings.derivation.text import Text, each_period, say
from workings.maths.expr import Number
from workings.studies.base import Outcome, StudyOptions, Task, study
from workings.studies.price_taker.outcome import PriceTakerOutcome
from workings.studies.price_taker.with_losses import GivenLambda
from workings.system.system import System

_MOST_PRICES_ACROSS = 8
_MOST_PRICES_IN_A_SENTENCE = 3


class PriceTaker(StudyOptions):
    price: Varying[Price]

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        unit = system.units.price
        prices = [Number(each.price, unit) for each in by_period]
        if len(prices) <= _MOST_PRICES_IN_A_SENTENCE or len(set(prices)) == 1:
            return (), say("The price is {price}.", price=each_period(prices))
        tables = [
            table(
                ["Period", *(system.periods[n].name for n in span)],
                [[headed("Price", unit), *(by_period[n].price for n in span)]],
                is_given=True,
            )
            for span in in_slices(range(min(len(prices), MOST_ROWS)), _MOST_PRICES_ACROSS)
        ]
        if len(prices) > MOST_ROWS:
            return tables, say("The prices of the first {count} periods are tabulated.", count=str(MOST_ROWS))
        return tables, say("The price in each period is tabulated.")


@study("price_taker", PriceTaker)
def solve(_: PriceTaker, task: Task) -> Outcome:
    periods = task.system.periods
    prices = {period.name: each.price for period, each in zip(periods, task.options_by_period, strict=True)}
    return (GivenLambda if task.system.scenario.loss_formula else PriceTakerOutcome)(task.system, prices)
