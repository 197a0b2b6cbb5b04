"""Assembles a System, element by element, into a Programme that maximises consumer value less cost."""

from collections.abc import Iterator
from fractions import Fraction

from workings.errors import NoSolution
from workings.optimum.programme import ONE, ZERO, Key, Loss, Objective, Programme, Row, Variable
from workings.system.blocks import Block
from workings.system.model import Period, System


def block_key(block: Block, period: Period) -> Key:
    return Key(block.role, block.name, period.name, block.step)


def formulate(system: System) -> Programme:
    programme = Programme()
    for period in system.periods:
        _add_buses(programme, period)
        _add_lines(programme, period)
        if period.network.obeys_kirchhoff:
            _add_voltage_law(programme, period)
    return programme


def _add_buses(programme: Programme, period: Period) -> None:
    demand = dict.fromkeys(period.network.buses, ZERO)
    for load in period.fixed:
        demand[load.bus] += load.demand
    for bus, right in demand.items():
        programme.rows[Key("balance", bus, period.name)] = Row({}, right, period.hours)
    for block in period.blocks:
        key, sign = block_key(block, period), block.sign
        programme.variables[key] = Variable(
            block.low, block.high, sign * block.intercept, sign * block.slope, period.hours
        )
        programme.rows[Key("balance", block.bus, period.name)].terms[key] = Fraction(sign)


def _add_lines(programme: Programme, period: Period) -> None:
    def balance(bus: str) -> Key:
        return Key("balance", bus, period.name)

    for line in period.network.branches:
        flow = Key("flow", line.name, period.name)
        programme.variables[flow] = Variable(*line.bounds, hours=period.hours)
        programme.rows[balance(line.start)].terms[flow] = -ONE
        programme.rows[balance(line.end)].terms[flow] = ONE
        if not line.loss_factor:
            continue
        programme.losses.append(
            Loss(flow, line.loss_factor, balance(line.loss_bus(True)), balance(line.loss_bus(False)))
        )
        # A convex loss lets a bus throw power away. Naming that waste lets us see when the answer relies on it.
        for bus in () if programme.variables[flow].is_fixed else (line.start, line.end):
            waste = Key("waste", bus, period.name)
            programme.variables[waste] = Variable(ZERO, hours=period.hours)
            programme.rows[balance(bus)].terms[waste] = -ONE


def _add_voltage_law(programme: Programme, period: Period) -> None:
    network = period.network
    meshes = network.without(line for line in network.branches if line.name in network.radial)
    for mesh in (mesh for mesh in meshes.islands if mesh.branches):
        for bus in mesh.buses:
            reference = ZERO if bus == mesh.buses[0] else None
            programme.variables[Key("angle", bus, period.name)] = Variable(reference, reference, hours=period.hours)
        for line in mesh.branches:
            if line.loss_factor:
                raise NoSolution(
                    f"line {line.name} has losses and lies in a loop, which the DC model cannot price soundly; "
                    "remove its loss_factor, or set flow_model: transport"
                )
            terms = {
                Key("flow", line.name, period.name): line.reactance,
                Key("angle", line.start, period.name): -ONE,
                Key("angle", line.end, period.name): ONE,
            }
            programme.rows[Key("voltage", line.name, period.name)] = Row(terms, -line.shift, period.hours)


def tie_rules(programme: Programme) -> Iterator[Objective]:
    """How to choose among equally good dispatches, in order of precedence."""

    def of(*kinds: str) -> dict[Key, Variable]:
        return {key: v for key, v in programme.variables.items() if key.kind in kinds and not v.is_fixed}

    def least(*kinds: str, sign: int = 1) -> Objective:
        return Objective({key: sign * v.hours for key, v in of(*kinds).items()})

    yield least("waste")
    yield Objective(curvature={loss.flow: loss.factor for loss in programme.losses})
    yield least("shortage", "glut")
    yield least("load", sign=-1)
    yield least("bought", "sold")
    # Least squares, weighted by size, shares a tie in proportion. A block without limit is therefore left the rest.
    sized = {
        k: (v.hours / (v.high - v.low), v.low)
        for k, v in of("generator", "load").items()
        if v.high is not None and v.low is not None
    }
    yield Objective({key: -weight * low for key, (weight, low) in sized.items()}, {k: w for k, (w, _) in sized.items()})
    unlimited = {key: v for key, v in of("generator", "load").items() if key not in sized}
    yield Objective(
        {k: -v.hours * (v.low or 0) for k, v in unlimited.items()}, {k: v.hours for k, v in unlimited.items()}
    )
    yield Objective(curvature={key: v.hours for key, v in of("flow").items()})
    yield Objective(curvature=dict.fromkeys(programme.variables, ONE))
