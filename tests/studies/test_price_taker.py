"""The price_taker study, and a load's utility and limits."""

import logging
import re

import pytest
from pytest import approx

import workings
from buyers import random_buyers_market
from support import CASES, results_of, solvable, text_of
from takers import KINDS, achieved, asking_for_all, best_gain, best_plan, gain, random_taker
from workings.solution.paper import solved_cases
from writing import assert_sound

PLANT = {"cost": "800 + 20 P + 0.08 P^2", "capacity": 400}


def taker(price, find=None, **data):
    timing = {"periods": len(price)} if isinstance(price, list) else {}
    return timing | data | {"parts": [{"id": "a", "study": "price_taker", "price": price, "find": find}]}


def by_lagrange(case):
    return case | {"parts": [case["parts"][0] | {"method": "lagrange"}]}


def values(case):
    return {key: float(result) for key, result in results_of(case).items()}


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_each_party_gains_as_much_as_it_could_and_the_working_is_sound(seed):
    case = asking_for_all(random_taker(seed))
    if case is None:
        with pytest.raises(workings.WorkingsError, match="; "):
            workings.solve(random_taker(seed))
        return
    solution = workings.solve(case)
    [(_, solved)] = solved_cases(solution._solved)
    part = solved.parts["a"]
    system, prices = part.setting.system, [each.price for each in part.setting.options_by_period]
    for name in (*system.scenario.generators, *system.scenario.storage):
        assert achieved(system, part.results, name) == approx(best_plan(system, prices, name), rel=1e-6, abs=1e-3)
    for period, price in zip(system.periods, prices, strict=True):
        for name in (name for name, load in period.scenario.loads.items() if not load.is_fixed):
            taken = float(part.results[f"demand.{name}" + (period.name and f"@{period.name}")].value)
            assert gain(period, name, price, taken) >= best_gain(period, name, price) - 1e-6
    assert_sound(solution)


@pytest.mark.parametrize(
    ("unit", "price", "expected"),
    [
        ({"cost": "100000 + 200 P + 10 P^2"}, 2400, (64.174, 155.826, 100, 2200, 200)),
        (PLANT | {"min": 120, "capacity": 200}, 44, (120, 200, 120, 36.267, 29.6)),
        (PLANT, 36, (100, 100, 100, 36, 20)),
        ({"cost": "500 + 20 P", "capacity": 200}, 30, (50, 200, 200, 22.5, 20)),
        ({"offers": [[50, 10], [50, 25], [100, 50]], "capacity_cost": 3}, 30, (30, 132.5, 50, 22, 10)),
    ],
)
def test_the_points_of_a_cost_curve(unit, price, expected):
    found = values(taker(price, generators={"G": unit}))
    stems = ("break_even_low", "break_even_high", "efficient_output", "least_average_cost", "shut_down_price")
    assert [found[f"{stem}.G"] for stem in stems] == approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("section", "element", "price", "stem", "limit", "step"),
    [
        ("generators", PLANT, 100, "max_multiplier", "capacity", 0.001),
        ("generators", PLANT | {"min": 100}, 25, "min_multiplier", "min", -0.001),
        ("loads", {"utility": "100 Q - 0.5 Q^2", "max": 60}, 30, "max_multiplier", "max", 0.001),
        ("loads", {"bids": [[20, 10], [20, 50]], "min": 30}, 30, "min_multiplier", "min", -0.001),
    ],
)
def test_a_multiplier_is_what_moving_its_limit_gains(section, element, price, stem, limit, step):
    before = values(taker(price, [stem], **{section: {"X": element}}))
    after = values(taker(price, **{section: {"X": element | {limit: element[limit] + step}}}))
    measure = "profit" if section == "generators" else "consumer_surplus"
    assert 0 < before[f"{stem}.X"] == approx((after[measure] - before[measure]) / abs(step), abs=1e-2)


@pytest.mark.parametrize(
    ("demand", "taken", "elasticity"),
    [("9000 / price", 281.25, -1), ("500 price^-0.2", 250, -0.2), ("80 / sqrt(2 price)", 10, -0.5)],
)
def test_constant_elasticity(demand, taken, elasticity):
    found = values(taker(32, loads={"D": {"demand": demand}}))
    assert (found["demand.D"], found["elasticity.D"], found["marginal_value.D"]) == approx((taken, elasticity, 32))
    assert "consumer_surplus.D" not in found


def test_an_indifferent_seller_does_not_depend_on_the_buyers():
    case = taker(20, generators={"G": {"marginal_cost": 20, "capacity": 100}}, loads={"D": {"demand": "100 - price"}})
    found = values(case)
    assert (found["output.G"], found["delivered.G"], found["demand.D"]) == (0, 0, 80)
    assert "is indifferent" in text_of(case)


@pytest.mark.parametrize(
    ("unit", "price", "words"),
    [
        (PLANT, 30, "there is no output at which G breaks even"),
        (PLANT, [30, 32], "At these prices there is no output"),
        ({"cost": "100 + 40 P"}, 30, "there is no output at which it breaks even"),
        (PLANT, 36, "covers its costs only at 100 MW"),
    ],
)
def test_the_page_says_when_there_is_no_range_of_profitable_outputs(unit, price, words):
    assert words in text_of(taker(price, ["break_even_low", "break_even_high"], generators={"G": unit}))


@pytest.mark.parametrize("price", [15, 44, 84, [22, 44, 100]])
@pytest.mark.parametrize("unit", [PLANT | {"min": 50}, {"marginal_cost": 44, "capacity": 10}])
def test_the_lagrangian_changes_the_working_and_no_result(unit, price):
    find = ["output", "demand", "max_multiplier", "min_multiplier"]
    case = taker(price, find, generators={"G": unit}, loads={"D": {"utility": "80 Q - 0.5 Q^2", "max": 50}})
    solution = workings.solve(by_lagrange(case))
    assert solution.results == workings.solve(case).results
    assert_sound(solution)


def test_the_lagrangian_is_refused_for_a_store():
    with pytest.raises(workings.WorkingsError, match="does not suit"):
        text_of(by_lagrange(taker([20, 40], storage={"S": {"power": 1, "energy": 9}})))


def test_a_given_schedule_earns_its_revenue_less_its_costs_and_starts():
    unit = PLANT | {"min": 50, "commitment": {"start_cost": 600, "initially": "off"}, "output": [0, 100]}
    solution = workings.solve(taker([90, 50], generators={"G": unit}))
    assert solution.results["a"]["profit.G"] == 5000 - 3600 - 600
    assert_sound(solution)


def test_the_page_has_no_market():
    assert not re.search(r"(?i)\b(clear|spot|outside|market)", text_of(CASES / "firms" / "price-taker.yaml"))


def test_a_long_horizon_is_reported():
    case = taker([20 + 30 * (n % 24 > 8) for n in range(72)], storage={"S": {"power": 10, "energy": 20}})
    assert values(case)["profit.S"] == approx(3 * 20 * 30)
    assert "solving for all the periods at once" in text_of(case)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (taker(30, generators={"G": {"marginal_cost": 20}}), "profit has no limit; give it a capacity"),
        (taker(30, loads={"D": {"utility": "40 Q"}}), "buy without limit; give it a max"),
        (taker(30), "needs someone to take the price"),
        (taker(30, generators={"G": PLANT}, tax=5), "set tax: null"),
        (taker(30, generators={"G": PLANT}, spot={"buy_at": 5}), "set spot: null"),
        (taker(30, generators={"G": PLANT}, reserve_requirement=5), "cannot allow for"),
        (taker([30, 30], ["break_even_low@1"], generators={"G": PLANT}), "no output makes a profit"),
        (taker(30, ["least_average_cost"], generators={"G": {"marginal_cost": "P"}}), "a fixed cost"),
        (taker(30, ["welfare"], generators={"G": PLANT}), "use study: market"),
        (taker(0, loads={"D": {"demand": "10 / price"}}), "raise the price"),
        (taker(30, storage={"S": {"power": 1, "energy": 9, "end": 9}}), "can get only to 1 MWh"),
        ({"generators": {"G": PLANT}, "loads": {"D": {"demand": "10 / price"}}}, "only study: price_taker"),
        (taker(30, loads={"D": {"demand": "5 + 10 / price"}}), "not a polynomial"),
        (taker(30, loads={"D": {"demand": 10, "max": 5}}), "a load that responds"),
        (taker(30, loads={"D": {"utility": "Q + Q^2"}}), "marginal utility rises"),
        (taker(30, loads={"D": {"bids": [[10, 5]], "min": 20}}), "lower min"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_a_fix(case, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(case)


def test_at_price_with_no_load_points_here(caplog):
    case = {"generators": {"G": PLANT}, "parts": [{"id": "a", "study": "at_price", "price": 44}]}
    with caplog.at_level(logging.WARNING, "workings"):
        assert values(case)["output.G"] == 0
    assert "use study: price_taker" in caplog.text
    assert "There is no load" in text_of(case)


def test_a_utility_is_the_area_under_an_inverse_demand():
    market = {"generators": {"G": {"marginal_cost": "10 + 0.5 P"}}, "parts": [{"id": "a"}]}
    by_utility, by_curve = (
        market | {"loads": {"D": load}} for load in ({"utility": "100 Q - 0.5 Q^2"}, {"inverse_demand": "100 - Q"})
    )
    assert values(by_utility) == values(by_curve)
    assert "Differentiate the utility" in text_of(by_utility)


def test_markets_keep_loads_within_their_limits():
    solutions = list(solvable(random_buyers_market, range(12)))
    assert len(solutions) > 6
    for case, solution in solutions:
        for name, load in case["loads"].items():
            assert load.get("min", 0) <= solution.results["a"][f"demand.{name}"] <= load.get("max", 1000)
        assert_sound(solution)


def test_a_question_can_quote_a_demand_of_constant_elasticity():
    case = taker(30, loads={"D": {"demand": "500 price^-0.2"}}) | {"intro": "It wants {{ loads.D.demand }}."}
    assert "It wants 500 / price" in text_of(case)


def test_a_limit_that_binds_keeps_the_line_that_shows_it():
    assert "Read the demand curve" in text_of(
        taker(0.09, ["demand"], loads={"D": {"demand": "90 / price", "max": 500}})
    )


@pytest.mark.parametrize("size", [100, 300])
def test_water_that_is_kept_because_the_price_is_too_low_is_not_said_to_go_elsewhere(size):
    text = text_of(taker([10, 15], generators={"G": PLANT | {"reservoir": {"energy": size, "start": 100}}}))
    assert "The price does not exceed marginal cost plus water value, so G produces nothing" in text
    assert "The water goes first" not in text
