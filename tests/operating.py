"""Other routes to what the features claim: the programme solved again with one number moved, and the case's own data."""

from dataclasses import replace

import pytest

from checking import SMALL
from planning import most
from workings.maths.expr import Symbol
from workings.optimum.programme import Infeasible, Programme
from workings.optimum.solver import find_optimum

TOLERANCE = 1e-4


def near(value):
    return pytest.approx(float(value), rel=1e-6, abs=TOLERANCE)


def published(place, stem, name="", view=None):
    key = ".".join(filter(None, (stem, name)))
    period = view.period.name if view else ""
    found = place.part.outcome.ledger.results[f"{key}@{period}" if period else key]
    assert isinstance(found, Symbol)
    return float(found.value)


def output(view, name):
    return sum(block.sign * view.dispatch.quantity(block, view.period) for block in view.period.blocks_of(name))


def is_inside(view, block):
    amount = view.dispatch.quantity(block, view.period)
    return amount > block.low + 1e-7 and ((top := most(view, block)) is None or amount < top - 1e-7)


def _moved(programme, key, amount):
    """A limit is widened by this amount. A row that is no limit has its right-hand side lowered."""
    variables, rows = dict(programme.variables), dict(programme.rows)
    if key in variables:
        old = variables[key]
        variables[key] = old._replace(
            low=None if old.low is None else old.low - amount, high=None if old.high is None else old.high + amount
        )
    else:
        rows[key] = rows[key]._replace(right=rows[key].right - amount)
    return Programme(variables, rows, programme.curves)


def worth(view, key):
    """What easing a row by one unit saves, and what tightening it costs, each for an hour."""
    optimum = view.dispatch.optimum
    step = SMALL if optimum.is_exact and not optimum.programme.curves else 100 * SMALL

    def slope(amount):
        moved = _moved(optimum.programme, key, amount)
        if any(v.low is not None and v.high is not None and v.low > v.high for v in moved.variables.values()):
            return float("inf")
        try:
            cost = find_optimum(moved, "last", optimum.is_exact).cost
        except Infeasible:
            return float("inf") if amount < 0 else -float("inf")
        return float((optimum.cost - cost) / amount / optimum.programme.rows[key].hours)

    return slope(step), slope(-step)


def assert_is_worth(view, key, value):
    saving, cost = worth(view, key)
    assert saving - 0.01 <= float(value) <= cost + 0.01, (saving, float(value), cost)


def with_line_out(view, lost):
    """The flows from the same injections, by the transfer factors of the network without that line."""
    network = view.period.network
    rest = replace(network, branches=tuple(line for line in network.branches if line.name != lost))
    flows = {}
    for island in rest.islands:
        for name, factors in island.transfer_factors(island.buses[0]).items():
            injections = {
                bus: sum(line.leaving([bus]) * view.dispatch.flow(line, view.period) for line in network.branches)
                for bus in island.buses
            }
            flows[name] = float(sum(factors[bus] * injections[bus] for bus in island.buses))
    return flows
