"""Fuel, emission curves and forced outputs, against plain cost curves and scipy."""

import json
import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import workings
from fuels import at, market_of, random_setting, random_units, without_fuel
from support import CASES, results_of, text_of
from workings.cli.main import main
from writing import assert_sound

PAIR = {
    "generators": {
        "A": {"fuel": {"input": "200 + 8 P + 0.004 P^2", "price": 3}},
        "B": {"fuel": {"input": "150 + 7 P + 0.01 P^2", "price": 2.5}},
    },
    "loads": {"town": {"demand": 574}},
}
EQUALLY = {"generators.*.output": 287}
ELASTIC = {"loads.town.demand": "500 - 4 price"}
STUDIES = {
    "market": {"find": ["output", "price", "profit"]},
    "cournot": {"study": "cournot", "with": ELASTIC, "find": ["output", "price", "profit"]},
    "at_price": {"study": "at_price", "price": 50, "with": ELASTIC, "find": ["output", "profit"]},
    "price_taker": {"study": "price_taker", "price": 60, "with": {"loads.town": None}, "find": ["output", "profit"]},
    "settlement": {"study": "settlement", "prices": 40, "sold": {"A": 100}, "bought": {}, "find": ["net_profit.A"]},
}
OF_LEVEL_COSTS = {
    "bertrand": {"study": "bertrand", "with": ELASTIC | {"generators.*.capacity": None}, "find": ["price"]},
    "screening": {
        "study": "screening",
        "load_duration": [[0, 900], [1, 300]],
        "with": {"generators.*.capacity_cost": 9, "generators.A.capacity_cost": 4},
        "find": ["capacity", "system_cost"],
    },
}


def one_unit(unit, **more):
    return {"generators": {"G": unit}, "loads": {"town": {"demand": 100}}} | more


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("study", [*STUDIES, *OF_LEVEL_COSTS])
def test_fuel_and_its_carbon_act_as_the_cost_curve_that_they_add_up_to(study, seed):
    units = random_units(random.Random(seed), level=study in OF_LEVEL_COSTS)
    part = (STUDIES | OF_LEVEL_COSTS)[study]
    case = market_of(units, 250, carbon_price=20, parts=[part, part | {"id": "again"}])
    plain = case | {"generators": {name: without_fuel(unit, 20) for name, unit in units.items()}, "carbon_price": 0}
    solution = workings.solve(case)
    ours, theirs = solution.results["again"], results_of(plain)
    asked = [key for key in theirs if key.startswith(tuple(part["find"]))]
    assert asked
    assert [ours[key] for key in asked] == approx([theirs[key] for key in asked])
    assert text_of(solution).count("the fuel into money") == 1
    assert_sound(solution)


@pytest.mark.parametrize(
    ("fuel", "marginal_cost", "burnt"),
    [
        ({"efficiency": "40%", "price": 10}, 25, 250),
        ({"efficiency": 0.4, "price": "2 $/GJ"}, 18, 900),
        ({"efficiency": 0.5, "price": 2, "unit": "MBtu"}, 13.648, 682.4),
        ({"heat_rate": "9500 Btu/kWh", "price": "2 $/MMBtu"}, 19, 950),
        ({"heat_rate": "400 kg/MWh", "price": "50 $/t"}, 20, 40),
        ({"input": "10 + 250 P litre/h", "price": "0.5 $/litre", "unit": "litre"}, 125, 25010),
    ],
)
def test_a_fuel_is_converted_to_its_own_unit(fuel, marginal_cost, burnt):
    results = results_of(one_unit({"fuel": fuel}))
    assert (results["price"], results["fuel_use.G"]) == approx((marginal_cost, burnt))


def test_a_bare_price_keeps_the_unit_of_the_one_it_replaces_and_a_heat_rate_replaces_an_efficiency():
    case = one_unit({"fuel": {"efficiency": 0.4, "price": "2 $/GJ"}})
    assert results_of(case, {"generators.G.fuel.price": 4})["price"] == 36
    assert results_of(case, {"generators.G.fuel.heat_rate": 10})["price"] == 20


def test_fuels_in_different_units_have_no_total_and_no_common_heading():
    fuels = {"A": {"heat_rate": 9, "price": 2, "unit": "GJ"}, "B": {"heat_rate": 0.4, "price": 60, "unit": "t"}}
    case = PAIR | {"generators": {name: {"fuel": fuel, "capacity": 300} for name, fuel in fuels.items()}}
    case["parts"] = [{"find": ["fuel_use"]}]
    assert "fuel_use" not in results_of(case)
    assert "(GJ/h)" not in text_of(case)


def test_a_unit_that_is_off_burns_and_emits_nothing_and_its_no_load_carbon_counts_in_the_choice():
    steam = {"fuel": {"input": "100 + 8 P", "price": 2, "emissions": 0.1}, "capacity": 200, "commitment": {}}
    case = one_unit(steam, carbon_price=20, parts=[{"find": ["cost", "fuel_use"]}])
    case["generators"]["H"] = {"marginal_cost": 35}
    solution = workings.solve(case)
    [results] = solution.results.values()
    assert (results["fuel_use.G"], results["emissions.G"], results["cost"]) == (0, 0, 3500)
    assert_sound(solution)


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ({"fuel": {"price": 2}}, "exactly one of input, heat_rate, efficiency; it has none"),
        ({"fuel": {"heat_rate": 9}}, "add a price under fuel"),
        ({"fuel": {"input": 9, "price": 2}}, "call it heat_rate"),
        ({"fuel": {"input": "9 P - 0.1 P^2", "price": 2}}, "incremental heat rate falls"),
        ({"fuel": {"efficiency": 40, "price": 2}}, "as in 0.9 or 90%"),
        ({"fuel": {"efficiency": 0.4, "price": "50 $/t"}}, "needs fuel measured as heat"),
        ({"fuel": {"heat_rate": "9000 Btu/kWh", "price": 2}}, "as in unit: MBtu"),
        ({"fuel": {"input": "1 + 9 P", "price": 2}, "offers": [[100, 1]]}, "give it a heat_rate"),
        ({"marginal_cost": 1, "emissions": "P - 0.1 P^2"}, "must be convex"),
        ({"marginal_cost": 1, "output": 120, "capacity": 100}, "above its capacity"),
        ({"marginal_cost": 1, "output": 10, "min": 20}, "below its min"),
        ({"marginal_cost": 1, "output": 90}, "the load exceeds the forced outputs by 10 MW"),
        ({"marginal_cost": 1, "output": 130}, "the forced outputs exceed the load by 30 MW"),
    ],
)
def test_bad_data_are_refused_with_the_fix(unit, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(one_unit(unit))


def given_schedule(first, second, find=("cost", "on"), **rules):
    units = {
        "A": {"cost": "500 + 10 P", "min": 150, "capacity": 250, "commitment": {"start_cost": 1000}, "output": first},
        "B": {"cost": "300 + 12 P", "min": 50, "capacity": 100, "output": second},
    }
    units["B"]["commitment"] = {"start_cost": 600, "stop_cost": 40, "initially": "off"} | rules
    loads = {"town": {"demand": [150, 300, 200]}}
    return {"periods": 3, "generators": units, "loads": loads, "parts": [{"find": list(find)}]}


def test_a_given_schedule_is_costed_with_its_starts_and_stops():
    solution = workings.solve(given_schedule([150, 250, 200], [0, 50, 0]))
    [results] = solution.results.values()
    assert (results["cost.A"], results["cost.B"], results["on.B@3"]) == (7500, 300 + 600 + 600 + 40, 0)
    assert_sound(solution)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (given_schedule([150, 250, 200], [0, 50, 0], min_up=2), "in period 3, the given outputs stop B before"),
        (given_schedule([150, 250, 200], [0, 50, 0], min_down=3, initial_hours=1), "start B before its minimum down"),
        (given_schedule([150, 250, 200], None), "B lacks one"),
        (given_schedule([150, 250, 180], [0, 50, 20]), "below its min"),
        (given_schedule([150, 240, 200], [0, 50, 0]), "in period 2"),
    ],
)
def test_a_schedule_that_cannot_be_run_is_refused(case, message):
    with pytest.raises(workings.WorkingsError, match=message):
        workings.solve(case)


def power_flow(find, slack_unit):
    return {
        "buses": [1, 2, 3],
        "slack": 3,
        "lines": {"1-2": {"reactance": 0.2}, "1-3": {"reactance": 0.4}, "2-3": {"reactance": 0.25}},
        "generators": {"A": {"bus": 1, "output": 65}, "B": {"bus": 3} | slack_unit},
        "loads": {"town": {"bus": 2, "demand": 100}},
        "parts": [{"find": find}],
    }


def test_a_power_flow_needs_no_costs_and_gives_no_money():
    solution = workings.solve(power_flow(["angle", "flow"], {"output": 35}))
    [results] = solution.results.values()
    assert (results["angle.2"], results["flow.1-2"]) == approx((-0.1, 60))
    assert not any(key.startswith(("cost", "price", "average_cost")) for key in results)
    assert_sound(solution)
    with pytest.raises(workings.WorkingsError, match="only a power flow; give each a marginal_cost"):
        workings.solve(power_flow(["cost"], {"output": 35}))
    with pytest.raises(workings.WorkingsError, match="give the others an output"):
        workings.solve(power_flow(["flow"], {"marginal_cost": 10}))


def test_a_given_dispatch_that_overloads_a_line_is_told_its_flow():
    case = power_flow(["flow"], {"output": 35})
    case["lines"]["1-2"]["capacity"] = 50
    with pytest.raises(workings.NoSolution, match="put 60 MW on line 1-2, over its capacity of 50 MW"):
        workings.solve(case)


def test_a_given_dispatch_within_its_ramps_has_no_price_on_the_page():
    text = text_of(one_unit({"marginal_cost": 1, "output": 100, "ramp": 10}, periods=2))
    assert "ramp limit" in text
    assert "π" not in text


def test_with_every_output_forced_there_is_no_price_and_nothing_that_needs_one():
    results = results_of(PAIR, EQUALLY)
    assert results["average_cost"] == approx(results["cost"] / 574)
    assert not [key for key in results if key.startswith(("price", "profit", "revenue", "payment", "max_multiplier"))]
    for word in ("price", "profit.A", "curves"):
        with pytest.raises(workings.CaseError, match="nothing is left to set a price"):
            workings.solve(PAIR | {"parts": [{"with": EQUALLY, "find": [word]}]})
    with pytest.raises(workings.CaseError, match="or give prices"):
        workings.solve(PAIR | {"parts": [{"with": EQUALLY, "study": "settlement"}]})


def test_a_unit_that_is_left_free_sets_the_price():
    assert results_of(PAIR, {"generators.A.output": 287})["price"] == approx(17.5 + 0.05 * 287)


def test_the_fuel_is_not_priced_where_only_the_amount_burnt_is_asked():
    assert "into money" not in text_of(PAIR | {"parts": [{"with": EQUALLY, "find": ["fuel_use"]}]})


@pytest.mark.parametrize("seed", range(6))
def test_a_given_dispatch_costs_what_its_curves_say_and_no_less_than_the_best(seed):
    units = random_units(random.Random(seed))
    share, hours = 240 / len(units), {"day": 3, "night": 1}
    parts = [{"id": "a"}, {"id": "b", "with": {"generators.*.output": share}, "compare": "a"}]
    solution = workings.solve(market_of(units, 240, parts=parts, **({"periods": hours} if seed % 2 else {})))
    given, length = solution.results["b"], 4 if seed % 2 else 1
    assert given["cost"] == approx(length * sum(at(unit.cost, share) for unit in units.values()))
    assert given["fuel_use"] == approx(length * sum(at(unit.burnt, share) for unit in units.values()))
    assert given["average_cost"] == approx(given["cost"] / 240 / length)
    assert given["change.cost"] >= 0
    assert_sound(solution)


def least_cost(costs, emissions, bounds, demand, cap):
    def summed(curves, outputs):
        return sum(map(at, curves, outputs))

    found = minimize(
        lambda x: summed(costs, x) / 100,
        np.full(len(costs), demand / len(costs)),
        method="SLSQP",
        bounds=bounds,
        constraints=[
            {"type": "eq", "fun": lambda x: sum(x) - demand},
            {"type": "ineq", "fun": lambda x: cap - summed(emissions, x)},
        ],
        tol=1e-13,
    )
    return 100 * found.fun


def assert_agrees_with_scipy(results, *problem):
    *rest, cap = problem
    assert results["cost"] == approx(least_cost(*problem), rel=1e-7)
    slope = (least_cost(*rest, cap - 0.01) - least_cost(*rest, cap + 0.01)) / 0.02
    assert results["emissions_price"] == approx(slope, rel=1e-3, abs=1e-3)


def test_the_library_case_of_a_cap_agrees_with_scipy():
    results = workings.solve(CASES / "dispatch/cost-and-emissions.yaml").results["b"]
    costs = [(400, 18, 0.02), (300, 24, 0.025), (200, 28, 0.04)]
    emissions = [(20, 0.8, 0.0005), (10, 0.6, 0.0004), (5, 0.3, 0.0002)]
    assert_agrees_with_scipy(results, costs, emissions, [(0, 500), (0, 400), (0, 400)], 700, 570)


def test_a_cap_on_random_curves_agrees_with_scipy():
    binding = 0
    for seed in range(10):
        units = random_units(random.Random(seed))
        cap = round(0.96 * results_of(market_of(units, 250))["emissions"], 1)
        try:
            results = results_of(market_of(units, 250, emissions_cap=cap))
        except workings.NoSolution:
            continue
        bounds = [(unit.written.get("min", 0), unit.written["capacity"]) for unit in units.values()]
        costs, emissions = zip(*((unit.cost, unit.emitted) for unit in units.values()), strict=True)
        if results["emissions_price"]:
            assert_agrees_with_scipy(results, costs, emissions, bounds, 250, cap)
            binding += 1
    assert binding > 2


@pytest.mark.parametrize("seed", [3, 8, 9, 44])
def test_the_working_of_a_cap_is_sound_with_periods_networks_and_reserve(seed):
    _, _, case = random_setting(seed)
    cap = round(0.99 * results_of(case)["emissions"], 1)
    assert assert_sound(workings.solve(case | {"emissions_cap": cap})) > 0


def test_a_cap_on_emission_curves_is_refused_with_commitment():
    unit = {"marginal_cost": 1, "emissions": "1 + P", "capacity": 200, "commitment": {}}
    with pytest.raises(workings.NoSolution, match="give each unit's emissions per MWh"):
        workings.solve(one_unit(unit, emissions_cap=500))


def test_a_cap_at_the_very_foot_of_the_curves_has_no_permit_price():
    units = {name: {"marginal_cost": cost, "emissions": "0.01 P^2"} for name, cost in (("A", 10), ("B", 20))}
    with pytest.raises(workings.NoSolution, match="no finite price"):
        workings.solve({"generators": units, "loads": {"town": {"demand": 100}}, "emissions_cap": 50})


def test_forced_outputs_under_other_limits_are_given_no_price_by_convention():
    assert "convention" not in text_of(PAIR, EQUALLY | {"emissions_cap": 10})


def test_a_dispatch_with_no_price_can_be_compared_between_versions(tmp_path, capsys):
    for name, output in (("old", None), ("new", 287)):
        case = PAIR | {"parts": [{"id": "a", "with": {"generators.*.output": output}, "find": ["cost"]}]}
        (tmp_path / f"{name}.yaml").write_text(json.dumps(case))
    main(["diff", str(tmp_path / "old.yaml"), str(tmp_path / "new.yaml")])
    assert "15,933.15" in capsys.readouterr().out.replace("15933", "15,933")


def test_a_backward_question_shows_the_step_from_fuel_to_money():
    assert text_of(CASES / "dispatch/fuel.yaml").count("First turn the fuel into money") == 2
