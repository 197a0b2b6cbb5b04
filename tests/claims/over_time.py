"""Periods, ramps, reservoirs, stores, the emissions cap and the chart of the schedule."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from math import inf

from checking import SMALL, checks, extra_cost, slot, with_load
from operating import assert_is_worth, is_inside, near, output, published, worth
from planning import size
from support import RELEASED, random_operations
from workings.optimum.constraints.emissions_cap import CAP
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.ramps import RAMP
from workings.optimum.constraints.reservoirs import WATER
from workings.optimum.dispatch import dispatch
from workings.optimum.formulation import formulate
from workings.optimum.keys import block_key
from workings.optimum.programme import Key
from workings.optimum.solver import find_optimum
from workings.system.curves import emission_curve
from workings.system.system import System

# Periods


def price_at(view, block):
    return float(view.dispatch.price(block.bus, view.period))


def own_margin(view, block):
    return float(block.intercept + block.slope * view.dispatch.quantity(block, view.period))


@checks("periods.same-way")
def whatever_is_marginal_is_at_the_price(statement, place):
    marginal = [(view, block) for view in statement.about for block in view.period.blocks if is_inside(view, block)]
    assert len(marginal) == len(place.holder.items[0].rows)
    for view, block in marginal:
        assert own_margin(view, block) == near(price_at(view, block))


def lines_at_limit(view):
    flows = {line: view.dispatch.flow(line, view.period) for line in view.period.network.branches}
    return [
        line.name
        for line, flow in flows.items()
        if any(end is not None and float(flow) == near(end) for end in line.bounds)
    ]


@checks("periods.same-lines")
def the_same_lines_are_full(statement, place):
    assert all(lines_at_limit(view) == statement.slots["names"] for view in statement.about)


@checks("horizon.full-lines")
def the_lines_in_the_table_are_full(statement, place):
    listed = {row[1].pieces[-1] for row in place.holder.items[0].rows}
    assert listed == {name for view in statement.about for name in lines_at_limit(view)}


@checks("periods.within-limits")
def no_flow_is_over_its_limit(statement, place):
    for view in statement.about:
        for line in view.period.network.branches:
            assert line.capacity is None or abs(view.dispatch.flow(line, view.period)) <= line.capacity + 1e-6


@checks("periods.same-data")
def the_two_periods_have_the_same_results(statement, place):
    view, twin = statement.about
    assert (view.period.blocks, view.period.fixed) == (twin.period.blocks, twin.period.fixed)
    one, other = (
        {
            key._replace(period=""): value
            for key, value in each.dispatch.optimum.values.items()
            if key.period == each.period.name and key.kind != RAMP
        }
        for each in (view, twin)
    )
    assert all(float(one[key]) == near(other[key]) for key in one.keys() & other.keys())


@checks("periods.independent")
def the_periods_cost_the_same_alone(statement, place):
    found = statement.about[0].dispatch
    alone = sum(dispatch(System((period,))).optimum.cost for period in found.system.periods)
    assert float(alone) == near(found.optimum.cost)


@checks("periods.as-before")
def the_part_cited_has_the_same_dispatch(statement, place):
    def figures(views):
        return [
            (view.period.name, block, view.dispatch.quantity(block, view.period), price_at(view, block))
            for view in views
            for block in view.period.blocks
        ]

    earlier = (part.outcome for part in place.solved.parts.values() if part is not place.part)
    assert figures(statement.about) in [figures(outcome.views) for outcome in earlier if hasattr(outcome, "views")]


@checks("features.energy-price")
def every_bus_has_that_price(statement, place):
    numbers = (piece for piece in statement.slots["prices"].pieces if hasattr(piece, "value"))
    printed = {round(float(number.value), 6) for number in numbers if number.unit.kind == "price"}
    prices = {round(float(entry.symbol.value), 6) for entry in place.part.outcome.ledger.select("price")}
    assert printed in (prices, {min(prices), max(prices)})


def name_of(heading, scenario):
    """The unit that a heading names, by its label if it has one."""
    words, units = "".join(heading.pieces), scenario.generators | scenario.storage
    [name] = [name for name, unit in units.items() if words == name or words.lower() == (unit.label or "").lower()]
    return name


@checks("horizon.dispatch")
def just_the_marginal_outputs_are_bold(statement, place):
    for grid in place.holder.items:
        for row, view in enumerate(statement.about[: len(grid.rows)]):
            for column, head in enumerate(grid.head[1:], 1):
                name = name_of(head, view.period.scenario)
                is_marginal = any(is_inside(view, block) for block in view.period.blocks_of(name))
                assert ((row, column) in grid.marked) == is_marginal


@checks("horizon.setter")
def the_setter_is_between_its_limits(statement, place):
    assert is_inside(*statement.about)


def gain_from_more(view, block):
    """Per MW, at the price of its bus and the multipliers of every other row that it is in."""
    optimum, key = view.dispatch.optimum, block_key(block, view.period)
    variable = optimum.programme.variables[key]
    earned = sum(weight * optimum.prices.of_rows[row] for row, weight in optimum.columns[key].items())
    return float(earned - variable.cost - variable.curvature * optimum.values[key])


@checks("horizon.on-margin")
def it_is_at_a_limit_and_indifferent(statement, place):
    assert not is_inside(*statement.about)
    assert gain_from_more(*statement.about) == near(0)


def has_kink(view, bus):
    more, less = (extra_cost(view.dispatch, with_load(view, bus, sign * SMALL)) for sign in (1, -1))
    return more is None or less is None or (more + less) / SMALL > 1e-3


@checks("horizon.ranges")
def one_more_costs_more_than_one_less_saves(statement, place):
    for view in statement.about:
        buses = [bus for bus in view.period.network.buses if view.dispatch.price_range(bus, view.period)]
        assert any(has_kink(view, bus) for bus in buses)


@checks("large.all-met")
def the_outputs_are_in_range_and_cost_what_a_fresh_solve_does(statement, place):
    found = statement.about
    for period in found.system.periods:
        for block in period.blocks:
            amount = found.quantity(block, period)
            assert block.low - 1e-6 <= amount and (block.high is None or amount <= block.high + 1e-6)
        net = sum(block.sign * found.quantity(block, period) for block in period.blocks)
        assert period.network.is_lossy or float(net) == near(sum(load.demand for load in period.fixed))
    turned = found.system.changed(lambda period: replace(period, blocks=period.blocks[::-1]))
    assert float(dispatch(turned, is_held=True).optimum.cost) == near(found.optimum.cost)


# The chart


@checks("schedule.layer")
def the_area_is_the_energy(statement, place):
    outline = place.holder.outline
    area = abs(sum(x * y2 - x2 * y for (x, y), (x2, y2) in pairwise([*outline, outline[0]]))) / 2
    energy = 0
    for view in place.part.outcome.views:
        for name, sign in statement.about:
            if name:
                power = max(0, sign * published(place, "output", name, view))
            else:
                power = published(place, "spot_bought" if sign > 0 else "spot_sold", "", view)
            energy += power * float(view.period.hours)
    assert area == near(energy)


@checks("schedule.dearest")
def the_price_peaks_in_those_periods(statement, place):
    prices = [(e.period, float(e.symbol.value)) for e in place.part.outcome.ledger.select("price")]
    highest = max(price for _, price in prices)
    assert {period for period, price in prices if price > highest - 1e-9} == {v.period.name for v in statement.about}


# Ramps


def change_and_limit(system, view, name):
    """From the case's own data. The limit is infinite if there is none."""
    unit, switch = system.period(view.period.name).scenario.generators[name], system.switch(name, view.period)
    before = output(view.earlier, name) if view.earlier else unit.initial_output
    ramp, change = unit.ramps, float(output(view, name) - (before or 0))
    if ramp and (own := {1: ramp.start, -1: ramp.stop}.get(switch)) is not None and (before is not None or switch > 0):
        return abs(change), float(own)
    if not ramp or before is None:
        return abs(change), inf
    up, down = (inf if rate is None else float(rate * view.period.hours) for rate in (ramp.up, ramp.down))
    limit = up if change > 1e-9 else down if change < -1e-9 else min(up, down)
    return abs(change), max(limit, float(unit.min)) if switch else limit


def changes_of(views):
    """Each change of output, by unit and period, with its limit."""
    system = views[0].dispatch.system
    for view in views:
        for name in system.scenario.generators:
            yield (name, view.period.name), *change_and_limit(system, view, name)


@checks("ramps.too-steep")
def the_trial_breaks_the_ramp(statement, place):
    asked = place.part.outcome.market.dispatch.system
    for move in statement.about:
        states = move.view.dispatch.system
        system = asked.changed(lambda period, states=states: replace(period, off=states.period(period.name).off))
        change, limit = change_and_limit(system, move.view, move.name)
        assert change > limit == near(move.limit.value)


@checks("ramps.within")
def no_change_is_too_steep(statement, place):
    assert all(change <= limit + 1e-6 for _, change, limit in changes_of(statement.about))


@checks("ramps.at-limit")
def just_those_changes_are_at_their_limits(statement, place):
    views, moves = statement.about
    reached = {which for which, change, limit in changes_of(views) if change > limit - 1e-6}
    assert reached == {(move.name, move.view.period.name) for move in moves}


@checks("ramps.just-met")
def a_marginal_unit_leaves_the_price_open(statement, place):
    views, moves, opened = statement.about
    reached = {which for which, change, limit in changes_of(views) if change == near(limit)}
    assert {(move.name, move.view.period.name) for move in moves} <= reached
    for view in opened:
        assert any(is_inside(view, block) for block in view.period.blocks)
        assert has_kink(view, view.period.network.buses[0])


@checks("ramps.binds")
def a_tighter_ramp_costs_more(statement, place):
    for move in statement.about[:3]:
        assert worth(move.view, Key(RAMP, move.name, move.view.period.name))[1] > 0


@checks("ramps.overstated")
def easing_one_ramp_saves_less(statement, place):
    for move in statement.about[:3]:
        assert worth(move.view, move.key)[0] < move.price.value - SMALL


@checks("ramps.price-below", "ramps.price-above")
def the_gap_is_what_the_ramp_is_worth(statement, place):
    move, view, other = statement.about
    block = next(block for block in view.period.blocks_of(move.name) if is_inside(view, block))
    side = 1 if statement.id == "ramps.price-above" else -1
    assert side * (price_at(view, block) - own_margin(view, block)) == near(slot(statement, "gap"))
    assert side * (output(view, move.name) - output(other, move.name)) >= 0
    per_hour = slot(statement, "gap") * view.period.hours / move.view.period.hours
    assert_is_worth(move.view, Key(RAMP, move.name, move.view.period.name), per_hour)
    assert worth(move.view, move.key)[0] > 0


# Reservoirs and stores


def levels_of(views, name):
    """After each period, from the data and the outputs, with the most that it may be."""
    scenario = views[0].period.scenario
    level = (scenario.storage.get(name) or scenario.generators[name].reservoir).start
    if name in scenario.storage and scenario.storage[name].chooses_start:
        level = views[0].dispatch.optimum.values[Key(LEVEL, name, views[-1].period.name)]
    for view in views:
        power, scenario = output(view, name), view.period.scenario
        if store := scenario.storage.get(name):
            level -= view.period.hours * (
                power / store.discharge_efficiency if power > 0 else power * store.charge_efficiency
            )
            yield float(level), float(store.build.hours * size(view, name) if store.build else store.energy)
        else:
            water = scenario.generators[name].reservoir
            spill = next(
                x
                for key, x in view.dispatch.optimum.values.items()
                if (key.kind.name, *key[1:3]) == ("spill", name, view.period.name)
            )
            level += view.period.hours * (
                water.inflow - (0 if name in view.period.off else water.use.at(power)) - spill
            )
            yield float(level), float("inf") if water.size is None else float(water.size)


def least_level(view, name):
    store = view.period.scenario.storage.get(name)
    return float(store.min_energy if store else view.period.scenario.generators[name].reservoir.least)


@checks("holding.in-range")
def the_level_stays_in_range(statement, place):
    _, views, name = statement.about
    for view, (level, most) in zip(views, levels_of(views, name), strict=True):
        assert least_level(view, name) - 1e-4 <= level <= most + 1e-4


@checks("holding.in-order", "holding.in-order-again")
def the_value_changes_only_at_a_limit(statement, place):
    the_level_stays_in_range(statement, place)
    feature, views, name = statement.about
    keys = [Key(feature.balance, name, view.period.name) for view in views]
    values = [float(views[0].dispatch.optimum.prices.of_rows[key]) for key in keys]
    assert_is_worth(views[0], keys[0], values[0])
    for view, (level, most), (now, later) in zip(views, levels_of(views, name), pairwise(values), strict=False):
        assert later <= now + 1e-6 or level == near(most)
        assert later >= now - 1e-6 or level == near(least_level(view, name))


@checks("holding.one-value")
def the_value_never_changes(statement, place):
    the_level_stays_in_range(statement, place)
    feature, views, name = statement.about
    keys = [Key(feature.balance, name, view.period.name) for view in views]
    for view, key in zip(views, keys, strict=True):
        assert_is_worth(view, key, view.dispatch.optimum.prices.of_rows[keys[0]])


@checks("holding.ends-free", "holding.carries-over")
def the_level_is_at_neither_limit(statement, place):
    stretch = statement.about
    first = stretch.views[0]
    views = [first.at(period.name) for period in first.dispatch.system.periods]
    levels = dict(zip((view.period.name for view in views), levels_of(views, stretch.name), strict=True))
    for view in views[-1:] if statement.id == "holding.ends-free" else stretch.views[:-1]:
        level, most = levels[view.period.name]
        assert least_level(view, stretch.name) + 1e-9 < level < most - 1e-9


@checks("holding.demand-rises", "holding.demand-falls")
def demand_moves_that_way(statement, place):
    for view in statement.about:
        loads = [load.name for load in view.period.fixed]
        now, later = (sum(published(place, "demand", name, each) for name in loads) for each in (view, view.later))
        assert later > now if statement.id == "holding.demand-rises" else later < now


@checks("holding.between")
def the_value_lies_between_the_two_tried(statement, place):
    views, balance, low, high = statement.about
    saving, cost = worth(views[0], balance)
    assert low.value <= saving + 0.01 and cost - 0.01 <= high.value
    assert low.level.value < published(place, "level", balance.name, views[-1]) < high.level.value


@checks("water.worth")
def more_water_saves_its_value(statement, place):
    views, name = statement.about
    for view in views[:: max(1, len(views) // 3)]:
        assert_is_worth(view, Key(WATER, name, view.period.name), published(place, "water_value", name, view))


@checks("water.kept")
def the_unit_runs_only_in_the_dearest_periods(statement, place):
    running, name = statement.about
    views = sorted(place.part.outcome.views, key=lambda view: -price_at(view, view.period.blocks_of(name)[0]))
    assert {v.period.name for v in views[: len(running)]} == {v.period.name for v in views if output(v, name)}


@checks("water.worthless")
def more_water_saves_nothing(statement, place):
    views, name = statement.about
    assert all(worth(view, Key(WATER, name, view.period.name))[0] == near(0) for view in views)


@checks("water.rises", "water.falls")
def the_reservoir_is_at_that_limit(statement, place):
    view, name = statement.about
    level, most = dict(
        zip((v.period.name for v in place.part.outcome.views), levels_of(place.part.outcome.views, name), strict=True)
    )[view.period.name]
    rise = published(place, "water_value", name, view.later) - published(place, "water_value", name, view)
    assert (rise > 0, level) == (
        (True, near(most)) if statement.id == "water.rises" else (False, near(least_level(view, name)))
    )


@checks("store.best-trade", "store.no-trade")
def no_trade_has_a_larger_spread(statement, place):
    views, name, early, late = statement.about
    levels = [level - least_level(v, name) for v, (level, _) in zip(views, levels_of(views, name), strict=True)]

    def spread(one, other):
        kept = (
            one.period.scenario.storage[name].charge_efficiency
            * other.period.scenario.storage[name].discharge_efficiency
        )
        block = one.period.blocks_of(name)[0]
        return float(kept) * price_at(other, block) - price_at(one, block)

    pairs = [(views[m], views[n], min(levels[m:n])) for m, n in combinations(range(len(views)), 2)]
    if statement.id == "store.best-trade":
        pairs = [(a, b, least) for a, b, least in pairs if output(a, name) < 0 < output(b, name) and least > 1e-9]
    else:
        assert spread(early, late) <= 1e-9
    assert any(a is early and b is late for a, b, _ in pairs)
    assert spread(early, late) == near(max(spread(a, b) for a, b, _ in pairs))


@checks("store.only-trade")
def it_trades_in_those_two_periods_alone(statement, place):
    views, name, early, late = statement.about
    assert [view.period.name for view in views if output(view, name)] == [early.period.name, late.period.name]
    assert output(early, name) < 0 < output(late, name)


@checks("store.no-trade-left")
def the_trades_earn_the_whole_profit(statement, place):
    views, name, deals = statement.about
    block = views[0].period.blocks_of(name)[0]
    earned = sum(d.sold * price_at(d.late, block) - d.bought * price_at(d.early, block) for d in deals)
    idle = views[0].dispatch.system.with_blocks(lambda _, b: b.pinned(Fraction(0)) if b.is_store else b)
    assert earned == near(dispatch(idle, is_held=True).optimum.cost - views[0].dispatch.optimum.cost)


@checks("holding.only-value")
def more_saves_what_less_costs(statement, place):
    saving, cost = worth(*statement.about)
    assert saving == near(cost)


@checks("holding.lowest-value", "holding.several-values")
def more_saves_less_than_less_costs(statement, place):
    saving, cost = worth(*statement.about)
    assert cost - saving > 1e-6


@checks("store.stay-empty")
def stores_of_no_power_would_change_nothing(statement, place):
    views, found = statement.about, statement.about[0].dispatch
    assert not any(level for name in found.system.scenario.storage for level, _ in levels_of(views, name))
    held = dispatch(found.system.with_blocks(lambda _, b: b.pinned(Fraction(0)) if b.is_store else b), is_held=True)
    assert held.optimum.cost == found.optimum.cost
    for view, period in zip(views, held.system.periods, strict=True):
        assert all(held.price(bus, period) == found.price(bus, view.period) for bus in period.network.buses)


@checks("store.earns")
def the_sums_give_the_profit(statement, place):
    name = statement.about
    assert slot(statement, "received") - slot(statement, "paid") == near(published(place, "profit", name))
    assert slot(statement, "sold") - slot(statement, "bought") == near(published(place, "output", name))
    assert slot(statement, "profit") == near(abs(published(place, "profit", name)))


@checks("store.idle")
def the_store_does_nothing(statement, place):
    views, name = statement.about
    assert not any(published(place, "output", name, view) for view in views)
    assert published(place, "profit", name) == 0


@checks("store.cycles")
def the_store_runs_that_way(statement, place):
    views, name, charging, discharging = statement.about
    for sign, own in ((-1, charging), (1, discharging)):
        found = [view.period.name for view in views if sign * published(place, "output", name, view) > 0]
        assert found == [view.period.name for view in own]


@checks("store.one-way")
def running_both_ways_would_be_cheaper(statement, place):
    found = statement.about.dispatch

    def freed(period):
        asked = found.undecided.period(period.name).blocks
        return replace(period, blocks=tuple(a if a.is_store else b for a, b in zip(asked, period.blocks, strict=True)))

    free = find_optimum(formulate(found.system.changed(freed)), "last", found.optimum.is_exact)
    assert free.cost <= found.optimum.cost + 1e-6
    assert (
        any(
            view.dispatch.price(bus, view.period) <= 0
            for view in place.part.outcome.views
            for bus in view.period.network.buses
        )
        or free.cost < found.optimum.cost
    )


# The emissions cap


def tonnes_in(views):
    return float(
        sum(
            view.period.hours * emission_curve(view.period.scenario, unit).at(output(view, name))
            for view in views
            for name, unit in view.period.scenario.generators.items()
        )
    )


@checks("cap.over", "cap.within", "cap.meets")
def the_emissions_stand_so_against_the_cap(statement, place):
    excess = tonnes_in(statement.about) - slot(statement, "cap")
    if statement.id == "cap.over":
        assert 0 < excess == near(slot(statement, "excess"))
    else:
        assert excess == near(0) if statement.id == "cap.meets" else excess <= 1e-6


@checks("cap.binds", "cap.range", "cap.slack", "cap.free")
def a_tonne_is_worth_the_permit_price(statement, place):
    saving, cost = worth(statement.about, CAP)
    price = published(place, "emissions_price")
    assert saving - 0.01 <= price <= cost + 0.01
    # On a curve, even a small step changes the slope a little.
    blur = 0.01 + (price / 20 if statement.about.dispatch.optimum.programme.curves else 0)
    assert (cost - saving > blur) == (statement.id == "cap.range")
    if statement.id in ("cap.slack", "cap.free"):
        assert saving == near(0)
        found = statement.about.dispatch
        tonnes = tonnes_in(statement.about.at(period.name) for period in found.system.periods)
        assert (tonnes == near(found.system.scenario.emissions_cap)) == (statement.id == "cap.free")


@checks("market.nothing-emits")
def the_carbon_price_costs_nothing(statement, place):
    found = statement.about[0].dispatch
    assert any(period.scenario.carbon_price for period in found.system.periods)
    assert tonnes_in(statement.about) == 0
    assert not any(
        emission_curve(found.system.scenario, unit).at(1) for unit in found.system.scenario.generators.values()
    )


def day(demand, slow=None, **more):
    generators = {
        "slow": {"capacity": 200, "marginal_cost": 20, "emissions": 1} | (slow or {}),
        "fast": {"capacity": 200, "marginal_cost": 50, "emissions": 0.5},
    }
    return {"periods": len(demand), "generators": generators, "loads": {"town": {"demand": demand}}} | more


def across_a_line(demand):
    case = day(demand, {"bus": 1}, buses=[1, 2], lines={"1-2": {"capacity": 100}})
    case["generators"]["fast"]["bus"] = case["loads"]["town"]["bus"] = 2
    return case


STORE = {"cell": {"power": 50, "energy": 100, "charge_efficiency": 0.8}}
LONG = [100, 150, 200, 250, 300, 150, 100]
# Held down into the trough and up out of it, so that only the sum of the two shadow prices is fixed.
TROUGH = {
    "periods": 3,
    "generators": {
        "A": {"marginal_cost": 10, "capacity": 100, "ramp": 50},
        "B": {"marginal_cost": 30},
        "wind": {"marginal_cost": 0, "capacity": 300},
    },
    "loads": {"town": {"demand": [450, 320, 450]}},
}
FREE_CAP = day([200], {"marginal_cost": 50}, emissions_cap=125)
CASES = [
    TROUGH,
    RELEASED / "operations/hydro.yaml",
    day([100, 150, 250, 120], parts=[{"id": "a"}, {"id": "b", "find": ["price", "revenue"]}]),
    across_a_line([150, 200, 50, 60]),
    across_a_line([150, 200]),
    across_a_line([50, 150, 200, 250, 100, 60, 70]),
    day([100, 200, 190], {"ramp": 50}),
    day([100, 150], {"ramp": 50, "marginal_cost": "20 + 0.01 P"}),
    day([190, 200, 100], {"ramp": 50, "marginal_cost": "20 + 0.01 P"}),
    day([300, 150], {"ramp": 20, "marginal_cost": "10 + 0.1 P", "capacity": 400}, spot={"sell_at": 0}),
    day(LONG, {"ramp": 30}, storage=STORE),
    day([40, 150, 300], storage=STORE, parts=[{"id": "a"}, {"id": "b", "find": ["output"]}]),
    day([40, 50], storage=STORE),
    {
        "periods": 4,
        "spot": {key: [40, 25, 70, 55] for key in ("buy_at", "sell_at")},
        "storage": {"cell": STORE["cell"] | {"energy": 80}},
    },
    day([250, 50], storage=STORE, parts=[{"id": "a"}, {"id": "b", "find": ["stored_value"]}]),
    day([50, 50], {"reservoir": {"energy": 500, "start": 300, "water_value": 10}}),
    day([200, 100, 200]),
    day([250, 50], {"reservoir": {"energy": 100}}),
    day([250, 250], {"reservoir": {"energy": 100, "start": 50, "inflow": 250}}),
    day([250, 250], {"reservoir": {"energy": 400}}),
    day([50, 50], {"marginal_cost": -10}, storage={"cell": {"power": 20, "energy": 9, "charge_efficiency": 0.9}}),
    day([250, 50], {"reservoir": {"energy": 200, "start": 0, "inflow": 100}}),
    day([50, 50], {"reservoir": {"energy": 500}}),
    day([50, 250], {"reservoir": {"energy": 40}}, spot={"buy_at": 80}, parts=[{"find": ["output"]}]),
    *[day([250], emissions_cap=cap) for cap in (200, 225, 300)],
    day(LONG, emissions_cap=1000),
    FREE_CAP,
    {"generators": {"A": {"marginal_cost": 20}}, "loads": {"town": {"demand": 50}}, "carbon_price": 30},
    *map(random_operations, range(10)),
]
