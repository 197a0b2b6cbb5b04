"""What has no meaning at a given price, and what has no best answer there."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from workings.errors import CaseError, NoSolution
from workings.maths.rounding import brief
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.base import in_period
from workings.optimum.constraints.commitment import Commitment
from workings.optimum.constraints.loss_formula import FormulaLosses
from workings.optimum.constraints.ramps import Ramps
from workings.optimum.constraints.reservoirs import Reservoirs
from workings.optimum.constraints.storage import Storage
from workings.studies.market.steps.penalty import formula_of
from workings.studies.set_aside import refusals_of_keys
from workings.system.system import System

_OF_ONE_PARTY = (Commitment, Ramps, Reservoirs, Storage)


def check_fit(system: System, prices: Mapping[str, Fraction]) -> None:
    """Raises CaseError with everything in the case that the study would otherwise have to ignore."""
    if problems := [*_unused_keys(system, prices), *_power_law_faults(system, prices)]:
        raise CaseError(*problems)


def _unused_keys(system: System, prices: Mapping[str, Fraction]) -> Iterator[str]:
    scenario = system.scenario
    if not (scenario.generators or scenario.loads or scenario.storage):
        yield "price_taker needs someone to take the price; add a generator, a store or a load"
    cap, floor = scenario.price_cap, scenario.price_floor
    yield from refusals_of_keys(
        "price_taker",
        (scenario.lines, "lines", "one price holds for everyone, so there are no flows to find"),
        (scenario.spot, "spot", "any amount is already bought and sold at the price"),
        (scenario.pricing != "marginal", "pricing", "the price is given"),
        (cap is not None and max(prices.values()) > cap, "price_cap", "the price is given, and is above the cap"),
        (
            floor is not None and min(prices.values()) < floor,
            "price_floor",
            "the price is given, and is below the floor",
        ),
        (scenario.tax, "tax", "the price is what each party gets or pays, after any tax"),
        (scenario.contracts, "contracts", "contracts are not settled (study: settlement does that)"),
    )
    for name in (name for name, store in scenario.storage.items() if store.chooses_start and not store.build):
        yield f"in price_taker a cyclic store needs a level to start and end at; give {name} a start"
    for name in (name for name, store in scenario.storage.items() if store.hourly_capacity_cost and not store.build):
        yield f"price_taker finds what a store earns before the cost of its capacity; remove that cost from {name} for this part"
    if scenario.loss_formula:
        yield from _loss_formula_faults(system, prices)
        return
    for constraint in constraints_of(system):
        if not scenario.lines and not isinstance(constraint, _OF_ONE_PARTY):
            yield f"in price_taker each party acts alone, so it cannot allow for {constraint.name}; remove that for this part"


def _loss_formula_faults(system: System, prices: Mapping[str, Fraction]) -> Iterator[str]:
    if min(prices.values()) <= 0:
        yield "at a price of zero or less a loss costs nothing, so the loss formula cannot be allowed for; raise the price"
    for constraint in constraints_of(system):
        if not isinstance(constraint, FormulaLosses):
            yield f"price_taker cannot allow for both a loss formula and {constraint.name}; remove one of them for this part"


def _power_law_faults(system: System, prices: Mapping[str, Fraction]) -> Iterator[str]:
    for period in system.periods:
        for name, load in period.scenario.loads.items():
            if load.power_law and prices[period.name] <= 0:
                yield f"{in_period(period)}the demand of {name} has constant elasticity, so it has no value at a price of zero or less; raise the price"
            if load.power_law and load.max == 0:
                yield f"{in_period(period)}the demand of {name} has constant elasticity, so it never falls to zero; raise its max"


def check_bounded(system: System, prices: Mapping[str, Fraction]) -> None:
    """Raises NoSolution if someone gains on every unit and has no limit."""
    for period in system.periods:
        price = prices[period.name]
        for block in period.blocks:
            is_endless = block.high is None and not block.slope and block.name not in system.reservoirs
            formula = formula_of(period.scenario)
            worth = price * (1 - formula.linear(block.name))
            if is_endless and not formula.bends(block.name) and block.sign * (worth - block.intercept) > 0:
                opening = f"{in_period(period)}the price of {brief(price)} is"
                margin = f"of {block.name}, {brief(block.intercept)},"
                raise NoSolution(
                    f"{opening} above the constant marginal cost {margin} so its profit has no limit; give it a capacity, or a marginal cost that rises"
                    if block.sign > 0
                    else f"{opening} below the constant marginal value {margin} so it would buy without limit; give it a max, or a marginal value that falls"
                )
