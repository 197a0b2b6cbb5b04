"""Reservoirs with a discharge curve."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from checking import checks, slot
from claims.over_time import least_level, levels_of
from dams import STRAIGHT, hydro
from operating import assert_is_worth, is_inside, near, output, published
from workings import NoSolution
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import SPILL, WATER
from workings.optimum.dispatch import dispatch
from workings.optimum.programme import Key
from workings.studies.market.steps.stretches import Ending
from workings.system.system import System


def whole(view):
    return [view.at(period.name) for period in view.dispatch.system.periods]


def levels(view, name):
    """By period, from the data and the outputs: the level and the most that it may be."""
    return dict(zip((each.period.name for each in whole(view)), levels_of(whole(view), name), strict=True))


def used(views, name, outputs):
    curve = views[0].dispatch.system.reservoirs[name].use
    return float(sum(view.period.hours * curve.at(x) for view, x in zip(views, outputs, strict=True)))


def best_at(view, name, value, start):
    """Whether this output is the cheapest with water at that value, among its neighbours, by the market without the dam."""

    curve, [own] = view.dispatch.system.reservoirs[name].use, view.period.blocks_of(name)

    def cost(x):
        if hasattr(view, "prices"):
            return float(x * (own.intercept + own.slope * x / 2 - view.prices[view.period.name]) + value * curve.at(x))
        units = {
            key: unit.model_copy(update={"reservoir": None}) for key, unit in view.period.scenario.generators.items()
        }
        blocks = tuple(block.pinned(x) if block == own else block for block in view.period.blocks)
        period = replace(
            view.period,
            hours=Fraction(1),
            blocks=blocks,
            scenario=view.period.scenario.model_copy(update={"generators": units}),
        )
        try:
            return float(dispatch(System((period,))).optimum.cost + value * curve.at(x))
        except NoSolution:
            return float("inf")

    start = Fraction(start).limit_denominator(10**9)
    others = [x for x in (start - 1, start + 1) if x >= own.low and (own.high is None or x <= own.high)]
    return all(cost(start) <= cost(x) + 1e-6 for x in others)


@checks("water.trials")
def each_trial_is_best_and_the_last_uses_the_water(statement, place):
    views, name, trials = statement.about
    assert all(float(trial.amount) == near(used(views, name, trial.outputs)) for trial in trials)
    assert all(one.amount >= other.amount - 1e-6 for one, other in pairwise(sorted(trials)))
    assert used(views, name, [output(view, name) for view in views]) == near(slot(statement, "water"))
    if len(views[0].period.blocks_of(name)) == 1:
        assert best_at(views[-1], name, trials[0].price, trials[0].outputs[-1])


@checks("water.breaches")
def each_row_has_the_worst_breach(statement, place):
    for breach in statement.about:
        limits = place.part.outcome.market.dispatch.optimum.programme.variables
        found = {key: x for key, x in breach.found.values.items() if key.kind == LEVEL}
        gaps = {
            key: max(limits[key].low - x, 0 if limits[key].high is None else x - limits[key].high)
            for key, x in found.items()
        }
        assert float(max(gaps.values())) == near(abs(found[breach.key] - breach.limit)) != 0
        assert breach.found.cost <= place.part.outcome.market.dispatch.optimum.cost + 1e-6


@checks("water.cut")
def the_level_is_at_those_limits(statement, place):
    views, name, ends = statement.about
    states = {view.period.name: ending for ending, own in ends.items() for view in own}
    for view in views[:-1]:
        level, most = levels(view, name)[view.period.name]
        state = states.get(view.period.name)
        assert (level == near(most)) == (state in (Ending.FULL, Ending.SET))
        assert (level == near(least_level(view, name))) == (state in (Ending.EMPTY, Ending.LEAST, Ending.SET))


@checks("water.available")
def the_stretch_uses_that_water(statement, place):
    name, views = statement.about.name, statement.about.views
    known, water = levels(views[0], name), views[0].dispatch.system.reservoirs[name]
    assert slot(statement, "before") == near(
        known[views[0].earlier.period.name][0] if views[0].earlier else water.start
    )
    assert slot(statement, "after") == near(known[views[-1].period.name][0])
    assert used(views, name, [output(view, name) for view in views]) == near(slot(statement, "water"))
    if statement.slots["why"]:
        assert slot(statement, "after") == max(least_level(views[-1], name), water.end or 0)


@checks("water.spilt")
def water_is_spilt_and_worthless(statement, place):
    name, views = statement.about.name, statement.about.views
    assert any(view.dispatch.optimum.values[Key(SPILL, name, view.period.name)] > 0 for view in views)
    for view in views:
        assert_is_worth(view, Key(WATER, name, view.period.name), 0)


@checks("water.joint-curve")
def the_price_is_on_the_joint_curve(statement, place):
    share = statement.about
    intercept, slope = share.joint_curve
    supplied = sum(block.sign * share.view.dispatch.quantity(block, share.view.period) for block in share.rivals)
    assert all(is_inside(share.view, block) for block in share.rivals)
    assert float(intercept.value + slope.value * supplied) == near(share.price.value)


@checks("water.only-free")
def the_other_periods_leave_no_choice(statement, place):
    stretch, free = statement.about
    for view in stretch.views:
        inside = [block.name == stretch.name for block in view.period.blocks if is_inside(view, block)]
        assert (set(inside) == {True, False}) == (view is free)


@checks("water.together")
def each_value_is_what_more_water_saves(statement, place):
    for stretch in statement.about:
        view = stretch.views[0]
        assert_is_worth(view, Key(WATER, stretch.name, view.period.name), stretch.value.value)


@checks("water.gives")
def those_are_the_outputs(statement, place):
    views, name = statement.about
    said = {float(piece.value) for piece in statement.slots["outputs"].pieces if hasattr(piece, "value")}
    assert said
    assert said <= {published(place, "output", name, view) for view in views}


@checks("water.peaks")
def it_gives_less_in_the_other_periods(statement, place):
    views, peaks, name = statement.about
    most = published(place, "output", name, peaks[0])
    assert [view for view in views if published(place, "output", name, view) > most - 1e-6] == peaks


SECOND = {"marginal_cost": 0, "reservoir": {"start": 9000, "unit": "acre-ft", "discharge": "2 P + 0.01 P^2"}}
CASES = [
    hydro(),
    hydro((200, 900), others={"Gas": {"marginal_cost": "18 + 0.1 P"}}, start=10000, volume=15000, inflow=1000),
    hydro(dam={"capacity": 200}, volume=30000, inflow=[3000, 0], discharge=STRAIGHT),
    hydro(
        (400, 900),
        steam={"marginal_cost": 20, "capacity": 500},
        others={"Gas": {"marginal_cost": 50}},
        start=28000,
        discharge=STRAIGHT,
    ),
    hydro(others={"Weir": SECOND}),
    hydro((400, 450, 500, 550, 600), start=75000),
]
