"""Balances one zone of a scenario: its imbalance, the merit order of regulation, and the price."""

from collections.abc import Sequence
from enum import Enum

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, capitalised, say, sentences
from workings.maths.expr import Expr, Symbol, balance, size_of, symbol, total
from workings.optimum.programme import ZERO
from workings.studies.uncertainty.balancing.real_time import Offer
from workings.studies.uncertainty.balancing.stages import is_below, is_near
from workings.studies.uncertainty.balancing.view import Scene, offer_words

_MOST_UNUSED = 6  # offers that are listed although they are not taken
_GAP = "the loads and any export exceed by that much what the generators there would give with no offer taken"
_SHORT = Claim("balancing.short", "{place} is {size} short.", when=_GAP)
_LONG = Claim("balancing.long", "{place} has {size} too much.", when=f"{_GAP}, with the sign reversed")
_EVEN = Claim("balancing.even", "{place} is in balance.", when=f"{_GAP}, which is zero")
_COUNTER = Claim(
    "balancing.counter-trade",
    "{raised} costs less than {lowered} saves, so offers are taken both ways.",
    when="both are used, and the first has the lower price",
)
_MARGINAL = Claim(
    "balancing.marginal",
    "The {offers} {offers:is|are} marginal, and {offers:sets|set} the price.",
    when="more demand there, or less, changes the cost of balancing at the price of those offers",
)
_LEVEL = Claim(
    "balancing.level",
    "No offer is partly used, but a little more demand would cost what a little less would save, and that is the price.",
    when="both change the cost of balancing at the published price",
)
_OPEN = Claim(
    "balancing.open",
    "No offer is partly used, so these offers allow any price{span}.",
    when="no offer there is between its limits, and those that could move have these prices at the nearest",
)


class OpenPrice(Enum):
    """How a price is chosen that the offers leave open."""

    NEAREST = "Take it as near as possible to the day-ahead price."
    NEXT = "Take the highest that is possible, or the lowest if there is no highest."
    LATER = "It is found below, with the day-ahead price."
    UNNEEDED = "The cost does not depend on it."
    MULTIPLIER = "The multipliers of the two-stage problem give it."


def state_imbalance(scene: Scene, buses: Sequence[str], gap: Symbol) -> Text:
    is_whole = len(buses) == len(scene.day.period.network.buses)
    place = say("the system") if is_whole else say("{buses:bus|the group of buses} {buses}", buses=list(buses))
    claim = _EVEN if is_near(gap.value, ZERO) else _SHORT if gap.value > 0 else _LONG
    return claim((scene, buses), place=place, size=size_of(gap))


def zone_imbalance(scene: Scene, buses: Sequence[str]) -> Symbol:
    """The load and the export of some buses, less their generation, before any offer is taken."""
    generators, loads = scene.parties_at(buses)
    exports = (line.leaving(buses) * scene.flow(line) for line in scene.real.period.network.branches)
    gap = balance([*map(scene.unbalanced, loads), *exports], map(scene.unbalanced, generators))
    return scene.symbol("I", buses[0]).equal_to(gap)


def work_zone(sheet: Sheet, scene: Scene, buses: Sequence[str], gap: Symbol, rule: OpenPrice) -> None:
    sheet.set_up("imbalance", state_imbalance(scene, buses, gap), gap, aim="Find the imbalance")
    offers = [offer for offer in scene.real.offers if offer.bus in buses]
    if any(offer.is_used for offer in offers):
        _take_offers(sheet, scene, offers, gap)
    _set_price(sheet, scene, buses, [offer for offer in offers if offer.is_marginal], rule)


def _take_offers(sheet: Sheet, scene: Scene, offers: Sequence[Offer], gap: Symbol) -> None:
    taken = [offer for offer in offers if offer.is_used]
    signs = {offer.action.sign for offer in taken}
    failed = [name for name, unit in scene.real.period.scenario.generators.items() if unit.limit == 0]
    shown = [offer for offer in offers if offer.action.sign in signs and offer.name not in failed]
    shown = shown if len(shown) - len(taken) <= _MOST_UNUSED else taken
    last = next((offer for offer in reversed(taken) if offer.is_marginal), None)

    def amount(offer: Offer) -> Worked | Symbol:
        if offer is last:
            return Worked(scene.used(offer).equal_to(remainder(scene, offer, taken, gap)))
        return taken_cell(scene, offer)

    units = scene.day.units
    head = ["Offer", headed("Price", units.price), headed("Available", units.power), headed("Taken", units.power)]
    rows = [[capitalised(offer_words(each)), each.price, room_cell(scene, each), amount(each)] for each in shown]
    words = {
        1: say("Take the offers that add supply, cheapest first."),
        -1: say("Take the offers that cut supply, starting with the one that saves most."),
    }
    reason = sentences(words[sign] for sign in sorted(signs, reverse=True)) + _two_ways(scene, taken)
    if sum(offer.is_marginal for offer in taken) > 1:
        reason += say("Offers at one price may share in any way that their limits and the lines allow.")
    sheet.decision(
        "merit-order", reason, table(head, rows), aim="Find how much of each offer is available, and how much is taken"
    )


def taken_cell(scene: Scene, offer: Offer) -> Worked | Symbol:
    """How much of an offer is taken. If that is all of it, the figure rests on what is available."""
    used, room = scene.used(offer), scene.room(offer)
    return Worked(used.equal_to(room), is_bare=True) if room and offer.is_used and offer.is_full else used


def room_cell(scene: Scene, offer: Offer) -> Worked | str:
    room = scene.room(offer)
    return Worked(room, is_bare=isinstance(room.definition, Symbol)) if room else "no limit"


def remainder(scene: Scene, offer: Offer, taken: Sequence[Offer], gap: Symbol) -> Expr:
    """What the other offers leave for this one."""
    sign = offer.action.sign
    others = (-sign * each.action.sign * scene.used(each) for each in taken if each is not offer)
    return total([gap if sign > 0 else -size_of(gap) if gap.value > 0 else size_of(gap), *others])


def _two_ways(scene: Scene, taken: Sequence[Offer]) -> Text:
    first, lowering = taken[0], next((offer for offer in taken if offer.action.sign < 0), None)
    if lowering is None or first.action.sign < 0 or not is_below(first.price, lowering.price):
        return Text()
    return _COUNTER((scene, first, lowering), raised=offer_words(first), lowered=offer_words(lowering))


def _set_price(sheet: Sheet, scene: Scene, buses: Sequence[str], marginal: Sequence[Offer], rule: OpenPrice) -> None:
    price, *others = dict.fromkeys(map(scene.price, buses))
    low, high = scene.real.price_span(list(buses))
    lines: list[Item] = [price, *(other.equal_to(price) for other in others)]
    if low is not None and is_near(low, high):
        lines[0] = price.equal_to(scene.day.rate(low))
        offers = [offer_words(offer) for offer in marginal]
        reason = _MARGINAL((scene, buses), offers=offers) if marginal else _LEVEL((scene, buses))
    else:
        ends = [
            say(words, end=scene.day.rate(end))
            for words, end in ((" from {end}", low), (" up to {end}", high))
            if end is not None
        ]
        span = Text(tuple(piece for end in ends for piece in end.pieces))
        reason = _OPEN((scene, buses, low, high), span=span) + say(rule.value)
        lines = [] if rule in (OpenPrice.LATER, OpenPrice.UNNEEDED) else lines
    sheet.decision("price", reason, *lines, aim="Find the balancing price")


def state_principle(sheet: Sheet, scenes: Sequence[Scene]) -> None:
    if not sheet.first_time("balancing market"):
        return
    stages = scenes[0].real.stages
    reason = say(
        "In real time the balancing market covers the imbalance {gap:sym}, which is positive for a shortage. "
        "It takes the regulation offers in merit order, and the marginal one sets the balancing price {price:sym}.",
        gap=symbol("I"),
        price=symbol("λ"),
    )
    if stages.spilling:
        reason += say(
            "{names} {names:gives|give} all that is available, {letter:sym}, unless some is spilled.",
            names=[party(name) for name in stages.spilling],
            letter=symbol("A"),
        )
    if others := [party(name) for name in stages.uncertain if name not in stages.spilling]:
        reason += say(
            "{names} can give anything up to what is available, {letter:sym}, at {names:its|their} own cost.",
            names=others,
            letter=symbol("A"),
        )
    loads = stages.system.scenario.loads
    if any(scene.unbalanced(name).name.letter == "L" for scene in scenes for name in loads):
        reason += say("Write {letter:sym} for what a load then wants.", letter=symbol("L"))
    if any(load.lost_load_value is not None for load in loads.values()):
        reason += say("Shedding load counts as an offer at the value of lost load.")
    sheet.principle(
        "balancing", reason, aim="Cover each scenario's imbalance from the regulation offers, in merit order"
    )
