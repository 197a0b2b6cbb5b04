"""Sentences about a network that must hold of the case in hand, and steps that must not be missing."""

import pytest

import workings
from claims.networks import (
    FULL_SPUR,
    IDLE_LINES,
    IDLE_SPUR,
    NO_ROOM,
    ONE_ROUTING,
    RING,
    STEEP_RELIEF,
    THREE_TIED_BUSES,
    TIE_STOPPED,
    TWO_MOVES,
    TWO_TIED_BUSES,
    UNLOADED_RANGES,
    market,
)
from support import RELEASED, html_of, results_of, text_of
from writing import assert_sound, sound_text

LOSSY = market({"1-2": {"loss_factor": 0.0001}}, {"A": (2, "10 + 0.1 P"), "B": (1, "20 + 0.1 P")}, {1: 150, 2: 100})


def test_a_limit_is_not_said_to_bind_behind_a_line_that_takes_its_price_down_to_cost():
    case = market({"1-2": 100}, {"A": (2, "45 + 0.1 P", 100), "B": (1, "45 + 0.1 P", 300)}, {1: 250})
    assert "would produce more" not in text_of(case)
    assert_sound(workings.solve(case))


def test_a_new_kind_of_cost_does_not_describe_the_other_units():
    wind = {"generators.wind": {"marginal_cost": 5, "capacity": 50}}
    case = {
        "generators": {"A": {"cost": "100 + 15 P + 0.05 P^2"}},
        "loads": {"town": {"demand": 200}},
        "parts": [{"find": ["cost"]}, {"with": wind, "find": ["cost"]}],
    }
    assert "A cost curve gives the cost" in text_of(case).split("(b)", 1)[1]


def test_prices_that_move_opposite_ways_are_both_reported():
    parts = [{"id": "a", "find": ["price"]}, {"with": {"lines.1-2.capacity": None}, "compare": "a", "find": ["price"]}]
    units = {"A": (1, "20 + 0.1 P"), "B": (2, "45 + 0.02 P")}
    text = text_of(market({"1-2": 50}, units, {1: 150, 2: 200}, parts=parts))
    assert "the price at bus 1 rises from 40 $/MWh to 46.67 $/MWh" in text
    assert "the price at bus 2 falls from 48 $/MWh to 46.67 $/MWh" in text


def test_limits_that_a_part_sets_aside_are_not_denied():
    parts = [{"with": {"lines.1-2.capacity": None}, "find": ["price"]}]
    text = text_of(market({"1-2": 50}, {"A": (1, 10), "B": (2, 30)}, {2: 100}, parts=parts))
    assert "With no limits on the lines, the buses form one market" in text


def test_a_price_gap_owed_to_losses_does_not_deny_that_a_unit_is_at_its_limit():
    units = {"A": (1, "20 + 0.05 P"), "B": (2, "30 + 0.1 P", 100)}
    case = market({"1-2": {"loss_factor": 0.002}}, units, {1: 150, 2: 200})
    assert results_of(case)["output.B"] == 100
    assert "No line is congested, so marginal losses alone" in text_of(case)


def test_the_direction_of_a_lossy_flow_and_its_penalty_factor_are_explained():
    text = text_of(LOSSY)
    assert "Power flows from bus 2, where it is cheaper, to bus 1" in text
    assert "The price at the receiving end is that times the price at the sending end." in text


def test_a_fixed_flow_is_not_put_down_to_prices():
    assert "cheaper" not in text_of(LOSSY, {"lines.1-2.flow": -20})


def test_a_sweep_works_a_row_in_which_the_line_is_full():
    parts = [{"find": ["price"]}, {"sweep": {"lines.1-2.capacity": [50, 100, 150]}, "find": ["price"]}]
    case = LOSSY | {"parts": parts}
    assert "Line 1-2 is full" in text_of(case).split("Now take 50 MW.")[1]
    assert_sound(workings.solve(case))


def test_a_mean_cost_price_for_a_fixed_demand_opens_with_its_principle():
    case = market({"1-2": None}, {"A": (1, 10, 50), "B": (2, 30)}, {2: 100}, pricing="mean_cost")
    text = text_of(case)
    assert text.index("Under mean-cost pricing") < text.index("merit order")


def test_a_line_that_the_rounds_fill_without_holding_is_named():
    text = text_of(RELEASED / "networks" / "four-areas.yaml")
    assert "line A-D in the light period is met exactly, without being held" in text


def test_units_on_one_cost_curve_share_a_tag():
    units = {"A": (1, "10 + 0.1 P", 100), "B": (1, "10 + 0.1 P", 200), "C": (1, 50, 100)}
    case = market({"1-2": None}, units, {2: 150}, parts=[{"find": ["curves"]}])
    assert ">A, B<" in workings.render(workings.solve(case)).decode()


def test_a_column_has_no_formula_that_one_of_its_rows_breaks():
    lines = {"1-2": {"loss_factor": 0.0005}, "2-3": {"loss_factor": 0.001}}
    text = text_of(market(lines, {"A": (2, 35)}, {1: 150, 3: 100}, parts=[{"find": ["rent"]}]))
    assert "Rent (" in text
    assert "Rent = (" not in text


def test_the_only_routing_is_not_put_down_to_convention():
    text = text_of(ONE_ROUTING)
    assert "only by filling lines 1-2 and 1-3" in text
    assert "Every routing" not in text


def test_a_sweep_says_where_a_price_is_chosen_by_convention():
    parts = [{"sweep": {"lines.1-2.capacity": [50, 100, 150]}, "find": ["price"]}]
    text = text_of(market({"1-2": 50}, {"A": (1, 10), "B": (2, 30)}, {2: 100}, parts=parts))
    assert "At 100 MW, a price in the table is not unique" in text


def test_a_sweep_that_moves_nothing_says_so_of_every_result():
    parts = [{"sweep": {"lines.1-2.capacity": [150, 200]}, "find": ["price", "output", "cost"]}]
    text = text_of(market({"1-2": 50, "2-3": None}, {"A": (1, 10), "B": (2, 30)}, {3: 100}, parts=parts))
    assert "none of these results changes" in text


def test_the_first_round_gives_the_units_that_never_move_too():
    units = {"A": (1, "10 + 0.1 P"), "B": (2, "15 + 0.1 P", 75), "wind": (2, 0, 20)}
    text = " ".join(text_of(market({"1-2": {"loss_factor": 0.001}}, units, {2: 200})).split())
    start = text.split("So the dispatch with no losses has")[1].split("Start from")[0]
    assert "wind" in start
    assert "20 MW" in start


def test_load_that_cannot_be_served_is_not_given_a_cost():
    case = market({"1-2": {"capacity": 100, "loss_factor": 0.001}}, {"A": (1, 10), "B": (2, 50, 100)}, {2: 200})
    assert "cannot be made at all" in text_of(case)


def test_exports_on_lines_listed_inwards_are_not_called_supply():
    case = market({"1-2": 100, "1-3": 50, "2-3": 50}, {"A": (3, 10, 80), "B": (1, 40), "C": (3, 20)}, {1: 150})
    text = text_of(case | {"flow_model": "transport"})
    assert "already fixed" not in text
    assert "Find the net demand that must be met" in text.split("Bus 3")[-1]


def test_a_meshed_dispatch_opens_with_its_principle():
    text = text_of(TWO_MOVES)
    assert text.index("This is an optimal power flow") < text.index("First ignore the line limits")
    assert "optimal power flow" not in text_of(TWO_MOVES | {"flow_model": "transport"})


@pytest.mark.parametrize(
    ("case", "step"),
    [
        (TWO_TIED_BUSES, "from A and B to C"),
        (THREE_TIED_BUSES, "Find the weights."),
        (TIE_STOPPED, "But C can move only as far as 50 MW"),
    ],
)
def test_a_tie_under_a_line_limit_is_shared_by_arithmetic(case, step):
    text = text_of(case)
    assert step in text
    assert "full but not congested: its shadow price is zero" in text
    assert "optimality conditions" not in text
    assert_sound(workings.solve(case))


SLOPES_IN_ROUNDS = market(
    RING | {"1-4": 100, "3-4": 90},
    {"A": (1, "10 + 0.1 P"), "B": (2, "12 + 0.1 P"), "C": (3, "14 + 0.1 P"), "E": (4, "20 + 0.2 P")},
    {4: 300},
)


@pytest.mark.parametrize("case", [UNLOADED_RANGES, SLOPES_IN_ROUNDS])
def test_a_round_before_the_last_is_worked_by_algebra(case):
    text = text_of(case)
    assert "Mark this round with a superscript (1)." in text
    assert "That puts" not in text
    assert_sound(workings.solve(case))


def test_what_demand_pays_is_not_said_to_choose_prices_that_no_load_pays():
    text = text_of(UNLOADED_RANGES)
    assert "Demand pays the same whichever are chosen" in text
    assert "demand pays least" not in text


def test_one_bus_is_not_singled_out_when_no_price_moves():
    text = text_of(LOSSY | {"parts": [{"id": "a", "find": ["price"]}, {"compare": "a", "find": ["price"]}]})
    assert "Compared with part (a), nobody gains or loses" in text
    assert "stays at" not in text


def test_a_lossy_line_with_room_is_given_its_shadow_price():
    case = LOSSY | {"parts": [{"with": {"lines.1-2.capacity": 500}, "find": ["shadow_price"]}]}
    assert "A line that is not full has a shadow price of zero." in text_of(case)


def test_a_round_gives_each_offer_of_a_seller_whose_offer_breaks_its_limit(monkeypatch):
    monkeypatch.setattr("workings.studies.market.steps.round_dispatch._MOST_WORKED", 0)
    lines = UNLOADED_RANGES["lines"] | {"3-4": {"loss_factor": 0.0001}}
    units = UNLOADED_RANGES["generators"] | {"C": {"bus": 3, "offers": [[150, 15], [100, 18]]}}
    case = UNLOADED_RANGES | {"buses": [1, 2, 3, 4], "lines": lines, "generators": units}
    assert "offer 1 of C: 250" in text_of(case).replace("\xa0", " ")


def test_a_net_injection_of_zero_is_worked_before_it_drops_out():
    assert "comes to zero, and so adds nothing to the flows" in text_of(FULL_SPUR)


def test_the_factors_are_not_derived_again_when_a_spur_fills():
    assert text_of(FULL_SPUR).count("The factors are the coefficients") == 1
    parts = [*FULL_SPUR["parts"], {"with": {"loads.L2.demand": 120}, "find": ["flow"]}]
    assert_sound(workings.solve(FULL_SPUR | {"parts": parts}))


def test_a_bus_whose_idle_generator_is_not_drawn_is_not_called_bare():
    page = html_of(workings.solve(FULL_SPUR))
    assert "has nothing running" in page
    assert "nothing attached" not in page


def test_the_cheapest_release_is_set_beside_its_rivals():
    text = text_of(FULL_SPUR)
    assert "A up 1, D down 1" in text
    assert "F up 1, D down 1" in text


@pytest.mark.parametrize("cost", [10, "10 + 0.2 P"])
def test_the_penalty_factor_is_not_said_to_fix_the_prices_across_a_full_line(cost):
    lines = {"1-2": {"loss_factor": 0.001}, "1-3": {"loss_factor": 0.0005, "capacity": 50}}
    units = {"A": (3, "50 + 0.05 P"), "B": (1, "30 + 0.05 P"), "C": (2, cost, 120)}
    assert "need not hold on a line that is full" in text_of(market(lines, units, {1: 150, 3: 100}))
    assert "need not hold" not in text_of(LOSSY)


def test_no_penalty_factor_is_worked_where_every_lossy_line_is_idle():
    text = sound_text(IDLE_LINES)
    assert "this dispatch stands" in text
    assert "penalty factor" not in text


def test_a_lossy_link_that_power_is_routed_round_is_not_worked_as_if_it_had_no_losses():
    case = {
        "buses": [1, 2],
        "flow_model": "transport",
        "lines": {"lossy": {"from": 1, "to": 2, "loss_factor": 0.0005}, "cable": {"from": 1, "to": 2}},
        "generators": {"A": {"bus": 2, "marginal_cost": "40 + 0.1 P"}},
        "loads": {"L": {"bus": 1, "demand": 50}},
    }
    assert "leave out the losses" not in sound_text(case)


def test_an_idle_spur_leaves_the_line_that_carries_power_to_its_penalty_factor():
    text = sound_text(IDLE_SPUR)
    assert "Line 2-3 carries nothing" in text
    assert "PF_1-2" in text
    assert "PF_2-3" not in text


def test_a_tie_across_an_idle_lossy_line_is_not_shared():
    case = market({"1-2": {"loss_factor": 0.001}}, {"A": (1, 20, 200), "B": (2, 20, 200)}, {2: 100})
    assert "share it" not in sound_text(case)


def test_a_part_that_asks_only_for_the_factors_closes_on_them():
    case = STEEP_RELIEF | {"parts": [{"find": ["ptdf"]}]}
    assert "The table above gives the transfer factors: for example" in text_of(case)
    assert_sound(workings.solve(case))


def test_a_line_that_the_routing_fills_is_first_seen_to_have_no_room():
    assert "That would put 100 MW on line 1-3, whose limit is 50 MW" in text_of(NO_ROOM)
    assert_sound(workings.solve(NO_ROOM))


def test_a_release_that_is_cheapest_only_over_the_whole_move_is_priced_over_it():
    text = text_of(STEEP_RELIEF)
    assert text.index("halfway through the whole move") < text.index("release the zero limit on C")
    assert "the only way to meet the new limit" in text
    assert_sound(workings.solve(STEEP_RELIEF))


def test_the_rounds_name_a_lesser_breach_and_work_out_a_flow_that_they_do_not_hold():
    text = text_of(RELEASED / "networks" / "four-areas.yaml")
    assert "is broken too, but by less" in text
    assert "line A-D is exactly at its limit of 60 MW" in text


def test_a_unit_that_is_missing_from_the_gains_is_accounted_for():
    parts = [{"id": "a"}, {"with": {"generators.B.marginal_cost": 40}, "compare": "a"}]
    case = market({"1-2": None}, {"A": (1, 10, 50), "B": (2, 30)}, {2: 100}, parts=parts)
    assert "B has no row, as its profit is zero in both parts" in text_of(case)
    assert_sound(workings.solve(case))


def test_nodal_prices_that_a_redispatch_has_found_are_cited_and_not_found_again():
    zonal = {"study": "zonal", "zones": {"West": [1, 2, 3], "East": [4, 5, 6]}, "limits": {"West-East": 400}}
    parts = [zonal | {"find": ["redispatch"]}, zonal | {"find": ["nodal_price"]}]
    lines = {name: {"reactance": 1} for name in ("1-3", "2-3", "4-5", "4-6", "5-6")}
    limited = {"1-2": (1, 125), "1-6": (2, 200), "2-5": (2, 250)}
    lines |= {name: {"reactance": reactance, "capacity": limit} for name, (reactance, limit) in limited.items()}
    units = {"A": (1, 10, 600), "B": (2, 20, 400), "C": (4, 45, 500)}
    assert "From part (a), π_1 =" in sound_text(market(lines, units, {3: 200, 5: 300, 6: 300}, parts=parts))


def test_a_line_with_a_price_gap_and_no_flow_keeps_its_rent_of_zero():
    parts = [{"find": ["congestion_surplus"]}]
    case = market({"1-2": None, "1-3": 150, "2-3": None}, {"A": (1, 12), "B": (2, 24)}, {3: 300}, parts=parts)
    assert "Rent_1-2 + Rent_1-3 + Rent_2-3" in sound_text(case)


def test_lines_with_no_price_gap_are_said_to_earn_no_rent():
    parts = [{"find": ["congestion_surplus"]}]
    case = market({"1-2": None, "2-3": 50}, {"A": (1, 12), "B": (3, 24)}, {3: 300}, parts=parts)
    assert "A line with no price gap has none" in sound_text(case)


def test_a_table_of_factors_that_needs_sixths_has_halves_as_fractions_too():
    lines = {"1-2": {"reactance": 1}, "1-3": {"reactance": 2}, "2-3": {"reactance": 3}}
    text = sound_text(market(lines, {"A": (1, 12)}, {3: 300}, parts=[{"find": ["flow"]}]))
    assert "1/2" in text
    assert "0.5" not in text


def test_a_nodal_price_is_not_said_to_be_served_from_the_reference():
    case = market({"1-2": 50}, {"A": (1, 12), "B": (2, 24)}, {2: 100}, parts=[{"find": ["energy_component"]}])
    assert "the cost of serving one more MW of load at that bus. It splits" in sound_text(case)


def test_no_way_to_meet_a_limit_moves_an_offer_beyond_its_units_capacity():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-3": {"reactance": 3}, "1-2": {"reactance": 1, "capacity": 5}, "2-3": {"reactance": 2}},
        "generators": {
            "A": {"bus": 1, "marginal_cost": "10 + 0.03 P", "capacity": 100},
            "B": {"bus": 2, "offers": [[50, 2], [50, 5]], "capacity": 50},
            "C": {"bus": 3, "offers": [[25, 20], [25, 30]]},
            "D": {"bus": 1, "marginal_cost": "20 + 0.2 P"},
        },
        "loads": {"town": {"bus": 1, "demand": "200 - 2 price"}},
    }
    text = sound_text(case)
    assert "offer 2 of B down" not in text
    assert "release the upper limit on offer 1 of B (the only way to meet the new limit)" in text


@pytest.mark.parametrize("find", [["price", "congestion_surplus"], ["output"]])
def test_a_comparison_says_that_a_price_behind_its_gains_is_a_convention(find):
    wind = {"generators.wind": {"bus": 1, "marginal_cost": 0, "capacity": 100}}
    parts = [{"id": "a"}, {"with": wind, "compare": "a", "find": find}]
    case = market({"1-2": 100}, {"A": (1, 20, 250), "B": (2, 25)}, {2: 250}, parts=parts)
    assert "The price at bus 1 is not unique" in sound_text(case).split("Compared with part (a)")[1]


def test_a_payment_at_an_open_price_is_given_before_its_caveat():
    case = market({"1-2": 50}, {"A": (1, 10), "B": (2, 30, 150)}, {2: 200}, parts=[{"find": ["payment"]}])
    assert "The price at bus 2 is not unique" in sound_text(case).split("Total payment is")[1]


def test_a_load_that_pays_more_is_named_beside_four_parties_that_gain():
    units = {"A": (1, "10 + 0.1 P"), "B": (2, "20 + 0.1 P"), "C": (2, "20 + 0.2 P")}
    parts = [{"id": "a"}, {"with": {"loads.L2.demand": 300}, "compare": "a"}]
    case = market({"1-2": {"loss_factor": 0.0002}}, units, {2: 200}, parts=parts)
    closing = sound_text(case).split("Compared with part (a)")[1]
    assert closing.count(" gains ") == 4
    assert "L2 pays" in closing


def test_figures_without_line_limits_start_from_the_dispatch_with_no_losses():
    line = {"capacity": 50, "loss_factor": 0.0005}
    units = {"A": (1, "10 + 0.1 P"), "B": (2, "15 + 0.1 P"), "C": (2, "40 + 0.1 P")}
    case = market({"1-2": line}, units, {2: 200}, parts=[{"find": ["cost_of_constraints"]}])
    unlimited = sound_text(case).split("figures without line limits")[1]
    assert "Start again from the dispatch with no losses" in unlimited
    assert "dispatch above" not in unlimited
