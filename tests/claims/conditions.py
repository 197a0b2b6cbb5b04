"""What the general method says about ties, open prices and the units at their limits."""

from fractions import Fraction

import numpy as np
import pytest

from checking import checks
from workings.optimum.convex import Matrices, estimate
from workings.optimum.keys import block_key
from workings.optimum.programme import Infeasible, Programme, Unbounded
from workings.optimum.solver import find_optimum
from workings.optimum.tangents import curved_values, tangent

STEP = Fraction(1, 10)


def columns_of(optimum, is_wanted):
    """Those of the variables between their limits, with any losses as their tangents."""
    programme = optimum.programme
    straight = tangent(programme, curved_values(programme, optimum.values), optimum.prices.of_rows)
    inside = [
        n
        for n, (key, variable) in enumerate(straight.variables.items())
        if optimum.values[key] not in (variable.low, variable.high) and is_wanted(variable)
    ]
    return Matrices(straight).matrix.toarray()[:, inside]


def rank(matrix):
    return np.linalg.matrix_rank(matrix) if matrix.size else 0


def saving(optimum, key, low, high):
    """From giving one variable other limits."""
    programme = optimum.programme
    variables = programme.variables | {key: programme.variables[key]._replace(low=low, high=high)}
    try:
        return float(optimum.cost) - estimate(Programme(variables, programme.rows, programme.curves), True).cost
    except Infeasible:
        return -float("inf")
    except Unbounded:
        return float("inf")


def noise(optimum):
    return 1e-3 + 1e-7 * abs(float(optimum.cost))


@checks("conditions.open-price")
def optimum_is_degenerate(statement, place):
    columns = columns_of(statement.about.dispatch.optimum, lambda variable: True)
    assert rank(columns) < columns.shape[0]


@checks("conditions.open-dispatch")
def flat_variables_can_move(statement, place):
    columns = columns_of(statement.about.dispatch.optimum, lambda variable: not variable.curvature)
    assert rank(columns) < columns.shape[1]


@checks("conditions.on-the-margin")
def limit_is_worth_nothing(statement, place):
    view, block = statement.about
    assert view.quantity(block).value in (block.low, block.high)
    assert view.dispatch.optimum.prices.margins[block_key(block, view.period)] == pytest.approx(0, abs=1e-9)


@checks("conditions.tied")
def both_use_one_share_at_one_price(statement, place):
    view, *blocks = statement.about
    used = [view.quantity(block).value - block.low for block in blocks]
    assert len({block.marginal(view.quantity(block).value) for block in blocks}) == 1
    if blocks[0].high is None:
        assert used[0] == used[1] > 0
    else:
        assert (
            used[0] / blocks[0].size == used[1] / blocks[1].size
        )  # which an early round may put at a limit, or past it


@checks("held.yields")
def a_unit_with_no_limit_has_the_same_cost(statement, place):
    for view, block in statement.about:
        assert view.dispatch.quantity(block, view.period) == block.low
        running = (b for b in view.period.blocks if b.bus == block.bus and view.dispatch.quantity(b, view.period))
        assert any(b.high is None and (b.intercept, b.slope) == (block.intercept, 0) for b in running)


@checks("conditions.exchange")
def the_move_costs_nothing(statement, place):
    optimum, steps = statement.about
    programme, variables = optimum.programme, dict(optimum.programme.variables)
    for key, step in steps.items():
        moved = optimum.values[key] + step / 100
        assert variables[key].low is None or variables[key].low < moved  # an early round does without some limits
        assert moved < (variables[key].high or float("inf"))
        variables[key] = variables[key]._replace(low=moved, high=moved)
    assert find_optimum(Programme(variables, programme.rows, programme.curves), "last", True).cost == optimum.cost
    for side, sign in (("rising", 1), ("falling", -1)):
        assert [each.value for each in statement.slots[side]] == [
            optimum.values[key] for key, step in steps.items() if sign * step > 0
        ]


@checks("conditions.only-just-full", "conditions.twins")
def lifting_the_limit_saves_nothing(statement, place):
    view, *lines = statement.about
    optimum = view.dispatch.optimum
    for line in lines:
        own = (key for key in optimum.values if (key.name, key.period) == (line.name, view.period.name))
        reached = [key for key in own if abs(optimum.values[key]) == line.capacity]
        assert any(saving(optimum, key, None, None) < noise(optimum) for key in reached)


@checks("held.none-gains")
def leaving_a_limit_saves_nothing(statement, place):
    for view, block in statement.about:
        optimum, quantity = view.dispatch.optimum, view.quantity(block).value
        assert quantity in (block.low, block.high)
        pull = optimum.prices.margins[block_key(block, view.period)]
        assert pull * (1 if quantity == block.low else -1) >= -1e-9
    view, block = statement.about[0]
    moved = view.quantity(block).value + (STEP if view.quantity(block).value == block.low else -STEP)
    assert saving(view.dispatch.optimum, block_key(block, view.period), moved, moved) < noise(view.dispatch.optimum)


@checks("held.closest")
def no_other_is_nearer(statement, place):
    def end_and_gap(view, block):
        margin = view.dispatch.optimum.prices.margins[block_key(block, view.period)]
        return (view.period.name, view.quantity(block).value == block.high), abs(margin)

    held, shown = statement.about
    nearest = dict(end_and_gap(*each) for each in shown)
    assert all(gap >= nearest[end] - 1e-9 for end, gap in (end_and_gap(*each) for each in held))


def lossy(generators, demand, **line):
    return {
        "buses": [1, 2],
        "lines": {"1-2": {"loss_factor": 0.001, **line}},
        "generators": generators,
        "loads": {"town": {"bus": 2, "demand": demand}},
    }


def unit(bus, cost, capacity=None):
    return {"bus": bus, "marginal_cost": cost, "capacity": capacity}


CASES = [
    lossy({"A": unit(1, 10), "B": unit(1, 10, 200), "C": unit(2, 40)}, 100),
    lossy({"wind": unit(1, 0, 200), "gas": unit(2, 40)}, 100),
    lossy(
        {"A": unit(1, 10, 100), "B": unit(1, 10, 200), **{name: unit(2, 30 + n) for n, name in enumerate("CDEFGH")}},
        100,
    ),
    lossy({"A": unit(1, 10, 110), "B": unit(2, 40)}, 100),
    lossy({"A": unit(1, 10), "B": unit(2, 40)}, 100, capacity=100),
    {
        "buses": [1, 3],
        "periods": 2,
        "storage": {"battery": {"bus": 3, "power": 10, "energy": 10}},
        "lines": {name: {"from": 1, "to": 3, "capacity": 30} for name in ("east", "west")},
        "generators": {"A": unit(1, "10 + 0.1 P"), "B": unit(1, "10 + 0.2 P"), "C": unit(3, "40 + 0.1 P")},
        "loads": {"town": {"bus": 3, "inverse_demand": "100 - 0.2 Q"}},
    },
    {
        "periods": 2,
        "generators": {
            "hydro": {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 200, "start": 80}},
            "gas": {"marginal_cost": 30},
        },
        "loads": {"town": {"demand": [100, 150]}},
    },
    {
        "periods": 2,
        "generators": {
            "hydro": {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 200, "start": 80}},
            "gas": {"marginal_cost": 30, "capacity": 200},
        },
        "loads": {"town": {"demand": [100, 160]}},
    },
]
