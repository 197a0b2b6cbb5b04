"""Each round is solved again by cvxpy, with the limits that it holds as equations and no others."""

import random
from fractions import Fraction

import pytest

from checking import checks
from claims.networks import FULL_SPUR, STEEP_RELIEF, market
from workings.maths.expr import Number
from workings.optimum.active_set import Bound
from workings.optimum.convex import estimate
from workings.optimum.programme import Infeasible, Programme, Unbounded
from workings.studies.market.view import State

CLOSE = 1e-4


def with_bounds(search, has_losses, exactly=(), at_most=()):
    variables = dict(search.programme.variables)
    for key in (*search.own, *search.ignored):
        variables[key] = variables[key]._replace(low=None, high=None)
    for bound in at_most:
        variables[bound.key] = variables[bound.key]._replace(
            **{"high" if bound.side > 0 else "low": limit(search, bound)}
        )
    for bound in exactly:
        variables[bound.key] = variables[bound.key]._replace(low=limit(search, bound), high=limit(search, bound))
    return Programme(variables, search.programme.rows, search.programme.curves if has_losses else [])


def limit(search, bound):
    variable = search.programme.variables[bound.key]
    return variable.high if bound.side > 0 else variable.low


def least_cost(programme):
    try:
        return estimate(programme, is_only_a_start=True).cost
    except Infeasible:
        return float("inf")
    except Unbounded:
        return -float("inf")


def same_cost(trial):
    cost = float(trial.search.programme.cost_of(trial.round.values))
    return pytest.approx(cost, rel=1e-5, abs=1e-2)


def is_forced(trial, bound):
    return trial.search.programme.variables[bound.key].is_fixed


def as_held(trial, also=()):
    """A held limit may be left, unless it is a forced value."""
    forced = [bound for bound in trial.round.held if is_forced(trial, bound)]
    return with_bounds(trial.search, trial.has_losses, forced, [*trial.round.held, *also])


def assert_is_best(trial):
    programme, values = trial.search.programme, trial.round.values
    for key, row in programme.rows.items():
        losses = programme.curves if trial.has_losses else []
        lost = sum(-each.sign * each.amount(values) for each in losses if each.row_at(values) == key)
        assert abs(sum(c * values[own] for own, c in row.terms.items()) - lost - row.right) < CLOSE, key
    assert all(abs(values[bound.key] - limit(trial.search, bound)) < CLOSE for bound in trial.round.held)
    assert least_cost(as_held(trial)) == same_cost(trial)


def figures_in(text):
    return [float(piece.amount) for piece in text.pieces if isinstance(piece, Number)]


def excesses(trial):
    values, found = trial.round.values, {}
    for key, variable in trial.search.programme.variables.items():
        if variable.high is not None and values[key] > variable.high + CLOSE / 100:
            found[Bound(key, 1)] = float(values[key] - variable.high)
        if variable.low is not None and values[key] < variable.low - CLOSE / 100:
            found[Bound(key, -1)] = float(variable.low - values[key])
    return found


@checks("rounds.gives")
def has_these_outputs(statement, place):
    trial = statement.about
    assert_is_best(trial)
    sums = [terms for amount in trial.amounts for terms in amount.by_period]
    expected = [float(sum(sign * trial.round.values[key] for key, sign in terms.items())) for terms in sums]
    assert figures_in(statement.slots["outputs"]) == pytest.approx(expected)


@checks("rounds.broken-by")
def is_the_worst_breach(statement, place):
    trial = statement.about
    assert_is_best(trial)
    broken, printed = excesses(trial), [float(each.amount) for each in statement.slots["excesses"]]
    assert printed == pytest.approx([broken[bound] for bound in trial.bounds])
    assert is_forced(trial, trial.bounds[0]) or max(printed) == pytest.approx(max(broken.values()))


@checks("rounds.unheld")
def the_others_are_at_limits(statement, place):
    working = statement.about
    for key, block in working.limits.blocks.items():
        if key.period in working.periods:
            assert key in working.free or working.round.values[key] in (block.low, block.high)


@checks("rounds.at-first")
def the_first_round_is_on_them(statement, place):
    working, bounds = statement.about
    assert all(working.round.values[bound.key] == limit(working.search, bound) for bound in bounds)


@checks("rounds.untouched")
def those_periods_are_as_before(statement, place):
    working = statement.about
    rest = [key for key in working.limits.blocks if key.period not in working.periods]
    assert rest
    assert all(working.round.values[key] == working.before.values[key] for key in rest)


@checks("rounds.none")
def is_the_optimum(statement, place):
    trial = statement.about
    assert not excesses(trial)
    assert least_cost(trial.search.programme) == same_cost(trial)


@checks("rounds.just-met")
def are_met_without_being_held(statement, place):
    trial = statement.about
    assert all(abs(trial.round.values[bound.key] - limit(trial.search, bound)) < CLOSE for bound in trial.bounds)
    assert not set(trial.bounds) & set(trial.round.held)
    assert_is_best(trial)


@checks("rounds.relief")
def is_the_cheapest_relief(statement, place):
    trial, [released] = statement.about, statement.about.bounds
    before = [*trial.round.held, released]
    assert least_cost(with_bounds(trial.search, False, before)) == float("inf")
    assert least_cost(as_held(trial, [released])) == same_cost(trial)


@checks("rounds.only-way")
def no_other_release_helps(statement, place):
    trial, [released] = statement.about, statement.about.bounds
    assert_is_best(trial)
    assert least_cost(with_bounds(trial.search, False, [released], trial.round.held)) == float("inf")


@checks("rounds.also-broken")
def are_broken_by_less(statement, place):
    trial = statement.about
    broken = excesses(trial)
    assert all(0 < broken[bound] < max(broken.values()) for bound in trial.bounds)


@checks("rounds.moves")
def moves_cut_the_breach(statement, place):
    """With the blocks moved as stated and the other limits held, the flows can follow and the breach is one less."""
    way, values = statement.about, statement.about.round.values
    programme = with_bounds(way.search, False, [bound for bound in way.round.held if bound != way.released])
    assert not any(programme.variables[key].is_fixed for key in way.changes)
    moved = {key: values[key] + change for key, change in way.changes.items()}
    moved |= {way.breach.key: values[way.breach.key] - way.breach.side}
    variables = {key: programme.variables[key]._replace(low=value, high=value) for key, value in moved.items()}
    assert least_cost(Programme(programme.variables | variables, programme.rows)) < float("inf")
    own = ((programme.variables[key], values[key], change) for key, change in way.changes.items())
    assert way.cost.value == sum(
        (each.cost + each.curvature * (at + change * way.excess / 2)) * change for each, at, change in own
    )
    assert way.excess in (0, way.search.excess(way.breach, values))


@checks("rounds.price-reaches")
def price_is_marginal_cost(statement, place):
    trial = statement.about
    assert_is_left(statement, place)
    prices = estimate(as_held(trial), is_only_a_start=True).prices
    for bound in trial.bounds:
        variable = trial.search.programme.variables[bound.key]
        [(row, sign)] = trial.search.programme.columns()[bound.key].items()
        marginal = sign * (variable.cost + variable.curvature * trial.round.values[bound.key])
        assert prices[row] == pytest.approx(float(marginal), abs=0.05)
        assert (sign > 0) == (statement.slots["measure"] == "cost")


@checks("rounds.slack")
def assert_is_left(statement, place):
    trial = statement.about
    assert all(b.side * (limit(trial.search, b) - trial.round.values[b.key]) > 0 for b in trial.bounds)
    assert least_cost(as_held(trial)) == same_cost(trial)


@checks("rounds.tied")
def another_costs_the_same(statement, place):
    """Some variable can be moved a little, either way, at no cost."""
    trial = statement.about
    assert not excesses(trial)
    free = as_held(trial, trial.round.released)
    cost = float(free.cost_of(trial.round.values))

    def costs_no_more(key, step):
        moved = trial.round.values[key] + step
        variable = free.variables[key]
        if (variable.low is not None and moved < variable.low) or (variable.high is not None and moved > variable.high):
            return False
        variables = free.variables | {key: variable._replace(low=moved, high=moved)}
        return least_cost(Programme(variables, free.rows, free.curves)) <= cost + 1e-6 * (1 + abs(cost))

    assert any(costs_no_more(key, step) for key in free.variables for step in (Fraction(1, 2), Fraction(-1, 2)))


@checks("binding.marginal", "binding.maximum", "binding.minimum", "binding.zero", "binding.rest", "binding.cell")
def blocks_are_in_that_state(statement, place):
    view, blocks, state = statement.about
    said = {"marginal": State.MARGINAL, "maximum": State.AT_MAXIMUM, "minimum": State.AT_MINIMUM, "cell": state}
    assert state is said.get(statement.id.removeprefix("binding."), State.AT_ZERO)
    for block in blocks:
        quantity = view.quantity(block).value
        is_so = {
            State.MARGINAL: block.low < quantity and (block.high is None or quantity < block.high),
            State.AT_MAXIMUM: quantity == block.high,
            State.AT_MINIMUM: quantity == block.low != 0,
            State.AT_ZERO: quantity == 0,
        }
        assert is_so[state], block


@checks("binding.full", "binding.fixed", "binding.full-cell")
def flows_are_at_their_limits(statement, place):
    for line, flow in zip(statement.about.branches, statement.slots["flows"], strict=True):
        assert (statement.id, line.forced is None) not in (("binding.full", False), ("binding.fixed", True))
        assert abs(flow.value) == line.capacity if line.forced is None else flow.value == line.forced


@checks("binding.reached")
def limits_are_reached(statement, place):
    search, bounds = statement.about
    assert all(abs(search.optimum.values[bound.key] - limit(search, bound)) < CLOSE for bound in bounds)


def random_case(seed):
    rng = random.Random(seed)

    def unit(bus):
        slope = rng.choice([0, 0.05, 0.1])
        cost = f"{rng.randrange(10, 50, 5)} + {slope} P"
        return {
            "bus": bus,
            "marginal_cost": cost,
            "capacity": rng.randrange(100, 300, 50),
            "min": rng.choice([0, 0, 20]),
        }

    case = {
        "buses": [1, 2, 3],
        "lines": {name: {"capacity": rng.randrange(40, 120, 20)} for name in ("1-2", "2-3", "1-3")},
        "generators": {name: unit(bus) for name, bus in zip("ABCD", (1, 1, 2, 3), strict=True)}
        | {"peaker": {"bus": 3, "marginal_cost": 90}},
        "loads": {"town": {"bus": 3, "demand": 300}, "works": {"bus": 2, "inverse_demand": "40 - 0.2 Q"}},
    }
    if seed % 3 == 1:
        case["flow_model"] = "transport"
        case["lines"]["1-3"]["loss_factor"] = 0.001
    if seed % 3 == 2:
        case["periods"], case["loads"]["town"]["demand"] = 2, [100, 350]
        case["storage"] = {"battery": {"bus": 3, "power": 50, "energy": 30}}
    return case


FIXED_AND_LOSSY = {
    "buses": [1, 2],
    "lines": {"1-2": {"loss_factor": 0.001, "flow": 50}},
    "generators": {
        "A": {"bus": 1, "marginal_cost": 10},
        "B": {"bus": 2, "marginal_cost": 20},
        **{name: {"bus": 2, "marginal_cost": 30 + n} for n, name in enumerate("CDEF")},
    },
    "loads": {"town": {"bus": 2, "demand": 100}},
}
TIED = {
    "periods": 2,
    "generators": {
        "A": {"marginal_cost": 10, "capacity": 200, "ramp": 20},
        "B": {"marginal_cost": 10, "capacity": 200},
    },
    "loads": {"town": {"demand": [100, 200]}},
}
JUST_MET = {
    "buses": [1, 2],
    "lines": {"1-2": {"loss_factor": 0.001, "capacity": 50, "loss_on": "sent"}},
    "generators": {"A": {"bus": 1, "marginal_cost": 50}, "B": {"bus": 2, "offers": [[100, 15], [100, 20]]}},
    "loads": {"town": {"bus": 1, "demand": 150}, "works": {"bus": 2, "demand": 50}},
}
RAMPED = {
    "periods": 5,
    "generators": {
        "A": {"marginal_cost": "35 + 0.05 P", "capacity": 300, "ramp": 50},
        "B": {"marginal_cost": "30 + 0.02 P", "capacity": 300},
        "C": {"marginal_cost": "10 + 0.1 P", "capacity": 350},
    },
    "loads": {"town": {"demand": [500, 600, 450, 750, 850]}},
}
# Holding line 1-4 puts C over its capacity, and line 3-4 further over its own.
TWO_BREACHES = market(
    {"1-2": None, "1-4": 60, "2-3": None, "3-4": 80},
    {"A": (1, "300 + 0.1 P", 410), "C": (3, "300 + 0.1 P", 500), "D": (4, 800)},
    {1: 200, 2: 100, 3: 300, 4: 200},
)
CASES = [FULL_SPUR, STEEP_RELIEF, TWO_BREACHES, FIXED_AND_LOSSY, TIED, JUST_MET, RAMPED, *map(random_case, range(12))]
