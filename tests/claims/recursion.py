"""Dynamic programming and the priority list. The other route is whole schedules, each solved afresh."""

from dataclasses import replace
from itertools import compress, islice, product
from math import prod

from checking import checks, slot
from claims.commitment import short_spells, solved, whole_cost
from claims.over_time import changes_of
from operating import near, output
from switching import three_units, with_added_unit
from workings.optimum.dispatch import dispatch
from workings.studies.market.steps.commitment.priority_list import follow_list

MOST_SCHEDULES = 2000


def with_lost_load(system, cost):
    """`whole_cost` counts the value of the load that is served, where the working counts the cost of what is shed."""
    loads = [(period.hours, load) for period in system.periods for load in period.scenario.loads.values()]
    return cost + float(
        sum(hours * load.lost_load_value * load.demand[0] for hours, load in loads if load.lost_load_value)
    )


def true_cost(system, schedule):
    cost = whole_cost(system, schedule)
    return None if cost is None else with_lost_load(system, cost)


def best_schedule(system):
    return [period.off for period in dispatch(system).system.periods]


def optimum(system):
    return true_cost(system, best_schedule(system))


def keeps_times(system, schedule):
    return not any(short_spells(system, schedule, name) for name in system.committed)


def bound(found, schedule):
    held = found.system.changed(lambda period: replace(period, off=schedule[found.system.periods.index(period)]))
    switching = sum(held.switching_cost(name, period) for period in held.periods for name in held.committed)
    return float(switching + sum(stage[off].cost for stage, off in zip(found.feasible, schedule, strict=True)))


def paths(found, with_times=True):
    """Every path with its bound, by brute force. None if they are too many."""
    if prod(map(len, found.feasible)) > MOST_SCHEDULES:
        return None
    every = product(*found.feasible)
    return {each: bound(found, each) for each in every if not with_times or keeps_times(found.system, each)}


@checks("commitment.owes")
def those_periods_open_too_soon(statement, place):
    name, owed = statement.about
    system = owed[0].dispatch.system
    rules = system.committed[name]
    least, spent = rules.min_up if rules.initially == "on" else rules.min_down, rules.initial_hours
    opens = [spent + sum(each.hours for each in system.periods[:n]) for n in range(len(system.periods))]
    assert sum(hours < least for hours in opens) == len(owed)


@checks("commitment.no-other-states")
def the_other_states_serve_no_period(statement, place):
    found, listed = statement.about
    names = list(found.system.committed)
    states = {
        frozenset(n for n, is_off in zip(names, s, strict=True) if is_off) for s in product((0, 1), repeat=len(names))
    }
    assert len(states) - len(listed) == int(statement.slots["missing"])
    assert set(best_schedule(found.system)) <= set(listed)
    if not found.tried and all(rules.initial_hours is None for rules in found.system.committed.values()):
        assert not any(solved([p.without_units(off)]) for off in states - set(listed) for p in found.system.periods)


@checks("commitment.same-costs", "commitment.same-schedule", "commitment.stands")
def an_earlier_part_has_them(statement, place):
    earlier = list(place.solved.parts.values())[: list(place.solved.parts.values()).index(place.part)]
    systems = [part.outcome.market.dispatch.system for part in earlier if hasattr(part.outcome, "market")]
    own = place.part.outcome.market.dispatch.system
    if statement.id != "commitment.same-costs":
        assert [period.off for period in own.periods] in [[period.off for period in s.periods] for s in systems]
    else:
        assert statement.slots["source"].is_above or any(s.committed.keys() & own.committed.keys() for s in systems)


@checks("commitment.never-used", "commitment.too-dear")
def the_new_units_make_no_schedule_worth_taking(statement, place):
    system, names = statement.about
    units = list(system.committed)
    ways = [frozenset(compress(units, state)) for state in product((0, 1), repeat=len(units))]
    least = optimum(system)
    assert statement.id == "commitment.never-used" or slot(statement, "cost") == near(least)
    for schedule in islice(product(ways, repeat=len(system.periods)), 64):
        if (cost := whole_cost(system, schedule)) is not None:
            without = solved(p.without_units({*off, *names}) for p, off in zip(system.periods, schedule, strict=True))
            with_them = solved(p.without_units(off) for p, off in zip(system.periods, schedule, strict=True))
            if without is None or without.optimum.cost != near(with_them.optimum.cost):
                assert statement.id == "commitment.too-dear"
                assert cost > least


@checks("commitment.beaten")
def no_cheapest_path_has_a_beaten_state(statement, place):
    found, example = statement.about
    assert slot(statement, "extra") == near(example.state.cost - example.rival.cost)
    assert slot(statement, "extra") > slot(statement, "switching")
    if costs := paths(found, with_times=found.recursion.carries_hours):
        names, least = [period.name for period in found.system.periods], min(costs.values())
        used = {pair for path, cost in costs.items() if cost < least + 1e-6 for pair in zip(names, path, strict=True)}
        assert used.isdisjoint((each.state.period.name, each.state.off) for each in found.beaten)


@checks("commitment.needs-hours")
def the_careless_path_breaks_their_times(statement, place):
    found, schedule, names = statement.about
    assert names and all(short_spells(found.system, schedule, name) for name in names)
    assert slot(statement, "cost") == near(bound(found, schedule))
    assert slot(statement, "cost") == near(
        min((paths(found, with_times=False) or {0: bound(found, schedule)}).values())
    )


@checks("commitment.ceiling")
def the_greedy_schedule_is_allowed(statement, place):
    found, schedule = statement.about
    assert keeps_times(found.system, schedule)
    assert slot(statement, "cost") == near(bound(found, schedule))


@checks("commitment.trace", "commitment.keeps-times")
def the_path_is_the_cheapest_allowed(statement, place):
    found = statement.about
    assert keeps_times(found.system, found.best.schedule)
    if statement.slots:
        assert slot(statement, "cost") == near(bound(found, found.best.schedule))
        assert slot(statement, "cost") == near(min((paths(found) or {0: found.best.cost}).values()))
        assert found.tried or slot(statement, "cost") == near(optimum(found.system))


@checks("commitment.path-ties")
def another_schedule_costs_the_same(statement, place):
    found = statement.about
    assert found.untried.schedule != found.chosen
    assert true_cost(found.system, found.untried.schedule) == near(optimum(found.system))


@checks("commitment.bound-met", "commitment.ramps-kept")
def the_bound_is_the_optimum(statement, place):
    found, views = statement.about if statement.id == "commitment.ramps-kept" else (statement.about, None)
    assert bound(found, found.best.schedule) == near(true_cost(found.system, found.best.schedule))
    assert bound(found, found.best.schedule) == near(optimum(found.system))
    assert not views or all(change <= limit + 1e-6 for _, change, limit in changes_of(views))


@checks("commitment.cannot-run")
def the_path_has_no_dispatch(statement, place):
    assert true_cost(*statement.about) is None


@checks("commitment.outruns-ramps")
def that_is_the_first_period_that_fails(statement, place):
    system, schedule, count = statement.about
    held = [period.without_units(off) for period, off in zip(system.periods, schedule, strict=True)]
    assert count == 1 or solved(held[: count - 1])
    assert not solved(held[:count])


@checks("commitment.settled", "commitment.unsettled")
def the_untried_paths_are_bounded_as_said(statement, place):
    found, cost = statement.about, slot(statement, "cost")
    assert cost == near(optimum(found.system))
    if (bounds := paths(found)) is None:
        return
    if statement.id == "commitment.unsettled":
        assert sum(each <= cost + 1e-6 for each in bounds.values()) > int(statement.slots["count"])
    else:
        tried = [each.schedule for each in found.tried]
        assert true_cost(found.system, tried[int(statement.slots["number"]) - 1]) == near(cost)
        assert all(each >= cost - 1e-6 for path, each in bounds.items() if path not in tried)


@checks("commitment.example-limit")
def the_unit_is_at_that_limit(statement, place):
    view, block = statement.about
    words = "".join(statement.slots["place"].pieces)
    assert slot(statement, "amount") == near(block.high if "full" in words else block.low)
    assert block.step or output(view, block.name) == near(slot(statement, "amount"))


@checks("priority.order")
def the_average_costs_rise(statement, place):
    system, order = statement.about
    period = system.periods[0]

    def average(name):
        blocks = period.blocks_of(name)
        varying = sum(block.high * (block.marginal(0) + block.marginal(block.high)) / 2 for block in blocks)
        return (period.fixed_cost(name) + varying) / sum(block.high for block in blocks)

    assert sorted(order) == sorted(system.committed)
    assert list(map(average, order)) == sorted(map(average, order))


def is_held(system, picks, pick, name):
    """Whether switching a unit in this period would end a spell too soon."""
    before = [each.state.off for each in picks[: picks.index(pick)]]
    was_off = name in before[-1] if before else system.committed[name].initially == "off"
    so_far = replace(system, periods=system.periods[: len(before) + 1])
    return bool(short_spells(so_far, [*before, frozenset() if was_off else frozenset([name])], name)), was_off


@checks("priority.kept")
def a_switch_would_come_too_soon(statement, place):
    system, picks, pick = statement.about
    assert all(is_held(system, picks, pick, name)[0] for name in pick.kept)


@checks("priority.stuck")
def no_head_of_the_list_serves(statement, place):
    system, picks = statement.about
    [order] = {tuple(each.about[1]) for step in place.workings[place.part.question.id].steps for each in step.reason.statements if each.id == "priority.order"}  # fmt: skip
    states = {name: is_held(system, picks, picks[-1], name) for name in order}
    for n in range(len(order) + 1):
        off = [name for name, (held, was_off) in states.items() if (was_off if held else name in order[n:])]
        schedule = [*(pick.state.off for pick in picks[:-1]), off]
        assert not solved(p.without_units(each) for p, each in zip(system.periods, schedule, strict=False))


@checks("priority.cannot-follow")
def the_lists_schedule_has_no_dispatch(statement, place):
    system, picks = statement.about
    assert true_cost(system, [pick.state.off for pick in picks]) is None


@checks("priority.saved")
def a_stop_would_rule_out_a_later_call(statement, place):
    system, picks, pick = statement.about
    now = picks.index(pick)
    for name in pick.saved:
        rest = system.committed[name].min_down
        barred = [each for n, each in enumerate(system.periods) if n > now and sum(p.hours for p in system.periods[now:n]) < rest]  # fmt: skip
        assert name not in pick.state.off
        assert any(name not in next(follow_list(free_to_switch(system, each))).state.off for each in barred)


def free_to_switch(system, period):
    """That period alone, with no minimum times."""
    units = {
        name: unit.model_copy(update={"commitment": unit.commitment.model_copy(update={"min_up": 0, "min_down": 0})})
        for name, unit in period.scenario.generators.items()
        if unit.commitment
    }
    scenario = period.scenario.model_copy(update={"generators": period.scenario.generators | units})
    return replace(system, periods=(replace(period, scenario=scenario),))


@checks("priority.runs", "priority.leaves-off")
def the_list_runs_them_just_then(statement, place):
    names, running = statement.about
    for pick in follow_list(place.part.outcome.market.dispatch.undecided):
        is_named = pick.period.name in [view.period.name for view in running]
        assert all((name not in pick.state.off) == is_named for name in names)


@checks("priority.is-best", "priority.loses", "priority.loses-nothing")
def the_list_loses_that_much(statement, place):
    system, schedule = statement.about
    assert slot(statement, "cost") == near(true_cost(system, schedule))
    loss = slot(statement, "loss") if statement.id == "priority.loses" else 0
    assert slot(statement, "cost") - loss == near(optimum(system))


def by(method, demand, changes=None, **more):
    return three_units(demand) | more | {"parts": [{"method": method, "find": ["on", "cost"], "with": changes or {}}]}


DAY, DIP = [280, 340, 480, 560, 330, 250], [480, 280, 480]
RESTING = {"generators.B.commitment.min_down": 3, "generators.B.commitment.initial_hours": 1}
FREE_START = {"generators.B.commitment.start_cost": 0}
STORE = {"storage": {"S": {"power": 60, "energy": 20}}}
DP, LIST = "dynamic_programming", "priority_list"
CASES = [
    three_units(DAY)
    | {
        "parts": [
            {"find": ["on"]},
            {"find": ["price"]},
            {"find": ["cost"], "with": RESTING | {"generators.A.ramp": 99}},
        ]
    },
    by(DP, DIP, FREE_START | {"generators.B.commitment.min_down": 2}),
    by(DP, DIP * 2, FREE_START | {"generators.*.commitment.min_down": 2, "generators.*.commitment.min_up": 3}),
    by(DP, DIP, {"generators.B.commitment.start_cost": 550}),
    by(DP, [280, 480], {"generators.B.ramp": {"start": 60}}),
    by(DP, [280, 480], {"generators.B.ramp": {"start": 60}}, storage={"S": {"power": 5, "energy": 20, "start": 20}}),
    by(DP, [300, 310], storage={"S": {"power": 5, "energy": 20, "start": 20}}),
    by(DP, DAY, **STORE),
    with_added_unit([330, 560], 300),
    with_added_unit([200], 300),
    by(LIST, DAY),
    by(LIST, DIP),
    by(LIST, DIP, {"generators.B.commitment.min_up": 2}),
    by(LIST, [480, 60]),
    three_units(DIP) | {"parts": [{"method": LIST, "with": {"generators.B.commitment.min_down": 2}}]},
    by(LIST, [280, 480], {"generators.B.ramp": {"start": 60}}),
]
