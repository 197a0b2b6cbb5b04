"""The data of the two stages: the forecast, each scenario, and how each party can move between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property

from workings.case.schema.scenario import Scenario
from workings.maths.expr import Value, magnitude
from workings.studies.uncertainty.chances import Chances
from workings.system.blocks import Role
from workings.system.system import Period, System

_CLOSE = 1e-7


def is_near(one: Value | None, other: Value | None) -> bool:
    """Equal, or in floating point nearly so. None, for no limit, is near to nothing."""
    if one is None or other is None:
        return False
    if isinstance(one, float) or isinstance(other, float):
        return magnitude(one - other) <= _CLOSE * (1 + magnitude(other))
    return one == other


def is_below(one: Value, other: Value) -> bool:
    return one < other and not is_near(one, other)


def responsive_loads(data: Scenario) -> list[str]:
    """Those that respond to the day-ahead price, and then keep to what they bought."""
    return [name for name, load in data.loads.items() if not load.is_fixed and load.lost_load_value is None]


class Freedom(Enum):
    """How a generator can leave its schedule in one scenario."""

    NONE = auto()
    AS_OFFERED = auto()  # within its `regulation`
    AT_OWN_COST = auto()  # anywhere up to what it has


@dataclass(frozen=True)
class Stages:
    system: System  # of the day-ahead market
    realised: Mapping[str, Period]  # by scenario
    chances: Chances

    @property
    def forecast(self) -> Period:
        return self.system.periods[0]

    @cached_property
    def possible(self) -> list[str]:
        """The scenarios whose probability is not zero."""
        return [name for name in self.realised if self.chances[name].value]

    def _differs(self, name: str, period: Period) -> bool:
        return period.scenario.generators[name].limit != self.system.scenario.generators[name].limit

    @cached_property
    def uncertain(self) -> list[str]:
        """The generators whose capacity differs by scenario."""
        names = self.system.scenario.generators
        return [name for name in names if any(self._differs(name, period) for period in self.realised.values())]

    @cached_property
    def spilling(self) -> list[str]:
        """Those of them that are like wind: so cheap that they give all they have unless it is spilled."""
        blocks = (b for b in self.forecast.blocks if b.role is Role.GENERATOR and b.name not in self.uncertain)
        cheapest = max(Fraction(0), min((block.intercept for block in blocks), default=Fraction(0)))
        units = self.system.scenario.generators
        return [name for name in self.uncertain if not units[name].regulation and self.own_cost(name) <= cheapest]

    @cached_property
    def responsive(self) -> list[str]:
        return responsive_loads(self.system.scenario)

    def freedom(self, name: str, period: Period) -> Freedom:
        if self.system.scenario.generators[name].regulation:
            return Freedom.AT_OWN_COST if self._differs(name, period) else Freedom.AS_OFFERED
        return Freedom.AT_OWN_COST if name in self.uncertain else Freedom.NONE

    def own_cost(self, name: str) -> Fraction:
        """The constant marginal cost of an uncertain generator."""
        return self.forecast.blocks_of(name)[0].intercept

    def greatest_capacity(self, name: str) -> Fraction:
        periods = (self.forecast, *self.realised.values())
        return max(period.scenario.generators[name].limit or Fraction(0) for period in periods)

    def demand(self, name: str, period: Period) -> Fraction | None:
        """What a load wants. None if it responds to the price."""
        demand = period.scenario.loads[name].demand
        return None if demand is None or name in self.responsive else demand[0]

    def bus(self, name: str) -> str:
        data = self.system.scenario
        return data.bus_of(data.generators.get(name) or data.loads[name])
