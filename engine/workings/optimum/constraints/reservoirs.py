"""Reservoirs: a generator's output draws on a level that an inflow refills, and what will not fit is spilled."""

from collections.abc import Iterator
from fractions import Fraction

from workings.case.schema.reservoir import Reservoir
from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.maths.rounding import brief
from workings.optimum.constraints.base import Constraint, in_period
from workings.optimum.constraints.levels import LEVEL, level_row
from workings.optimum.keys import output_keys
from workings.optimum.programme import ZERO, Curve, Key, Kind, Multiplier, Product, Programme, Variable
from workings.system.system import Period, System

SPILL = Kind("spill", "Spill")
WATER = Kind("water", "w", Multiplier.STOCK_VALUE, is_total=True, has_range=True)


def _check_no_commitment(system: System) -> None:
    if system.committed:
        raise NoSolution(
            "a curved discharge cannot be priced soundly together with commitment; make it straight, or remove the commitment"
        )


def _needs(water: Reservoir, least: Fraction) -> str:
    """What a reservoir lacks the water for, and the first fix."""
    if least:
        key = "end" if least > water.least else f"min_{water.size_key}"
        return f"its {key}, even at its minimum output; lower that"
    if water.use[0]:
        return "the water for its minimum output, with the constant in its discharge; lower its min or that constant"
    return "the water for its minimum output; lower its min"


def pay_when_on(programme: Programme, name: str, period: Period, on: Key) -> None:
    """Makes the constant in a unit's discharge depend on whether it is on."""
    water, key = period.scenario.generators[name].reservoir, Key(WATER, name, period.name)
    if water and water.use[0] and name not in period.off:
        row, used = programme.rows[key], period.hours * water.use[0]
        programme.rows[key] = row._replace(terms=row.terms | {on: -used}, right=row.right - used)


class Reservoirs(Constraint):
    name = "a reservoir"
    links_dispatch = True

    def is_used(self, system: System) -> bool:
        return bool(system.reservoirs)

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        for name, unit in period.scenario.generators.items():
            if water := unit.reservoir:
                level, spill = Key(LEVEL, name, period.name), Key(SPILL, name, period.name)
                is_last, hours, use = system.after(period) is None, period.hours, water.use
                worth = water.water_value if is_last else ZERO
                programme.variables[level] = Variable(water.least_after(is_last), water.size, -worth)
                programme.variables[spill] = Variable(ZERO, hours=hours)
                row, outputs = Key(WATER, name, period.name), output_keys(name, period)
                used = dict.fromkeys(outputs, -hours * use[1]) if use[1] else {}
                added = hours * (water.inflow - (ZERO if name in period.off else use[0]))
                programme.rows[row] = level_row(
                    level, system.before(period), water.start, used | {spill: -hours}, added
                )
                if use[2]:
                    _check_no_commitment(system)
                    programme.curves.append(Curve(row, tuple(Product(hours * use[2], key, key) for key in outputs)))

    def impossibilities(self, system: System) -> Iterator[str]:
        for name, reservoir in system.reservoirs.items():
            level, unit = reservoir.start, system.stock_units(name).amount.text
            for period in system.periods:
                water = period.scenario.generators[name].reservoir or reservoir
                least = water.least_after(system.after(period) is None)
                used = water.use.at(sum((block.low for block in period.blocks_of(name)), ZERO))
                level += period.hours * (water.inflow - Fraction(used - water.use[0] * (name in system.committed)))
                if water.size is not None and least > water.size:
                    yield f"for {name}, end is above its {water.size_key}, the most that it holds; lower it"
                elif level < least:
                    yield f"{in_period(period)}{name} is {brief(least - level)} {unit} short of {_needs(water, least)}, or give it more water"
                if water.size is not None:
                    level = min(level, water.size)

    def obstacle(self, key: Key, margin: Value, period: Period) -> str:
        if key.kind != LEVEL or key.name not in period.scenario.generators:
            return ""
        return f"the water that {key.name} {'has' if margin > 0 else 'can hold'}"
