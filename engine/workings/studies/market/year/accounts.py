"""The usual results of a market with plain accounts, each as an array by period.

`studies.market.results` defines them, with a symbol and a formula for each period, which is too slow for a year.
A test holds the two to the same values.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from workings.case.schema.elements import Generator
from workings.case.schema.fields import Curve
from workings.maths.expr import Name, Symbol
from workings.maths.units import ADDITIVE_KINDS, EMISSION_RATE, Unit
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import SPILL, WATER
from workings.optimum.constraints.storage import STORED
from workings.optimum.convex import Vector
from workings.optimum.keys import FLOW
from workings.studies.market.year.paths import Paths
from workings.system.blocks import Role
from workings.system.curves import cost_with_carbon, emission_curve


class Track(NamedTuple):
    """One result in every period."""

    stem: str
    name: str
    letter: str
    unit: Unit
    values: Vector

    def symbol(self, value: float, unit: Unit, tag: str = "") -> Symbol:
        return Symbol(Name(self.letter, tuple(filter(None, (self.name, tag)))), value, unit)


class _Costs(NamedTuple):
    """Per hour, and by plant but for the last."""

    running: Mapping[str, Vector]
    fixed: Mapping[str, Vector]
    capacity: Mapping[str, Vector]
    of_supply: Vector  # all that welfare counts


class ArrayAccounts:
    def __init__(self, paths: Paths) -> None:
        self.tracks: list[Track] = []
        self._paths, self._scenario, self._units = paths, paths.scenario, paths.system.units
        self._nil = np.zeros(len(paths.hours))
        self._quantities()
        self._money(self._costs())

    def _enter(self, stem: str, letter: str, unit: Unit, by_name: Mapping[str, Vector], adds: bool = True) -> Vector:
        """Returns the sum over the names, which is entered too if it means anything."""
        whole = sum(by_name.values(), self._nil)
        self.tracks += (Track(stem, name, letter, unit, values) for name, values in by_name.items())
        if adds and by_name and "" not in by_name and unit.kind in ADDITIVE_KINDS:
            self.tracks.append(Track(stem, "", letter, unit, whole))
        return whole

    def _quantities(self) -> None:
        paths, scenario, units = self._paths, self._scenario, self._units
        dams = paths.system.reservoirs
        self._enter("output", "P", units.power, paths.outputs)
        self._enter("demand", "D", units.power, paths.demands)
        if scenario.spot:
            for role in (Role.BOUGHT, Role.SOLD):
                self._enter(f"spot_{role}", f"Q_{role}", units.power, {"": paths.traded(role)})
        self._enter("flow", "F", units.power, {name: paths.variable(FLOW, name) for name in scenario.lines}, False)
        self._enter(
            "level", LEVEL.letter, units.energy, {n: paths.variable(LEVEL, n) for n in [*dams, *scenario.storage]}
        )
        self._enter("spill", SPILL.letter, units.power, {name: paths.variable(SPILL, name) for name in dams})
        self._enter("water_value", WATER.letter, units.price, {name: paths.multiplier(WATER, name) for name in dams})
        values = {name: paths.multiplier(STORED, name) for name in scenario.storage}
        self._enter("stored_value", STORED.letter, units.price, values)
        self._enter("unserved", "U", units.power, {name: self._unserved(name) for name in scenario.loads})

    def _unserved(self, name: str) -> Vector:
        wanted = self._paths.datum("loads", name, lambda load: None if load.lost_load_value is None else load.limit)
        return np.asarray(np.nan_to_num(wanted - self._paths.demands[name]))

    def _at_output(self, name: str, curve_of: Callable[[Generator], Curve]) -> Vector:
        def coefficients(unit: Generator) -> tuple[Fraction, ...]:
            curve = curve_of(unit)
            return curve[0], curve[1], curve[2]

        (constant, linear, square), output = (
            self._paths.datum("generators", name, coefficients),
            self._paths.outputs[name],
        )
        return np.asarray(constant + output * (linear + square * output))

    def _costs(self) -> _Costs:
        paths, scenario, rate = self._paths, self._scenario, self._units.money_rate
        fuels = {name: unit.fuel.measure for name, unit in scenario.generators.items() if unit.fuel}
        for measure in dict.fromkeys(fuels.values()):
            burnt = {n: self._at_output(n, _fuel_curve) for n, own in fuels.items() if own == measure}
            self._enter("fuel_use", "H", Unit("mass", f"{measure}/h"), burnt, len(burnt) == len(fuels))
        emitted = {name: self._at_output(name, partial(emission_curve, scenario)) for name in scenario.generators}
        emissions = self._enter("emissions", "E", EMISSION_RATE, emitted)
        if scenario.carbon_price and emitted:
            self._enter("carbon_revenue", "T_carbon", rate, {"": float(scenario.carbon_price) * emissions})
        running = {name: paths.running_cost(Role.GENERATOR, name) for name in scenario.generators}
        fixed = {n: paths.datum("generators", n, lambda unit: cost_with_carbon(scenario, unit)[0]) for n in running}
        operating = self._enter("cost", "C", rate, {name: running[name] + fixed[name] for name in running})
        if scenario.spot:
            traded = paths.running_cost(Role.BOUGHT) + paths.running_cost(Role.SOLD)
            operating = operating + self._enter("spot_cost", "C_spot", rate, {"": traded})
        standing = self._capacity_costs()
        of_capacity = self._enter("capacity_cost", "K", rate, standing)
        if paths.system.candidates or of_capacity.any():
            self._enter("system_cost", "C_system", rate, {"": operating + of_capacity})
        return _Costs(running, fixed, standing, operating + of_capacity if paths.system.candidates else operating)

    def _capacity_costs(self) -> dict[str, Vector]:
        paths, costs = self._paths, {}
        for section in ("generators", "storage"):
            for name, plant in getattr(self._scenario, section).items():
                if section == "generators" or plant.build or plant.hourly_capacity_cost:
                    costs[name] = paths.datum(section, name, attrgetter("hourly_capacity_cost")) * paths.capacity(name)
        return {name: np.nan_to_num(cost) for name, cost in costs.items()}

    def _money(self, costs: _Costs) -> None:
        paths, scenario, rate = self._paths, self._scenario, self._units.money_rate
        shared = {"": next(iter(paths.prices.values()))} if paths.has_one_price else {}
        self._enter("price", "π", self._units.price, shared | {bus: paths.prices[bus] for bus in scenario.buses})
        earned = {name: paths.price_at(scenario.plant(name)) * output for name, output in paths.outputs.items()}
        self._enter("revenue", "R", rate, {name: earned[name] for name in scenario.generators})
        surplus = {name: earned[name] - cost for name, cost in costs.running.items()}
        profit = {n: surplus.get(n, earned[n]) - costs.fixed.get(n, 0) - costs.capacity.get(n, 0) for n in earned}
        self._enter("profit", "Ω", rate, profit)
        self._enter("producer_surplus", "PS", rate, surplus)
        owners: dict[str, Vector] = {}
        for name, unit in scenario.generators.items():
            owners[unit.owner or name] = owners.get(unit.owner or name, self._nil) + profit[name]
        if any(unit.owner for unit in scenario.generators.values()):
            self._enter("owner_profit", "Ω_owner", rate, owners)
        self._of_loads(costs.of_supply)
        self._of_lines()

    def _of_loads(self, cost_of_supply: Vector) -> None:
        paths, loads, rate = self._paths, self._scenario.loads, self._units.money_rate
        paid = {name: paths.price_at(load) * paths.demands[name] for name, load in loads.items()}
        self._enter("payment", "Pay", rate, paid)
        values = {n: -paths.running_cost(Role.LOAD, n) for n in loads if n not in paths.system.fixed_loads}
        value = self._enter("consumer_value", "V", rate, values)
        self._enter("consumer_surplus", "CS", rate, {name: values[name] - paid[name] for name in values})
        if loads and not paths.system.fixed_loads:
            self._enter("welfare", "W", rate, {"": value - cost_of_supply})

    def _of_lines(self) -> None:
        paths, rate = self._paths, self._units.money_rate
        rents = {
            line.name: (paths.prices[line.end] - paths.prices[line.start]) * paths.variable(FLOW, line.name)
            for line in paths.system.periods[0].network.branches
        }
        self._enter("congestion_surplus", "Surplus", rate, {"": self._enter("rent", "Rent", rate, rents)})


def _fuel_curve(unit: Generator) -> Curve:
    assert unit.fuel
    return unit.fuel.use
