"""The tables that locate a clearing price: the merit order for steps, and the supply schedule for curves."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction

from workings.derivation.mentions import party
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Sayable, Text, capitalised, listing, say
from workings.maths.expr import Number, symbol
from workings.maths.units import Units
from workings.system.blocks import ZERO, Block

Span = tuple[Fraction | None, Fraction | None]  # the least and the most; None is without limit
_MOST_OWN_COLUMNS = 4


def _total(amounts: Sequence[Fraction | None]) -> Fraction | None:
    return None if None in amounts else sum((amount or ZERO for amount in amounts), ZERO)


def wanted_at(blocks: Sequence[Block], price: Fraction, fixed: Fraction = ZERO) -> Span:
    """The least and the most that these blocks would trade at a price, with a fixed amount added."""
    ranges = [block.wanted(price) for block in blocks]
    return _total([fixed, *(least for least, _ in ranges)]), _total([fixed, *(most for _, most in ranges)])


def supply_at(blocks: Sequence[Block], need: Fraction, price: Fraction) -> Span:
    """`need` is the fixed demand less the fixed supply, and counts on whichever side it is positive."""
    return wanted_at([block for block in blocks if block.sign > 0], price, max(ZERO, -need))


def demand_at(blocks: Sequence[Block], need: Fraction, price: Fraction) -> Span:
    return wanted_at([block for block in blocks if block.sign < 0], price, max(ZERO, need))


def bends(blocks: Sequence[Block]) -> list[Fraction]:
    """The prices at which some block starts or stops moving."""
    return sorted({block.marginal(end) for block in blocks for end in (block.low, block.high) if end is not None})


def _name(block: Block) -> Text:
    if not block.name:
        return say("spot purchase" if block.sign > 0 else "spot sale")
    return say("{name} #{step}", name=party(block.name), step=block.step) if block.step else party(block.name)


def _span_cell(units: Units, span: Span) -> Sayable:
    least, most = (None if end is None else Number(end, units.power) for end in span)
    if least is None:
        return say("no limit")
    if least == most:
        return least
    bare = units.power._replace(text="")  # the column's head has the unit
    if most is None:
        return say("{least} or more", least=Number(least.amount, bare))
    return say("{least} to {most}", least=Number(least.amount, bare), most=Number(most.amount, bare))


def merit_order(
    units: Units,
    blocks: Sequence[Block],
    need: Fraction = ZERO,
    marginal: Collection[Block] = (),
    buyers: Sequence[Block] = (),
) -> Table:
    """Level offers from the cheapest, or level bids from the dearest. Beside the offers goes the demand of any `buyers`."""
    ordered = sorted(blocks, key=lambda block: block.sign * block.intercept)
    is_supply = ordered[0].sign > 0
    firm = {
        "Fixed supply" if is_supply else "Fixed demand": max(ZERO, -need if is_supply else need),
        "Minimum outputs": sum((block.low for block in blocks), ZERO),
    }
    rows: list[list[Sayable | None]] = []
    sizes: list[Fraction | None] = []

    def stacked(size: Fraction | None) -> list[Sayable]:
        sizes.append(size)
        return [_span_cell(units, (amount, amount)) for amount in (size, _total(sizes))]

    rows += [[say(label), None, *stacked(size), None] for label, size in firm.items() if size]
    marked = [len(rows) + n for n, block in enumerate(ordered) if block in marginal]
    for block in ordered:
        demand = _span_cell(units, demand_at(buyers, need, block.intercept)) if buyers else None
        rows.append([capitalised(_name(block)), Number(block.intercept, units.price), *stacked(block.size), demand])
    powers = (headed(label, units.power) for label in ("Quantity", "Running total", "Demand at this price"))
    return table(["Offer" if is_supply else "Bid", headed("Price", units.price), *powers], rows, marked)


def schedule(
    units: Units,
    blocks: Sequence[Block],
    prices: Sequence[Fraction],
    need: Fraction = ZERO,
    marked: Collection[Fraction] = (),
) -> Table:
    """Supply, and any demand that responds, at each of these bends. A few sellers, or else buyers, have a column each."""
    sellers, buyers = ([block for block in blocks if block.sign == sign] for sign in (1, -1))
    side = sellers or buyers
    active = [block for block in side if any(block.wanted(price) != (ZERO, ZERO) for price in prices)]
    own = (active if len(active) > 1 else side) if 1 < len(side) <= _MOST_OWN_COLUMNS else []
    totals = _total_columns(sellers, buyers)
    rows = [
        [
            _price_cell(units, blocks, price),
            _events(blocks, price),
            *(_span_cell(units, block.wanted(price)) for block in own),
            *(_span_cell(units, total_at(blocks, need, price)) for total_at in totals.values()),
        ]
        for price in prices
    ]
    names = (say("{name} ({unit})", name=capitalised(_name(block)), unit=units.power.text) for block in own)
    head = [headed("Price", units.price), "What happens", *names, *(headed(label, units.power) for label in totals)]
    caption = Text()
    if sellers and need < 0:
        caption = say("Supply includes the {fixed} that is fixed.", fixed=Number(-need, units.power))
    return table(head, rows, (n for n, price in enumerate(prices) if price in marked), caption)


def _total_columns(sellers: Sequence[Block], buyers: Sequence[Block]) -> dict[str, Callable[..., Span]]:
    """The side that has its own columns comes first, and a fixed demand needs none."""
    if not sellers:
        return {"Demand": demand_at, "Supply": supply_at}
    return {"Supply": supply_at, "Demand": demand_at} if buyers else {"Supply": supply_at}


def _price_cell(units: Units, blocks: Sequence[Block], price: Fraction) -> Worked | Number:
    """With its arithmetic, if it is a marginal cost at a limit."""
    for block in blocks:
        for limit in (block.low, block.high):
            if block.slope > 0 and limit and block.marginal(limit) == price:
                cost = Number(block.intercept, units.price) + block.slope * Number(limit, units.power)
                return Worked(symbol("MC", block.name, unit=units.price).equal_to(cost))
    return Number(price, units.price)


def _events(blocks: Sequence[Block], price: Fraction) -> Text:
    """What happens as the price rises through this one."""
    events: dict[str, list[Text]] = {}
    for block in blocks:
        if event := _event(block, price):
            events.setdefault(event, []).append(_name(block))
    return capitalised(listing((say(event, who=names) for event, names in events.items()), last="; "))


def _event(block: Block, price: Fraction) -> str:
    if price == block.marginal(block.low):
        if block.sign < 0:
            return "{who} {who:drops|drop} out"
        return "{who} {who:leaves its minimum|leave their minimums}" if block.low else "{who} {who:starts|start}"
    if block.high is not None and price == block.marginal(block.high):
        return "{who} {who:is|are} full" if block.sign > 0 else "{who} {who:starts|start} to cut back"
    return ""
