"""A formula is given with the range in which it holds, and each figure follows from a line above it."""

import pytest

from writing import sound_text

RISING = {"A": {"marginal_cost": "10 + 0.2 P", "capacity": 150}, "B": {"marginal_cost": "60 + 0.2 P", "capacity": 50}}
KINKED = {"demand": 310, "sensitive_above": 20, "sensitivity": 0.6}


def words(case):
    return " ".join(sound_text(case).split())


def over_a_lossy_line(demand):
    return {
        "buses": [1, 2],
        "lines": {"1-2": {"loss_factor": 0.001}},
        "generators": {
            "A": {"bus": 1, "marginal_cost": "10 + 0.1 P"},
            "B": {"bus": 2, "marginal_cost": "15 + 0.1 P"},
            "C": {"bus": 2, "marginal_cost": "40 + 0.1 P"},
        },
        "loads": {"town": {"bus": 2, "demand": demand}},
    }


@pytest.mark.parametrize(
    ("load", "limit"),
    [
        (KINKED, "(but at most 310 MW)"),
        ({"demand": "200 - 4 price"}, "(but never negative)"),
        ({"demand": "400 - 2 price"}, ""),
    ],
)
def test_a_demand_formula_comes_with_any_limit_that_it_would_pass(load, limit):
    text = words({"generators": RISING, "loads": {"town": load}, "parts": [{"method": "merit_order"}]})
    assert "Demand at each price comes from" in text
    assert limit in text
    assert ("(but " in text) == bool(limit)


def test_the_value_of_a_demand_integrates_its_simplified_marginal_value():
    text = words({"generators": RISING, "loads": {"town": KINKED}, "parts": [{"find": ["consumer_value"]}]})
    assert "322" in text.split("area under the demand curve")[1]


def test_the_dispatch_with_no_losses_is_worked_before_they_are_counted():
    start, rest = words(over_a_lossy_line(150)).split("Start from the dispatch above.")
    assert "first leave out the losses" in start
    assert "100 MW" in start.split("So the dispatch with no losses has")[1]
    assert "C is at zero" in rest


def test_units_over_a_lossy_line_are_said_to_be_marginal_before_their_curves_are_used():
    assert "A, B and C are marginal" in words(over_a_lossy_line(900))


def test_a_sweep_of_a_cap_on_emission_curves_gives_each_dispatch():
    case = {
        "generators": {
            "A": {"marginal_cost": "10 + 0.1 P", "emissions": "0.01 P^2"},
            "B": {"marginal_cost": "30 + 0.1 P"},
        },
        "loads": {"town": {"demand": 300}},
        "parts": [{"sweep": {"emissions_cap": [100, 225, 400]}, "find": ["cost"]}],
    }
    table = words(case).split("Repeat for each value.")[1].replace(".00", "")
    assert "100 100 200" in table
    assert "400 200 100" in table


def test_an_unused_spot_market_leaves_the_limits_to_be_found_by_lambda_iteration():
    case = {
        "generators": RISING,
        "loads": {"town": {"demand": 170}},
        "loss_formula": "0.0002 A^2 + 0.0001 B^2",
        "spot": {"buy_at": 200},
    }
    text = words(case)
    assert "lambda iteration" in text
    assert "Suppose that" not in text


def test_a_supply_curve_is_solved_for_the_price_before_it_is_added_to_fuel():
    unit = {"supply": "-100 + 50 price", "fuel": {"input": "100 + 7 P", "price": 2}}
    text = words({"generators": {"A": unit}, "loads": {"town": {"demand": 200}}})
    assert "2 + 0.02" in text.split("A supply curve, solved for the price")[1].split("Differentiate")[0]
