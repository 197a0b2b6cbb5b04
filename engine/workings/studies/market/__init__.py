"""The `market` and `at_price` studies."""

from collections.abc import Sequence
from typing import Self

from workings.case.schema.fields import Model, Price, Varying
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.steps import Table
from workings.derivation.text import Text, each_period, say
from workings.errors import CaseError, NoSolution, Problem, warn_of
from workings.maths.expr import Number
from workings.optimum.constraints import operating_constraints
from workings.optimum.constraints.build import Building
from workings.optimum.constraints.emissions_cap import EmissionsCap
from workings.optimum.constraints.storage import Storage
from workings.optimum.market import Posted, PostedBy, at_price, clear
from workings.optimum.mean_cost import clear_at_mean_cost
from workings.studies.base import Outcome, StudyOptions, Task, study
from workings.studies.market.features import features_of
from workings.studies.market.outcome import BARE_STEMS, MarketOutcome
from workings.system.curves import cost_curve, emission_curve
from workings.system.system import System

_BUILT_UNDER_A_CAP = (Building, Storage, EmissionsCap)
_NO_LOAD = Claim(
    "posted.no-load",
    "There is no load, so nothing is sold. What a price taker would choose to produce, if it could sell any amount, is another question.",
    when="the case has no load, and the outputs add up to zero",
)


class AtPrice(StudyOptions):
    price: Varying[Price]

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        return (), say(
            "Sellers post a price of {price}.",
            price=each_period([Number(each.price, system.units.price) for each in by_period]),
        )


class _NothingDemanded(MarketOutcome):
    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return _NO_LOAD(self.market) + super().conclusion(asked)


def check_market(system: System) -> None:
    scenario = system.scenario
    if not scenario.generators and not scenario.spot:
        raise CaseError("a market needs something to supply it; add generators, or name another study")
    for name, generator in scenario.generators.items():
        if generator.hourly_capacity_cost and generator.rating is None and not generator.build:
            raise CaseError(
                f"generator {name} has a cost per unit of capacity, but no capacity to charge it on; give it a capacity"
            )
    if scenario.pricing == "mean_cost" and (scenario.price_cap is not None or scenario.price_floor is not None):
        raise CaseError("mean_cost pricing and a price cap or floor both set the price; keep one")
    if scenario.price_cap is not None and any(load.min for p in system.periods for load in p.scenario.loads.values()):
        raise CaseError("a price cap may ration a load to less than its min; remove the cap or the min for this part")
    _check_building(system)
    _check_combinations(system)


def _check_building(system: System) -> None:
    if not system.candidates:
        return
    if system.committed:
        raise NoSolution(
            "prices found with the commitment held need not pay for what is built, so build cannot be combined "
            "soundly with commitment; remove one of them for this part"
        )
    for period in system.periods:
        for name in (name for name in system.candidates if name in period.scenario.generators):
            unit = period.scenario.generators[name]
            if cost_curve(unit)[0] or emission_curve(period.scenario, unit)[0]:
                raise CaseError(
                    f"generator {name} has build, and a constant in its cost or emissions that would count even if "
                    "none were built; leave the constant out, or give it per unit of capacity as capacity_cost"
                )


def _check_combinations(system: System) -> None:
    """Refuses what has no sound price."""
    scenario = system.scenario
    operating = [constraint for constraint in operating_constraints(system) if constraint.has_effect(system)]
    sensitive = [constraint for constraint in operating if constraint.needs_marginal_prices]
    # What is built under a cap is found with every period's shortage at once, so the periods may be linked.
    uncappable = [each for each in operating if not (system.candidates and isinstance(each, _BUILT_UNDER_A_CAP))]
    for applies, rule, constraints in (
        (scenario.price_cap is not None, "a price cap or floor", uncappable),
        (scenario.price_floor is not None, "a price floor" if system.candidates else "a price cap or floor", operating),
        (bool(scenario.tax), "a tax", sensitive),
        (scenario.pricing != "marginal", f"{scenario.pricing} pricing", sensitive),
        (
            scenario.pricing == "mean_cost" and system.has_responsive_load,
            "mean_cost pricing of load that responds to the price",
            operating,
        ),
    ):
        if applies and constraints:
            raise NoSolution(
                f"{rule} cannot be combined soundly with {constraints[0].name}; remove one of them for this part"
            )


@study("market", Model)
def solve_market(_: Model, task: Task) -> Outcome:
    check_market(task.system)
    market = (clear_at_mean_cost if task.system.scenario.pricing == "mean_cost" else clear)(task.system)
    if task.system.scenario.is_long:
        from workings.studies.market.year.outcome import YearOutcome  # imports numpy and cvxpy

        return YearOutcome(market)
    is_plain = not features_of(task.system) and not task.system.scenario.contracts
    return MarketOutcome(market, is_bare=is_plain and task.only is not None and BARE_STEMS.issuperset(task.only))


@study("at_price", AtPrice)
def solve_at_price(options: AtPrice, task: Task) -> Outcome:
    system, scenario = task.system, task.system.scenario
    prices = [each.price for each in task.options_by_period]
    check_market(system)
    if scenario.loss_formula:
        raise CaseError(
            "at_price cannot allow for a loss formula; for the outputs at a given λ use study: price_taker, "
            "or set loss_formula: null for this part"
        )
    if system.candidates:
        raise CaseError(
            "at_price posts the price, so no scarcity rent decides what is built; use study: market, or give each plant a capacity in place of build"
        )
    if scenario.pricing != "marginal":
        raise CaseError(
            f"at_price posts the price, so pricing cannot be {scenario.pricing}; set pricing: null for this part"
        )
    if scenario.price_cap is not None and max(prices) > scenario.price_cap:
        raise CaseError("the posted price is above price_cap; lower it, or set price_cap: null for this part")
    if scenario.price_floor is not None and min(prices) < scenario.price_floor:
        raise CaseError("the posted price is below price_floor; raise it, or set price_floor: null for this part")
    has_buyer = bool(scenario.loads or scenario.spot or scenario.storage)
    if not has_buyer:
        warn_of(
            [
                Problem(
                    "at_price serves what is demanded, and there is no load; for what a seller would choose to produce at this price, use study: price_taker"
                )
            ]
        )
    return (MarketOutcome if has_buyer else _NothingDemanded)(
        at_price(
            system,
            {
                period.name: Posted(price, PostedBy.SELLERS)
                for period, price in zip(system.periods, prices, strict=True)
            },
        )
    )
