"""The priority list: units in order of full-load average cost, of which each period takes as few as will do."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.maths.expr import Expr, Number, Symbol, figure, symbol, total
from workings.optimum.constraints.commitment import within
from workings.optimum.programme import ZERO
from workings.studies.market.steps.commitment.states import (
    Costed,
    is_sheddable,
    linking,
    switch_costs,
    try_schedule,
    try_state,
)
from workings.studies.market.steps.schedules import Off
from workings.system.blocks import Role
from workings.system.ramping import periods_owed
from workings.system.system import Period, System

LIST = "list"  # the mark of its figures
_MOST_TERMS = 12


class Pick(NamedTuple):
    """What the list does in one period."""

    period: Period
    state: Costed | None  # None if no length of the list can serve it
    kept: Sequence[str]  # the units that a minimum time keeps from what the list would otherwise do
    saved: Sequence[str]  # those that stay on because they could not start again in time


def can_rank(system: System) -> bool:
    """One list needs costs and sizes that never change, and a known load to cover."""
    first = system.periods[0]
    is_steady = all(
        (period.blocks_of(name), period.fixed_cost(name)) == (first.blocks_of(name), first.fixed_cost(name))
        for period in system.periods
        for name in system.committed
    )
    responds = any(b.role is Role.LOAD and not is_sheddable(p, b) for p in system.periods for b in p.blocks)
    has_sizes = all(_size(first, name) > 0 for name in system.committed)
    keeps_water = any(water.water_value for water in system.reservoirs.values())
    return system.suits_fractions and is_steady and has_sizes and not responds and not keeps_water


def _size(period: Period, name: str) -> Fraction:
    return sum((block.high or ZERO for block in period.blocks_of(name)), ZERO)


def average_cost(system: System, name: str) -> Symbol:
    """At full load."""
    period, units = system.periods[0], system.units
    terms: list[Expr] = [Number(period.fixed_cost(name), units.money_rate)]
    for block in period.blocks_of(name):
        full = Number(block.high or ZERO, units.power)
        terms += [Number(block.intercept, units.price) * full, Number(block.slope / 2) * full**2]
    return symbol("AC", name, unit=units.price).equal_to(total(terms) / Number(_size(period, name), units.power))


def ranking(system: System) -> list[str]:
    """Equals keep the order of the question."""
    return sorted(system.committed, key=lambda name: average_cost(system, name).value)


def need(system: System, period: Period) -> Symbol:
    """The load, with any reserve."""
    loads = [
        *(load.demand for load in period.fixed),
        *(b.high or ZERO for b in period.blocks if is_sheddable(period, b)),
    ]
    amounts = (Number(each, system.units.power) for each in (*loads, period.scenario.reserve_requirement or ZERO))
    return symbol("Need", period.tag, unit=system.units.power).equal_to(total(amounts))


def _covers(system: System, period: Period, off: Off) -> bool:
    highs = [b.high for b in period.blocks if b.role is Role.GENERATOR and b.name not in off]
    return None in highs or sum(filter(None, highs)) >= need(system, period).value


def _bound_units(system: System, period: Period, before: Sequence[Off]) -> set[str]:
    """Those that a minimum time keeps as they are. `before` has the initial state, and that of each earlier period."""
    bound = set()
    for name, rules in system.committed.items():
        hours = rules.min_down if name in before[-1] else rules.min_up
        recent = before[-len(within(system, period, hours)) :]
        if period in periods_owed(system, name) or len({name in off for off in recent}) > 1:
            bound.add(name)
    return bound


def _shortest(system: System, period: Period, bound: set[str], was_off: Off) -> Costed | None:
    """The shortest head of the list that covers the need and has a dispatch; failing that, the longest that has one."""
    order = ranking(system)
    heads = dict.fromkeys(frozenset(set(order[n:]) - bound | (bound & was_off)) for n in range(len(order) + 1))
    covering = [off for off in heads if _covers(system, period, off)]
    in_turn = [*covering, *(off for off in reversed(heads) if off not in covering)]
    return next(filter(None, (try_state(system, period, off) for off in in_turn)), None)


def _wanted_soon(system: System, period: Period, name: str, plain: Sequence[Costed | None]) -> bool:
    """Whether the list would call on a unit that stopped now before its minimum down time was up."""
    hours = system.committed[name].min_down
    later = zip(system.periods, plain, strict=True)
    return any(own and name not in own.off and period in within(system, each, hours)[1:] for each, own in later)


def follow_list(system: System) -> Iterator[Pick]:
    """Period by period, looking ahead only as far as a minimum down time. It ends at a period that it cannot serve."""
    before = [system.initially_off]
    plain = [_shortest(system, period, set(), frozenset()) for period in system.periods]
    for period, free in zip(system.periods, plain, strict=True):
        bound = _bound_units(system, period, before)
        state = _shortest(system, period, bound, before[-1]) if bound else free
        kept = [name for name in system.committed if free and name in bound and name in free.off ^ before[-1]]
        saved = []
        for name in ranking(system):
            is_stopping = state and name in state.off - before[-1] and _wanted_soon(system, period, name, plain)
            if state and is_stopping and (longer := try_state(system, period, state.off - {name})):
                state = longer
                saved.append(name)
        yield Pick(period, state, kept, saved)
        if state is None:
            return
        before.append(state.off)


def path_of(system: System, picks: Sequence[Pick]) -> list[Costed]:
    """The list's schedule with its dispatch. Empty if it cannot be run."""
    path = [pick.state for pick in picks if pick.state]
    if len(path) < len(system.periods):
        return []
    return try_schedule(system, tuple(state.off for state in path)) if linking(system) else path


def switching_costs(system: System, path: Sequence[Costed]) -> list[Symbol]:
    """By period."""
    money, befores = system.units.money, [system.initially_off, *(state.off for state in path)]
    costs = (switch_costs(state.period, before, state.off) for state, before in zip(path, befores, strict=False))
    return [
        symbol("S", state.period.tag, unit=money).equal_to(total(Number(cost, money) for cost in own))
        for state, own in zip(path, costs, strict=True)
    ]


def path_cost(system: System, path: Sequence[Costed], label: str) -> Symbol:
    parts = [total(state.over_period for state in path), total(map(figure, switching_costs(system, path)))]
    is_long = len(path) > _MOST_TERMS
    return symbol("C", label, unit=system.units.money).equal_to(total(map(figure, parts) if is_long else parts))


def excess_of(cost: Symbol, least: Symbol) -> Symbol:
    return symbol("Excess", unit=cost.unit).equal_to(cost - least)
