"""Zonal markets: examples, refusals, and properties against a model of the network that shares no code with the engine."""

import random
from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import workings
from support import results_of, solvable, text_of
from workings.derivation.figures import Busbar, Diagram, Region
from workings.derivation.graph import finds
from workings.derivation.text import Text, plain
from workings.rendering.figures.one_line import OneLine
from workings.solution.explain import explain
from writing import assert_sound, sound_text
from zonal_cases import random_zonal, triangle


def picked(results, expected):
    return {key: results[key] for key in expected}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (triangle(find=["zone_price"]), {"redispatch_cost": 1050, "payment.City": 21050, "nodal_price.2": 25}),
        (triangle(limit=None), {"exchange.North-South": 300, "overload.1-3": 50, "redispatch_cost": 2250}),
        (triangle(limit=200), {"overload.1-3": 0, "redispatch_cost": -1750, "uplift": -4.375}),
        (triangle({"lines.2-3.capacity": None}, None), {"exchange.North-South": 400, "zone_price.South": 25}),
        (triangle(redispatch_paid_by="operator"), {"operator_income": 9750, "payment.City": 20000}),
        (triangle({"generators.B.fixed_cost": 8760, "generators.B.availability": 0.9}), {"profit.B": -200}),
        (triangle(limits={"South-North": 270}), {"exchange.South-North": -270}),
        (triangle(limits={"North-South": 270, "South-North": 5}), {"exchange.North-South": 270}),
        (triangle(limits={"South-North": 0, "North-South": 270}), {"exchange.South-North": -270}),
        (triangle(zones={"North": [2], "South": [1, 3]}, limits={}), {"zone_price.North": 25, "output.A": 150}),
        (
            triangle({"periods": {"day": 16, "night": 8}}, [270, 200]),
            {"redispatch_cost@night": -1750, "redispatch_cost": 16 * 1050 - 8 * 1750},
        ),
        (
            triangle({"generators.C.capacity": 130, "generators.B.capacity": 0, "loads.City.lost_load_value": 500}),
            {"redispatch.City": -45, "redispatch_payment.City": 22500, "redispatch_cost": 22050},
        ),
    ],
)
def test_examples(case, expected):
    assert picked(results_of(case), expected) == approx(expected)


def test_of_equally_cheap_redispatches_the_smallest_is_taken():
    # B and C cost the same for each MW of relief, but C gives twice the relief for each MW moved.
    case = triangle({"generators.B.marginal_cost": 30, "lines.2-3.capacity": None})
    expected = {"redispatch.A": -45, "redispatch.B": 0, "redispatch.C": 45, "redispatch_cost": 1800}
    assert picked(results_of(case), expected) == approx(expected)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (triangle(), "The network cannot carry the schedule, which overloads line 1-3 by 30 MW"),
        (triangle(), "Zone North would export 400 MW, but link North-South can carry only 270 MW"),
        (triangle({"loads.City.demand": 150}, find=["redispatch_cost"]), "so no redispatch is needed"),
        (triangle(limits={"South-North": 5, "North-South": 270}), "Try the limit of 270 MW from North to South"),
        (triangle(limits={"South-North": 5, "North-South": 270}), "Trade from South to North is limited to 5 MW"),
        (triangle(limit=300), "Nothing part-loaded in zone North"),
        (triangle({"generators.B.marginal_cost": "25 + 0.01 P"}), "At the margin, no move between two units"),
        (triangle({"generators.B.marginal_cost": "25 + 0.01 P"}), "the height of the curve halfway through it"),
        (triangle(), "The shadow prices are positive, so taking flow off lines 1-3 and 2-3 would only add"),
        (triangle({"generators.B.capacity": 40}), "No other unit would gain by moving"),
        (triangle({"lines.1-2.capacity": 80}), "None is larger than that on line 1-3, so start there"),
        (triangle({"loads.City.demand": "900 - 10 price"}, find=["nodal_price"]), "A nodal market maximises welfare"),
        (triangle(), "The lines have equal reactances, so count each as 1"),
        (triangle(limit=200), "because a limit on trade kept out cheaper power"),
        (triangle(sweep={"limits.North-South": [200, 270]}), "has the zones North (buses 1 and 2) and South"),
    ],
)
def test_wording(case, words):
    assert words in text_of(case).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (triangle(zones={"North": [1, 2], "South": [4]}), "there is no bus 4"),
        (triangle(zones={"North": [1], "South": [3]}), "bus 2 is in no zone"),
        (triangle(zones={"North": [1, 2], "South": [2, 3]}), "bus 2 is already in zone North"),
        (triangle(zones={"North": [1, 2, 3], "South": []}), "give at least 1"),
        (triangle(limits={"North-East": 5}), "does not tell which two zones"),
        (triangle(limits={"North-North": 5}), "no limit inside a zone"),
        (triangle(limits={"North-South": 5, "North - South": 6}), "already limits this trade"),
        (triangle(limit=-1), "cannot be negative"),
        (triangle({"lines": {"1-2": {}}}), "no line joins these two zones"),
        (triangle({"flow_model": "transport"}), "set flow_model: null"),
        (triangle({"lines.1-2.flow": 5}), "set lines.1-2.flow: null"),
        (triangle({"security": "n-1"}), "cannot allow for"),
        (triangle({"generators.B.regulation": {"up_price": 30}}), "settled at cost"),
        (
            triangle({"generators.B.capacity": None, "generators.B.build": True, "generators.B.capacity_cost": 2}),
            "cannot allow for",
        ),
        (triangle(find=["price"]), "ask for zone_price or nodal_price"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(workings.CaseError, match=message):
        workings.solve(case)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (triangle(limit=50), "day-ahead market cannot clear"),
        (triangle({"lines.1-3.capacity": 10}), "no redispatch can make their schedule fit"),
        (triangle({"lines": {"2-3": {}}}), "sends 270 MW out of bus 1"),
    ],
)
def test_impossible_stages(case, message):
    with pytest.raises(workings.NoSolution, match=message):
        workings.solve(case)


def test_with_no_redispatch_no_payments_for_it_are_cited_or_tabulated():
    text = text_of(triangle({"loads.City.demand": 150}, find=["redispatch_cost", "money_flows"]))
    assert "these payments" not in text
    assert "Redispatch payment" not in text


def test_shadow_prices_that_tested_the_redispatch_are_not_found_again():
    case = triangle({"generators.B.capacity": 40}, find=["redispatch"])
    case["parts"].append(case["parts"][0] | {"id": "b", "find": ["nodal_price"]})
    assert "From part (a), μ_1-3 = 60" in sound_text(case)


def test_a_comparison_tells_the_stages_of_the_earlier_part_apart():
    case = triangle({"carbon_price": 10, "generators.C.emissions": 0.5})
    case["parts"].append(case["parts"][0] | {"id": "b", "limits": {"North-South": 200}, "compare": "a"})
    solution = workings.solve(case)
    assert "City gains 3,150" in text_of(solution).replace("\xa0", " ")
    assert_sound(solution)


@pytest.mark.parametrize(
    ("is_zonal_first", "payer", "words"),
    [
        (True, "consumers", "City gains 1,050 $/h and the system operator loses 1,050 $/h"),
        (False, "consumers", "system operator gains 1,050 $/h and City loses 1,050 $/h"),
        (True, "operator", "Nobody gains or loses"),
    ],
)
def test_a_zonal_part_and_a_nodal_one_can_be_compared(is_zonal_first, payer, words):
    case = triangle({"generators.A.owner": "Firm"}, redispatch_paid_by=payer)
    parts = [case["parts"][0], {"id": "n", "with": {"generators.A.owner": "Firm"}}]
    first, second = parts if is_zonal_first else parts[::-1]
    solution = workings.solve(case | {"parts": [first, second | {"compare": first["id"]}]})
    assert words in text_of(solution).replace("\xa0", " ")
    assert "The operator keeps the congestion rent, and" in text_of(solution)
    assert_sound(solution)


def test_a_citation_names_the_stage_that_it_takes_its_figures_from():
    case = triangle({"lines": {"1-2": {}, "2-3": {"capacity": 150}}}, None, zones={"All": [1, 2, 3]})
    case["parts"].append(case["parts"][0] | {"id": "b", "zones": {"North": [1, 2], "South": [3]}})
    assert "As for the final dispatch in part (a)" in text_of(case).replace("\xa0", " ")


def test_borrowed_day_ahead_money_is_marked_with_its_part():
    case = triangle(find=["zone_price"])
    case["parts"].append(case["parts"][0] | {"id": "b", "limits": {"North-South": 200}, "compare": "a"})
    steps = explain(workings.solve(case)._solved)["b"].steps
    marks = {each.name.sup for step in steps for each in finds(step) if each.name.letter == "Rent"}
    assert marks == {"DA", "DA,(a)"}


def test_the_market_without_limits_is_worked_once():
    slopes = {
        f"generators.{name}.marginal_cost": f"{cost} + 0.1 P" for name, cost in zip("ABC", (10, 15, 40), strict=True)
    }
    text = text_of(
        triangle(slopes | {"loads.City.demand": "900 - 8 price", "loads.Town": {"bus": 2, "demand": "300 - 5 price"}})
    )
    assert "afresh" in text
    assert "From the trial above" in text


@pytest.mark.parametrize("seed", range(5))
def test_limits_by_direction_give_the_least_cost_schedule(seed):
    rng, names = random.Random(seed), ["X", "Y", "Z"]
    costs, loads = rng.sample(range(10, 60), 3), [rng.choice([35, 75, 115]) for _ in names]
    limits = {(a, b): rng.choice([0, 20, 50]) for a, b in permutations(range(3), 2)}
    part = {"id": "a", "study": "zonal", "zones": {name: [name] for name in names}, "find": ["zone_price", "scheduled"]}
    case = {
        "buses": names,
        "lines": {"X-Y": {}, "Y-Z": {}, "X-Z": {}},
        "generators": {f"G{n}": {"bus": n, "marginal_cost": cost} for n, cost in zip(names, costs, strict=True)},
        "loads": {f"D{n}": {"bus": n, "demand": load} for n, load in zip(names, loads, strict=True)},
        "parts": [part | {"limits": {f"{names[a]}-{names[b]}": most for (a, b), most in limits.items()}}],
    }
    trades = np.array([[(zone == b) - (zone == a) for a, b in limits] for zone in range(3)])
    bounds = [(0, None)] * 3 + [(0, most) for most in limits.values()]
    best = linprog(costs + [0] * 6, A_eq=np.hstack([np.eye(3), trades]), b_eq=loads, bounds=bounds)
    solution = workings.solve(case)
    assert solution.results["a"]["scheduled_cost"] == approx(best.fun)
    assert [solution.results["a"][f"zone_price.{name}"] for name in names] == approx(best.eqlin.marginals)
    assert_sound(solution)


def test_a_large_network_is_tabulated():
    buses = list(range(1, 15))
    case = {
        "buses": buses,
        "lines": {f"{bus}-{bus % 14 + 1}": {"capacity": 60} for bus in buses},
        "generators": {f"G{bus}": {"bus": bus, "marginal_cost": f"{bus} + 0.01 P"} for bus in buses},
        "loads": {f"D{bus}": {"bus": bus, "demand": 30} for bus in buses},
    }
    part = {"id": "a", "study": "zonal", "zones": {"X": buses[:7], "Y": buses[7:]}}
    solution = workings.solve(case | {"parts": [part | {"find": ["redispatch_cost", "nodal"]}, {"id": "b"}]})
    assert solution.results["a"]["cost"] == approx(solution.results["b"]["cost"])
    assert "beyond working by hand" in text_of(solution)
    assert_sound(solution)


def test_the_buses_of_a_zone_are_drawn_inside_it_and_no_others():
    from matplotlib.path import Path

    zones = {"X": ("1", "3", "5", "6"), "Y": ("2", "4")}
    regions = tuple(Region(plain(name), buses) for name, buses in zones.items())
    drawn = OneLine(Diagram(tuple(Busbar(bus, Text(), ()) for bus in "123456"), (), regions), lambda _: "words")
    for outline, buses in zip((s for s in drawn.sketch.strokes if s.is_dashed), zones.values(), strict=True):
        inside = {
            bus for bus, y in drawn.y.items() if Path(outline.points).contains_point((drawn.x[drawn.side[bus]], y))
        }
        assert inside == set(buses)


@pytest.fixture(scope="module")
def solved():
    found = list(solvable(random_zonal, range(10, 26)))
    assert len(found) > 10
    return found


def result(results, stem, name, period):
    return results[f"{stem}.{name}" + (f"@{period.name}" if period.name else "")]


def factors_of(period):
    """The flow on each line for each injection, and the buses' Laplacian, from numpy alone."""
    network = period.network
    incidence = np.array([[line.leaving([bus]) for bus in network.buses] for line in network.branches], float)
    incidence = incidence.reshape(-1, len(network.buses))
    weighted = incidence / np.array([float(line.reactance) for line in network.branches])[:, None]
    return weighted @ np.linalg.pinv(incidence.T @ weighted), incidence


def test_the_final_dispatch_is_feasible_and_no_other_is_cheaper(solved):
    """A convex cost is least where its tangent is, so a linear programme can judge sloping costs too."""
    for _, solution in solved:
        results = solution.results["a"]
        for hour in solution._solved.parts["a"].outcome.stages.hours:
            period, (factors, incidence) = hour.period, factors_of(hour.period)
            blocks, lines = period.blocks, period.network.branches
            placed = np.array([[b.sign * (b.bus == bus) for b in blocks] for bus in period.network.buses], float)
            fixed = np.array([float(sum(load.demand for load in period.fixed_at([b]))) for b in period.network.buses])
            for view, stem in ((hour.market, "scheduled_flow"), (hour.final, "flow")):
                amounts = np.array([float(view.dispatch.quantity(block, period)) for block in blocks])
                flows = factors @ (placed @ amounts - fixed)
                assert flows == approx([result(results, stem, line.name, period) for line in lines], abs=1e-6)
                assert incidence.T @ flows == approx(placed @ amounts - fixed, abs=1e-6)
            limited = [n for n, line in enumerate(lines) if line.capacity is not None]
            room = np.array([float(lines[n].capacity) for n in limited])
            assert np.all(np.abs(flows[limited]) <= room + 1e-6)
            slopes = np.array([b.sign * float(b.marginal(x)) for b, x in zip(blocks, amounts, strict=True)])
            loading, base, unbalanced = (
                factors[limited] @ placed,
                factors[limited] @ fixed,
                np.eye(len(fixed)) - incidence.T @ factors,
            )
            best = linprog(
                slopes,
                np.vstack([loading, -loading]),
                np.concatenate([room + base, room - base]),
                unbalanced.round(12) @ placed,
                unbalanced.round(12) @ fixed,
                [(float(b.low), 1e5 if b.high is None else float(b.high)) for b in blocks],
            )
            assert best.fun == approx(slopes @ amounts, abs=1e-3)


def test_the_money_adds_up(solved):
    for _, solution in solved:
        results = solution.results["a"]
        extra = results["cost"] - results["scheduled_cost"]
        lost = results.get("scheduled_consumer_value", 0) - results.get("consumer_value", 0)
        assert results["redispatch_cost"] == approx(extra + lost, abs=1e-6)
        assert results["payment"] == approx(results["revenue"] + results["operator_income"], abs=1e-6)
        assert results["profit"] == approx(results["market_revenue"] - results["scheduled_cost"], abs=1e-6)
        gains = [value for key, value in results.items() if key.startswith("nodal_gain.") and "@" not in key]
        assert sum(gains) + results["nodal_operator_gain"] == approx(0, abs=1e-6)
        assert min(results["congestion_surplus"], results["nodal_congestion_surplus"]) >= -1e-6


def test_random_solutions_are_sound(solved):
    assert all(assert_sound(solution) for _, solution in solved[:4])
