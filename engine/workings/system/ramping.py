"""How far a unit's output may move into a period, and what its state before the first period still commits it to."""

from fractions import Fraction
from typing import NamedTuple

from workings.system.system import Period, System


class RampLimits(NamedTuple):
    """The most that an output may rise and fall into a period. None is without limit."""

    rise: Fraction | None = None
    fall: Fraction | None = None

    def towards(self, way: int) -> Fraction | None:
        return self.rise if way > 0 else self.fall


def ramp_limits(system: System, name: str, period: Period, switch: int | None = None) -> RampLimits:
    """`switch` is 1 for a start, -1 for a stop and 0 for neither; by default, what the system's own states imply.

    Without a `start` or `stop` of its own, a unit can always start to, or stop from, its minimum.
    """
    unit, earlier = period.scenario.generators[name], system.before(period)
    ramp, switch = unit.ramps, system.switch(name, period) if switch is None else switch
    if ramp is None:
        return RampLimits()
    if earlier is None and unit.initial_output is None:
        return RampLimits(rise=ramp.start if switch > 0 and _is_off_at_first(system, name) else None)
    rise, fall = (None if rate is None else rate * period.hours for rate in (ramp.up, ramp.down))
    if switch > 0:
        rise = _at_a_switch(ramp.start, rise, unit.min)
    if switch < 0:
        fall = _at_a_switch(ramp.stop, fall, (earlier or period).scenario.generators[name].min)
    return RampLimits(rise, fall)


def _at_a_switch(given: Fraction | None, usual: Fraction | None, least: Fraction) -> Fraction | None:
    if given is not None:
        return given
    return None if usual is None else max(usual, least)


def _is_off_at_first(system: System, name: str) -> bool:
    return name in system.committed and system.committed[name].initially == "off"


def is_ramp_limited(system: System, name: str, period: Period) -> bool:
    """Whether any limit bears on the change into this period, in any state of the unit."""
    switches = (0, 1, -1) if name in system.committed else (0,)
    return any(ramp_limits(system, name, period, switch) != RampLimits() for switch in switches)


def output_before(system: System, name: str, period: Period) -> Fraction:
    """The part of the output before this period that is data: the initial output, or after the first period nothing."""
    return Fraction(0) if system.before(period) else period.scenario.generators[name].initial_output or Fraction(0)


def periods_owed(system: System, name: str) -> list[Period]:
    """Those that open before a unit has served the minimum time of its initial state."""
    left, owed = system.committed[name].hours_owed, []
    for period in system.periods:
        if left <= 0:
            break
        owed.append(period)
        left -= period.hours
    return owed
