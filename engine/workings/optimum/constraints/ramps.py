"""Ramp limits: a unit's output changes by at most so many MW an hour from one period to the next, or from its initial output."""

from collections.abc import Collection, Iterator
from fractions import Fraction

from workings.maths.expr import Value
from workings.maths.rounding import brief
from workings.optimum.constraints.base import Constraint
from workings.optimum.keys import output_keys
from workings.optimum.programme import ONE, Key, Kind, Multiplier, Programme
from workings.system.ramping import is_ramp_limited, output_before, ramp_limits
from workings.system.system import Period, System

RAMP = Kind("ramp", "ρ", Multiplier.SHADOW_PRICE)


class Ramps(Constraint):
    name = "ramp limits"
    links_dispatch = True

    def is_used(self, system: System) -> bool:
        ramped = (
            name
            for name in system.scenario.generators
            if any(p.scenario.generators[name].ramp is not None for p in system.periods)
        )
        return any(is_ramp_limited(system, name, period) for name in ramped for period in system.periods)

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        for name in period.scenario.generators:
            (rise, fall), before = ramp_limits(system, name, period), output_before(system, name, period)
            if (rise, fall) != (None, None):
                low, high = None if fall is None else before - fall, None if rise is None else before + rise
                key = Key(RAMP, name, period.name)
                programme.add_limit(key, rise_terms(system, name, period), low, high, period.hours)

    def impossibilities(self, system: System) -> Iterator[str]:
        first, unit = system.periods[0], system.units.power_unit
        for name, generator in first.scenario.generators.items():
            if (before := generator.initial_output) is None or name in system.committed:
                continue
            rise, fall = ramp_limits(system, name, first)
            start = f"{name} cannot ramp from its initial_output of {brief(before)} {unit}"
            if rise is not None and before + rise < generator.min:
                yield f"{start} up to its min of {brief(generator.min)} {unit} in time; raise initial_output, or give it a commitment"
            if fall is not None and generator.limit is not None and before - fall > generator.limit:
                yield f"{start} down to its capacity of {brief(generator.limit)} {unit} in time; lower initial_output"

    def lifted(self, system: System) -> System:
        return without_ramps(system, system.scenario.generators)

    def obstacle(self, key: Key, margin: Value, period: Period) -> str:
        return f"the ramp limit of {key.name}" if key.kind == RAMP else ""


def rise_terms(system: System, name: str, period: Period) -> dict[Key, Fraction]:
    """A unit's output less that of the period before, if there is one."""
    earlier = system.before(period)
    before = output_keys(name, earlier) if earlier else []
    return dict.fromkeys(output_keys(name, period), ONE) | dict.fromkeys(before, -ONE)


def without_ramps(system: System, names: Collection[str]) -> System:
    return system.changed(lambda period: period.with_generators(names, ramp=None))
