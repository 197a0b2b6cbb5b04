"""The System: for each period, a network with blocks of supply and demand on it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.case.scenario import Scenario
from workings.maths.units import Units
from workings.system.blocks import ZERO, Block, blocks_of, fixed_demand
from workings.system.network import Network

HAND_BUSES = 12
HAND_UNITS = 30


@dataclass(frozen=True)
class FixedLoad:
    name: str
    bus: str
    demand: Fraction


@dataclass(frozen=True)
class Period:
    name: str  # empty in a case without periods
    hours: Fraction
    scenario: Scenario
    network: Network
    blocks: tuple[Block, ...]
    fixed: tuple[FixedLoad, ...]

    @staticmethod
    def of(scenario: Scenario, name: str = "", hours: Fraction = Fraction(1)) -> "Period":
        demands = ((load, element, fixed_demand(element)) for load, element in scenario.loads.items())
        fixed = tuple(FixedLoad(load, scenario.bus_of(e), demand) for load, e, demand in demands if demand is not None)
        return Period(name, hours, scenario, Network.of(scenario), tuple(blocks_of(scenario)), fixed)

    @cached_property
    def _by_name(self) -> dict[str, list[Block]]:
        blocks: dict[str, list[Block]] = {}
        for block in self.blocks:
            blocks.setdefault(block.name, []).append(block)
        return blocks

    def blocks_of(self, element: str) -> list[Block]:
        return self._by_name.get(element, [])

    def blocks_at(self, buses: Collection[str]) -> list[Block]:
        return [block for block in self.blocks if block.bus in buses]

    def fixed_at(self, buses: Collection[str]) -> list[FixedLoad]:
        return [load for load in self.fixed if load.bus in buses]


@dataclass(frozen=True)
class System:
    periods: tuple[Period, ...]

    @staticmethod
    def of(scenario: Scenario) -> "System":
        hours = scenario.periods or {"": Fraction(1)}
        return System(
            tuple(Period.of(each, *named) for each, named in zip(scenario.by_period, hours.items(), strict=True))
        )

    @property
    def scenario(self) -> Scenario:
        """For what is the same in every period: names, rules and units."""
        return self.periods[0].scenario

    @cached_property
    def units(self) -> Units:
        return self.scenario.units

    @property
    def hours(self) -> Fraction:
        return sum((period.hours for period in self.periods), ZERO)

    def period(self, name: str) -> Period:
        return next(period for period in self.periods if period.name == name)

    @property
    def has_responsive_load(self) -> bool:
        return any(block.role == "load" for period in self.periods for block in period.blocks)

    @property
    def is_hand_sized(self) -> bool:
        network = self.periods[0].network
        return (
            len(network.buses) <= HAND_BUSES
            and len(network.branches) <= 2 * HAND_BUSES
            and max(len(self.scenario.generators), len(self.scenario.loads)) <= HAND_UNITS
            and all(line.reactance > 0 and not line.shift for line in network.branches)
        )

    def slack(self, buses: Sequence[str]) -> str:
        """The reference among these buses: the case's own choice, or else the one with the most load."""
        if self.scenario.slack in buses:
            return str(self.scenario.slack)
        load = dict.fromkeys(buses, ZERO)
        for period in self.periods:
            for fixed in period.fixed_at(load):
                load[fixed.bus] += fixed.demand
            for block in (block for block in period.blocks_at(load) if block.role == "load"):
                load[block.bus] += block.wanted(ZERO)[1] or 0
        return max(buses, key=load.__getitem__)

    def changed(self, change: Callable[[Period], Period]) -> "System":
        return System(tuple(map(change, self.periods)))

    def with_blocks(self, change: Callable[[Period, Block], Block]) -> "System":
        return self.changed(lambda period: replace(period, blocks=tuple(change(period, b) for b in period.blocks)))

    def with_rules(self, **fields: object) -> "System":
        """The same system with some of the scenario's own fields changed."""
        return self.changed(lambda p: Period.of(p.scenario.model_copy(update=fields), p.name, p.hours))

    def without_line_limits(self) -> "System":
        def lifted(period: Period) -> Period:
            lines = tuple(replace(line, capacity=None, forced=None) for line in period.network.branches)
            network = replace(period.network, branches=lines)
            # Without limits or losses the flows do not affect the dispatch, so a large case need not find them.
            if not self.is_hand_sized and not any(line.loss_factor for line in lines):
                network = network.tree
            return replace(period, network=network)

        return self.changed(lifted)
