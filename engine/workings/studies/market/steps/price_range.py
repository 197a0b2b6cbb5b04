"""Explains a price that is not unique, and how the case's rule chooses it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Line, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol
from workings.maths.tolerance import is_same
from workings.studies.market.steps.earlier_work import cite_worked, remember_worked
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.responses import trader
from workings.studies.market.view import State, View, place
from workings.system.blocks import Block, Role

AT_THE_PRICE = {"revenue", "payment", "profit", "producer_surplus", "consumer_surplus", "uplift"}
_NONE_MARGINAL = Claim(
    "range.none-marginal",
    "Nothing part-loaded{there} fixes {price}, so find how far it can move before a seller or buyer responds.",
    when="every block at these buses is at a limit",
)
_SET_BY_BLOCK = Claim(
    "range.set-by-block",
    "At any price {side} {bound}, {who} would {move}.",
    when="just past the bound the block's best quantity changes in that way, and a small change of load on that side costs the bound",
)
_SET_BEYOND = Claim(
    "range.set-beyond",
    "The prices across the full lines rule out any price {side} {bound}.",
    when="some line is full, and a small change of load on that side costs the bound",
)
_NO_END = Claim(
    "range.no-end",
    "Nothing limits the price from {side}.",
    when="a small change of load on that side leaves no solution",
)
_ALL_CLEAR = Claim(
    "range.all-clear",
    "Every price in that range clears the market.",
    when="a little more load costs the top of the range, and a little less saves the bottom",
)
_NO_LOAD_PAYS = Claim(
    "range.no-load-pays",
    "Demand pays the same whichever are chosen, and the convention here is to take the {end} prices.",
    when="no load is served at a bus whose price is not unique",
)
_NOT_UNIQUE = Claim(
    "range.not-unique",
    "{prices:One price is|Some prices are} not unique: one more unit of load{there} would cost more than one less would save"
    "{or_else}.",
    when="at each bus listed, those two figures are the ends of the range, and they differ",
)
_LINKED = Claim(
    "range.linked",
    "The prices are linked, so they cannot all be at the {end} of their ranges at once.",
    when="a small change of load at all those places together is not worth the sum of those ends",
)


class Bound(NamedTuple):
    """What a claim about one end of a range is about. `side` is 1 for the top and -1 for the bottom."""

    view: View
    bus: str
    side: int
    block: Block | None


class _End(Enum):
    """An end of the range of clearing prices."""

    LOW = auto()
    HIGH = auto()


def range_ends(view: View, bus: str) -> tuple[Symbol | None, Symbol | None]:
    """The lowest and highest clearing prices; None where there is no such end, or no range."""
    price = view.price(bus)
    span = view.price_range(bus) or (None, None)
    low, high = (
        None if end is None else price.given(end).marked(word + ("," if view.sup.isalpha() else "") + view.sup)
        for word, end in zip(("low", "high"), span, strict=True)
    )
    return low, high


def rule_words(view: View) -> Text:
    is_last, dispatch = view.period.scenario.price_rule == "last", view.dispatch
    places = ((bus, period) for period in dispatch.system.periods for bus in period.network.buses)
    loaded = [_has_load(view.at(period.name), bus) for bus, period in places if dispatch.price_range(bus, period)]
    if loaded and not any(loaded) and len(view.period.network.buses) > 1:
        return _NO_LOAD_PAYS(view, end=say("lowest" if is_last else "highest"))
    if is_last:
        return say("The convention here is to take the prices at which demand pays least.")
    return say("The convention here is to take the prices at which demand pays most.")


def _has_load(view: View, bus: str) -> bool:
    return any(taken.value for taken in view.traded_at([bus])[1])


def _is_forced_away(view: View, bus: str) -> bool:
    """Whether forced outputs leave a bus with no price at all."""
    is_forced = any(unit.output is not None for unit in view.period.scenario.generators.values())
    return is_forced and view.price_range(bus) == (None, None)


def explain_zone_price(sheet: Sheet, view: View, buses: Sequence[str], by_rule: bool = True) -> None:
    """Bounds the price of a zone in which nothing is free to move, and then picks one `by_rule`."""
    bus = buses[0]
    if _is_forced_away(view, bus):
        return
    price, is_range = view.price(bus), view.price_range(bus) is not None
    ends = range_ends(view, bus) if is_range else (price, price)
    known = [end for end in ends if end is not None]
    topic = ("price range", view.period.name, view.period.blocks, view.period.fixed, bus, *known)
    if is_range and known and (source := sheet.recall(topic)):
        sheet.set_up(f"price-range.{bus}", cite_worked(sheet, topic, source, known))
    else:
        remember_worked(sheet, topic, view)
        _find_ends(sheet, view, buses, ends, is_range)
    if is_range and by_rule:
        _apply_rule(sheet, view, bus)


def _find_ends(sheet: Sheet, view: View, buses: Sequence[str], ends: Sequence[Symbol | None], is_range: bool) -> None:
    bus = buses[0]
    there = Text() if view.has_one_zone else say(" at {place}", place=place(buses))
    reason = _NONE_MARGINAL((view, buses), there=there, price=say("the price there" if there else "the price"))
    lines = list[Line]()
    for end, bound in zip(_End, ends, strict=True):
        block = _bounding_block(view, buses, end, bound) if bound else None
        if bound and not block and sheet.first_time("full lines bound a price"):
            reason += say("A full line carries power only towards a price at least as high.")
        reason += _end_words(view, bus, end, bound, block)
        if bound and block:
            state_marginal_costs(sheet, view, [block], cites=False)
            state_marginal_values(sheet, view, [block])
            lines.append(bound.equal_to(view.marginal_at(block, view.quantity(block))))
        elif bound:
            lines.append(bound)
    if is_range:
        sheet.decision(f"price-range.{bus}", reason, *lines, aim="Find the range of prices that clear the market")
    else:
        sheet.decision(
            f"price-range.{bus}",
            reason + say("That leaves one price."),
            lines[0],
            aim="Find the range of prices that clear the market",
        )


def _apply_rule(sheet: Sheet, view: View, bus: str) -> None:
    price, (low, high) = view.price(bus), range_ends(view, bus)
    chosen = next((end for end in (low, high) if end is not None and end.value == price.value), None)
    preferred = low if view.period.scenario.price_rule == "last" else high
    if low is None and high is None:
        rule = say("By convention, take {price}.", price=price)
    elif chosen is None or (preferred is not None and chosen is not preferred):
        rule = rule_words(view)
    elif chosen is preferred:
        rule = say(
            "The convention here is to take the lowest."
            if chosen is low
            else "The convention here is to take the highest."
        )
    else:
        rule = say("The convention here is to take the only end that the range has.")
    sheet.decision(
        f"price-rule.{bus}",
        _ALL_CLEAR((view, bus)) + rule,
        price.equal_to(chosen) if chosen else price,
        aim="Choose a price by the market's rule",
    )


def _bounding_block(view: View, buses: Sequence[str], end: _End, bound: Symbol) -> Block | None:
    """The first block in the zone that would move if the price passed this end of its range."""
    for block in view.period.blocks_at(buses):
        if block.is_pinned or _end_bounded(view, block) is not end:
            continue
        if view.marginal_at(block, view.quantity(block)).value == bound.value:
            return block
    return None


def _end_bounded(view: View, block: Block) -> _End:
    """A seller at its maximum puts a floor under the price, and one at its minimum a ceiling. A buyer does the reverse."""
    if view.state(block) is State.AT_MAXIMUM:
        return _End.LOW if block.sign > 0 else _End.HIGH
    return _End.HIGH if block.sign > 0 else _End.LOW


def _end_words(view: View, bus: str, end: _End, bound: Symbol | None, block: Block | None) -> Text:
    is_low = end is _End.LOW
    about, side = Bound(view, bus, -1 if is_low else 1, block), say("below" if is_low else "above")
    if bound is None:
        return _NO_END(about, side=side)
    if block is None:
        return _SET_BEYOND(about, side=side, bound=bound)
    if block.sign > 0:
        move = say("supply less" if is_low else "supply more")
    else:
        move = say("buy more" if is_low else "buy less")
    return _SET_BY_BLOCK(about, side=side, bound=bound, who=trader(block), move=move)


def _linked_words(open_prices: Sequence[tuple[View, str]]) -> Text:
    """Why the rule leaves a price that some load pays away from the end of its range that the rule prefers."""
    is_low = open_prices[0][0].period.scenario.price_rule == "last"
    ends = [range_ends(view, bus)[0 if is_low else 1] for view, bus in open_prices]
    if len(ends) == 1 or any(end is None for end in ends):
        return Text()
    for (view, bus), end in zip(open_prices, ends, strict=True):
        is_paid = any(load.demand > 0 for load in view.period.fixed if view.has_one_zone or load.bus == bus)
        is_paid |= any(b.role is Role.LOAD and view.quantity(b).value for b in view.period.blocks_at([bus]))
        if is_paid and end is not None and not is_same(end.value, view.price(bus).value):
            return _LINKED((open_prices, -1 if is_low else 1), end=say("bottom" if is_low else "top"))
    return Text()


def tabulate_ranges(sheet: Sheet, views: Sequence[View], buses: Sequence[str]) -> None:
    """Tabulates the range of each price that is not unique, where loops or time tie the prices together."""
    open_prices = [
        (view, bus)
        for view in views
        for bus in (buses[:1] if view.has_one_zone else buses)
        if view.price_range(bus) and not _is_forced_away(view, bus)
    ]
    if not open_prices:
        return
    rows = [
        [
            view.period.name,
            "" if view.has_one_zone else bus,
            *(end or "none" for end in range_ends(view, bus)),
            view.price(bus),
        ]
        for view, bus in open_prices
    ]
    head = ["Period", "Bus", *(headed(label, views[0].units.price) for label in ("Lowest", "Highest", "Chosen"))]
    is_endless = any(end is None for view, bus in open_prices for end in range_ends(view, bus))
    or_else = say(", or one of those changes cannot be made at all" if is_endless else "")
    there = say(" there" if any(view.period.name or not view.has_one_zone for view, _ in open_prices) else "")
    reason = _NOT_UNIQUE(open_prices, prices=[bus for _, bus in open_prices], there=there, or_else=or_else)
    reason += rule_words(views[0]) + _linked_words(open_prices)
    if any(view.full_after_outage and not view.has_one_zone for view, _ in open_prices):
        reason += say("A shadow price that depends on that choice may overstate what more capacity would save.")
    sheet.decision(
        "price-ranges",
        reason,
        table(head, rows),
        aim="Find the range of prices that clear the market",
    )
