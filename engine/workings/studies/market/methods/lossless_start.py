"""Works the dispatch with no losses, from which the rounds on a network with losses start."""

from dataclasses import replace
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.graph import Quantity
from workings.derivation.text import say
from workings.errors import NoSolution
from workings.maths.tolerance import is_same
from workings.optimum.active_set import Values
from workings.optimum.dispatch import dispatch
from workings.optimum.keys import block_key
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.method import Island, Solve
from workings.studies.market.methods.zone import clear_zone
from workings.system.system import Period

_MARK = "nl"  # not that of figures without line limits, which keep their losses

_RUNNING = Claim(
    "lossless.running",
    "So the dispatch with no losses has {amounts:eq}.",
    when="the cheapest dispatch of the buses as one market has these amounts, and every other is zero",
)


def open_without_losses(island: Island, solve: Solve, first: Values) -> bool:
    """False, with nothing written, unless one market gives the `first` round and there is a choice to make."""
    sheet, network = island.sheet, island.network
    movable = [block for block in island.view.period.blocks_at(network.buses) if not block.is_pinned]
    if len(movable) < 2 or island.view.sup or any(line.forced is not None for line in network.branches):
        return False
    try:
        found = dispatch(island.view.dispatch.system.without_line_limits().changed(_lossless), is_held=True)
    except NoSolution:
        return False  # with nothing lost and no limit, trade may have no end
    view = replace(island.view, dispatch=found, period=found.system.period(island.view.period.name), sup=_MARK)
    blocks = view.period.blocks_at(network.buses)
    if not all(is_same(view.quantity(b).value, first[block_key(b, view.period)]) for b in blocks):
        return False
    has_limits = any(line.capacity is not None for line in network.branches)
    reason = say(
        "To see which units run, first leave out the {left_out}, and mark the results with a superscript {mark}.",
        left_out=say("losses and the line limits" if has_limits else "losses"),
        mark=_MARK,
    )
    with sheet.section("without losses"):
        sheet.principle("aim", reason, aim="Dispatch first as if nothing were lost")
        clear_zone(Balance(sheet, view, network.buses), solve)
        wholes = dict.fromkeys(view.element(b.name) if b.name and not b.is_store else view.quantity(b) for b in blocks)
        running = [whole for whole in wholes if whole.value]
        if running and sheet.first_time(("without losses", tuple(map(Quantity.of, running)))):
            words = _RUNNING((view, network.buses), amounts=running)
            sheet.decision("running", words, aim="See which units run")
    return True


def _lossless(period: Period) -> Period:
    lines = tuple(replace(line, loss_factor=Fraction(0)) for line in period.network.branches)
    return replace(period, network=replace(period.network, branches=lines))
