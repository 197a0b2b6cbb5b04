"""Assembles a System into a Programme that maximises consumer value less cost."""

from fractions import Fraction
from functools import lru_cache

from workings.optimum.constraints import constraints_of
from workings.optimum.keys import ANGLE, VOLTAGE_LAW, balance_key, block_key, flow_key
from workings.optimum.programme import MINUS_ONE, ONE, ZERO, Key, Programme, Row, Variable
from workings.system.network import Network
from workings.system.system import Period, System

_MOST_LINES_TO_PRUNE = 200


def formulate(system: System) -> Programme:
    programme, constraints = Programme(), constraints_of(system)
    for period in system.periods:
        _add_balances(programme, period)
        _add_flows(programme, period)
        if period.network.obeys_kirchhoff and period.network.branches:
            _add_voltage_law(programme, period)
        for constraint in constraints:
            constraint.add_period(programme, system, period)
    for constraint in constraints:
        constraint.add_horizon(programme, system)
    return programme


def _add_balances(programme: Programme, period: Period) -> None:
    terms: dict[str, dict[Key, Fraction]] = {bus: {} for bus in period.network.buses}
    demand: dict[str, Fraction] = {}
    for load in period.fixed:
        demand[load.bus] = demand[load.bus] + load.demand if load.bus in demand else load.demand
    for bus, own in terms.items():
        programme.rows[balance_key(bus, period)] = Row(own, demand.get(bus, ZERO), period.hours)
    for block in period.blocks:
        key = block_key(block, period)
        programme.variables[key] = Variable(block.low, block.high, *block.cost_terms, period.hours)
        terms[block.bus][key] = ONE if block.sign > 0 else MINUS_ONE


def _add_flows(programme: Programme, period: Period) -> None:
    for line in period.network.branches:
        flow = flow_key(line, period)
        programme.variables[flow] = Variable(*line.bounds, hours=period.hours)
        programme.rows[balance_key(line.start, period)].terms[flow] = MINUS_ONE
        programme.rows[balance_key(line.end, period)].terms[flow] = ONE


@lru_cache(maxsize=1)  # one period's network is nearly always the next one's
def _meshes(network: Network) -> list[Network]:
    """A radial line needs no voltage law. Finding them is slow in a large network, and only a loss makes it necessary."""
    if len(network.branches) <= _MOST_LINES_TO_PRUNE or network.is_lossy:
        network = network.without(line for line in network.branches if line.name in network.radial)
    return [mesh for mesh in network.islands if mesh.branches]


def _add_voltage_law(programme: Programme, period: Period) -> None:
    for mesh in _meshes(period.network):
        for bus in mesh.buses:
            reference = ZERO if bus == mesh.buses[0] else None
            programme.variables[Key(ANGLE, bus, period.name)] = Variable(reference, reference, hours=period.hours)
        for line in mesh.branches:
            terms = {
                flow_key(line, period): line.reactance,
                Key(ANGLE, line.start, period.name): MINUS_ONE,
                Key(ANGLE, line.end, period.name): ONE,
            }
            programme.rows[Key(VOLTAGE_LAW, line.name, period.name)] = Row(terms, -line.shift, period.hours)
