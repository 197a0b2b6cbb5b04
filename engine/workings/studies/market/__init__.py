"""The `market` and `at_price` studies."""

from collections.abc import Sequence

from workings.case.fields import Model, Price, Varying
from workings.errors import CaseError
from workings.maths.expr import Number
from workings.studies.base import Outcome, StudyOptions, Task, study
from workings.system.model import System
from workings.working.steps import Table
from workings.working.text import Text, say

# cvxpy takes a second to import, so the modules that need it are imported only when a market is solved.


class AtPrice(StudyOptions):
    price: Varying[Price]

    def given(self, system: System) -> tuple[Sequence[Table], Text]:
        return (), say("Sellers post a price of {}.", Number(self.price, system.units.price))


def check_market(system: System) -> None:
    scenario = system.scenario
    if not scenario.generators and not scenario.spot:
        raise CaseError("a market needs something to supply it; add generators, or name another study")
    for name, generator in scenario.generators.items():
        if generator.capacity_cost and generator.limit is None:
            raise CaseError(f"generator {name} has a capacity_cost but no capacity to charge it on; give it a capacity")
    if scenario.pricing == "mean_cost" and (scenario.price_cap is not None or scenario.price_floor is not None):
        raise CaseError("mean_cost pricing and a price cap or floor both set the price; keep one")


@study("market", Model)
def solve_market(_: Model, task: Task) -> Outcome:
    from workings.optimum.market import clear
    from workings.optimum.mean_cost import clear_at_mean_cost
    from workings.studies.market.outcome import MarketOutcome

    check_market(task.system)
    return MarketOutcome((clear_at_mean_cost if task.system.scenario.pricing == "mean_cost" else clear)(task.system))


@study("at_price", AtPrice)
def solve_at_price(_: AtPrice, task: Task) -> Outcome:
    from workings.optimum.market import Posted, at_price
    from workings.studies.market.outcome import MarketOutcome

    system, scenario = task.system, task.system.scenario
    prices = [each.price for each in task.options_by_period]
    check_market(system)
    if scenario.pricing != "marginal":
        raise CaseError(
            f"at_price posts the price, so pricing cannot be {scenario.pricing}; set pricing: null for this part"
        )
    if scenario.price_cap is not None and max(prices) > scenario.price_cap:
        raise CaseError("the posted price is above price_cap; lower it, or set price_cap: null for this part")
    if scenario.price_floor is not None and min(prices) < scenario.price_floor:
        raise CaseError("the posted price is below price_floor; raise it, or set price_floor: null for this part")
    return MarketOutcome(
        at_price(
            system,
            {period.name: Posted(price, "sellers") for period, price in zip(system.periods, prices, strict=True)},
        )
    )
