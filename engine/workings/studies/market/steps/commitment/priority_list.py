"""The priority list: units in order of full-load average cost, of which each period takes as few as will do."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.maths.expr import Expr, Number, Symbol, symbol, total
from workings.optimum.constraints.commitment import within
from workings.optimum.programme import ZERO
from workings.studies.market.steps.commitment.states import Costed, initial_state, is_sheddable, try_state
from workings.studies.market.steps.schedules import Off
from workings.system.blocks import Role
from workings.system.ramping import periods_owed
from workings.system.system import Period, System


class Pick(NamedTuple):
    """What the list does in one period."""

    period: Period
    state: Costed | None  # None if no length of the list can serve it
    kept: Sequence[str]  # the units that a minimum time keeps from what the list would otherwise do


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


def follow_list(system: System) -> Iterator[Pick]:
    """Period by period, with no look ahead. It ends at a period that the list cannot serve."""
    before = [initial_state(system)]
    for period in system.periods:
        bound = _bound_units(system, period, before)
        state = _shortest(system, period, bound, before[-1])
        free = _shortest(system, period, set(), before[-1]) if bound else state
        kept = [name for name in system.committed if free and name in bound and name in free.off ^ before[-1]]
        yield Pick(period, state, kept)
        if state is None:
            return
        before.append(state.off)
