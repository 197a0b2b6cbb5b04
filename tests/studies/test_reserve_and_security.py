"""What the working says of reserve and of N-1 security."""

from writing import sound_text


def with_reserve(first, second, required, demand, **more):
    generators = {
        "A": {"marginal_cost": 20, "capacity": 200} | first,
        "B": {"marginal_cost": 45, "capacity": 300} | second,
    }
    return {"generators": generators, "loads": {"town": {"demand": demand}}, "reserve_requirement": required} | more


def offer(price, most=100):
    return {"reserve": {"price": price, "max": most}}


def secure(lines, demand=200):
    return {
        "buses": [1, 2, 3],
        "lines": lines,
        "generators": {"A": {"bus": 1, "marginal_cost": 20}, "B": {"bus": 3, "marginal_cost": 50}},
        "loads": {"town": {"bus": 3, "demand": demand}},
        "security": "n-1",
    }


def triangle(capacity):
    return {name: {"capacity": capacity} for name in ("1-2", "1-3", "2-3")}


def test_tied_offers_both_set_the_reserve_price_and_the_holders_are_named():
    text = sound_text(with_reserve(offer(5), offer(5), 100, 100))
    assert "the offer of A and B, which have capacity to spare" in text
    assert "held by A (50 MW) and B (50 MW)" in text


def test_reserve_is_ranked_at_the_price_of_the_unit_that_it_brings_in():
    text = sound_text(with_reserve(offer(0), offer(10), 150, 180))
    assert "B is next in the merit order" in text
    assert "Hold " not in text


def test_a_round_says_who_holds_the_reserve_that_breaks_a_limit():
    text = sound_text(with_reserve(offer(0), {"marginal_cost": "45 + 0.1 P"} | offer(10), 150, 180))
    assert "the reserve of A at 100 MW" in text


def test_reserve_that_cannot_bear_on_a_range_of_prices_is_simply_stacked():
    text = sound_text(with_reserve(offer(5), offer(2), 50, 200))
    assert "fits in the capacity" in text
    assert "optimality conditions" not in text


def test_a_range_of_reserve_prices_says_when_it_needs_another_price_of_energy():
    text = sound_text(with_reserve(offer(10), offer(0), 100, 200))
    assert "from 0 $/MWh to 35 $/MWh" in text
    assert "A would rather hold more reserve at any reserve price above 10 $/MWh" in text


def test_limits_that_fill_together_are_not_said_to_be_worth_easing_alone():
    assert "easing either limit alone would save nothing" in sound_text(secure(triangle(150), 300))


def finding(case, *results):
    return sound_text(case | {"parts": [{"id": "a", "find": list(results)}]})


def test_the_conclusion_says_that_shadow_prices_are_shared_by_rule():
    text = finding(secure(triangle(150), 300), "shadow_price")
    assert "are chosen by convention: more capacity on any one of them alone would save nothing" in text
    assert "chosen by convention" not in finding(secure(triangle(150), 300), "output")


def test_a_shadow_price_that_more_capacity_would_earn_is_not_called_a_convention():
    assert "by convention" not in finding(secure(triangle(300) | {"1-2": {"capacity": 150}}), "shadow_price")


def test_the_conclusion_says_which_prices_an_outage_limit_leaves_open():
    case, caveat = secure(triangle(150), 150), "are not unique, and are chosen by convention"
    assert caveat in finding(case, "payment")
    assert caveat not in finding(case, "output")


def test_the_conclusion_says_in_which_period_a_shadow_price_is_shared():
    text = finding(secure(triangle(150), [100, 300]) | {"periods": 2}, "shadow_price")
    assert "in period 2 are chosen by convention" in text


def test_no_unit_is_called_marginal_where_all_are_at_limits():
    case = secure(triangle(150), 150)
    case["generators"]["A"]["capacity"] = 150
    assert "There are too few marginal units to fix every price and shadow price" in finding(case, "price")


def test_with_no_line_limits_the_units_are_not_committed_again_to_cost_security():
    case = secure(triangle(None))
    case["generators"]["A"] |= {"capacity": 300, "commitment": {"initially": False}}
    assert "without the outages" not in sound_text(case)


def test_costs_are_cited_from_a_part_with_other_limits_only_after_the_dispatch_is_checked():
    case = secure(triangle(300), 100)
    case["generators"] = {
        name: {"bus": 1, "marginal_cost": f"20 + {slope} P"} for name, slope in zip("ABC", (0.1, 0.2, 0.4), strict=True)
    }
    parts = [{"id": "a", "find": ["cost"]}, {"id": "b", "with": {"lines.1-2.capacity": 150}, "find": ["cost"]}]
    text = sound_text(case | {"parts": parts})
    assert "of its 150 MW" in text
    assert text.count("Flows after each outage") == 2


def test_the_rounds_start_from_the_overload_that_has_just_been_shown():
    """Within the line limits A sends 225 MW; by the merit order alone it would send 300 MW."""
    text = sound_text(secure(triangle(150), 300))
    assert "225 MW against a limit of 150 MW" in text
    assert "out, which is broken by 75 MW" in text
    assert "start without the line limits too" in text


def test_a_dispatch_that_is_only_just_secure_has_its_outages_tabulated_once():
    assert sound_text(secure(triangle(150), 150)).count("Flows after each outage") == 1


def test_a_radial_network_is_not_said_to_be_secure_for_nothing():
    text = sound_text(secure({"1-2": {"capacity": 150}, "2-3": {}}))
    assert "only because no outage is counted" in text
    assert "No outage restricts the dispatch" in text
    assert "aside for now" not in text


def test_outages_are_not_tabulated_where_no_line_has_a_limit():
    text = sound_text(secure(triangle(None)))
    assert "no outage can cause an overload" in text
    assert "Flows after each outage" not in text


def test_a_rule_that_settles_the_energy_price_does_not_call_the_reserve_price_open():
    case = with_reserve(offer(5), offer(10, 200), 150, 200)
    text = sound_text(case)
    assert "leave a price open" in text
    assert "reserve price open" not in text


def test_a_nodal_price_equation_is_solved_for_its_shadow_price():
    lines = triangle(300) | {"1-2": {"capacity": 150}}
    text = sound_text(secure(lines) | {"parts": [{"id": "a", "find": ["price"]}]})
    assert "Clear the buses as one market" in text
    assert "=50−20=30" in text.replace(" ", "")


def test_a_zero_reserve_price_with_nothing_to_spare_is_called_a_convention():
    text = sound_text(with_reserve(offer(0), offer(0) | {"capacity": 100}, 100, 200))
    assert "The reserve price is 0 $/MWh by convention" in text
    assert "enough spare capacity is offered for nothing" not in text
    assert "The price is chosen by convention, since others would clear the market too." in text


def test_an_output_is_found_from_the_limit_that_is_held_and_not_from_one_reached_by_chance():
    sizes = {"1-2": (0.2, 200), "1-3": (0.2, 100), "2-3": (0.3, 250)}
    case = secure({name: {"reactance": x, "capacity": most} for name, (x, most) in sizes.items()}) | {
        "generators": {
            "A": {"bus": 1, "marginal_cost": "20 + 0.1 P"},
            "B": {"bus": 3, "marginal_cost": "35 + 0.2 P"},
            "C": {"bus": 2, "marginal_cost": 25, "capacity": 200},
        },
        "loads": {"west": {"bus": 1, "demand": 150}, "east": {"bus": 3, "demand": 150}},
    }
    assert "= 150 − 100 = 50 MW" in sound_text(case)


def test_periods_with_the_same_reserve_figures_share_one_check():
    case = with_reserve(offer(10), offer(0), 50, [300, 320], periods=2)
    case["generators"]["H"] = {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 200, "start": 100}}
    text = sound_text(case)
    assert text.count("Check the other reserve offers") == 1
    assert "The same figures hold in period 2" in text
