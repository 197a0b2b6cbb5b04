"""The checks that no firm gains by a small change in its output, or by a jump to another peak of its profit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Symbol, figure, lift, total
from workings.studies.competition.best_response import Response, peaks
from workings.studies.competition.equilibrium import temptations
from workings.studies.competition.firm import Firm
from workings.studies.competition.margins import Margins
from workings.studies.competition.profit_points import moving_to, profit_table, staying
from workings.studies.competition.segments import Side

_NO_STEP = Claim(
    "games.no-small-step",
    "{change} would not benefit {firms}: {test}.",
    when="none of these firms gains by a little more or a little less, within its limits",
)
# A firm at a limit might well gain by passing it, so the sentence names only the changes that were tested.
_CHANGES = {
    (Side.BELOW,): "Producing a little less",
    (Side.ABOVE,): "Producing a little more",
    tuple(Side): "A small change within the limits",
}
_TESTS = {
    Side.BELOW: "the last {unit} earns at least its cost",
    Side.ABOVE: "one more {unit} would earn no more than its cost",
}
_SINGLE_PEAK = Claim(
    "games.single-peak",
    "The {demand} curve only gets steeper, so each firm's profit has a single peak, and no large change pays either.",
    when="the demand curve is concave, and no firm gains by any other output",
)
_NO_OTHER_PEAK = Claim(
    "games.no-other-peak",
    "With its rivals' outputs held, no firm's profit has a second peak on another stretch, so no large change pays either.",
    when="each firm's profit rises up to its output and falls beyond it",
)
_NO_JUMP = Claim(
    "games.no-jump",
    "Profit also peaks on another stretch of demand, at a corner or where marginal revenue equals marginal cost. With the rivals' outputs held, even the best such jump earns no more.",
    when="each price is the one at which that output would sell, and no other peak, or any output, earns more",
)
_SEVERAL_PEAKS = Claim(
    "games.several-peaks",
    "Profit has more than one peak, so compare them.",
    when="each output listed is a local maximum of profit, and sells at the price listed",
)
_TEMPTED = Claim(
    "games.tempted",
    "A total of {total} at {price} also survives small changes, but it is no equilibrium: {firm} would gain by a jump from {output} to {better}.",
    when="with the others' outputs held there, the firm earns more at the second output",
)
_ALWAYS_TEMPTED = Claim(
    "games.tempted-in-any-split",
    "A total of {total} at {price} also survives small changes, but however it is split some firm gains by a jump. In one split, {firm} would gain by going from {output} to {better}.",
    when="no split of that total is an equilibrium, and with the others' outputs held the firm earns more at the second output",
)


def check_small_changes(sheet: Sheet, margins: Margins, firms: Sequence[Firm], opening: Text | None = None) -> None:
    units, moves = margins.view.units, [move for firm in firms for move in _small_moves(margins, firm)]
    if not moves:
        return
    movable = list(dict.fromkeys(move.firm for move in moves))
    sides = [side for side in Side if any(move.side is side for move in moves)]
    test = listing((say(_TESTS[side], unit=units.power_unit) for side in sides), last=", and ")
    change, names = say(_CHANGES[tuple(sides)]), [firm.who for firm in movable]
    words = (opening or Text()) + _NO_STEP((margins, movable), change=change, firms=names, test=test)
    if len(moves) == 1:
        sheet.check("check-held", words, moves[0].revenue, moves[0].cost, aim="Check that no firm gains by a change")
        return
    labels = {Side.BELOW: "the last", Side.ABOVE: "the next"} if len(sides) > 1 else {}
    rows = ([move.firm.who, labels.get(move.side), Worked(move.revenue), Worked(move.cost)] for move in moves)
    head = ["Firm", units.power_unit, headed("Marginal revenue", units.price), headed("Marginal cost", units.price)]
    sheet.check("check-held", words, table(head, rows), aim="Check that no firm gains by a change")


class _Move(NamedTuple):
    firm: Firm
    side: Side
    revenue: Symbol
    cost: Symbol


def _small_moves(margins: Margins, firm: Firm) -> Iterator[_Move]:
    """Marginal revenue and marginal cost on each side to which the firm could move without a jump in the price."""
    for side in Side:
        costs, stretch = firm.costs_beside(margins.amount(firm), side), margins.demand_beside(side)
        if costs and stretch:
            yield _Move(firm, side, margins.revenue_on(firm, stretch), margins.cost_on(firm, costs))


def compare_peaks(
    sheet: Sheet, margins: Margins, firm: Firm, points: Sequence[Response], found: Sequence[Symbol] = ()
) -> None:
    """Tabulates one firm's profit at each of its peaks, with the best in bold. `found` are outputs already worked out."""
    known = {output.value: output for output in found}
    rows = (["", *moving_to(margins, firm, point, lift(0), known.get(point.output))] for point in points)
    chosen = [n for n, point in enumerate(points) if point.output == margins.amount(firm)]
    sheet.decision(
        "peaks",
        _SEVERAL_PEAKS((margins, firm, points)),
        profit_table(margins, [firm], rows, chosen),
        aim="Compare the peaks of profit",
    )


def check_jumps(sheet: Sheet, margins: Margins) -> None:
    if margins.has_single_peak:
        words = _SINGLE_PEAK(margins, demand=margins.game.demand_name(margins.leaders))
        sheet.check("check-jumps", words, aim="Check that no firm gains by a change")
        return
    jumps = {firm: best for firm in margins.outputs if (best := _best_jump(margins, firm))}
    rows = []
    for firm, best in jumps.items():
        rivals = figure(total(own for other, own in margins.outputs.items() if other != firm), margins.view.units.power)
        rows.append([say("{firm} stays", firm=firm.who), *staying(margins, firm, margins.outputs[firm])])
        rows.append([say("{firm} jumps", firm=firm.who), *moving_to(margins, firm, best, rivals)])
    if rows:
        sheet.check(
            "check-jumps",
            _NO_JUMP((margins, jumps)),
            profit_table(margins, jumps, rows),
            aim="Check that no firm gains by a change",
        )
    else:
        sheet.check("check-jumps", _NO_OTHER_PEAK(margins), aim="Check that no firm gains by a change")
    _dismiss_others(sheet, margins)


def _best_jump(margins: Margins, firm: Firm) -> Response | None:
    own = margins.amount(firm)
    others = (each for each in peaks(firm, margins.demand, margins.found.total - own) if each.output != own)
    return max(others, key=lambda each: each.gain, default=None)


def _dismiss_others(sheet: Sheet, margins: Margins) -> None:
    view, firms = margins.view, list(margins.outputs)
    for each in temptations(firms, margins.demand):
        words = (_ALWAYS_TEMPTED if each.candidate.is_shared else _TEMPTED)(
            (margins, each.firm),
            total=view.power(each.candidate.total),
            price=view.rate(each.candidate.price),
            firm=each.firm.who,
            output=view.power(each.candidate.outputs[firms.index(each.firm)]),
            better=view.power(each.better.output),
        )
        sheet.check("other-candidate", words, aim="Check that no firm gains by a change")
