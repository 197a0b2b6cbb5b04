"""Reserve."""

from dataclasses import replace

import pytest

from checking import checks, extra_cost, slot
from operating import assert_is_worth, is_inside, near, output, worth
from support import random_operations
from workings.optimum.constraints.reserve import HEADROOM, RESERVE, requirement_key
from workings.optimum.keys import block_key
from workings.optimum.programme import Key
from workings.studies.market.features.reserve_steps import reserve_price


def held(view, name):
    return view.dispatch.optimum.values[Key(RESERVE, name, view.period.name)]


def price_of(view):
    return view.dispatch.optimum.prices.of_rows[requirement_key(view.period)]


def room(view, name, dispatched=None):
    capacity, most = view.period.scenario.generators[name].limit, view.period.reserve_offers[name].max
    spare = float("inf") if capacity is None else capacity - output(dispatched or view, name)
    return float(spare if most is None else min(spare, most))


@checks("reserve.short", "reserve.enough")
def the_room_is_as_said(statement, place):
    view, trial = statement.about
    spare = sum(room(view, name, trial) for name in view.period.reserve_offers)
    assert spare == near(slot(statement, "spare"))
    assert (spare < view.period.scenario.reserve_requirement - 1e-9) == (statement.id == "reserve.short")


@checks("reserve.fits")
def dropping_the_requirement_saves_only_the_offers(statement, place):
    view = statement.about

    def dropped(period):
        scenario = period.scenario.model_copy(update={"reserve_requirement": None})
        return replace(period, scenario=scenario) if period.name == view.period.name else period

    saving = -extra_cost(view.dispatch, lambda system: system.changed(dropped))
    offers = sum(offer.price * held(view, name) for name, offer in view.period.reserve_offers.items())
    assert float(saving) == near(view.period.hours * offers)


def assert_has_room_and_sets_the_price(view, name):
    assert 0 < held(view, name) < room(view, name)
    offer = view.period.reserve_offers[name].price
    assert worth(view, requirement_key(view.period)) == (near(offer), near(offer))


@checks("reserve.marginal")
def each_marginal_offer_is_the_cost_of_one_more(statement, place):
    view, names = statement.about
    for name in names:
        assert_has_room_and_sets_the_price(view, name)


@checks("reserve.last-taken")
def the_dearest_offer_used_is_the_price(statement, place):
    view = statement.about
    dearest = max(offer.price for name, offer in view.period.reserve_offers.items() if held(view, name))
    assert worth(view, requirement_key(view.period))[0] == near(dearest)


@checks("reserve.set-by-offer")
def the_offer_is_the_cost_of_one_more(statement, place):
    view, names = statement.about
    for name in names:
        assert_has_room_and_sets_the_price(view, name)
        assert slot(statement, "price") == near(view.period.reserve_offers[name].price)


@checks("reserve.held-by")
def the_holders_make_up_the_requirement(statement, place):
    view, amounts = statement.about
    assert all(amount.value == held(view, name) for name, amount in amounts.items())
    assert sum(amount.value for amount in amounts.values()) >= view.period.scenario.reserve_requirement - 1e-6


@checks("reserve.set-by-lost-profit")
def more_capacity_would_earn_the_lost_profit(statement, place):
    view, name = statement.about
    assert_is_worth(view, Key(HEADROOM, name, view.period.name), slot(statement, "lost"))
    assert_is_worth(view, requirement_key(view.period), slot(statement, "price"))
    assert slot(statement, "price") == near(view.period.reserve_offers[name].price + slot(statement, "lost"))
    assert not any(0 < held(view, other) < room(view, other) - 1e-9 for other in view.period.reserve_offers)


@checks("reserve.in-order")
def each_offer_is_on_its_side_of_the_price(statement, place):
    view, costs = statement.about
    assert_is_worth(view, requirement_key(view.period), slot(statement, "price"))
    for name, cost in costs.items():
        gain = slot(statement, "price") - float(cost.value)
        assert gain >= -1e-6 if held(view, name) else gain <= 1e-6


@checks("reserve.same-order")
def the_other_periods_have_the_same_figures(statement, place):
    view, alike, names = statement.about
    price = reserve_price(view).value
    for other in alike:
        assert_is_worth(other, requirement_key(other.period), float(price))
        for name in names:
            assert held(other, name) == held(view, name)
            assert other.period.reserve_offers[name].price == view.period.reserve_offers[name].price


@checks("reserve.merit-order")
def the_offers_are_taken_in_order_of_their_cost(statement, place):
    view, sources = statement.about
    for name in view.period.reserve_offers:
        assert sum(source.taken for source in sources if source.name == name) == held(view, name)
    dearest = max(source.cost.value for source in sources if source.taken)
    assert all(source.cost.value >= dearest for source in sources if not source.taken)
    assert worth(view, requirement_key(view.period))[1] >= dearest - 1e-6


@checks("reserve.next-unit")
def it_was_the_cheapest_idle_and_now_sets_the_price(statement, place):
    view, trial, block = statement.about
    sellers = (each for each in trial.period.blocks if each.sign > 0 and each.high != 0)
    idle = [each for each in sellers if not trial.dispatch.quantity(each, trial.period)]
    assert block in idle and block.intercept == min(each.intercept for each in idle)
    assert is_inside(view, block)
    assert view.price(block.bus).value == near(block.intercept)


@checks("reserve.range", "reserve.has-range")
def the_range_is_from_one_less_to_one_more(statement, place):
    view, (low, high) = statement.about
    saving, cost = worth(view, requirement_key(view.period))
    assert saving == pytest.approx(float(low or 0), abs=0.01)
    assert cost == (float("inf") if high is None else pytest.approx(float(high), abs=0.01))


@checks("reserve.needs-other-prices")
def the_unit_would_move_inside_the_range(statement, place):
    view, name, (low, high), way = statement.about
    optimum, offer, cost = view.dispatch.optimum, view.period.reserve_offers[name], slot(statement, "cost")
    running = [block for block in view.period.blocks_of(name) if view.dispatch.quantity(block, view.period) > block.low]
    key = block_key(running[-1], view.period)
    variable = optimum.programme.variables[key]
    earned = sum(c * optimum.prices.of_rows[row] for row, c in optimum.columns[key].items() if row.kind != HEADROOM)
    assert cost == near(offer.price + earned - variable.cost - variable.curvature * optimum.values[key])
    assert held(view, name) != (offer.max if way > 0 else 0)
    end = high if way > 0 else low
    assert end is None or way * (end - cost) > 0


@checks("reserve.free", "reserve.free-periods")
def the_free_offers_cover_the_requirement(statement, place):
    for view in statement.about:
        free = sum(room(view, name) for name, offer in view.period.reserve_offers.items() if not offer.price)
        assert free >= view.period.scenario.reserve_requirement - 1e-6


@checks("reserve.prices")
def each_price_is_what_one_more_is_worth(statement, place):
    for view in statement.about:
        assert_is_worth(view, requirement_key(view.period), price_of(view))


@checks("reserve.by-convention")
def just_those_periods_have_a_range(statement, place):
    views, opened = statement.about
    for view in views:
        saving, cost = worth(view, requirement_key(view.period))
        assert (abs(cost - saving) > 0.01) == (view in opened)


def market(first, second, required, demand=300, **more):
    generators = {"A": {"capacity": 200} | first, "B": {"marginal_cost": 45, "capacity": 300} | second}
    return {"generators": generators, "loads": {"town": {"demand": demand}}, "reserve_requirement": required} | more


FREE, DEAR = {"price": 0, "max": 100}, {"price": 10, "max": 100}
LINKED = market({"marginal_cost": 20, "reserve": DEAR}, {"reserve": FREE}, 50, [300, 320], periods=2)
LINKED["generators"]["H"] = {"marginal_cost": 0, "capacity": 100, "reservoir": {"energy": 200, "start": 100}}
CASES = [
    LINKED,
    market({"marginal_cost": 20, "reserve": DEAR}, {"reserve": FREE}, 100, 200),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 150, 180),
    market({"marginal_cost": "15 + 0.1 P", "reserve": FREE}, {"reserve": DEAR}, 100),
    market({"marginal_cost": "20 + 0.1 P", "reserve": FREE}, {"reserve": DEAR}, 100),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 150),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 50),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 100),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 50, 100),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 50, [100, 300, 100, 320], periods=4),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 50, [100] * 4 + [300] * 3, periods=7),
    market({"marginal_cost": 20, "reserve": FREE}, {"reserve": DEAR}, 100, [50, 150], periods=2),
    *[case for case in map(random_operations, range(20)) if "reserve_requirement" in case],
]
