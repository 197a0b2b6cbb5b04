"""`method: lagrange`, and the `dual` exhibit."""

import pytest

import workings
from claims.lagrange import STORE, TRIANGLE, WRONG_SIGN, by_lagrange, one_bus
from claims.multipliers import BOTH, EXACT, THREE
from support import random_market, random_operations, solvable, text_of
from workings.derivation.graph import Quantity, finds
from workings.solution.explain import explain
from workings.solution.paper import solved_cases
from writing import assert_sound

SLOPING = {"A": {"marginal_cost": "10 + 0.02 P"}, "B": {"marginal_cost": "15 + 0.04 P"}}
OF_EACH_KIND = {
    "store": (STORE, "stored_value", "level"),
    "hydro": (
        one_bus(
            [200, 450],
            T={"cost": "100 + 10 P + 0.02 P^2"},
            H={"marginal_cost": 0, "capacity": 200, "reservoir": {"energy": 3000, "start": 2000}},
        )
        | {"periods": {"night": 8, "day": 16}},
        "water_value",
    ),
    "ramp": (one_bus([100, 180], A={"marginal_cost": 10, "ramp": 40}, B={"marginal_cost": 30}) | {"periods": 2}, *BOTH),
    "reserve": (
        one_bus(180, A={"marginal_cost": 10, "capacity": 200, "reserve": {"price": 1}}, B={"marginal_cost": 30})
        | {"reserve_requirement": 50},
        "reserve",
        "reserve_price",
        *BOTH,
    ),
    "curved cap": (
        one_bus(400, A=SLOPING["A"] | {"emissions": "0.9 P + 0.0005 P^2"}, B=SLOPING["B"] | {"emissions": 0.4})
        | {"emissions_cap": 250},
        "emissions_price",
    ),
    "losses": (
        {
            "buses": ["N", "S"],
            "lines": {"link": {"from": "N", "to": "S", "loss_factor": 0.0005, "capacity": 300}},
            "generators": {"A": SLOPING["A"] | {"bus": "N"}, "B": SLOPING["B"] | {"bus": "S"}},
            "loads": {"L": {"bus": "S", "demand": "400 - 2 price"}},
        },
        "flow",
        "shadow_price",
    ),
    "loops that share a chord": (
        TRIANGLE | {"lines": TRIANGLE["lines"] | {"twin": {"from": 3, "to": 2, "reactance": 0.3}}},
        "shadow_price",
    ),
    "commitment": (
        one_bus(
            120, A=SLOPING["A"] | {"capacity": 100}, B=SLOPING["B"] | {"capacity": 80, "min": 30, "commitment": {}}
        ),
        *BOTH,
    ),
}


def working_of(solution):
    [(_, solved)] = solved_cases(solution._solved)
    return solved.parts["a"], explain(solved)["a"]


@pytest.mark.parametrize("kind", OF_EACH_KIND)
def test_every_result_is_worked_out_from_the_conditions(kind):
    case, *more = OF_EACH_KIND[kind]
    solution = workings.solve(by_lagrange(case, "output", "price", *more))
    part, working = working_of(solution)
    found = {Quantity.of(line) for step in working.steps for line in finds(step) if line.definition is not None}
    assert [entry.key for entry in part.asked if Quantity.of(entry.symbol) not in found] == []
    assert_sound(solution)


def test_the_cases_start_with_no_limit_and_hold_the_worst():
    text = text_of(by_lagrange(THREE))
    marks = ["Suppose that no limit binds", "Hold the capacity of A.", "Hold the minimum output of C as well."]
    assert sorted(marks, key=text.index) == marks


def test_a_limit_with_a_negative_multiplier_is_released():
    text = text_of(by_lagrange(WRONG_SIGN))
    assert text.index("$/MWh is negative") < text.index("Release the capacity of A")


def test_conditions_that_repeat_over_periods_are_written_once():
    case = one_bus([100, 200, 300, 400, 500], **SLOPING) | {"periods": 5}
    _, working = working_of(workings.solve(by_lagrange(case)))
    [step] = [step for step in working.steps if step.id == "stationarity"]
    assert [line.note for line in step.items] == ["t = 1 to 5"] * 2


def test_formulation_alone_states_the_conditions_and_solves_nothing():
    text = text_of(by_lagrange(THREE, "formulation"))
    assert "Complementary slackness" in text
    assert "Suppose" not in text
    assert "As an optimisation problem" not in text


def test_a_horizon_that_is_not_solved_exactly_is_refused():
    with pytest.raises(workings.CaseError, match="method: lagrange does not suit this part"):
        text_of(by_lagrange(EXACT | {"periods": 49}))


@pytest.mark.parametrize("make", [lambda seed: random_market(seed, full=True), random_operations])
def test_random_cases_are_sound(make):
    solved = list(solvable(lambda seed: by_lagrange(make(seed)), (2, 7)))
    assert solved
    for _, solution in solved:
        assert_sound(solution)


@pytest.mark.parametrize("case", [TRIANGLE, OF_EACH_KIND["ramp"][0], OF_EACH_KIND["reserve"][0], EXACT])
def test_the_dual_has_the_value_of_the_primal(case):
    solution = workings.solve(case | {"parts": [{"id": "a", "find": ["dual"]}]})
    _, working = working_of(solution)
    [(primal, dual)] = [finds(step) for step in working.steps if step.id == "dual/values"]
    assert primal.definition.value == dual.definition.value == solution.results["a"]["cost"]
    assert_sound(solution)


@pytest.mark.parametrize(
    ("case", "part", "message"),
    [
        (THREE, {"find": ["dual"]}, "only for a linear case, and the curve of A slopes"),
        (EXACT, {"show": ["dual"]}, "put dual in find"),
    ],
)
def test_the_dual_is_refused_with_the_cause(case, part, message):
    with pytest.raises(workings.CaseError, match=message):
        text_of(case | {"parts": [part]})
