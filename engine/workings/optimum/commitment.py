"""Takes the yes-or-no decisions, which units run and which way a store runs, and holds them so that prices can be found."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from workings.errors import NoSolution
from workings.optimum.formulation import formulate
from workings.optimum.integer import best_choice
from workings.optimum.keys import block_key, output_keys
from workings.optimum.programme import ONE, ZERO, Key, Programme, Row, Variable
from workings.system.blocks import Block
from workings.system.model import Period, System


def without_minimums(system: System) -> System:
    """Each unit that may be off can run anywhere between nothing and its limits."""

    def freed(_: Period, block: Block) -> Block:
        return (
            replace(block, low=min(block.low, ZERO), high=max(block.high or ZERO, ZERO))
            if block.name in units
            else block
        )

    units = system.committed
    return system.with_blocks(freed)


def decided(system: System, units: Collection[str], one_way: Collection[Key]) -> System:
    """`one_way` has the charging of each store and period where it must be chosen. Raises Infeasible or Unbounded."""
    if not units and not one_way:
        return system
    programme = formulate(without_minimums(system) if units else system)
    if programme.losses:
        choice = "commitment" if units else "a store that would gain by wasting energy"
        raise NoSolution(f"{choice} cannot be priced soundly together with line losses; remove the loss_factor")
    weights: dict[Key, float] = {}
    count = len(units) * len(system.periods)
    for position, name in enumerate(units):
        for n, period in enumerate(system.periods):
            _add_unit(programme, system, name, period)
            # Among equals: the fewest starts and stops, then the fewest periods on, then the units listed first.
            weights[Key("on", name, period.name)] = 1 + (position + n / len(system.periods)) / count**2
            weights |= dict.fromkeys((Key(kind, name, period.name) for kind in ("start", "stop")), 2.0 * count)
    for charge in one_way:
        charging, power = (
            charge._replace(kind="charging"),
            system.period(charge.period).scenario.storage[charge.name].power,
        )
        programme.variables[charging], weights[charging] = Variable(ZERO, ONE), 1 + len(weights) / 1000
        programme.add_limit(charge._replace(kind="may charge"), {charge: ONE, charging: -power}, None, ZERO)
        programme.add_limit(
            charge._replace(kind="may discharge"),
            {charge._replace(kind="discharge"): ONE, charging: power},
            None,
            power,
        )
    chosen = best_choice(programme, weights)

    def one_way_only(period: Period, block: Block) -> Block:
        barred = block.is_store and chosen.get(Key("charging", block.name, period.name)) == (block.sign > 0)
        return block.pinned(ZERO) if barred else block

    return system.with_blocks(one_way_only).changed(
        lambda period: period.without_units(
            [*period.off, *(name for name in units if not chosen[Key("on", name, period.name)])]
        )
    )


def within(system: System, period: Period, hours: Fraction) -> list[Period]:
    """This period, and those that opened less than so many hours before it did."""
    recent, elapsed = [period], ZERO
    while (earlier := system.before(recent[-1])) and (elapsed := elapsed + earlier.hours) < hours:
        recent.append(earlier)
    return recent


def _add_unit(programme: Programme, system: System, name: str, period: Period) -> None:
    unit, earlier = period.scenario.generators[name], system.before(period)
    rules = unit.commitment
    assert rules is not None
    on, start, stop = (Key(kind, name, period.name) for kind in ("on", "start", "stop"))
    programme.variables[on] = Variable(ZERO, ONE, unit.cost[0] if unit.cost else ZERO, hours=period.hours)
    programme.variables[start] = Variable(ZERO, ONE, rules.start_cost)
    programme.variables[stop] = Variable(ZERO, ONE, rules.stop_cost)
    terms = {on: ONE, start: -ONE, stop: ONE} | ({on._replace(period=earlier.name): -ONE} if earlier else {})
    programme.rows[on] = Row(terms, Fraction(not earlier and rules.initially == "on"))
    for switch, hours, sign in ((start, rules.min_up, -ONE), (stop, rules.min_down, ONE)):
        recent = {switch._replace(period=each.name): ONE for each in within(system, period, hours)}
        programme.add_limit(switch._replace(kind=f"recent {switch.kind}"), recent | {on: sign}, None, max(sign, ZERO))
    for block in period.blocks_of(name):
        key = block_key(block, period)
        programme.add_limit(key._replace(kind="least"), {key: ONE, on: -block.low}, ZERO, None)
        programme.add_limit(key._replace(kind="most"), {key: ONE, on: -(block.high or ZERO)}, None, ZERO)
    if (reserve := Key("reserve", name, period.name)) in programme.variables:
        used = dict.fromkeys([*output_keys(name, period), reserve], ONE)
        programme.add_limit(reserve._replace(kind="most used"), used | {on: -(unit.limit or ZERO)}, None, ZERO)
    if (ramp := Key("ramp", name, period.name)) in programme.variables:
        programme.variables[ramp] = Variable(hours=period.hours)
        usual = system.ramp_limit(name, period, 0) or ZERO
        for switch, way in ((start, 1), (stop, -1)):
            extra = (system.ramp_limit(name, period, way) or ZERO) - usual
            programme.add_limit(
                switch._replace(kind=f"ramp at {switch.kind}"), {ramp: Fraction(way), switch: -extra}, None, usual
            )
