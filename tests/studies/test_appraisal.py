"""The appraisal study against accounts kept year by year."""

import pytest
from pytest import approx
from scipy.optimize import brentq

import workings
from projects import Books, random_appraisal
from support import results_of, text_of
from writing import assert_sound

GAS = {"capacity": 100, "marginal_cost": 40, "investment": {"capital": 876000, "rate": 0.1, "years": 20}}


def case_of(plant=GAS, **part):
    return {"generators": {"Gas": plant}, "parts": [{"id": "a", "study": "appraisal", "capacity_factor": 0.5} | part]}


@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_the_accounts(seed):
    solution = workings.solve(random_appraisal(seed))
    for project in solution._solved.parts["a"].outcome.projects:
        books = Books(project)
        right = {"annuity": books.annuity, "levelised_cost": books.levelised}
        if books.price is not None and books.terms.capital is not None:
            right["npv"] = books.npv()
            if books.terms.years and books.capital and books.cash() > 0:
                right["irr"] = brentq(books.npv, -0.999, 50)
            else:
                assert f"irr.{project.name}" not in solution.results["a"]
        assert {stem: solution.results["a"][f"{stem}.{project.name}"] for stem in right} == approx(right, abs=1e-5)
    assert_sound(solution)


def test_the_parts_of_the_levelised_cost():
    plant = GAS | {"marginal_cost": 3, "fixed_cost": 21900, "fuel": {"price": 20, "efficiency": 0.5, "emissions": 0.2}}
    results = results_of(case_of(plant) | {"carbon_price": 50}, {"generators.Gas.investment.rate": 0})
    parts = [results[f"levelised_{part}.Gas"] for part in ("capital", "fixed", "fuel", "running", "carbon", "cost")]
    assert parts == approx([10, 5, 40, 3, 20, 78])


def test_the_figures_do_not_depend_on_the_power_unit():
    plant = {"capacity": "100 MW", "marginal_cost": "40 $/MWh", "emissions": 0.4}
    plant["investment"] = GAS["investment"] | {"capital": "876 $/kW"}
    case = case_of(plant, price="90 $/MWh") | {"carbon_price": 30}
    assert results_of(case | {"power_unit": "kW"})["npv.Gas"] == approx(results_of(case)["npv.Gas"])


def test_a_rate_of_return_that_is_asked_for_and_lacking_is_an_answer():
    assert "Gas has no internal rate of return, since its net cash flow" in text_of(case_of(price=40, find=["irr"]))


def test_a_sweep_keeps_the_rate_of_return_where_there_is_one():
    assert "0.1389" in text_of(case_of(find=["irr"], sweep={"price": [30, 70]}))


def test_a_break_even_factor_above_one_is_said_to_be_out_of_reach():
    assert "cannot break even at this price" in text_of(case_of(price=45))


def test_a_life_need_not_be_whole_years():
    solution = workings.solve(case_of(price=80), {"generators.Gas.investment.years": 12.5})
    rate = solution.results["a"]["irr.Gas"]
    assert rate / (1 - (1 + rate) ** -12.5) == approx(0.2)
    assert_sound(solution)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (case_of({"marginal_cost": 1}), "needs a generator with an investment"),
        (case_of(capacity_factor=60), "from 0 to 1"),
        (case_of(capacity_factor=0), "never runs"),
        (case_of(capacity_factor={"Gaz": 0.5}), "there is no generator Gaz"),
        (case_of(GAS | {"availability": 0.4}), "above its availability"),
        (case_of(GAS | {"marginal_cost": None, "offers": [[100, 40]]}), "has offers"),
        (case_of(GAS | {"marginal_cost": "40 + P", "capacity": None}), "depends on its size"),
        (case_of(GAS | {"marginal_cost": [40, 50]}) | {"periods": 2}, "differ by period"),
        (case_of(find=["npv"]), "needs a price"),
    ],
)
def test_what_cannot_be_appraised_is_refused(case, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(case)


def test_the_price_for_a_rate_of_return_is_found_without_trials_in_the_unknown():
    goal = {"path": "price", "from": 50, "to": 150, "until": "this[irr.Gas] >= 0.15"}
    solution = workings.solve(case_of(price=70, solve_for=goal))
    assert solution.results["a"]["threshold"] == approx(40 + 200 * 0.15 / (1 - 1.15**-20))
    assert "Interpolate" not in text_of(solution)


def test_a_later_part_does_not_say_that_the_figures_it_changes_come_from_an_earlier_one():
    case = case_of(GAS | {"emissions": 0.4}, price=70)
    case["generators"]["Clean"] = GAS | {"marginal_cost": 30}
    case["parts"].append(case["parts"][0] | {"id": "b", "with": {"carbon_price": 20}})
    assert "that are not worked out here come from part (a)" in text_of(case)
