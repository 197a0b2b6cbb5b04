"""The claims of a zonal market and its redispatch, checked against the nodal market and by trying moves."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from pytest import approx

from checking import SMALL, checks
from workings.errors import NoSolution
from workings.maths.expr import Number
from workings.optimum.dispatch import dispatch
from workings.optimum.keys import block_key
from workings.studies.zonal.stages import Hour
from zonal_cases import EVERYTHING, triangle

_TWO_LIMITS = triangle()
_TWO_LIMITS["parts"].append(triangle(limit=200, id="b")["parts"][0])
CASES = [
    _TWO_LIMITS,
    triangle(find=EVERYTHING),
    triangle(limits={"South-North": 50, "North-South": 270}, find=["zone_price"]),
    triangle(limit=100, find=["scheduled_flow", "redispatch_cost", "money_flows"], redispatch_paid_by="operator"),
    triangle({"loads.City.demand": 150}, find=["scheduled_flow", "redispatch", "nodal"]),
    triangle({"loads.City.demand": 150}, find=["zone_price"]),
    triangle(find=["zone_price"]),
    triangle({"lines.*.capacity": None}, None),
    triangle({"generators.B.capacity": 40}),
    triangle({"lines.1-2.capacity": 80}),
    triangle({"generators.B.marginal_cost": 10, "lines.1-3.capacity": 140, "loads.City.demand": 270}),
    triangle({"generators.B.marginal_cost": 30, "lines.2-3.capacity": None}),
    triangle({"periods": 4, "loads.City.demand": [150, 400, 300, 100]}),
    triangle({"generators.B.capacity": 150}, find=["nodal_price"]),
]


def hours_of(about):
    return [about] if isinstance(about, Hour) else about.hours


def net_cost(hour, view):
    """Cost less value, from the blocks alone."""
    amounts = ((block, view.dispatch.quantity(block, hour.period)) for block in hour.period.blocks)
    return sum(block.sign * (block.intercept * x + block.slope * x * x / 2) for block, x in amounts)


def alone(hour):
    """The nodal market of one period."""
    system = replace(hour.final.dispatch.system, periods=(hour.period,))
    return replace(hour.final, dispatch=dispatch(system))


def flows_of(hour, view):
    """By superposition, and not from the solver's angles."""
    net = dict.fromkeys(hour.period.network.buses, 0)
    for block in hour.period.blocks:
        net[block.bus] += block.sign * view.dispatch.quantity(block, hour.period)
    for load in hour.period.fixed:
        net[load.bus] -= load.demand
    flows = {}
    for island in hour.period.network.islands:
        for name, factors in island.transfer_factors(island.buses[0]).items():
            flows[name] = sum(factor * net[bus] for bus, factor in factors.items())
    return flows


def excesses(hour, view):
    flows, lines = flows_of(hour, view), hour.period.network.branches
    return {line.name: abs(flows[line.name]) - line.capacity for line in lines if line.capacity is not None}


def overloaded(hour):
    return {name for name, excess in excesses(hour, hour.market).items() if excess > 1e-6}


def extra(stages):
    return sum(hour.period.hours * (net_cost(hour, alone(hour)) - net_cost(hour, hour.market)) for hour in stages.hours)


def number_in(text):
    return next(piece.amount for piece in text.pieces if isinstance(piece, Number))


@checks("zonal.unlimited")
def _(statement, place):
    hour = statement.about
    for name in statement.slots["links"]:
        link, zone_of = hour.market.period.network.by_name[name], hour.options.zone_of
        across = [
            b for b in hour.period.network.branches if {zone_of[b.start], zone_of[b.end]} == {link.start, link.end}
        ]
        assert link.capacity is None
        assert any(line.capacity is None for line in across)


@checks("zonal.right-way")
def _(statement, place):
    view = statement.about.market
    for name in statement.slots["links"]:
        link = view.period.network.by_name[name]
        way = 1 if link.capacity == statement.about.options.limits[name] else -1
        assert way * view.flow(link).value >= 0
        assert way * (view.price(link.end).value - view.price(link.start).value) >= 0


@checks("zonal.over")
def _(statement, place):
    found = excesses(statement.about, statement.about.market)
    assert [each.value for each in statement.slots["excess"]] == [excess for excess in found.values() if excess > 0]


@checks("zonal.others-within", "zonal.none-over")
def _(statement, place):
    found = excesses(statement.about, statement.about.market)
    assert len(statement.slots["facts"]) == sum(excess <= 0 for excess in found.values())
    assert bool(overloaded(statement.about)) == (statement.id == "zonal.others-within")


@checks("zonal.no-limits")
def _(statement, place):
    assert all(line.capacity is None for line in statement.about.period.scenario.lines.values())


def nudged(start, shares, size=SMALL):
    """The change in cost and the new flows after a move, or None if it passes a limit that had been kept."""
    amounts = {block: start.quantities[block] + block.sign * share * size for block, share in shares.items()}
    flows = {
        line: flow + sum(start.factors.values[line.name][block.bus] * share * size for block, share in shares.items())
        for line, flow in start.flows.items()
    }
    if any(x < block.low or (block.high is not None and x > block.high) for block, x in amounts.items()):
        return None
    if any(abs(flows[line]) > line.capacity >= abs(start.flows[line]) for line in flows):
        return None
    return sum(block.marginal(start.quantities[block]) * share * size for block, share in shares.items()), flows


def pair_moves(start):
    tried = (nudged(start, {down: -1, up: 1}) for down, up in permutations(start.quantities, 2))
    return list(filter(None, tried))


def relief_costs(turn, moves):
    reliefs = ((cost, abs(turn.start.flows[turn.target]) - abs(flows[turn.target])) for cost, flows in moves)
    return [cost / relief for cost, relief in reliefs if relief > 0]


@checks("zonal.cheapest")
def _(statement, place):
    turn = statement.about
    assert relief_costs(turn, [nudged(turn.start, turn.move.shares)]) == [
        min(relief_costs(turn, pair_moves(turn.start)))
    ]


@checks("zonal.worst-first")
def _(statement, place):
    turn = statement.about
    *_, second, first = sorted(abs(flow) - line.capacity for line, flow in turn.start.flows.items())
    assert second > 0
    assert abs(turn.start.flows[turn.target]) - turn.target.capacity == first


def net_cost_with(view, line, extra):
    """Of the nodal market in this period with more capacity on a line, or None if nothing then fits."""
    network = view.period.network
    lines = tuple(replace(each, capacity=each.capacity + extra) if each == line else each for each in network.branches)
    period = replace(view.period, network=replace(network, branches=lines))
    try:
        found = dispatch(replace(view.dispatch.system, periods=(period,)))
    except NoSolution:
        return None
    return net_cost(view, replace(view, dispatch=found))


@checks("zonal.backing-off")
def _(statement, place):
    view, lines = statement.about
    for line in lines:
        tighter = net_cost_with(view, line, -SMALL)
        assert tighter is None or tighter > net_cost(view, view)


@checks("zonal.just-full")
def _(statement, place):
    view, lines = statement.about
    for line in lines:
        assert abs(view.flow(line).value) == line.capacity
        assert net_cost_with(view, line, 1) == approx(net_cost(view, view))


@checks("zonal.move-saves")
def _(statement, place):
    turn = statement.about
    assert all(abs(flow) <= line.capacity for line, flow in turn.start.flows.items())
    assert nudged(turn.start, turn.move.shares)[0] == -statement.slots["saving"].value * SMALL < 0


@checks("zonal.needs-three")
def _(statement, place):
    turn, held = statement.about, statement.about.move.held
    pairs = pair_moves(turn.start)
    assert not (relief_costs(turn, pairs) if turn.target else [cost for cost, _ in pairs if cost < 0])
    assert abs(nudged(turn.start, turn.move.shares)[1][held]) == held.capacity


@checks("zonal.unit-stops", "zonal.line-stops")
def _(statement, place):
    turn = statement.about
    _, flows = nudged(turn.start, turn.move.shares, turn.size)
    assert nudged(turn.start, turn.move.shares, turn.size + SMALL) is None
    if statement.id == "zonal.line-stops":
        assert abs(flows[turn.stop]) == turn.stop.capacity
    else:
        reached = turn.start.quantities[turn.stop] + turn.stop.sign * turn.move.shares[turn.stop] * turn.size
        assert reached == statement.slots["limit"].value


@checks("zonal.not-needed", "zonal.no-redispatch")
def _(statement, place):
    for hour in hours_of(statement.about):
        assert not overloaded(hour)
        assert net_cost(hour, hour.market) == approx(net_cost(hour, alone(hour)))


@checks("zonal.is-least", "zonal.as-before", "zonal.same-dispatch", "zonal.in-one-step")
def _(statement, place):
    for hour in hours_of(statement.about):
        assert net_cost(hour, hour.final) == approx(net_cost(hour, alone(hour)))
        assert max(excesses(hour, hour.final).values(), default=0) <= 1e-6


@checks("zonal.least-moved")
def _(statement, place):
    hour, nodal = statement.about, alone(statement.about)

    def amounts(view):
        return [view.dispatch.optimum.values[block_key(block, hour.period)] for block in hour.period.blocks]

    def moved(view):
        return sum(abs(after - before) for after, before in zip(amounts(view), amounts(hour.market), strict=True))

    assert amounts(nodal) != amounts(hour.final)
    assert net_cost(hour, nodal) == net_cost(hour, hour.final)
    assert moved(hour.final) <= moved(nodal)


@checks("zonal.marginal")
def _(statement, place):
    view, blocks = statement.about
    nodal = dispatch(view.dispatch.system)
    for block in blocks:
        amount = view.quantity(block).value
        assert amount not in (block.low, block.high)
        assert nodal.price(block.bus, view.period) == block.marginal(amount)


@checks("zonal.supporting", "zonal.worth")
def _(statement, place):
    view, buses = statement.about
    for block in view.period.blocks_at(buses):
        least, most = block.wanted(view.price(block.bus).value)
        assert least <= view.quantity(block).value
        assert most is None or view.quantity(block).value <= most


@checks("zonal.other-prices", "zonal.equal-prices")
def _(statement, place):
    hour, apart = statement.about
    nodal = alone(hour).dispatch
    for bus, zone in hour.options.zone_of.items():
        assert (nodal.price(bus, hour.period) != approx(result(place, f"zone_price.{zone}"))) == (bus in apart)


@checks("zonal.one-price")
def _(statement, place):
    view, buses = statement.about
    nodal = dispatch(view.dispatch.system)
    assert len({nodal.price(bus, view.period) for bus in buses}) == 1


@checks("zonal.example")
def _(statement, place):
    results = statement.about.hours
    volumes = {
        hour.period.name: sum(abs(hour.final.element(n).value - hour.market.element(n).value) for n in hour.movable)
        for hour in results
    }
    assert volumes[statement.slots["period"]] == max(volumes.values())


@checks("zonal.drawn-heavy")
def _(statement, place):
    hour, is_final = statement.about
    full = {name for name, excess in excesses(hour, hour.final).items() if abs(excess) < 1e-6}
    assert set(statement.slots["names"]) == (full if is_final else overloaded(hour))


def column_sums(step):
    [shown] = step.items
    columns = list(zip(*shown.rows, strict=True))[1:]
    return [sum(float(getattr(cell, "symbol", cell).value) for cell in column if cell) for column in columns]


@checks("zonal.adds-up", "zonal.like-for-like")
def _(statement, place):
    sums = column_sums(place.holder)
    assert sums == approx([0] * len(sums), abs=1e-4)


@checks("zonal.prices", "zonal.same-price")
def _(statement, place):
    hour = statement.about
    prices = [hour.market.dispatch.price(zone, hour.market.period) for zone in hour.options.zones]
    if statement.id == "zonal.prices":
        assert list(map(number_in, statement.slots["prices"])) == prices
    else:
        assert set(prices) == {statement.slots["price"].value}


@checks("zonal.fits")
def _(statement, place):
    assert not any(map(overloaded, statement.about.hours))


@checks("zonal.does-not-fit")
def _(statement, place):
    stages, names = statement.about
    assert set(names) == set().union(*map(overloaded, stages.hours))


@checks("zonal.turns")
def _(statement, place):
    hour, changes = statement.about
    for name in hour.movable:
        said = changes[name].value if name in changes else 0
        assert hour.market.element(name).value + said == approx(hour.final.element(name).value, abs=1e-5)


@checks("zonal.costs")
def _(statement, place):
    assert 0 < extra(statement.about) == approx(statement.slots["cost"].value)


@checks("zonal.saves")
def _(statement, place):
    stages = statement.about
    assert 0 < -extra(stages) == approx(statement.slots["cost"].value)
    zoned = stages.hours[0].market.dispatch
    assert dispatch(zoned.system.without_line_limits()).optimum.cost < zoned.optimum.cost


@checks("zonal.free")
def _(statement, place):
    assert extra(statement.about) == approx(0, abs=1e-5)


def result(place, key):
    return place.part.results[key].value if key in place.part.results else Fraction(0)


@checks("zonal.consumers-bear")
def _(statement, place):
    assert result(place, "redispatch_share") == approx(extra(statement.about))


@checks("zonal.operator-bears")
def _(statement, place):
    assert result(place, "operator_income") == approx(statement.slots["rent"].value - extra(statement.about))


@checks("zonal.unharmed")
def _(statement, place):
    for name in statement.about.system.scenario.generators:
        revenue, cost, ahead, planned = (
            result(place, f"{stem}.{name}") for stem in ("revenue", "cost", "market_revenue", "scheduled_cost")
        )
        assert revenue - cost == approx(ahead - planned, abs=1e-4)


@checks("zonal.moves-money", "zonal.moves-nothing")
def _(statement, place):
    scenario = statement.about.system.scenario
    gains = [
        sum(result(place, f"nodal_gain.{name}") for name in side) for side in (scenario.loads, scenario.generators)
    ]
    gains.append(-sum(gains))
    said = [float(number_in(text)) for text in statement.slots.get("changes", [])]
    assert said == approx([float(abs(gain)) for gain in gains if abs(gain) > 1e-6])
