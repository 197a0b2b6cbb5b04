"""Unit commitment: whether each unit is on in each period, with its start and stop costs and its minimum times."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from workings.errors import NoSolution
from workings.optimum.constraints.base import Constraint, Values, in_period
from workings.optimum.constraints.ramps import RAMP, rise_terms
from workings.optimum.constraints.reach import out_of_reach
from workings.optimum.constraints.reserve import RESERVE
from workings.optimum.constraints.reservoirs import pay_when_on
from workings.optimum.keys import block_key, output_keys
from workings.optimum.programme import ONE, ZERO, Key, Kind, Programme, Row, Switch, Variable
from workings.system.blocks import Block
from workings.system.curves import cost_with_carbon
from workings.system.ramping import is_ramp_limited, output_before, periods_owed, ramp_limits
from workings.system.system import Period, System

_ON, _START, _STOP, _OWED = map(Kind, ("on", "start", "stop", "initial state"))


class Commitment(Constraint):
    name = "commitment"

    def is_used(self, system: System) -> bool:
        return bool(system.committed)

    def cost(self, system: System, period: Period, values: Values) -> Fraction:
        return sum((system.switching_cost(name, period) for name in system.committed), ZERO)

    def choice(self, system: System, is_held: bool) -> str:
        return "" if is_held else self.name

    def undecided(self, system: System) -> System:
        """Each unit that may be off can run anywhere between nothing and its limits."""

        def freed(_: Period, block: Block) -> Block:
            if block.name not in system.committed:
                return block
            return replace(block, low=min(block.low, ZERO), high=max(block.high or ZERO, ZERO))

        return system.with_blocks(freed)

    def add_switches(self, programme: Programme, system: System) -> tuple[list[Switch], dict[Key, Fraction]]:
        """Among equals: the fewest starts and stops, then the fewest periods on, then the units listed first."""
        _check_forced_outputs(system)
        switches, weights = list[Switch](), dict[Key, Fraction]()
        count = len(system.committed) * len(system.periods)
        for position, name in enumerate(system.committed):
            for n, period in enumerate(system.periods):
                on, start, stop = _states(name, period)
                _add_states(programme, system, name, period)
                switches.append(_tie_output_to_state(programme, name, period))
                _ramp_by_state(programme, system, name, period)
                pay_when_on(programme, name, period, on)
                weights[on] = 1 + (position + Fraction(n, len(system.periods))) / count**2
                weights[start] = weights[stop] = Fraction(2 * count)
            _keep_initial_state(programme, system, name)
        for period in system.periods:
            _add_enough_capacity(programme, system, period)
        return switches, weights

    def decided(self, system: System, chosen: Mapping[Key, int]) -> System:
        def held(period: Period) -> Period:
            off = [name for name in system.committed if not chosen[Key(_ON, name, period.name)]]
            return period.without_units([*period.off, *off])

        return system.changed(held)

    def last_resort(self, system: System) -> str:
        return next(out_of_reach(system), "") or (
            "no choice of units to run meets the load within their minimum outputs, ramps and minimum up and down times; "
            "loosen one of those, or let a surplus be sold with spot.sell_at"
        )


def within(system: System, period: Period, hours: Fraction) -> list[Period]:
    """This period, and those that opened less than so many hours before it did."""
    recent, elapsed = [period], ZERO
    while (earlier := system.before(recent[-1])) and (elapsed := elapsed + earlier.hours) < hours:
        recent.append(earlier)
    return recent


def _check_forced_outputs(system: System) -> None:
    """A forced output says whether its unit is on. Raises NoSolution unless they make a whole schedule that is allowed."""
    outputs = {name: [each.scenario.generators[name].output for each in system.periods] for name in system.committed}
    if all(output is None for own in outputs.values() for output in own):
        return
    if free := [name for name, own in outputs.items() if None in own]:
        raise NoSolution(
            f"a given schedule needs an output in every period for each unit with commitment, and {free[0]} lacks one; "
            "give it one (0 for off), or keep the forced units on with commitment: null"
        )
    given = system.changed(lambda p: p.without_units([n for n in outputs if not p.scenario.generators[n].output]))
    for name, rules in given.committed.items():
        for period in given.periods:
            if not (switch := given.switch(name, period)):
                continue
            which, hours = ("up", rules.min_up) if switch < 0 else ("down", rules.min_down)
            is_owed = any(period.name == each.name for each in periods_owed(given, name))
            if is_owed or any(given.switch(name, each) for each in within(given, period, hours)[1:]):
                raise NoSolution(
                    f"{in_period(period)}the given outputs {'stop' if switch < 0 else 'start'} {name} before its "
                    f"minimum {which} time is over; change them, or lower min_{which}"
                )


def _states(name: str, period: Period) -> tuple[Key, Key, Key]:
    return Key(_ON, name, period.name), Key(_START, name, period.name), Key(_STOP, name, period.name)


def _add_states(programme: Programme, system: System, name: str, period: Period) -> None:
    unit, earlier, (on, start, stop) = period.scenario.generators[name], system.before(period), _states(name, period)
    rules = unit.commitment
    assert rules is not None
    programme.variables[on] = Variable(ZERO, ONE, cost_with_carbon(period.scenario, unit)[0], hours=period.hours)
    programme.variables[start] = Variable(ZERO, ONE, rules.start_cost)
    programme.variables[stop] = Variable(ZERO, ONE, rules.stop_cost)
    terms = {on: ONE, start: -ONE, stop: ONE}
    if earlier:
        programme.rows[on] = Row(terms | {on._replace(period=earlier.name): -ONE})
    else:
        programme.rows[on] = Row(terms, Fraction(rules.initially == "on"))
    if unit.output is not None:
        state = Fraction(bool(unit.output))
        programme.add_limit(on._replace(kind=Kind("given state")), {on: ONE}, state, state)
    starts = {start._replace(period=each.name): ONE for each in within(system, period, rules.min_up)}
    programme.add_limit(on._replace(kind=Kind("minimum up time")), starts | {on: -ONE}, None, ZERO)
    stops = {stop._replace(period=each.name): ONE for each in within(system, period, rules.min_down)}
    programme.add_limit(on._replace(kind=Kind("minimum down time")), stops | {on: ONE}, None, ONE)


def _tie_output_to_state(programme: Programme, name: str, period: Period) -> Switch:
    on, ranges = Key(_ON, name, period.name), {}
    for block in period.blocks_of(name):
        key, high = block_key(block, period), block.high or ZERO
        programme.add_limit(key._replace(kind=Kind("least when on")), {key: ONE, on: -block.low}, ZERO, None)
        programme.add_limit(key._replace(kind=Kind("most when on")), {key: ONE, on: -high}, None, ZERO)
        ranges[key] = block.low, high
    if (reserve := Key(RESERVE, name, period.name)) in programme.variables:
        used = dict.fromkeys([*output_keys(name, period), reserve], ONE)
        capacity = period.scenario.generators[name].limit or ZERO
        programme.add_limit(on._replace(kind=Kind("headroom when on")), used | {on: -capacity}, None, ZERO)
    return Switch(on, ranges)


def _keep_initial_state(programme: Programme, system: System, name: str) -> None:
    state = Fraction(system.committed[name].initially == "on")
    for period in periods_owed(system, name):
        programme.add_limit(Key(_OWED, name, period.name), {Key(_ON, name, period.name): ONE}, state, state)


def _ramp_by_state(programme: Programme, system: System, name: str, period: Period) -> None:
    """A start has its own limit on the rise, and a stop on the fall, in place of the usual ones."""
    if not is_ramp_limited(system, name, period):
        return
    ramp, (_, start, stop) = Key(RAMP, name, period.name), _states(name, period)
    before = output_before(system, name, period)
    programme.add_limit(ramp, rise_terms(system, name, period), None, None, period.hours)
    units = [each.scenario.generators[name] for each in (period, system.before(period) or period)]
    widest = sum((max(unit.limit or ZERO, -unit.min) for unit in units), abs(before))  # stands in for no limit
    for switch, way in ((start, 1), (stop, -1)):
        limits = (ramp_limits(system, name, period, state).towards(way) for state in (0, way))
        usual, special = (widest if limit is None else limit for limit in limits)
        key = switch._replace(kind=Kind(f"ramp at {switch.kind.name}"))
        programme.add_limit(key, {ramp: Fraction(way), switch: usual - special}, None, usual + way * before)


def _add_enough_capacity(programme: Programme, system: System, period: Period) -> None:
    """Implied by the other rows, but stated in the switches alone it lets the solver cut off far more."""
    others = [block.high for block in period.blocks if block.sign > 0 and block.name not in system.committed]
    if None in others:
        return
    demand = period.fixed_demand + sum(block.low for block in period.blocks if block.sign < 0)
    needed = demand + (period.scenario.reserve_requirement or ZERO) - sum(filter(None, others))
    units = period.scenario.generators
    running = {Key(_ON, name, period.name): units[name].limit or ZERO for name in system.committed}
    programme.add_limit(Key(Kind("capacity on"), "", period.name), running, Fraction(needed), None)
