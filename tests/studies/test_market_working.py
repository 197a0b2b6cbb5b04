"""How a market at one price is worked: the road taken, what is said once, and the author's choice of method."""

import pytest

import workings
from checking import assert_claims_hold
from claims.posted_prices import DISTANT_DEMAND, RATIONED, STEPS, area_of
from claims.zones import (
    FLAT_SUPPLY,
    HOLD_IT_THERE,
    REJECTED_BID,
    SINGLE_OFFERS,
    TWO_BUYERS,
    TWO_CURVES,
    UNLIMITED_TIE,
    market,
    one_bus,
)
from support import RELEASED, results_of, solvable, text_of
from workings.derivation.figures import Figure
from workings.solution.explain import explain

TWO_STATIONS = {
    "G1": {"marginal_cost": "200 + 0.2 P", "capacity": 150},
    "G2": {"marginal_cost": "300 + 0.2 P", "capacity": 250},
}


def steps_of(case, part=-1):
    return list(explain(workings.solve(case)._solved).values())[part].steps


def test_the_unit_that_is_held_is_named():
    text = text_of(HOLD_IT_THERE)
    assert "Leave C for now" in text
    assert "Hold A at its limit" in text


def test_a_trial_that_fails_shows_every_quantity():
    steps = [step for step in steps_of(HOLD_IT_THERE) if step.id.startswith("quantities")]
    assert [len(step.items) for step in steps] == [3, 2]


def test_there_is_a_rest_only_if_someone_else_supplies():
    assert "All that is needed comes from B" in text_of(UNLIMITED_TIE)
    assert "The rest comes from C" in text_of(SINGLE_OFFERS)


def test_a_sole_flat_seller_sets_the_price_without_a_trial():
    text = text_of(FLAT_SUPPLY)
    assert "A will supply any amount at 20 $/MWh, so that is the price" in text
    assert "try that price" not in text


def test_what_is_only_offered_or_wanted_is_not_said_to_be_traded():
    floored = text_of(market({"A": {"marginal_cost": 10, "capacity": 200}}, "100 - price", price_floor=30))
    assert "A would run at its capacity of 200 MW, where its marginal cost is below 30 $/MWh" in floored
    assert "met in full" not in text_of(market(STEPS, {"bids": [[150, 60], [100, 30]]}, price_cap=15))


def test_a_cited_merit_order_shows_the_step_on_which_demand_falls():
    text = text_of(market(STEPS, 50, parts=[{}, {"with": {"loads.town.demand": "250 - 4 price"}}]))
    assert "At 20 $/MWh, supply of 100 MW to 200 MW meets demand of 170 MW" in text


def test_a_price_that_no_table_lists_is_accounted_for():
    assert "The demand curve bends at 60 $/MWh. At 60 $/MWh" in text_of(TWO_BUYERS)


def test_a_marginal_cost_with_the_tax_has_its_own_symbol():
    text = text_of(market(TWO_STATIONS, 310, tax=10, parts=[{"find": ["marginal_cost"]}]))
    assert "taxed = 200 + 0.2 P_G1 + 10" in text


QUADRATIC = {"A": {"cost": "10 P + 0.01 P^2"}, "B": {"cost": "15 P + 0.05 P^2", "capacity": 300}}


def test_the_plain_marginal_cost_is_not_recalled_after_the_subsidised_one():
    units = QUADRATIC | {"C": {"cost": "40 P + 0.05 P^2", "capacity": 400}}
    text = text_of(market(units, "1000 - 4 price", parts=[{}, {"with": {"tax": -10}}]))
    assert "were found in" not in text.partition("lowers each marginal cost")[2]


def test_a_recalled_marginal_cost_includes_the_tax_that_was_added_to_it():
    text = text_of(market(QUADRATIC, 600, tax=4, parts=[{}, {"with": {"spot.buy_at": 18}}]))
    assert "taxed = 14 + 0.02 P_A" in text.partition("were found in")[2]


def test_a_spot_price_that_includes_the_tax_says_so():
    text = text_of(market(QUADRATIC, 600, tax=4, spot={"buy_at": 21}))
    assert "the 25 $/MWh that the spot market charges, once the tax is added, so nothing is bought" in text
    assert "market charges, so nothing is bought" in text_of(market(QUADRATIC, 600, spot={"buy_at": 21}))


def test_the_shares_of_a_tax_are_qualified_only_if_the_price_is_open():
    parts = [{"id": "a"}, {"id": "b", "with": {"tax": 5}, "compare": "a"}]
    assert "That split rests on the convention" in text_of(market(STEPS, {"bids": [[100, 40]]}, parts=parts))
    assert "That split rests on the convention" not in text_of(market(STEPS, {"bids": [[150, 40]]}, parts=parts))


def test_a_subsidy_that_is_compared_with_nothing_closes_on_the_price_to_each_side():
    text = text_of(market(STEPS, 150, tax=-5))
    assert "With the subsidy of 5 $/MWh, buyers pay 15 $/MWh and sellers receive 20 $/MWh." in text


def test_a_cap_below_every_offer_leaves_nothing_to_ration():
    text = text_of(market(STEPS, "100 - price", price_cap=5))
    assert "The offers of A start at 10 $/MWh" in text
    assert "Nothing is offered, so no buyer gets anything" in text


def test_no_money_is_compared_where_every_output_is_fixed():
    fixed = {"generators.*.min": 100, "generators.*.capacity": 100}
    text = text_of(market(TWO_CURVES, 200, parts=[{}, {"with": fixed, "compare": "a", "find": ["change.cost"]}]))
    assert "fixed at 100 MW each" in text
    assert "nothing sets a price" in text
    assert "gain" not in text.lower()


def test_a_price_set_by_a_rejected_bid_is_not_called_an_offer():
    text = text_of(REJECTED_BID)
    assert "At any price below 30 $/MWh, bid 2 of town would buy more" in text
    assert "offer accepted" not in text


@pytest.mark.parametrize(
    ("case", "rules"),
    [
        (UNLIMITED_TIE, {"whichever has no limit"}),
        (market({"A": {"marginal_cost": 20, "capacity": 100}}, 150, spot={"buy_at": 20}), {"spot market is used"}),
        (market(STEPS, {"bids": [[50, 30], [80, 10]]}), {"as much load as possible"}),
        (market(STEPS, {"bids": [[100, 30], [80, 10]]}), set()),
    ],
)
def test_only_the_rule_that_breaks_the_tie_is_given(case, rules):
    text = text_of(case)
    assert {
        rule for rule in ("whichever has no limit", "spot market is used", "as much load as possible") if rule in text
    } == rules


def test_a_rationing_table_counts_the_fixed_supply_as_supply():
    text = text_of(RATIONED | {"price_cap": 30, "parts": [{"method": "merit_order", "find": ["demand"]}]})
    assert "40 town drops out 0 620 620 250" in text
    assert "350 works drops out 0 0 0 250" in text
    assert "−250" not in text_of(RATIONED)


def test_consumer_surplus_is_shaded_in_full_where_demand_leaves_the_axes():
    [figure] = [item for step in steps_of(DISTANT_DEMAND) for item in step.items if isinstance(item, Figure)]
    [chart] = figure.panels
    assert chart.y_range[1] < 100
    assert area_of(chart.areas[0].outline) == pytest.approx(results_of(DISTANT_DEMAND)["consumer_surplus"])


def test_a_shortage_is_seen_from_the_totals():
    text = text_of(market(TWO_STATIONS, {"demand": 420, "lost_load_value": 5000}))
    assert "The demand of 420 MW exceeds the capacity of 400 MW" in text
    assert "24,000" not in text


def test_no_trial_gives_a_quantity_that_is_plainly_absurd():
    text = text_of(market(TWO_STATIONS, 310))
    assert "200 + 0.2 × 150 = 230 G1 is full" in text
    assert "−95" not in text


def test_a_price_taker_is_not_worked_as_an_auction():
    text = text_of(market(STEPS, 50, spot={"sell_at": 22}, parts=[{"find": ["output", "spot_sold"]}]))
    assert "price-taker" in text
    assert "merit order" not in text


def test_a_merit_order_is_printed_once():
    loads = [150, 250, "300 - 4 price"]
    text = text_of(market(STEPS, 50, parts=[{"with": {"loads.town.demand": load}} for load in loads]))
    assert text.count("Running total") == 1
    assert text.count("Use the merit order from part (a)") == 2


def test_a_supply_curve_is_derived_once_and_serves_other_loads():
    text = text_of(RELEASED / "investment/two-regions.yaml")
    assert text.count("P_G1 = (π_North − 3)/0.02 = 50 π_North − 150") == 1
    assert "(100 + 80 + 250)/75" in text


@pytest.mark.parametrize(("rule", "limit"), [("price_cap", 30), ("price_floor", 15)])
def test_a_limit_that_does_not_bind_is_tested_after_the_price_is_found(rule, limit):
    ids = [step.id for step in steps_of(market(STEPS, 150, parts=[{"find": ["output"]}], **{rule: limit}))]
    assert ids.index("marginal") < ids.index("idle-limit")


@pytest.mark.parametrize(
    ("generators", "load", "method", "step_id"),
    [
        (TWO_CURVES, 120, None, "equal-margins"),
        (TWO_CURVES, 120, "merit_order", "merit-order"),
        (TWO_STATIONS, 310, None, "merit-order"),
        (TWO_STATIONS, 310, "equal_marginal_cost", "equal-margins"),
    ],
)
def test_the_author_may_choose_the_method(generators, load, method, step_id):
    ids = {step.id for step in steps_of(market(generators, load, parts=[{"method": method}]))}
    assert ids & {"equal-margins", "merit-order"} == {step_id}


@pytest.mark.parametrize(
    ("generators", "method", "advice"),
    [
        (STEPS, "equal_marginal_cost", "use merit_order or lagrange, or leave it out"),
        (TWO_CURVES, "ptdf", "use equal_marginal_cost or merit_order or lagrange or lambda_iteration, or leave it out"),
    ],
)
def test_a_method_that_does_not_suit_is_refused_with_those_that_do(generators, method, advice):
    with pytest.raises(workings.CaseError, match=f"{method} does not suit this part; {advice}"):
        text_of(market(generators, 120, parts=[{"method": method}]))


@pytest.mark.parametrize("method", ["equal_marginal_cost", "merit_order"])
def test_either_method_reaches_the_optimum_by_true_steps(method):
    worked = 0
    for _, solution in solvable(lambda seed: one_bus(seed) | {"parts": [{"method": method}]}, range(30)):
        try:
            worked += bool(assert_claims_hold(solution))
        except workings.CaseError:
            continue
    assert worked > 12


def test_a_flat_unit_at_the_price_is_filled_by_the_balance_and_not_by_its_own_choice():
    generators = {"A": {"marginal_cost": 35, "capacity": 200}, "B": {"marginal_cost": "10 + 0.1 P"}}
    text = text_of({"generators": generators, "loads": {"town": {"demand": 450}}})
    assert "meets demand of 450 MW. A runs at its capacity of 200 MW." in text
    assert "A would run" not in text


@pytest.mark.parametrize(("tax", "levy"), [(4, "tax"), (-4, "subsidy")])
def test_offers_are_cleared_with_a_levy_and_costed_without(tax, levy):
    text = text_of(market(STEPS, 150, parts=[{"find": ["cost"]}, {"with": {"tax": tax}, "find": ["cost"]}]))
    assert f"= {25 + tax}" in text
    assert f"own price, before the {levy}, times its quantity" in text


def test_sellers_who_post_a_price_are_said_to_serve_the_demand():
    def posted(result):
        part = {"study": "at_price", "price": 15, "find": [result]}
        return text_of(market({"A": {"marginal_cost": "10 + 0.1 P"}}, "100 - price", parts=[part]))

    assert "sellers must serve all this demand" in posted("profit")
    assert "sellers must serve" not in posted("demand")


def test_marginal_cost_is_not_said_to_equal_a_mean_cost_price():
    units = {"A": {"cost": "500 + 10 P + 0.02 P^2"}, "B": {"cost": "14 P + 0.04 P^2"}}
    loads = {"town": {"inverse_demand": "100 - 0.1 Q"}}
    text = text_of({"generators": units, "loads": loads, "pricing": "mean_cost"})
    assert "its marginal cost equals the system marginal cost" in text
    assert "is set by" not in text


def test_a_stepped_seller_is_named_among_those_whose_offers_are_not_taken():
    offers = {"A": [[100, 5]], "B": [[50, 30]], "C": [[50, 20], [50, 40]]}
    case = {"generators": {name: {"offers": own} for name, own in offers.items()}, "loads": {"town": {"demand": 60}}}
    assert "The offers of B and C are not taken." in text_of(case)


def test_a_price_that_is_not_needed_is_not_promised():
    case = {
        "generators": {"A": {"marginal_cost": "10 + 0.1 P"}},
        "loads": {"town": {"inverse_demand": "100 - 0.1 Q"}},
        "parts": [{"find": ["deadweight_loss"], "with": {"price_cap": 30}}],
    }
    assert "Both sides trade that quantity" in text_of(case)


def test_a_tie_above_a_minimum_is_shared_by_range_and_not_by_capacity():
    units = {"A": {"marginal_cost": 32, "capacity": 200, "min": 30}, "B": {"marginal_cost": 32, "capacity": 100}}
    text = text_of({"generators": units, "loads": {"town": {"demand": 170}}})
    assert "in proportion to maximum less minimum" in text


def test_an_offer_or_a_bid_that_a_limit_cuts_short_is_not_said_to_be_taken_in_full():
    sellers = {"A": {"offers": [[25, 5], [50, 8]], "capacity": 40}, "B": {"offers": [[50, 9]], "capacity": 30}}
    case = {
        "generators": sellers | {"C": {"marginal_cost": 20}},
        "loads": {"Mill": {"bids": [[25, 70], [50, 60]], "max": 40}, "Town": {"demand": 100}},
    }
    text = " ".join(text_of(case).split())
    assert "is taken, as far as the limit on A allows." in text
    assert "is met, as far as the limit on Mill allows." in text
    assert "in full" not in text


def test_what_is_available_of_a_unit_is_not_called_its_capacity():
    units = {"Wind": {"marginal_cost": 0, "capacity": 100, "availability": 0.5}, "Gas": {"marginal_cost": 20}}
    text = text_of({"generators": units, "loads": {"Town": {"demand": 100}}})
    assert "Wind runs at its available capacity of 50 MW." in " ".join(text.split())


@pytest.mark.parametrize(("capacity", "do_meet"), [(100, False), (400, True)])
def test_marginal_cost_is_not_said_to_equal_marginal_value_when_every_seller_is_full(capacity, do_meet):
    case = {
        "generators": {"A": {"marginal_cost": 20, "capacity": capacity}},
        "loads": {"town": {"inverse_demand": "80 - 0.2 D"}},
    }
    text = text_of(case)
    assert ("until marginal cost equals marginal value" in text) == do_meet
    assert ("as far as the limits allow" in text) != do_meet
