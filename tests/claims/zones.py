"""The claims made in clearing a market at one price, checked by brute force and by solving again."""

import random
from dataclasses import replace
from fractions import Fraction
from math import inf

from pytest import approx

from checking import SMALL, checks, extra_cost, with_load
from claims.citations import cited_working
from support import random_generator, random_load
from switching import three_units
from workings.derivation.steps import Table, Worked
from workings.maths.expr import Relation
from workings.maths.polynomial import Polynomial
from workings.studies.market.view import subject
from workings.system.blocks import Block, Role
from workings.system.curves import cost_curve
from workings.system.ramping import ramp_limits

FAR = Fraction(10**9)  # stands for no limit


def best_range(block, price):
    """The least and the most of the quantities that leave the block best off at this price."""
    top = FAR if block.high is None else block.high
    tried = [block.low + (top - block.low) * n / 8 for n in range(9)]
    if block.slope and block.low <= (peak := (price - block.intercept) / block.slope) <= top:
        tried.append(peak)
    gains = {q: block.sign * ((price - block.intercept) * q - block.slope * q * q / 2) for q in tried}
    best = [q for q, gain in gains.items() if gain == max(gains.values())]
    return tuple(inf if q == FAR else q for q in (min(best), max(best)))


def total_range(blocks, price, sign, fixed=0):
    ranges = [best_range(block, price) for block in blocks if block.sign == sign]
    return tuple(fixed + sum(ends[end] for ends in ranges) for end in (0, 1))


def sides(about):
    return [total_range(about.blocks, about.price, sign, max(0, -sign * about.need)) for sign in (1, -1)]


def figures(slot):
    if isinstance(slot, list):
        return [figure for each in slot for figure in figures(each)]
    return [piece.value for piece in getattr(slot, "pieces", [slot]) if hasattr(piece, "value")]


def finite(ends):
    return [end for end in dict.fromkeys(ends) if end != inf]


def cost_of_load(view, bus, side=1):
    """Per unit of energy, of a little more load or a little less; None if there is then no solution."""
    load = Block(Role.LOAD, "extra", bus, Fraction(0)).pinned(side * SMALL)

    def loaded(period):
        return replace(period, blocks=(*period.blocks, load)) if period.name == view.period.name else period

    extra = extra_cost(view.dispatch, lambda system: system.changed(loaded))
    return None if extra is None else float(extra / (side * SMALL) / view.period.hours)


def near(value):
    return approx(float(value), abs=2e-3, rel=1e-5)


def solved(view, block):
    return view.dispatch.quantity(block, view.period)


def listed(slot, count):
    """One figure for each party, from `1 and 2` or from `1 each`."""
    said = figures(slot)
    return said * count if len(said) == 1 else said


AT_ZERO = ("idle", "priced-out", "not-taken")
RESPONSES = (
    "full",
    "available",
    "minimum",
    "served",
    "least",
    "offers",
    "bids",
    "limited-offers",
    "limited-bids",
    "taken",
    *AT_ZERO,
)


@checks(*(f"{mood}.{name}" for mood in ("response", "would") for name in RESPONSES))
def nobody_would_move(statement, place):
    view, price, quantities = statement.about
    for block, quantity in quantities.items():
        least, most = best_range(block, price)
        assert least <= quantity <= most
        kind = statement.id.partition(".")[2]
        assert quantity == {"minimum": block.low, "least": block.low, **dict.fromkeys(AT_ZERO, 0)}.get(kind, block.high)
        assert (block.sign < 0) == (kind in ("served", "least", "priced-out", "bids", "limited-bids"))
        if kind in ("offers", "taken"):
            assert quantity == view.period.scenario.generators[block.name].offers[int(block.step or 1) - 1][0]
        if kind == "bids":
            assert quantity == view.period.scenario.loads[block.name].bids[int(block.step) - 1][0]
    assert listed(statement.slots["limits"], len(quantities)) == list(quantities.values())
    if statement.id.startswith("response."):
        for block, quantity in quantities.items():
            assert solved(statement.about.view, block) == approx(quantity)


@checks("response.margin")
def the_margin_is_on_that_side(statement, place):
    _, price, quantities = statement.about
    [words] = statement.slots["bound"].pieces
    side = -1 if words in ("at most", "below") else 1
    for (block, quantity), bound in zip(
        quantities.items(), listed(statement.slots["figures"], len(quantities)), strict=True
    ):
        assert side * block.marginal(quantity) >= side * bound >= side * price
        assert words.startswith("at") or block.marginal(quantity) != bound
        assert ("cost" in statement.slots["margin"].pieces[0]) == (block.sign > 0)


@checks("response.no-offer")
def the_offers_are_too_dear(statement, place):
    _, price, quantities = statement.about
    assert all(best_range(block, price)[0] == 0 == quantity for block, quantity in quantities.items())
    cheapest = statement.slots["price"].value
    assert total_range(quantities, cheapest - SMALL, 1)[1] == 0 < total_range(quantities, cheapest, 1)[1]


@checks("zone.short", "zone.glut")
def the_price_lies_that_way(statement, place):
    about, side = statement.about, 1 if statement.id == "zone.short" else -1
    supply, demand = sides(about)
    offered, wanted = (supply[1], demand[0]) if side > 0 else (supply[0], demand[1])
    assert figures(statement.slots["supply"]) == finite([offered])
    assert figures(statement.slots["demand"]) == finite([wanted])
    assert side * (about.view.price(about.bus).value - about.price) > 0


@checks("zone.between")
def the_price_is_bracketed(statement, place):
    about, said = statement.about, {name: slot.value for name, slot in statement.slots.items() if name != "word"}
    supply, demand = sides(about._replace(price=said["low"]))
    assert said["supply_low"] == supply[1] < demand[0] == said["demand_low"]
    supply, demand = sides(about._replace(price=said["high"]))
    assert said["supply_high"] == supply[0] > demand[1] == said["demand_high"]
    assert said["low"] < about.view.price(about.bus).value < said["high"]


@checks("zone.meets")
def the_curves_cross(statement, place):
    about = statement.about
    supply, demand = sides(about)
    assert [figures(statement.slots[side]) for side in ("supply", "demand")] == [
        [] if span == (0, inf) else finite(span) for span in (supply, demand)
    ]
    assert max(supply[0], demand[0]) <= min(supply[1], demand[1])
    assert about.view.price(about.bus).value == near(about.price)


@checks("merit.demand-bends")
def the_slope_of_demand_changes(statement, place):
    for price in figures(statement.slots["prices"]):
        before, at, after = (total_range(statement.about, price + n * SMALL, -1)[0] for n in (-1, 0, 1))
        assert before - at != at - after


@checks("trial.sole-supply")
def one_flat_seller_sets_the_price(statement, place):
    view, bus, blocks, _, _ = statement.about
    price = statement.slots["price"].value
    assert [best_range(block, price)[1] for block in blocks if block.sign > 0] == [inf]
    assert cost_of_load(view, bus) == near(price)


@checks("merit.order")
def the_list_is_in_order(statement, place):
    prices = figures(statement.slots["entries"])
    assert prices == sorted(prices) == [block.marginal(block.low) for block in statement.about]


@checks("zone.marginal")
def they_set_the_price(statement, place):
    view, _, blocks, _, _ = statement.about
    for block in blocks:
        assert block.low < solved(view, block) < (inf if block.high is None else block.high)
        side = -1 if is_just_at_its_ramp(view, block) else 1
        assert cost_of_load(view, block.bus, side) == near(block.marginal(solved(view, block)))


def is_just_at_its_ramp(view, block):
    """The working sets such a limit aside, and finds afterwards that it is met with nothing to spare."""
    unit = view.period.scenario.generators.get(block.name)
    if not (unit and unit.ramp):
        return False
    output = view.element(block.name).value
    before = view.earlier.element(block.name).value if view.earlier else unit.initial_output or 0
    system = view.dispatch.system
    if output - before == ramp_limits(system, block.name, view.period).rise:
        return True
    later = view.later
    return (
        bool(later) and output - later.element(block.name).value == ramp_limits(system, block.name, later.period).fall
    )


@checks("conditions.sets-margin")
def it_sets_the_system_marginal_cost(statement, place):
    view, block = statement.about
    assert block.low < solved(view, block) < (inf if block.high is None else block.high)
    assert cost_of_load(view, block.bus) == near(statement.slots["margin"].value)


@checks("zone.tied")
def they_are_tied(statement, place):
    view, bus, blocks, _, _ = statement.about
    assert len(blocks) > 1
    for block in blocks:
        assert block.marginal(solved(view, block)) == statement.slots["price"].value
        assert view.price(bus).value == near(block.intercept)


@checks("zone.scarce")
def capacity_falls_short(statement, place):
    view, _, blocks, need, _ = statement.about
    [buyer], sellers = ([block for block in blocks if block.sign == sign] for sign in (-1, 1))
    assert statement.slots["capacity"].value == approx(sum(solved(view, block) for block in sellers))
    assert statement.slots["demand"].value == approx(buyer.high + need)
    assert statement.slots["demand"].value > statement.slots["capacity"].value
    assert solved(view, buyer) < buyer.high
    margins = {subject(block): block.marginal(solved(view, block)) for block in sellers}
    assert max(margins.values()) == margins[statement.slots["dearest"]] < statement.slots["value"].value


@checks("spot.not-bought", "spot.not-sold")
def the_spot_market_is_no_use(statement, place):
    view, bus, [spot], _, _ = statement.about
    margin, price = (statement.slots[name].value for name in ("margin", "price"))
    assert spot.role is (Role.BOUGHT if statement.id == "spot.not-bought" else Role.SOLD)
    less, more = cost_of_load(view, bus, -1), cost_of_load(view, bus)
    assert less is None or less < margin or less == near(margin)
    assert more is None or more > margin or more == near(margin)
    assert spot.sign * (price - margin) > 0
    assert solved(view, spot) == 0


@checks("spot.just-unused")
def nothing_is_traded(statement, place):
    view, trades = statement.about
    assert trades
    assert all(solved(view, trade) == 0 for trade in trades)


@checks("zone.nothing-shed")
def the_loads_are_served(statement, place):
    view, bus, blocks, _, _ = statement.about
    for block in blocks:
        assert solved(view, block) == approx(view.period.scenario.loads[block.name].demand[0])
        assert (cost_of_load(view, bus, -1) or -inf) < block.intercept


@checks("zone.fixed")
def the_outputs_are_fixed(statement, place):
    for block, output in zip(statement.about, listed(statement.slots["outputs"], len(statement.about)), strict=True):
        assert block.low == output == block.high


@checks("zone.no-choice")
def nothing_can_move(statement, place):
    view, buses = statement.about
    assert all(block.low == block.high for block in view.period.blocks if block.bus in buses)


@checks("zone.others-zero")
def the_others_are_zero(statement, place):
    view, blocks = statement.about
    assert not any(
        solved(view, b) for b in view.period.blocks if (b.name, b.role) in {(z.name, z.role) for z in blocks}
    )


@checks("merit.exact-fit", "merit.no-trade", "merit.no-more-trade")
def everything_is_at_a_limit(statement, place):
    view, _, blocks, need, _ = statement.about
    assert not any(map(view.is_free, blocks))
    taken = sum(solved(view, block) for block in blocks if block.sign < 0)
    assert statement.slots["traded"].value == approx(taken + max(0, need))
    assert (statement.id != "merit.exact-fit") == (not any(solved(view, block) for block in blocks) and not need)
    if view.has_one_zone and statement.id != "merit.exact-fit":
        is_served = any(load.demand for load in view.period.fixed) or any(solved(view, b) for b in view.period.blocks)
        assert is_served == (statement.id == "merit.no-more-trade")


def cell_figures(cell):
    return [cell.symbol.value] if isinstance(cell, Worked) else figures(cell)


@checks("merit.cited")
def the_table_was_printed(statement, place):
    blocks, need, prices = statement.about
    steps = cited_working(statement.slots["source"], place).steps
    tables = [item for step in steps for item in step.items if isinstance(item, Table)]
    rows = [[figure for cell in row for figure in cell_figures(cell)] for each in tables for row in each.rows]
    sign = blocks[0].sign
    for price in prices:
        most = total_range(blocks, price, sign, max(0, -sign * need))[1]
        assert any(row[:1] == [price] and (most == inf or most in row[1:]) for row in rows)


def relations_in(working):
    return [item for step in working.steps for item in step.items if isinstance(item, Relation)]


def coefficients(curve):
    return Polynomial.of(curve).coefficients()


def is_polynomial(expr):
    try:
        Polynomial.of(expr)
    except ValueError:
        return False
    return True


@checks("curves.supply", "curves.demand")
def the_joint_curve_is_their_sum(statement, place):
    curve = statement.slots["curve"].right
    constant, slope = coefficients(curve)
    for price in (0, 7):
        assert constant + slope * price == sum((price - b.intercept) / b.slope for b in statement.about)
    assert (slope > 0) == (statement.id == "curves.supply")
    printed = relations_in(cited_working(statement.slots["source"], place))
    assert any(
        sorted(Polynomial.of(each.then or each.right).terms.values()) == sorted(Polynomial.of(curve).terms.values())
        for each in printed
        if each.sign == "="
        and getattr(each.left, "operator", "+") == "+"
        and getattr(each.right, "operator", "") != "min"
        and is_polynomial(each.then or each.right)
    )


@checks("curves.cited")
def the_marginal_costs_were_derived(statement, place):
    printed = [each for source in statement.slots["sources"] for each in relations_in(cited_working(source, place))]
    view, names = statement.about
    for name in names:
        unit = view.period.scenario.generators[name]
        at_zero = cost_curve(unit)[1]
        own = [each for each in printed if getattr(each.left, "name", ())[:2] == ("MC", (name,))]
        assert any(Polynomial.of(each.then).coefficient() == at_zero for each in own)


@checks("zone.rule-is-idle")
def the_cost_is_the_same_on_both_sides(statement, place):
    view = statement.about
    bus = view.period.network.buses[0]
    more, less = (extra_cost(view.dispatch, with_load(view, bus, step)) / step for step in (SMALL, -SMALL))
    assert float(more) == approx(float(less), abs=1e-2)


@checks("trial.too-high", "trial.too-low")
def the_limits_are_broken(statement, place):
    for block, quantity, limit in zip(
        statement.about, *map(statement.slots.get, ("quantities", "limits")), strict=True
    ):
        if statement.id == "trial.too-high":
            assert quantity.value > limit.value == block.high
        else:
            assert quantity.value < limit.value == block.low


@checks("trial.deferred")
def the_price_moves_their_way(statement, place):
    (view, bus, held, _, price), deferred = statement.about

    def breach(blocks):
        return sum(abs((price - b.intercept) / b.slope - best_range(b, price)[0]) for b in blocks)

    assert breach(held) > breach(deferred)
    for block in deferred:
        needed = block.marginal(best_range(block, price)[0])
        assert (needed - price) * (view.price(bus).value - price) > 0


@checks("trial.within")
def the_quantities_are_feasible(statement, place):
    view, blocks = statement.about
    for block, quantity in zip(blocks, statement.slots["quantities"], strict=True):
        assert quantity.value == approx(solved(view, block))
        assert block.low <= solved(view, block) <= (inf if block.high is None else block.high)


@checks("trial.would-rise", "trial.would-fall")
def the_limit_is_all_that_stops_them(statement, place):
    view, blocks = statement.about
    for block in blocks:
        unlimited, _ = best_range(replace(block, low=-FAR, high=None), Fraction(view.price(block.bus).value))
        if statement.id == "trial.would-rise":
            assert unlimited > block.high == solved(view, block)
        else:
            assert unlimited < block.low == solved(view, block)
        is_below = block.marginal(solved(view, block)) < view.price(block.bus).value
        assert statement.slots["side"].pieces == ("below" if is_below else "above",)


@checks("range.none-marginal")
def nothing_is_marginal(statement, place):
    view, buses = statement.about
    for block in view.period.blocks_at(buses):
        assert solved(view, block) in (approx(block.low), approx(block.high))


@checks("range.set-by-block", "range.set-beyond")
def the_bound_is_the_cost_of_load(statement, place):
    view, bus, side, block = statement.about
    bound = statement.slots["bound"].value
    assert cost_of_load(view, bus, side) == near(bound)
    if block is None:
        assert view.full_lines
        return
    moved = best_range(block, Fraction(bound) + side * SMALL)[0] - solved(view, block)
    verb, way = "".join(statement.slots["move"].pieces).split()
    assert (verb == "supply", way == "more") == (block.sign > 0, moved > 0)
    assert moved != 0


@checks("range.no-end")
def the_load_cannot_change(statement, place):
    view, bus, side, _ = statement.about
    assert cost_of_load(view, bus, side) is None


@checks(
    "range.all-clear",
    "range.not-unique",
    "features.by-convention",
    "features.at-conventional-prices",
    "conventions.nodal-prices",
)
def the_ends_are_the_costs_of_load(statement, place):
    for view, bus in [statement.about] if statement.id == "range.all-clear" else statement.about:
        ends = view.dispatch.price_range(bus, view.period)
        costs = [cost_of_load(view, bus, side) for side in (-1, 1)]
        stores = view.period.scenario.storage.values()
        if costs[0] is None and any(store.charge_efficiency * store.discharge_efficiency < 1 for store in stores):
            costs[0] = None if ends[0] is None else 0  # the documented convention
        if view.dispatch.system.candidates and view.period.scenario.price_cap is not None:
            # These costs allow no shortage. Going short at the cap is one more choice, which can only narrow the range.
            assert costs[0] - 2e-3 <= ends[0] < ends[1] <= min(costs[1] + 2e-3, view.period.scenario.price_cap)
            continue
        assert costs == [None if e is None else near(e) for e in ends]


@checks("range.linked")
def the_ends_cannot_be_had_together(statement, place):
    places, side = statement.about

    def loaded(system):
        for view, bus in places:
            system = with_load(view, bus, side * SMALL)(system)
        return system

    ends = sum(view.period.hours * view.dispatch.price_range(bus, view.period)[side > 0] for view, bus in places)
    together = extra_cost(places[0][0].dispatch, loaded) / (side * SMALL)
    assert side * (ends - together) > 1e-3


def one_bus(seed):
    """A market, then the same with another load, then the first again."""
    rng = random.Random(seed)
    case = {
        "generators": {name: random_generator(rng, stepped=seed % 2) for name in "ABCD"[: rng.randint(1, 4)]},
        "loads": {name: random_load(rng, responsive=seed % 3) for name in ("town", "works")[: rng.randint(1, 2)]},
        "price_rule": rng.choice(["last", "next"]),
    }
    if rng.random() < 0.2:
        case["spot"] = {"buy_at": rng.choice([20, 35]), "sell_at": rng.choice([None, 10, 20])}
    changes = [{}, {"loads.mill": {"demand": rng.choice([-25, 25, 50])}}, {}]
    return case | {"parts": [{"with": change, "find": ["output", "demand", "price"]} for change in changes]}


def market(generators, load, **more):
    return {"generators": generators, "loads": {"town": load if isinstance(load, dict) else {"demand": load}}} | more


HOLD_IT_THERE = market(
    {
        "A": {"marginal_cost": "10 + 0.02 P", "capacity": 100},
        "B": {"marginal_cost": "15 + 0.1 P"},
        "C": {"marginal_cost": "20 + 0.1 P"},
    },
    300,
    parts=[{"method": "equal_marginal_cost"}],
)
REJECTED_BID = market({"A": {"offers": [[100, 10], [100, 50]]}}, {"bids": [[100, 60], [100, 30]]})
UNLIMITED_TIE = market({"A": {"marginal_cost": 20, "capacity": 100}, "B": {"marginal_cost": 20}}, 150)
SINGLE_OFFERS = market({name: {"offers": [[100, 10 * n]]} for n, name in enumerate("ABCD", 1)}, 250)
FLAT_SUPPLY = market({"A": {"marginal_cost": 20}}, "300 - 2 price")
TWO_BUYERS = {
    "generators": {"A": {"offers": [[150, 25], [150, 40]]}},
    "loads": {"town": {"demand": "120 - 2 price"}, "works": {"demand": "600 - 4 price"}},
}
TWO_CURVES = {
    "A": {"cost": "10 P + 0.05 P^2", "capacity": 150},
    "B": {"cost": "12 P + 0.1 P^2", "min": 20, "capacity": 100},
}
TWO_BUSES = {"buses": [1, 2], "lines": {"1-2": {"capacity": 50}}}
TRIANGLE = {"buses": [1, 2, 3], "lines": {"1-2": {}, "1-3": {"capacity": 100}, "2-3": {}}}
CUT_SHORT = [
    {
        "generators": {
            "A": {"offers": [[25, 5], [50, 8]], "capacity": 40},
            "B": {"marginal_cost": cost},
            "Wind": {"marginal_cost": 0, "capacity": 40, "availability": 0.5},
        },
        "loads": {"Mill": {"bids": [[25, 70], [50, 60]], "max": 40}, "Town": {"demand": "300 - 2 price"}},
        "price_cap": cap,
    }
    for cost, cap in ((20, None), ("10 + 0.1 P", 15))
]
CASES = [
    *CUT_SHORT,
    {
        "buses": [1, 2, 3],
        "lines": {"1-2": {"capacity": 250}, "1-3": {"capacity": 250}, "2-3": {"capacity": 200}},
        "security": "n-1",
        "generators": {"A": {"bus": 1, "marginal_cost": 15}, "C": {"bus": 2, "marginal_cost": 20}},
        "loads": {"L2": {"bus": 2, "demand": 150}, "L3": {"bus": 3, "demand": 100}},
    },
    *(
        {
            "generators": {"A": {"marginal_cost": cost}},
            "loads": {"Mill": {"utility": "30 Q - 0.5 Q^2", "min": 20}, "Town": {"demand": "300 - 2 price"}},
        }
        for cost in (40, "10 + 0.1 P")
    ),
    {
        "periods": 2,
        "generators": {"A": {"marginal_cost": 20, "ramp": 50}, "B": {"marginal_cost": 50}},
        "loads": {"town": {"demand": [100, 150]}},
    },
    HOLD_IT_THERE,
    market(
        {
            "A": {"marginal_cost": 30, "min": 100, "capacity": 100},
            "B": {"marginal_cost": 50, "capacity": 100},
            "C": {"marginal_cost": 60, "capacity": 100},
        },
        100,
    ),
    market({"A": {"marginal_cost": "10 + 0.1 P"}}, 100, spot={"buy_at": 20}),
    market(
        {
            "A": {"marginal_cost": 20, "capacity": 200},
            "B": {"marginal_cost": 35, "capacity": 200, "reserve": {"price": 1}},
        },
        200,
        reserve_requirement=50,
    ),
    three_units([300, 480]) | {"parts": [{"find": ["revenue"]}]},
    REJECTED_BID,
    UNLIMITED_TIE,
    SINGLE_OFFERS,
    FLAT_SUPPLY,
    TWO_BUYERS,
    REJECTED_BID | {"spot": {"sell_at": 70}},
    SINGLE_OFFERS | {"loads": {"town": {"bids": [[250, 90]]}}},
    market(TWO_CURVES, "200 - 2 price", pricing="mean_cost"),
    market(TWO_CURVES | {"B": {"marginal_cost": 12}}, "10 - 2 price"),
    SINGLE_OFFERS | {"spot": {"buy_at": 25}},
    market(TWO_CURVES, {"bids": [[50, 40], [50, 5]]}, spot={"sell_at": 30}),
    market(TWO_CURVES, {"bids": [[50, 40]]}, spot={"sell_at": 30}),
    market(TWO_CURVES, "20 - price", spot={"sell_at": 30}),
    market({"A": {"offers": [[100, 30], [100, 50]]}}, 80, spot={"buy_at": 20}),
    market({"A": {"marginal_cost": 20}}, "30 - 2 price"),
    market(TWO_CURVES, {"demand": 300, "lost_load_value": 500}),
    market(
        TWO_CURVES, 30, parts=[{}, {"with": {"spot": {"buy_at": 30, "sell_at": 5}}}, {"with": {"spot.buy_at": 10.5}}]
    ),
    market(TWO_CURVES, "200 - 2 price", parts=[{}, {"with": {"loads.mill": {"demand": 20}}}]),
    market({"A": {"marginal_cost": 10, "min": 50, "capacity": 50}}, 50),
    market({name: {"marginal_cost": n, "capacity": 50} for n, name in enumerate("ABCDEFG")}, 70, parts=[{}, {}]),
    market({"A": {"bus": 1, "marginal_cost": 10}}, {"bus": 2, "demand": 50}, **TWO_BUSES),
    market(
        {"A": {"bus": 1, "marginal_cost": 10}, "B": {"bus": 3, "marginal_cost": 30}},
        {"bus": 3, "demand": 150},
        **TRIANGLE,
    ),
    market(TWO_CURVES, 130, parts=[{}, {"with": {"price_rule": "next"}}]),
    *map(one_bus, range(24)),
]
