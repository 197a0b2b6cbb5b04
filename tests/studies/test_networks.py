"""How a network's flows, full lines and nodal prices are worked."""

import pytest

import workings
from claims.networks import COMPLETE, JUST_FULL, LOAD_MOVED, LOSS_AT_END, TRIANGLE, TWO_MOVES, TWO_UNITS, market
from support import RELEASED, results_of, text_of
from writing import assert_sound

RADIAL = market({"1-2": 50, "2-3": None}, {"A": (1, 10), "B": (3, 30)}, {3: 120})
TWO_ROUNDS = market(
    {"1-2": 100, "1-3": 100, "1-4": 50, "2-3": 150},
    {"A": (1, 40, 200), "B": (2, 45, 200), "D": (3, 10, 350), "E": (4, 30, 350)},
    {1: 200, 2: 200, 4: 150},
    flow_model="transport",
)
FACTORS = "Transfer factors (PTDFs)"


def asking(case, *find, **keys):
    return case | {"parts": [{"find": list(find), **keys}]}


def test_bottlenecks_are_filled_in_rounds():
    text = text_of(TWO_ROUNDS)
    first = text.index("Bus 3 would export 350 MW, but lines 1-3 and 2-3 can carry only 100 + 150 = 250 MW")
    assert first < text.index("Bus 4 would export 150 MW, but line 1-4 can carry only 50 MW")
    assert "(π_1 > π_3, π_1 > π_4 and π_2 > π_3), so they are congested" in text


def test_a_link_is_tried_at_its_limit_towards_the_end_that_was_dearer():
    text = text_of(RELEASED / "investment/two-regions.yaml")
    part = text[text.index("(b1)") : text.index("(b2)")]
    assert "Bus South was dearer than bus North in part (a)" in part
    assert "Even at the limit, bus South is dearer than bus North (8.15 £/MWh against 5.73" in part
    assert "ignore the line limits" not in part
    assert "μ" not in part


def test_a_link_whose_dearer_end_has_changed_is_found_afresh():
    parts = [{}, {"with": {"generators.A.marginal_cost": 40, "loads.L3.bus": 1}}]
    text = text_of(RADIAL | {"parts": parts})
    assert "was dearer" not in text
    assert "Bus 1 would import 120 MW" in text


def test_shadow_prices_are_worked_in_the_part_that_asks_for_them():
    text = text_of(RADIAL | {"parts": [{"find": ["price"]}, {"find": ["shadow_price"]}]})
    assert text.index("(b)") < text.index("μ_1-2 = π_2 − π_1 = 30 − 10 = 20")


def test_redispatch_changes_move_when_a_unit_reaches_its_limit():
    text = text_of(TWO_MOVES)
    stages = [
        "turn A down and B up",
        "B can move only as far as 60 MW",
        "60 − 1/3 × 60 = 40 MW",
        "turn A down and C up",
    ]
    places = [text.index(words) for words in stages]
    assert places == sorted(places)


def test_redispatch_is_not_used_where_three_units_move_together():
    case = market(TRIANGLE, {"A": (1, "10 + 0.1 P"), "B": (2, "20 + 0.1 P"), "C": (3, "30 + 0.1 P")}, {3: 400})
    assert results_of(case)["flow.1-3"] == 100
    assert "cheapest relief is" not in text_of(case)


def test_flows_are_not_found_where_no_line_could_be_full():
    text = text_of(asking(COMPLETE, "price"))
    assert "below the smallest limit, 500 MW" in text
    assert "F_1-2" not in text


@pytest.mark.parametrize("case", [COMPLETE, RADIAL, market({"1-2": None}, TWO_UNITS, {2: 50})])
def test_the_ptdf_method_uses_transfer_factors_and_changes_no_result(case):
    usual, chosen = asking(case, "flow", "price"), asking(case, "flow", "price", method="ptdf")
    assert FACTORS not in text_of(usual)
    assert FACTORS in text_of(chosen)
    assert dict(results_of(chosen)) == dict(results_of(usual))


@pytest.mark.parametrize(
    "case", [TWO_ROUNDS, {"generators": {"A": {"marginal_cost": 10}}, "loads": {"L": {"demand": 5}}}]
)
def test_the_ptdf_method_is_refused_without_a_dc_network(case):
    with pytest.raises(workings.CaseError, match="method: ptdf does not suit"):
        text_of(asking(case, "price", method="ptdf"))


@pytest.mark.parametrize("case", [TWO_MOVES, TWO_ROUNDS, asking(COMPLETE, "flow"), asking(COMPLETE, "flow", "ptdf")])
def test_no_earlier_result_is_frozen_into_a_line(case):
    assert_sound(workings.solve(case))


def test_a_line_that_is_exactly_full_is_not_said_to_be_free_of_congestion():
    text = text_of(market({"1-2": 50}, {"A": (1, 45), "B": (2, 35)}, {1: 50, 2: 150}))
    assert "line 1-2 is exactly at its limit of 50 MW" in text
    assert "The price, π_2," in text
    assert "share one price" not in text


def test_a_full_line_between_equal_prices_is_not_congested():
    assert "The price is 15 $/MWh at every bus: line 1-2 is full, but not congested." in text_of(JUST_FULL)


def test_a_shadow_price_is_called_the_worth_of_capacity_only_if_it_is_unique():
    assert "more capacity is worth 20 $/MWh on line 1-2" in text_of(asking(RADIAL, "shadow_price"))
    at_both_limits = market({"1-2": 50}, {"A": (1, 10, 50), "B": (2, 30)}, {2: 120})
    assert results_of(at_both_limits)["shadow_price.1-2"] == 20
    text = text_of(asking(at_both_limits, "shadow_price"))
    assert "worth 20" not in text
    assert "worth at most 20 $/MWh on line 1-2, and may be worth less" in text


def test_a_new_reference_bus_does_not_derive_the_factors_again():
    _, second = text_of(LOAD_MOVED).split("(b)", 1)
    assert "To make it bus 3, subtract" in second
    assert "voltage law" not in second


@pytest.mark.parametrize(("loss_on", "bus"), [("received", 2), ("sent", 1)])
def test_the_end_that_bears_a_loss_is_named(loss_on, bus):
    text = text_of(asking(LOSS_AT_END, "price", **{"with": {"lines.1-2.loss_on": loss_on}}))
    assert f"F_1-2 is negative. Its flow is the power {loss_on}, so its loss counts as load at bus {bus}." in text


def test_free_power_over_a_lossy_line_is_worked_to_a_price_of_zero():
    text = text_of(market({"1-2": {"loss_factor": 0.0002}}, {"wind": (1, 0, 300), "gas": (2, 50)}, {2: 150}))
    assert "The price is 0 $/MWh at every bus: more power costs nothing, so neither do its losses." in text


def test_a_lossy_line_with_nothing_to_carry_needs_no_quadratic():
    text = text_of(market({"1-2": {"loss_factor": 0.001}}, {"A": (1, 40), "B": (2, "10 + 0.1 P")}, {2: 100}))
    assert "F_1-2 = 0 MW" in text
    assert "F_1-2 + 0.001" not in text


def test_a_contract_with_other_terms_is_not_cited_from_an_earlier_part():
    hedge = {"type": "cfd", "seller": "A", "buyer": "L3", "quantity": 10, "strike": 5, "reference": 1}
    parts = [{"find": ["contract"]}, {"with": {"contracts.c.strike": 25}, "find": ["contract"]}]
    _, second = text_of(RADIAL | {"contracts": {"c": hedge}, "parts": parts}).split("(b)", 1)
    assert "10 × (10 − 25) = −150 $/h" in second


def test_a_flow_that_is_forced_up_is_not_said_to_be_taken_off():
    text = text_of(market(TRIANGLE | {"1-3": {"flow": 140}}, {"A": (1, 40), "B": (2, 30)}, {3: 240}))
    assert "Redispatch must change the flow on line 1-3 by ΔF. Count its flow from bus 3 to bus 1" in text
    assert "in the flow on line 1-3 towards bus 1" in text
