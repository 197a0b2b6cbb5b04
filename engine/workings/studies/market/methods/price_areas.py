"""Where full lines cut a network into price areas: finds those lines, clears each area, and checks by the prices."""

from collections.abc import Hashable, Sequence

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import Text, say
from workings.maths.expr import Relation, Symbol, symbol
from workings.maths.tolerance import is_close
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.islands import Stage, buses_title, is_cited, topic
from workings.studies.market.methods.market_splitting import work_round
from workings.studies.market.methods.method import Island, Method, Solve
from workings.studies.market.methods.optimality_conditions import OptimalityConditions
from workings.studies.market.methods.zone import clear_zone
from workings.studies.market.steps.bottlenecks import Round, find_rounds, is_fixed
from workings.studies.market.steps.flow_limits import same_price_words
from workings.studies.market.steps.flows import note_idle_limits, show_within_limits, work_flows
from workings.studies.market.steps.price_range import explain_zone_price
from workings.studies.market.steps.routing import route
from workings.studies.market.view import View, during, place
from workings.system.network import Branch, Network

_FIXED = Claim(
    "areas.fixed",
    "The {names:flow|flows} on {lines} {names:is|are} fixed.",
    when="the case forces each flow, or gives the line no capacity",
)
_WAS_DEARER_WHEN = "the working that is cited found the same end of each line to be the dearer"
_WAS_DEARER = Claim(
    "areas.was_dearer",
    "{sink} was dearer than {source} {where}, so try {line} at its limit towards {sink}.",
    when=_WAS_DEARER_WHEN,
)
_WERE_DEARER = Claim(
    "areas.were_dearer",
    "{lines} each led to a dearer area {where}, so try them at their limits in the same directions.",
    when=_WAS_DEARER_WHEN,
)
_CONGESTED_WHEN = "each line is at its limit towards the dearer end, and less capacity would cost more"
_CONGESTED = Claim(
    "areas.congested",
    "Even at the limit, {sink} is dearer than {source} ({dear} against {cheap}), so {line} is congested.",
    when=_CONGESTED_WHEN,
)
_ALL_CONGESTED = Claim(
    "areas.all_congested",
    "Even at their limits, {lines} each lead to a dearer area ({gaps}), so they are congested.",
    when=_CONGESTED_WHEN,
)
_NO_GAP = Claim(
    "areas.no_gap",
    "The price is the same at both ends of {lines}, so more capacity there would save nothing.",
    when="the cost is the same with more capacity on any of these lines",
)
_ONE_PRICE_FITS = Claim(
    "areas.one_price_fits",
    "The dispatch at one price fits within the limits, so that price holds at {buses} too.",
    when="a little more or less load at each of these buses costs or saves the price of the marginal units",
)


class PriceAreas(Method[Island]):
    scale = Island

    def accepts(self, island: Island) -> bool:
        network = island.network
        if network.is_lossy:
            return False
        if not network.obeys_kirchhoff:
            return True
        are_radial = all(line.name in network.radial for line in island.full_lines)
        return are_radial and not island.sheet.asks_for(MethodName.PTDF)

    def work(self, island: Island, solve: Solve) -> None:
        sheet = island.sheet
        if sheet.recall(topic(island, Stage.DISPATCH)):
            is_cited(island, Stage.DISPATCH)
            if island.wants_prices:
                is_cited(island, Stage.PRICES, with_shadow_prices=False)
            _work_shadow_prices(island)
            return
        source = _full_before(island)
        rounds = [] if source else find_rounds(island.view, island.network, island.unlimited)
        if rounds is None:
            OptimalityConditions().work(island, solve)
            return
        held = _find_full_lines(island, source, rounds, solve)
        areas = island.network.without(held).islands
        for area in areas:
            _clear_area(island, area, held, solve, is_titled=len(areas) > 1)
        _confirm_congestion(island, held)
        _work_shadow_prices(island)
        for stage in (Stage.DISPATCH, Stage.PRICES):
            sheet.remember(topic(island, stage))


def _has_gap(view: View, line: Branch) -> bool:
    return not is_close(view.price(line.start).value, view.price(line.end).value)


def _gaps_topic(view: View, full: Sequence[Branch]) -> Hashable:
    """Remembered once the working has shown which end of each of these lines is the dearer."""
    return "dearer ends", frozenset((line.name, view.sending_and_receiving(line)) for line in full)


def _full_before(island: Island) -> Source | None:
    """Where the same lines led to dearer areas, which makes them the first thing to try."""
    view, full = island.view, [line for line in island.full_lines if not is_fixed(line)]
    if not full or "cost_of_constraints" in island.wants or not all(_has_gap(view, line) for line in full):
        return None
    return island.sheet.recall(_gaps_topic(view, full))


def _find_full_lines(island: Island, source: Source | None, rounds: Sequence[Round], solve: Solve) -> list[Branch]:
    """Writes how the lines that part the areas are found, and returns them."""
    sheet, view = island.sheet, island.view
    held = list(filter(is_fixed, island.network.branches))
    if held:
        names = [line.name for line in held]
        sheet.set_up(
            "fixed-flows", _FIXED((view, tuple(held)), lines=lines(*names), names=names), *map(view.flow, held)
        )
    if (source or rounds) and sheet.first_time("market splitting"):
        reason = say(
            "Power flows towards the dearer area until the prices meet or the lines are full. "
            "Full lines split the market into areas, each with its own price (market splitting)."
        )
        sheet.principle(
            "market-splitting",
            reason,
            aim="Send power towards the dearer area until the prices meet or the lines are full",
        )
    if source:
        full = [line for line in island.full_lines if line not in held]
        sheet.decision(
            "full-lines",
            _as_before_words(view, full, source),
            *map(view.flow, full),
            aim="Compare each flow with its limit, and hold any that breaks it",
        )
        return island.full_lines
    for number, each in enumerate(rounds, 1):
        with sheet.section(f"round {number}"):
            work_round(island, each, solve)
        held += each.filled
    if not held:
        sheet.principle(
            "one-market",
            "Clear the buses as one market, and then check the line limits.",
            aim="Clear the buses as one market",
        )
    return [line for line in island.full_lines if line in held]


def _as_before_words(view: View, full: Sequence[Branch], earlier: Source) -> Text:
    about, names = (earlier, view, full), lines(*(line.name for line in full))
    where = say("above" if earlier.is_above else "in {part}", part=earlier)
    if len(full) > 1:
        return _WERE_DEARER(about, lines=names, where=where)
    source, sink = view.sending_and_receiving(full[0])
    return _WAS_DEARER(about, sink=place([sink]), source=place([source]), where=where, line=names)


def _price_setter(view: View, area: Network) -> str | None:
    """The first bus that no full line parts from a marginal unit; None if there is no such unit."""
    zones = (zone.buses for zone in area.without(view.full_lines).islands)
    return next((buses[0] for buses in zones if any(map(view.is_free, view.period.blocks_at(buses)))), None)


def _clear_area(island: Island, area: Network, held: Sequence[Branch], solve: Solve, is_titled: bool) -> None:
    """The dispatch of an area, given the flows on the `held` lines, and then the flows inside it."""
    sheet, view = island.sheet, island.view
    setter = _price_setter(view, area)
    buses = sorted(area.buses, key=lambda bus: bus != setter)
    with sheet.section(f"area {area.buses[0]}", f"{buses_title(area.buses)}{during(view)}" if is_titled else ""):
        clear_zone(Balance(sheet, view, buses, held, "merit_order" in island.wants), solve)
        by_rule = route(sheet, view, area, held)
        for piece in area.without(by_rule).islands:
            work_flows(sheet, view, piece, [*held, *by_rule])
        show_within_limits(sheet, view, [line for line in area.branches if line not in by_rule])
        _work_area_prices(island, area, setter)


def _work_area_prices(island: Island, area: Network, setter: str | None) -> None:
    """A line that is exactly full may leave the price beyond it open, although the area cleared as one."""
    sheet, view, level = island.sheet, island.view, list[Symbol]()
    zones = [zone.buses for zone in area.without(view.full_lines).islands]
    beyond = [buses for buses in zones if setter and setter not in buses and _has_price_of(view, buses[0], setter)]
    for buses in zones:
        if setter and buses in beyond:
            level += (view.price(bus).equal_to(view.price(setter)) for bus in buses)
        elif setter not in buses:
            explain_zone_price(sheet, view, buses)
    share_price(sheet, view, [buses for buses in zones if buses not in beyond])
    if level:
        buses = tuple(bus for zone in beyond for bus in zone)
        sheet.calculation("one-price", _ONE_PRICE_FITS((view, buses, setter), buses=place(buses)), *level)


def _has_price_of(view: View, bus: str, setter: str) -> bool:
    is_open = view.price_range(bus) is not None
    return not is_open and is_close(view.price(bus).value, view.price(setter).value)


def _confirm_congestion(island: Island, held: Sequence[Branch]) -> None:
    """Shows by the prices that the lines that were filled should be."""
    sheet, view = island.sheet, island.view
    filled = [line for line in held if not is_fixed(line)]
    reason = Text()
    if congested := [line for line in filled if _has_gap(view, line)]:
        reason += _congested_words(view, congested)
    if level := [line for line in filled if line not in congested]:
        reason += _NO_GAP((view, level), lines=lines(*(line.name for line in level)))
    if reason:
        sheet.decision("congested", reason, aim="Compare the prices at the ends of each full line")
    sheet.remember(_gaps_topic(view, [line for line in held if _has_gap(view, line)]))


def _work_shadow_prices(island: Island) -> None:
    sheet, view = island.sheet, island.view
    if "shadow_price" not in island.wants or is_cited(island, Stage.SHADOW_PRICES):
        return
    gaps = []
    for line in island.full_lines:
        source, sink = view.sending_and_receiving(line)
        gaps.append(view.shadow_price(line).equal_to(view.price(sink) - view.price(source)))
    reason = say(
        "The shadow price {shadow:sym} of a line whose flow is held is the price at its dearer end less that at the other.",
        shadow=symbol("μ"),
    )
    sheet.calculation("shadow-prices", reason, *gaps, aim="Find each full line's shadow price from its price gap")
    note_idle_limits(sheet, view, island.network.branches)


def _congested_words(view: View, congested: Sequence[Branch]) -> Text:
    about, names = (view, congested), lines(*(line.name for line in congested))
    ends = list(dict.fromkeys(view.sending_and_receiving(line) for line in congested))
    if len(congested) > 1:
        gaps = [Relation(view.price(sink), ">", view.price(source)) for source, sink in ends]
        return _ALL_CONGESTED(about, lines=names, gaps=gaps)
    [(source, sink)] = ends
    dear, cheap = view.price(sink), view.price(source)
    return _CONGESTED(about, sink=place([sink]), source=place([source]), dear=dear, cheap=cheap, line=names)


def share_price(sheet: Sheet, view: View, zones: Sequence[Sequence[str]]) -> None:
    """Gives the other buses of each zone the price of its first."""
    if same := [view.price(bus).equal_to(view.price(zone[0])) for zone in zones for bus in zone[1:]]:
        sheet.calculation("same-price", same_price_words(view, zones), *same)
