"""A solved market's quantities and prices, each as an array by period."""

from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from workings.optimum.constraints.build import capacity_key
from workings.optimum.convex import Matrices, Vector, floats
from workings.optimum.keys import OF_ROLE, balance_key
from workings.optimum.market import Market
from workings.optimum.programme import Key, Kind
from workings.system.blocks import Role


class Paths:
    def __init__(self, market: Market) -> None:
        self.market, self.system = market, market.dispatch.system
        self.scenario, self.hours = self.system.scenario, np.array(self.system.lengths)
        self._data = Matrices.of(market.dispatch.optimum.programme)
        self._x = self._data.point(market.dispatch.optimum.values)

    @cached_property
    def _places(self) -> dict[tuple[str, str], tuple[list[int], list[int]]]:
        """By kind and name, the columns of the programme's variables and the positions of their periods."""
        position = {period.name: n for n, period in enumerate(self.system.periods)}
        places: dict[tuple[str, str], tuple[list[int], list[int]]] = {}
        for column, (kind, name, period, _) in enumerate(self._data.keys):
            if period:
                columns, periods = places.setdefault((kind.name, name), ([], []))
                columns.append(column)
                periods.append(position[period])
        return places

    def _summed(self, amounts: Vector, kind: Kind, name: str) -> Vector:
        """Over an element's steps."""
        columns, periods = self._places.get((kind.name, name), ([], []))
        return np.bincount(np.array(periods, dtype=int), amounts[columns], len(self.hours)).astype(float)

    def variable(self, kind: Kind, name: str = "") -> Vector:
        return self._summed(self._x, kind, name)

    def traded(self, role: Role, name: str = "") -> Vector:
        return self.variable(OF_ROLE[role], name)

    def running_cost(self, role: Role, name: str = "") -> Vector:
        """Per hour, the area under its marginal cost; for demand, minus the area under its marginal value."""
        linear, curvature = self._data.costs
        return self._summed(self._x * (linear + curvature * self._x / 2) / self._data.spans, OF_ROLE[role], name)

    def multiplier(self, kind: Kind, name: str) -> Vector:
        prices = self.market.dispatch.optimum.prices.of_rows
        return floats(prices[Key(kind, name, period.name)] for period in self.system.periods)

    def datum(self, section: str, name: str, read: Callable[[Any], Any]) -> Vector:
        """What `read` gives for an element in each period: a number, None for NaN, or a tuple, which gives a row each."""
        versions, positions = self.system.versions(section, name)
        return np.array([read(version) for version in versions], dtype=float)[positions].T

    def capacity(self, name: str) -> Vector:
        """Of a generator or a store, as it is given or built. NaN stands for no limit."""
        if name in self.system.candidates:
            return np.full(len(self.hours), float(self.market.dispatch.optimum.values[capacity_key(name)]))
        return self.datum("storage" if name in self.scenario.storage else "generators", name, attrgetter("rating"))

    @cached_property
    def outputs(self) -> dict[str, Vector]:
        """Of the generators, and then of the stores, whose output is negative while they charge."""
        made = {name: self.traded(Role.GENERATOR, name) for name in self.scenario.generators}
        return made | {n: self.traded(Role.DISCHARGE, n) - self.traded(Role.CHARGE, n) for n in self.scenario.storage}

    @cached_property
    def demands(self) -> dict[str, Vector]:
        """What each load is served."""
        demands = {name: self.traded(Role.LOAD, name) for name in self.scenario.loads}
        for position, period in enumerate(self.system.periods):
            for load in period.fixed:
                demands[load.name][position] = load.demand
        return demands

    @cached_property
    def load(self) -> Vector:
        return sum(self.demands.values(), np.zeros(len(self.hours)))

    @cached_property
    def prices(self) -> dict[str, Vector]:
        """By bus, posted or marginal."""
        marginal, posted, periods = self.market.dispatch.optimum.prices.of_rows, self.market.posted, self.system.periods
        return {
            bus: floats(posted[p.name].price if p.name in posted else marginal[balance_key(bus, p)] for p in periods)
            for bus in periods[0].network.buses
        }

    @cached_property
    def has_one_price(self) -> bool:
        first, *others = self.prices.values()
        return all(np.allclose(first, other, rtol=1e-9, atol=1e-9) for other in others)

    def price_at(self, element: Any) -> Vector:
        return self.prices[self.scenario.bus_of(element)]

    def total(self, path: Vector) -> float:
        """Of an hourly figure, over all the hours."""
        return float(self.hours @ path)

    def mean(self, path: Vector) -> float:
        return self.total(path) / float(self.hours.sum())
