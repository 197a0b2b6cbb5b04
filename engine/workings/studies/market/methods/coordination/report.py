"""A dispatch with a loss formula that is too large or too entangled to find by hand, with the check that it is right."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, headed, left_out, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import figure, symbol
from workings.optimum.constraints import constraints_of
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.penalty import FACTOR, loss_of, penalty_factor, state_incremental_losses
from workings.studies.market.steps.period_words import title_of
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.steps.rows import full_margin, opportunity_costs
from workings.studies.market.view import View, busiest, is_live, subject
from workings.system.blocks import Role

_MOST_PERIODS_WORKED = 3
_MOST_PERIODS_CHECKED = 3
_MOST_COLUMNS = 6

_CHECKED = Claim(
    "coordination.checked",
    "The equations are solved together numerically, and the table checks the result{when}. A generator between its "
    "limits delivers at the price, one at its maximum at no more, and one at its minimum at no less.",
    when="each generator's marginal cost, with any opportunity cost, times its penalty factor stands so to the price",
)


def report(sheet: Sheet, views: Sequence[View]) -> None:
    shown = views if len(views) <= _MOST_PERIODS_CHECKED else [busiest(views)]
    is_hand_sized = views[0].dispatch.system.is_hand_sized
    if is_hand_sized:
        for view in shown:
            state_marginal_costs(sheet, view, view.period.blocks)
            state_marginal_values(sheet, view, view.period.blocks)
            state_incremental_losses(sheet, view, list(view.period.scenario.generators))
    when = Text() if shown is views else say(" for {name:period}", name=shown[0].period.name)
    reason = _CHECKED(shown, when=when)
    if any(cost.term.value for v in shown for block in v.period.blocks for cost in opportunity_costs(v, block)):
        reason += say("The marginal costs include opportunity costs, which come from the other limits that bind.")
    if len(constraints_of(views[0].dispatch.system)) > 1:
        reason += say("Below, the price that a generator sees is the price at the load divided by its penalty factor.")
    rows = [row for view in shown for row in _rows(view, is_hand_sized)]
    units = views[0].units
    head = [
        "Period",
        "",
        "State",
        headed("Power", units.power),
        headed("Marginal cost", units.price),
        symbol(FACTOR),
        headed("At the load", units.price),
        headed("Price", units.price),
    ]
    grid = table(head, rows[:MOST_ROWS], caption=left_out(len(rows)))
    sheet.decision("dispatch", reason, grid, aim="Compare each unit's cost at the load with the price")
    if shown is not views:
        tabulate_periods(sheet, views, say("The same conditions give every period's dispatch."))
    if is_hand_sized:
        tabulate_ranges(sheet, views, views[0].period.network.buses)


def _rows(view: View, shows_arithmetic: bool) -> list[list[object]]:
    rows, unit = list[list[object]](), view.units.price
    for block in filter(is_live, view.period.blocks):
        margin = view.marginal(block).equal_to(full_margin(view, block))
        factor = penalty_factor(view, block.name) if block.role is Role.GENERATOR else None
        if factor or view.quantity(block).value:
            rows.append(
                [
                    view.period.name,
                    capitalised(subject(block)),
                    view.state(block).value,
                    view.quantity(block),
                    Worked(margin, is_bare=not shows_arithmetic),
                    factor,
                    figure(margin * factor if factor else margin, unit),
                    view.price(block.bus),
                ]
            )
    return rows


def tabulate_periods(sheet: Sheet, views: Sequence[View], reason: Text) -> None:
    view, bus = views[0], views[0].period.network.buses[0]
    names = list(dict.fromkeys(block.name for block in view.period.blocks if block.name))
    names = names if len(names) <= _MOST_COLUMNS else []
    head = ["Period", headed("Price", view.units.price), *(headed(name, view.units.power) for name in [*names, "Loss"])]
    rows = ([v.period.name, v.price(bus), *map(v.element, names), figure(loss_of(v))] for v in views[:MOST_ROWS])
    sheet.set_up("periods", reason, table(head, rows, caption=left_out(len(views))), aim="Repeat for the other periods")


def work_each_period(sheet: Sheet, views: Sequence[View], work: Callable[[Sheet, View], None]) -> None:
    """Of many periods only the first is worked, and the rest go in a table."""
    is_few = len(views) <= _MOST_PERIODS_WORKED
    for view in views if is_few else views[:1]:
        with sheet.section(f"period {view.period.name}", title_of([view])) if len(views) > 1 else nullcontext():
            work(sheet, view)
    if not is_few:
        with sheet.section("other periods", title_of(views[1:])):
            tabulate_periods(sheet, views[1:], say("The same method gives the other periods."))
