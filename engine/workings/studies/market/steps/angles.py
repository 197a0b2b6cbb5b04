"""The voltage angles of a dispatch, and the flows that they give."""

from collections.abc import Hashable, Iterator, Mapping

import networkx as nx

from workings.derivation.citations import citation
from workings.derivation.collected import Collected
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Expr, Number, Operation, Symbol, balance, figure, lift, symbol, total
from workings.maths.units import PER_UNIT, RADIANS
from workings.studies.market.steps.earlier_work import cite_worked, remember_worked
from workings.studies.market.steps.kirchhoff import Wording, solve_loops
from workings.studies.market.steps.susceptance import (
    Susceptances,
    invert,
    is_inverted,
    reference_words,
    state_matrix,
)
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.network import Branch, Network

_ROWS = Wording("angle", "Write out the rows that are left.")


def outwards(network: Network, root: str) -> Iterator[tuple[Branch, str, str]]:
    """The lines of a spanning tree, each with its end nearer the root and then its far end."""
    for near, far in nx.bfs_edges(network.graph, root):
        yield network.by_name[next(iter(network.graph[near][far]))], near, far


def base_of(view: View) -> Number:
    return view.power(view.period.scenario.base)


def angles_from_flows(view: View, island: Network, slack: str) -> dict[str, Symbol]:
    """Each angle from its neighbour's and the solver's flow between them, in the order found."""
    angles = {slack: view.symbol("θ", slack, unit=RADIANS).equal_to(0)}
    for line, near, far in outwards(island, slack):
        drop = (Number(line.reactance) * view.flow(line) + line.shift) / base_of(view)
        tree = total([angles[near] if near != slack else 0, drop if far == line.start else -drop])
        angles[far] = view.symbol("θ", far, unit=RADIANS).equal_to(tree)
    return angles


def per_unit(view: View, bus: str) -> Symbol:
    """The net injection at a bus."""
    net = balance(*([each for each in side if each.value] for side in view.traded_at([bus])))
    return view.symbol("p", bus, unit=PER_UNIT).equal_to(net / base_of(view) if net != lift(0) else net)


def by_inverse(view: View, grid: Susceptances, injections: Mapping[str, Symbol]) -> dict[str, Symbol]:
    targets = angles_from_flows(view, grid.network, grid.slack)
    return {
        row: targets[row].equal_to(
            total(figure(grid.inverse[row, bus]) * p for bus, p in injections.items() if p.value)
        )
        for row in grid.others
    }


def angles_topic(view: View, grid: Susceptances) -> Hashable:
    injections = (per_unit(view, bus).value for bus in grid.others)
    return "angles", view.period.name, grid.shape, grid.slack, *injections


def work_angles(sheet: Sheet, view: View, grid: Susceptances, wants_inverse: bool = False) -> dict[str, Symbol]:
    """For a lossless island. Returns the angles at the buses other than the reference."""
    targets = angles_from_flows(view, grid.network, grid.slack)
    angles, topic = {bus: targets[bus].given(targets[bus].value) for bus in grid.others}, angles_topic(view, grid)
    if source := sheet.recall(topic):
        if sheet.first_time((sheet.label, topic, view.sup)):
            sheet.set_up("angles", cite_worked(sheet, topic, source, list(angles.values())))
        return angles
    remember_worked(sheet, topic, view)
    sheet.remember((sheet.label, topic, view.sup))
    state_matrix(sheet, grid)
    if wants_inverse and grid.is_small:
        invert(sheet, grid)
    injections = {bus: per_unit(view, bus) for bus in grid.others}
    reason = say(
        "Divide each bus's generation less its load by the base, {base}.", base=view.period.scenario.base_words
    )
    sheet.calculation("per-unit", reason, *injections.values(), aim="Find the net injections per unit")
    if is_inverted(sheet, grid):
        reason = say("Multiply by {inverse:sym} to get the angles.", inverse=symbol("X"))
        sheet.calculation("angles", reason, *by_inverse(view, grid, injections).values(), aim="Solve for the angles")
    else:
        _solve_reduced(sheet, grid, angles, injections)
    return angles


def _solve_reduced(
    sheet: Sheet, grid: Susceptances, angles: Mapping[str, Symbol], injections: Mapping[str, Symbol]
) -> None:
    """Parts of the network that meet only at the reference have equations of their own."""
    sheet.set_up("reference", reference_words(sheet, grid), aim="Take the angle at the reference bus as zero")
    unknowns = {bus: angle.given(None) for bus, angle in angles.items()}
    apart = grid.network.without(line for line in grid.network.branches if line.leaving([grid.slack])).islands
    groups = [piece.buses for piece in apart if grid.slack not in piece.buses]
    if alone := [buses[0] for buses in groups if len(buses) == 1]:
        found = (angles[bus].equal_to(Operation("/", (injections[bus], grid.entry(bus, bus)))) for bus in alone)
        reason = say("The row of a bus that is joined only to the reference has one unknown.")
        sheet.calculation("angles", reason, *found, aim="Solve for the angles")
    for buses in (each for each in groups if len(each) > 1):
        rows = [Collected.of(grid.row_times(bus, unknowns) - figure(injections[bus])) for bus in buses]
        with sheet.section("angles"):
            solve_loops(sheet, rows, [angles[bus] for bus in buses], _ROWS)


def flows_from_angles(view: View, island: Network, angles: Mapping[str, Expr]) -> list[Symbol]:
    """A bus with no angle given is the reference."""

    def flow(line: Branch) -> Symbol:
        start, end = (
            angles.get(bus) or view.symbol("θ", bus, unit=RADIANS, value=ZERO) for bus in (line.start, line.end)
        )
        across = Operation("/", (start - end, Number(line.reactance)))
        return view.flow(line).equal_to(base_of(view) * across)

    return list(map(flow, island.branches))


def walk_out(sheet: Sheet, view: View, island: Network, slack: str) -> None:
    """Where the flows are known already."""
    found = [angle for bus, angle in angles_from_flows(view, island, slack).items() if bus != slack]
    topic = "angles from flows", *found
    if source := sheet.recall(topic):
        sheet.set_up("angles", citation(source, found))
        return
    sheet.remember(topic)
    reason = say("Work outwards from the reference, bus {slack}, whose angle is zero.", slack=slack)
    if sheet.first_time("angle across a line"):
        rule = say(
            "In the DC power flow, the voltage angle {angle:sym} falls along a line by its reactance times its flow per "
            "unit, in radians.",
            angle=symbol("θ"),
        )
        sheet.principle("angle-drop", rule, aim="Relate the angle across each line to its flow")
    sheet.calculation("angles", reason, *found, aim="Find the angles from the flows")
