"""Capacity as a choice. Each period's limit on a plant has a multiplier, the scarcity rent, and the rents pay for it."""

from collections.abc import Iterator
from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.constraints.base import Constraint
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reserve import RESERVE
from workings.optimum.keys import output_keys
from workings.optimum.programme import ONE, ZERO, Key, Kind, Multiplier, Programme, Variable
from workings.system.system import Period, System

CAPACITY = Kind("capacity", "X")
IN_USE = Kind("capacity limit", "σ", Multiplier.SHADOW_PRICE)
ROOM = Kind("energy limit", "ω", Multiplier.SHADOW_PRICE, is_total=True)


def capacity_key(name: str) -> Key:
    return Key(CAPACITY, name)


def _cost_over_time(system: System, name: str) -> Fraction:
    """Of a unit of capacity. Only the part that is stated per hour can vary."""
    plant = system.scenario.plant(name)
    stated = sum((period.hours * period.scenario.plant(name).capacity_cost for period in system.periods), ZERO)
    return stated + system.hours * (plant.hourly_capacity_cost - plant.capacity_cost)


def _limits(period: Period, name: str) -> Iterator[tuple[Kind, list[Key], Fraction]]:
    """Each sum that a plant's capacity limits in this period, with how much of it a unit of capacity allows."""
    if store := period.scenario.storage.get(name):
        assert store.build
        # A store never runs both ways at once, so one row limits both.
        yield IN_USE, output_keys(name, period), ONE
        yield ROOM, [Key(LEVEL, name, period.name)], store.build.hours
        return
    share = period.scenario.generators[name].availability
    reserve = [Key(RESERVE, name, period.name)] if name in period.reserve_offers else []
    if share or reserve:  # otherwise its block is pinned at zero
        yield IN_USE, [*output_keys(name, period), *reserve], share


class Building(Constraint):
    name = "capacity to build"
    links_dispatch = True
    needs_marginal_prices = True

    def is_used(self, system: System) -> bool:
        return bool(system.candidates)

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        for name in system.candidates:
            for kind, used, allowed in _limits(period, name):
                terms = dict.fromkeys(used, ONE) | {capacity_key(name): -allowed}
                hours = ONE if kind.is_total else period.hours
                programme.add_limit(Key(kind, name, period.name), terms, None, ZERO, hours)

    def add_horizon(self, programme: Programme, system: System) -> None:
        for name, build in system.candidates.items():
            programme.variables[capacity_key(name)] = Variable(ZERO, build.max, _cost_over_time(system, name))

    def obstacle(self, key: Key, margin: Value, period: Period) -> str:
        return f"the most that can be built of {key.name}" if key.kind == CAPACITY and margin < 0 else ""
