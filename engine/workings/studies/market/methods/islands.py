"""Divides a period into islands, and holds what the methods for an island share."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from enum import Enum, auto

from workings.derivation.claims import Claim
from workings.derivation.graph import Quantity
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import listing, say
from workings.maths.expr import Symbol
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.method import Island, Solve, Wants
from workings.studies.market.methods.zone import clear_zone
from workings.studies.market.steps.earlier_work import cite_worked, is_trial, remember_worked
from workings.studies.market.steps.flows import check_limits, cited_flows, overload_words, work_flows
from workings.studies.market.view import View, place
from workings.system.network import Network

_MOST_CITED_WITH_ZEROS = 6

_ISLANDS = Claim(
    "network.islands",
    "The network is in separate pieces, each a market of its own: {pieces}.",
    when="no line joins two of the pieces",
)
_STILL_FULL = Claim(
    "network.still_full", "{lines} {names:is|are} full.", when="the flow on each of these lines equals its capacity"
)
_SLACK_ONLY = Claim(
    "network.slack_only",
    "This market differs from one solved in {source} only in limits that do not bind, so it has the same solution.",
    when="the cost is the same with no limit on any line that is not full",
)
_CLOSED_IN_LOOP = Claim(
    "network.closed_in_loop",
    "{lines} can carry nothing, yet {names:lies|lie} in a loop, so the injections must be such that Kirchhoff's laws put no flow there.",
    when="each has no capacity, and its ends are joined by another path",
)


class Stage(Enum):
    DISPATCH = auto()
    PRICES = auto()
    SHADOW_PRICES = auto()


def buses_title(buses: Sequence[str]) -> str:
    """The heading of the working for some buses."""
    *others, last = buses
    return f"Buses {', '.join(others)} and {last}" if others else f"Bus {last}"


def work_islands(sheet: Sheet, view: View, wants: Wants, unlimited: View | None, solve: Solve) -> None:
    networks = view.period.network.islands
    if len(networks) == 1:
        solve(Island(sheet, view, networks[0], wants, unlimited))
        return
    groups = [network.buses for network in networks]
    pieces = listing(map(place, groups), last="; and " if any(len(group) > 1 for group in groups) else " and ")
    # A market that has been worked before is only cited, which needs no introduction and no headings.
    is_new = sheet.first_time(("islands", view.period.network, view.period.name, view.period.blocks, view.period.fixed))
    if is_new:
        sheet.principle(
            "islands",
            _ISLANDS((view, groups), pieces=pieces),
            aim="Treat each piece of the network as a market of its own",
        )
    for network in networks:
        with sheet.section(f"island {network.buses[0]}", buses_title(network.buses) if is_new else ""):
            solve(Island(sheet, view, network, wants, unlimited))


def topic(island: Island, stage: Stage) -> Hashable:
    """Equal for two islands whose working at this stage is the same."""
    period = island.view.period
    rule = period.scenario.price_rule
    return stage, island.network, period.name, period.blocks, period.fixed, rule, island.view.is_posted


def is_cited(island: Island, stage: Stage, with_shadow_prices: bool = True) -> bool:
    """Cites a stage that has been worked before; otherwise notes that it is being worked now.

    `with_shadow_prices` says that the method finds those together with the prices.
    """
    own = topic(island, stage)
    source = island.sheet.recall(own)
    remember_worked(island.sheet, own, island.view)
    if source is None or source.is_above:
        return source is not None
    if stage is Stage.DISPATCH:
        _cite_dispatch(island, own, source)
    else:
        _cite_prices(island, own, source, stage, with_shadow_prices)
    return True


def is_cited_but_for_slack(island: Island) -> bool:
    """Cites the same island with other limits on lines that are not full; otherwise notes that it is being worked."""
    sheet, view, network = island.sheet, island.view, island.network
    if view.has_open_price(network.buses):
        return False
    freed = tuple(line if line in island.full_lines else replace(line, capacity=None) for line in network.branches)
    found = (*map(view.flow, network.branches), *map(view.quantity, view.period.blocks_at(network.buses)))
    own = topic(replace(island, network=replace(network, branches=freed)), Stage.DISPATCH), *map(Quantity.of, found)
    source = sheet.recall(own)
    remember_worked(sheet, own, view)
    if source is None or source.is_above:
        return False
    sheet.decision("same-regime", _SLACK_ONLY((island, source), source=source), aim="Say which limits bind")
    _cite_dispatch(replace(island, wants=island.wants | {"flow"}), own, source)
    check_limits(sheet, view, network.branches)
    if island.wants_prices:
        _cite_prices(island, own, source, Stage.PRICES, with_shadow_prices=True)
    return True


def _cite_prices(island: Island, own: Hashable, source: Source, stage: Stage, with_shadow_prices: bool) -> None:
    view, prices = island.view, list[Symbol]()
    if stage is Stage.PRICES:
        prices += dict.fromkeys(map(view.price, island.network.buses))
    if with_shadow_prices and "shadow_price" in island.wants:
        prices += map(view.shadow_price, island.full_lines)
    island.sheet.set_up("prices", cite_worked(island.sheet, own, source, prices))


def _cite_dispatch(island: Island, own: Hashable, source: Source) -> None:
    view = island.view
    supply, demand = view.traded_at(island.network.buses)
    found = [symbol for symbol in (*supply, *demand) if symbol not in map(view.fixed, view.period.fixed)]
    if len(found) > _MOST_CITED_WITH_ZEROS:
        found = [symbol for symbol in found if symbol.value] or found
    flows = island.network.branches if "flow" in island.wants else ()
    text = cite_worked(island.sheet, own, source, [*found, *map(view.flow, flows)])
    if full := [line for line in island.full_lines if line.forced is None]:
        names = [line.name for line in full]
        text += _STILL_FULL((view, full), lines=lines(*names), names=names)
    island.sheet.set_up("dispatch", text)


def open_trial(sheet: Sheet, view: View, trial: View) -> None:
    """`view` has the line limits, and may itself be a trial that has just been opened."""
    words = (
        "To find that dispatch, start without the line limits too, under a superscript {mark}."
        if is_trial(view)
        else "First ignore the line limits, and mark the results with a superscript {mark}."
    )
    reason = say(words, mark=trial.sup)
    sheet.principle("aim", reason, aim="Dispatch first as if the lines had no limits")


def state_power_flow(sheet: Sheet, network: Network) -> None:
    """The principle of a dispatch within line limits, where there is a loop that power cannot be steered round."""
    if network.chords and network.obeys_kirchhoff and sheet.first_time("optimal power flow"):
        sheet.principle(
            "power-flow",
            "This is an optimal power flow: the best dispatch whose flows, set by Kirchhoff's laws, keep to the line "
            "limits. The nodal price at a bus is the marginal cost of serving load there.",
            aim="Find the best dispatch whose flows keep to the line limits",
        )


def open_mesh(island: Island, solve: Solve) -> None:
    """The dispatch that the line limits rule out, and why, unless this market has been worked before."""
    sheet, trial, network = island.sheet, island.unlimited, island.network
    if sheet.recall(topic(island, Stage.DISPATCH)):
        return
    state_power_flow(sheet, network)
    if trial is not None:
        with sheet.section("unconstrained"):
            open_trial(sheet, island.view, trial)
            clear_zone(Balance(sheet, trial, network.buses), solve)
            freed = trial.period.network.island_of(network.buses[0])
            limited = [line for line in network.branches if line.bounds != (None, None)]
            cited = cited_flows(sheet, trial, freed, limited)
            if not cited:
                work_flows(sheet, trial, freed, by_factors=True)
            if words := cited + overload_words(trial, limited):
                sheet.decision("overloads", words, aim="Compare each flow with its limit")
    closed = [line for line in network.branches if line.capacity == 0 and line.name not in network.radial]
    if closed and network.obeys_kirchhoff:
        names = [line.name for line in closed]
        sheet.principle(
            "zero-capacity",
            _CLOSED_IN_LOOP((island.view, closed), lines=lines(*names), names=names),
            aim="Keep all flow off a line that can carry nothing",
        )
