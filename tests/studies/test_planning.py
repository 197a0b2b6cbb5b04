"""Capacity as a choice: against screening, an independent linear programme, and its own rules."""

import pytest
from pytest import approx

import workings
from planning import least_cost, random_plan
from support import CASES, results_of, solvable, text_of
from workings.derivation.graph import finds, leaves
from workings.maths.expr import Symbol
from workings.solution.explain import explain
from writing import assert_sound

PLANTS = {
    "Base": {"marginal_cost": 20, "capacity_cost": 22, "build": True},
    "Peak": {"marginal_cost": 60, "capacity_cost": 7, "build": True},
}
DAY = {
    "periods": {"night": 8, "day": 12, "evening": 4},
    "generators": PLANTS,
    "loads": {"Town": {"demand": [300, 500, 650]}},
}
STORE = {"build": {"hours": 4}, "capacity_cost": 4, "cyclic": True, "charge_efficiency": 0.8}


def asking(case, *find, **keys):
    return case | {"parts": [{"id": "a", "find": list(find), **keys}]}


def with_peak(**keys):
    return DAY | {"generators": PLANTS | {"Peak": PLANTS["Peak"] | keys}}


@pytest.mark.parametrize("seed", range(114, 134))
def test_the_cost_is_that_of_an_independent_programme(seed):
    case = random_plan(seed)
    if (least := least_cost(case)) is None:
        with pytest.raises(workings.NoSolution):
            workings.solve(case)
        return
    found = results_of(case)
    worths = [case["loads"]["Town"].get("lost_load_value"), case.get("price_cap")]
    assert found["system_cost"] + found["unserved"] * min(filter(None, worths), default=0) == approx(least)


def test_random_plans_are_soundly_worked():
    solved = list(solvable(lambda seed: random_plan(seed, linear=seed % 2 == 0), range(12, 20)))
    assert sum(assert_sound(solution) for _, solution in solved) > 50


@pytest.mark.parametrize("worth", [None, 90, 2000])
@pytest.mark.parametrize("carbon", [0, 30])
def test_it_agrees_with_screening(worth, carbon):
    plants = PLANTS | {
        "Mid": {"marginal_cost": 35, "investment": {"per_year": 105120}, "emissions": 0.4, "build": True}
    }
    shared = {"generators": plants, "carbon_price": carbon}
    load = {"demand": [400, 650, 900, 1000], "lost_load_value": worth}
    market = results_of(shared | {"periods": {"a": 50, "b": 30, "c": 19, "d": 1}, "loads": {"Town": load}})
    steps = [[0, 1000], [0.01, 1000], [0.01, 900], [0.2, 900], [0.2, 650], [0.5, 650], [0.5, 400], [1, 400]]
    screened = results_of(asking(shared, "capacity", study="screening", load_duration=steps, lost_load_value=worth))
    assert [market[f"capacity.{name}"] for name in plants] == approx([screened[f"capacity.{name}"] for name in plants])
    assert (market["system_cost"] + (worth or 0) * market["unserved"]) / 100 == approx(screened["system_cost"])


def test_a_day_bears_its_share_of_a_yearly_cost():
    case = with_peak(capacity_cost=None, investment={"capital": 500000, "annuity_factor": 0.1}, fixed_cost=11320)
    assert results_of(case)["price@evening"] == approx(60 + 61320 * 24 / 8760 / 4)
    assert "of the 8,760 in a year" in text_of(case)


def test_a_plant_at_its_max_keeps_what_more_of_it_would_save():
    def capped(most):
        return results_of(DAY | {"generators": PLANTS | {"Base": PLANTS["Base"] | {"build": {"max": most}}}})

    assert capped(200)["profit.Base"] / 200 == approx(capped(200)["system_cost"] - capped(201)["system_cost"])


def test_a_cap_takes_money_from_every_plant_and_the_peaker_is_not_built():
    found = results_of(DAY | {"price_cap": 90})
    assert (found["missing_money.Base"], found["missing_money.Peak"]) == (4 * 12 * 500, 4 * 12 * 150)
    assert (found["capacity.Peak"], found["unserved@evening"], found["profit.Base"]) == (0, 150, 0)


def test_in_a_shortage_fixed_loads_come_before_the_keenest_buyers():
    loads = DAY["loads"] | {"Works": {"bids": [[40, 200]]}, "Mill": {"bids": [[40, 150]]}}
    found = results_of(
        DAY | {"loads": loads, "price_cap": 90, "generators": {"Base": PLANTS["Base"] | {"build": {"max": 550}}}}
    )
    assert [found[f"demand.{name}@day"] for name in loads] == [500, 40, 10]


def test_a_cyclic_store_carries_energy_from_the_last_period_to_the_first():
    case = {
        "periods": 2,
        "generators": {"G": {"marginal_cost": [50, 10], "capacity": 200}},
        "storage": {"S": {"power": 30, "energy": 40, "cyclic": True}},
        "loads": {"D": {"demand": 100}},
    }
    assert results_of(case)["output.S@1"] == 30
    assert results_of(case, {"storage.S.start": 10})["output.S@1"] == 10
    assert_sound(workings.solve(case))


@pytest.mark.parametrize("study", [{}, {"study": "price_taker", "price": 30}, {"study": "cournot"}])
def test_availability_derates_existing_plant_but_not_its_capacity_cost(study):
    units = {
        "W": {"marginal_cost": 0, "capacity": 200, "availability": 0.3, "fixed_cost": 8760},
        "G": {"cost": "10 P + 0.1 P^2"},
    }
    case = asking({"generators": units, "loads": {"D": {"inverse_demand": "100 - 0.2 Q"}}}, "output", "profit", **study)
    found = results_of(case)
    assert (found["output.W"], found["revenue.W"] - found["profit.W"]) == approx((60, 200))
    assert_sound(workings.solve(case))


@pytest.mark.parametrize("more", [{}, {"storage": {"Store": STORE}}])
def test_the_lagrangian_has_each_plants_rule(more):
    case = asking(DAY | more, "capacity", "price", "max_multiplier", "dual", method="lagrange")
    assert_sound(workings.solve(case))
    assert "capacity limit of Base" in text_of(case)


def test_the_carbon_price_at_which_a_plant_is_first_built():
    units = {
        "Gas": PLANTS["Peak"] | {"emissions": 0.4},
        "Nuclear": {"marginal_cost": 10, "capacity_cost": 75, "build": True},
    }
    goal = {"path": "carbon_price", "from": 0, "to": 200, "until": "this[capacity.Nuclear] > 0"}
    solution = workings.solve(DAY | {"generators": units, "parts": [{"id": "a", "solve_for": goal}]})
    assert solution.results["a"]["threshold"] == approx(45)
    assert_sound(solution)


def test_a_plant_of_given_size_is_not_compared_as_if_none_were_built():
    fixed = {"generators.Base.build": False, "generators.Base.capacity": 400}
    found = results_of(DAY | {"parts": [{"id": "a"}, {"id": "b", "with": fixed, "compare": "a"}]})
    assert "change.capacity.Base" not in found
    assert found["change.capacity.Peak"] == 100


@pytest.mark.parametrize("seed", [306, 407])
def test_a_value_that_cancels_out_and_reserve_on_a_full_plant(seed):
    assert assert_sound(workings.solve(random_plan(seed, linear=seed % 2 == 0)))


def test_the_library_case_is_sound():
    assert assert_sound(workings.solve(CASES / "investment" / "expansion.yaml")) > 40


def test_under_an_emissions_cap_the_prices_wait_until_they_are_asked_for():
    case = DAY | {"generators": PLANTS | {"Base": PLANTS["Base"] | {"emissions": 1}}, "emissions_cap": 6000}
    first = asking(case, "capacity", "emissions_price")
    assert "The rents of" not in text_of(first)
    later = text_of(case | {"parts": [*first["parts"], {"id": "b", "find": ["price"]}]})
    assert later.index("are those of part") < later.index("The rents of")


def test_the_conclusion_opens_with_the_missing_money_if_that_is_asked_first():
    text = text_of(asking(DAY | {"price_cap": 90}, "missing_money", "capacity"))
    assert text.index("The missing money is") < text.index("Build 500") < text.index("The price rises to")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_peak(capacity=100), "cannot have a capacity too"),
        (with_peak(min=10), "cannot have a min"),
        (with_peak(availability=1.2), "from 0 to 1"),
        (with_peak(build=None, availability=0.5), "give it a capacity, or build"),
        (with_peak(investment={"per_year": 1}), "keep one"),
        (with_peak(marginal_cost=None, cost="100 + 60 P"), "even if none were built"),
        (with_peak(build=None, capacity=700, commitment=True), "soundly with commitment"),
        (
            DAY | {"generators": {"Base": PLANTS["Base"] | {"build": {"max": 600}}}},
            "the most that can be built of Base",
        ),
        (DAY | {"storage": {"S": STORE | {"power": 5}}}, "remove power"),
        (DAY | {"storage": {"S": {"power": 5}}}, "it needs an energy"),
        (
            DAY | {"storage": {"S": {"power": 5, "energy": 9, "cyclic": True, "start": 1, "end": 2}}},
            "ends where it starts",
        ),
        (DAY | {"price_floor": 30}, "a price floor cannot"),
        (asking(DAY, "curves"), "ask for schedule"),
        (asking(DAY, "missing_money"), "a price_cap"),
        (asking(DAY, "output", study="at_price", price=50), "use study: market"),
        (asking(DAY, "output", study="price_taker", price=5), "capacity to build"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_fix(case, words):
    with pytest.raises(workings.WorkingsError, match=words):
        workings.solve(case)


def test_a_cap_on_emissions_is_met_by_the_cheapest_cuts_first():
    plants = {"Base": PLANTS["Base"] | {"emissions": 1}, "Peak": PLANTS["Peak"] | {"emissions": 0.4}}
    text = text_of(asking(DAY | {"generators": plants, "emissions_cap": 6000}, "capacity", "emissions_price"))
    assert text.index("for the 16 h slice") < text.index("for the 24 h slice") < text.index("between mixes 2 and 3")
    assert "Suppose" not in text


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"generators": PLANTS | {"Peak": {"marginal_cost": 60, "capacity": 400}}}, "would save less than it costs"),
        ({"storage": {"Store": STORE | {"capacity_cost": 90}}}, "Plan without Store"),
    ],
)
def test_the_pattern_is_reasoned_beside_existing_plant_or_a_store_that_does_not_pay(changes, reason):
    text = text_of(asking(DAY | changes, "capacity"))
    assert reason in text
    assert "Suppose" not in text


def test_a_reservoir_takes_the_place_of_peaking_plant():
    dam = {"capacity": 200, "marginal_cost": 0, "reservoir": {"energy": 400}}
    assert results_of(DAY | {"generators": PLANTS | {"Dam": dam}})["capacity.Peak"] == approx(150 - 400 / 4)


@pytest.mark.parametrize(
    ("rules", "line", "remote"),
    [({"security": "n-1"}, {}, 200), ({"flow_model": "transport"}, {"loss_factor": 0.02}, 2 * (125 / 6 + 0.02 * (125 / 6) ** 2))],
)  # fmt: skip
def test_security_and_losses_limit_what_is_built_far_from_the_load(rules, line, remote):
    case = {
        "buses": ["A", "B"],
        "lines": {name: {"from": "A", "to": "B", "capacity": 200} | line for name in ("L1", "L2")},
        "generators": {
            "Coal": {"bus": "A", "marginal_cost": 20, "capacity_cost": 10, "build": True},
            "Gas": {"bus": "B", "marginal_cost": 50, "capacity_cost": 5, "build": True},
        },
        "loads": {"Town": {"bus": "B", "demand": 300}},
    }
    assert results_of(case | rules)["capacity.Coal"] == approx(remote)


def capped_after_free(*find):
    capped = {"id": "b", "with": {"price_cap": 90}, "find": list(find)}
    return DAY | {"parts": [{"id": "a", "find": ["capacity", "price"]}, capped]}


def test_the_missing_money_is_worked_before_the_capped_plan_and_keeps_its_stars():
    solar = {"marginal_cost": 0, "capacity_cost": 8, "availability": [0, 0.6, 0.1], "build": True}
    case = capped_after_free("missing_money", "capacity") | {"generators": PLANTS | {"Solar": solar}}
    solution = workings.solve(case)
    assert_sound(solution)
    steps = {step.id: step for step in explain(solution._solved)["b"].steps}
    assert list(steps).index("missing_money") < list(steps).index("build/under-cap")
    heading = steps["missing_money"].items[0].head[-1]
    assert {leaf.name.letter for leaf in leaves(heading) if isinstance(leaf, Symbol) and leaf.name.sup} == {"π", "P"}


def test_the_missing_money_alone_needs_no_capped_plan():
    case = capped_after_free("missing_money")
    assert_sound(workings.solve(case))
    text = text_of(case)
    assert "The missing money is" in text and "going short" not in text and "price rises" not in text


def test_a_plan_that_was_worked_for_comparison_is_quoted_and_not_worked_again():
    capped = {"id": "a", "with": {"price_cap": 90}, "find": ["missing_money"]}
    case = DAY | {"parts": [capped, {"id": "b", "find": ["capacity", "price", "profit"]}]}
    assert_sound(workings.solve(case))
    text = text_of(case)
    assert "From the comparison in part (a)" in text and text.count("The rents of Peak pay for it") == 1


def test_the_energy_of_each_mix_is_worked_from_its_slices():
    plants = {"Base": PLANTS["Base"] | {"emissions": 1}, "Peak": PLANTS["Peak"] | {"emissions": 0.4}}
    solution = workings.solve(asking(DAY | {"generators": plants, "emissions_cap": 6000}, "capacity"))
    assert_sound(solution)
    step = next(step for step in explain(solution._solved)["a"].steps if step.id == "build/mixes")
    base = finds(step)[0]
    assert base.value == 16 * (500 - 300) + 24 * 300
    assert [leaf.amount for leaf in leaves(base.definition)] == [16, 500, 300, 24, 300]
