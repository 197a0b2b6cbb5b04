"""The working for N-1 security: how each outage moves the flows, and whether any line is then overloaded."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Table, Worked, headed, in_slices, table
from workings.derivation.text import Sayable, Text, say
from workings.maths.expr import Number, Symbol, Value, figure, magnitude
from workings.maths.units import RATIO
from workings.studies.market.steps.outage_factors import share_of
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.steps.transfer_factors import derive_factors, factors_topic
from workings.studies.market.view import View
from workings.system.network import Branch, Network
from workings.system.outages import Contingency, contingencies

_MOST_RADIAL_NAMED = 12
_MOST_OUTAGES_ACROSS = 6
_MOST_OUTAGES_WORKED = 3  # with more, the arithmetic does not fit across the page

SPLITS = Claim(
    "security.splits",
    "Losing {lines} would split the network. No dispatch can make up for that, so {names:this outage is|these outages are} not counted.",
    when="each of those lines is the only path between its ends",
)
ONE_LOOP = Claim(
    "security.one-loop",
    "There is one loop, so all of a lost line's flow goes the other way round it. Each other line's share of it, or outage distribution factor, is 1 or −1 by the direction in which that line is counted.",
    when="every share between two lines of the loop is 1 or −1",
)
SECURE = Claim(
    "security.secure",
    "No outage overloads a line{when}, so the dispatch is secure.",
    when="in each network with one line out, no flow is over its limit",
)
INSECURE = Claim(
    "security.insecure",
    "This dispatch is not secure{when}. The worst overload is on {outage}: {flow} against a limit of {limit}.",
    when="that line carries so much once the other is lost, and no outage overloads a line by more",
)


def flow_after(view: View, outage: Contingency) -> Symbol:
    moved = figure(share_of(outage)) * view.flow(outage.lost)
    flow = view.symbol("F", outage.line.name, f"{outage.lost.name} out", unit=view.units.power)
    return flow.equal_to(view.flow(outage.line) + moved)


def outage_words(outage: Contingency) -> Text:
    return say("{line} with {lost} out", line=lines(outage.line.name), lost=lines(outage.lost.name))


def can_overload(network: Network) -> bool:
    """Whether some line with a limit takes a share of another's flow."""
    return any(line.capacity is not None for line in _losable(network))


def radial_words(network: Network) -> Text:
    radial = [line.name for line in network.branches if line.name in network.radial]
    if len(radial) > _MOST_RADIAL_NAMED:
        which = say("any one of {count} radial lines", count=str(len(radial)))
    else:
        which = say("any one of {lines}", lines=lines(*radial)) if len(radial) > 1 else lines(*radial)
    return SPLITS(network, lines=which, names=radial)


def derive_shares(sheet: Sheet, view: View, island: Network) -> None:
    """The line outage distribution factors."""
    slack = view.dispatch.system.slack(island.buses)
    topic = ("outage shares", factors_topic(island, slack))
    if source := sheet.recall(topic):
        if not source.is_above:
            sheet.set_up("outage-shares", say("Use the outage distribution factors of {source}.", source=source))
        return
    sheet.remember(topic)
    shares = {(each.line, each.lost): Number(each.share, RATIO) for each in contingencies(island)}
    caption = say("Share of the lost line's flow that each line takes.")
    grids = _by_outage(
        _losable(island), lambda line, lost: shares.get((line, lost), "–" if line == lost else 0), caption
    )
    if len(island.chords) == 1:
        sheet.set_up(
            "outage-shares", ONE_LOOP(island), *grids, aim="Find how a lost line's flow is shared among the others"
        )
        return
    factors = derive_factors(sheet, island, slack, view.units.power_unit)
    example = next(each for each in contingencies(island) if each.share)
    line, lost = example.line, example.lost
    taken, kept = (factors(each, lost.start) - factors(each, lost.end) for each in (line, lost))
    share = share_of(example).equal_to(taken / (1 - kept))
    reason = say(
        "A lost line's flow must get from one of its ends to the other by the remaining paths. Each line's share of it, or outage distribution factor, "
        "is its transfer factor between those ends, divided by the part of that transfer that did not use the lost line. For example, for {outage}:",
        outage=outage_words(example),
    )
    sheet.set_up("outage-shares", reason, share, *grids, aim="Find how a lost line's flow is shared among the others")


def _losable(network: Network) -> list[Branch]:
    return [line for line in network.branches if line.name not in network.radial]


def _by_outage(
    branches: Sequence[Branch],
    cell: Callable[[Branch, Branch], Sayable | Worked],
    caption: Text,
    lead: Mapping[str, Callable[[Branch], Sayable]] | None = None,
    marked: Collection[tuple[Branch, Branch]] = (),
) -> list[Table]:
    """A row for each line, and a column for the loss of each."""
    grids, lead = [], lead or {}
    for some in in_slices(branches, _MOST_OUTAGES_ACROSS):
        cells = (
            [line.name, *(read(line) for read in lead.values()), *(cell(line, lost) for lost in some)]
            for line in branches
        )
        grid = table(["Line", *lead, *(say("{lost} out", lost=lost.name) for lost in some)], cells, caption=caption)
        bold = {
            (r, c)
            for r, line in enumerate(branches)
            for c, lost in enumerate(some, 1 + len(lead))
            if (line, lost) in marked
        }
        grids.append(replace(grid, marked=frozenset(bold)))
    return grids


def _excesses(view: View) -> dict[Contingency, Value]:
    """How far over its limit each flow is that reaches it after an outage."""
    return {
        outage: excess
        for outage in contingencies(view.period.network)
        if outage.share
        and outage.line.capacity is not None
        and (excess := magnitude(flow_after(view, outage).value) - outage.line.capacity) >= 0
    }


def show_outage_flows(sheet: Sheet, view: View, is_trial: bool = False) -> None:
    """The table of flows after each outage, with those at or over a limit marked, and the verdict. Once in a part."""
    network = view.period.network
    flows = tuple(view.flow(line).value for line in network.branches)
    if not can_overload(network) or not sheet.first_time((sheet.label, "outages", view.period.name, network, flows)):
        return
    outages, excesses = contingencies(network), _excesses(view)
    worst = max(excesses, key=excesses.__getitem__, default=None)
    items: list[Item] = [*_flow_tables(view, excesses)]
    reason = Text()
    if sheet.first_time("outage flows"):
        reason = say("After an outage, a line carries its own flow plus its share of the lost one.")
        if len(_losable(network)) > _MOST_OUTAGES_WORKED:
            example = worst or next(each for each in outages if each.share)
            reason += say("For example, for {outage}:", outage=outage_words(example))
            items.insert(0, flow_after(view, example))
    if worst and excesses[worst] > 1e-9:
        flow, limit = flow_after(view, worst), view.power(worst.line.capacity or 0)
        carried = figure(flow if flow.value > 0 else -flow, view.units.power)
        verdict = INSECURE(
            (view, worst), when=in_periods([view]), outage=outage_words(worst), flow=carried, limit=limit
        )
    else:
        verdict = SECURE(view, when=in_periods([view]))
    if is_trial:
        sheet.set_up(
            "outage-flows", reason or "Take out each line in turn.", *items, aim="Find the flows after each outage"
        )
        sheet.decision("outage-verdict", verdict, aim="Compare the flows after each outage with the limits")
    else:
        sheet.check("outage-flows", verdict + reason, *items, aim="Compare the flows after each outage with the limits")


def _flow_tables(view: View, reached: Collection[Contingency]) -> list[Table]:
    network = view.period.network
    flows = {(each.line, each.lost): flow_after(view, each) for each in contingencies(network)}
    lead: dict[str, Callable[[Branch], Sayable]] = {
        "Limit": lambda line: "none" if line.capacity is None else view.power(line.capacity),
        "Intact": view.flow,
    }
    words = "{title}{when}. Those at or over a limit are in bold." if reached else "{title}{when}."
    caption = say(words, title=headed("Flows after each outage", view.units.power), when=in_periods([view]))

    def cell(line: Branch, lost: Branch) -> Sayable | Worked:
        if line == lost:
            return "–"
        flow = flows.get((line, lost), view.flow(line))
        return Worked(flow) if len(_losable(network)) <= _MOST_OUTAGES_WORKED else flow

    return _by_outage(_losable(network), cell, caption, lead, [(each.line, each.lost) for each in reached])
