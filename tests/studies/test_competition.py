"""Cournot and Bertrand, checked by brute force: no firm gains by deviating."""

import pytest

import workings
from game_checks import AT_CAPACITY, STEPS, WRONG_DEVIATION
from games import Market, assert_no_better_price, game, random_game, sized
from support import RELEASED, results_of, solvable, text_of
from workings.derivation.text import say
from writing import assert_sound, sound_text

DUOPOLY = RELEASED / "competition/duopoly.yaml"


def played(solution):
    return solution._solved.parts["a"].outcome.game


def test_no_cournot_firm_gains_by_another_output():
    solved = list(solvable(random_game, range(20, 44)))
    assert len(solved) > 12
    for _, solution in solved:
        results, market = solution["a"], Market(played(solution))
        outputs = {firm: results[f"owner_output.{firm.name}"] for firm in played(solution).firms}
        assert market.price(sum(outputs.values())) == pytest.approx(results["price"], abs=1e-6)
        for firm, own in outputs.items():
            others = sum(outputs.values()) - own
            assert market.best_profit(firm, others, own) <= market.profit(firm, own, others) + 1e-4
        assert results["deadweight_loss"] >= 0
        assert_sound(solution)


def test_no_bertrand_firm_gains_by_another_price():
    solved = list(solvable(lambda seed: random_game(seed, "bertrand"), range(30)))
    assert len(solved) > 12
    for _, solution in solved:
        assert_no_better_price(played(solution), solution["a"])
        assert_sound(solution)


def bertrand(**changes):
    return {
        "parts": [{"id": "a", "study": "bertrand"}],
        **{f"generators.{key}": value for key, value in changes.items()},
    }


def test_equal_costs_split_the_market_at_cost():
    results = results_of(DUOPOLY, bertrand(B={"cost": "35 P"}))
    assert (results["price"], results["output.A"], results["output.B"]) == (35, 42.5, 42.5)


def test_a_winner_far_cheaper_than_its_rival_charges_its_monopoly_price():
    assert results_of(DUOPOLY, bertrand(B={"cost": "100 P"}))["price"] == 77.5


def test_price_competition_with_tight_capacity_is_refused():
    with pytest.raises(workings.NoSolution, match="no equilibrium in pure strategies"):
        workings.solve(DUOPOLY, bertrand(A={"cost": "35 P", "capacity": 50}))


def test_a_grid_reports_every_equilibrium_and_takes_the_one_with_most_output():
    part = {"id": "a", "study": "cournot", "levels": {"B": [20, 30, 40], "A": [20, 30, 40]}}
    changes = {"generators.*.cost": "30 P", "parts": [part]}
    results = results_of(DUOPOLY, changes)
    assert (results["equilibria"], results["cell.20,40.profit.A"]) == (3, 1200)
    assert "only with 20 MW from B and 40 MW from A; 30 MW from B and 30 MW from A; or 40" in text_of(DUOPOLY, changes)


def test_a_firm_that_a_fixed_load_cannot_do_without_is_refused():
    with pytest.raises(workings.NoSolution, match="could raise the price without limit"):
        workings.solve(DUOPOLY, {"loads.market.demand": 50, "parts": [{"study": "cournot"}]})


WORKED = {
    "nine firms": (game("cournot", {f"G{n}": 30 for n in range(9)}), {"output.G8": 9, "price": 39, "hhi": 1e4 / 9}),
    "one full and one out": (game("cournot", {"A": 20, "B": sized(10, 10), "C": 90}), {"output.A": 45, "price": 65}),
    "capped monopoly": (game("cournot", {"A": 20}, rules={"price_cap": 50}), {"output": 70, "deadweight_loss": 450}),
    "capped duopoly": (game("cournot", {"A": 10, "B": 20}, rules={"price_cap": 40}), {"output.A": 45, "output.B": 35}),
    "cap and fixed load": (game("cournot", {"A": 10, "B": 10}, {"demand": 60}, {"price_cap": 90}), {"price": 90}),
    "tied units": (
        game("cournot", {"a": sized(20, 20, owner="X"), "b": sized(20, 60, owner="X")}),
        {"output.a": 12.5, "output.b": 37.5},
    ),
    "three unlimited firms": (game("bertrand", {"A": 20, "B": 40, "C": 50}), {"price": 40, "output.A": 80}),
    "two unlimited units": (
        game("cournot", {"a": sized(20, None, owner="X"), "b": sized(30, None, owner="X")}),
        {"output.a": 50, "output.b": 0},
    ),
    "capped winner": (game("bertrand", {"A": 20, "B": 60}, rules={"price_cap": 50}), {"price": 50, "output.A": 70}),
    "winner of a fixed load": (game("bertrand", {"A": 20, "B": 25}, {"demand": 60}), {"price": 25, "output.A": 60}),
    "top of a range": (
        game("bertrand", {"A": sized(10, 30), "B": sized(10, 30)}, {"demand": 60, "lost_load_value": 200}),
        {"price": 200, "output.B": 30},
    ),
    "grid of three with a fringe": (
        game("cournot", {"A": 10, "B": 10, "C": 45, "F": "P"}, levels=dict.fromkeys("ABC", (10, 20)), price_takers="F"),
        {"output.C": 10, "price": 35, "cell.10,10,10.demand": 75},
    ),
    "grid with offers": (
        game("cournot", {"A": {"offers": [[20, 10], [20, 50]]}, "B": 30}, levels={"A": [20, 30], "B": [30, 40]}),
        {"cell.30,30.profit.A": 1100},
    ),
}


@pytest.mark.parametrize(("case", "expected"), WORKED.values(), ids=WORKED)
def test_worked_values(case, expected):
    solution = workings.solve(case)
    assert {key: solution["a"][key] for key in expected} == pytest.approx(expected)
    assert assert_sound(solution)


def test_the_working_finds_which_limits_bind():
    text = text_of(WORKED["one full and one out"][0])
    assert "C cannot produce −16.67 MW, so it stays out of the market." in text
    assert "so hold it at its capacity of 10 MW." in text


def test_a_monopoly_at_capacity_is_not_said_to_equate_its_margins():
    text = text_of(AT_CAPACITY)
    assert "MR_A = 120 − 0.4 × 100 = 80" in text
    assert "A stops at its capacity of 100 MW." in text
    assert "where its marginal revenue equals" not in text


def test_the_foot_of_a_drop_in_price_is_no_jump():
    assert (results_of(WRONG_DEVIATION)["output.A"], results_of(WRONG_DEVIATION)["price"]) == (20, 35)
    assert "20 to 70 MW 20 30 falls" in text_of(WRONG_DEVIATION)
    assert "peak" not in text_of(WRONG_DEVIATION)


def test_each_peak_of_profit_is_priced_at_the_top_of_its_drop():
    text = text_of(game("cournot", {"A": 25}, STEPS))
    assert "100 × 20 − 25 × 20 = 1,500" in text
    assert "50 × 80 − 25 × 80 = 2,000" in text


def test_a_cap_that_helps_buyers_is_not_said_to_hurt_them():
    text = text_of(RELEASED / "competition/monopoly.yaml")
    assert "Buyers lose" not in text
    assert "less than under perfect competition: that is the deadweight loss" in text


def test_a_monopolys_deadweight_loss_is_a_triangle():
    assert "((70 − 20) × (100 − 50))/2 = 1,250" in text_of(game("cournot", {"A": 20}, find=["deadweight_loss"]))


def test_a_limit_price_is_found_without_the_monopoly_price():
    text = text_of(DUOPOLY, bertrand())
    assert "In Bertrand competition" in text
    assert "77.5" not in text


def test_measures_of_market_power_are_worked_only_when_asked_for():
    text = text_of(game("cournot", {"A": 35, "B": 45}))
    assert not any(word in text for word in ("HHI", "mark-up", "deadweight", "perfect competition"))


def test_a_range_of_equilibria_is_shown():
    assert "Every split of 80 MW within these ranges is an equilibrium" in text_of(WORKED["capped duopoly"][0])


def test_each_end_of_a_range_has_its_reason():
    assert "Most for A 80 − 20 = 60 What its rivals’ ranges leave" in text_of(WORKED["capped duopoly"][0])
    text = text_of(game("cournot", {"A": 10, "B": 10}, {"bids": [[20, 100], [20, 30]]}))
    assert "With any more, a jump would pay" in text
    assert text.count("= 514.29") == 4


def test_a_range_is_not_cut_short_at_a_step_in_cost_that_equals_the_cap():
    offers = {"offers": [[35, 10], [40, 40]]}
    assert "Least for A 40 − 10 = 30" in text_of(game("cournot", {"A": offers, "B": offers}, rules={"price_cap": 40}))


def test_at_a_corner_the_slope_behind_is_not_given_to_the_next_unit():
    units = {"A": 10, "B": sized(-5, 150), "small": sized("40 + 0.03 P", 50)}
    text = text_of(game("cournot", units, {"inverse_demand": "120 - 0.2 Q"}, price_takers="small"))
    assert "The last MW earns the price, but lowers it by 0.026" in text
    assert "A supplies the rest of the 400 MW." in text


def test_firms_at_capacity_are_not_said_to_undercut_each_other():
    _, answer = text_of(game("bertrand", {"A": sized(10, 20), "B": sized(15, 20)})).split("Answer")
    assert "none has anything to gain by undercutting" in answer


def test_the_closing_words_give_the_measures_that_were_asked_for():
    _, answer = text_of(game("cournot", {"A": 30, "B": 30}, find=["markup", "hhi"])).split("Answer")
    assert "a price of 30 $/MWh, so market power adds 30 $/MWh" in answer
    assert "An HHI of 5,000 is that of about 2 firms of equal size." in answer


def test_a_grid_with_no_equilibrium_still_gives_its_table():
    bids = {"bids": [[10, 70], [30, 20], [10, 10], [100, 5]]}
    case = game("cournot", {"A": 10, "B": 0}, bids, levels={"A": [0, 20], "B": [10, 50]})
    results = results_of(case)
    assert (results["equilibria"], results["cell.20,50.profit.A"], "price" in results) == (0, -100, False)
    assert "There is no equilibrium among these outputs" in text_of(case)


def test_a_cap_that_binds_under_perfect_competition_is_refused():
    with pytest.raises(workings.NoSolution, match="binds even under perfect competition"):
        workings.solve(game("cournot", {"A": "10 + P"}, rules={"price_cap": 40}))


def test_a_firm_at_capacity_is_only_said_not_to_gain_by_producing_less():
    text = text_of(game("cournot", {"A": sized(10, 10), "B": 20, "C": 20}))
    assert "Producing a little less would not benefit A" in text


def test_a_chart_does_not_call_the_cap_demand():
    solution = workings.solve(game("cournot", {"A": 10}, rules={"price_cap": 40}))
    [chart] = solution._solved.parts["a"].outcome.curves().panels
    curves = {series.label: series.points for series in chart.series}
    assert curves[say("Price cap")] == ((0, 40), (80, 40))
    assert all(price == pytest.approx(120 - output) for output, price in curves[say("Demand")])


def test_the_bend_in_residual_demand_is_explained_and_located():
    text = text_of(game("cournot", {"A": 10, "small": "30 + P"}, price_takers="small"))
    assert "It bends at 30 $/MWh, since below that price supply from small stays at 0 MW." in text
    assert "The quantity there is 120 − 30 = 90 MW." in text


def test_a_level_stretch_of_residual_demand_is_explained():
    text = text_of(game("cournot", {"A": 10, "B": 45}, price_takers="B"))
    assert "It is level at 45 $/MWh, where selling more only displaces B." in text


@pytest.mark.parametrize(
    ("case", "premise"),
    [
        (game("cournot", {"A": 10, "B": 20}), "The firms compete on quantity, as in the Cournot model. Find"),
        (game("bertrand", {"A": 10, "B": 20}), "The firms compete on price, as in the Bertrand model. Find"),
        (game("cournot", {"A": 10}), "A seeks the most profit, knowing that its output moves the price. Find"),
    ],
)
def test_a_default_question_says_which_game_is_played(case, premise):
    assert premise in text_of(case)


def test_figures_of_an_earlier_part_are_not_promised_a_superscript_that_they_lack():
    case = game("cournot", {"A": 10}, find=["price"])
    case["parts"].append({"id": "b", "study": "cournot", "with": {"price_cap": 40}, "compare": "a"})
    assert "They keep that part’s own symbols at first, and then take a superscript (a)." in text_of(case)


def test_a_corner_that_the_fringe_makes_is_not_given_to_the_buyers_curve():
    text = text_of(game("cournot", {"A": 10, "small": 35}, price_takers="small"))
    assert "A stops at 85 MW, at a corner of the residual demand curve." in text


def test_a_party_with_a_profit_and_a_contract_has_its_gain_added_up():
    case = game("cournot", {"A": 20})
    contract = {"type": "cfd", "seller": "A", "buyer": "town", "quantity": 20, "strike": 50}
    case["parts"].append({"id": "b", "study": "cournot", "with": {"contracts.c": contract}, "compare": "a"})
    assert "Gain_A = −100 − 200 = −300" in text_of(case)


def sold_ahead(quantity, kind="cfd", **more):
    terms = {"seller": "A", "buyer": "town", "quantity": quantity, "strike" if kind == "cfd" else "price": 50}
    return {"contracts": {"ahead": {"type": kind, **terms}}, **more}


def test_a_firm_that_makes_too_much_is_not_said_to_hold_output_back():
    text = sound_text(game("cournot", {"A": 20}, rules=sold_ahead(120), find=["deadweight_loss"]))
    assert "Total surplus is 50 $/h less" in text
    assert "the output held back" not in text
    assert "would grow" not in text


@pytest.mark.parametrize("kind", ["cfd", "forward"])
@pytest.mark.parametrize("tax", [0, 10])
def test_the_profit_of_a_firm_that_sold_ahead_is_also_given_with_its_contracts(kind, tax):
    text = sound_text(game("cournot", {"A": 20 - tax}, rules=sold_ahead(20, kind, tax=tax)))
    assert "With the contracts counted, the profit of A is 2,200 $/h" in text


def test_fractions_are_cleared_only_where_there_are_some():
    assert "clear the fractions" in text_of(game("cournot", {"A": 10, "B": 20}))
    assert "clear the fractions" not in text_of(game("cournot", {"A": 10, "B": 20}, {"inverse_demand": "80 - 0.5 Q"}))


def after_the_market(generators, **options):
    case = game("cournot", generators)
    return case | {
        "parts": [{"id": "a", "find": ["price"]}, {"id": "b", "study": "cournot", "compare": "a", **options}]
    }


def test_a_compared_part_that_is_perfect_competition_is_turned_to_once():
    text = sound_text(after_the_market({"A": "35 + 0.02 P", "B": "15 + 0.1 P"}, find=["deadweight_loss"]))
    assert text.count("Now turn to") == 1
    assert "Part (a) is the market under perfect competition" in text


def test_a_merged_firm_gains_what_it_earns_over_its_parts():
    merger = {"with": {"generators.A.owner": "Acme", "generators.B.owner": "Acme"}}
    text = sound_text(after_the_market({"A": sized(10, 30), "B": sized(20, 30), "C": 30}, **merger))
    assert "Acme gains 744.44 $/h" in text


@pytest.mark.parametrize(
    ("rival", "words"), [(30, "takes all that the price-takers leave"), (90, "names a price to sell")]
)
def test_a_bertrand_winner_is_not_said_to_shut_out_a_fringe_that_sells(rival, words):
    assert words in sound_text(game("bertrand", {"A": 20, "B": rival, "C": sized(5, 10)}, price_takers="C"))


def test_a_firm_that_sells_nothing_is_in_the_closing_words():
    assert "C stays out, since that price is no more than" in text_of(game("cournot", {"A": 10, "B": 10, "C": 90}))


def test_a_monopoly_under_a_tax_is_given_no_supply_curve():
    text = text_of(game("cournot", {"A": 10}, rules={"tax": 5}))
    assert "raises each marginal cost by 5" in text
    assert "supply curve" not in text


def test_a_bid_at_just_the_price_is_said_to_trade():
    case = {
        "generators": {"A": {"marginal_cost": 10, "capacity": 200}},
        "loads": {"town": {"bids": [[100, 80], [100, 70], [100, 30]]}},
        "parts": [{"study": "cournot", "find": ["price", "demand"]}],
    }
    assert "more than 70 $/MWh to them. At that price bid 2 of town trades in full." in text_of(case)
