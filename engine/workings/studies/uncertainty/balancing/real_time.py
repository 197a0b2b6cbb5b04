"""A balanced scenario, read as offers that are taken or left."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from workings.maths.expr import Value
from workings.optimum.keys import FLOW, output_keys
from workings.optimum.programme import ZERO, Key, Programme
from workings.studies.uncertainty.balancing.programmes import DOWN, OUTPUT, SHED, UP
from workings.studies.uncertainty.balancing.stages import Freedom, Stages, is_below, is_near
from workings.system.network import Branch
from workings.system.system import Period


class Action(StrEnum):
    """A way to balance. Each value is the symbol for how much of it is used."""

    UP = auto()
    DOWN = auto()
    SPILL = auto()
    SHED = auto()

    @property
    def sign(self) -> int:
        """1 if it meets a shortage, and -1 if it takes up a surplus."""
        return 1 if self in (Action.UP, Action.SHED) else -1


class Offer(NamedTuple):
    action: Action
    name: str
    bus: str
    price: Fraction
    room: Value | None  # None is without limit
    used: Value
    most: Fraction | None = None  # its up_max or down_max

    @property
    def is_used(self) -> bool:
        return is_below(ZERO, self.used)

    @property
    def is_full(self) -> bool:
        return is_near(self.used, self.room)

    @property
    def is_marginal(self) -> bool:
        return self.is_used and not self.is_full


@dataclass(frozen=True)
class RealTime:
    stages: Stages
    name: str  # of the scenario
    programme: Programme
    values: Mapping[Key, Value]  # with the schedule's
    prices: Mapping[str, Value]  # by bus
    margins: Mapping[Key, Value]  # of the variables that are on a limit

    @property
    def period(self) -> Period:
        return self.stages.realised[self.name]

    def scheduled(self, name: str) -> Value:
        return sum((self.values[key] for key in output_keys(name, self.stages.forecast)), ZERO)

    def output(self, name: str) -> Value:
        if self.freedom(name) is Freedom.AT_OWN_COST:
            return self.values[Key(OUTPUT, name, self.name)]
        up, down = (self.values.get(Key(kind, name, self.name), ZERO) for kind in (UP, DOWN))
        return self.scheduled(name) + up - down

    def freedom(self, name: str) -> Freedom:
        return self.stages.freedom(name, self.period)

    def flow(self, line: Branch) -> Value:
        return self.values[Key(FLOW, line.name, self.name)]

    def unbalanced(self, name: str) -> Value:
        """What a generator would give before any offer is taken."""
        limit = self.period.scenario.generators[name].limit
        if limit is None or self.freedom(name) is not Freedom.AT_OWN_COST:
            return self.scheduled(name)
        return limit if name in self.stages.spilling else min(limit, self.scheduled(name))

    @cached_property
    def cost(self) -> Value:
        """What balancing adds to the cost of the schedule, from the programme's own costs."""
        data = self.period.scenario
        keys = (
            Key(kind, name, self.name) for name in (*data.generators, *data.loads) for kind in (UP, DOWN, OUTPUT, SHED)
        )
        moved = (
            self.programme.variables[key].cost
            * (self.values[key] - (self.scheduled(key.name) if key.kind == OUTPUT else 0))
            for key in keys
            if key in self.values
        )
        return sum(moved, ZERO)

    @cached_property
    def offers(self) -> list[Offer]:
        """Those that raise supply, cheapest first, and then those that lower it, dearest first."""
        offers = [offer for name in self.period.scenario.generators for offer in self._offers_of(name)]
        for name, load in self.period.scenario.loads.items():
            if load.lost_load_value is not None:
                shed, demand = self.values[Key(SHED, name, self.name)], self.stages.demand(name, self.period)
                offers.append(Offer(Action.SHED, name, self.stages.bus(name), load.lost_load_value, demand, shed))
        return sorted(offers, key=lambda offer: (-offer.action.sign, offer.action.sign * offer.price))

    def _offers_of(self, name: str) -> Iterator[Offer]:
        unit, bus, start = self.period.scenario.generators[name], self.stages.bus(name), self.unbalanced(name)
        above, below = None if unit.limit is None else unit.limit - start, start - unit.min
        rise, fall = max(ZERO, self.output(name) - start), max(ZERO, start - self.output(name))
        if name in self.stages.spilling:
            yield Offer(Action.SPILL, name, bus, self.stages.own_cost(name), below, fall)
        elif self.freedom(name) is Freedom.AT_OWN_COST:
            yield Offer(Action.UP, name, bus, self.stages.own_cost(name), above, rise)
            yield Offer(Action.DOWN, name, bus, self.stages.own_cost(name), below, fall)
        elif terms := unit.regulation:
            if terms.up_price is not None:
                yield Offer(Action.UP, name, bus, terms.up_price, _lesser(above, terms.up_max), rise, terms.up_max)
            if terms.down_price is not None:
                room = _lesser(below, terms.down_max)
                yield Offer(Action.DOWN, name, bus, terms.down_price, room, fall, terms.down_max)

    @cached_property
    def full_lines(self) -> list[Branch]:
        lines = self.period.network.branches
        return [line for line in lines if any(is_near(self.flow(line), bound) for bound in line.bounds)]

    @cached_property
    def has_one_price(self) -> bool:
        first, *rest = self.prices.values()
        return all(is_near(price, first) for price in rest)

    @cached_property
    def zones(self) -> list[list[str]] | None:
        """The groups of buses that share a price, if only full lines join them. None if congestion in a loop mixes prices."""
        network = self.period.network
        apart = [line for line in network.branches if not is_near(self.prices[line.start], self.prices[line.end])]
        if any(line not in self.full_lines for line in apart):
            return None
        groups = nx.connected_components(network.without(apart).graph)
        return [[bus for bus in network.buses if bus in group] for group in groups]

    def price_span(self, buses: list[str]) -> tuple[Fraction | None, Fraction | None]:
        """The lowest and highest prices at which the offers in a zone would be taken just as they are."""
        offers = [offer for offer in self.offers if offer.bus in buses]
        taken = [(offer.price, offer.action.sign) for offer in offers if offer.is_used]
        taken += [(offer.price, -offer.action.sign) for offer in offers if not offer.is_full]
        return (
            max((price for price, side in taken if side > 0), default=None),
            min((price for price, side in taken if side < 0), default=None),
        )

    def is_open(self, bus: str) -> bool:
        """Whether its zone's own offers leave the price at a bus undecided."""
        zone = next((zone for zone in self.zones or () if bus in zone), None)
        return zone is not None and not is_near(*self.price_span(zone))


def without_limits(stages: Stages, name: str) -> Stages:
    """The stages with this scenario's lines unlimited."""
    period = stages.realised[name]
    lines = tuple(replace(line, capacity=None) for line in period.network.branches)
    freed = replace(period, network=replace(period.network, branches=lines))
    return replace(stages, realised={**stages.realised, name: freed})


def _lesser(room: Value | None, most: Fraction | None) -> Value | None:
    return min((each for each in (room, most) if each is not None), default=None)
