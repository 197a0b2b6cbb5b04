"""The claims about what is built, checked from the published results and by solving again."""

from dataclasses import replace

from pytest import approx

from checking import SMALL, checks
from planning import most, size
from workings.errors import NoSolution
from workings.optimum.dispatch import dispatch
from workings.optimum.market import clear
from workings.system.blocks import Block, Role
from workings.system.curves import emission_curve
from workings.system.system import System

NIL = 1e-6


def permit(view):
    return sum(abs(v) for key, v in view.dispatch.optimum.prices.of_rows.items() if key.kind.name == "emissions cap")


def earns(views, name):
    """The gain from one more unit of capacity at the published prices, by solving for the plant alone."""
    system = views[0].dispatch.system
    if name in system.scenario.generators:
        rents = []
        for view in views:
            unit, [block] = view.period.scenario.generators[name], view.period.blocks_of(name)
            cost = (
                block.marginal(view.quantity(block).value)
                + permit(view) * emission_curve(view.period.scenario, unit)[1]
            )
            rents.append(view.period.hours * unit.availability * max(0, view.price(block.bus).value - cost))
        return sum(rents)

    def alone(view):
        period, store = view.period, view.period.scenario.storage[name]
        unit = store.model_copy(update={"build": None, "power": 1, "energy": store.build.hours})
        data = {
            "generators": {},
            "loads": {},
            "storage": {name: unit},
            "lines": {},
            "spot": None,
            "emissions_cap": None,
        }
        own = type(period).of(period.scenario.model_copy(update=data | {"reserve_requirement": None}), period.name, period.hours)  # fmt: skip
        bus = own.blocks[0].bus
        trade = (Block(role, "", bus, view.price(bus).value) for role in (Role.BOUGHT, Role.SOLD))
        return replace(own, blocks=(*own.blocks, *trade))

    return -dispatch(System(tuple(map(alone, views)))).optimum.cost


def costs(views, name):
    return sum(view.period.hours * view.period.scenario.plant(name).hourly_capacity_cost for view in views)


@checks("build.just-pays", "build.falls-short", "build.pays-more")
def a_unit_earns_so_much_against_its_cost(statement, place):
    views, name = statement.about
    unit = views[0].period.scenario.generators.get(name)
    gain = earns(views, name) - costs(views, name)
    is_alone = not (unit and (unit.reserve or unit.ramp or unit.reservoir))  # otherwise energy is not all its story
    if statement.id == "build.just-pays":
        assert not is_alone or gain == approx(0, abs=1e-3)
    elif statement.id == "build.falls-short":
        assert size(views[0], name) == 0
        assert not is_alone or gain < 0
    else:
        assert size(views[0], name) == views[0].dispatch.system.candidates[name].max
        assert not is_alone or gain > 0


@checks("build.hours", "build.covers")
def the_hours_add_up(statement, place):
    hours = sum(statement.about.scenario.periods.values()) or 1
    assert statement.slots["hours"].value == hours
    assert statement.id == "build.covers" or hours < 8760


@checks("build.mix", "build.nothing")
def those_are_the_plants_built(statement, place):
    named = statement.about[1] if statement.id == "build.mix" else []
    sizes = {e.name: e.symbol.value for e in place.part.outcome.ledger.select("capacity")}
    assert [name for name, value in sizes.items() if value] == named


@checks("build.moves")
def that_was_its_capacity(statement, place):
    before, now = (
        each.outcome.ledger.get("capacity", statement.about) for each in (place.part.compared_with, place.part)
    )
    was = before.value if before else 0
    assert statement.slots["before"].value == approx(was)
    assert statement.slots["way"].pieces == ("up" if now.value > was else "down",)


@checks("build.recover")
def their_profits_are_only_their_permits(statement, place):
    views, ledger, names = statement.about
    for name in names:
        hourly = (ledger("profit", name, view.period.name).value * view.period.hours for view in views)
        tonnes = ledger("emissions", name).value if ledger.get("emissions", name) else 0
        assert sum(hourly) == approx(permit(views[0]) * tonnes, abs=0.01)


@checks("build.gains")
def it_makes_that_profit(statement, place):
    views, ledger, name = statement.about
    hourly = (ledger("profit", name, view.period.name).value * view.period.hours for view in views)
    assert sum(hourly) == approx(statement.slots["profit"].value)
    assert not statement.slots["why"] or size(views[0], name) == views[0].dispatch.system.candidates[name].max


def wanted(period, price):
    """The least that the loads want at a price."""
    return sum(load.demand for load in period.fixed) + sum(
        b.wanted(price)[0] for b in period.blocks if b.role is Role.LOAD
    )


@checks("build.short")
def less_is_served_than_is_wanted_at_the_cap(statement, place):
    market, views, amounts = statement.about
    cap = market.system.scenario.price_cap
    for view, amount in zip(views, amounts, strict=True):
        served = sum(view.element(name).value for name in view.period.scenario.loads)
        assert view.dispatch.price(view.period.network.buses[0], view.period) == approx(cap)
        assert amount.value >= wanted(market.system.period(view.period.name), cap) - served - NIL > 0


@checks("build.no-shortage")
def every_load_gets_what_it_wants(statement, place):
    market = statement.about
    for asked, period in zip(market.system.periods, market.dispatch.system.periods, strict=True):
        price = market.price(period.network.buses[0], period)
        served = sum(market.dispatch.quantity(b, period) for b in period.blocks if b.role is Role.LOAD)
        assert price <= market.system.scenario.price_cap + NIL
        assert served + sum(load.demand for load in period.fixed) >= wanted(asked, price) - NIL


@checks("build.missing")
def the_cap_takes_that_much(statement, place):
    system = statement.about.system
    free, cap = clear(system.with_rules(price_cap=None)).dispatch, system.scenario.price_cap
    lost = sum(
        period.hours * max(0, free.price(block.bus, period) - cap) * block.sign * free.quantity(block, period)
        for period in free.system.periods
        for block in period.blocks
        if block.name in system.candidates
    )
    assert statement.slots["money"].value == approx(lost)


@checks("build.by-computer")
def it_is_no_small_plain_case(statement, place):
    views = statement.about
    kinds = {key.kind.name for key in views[0].dispatch.optimum.programme.rows}
    plain = {"balance", "voltage law", "stored energy", "capacity limit", "energy limit", "emissions cap"}
    scenario = views[0].period.scenario
    is_many = len(views) * (len(scenario.buses or [""]) + len(scenario.generators)) > 15
    assert len(views) > 8 or is_many or kinds - plain or views[0].dispatch.optimum.programme.curves


@checks("build.state")
def the_block_is_there(statement, place):
    view, block, state = statement.about
    amount, top = view.quantity(block).value, most(view, block)
    opposite = sum(view.quantity(other).value for other in view.period.blocks_of(block.name) if other != block)
    assert {
        "marginal": amount > block.low and (top is None or amount < top),
        "zero": amount == 0,
        "minimum": amount == block.low,
        "maximum": amount == top,
        "fixed": block.low == block.high,
    }[state.value]
    assert not (block.is_store and amount and opposite)


@checks("build.within")
def nothing_exceeds_its_limit(statement, place):
    for view in statement.about:
        for block in view.period.blocks:
            top = most(view, block)
            assert view.quantity(block).value >= block.low
            assert top is None or view.quantity(block).value <= top


@checks("build.deduced")
def the_plants_run_in_merit_order(statement, place):
    for view in statement.about:
        units = sorted((b for b in view.period.blocks if b.role is Role.GENERATOR), key=lambda b: b.intercept)
        for n, block in enumerate(units):
            cheaper = (each for each in units[:n] if each.intercept < block.intercept)
            assert not view.quantity(block).value or all(view.quantity(b).value == most(view, b) for b in cheaper)


@checks("build.break-even")
def the_first_is_cheaper_just_beyond_those_hours(statement, place):
    dear, cheap = statement.about
    hours = statement.slots["hours"].value
    assert cheap.cost(hours + NIL * 1000) < dear.cost(hours + NIL * 1000)
    assert cheap.cost(hours - NIL * 1000) > dear.cost(hours - NIL * 1000)


@checks("build.slices", "build.same-slices")
def each_plant_is_as_large_as_its_slices(statement, place):
    views, slices = statement.about
    for name in views[0].dispatch.system.candidates:
        for view in views:
            needed = (each for each in slices if view.period.name in [period.name for period in each.periods])
            assert view.element(name).value == sum(
                each.top - each.foot for each in needed if each.cheapest.name == name
            )


@checks("build.one-value")
def the_value_is_the_same(statement, place):
    views, name = statement.about
    rows = views[0].dispatch.optimum.prices.of_rows.items()
    names = {view.period.name for view in views}
    assert (
        len({v for key, v in rows if (key.kind.name, key.name) == ("stored energy", name) and key.period in names}) == 1
    )


@checks("build.levels")
def the_level_stays_in_range(statement, place):
    views, name = statement.about
    store, rises = views[0].period.scenario.storage[name], [0]
    for view in views:
        output = view.element(name).value
        rate = -output * store.charge_efficiency if output < 0 else -output / store.discharge_efficiency
        rises.append(rises[-1] + view.period.hours * rate)
    room = store.build.hours * size(views[0], name) if store.build else store.energy
    assert max(rises) - min(rises) <= room
    assert rises[-1] == 0 if store.cyclic else min(rises) + store.start >= 0


@checks("build.in-order")
def no_generator_would_gain_by_moving(statement, place):
    for view in statement.about:
        for block in (block for block in view.period.blocks if block.role is Role.GENERATOR):
            factor = emission_curve(view.period.scenario, view.period.scenario.generators[block.name])[1]
            amount = view.quantity(block).value
            gain = view.price(block.bus).value - block.marginal(amount) - permit(view) * factor
            assert not gain or amount == (most(view, block) if gain > 0 else block.low)


def with_size(system, name, amount):
    def sized(period):
        unit = period.scenario.generators[name].model_copy(update={"build": None, "capacity": amount})
        data = period.scenario.model_copy(update={"generators": period.scenario.generators | {name: unit}})
        return type(period).of(data, period.name, period.hours)

    return system.changed(sized)


def cost_with(system, views, name, amount):
    """The least cost with that much of one generator, and any shortage bought at the price cap."""
    try:
        return least_with(with_size(system, name, amount)) + amount * costs(views, name)
    except NoSolution:
        return float("inf")


@checks("build.cheapest-for")
def nothing_is_cheaper_for_those_hours(statement, place):
    options, best, hours = statement.about
    assert all(best.standing.value - each.standing.value <= hours * (each.running - best.running) for each in options)


@checks("build.prices-between")
def each_price_is_between_those_on_either_side(statement, place):
    system, views, name = statement.about
    ledger, built = place.part.outcome.ledger, size(views[0], name)
    if len(system.periods[0].network.buses) == 1 and not views[0].sup:  # the slices ignore the lines
        sides = [best_with(with_size(system, name, built + step), emissions_cap=None) for step in (-SMALL, SMALL)]
        for view in views:
            bus, when = view.period.network.buses[0], view.period.name
            low, high = sorted(side.price(bus, side.system.period(when)) for side in sides)
            assert low - NIL <= ledger("price", "", when).value <= high + NIL
    assert earns(views, name) == approx(costs(views, name))


@checks("build.longer-slice")
def the_longer_slice_gives_the_price(statement, place):
    system, view, name, amount, old, new = statement.about
    shorter, longer, hours = (statement.slots[slot].value for slot in ("shorter", "longer", "hours"))
    assert longer - shorter == hours == view.period.hours
    if len(system.periods[0].network.buses) == 1:  # the slices ignore the lines
        best = best_with(with_size(system, name, amount), emissions_cap=None)
        period = best.system.period(view.period.name)
        assert best.price(period.network.buses[0], period) == approx((new.cost(longer) - old.cost(shorter)) / hours)


@checks("build.others-rise")
def those_prices_rise_and_nobody_makes_a_loss(statement, place):
    market, views = statement.about
    free, ledger = dispatch(market.system.with_rules(price_cap=None)), place.part.outcome.ledger
    for view in views:
        period = free.system.period(view.period.name)
        assert ledger("price", "", period.name).value > free.price(period.network.buses[0], period)
    assert all(ledger("profit", name).value > -0.01 for name in market.system.candidates)


@checks("build.as-sized")
def an_earlier_part_has_those_capacities(statement, place):
    def plan(views):
        return permit(views[0]), {name: size(views[0], name) for name in views[0].dispatch.system.candidates}

    others = (part.outcome for part in place.solved.parts.values() if part is not place.part)
    assert plan(statement.about) in [plan(each.views) for each in others if hasattr(each, "views")]


@checks("build.pays-until", "build.worth")
def the_cost_is_least_at_that_capacity(statement, place):
    system, views, name = statement.about
    best, top = size(views[0], name), system.candidates[name].max
    others = [amount for amount in (best - SMALL, best + SMALL) if amount >= 0 and (top is None or amount <= top)]
    assert all(cost_with(system, views, name, amount) > cost_with(system, views, name, best) for amount in others)


def least_with(system, **rules):
    return best_with(system, **rules).optimum.cost


def best_with(system, **rules):
    """The cheapest dispatch under other rules, with any shortage bought at the price cap."""

    def changed(period):
        own = type(period).of(period.scenario.model_copy(update=rules), period.name, period.hours)
        cap = own.scenario.price_cap
        extra = () if cap is None else (Block(Role.SHORTAGE, "", own.blocks[0].bus, cap),)
        return replace(own, blocks=(*own.blocks, *extra))

    return dispatch(system.changed(changed))


@checks("build.mixes")
def each_mix_is_the_cheapest_for_its_emissions(statement, place):
    system, mixes = statement.about
    if len(system.periods[0].network.buses) > 1:  # the mixes ignore the lines
        return
    free = least_with(system, emissions_cap=None)
    for mix in mixes:
        assert least_with(system, emissions_cap=mix.emissions) - free == approx(mix.cost - mixes[0].cost, abs=1e-4)


@checks("build.cut-in-part")
def a_tonne_less_costs_that_much(statement, place):
    system, before, after = statement.about
    cap = system.scenario.emissions_cap
    rise = least_with(system, emissions_cap=cap - SMALL) - least_with(system, emissions_cap=cap)
    assert after.emissions < cap < before.emissions
    assert rise / SMALL == approx((after.cost - before.cost) / (before.emissions - after.emissions))


@checks("build.overloads")
def the_line_is_over_its_limit(statement, place):
    view, line = statement.about
    assert abs(view.flow(line).value) == statement.slots["flow"].value > line.capacity


@checks("build.as-earlier")
def an_earlier_part_has_those_outputs(statement, place):
    def outputs(views):
        return [view.element(name).value for view in views for name in view.period.scenario.generators]

    earlier = (part.outcome for part in place.solved.parts.values() if part is not place.part)
    assert outputs(statement.about) in [outputs(each.views) for each in earlier if hasattr(each, "views")]


@checks("build.shed")
def so_much_less_is_served(statement, place):
    market, views, amounts = statement.about
    said = {view.period.name: amount.value for view, amount in zip(views, amounts, strict=True)}
    for period in market.dispatch.system.periods:
        sheddable = [b for b in period.blocks if b.role is Role.LOAD and period.scenario.loads[b.name].lost_load_value]
        assert said.get(period.name, 0) == approx(sum(b.high - market.dispatch.quantity(b, period) for b in sheddable))


@checks("build.peak-shifts")
def that_period_pays_a_rent(statement, place):
    view, name = statement.about
    [block] = view.period.blocks_of(name)
    assert view.element(name).value == size(view, name)
    assert view.price(block.bus).value > block.intercept


@checks("build.payers")
def only_those_periods_pay(statement, place):
    views, paying, plant = statement.about
    for view in views:
        assert (view.price(view.period.network.buses[0]).value > plant.running) == (view in paying)


SOLAR = {"marginal_cost": 0, "capacity_cost": 8, "availability": [0, 0.6, 0.1], "build": True}
PLANTS = {
    "Base": {"marginal_cost": 20, "capacity_cost": 22, "build": True},
    "Peak": {"marginal_cost": 60, "investment": {"per_year": 61320}, "build": True},
    "Dear": {"marginal_cost": 70, "capacity_cost": 30, "build": True},
}
DAY = {"periods": {"night": 8, "day": 12, "evening": 4}, "loads": {"Town": {"demand": [300, 500, 650]}}}
FIND = ["capacity", "price", "profit", "unserved"]
STORE = {"build": {"hours": 4}, "capacity_cost": 4, "cyclic": True, "charge_efficiency": 0.8}
CAPPED = DAY | {"generators": PLANTS | {"Base": PLANTS["Base"] | {"emissions": 1}}, "emissions_cap": 6000}
CASES = [
    CAPPED | {"parts": [{"id": "a", "find": ["emissions_price"]}, {"id": "b", "find": FIND}]},
    DAY
    | {
        "generators": PLANTS,
        "parts": [
            {"id": "a", "find": FIND},
            {"id": "b", "with": {"price_cap": 90}, "compare": "a", "find": [*FIND, "missing_money"]},
            {"id": "c", "with": {"price_cap": 500, "generators.Base.build": {"max": 200}}, "find": FIND},
            {"id": "d", "with": {"price_cap": 10}, "find": FIND},
            {"id": "f", "with": {"generators.Solar": SOLAR, "generators.Base.emissions": 1}, "find": FIND},
            {
                "id": "g",
                "with": {"generators.Solar": SOLAR, "generators.Base.emissions": 1, "emissions_cap": 5000},
                "compare": "f",
            },
            {"id": "h", "with": {"generators.Base.capacity_cost": 23}, "find": FIND},
            {
                "id": "i",
                "with": {"generators.Base.emissions": 1, "generators.Base.build": {"max": 900}, "emissions_cap": 5000},
            },
            {"id": "j", "with": {"generators.Peak": {"marginal_cost": 60, "capacity": 400}}, "find": FIND},
            {"id": "k", "with": {"storage": {"Store": STORE | {"capacity_cost": 90}}}, "find": FIND},
            {"id": "e", "with": {"storage": {"Store": STORE}}, "find": FIND},
        ],
    },
    {
        "periods": {"day": 8, "evening": 4, "night": 12},
        "generators": {"Base": PLANTS["Base"]},
        "loads": {"Town": {"inverse_demand": ["100 - 0.1 Q", "120 - 0.1 Q", "30 - 0.1 Q"]}},
    },
    DAY | {"generators": PLANTS, "loads": {"Town": {"demand": [300, 500, 650], "lost_load_value": 90}}},
    DAY
    | {
        "buses": ["N", "S"],
        "lines": {"N-S": {"capacity": 400}},
        "generators": {"Base": PLANTS["Base"] | {"bus": "N"}, "Peak": PLANTS["Peak"] | {"bus": "S"}},
        "loads": {"Town": DAY["loads"]["Town"] | {"bus": "S"}},
    },
    {
        "periods": 9,
        "generators": {"Base": PLANTS["Base"]},
        "loads": {"Town": {"demand": list(range(100, 190, 10))}},
        "parts": [{"id": "a", "find": FIND}],
    },
]
