"""What is said to set a price is what moves when the market is solved again with a little more load."""

from dataclasses import replace

from pytest import approx

from checking import SMALL, checks, extra_cost, solve_again, with_load
from claims.market_samples import asking, market, triangle, two_buses
from workings.system.system import System

TINY = SMALL / 1000


def close_to(value):
    return approx(float(value), rel=1e-4, abs=1e-3)


def one_more(view, bus=None, amount=SMALL):
    """The cost of each extra MW, and how much more each block gives to the network for it."""
    found = view.dispatch
    again = solve_again(found, with_load(view, bus or view.period.network.buses[0], amount))
    assert again is not None
    given = {
        block: block.sign * (again.quantity(block, view.period) - found.quantity(block, view.period))
        for block in view.period.blocks
    }
    cost = (again.optimum.cost - found.optimum.cost) / amount / view.period.hours
    return cost, {block: change for block, change in given.items() if abs(change) > TINY}, again


def prices_of(found, view):
    return [float(found.price(bus, view.period)) for bus in view.period.network.buses]


@checks("price.sellers", "price.buyers", "price.shed", "price.crossing", "price.spot")
def one_more_comes_from_those_named(statement, place):
    view, named = statement.about
    cost, moved, _ = one_more(view)
    assert statement.slots["price"].value == close_to(cost)
    assert moved.keys() <= set(named)
    if all(block.slope for block in named):
        assert moved.keys() == set(named)
    signs = {"price.sellers": {1}, "price.buyers": {-1}, "price.shed": {-1}, "price.crossing": {1, -1}}
    if statement.id == "price.spot":
        spot = view.period.scenario.spot
        assert close_to(cost) in [price for price in (spot.buy_at, spot.sell_at) if price is not None]
    else:
        assert {block.sign for block in moved} == signs[statement.id]
    if statement.id == "price.shed":
        assert all(view.period.scenario.loads[block.name].lost_load_value == close_to(cost) for block in moved)


@checks("price.range")
def the_ends_are_the_costs_on_either_side(statement, place):
    view, slots = statement.about, statement.slots
    assert slots["low"].value == close_to(one_more(view, amount=-SMALL)[0])
    assert slots["high"].value == close_to(one_more(view)[0])
    assert slots["low"].value <= slots["price"].value <= slots["high"].value


@checks("price.from-low")
def no_more_can_be_served(statement, place):
    view, slots = statement.about, statement.slots
    assert slots["low"].value == close_to(one_more(view, amount=-SMALL)[0])
    assert solve_again(view.dispatch, with_load(view, view.period.network.buses[0])) is None
    assert slots["low"].value <= slots["price"].value


@checks("price.ruled-out")
def the_range_passes_the_limit(statement, place):
    (view, side), limit = statement.about, statement.slots["price"].value
    assert limit == (view.period.scenario.price_cap if side > 0 else view.period.scenario.price_floor)
    if solve_again(view.dispatch, with_load(view, view.period.network.buses[0], side * SMALL)) is not None:
        assert side * (one_more(view, amount=side * SMALL)[0] - limit) > 0


@checks("price.only")
def the_cost_is_the_same_on_both_sides(statement, place):
    for amount in (SMALL, -SMALL):
        assert statement.slots["price"].value == close_to(one_more(statement.about, amount=amount)[0])


def published_prices(place):
    results = place.part.results.items()
    return {key.removeprefix("price.").partition("@")[0]: s.value for key, s in results if key.startswith("price.")}


@checks("price.spread")
def they_are_the_extremes(statement, place):
    prices = published_prices(place)
    for buses, end, slot in zip(statement.about, (min, max), ("low", "high"), strict=True):
        assert statement.slots[slot].value == close_to(end(prices.values()))
        assert set(buses) == {bus for bus, price in prices.items() if abs(price - end(prices.values())) < 1e-7}


@checks("price.apart")
def each_piece_has_one_price(statement, place):
    islands, prices = statement.about.period.network.islands, published_prices(place)
    assert len(islands) > 1
    assert all(prices[bus] == close_to(prices[island.buses[0]]) for island in islands for bus in island.buses)


def assert_at_their_limits(view, names):
    for name in names:
        line = view.period.network.by_name[name]
        assert close_to(view.dispatch.flow(line, view.period)) in line.bounds


@checks("price.congested", "price.forced", "price.closed")
def the_limits_make_the_difference(statement, place):
    view, names = statement.about, statement.slots["names"]
    assert_at_their_limits(view, names)
    bounds = [view.period.network.by_name[name].bounds for name in names]
    assert all((low == high) == (statement.id != "price.congested") for low, high in bounds)
    assert all((high == 0) == (statement.id == "price.closed") for _, high in bounds)
    free = solve_again(view.dispatch, System.without_line_limits)
    if free is not None and not view.period.network.is_lossy:
        assert max(prices_of(free, view)) == close_to(min(prices_of(free, view)))
        assert statement.id != "price.congested" or free.optimum.cost < view.dispatch.optimum.cost


@checks("price.just-full", "price.losses-though-full")
def the_full_lines_cost_nothing(statement, place):
    assert_at_their_limits(statement.about, statement.slots["names"])
    assert extra_cost(statement.about.dispatch, System.without_line_limits) == close_to(0)


@checks("price.losses")
def the_limits_make_no_difference(statement, place):
    view = statement.about
    free = solve_again(view.dispatch, System.without_line_limits)
    assert prices_of(free, view) == approx(prices_of(view.dispatch, view), abs=1e-4)


@checks("price.mostly-losses")
def a_freer_flow_would_save_little(statement, place):
    view = statement.about
    [line] = view.period.network.branches
    flow, prices = view.dispatch.flow(line, view.period), prices_of(view.dispatch, view)

    def saving(step):
        network = replace(view.period.network, branches=(replace(line, capacity=None, forced=flow + step),))
        again = solve_again(view.dispatch, lambda system: system.changed(lambda p: replace(p, network=network)))
        return 0 if again is None else (view.dispatch.optimum.cost - again.optimum.cost) / SMALL

    assert max(saving(SMALL), saving(-SMALL)) <= (max(prices) - min(prices)) / 2 + 1e-3


@checks("price.losses-and-limits")
def there_are_both(statement, place):
    assert_at_their_limits(statement.about, statement.slots["names"])
    assert any(symbol.value for key, symbol in place.part.results.items() if key.startswith("loss"))


@checks("price.blend", "price.above-every-cost", "price.negative")
def several_units_move(statement, place):
    (view, buses), results = statement.about, place.part.results
    for bus in buses:
        cost, moved, again = one_more(view, bus)
        if statement.id == "price.negative":
            assert cost < 0
        elif statement.id == "price.blend":
            assert len(moved) > 1
            for line in view.full_lines:
                assert abs(again.flow(line, view.period)) <= abs(view.dispatch.flow(line, view.period)) + TINY
        else:
            running = [name for name in view.period.scenario.generators if view.element(name).value]
            when = view.period.name and f"@{view.period.name}"
            assert all(cost > results[f"marginal_cost.{name}{when}"].value for name in running)
            assert min(moved.values()) < 0


STEPS = {"offers": [[100, 10], [100, 20]]}
JUST_FULL = market(
    {"A": {"bus": 1, "marginal_cost": 10, "capacity": 50}, "B": {"bus": 2, "marginal_cost": 15}},
    {"town": {"bus": 2, "demand": 100}},
    buses=[1, 2],
    lines={"1-2": {"capacity": 50}},
)
STEPPED = {"A": {"offers": [[100, 20], [100, 40]]}}
CASES = [
    market(STEPPED, {"town": 100}, {"with": {"price_cap": 30}}, {"with": {"price_floor": 30, "price_rule": "next"}}),
    JUST_FULL,
    market(
        {"A": {"bus": 1, "marginal_cost": 10}, "B": {"bus": 2, "marginal_cost": 50}},
        {"town": {"bus": 2, "demand": 50}},
        buses=[1, 2],
        lines={"1-2": {"capacity": 50, "loss_factor": 0.001}},
    ),
    market({"A": 12, "B": "9 + 0.1 P"}, {"town": 270}),
    market({"A": "10 + 0.1 P", "B": "12 + 0.1 P", "C": "20 + 0.1 P"}, {"town": 180}),
    market({"A": STEPS}, {"town": 100}),
    market({"A": {"marginal_cost": 10, "capacity": 100}}, {"town": 100}),
    market({"A": {"offers": [[100, 10], [100, 20]]}}, {"town": {"bids": [[100, 30], [100, 20]]}}),
    market({"A": STEPS}, {"town": "160 - 4 price"}),
    market({"A": STEPS}, {"town": {"demand": 250, "lost_load_value": 900}}),
    market({"A": "10 + 0.1 P"}, {"town": "400 - 4 price"}),
    market({"A": "10 + 0.1 P"}, {"town": 300}, spot={"buy_at": 20}),
    two_buses({"capacity": 50}, {}, {"with": {"lines.1-2": None}}),
    two_buses({"flow": 50}, {}, {"with": {"lines.1-2.flow": 0}}),
    two_buses({"loss_factor": 0.001}, {}, {"with": {"lines.1-2.flow": 170}}, {"with": {"lines.1-2.capacity": 20}}),
    triangle(3, 40, "1-3", 100),
    triangle(2, 40, "1-3", 100),
    triangle(3, 60, "2-3", 50),
    *map(asking, range(20)),
]
