"""A market's conclusion agrees with sums done afresh from the case's data, and with the market solved again."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

from checking import SMALL, checks, extra_cost, solve_again, with_capacity, with_load
from claims.market_prices import close_to
from claims.market_samples import asking, market, two_buses
from claims.networks import JUST_FULL, LOSS_AT_END, TWO_MOVES, joins_without
from workings.optimum.market import clear
from workings.system.blocks import Role
from workings.system.system import System


def value(place, key):
    symbol = place.part.results.get(key)
    return symbol.value if symbol else 0


def profit_of(place, entry):
    if entry.stem == "line_profit":
        return value(place, f"rent.{entry.name}") - value(place, f"line_cost.{entry.name}")
    units = place.part.setting.system.scenario.generators
    names = [name for name, unit in units.items() if entry.name == (unit.owner or name)]
    return sum(
        value(place, f"revenue.{name}") - value(place, f"cost.{name}") - value(place, f"capacity_cost.{name}")
        for name in (names if entry.stem == "owner_profit" else [entry.name])
    )


@checks("verdict.pays", "verdict.does-not-pay", "verdict.breaks-even", "market.loses")
def income_less_cost_has_that_sign(statement, place):
    amount = statement.slots["amount"].value if "amount" in statement.slots else 0
    assert amount > 0 or statement.id == "verdict.breaks-even"
    assert profit_of(place, statement.about) == close_to(amount if statement.id == "verdict.pays" else -amount)


@checks("market.no-price")
def the_load_can_move_neither_way(statement, place):
    assert any(
        all(solve_again(view.dispatch, with_load(view, bus, step)) is None for step in (SMALL, -SMALL))
        for view in statement.about
        for bus in view.period.network.buses
    )


def price_with(system, **rules):
    period = system.periods[0]
    return clear(system.with_rules(**rules)).price(period.network.buses[0], period)


@checks("market.tax", "market.subsidy")
def the_shares_follow_the_price(statement, place):
    system, slots = statement.about.system, statement.slots
    sign = 1 if statement.id == "market.tax" else -1
    rise = value(place, "price") - price_with(system, tax=Fraction(0), price_cap=None, price_floor=None)
    assert sign * slots["buyers"].value == close_to(rise)
    assert sign * (slots["buyers"].value + slots["sellers"].value) == close_to(system.scenario.tax)


@checks("market.tax-by-convention")
def the_price_is_open_with_the_tax_or_without(statement, place):
    system = statement.about.system
    free = system.with_rules(tax=Fraction(0), price_cap=None, price_floor=None)
    assert any(_has_a_kink(each) for each in (system, free))


def _has_a_kink(system):
    """Whether one MW more of load costs more than one MW less saves, or one of them cannot be had."""
    found, period = clear(system).dispatch, system.periods[0]
    view = SimpleNamespace(period=period)
    more, less = (extra_cost(found, with_load(view, period.network.buses[0], step)) for step in (SMALL, -SMALL))
    return more is None or less is None or (more + less) / SMALL > 1e-2


@checks("market.tax-wedge")
def each_side_has_that_price(statement, place):
    assert statement.slots["price"].value == close_to(value(place, "price"))
    assert statement.slots["net"].value * value(place, "output") == close_to(value(place, "revenue"))


@checks("market.cap")
def more_is_wanted_at_the_cap(statement, place):
    system = statement.about.system
    period, cap = system.periods[0], system.scenario.price_cap
    loads = [block for block in period.blocks if block.role is Role.LOAD]
    shed = {name for name, load in system.scenario.loads.items() if load.lost_load_value is not None}
    wanted = sum(block.high if block.name in shed else block.wanted(cap)[1] for block in loads)
    wanted += sum(load.demand for load in period.fixed)
    assert statement.slots["price"].value == cap
    assert statement.slots["unserved"].value == close_to(wanted - value(place, "demand"))


@checks("market.floor")
def the_price_would_be_lower(statement, place):
    system = statement.about.system
    assert price_with(system, price_floor=None) < statement.slots["price"].value == system.scenario.price_floor
    assert statement.slots["demand"].value == value(place, "demand")


@checks("market.slack-limit")
def the_price_is_the_same_without_it(statement, place):
    found, [limit] = statement.about, statement.slots["limit"].pieces
    assert getattr(found.system.scenario, f"price_{limit}") is not None
    free = clear(found.system.with_rules(**{f"price_{limit}": None}))
    for period in found.system.periods:
        bus = period.network.buses[0]
        assert free.price(bus, period) == close_to(found.price(bus, period))


@checks("market.mean-cost")
def revenue_equals_cost(statement, place):
    price = statement.slots["price"].value - place.part.setting.system.scenario.tax
    assert price * value(place, "output") == close_to(value(place, "cost") + value(place, "capacity_cost"))


@checks("market.as-bid")
def it_is_the_bill_over_the_demand(statement, place):
    assert statement.slots["average"].value == close_to(value(place, "payment") / value(place, "demand"))


@checks("market.over-time")
def they_are_the_extremes_in_time(statement, place):
    prices = {period.name: value(place, f"price@{period.name}") for period in place.part.setting.system.periods}
    assert prices[statement.slots["cheap"]] == statement.slots["low"].value == min(prices.values())
    assert prices[statement.slots["dear"]] == statement.slots["high"].value == max(prices.values())


@checks("market.limits-cost", "market.limits-waste")
def lifting_the_limits_saves_that(statement, place):
    saving = -extra_cost(statement.about.dispatch, System.without_line_limits)
    assert statement.slots["amount"].value == close_to(saving)


@checks("market.limits-free", "lines.none-congested")
def lifting_the_limits_saves_nothing(statement, place):
    assert extra_cost(statement.about.dispatch, System.without_line_limits) == close_to(0)


@checks("lines.full-at-one-price", "lines.no-flow", "lines.free-losses")
def there_is_one_price_for_that_reason(statement, place):
    price, scenario = statement.slots["price"].value, place.part.setting.system.scenario
    assert all(value(place, f"price.{bus}") == close_to(price) for bus in scenario.buses)
    if statement.id == "lines.full-at-one-price":
        assert all(abs(value(place, f"flow.{n}")) == scenario.lines[n].capacity for n in statement.slots["names"])
        lifting_the_limits_saves_nothing(statement, place)
    elif statement.id == "lines.no-flow":
        assert value(place, "loss") == 0
    else:
        assert price == 0 < value(place, "loss")


@checks("lines.worth")
def more_capacity_saves_that(statement, place):
    view, entries = statement.about
    for entry in entries:
        saving = -extra_cost(view.dispatch, with_capacity(view, entry.name)) / SMALL / view.period.hours
        assert float(saving) == pytest.approx(float(entry.symbol.value), abs=0.05)


@checks("lines.worth-at-most")
def more_capacity_saves_no_more(statement, place):
    view, entries = statement.about
    for entry in entries:
        saving = -extra_cost(view.dispatch, with_capacity(view, entry.name)) / SMALL / view.period.hours
        assert float(saving) <= float(entry.symbol.value) + 0.05
    network = view.period.network
    is_loop_full = any(joins_without(replace(network, branches=tuple(view.full_lines)), x) for x in view.full_lines)
    assert is_loop_full or any(has_kink(view, bus) for bus in network.buses)


def has_kink(view, bus):
    more, less = (extra_cost(view.dispatch, with_load(view, bus, step)) for step in (SMALL, -SMALL))
    return more is None or less is None or (more + less) / SMALL > 1e-3


@checks("lines.by-convention")
def the_cost_has_a_kink_at_each(statement, place):
    view, buses = statement.about
    assert all(has_kink(view, bus) for bus in buses)


@checks("lines.counterflow")
def power_flows_towards_the_lower_price(statement, place):
    for line in map(statement.about.period.network.by_name.get, statement.slots["names"]):
        gap = value(place, f"price.{line.end}") - value(place, f"price.{line.start}")
        assert gap * value(place, f"flow.{line.name}") < 0
        assert joins_without(statement.about.period.network, line)


@checks("market.surplus", "market.deficit")
def payments_less_revenues_are_that(statement, place):
    sign = 1 if statement.id == "market.surplus" else -1
    assert sign * statement.slots["amount"].value == close_to(value(place, "payment") - value(place, "revenue"))


@checks("market.collects")
def it_is_the_rent_of_its_lines(statement, place):
    lines = place.part.setting.system.scenario.lines.items()
    rents = (value(place, f"rent.{name}") for name, line in lines if line.operator == statement.about)
    assert statement.slots["amount"].value == close_to(sum(rents))


@checks("market.elastic", "market.inelastic")
def the_bill_moves_that_way(statement, place):
    cleared, name = statement.about
    period = cleared.system.periods[0]
    [block] = period.blocks_of(name)
    price = Fraction(cleared.price(block.bus, period))
    now, cheaper = (each * block.wanted(each)[0] for each in (price, price - SMALL))
    assert (cheaper > now) == (statement.id == "market.elastic")


@checks("market.rationed-elasticity")
def what_is_wanted_moves_by_that(statement, place):
    cleared, name = statement.about
    [block] = cleared.system.periods[0].blocks_of(name)
    price = cleared.system.scenario.price_cap
    wanted, at_more = (block.wanted(each)[0] for each in (price, price + SMALL))
    assert value(place, f"demand.{name}") < wanted == statement.slots["wanted"].value
    assert statement.slots["on_curve"].value == close_to((at_more - wanted) / wanted * price / SMALL)


@checks("market.deadweight")
def a_free_market_makes_that_much_more(statement, place):
    system = statement.about.system
    free = clear(system.with_rules(tax=Fraction(0), price_cap=None, price_floor=None, pricing="marginal"))
    fixed = sum(p.hours * p.fixed_cost(name) for p in system.periods for name in system.scenario.generators)
    made = value(place, "consumer_value") - value(place, "cost") - value(place, "spot_cost")
    assert statement.slots["amount"].value == close_to(-free.dispatch.optimum.cost - fixed - made)


@checks("market.bought", "market.sold")
def doing_without_would_cost_more(statement, place):
    role = Role.BOUGHT if statement.id == "market.bought" else Role.SOLD
    assert statement.slots["amount"].value == value(place, f"spot_{role}")

    def closed(system):
        return system.with_blocks(lambda _, block: replace(block, high=Fraction(0)) if block.role is role else block)

    extra = extra_cost(statement.about.dispatch, closed)
    assert extra is None or extra > 0


SUPPLY, DEMAND = {"A": "10 + 0.1 P"}, {"town": "400 - 4 price"}
PLANT = {"marginal_cost": 5, "capacity": 100}
CASES = [
    market({"A": "10 + 0.1 P"}, {"town": "500 - 4 price"}, {"find": ["elasticity"]}, price_cap=30),
    two_buses(
        {"capacity": 50, "operator": "Grid", "investment": {"per_year": 87600}},
        {"find": ["line_profit", "cost_of_constraints"]},
        {"with": {"lines.1-2.capacity": 240}, "find": ["line_profit"]},
        {"with": {"lines.1-2.capacity": 200}, "find": ["line_profit"]},
        {"find": ["operator_rent"]},
        {"find": ["congestion_surplus"]},
        {"with": {"lines.1-2.capacity": None, "lines.1-2.flow": 280}, "find": ["congestion_surplus"]},
        {"with": {"loads.town.demand": "500 - 4 price"}, "find": ["cost_of_constraints"]},
    ),
    market(SUPPLY, {"town": 300}, {}, {"with": {"generators.new": PLANT | {"capacity_cost": 30}}, "find": ["profit"]}),
    market({"A": {"marginal_cost": 9, "min": 100, "max": 100}}, {"town": 100}),
    market(
        SUPPLY,
        DEMAND,
        {"find": ["price", "elasticity"]},
        {"with": {"tax": 7}, "compare": "a"},
        {"with": {"tax": -7}, "find": ["deadweight_loss"]},
        {"with": {"price_cap": 20}},
        {"with": {"price_floor": 60}, "find": ["demand", "elasticity"]},
        {"with": {"pricing": "pay_as_bid"}},
    ),
    market(SUPPLY, DEMAND, {"with": {"tax": 7}}, {"with": {"tax": -7}}),
    market(SUPPLY, DEMAND, {}, {"with": {"price_cap": 900, "price_floor": 1}, "compare": "a"}),
    market(
        {"A": {"offers": [[100, 10], [100, 20]]}},
        {"town": {"bids": [[100, 40]]}},
        {},
        {"with": {"tax": 5}, "compare": "a"},
    ),
    market(SUPPLY, {"town": 300}, {}, pricing="mean_cost"),
    market(SUPPLY, {"town": [100, 300]}, {}, periods=2),
    market(SUPPLY, {"town": 200}, {"with": {"spot.buy_at": 20}}, {"with": {"spot.sell_at": 40}}),
    JUST_FULL | {"parts": [{"find": [stem]} for stem in ("price", "shadow_price", "cost_of_constraints")]},
    LOSS_AT_END | {"parts": [{"with": {"generators.A.marginal_cost": 0}}, {"with": {"loads.L1.bus": 2}}]},
    TWO_MOVES | {"parts": [{"find": ["shadow_price"]}, {"with": {"generators.B.capacity": 140}, "find": ["rent"]}]},
    TWO_MOVES | {"parts": [{"with": {"lines.1-3.capacity": None, "lines.1-2.capacity": 20}, "find": ["rent"]}]},
    two_buses({"capacity": 50}, {"with": {"generators.A.capacity": 50}, "find": ["shadow_price"]}),
    *map(asking, range(20, 40)),
]
