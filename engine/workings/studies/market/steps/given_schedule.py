"""Which units are on, and what their starts and stops cost, where forced outputs leave nothing to decide."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Item, headed, left_out, period_tables, table
from workings.derivation.text import Text, say
from workings.maths.expr import Number, Symbol
from workings.maths.units import PLAIN
from workings.studies.market.view import View

_ON_IF_PRODUCING = Claim(
    "given.schedule",
    "The given outputs settle which units run: a unit is on (1) when it produces, and otherwise off (0).",
    when="each unit that may be off has a forced output, and is off just when that is zero",
)
_SWITCHES = Claim(
    "given.switches",
    "Starting from the initial states, each change between on and off is a start or a stop.",
    when="the table has every change, with its cost",
)
_NO_SWITCH = Claim("given.no-switch", "No unit starts or stops.", when="each stays in its initial state")


def state_of(view: View, name: str) -> Symbol:
    return view.symbol("On", name, unit=PLAIN, value=Fraction(name not in view.period.off))


def show_given_schedule(sheet: Sheet, views: Sequence[View], names: Sequence[str]) -> None:
    system = views[0].dispatch.system
    states = [Entry("on", name, view.period.name, state_of(view, name)) for name in names for view in views]
    items: Sequence[Item] = [each.symbol for each in states]
    if len(views) > 1:
        items = period_tables("On (1) or off (0)", states, "Generator") if len(views) <= MOST_ROWS else ()
    sheet.set_up("given/states", _ON_IF_PRODUCING((views, names)), *items, aim="Read off which units are on")
    switches = [(view.period, name) for view in views for name in names if system.switch(name, view.period)]
    if not switches:
        sheet.set_up("given/switches", _NO_SWITCH((views, names, switches)))
        return
    money = system.units.money
    rows = (
        [
            period.name or Text(),
            party(name),
            say("starts" if system.switch(name, period) > 0 else "stops"),
            Number(system.switching_cost(name, period), money),
        ]
        for period, name in switches[:MOST_ROWS]
    )
    grid = table(["Period", "Generator", "Change", headed("Cost", money)], rows, caption=left_out(len(switches)))
    sheet.set_up("given/switches", _SWITCHES((views, names, switches)), grid, aim="Count the starts and stops")
