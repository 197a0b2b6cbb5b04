"""What a plant cannot be appraised without."""

from collections.abc import Iterator, Sequence

from workings.case.source.tree import place_of
from workings.errors import CaseError, NoSolution, Problem, suggest
from workings.maths.rounding import brief
from workings.studies.appraisal.options import EVERY_PLANT, Appraisal, for_plant, share_of
from workings.system.curves import cost_with_carbon, emission_curve
from workings.system.system import System

_MOST_YEARS = 1000


def check_fit(system: System, options: Appraisal, names: Sequence[str]) -> None:
    """`names` are the generators with an investment. Raises CaseError with every problem."""
    if not names:
        raise CaseError(
            "appraisal needs a generator with an investment; add one, as in investment: {capital: 900000, rate: 8%, years: 25}"
        )
    problems = [*_of_keys(system, options, names), *(fault for name in names for fault in _of_plant(system, name))]
    if problems:
        raise CaseError(*problems)
    for name in names:
        share, most = share_of(for_plant(options.capacity_factor, name)), system.scenario.generators[name].availability
        if not share:
            raise NoSolution(f"{name} never runs, so it has no cost for each unit of energy; raise its capacity_factor")
        if share > most:
            raise NoSolution(
                f"the capacity factor of {name}, {brief(share)}, is above its availability, {brief(most)}; lower it"
            )


def _of_keys(system: System, options: Appraisal, names: Sequence[str]) -> Iterator[Problem]:
    for key, values in (("capacity_factor", options.capacity_factor), ("price", options.price)):
        if values is None:
            continue
        for name in (name for name in values if name not in (*names, EVERY_PLANT)):
            fault = f"there is no generator {name}; {suggest(name, names)}"
            if name in system.scenario.generators:
                fault = f"{name} has no investment, and so is not appraised; give it one, or leave it out here"
            yield Problem(f"{key}: {fault}", place_of(name))
        for name in (name for name in names if for_plant(values, name) is None):
            yield Problem(f"{key}: {name} has none; add it, or give one for all", place_of(next(iter(values), "")))


def _of_plant(system: System, name: str) -> Iterator[Problem]:
    scenario, unit = system.scenario, system.scenario.generators[name]
    assert unit.investment
    is_level = cost_with_carbon(scenario, unit).is_proportional and emission_curve(scenario, unit).is_proportional
    is_level &= not (unit.fuel and not unit.fuel.use.is_proportional)
    for applies, fault in (
        (unit.offers, "has offers, which are prices and not costs; give it a marginal_cost for this part"),
        (
            unit.capacity is not None and unit.capacity <= 0,
            "has no capacity; give it one above zero, or leave that out",
        ),
        (unit.capacity is None and not is_level, "has a cost that depends on its size; give it a capacity"),
        ((unit.investment.years or 0) > _MOST_YEARS, f"has a life of over {_MOST_YEARS} years; shorten it"),
        (
            any(period.scenario.generators[name] != unit for period in system.periods),
            "has data that differ by period, and an appraisal is of an average year; give it one value of each for this part",
        ),
    ):
        if applies:
            yield Problem(f"{name} {fault}", place_of(name))
