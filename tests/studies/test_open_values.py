"""What is said where a value, a cause or a share is left open by the optimum, and where it only seems to be."""

import workings
from support import text_of
from writing import assert_sound


def sound_text(case, *find):
    case = case | {"parts": [{"find": list(find)}]}
    assert_sound(workings.solve(case))
    return text_of(case)


def test_water_that_would_only_be_spilled_has_one_value():
    hydro = {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 200, "start": 100, "inflow": 150}}
    generators = {"hydro": hydro, "gas": {"marginal_cost": 40}}
    text = sound_text({"periods": 3, "generators": generators, "loads": {"town": {"demand": 150}}}, "water_value")
    assert "The limits leave only one value for the water" in text
    assert "Several values" not in text


def test_a_shadow_price_that_rests_on_an_open_price_is_not_called_a_saving():
    case = {
        "periods": 2,
        "buses": [1, 2],
        "lines": {"1-2": {"capacity": 50}},
        "generators": {"A": {"bus": 1, "marginal_cost": 10, "capacity": 50}, "B": {"bus": 2, "marginal_cost": 80}},
        "storage": {"cell": {"bus": 2, "power": 10, "energy": 10, "start": 10}},
        "loads": {"mill": {"bus": 1, "demand": 0}, "town": {"bus": 2, "demand": [100, 200]}},
    }
    text = sound_text(case, "shadow_price")
    assert "may save less" in text
    assert "is what moving its flow by 1 MW would save" not in text


def test_an_outage_limit_that_is_only_just_met_is_not_given_as_a_cause():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {"capacity": 100}, "1-3": {}, "2-3": {"capacity": 150}},
        "generators": {
            "A": {"bus": 2, "marginal_cost": 40},
            "C": {"bus": 1, "marginal_cost": 20, "capacity": 100},
            "D": {"bus": 3, "marginal_cost": 15, "capacity": 350},
        },
        "loads": {f"L{bus}": {"bus": bus, "demand": demand} for bus, demand in ((1, 100), (2, 200), (3, 200))},
        "security": "n-1",
    }
    assert "constrained because line 1-2 would be full if line 2-3 were lost." in sound_text(case, "cost_of_security")


def with_reserve(demand, **more):
    generators = {
        "A": {"marginal_cost": 20, "capacity": 200, "reserve": {"price": 2, "max": 50}},
        "B": {"marginal_cost": 45, "capacity": 300, "reserve": {"price": 10, "max": 100}},
    }
    return {"generators": generators, "loads": {"town": {"demand": demand}}, "reserve_requirement": 50} | more


def test_a_reserve_price_by_convention_is_called_so_over_several_periods():
    assert "In period 1 it is chosen by convention" in sound_text(with_reserve([100, 300], periods=2), "reserve_price")


def test_producer_surplus_says_that_it_bears_the_cost_of_reserve():
    assert "Reserve counts as output here." in sound_text(with_reserve(100), "producer_surplus")


def test_a_tie_among_units_with_no_capacity_is_worked():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "2-3": {}, "1-3": {"capacity": 60}},
        "generators": {name: {"bus": bus, "marginal_cost": 20} for bus, name in enumerate("ABC", 1)},
        "loads": {"town": {"bus": 3, "demand": 300}},
    }
    text = sound_text(case, "output")
    assert "They have no upper limits, so by rule" in text
    assert "The rules for ties choose this one" not in text


def test_a_store_whose_value_is_open_does_not_call_the_prices_open():
    text = text_of(
        {
            "periods": 3,
            "generators": {"A": {"marginal_cost": "10 + 0.1 P"}},
            "storage": {"S": {"power": 100, "energy": 400}},
            "loads": {"town": {"demand": [450, 100, 200]}},
        }
    )
    assert "too few marginal units to fix every price" in text


def test_a_shadow_price_by_convention_closes_as_the_most_that_capacity_is_worth():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {"capacity": 50}, "1-3": {"capacity": 50}, "2-3": {"reactance": 2}},
        "generators": {
            "A": {"bus": 3, "marginal_cost": 15},
            "B": {"bus": 2, "marginal_cost": 35},
            "C": {"bus": 1, "marginal_cost": 20},
        },
        "loads": {"town": {"bus": 2, "demand": 200}},
    }
    case["lines"] = {name: {"reactance": 1} | line for name, line in case["lines"].items()}
    assert "More capacity is worth at most" in sound_text(case, "shadow_price")
