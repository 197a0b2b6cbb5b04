"""The cheapest mix of plant at any price of a permit, by screening the net load."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from workings.studies.market.methods.planning.net_load import kinks, net_load, variable_plant
from workings.studies.market.methods.planning.options import Option, is_level, load_of, options_of
from workings.studies.market.steps.building import unit_cost
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.curves import emission_curve
from workings.system.system import System


class Band(NamedTuple):
    """The load between two levels, for so many hours."""

    hours: Fraction
    top: Fraction
    foot: Fraction


class Use(NamedTuple):
    """What one plant does in a mix."""

    option: Option
    factor: Fraction  # of emissions
    size: Fraction
    bands: tuple[Band, ...] = ()  # that it serves

    @property
    def energy(self) -> Fraction:
        return sum((band.hours * (band.top - band.foot) for band in self.bands), ZERO)


class Mix(NamedTuple):
    uses: dict[str, Use]
    served_by: dict[Fraction, Option]  # each slice of net load, by the hours that it lasts

    @property
    def cost(self) -> Fraction:
        costs = (Fraction(u.option.standing.value) * u.size + u.option.running * u.energy for u in self.uses.values())
        return sum(costs, ZERO)

    @property
    def emissions(self) -> Fraction:
        return sum((use.factor * use.energy for use in self.uses.values()), ZERO)

    def cost_at(self, permit: Fraction) -> Fraction:
        return self.cost + permit * self.emissions


def cost_per_tonne(before: Mix, after: Mix) -> Fraction:
    return (after.cost - before.cost) / (before.emissions - after.emissions)


@dataclass(frozen=True)
class Screen:
    """Firm plants with level costs, and at most one clean plant whose availability varies."""

    system: System
    views: Sequence[View]
    firm: Sequence[Option]
    variable: Option | None

    @classmethod
    def of(cls, system: System, views: Sequence[View]) -> "Screen | None":
        firm, variable = options_of(system, views), None
        if not firm or not is_level(system, firm) or any(each.max is not None for each in system.candidates.values()):
            return None
        if name := variable_plant(system, views, firm):
            variable = Option(name, unit_cost(system, name), views[0].period.blocks_of(name)[0].intercept)
        elif system.scenario.generators.keys() - {option.name for option in firm}:
            return None
        screen = cls(system, views, firm, variable)
        curves = (
            {emission_curve(period.scenario, period.scenario.generators[name]) for period in system.periods}
            for name in system.scenario.generators
        )
        is_plain = all(len(each) == 1 and not each.pop()[0] for each in curves)
        return screen if is_plain and not (variable and screen.factor(variable)) else None

    def factor(self, option: Option) -> Fraction:
        scenario = self.system.periods[0].scenario
        return emission_curve(scenario, scenario.generators[option.name])[1] if option.name else ZERO

    def best(self, permit: Fraction) -> Mix:
        """Of equally cheap mixes, the cleanest."""
        sizes = kinks(self.system, self.views, self.variable.name) if self.variable else [ZERO]
        return min((self._mix(size, permit) for size in sizes), key=lambda mix: (mix.cost_at(permit), mix.emissions))

    def between(self, first: Mix, last: Mix) -> list[Mix]:
        """Those that are the cheapest in turn as the price of a permit rises, after the first and up to the last."""
        if first.emissions == last.emissions:
            return []
        permit = cost_per_tonne(first, last)
        middle = self.best(permit)
        if middle.cost_at(permit) == first.cost_at(permit):
            return [last]
        return [*self.between(first, middle), *self.between(middle, last)]

    def _mix(self, size: Fraction, permit: Fraction) -> Mix:
        loads = [(period.hours, max(ZERO, load_of(period))) for period in self.system.periods]
        uses, nets, served_by = {each.name: Use(each, self.factor(each), ZERO) for each in self.firm}, loads, {}
        if plant := self.variable:
            nets = [(v.period.hours, max(ZERO, net_load(self.system, v, plant.name, size))) for v in self.views]
            bands = (Band(hours, load, net) for (hours, load), (_, net) in zip(loads, nets, strict=True) if load != net)
            uses[plant.name] = Use(plant, ZERO, size, tuple(bands))
        for top, foot in pairwise(sorted({ZERO, *(net for _, net in nets)}, reverse=True)):
            lasts = sum((hours for hours, net in nets if net >= top), ZERO)
            best = served_by[lasts] = self._cheapest(lasts, permit)
            use = uses[best.name]
            uses[best.name] = use._replace(size=use.size + top - foot, bands=(*use.bands, Band(lasts, top, foot)))
        return Mix(uses, served_by)

    def _cheapest(self, hours: Fraction, permit: Fraction) -> Option:
        return min(
            self.firm, key=lambda each: (each.cost(hours) + permit * hours * self.factor(each), self.factor(each))
        )
