import random

import pytest

import workings
from claims.transmission import LEVEL_AT_COST, MANY_STEPS, TWO_PEAKS, just_enough, stepped_loop
from support import CASES, RELEASED, random_generator, results_of, text_of
from workings.derivation.graph import finds
from workings.solution.explain import explain
from writing import assert_sound

COST = 2  # per MWh


def random_link(seed):
    rng = random.Random(seed)
    lines = {"1-2": {"investment": {"per_year": 8760 * COST}}}
    lines |= {"1-3": {"capacity": rng.choice([None, 60])}, "2-3": {"reactance": 2}} if seed % 2 else {"2-3": {}}
    generators = {f"G{n}": random_generator(rng, True) | {"bus": n % 3 + 1, "min": 0} for n in range(4)}
    generators |= {f"peak{bus}": {"bus": bus, "marginal_cost": f"{40 + 5 * bus} + 0.1 P"} for bus in (1, 2, 3)}
    return {
        "buses": [1, 2, 3],
        "lines": lines,
        "generators": generators,
        "loads": {"A": {"bus": 2, "demand": 200}, "B": {"bus": 1, "demand": 50}},
    }


@pytest.mark.parametrize("seed", range(6))
def test_no_other_capacity_does_better(seed):
    case = random_link(seed)
    investors = {"m": "merchant", "r": "regulated", "c": {"generators": ["G0"], "loads": ["A"]}}
    parts = [
        {"id": key, "study": "transmission", "line": "1-2", "investor": investor} for key, investor in investors.items()
    ]
    solution = workings.solve(case | {"parts": parts})
    most, closed = solution["m"]["uncongested_flow"], results_of(case, {"lines.1-2.capacity": 0})

    def objectives(capacity):
        r = results_of(case, {"lines.1-2.capacity": capacity})
        gains = {
            "m": r["rent.1-2"],
            "r": closed["cost"] - r["cost"],
            "c": r["profit.G0"] - r["payment.A"] + r["rent.1-2"],
        }
        return {key: gain - COST * capacity for key, gain in gains.items()}

    tried = [objectives(most * n / 16) for n in range(17)]
    for key in investors:
        claimed, capacity = solution[key]["objective"], solution[key]["capacity"]
        assert all(each[key] <= claimed + 1e-6 for each in tried)
        near = [objectives(max(0, capacity + nudge))[key] for nudge in (-1e-6, 0, 1e-6)]
        assert max(near) == pytest.approx(claimed, abs=0.01)
    assert_sound(solution)


@pytest.mark.parametrize(("figure", "builds_in_full"), [(85.9, True), (86, False)])
def test_the_threshold_is_where_the_coalition_stops_building_in_full(figure, builds_in_full):
    results = workings.solve(RELEASED / "investment/two-regions.yaml", {"lines.link.investment.per_km_year": figure})[
        "c3"
    ]
    assert (results["capacity"] == results["uncongested_flow"]) is builds_in_full


def test_an_annuity_is_worked_from_a_rate_and_years():
    part = {
        "study": "transmission",
        "value_curve": "15 - 0.001 F^2",
        "investor": "merchant",
        "investment": {"capital": 876000, "rate": "10%", "years": 2},
    }
    assert results_of({"parts": [part | {"investment": None}]})["capacity"] == pytest.approx(5000**0.5)
    results = results_of({"parts": [part]})
    assert (results["hourly_cost"], results["capacity"]) == pytest.approx((100 * 0.1 / (1 - 1.1**-2), 0))
    assert "No capacity is worth building" in text_of({"parts": [part]})


def test_a_lossy_line_is_refused_by_name():
    with pytest.raises(workings.NoSolution, match="line losses"):
        workings.solve(RELEASED / "investment/two-regions.yaml", {"lines.link.loss_factor": 0.0001})


def two_flat_units(investor):
    return {
        "buses": [1, 2],
        "lines": {"1-2": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 20}, "B": {"bus": 2, "marginal_cost": 50}},
        "loads": {"town": {"bus": 2, "demand": 100}},
        "parts": [{"study": "transmission", "line": "1-2", "investor": investor, "investment": {"per_year": 87600}}],
    }


def test_a_merchant_stops_short_of_the_capacity_that_would_end_its_rent():
    text = text_of(two_flat_units("merchant"))
    assert "The best capacity for the merchant is just short of 100 MW" in text
    assert "the price gap jumps from 30 $/MWh to 0 $/MWh" in text


def test_society_builds_in_full_and_is_told_which_side_of_the_jump_the_gap_is_for():
    text = text_of(two_flat_units("regulated"))
    assert "The best capacity for society is 100 MW" in text
    assert "the figures are for a line just short of that" in text


@pytest.mark.parametrize(
    ("case", "chosen", "tie"),
    [
        (LEVEL_AT_COST, "society is 40 MW", "Any larger line, up to 70 MW, would do as well."),
        (TWO_PEAKS, "the merchant is just short of 40 MW", "A line of just short of 80 MW would do as well."),
    ],
)
def test_a_capacity_that_ties_is_not_called_the_best(case, chosen, tie):
    text = text_of(case)
    assert f"The smallest of the best capacities for {chosen}" in text
    assert tie in text


def test_society_sets_marginal_value_against_marginal_cost_and_is_compared_with_the_merchant():
    text = text_of(RELEASED / "investment/interconnector.yaml")
    assert "marginal value equals marginal cost" in text
    assert "more than the 75 MW that is best for the merchant in part (v)" in text


def test_a_coalition_gains_although_its_net_income_is_negative():
    results = workings.solve(RELEASED / "investment/two-regions.yaml")["c3"]
    assert (results["objective"], results["gain"]) == pytest.approx((-2754.54, 1013.46), abs=0.005)


def test_the_working_stops_short_of_the_jump_as_the_conclusion_does():
    text = text_of(two_flat_units("merchant"))
    assert "so stop just short of it" in text
    assert "build all that can be used" not in text


def test_the_benefit_at_a_jump_is_worked_from_the_prices_there():
    case = two_flat_units({"loads": ["town"]})
    case["generators"]["A"] = {"bus": 1, "marginal_cost": "10 + 0.1 P"}
    case["generators"]["C"] = {"bus": 2, "marginal_cost": 5, "capacity": 20}
    solution = workings.solve(case)
    assert "At exactly 80 MW a range of prices clears the market" in text_of(case)
    assert_sound(solution)


def test_a_coalition_that_outbuilds_society_is_said_to_gain_at_the_expense_of_others():
    assert "only at the expense of the rest of the market" in text_of(RELEASED / "investment/two-regions.yaml")


def test_capital_repaid_with_no_interest_is_not_said_to_bear_any():
    case = two_flat_units("regulated")
    case["parts"][0]["investment"] = {"capital": 876000, "rate": 0, "years": 10}
    assert "with interest" not in text_of(case)


def test_the_words_say_whose_income_is_negative_and_what_each_letter_means():
    coalition = {"investor": {"generators": ["G0"], "loads": ["A"]}, "find": ["capacity", "objective"]}
    parts = [{"id": "a", "investor": "merchant", "find": ["capacity", "objective"]}, {"id": "b", **coalition}]
    case = {
        "buses": [1, 2],
        "lines": {"1-2": {"investment": {"per_year": 8760 * COST}}},
        "generators": {
            "G0": {"bus": 1, "marginal_cost": "10 + 0.1 P"},
            "G1": {"bus": 2, "marginal_cost": "20 + 0.1 P"},
        },
        "loads": {"A": {"bus": 2, "demand": 200}},
        "parts": [part | {"study": "transmission", "line": "1-2"} for part in parts],
    }
    text = text_of(case)
    assert "The coalition’s net income is negative" in text
    assert text.count("for the cost of the whole line") == text.count("is the rent less any cost of the line") == 1


def test_the_closing_words_rank_all_three_investors():
    text = text_of(RELEASED / "investment/two-regions.yaml")
    assert "the merchant’s is the smallest, at 49.99 MW, and the coalition’s is the largest" in text


def test_the_gap_across_an_unused_line_is_worked_from_both_prices():
    case = two_flat_units("regulated")
    case["generators"] = {
        "A": {"bus": 1, "marginal_cost": "45 + 0.05 P"},
        "B": {"bus": 2, "marginal_cost": "10 + 0.02 P"},
    }
    text = text_of(case)
    assert "Nothing is needed from A." in text
    assert "45 − 12 = 33" in text
    assert_sound(workings.solve(case))


def test_each_of_a_few_stretches_in_a_loop_is_worked():
    solution = workings.solve(stepped_loop([[50, 25], [300, 35]]))
    text = text_of(solution)
    assert "Beyond 100 MW, the cheapest way to use more capacity takes offer 1 of A off its limit." in text
    assert "This holds until offer 1 of A reaches its lower limit" in text
    assert "the same steps give new formulas" not in text
    assert_sound(solution)


def test_a_stretch_that_is_only_tabulated_says_what_ends_it():
    solution = workings.solve(stepped_loop(MANY_STEPS))
    assert "Offer 2 of A reaches its lower limit" in text_of(solution).split("Ends when", 1)[1]
    assert_sound(solution)


def test_a_tie_in_a_loop_is_shared_by_a_stated_rule():
    case = {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "1-3": {}, "2-3": {}},
        "generators": {
            "A": {"bus": 1, "marginal_cost": 35, "capacity": 200},
            "B": {"bus": 3, "marginal_cost": 10, "capacity": 350},
            "C": {"bus": 2, "marginal_cost": 60},
        },
        "loads": {"L1": {"bus": 1, "demand": 150}, "L2": {"bus": 2, "demand": 100}},
        "parts": [
            {
                "study": "transmission",
                "line": "2-3",
                "investor": {"generators": ["A"], "loads": ["L2"]},
                "investment": {"per_year": 43800},
            }
        ],
    }
    text = text_of(case)
    assert "with other units making up the balance. By rule, the fractions of their ranges" in text
    assert "settle what is still open" not in text
    assert_sound(workings.solve(case))


@pytest.mark.parametrize(("size", "is_open"), [(300, True), (400, False)])
def test_a_drop_beyond_the_uncongested_flow_says_if_it_rests_on_the_convention_for_prices(size, is_open):
    case = just_enough(size)
    assert_sound(workings.solve(case))
    assert ("a range of prices would clear the market" in text_of(case)) == is_open


def test_a_sweep_writes_the_gain_as_a_formula_and_gives_the_threshold_before_its_rows():
    text = text_of(CASES / "investment/two-regions.yaml").partition("For each cost")[2]
    assert "The gain is the benefit" in text and "net income" not in text
    assert text.index("85.93") < text.index("builds in full") < text.index("Repeat for each value")


@pytest.mark.parametrize("periods", [{}, {"periods": {"day": 3}}, {"periods": {"day": 3, "night": 5}}])
def test_the_net_income_with_an_unused_line_is_worked_from_the_members_money(periods):
    part = {"id": "a", "study": "transmission", "line": "1-2", "find": ["objective"]}
    case = periods | {
        "buses": [1, 2],
        "lines": {"1-2": {"investment": {"per_year": 8760 * COST}}},
        "generators": {"G": {"bus": 2, "marginal_cost": "10 + 0.1 P"}, "H": {"bus": 1, "marginal_cost": 50}},
        "loads": {"A": {"bus": 2, "demand": 100}},
        "parts": [part | {"investor": {"generators": ["G"], "loads": ["A"]}}],
    }
    solution = workings.solve(case)
    assert_sound(solution)
    net = finds(explain(solution._solved)["a"].steps[-1])[-1]
    assert net.definition.value == 500 - 2000
