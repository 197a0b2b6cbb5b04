"""The claims of `method: lagrange` and of the dual, checked on the solver's own programme, with angles and slacks."""

from fractions import Fraction

import pytest
from scipy.optimize import linprog

from checking import SMALL, checks
from claims.multipliers import EXACT, THREE
from workings.maths.expr import Number
from workings.optimum.programme import Infeasible, Programme, Unbounded
from workings.optimum.solver import find_optimum

STEP = SMALL / 10


def by_lagrange(case, *find):
    return case | {"parts": [{"id": "a", "method": "lagrange", "find": list(find or ("output", "price"))}]}


def one_bus(demand, **units):
    return {"generators": units, "loads": {"Town": {"demand": demand}}}


RELEASED = one_bus(
    200,
    A={"marginal_cost": "10 + 0.1 P", "capacity": 120},
    B={"marginal_cost": "20 + 0.1 P", "min": 60},
    C={"marginal_cost": "22 + 0.1 P", "min": 40},
)
WRONG_SIGN = one_bus(
    220, **RELEASED["generators"] | {"A": {"marginal_cost": "10 + 0.1 P", "capacity": 110}, "D": {"marginal_cost": "P"}}
)
TRIANGLE = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {"reactance": 0.2, "capacity": 126}, "1-3": {"reactance": 0.2}, "2-3": {"reactance": 0.1}},
    "generators": {
        "A": {"bus": 1, "marginal_cost": 7.5, "capacity": 140},
        "B": {"bus": 1, "marginal_cost": 6, "capacity": 285},
        "C": {"bus": 2, "marginal_cost": 14, "capacity": 90},
        "D": {"bus": 3, "marginal_cost": 10, "capacity": 85},
    },
    "loads": {f"L{bus}": {"bus": bus, "demand": demand} for bus, demand in ((1, 50), (2, 60), (3, 300))},
}
STORE = one_bus([50, 150], A={"marginal_cost": "10 + 0.2 P"}) | {
    "periods": 2,
    "storage": {"S": {"power": 25, "energy": 50, "charge_efficiency": 0.8}},
}
FLAT_STORE = STORE | {"generators": {"A": {"marginal_cost": [10, 30]}}}
JUST_FULL = one_bus(100, A={"marginal_cost": "10 + 0.1 P", "capacity": 100}, B={"marginal_cost": "25 + 0.1 P"})
CASES = [by_lagrange(each) for each in (THREE, RELEASED, WRONG_SIGN, EXACT, JUST_FULL, FLAT_STORE)]
CASES.append(by_lagrange(TRIANGLE, "price", "dual"))


def _whole(problem):
    return problem.view.dispatch.optimum.programme


def _end(programme, bound):
    variable = programme.variables[bound.key]
    return variable.high if bound.side > 0 else variable.low


def _holding(problem, held, one_sided=()):
    """With only these limits: as equations, but for those that are `one_sided`."""
    whole = _whole(problem)
    variables = dict(whole.variables)
    for bound in problem.limits:
        variables[bound.key] = variables[bound.key]._replace(low=None, high=None)
    for each in held:
        end = _end(whole, each.bound)
        ends = {"high" if each.sign > 0 else "low": end} if each in one_sided else {"low": end, "high": end}
        variables[each.bound.key] = variables[each.bound.key]._replace(**ends)
    return Programme(variables, whole.rows, problem.programme.curves)


def _least(programme):
    try:
        return find_optimum(programme, "last", exact=True).cost
    except Infeasible:
        return None


@checks("lagrange.clash", "lagrange.endless")
def endless(statement, place):
    with pytest.raises(Unbounded):
        _least(_holding(statement.about, ()))


@checks("lagrange.breaks")
def breaks(statement, place):
    problem, case, [limit] = statement.about
    assert float(problem.programme.cost_of(case.values)) == pytest.approx(float(_least(_holding(problem, case.held))))
    assert limit.sign * (case.values[limit.bound.key] - _end(_whole(problem), limit.bound)) > 0
    printed = statement.slots["quantity"].pieces
    [value] = [
        getattr(each, "symbol", each).value for each in printed if hasattr(each, "symbol") or isinstance(each, Number)
    ]
    assert limit.sign * (value - statement.slots["limit"].value) > 0


@checks("lagrange.negative")
def negative(statement, place):
    problem, case, limits = statement.about
    assert all(each.value < 0 for each in statement.slots["multipliers"])
    assert _least(_holding(problem, case.held, limits)) < _least(_holding(problem, case.held))


@checks("lagrange.forced-out")
def forced_out(statement, place):
    problem, case, _ = statement.about
    assert _least(_holding(problem, [*case.held, *case.released])) is None


@checks("lagrange.also-met")
def also_met(statement, place):
    problem, case, limits = statement.about
    assert all(case.values[each.bound.key] == _end(_whole(problem), each.bound) for each in limits)


@checks("lagrange.optimal")
def optimal(statement, place):
    problem, _, held = statement.about
    for key, variable in _whole(problem).variables.items():
        value = problem.view.dispatch.optimum.values[key]
        assert (variable.low is None or value >= variable.low) and (variable.high is None or value <= variable.high)
    assert all(problem.multiplier(each).value >= 0 for each in held)
    assert float(_least(_holding(problem, held, held))) == pytest.approx(float(problem.view.dispatch.optimum.cost))


def rates(problem, each):
    """What easing a constraint saves, and what tightening it costs, for each unit and hour; None if it cannot be done."""
    whole, found = _whole(problem) if each.key in _whole(problem).rows or each.bound else problem.programme, []
    for way in (-1, 1):
        variables, rows = dict(whole.variables), dict(whole.rows)
        if each.bound:
            moved = _end(whole, each.bound) - way * each.sign * STEP
            own = variables[each.bound.key] = variables[each.bound.key]._replace(
                **{"high" if each.sign > 0 else "low": moved}
            )
            if own.low is not None and own.high is not None and own.low > own.high:
                found.append(None)
                continue
        else:
            rows[each.key] = rows[each.key]._replace(right=rows[each.key].right + way * STEP)
        cost = _least(Programme(variables, rows, whole.curves))
        change = None if cost is None else Fraction(cost - problem.view.dispatch.optimum.cost)
        found.append(change and float(way * change / STEP / each.row.hours))
    return found


def _some(shown):
    return shown[:: 1 + len(shown) // 4]


@checks("lagrange.rates")
def exact_rates(statement, place):
    problem, shown = statement.about
    for each in _some(shown):
        assert rates(problem, each) == pytest.approx([float(problem.multiplier(each).value)] * 2, abs=0.01)


@checks("lagrange.between")
def between(statement, place):
    problem, shown = statement.about
    for each in _some(shown):
        (saved, spent), value = rates(problem, each), float(problem.multiplier(each).value)
        assert (saved is None or saved <= value + 0.01) and (spent is None or value <= spent + 0.01)


@checks("dual.strong")
def strong(statement, place):
    whole = _whole(statement.about)
    variables = whole.variables.values()
    found = linprog(
        [0 if each.is_fixed else float(each.cost * each.hours) for each in variables],
        A_eq=[[float(row.terms.get(key, 0)) for key in whole.variables] for row in whole.rows.values()],
        b_eq=[float(row.right) for row in whole.rows.values()],
        bounds=[(each.low, each.high) for each in variables],
    )
    assert float(statement.slots["value"].value) == pytest.approx(found.fun, abs=1e-6)
