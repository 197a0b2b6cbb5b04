"""What sellers and buyers do at a known price: the words for those at a limit, and the lines that show why."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, by_count, listing, say, sentences
from workings.maths.expr import Expr, Symbol
from workings.studies.market.steps.marginal_curves import margin_symbol, state_marginal_costs, state_marginal_values
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role


class _Response(NamedTuple):
    """What some blocks do in the dispatch, and what they would do at a price that is only being tried."""

    does: Claim
    would: Claim


def _response(name: str, does: str, would: str) -> _Response:
    when = "no other quantity would suit any of them better at this price"
    return _Response(Claim(f"response.{name}", does, when), Claim(f"would.{name}", would, when))


_FULL = _response(
    "full",
    "{who} {who:runs at its capacity|run at their capacities} of {limits}.",
    "{who} would run at {who:its capacity|their capacities} of {limits}, where {why}.",
)
_AVAILABLE = _response(
    "available",
    "{who} {who:runs at its available capacity|run at their available capacities} of {limits}.",
    "{who} would run at {who:its available capacity|their available capacities} of {limits}, where {why}.",
)
_MINIMUM = _response(
    "minimum",
    "{who} {who:stays at its minimum|stay at their minimums} of {limits}.",
    "{who} would stay at {who:its minimum|their minimums} of {limits}, where {why}.",
)
_IDLE = _response("idle", "{who} {who:produces|produce} nothing.", "{who} would produce nothing, as {why}.")
_SERVED = _response(
    "served",
    "{who} {who:takes its|take their} full {limits}.",
    "{who} would take {who:its|their} full {limits}, as {why}.",
)
_LEAST = _response(
    "least",
    "{who} {who:takes only its minimum|take only their minimums} of {limits}.",
    "{who} would take only {who:its minimum|their minimums} of {limits}, where {why}.",
)
_PRICED_OUT = _response("priced-out", "{who} {who:buys|buy} nothing.", "{who} would buy nothing, as {why}.")
_TAKEN = _response(
    "taken",
    "The {who:offer|offers} of {who} {who:is|are} taken in full: {limits}.",
    "{who} would sell {who:its|their} full {limits}, as {why}.",
)
_NOT_TAKEN = _response(
    "not-taken", "The {who:offer|offers} of {who} {who:is|are} not taken.", "{who} would sell nothing, as {why}."
)
_OFFERS = _response(
    "offers", "Every offer up to {price} is taken in full.", "Sellers would supply all their offers up to {price}."
)
_BIDS = _response(
    "bids", "Every bid down to {price} is met in full.", "Buyers would take all their bids down to {price}."
)
_SO_FAR = "as far as the {limited:limit|limits} on {limited} {limited:allows|allow}."
_LIMITED = {
    _OFFERS: _response(
        "limited-offers",
        "Every offer up to {price} is taken, " + _SO_FAR,
        "Sellers would supply their offers up to {price}, " + _SO_FAR,
    ),
    _BIDS: _response(
        "limited-bids",
        "Every bid down to {price} is met, " + _SO_FAR,
        "Buyers would take their bids down to {price}, " + _SO_FAR,
    ),
}
_IN_ORDER = (_OFFERS, _TAKEN, _FULL, _AVAILABLE, _MINIMUM, _NOT_TAKEN, _IDLE, _BIDS, _SERVED, _LEAST, _PRICED_OUT)
_MARGIN = Claim(
    "response.margin",
    "{margin} {bound} {figures}",
    when="each one's marginal cost or value, at its quantity, is on that side of its figure",
)
_NO_OFFER = Claim(
    "response.no-offer",
    "The offers of {who} start at {price}, so {who:it|they} would sell nothing.",
    when="that is the cheapest of their steps, and none of them would gain by selling at this price",
)


class Responses(NamedTuple):
    """What these claims are about."""

    view: View
    price: Fraction
    quantities: Mapping[Block, Fraction]


class Explained(NamedTuple):
    """Why some blocks are at their limits, with the marginal costs and values that the words rest on."""

    words: Text
    margins: list[Symbol]


def respectively(amounts: Sequence[Expr]) -> Text:
    """`100 MW and 200 MW`, or `100 MW each`."""
    if len(amounts) > 1 and len({amount.value for amount in amounts}) == 1:
        return say("{amount} each", amount=amounts[0])
    return listing(amounts)


def _response_of(view: View, block: Block, quantity: Fraction) -> _Response | None:
    """None for the spot market and for a rejected step, which go without saying."""
    if not block.name or (block.step and not quantity):
        return None
    if block.sign < 0 and block.low and quantity == block.low and (block.step or not block.is_pinned):
        return _LEAST
    if block.step and quantity == block.high:
        return _OFFERS if block.sign > 0 else _BIDS
    if block.sign < 0:
        return _SERVED if quantity else _PRICED_OUT
    unit = view.period.scenario.generators.get(block.name)
    is_offer = bool(unit and unit.offers)
    if not quantity:
        return _NOT_TAKEN if is_offer else _IDLE
    if quantity == block.high:
        if is_offer and not _is_cut_short(view, block):
            return _TAKEN
        return _AVAILABLE if unit and unit.availability < 1 else _FULL
    return _MINIMUM


def _is_cut_short(view: View, block: Block) -> bool:
    """Whether it is an offer or a bid of which a limit on its party leaves only a part, or nothing."""
    scenario = view.period.scenario
    if block.role is Role.GENERATOR:
        steps = scenario.generators[block.name].offers
    else:
        steps = scenario.loads[block.name].bids if block.role is Role.LOAD else None
    return bool(steps and block.high is not None and block.high < steps[int(block.step or 1) - 1][0])


def _limited(view: View, held: Mapping[Block, Fraction], last: Block) -> list[str]:
    """The parties with an offer or a bid that is cut short, and is at least as keen as this one."""
    buses = {block.bus for block in held}
    rivals = (
        block for block in view.period.blocks if block.role is last.role and (view.has_one_zone or block.bus in buses)
    )
    keener = (block for block in rivals if block.sign * block.intercept <= last.sign * last.intercept)
    return list(dict.fromkeys(block.name for block in keener if _is_cut_short(view, block)))


def margin_is(blocks: Sequence[Block]) -> Text:
    """`its marginal cost is`, to agree with these sellers or buyers."""
    if blocks[0].sign > 0:
        return say(by_count(blocks, "its marginal cost is", "their marginal costs are"))
    return say(by_count(blocks, "its marginal value is", "their marginal values are"))


def _why(about: Responses) -> Text:
    """A clause for blocks that all do the same. At zero a curve's own start is the reason, and needs no arithmetic."""
    view, who = about.view, list(about.quantities)
    first, quantity = who[0], about.quantities[who[0]]
    is_below = (quantity == first.high) == (first.sign > 0)
    if quantity and all(block.marginal(own) != about.price for block, own in about.quantities.items()):
        bound = "below" if is_below else "above"
    else:
        bound = "at most" if is_below else "at least"
    return _MARGIN(
        about,
        margin=margin_is(who),
        bound=say(bound),
        figures=view.rate(about.price) if quantity else respectively([view.rate(block.intercept) for block in who]),
    )


def _unsold_steps(view: View, held: Mapping[Block, Fraction]) -> dict[Block, Fraction]:
    """The steps of each seller that has none taken."""
    return {
        block: own
        for block, own in held.items()
        if block.step and block.sign > 0 and all(held.get(step) == 0 for step in view.period.blocks_of(block.name))
    }


def _limit_sentences(view: View, held: Mapping[Block, Fraction], price: Fraction, is_trial: bool) -> Iterator[Text]:
    for response in _IN_ORDER:
        if group := {block: own for block, own in held.items() if _response_of(view, block, own) is response}:
            who = [subject(block) for block in group]
            if response is _NOT_TAKEN and not is_trial:  # to name only some would suggest that the others sell
                unsold = _unsold_steps(view, held)
                who += map(party, dict.fromkeys(block.name for block in unsold))
                group |= unsold
            about, last = Responses(view, price, group), max(group, key=lambda block: block.sign * block.intercept)
            limited = _limited(view, held, last) if response in _LIMITED else []
            wording = _LIMITED[response] if limited else response
            claim = wording.would if is_trial else wording.does
            yield claim(
                about,
                who=who,
                limits=respectively([view.quantity(block).given(quantity) for block, quantity in group.items()]),
                price=view.rate(last.intercept),
                why=_why(about),
                limited=list(map(party, limited)),
            )


def at_limits(view: View, held: Mapping[Block, Fraction], price: Fraction) -> Text:
    """What the blocks at their limits do, with those that do the same in one sentence."""
    return sentences(_limit_sentences(view, held, price, is_trial=False))


def explain_limits(sheet: Sheet, view: View, held: Mapping[Block, Fraction], price: Fraction) -> Explained:
    """What they would do at this price and why, for where no merit order shows it."""
    words = sentences(_limit_sentences(view, held, price, is_trial=True)) + _unsold_offers(view, held, price)
    margins = margins_at_limits(sheet, view, held)
    return Explained(words, [margin for block, margin in margins.items() if held[block]])


def _unsold_offers(view: View, held: Mapping[Block, Fraction], price: Fraction) -> Text:
    """For sellers with steps of which none is taken, about whom nothing else is said."""
    names = dict.fromkeys(block.name for block in held if block.step and block.sign > 0)
    steps = [block for name in names for block in view.period.blocks_of(name)]
    offers = {block: held[block] for block in held if block.name in names}
    if not offers or len(offers) < len(steps) or any(offers.values()):
        return Text()
    cheapest = min(block.intercept for block in offers)
    return _NO_OFFER(Responses(view, price, offers), who=list(map(party, names)), price=view.rate(cheapest))


def margins_at_limits(sheet: Sheet, view: View, held: Mapping[Block, Fraction]) -> dict[Block, Symbol]:
    """The marginal cost or value of each sloping block at its limit, after stating any curve that this needs."""
    sloping = [block for block in held if block.slope]
    state_marginal_costs(sheet, view, sloping, cites=False)
    state_marginal_values(sheet, view, sloping)
    limits = {block: view.quantity(block).given(held[block]) for block in sloping}
    return {b: margin_symbol(view, b).equal_to(view.marginal_at(b, limit)) for b, limit in limits.items()}


def trader(block: Block) -> Text:
    """As `subject`, for a sentence in which it buys or sells: a market does that, and a purchase does not."""
    return subject(block) if block.name else say("the spot market")
