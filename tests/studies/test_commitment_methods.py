"""Dynamic programming and the priority list."""

import pytest

import workings
from support import text_of
from switching import cost_with_lost_load, least_cost, random_commitment, three_units, with_added_unit
from writing import assert_sound

DAY, DIP = [280, 340, 480, 560, 330, 250], [480, 280, 480]


def by(method, demand, changes=None):
    return three_units(demand) | {"parts": [{"method": method, "find": ["on", "cost"], "with": changes or {}}]}


def test_a_textbook_case_is_worked_by_the_recursion_unasked_and_prices_nothing():
    text = text_of(by(None, DAY))
    assert "5,440 + 700 + 7,070 = 13,210" in text
    assert "In period 1, running A + C costs $280 more than running A, and switching adds at most $50." in text
    assert "The trellis" in text
    assert "sets the price" not in text


def test_the_states_carry_minimum_times_only_where_the_simple_path_breaks_them():
    resting = {"generators.B.commitment.min_down": 2}
    assert "need not record them" in text_of(by(None, DIP, resting))
    assert "breaks a minimum time of B" in text_of(by(None, DIP, resting | {"generators.B.commitment.start_cost": 0}))


def test_a_path_that_a_ramp_rules_out_gives_way_to_the_next_best():
    text = text_of(by(None, [280, 480], {"generators.B.ramp": {"start": 60}}))
    assert "ramps fail in period 2" in text
    assert "so it is the cheapest schedule" in text


def test_a_method_for_the_dispatch_is_still_worked_once_the_units_are_chosen():
    assert "Now hold those decisions" in text_of(by("merit_order", DIP))


def test_lost_load_is_a_cost_of_the_state_that_sheds_it():
    assert "Town sheds 50" in text_of(by(None, [280, 650], {"loads.Town.lost_load_value": 90})).replace("\xa0", " ")


def test_the_priority_list_says_what_it_loses_and_changes_no_result():
    case = by("priority_list", DIP)
    assert "So the priority list is A, B, C." in text_of(case)
    assert "The priority list costs $27,580, which is $150 more than the cheapest schedule" in text_of(case)
    assert workings.solve(case)["a"]["cost"] == 27_430


def test_the_lists_own_schedule_and_cost_are_results():
    case = three_units(DIP) | {"parts": [{"method": "priority_list"}]}
    found = workings.solve(case)["a"]
    assert [found[key] for key in ("list_cost", "list_excess", "list_on.B@2", "on.B@2")] == [27_580, 150, 0, 1]
    assert "By the priority list, A runs throughout; B runs in periods 1 and 3" in text_of(case).replace("\xa0", " ")


def test_the_list_keeps_on_a_unit_that_could_not_start_again_in_time():
    found = workings.solve(by("priority_list", DIP, {"generators.B.commitment.min_down": 2}))["a"]
    assert (found["list_on.B@2"], found["list_excess"]) == (1, 0)


def test_the_lists_cost_needs_the_method():
    with pytest.raises(workings.WorkingsError, match="it needs method: priority_list"):
        workings.solve(three_units(DIP) | {"parts": [{"find": ["list_cost"]}]})


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        (by("priority_list", DIP, {"generators.A.max": [300, 290, 300]}), "enumeration or dynamic_programming"),
        (by("dynamic_programming", [280] * 70), "leave it out"),
        (by("priority_list", [280], {"loads.Town.demand": "400 - price"}), "dynamic_programming"),
    ],
)
def test_a_method_that_does_not_suit_is_refused_with_those_that_do(case, advice):
    with pytest.raises(workings.WorkingsError, match=f"does not suit this part; .*{advice}"):
        text_of(case)


@pytest.mark.parametrize("method", ["dynamic_programming", "priority_list"])
@pytest.mark.parametrize("seed", range(20, 26))
def test_each_method_is_sound_and_reaches_the_cost_of_an_independent_model(method, seed):
    case = random_commitment(seed)
    if (expected := least_cost(case)) is not None:
        solution = workings.solve(case | {"parts": [{"method": method, "find": ["on", "cost"]}]})
        assert cost_with_lost_load(case, solution["a"]) == pytest.approx(expected)
        assert_sound(solution)


def test_a_later_part_cites_the_ranking():
    parts = [{"method": "priority_list"}, {"method": "priority_list", "with": {"loads.Town.demand": 300}}]
    text = text_of(three_units([480]) | {"parts": parts}).replace("\xa0", " ")
    assert text.count("A priority list ranks") == 1
    assert "Use the full-load average costs from part (a)." in text


def test_the_example_shares_the_load_between_a_constant_and_a_rising_marginal_cost():
    switched = {"min": 50, "capacity": 400, "commitment": {"start_cost": 100}}
    case = {
        "periods": 2,
        "generators": {"A": {"cost": "20 P + 0.05 P^2", **switched}, "B": {"cost": "100 + 35 P", **switched}},
        "loads": {"town": {"demand": [350, 450]}},
        "parts": [{"method": "dynamic_programming", "find": ["on", "cost"]}],
    }
    text = text_of(case)
    assert "Raise A until its marginal cost reaches the 35 $/MWh of B, and take the rest from B." in text
    assert "350 − 150 = 200" in text
    assert_sound(workings.solve(case))


@pytest.mark.parametrize(
    ("demand", "cost", "argument"),
    [([330, 560], 300, "Even before any start or stop"), ([200], 300, "every schedule costs what it did")],
)
def test_an_added_unit_that_never_runs_needs_no_second_search(demand, cost, argument):
    case = with_added_unit(demand, cost)
    text = text_of(case)
    assert argument in text
    assert "So the schedule of part (a) stands" in text
    assert_sound(workings.solve(case))


def test_an_added_unit_that_could_save_a_start_is_searched_for_again():
    assert "part (a) stands" not in text_of(with_added_unit([330, 560], 45))


def test_the_recursion_says_that_it_allows_moves_which_break_a_minimum_time():
    assert "without waiting for its minimum" in text_of(by(None, DIP, {"generators.B.commitment.min_down": 2}))


def test_a_long_sum_has_its_figures_worked_out():
    text = text_of(by(None, DIP, {f"generators.{name}.cost": "100 + 20 P + 0.01 P^2" for name in "ABC"}))
    assert "The figures in the long sums" in text


def test_a_table_of_costs_has_an_example_with_a_start():
    assert "250 + 700 + 24 × 50 = 2,150" in text_of(by(None, DAY))


def test_the_closing_names_a_unit_that_waits_out_its_down_time():
    waits = {"generators.B.commitment.min_down": 3, "generators.B.commitment.initial_hours": 1}
    text = text_of(three_units(DAY) | {"parts": [{"find": ["output"], "with": waits}]})
    assert text.count("B must stay off in periods 1 and 2") == 2


def test_a_start_is_added_to_an_hourly_cost_only_once_the_hour_is_stated():
    case = {key: value for key, value in three_units([340]).items() if key != "periods"}
    assert "The schedule is for one hour." in text_of(case | {"loads": {"Town": {"demand": 340}}})


def test_money_at_a_conventional_price_closes_with_that_price():
    text = text_of(three_units([300, 480]) | {"parts": [{"find": ["revenue"]}]})
    assert "the convention that takes the price as 18 $/MWh in period 1" in text


def test_an_uplift_of_nothing_shows_the_cost_and_revenue_compared():
    assert text_of(three_units([480, 560]) | {"parts": [{"find": ["uplift"]}]}).count("max(0, ") == 4


def test_a_choice_of_units_that_leaves_no_room_for_the_reserve_says_so():
    case = three_units([280]) | {"reserve_requirement": 40, "parts": [{"find": ["on"]}]}
    for unit in case["generators"].values():
        unit["reserve"] = {"price": 0, "max": 50}
    assert "at most 300 MW: too little for the load and the reserve" in text_of(case)
    assert_sound(workings.solve(case))


def test_a_profit_that_is_asked_for_follows_a_closing_without_figures():
    text = text_of(three_units([480, 560]) | {"parts": [{"find": ["on", "profit.A"]}]})
    assert "profit of A is" in text.partition("C runs in period 2.")[2]


@pytest.mark.parametrize(("initially", "words"), [("on", "B is switched off at the start"), ("off", "B stays off")])
def test_only_a_unit_that_was_off_is_said_to_stay_off(initially, words):
    dear = {"capacity": 60, "min": 50, "marginal_cost": 25, "commitment": {"initially": initially}}
    case = {
        "periods": 2,
        "generators": {"A": {"capacity": 150, "marginal_cost": 20}, "B": dear},
        "loads": {"town": {"demand": [70, 80]}},
        "parts": [{"method": "priority_list", "find": ["on"]}],
    }
    assert words in text_of(case)
