"""What a capacity outage table cannot be built without, and what it cannot allow for."""

from collections.abc import Iterator

from workings.case.source.tree import place_of
from workings.errors import CaseError, Problem
from workings.studies.adequacy.outage_table import fleet_of
from workings.system.system import System

_MOST_FLEETS = 53  # a plan of maintenance by the week


def check_fit(system: System, has_curve: bool) -> None:
    """Raises CaseError with every problem."""
    problems = [*_of_generators(system), *_of_other_supplies(system), *(() if has_curve else _of_loads(system))]
    if problems := problems or list(_of_periods(system, has_curve)):
        raise CaseError(*problems)


def _of_generators(system: System) -> Iterator[Problem | str]:
    generators = system.scenario.generators
    if all(unit.outage_rate is None for unit in generators.values()):
        yield "adequacy needs generators that may fail; give each a capacity and an outage_rate, such as 0.05"
    for name, unit in generators.items():
        limits = (period.scenario.generators[name].limit for period in system.periods)
        if any(limit is None or limit < 0 for limit in limits):
            fix = "replace build by a capacity for this part" if unit.build else "give it a capacity of zero or more"
            yield Problem(f"adequacy needs the size of {name}; {fix}", place_of(name))
        if unit.reservoir:
            fix = f"set generators.{name}.reservoir: null for this part, and give the capacity that it can sustain"
            yield Problem(f"an outage table cannot allow for a limit on energy; {fix}", place_of(name))


def _of_other_supplies(system: System) -> Iterator[str]:
    scenario, firm = system.scenario, "and list what can be relied on as a generator"
    if scenario.storage:
        yield f"an outage table cannot allow for a store, which may be empty; set storage: null for this part, {firm}"
    if scenario.spot and scenario.spot.buy_at is not None:
        yield f"with a spot market to buy from, no load is ever lost; set spot: null for this part, {firm}"


def _of_loads(system: System) -> Iterator[Problem | str]:
    for name in system.scenario.loads:
        loads = (period.scenario.loads[name] for period in system.periods)
        if any(load.demand is None or load.demand[1] or load.sensitivity for load in loads):
            fix = "give it a demand that is a number, or give the part a load_duration"
            yield Problem(f"{name} responds to the price, and adequacy has no price; {fix}", place_of(name))


def _of_periods(system: System, has_curve: bool) -> Iterator[str]:
    fleets = {fleet_of(period) for period in system.periods}
    if has_curve and len(fleets) > 1:
        yield (
            "the generators differ by period, and a load_duration does not say when each load comes; "
            "remove it, and give the demand in each period"
        )
    elif len({fleet.groups for fleet in fleets}) > _MOST_FLEETS:
        yield (
            f"the units that may fail differ so often that they need more than {_MOST_FLEETS} outage tables; "
            "for wind or sun, set outage_rate: 0 and allow for outages in availability"
        )
