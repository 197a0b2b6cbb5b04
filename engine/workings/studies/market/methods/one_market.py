"""Where no line is full and none loses anything, the whole network clears at one price."""

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.text import say
from workings.maths.expr import balance, total
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.islands import Stage, state_power_flow, topic
from workings.studies.market.methods.method import RANGE_ONLY, Island, Method, Solve
from workings.studies.market.methods.price_areas import share_price
from workings.studies.market.methods.zone import clear_zone
from workings.studies.market.steps.flows import check_limits, cited_flows, idle_words, net_terms, work_flows
from workings.studies.market.steps.price_range import explain_zone_price

_NO_LIMITS = Claim(
    "network.no_limits",
    "With no limits on the lines, the buses form one market with one price.",
    when="no line of the island has a capacity, and all its buses have the same price",
)
_UNCONGESTED = Claim(
    "network.uncongested",
    "No line is full, so {price:eq} at every bus.",
    when="every flow in the island is below its limit, and each of its buses has this price",
)
_ROOM_FOR_ALL = Claim(
    "network.room_for_all",
    "No line can carry more than all that the buses export, {sent:sym}, and that is below the smallest limit, {least}.",
    when="the positive net injections add up to less than any line's capacity, and no flow exceeds their sum",
)
_NO_SHADOW_PRICES = Claim(
    "network.no_shadow_prices",
    "More capacity would save nothing, so every shadow price is zero.",
    when="the cost is the same with more capacity on any line of the island",
)


class OneMarket(Method[Island]):
    scale = Island

    def accepts(self, island: Island) -> bool:
        return not island.full_lines and (not island.network.is_lossy or _loses_nothing(island))

    def work(self, island: Island, solve: Solve) -> None:
        sheet, view, network = island.sheet, island.view, island.network
        has_limits = any(line.capacity is not None for line in network.branches)
        is_new = sheet.first_time((topic(island, Stage.DISPATCH), "within limits"))
        if network.is_lossy:
            reason = say("First leave out the losses, and clear the buses as one market. Then check the flows.")
            sheet.principle("one-market", reason, aim="Clear the buses as one market")
        elif has_limits and is_new and sheet.first_time((sheet.label, "one market", view.sup, network.buses)):
            state_power_flow(sheet, network)
            sheet.principle(
                "one-market",
                say("Clear the buses as one market, and then check the line limits."),
                aim="Clear the buses as one market",
            )
        elif network.branches and not has_limits and not view.sup and sheet.first_time(("no limits", network.buses)):
            sheet.principle("one-market", _NO_LIMITS(island), aim="Clear the buses as one market")
        zone = Balance(sheet, view, network.buses, shows_table="merit_order" in island.wants)
        clear_zone(zone, solve)
        if network.is_lossy:
            work_flows(sheet, view, network)
            lossy = [line for line in network.branches if line.loss_factor]
            stands = say("With {flows:sym} at zero, this dispatch stands.", flows=list(map(view.flow, lossy)))
            sheet.check("losses", idle_words(view, lossy) + stands, aim="See whether any power is lost")
            check_limits(sheet, view, network.branches)
        elif is_new or "flow" in island.wants:
            _work_flows(island)
        if island.wants_prices:
            _work_prices(island, zone, has_limits)


def _loses_nothing(island: Island) -> bool:
    """Whether the lossy lines are idle, and would be without their losses too: a tie across one would be shared."""
    view, network = island.view, island.network
    lossy = [line for line in network.branches if line.loss_factor]
    if any(view.flow(line).value for line in lossy) or view.is_congested:
        return False
    if not network.obeys_kirchhoff and any(line.name not in network.radial for line in lossy):
        return False  # power may have been routed round one, because of its losses
    price = view.price(network.buses[0]).value
    blocks = [block for block in view.period.blocks_at(network.buses) if not block.is_pinned]
    tied = {block.bus for block in blocks if not block.slope and block.intercept == price}
    is_local = any(tied <= set(piece.buses) for piece in network.without(lossy).islands)
    return price > 0 and is_local and any(map(view.is_free, blocks))


def _work_flows(island: Island) -> None:
    """Those that are asked for, or that are needed to check the limits."""
    sheet, view, network = island.sheet, island.view, island.network
    limited = [line for line in network.branches if line.capacity is not None]
    wanted = network.branches if "flow" in island.wants else limited
    if not wanted:
        return
    if cited := cited_flows(sheet, view, network, wanted):
        sheet.set_up("flows", cited)
    elif "flow" not in island.wants and _has_room_for_all(island):
        return
    else:
        work_flows(sheet, view, network, by_factors="ptdf" in island.wants)
    check_limits(sheet, view, limited)


def _has_room_for_all(island: Island) -> bool:
    """Whether all that is sent would fit on the weakest line of a loop, which saves finding the flows. Says so if it would."""
    sheet, view, network = island.sheet, island.view, island.network
    if not network.chords or (
        network.obeys_kirchhoff and any(map(sheet.asks_for, (MethodName.PTDF, MethodName.ANGLES)))
    ):
        return False
    nets = (balance(*net_terms(view, [bus], ())) for bus in network.buses)
    sent = view.symbol("N", "sent", unit=view.units.power).equal_to(total(net for net in nets if net.value > 0))
    least = min(line.capacity for line in network.branches if line.capacity is not None)
    if sent.value >= least:
        return False
    sheet.check("limits", _ROOM_FOR_ALL(island, sent=sent, least=view.power(least)), sent, aim="Check the line limits")
    return True


def _work_prices(island: Island, zone: Balance, has_limits: bool) -> None:
    sheet, view = island.sheet, island.view
    if not zone.free:
        explain_zone_price(sheet, view, zone.buses, by_rule=RANGE_ONLY not in island.wants)
    if not view.has_one_zone:
        share_price(sheet, view, [zone.buses])
    elif has_limits:
        sheet.decision("one-price", _UNCONGESTED(island, price=zone.price), aim="See whether any line is full")
    if island.network.branches and "shadow_price" in island.wants and not view.full_after_outage:
        sheet.decision("shadow-prices", _NO_SHADOW_PRICES(island), aim="See whether any line is full")
