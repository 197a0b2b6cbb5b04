"""The emissions cap, by example and on seeded random markets with periods, networks and every other feature."""

import random

import pytest

import workings
from claims.over_time import FREE_CAP
from support import random_market, random_operations, results_of, solvable, text_of
from writing import assert_sound

TWO_UNITS = {
    "generators": {
        "Coal": {"marginal_cost": 20, "emissions": 1, "capacity": 300},
        "Gas": {"marginal_cost": 50, "emissions": 0.4, "capacity": 300},
    },
    "loads": {"Town": {"demand": 200}},
}


def test_the_cap_counts_every_hour():
    case = TWO_UNITS | {"periods": {"night": 8, "day": 16}, "emissions_cap": 3600}
    results = results_of(case)
    assert (results["emissions"], results["emissions_price"], results["price@day"]) == pytest.approx((3600, 50, 70))
    assert results["cost"] == pytest.approx(20 * 2800 + 50 * 2000)


def test_a_cap_that_is_not_reached_has_no_price():
    assert results_of(TWO_UNITS | {"emissions_cap": 500})["emissions_price"] == 0
    assert "within the cap of 500 t" in text_of(TWO_UNITS | {"emissions_cap": 500})


def test_a_cap_that_cannot_be_met_says_how_low_emissions_can_go():
    with pytest.raises(workings.NoSolution, match="less than 80 t of emissions, which is 30 t over the cap"):
        workings.solve(TWO_UNITS | {"emissions_cap": 50})


def test_the_formulation_states_the_cap():
    case = TWO_UNITS | {"emissions_cap": 140, "parts": [{"find": ["formulation"]}]}
    assert "P_Coal + 0.4 P_Gas ≤ 140" in text_of(case)


@pytest.mark.parametrize("study", ["cournot", "screening"])
def test_a_study_that_cannot_keep_to_the_cap_refuses_it(study):
    options = {"load_duration": [[0, 200], [1, 100]]} if study == "screening" else {}
    case = TWO_UNITS | {"loads": {"Town": {"demand": "400 - 2 price"}}, "emissions_cap": 100}
    with pytest.raises(workings.WorkingsError, match="emissions cap"):
        workings.solve(case | {"parts": [{"study": study} | options]})


def capped(seed):
    """A random market with a cap at or somewhat below what it would emit, or far above."""
    rng = random.Random(seed)
    case = random_operations(seed) if seed % 3 else random_market(seed) | {"parts": [{}]}
    for unit in case["generators"].values():
        unit["emissions"] = rng.choice([0, 0.4, 0.5, 1])
    return case | {"emissions_cap": round(results_of(case)["emissions"] * rng.choice([0.7, 0.9, 0.9, 1, 2]))}


def net_cost(case, results):
    period = f"@{list(workings.load(case).periods)[-1]}" if "periods" in case else ""
    waters = {name: unit["reservoir"] for name, unit in case["generators"].items() if "reservoir" in unit}
    left = sum(water["water_value"] * results[f"level.{name}{period}"] for name, water in waters.items())
    spot = results.get("spot_cost", 0)
    return results["cost"] + spot - results.get("consumer_value", 0) - left


@pytest.mark.parametrize("seeds", [range(start, start + 25) for start in (0, 25, 50)])
def test_the_permit_price_is_what_the_cap_costs_and_the_working_reads_right(seeds):
    binding = 0
    for case, solution in solvable(capped, seeds):
        results = next(iter(solution.results.values()))
        price = results["emissions_price"]
        assert results["emissions"] <= case["emissions_cap"] + 1e-6
        assert price == 0 or results["emissions"] == pytest.approx(case["emissions_cap"])
        assert_sound(solution)
        binding += price > 0
        if any("commitment" in unit for unit in case["generators"].values()) or "storage" in case:
            continue  # a yes-or-no decision may change with the cap
        # By duality, a tax at the permit price leaves the same cost, with the permits counted at that price.
        taxed = case | {"emissions_cap": None, "carbon_price": price}
        expected = net_cost(case, results) + price * results["emissions"]
        assert net_cost(taxed, results_of(taxed)) == pytest.approx(expected, rel=1e-7, abs=1e-4)
    assert binding >= 3


def test_a_cap_that_decides_a_tie_is_not_said_not_to_bind():
    text = text_of(FREE_CAP)
    assert "The cap is reached, but a looser one would save nothing" in text
    assert "does not bind" not in text
