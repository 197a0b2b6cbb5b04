"""Loss formulas, lambda iteration and the penalty factors of lines."""

import re

import numpy as np
import pytest
from pytest import approx

import workings
from calculator import words
from lossy import Model, random_chain, random_plants, with_a_twist
from support import html_of, results_of, text_of
from writing import assert_sound

TWO = {
    "generators": {"A": {"marginal_cost": "10 + 0.02 P"}, "B": {"marginal_cost": "12 + 0.03 P"}},
    "loads": {"D": {"demand": 300}},
    "loss_formula": "0.0004 A^2 + 0.0002 A B + 0.0002 B^2",
}


def solved(case, **part):
    solution = workings.solve(case | {"parts": [part]})
    assert_sound(solution)
    return {key: float(value) for key, value in results_of(case | {"parts": [part]}).items()}


def outputs(results, case):
    return np.array([results[f"output.{name}"] for name in case["generators"]])


@pytest.mark.parametrize("seed", range(8))
def test_the_dispatch_and_its_price_agree_with_scipy_and_the_money_adds_up(seed):
    case = random_plants(seed, losses=seed % 4 > 0)
    model, load = Model(case), case["loads"]["Town"]["demand"]
    results = solved(case, method="lambda_iteration")
    found = outputs(results, case)
    assert found == approx(model.serving(load), abs=0.02)
    more, less = (model.cost(model.serving(load + way / 2)) for way in (1, -1))
    assert results["price"] == approx(more - less, abs=0.01)
    assert results["payment"] == approx(results["revenue"] + results["congestion_surplus"])
    for n, name in enumerate(case["generators"] if "loss_formula" in case else ()):
        step = np.eye(len(found))[n] / 2
        share = model.delivered(found + step) - model.delivered(found - step)
        assert results[f"penalty_factor.{name}"] == approx(1 / share)
        assert results[f"revenue.{name}"] == approx(results["price"] * share * found[n])


@pytest.mark.parametrize("seed", range(6))
def test_at_a_given_price_the_outputs_gain_most(seed):
    case, price = random_plants(seed), 18 + 2 * seed
    results, model = solved(case, study="price_taker", price=price), Model(case)
    best = model.at_price(price)
    assert outputs(results, case) == approx(best, abs=0.02)
    assert results["profit"] == approx(price * model.delivered(best) - model.cost(best), abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_it_is_sound_with_other_features(seed):
    assert assert_sound(workings.solve(with_a_twist(seed))) > 0


def test_lagrange_reaches_the_same_dispatch():
    assert solved(TWO, method="lagrange")["price"] == solved(TWO)["price"]


def test_the_two_forms_are_one_formula():
    matrix = {"b": [[0.04, 0.01], [0.01, 0.02]], "b0": [0.01, 0], "b00": 0.02, "base": "100 MVA"}
    written = "0.0004 P_A^2 + 0.0002 PA PB + 0.0002 B^2 + 0.01 A + 2"
    assert results_of(TWO | {"loss_formula": matrix}) == results_of(TWO | {"loss_formula": written})


def test_a_flat_cost_at_the_load_sets_the_price_without_a_search():
    case = TWO | {
        "generators": {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 12.5}},
        "loss_formula": "0.0005 A^2",
    }
    results = solved(case)
    assert [results[key] for key in ("output.A", "output.B", "price", "penalty_factor.A")] == approx(
        [200, 120, 12.5, 1.25]
    )
    assert "Trial" not in text_of(case)


def test_forced_outputs_that_just_balance_leave_no_price():
    changes = {"generators.*.output": 100, "loads.D.demand": 192}
    results = solved(TWO, **{"with": changes})
    assert results["loss"] == 8
    assert "price" not in results


def test_the_last_trial_is_the_price_that_the_working_goes_on_with():
    text = words(html_of(TWO))
    last = re.findall(r"^\d (\d+\.\d+) .* 0\.00$", text, re.MULTILINE)[-1]
    assert float(re.search(r"gone at \D*([\d.]+)", text)[1]) == float(last)


@pytest.mark.parametrize("seed", [1, 2, 5, 7])
def test_a_chain_of_lossy_lines_is_worked_by_penalty_factors(seed):
    case = random_chain(seed)
    assert_sound(workings.solve(case))
    assert "The gap is gone" in text_of(case)
    assert "Newton" not in text_of(case)


def test_a_coefficient_from_an_earlier_answer_is_not_given_away(tmp_path):
    parts = [
        {"id": "a", "study": "formula", "let": {"k": "7.3 / 100^2"}},
        {"id": "b", "with": {"loss_formula": "a[k] * A^2 + 0.0002 B^2"}},
    ]
    solution = workings.solve(TWO | {"loss_formula": None, "parts": parts})
    pages = {
        edition: workings.render(solution, tmp_path / "page.html", edition=edition).decode()
        for edition in ("questions", "solution")
    }
    assert "0.00073" in pages["solution"]
    assert "0.00073" not in pages["questions"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("0.0001 A^2 + 0.001 A B + 0.0001 B^2", "not convex, since the cross terms with B"),
        ("-0.0001 A^2", "not convex, since the square of A"),
        ("0.0001 A^3", "at most quadratic"),
        ("0.0001 C^2", "C is not a generator or a parameter"),
        ("1 / A", "write a quadratic"),
        ("{b: [[1, 0], [0, 1], [0, 0]]}", "a row and a column for each generator"),
        ("{b: [[0.01, 0.002], [0.001, 0.01]]}", "must be symmetric"),
        ("{b: [0.01, 0.01], b0: [1]}", "b0 needs a figure for each generator"),
        ("{b: [0.01, 0.01], bse: 100}", "did you mean base"),
        ("[[0.01, 0], [0, 0.01]]", "put the matrix under b"),
    ],
)
def test_a_bad_formula_is_refused_with_its_line(tmp_path, formula, message):
    path = tmp_path / "case.yaml"
    path.write_text(f"generators: {{A: {{marginal_cost: 9}}, B: {{marginal_cost: 8}}}}\nloss_formula: {formula}\n")
    with pytest.raises(workings.CaseError, match=f"case.yaml:2: loss_formula.*{message}"):
        workings.solve(path)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"with": {"generators.A.commitment": True, "generators.A.capacity": 400}}, "together with commitment"),
        ({"with": {"tax": 2}}, "a tax cannot be combined soundly with a loss formula"),
        ({"with": {"generators.*.min": 200}}, "more than the load takes"),
        ({"with": {"generators.*.capacity": 151}}, "because of losses"),
        ({"with": {"generators.A.output": 1300, "loads.D.demand": 700}}, "has no penalty factor"),
        ({"study": "at_price", "price": 20}, "use study: price_taker"),
        ({"study": "price_taker", "price": 0}, "raise the price"),
        ({"study": "price_taker", "price": 20, "find": ["profit.A"]}, "ask for profit alone"),
        ({"study": "cournot", "with": {"loads.D.demand": "500 - 5 price"}}, "a loss formula"),
        ({"method": "merit_order"}, "use lagrange or lambda_iteration"),
        ({"find": ["curves"]}, "do not add up to one supply curve"),
    ],
)
def test_what_has_no_sound_answer_is_refused(part, message):
    with pytest.raises(workings.WorkingsError, match=message):
        text_of(TWO | {"parts": [part]})


def test_many_generators_are_iterated_if_the_formula_has_no_cross_terms():
    case = {
        "generators": {f"G{n}": {"marginal_cost": f"{7 + n / 2} + 0.02 P"} for n in range(8)},
        "loads": {"Town": {"demand": 1500}},
        "loss_formula": {"b": [0.00002] * 8},
        "parts": [{"find": ["price"]}],
    }
    assert "use lambda iteration" in text_of(case)
    assert_sound(workings.solve(case))


def test_a_lossy_lines_penalty_factor_is_the_ratio_of_its_prices():
    solution = workings.solve(
        {
            "buses": ["A", "B"],
            "lines": {"B-A": {"loss_factor": 0.0005}},
            "generators": {name: {"bus": name[1], "marginal_cost": "10 + 0.02 P"} for name in ("GA", "GB")},
            "loads": {"Town": {"bus": "B", "demand": 600}},
            "parts": [{"find": ["penalty_factor"]}],
        }
    )
    found = solution["a"]
    assert found["penalty_factor.B-A"] == approx(found["price.B"] / found["price.A"])
    assert_sound(solution)


def test_a_trial_beyond_the_last_two_is_not_called_an_interpolation():
    case = {
        "generators": {"A": {"marginal_cost": "18 + 0.04 P"}, "B": {"marginal_cost": "20 + 0.05 P"}},
        "loads": {"town": {"demand": 300}},
        "loss_formula": "0.0004 A^2 + 0.0002 B^2",
    }
    text = text_of(case)
    assert "the secant method" in text
    assert "interpolat" not in text
