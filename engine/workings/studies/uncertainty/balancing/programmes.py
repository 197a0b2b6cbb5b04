"""The real-time market as a Programme: alone for a given schedule, or joined to the day-ahead market in two stages."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.formulation import formulate
from workings.optimum.keys import BALANCE, balance_key, block_key, output_keys
from workings.optimum.programme import MINUS_ONE, ONE, ZERO, Key, Kind, Objective, Programme, Row, Variable
from workings.studies.uncertainty.balancing.stages import Freedom, Stages
from workings.system.blocks import Role
from workings.system.system import FixedLoad, System

Schedule = Mapping[Key, Value]  # the day-ahead quantity of each block

UP, DOWN, OUTPUT, SHED = Kind("up"), Kind("down"), Kind("real output"), Kind("shed")
_RANGE = Kind("range of output")
REAL_BALANCE = Kind("real-time balance")


def real_time(stages: Stages, scenario: str, schedule: Schedule, kind: Kind = REAL_BALANCE) -> Programme:
    """Least-cost balancing of one scenario. With BALANCE as the `kind` of its balances, the price rule applies."""
    programme = _recourse(stages, scenario, ONE, kind)
    for block in stages.forecast.blocks:
        key = block_key(block, stages.forecast)
        programme.variables[key] = Variable(Fraction(schedule[key]), Fraction(schedule[key]))
    programme.preferences = _least_disturbance(programme)
    return programme


def two_stage(stages: Stages, day_ahead: System, usual: Schedule | None) -> Programme:
    """The day-ahead cost plus each scenario's, weighted by its probability. Ties go to the schedule nearest `usual`.

    A real-time balance is of the changes from the schedule, so the day-ahead balance alone holds the forecast demand.
    Its multiplier is then the day-ahead price, and a real-time one is the balancing price times the probability.
    """
    programme, [forecast] = formulate(day_ahead), day_ahead.periods
    scheduled = {block_key(block, forecast): block for block in forecast.blocks}
    for key, block in scheduled.items():
        if block.role is Role.LOAD and block.name not in stages.responsive:  # it costs only if shed in real time
            programme.variables[key] = programme.variables[key]._replace(cost=ZERO)
    first_stage = programme.objective
    for scenario in stages.possible:
        _join(programme, stages, scenario)
    nearest = usual and Objective({key: -Fraction(usual[key]) for key in scheduled}, dict.fromkeys(scheduled, ONE))
    programme.preferences = [nearest or first_stage, *_least_disturbance(programme)]
    return programme


def _join(programme: Programme, stages: Stages, scenario: str) -> None:
    probability, forecast = Fraction(stages.chances[scenario].value), stages.forecast
    second = _recourse(stages, scenario, probability, REAL_BALANCE)
    programme.variables |= second.variables
    programme.rows |= second.rows
    for bus in forecast.network.buses:
        key, before = Key(REAL_BALANCE, bus, scenario), programme.rows[balance_key(bus, forecast)]
        real = second.rows[key]
        terms = {k: real.terms.get(k, ZERO) - before.terms.get(k, ZERO) for k in real.terms | before.terms}
        programme.rows[key] = Row({k: c for k, c in terms.items() if c}, real.right - before.right, probability)
        programme.anchors[key] = balance_key(bus, forecast)
    for name in stages.uncertain:
        if stages.freedom(name, stages.realised[scenario]) is Freedom.AT_OWN_COST:
            # Here it bears the cost of its real output in place of its schedule's.
            [key] = output_keys(name, forecast)
            variable = programme.variables[key]
            programme.variables[key] = variable._replace(cost=variable.cost - probability * stages.own_cost(name))


def _recourse(stages: Stages, scenario: str, weight: Fraction, kind: Kind) -> Programme:
    """One scenario's variables and rows. The rows also use the schedule's variables, which the caller adds."""
    period = stages.realised[scenario]
    wanted = {name: stages.demand(name, period) for name in period.scenario.loads}
    fixed = tuple(FixedLoad(name, stages.bus(name), demand) for name, demand in wanted.items() if demand is not None)
    programme = formulate(System((replace(period, name=scenario, hours=weight, blocks=(), fixed=fixed),)))
    programme.rows = {
        key._replace(kind=kind) if key.kind == BALANCE else key: row for key, row in programme.rows.items()
    }

    def supply(name: str, terms: Mapping[Key, Fraction]) -> None:
        programme.rows[Key(kind, stages.bus(name), scenario)].terms.update(terms)

    for name in period.scenario.generators:
        supply(name, _add_output(programme, stages, scenario, name, weight))
    for name, load in period.scenario.loads.items():
        if wanted[name] is None:
            supply(name, dict.fromkeys(output_keys(name, stages.forecast), MINUS_ONE))
        elif load.lost_load_value is not None:
            key = Key(SHED, name, scenario)
            programme.variables[key] = Variable(ZERO, wanted[name], load.lost_load_value, hours=weight)
            supply(name, {key: ONE})
    return programme


def _add_output(
    programme: Programme, stages: Stages, scenario: str, name: str, weight: Fraction
) -> dict[Key, Fraction]:
    """Adds the ways in which a generator can move, and returns the terms of its real output."""
    period = stages.realised[scenario]
    unit, terms = period.scenario.generators[name], dict.fromkeys(output_keys(name, stages.forecast), ONE)
    if stages.freedom(name, period) is Freedom.AT_OWN_COST:
        key = Key(OUTPUT, name, scenario)
        programme.variables[key] = Variable(unit.min, unit.limit, stages.own_cost(name), hours=weight)
        return {key: ONE}
    if offer := unit.regulation:
        for kind, sign, price, most in (
            (UP, ONE, offer.up_price, offer.up_max),
            (DOWN, -ONE, offer.down_price, offer.down_max),
        ):
            if price is not None:
                programme.variables[Key(kind, name, scenario)] = Variable(ZERO, most, sign * price, hours=weight)
                terms[Key(kind, name, scenario)] = sign
        programme.add_limit(Key(_RANGE, name, scenario), terms, unit.min, unit.limit, weight)
    return terms


def _least_disturbance(programme: Programme) -> list[Objective]:
    """The rules for ties: shed least, then regulate least, then share in proportion to the limits."""
    moves = {
        key: v for key, v in programme.variables.items() if key.kind in (UP, DOWN, OUTPUT, SHED) and not v.is_fixed
    }
    return [
        Objective({key: v.hours for key, v in moves.items() if key.kind == SHED}),
        Objective({key: v.hours for key, v in moves.items() if key.kind in (UP, DOWN)}),
        Objective(curvature={key: v.hours / v.high for key, v in moves.items() if v.high and v.high > 0}),
    ]
