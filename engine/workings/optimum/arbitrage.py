"""What one unit of a store that is not built could earn at the prices that hold without it."""

from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.constraints.build import capacity_key
from workings.optimum.constraints.storage import STORED
from workings.optimum.dispatch import Dispatch
from workings.optimum.keys import block_key
from workings.optimum.programme import ONE, ZERO, Programme, Variable
from workings.optimum.solver import find_optimum


def best_trades(found: Dispatch, name: str) -> dict[str, Value]:
    """By period, the net output of one unit of its capacity that earns most."""
    whole, periods, size = found.optimum.programme, found.system.periods, capacity_key(name)
    rows = {key: row for key, row in whole.rows.items() if size in row.terms or (key.kind, key.name) == (STORED, name)}
    variables = {key: whole.variables[key] for row in rows.values() for key in row.terms}
    variables[size] = Variable(ONE, ONE)
    for period in periods:
        for block in period.blocks_of(name):
            key, price = block_key(block, period), Fraction(found.price(block.bus, period))
            variables[key] = variables[key]._replace(cost=-block.sign * price)
    values = find_optimum(Programme(variables, rows), "last", found.optimum.is_exact).values
    return {p.name: sum((b.sign * values[block_key(b, p)] for b in p.blocks_of(name)), ZERO) for p in periods}
