"""How much the units can give, and must give, in each period, going on from their state before the first."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from workings.maths.rounding import brief
from workings.optimum.constraints.base import in_period
from workings.optimum.programme import ZERO
from workings.system.ramping import periods_owed, ramp_limits
from workings.system.system import Period, System


class Reach(NamedTuple):
    """A bound on a unit's output, with what holds it there if that is not one of its usual limits."""

    amount: Fraction
    cause: str = ""


def _most(system: System, name: str) -> Iterator[Reach]:
    """Of a unit with a capacity."""
    rules, before = system.committed.get(name), system.scenario.generators[name].initial_output
    is_off = rules is not None and rules.initially == "off"
    resting = periods_owed(system, name) if is_off else []
    for period in system.periods:
        capacity = period.scenario.generators[name].limit or ZERO
        if period in resting:
            yield Reach(ZERO, f"{name} must still rest")
            continue
        ends = []
        if not is_off:
            rise = ramp_limits(system, name, period, 0).rise
            ends.append(capacity if rise is None or before is None else before + rise)
        if is_off or (rules and system.before(period)):
            start = ramp_limits(system, name, period, 1).rise
            ends.append(capacity if start is None else start)
        before, is_off = min(max(ends), capacity), False
        words = f"{name} can ramp up only to {brief(before)} {system.units.power_unit}"
        yield Reach(before, words if before < capacity else "")


def _least(system: System, name: str) -> Iterator[Reach]:
    rules, before = system.committed.get(name), system.scenario.generators[name].initial_output
    is_on = rules is None or rules.initially == "on"
    owed = periods_owed(system, name) if rules else []
    for period in system.periods:
        unit, stop = period.scenario.generators[name], ramp_limits(system, name, period, -1).fall
        is_too_high_to_stop = before is not None and stop is not None and before > stop
        is_on = is_on and (rules is None or period in owed or is_too_high_to_stop)
        if not is_on:
            yield Reach(min(unit.min, ZERO))
            continue
        fall = ramp_limits(system, name, period, 0).fall
        before = unit.min if fall is None or before is None else max(unit.min, before - fall)
        if before > unit.min:
            yield Reach(before, f"{name} can ramp down only to {brief(before)} {system.units.power_unit}")
        else:
            yield Reach(before, f"{name} cannot yet stop" if rules else "")


def _load_range(period: Period) -> tuple[Fraction | None, Fraction | None]:
    """The least and the most that the generators may be asked for. None is without limit."""
    fixed = period.fixed_demand
    others = [block for block in period.blocks if block.name not in period.scenario.generators]

    def extreme(sign: int) -> Fraction | None:
        ends = [(block.sign, block.high if block.sign == sign else block.low) for block in others]
        return None if any(end is None for _, end in ends) else fixed - sum(way * (end or ZERO) for way, end in ends)

    return extreme(1), extreme(-1)


def out_of_reach(system: System) -> Iterator[str]:
    """Each period whose load lies beyond what ramps and minimum times let the units give, in words."""
    names, unit = list(system.scenario.generators), system.units.power_unit
    has_limits = all(each.limit is not None for p in system.periods for each in p.scenario.generators.values())
    mosts, leasts = ([list(bound(system, name)) for name in names] for bound in (_most, _least))
    for n, period in enumerate(system.periods):
        least_load, most_load = _load_range(period)
        for reaches, load, sign, words, fix in (
            ([own[n] for own in mosts], least_load if has_limits else None, 1, "can give at most", "give the load a lost_load_value so that it can be shed"),
            ([own[n] for own in leasts], most_load, -1, "must give at least", "let the rest be sold with spot.sell_at"),
        ):  # fmt: skip
            total, causes = sum((each.amount for each in reaches), ZERO), [each.cause for each in reaches if each.cause]
            if load is not None and causes and sign * (load - total) > 0:
                yield (
                    f"{in_period(period)}the units {words} {brief(total)} {unit} against a load of {brief(load)} {unit}, "
                    f"because {' and '.join(causes)}; loosen a ramp or a minimum time, or {fix}"
                )
