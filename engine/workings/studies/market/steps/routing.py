"""Finds the lines of the transport model that are full because of the routing, and not because of a price gap."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.text import say, sentences
from workings.maths.expr import Symbol, balance, size_of
from workings.studies.market.steps.bottlenecks import has_way_round
from workings.studies.market.steps.flows import by_loops, net_terms
from workings.studies.market.view import View
from workings.system.network import Branch, Network

_AIM = "Route the power within the limits"

_MUST_FILL = Claim(
    "areas.must_fill",
    "With this dispatch, the power can be routed within the limits only by filling {lines}.",
    when="no routing of the same injections leaves room on any of these lines",
)
_NO_ROOM = Claim(
    "areas.no_room",
    "That would put {flow} on {line}, whose limit is {limit}.",
    when="that is its flow in the least-squares routing with no limits, and it is at least the line's capacity",
)


def route(sheet: Sheet, view: View, area: Network, held: Sequence[Branch]) -> list[Branch]:
    """Writes how the lines that must be held in an area's loops are found, and returns them. The flows on `held` lines are known."""
    full = [line for line in area.branches if line in view.full_lines and line.name not in area.radial]
    if full and not any(has_way_round(view, line) for line in full):
        reason = _MUST_FILL((view, full), lines=lines(*(line.name for line in full)))
        sheet.decision("routing", reason, *map(view.flow, full), aim=_AIM)
        return full
    # The sum of squares is strictly convex, so if a trial overloads any line, one of those is full in the end.
    found, pending = list[Branch](), [area]
    while pending:
        piece = pending.pop()
        looped = [line for line in full if line in piece.branches and line.name not in piece.radial]
        if looped and (filled := _fill(sheet, view, piece, [*held, *found], looped, trial=len(found) + 1)):
            found += filled
            pending += piece.without(filled).islands
    return found


def _fill(
    sheet: Sheet, view: View, piece: Network, known: Sequence[Branch], full: Sequence[Branch], trial: int
) -> list[Branch]:
    """Routes the power with no limits, and holds those of the `full` lines that this leaves with no room."""
    nets = {bus: balance(*net_terms(view, [bus], known)).value for bus in piece.buses}
    factors, mark = piece.transfer_factors(piece.buses[0]), view.sup + "r" * trial
    flows: dict[str, Symbol] = {
        line.name: view.flow(line).given(sum(factors[line.name][bus] * net for bus, net in nets.items())).marked(mark)
        for line in piece.branches
    }
    filled = [line for line in full if line.capacity and flows[line.name].value / view.flow(line).value >= 1]
    if not filled:
        return []
    with sheet.section(f"routing {trial}"):
        words = "Route the power as if {which} had no limits, and mark those flows with a superscript {mark}."
        sheet.set_up("trial", say(words, which=say("the other lines" if known else "the lines"), mark=mark))
        by_loops(sheet, view, piece, known, flows)
        facts = sentences(
            _NO_ROOM(
                (piece, nets, line),
                flow=size_of(flows[line.name]),
                line=lines(line.name),
                limit=view.power(line.capacity or 0),
            )
            for line in filled
        )
        action = say(
            "So hold {names:that line at its limit|those lines at their limits}.", names=[f.name for f in filled]
        )
        sheet.decision("routing", facts + action, *map(view.flow, filled), aim=_AIM)
    return filled
