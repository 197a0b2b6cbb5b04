"""The result `angle`, and its working wherever the flows have not already given it."""

from collections.abc import Sequence
from math import degrees

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Topic
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, headed, left_out, table
from workings.derivation.text import Text, say, when_in
from workings.maths.expr import Number, Symbol, magnitude, size_of
from workings.maths.units import PER_UNIT, RADIANS, Unit
from workings.studies.market.results.components import references_of
from workings.studies.market.steps.angles import (
    angles_from_flows,
    angles_topic,
    by_inverse,
    flows_from_angles,
    per_unit,
    walk_out,
    work_angles,
)
from workings.studies.market.steps.susceptance import Susceptances, is_inverted
from workings.studies.market.view import Book, View, busiest, during, place
from workings.system.network import Network
from workings.system.system import System

TOPIC = Topic("Voltage angle", "An angle is in radians, and is zero at the reference bus.", "Bus", with_total=False)
_DEGREES = Unit("other", "degrees")

_WIDEST = Claim(
    "angles.widest",
    "Bus {bus} {leads} the reference, bus {slack}, by {angle} ({degrees}){when}{most}.",
    when="its angle is that far from the reference's, that way, and no other that is asked for is further",
)
_SOLVED = Claim(
    "angles.solved",
    "The voltage angles{when} solve the DC power flow for this dispatch, with zero at {reference}. The largest come first.",
    when="each line's flow is the base times the angle across it, less any phase shift, over its reactance",
)


def references(system: System) -> dict[str, str]:
    """The reference of each bus's island."""
    islands = zip(system.periods[0].network.islands, references_of(system), strict=True)
    return {bus: slack for island, slack in islands for bus in island.buses}


def why_no_angles(system: System) -> str:
    if not system.scenario.lines:
        return "angles belong to a network; add buses and lines"
    if system.scenario.flow_model != "dc":
        return "the transport model has no angles; set flow_model: dc"
    return ""


def enter_angles(book: Book, system: System) -> None:
    if why_no_angles(system):
        return
    book.ledger.topics["angle"], slacks = TOPIC, references(system)
    for view in book.views:
        network, angles = view.period.network, dict[str, Symbol]()
        for island in network.islands:
            angles |= angles_from_flows(view, island, slacks[island.buses[0]])
        for bus in network.buses:
            book.ledger.add("angle", angles[bus].given(angles[bus].value), bus, view.period.name)


def work_remaining_angles(sheet: Sheet, book: Book, needed: Sequence[Entry], is_named: bool) -> None:
    """`is_named` is whether the author named the method, which must then give any flows that another road has found."""
    system = book.views[0].dispatch.system
    wanted = [entry for entry in needed if entry.stem == "angle" or (is_named and entry.stem == "flow")]
    if not wanted or why_no_angles(system):
        return
    periods, slacks = {entry.period for entry in wanted}, references(system)
    views = [view for view in book.views if view.period.name in periods] or list(book.views)
    if not system.is_hand_sized:
        sheet.asks_for(MethodName.ANGLES)
        _tabulate_large(sheet, book, busiest(views), list(dict.fromkeys(slacks.values())))
        return
    for island in views[0].period.network.islands:
        if island.branches:
            _work_island(sheet, views, island.buses[0], slacks[island.buses[0]], is_named)
    zeros = [entry.symbol for entry in wanted if entry.stem == "angle" and slacks[entry.name] == entry.name]
    if zeros and len(views) == 1 and not all(sheet.recall(("reference angle", e.name.sub[0])) for e in zeros):
        sheet.set_up("reference-angle", "A reference bus has an angle of zero.", *zeros)


def _work_island(sheet: Sheet, views: Sequence[View], bus: str, slack: str, is_named: bool) -> None:
    def island_in(view: View) -> Network:
        return view.period.network.island_of(bus)

    if any(island_in(view).is_lossy for view in views) or not sheet.asks_for(MethodName.ANGLES):
        walk_out(sheet, views[0], island_in(views[0]), slack)
        sheet.remember(("reference angle", slack))
        _tabulate_periods(sheet, {view.period.name: (view, island_in(view)) for view in views[1:]}, slack)
        return
    first, grid = views[0], Susceptances(island_in(views[0]), slack)
    is_new = sheet.recall(angles_topic(first, grid)) is None
    angles = work_angles(sheet, first, grid, wants_inverse=len(views) > 1)
    if is_new and is_named:
        flows = flows_from_angles(first, grid.network, angles)
        sheet.check("angle-flows", "The angles give the flows.", *flows, aim="Find the flows from the angles")
    left = [view for view in views[1:] if not sheet.recall(angles_topic(view, Susceptances(island_in(view), slack)))]
    _tabulate_periods(sheet, {view.period.name: (view, island_in(view)) for view in left}, slack)


def _tabulate_periods(sheet: Sheet, periods: dict[str, tuple[View, Network]], slack: str) -> None:
    """The other periods: a row for each bus, with its arithmetic if the inverse is known."""
    rows: list[list[object]] = []
    for view, island in list(periods.values())[:MOST_ROWS]:
        grid = Susceptances(island, slack)
        injections = {bus: per_unit(view, bus) for bus in grid.others}
        is_solved = not island.is_lossy and is_inverted(sheet, grid)
        angles = by_inverse(view, grid, injections) if is_solved else angles_from_flows(view, island, slack)
        for bus in (each for each in angles if each != slack):
            injection = Worked(injections[bus]) if is_solved else None
            rows.append([view.period.name, bus, injection, Worked(angles[bus])])
    if rows:
        first = next(iter(periods.values()))[1]
        head = ["Period", "Bus", headed("Net injection", PER_UNIT), headed("Angle", RADIANS)]
        sheet.calculation(
            "angles/periods",
            "Find the angles in the other periods.",
            table(head, rows[:MOST_ROWS], caption=left_out(len(periods) * (len(first.buses) - 1))),
            aim="Solve for the angles",
        )


def _tabulate_large(sheet: Sheet, book: Book, view: View, slacks: Sequence[str]) -> None:
    if book.ledger.get("angle", slacks[0], view.period.name) is None:
        return
    angles = {bus: book.at(view, "angle", bus) for bus in view.period.network.buses}
    buses = sorted(angles, key=lambda bus: -round(abs(float(angles[bus].value)), 9))
    rows = ([bus, view.net_export(bus), angles[bus], _in_degrees(angles[bus])] for bus in buses[:MOST_ROWS])
    head = ["Bus", headed("Net injection", view.units.power), headed("Angle", RADIANS), headed("Angle", _DEGREES)]
    reference = place(slacks) if len(slacks) == 1 else say("one bus in each island")
    sheet.calculation(
        "angles",
        _SOLVED((view, angles), when=during(view), reference=reference),
        table(head, rows, caption=left_out(len(buses))),
        aim="Solve for the angles",
    )


def _in_degrees(angle: Symbol | Number) -> Number:
    return Number(round(degrees(angle.value), 9), _DEGREES)


def angle_remark(system: System, asked: Sequence[Entry]) -> Text:
    """Of the bus that is furthest from its reference."""
    angles = [entry for entry in asked if entry.stem == "angle" and entry.symbol.value]
    if not angles:
        return Text()
    top = max(angles, key=lambda entry: magnitude(entry.symbol.value))
    is_alone = sum(magnitude(entry.symbol.value) == magnitude(top.symbol.value) for entry in angles) == 1
    is_all = sum(entry.stem == "angle" for entry in asked) == len(system.scenario.buses) * len(system.periods)
    return _WIDEST(
        (top, angles),
        bus=top.name,
        leads=say("leads" if top.symbol.value > 0 else "lags"),
        slack=references(system)[top.name],
        angle=size_of(top.symbol),
        degrees=_in_degrees(size_of(top.symbol)),
        when=when_in(top.period),
        most=say(", the most of any bus") if len(angles) > 1 and is_alone and is_all else Text(),
    )
