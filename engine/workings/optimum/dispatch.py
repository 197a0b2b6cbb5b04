"""A System together with its Optimum, read in the system's own terms."""

from dataclasses import dataclass

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.optimum.diagnosis import why_infeasible, why_unbounded
from workings.optimum.formulation import block_key, formulate
from workings.optimum.programme import ZERO, Infeasible, Key, Span, Unbounded
from workings.optimum.solver import Optimum, find_optimum
from workings.system.blocks import Block
from workings.system.model import Period, System
from workings.system.network import Branch


@dataclass(frozen=True)
class Dispatch:
    system: System
    optimum: Optimum

    def quantity(self, block: Block, period: Period) -> Value:
        return self.optimum.values[block_key(block, period)]

    def is_free(self, block: Block, period: Period) -> bool:
        return not self.optimum.is_held(block_key(block, period))

    def flow(self, line: Branch, period: Period) -> Value:
        return self.optimum.values[Key("flow", line.name, period.name)]

    def full_lines(self, period: Period) -> list[Branch]:
        """Those at their limit or forced."""
        return [line for line in period.network.branches if self.optimum.is_held(Key("flow", line.name, period.name))]

    def line_value(self, line: Branch, period: Period) -> Value:
        """What one more MW from start to end would save, if the limit allowed it."""
        return -self.optimum.prices.margins.get(Key("flow", line.name, period.name), ZERO)

    def price(self, bus: str, period: Period) -> Value:
        return self.optimum.prices.of_rows[Key("balance", bus, period.name)]

    def price_range(self, bus: str, period: Period) -> Span | None:
        return self.optimum.prices.ranges.get(Key("balance", bus, period.name))


def dispatch(system: System) -> Dispatch:
    """Raises NoSolution, with the reason."""
    try:
        optimum = find_optimum(formulate(system), system.scenario.price_rule, system.is_hand_sized)
    except Infeasible:
        raise NoSolution(why_infeasible(system)) from None
    except Unbounded:
        raise NoSolution(why_unbounded(system)) from None
    for key, value in optimum.values.items():
        if key.kind == "waste" and value > 1e-9:
            raise NoSolution(
                f"bus {key.name} has more power than it can use, so its price would be negative and it would pay to "
                "burn power in a lossy line; losses cannot be priced soundly then. Remove the loss_factor, force the "
                "line's flow, or remove the negative cost or minimum output"
            )
    return Dispatch(system, optimum)
