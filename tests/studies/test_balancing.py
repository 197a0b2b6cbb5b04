"""Day-ahead and real-time markets: examples, refusals, and properties against a plain linear programme."""

import random
from fractions import Fraction

import pytest
from pytest import approx

import workings
from support import CASES, solvable, text_of
from two_markets import EVERYTHING, SETTLEMENT, Markets, both_ways, random_two_markets, windy
from writing import assert_sound

LIBRARY = CASES / "uncertainty" / "balancing.yaml"
OFFER = {"up_price": 55, "down_price": 40, "up_max": 30, "down_max": 50}
TOWN = {
    "generators": {
        "Wind": {"marginal_cost": 0, "capacity": 60},
        "Base": {"marginal_cost": 20, "capacity": 150},
        "Flex": {"marginal_cost": 45, "capacity": 120, "regulation": OFFER},
    },
    "loads": {"Town": {"demand": 220, "lost_load_value": 400}},
}


def one_part(scenarios, changes=None, **more):
    return TOWN | {"parts": [{"id": "a", "study": "balancing", "scenarios": scenarios, "with": changes} | more]}


def certain(changes):
    return {"s1": {"probability": 1, "with": changes}}


def solved(*args, **more):
    solution = workings.solve(one_part(*args, **more))
    assert_sound(solution)
    return solution.results["a"]


@pytest.fixture(scope="module")
def random_cases():
    return [solution for _, solution in solvable(random_two_markets, range(20))]


def parts_of(solutions):
    return [part for solution in solutions for part in solution._solved.parts.values()]


def test_stochastic_clearing_never_costs_more(random_cases):
    savings = [each.results["a"]["expected_cost"] - each.results["b"]["expected_cost"] for each in random_cases]
    assert min(savings) >= -1e-6
    assert sum(saving > 1 for saving in savings) > 5
    assert [each.results["b"]["saving"] for each in random_cases] == approx(savings)


def test_the_costs_agree_with_a_plain_linear_programme(random_cases):
    for part in parts_of(random_cases):
        markets, is_stochastic = Markets(part), part.question.id == "b"
        least = markets.least_expected(None if is_stochastic else markets.schedule)
        assert markets.results["expected_cost"] == approx(least)
        for name in markets.real:
            assert markets.results[f"balancing_cost.{name}"] == approx(markets.balance(name)[0], abs=1e-6)


def test_a_balancing_price_lies_between_what_less_demand_saves_and_more_costs(random_cases):
    for markets in map(Markets, parts_of(random_cases[:8])):
        for name in markets.real:
            bus = markets.data.buses[-1]
            for step in (1e-3, -1e-3):
                if moved := markets.balance(name, extra={bus: step}):
                    assert (
                        moved[0] - markets.results[f"balancing_cost.{name}"] >= step * markets.price(bus, name) - 1e-7
                    )


def test_the_money_adds_up_in_every_scenario(random_cases):
    for markets in map(Markets, parts_of(random_cases)):
        results, data = markets.results, markets.data
        for name, period in markets.real.items():
            rent = 0
            for line in markets.forecast.network.branches:
                planned = results[f"scheduled_flow.{line.name}"]
                change = results.get(f"flow.{name}.{line.name}", 0) - planned
                rent += planned * (markets.price(line.end) - markets.price(line.start))
                rent += change * (markets.price(line.end, name) - markets.price(line.start, name))
            paid = sum(results[f"payment.{name}.{load}"] for load in data.loads)
            profit = sum(results[f"scenario_profit.{name}.{unit}"] for unit in data.generators)
            lost = sum(
                (load.demand[0] - results[f"demand.{name}.{key}"]) * (load.lost_load_value or 0)
                for key, load in period.scenario.loads.items()
            )
            assert paid == approx(profit + results[f"scenario_cost.{name}"] - lost + rent, abs=1e-6)


def test_at_the_stochastic_prices_no_generator_wants_another_schedule(random_cases):
    for markets in (Markets(each._solved.parts["b"]) for each in random_cases):
        for name in markets.data.generators:
            assert markets.results[f"expected_profit.{name}"] == approx(markets.best_profit(name), abs=1e-6)


def test_random_workings_are_sound(random_cases):
    assert sum(map(assert_sound, random_cases[:3])) > 50


def test_the_end_of_the_price_range_that_is_not_taken_is_worked_too():
    assert "The top of the range is the full cost of the next MW of Wind" in text_of(LIBRARY)


def test_the_swaps_lead_from_the_merit_order_to_the_best_schedule():
    text = text_of(LIBRARY)
    assert "Schedule more of Flex and less of Wind" in text
    assert "That does not pay, so stop" in text
    assert "Flex covers its costs only in expectation" in text


def test_every_result_is_there_whatever_is_asked():
    results = solved(windy(100, 20), find=["day_ahead_price"])
    assert (results["spill.s1"], results["scenario_profit.s2.Wind"], results["expected_unserved"]) == (30, -13300, 5)


@pytest.mark.parametrize(("rule", "prices"), [("last", [45, 55, 40]), ("next", [55, 400, 40])])
def test_an_open_balancing_price_follows_the_price_rule(rule, prices):
    results = solved(windy(60, 30, 70), {"price_rule": rule})
    assert [results[f"balancing_price.s{n}"] for n in (1, 2, 3)] == prices


def test_the_merit_order_is_kept_where_it_is_as_good():
    free = {"generators.Flex.regulation": {"up_price": 45, "down_price": 45}}
    results = solved(windy(55, 65), free, clearing="stochastic")
    assert (results["scheduled.Wind"], results["saving"]) == (60, 0)


def test_wind_farms_share_the_spill_in_proportion():
    scenarios = certain({"generators.Wind.capacity": 90, "generators.Sun.capacity": 30})
    results = solved(scenarios, {"generators.Sun": {"marginal_cost": 0, "capacity": 10}})
    assert (results["output.s1.Wind"], results["output.s1.Sun"]) == (52.5, 17.5)


def test_a_unit_with_regulation_can_fail():
    scenarios = certain({"generators.Flex.capacity": 0})
    results = solved(scenarios)
    assert (results["unserved.s1"], results["balancing_cost.s1"]) == (10, 10 * (400 - 45))


def test_a_forced_output_is_the_schedule():
    results = solved(windy(100, 20), {"generators.Wind.output": 40}, clearing="stochastic")
    assert (results["scheduled.Flex"], results["regulation.s2.Wind"]) == (30, -20)


def test_a_load_that_bids_keeps_to_its_schedule():
    results = solved(windy(100, 50), {"loads.Works": {"bids": [[20, 60], [20, 30]]}}, find=EVERYTHING + SETTLEMENT)
    assert (results["demand.s2.Works"], results["expected_payment.Works"]) == (20, 900)


BUYER = {"loads.Town.demand": 190, "loads.Works": {"demand": "80 - price"}}


def test_stochastic_clearing_counts_the_benefit_of_a_buyer_who_responds():
    results = solved(windy(100, 20), BUYER, clearing="stochastic", find=[*EVERYTHING, "saving", "formulation"])
    # One more MW comes from wind, and half of the time Flex covers it at 55.
    assert (results["day_ahead_price"], results["scheduled_demand.Works"]) == (27.5, 52.5)
    assert results["expected_cost"] == 20 * 150 + 45 * 50 + (55 * 22.5 - 40 * 50) / 2
    assert results["benefit_change"] == (80 * 52.5 - 52.5**2 / 2) - (80 * 35 - 35**2 / 2)
    assert results["saving"] == 6200 - results["expected_cost"] + results["benefit_change"]


@pytest.mark.parametrize("seed", range(4))
def test_at_the_stochastic_prices_neither_buyers_nor_generators_want_another_schedule(seed):
    case = random_two_markets(seed)
    case["loads"]["B"] = {"bus": 1, "bids": [[20, 60], [15, 33], [25, 21]]}
    case["parts"] = case["parts"][1:]
    solution = workings.solve(case)
    markets = Markets(solution._solved.parts["b"])
    least, most = (sum(q for q, bid in case["loads"]["B"]["bids"] if bid > markets.price("1") + e) for e in (0, -1e-9))
    assert least <= markets.results["scheduled_demand.B"] <= most
    assert markets.results["expected_cost"] == approx(markets.least_expected())
    assert markets.results.get("saving", 0) >= 0
    for name in markets.data.generators:
        assert markets.results[f"expected_profit.{name}"] == approx(markets.best_profit(name), abs=1e-6)
    assert_sound(solution)


def test_swaps_are_weighed_over_ten_scenarios_with_like_ones_together():
    text = text_of(one_part(windy(*range(10, 110, 10)), clearing="stochastic", find=["scheduled"]))
    assert "Schedule more of Flex and less of Wind" in text
    assert "in scenarios" in text


def test_a_merit_order_that_is_already_best_is_balanced_once():
    free = {"generators.Flex.regulation": {"up_price": 45, "down_price": 45}}
    text = text_of(one_part(windy(55, 65), free, clearing="stochastic"))
    assert "Try keeping that schedule" in text
    assert "Balance each scenario from that schedule" not in text
    assert "Other schedules are just as good" in text
    assert "just as good" not in text_of(LIBRARY)


def test_a_single_outcome_is_settled_with_no_talk_of_chance():
    text = text_of(one_part(certain({"generators.Wind.capacity": 40})))
    assert "In the balancing market Wind pays" in text
    assert "xpected" not in text


def test_carbon_fuel_and_curves_count_in_the_schedule():
    changes = {
        "carbon_price": 10,
        "generators.Base": {"cost": "100 + 15 P + 0.1 P^2", "emissions": 0.5, "capacity": 150},
        "generators.Flex.fuel": {"price": 2, "heat_rate": 1},
    }
    results = solved(windy(100, 20), changes, clearing="stochastic", find=[*EVERYTHING, "formulation", "saving"])
    base, flex = results["scheduled.Base"], results["scheduled.Flex"]
    assert results["day_ahead_cost"] == approx(100 + 20 * base + 0.1 * base**2 + 47 * flex)
    assert 20 + 0.2 * base == approx(results["day_ahead_price"])


def test_a_scenario_may_set_a_parameter_or_the_availability():
    scenarios = {
        "s1": {"probability": 0.5, "with": {"load": 240}},
        "s2": {"probability": 0.5, "with": {"generators.Wind.availability": "50%"}},
    }
    case = one_part(scenarios, {"loads.Town.demand": "load"}) | {"parameters": {"load": 220}}
    results = workings.solve(case).results["a"]
    assert (results["regulation.s1.Flex"], results["regulation.s2.Flex"]) == (20, 30)


def test_two_hundred_scenarios_from_a_table_read_briefly(tmp_path):
    rng = random.Random(1)
    rows = [f"{rng.randint(0, 1200) / 10}\n" for _ in range(200)]
    (tmp_path / "wind.csv").write_text("generators.Wind.capacity (MW)\n" + "".join(rows))
    (tmp_path / "case.yaml").write_text(str(both_ways(TOWN, "wind.csv")))
    solution = workings.solve(tmp_path / "case.yaml")
    markets = Markets(solution._solved.parts["b"])
    assert markets.chances["200"] == float(Fraction(1, 200))
    assert markets.results["expected_cost"] == approx(markets.least_expected())
    assert len(text_of(solution).split()) < 2500


@pytest.mark.parametrize(
    ("scenarios", "changes", "message"),
    [
        ({"s1": {"probability": 0.9}}, {}, "add up to 0.9"),
        (windy(20), {"periods": 2}, "set periods: null"),
        (windy(20), {"price_cap": 100}, "set price_cap: null"),
        (windy(20), {"generators.Base.commitment": True}, "cannot allow for"),
        (windy(20), {"generators.Wind.marginal_cost": "0.1 P"}, "constant marginal_cost"),
        (windy(20), {"generators.Wind.capacity": None}, "its forecast in the case"),
        (windy(20, 90), {"generators.Wind.regulation": {"down_price": -5}}, "remove its regulation"),
        (windy(20), {"generators.Flex.regulation.down_price": 60}, "swap them"),
        (windy(20), {"generators.Flex.regulation.up_price": None}, "add up_price"),
        (windy(20, unit="Wnd"), {}, "did you mean Wind"),
        (certain({"generators.Base.marginal_cost": 5}), {}, "move generators.Base.marginal_cost"),
        (certain({"carbon_price": 5}), {}, "move carbon_price"),
        (certain({"generators.Base": None}), {}, "set its capacity to 0"),
        (certain({"loads.Town": {"demand": "200 - price"}}), {}, "responds to the price"),
    ],
)
def test_what_cannot_be_worked_is_refused_with_a_fix(scenarios, changes, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.solve(one_part(scenarios, changes))


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        (windy(60, 20), r"scenario s2 cannot be balanced, since too little supply can reach the load \(10 "),
        (certain({"loads.Town.demand": 200}), r"a surplus that nothing can take up \(10 "),
    ],
)
def test_a_scenario_that_cannot_be_balanced_is_named(scenarios, message):
    with pytest.raises(workings.NoSolution, match=message):
        workings.solve(one_part(scenarios, {"loads.Town.lost_load_value": None}))
