"""Each block's quantity under a pattern, and the table of them all once the capacities are known."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, in_slices, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, Symbol, total
from workings.optimum.constraints.emissions_cap import CAP
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import available, is_full
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role

_MOST_ACROSS = 4

_WITHIN = Claim(
    "build.within",
    "A plant that is full gives all that is available of its capacity, and every other quantity is within its limits.",
    when="no output exceeds its plant's available capacity, and each block is in its range",
)
_IN_ORDER = Claim(
    "build.in-order",
    "The pattern holds: a generator whose marginal cost{permits} is below the price is full, and one whose cost is above it gives as little as it can.",
    when="that is so of each generator in each period",
)


def amount(view: View, block: Block) -> Expr:
    """A share of the capacity if it is full, a number if it is at one of its own limits, and else an unknown."""
    if is_full(view, block):
        return available(view, block.name)
    quantity = view.quantity(block)
    return quantity if view.is_free(block) else view.power(quantity.value)


def _whole(view: View, name: str) -> Symbol:
    blocks, element = view.period.blocks_of(name), view.element(name)
    if len(blocks) == 1 and view.is_free(blocks[0]):
        return element
    return element.equal_to(total(block.sign * blocks[0].sign * amount(view, block) for block in blocks))


def show_outputs(sheet: Sheet, views: Sequence[View], is_trial: bool) -> None:
    """The pattern is checked against the prices only if it was supposed."""
    columns: list[tuple[Text, list[Worked | None]]] = []
    cap = views[0].period.scenario.price_cap
    for name in dict.fromkeys(block.name for view in views for block in view.period.blocks if block.name):
        is_load = name in views[0].period.scenario.loads
        known = [
            bool(view.period.blocks_of(name)) and not (is_load and cap is not None and view.period.blocks_of(name)[0].is_pinned)
            for view in views
        ]  # fmt: skip
        cells = [Worked(_whole(view, name)) if each else None for view, each in zip(views, known, strict=True)]
        columns.append((party(name), cells))
    for role in (Role.BOUGHT, Role.SOLD):
        trades = [(view, block) for view in views for block in view.period.blocks if block.role is role]
        if len(trades) == len(views):
            columns.append((capitalised(subject(trades[0][1])), [Worked(view.quantity(b)) for view, b in trades]))
    tables = [
        table(
            ["Period", *(head for head, _ in some)],
            ([view.period.name, *(cells[n] for _, cells in some)] for n, view in enumerate(views)),
            caption=headed("Power", views[0].units.power),
        )
        for some in in_slices(columns, _MOST_ACROSS)
    ]
    reason = _WITHIN(views) if is_trial else say("This gives the dispatch.")
    if views[0].period.scenario.storage:
        reason += say("A store's output is negative while it charges.")
    sheet.calculation("build/dispatch", reason, *tables, aim="Tabulate the dispatch")
    if not is_trial:
        return
    permits = say(", with its permits," if rows.multiplier(views[0], CAP).value else "")
    sheet.check("build/in-order", _IN_ORDER(views, permits=permits), aim="Check the pattern against the prices")
