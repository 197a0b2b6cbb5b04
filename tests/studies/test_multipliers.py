"""`max_multiplier` and `min_multiplier`."""

import pytest

import workings
from claims.multipliers import BOTH, EXACT, THREE, saving
from support import random_market, random_operations, results_of, solvable, text_of
from writing import assert_sound

ASKED = {"parts": [{"id": "a", "find": BOTH}]}


def asking(make):
    return lambda seed: make(seed) | ASKED


def marginally_priced(seed):
    return {key: value for key, value in random_market(seed, full=True).items() if key != "price_cap"}


def test_a_multiplier_is_the_gap_between_price_and_marginal_cost():
    results = results_of(THREE | ASKED)
    assert [results[f"max_multiplier.{name}"] for name in "ABC"] == [6, 0, 0]
    assert [results[f"min_multiplier.{name}"] for name in "ABC"] == [0, 0, 8]


@pytest.mark.parametrize("rule", ["last", "next"])
def test_at_a_degenerate_optimum_the_price_rule_does_not_matter(rule):
    results = results_of(EXACT | ASKED | {"price_rule": rule})
    assert (results["max_multiplier.A"], results["min_multiplier.B"]) == (0, 0)


@pytest.mark.parametrize(("capacity", "worth"), [(None, 10), (70, 10), (50, 10), (40, 20)])
def test_more_capacity_extends_the_step_in_which_it_falls(capacity, worth):
    units = {"A": {"offers": [[50, 10], [50, 20]], "capacity": capacity}, "B": {"marginal_cost": 30}}
    assert results_of(ASKED | {"generators": units, "loads": {"D": {"demand": 150}}})["max_multiplier.A"] == worth


@pytest.mark.parametrize("periods", [2, 49])
def test_they_are_the_same_whether_or_not_they_are_asked_for(periods):
    case = EXACT | {"periods": periods, "loads": {"Town": {"demand": [150] + [100] * (periods - 1)}}}
    assert results_of(case)["max_multiplier.A@1"] == pytest.approx(10)
    results = results_of(case | {"parts": [{"find": ["max_multiplier.A"]}]})
    assert (results["max_multiplier.A@1"], results["max_multiplier.A@2"]) == pytest.approx((10, 0))


def test_a_binding_price_cap_leaves_none():
    with pytest.raises(workings.CaseError, match="needs a marginal price"):
        text_of(THREE | {"price_cap": 20, "parts": [{"find": BOTH}]})


@pytest.mark.parametrize(("make", "seeds"), [(marginally_priced, range(9)), (random_operations, range(4))])
def test_each_is_what_moving_its_limit_saves(make, seeds):
    moved = 0
    for _, solution in solvable(asking(make), seeds):
        assert_sound(solution)
        [part] = solution._solved.parts.values()
        for entry in part.asked[:: 1 + len(part.asked) // 12]:
            view, side = part.outcome.views[0].at(entry.period), 1 if entry.stem == "max_multiplier" else -1
            assert saving(view, entry.name, side) == pytest.approx(float(entry.symbol.value), abs=1e-3), entry.key
            moved += 1
    assert moved > 10
