"""The adequacy study against enumeration, at hand size and far past it."""

import math
import random

import numpy as np
import pytest
from pytest import approx

import workings
from reliability import enumerated, outages, random_adequacy, units_of
from support import results_of, text_of
from writing import assert_sound

PAIR = {name: {"capacity": 100, "outage_rate": 0.1} for name in "AB"}


def case_of(units=PAIR, demand=150, **part):
    return {"generators": units, "loads": {"D": {"demand": demand}}, "parts": [{"id": "a", "study": "adequacy"} | part]}


def fifty(places):
    rng = random.Random(1)
    return {f"U{n}": {"capacity": round(rng.uniform(20, 200), places), "outage_rate": 0.06} for n in range(50)}


@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_enumeration(seed):
    solution = workings.solve(random_adequacy(seed))
    setting, results = solution._solved.parts["a"].setting, solution.results["a"]
    assert (results["lolp"], results["shortfall"]) == approx(enumerated(setting.system, setting.options))
    if "outage_probability.0" in results:
        table = {float(key.partition(".")[2]): p for key, p in results.items() if key.startswith("outage_probability")}
        assert table == approx({float(out): p for out, p in outages(units_of(setting.system.periods[0])).items()})
    assert_sound(solution)


def test_a_load_equal_to_what_is_available_is_not_lost():
    assert results_of(case_of(demand=100))["lolp"] == approx(0.01)
    assert results_of(case_of(demand=100.001))["lolp"] == approx(0.19)
    assert results_of(case_of(load_duration=[[0, 200], [0.5, 100], [1, 100]]))["lolp"] == approx(0.18 * 0.5 + 0.01)


def test_hours_shares_periods_and_a_list_of_loads_agree():
    by_period = case_of(demand=[60, 180, 120, 120]) | {"periods": 4}
    curves = [
        [180, 120, 60, 120],
        [[0, 180], [0.25, 180], [0.25, 120], ["75%", 120], [0.75, 60], [1, 60]],
        [[0, 180], [2190, 180], [2190, 120], [6570, 120], [6570, 60], [8760, 60]],
        [[0, 180], [25, 180], [25, 120], [75, 120], [75, 60], ["100 h", 60]],
    ]
    for case in (by_period, *(case_of(load_duration=curve) for curve in curves)):
        results = results_of(case)
        assert (results["lole"], results["eens"]) == approx((8760 * 0.145, 8760 * (0.18 * 30 + 0.01 * 120)))


@pytest.mark.parametrize("places", [1, 9])
def test_fifty_awkward_units_agree_with_sampling_and_read_briefly(places):
    units = fifty(places)
    sizes = np.array([unit["capacity"] for unit in units.values()])
    load = round(0.9 * sizes.sum())
    left = (np.random.default_rng(1).random((100_000, 50)) > 0.06) @ sizes
    solution = workings.solve(case_of(units, load))
    results, text = solution.results["a"], text_of(solution)
    assert results["lolp"] == approx((left < load).mean(), rel=0.03)
    assert results["shortfall"] == approx(np.maximum(load - left, 0).mean(), rel=0.03)
    assert results["outage_probability.0"] == approx(0.94**50)
    assert len(text.splitlines()) < 110
    assert ("Round each unit" in text) == (places == 9)


def test_a_year_of_hourly_loads_is_a_duration_curve():
    loads = [round(120 + 60 * math.sin(hour * 0.37), 2) for hour in range(8760)]
    solution = workings.solve(case_of(load_duration=loads))
    assert solution.results["a"]["lole"] == approx(0.18 * sum(load > 100 for load in loads) + 87.6)
    assert len(text_of(solution).splitlines()) < 80


def test_the_outage_table_needs_no_load():
    solution = workings.solve(case_of(), {"loads": None})
    assert solution.results["a"]["outage_probability.100"] == approx(0.18)
    assert "lolp" not in solution.results["a"]
    assert_sound(solution)


def test_a_duration_curve_may_be_a_column_of_a_table(tmp_path):
    (tmp_path / "year.csv").write_text("load\n" + "150\n90\n90\n" * 2920)
    (tmp_path / "case.yaml").write_text(str(case_of(load_duration="year.csv#load")))
    solution = workings.solve(tmp_path / "case.yaml")
    assert solution.results["a"]["lole"] == approx(2920 * 0.19 + 5840 * 0.01)
    assert len(text_of(solution).splitlines()) < 80


def test_a_later_part_adds_its_unit_to_the_earlier_table():
    case = case_of()
    case["parts"].append({"id": "b", "study": "adequacy", "with": {"generators.C": PAIR["A"]}})
    assert "Start from the table of part (a)" in text_of(case)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generators.A.outage_rate": 5}, "from 0 to 1"),
        ({"generators.A.capacity": None}, "needs the size of A"),
        ({"generators": {"A": {"capacity": 1, "marginal_cost": 1}}}, "an outage_rate"),
        ({"loads.D.demand": "200 - price"}, "responds to the price"),
        ({"loads": None, "parts": [{"study": "adequacy", "find": ["lolp"]}]}, "needs a load"),
        ({"spot": {"buy_at": 50}}, "no load is ever lost"),
        ({"storage": {"S": {"power": 5, "energy": 5}}}, "cannot allow for a store"),
        ({"parts": [{"study": "market"}]}, "A has no cost"),
        ({"parts": [{"study": "adequacy", "find": ["outage_probability.50"]}]}, "start 0, 100, 200"),
        ({"parts": [{"study": "adequacy", "load_duration": [[0, 9], [0.5, 5], [8760, 4]]}]}, "mixes shares"),
        ({"parts": [{"study": "adequacy", "load_duration": [[0, 9], [1, 10]]}]}, "never rise"),
        ({"parts": [{"study": "adequacy", "load_duration": [9, -1]}]}, "load number 2"),
        ({"parts": [{"study": "adequacy", "load_duration": 5}]}, "two or more points"),
    ],
)
def test_what_it_cannot_allow_for_is_refused(changes, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.solve(case_of(), changes)


def test_another_study_says_that_it_leaves_outages_out():
    units = {name: unit | {"marginal_cost": 10} for name, unit in PAIR.items()}
    assert "Leave forced outages out of account" in text_of(case_of(units, study="market"))


def test_energy_not_served_is_not_called_the_shortfall_and_its_widths_are_worked():
    case = case_of(load_duration=[[0, 160], [1, 80]], find=["eens"])
    assert_sound(workings.solve(case))
    text = text_of(case)
    assert "The expected energy not served is" in text and "The expected shortfall is" not in text
    assert "find how long the load is above it" in text


def test_units_with_different_costs_are_not_called_identical():
    units = {name: unit | {"marginal_cost": cost} for (name, unit), cost in zip(PAIR.items(), (20, 25), strict=True)}
    text = text_of(case_of(units))
    assert "A and B each have 100" in text and "identical" not in text
