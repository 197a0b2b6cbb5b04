"""Unit commitment. The other route is every schedule solved whole, with the minimum times counted in hours."""

from itertools import groupby, product
from math import inf

import workings
from checking import checks, slot
from operating import near, published
from support import random_operations
from switching import three_units
from workings.optimum.dispatch import dispatch
from workings.system.system import System


def solved(periods):
    try:
        return dispatch(System(tuple(periods)), is_held=True)
    except workings.NoSolution:
        return None


def short_spells(system, schedule, name):
    """The state, True for on, of each spell that follows a switch and ends sooner than its minimum time."""
    rules = system.committed[name]
    states = [(name not in off, period.hours) for off, period in zip(schedule, system.periods, strict=True)]
    spells = [(is_on, sum(hours for _, hours in run)) for is_on, run in groupby(states, lambda state: state[0])]
    was_on, spent = rules.initially == "on", inf if rules.initial_hours is None else rules.initial_hours
    spells[:1] = [(was_on, spent + spells[0][1])] if spells[0][0] == was_on else [(was_on, spent), spells[0]]
    return [is_on for is_on, hours in spells[:-1] if hours < (rules.min_up if is_on else rules.min_down)]


def whole_cost(system, schedule):
    """None if the schedule is not allowed, or cannot meet the load."""
    if any(short_spells(system, schedule, name) for name in system.committed):
        return None
    found = solved(period.without_units(off) for period, off in zip(system.periods, schedule, strict=True))
    if found is None:
        return None
    held = found.system
    fixed = sum(p.hours * p.fixed_cost(name) for p in held.periods for name in p.scenario.generators)
    return float(
        found.optimum.cost + fixed + sum(held.switching_cost(n, p) for p in held.periods for n in held.committed)
    )


def rival_costs(found, is_rival):
    """What the few cheapest schedules that pass a test cost beyond the one taken, each solved afresh."""
    system, own = found.system, whole_cost(found.system, found.chosen.schedule)
    states = product((False, True), repeat=len(system.committed))
    ways = [frozenset(name for name, is_off in zip(system.committed, state, strict=True) if is_off) for state in states]
    if len(ways) ** len(system.periods) <= 16:
        schedules = product(ways, repeat=len(system.periods))
    else:
        schedules = (each.schedule for each in found.ranked)
    allowed = (s for s in schedules if is_rival(s) and not any(short_spells(system, s, n) for n in system.committed))
    costs = (whole_cost(system, schedule) for schedule, _ in zip(allowed, range(16), strict=False))
    return [cost - own for cost in costs if cost is not None]


@checks("commitment.no-room")
def the_load_and_reserve_exceed_the_capacity(statement, place):
    for period in statement.about:
        assert solved([period]) is None
        needed = sum(each.demand for each in period.fixed) + period.scenario.reserve_requirement
        capacity = sum(unit.limit for name, unit in period.scenario.generators.items() if name not in period.off)
        assert capacity <= slot(statement, "most") < needed


@checks("commitment.too-little", "commitment.too-much", "commitment.infeasible")
def the_combination_has_no_dispatch(statement, place):
    assert all(solved([period]) is None for period in statement.about)
    on = [[unit for name, unit in p.scenario.generators.items() if name not in p.off] for p in statement.about]
    load = sum(load.demand for load in statement.about[0].fixed)
    if statement.id == "commitment.too-little":
        assert max(sum(unit.limit for unit in units) for units in on) <= slot(statement, "most") + 1e-6 < load
    if statement.id == "commitment.too-much":
        assert load < slot(statement, "least") == near(min(sum(unit.min for unit in units) for units in on))


@checks("commitment.up-time", "commitment.down-time")
def a_spell_is_too_short(statement, place):
    assert (statement.id == "commitment.up-time") in short_spells(*statement.about)


@checks("commitment.wins", "commitment.ties", "commitment.only", "commitment.only-feasible")
def the_next_best_is_that_much_dearer(statement, place):
    found = statement.about
    extras = rival_costs(found, lambda schedule: schedule != found.chosen.schedule)
    if statement.id.startswith("commitment.only"):
        assert not extras
    else:
        assert min(extras) == near(slot(statement, "gap") if statement.slots else 0)


@checks(
    "commitment.worth-starting",
    "commitment.not-worth-starting",
    "commitment.worth-stopping",
    "commitment.not-worth-stopping",
)
def deciding_otherwise_costs_that_much(statement, place):
    found, name = statement.about
    was_off = found.system.committed[name].initially == "off"
    is_switched = "not-worth" not in statement.id

    def switches(schedule):
        return any((name in off) != was_off for off in schedule)

    assert was_off == ("start" in statement.id)
    assert switches([period.off for period in place.part.outcome.market.dispatch.system.periods]) == is_switched
    extras = rival_costs(found, lambda schedule: switches(schedule) != is_switched)
    assert min(extras) == near(slot(statement, "saving"))


@checks("commitment.no-difference")
def deciding_otherwise_costs_the_same(statement, place):
    found, name = statement.about
    was_off = found.system.committed[name].initially == "off"

    def switches(schedule):
        return any((name in off) != was_off for off in schedule)

    assert min(rival_costs(found, lambda schedule: switches(schedule) != switches(found.chosen.schedule))) == near(0)


@checks("commitment.must-start")
def no_schedule_does_without_one(statement, place):
    found, names = statement.about
    for name in names:
        assert found.system.committed[name].initially == "off"
        assert not all(name in off for off in found.chosen.schedule)
        assert not rival_costs(found, lambda schedule, name=name: all(name in off for off in schedule))


@checks("commitment.must-stay-on")
def no_schedule_rests_them(statement, place):
    found, names = statement.about
    assert all(found.system.committed[name].initially == "on" for name in names)
    assert not rival_costs(found, lambda schedule: any(name in off for off in schedule for name in names))


@checks("commitment.runs", "commitment.stays-off", "commitment.switched-off")
def they_are_on_in_just_those_periods(statement, place):
    names, running = statement.about
    for name in names:
        on = [view.period.name for view in place.part.outcome.views if published(place, "on", name, view)]
        assert on == [view.period.name for view in running]
        assert bool(on) == (statement.id == "commitment.runs")
        initially = place.part.outcome.views[0].period.scenario.generators[name].commitment.initially
        assert on or (initially == "on") == (statement.id == "commitment.switched-off")


@checks("commitment.recovers")
def no_unit_makes_a_loss(statement, place):
    assert all(published(place, "profit", name) >= -1e-6 for name in statement.about.system.committed)


@checks("commitment.falls-short")
def each_loss_is_as_said(statement, place):
    for name, gap in zip(statement.about, statement.slots["gaps"], strict=True):
        assert -published(place, "profit", name) == near(gap.value)
        assert gap.value > 0


@checks("commitment.others-short")
def the_rest_of_the_losses_are_counted(statement, place):
    losing = [name for name in place.part.outcome.market.system.committed if published(place, "profit", name) < 0]
    assert losing == statement.about
    assert losing[-int(statement.slots["count"]) :] == statement.slots["others"]


def plant(demand, peak=120, **rules):
    generators = {
        "base": {"capacity": 250, "marginal_cost": 20},
        "mid": {"capacity": 150, "min": 50, "marginal_cost": 35, "commitment": {"initially": "off"} | rules},
        "peak": {"capacity": peak, "marginal_cost": 60},
    }
    return {"periods": len(demand), "generators": generators, "loads": {"town": {"demand": demand}}}


def limited(case):
    """With reserve that only the unit to be switched offers."""
    case["generators"]["mid"]["reserve"] = {"price": 1}
    return case | {"reserve_requirement": 20}


CASES = [
    {
        "generators": {
            f"G{n}": {"capacity": 10, "marginal_cost": 20, "commitment": {"initially": "off", "start_cost": 50}}
            for n in range(10)
        },
        "loads": {"town": {"demand": 95}},
        "parts": [{"find": ["uplift"]}],
    },
    {
        "generators": {name: unit | {"reserve": {"price": 0}} for name, unit in three_units([0])["generators"].items()},
        "loads": {"town": {"demand": 280}},
        "reserve_requirement": 40,
        "parts": [{"find": ["on"]}],
    },
    plant([270, 320], start_cost=900),
    plant([270, 320], start_cost=5000),
    plant([320], start_cost=1750),
    plant([30, 450]),
    plant([320, 100, 100], min_up=2),
    plant([320, 100, 320], initially="on", min_down=2),
    plant([100, 100], initially="on"),
    plant([100, 100], initially="on") | {"parts": [{"method": "priority_list", "find": ["on"]}]},
    limited(plant([300])),
    plant([450], initially="on"),
    plant([450, 100], min_up=2),
    plant([100, 320] * 17, start_cost=100) | {"parts": [{"find": ["on"]}]},
    plant([100] * 33) | {"parts": [{"find": ["on"]}]},
    *[case for case in map(random_operations, range(12)) if "commitment" in case["generators"]["G0"]],
]
