"""A retailer's or generator's whole position in a settlement."""

import pytest

import workings
from retailing import profits_of, random_position
from support import results_of, text_of
from writing import assert_sound

TWO_PRICES = {"short": 55, "long": 30}
FORWARD = {"type": "forward", "seller": "Co", "buyer": "Shop", "quantity": 300, "price": 40}
OWNED = {
    "A": {"owner": "Co", "marginal_cost": 10, "capacity": 200},
    "B": {"owner": "Co", "marginal_cost": 20, "capacity": 200},
}


def settling(case=None, **part):
    return {"generators": OWNED, "contracts": {"deal": FORWARD}, "parts": [{"study": "settlement"} | part]} | (
        case or {}
    )


@pytest.mark.parametrize("seed", range(20, 45))
def test_profits_are_those_of_a_direct_account(seed):
    case = random_position(seed)
    solution = workings.solve(case)
    [results] = solution.results.values()
    assert (results["net_profit.Plant"], results["net_profit.Shop"]) == pytest.approx(profits_of(case))
    assert_sound(solution)


@pytest.mark.parametrize(
    ("case", "part", "profit"),
    [
        ({}, {"imbalance": TWO_PRICES, "sold": {"A": 200, "B": 80}}, 12000 - 20 * 55 - 3600),
        ({}, {"imbalance": TWO_PRICES, "sold": {"Co": 320}}, 12000 + 20 * 30 - 4400),
        ({}, {"prices": 50, "sold": {"A": 200, "B": 80}}, 12000 - 20 * 50 - 3600),
        ({"loads": {"Shop": {"demand": 250}}}, {"imbalance": TWO_PRICES}, 12000 - 50 * 55 - 3000),
        ({"loads": {"Shop": {"demand": 250}}}, {"tariff": {"Shop": 45}}, 12000 - 50 * 20 - 3000),
        (
            {"generators": {"Co": {"offers": [[100, 10], [300, 20]], "emissions": 0.5}}, "carbon_price": 10},
            {"imbalance": TWO_PRICES, "sold": {"Co": 300}},
            12000 - 5000 - 1500,
        ),
        (
            {"generators": {"Co": {"fuel": {"price": 3, "heat_rate": 8}}}},
            {"imbalance": TWO_PRICES, "sold": {"Co": 300}},
            12000 - 7200,
        ),
        (
            {
                "periods": 2,
                "generators": {
                    "Co": {"cost": "100 + 10 P", "capacity": 400, "commitment": {"start_cost": 500, "initially": "off"}}
                },
            },
            {"imbalance": TWO_PRICES, "sold": {"Co": [0, 300]}},
            24000 - 300 * 55 - 3100 - 500,
        ),
        (
            {
                "contracts": {
                    "deal": FORWARD,
                    "put": {"type": "put", "holder": "Co", "writer": "Bank", "quantity": 10, "strike": 45},
                }
            },
            {"imbalance": TWO_PRICES, "prices": 35, "sold": {"Co": 300}},
            12000 + 100 - 4000,
        ),
    ],
)
def test_an_owner_bears_the_cost_of_its_units(case, part, profit):
    solution = workings.solve(settling(case, **part, find=["net_profit"]))
    [results] = solution.results.values()
    assert results["net_profit.Co"] == profit
    assert_sound(solution)


@pytest.mark.parametrize(
    ("case", "part", "message"),
    [
        ({}, {"imbalance": TWO_PRICES, "prices": 40}, "keep one"),
        ({}, {"imbalance": {"short": 55}}, "long"),
        ({}, {"imbalance": TWO_PRICES, "tariff": {"Shop": 48}}, "Shop buys nothing"),
        ({}, {"imbalance": TWO_PRICES, "sold": {"A": 250}}, "above its capacity of 200"),
        ({}, {"imbalance": TWO_PRICES, "sold": {"Co": 500}}, "units of Co cannot generate"),
        ({}, {"prices": 40, "sold": {"A": 250}, "find": ["net_profit.Co"]}, "above its capacity of 200"),
        ({}, {"prices": 40, "sold": {"A": 50}, "find": ["net_profit.A"]}, "ask for net_profit.Co"),
        ({}, {"imbalance": TWO_PRICES, "find": ["payoff"]}, "one pool price"),
        ({"tax": 2}, {"imbalance": TWO_PRICES}, "set tax: null"),
        ({"contracts": {"deal": FORWARD | {"type": "future"}}}, {"imbalance": TWO_PRICES}, "add prices"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_fix(case, part, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(settling(case, **part))


def test_a_sale_beyond_capacity_is_still_settled_if_no_profit_is_asked():
    assert results_of(settling(prices=40, sold={"A": 250}))["pool.A"] == 10000


def test_a_long_horizon_is_cut_short_and_still_totalled():
    part = {"imbalance": TWO_PRICES, "tariff": {"Shop": 48}, "bought": {"Shop": [290, 310] * 30}}
    text = text_of(settling({"periods": 60}, **part))
    assert "The first 24 of 60 periods." in text
    assert "Shop makes a profit of $136,500" in text


def test_a_comparison_counts_each_party_s_net_profit():
    part = {"study": "settlement", "imbalance": TWO_PRICES, "sold": {"A": 200}, "bought": {"Shop": 310}}
    parts = [part | {"tariff": {"Shop": 40}}, part | {"tariff": {"Shop": 48}, "sold": {"A": 190}, "compare": "a"}]
    solution = workings.solve(settling({"parts": parts}))
    assert "Shop gains $2,480" in text_of(solution)
    assert_sound(solution)


def test_a_new_tariff_cites_the_imbalances():
    part = {"study": "settlement", "imbalance": TWO_PRICES, "bought": {"Shop": [290, 310]}}
    solution = workings.solve(settling({"periods": 2, "parts": [part | {"tariff": {"Shop": n}} for n in (40, 48)]}))
    assert text_of(solution).count("Set the forwards of Shop") == 1
    assert_sound(solution)


def test_a_retailer_s_net_position_is_not_called_all_that_it_receives():
    part = {"imbalance": TWO_PRICES, "tariff": {"Shop": 48}, "bought": {"Shop": 300}, "find": ["net.Shop"]}
    solution = workings.solve(settling(**part))
    text = text_of(solution)
    assert "Leaving out tariff income, Shop pays $12,000." in text
    assert "less what it pays, leaving out any tariff income" in text
    assert_sound(solution)
