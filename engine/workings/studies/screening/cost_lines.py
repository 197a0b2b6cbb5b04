"""Each plant's cost against the share of the time that it runs, and the lower envelope of those lines."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.mentions import party
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.optimum.constraints import operating_constraints
from workings.optimum.constraints.build import Building
from workings.optimum.programme import ONE, ZERO
from workings.system.blocks import emission_factor
from workings.system.curves import emission_curve
from workings.system.system import System


class Plant(NamedTuple):
    """Shedding is a plant with no name and no capacity cost."""

    name: str
    standing: Fraction  # the capacity cost, per hour
    running: Fraction  # the marginal cost, with any carbon price
    emits: Fraction = ZERO  # tonnes for each unit of energy

    @property
    def is_shedding(self) -> bool:
        return not self.name

    @property
    def subscript(self) -> str:
        return self.name or "shed"

    @property
    def who(self) -> Text:
        return say("load shedding") if self.is_shedding else party(self.name)

    def cost(self, share: Fraction) -> Fraction:
        return self.standing + self.running * share


class Band(NamedTuple):
    """The shares of time for which a plant is the cheapest."""

    plant: Plant
    start: Fraction
    end: Fraction


def plants_of(system: System, lost_load_value: Fraction | None) -> list[Plant]:
    """The generators as cost lines, with shedding last if lost load has a value."""
    scenario, period = system.scenario, system.periods[0]
    if not scenario.generators:
        raise NoSolution(
            "screening needs plant to choose from; add generators, each with a marginal_cost and a capacity_cost"
        )
    obstacles = {
        **{
            constraint.name: True
            for constraint in operating_constraints(system)
            if not isinstance(constraint, Building)
        },
        "availability": any(unit.availability != 1 for unit in scenario.generators.values()),
        "a max on what is built": any(build.max is not None for build in system.candidates.values()),
        "periods": bool(scenario.periods),
        "a spot market": bool(scenario.spot),
    }
    for obstacle, applies in obstacles.items():
        if applies:
            raise NoSolution(f"screening curves cannot allow for {obstacle}; remove that for this part")
    plants = []
    for name, unit in scenario.generators.items():
        block, *more = period.blocks_of(name)
        if unit.output is not None:
            raise NoSolution(f"screening chooses how much each plant runs; remove the forced output of {name}")
        if unit.fuel and unit.fuel.input and not unit.fuel.input.is_proportional:
            raise NoSolution(
                f"screening needs one level marginal cost for {name}; give its fuel a heat_rate or an efficiency"
            )
        if not emission_curve(scenario, unit).is_proportional:
            raise NoSolution(f"screening needs one emission factor for {name}; give its emissions as a number")
        if more or block.slope or block.low or period.fixed_cost(name):
            raise NoSolution(
                f"screening needs one level marginal cost for {name}, with no min and no constant cost; give it a marginal_cost that is a number"
            )
        plants.append(
            Plant(name, unit.hourly_capacity_cost, block.intercept - scenario.tax, emission_factor(scenario, unit))
        )
    return plants + ([] if lost_load_value is None else [Plant("", ZERO, lost_load_value)])


def envelope(plants: Sequence[Plant]) -> list[Band]:
    """The lower envelope of the cost lines, from the peak to the base. Of plants with the same line, the first listed is taken."""
    bands, start, plant = [], ZERO, min(plants, key=lambda plant: (plant.standing, plant.running))
    while True:
        crossings = [
            ((other.standing - plant.standing) / (plant.running - other.running), other)
            for other in plants
            if other.running < plant.running
        ]
        end, successor = min(crossings, key=lambda pair: (pair[0], pair[1].running), default=(ONE, plant))
        bands.append(Band(plant, start, min(end, ONE)))
        if end >= 1:
            return bands
        start, plant = end, successor
