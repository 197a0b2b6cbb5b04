"""Ramps and minimum times as they are written in the statement of the problem."""

from collections.abc import Iterator, Sequence

from workings.maths.expr import Expr, Relation, lift, symbol, total
from workings.optimum.constraints.commitment import within
from workings.studies.market.steps.statement import bounded, unknown_output
from workings.system.ramping import RampLimits, output_before, periods_owed, ramp_limits
from workings.system.system import Period, System


def stated_ramps(system: System, periods: Sequence[Period]) -> Iterator[Relation]:
    for period in periods:
        earlier = system.before(period)
        for name in period.scenario.generators:
            now = unknown_output(name, period)
            before = unknown_output(name, earlier) if earlier else lift(output_before(system, name, period))
            if name in system.committed:
                yield from _ramps_by_state(system, name, period, now, before)
            elif (limits := ramp_limits(system, name, period)) != RampLimits():
                yield bounded(now - before, None if limits.fall is None else -limits.fall, limits.rise)


def _ramps_by_state(system: System, name: str, period: Period, now: Expr, before: Expr) -> Iterator[Relation]:
    """The usual limit holds while the unit runs, and another at a start or a stop. Its capacity stands for no limit."""
    earlier = system.before(period)
    was_on = symbol("On", name, earlier.tag) if earlier else lift(int(system.committed[name].initially == "on"))
    for way, change, running, switch, higher in (
        (1, now - before, was_on, "Start", period),
        (-1, before - now, symbol("On", name, period.tag), "Stop", earlier or period),
    ):
        limits = [ramp_limits(system, name, period, state).towards(way) for state in (0, way)]
        if limits != [None, None]:
            capacity = higher.scenario.generators[name].limit or 0
            usual, special = (capacity if limit is None else limit for limit in limits)
            yield Relation(change, "≤", usual * running + special * symbol(switch, name, period.tag))


def stated_minimum_times(system: System, name: str, period: Period) -> Iterator[Relation]:
    rules, on = system.committed[name], symbol("On", name, period.tag)
    if period in periods_owed(system, name):
        yield Relation(on, "=", lift(int(rules.initially == "on")))
        return
    for switch, hours, state in (("Start", rules.min_up, on), ("Stop", rules.min_down, 1 - on)):
        if len(recent := within(system, period, hours)) > 1:
            yield Relation(total(symbol(switch, name, each.tag) for each in reversed(recent)), "≤", state)
