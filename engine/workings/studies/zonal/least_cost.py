"""The test that a dispatch reached by moves is the cheapest: its shadow prices, and the units that are at a limit."""

from collections.abc import Mapping, Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, figure, symbol
from workings.studies.market.steps.limit_check import COMPARED, Held, closest
from workings.studies.market.steps.marginal_curves import margin_symbol, state_marginal_costs, state_marginal_values
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View, subject
from workings.studies.zonal.shadow_prices import Margins
from workings.studies.zonal.stages import Hour

_IS_LEAST = Claim(
    "zonal.is-least",
    "That leaves no move that saves money within the limits: this is the least-cost redispatch.",
    when="the dispatch costs as little as the nodal market's",
)
_NO_GAIN_FROM_LINES = Claim(
    "zonal.backing-off",
    "{shadows:The shadow price is|The shadow prices are} positive, so taking flow off {lines} would only add to the cost.",
    when="with a little less capacity on any of these lines, the nodal market costs more",
)
_NO_GAIN_FROM_UNITS = Claim(
    "zonal.worth",
    "No {other}unit would gain by moving, given what power is worth at its bus.",
    when="each unit's final quantity is one that it would choose at the nodal price of its bus",
)


def show_least_cost(sheet: Sheet, hour: Hour, factors: Factors, tie: Text) -> None:
    view, margins = hour.final, Margins(hour.final, factors)
    free = list(margins.marginal.values())
    every = (Held(view, block) for block in view.period.blocks_at(factors.network.buses) if not block.is_pinned)
    others = [each for each in every if not (margins.are_fixed and view.is_free(each.block))]
    shown = closest(others)
    blocks = [*free, *(each.block for each in shown)]
    state_marginal_costs(sheet, view, blocks, cites=False)
    state_marginal_values(sheet, view, blocks)
    if margins.binding:
        derive_factors(sheet, factors.network, factors.slack, view.units.power_unit)
    with sheet.section("test"):
        known = _worth_at_margins(sheet, margins) if margins.are_fixed else _trial_worth(sheet, margins)
    reason, shadows = Text(), margins.shadows
    if shadows:
        names = lines(*(line.name for line in margins.binding))
        reason += _NO_GAIN_FROM_LINES((view, margins.binding), shadows=shadows, lines=names)
    if shown:
        reason += _NO_GAIN_FROM_UNITS((view, factors.network.buses), other=say("other " if margins.are_fixed else ""))
    tables = [_comparison(margins, known, shown, len(shown) < len(others))] if shown else []
    sheet.check("least-cost", reason + _IS_LEAST(hour) + tie, *tables, aim="Check that no move saves more")


def _principle(sheet: Sheet, margins: Margins) -> Text:
    if not sheet.first_time(("test of a redispatch", bool(margins.binding))):
        return say("Test this dispatch as before.")
    has_loads = any(block.sign < 0 for block in margins.view.period.blocks)
    reason = say(
        "Test whether any move still saves money. Where a unit is between its limits, power is worth its marginal {margin}.",
        margin=say("cost or value" if has_loads else "cost"),
    )
    if not margins.binding:
        return reason + say("Unless a line has a shadow price, it is worth the same at every bus.")
    return reason + say(
        "Sent to another bus, it is worth more by each full line's shadow price {shadow:sym} times the flow that it adds "
        "to the line. That flow is the difference between the two buses' factors, counted the way that the line is full.",
        shadow=symbol("μ"),
    )


def _worth_at_margins(sheet: Sheet, margins: Margins) -> Mapping[str, Expr]:
    view = margins.view
    known = {bus: view.marginal_at(block, view.quantity(block)) for bus, block in margins.marginal.items()}
    reason = _principle(sheet, margins) + margins.idle_words()
    sheet.principle("principle", reason, aim="Test the dispatch against the marginal costs")
    if margins.binding:
        why = say(
            "Send it from {base} to {others}.",
            base=subject(margins.marginal[margins.base]),
            others=[subject(margins.marginal[bus]) for bus in margins.telling],
        )
        margins.find_shadows(sheet, known, why)
    return known


def _trial_worth(sheet: Sheet, margins: Margins) -> Mapping[str, Expr]:
    view, bus = margins.view, margins.base
    worth = view.symbol("λ", bus, unit=view.units.price, value=view.price(bus).value)
    reason = _principle(sheet, margins) + say(
        "Too few units are between their limits to fix every figure, so any that pass the test will do. "
        "Try these, where {worth:sym} is the worth at bus {bus}.",
        worth=worth,
        bus=bus,
    )
    sheet.decision("trial", reason + margins.idle_words(), worth, *margins.shadows, aim="Try figures for the test")
    return {bus: worth}


def _comparison(margins: Margins, known: Mapping[str, Expr], shown: Sequence[Held], is_cut: bool) -> Table:
    view = margins.view
    rows = [
        [
            capitalised(subject(each.block)),
            view.state(each.block).value if not view.is_free(each.block) else "neither limit",
            Worked(margin_symbol(view, each.block).equal_to(view.marginal_at(each.block, view.quantity(each.block)))),
            COMPARED[(each.gap > 0) - (each.gap < 0)],
            _worth(view, margins, known, each.block.bus),
        ]
        for each in shown
    ]
    kind = "Marginal cost" if all(each.block.sign > 0 for each in shown) else "Marginal cost or value"
    head = ["", "At", headed(kind, view.units.price), "", headed("Worth at its bus", view.units.price)]
    return table(head, rows, caption="The closest cases." if is_cut else "")


def _worth(view: View, margins: Margins, known: Mapping[str, Expr], bus: str) -> object:
    if bus in known:
        return figure(known[bus], view.units.price)
    worth = view.symbol("λ", bus, unit=view.units.price, value=view.price(bus).value)
    return Worked(worth.equal_to(margins.carried(known[margins.base], bus)))
