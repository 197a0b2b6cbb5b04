"""Past hand size: tables, the limits that bind, the make-up of the prices, and a check of optimality."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, headed, left_out, table
from workings.derivation.text import Text, period_title, say
from workings.maths.expr import figure
from workings.studies.market.features import features_of
from workings.studies.market.methods.long_horizon import tabulate_features
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.steps.optimality_check import check_optimality
from workings.studies.market.steps.rows import full_margin
from workings.studies.market.view import View, busiest, during, place, subject
from workings.system.network import Branch

_MOST_PERIODS_TABULATED = 3
_MOST_REFERENCES_NAMED = 8

_TOO_LARGE = Claim(
    "large.size",
    "This system is too large to work by hand, so the optimum is given, with a check that it is one.",
    when="it has more buses, lines, generators or loads than are worked by hand",
)
_UNUSUAL_LINES = Claim(
    "large.unusual_lines",
    "This network has a phase shifter or a negative reactance, so the optimum is given, with a check that it is one.",
    when="some line has a phase shift, or a reactance below zero",
)
_BUSIEST = Claim(
    "large.busiest", "The tables are for {period:period}, which has the most demand.", when="no period has more demand"
)
_NONE_FULL = Claim("large.none_full", "No line is at its limit.", when="every flow is below its line's capacity")
_FULL = Claim(
    "large.full",
    "These lines are at their limits.",
    when="the flow on each line in the table is its capacity, or is forced",
)
_ONE_PRICE = Claim("large.one_price", "One price holds everywhere.", when="every bus has the same price")
_OPEN_PRICES = Claim(
    "large.open_prices",
    "Some prices are not unique, and are chosen by the price rule, which here is {rule}.",
    when="at some bus, one more unit of load does not cost what one less saves",
)


class LargeSystem(Method[Horizon]):
    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        return not horizon.system.is_hand_sized

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views = horizon.sheet, horizon.views
        if sheet.first_time((horizon.identity, "large")):
            for feature in features_of(horizon.system):
                feature.open(sheet, views)
            _work_by_tables(sheet, views)
        if "flow" in horizon.wants and sheet.first_time((horizon.identity, "flows")):
            _tabulate_flows(sheet, busiest(views))


def _work_by_tables(sheet: Sheet, views: Sequence[View]) -> None:
    is_unusual = any(line.shift or line.reactance < 0 for line in views[0].period.network.branches)
    sheet.principle(
        "large",
        (_UNUSUAL_LINES if is_unusual else _TOO_LARGE)(views[0]),
        aim="Check the optimum against the optimality conditions",
    )
    shown = views
    if len(views) > _MOST_PERIODS_TABULATED:
        shown = [busiest(views)]
        sheet.set_up("large/periods", _BUSIEST(shown[0], period=shown[0].period.name))
    for view in shown:
        with sheet.section(f"period {view.period.name}", period_title(view.period.name)):
            _dispatch(sheet, view)
            _lines(sheet, view)
            _prices(sheet, view)
    tabulate_features(sheet, views)
    check_optimality(sheet, views[0].dispatch)


def _dispatch(sheet: Sheet, view: View) -> None:
    blocks = sorted(
        (b for b in view.period.blocks if view.quantity(b).value), key=lambda block: not view.is_free(block)
    )
    rows = []
    for block in blocks[:MOST_ROWS]:
        rows.append(
            [
                subject(block),
                block.bus,
                view.state(block).value,
                view.quantity(block),
                figure(full_margin(view, block), view.units.price),
                view.price(block.bus),
            ]
        )
    units = view.units
    head = [
        "",
        "Bus",
        "State",
        headed("Power", units.power),
        headed("Marginal cost or value", units.price),
        headed("Price", units.price),
    ]
    reason = say(
        "At the optimum, a unit between its limits has a marginal cost equal to the price at its bus. "
        "One at its maximum costs no more than that price, and one at its minimum no less. Units at zero are not listed."
    )
    sheet.decision(
        "dispatch",
        reason,
        table(head, rows, caption=left_out(len(blocks))),
        aim="Compare each unit's marginal cost with its price",
    )


def _lines(sheet: Sheet, view: View) -> None:
    full = sorted(view.full_lines, key=lambda line: -view.shadow_price(line).value)
    if not full:
        if view.period.network.branches:
            sheet.decision("full-lines", _NONE_FULL(view), aim="Find the lines that are full")
        return
    rows = ([line.name, line.start, line.end, view.flow(line), view.shadow_price(line)] for line in full[:MOST_ROWS])
    head = ["Line", "From", "To", headed("Flow", view.units.power), headed("Shadow price", view.units.price)]
    reason = _FULL(view)
    if sheet.first_time("shadow price"):
        reason += say("A shadow price is the value of one more {unit} of capacity.", unit=view.units.power_unit)
    sheet.decision(
        "full-lines", reason, table(head, rows, caption=left_out(len(full))), aim="Find the lines that are full"
    )


def _tabulate_flows(sheet: Sheet, view: View) -> None:
    def loading(line: Branch) -> float:
        return round(abs(float(view.dispatch.flow(line, view.period) / line.capacity)), 6) if line.capacity else 0.0

    lines = sorted(view.period.network.branches, key=loading, reverse=True)
    rows = (
        [line.name, line.start, line.end, view.flow(line), None if line.capacity is None else view.power(line.capacity)]
        for line in lines[:MOST_ROWS]
    )
    head = ["Line", "From", "To", headed("Flow", view.units.power), headed("Limit", view.units.power)]
    sheet.exhibit(
        "flows",
        say("These are the flows{when}, the most heavily loaded lines first.", when=during(view)),
        table(head, rows, caption=left_out(len(lines))),
        aim="Tabulate the flows",
    )


def _prices(sheet: Sheet, view: View) -> None:
    islands = view.period.network.islands
    ranged = view.has_open_price(view.period.network.buses)
    note = _OPEN_PRICES(view, rule=view.period.scenario.price_rule) if ranged else Text()
    if view.has_one_zone:
        sheet.decision("prices", _ONE_PRICE(view) + note, view.price(islands[0].buses[0]), aim="Find the prices")
        return
    slacks = [view.dispatch.system.slack(island.buses) for island in islands]
    reference = {bus: view.price(slack) for island, slack in zip(islands, slacks, strict=True) for bus in island.buses}
    buses = sorted(
        reference, key=lambda bus: -round(abs(float(view.dispatch.price(bus, view.period) - reference[bus].value)), 6)
    )
    rows = (
        [bus, reference[bus], figure(view.price(bus) - reference[bus], view.units.price), view.price(bus)]
        for bus in buses[:MOST_ROWS]
    )
    head = ["Bus", *(headed(label, view.units.price) for label in ("Energy", "Network", "Price"))]
    reason = say(
        "Each price is that of energy at the reference ({buses}) plus a network part for congestion and any losses. The largest network parts come first.",
        buses=place(slacks) if len(slacks) <= _MOST_REFERENCES_NAMED else say("one bus in each island"),
    )
    sheet.calculation("prices", reason + note, table(head, rows, caption=left_out(len(buses))), aim="Find the prices")
