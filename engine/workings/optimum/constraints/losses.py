"""Line losses: a line with loss factor K loses K F² of its flow F, which one of its ends makes good."""

from workings.errors import NoSolution
from workings.optimum.constraints.base import Constraint, Values
from workings.optimum.keys import balance_key, flow_key
from workings.optimum.programme import MINUS_ONE, ZERO, Curve, Key, Kind, Product, Programme, Variable
from workings.system.network import Branch
from workings.system.system import Period, System

# A convex loss lets a bus throw power away. Naming that waste lets us see when the answer relies on it.
WASTE = Kind("waste")


class Losses(Constraint):
    name = "line losses"
    limits_operation = False

    def is_used(self, system: System) -> bool:
        return any(period.network.is_lossy for period in system.periods)

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        for line in period.network.branches:
            if line.loss_factor:
                _add_loss(programme, period, line)

    def verify(self, values: Values) -> None:
        for key, value in values.items():
            if key.kind == WASTE and value > 1e-9:
                raise NoSolution(
                    f"bus {key.name} has more power than it can use, so its price would be negative and it would pay to "
                    "burn power in a lossy line; losses cannot be priced soundly then. Remove the loss_factor, force the "
                    "line's flow, or remove the negative cost or minimum output"
                )


def _add_loss(programme: Programme, period: Period, line: Branch) -> None:
    if period.network.obeys_kirchhoff and line.name not in period.network.radial:
        raise NoSolution(
            f"line {line.name} has losses and lies in a loop, which the DC model cannot price soundly; "
            "remove its loss_factor, or set flow_model: transport"
        )
    flow = flow_key(line, period)
    forward, backward = (balance_key(line.loss_bus(is_forward), period) for is_forward in (True, False))
    programme.curves.append(Curve(forward, (Product(line.loss_factor, flow, flow),), backward=backward))
    if programme.variables[flow].is_fixed:
        return
    for bus in (line.start, line.end):
        waste = Key(WASTE, bus, period.name)
        programme.variables[waste] = Variable(ZERO, hours=period.hours)
        programme.rows[balance_key(bus, period)].terms[waste] = MINUS_ONE
