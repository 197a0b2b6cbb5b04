"""What the working says of flows, bottlenecks, redispatch and large systems."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from checking import SMALL, checks, extra_cost, texts_in, with_capacity, with_load
from claims.citations import cited_working
from support import RELEASED, random_generator, random_network
from workings.derivation.steps import Table
from workings.derivation.text import plain, say
from workings.optimum.dispatch import dispatch
from workings.optimum.keys import flow_key
from workings.system.system import System


def near(value):
    return pytest.approx(float(value), abs=1e-5)


def injections(view):
    net = dict.fromkeys(view.period.network.buses, 0)
    for block in view.period.blocks:
        net[block.bus] += block.sign * view.dispatch.quantity(block, view.period)
    for load in view.period.fixed:
        net[load.bus] -= load.demand
    return net


def load_flow(network, net):
    """Each line's flow, from the pseudo-inverse of the susceptance matrix."""
    incidence = np.array([[line.leaving([bus]) for bus in network.buses] for line in network.branches], float)
    weighted = incidence / np.array([[float(line.reactance)] for line in network.branches])
    flows = weighted @ np.linalg.pinv(incidence.T @ weighted) @ [float(net.get(bus, 0)) for bus in network.buses]
    return dict(zip(network.by_name, flows, strict=True))


def flow_on(view, line):
    """From the injections where they decide it, and otherwise as solved."""
    network = view.period.network
    if network.is_lossy or (network.chords and not network.obeys_kirchhoff) or not view.dispatch.system.is_hand_sized:
        return float(view.dispatch.flow(line, view.period))
    return load_flow(network, injections(view))[line.name]


def is_at_limit(view, line):
    return line.forced is not None or (line.capacity is not None and abs(flow_on(view, line)) == near(line.capacity))


def is_lifted(view, line):
    """Whether this is an early round, which does not yet hold the limit that the flow happens to meet."""
    flow = view.dispatch.optimum.programme.variables[flow_key(line, view.period)]
    return (flow.high if flow_on(view, line) > 0 else flow.low) is None


def price(view, bus):
    return float(view.dispatch.price(bus, view.period))


def joins_without(network, line):
    graph = nx.Graph([(each.start, each.end) for each in network.branches if each.name != line.name])
    graph.add_nodes_from(network.buses)
    return nx.has_path(graph, line.start, line.end)


def saves_nothing(view, line):
    return line.capacity is None or extra_cost(view.dispatch, with_capacity(view, line.name)) == pytest.approx(0)


@checks("network.carries")
def carries(statement, place):
    view, line = statement.about
    assert abs(flow_on(view, line)) == near(statement.slots["flow"].value)
    assert statement.slots["flow"].value < statement.slots["limit"].value == line.capacity


@checks("network.within_limits")
def within_limits(statement, place):
    view, lines = statement.about
    assert all(abs(flow_on(view, line)) <= line.capacity + 1e-6 for line in lines)


@checks("network.overloaded")
def overloaded(statement, place):
    view, line = statement.about
    assert abs(flow_on(view, line)) == near(statement.slots["flow"].value)
    assert abs(flow_on(view, line)) > line.capacity + 1e-9


@checks("network.just_full", "network.exactly_full")
def just_full(statement, place):
    assert is_at_limit(*statement.about)


@checks("network.not_as_forced")
def not_as_forced(statement, place):
    view, line = statement.about
    assert flow_on(view, line) == near(statement.slots["flow"].value)
    assert flow_on(view, line) != near(line.forced)


@checks("network.still_full")
def still_full(statement, place):
    view, lines = statement.about
    assert all(abs(flow_on(view, line)) == near(line.capacity) for line in lines)


@checks("network.drawn_heavy")
def drawn_heavy(statement, place):
    view = statement.about
    lines, [diagram] = view.period.network.branches, place.holder.panels
    assert statement.slots["names"] == [line.name for line in lines if is_at_limit(view, line)]
    assert [link.is_full for link in diagram.links] == [line.name in statement.slots["names"] for line in lines]


@checks("network.islands")
def islands(statement, place):
    view, groups = statement.about
    assert sorted(bus for group in groups for bus in group) == sorted(view.period.network.buses)
    assert not any(line.leaving(group) for line in view.period.network.branches for group in groups)


@checks("network.closed_in_loop")
def closed_in_loop(statement, place):
    view, lines = statement.about
    assert all(flow_on(view, line) == near(0) and joins_without(view.period.network, line) for line in lines)


@checks("network.one_zone", "network.way_round")
def one_zone(statement, place):
    view, buses = statement.about
    lossless = (line for line in view.period.network.branches if not (line.loss_factor and flow_on(view, line)))
    free = [line for line in lossless if not is_at_limit(view, line) or is_lifted(view, line)]
    assert set(buses) <= nx.node_connected_component(nx.Graph([(line.start, line.end) for line in free]), buses[0])
    assert all(price(view, bus) == near(price(view, buses[0])) for bus in buses)
    assert statement.id == "network.one_zone" or not view.period.network.obeys_kirchhoff


@checks("network.no_limits")
def no_limits(statement, place):
    view, network = statement.about.view, statement.about.network
    assert all(line.bounds == (None, None) for line in network.branches)
    assert all(price(view, bus) == near(price(view, network.buses[0])) for bus in network.buses)


@checks("network.uncongested")
def uncongested(statement, place):
    view, network = statement.about.view, statement.about.network
    assert not any(is_at_limit(view, line) for line in network.branches)
    assert all(price(view, bus) == near(statement.slots["price"].value) for bus in network.buses)


@checks("network.room_for_all")
def room_for_all(statement, place):
    view, network, sent = statement.about.view, statement.about.network, statement.slots["sent"].value
    assert sum(max(injections(view)[bus], 0) for bus in network.buses) == near(sent)
    for line in network.branches:
        assert abs(flow_on(view, line)) <= sent + 1e-6
        assert line.capacity is None or sent < line.capacity


@checks("network.no_shadow_prices")
def no_shadow_prices(statement, place):
    assert all(saves_nothing(statement.about.view, line) for line in statement.about.network.branches)


@checks("network.no_factors")
def no_factors(statement, place):
    scenario = statement.about.scenario
    assert not scenario.lines or scenario.flow_model == "transport"


@checks("network.factors_read")
def factors_read(statement, place):
    (network, line), slots = statement.about, statement.slots
    assert abs(load_flow(network, {slots["bus"]: 1, slots["slack"]: -1})[line.name]) == near(slots["share"].value)


@checks("network.like_reactances")
def like_reactances(statement, place):
    assert len({line.reactance for line in statement.about.branches}) == 1


@checks("network.radial")
def radial(statement, place):
    assert not any(joins_without(statement.about.network, line) for line in statement.about.network.branches)


@checks("network.factors_cited", "network.factors_moved")
def factors_cited(statement, place):
    source, factors = statement.about
    network = factors.network
    columns = {bus: load_flow(network, {bus: 1, factors.slack: -1}) for bus in network.buses if bus != factors.slack}
    columns[factors.slack] = dict.fromkeys(network.by_name, 0)
    expected = {
        (plain(name), say("Bus {bus}", bus=bus)): near(column[name])
        for name in network.by_name
        for bus, column in columns.items()
    }
    tables = [item for step in cited_working(source, place).steps for item in step.items if isinstance(item, Table)]
    cells = (
        {
            (row[0], head): getattr(cell, "symbol", cell)
            for row in table.rows
            for head, cell in zip(table.head, row, strict=True)
        }
        for table in tables
    )
    assert expected in [
        {key: float(own[key].value) for key in expected} for own in cells if expected.keys() <= own.keys()
    ]


@checks("network.balanced_bus")
def balanced_bus(statement, place):
    assert all(float(injection.definition.value) == near(0) for injection in statement.about)


@checks("areas.fixed")
def fixed(statement, place):
    assert all(low == high is not None for low, high in (line.bounds for line in statement.about[1]))


@checks("areas.exports", "areas.imports")
def bottleneck(statement, place):
    this, buses = statement.about[0], statement.about[1].buses
    crossing = [line for line in this.area.branches if line.leaving(buses)]
    export = sum(line.leaving(buses) * flow_on(this.trial, line) for line in crossing)
    assert (export if statement.id == "areas.exports" else -export) == near(statement.slots["amount"].value)
    assert crossing == statement.about[1].border
    assert abs(export) > sum(line.capacity for line in crossing)


def dearer_ends(view, lines):
    return {line.name: max(line.start, line.end, key=lambda bus: price(view, bus)) for line in lines}


@checks("areas.was_dearer", "areas.were_dearer")
def was_dearer(statement, place):
    source, view, lines = statement.about
    earlier = [each for text, _ in texts_in(cited_working(source, place)) for each in text.statements]
    held = [
        each.about
        for each in earlier
        if each.id in ("areas.fixed", "areas.congested", "areas.all_congested") and each.about[0] != view
    ]
    assert dearer_ends(view, lines).items() <= {end for about in held for end in dearer_ends(*about).items()}


@checks("areas.congested", "areas.all_congested")
def congested(statement, place):
    view, lines = statement.about
    for line in lines:
        assert flow_on(view, line) == near(line.capacity * np.sign(price(view, line.end) - price(view, line.start)))
        cost = extra_cost(view.dispatch, with_capacity(view, line.name, -SMALL))
        assert cost is None or cost > 0


@checks("areas.no_gap")
def no_gap(statement, place):
    view, lines = statement.about
    assert all(saves_nothing(view, line) for line in lines)


@checks("areas.one_price_fits")
def one_price_fits(statement, place):
    view, buses, setter = statement.about
    for bus, step in product(buses, (SMALL, -SMALL)):
        slope = extra_cost(view.dispatch, with_load(view, bus, step)) / step / view.period.hours
        assert float(slope) == pytest.approx(price(view, setter), abs=0.05)


@checks("conditions.loss-at")
def loss_at(statement, place):
    (view, line), slots = statement.about, statement.slots
    assert {slots["source"], slots["sink"]} == {line.start, line.end}
    assert line.leaving([slots["source"]]) * flow_on(view, line) > 0
    assert not slots["why"] or view.price(slots["source"]).value < view.price(slots["sink"]).value
    assert slots["bus"] == slots["source" if line.loss_on == "received" else "sink"]


@checks("network.idle_lossy")
def idle_lossy(statement, place):
    view, lines = statement.about
    for line in lines:
        assert line.loss_factor and not flow_on(view, line)
        assert price(view, line.start) == pytest.approx(price(view, line.end))


@checks("areas.no_room")
def no_room(statement, place):
    piece, nets, line = statement.about
    leaving = np.array([[each.leaving([bus]) for each in piece.branches] for bus in piece.buses], float)
    least = np.linalg.lstsq(leaving, [float(nets[bus]) for bus in piece.buses], rcond=None)[0]
    assert abs(least[piece.branches.index(line)]) == near(statement.slots["flow"].value)
    assert statement.slots["flow"].value >= statement.slots["limit"].value == line.capacity


@checks("areas.must_fill")
def no_routing_leaves_room(statement, place):
    view, lines = statement.about
    network = view.period.network
    leaving = np.array([[line.leaving([bus]) for line in network.branches] for bus in network.buses])
    sent = leaving @ [float(view.flow(line).value) for line in network.branches]
    bounds = [line.bounds for line in network.branches]
    for full in lines:
        loading = [np.sign(float(view.flow(full).value)) * (line == full) for line in network.branches]
        assert linprog(loading, A_eq=leaving, b_eq=sent, bounds=bounds).fun == near(full.capacity)


@checks("redispatch.only_way")
def no_other_buses_help(statement, place):
    relief, shift = statement.about

    def loading(bus):
        return relief.way * load_flow(relief.factors.network, {bus: 1})[relief.line.name]

    def able_to(way):
        return {b.bus for b, at in shift.start.items() if at != (b.high if way * b.sign > 0 else b.low)}

    helpful = [(down, up) for down in able_to(-1) for up in able_to(1) if loading(down) > loading(up) + 1e-9]
    assert helpful == [(statement.slots["start"], statement.slots["end"])]


@checks("redispatch.cheapest", "redispatch.as_cheap")
def cheapest(statement, place):
    """The least cost of a unit of relief, by linear programming over every block that can move."""
    from scipy.optimize import linprog

    relief, shift = statement.about
    network, start = relief.factors.network, shift.start

    def loading(block):
        return relief.way * load_flow(network, {block.bus: 1})[relief.line.name]

    def cost(block):
        return float(block.intercept + block.slope * start[block])

    best = linprog(
        [block.sign * cost(block) for block in start],
        A_eq=[[block.sign for block in start], [block.sign * loading(block) for block in start]],
        b_eq=[0, -1],
        bounds=[(0 if at == block.low else None, 0 if at == block.high else None) for block, at in start.items()],
    )
    down, up = shift.moves[0][:2]
    assert best.fun == near((cost(up) - cost(down)) / (loading(down) - loading(up)))


@checks("redispatch.stopped")
def stopped(statement, place):
    relief, shift = statement.about
    after = relief.shifts[relief.shifts.index(shift) + 1].start
    assert after[shift.stopped] == statement.slots["limit"].value
    assert after[shift.stopped] in (shift.stopped.low, shift.stopped.high)
    net = injections(relief.trial)
    for block, quantity in after.items():
        net[block.bus] += block.sign * (quantity - relief.trial.quantity(block).value)
    flow = load_flow(relief.factors.network, net)[relief.line.name]
    assert relief.way * (flow - flow_on(relief.island.view, relief.line)) > 0


@checks("redispatch.marginal")
def marginal(statement, place):
    view, blocks = statement.about
    for block in blocks:
        own = block.marginal(Fraction(view.quantity(block).value)) * view.period.hours
        assert float(extra_cost(view.dispatch, with_load(view, block.bus)) / SMALL) == pytest.approx(own, abs=0.05)


@checks("tie.free_relief")
def relief_is_free(statement, place):
    tie = statement.about
    network = tie.island.network
    assert {(block.intercept, block.slope) for block in tie.blocks} == {(statement.slots["price"].value, 0)}
    assert len({round(load_flow(network, {block.bus: 1})[tie.line.name], 9) for block in tie.blocks}) > 1
    assert saves_nothing(tie.island.view, tie.line)


@checks("tie.stopped")
def end_at_their_limits(statement, place):
    view, blocks = statement.about
    for block, limit in zip(blocks, statement.slots["limits"], strict=True):
        assert view.quantity(block).value == limit.value
        assert limit.value in (block.low, block.high)


@checks("tie.one_price")
def the_tie_sets_every_price(statement, place):
    tie = statement.about
    view = tie.island.view
    assert is_at_limit(view, tie.line)
    assert saves_nothing(view, tie.line)
    assert all(price(view, bus) == near(tie.blocks[0].intercept) for bus in tie.island.network.buses)


@checks("range.no-load-pays")
def every_load_has_one_price(statement, place):
    solved = statement.about.dispatch
    for period in solved.system.periods:
        buyers = [block.bus for block in period.blocks if block.sign < 0 and solved.quantity(block, period)]
        buses = [*buyers, *(load.bus for load in period.fixed if load.demand)]
        assert not any(solved.price_range(bus, period) for bus in buses)


@checks("large.size")
def size(statement, place):
    scenario = statement.about.period.scenario
    assert (
        max(len(scenario.buses) / 12, len(scenario.lines) / 24, len(scenario.generators) / 30, len(scenario.loads) / 30)
        > 1
    )


@checks("large.unusual_lines")
def unusual_lines(statement, place):
    assert any(line.phase_shift or (line.reactance or 1) < 0 for line in statement.about.period.scenario.lines.values())


@checks("large.busiest")
def busiest(statement, place):
    ledger = place.part.outcome.ledger
    demands = [entry.symbol.value for entry in ledger.select("demand") if entry.period and not entry.name]
    assert ledger("demand", "", statement.slots["period"]).value == near(max(demands))


@checks("large.none_full")
def none_full(statement, place):
    assert not any(is_at_limit(statement.about, line) for line in statement.about.period.network.branches)


@checks("large.full")
def full(statement, place):
    view, [table] = statement.about, place.holder.items
    assert all(is_at_limit(view, view.period.network.by_name[row[0].pieces[0]]) for row in table.rows)


@checks("large.one_price")
def one_price(statement, place):
    prices = [price(statement.about, bus) for bus in statement.about.period.network.buses]
    assert max(prices) == near(min(prices))


@checks("large.open_prices")
def open_prices(statement, place):
    view = statement.about

    def has_kink(bus):
        more, less = (extra_cost(view.dispatch, with_load(view, bus, Fraction(way, 100))) for way in (1, -1))
        return more is None or less is None or more + less > 1e-4

    assert any(map(has_kink, view.period.network.buses))


@checks("large.optimal", "large.optimal_as_committed")
def optimal(statement, place):
    """The solver reaches the same cost with the blocks in the opposite order."""
    found = statement.about
    turned = System(tuple(replace(period, blocks=period.blocks[::-1]) for period in found.system.periods))
    assert float(dispatch(turned, is_held=True).optimum.cost) == pytest.approx(float(found.optimum.cost), rel=1e-6)


def market(lines, generators, loads, **rest):
    """Lines by their capacities; generators as (bus, marginal cost, capacity); loads by bus."""
    return {
        "buses": sorted({int(bus) for name in lines for bus in name.split("-")}),
        "lines": {name: own if isinstance(own, dict) else {"capacity": own} for name, own in lines.items()},
        "generators": {
            name: dict(zip(("bus", "marginal_cost", "capacity"), unit, strict=False))
            for name, unit in generators.items()
        },
        "loads": {f"L{bus}": {"bus": bus, "demand": demand} for bus, demand in loads.items()},
    } | rest


def chain(capacity=None, demand=150, **rest):
    """Too many buses to work by hand."""
    lines = {f"{bus}-{bus + 1}": capacity for bus in range(1, 14)}
    return market(lines, {"A": (1, 10, 200), "B": (14, 30, 200)}, {14: demand}, **rest)


def random_case(seed):
    rng = random.Random(seed)
    count = rng.randint(3, 5)
    generators = {f"G{bus}": random_generator(rng, True) | {"bus": bus} for bus in range(1, count + 1)}
    loads = {f"D{bus}": {"bus": bus, "demand": rng.choice([50, 100])} for bus in rng.sample(range(1, count + 1), 2)}
    parts = [{"find": ["price", "flow", "shadow_price"]}]
    case = {"generators": generators, "loads": loads, "flow_model": rng.choice(["dc", "transport"]), "parts": parts}
    return random_network(rng, count) | case


TRIANGLE = {"1-2": None, "1-3": 100, "2-3": None}
TWO_UNITS = {"A": (1, 10), "B": (2, 30)}
TWO_MOVES = market(TRIANGLE, {"A": (1, 10), "B": (2, 12, 60), "C": (3, 40)}, {3: 240})
ROW = market({"1-2": 50, "2-3": 80}, {"A": (1, 10), "B": (2, "20 + 0.01 P"), "C": (3, "0.5 P")}, {2: 50, 3: 130})
COMPLETE = market(
    {"1-2": 500, "1-3": 500, "1-4": 500, "2-3": 500, "2-4": 500, "3-4": 500}, {"A": (1, 10, 80), "B": (2, 30)}, {4: 200}
)
JUST_FULL = market({"1-2": 50}, {"A": (1, "10 + 0.1 P"), "B": (2, "10 + 0.1 P")}, {2: 100})
LOAD_MOVED = COMPLETE | {"parts": [{"find": ["ptdf"]}, {"with": {"loads.L4.bus": 3}, "find": ["flow"]}]}
LOSS_AT_END = market({"1-2": {"loss_factor": 0.001}}, {"A": (2, 10)}, {1: 100})
COMMITTED = chain()
COMMITTED["generators"]["B"] |= {"commitment": {"start_cost": 100}}

ONE_ROUTING = market({"1-2": 50, "1-3": 50, "2-3": 150}, {"A": (1, 10)}, {3: 100}, flow_model="transport")
NO_ROOM = market(
    {"1-2": None, "1-3": 50, "2-3": 100}, {"A": (2, 15, 100), "B": (3, 30)}, {1: 200}, flow_model="transport"
)
RING = {"1-2": None, "2-3": None, "3-4": None, "1-4": 115}
TWO_TIED_BUSES = market(TRIANGLE, {"A": (1, 10, 100), "B": (1, 10, 200), "C": (2, 10, 100)}, {3: 180})
THREE_TIED_BUSES = market(RING, {"A": (1, 10, 200), "B": (2, 10, 100), "C": (3, 10, 100)}, {4: 220})
TIE_STOPPED = market(RING | {"1-4": 153}, {"A": (1, 10, 200), "B": (2, 10, 200), "C": (3, 10, 50)}, {4: 290})
UNLOADED_RANGES = market(
    {"1-2": 50, "1-3": 50, "2-3": 100}, {"A": (2, 35), "B": (1, 15, 150), "C": (3, 15, 150), "E": (3, 20)}, {2: 200}
)
# At the margin D relieves line 1-3 more cheaply than C does, but not over the whole move.
STEEP_RELIEF = market(
    {"1-2": 150, "1-3": 50, "2-3": None},
    {"A": (3, "10 + 0.2 P", 300), "B": (2, 15, 200), "C": (1, "45 + 0.1 P", 100), "D": (2, 30, 100)},
    {1: 250},
)
# A full spur feeds bus 4 just what it takes, and two loops lie beyond. The only generator at bus 6 is idle.
FULL_SPUR = market(
    {
        "1-2": None,
        "1-3": {"reactance": 3, "capacity": 50},
        "1-6": {"reactance": 1},
        "3-4": {"reactance": 3},
        "3-6": {"reactance": 1},
        "4-5": 150,
        "4-6": {"reactance": 1},
    },
    {"A": (3, 25), "B": (4, 45), "C": (1, 20, 100), "D": (5, 22), "E": (6, 45), "F": (2, 30), "G": (5, 50)},
    {1: 150, 2: 100, 4: 150},
    parts=[{"find": ["output", "price", "flow"]}],
)
_LOSSY_ROW = {"1-2": {"loss_factor": 0.0004}, "2-3": {"loss_factor": 0.001}}
IDLE_LINES = market(_LOSSY_ROW, {"A": (1, 25), "B": (2, 20), "C": (3, 40)}, {2: 300})
IDLE_SPUR = market(_LOSSY_ROW, {"A": (1, "10 + 0.05 P"), "B": (2, "20 + 0.1 P"), "C": (3, 90)}, {2: 400})
CASES = [
    IDLE_LINES,
    IDLE_SPUR,
    FULL_SPUR,
    TWO_TIED_BUSES,
    THREE_TIED_BUSES,
    TIE_STOPPED,
    UNLOADED_RANGES,
    RELEASED / "networks/three-bus.yaml",
    TWO_MOVES,
    market(TRIANGLE, {"A": (1, 10), "B": (2, 20, 30), "C": (3, 30, 20), "E": (3, 40)}, {3: 240}),
    COMPLETE | {"parts": [{"find": ["flow", "ptdf"]}]},
    ROW | {"parts": [{}, {"with": {"loads.L2.demand": 60}}]},
    COMPLETE,
    COMPLETE | {"parts": [{"find": ["shadow_price"]}]},
    market({"1-2": 50}, TWO_UNITS, {2: 100}, parts=[{"with": {"lines.1-2.capacity": 0}}, {}, {"find": ["ptdf"]}]),
    market({"1-2": 50}, {"A": (1, 10), "B": (2, 10)}, {2: 200}),
    market({"1-2": None, "3-4": None}, {"A": (1, 10), "B": (3, 30)}, {2: 50, 4: 50}),
    market(TRIANGLE, TWO_UNITS, {3: 150}),
    market(TRIANGLE | {"1-3": {"flow": 80}}, TWO_UNITS, {3: 150}),
    market(TRIANGLE | {"1-2": 0}, TWO_UNITS, {3: 150}),
    market(TRIANGLE, TWO_UNITS, {3: 240}, flow_model="transport", parts=[{"find": ["flow", "ptdf"]}]),
    ONE_ROUTING,
    NO_ROOM,
    chain(100, parts=[{"find": ["price", "flow"]}]),
    chain(demand=200),
    chain(demand=[50, 150, 120, 100], periods=4),
    COMMITTED,
    JUST_FULL,
    LOAD_MOVED,
    LOSS_AT_END,
    market(TRIANGLE | {"1-2": {"phase_shift": 0.1}}, TWO_UNITS, {3: 120}),
    *map(random_case, range(14)),
]
