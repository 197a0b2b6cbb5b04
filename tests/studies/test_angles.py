"""Voltage angles, the method of angles, and the components of nodal prices."""

import copy

import numpy as np
import pytest

import workings
from nodal import COMPONENTS, random_nodal, ring
from support import results_of, solvable, text_of, with_extra_load
from writing import assert_sound

TRIANGLE = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {"reactance": 0.1}, "1-3": {"reactance": 0.1, "capacity": 150}, "2-3": {"reactance": 0.1}},
    "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": "9 + 0.1 P"}},
    "loads": {"Town": {"bus": 3, "demand": 270}},
}
STEP = 0.001


def triangle(case=None, **part):
    return copy.deepcopy(TRIANGLE) | (case or {}) | {"parts": [part]}


def test_random_networks_are_worked_soundly():
    solutions = [solution for _, solution in solvable(random_nodal, range(6, 14))]
    assert len(solutions) > 5
    for solution in solutions:
        assert_sound(solution)


@pytest.mark.parametrize("count", [6, 14])
def test_angles_solve_the_susceptance_equations(count):
    case = ring(count) | {"base_power": "0.25 GVA", "slack": 2}
    results, buses = results_of(case), list(map(str, case["buses"]))
    matrix = np.zeros((len(buses), len(buses)))
    for name, line in case["lines"].items():
        ends = [buses.index(bus) for bus in name.split("-")]
        matrix[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / line["reactance"]
    injected = [results[f"net_export.{bus}"] - (bus == "3") * results["loss.3-spur"] for bus in buses]
    assert 250 * matrix @ [results[f"angle.{bus}"] for bus in buses] == pytest.approx(injected, abs=1e-5)
    assert results["angle.2"] == 0


@pytest.mark.parametrize("count", [6, 14])
@pytest.mark.parametrize("slack", [1, "spur"])
def test_components_are_what_more_load_costs_in_losses_and_in_flow_on_the_full_line(count, slack):
    case = ring(count) | {"slack": slack}
    solution = workings.solve(case)
    assert_sound(solution)
    [results] = solution.results.values()
    # With the other outputs held and no limit, the reference alone serves any more load.
    held = copy.deepcopy(case) | {"parts": [{"find": ["flow"]}]}
    del held["lines"]["1-5"]["capacity"]
    for name, unit in held["generators"].items():
        unit["min"] = unit["capacity"] = float(results[f"output.{name}"])
    held["generators"]["Reference"] = {"bus": slack, "marginal_cost": 1, "min": -1}
    for bus in (4, "spur"):
        moved = results_of(with_extra_load(held, bus, STEP))
        losses, flow = moved["output.Reference"] / STEP - 1, (moved["flow.1-5"] - results["flow.1-5"]) / STEP
        assert results[f"loss_component.{bus}"] == pytest.approx(results["energy_component"] * losses, abs=0.01)
        assert results[f"congestion_component.{bus}"] == pytest.approx(results["shadow_price.1-5"] * flow, abs=0.01)


@pytest.mark.parametrize("count", [6, 14])
def test_a_limit_after_an_outage_counts_as_congestion(count):
    case = ring(count) | {"security": "n-1"}
    del case["lines"]["3-spur"]["loss_factor"]
    solution = workings.solve(case)
    [results] = solution.results.values()
    assert results["congestion_component.1"] == pytest.approx(results["price.1"] - results["price.5"])
    assert results["congestion_component.1"] < 0
    assert_sound(solution)


def test_each_island_has_its_own_reference():
    case = triangle({"buses": [1, 2, 3, 4]}, find=["angle", *COMPONENTS])
    case["generators"]["C"] = {"bus": 4, "marginal_cost": 50}
    case["loads"]["Isle"] = {"bus": 4, "demand": 10}
    results = results_of(case)
    assert (results["energy_component"], results["energy_component.4"], results["angle.4"]) == (24, 50, 0)
    assert "Take buses 3 and 4 as the references." in text_of(case)


@pytest.mark.parametrize("part", [{"find": ["angle"]}, {"find": ["flow"], "method": "angles"}])
def test_the_susceptance_matrix_is_used_whether_named_or_implied(part):
    text = text_of(triangle(**part))
    assert "susceptance matrix" in text
    assert "on a base of 100 MVA" in text


def test_under_another_method_the_angles_follow_from_the_flows():
    solution = workings.solve(triangle(find=["angle"], method="ptdf"))
    assert "susceptance" not in text_of(solution)
    assert "Work outwards from the reference" in text_of(solution)
    assert_sound(solution)


def test_a_phase_shift_is_part_of_the_angle():
    case = triangle(find=["angle"])
    case["lines"]["2-3"]["phase_shift"] = 3
    results = results_of(case)
    assert results["angle.2"] == pytest.approx((0.1 * results["flow.2-3"] + 3) / 100)


@pytest.mark.parametrize(
    ("case", "part", "message"),
    [
        ({"flow_model": "transport"}, {"find": ["angle"]}, "set flow_model: dc"),
        ({"flow_model": "transport"}, {"find": ["flow"], "method": "angles"}, "angles does not suit"),
        ({"pricing": "mean_cost"}, {"find": ["energy_component"]}, "use marginal pricing"),
        ({"base_power": 0}, {"find": ["angle"]}, "above zero"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_fix(case, part, message):
    with pytest.raises(workings.WorkingsError, match=message):
        text_of(triangle(case, **part))
