"""The claims about a given dispatch and about the search for a permit's price, checked by solving again."""

from dataclasses import replace
from itertools import pairwise

from pytest import approx

from checking import SMALL, checks, solve_again
from workings.optimum.dispatch import dispatch
from workings.system.blocks import Role
from workings.system.curves import emission_curve
from workings.system.system import FixedLoad, Period


def outputs(found, period):
    names = period.scenario.generators
    return {name: sum(found.quantity(block, period) for block in period.blocks_of(name)) for name in names}


def forced_to(period, wanted):
    units = {
        name: unit.model_copy(update={"output": wanted[name]}) for name, unit in period.scenario.generators.items()
    }
    return Period.of(period.scenario.model_copy(update={"generators": units}), period.name, period.hours)


def generating_cost(period, wanted):
    blocks = (block for block in forced_to(period, wanted).blocks if block.role is Role.GENERATOR)
    return sum(block.low * (block.intercept + block.slope * block.low / 2) for block in blocks)


@checks("given.dispatch", "given.meets-load")
def the_forced_outputs_are_the_load(statement, place):
    for view in statement.about:
        scenario = view.period.scenario
        assert sum(unit.output for unit in scenario.generators.values()) == sum(
            load.demand[0] for load in scenario.loads.values()
        )


@checks("given.schedule")
def a_unit_is_off_just_when_its_given_output_is_zero(statement, place):
    views, names = statement.about
    for view in views:
        for name in names:
            assert (name in view.period.off) == (view.period.scenario.generators[name].output == 0)


@checks("given.switches", "given.no-switch")
def those_are_the_changes_of_state(statement, place):
    views, names, switches = statement.about
    changes = set()
    for name in names:
        units = [view.period.scenario.generators[name] for view in views]
        states = [units[0].commitment.initially == "on", *(unit.output != 0 for unit in units)]
        changes |= {(view.period.name, name) for view, (a, b) in zip(views, pairwise(states), strict=True) if a != b}
    assert {(period.name, name) for period, name in switches} == changes


@checks("given.unequal")
def the_move_saves_money(statement, place):
    move = statement.about
    period = move.view.period
    now, dear, cheap = outputs(move.view.dispatch, period), move.dear.name, move.cheap.name
    less, more, units = now[dear] - SMALL, now[cheap] + SMALL, period.scenario.generators
    saved = (generating_cost(period, now) - generating_cost(period, now | {dear: less})) / SMALL
    spent = (generating_cost(period, now | {cheap: more}) - generating_cost(period, now)) / SMALL
    assert less >= units[dear].min
    assert units[cheap].limit is None or more <= units[cheap].limit
    assert saved > spent
    assert [statement.slots[end].value for end in ("high", "low")] == approx([saved, spent], abs=1e-3)


@checks("given.no-better")
def no_dispatch_is_cheaper(statement, place):
    for view in statement.about:
        now = outputs(view.dispatch, view.period)
        free = forced_to(view.period, dict.fromkeys(now)).as_single_buses()
        blocks = tuple(block for block in free.blocks if block.role is Role.GENERATOR)
        alone = replace(free, blocks=blocks, fixed=(FixedLoad("all", blocks[0].bus, sum(now.values())),))
        best = dispatch(replace(view.dispatch.system, periods=(alone,)))
        assert generating_cost(view.period, outputs(best, alone)) == approx(generating_cost(view.period, now))


def tonnes(found):
    return sum(
        period.hours * emission_curve(period.scenario, period.scenario.generators[name]).at(output)
        for period in found.system.periods
        for name, output in outputs(found, period).items()
    )


@checks("permit.trials")
def each_trial_is_the_cheapest_way_to_emit_so_little(statement, place):
    system, trials = statement.about
    ranked = [float(tonnes(trial.found)) for trial in sorted(trials, key=lambda trial: trial.price)]
    assert ranked == approx(sorted(ranked, reverse=True))
    assert float(tonnes(trials[-1].found)) == approx(float(statement.slots["cap"].value))
    assert [row[-1].value for row in place.holder.items[0].rows] == approx([tonnes(each.found) for each in trials])
    capped = dispatch(system)
    for trial in trials[:2]:
        loose = tonnes(trial.found) + SMALL
        again = solve_again(capped, lambda own, cap=loose: own.with_scenario(emissions_cap=cap))
        assert float(capped.optimum.programme.cost_of(trial.found.optimum.values)) == approx(
            float(again.optimum.cost), abs=0.5
        )


@checks("sweep.trade-off")
def the_cost_rises_so(statement, place):
    tight, loose = statement.about
    assert tight.value < loose.value
    costs = [point.outcome.market.dispatch.optimum.cost for point in statement.about]
    assert statement.slots["extra"].value > 0
    if not tight.outcome.system.committed and not tight.outcome.system.scenario.tax:
        assert float(statement.slots["extra"].value) == approx(float(costs[0] - costs[1]))


@checks("sweep.steepens")
def the_slopes_lie_between_the_permit_prices(statement, place):
    for tight, loose in pairwise(statement.about):
        dear, cheap = (point.outcome.ledger for point in (tight, loose))
        slope = (dear("cost").value - cheap("cost").value) / (loose.value - tight.value)
        assert cheap("emissions_price").value - 1e-9 <= slope <= dear("emissions_price").value + 1e-9


def compared(outputs):
    return {
        "generators": {"A": {"cost": "10 P + 0.05 P^2"}, "B": {"cost": "20 P + 0.05 P^2"}},
        "loads": {"town": {"demand": 300}},
        "parts": [{"id": "a"}, {"compare": "a", "with": {f"generators.{n}.output": x for n, x in outputs.items()}}],
    }


def scheduled(outputs):
    unit = {"cost": "300 + 12 P", "min": 50, "capacity": 100, "commitment": {"start_cost": 600}, "output": outputs}
    return {"periods": 3, "generators": {"A": unit, "B": {"marginal_cost": 20}}, "loads": {"L": {"demand": 150}}}


CASES = [
    scheduled([0, 50, 0]),
    scheduled(60),
    compared({"A": 150, "B": 150}),
    compared({"A": 200}),
    {
        "generators": {
            "A": {"cost": "10 P + 0.05 P^2", "emissions": "5 + 0.9 P + 0.001 P^2"},
            "B": {"cost": "20 P + 0.05 P^2", "emissions": "0.4 P + 0.0005 P^2"},
            "C": {"cost": "25 P + 0.1 P^2", "emissions": 0.3},
        },
        "loads": {"town": {"demand": 300}},
        "parts": [{"sweep": {"emissions_cap": [200, 210, 220]}, "find": ["cost", "emissions_price"]}],
    },
]
