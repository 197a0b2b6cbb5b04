"""Works a zone at the price of a level block: what the others do at that price, and what they leave to the margin."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.text import Sayable, Text, say
from workings.maths.expr import Expr, Symbol, figure, total
from workings.studies.market.methods.balance import Balance, Term, net, remainder_words
from workings.studies.market.steps.crossing import is_short, tied_at
from workings.studies.market.steps.exchanges import proportion_words
from workings.studies.market.steps.marginal_curves import levied_margin, state_marginal_costs
from workings.studies.market.steps.merit_tables import Span, bends, demand_at, supply_at
from workings.studies.market.steps.responses import Explained, at_limits, explain_limits
from workings.studies.market.view import View, subject
from workings.system.blocks import ZERO, Block, Role

_SHORT = Claim(
    "zone.short",
    "At {price}, supply reaches only {supply} against a demand of {demand}, so the {word} is higher.",
    when="those are the most that is offered and the least that is wanted there, and the clearing price is higher",
)
_GLUT = Claim(
    "zone.glut",
    "At {price}, supply is already {supply} against a demand of {demand}, so the {word} is lower.",
    when="those are the least that is offered and the most that is wanted there, and the clearing price is lower",
)
_BETWEEN = Claim(
    "zone.between",
    "Supply is short at {low} ({supply_low} against {demand_low}) and in excess at {high} ({supply_high} against {demand_high}), so the {word} lies between them.",
    when="those are supply and demand just above the one price and just below the other, and the clearing price is between",
)
_MEETS = Claim(
    "zone.meets",
    "At {price}, supply of {supply} meets demand of {demand}.",
    when="those are what is offered and wanted there, and it is the clearing price",
)
_MARGINAL = Claim(
    "zone.marginal",
    "{who} {who:is marginal and sets|are marginal and set} the {word}.",
    when="each is between its limits, and a little more load (or less, at a ramp limit) changes the cost at its margin",
)
_TIED = Claim(
    "zone.tied", "{who} are tied at {price}.", when="the marginal cost or value of each is the clearing price"
)


class Priced(NamedTuple):
    """What a claim about a zone at some price is about."""

    view: View
    bus: str
    blocks: Sequence[Block]
    need: Fraction
    price: Fraction


def priced(zone: Balance, price: Fraction, blocks: Sequence[Block] | None = None) -> Priced:
    return Priced(zone.view, zone.buses[0], tuple(blocks or zone.movable), zone.need, price)


def _span_words(view: View, span: Span) -> Sayable:
    least, most = span
    if least is None or (most is None and not least):
        return say("any amount")
    if most is None:
        return say("{least} or more", least=view.power(least))
    if least == most:
        return view.power(least)
    return say("{least} to {most}", least=view.power(least), most=view.power(most))


def _spans(zone: Balance, price: Fraction) -> tuple[Span, Span]:
    return supply_at(zone.movable, zone.need, price), demand_at(zone.movable, zone.need, price)


def misses_words(zone: Balance, price: Fraction) -> Text:
    """Which way the clearing price lies from one that does not clear."""
    (supply, demand), view = _spans(zone, price), zone.view
    is_low = is_short(zone.movable, zone.need, price)
    claim, offered, wanted = (_SHORT, supply[1], demand[0]) if is_low else (_GLUT, supply[0], demand[1])
    return claim(
        priced(zone, price),
        price=view.rate(price),
        supply=_span_words(view, (offered, offered)),
        demand=_span_words(view, (wanted, wanted)),
        word=zone.price_word,
    )


def between_words(zone: Balance, low: Fraction, high: Fraction) -> Text:
    """Two neighbouring bends that bracket the clearing price."""
    view = zone.view
    ((_, supply_low), (demand_low, _)), ((supply_high, _), (_, demand_high)) = _spans(zone, low), _spans(zone, high)
    amounts = {
        "supply_low": supply_low,
        "demand_low": demand_low,
        "supply_high": supply_high,
        "demand_high": demand_high,
    }
    return _BETWEEN(
        priced(zone, low),
        low=view.rate(low),
        high=view.rate(high),
        word=zone.price_word,
        **{slot: view.power(amount or ZERO) for slot, amount in amounts.items()},
    )


def meets_words(zone: Balance) -> Text:
    view, price = zone.view, zone.crossing.price
    supply, demand = (_span_words(view, span) for span in _spans(zone, price))
    return _MEETS(priced(zone, price), price=view.rate(price), supply=supply, demand=demand)


def _subjects(blocks: Sequence[Block]) -> list[Text]:
    """Steps come last, since `offer 2 of A and B` would read as an offer of both."""
    return [subject(block) for block in sorted(blocks, key=lambda block: bool(block.step))]


def marginal_words(zone: Balance, blocks: Sequence[Block]) -> Text:
    return _MARGINAL(priced(zone, zone.crossing.price, blocks), who=_subjects(blocks), word=zone.price_word)


def level_margin(zone: Balance) -> list[Block]:
    """The level blocks that are marginal. They are all of one kind."""
    return [block for block in zone.crossing.marginal if not block.slope]


def level_price(zone: Balance) -> Symbol:
    """The clearing price, where it is at a bend: that of a level block, or of a sloping one at its limit."""
    view, crossing = zone.view, zone.crossing
    at_bend = [block for block in zone.movable if crossing.price in bends([block])]
    block = min(at_bend, key=lambda block: bool(block.slope))
    return zone.price.equal_to(levied_margin(view, block, view.power(crossing.quantities[block])))


def state_costs_for_responses(zone: Balance) -> None:
    view = zone.view
    state_marginal_costs(zone.sheet, view, [block for block in zone.movable if not view.is_given_by_price(block)])


def sloping_responses(zone: Balance) -> list[Symbol]:
    """What each sloping block that is between its limits trades at the clearing price."""
    view, price = zone.view, level_price(zone)
    sloping = [block for block in zone.crossing.marginal if block.slope]
    return [view.quantity(block).equal_to(view.response(block, price)) for block in sloping]


def _hold_all_but_the_margin(zone: Balance) -> dict[Block, Fraction]:
    marginal = zone.crossing.marginal
    limits = {block: zone.crossing.quantities[block] for block in zone.moving if block not in marginal}
    zone.hold(limits)
    return limits


def hold_the_rest(zone: Balance) -> Text:
    """Holds every block that is not marginal. Returns what those newly held do, after any rule for a tie."""
    return _tie_words(zone) + at_limits(zone.view, _hold_all_but_the_margin(zone), zone.crossing.price)


def hold_and_explain(zone: Balance, unexplained: Collection[Block] = ()) -> Explained:
    """As `hold_the_rest`, with the reasons."""
    held = {block: limit for block, limit in _hold_all_but_the_margin(zone).items() if block not in unexplained}
    words, margins = explain_limits(zone.sheet, zone.view, held, zone.crossing.price)
    return Explained(_tie_words(zone) + words, margins)


def _can_swap(tied: Sequence[Block], quantities: Mapping[Block, Fraction]) -> bool:
    """Whether one could give more and another less. If not, equal prices leave nothing for a convention to decide."""

    def can_give(block: Block, way: int) -> bool:
        return quantities[block] != (block.high if block.sign == way else block.low)

    return any(can_give(one, 1) and can_give(other, -1) for one, other in permutations(tied, 2))


def _tie_words(zone: Balance) -> Text:
    """The conventions that decide which of the tied blocks are marginal, and no others."""
    price = zone.crossing.price
    tied = tied_at(zone.movable, price)
    if not _can_swap(tied, zone.crossing.quantities):
        return Text()
    own = [block for block in tied if block.name]
    rules = Text()
    if any(block.role is Role.LOAD for block in own) and any(block.sign > 0 for block in tied):
        rules += say("By convention, as much load as possible is served.")
    if len(own) < len(tied) and any(block.role is Role.GENERATOR for block in own):
        rules += say("By convention, the spot market is used as little as possible.")
    margin = level_margin(zone)
    if margin and any(block.role is margin[0].role and block not in margin for block in own):
        rules += say("By convention, a tie goes to whichever has no limit.")
    if not rules:
        return rules
    return _TIED(priced(zone, price, tied), who=_subjects(tied), price=zone.view.rate(price)) + rules


def _others(zone: Balance, margin: Sequence[Block]) -> list[Term]:
    return [*zone.fixed, *zone.terms(block for block in zone.moving if block not in margin), *zone.held_terms]


def share_remainder(zone: Balance) -> None:
    """Gives the marginal level blocks what the others leave."""
    view, margin = zone.view, level_margin(zone)
    if len(margin) > 1:
        minimums = [(-block.sign, view.power(block.low)) for block in margin]
        _split_tie(zone, margin, net([*_others(zone, margin), *minimums], margin[0].sign))
    elif margin:
        [block], others = margin, _others(zone, margin)
        if block.name:
            reason = say("{share}.", share=remainder_words(block, others))
        elif block.sign > 0:
            reason = say("The shortfall is bought on the spot market.")
        else:
            reason = say("The excess is sold on the spot market.")
        zone.sheet.calculation(
            "remainder", reason, view.quantity(block).equal_to(net(others, block.sign)), aim="Balance supply and demand"
        )


def _split_tie(zone: Balance, margin: Sequence[Block], rest: Expr) -> None:
    view = zone.view
    left = view.symbol("Q", "tied", unit=view.units.power).equal_to(rest)
    if any(block.low for block in margin):
        words = "Above their minimums, {who} must together {verb} {left:sym}."
    else:
        words = "{who} must together {verb} {left:sym}."
    reason = say(words, who=_subjects(margin), verb=say("supply" if margin[0].sign > 0 else "take"), left=left)
    if margin[0].size is None:
        rule = say("Any split is as good, so by convention they share it equally.")
        shares = [left / len(margin) for _ in margin]
    else:
        rule = say("Any split is as good, so by convention they share it {how}.", how=proportion_words(margin))
        sizes = [figure(view.power(block.high or ZERO) - block.low, view.units.power) for block in margin]
        shares = [left * size / total(sizes) for size in sizes]
    lines = [view.quantity(block).equal_to(block.low + share) for block, share in zip(margin, shares, strict=True)]
    zone.sheet.calculation("tie", reason + rule, left, *lines, aim="Share out the tie")
