"""The working of a corner at which many splits of one total are equilibria: each firm's range, and one split."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, balance, figure, symbol, total
from workings.maths.units import RATIO
from workings.studies.competition.best_response import Response, local_bests
from workings.studies.competition.firm import Firm
from workings.studies.competition.margins import Margins
from workings.studies.competition.profit_points import moving_to, profit_table, staying
from workings.studies.competition.segments import Side

_NEAR = 1e-4  # an end that a jump sets is found by bisection
_ANY_SPLIT = Claim(
    "games.any-split",
    "Every split of {whole} within these ranges is an equilibrium, at the same price.",
    when="with that total, no firm gains by deviating from any output in its range",
)
_OWN_LIMIT = Claim("games.end-at-limit", "It cannot produce {beyond}", when="this is its least or its greatest output")
_MARGINS_CROSS = Claim(
    "games.end-at-margin",
    "Marginal revenue meets marginal cost: with any {beyond}, a small {change} would pay",
    when="so it would, at the same total",
)
_JUMP = Claim("games.end-at-jump", "With any {beyond}, a jump would pay", when="so it would, at the same total")
_LEFT = Claim(
    "games.end-left-over", "What its rivals' ranges leave", when="it is the total, less their ends on the other side"
)


class End(NamedTuple):
    """One end of a firm's range, and what sets it."""

    output: Symbol
    cause: Text
    jump: Response | None = None  # that earns as much


def share_ranges(sheet: Sheet, margins: Margins) -> None:
    view, ends = margins.view, _ends(margins)
    rows = (
        [
            say("Least for {firm}" if side is Side.BELOW else "Most for {firm}", firm=firm.who),
            Worked(end.output),
            end.cause,
        ]
        for (firm, side), end in ends.items()
    )
    sheet.calculation(
        "ranges",
        "Marginal revenue drops at a corner, so any output in a range may be a firm's best response. Find each end of it.",
        table(["", headed("Output", view.units.power), "Why"], rows),
        aim="Find the range of outputs at which each firm would stay",
    )
    _show_jumps(sheet, margins, ends)
    lows, highs = ({firm: figure(ends[firm, side].output) for firm in margins.outputs} for side in Side)
    whole, widths = view.power(margins.found.total), {firm: highs[firm] - lows[firm] for firm in lows}
    lowest, highest = total(lows.values()), total(highs.values())
    way = symbol("t", unit=RATIO).equal_to((whole - lowest) / (highest - lowest))
    lines = (
        output.equal_to(lows[firm] + way * widths[firm] if widths[firm].value else lows[firm])
        for firm, output in margins.outputs.items()
    )
    rule = say("To pick one, take each firm the same fraction {way:sym} of the way through its range.", way=way)
    sheet.decision(
        "outputs", _ANY_SPLIT(margins, whole=whole) + rule, way, *lines, aim="Share the total among the firms"
    )


def _ends(margins: Margins) -> dict[tuple[Firm, Side], End]:
    """Those that a firm sets for itself come first, since the rest follow from them."""
    amounts = {
        (firm, side): output
        for firm, pair in zip(margins.outputs, margins.found.ranges, strict=True)
        for side, output in zip(Side, pair, strict=True)
    }
    own = {key: end for key, output in amounts.items() if (end := _own_end(margins, *key, output))}
    outputs = {key: own[key].output if key in own else _marked(margins, *key, at) for key, at in amounts.items()}
    return own | {key: _left_over(margins, *key, outputs) for key in amounts if key not in own}


def _marked(margins: Margins, firm: Firm, side: Side, output: Fraction) -> Symbol:
    return margins.outputs[firm].given(output).marked("min" if side is Side.BELOW else "max")


def _own_end(margins: Margins, firm: Firm, side: Side, output: Fraction) -> End | None:
    """None if the firm would be content to go further."""
    about, own, price = (margins, firm, side, output), _marked(margins, firm, side, output), margins.found.price
    is_least = side is Side.BELOW
    beyond = say("less" if is_least else "more")
    if firm.costs_beside(output, side) is None:
        return End(own, _OWN_LIMIT(about, beyond=beyond))
    # A firm at its least would step back by producing more, along the stretch beyond the corner.
    stretch = margins.demand_beside(Side.ABOVE if is_least else Side.BELOW)
    if stretch and firm.output_at(price, -stretch.slope) == output:
        formula = margins.reached(firm, output, -stretch.slope).definition
        cause = _MARGINS_CROSS(about, beyond=beyond, change=say("rise" if is_least else "cut"))
        return End(own if formula is None else own.equal_to(formula), cause)
    for point in local_bests(firm, margins.demand, margins.found.total - output):
        is_back = (point.output - output) * (1 if is_least else -1) > _NEAR and point.price != price
        if is_back and abs(point.gain - firm.gain(output, price)) < _NEAR:
            return End(own, _JUMP(about, beyond=beyond), point)
    return None


def _left_over(margins: Margins, firm: Firm, side: Side, outputs: Mapping[tuple[Firm, Side], Symbol]) -> End:
    theirs = (figure(end) for (rival, way), end in outputs.items() if rival != firm and way is not side)
    own, rest = outputs[firm, side], balance([margins.view.power(margins.found.total)], theirs)
    if rest.value != own.value:
        return End(own, Text())
    return End(
        own if rest.value == margins.found.total else own.equal_to(rest), _LEFT((margins, firm, side, own.value))
    )


def _show_jumps(sheet: Sheet, margins: Margins, ends: Mapping[tuple[Firm, Side], End]) -> None:
    rows = []
    for (firm, _), end in ends.items():
        if end.jump:
            rivals = figure(margins.view.power(margins.found.total) - end.output, margins.view.units.power)
            rows.append([say("{firm} stays", firm=firm.who), *staying(margins, firm, end.output)])
            rows.append([say("{firm} jumps", firm=firm.who), *moving_to(margins, firm, end.jump, rivals)])
    if rows:
        reason = (
            "A jump sets an end where staying and jumping earn the same, with the rivals making the rest of the total."
        )
        sheet.check(
            "range-jumps", reason, profit_table(margins, margins.outputs, rows), aim="Check the ends that a jump sets"
        )
