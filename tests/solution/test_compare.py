"""A comparison is like with like, and counts every party."""

import re

import pytest

import workings
from claims.market_samples import market, triangle, two_buses
from support import results_of, text_of
from workings.derivation.graph import finds
from workings.solution.explain import explain
from writing import assert_sound

FIXED = ({"A": 20}, {"town": 100})
TWO_UNITS = ({"A": "20 + 0.1 P", "B": "16 + 0.2 P"}, {"town": 200})


def changed(data, changes, **part):
    return market(*data, {}, {"with": changes, "compare": "a", **part})


@pytest.mark.parametrize("changes", [{"loads.town.lost_load_value": 1000}, {"loads.town.demand": "140 - 2 price"}])
def test_giving_a_fixed_load_a_value_is_no_gain(changes):
    case = changed(FIXED, changes)
    results = results_of(case)
    assert results["change.payment"] == 0
    assert not {"change.welfare", "change.consumer_surplus", "change.consumer_value.town"} & results.keys()
    assert "Nobody gains or loses." in text_of(case)


def test_asking_for_a_change_that_means_nothing_says_why():
    with pytest.raises(workings.CaseError, match="no figure that it can be compared with"):
        workings.solve(changed(FIXED, {"loads.town.lost_load_value": 1000}, find=["change.welfare"]))


def test_a_fixed_load_that_grows_is_not_said_to_lose():
    text = text_of(changed(FIXED, {"loads.town.demand": 150}))
    assert "No gain can be given for town" in text
    assert "town loses" not in text


def test_no_money_is_compared_where_nothing_sets_a_price():
    case = changed(TWO_UNITS, {"generators.*.min": 100, "generators.*.max": 100})
    results, text = results_of(case), text_of(case)
    assert results["change.cost"] == 60
    assert not {"change.price", "change.payment", "change.profit"} & results.keys()
    assert "total cost rises by 60 $/h" in text
    assert "gain" not in text


def test_a_period_that_one_part_lacks_has_no_change():
    assert "change.cost@1" not in results_of(changed(FIXED, {"periods": 2}))


def test_the_government_gains_what_a_carbon_price_raises():
    case = changed(FIXED, {"generators.A.emissions": 0.5, "carbon_price": 10})
    assert results_of(case)["carbon_revenue"] == 500
    assert "The government gains 500 $/h and town loses 500 $/h." in text_of(case)


def test_a_new_plant_gets_its_verdict():
    plant = {"marginal_cost": 5, "capacity": 50, "capacity_cost": 20}
    text = text_of(changed(FIXED, {"generators.new": plant}, find=["profit"]))
    assert "No: new does not pay for itself, and loses 250 $/h." in text


def test_a_result_is_not_cited_from_a_part_with_other_terms():
    line = {"capacity": 50, "investment": {"per_year": 8760}}
    dearer = {"with": {"lines.1-2.investment.per_year": 17520}, "find": ["line_cost"]}
    _, second = text_of(two_buses(line, {"find": ["line_cost"]}, dearer)).rsplit("(b)", 1)
    assert "× 50)/8,760 = 100 $/h" in second


def test_one_full_line_in_a_loop_makes_no_sides():
    text = text_of(triangle(3, 40, "1-3", 100))
    assert "No single unit sets the price at bus 2" in text
    assert "each side" not in text


RESPONSIVE = {"generators": {"A": {"marginal_cost": "10 + 0.1 P"}}, "loads": {"town": {"demand": "500 - 5 price"}}}


def second_part(changes):
    return text_of(RESPONSIVE | {"parts": [{"id": "a"}, {"id": "b", "with": changes, "compare": "a"}]}).split("(b)")[-1]


def test_a_subsidy_is_not_called_a_tax():
    text = second_part({"tax": -10})
    assert "the price plus the subsidy" in text
    assert "tax" not in text.lower()


def test_a_cap_that_does_not_bind_gets_no_table_of_gains():
    text = second_part({"price_cap": 90})
    assert "Nobody gains or loses" in text
    assert "Measure" not in text


def test_a_cap_lowers_consumption_and_not_demand():
    data = ({"A": "10 + 0.05 P"}, {"town": "1000 - 10 price"})
    capped = changed(data, {"price_cap": 30}, find=["demand"])
    lifted = market(*data, {"with": {"price_cap": 30}}, {"compare": "a", "find": ["demand"]})
    assert "total consumption falls from 600" in text_of(capped)
    assert "total consumption rises from 400" in text_of(lifted)
    assert "total demand falls from 600" in text_of(changed(data, {"tax": 3}, find=["demand"]))


def test_a_cost_that_includes_a_transfer_says_so():
    data = ({"A": {"marginal_cost": 20, "emissions": 1}}, {"town": 100})
    text = text_of(changed(data, {"carbon_price": 10}, find=["change.cost"]))
    assert "total cost (with carbon payments) rises by 1,000" in text


def test_the_saving_from_pay_as_bid_rests_on_the_offers_staying_the_same():
    assert "takes the offers as given" in text_of(changed(TWO_UNITS, {"pricing": "pay_as_bid"}))
    assert "takes the offers as given" not in text_of(changed(TWO_UNITS, {"tax": 3}))


def test_a_profit_of_nothing_is_not_left_blank_beside_its_revenue():
    data = ({"A": {"marginal_cost": 10, "capacity": 50}, "B": 20}, {"town": 100})
    solved = workings.solve(changed(data, {"loads.town.demand": 120}, find=["revenue"]))._solved
    steps = list(explain(solved).values())[-1].steps
    assert ("Ω", "B") in {(each.name.letter, *each.name.sub) for step in steps for each in finds(step)}


def test_only_the_marginal_price_is_said_to_stay_under_pay_as_bid():
    assert "the marginal price stays" in text_of(changed(TWO_UNITS, {"pricing": "pay_as_bid"}))


def test_a_saving_in_generation_is_set_beside_what_the_spot_market_is_paid():
    text = text_of(changed(FIXED, {"spot.buy_at": 15}, find=["change.cost"]))
    assert "total cost (leaving out spot trade) falls by 2,000 $/h" in text
    assert "the net cost of spot trade rises by 1,500 $/h" in text
    assert "C spot" not in text
    assert "leaving out" not in text_of(changed(FIXED, {"spot.buy_at": 25}, find=["change.cost"]))


def test_a_rule_that_one_part_lacks_costs_nothing_there():
    case = {
        "buses": [1, 2],
        "lines": {name: {"from": 1, "to": 2, "capacity": 60} for name in "xy"},
        "generators": {"A": {"bus": 1, "marginal_cost": 10}, "B": {"bus": 2, "marginal_cost": 30}},
        "loads": {"town": {"bus": 2, "demand": 100}},
        "parts": [{"id": "a"}, {"with": {"security": "n-1"}, "compare": "a", "find": "change.cost_of_security"}],
    }
    assert results_of(case)["change.cost_of_security"] == 40 * 20
    assert "800" in text_of(case)


def test_gains_that_are_all_zero_get_no_column():
    text = text_of(changed(({"A": 20}, {"town": "140 - 2 price"}), {"generators.B": {"marginal_cost": 20}}))
    assert "town consumer surplus 2,500 2,500\n" in text
    assert "Gain (" not in text
    assert "Nobody gains or loses." in text


@pytest.mark.parametrize(
    "later",
    [
        {"study": "cournot", "find": ["markup"]},
        {"study": "cournot", "find": ["markup", "competitive_price", "deadweight_loss"], "with": {"price_cap": 70}},
        {"with": {"tax": 5}, "find": ["deadweight_loss"]},
    ],
)
def test_a_compared_part_that_is_the_benchmark_is_not_worked_again_under_a_star(later):
    case = {
        "generators": {"A": {"marginal_cost": "10 + 0.1 P"}},
        "loads": {"town": {"demand": "700 - 2 price"}},
        "parts": [{"id": "a", "find": ["price"]}, later | {"compare": "a"}],
    }
    text = text_of(case)
    assert "which take a star" not in text
    assert ("A star marks the results" in text) == ("competitive_price" in later["find"])
    assert_sound(workings.solve(case))


def test_a_change_that_is_asked_for_comes_before_a_remark_with_no_figure():
    case = {
        "periods": 2,
        "generators": {"A": {"marginal_cost": 10}, "B": {"marginal_cost": 30}},
        "loads": {"Town": {"demand": [100, 200]}},
        "parts": [{"id": "a"}, {"with": {"generators.A.ramp": 60}, "compare": "a", "find": ["output", "change.cost"]}],
    }
    text = text_of(case)
    assert text.rindex("total cost rises by $800") < text.rindex("The ramp limit of A binds")


def test_buyers_are_named_when_one_has_no_gain_to_add_to_the_rest():
    units = dict.fromkeys("ABC", "20 + 0.3 P")
    case = changed((units, {"town": 100, "mill": 100, "mine": 100}), {"loads.town.demand": 200})
    assert "3,500 $/h, mill loses 1,000 $/h, mine loses 1,000 $/h and town pays 7,000" in text_of(case)


def test_the_gain_of_all_buyers_does_not_hide_one_that_loses():
    sellers = {name: {"offers": [[50, price]]} for name, price in {"A": 10, "B": 12, "C": 14}.items()}
    case = changed((sellers, {"town": {"bids": [[150, 20]]}}), {"loads.works": {"bids": [[100, 60]]}})
    assert "Buyers together gain 3,100 $/h (though town loses 900 $/h)" in text_of(case)


@pytest.mark.parametrize(("rivals", "others"), [("B", "B loses"), ("BC", "B and C lose"), ("BCDE", "others lose")])
def test_a_seller_that_loses_is_not_made_the_exception_when_others_lose_too(rivals, others):
    units = {"A": "50 + 0.1 P"} | dict.fromkeys(rivals, "50 + 0.2 P")
    wind = {"generators.wind": {"marginal_cost": 0, "capacity": 100}}
    solution = workings.solve(changed((units, {"town": 200, "mill": 100}), wind))
    assert re.search(rf"\(though A loses [\d,.]+ \$/h, and {others} too\)", text_of(solution))
    assert_sound(solution)


def test_a_merged_firm_is_told_whether_it_gains():
    merger = {"generators.A.owner": "AB", "generators.B.owner": "AB"}
    later = {"study": "cournot", "with": merger, "compare": "a", "find": ["owner_profit", "change.hhi"]}
    case = market(dict.fromkeys("ABC", 30), {"town": "1500 - 10 price"}, {"study": "cournot"}, later)
    assert "AB loses 2,000 $/h" in text_of(case)


@pytest.mark.parametrize(
    ("study", "limit", "words"),
    [
        ("market", {"price_floor": 5}, "The floor does not bind. Compared"),
        ("market", {"price_cap": 90}, "The cap does not bind. Compared"),
        ("cournot", {"price_cap": 90}, "The price is below the cap of 90 $/MWh. Compared"),
    ],
)
def test_a_new_limit_that_changes_nothing_is_in_the_closing_words(study, limit, words):
    later = {"study": study, "with": limit, "compare": "a"}
    assert words in text_of(market({"A": 20}, {"town": "100 - price"}, {"study": study}, later))


@pytest.mark.parametrize(
    ("key", "words"), [("change.welfare", "is the sum of the gains"), ("deadweight_loss", "set the losses against")]
)
def test_a_loss_of_welfare_that_the_gains_add_up_to_is_not_found_a_second_way(key, words):
    case = changed(({"A": "10 + 0.05 P"}, {"town": "1000 - 10 price"}), {"price_floor": 50}, find=[key])
    assert words in text_of(case)
    assert "area under the demand curve" not in text_of(case)
    assert_sound(workings.solve(case))
