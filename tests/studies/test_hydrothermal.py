"""Reservoirs counted in water, by example and against an independent model."""

import copy

import pytest

import workings
from dams import STRAIGHT, hydro, least_cost, random_hydro
from support import CASES, results_of, solvable, text_of
from writing import assert_sound


def with_part(case, **keys):
    return case | {"parts": [case["parts"][0] | keys]}


def test_a_straight_discharge_levels_the_steam_output_by_algebra():
    case = hydro(discharge=STRAIGHT)
    results = results_of(case)
    assert [results[f"output.Steam@p{n}"] for n in (1, 2)] == [270, 270]
    assert results["water_value.Dam@p1"] == pytest.approx(30.8 / 5)
    assert results["discharge.Dam"] == 30000
    assert "by trial" not in text_of(case)


def test_the_first_trial_of_a_search_is_worked():
    assert "Take the first trial" in text_of(CASES / "operations" / "hydrothermal.yaml")


def test_a_first_guess_says_what_a_store_does():
    assert "A store keeps energy by charging" in text_of(CASES / "operations" / "hydro.yaml")


def test_losses_are_met_by_penalty_factors_at_the_water_value():
    steam = {"marginal_cost": "9.2 + 0.00368 P"}
    case = hydro((1200, 1500), steam=steam, start=100000, discharge="330 + 4.97 P")
    solution = workings.solve(case | {"loss_formula": "0.00008 Dam^2"})
    results = solution.results["a"]
    for period in ("p1", "p2"):
        kept = 1 - 0.00016 * results[f"output.Dam@{period}"]
        assert 4.97 * results["water_value.Dam@p1"] == pytest.approx(results[f"price@{period}"] * kept)
    assert assert_sound(solution)


def test_the_final_level_and_the_least_level_hold():
    results = results_of(hydro((900, 300), start=30000, min_volume=10000, end=22000, inflow=[0, 2000]))
    assert [results[f"level.Dam@p{n}"] for n in (1, 2)] == pytest.approx([10000, 22000])
    as_energy = hydro(discharge=None, unit=None, start=5000, end=1000, min_energy=500)
    assert results_of(as_energy)["level.Dam@p2"] == 1000
    assert assert_sound(workings.solve(as_energy))


def test_a_unit_that_is_off_uses_no_water():
    dam = {"capacity": 400, "commitment": True}
    results = results_of(hydro((100, 900), dam, start=12000, discharge="500 + 5 P"))
    assert (results["discharge.Dam@p1"], results["output.Dam@p2"]) == (0, 100)


def test_volumes_convert_and_large_ones_solve():
    water = {"unit": "m3", "start": "37 hm3", "inflow": "10 m3/s", "discharge": "120000 + 6000 P + 6 P^2"}
    solution = workings.solve(hydro(**water))
    assert solution.results["a"]["discharge.Dam"] == pytest.approx(37e6 + 24 * 36000)
    assert assert_sound(solution)


def test_water_and_energy_are_not_added_up():
    case = hydro(discharge=STRAIGHT) | {"storage": {"cell": {"power": 20, "energy": 100}}}
    assert "level@p1" not in results_of(case)
    assert assert_sound(workings.solve(with_part(case, find=["level", "schedule"])))


@pytest.mark.parametrize("discharge", [STRAIGHT, "100 + 5 P + 0.005 P^2"])
def test_the_lagrangian_and_a_price_taker_use_the_same_water(discharge):
    case = hydro(dam={"capacity": 300}, discharge=discharge)
    taker = with_part(case, study="price_taker", price=[30, 40], find=["output.Dam", "water_value"])
    for each in (with_part(case, method="lagrange"), taker | {"loads": None}):
        solution = workings.solve(each)
        assert solution.results["a"]["discharge.Dam"] == pytest.approx(30000)
        assert assert_sound(solution)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"discharge": 5}, "a curve in P"),
        ({"discharge": "5 P - 0.01 P^2"}, "must be convex"),
        ({"discharge": None}, "unit needs a curve"),
        ({"energy": 40000}, "give volume for energy"),
        ({"volume": 100}, "start is above its volume"),
        ({"volume": 30000, "end": 31000}, "end is above its volume"),
        ({"min_volume": 31000}, "start is below its min_volume"),
        ({"inflow": "5 MW"}, "give it in acre-ft/h"),
        ({"start": 2000}, "400 acre-ft short of the water for its minimum output, with the constant"),
        ({"end": 29000}, "short of its end"),
        ({"steam": {"capacity": 900, "commitment": True}}, "curved discharge cannot be priced soundly"),
        ({"dam": {"marginal_cost": None, "offers": [[100, 1], [100, 2]]}}, "discharge cannot be curved"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(hydro(**changes))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 7])
def test_the_cost_is_the_least_and_the_working_is_sound(seed):
    [(_, solution)] = solvable(random_hydro, [seed])
    assert float(solution._solved.parts["a"].outcome.market.dispatch.optimum.cost) == pytest.approx(
        least_cost(seed), rel=1e-4
    )
    assert_sound(solution)


def test_the_water_value_is_what_more_water_saves():
    case = hydro()
    more = copy.deepcopy(case)
    more["generators"]["Dam"]["reservoir"]["start"] += 1
    results = results_of(case)
    assert results["cost"] - results_of(more)["cost"] == pytest.approx(results["water_value.Dam@p1"], rel=1e-4)


def test_a_reservoir_in_energy_with_no_cost_of_its_own_is_worked_by_trials_under_a_loss_formula():
    case = {
        "periods": {"night": 12, "day": 12},
        "generators": {"Steam": {"marginal_cost": "9.2 + 0.00368 P"}, "Dam": {"reservoir": {"start": 18000}}},
        "loads": {"Town": {"demand": [1200, 1500]}},
        "loss_formula": "0.00008 Dam^2",
    }
    solution = workings.solve(case)
    found = solution["main"]
    assert found["water_value.Dam@day"] == pytest.approx(found["price@day"] * (1 - 0.00016 * found["output.Dam@day"]))
    assert "each period is an ordinary dispatch" in text_of(case)
    assert_sound(solution)


def test_a_shortage_of_water_in_cubic_metres_is_explained():
    water = {"start": 14_000_000, "unit": "m3", "discharge": "72000 + 10800 P + 10.8 P^2"}
    case = {
        "periods": {"a": 8, "b": 8, "c": 8},
        "generators": {"T": {"cost": "25 P + 0.05 P^2", "min": 30, "max": 250}, "H": {"max": 150, "reservoir": water}},
        "loads": {"Town": {"demand": [120, 260, 370]}},
    }
    with pytest.raises(workings.NoSolution, match="because of the water that H has"):
        workings.solve(case)


def test_a_round_threshold_of_water_is_confirmed_from_each_side():
    goal = {"path": "generators.Dam.reservoir.start", "from": 30000, "to": 60000, "until": "this[price@p2] <= 32"}
    solution = workings.solve(hydro() | {"parts": [{"solve_for": goal, "find": ["threshold"]}]})
    assert solution["a"]["threshold"] == pytest.approx(40200)
    assert_sound(solution)


def test_a_search_says_when_its_last_row_is_not_the_next_interpolation():
    skips = "The table skips the final small corrections."
    assert skips in text_of(hydro())
    steam, dam = {"marginal_cost": "17 + 0.02 P"}, {"capacity": 150}
    straight = hydro((550, 250, 550), steam=steam, dam=dam, start=16200, discharge="100 + 5 P")
    text = text_of(straight)
    assert "straight line through the last two trials" in text
    assert skips not in text


def beside_a_weir(start):
    reservoir = {"start": start, "unit": "acre-ft", "discharge": "2 P + 0.01 P^2"}
    return hydro(others={"Weir": {"marginal_cost": 0, "capacity": 150, "reservoir": reservoir}}, start=20000)


def test_water_values_are_adjusted_in_turn_only_if_several_reservoirs_are_short():
    assert "adjust them in turn" in text_of(beside_a_weir(9000))
    text = text_of(beside_a_weir(90000))
    assert "adjust them in turn" not in text
    assert "It ends at this value" in text


def test_a_marginal_cost_with_water_follows_from_the_water_value_as_printed():
    case = beside_a_weir(90000)
    assert "First work out the constant term." in text_of(case)
    assert assert_sound(workings.solve(case))


def test_a_long_horizon_names_the_periods_that_have_a_range_of_prices():
    assert "There is a range of prices in period 7." in text_of(CASES / "operations" / "day-ahead.yaml")
