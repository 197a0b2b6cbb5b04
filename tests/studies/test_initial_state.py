"""Ramps by direction, the state before the first period, and a store's separate limits."""

import pytest

import workings
from support import results_of, text_of
from switching import cost_with_lost_load, least_cost, random_commitment
from writing import assert_sound


def day(demand, **slow):
    generators = {"slow": {"marginal_cost": 20, "capacity": 200} | slow, "fast": {"marginal_cost": 50, "capacity": 300}}
    return {"periods": len(demand), "generators": generators, "loads": {"town": {"demand": demand}}}


def outputs(case):
    solution = workings.solve(case)
    assert_sound(solution)
    return [solution["main"][f"output.slow@{n}"] for n in range(1, case["periods"] + 1)]


OFF = {"initially": "off"}


@pytest.mark.parametrize(
    ("demand", "slow", "expected"),
    [
        ([100, 200, 50], {"ramp": {"up": 30}}, [100, 130, 50]),
        ([100, 200, 50], {"ramp": {"down": 30}}, [100, 80, 50]),
        ([200, 200], {"ramp": 40, "initial_output": 100}, [140, 180]),
        ([200], {"ramp": {"up": 40}, "initial_output": 100}, [140]),
        ([200, 200], {"ramp": {"up": [10, 50]}, "initial_output": 100}, [110, 160]),
        ([200, 200], {"ramp": 40, "commitment": OFF}, [200, 200]),
        ([200, 200], {"ramp": 40, "min": 60, "commitment": OFF, "initial_output": 0}, [60, 100]),
        ([200, 200], {"ramp": {"up": 90, "start": 70}, "commitment": OFF}, [70, 160]),
        ([200, 10], {"ramp": {"stop": 80}, "min": 50, "commitment": True}, [80, 0]),
        ([200] * 3, {"commitment": OFF | {"min_down": 3, "initial_hours": 1}}, [0, 0, 200]),
        ([200] * 3, {"marginal_cost": 90, "min": 50, "commitment": {"min_up": 2, "initial_hours": 0.5}}, [50, 50, 0]),
        ([200] * 2, {"marginal_cost": 90, "min": 50, "commitment": True, "ramp": {"stop": 60}, "initial_output": 90}, [50, 0]),
    ],
)  # fmt: skip
def test_each_limit_shapes_the_outputs(demand, slow, expected):
    assert outputs(day(demand, **slow)) == expected


def test_a_case_without_periods_ramps_from_its_initial_output():
    case = day([200], ramp=40, initial_output=100) | {"periods": None, "loads": {"town": {"demand": 200}}}
    assert_sound(workings.solve(case))
    assert "100 + 40 = 140" in text_of(case)


def test_a_commitment_of_true_takes_further_keys_and_one_of_false_is_none():
    case = day([10], min=50, commitment=True)
    assert results_of(case, {"generators.slow.commitment.stop_cost": 7})["cost"] == 507
    assert "on.slow" not in results_of(day([100], commitment=False))


def test_the_question_gives_the_new_data():
    rules = {"min_up": 2, "initial_hours": 1}
    case = day([100, 120], ramp={"up": 30, "start": 45}, initial_output=90, commitment=rules)
    text = text_of(case | {"storage": {"cell": {"power": 9, "charge_power": 5, "energy": 20, "min_energy": 2}}})
    for words in (
        "Ramp-up limit",
        "Most output on starting",
        "Initial output",
        "Time spent",
        "Charging power",
        "Least",
    ):
        assert words in text


def test_a_store_keeps_to_each_power_and_to_its_least_level():
    store = {"charge_power": 30, "discharge_power": 20, "energy": 100, "min_energy": 10}
    case = day([100, 300, 300], marginal_cost="20 + 0.01 P") | {"storage": {"cell": store}}
    results = results_of(case)
    assert_sound(workings.solve(case))
    assert (results["output.cell@1"], results["level.cell@1"], results["level.cell@3"]) == (-30, 40, 10)
    assert "full or at its least level" in text_of(case)


@pytest.mark.parametrize(
    ("slow", "words"),
    [
        ({"ramp": {"start": 50}}, "add commitment: true"),
        ({"ramp": {"stop": 20}, "min": 50, "commitment": True}, r"ramp.stop \(20\) is below its min"),
        ({"ramp": {"upp": 5}}, "ramp.upp: unknown key; did you mean up"),
        ({"ramp": {"up": -5}}, "ramp.up: this cannot be negative"),
        ({"initial_output": 50, "commitment": OFF}, "initially off, so its initial_output is 0"),
        ({"initial_output": 0, "min": 50, "commitment": True}, "write initially: off"),
        ({"initial_output": 0, "min": 50, "ramp": 20}, "cannot ramp from its initial_output of 0 MW up to its min"),
        ({"initial_output": 200, "ramp": 20}, "because of the ramp limit of slow"),
        ({"initial_output": 200, "ramp": 20, "commitment": True}, "slow can ramp down only to 180 MW"),
        ({"min": 150, "commitment": {"min_up": 2, "initial_hours": 1}}, "at least 150 MW .* slow cannot yet stop"),
    ],
)
def test_a_refusal_gives_the_cause(slow, words):
    with pytest.raises(workings.WorkingsError, match=words):
        workings.solve(day([100, 100], **slow))


@pytest.mark.parametrize(
    ("store", "words"),
    [
        ({"charge_power": 5}, "both charge_power and discharge_power"),
        ({"power": 5, "min_energy": 10, "start": 5}, "start is below its min_energy"),
        ({"power": 5, "min_energy": [0, 40]}, "in period 2, cell can fill only to 10 MWh"),
    ],
)
def test_a_store_that_cannot_be_is_refused(store, words):
    with pytest.raises(workings.WorkingsError, match=words):
        workings.solve(day([100, 100]) | {"storage": {"cell": store | {"energy": 50}}})


def test_a_unit_that_must_still_rest_is_named_when_the_load_cannot_be_met():
    with pytest.raises(workings.NoSolution, match="at most 300 MW against a load of 400 MW, because slow must still"):
        workings.solve(day([400], commitment=OFF | {"min_down": 2, "initial_hours": 1}))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_commitment_costs_what_an_independent_model_finds(seed):
    case = random_commitment(seed)
    if (expected := least_cost(case)) is None:
        with pytest.raises(workings.NoSolution):
            workings.solve(case)
    else:
        solution = workings.solve(case | {"parts": [{"find": ["on", "cost"]}]})
        assert cost_with_lost_load(case, solution["a"]) == pytest.approx(expected)
        assert_sound(solution)
