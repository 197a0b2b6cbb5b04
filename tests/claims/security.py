"""N-1 security. The other route takes each line out of the network, and finds the flows afresh."""

from dataclasses import replace

from checking import SMALL, checks, extra_cost, slot, with_capacity
from operating import near, with_line_out, worth
from support import RELEASED, random_operations
from workings.optimum.constraints.security import outage_key
from workings.optimum.dispatch import dispatch


def splits(network, line):
    rest = replace(network, branches=tuple(each for each in network.branches if each != line))
    return len(rest.islands) > len(network.islands)


def overloads(view):
    """By line and lost line, how far over its limit each flow is."""
    network = view.period.network
    return {
        (name, lost.name): abs(flow) - float(network.by_name[name].capacity)
        for lost in network.branches
        if not splits(network, lost)
        for name, flow in with_line_out(view, lost.name).items()
        if network.by_name[name].capacity is not None
    }


@checks("security.splits")
def just_those_lines_split_the_network(statement, place):
    network = statement.about
    assert statement.slots["names"] == [line.name for line in network.branches if splits(network, line)]


@checks("security.none-counted", "security.none-limited")
def no_outage_can_overload_a_line(statement, place):
    network = statement.about
    in_loops = [line for line in network.branches if not splits(network, line)]
    assert all(line.capacity is None for line in in_loops)
    assert bool(in_loops) == (statement.id == "security.none-limited")


@checks("security.one-loop")
def there_is_one_loop(statement, place):
    assert len(statement.about.branches) == len(statement.about.buses)
    cells = (cell for grid in place.holder.items for row in grid.rows for cell in row[1:])
    assert {abs(cell.value) for cell in cells if hasattr(cell, "value")} == {1}


@checks("security.secure")
def no_outage_overloads_a_line(statement, place):
    assert max(overloads(statement.about).values(), default=0) <= 1e-6


@checks("security.insecure")
def that_is_the_worst_overload(statement, place):
    view, outage = statement.about
    found = overloads(view)
    assert 0 < max(found.values()) == near(found[outage.line.name, outage.lost.name])
    assert slot(statement, "flow") - slot(statement, "limit") == near(max(found.values()))


@checks("security.full", "security.is-full")
def each_is_just_full(statement, place):
    assert all(overloads(view)[each.line.name, each.lost.name] == near(0) for view, each in statement.about)


@checks("security.limited-by")
def a_tighter_limit_costs_more(statement, place):
    each_is_just_full(statement, place)
    assert all(worth(view, outage_key(each, view.period))[1] > 0 for view, each in statement.about[:3])


@checks("conventions.shadow-prices")
def more_capacity_saves_less(statement, place):
    views, saves = statement.about
    for view in views:
        for name in statement.slots["names"]:
            saving = float(-extra_cost(view.dispatch, with_capacity(view, name)) / SMALL / view.period.hours)
            assert saving < place.part.outcome.ledger("shadow_price", name, view.period.name).value - 1e-3
            assert saves or saving == near(0)


@checks("security.costs", "security.free", "market.secure-anyway")
def ignoring_outages_saves_that_much(statement, place):
    def whole_cost(found):
        system = found.system
        fixed = sum(p.hours * p.fixed_cost(name) for p in system.periods for name in p.scenario.generators)
        return (
            found.optimum.cost
            + fixed
            + sum(system.switching_cost(n, p) for p in system.periods for n in system.committed)
        )

    found = statement.about.dispatch
    saving = whole_cost(found) - whole_cost(dispatch(found.undecided.with_scenario(security=None)))
    assert float(saving) == near(slot(statement, "cost") if statement.slots else 0)


def triangle(demand, **more):
    return {
        "buses": [1, 2, 3, 4],
        "lines": {name: {"capacity": 150} for name in ("1-2", "1-3", "2-3")} | {"3-4": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 20}, "B": {"bus": 3, "marginal_cost": 50}},
        "loads": {"town": {"bus": 4, "demand": demand}},
        "security": "n-1",
    } | more


CASES = [
    RELEASED / "operations/operations.yaml",
    triangle(100),
    triangle(150, parts=[{"id": "a", "find": ["price"]}]),
    triangle(300, parts=[{"id": "a", "find": ["shadow_price"]}]),
    triangle(100, lines={"1-2": {}, "2-3": {"capacity": 50}, "3-4": {}}),
    triangle(100, lines={"1-2": {}, "1-3": {}, "2-3": {}, "3-4": {"capacity": 150}}),
    triangle([100, 120, 200], periods=3),
    triangle([100, 200] * 4, periods=8),
    *[case for case in map(random_operations, range(20)) if "security" in case],
]
