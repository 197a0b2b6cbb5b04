"""A loss formula: the generators must cover a loss that is a convex quadratic in their outputs."""

from collections.abc import Iterator
from itertools import product

from workings.errors import NoSolution
from workings.maths.rounding import brief
from workings.optimum.constraints.base import NEGLIGIBLE, Constraint, Values
from workings.optimum.constraints.losses import WASTE
from workings.optimum.keys import balance_key, block_key, output_keys
from workings.optimum.programme import MINUS_ONE, ZERO, Curve, Key, Product, Programme, Variable
from workings.system.system import Period, System


class FormulaLosses(Constraint):
    name = "a loss formula"
    needs_marginal_prices = True

    def is_used(self, system: System) -> bool:
        return system.scenario.loss_formula is not None

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        if system.committed:
            raise NoSolution(
                "a loss formula cannot be priced soundly together with commitment; remove one of them for this part"
            )
        formula, names = period.scenario.loss_formula, period.scenario.generators
        assert formula is not None
        bus = next(block.bus for block in period.blocks if block.name in names)
        key, waste = balance_key(bus, period), Key(WASTE, bus, period.name)
        row = programme.rows[key] = programme.rows[key]._replace(right=programme.rows[key].right + formula.constant)
        for name in names:
            for output in output_keys(name, period):
                row.terms[output] -= formula.linear(name)
        if products := tuple(_products(period)):
            programme.curves.append(Curve(key, products))
            # Where the minimums just balance, waste would make a price of zero seem to clear the market.
            lows = {block_key(block, period): block.low for block in period.blocks}
            if (
                sum(c * lows.get(own, ZERO) for own, c in row.terms.items()) - programme.curves[-1].amount(lows)
                != row.right
            ):
                programme.variables[waste] = Variable(ZERO, hours=period.hours)
                row.terms[waste] = MINUS_ONE

    def lifted(self, system: System) -> System:
        return system.with_scenario(loss_formula=None)

    def verify(self, values: Values) -> None:
        for key, value in values.items():
            if key.kind == WASTE and value > NEGLIGIBLE:
                when = f"in period {key.period}, " if key.period else ""
                raise NoSolution(
                    f"{when}the generators would deliver {brief(value)} more than the load takes, even after the loss, "
                    "and a loss formula cannot be priced soundly then; lower a min or a forced output, leave one unit "
                    "free, or remove any negative cost or price"
                )


def _products(period: Period) -> Iterator[Product]:
    """A generator's output is the sum of its steps."""
    formula = period.scenario.loss_formula
    if formula is None:
        return
    for factor, one, other in formula.products:
        for first, second in product(output_keys(one, period), output_keys(other, period)):
            yield Product(factor, first, second)
