"""The plant mix, against a search over capacities on a finely sampled year."""

import random

import pytest

import workings
from mixes import random_mix, sampled_cost
from support import RELEASED, results_of, text_of
from writing import assert_sound

MIX = RELEASED / "investment/plant-mix.yaml"


def cost_of(case, capacities):
    [part] = case["parts"]
    plants = [
        (each["marginal_cost"], each["capacity_cost"], capacities[name]) for name, each in case["generators"].items()
    ]
    return sampled_cost(part["load_duration"], plants, part["lost_load_value"])


def test_no_other_mix_is_cheaper():
    for seed in range(25):
        case, rng = random_mix(seed), random.Random(seed)
        solution = workings.solve(case)
        best = {name: solution["a"][f"capacity.{name}"] for name in case["generators"]}
        assert cost_of(case, best) == pytest.approx(solution["a"]["system_cost"], rel=1e-4)
        for _ in range(20):
            other = {name: max(0, size + rng.choice([-30, 0, 30])) for name, size in best.items()}
            assert cost_of(case, other) >= solution["a"]["system_cost"] * (1 - 1e-4)
        assert_sound(solution)


def test_a_plant_that_is_never_cheapest_is_not_built_and_the_working_says_why():
    changes = {"generators.mid": {"marginal_cost": 30, "capacity_cost": 20}}
    assert results_of(MIX, changes)["capacity.mid"] == results_of(MIX, changes)["run_share.mid"] == 0
    assert "but base already matches it at" in text_of(MIX, changes)


def test_without_scarcity_prices_the_answer_is_that_money_is_missing():
    part = {"study": "screening", "load_duration": [[0, 900], [1, 400]], "find": ["capacity", "recovery"]}
    _, answer = text_of(MIX, {"parts": [part]}).split("Answer")
    assert "do not pay for the mix" in answer
    assert "every plant falls short by 8 $/MW per hour, the capacity cost of peak" in answer


@pytest.mark.parametrize(("value", "price"), [(5000, "5,000"), (None, "50")])
def test_the_answer_says_when_recovery_rests_on_a_price_that_nothing_sets(value, price):
    part = {"study": "screening", "lost_load_value": value, "find": ["capacity", "recovery"]}
    level, falling = (
        text_of(MIX, {"parts": [part | {"load_duration": curve}]}).split("Answer")[1]
        for curve in ([[0, 900], [0.5, 900], [1, 400]], [[0, 900], [1, 400]])
    )
    assert f"That assumes a price of {price} $/MWh" in level
    assert "That assumes" not in falling


def test_a_plant_that_only_ties_at_full_time_is_ruled_out_for_that_reason():
    text = text_of(MIX, {"generators.base.capacity_cost": 48})
    assert "only at t_peak,base = 1, so even running all the time it is no cheaper than peak" in text


def test_the_working_finds_the_lowest_lines():
    assert "the lowest line is that of Turbine up to t_Turbine,Gas = 0.1 (876 h/year), Gas up to" in text_of(
        RELEASED / "investment/carbon-and-plant-mix.yaml"
    )


def test_the_rents_say_which_price_holds_when():
    part = {"study": "screening", "load_duration": [[0, 900], [1, 400]], "find": ["recovery"]}
    text = text_of(MIX, {"parts": [part]})
    assert "the price is 50 $/MWh up to t_peak,base = 0.4, and 10 $/MWh for the rest of the time." in text


def test_a_curve_that_is_cut_short_is_refused():
    with pytest.raises(workings.CaseError, match="or to 8760 as hours"):
        workings.load(MIX, {"parts": [{"study": "screening", "load_duration": [[0, 900], [5000, 400]]}]})


@pytest.mark.parametrize(
    ("changes", "swap"),
    [
        (
            {"parts": [{"study": "screening", "load_duration": [[0, 900], [0.4, 800], [0.4, 600], [1, 400]]}]},
            "base in place of 200 MW of peak",
        ),
        ({"generators.base.capacity_cost": 48}, "base in place of 400 MW of peak"),
        ({"generators.twin": {"marginal_cost": 10, "capacity_cost": 24}}, "twin in place of 700 MW of base"),
    ],
)
def test_a_mix_that_ties_is_not_called_the_cheapest(changes, swap):
    text = text_of(MIX, changes)
    assert "The cheapest mix is" not in text
    assert f"The cost would be the same with {swap}." in text


def test_hours_give_the_same_mix_as_shares():
    def mix(curve):
        part = {"study": "screening", "load_duration": curve, "lost_load_value": 2050}
        return workings.solve(MIX, {"parts": [part | {"id": "a"}]})

    in_hours = mix([[0, 900], [2190, 700], [8760, 400]])
    assert in_hours.results == mix([[0, 900], [0.25, 700], [1, 400]]).results
    assert in_hours.results["a"]["shed_hours"] == pytest.approx(35.04)
    assert_sound(in_hours)


def test_a_long_list_of_loads_is_cut_where_the_curves_cross():
    loads = [400 + (hour * 7919) % 1000 / 2 for hour in range(1000)]
    results = workings.solve(MIX, {"parts": [{"id": "a", "study": "screening", "load_duration": loads}]}).results["a"]
    assert results["capacity.base"] == pytest.approx(sorted(loads, reverse=True)[400])
    assert results["capacity"] == pytest.approx(max(loads))


def test_the_time_for_which_load_is_shed_is_rounded_in_the_closing_words():
    part = {"study": "screening", "load_duration": [[0, 900], [1, 300]], "lost_load_value": 100}
    text = text_of({"generators": {"A": {"marginal_cost": 10, "capacity_cost": 20}}, "parts": [part]})
    assert "22.22 % of the time, or about 1,947 of" in text
