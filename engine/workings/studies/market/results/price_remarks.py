"""What sets a market's price, or why its prices differ, with the figures."""

from collections.abc import Iterator, Mapping, Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines, party
from workings.derivation.text import Text, listing, named, say
from workings.maths.expr import Symbol, Value, magnitude
from workings.studies.market.steps.price_range import range_ends
from workings.studies.market.view import State, View
from workings.system.blocks import ZERO, Block, Role
from workings.system.network import Branch

MOST_NAMED = 4  # a remark that would name more things than this is left out
_SAME = 1e-7

_SHED = Claim(
    "price.shed",
    "Load is shed, so the price is the value of lost load, {price}.",
    when="one more MW of load would be met by shedding as much of a load with that value",
)
_RANGE = Claim(
    "price.range",
    "Any price from {low} to {high} clears the market; the convention here takes {price}.",
    when="one MW less of load would save the first, and one MW more would cost the second",
)
_FROM_LOW = Claim(
    "price.from-low",
    "Any price from {low} upwards clears the market; the convention here takes {price}.",
    when="one MW less of load would save that, and one MW more could not be served",
)
_RULED_OUT = Claim(
    "price.ruled-out",
    "The {limit} rules out those {side} {price}.",
    when="that is the cap or the floor, and some price beyond it would clear the market",
)
_ONLY = Claim(
    "price.only",
    "The market clears at {price}, and at no other price.",
    when="one MW less of load would save that, and one MW more would cost it",
)
_BY_SELLERS = Claim(
    "price.sellers",
    "The price is {price}: the cost of one more {energy}, which would come from {sources}.",
    when="one more MW of load costs that, and only these supply it",
)
_BY_BUYERS = Claim(
    "price.buyers",
    "The buyers set the price: {price} is what the last {energy} is worth to {buyers}.",
    when="one more MW of load costs that, and is taken from these buyers",
)
_CROSSING = Claim(
    "price.crossing",
    "Supply meets demand at {price}, where marginal cost equals marginal value.",
    when="one more MW of load costs that, and comes partly from sellers and partly from buyers",
)
_BY_SPOT = Claim(
    "price.spot",
    "The spot market sets the price, at {price}.",
    when="one more MW of load costs that, and could be met there",
)
_SPREAD = Claim(
    "price.spread",
    "{high} at {dear} against {low} at {cheap}",
    when="these are the highest and the lowest prices, and the buses that have them",
)
_APART = Claim(
    "price.apart",
    "The network is in separate pieces, each with its own price: {spread}.",
    when="the network is in pieces, and the buses of each piece share a price",
)
_CONGESTED = Claim(
    "price.congested",
    "{lines} {names:is|are} congested, so prices differ: {spread}.",
    when="these lines are at their limits, and without any limits there would be one price",
)
_JUST_FULL = Claim(
    "price.just-full",
    "{lines} {names:is|are} only just full, so the gap between prices comes from the rule for choosing them: {spread}.",
    when="these lines are at their limits, and the cost is the same without any limits",
)
_FORCED = Claim(
    "price.forced",
    "The flow on {lines} is fixed, so prices differ: {spread}.",
    when="these lines have forced flows, and without any limits there would be one price",
)
_CLOSED = Claim(
    "price.closed",
    "With no trade on {lines}, prices differ: {spread}.",
    when="these lines can carry nothing, and without any limits there would be one price",
)
_LOSSES = Claim(
    "price.losses",
    "No line is congested, so marginal losses alone make the prices differ: {spread}.",
    when="the prices would be the same without any line limits",
)
_LOSSES_THOUGH_FULL = Claim(
    "price.losses-though-full",
    "The constraint on {lines} costs nothing, so marginal losses make the prices differ: {spread}.",
    when="these lines are at their limits, and the cost is the same without any limits",
)
_MOSTLY_LOSSES = Claim(
    "price.mostly-losses",
    "The price is {spread}. Most of that gap is due to marginal losses, and not to the constraint on the flow.",
    when="moving one more MW on the line would change the cost by less than half of the gap",
)
_LOSSES_AND_LIMITS = Claim(
    "price.losses-and-limits",
    "The prices depend both on marginal losses and on the constraint on {lines}: {spread}.",
    when="some line has a loss, and the flow on each of these is at a limit",
)
_BLEND = Claim(
    "price.blend",
    "No single unit sets the price at {buses}: one more {energy} there takes a change in several units at once, "
    "so that no congested line carries more.",
    when="one more MW of load at each changes the output of two units or more, and the flow on no congested line",
)
_ABOVE_EVERY_COST = Claim(
    "price.above-every-cost",
    "The price at {buses} is above the marginal cost of every unit running, because serving more load there means "
    "replacing cheap power with dear power.",
    when="each price is above those marginal costs, and one more MW of load there lowers some unit's output",
)
_NEGATIVE = Claim(
    "price.negative",
    "The price at {buses} is negative: more load there would lower the total cost.",
    when="one more MW of load at each lowers the cost",
)


def has_loop_flows(view: View) -> bool:
    return view.period.network.obeys_kirchhoff and bool(view.period.network.chords)


def on_marginal_prices(view: View, is_compared: bool) -> Iterator[Text]:
    """A part that is compared with another says how its price moved, and so leaves out a routine cause."""
    prices = {bus: view.price(bus) for bus in view.period.network.buses}
    free = [block for block in view.period.blocks if view.is_free(block)]
    values = [price.value for price in prices.values()]
    if max(values) - min(values) > _SAME:
        yield from _on_differing_prices(view, prices)
        yield from _on_odd_prices(view, free, prices)
    elif view.has_one_zone:
        yield from _on_one_price(view, free, is_compared)


def _on_one_price(view: View, free: Sequence[Block], is_compared: bool) -> Iterator[Text]:
    bus, loads = view.period.network.buses[0], view.period.scenario.loads
    price, (low, high) = view.price(bus), range_ends(view, bus)
    if low is not None and high is not None:
        yield _RANGE(view, low=low, high=high, price=price) + _ruled_out(view, low, high)
    elif low is not None:
        yield _FROM_LOW(view, low=low, price=price) + _ruled_out(view, low, high)
    elif not free and not is_compared and view.price_range(bus) is None:
        yield _ONLY(view, price=price)
    elif movers := _movers(view, free, price):
        are_valued = all(block.role is Role.LOAD and loads[block.name].lost_load_value is not None for block in movers)
        if are_valued and any(map(view.is_free, movers)):
            yield _SHED((view, movers), price=price)
        elif not is_compared and len(movers) <= MOST_NAMED:
            yield from _on_cause(view, movers, price)


def _ruled_out(view: View, low: Symbol, high: Symbol | None) -> Text:
    """A cap or floor that leaves the chosen price alone may still cut into the range."""
    cap, floor, words = view.period.scenario.price_cap, view.period.scenario.price_floor, Text()
    if cap is not None and (high is None or high.value > cap):
        words += _RULED_OUT((view, 1), limit=say("cap"), side=say("above"), price=view.rate(cap))
    if floor is not None and low.value < floor:
        words += _RULED_OUT((view, -1), limit=say("floor"), side=say("below"), price=view.rate(floor))
    return words


def _movers(view: View, free: Sequence[Block], price: Symbol) -> list[Block]:
    """The blocks that would meet one more MW of load. A flat one takes it all, since the price cannot then rise."""
    if not free:
        return []
    waiting = [
        block
        for block in view.period.blocks
        if _can_give_more(view, block) and magnitude(_margin(view, block) - price.value) < _SAME
    ]
    return [block for block in waiting if not block.slope] or waiting


def _can_give_more(view: View, block: Block) -> bool:
    at_end = (State.AT_ZERO, State.AT_MINIMUM) if block.sign > 0 else (State.AT_MAXIMUM,)
    return view.state(block) in (State.MARGINAL, *at_end)


def _margin(view: View, block: Block) -> Value:
    return block.intercept + block.slope * view.quantity(block).value


def _on_cause(view: View, movers: Sequence[Block], price: Symbol) -> Iterator[Text]:
    about, energy = (view, movers), view.units.energy.text
    names = [party(name) for name in dict.fromkeys(block.name for block in movers)]
    are_flat, signs = not movers[0].slope, {block.sign for block in movers}
    if any(not block.name for block in movers):
        yield _BY_SPOT(about, price=price)
    elif signs == {1}:
        sources = listing(names, last=" or " if are_flat else " and ")
        yield _BY_SELLERS(about, price=price, energy=energy, sources=sources)
    elif signs == {-1}:
        yield _BY_BUYERS(about, price=price, energy=energy, buyers=names)
    elif not are_flat:
        yield _CROSSING(about, price=price)


def _spread(prices: Mapping[str, Symbol]) -> Text:
    ranked = sorted(prices.values(), key=lambda price: price.value)
    low, high = ranked[0], ranked[-1]
    cheap, dear = ([b for b in prices if magnitude(prices[b].value - end.value) < _SAME] for end in (low, high))
    return _SPREAD((cheap, dear), high=high, dear=named("bus", dear), low=low, cheap=named("bus", cheap))


def _on_differing_prices(view: View, prices: Mapping[str, Symbol]) -> Iterator[Text]:
    network, spread = view.period.network, _spread(prices)
    binding = [line for line in view.full_lines if view.shadow_price(line).value > _SAME]
    names = [line.name for line in binding]
    has_loss = any(line.loss_factor and view.flow(line).value for line in network.branches)
    if len(network.islands) > 1:
        if not binding and not has_loss:
            yield _APART(view, spread=spread)
    elif has_loss:
        yield from _on_losses(view, names, spread)
    elif len(names) <= MOST_NAMED and len(causes := set(map(_cause, binding))) == 1:
        cause = _JUST_FULL if causes == {_CONGESTED} and _one_price_would_clear(view) else causes.pop()
        yield cause(view, lines=lines(*names), names=names, spread=spread)


def _one_price_would_clear(view: View) -> bool:
    """Whether nothing that could give more is cheaper than something that could give less."""
    blocks = [block for block in view.period.blocks if not block.is_pinned]
    more = [_margin(view, block) for block in blocks if _can_give_more(view, block)]
    less = [_margin(view, block) for block in blocks if view.is_free(block) or not _can_give_more(view, block)]
    return not more or not less or max(less) < min(more) + _SAME


def _cause(line: Branch) -> Claim:
    if line.bounds == (ZERO, ZERO):
        return _CLOSED
    return _CONGESTED if line.forced is None else _FORCED


def _on_losses(view: View, binding: Sequence[str], spread: Text) -> Iterator[Text]:
    network = view.period.network
    if not binding:
        full = [line.name for line in view.full_lines]
        if not full:
            yield _LOSSES(view, spread=spread)
        elif len(full) <= MOST_NAMED:
            yield _LOSSES_THOUGH_FULL(view, lines=lines(*full), names=full, spread=spread)
        return
    line = network.by_name[binding[0]]
    gap = magnitude(view.price(line.end).value - view.price(line.start).value)
    if len(network.branches) == 1 and view.shadow_price(line).value < gap / 2:
        yield _MOSTLY_LOSSES(view, spread=spread)
    elif len(binding) <= MOST_NAMED:
        yield _LOSSES_AND_LIMITS(view, lines=lines(*binding), names=list(binding), spread=spread)


def _on_odd_prices(view: View, free: Sequence[Block], prices: Mapping[str, Symbol]) -> Iterator[Text]:
    """The prices that loop flows give to buses with no marginal unit."""
    if not _has_plain_loops(view, free):
        return
    margins = [_margin(view, block) for block in free]
    blended = [bus for bus in prices if all(magnitude(prices[bus].value - each) > _SAME for each in margins)]
    running = (_margin(view, block) for block in view.period.blocks if block.sign > 0 and view.quantity(block).value)
    dearest = max(running, default=max(margins))
    dear = [bus for bus in blended if prices[bus].value > dearest + _SAME]
    negative = [bus for bus in blended if prices[bus].value < 0]
    for claim, buses in ((_NEGATIVE, negative), (_ABOVE_EVERY_COST, dear), (_BLEND, blended)):
        if 0 < len(buses) <= MOST_NAMED:
            yield claim((view, buses), buses=named("bus", buses), energy=view.units.energy.text)
            return


def _has_plain_loops(view: View, free: Sequence[Block]) -> bool:
    """One lossless meshed network, in which only sellers are marginal and nothing is tied."""
    network = view.period.network
    is_meshed = has_loop_flows(view) and len(network.islands) == 1 and not network.is_lossy
    are_sellers = {block.sign for block in free} == {1}
    return is_meshed and are_sellers and not any(_is_degenerate(view, bus) for bus in network.buses)


def _is_degenerate(view: View, bus: str) -> bool:
    """Whether its price is not unique, or a block there is at a limit though it is indifferent."""
    held = (block for block in view.period.blocks_at([bus]) if not view.is_free(block) and not block.is_pinned)
    is_tied = any(magnitude(_margin(view, block) - view.price(bus).value) < _SAME for block in held)
    return is_tied or view.price_range(bus) is not None
