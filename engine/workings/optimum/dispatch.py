"""A System together with its Optimum, read in the system's own terms."""

from dataclasses import dataclass
from fractions import Fraction
from operator import is_

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.optimum.constraints import constraints_of, deciding_constraints
from workings.optimum.constraints.build import IN_USE
from workings.optimum.constraints.reserve import RESERVE
from workings.optimum.constraints.security import outage_key
from workings.optimum.diagnosis import why_infeasible, why_unbounded
from workings.optimum.formulation import formulate
from workings.optimum.keys import balance_key, block_key, flow_key
from workings.optimum.programme import ZERO, Infeasible, Key, Objective, Span, Switch, Unbounded
from workings.optimum.sharing import exact_optimum
from workings.optimum.solver import Optimum, find_optimum
from workings.system.blocks import Block
from workings.system.network import Branch
from workings.system.outages import Contingency
from workings.system.system import Period, System


@dataclass(frozen=True)
class Dispatch:
    system: System  # with its yes-or-no decisions held
    optimum: Optimum
    undecided: System

    def quantity(self, block: Block, period: Period) -> Value:
        return self.optimum.values[block_key(block, period)]

    def is_free(self, block: Block, period: Period) -> bool:
        """Between its own limits, and short of any capacity that is built for it."""
        return not self.optimum.is_held(block_key(block, period)) and not self._fills_capacity(block.name, period)

    def _fills_capacity(self, name: str, period: Period) -> bool:
        """Whether a plant that is built uses all of it for energy, with none held as reserve."""
        is_full = name in self.system.candidates and self.optimum.is_held(Key(IN_USE, name, period.name))
        return is_full and not self.optimum.values.get(Key(RESERVE, name, period.name))

    def flow(self, line: Branch, period: Period) -> Value:
        return self.optimum.values[flow_key(line, period)]

    def full_lines(self, period: Period) -> list[Branch]:
        """Those at their limit or forced."""
        return [line for line in period.network.branches if self.optimum.is_held(flow_key(line, period))]

    def line_value(self, line: Branch, period: Period) -> Value:
        """What one more MW from start to end would save, if the limit allowed it."""
        return -self.optimum.prices.margins.get(flow_key(line, period), ZERO)

    def full_after_outage(self, period: Period) -> list[Contingency]:
        order = list(period.network.by_name)
        held = (each for each in period.watched if self.optimum.is_held(outage_key(each, period)))
        return sorted(held, key=lambda each: (order.index(each.lost.name), order.index(each.line.name)))

    def flow_values(self, period: Period) -> dict[str, Value]:
        """The same by line, counting also the limits that its flow bears on after an outage."""
        values = {line.name: self.line_value(line, period) for line in self.full_lines(period)}
        for outage in self.full_after_outage(period):
            value = -self.optimum.prices.margins.get(outage_key(outage, period), ZERO)
            for line, share in ((outage.line, 1), (outage.lost, outage.share)):
                values[line.name] = values.get(line.name, ZERO) + share * value
        return values

    def price(self, bus: str, period: Period) -> Value:
        return self.optimum.prices.of_rows[balance_key(bus, period)]

    def price_range(self, bus: str, period: Period) -> Span | None:
        return self.optimum.prices.ranges.get(balance_key(bus, period))


def dispatch(system: System, is_held: bool = False) -> Dispatch:
    """`is_held` keeps the system's own on and off states. Raises NoSolution, with the reason."""
    asked, constraints = system, constraints_of(system)
    while True:
        held, optimum = _solve(system, is_held)
        tighter = system
        for constraint in constraints:
            tighter = constraint.tightened(tighter, optimum.values, optimum.is_exact)
        if all(map(is_, tighter.periods, system.periods)):
            break
        system = tighter
    for constraint in constraints:
        constraint.verify(optimum.values)
    return Dispatch(held, optimum, asked)


def _solve(system: System, is_held: bool) -> tuple[System, Optimum]:
    scenario = system.scenario
    try:
        held = _decided(system, is_held)
        programme = formulate(held)
        if system.suits_fractions:
            return held, exact_optimum(programme, scenario.price_rule)
        return held, find_optimum(programme, scenario.price_rule, exact=False, is_long=scenario.is_long)
    except Infeasible:
        raise NoSolution.explained_by(lambda: why_infeasible(system, is_held)) from None
    except Unbounded:
        raise NoSolution(why_unbounded(system)) from None


def _decided(system: System, is_held: bool) -> System:
    """The system with its yes-or-no decisions taken and held, so that prices can be found. Raises Infeasible or Unbounded."""
    deciding = deciding_constraints(system, is_held)
    if not deciding:
        return system
    from workings.optimum.integer import best_choice

    widest = system
    for constraint in deciding:
        widest = constraint.undecided(widest)
    programme = formulate(widest)
    if programme.curves:
        choice = deciding[0].choice(system, is_held)
        raise NoSolution(f"{choice} cannot be priced soundly together with line losses; remove the loss_factor")
    switches, weights = list[Switch](), dict[Key, Fraction]()
    for constraint in deciding:
        own, own_weights = constraint.add_switches(programme, system)
        switches += own
        weights |= own_weights
    chosen = best_choice(programme, switches, Objective(weights))
    for constraint in deciding:
        system = constraint.decided(system, chosen)
    return system
