"""Questions asked backwards: the value, its equation, what the question shows, and the errors."""

from fractions import Fraction

import pytest

import workings
from backward_cases import random_backward
from support import html_of, results_of, text_of
from workings.optimum import dispatch
from workings.solution.explain import explain
from workings.solution.solve_for.ratio import confirmed_fit, simplest_between
from workings.solution.solve_for.working import STATED
from writing import assert_sound

LOAD = "loads.Town.demand"
UNITS = {
    "parameters": {"b": 10},
    "generators": {
        "A": {"marginal_cost": "b + 0.05 P", "capacity": 200, "emissions": 0.9},
        "B": {"marginal_cost": "15 + 0.1 P", "capacity": 300, "emissions": 0.4},
        "C": {"marginal_cost": 60, "capacity": 100},
    },
    "loads": {"Town": {"demand": 250}},
}
LINK = {
    "buses": [1, 2],
    "lines": {"1-2": {"capacity": 50}},
    "generators": {"A": {"bus": 1, "marginal_cost": "10 + 0.01 P"}, "B": {"bus": 2, "marginal_cost": "13 + 0.02 P"}},
    "loads": {"West": {"bus": 1, "demand": 500}, "Town": {"bus": 2, "demand": 1500}},
}
LOSSY = LINK | {"lines": {"1-2": {"loss_factor": 0.0001}}}
DUOPOLY = {
    "generators": {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 20}},
    "loads": {"Town": {"inverse_demand": "100 - Q"}},
}
FORMULA = {
    "generators": {"A": {"marginal_cost": "20 + 0.1 P"}, "B": {"marginal_cost": "22 + 0.15 P"}},
    "loss_formula": "0.0005 A^2",
    "loads": {"Town": {"demand": 200}},
}
RETAIL = {"contracts": {"c": {"type": "forward", "seller": "G", "buyer": "R", "quantity": 100, "price": 40}}}
POSITION = {"study": "settlement", "imbalance": {"short": 60, "long": 30}, "tariff": {"R": 50}, "bought": {"R": 90}}
BURNER = {"generators": {"A": {"fuel": {"heat_rate": 10, "price": 2, "unit": "GJ"}}}, "loads": {"Town": {"demand": 5}}}
HILL = {"study": "formula", "let": {"y": "100 - (b - 37)^2"}}


def asking(case, path, start, end, until, **part):
    return case | {
        "parts": [{"id": "a", "solve_for": {"path": path, "from": start, "to": end, "until": until}, **part}]
    }


def step_ids(solution):
    return [step.id for step in explain(solution._solved)["a"].steps]


@pytest.mark.parametrize(
    ("case", "value"),
    [
        (asking(UNITS, "b", 0, 50, "this[output.A] == 160", find=["price", "cost"]), 16),
        (asking(UNITS, LOAD, 0, 1000, "impossible"), 600),
        (asking(UNITS, LOAD, 600, 0, "this[price] < 50"), 500),
        (asking(UNITS, LOAD, "0 GW", "0.6 GW", "this[output.B] > 0"), 100),
        (asking(UNITS, LOAD, 0, 600, "this[price] > 21.3 and this[price] < 21.4"), 263),
        (asking(UNITS, "carbon_price", 0, 100, "this[emissions] <= 150"), 30),
        (asking(UNITS, "generators.B.capacity", 300, 0, "this[output.C] > 0"), 50),
        (asking(UNITS, LOAD, 0, 600, "this[price] >= 18", method="equal_marginal_cost"), 190),
        (asking(LINK, "lines.1-2.capacity", 0, 2000, "this[price.1] == this[price.2]"), Fraction(2800, 3)),
        (asking(LINK, "lines.1-2.capacity", 0, 2000, "this[price.2] - this[price.1] <= 4"), 800),
        (asking(LINK, "lines.1-2.capacity", 0, 2000, "this[congestion_surplus] >= 6500"), Fraction(1300, 3)),
        (asking(LOSSY, LOAD, 0, 3000, "this[flow.1-2] >= 500"), 963.75),
        (asking(DUOPOLY, "generators.B.marginal_cost", 10, 90, "this[output.B] == 0", study="cournot"), 55),
        (asking(UNITS, "b", 0, 1000, "this[y] >= 99", **HILL), 36),
    ],
)
def test_the_value_is_exact_and_has_an_equation(case, value):
    solution = workings.solve(case)
    assert solution._solved.parts["a"].threshold.value == pytest.approx(value, rel=1e-12)
    assert STATED not in step_ids(solution)
    assert_sound(solution)


def test_a_rational_threshold_takes_few_solves():
    found = workings.solve(asking(LINK, "lines.1-2.capacity", 0, 2000, "this[price.1] == this[price.2]"))
    threshold = found._solved.parts["a"].threshold
    assert threshold.value == Fraction(2800, 3)
    assert len(threshold.unknown.probes) <= 14


def test_a_jump_from_a_stretch_where_the_sides_are_equal_is_found():
    scenarios = {
        "calm": {"probability": 0.4, "output": 20, "balancing": "b"},
        "gale": {"probability": 0.6, "output": 90, "balancing": 25},
    }
    part = {"study": "offer", "seller": "W", "day_ahead": 40, "imbalance": "two_price", "scenarios": scenarios}
    wind = {"parameters": {"b": 55}, "generators": {"W": {"marginal_cost": 0, "capacity": 100}}}
    solution = workings.solve(asking(wind, "b", 41, 200, "this[offer] < 90", **part))
    threshold = solution._solved.parts["a"].threshold
    assert threshold.value == Fraction(125, 2)
    assert len(threshold.unknown.probes) <= 60


def test_the_largest_load_is_argued_from_the_transfer_factors():
    mesh = LINK | {"buses": [1, 2, 3], "lines": {"1-2": {}, "1-3": {"capacity": 150}, "2-3": {}}}
    case = asking(mesh | {"loads": {"Town": {"bus": 3, "demand": 9}}}, LOAD, 0, 900, "impossible")
    solution = workings.solve(case)
    assert solution._solved.parts["a"].threshold.value == 450
    assert "least-loading" in step_ids(solution)
    assert_sound(solution)


def test_the_check_uses_values_whose_results_differ_in_print():
    flat = UNITS | {"generators": {"A": {"marginal_cost": "8 + 0.0015 P"}}}
    [check] = (
        s
        for s in explain(workings.solve(asking(flat, LOAD, 0, 900, "this[price] == 9"))._solved)["a"].steps
        if s.id == "both-sides"
    )
    assert [round(float(row[1].value), 2) for row in check.items[0].rows] == [8.99, 9.02]


def test_past_hand_size_the_value_is_found_and_checked():
    units = {f"G{n}": {"marginal_cost": 10 + n, "capacity": 10} for n in range(60)}
    solution = workings.solve(asking(UNITS | {"generators": units}, LOAD, 5, 595, "this[cost] >= 5675"))
    assert solution._solved.parts["a"].threshold.value == pytest.approx(255)
    assert step_ids(solution) == [STATED, "both-sides"]


def test_past_hand_size_a_limit_is_round_and_few_failures_are_diagnosed(monkeypatch, caplog):
    diagnosed, diagnose = [], dispatch.why_infeasible
    monkeypatch.setattr(dispatch, "why_infeasible", lambda *given: diagnosed.append(given) or diagnose(*given))
    units = {f"G{n}": {"bus": 1, "marginal_cost": f"{10 + n} + 0.05 P", "capacity": 10} for n in range(300)}
    case = LINK | {"generators": units, "lines": {"1-2": {"capacity": 200}}}
    solution = workings.solve(asking(case, LOAD, 0, 1000, "impossible"))
    assert (solution["a"]["threshold"], caplog.messages, len(diagnosed) < 3) == (200, [], True)


def test_a_loss_formula_gives_the_coordination_equations():
    solution = workings.solve(asking(FORMULA, LOAD, 0, 500, "this[price] == 40", find=["loss"]))
    assert solution._solved.parts["a"].threshold.value == pytest.approx(12380 / 49, rel=1e-9)
    assert STATED not in step_ids(solution)
    assert_sound(solution)


def test_a_value_found_by_trial_is_worked_forwards():
    units = {name: {"capacity": 100, "marginal_cost": 10, "outage_rate": 0.1} for name in "AB"}
    case = asking(UNITS | {"generators": units}, LOAD, 10, 190, "this[lolp] > 0.05", study="adequacy")
    assert results_of(case)["threshold"] == 100
    assert "capacity outage probability table" in text_of(case)
    assert_sound(workings.solve(case))


def test_a_large_net_sum_meets_zero():
    plant = {"marginal_cost": 0, "capacity": 100, "investment": {"capital": 1200000, "years": 20, "rate": 0.08}}
    part = {"study": "appraisal", "capacity_factor": 0.3, "price": 50}
    solution = workings.solve(asking({"generators": {"W": plant}}, "price", 0, 200, "this[npv.W] >= 0", **part))
    value = 1200000 * 0.08 / (1 - 1.08**-20) / (0.3 * 8760)
    assert solution._solved.parts["a"].threshold.value == pytest.approx(value, rel=1e-9)
    assert STATED not in step_ids(solution)


def test_the_letters_of_a_lifted_sentence_stay_letters():
    text = text_of(asking(UNITS, "tax", 0, 20, "this[price] >= 24", method="lagrange"))
    assert "Solve for π." in text


def test_a_rate_of_return_has_its_equation_and_a_numerical_root():
    part = {"study": "formula", "let": {"net": "120 - 1000 * b / (1 - (1 + b)^-20)"}}
    case = asking(UNITS, "b", 0.01, 0.5, "this[net] <= 0", **part)
    rate = float(results_of(case)["threshold"])
    assert 1000 * rate / (1 - (1 + rate) ** -20) == pytest.approx(120, rel=1e-8)
    assert "find its root numerically" in text_of(case)


@pytest.mark.parametrize(
    ("case", "sentence"),
    [
        (asking(UNITS, LOAD, 0, 600, "this[output.B] > 0"), "once the demand of Town passes 100 MW"),
        (asking(UNITS, LOAD, 300, 600, "this[output.B] > 0"), "already when the demand of Town is 300 MW"),
        (asking(UNITS, LOAD, 0, 700, "impossible"), "can rise to 600 MW, and no further: at that point every unit is"),
        (asking(UNITS, LOAD, 0, 600, "this[price] >= 18"), "price rises to 18 $/MWh when the demand of Town is 190"),
        (asking(RETAIL, "bought.R", 100, 900, "this[net_profit.R] <= 0", **POSITION), "R breaks even when"),
        (asking(RETAIL, "bought.R", 100, 900, "this[net_profit.R] <= 0", **POSITION), "taken by R is 200 MWh"),
        (asking(BURNER, "generators.A.fuel.price", 1, 9, "this[price] == 30"), "fuel price of A is 3 $/GJ"),
        (
            asking(UNITS, "b", 100, 0, "this[y] >= 99", **HILL),
            "higher root: the other, 36, would be reached only later",
        ),
    ],
)
def test_the_conclusion_says_how_the_value_is_reached(case, sentence):
    assert sentence in text_of(case)


def test_a_student_sees_neither_the_answer_nor_the_default(tmp_path):
    case = asking(UNITS, LOAD, 0, 600, "this[price] == 23.7", ask="The load is {{ loads.Town.demand }} MW. Find it.")
    solution = workings.solve(case | {"intro": "Town takes {{ loads.Town.demand }} MW."})
    assert results_of(case)["threshold"] == 287
    page = workings.render(solution, tmp_path / "questions.md", edition="questions").decode()
    assert "Town takes $x$ MW" in page
    assert "The load is $x$ MW" in page
    assert not any(figure in page for figure in ("286", "287", "250"))


def test_two_thresholds_are_compared():
    case = asking(UNITS, LOAD, 0, 1000, "impossible")
    later = {"id": "c", "compare": "a", "with": {"generators.C.capacity": 150}, "find": ["change.threshold"]}
    case["parts"].append(case["parts"][0] | later)
    assert results_of(case)["change.threshold"] == 50
    assert_sound(workings.solve(case))


def test_a_later_part_uses_the_threshold():
    case = asking(UNITS, "b", 0, 50, "this[output.A] == 160")
    case["parts"].append({"id": "c", "with": {"b": "a[threshold]", LOAD: 280}, "find": ["price"]})
    assert results_of(case)["price"] == 25
    assert "10 + 0.05" not in text_of(case)
    assert_sound(workings.solve(case))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (asking(UNITS, LOAD, 0, 400, "this[price] > 50"), "never holds.*nearest at 400 MW, with 35 against 50"),
        (asking(UNITS, LOAD, 0, 600, "this[price] == 50"), "at 500 MW it jumps.*use >= or <="),
        (asking(UNITS, LOAD, 0, 400, "impossible"), "still has a solution"),
        (asking(UNITS, LOAD, 700, 900, "impossible"), "no value tried"),
        (asking(UNITS, "generators.C.capacity", 1, 9, "this[price] > 50"), "20 against 50 wherever"),
        (asking(UNITS, LOAD, 0, 400, "this[prise] > 1"), "did you mean price"),
        (asking(UNITS, LOAD, 0, 400, "this[price]"), "needs a comparison"),
        (asking(UNITS, LOAD, 5, 5, "impossible"), "from and to are the same"),
        (asking(UNITS, LOAD, "5 $/MWh", 9, "impossible"), "solve_for: from"),
        (asking(UNITS, "loads.Twon.demand", 0, 9, "impossible"), "did you mean Town"),
        (asking(UNITS, LOAD, 0, 9, "impossible", sweep={"b": [1]}), "separate parts"),
        (asking(UNITS, "b", 0, 50, "this[output.A] == 160", ask="Take {{ 2 * b }}."), "would give it away"),
    ],
)
def test_an_error_gives_its_cause(case, message):
    with pytest.raises(workings.WorkingsError, match=message):
        html_of(case)


def forwards(case, path, value):
    try:
        return {key: float(each) for key, each in results_of(case, {path: str(value)}).items()}
    except workings.WorkingsError:
        return None


@pytest.mark.parametrize("seed", [0, 1, 14, 64])
def test_a_random_threshold_is_confirmed_on_both_sides(seed):
    """The claims of the conclusion are checked by solving forwards."""
    case = random_backward(seed, forwards)
    solution = workings.solve(case)
    assert STATED not in step_ids(solution)
    assert_sound(solution)


def test_a_fit_needs_a_spare_point():
    points = [(Fraction(x), Fraction(3 * x + 1, x + 2)) for x in (1, 2, 4, 7)]
    assert confirmed_fit(points[:3]) is None
    assert confirmed_fit(points).at(Fraction(10)) == Fraction(31, 12)
    assert simplest_between(Fraction(33, 100), Fraction(34, 100)) == Fraction(1, 3)
