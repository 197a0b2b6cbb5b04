"""Cournot and Bertrand over periods that nothing links."""

import random

import pytest

import workings
from claims.games_by_period import by_period
from support import results_of, text_of
from writing import assert_sound

DEMAND = ["90 - Q", "120 - Q", "180 - 2 Q"]


def random_game(seed):
    rng = random.Random(seed)
    study = rng.choice(["cournot", "cournot", "bertrand"])
    units = {}
    for name in "ABC"[: rng.randint(1, 3)]:
        units[name] = {"marginal_cost": rng.randrange(20, 50, 5)}
        if study == "cournot":
            units[name] = {"marginal_cost": f"{rng.randint(10, 50)} + {rng.choice([0, 0.5])} P"}
            units[name] |= rng.choice([{}, {}, {"capacity": 25}, {"owner": "Firm"}])
    demand = [f"{rng.randrange(60, 200, 20)} - {rng.choice([1, 2])} Q" for _ in range(rng.choice([2, 3, 4]))]
    find = rng.choice([None, ["price", "profit", "consumer_surplus"], ["markup", "hhi"], ["deadweight_loss"]])
    return by_period(demand, study, units, find=find)


def test_results_come_by_period_with_totals():
    results = results_of(by_period(DEMAND))
    assert results["price@p3"] == pytest.approx(260 / 3)
    hourly = [results[f"profit.A@p{n}"] for n in (1, 2, 3)]
    assert results["profit.A"] == pytest.approx(2 * hourly[0] + 4 * hourly[1] + 6 * hourly[2])
    assert "price" not in results


def test_one_period_is_worked_in_full():
    assert text_of(by_period(DEMAND)).count("This is its reaction function") == 1


@pytest.mark.parametrize("seed", range(4))
def test_each_period_is_the_game_played_alone(seed):
    case = random_game(seed)
    solution = workings.solve(case)
    results = solution.results["a"]
    for period, demand in zip(case["periods"], case["loads"]["market"]["inverse_demand"], strict=True):
        alone = results_of(case | {"periods": None, "loads": {"market": {"inverse_demand": demand}}})
        for key in ("price", "output.A", "profit.A", "deadweight_loss", "consumer_surplus"):
            assert results[f"{key}@{period}"] == pytest.approx(alone[key])
    assert_sound(solution)


def test_a_grid_and_contracts_are_played_by_period():
    grid = workings.solve(by_period(DEMAND[:2], levels={"A": [20, 30], "B": [10, 20]}))
    assert [grid.results["a"][f"output.A@p{n}"] for n in (1, 2)] == [20, 30]
    contract = {"type": "cfd", "seller": "A", "buyer": "market", "quantity": [10, 20, 5], "strike": 60}
    hedged = workings.solve(by_period(DEMAND) | {"contracts": {"hedge": contract}})
    assert hedged.results["a"]["price@p2"] == pytest.approx(60)
    assert assert_sound(grid)
    assert assert_sound(hedged)


@pytest.mark.parametrize(
    ("unit", "link"),
    [
        ({"ramp": 5}, "ramp limits"),
        ({"reservoir": {"energy": 90}}, "a reservoir"),
        ({"commitment": True, "capacity": 90}, "commitment"),
    ],
)
def test_a_link_between_periods_is_named(unit, link):
    case = by_period(DEMAND, units={"A": {"marginal_cost": 35} | unit, "B": {"marginal_cost": 45}})
    with pytest.raises(workings.NoSolution, match=f"the periods are linked by {link}; remove"):
        workings.solve(case)


def test_a_period_with_no_equilibrium_is_named():
    units = {name: {"marginal_cost": 20, "capacity": 80} for name in "AB"}
    with pytest.raises(workings.NoSolution, match="in period p2, there is no equilibrium"):
        workings.solve(by_period(["60 - Q", "140 - Q"], "bertrand", units))
