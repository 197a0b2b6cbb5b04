"""What a conclusion says of the lines: what their capacity is worth, and why the prices or the costs do not differ."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import lines
from workings.derivation.text import Text, listing, say
from workings.maths.expr import magnitude
from workings.maths.tolerance import is_close
from workings.optimum.limit_values import has_one_set_of_prices
from workings.studies.market.results.price_remarks import MOST_NAMED, has_loop_flows
from workings.studies.market.view import View, place

_NIL = 1e-7

_ONE_PRICE_WHEN = "every bus has that price, and "
_FULL_AT_ONE_PRICE = Claim(
    "lines.full-at-one-price",
    "The price is {price} at every bus: {lines} {names:is|are} full, but not congested.",
    when=_ONE_PRICE_WHEN + "these lines are at their limits, and the cost is the same without any limits",
)
_NO_FLOW = Claim(
    "lines.no-flow",
    "The price is {price} at every bus, since no power flows on a line with losses.",
    when=_ONE_PRICE_WHEN + "nothing is lost",
)
_FREE_LOSSES = Claim(
    "lines.free-losses",
    "The price is {price} at every bus: more power costs nothing, so neither do its losses.",
    when=_ONE_PRICE_WHEN + "it is zero although some power is lost",
)
_NO_RENT = Claim(
    "lines.no-rent",
    "With the same price at both ends, a line earns no rent even when it is full.",
    when="some line is full, and every line has no price gap and no rent",
)
_WORTH = Claim(
    "lines.worth",
    "At the margin, more capacity is worth {amounts}.",
    when="a little more capacity on each line alone saves its shadow price for each unit",
)
_WORTH_AT_MOST = Claim(
    "lines.worth-at-most",
    "More capacity is worth at most {amounts}, and may be worth less, since a price or a shadow price is chosen by convention.",
    when="a little more capacity on each line alone saves no more than its shadow price for each unit, and other "
    "multipliers would support the dispatch too",
)
_NONE_CONGESTED = Claim(
    "lines.none-congested",
    "No line is congested, so more capacity would save nothing.",
    when="the cost is the same without any line limits",
)
_BY_CONVENTION = Claim(
    "lines.by-convention",
    "The {count:price|prices} at {buses} {count:is|are} not unique, and {count:is|are} chosen by convention.",
    when="at each, one more unit of load does not cost what one less saves",
)
_COUNTERFLOW = Claim(
    "lines.counterflow",
    "{lines} {names:earns a negative rent|earn negative rents}: in a loop, Kirchhoff's laws can send power towards a lower price.",
    when="each is in a loop, and carries power from its dearer end to its cheaper one",
)


def on_level_prices(view: View) -> Iterator[Text]:
    """Why there is one price in a network that has losses or a full line."""
    network = view.period.network
    price, *others = map(view.price, network.buses)
    is_level = all(is_close(price.value, other.value) for other in others)
    if view.has_one_zone or len(network.islands) > 1 or not is_level:
        return
    if any(line.loss_factor and view.flow(line).value for line in network.branches):
        if not price.value and not _open_buses(view):
            yield _FREE_LOSSES(view, price=price)
    elif not view.full_lines:
        yield _NO_FLOW(view, price=price)
    elif _is_uncongested(view) and all(line.forced is None for line in view.full_lines):
        names = [line.name for line in view.full_lines]
        yield _FULL_AT_ONE_PRICE(view, price=price, lines=lines(*names), names=names)


def on_no_rent(view: View) -> Iterator[Text]:
    network = view.period.network
    is_level = all(is_close(view.price(line.start).value, view.price(line.end).value) for line in network.branches)
    if is_level and not network.is_lossy and any(line.forced is None for line in view.full_lines):
        yield _NO_RENT(view)


def on_capacity(view: View, shadow_prices: Sequence[Entry]) -> Iterator[Text]:
    """What the shadow prices that were asked for mean."""
    network = view.period.network
    worth = [entry for entry in shadow_prices if magnitude(entry.symbol.value) > _NIL]
    are_limits = all(network.by_name[entry.name].forced is None for entry in worth)
    if shadow_prices and _is_uncongested(view) and any(line.capacity is not None for line in network.branches):
        yield _NONE_CONGESTED(view)
    elif 0 < len(worth) <= MOST_NAMED and are_limits:
        amounts = (say("{amount} on {line}", amount=entry.symbol, line=lines(entry.name)) for entry in worth)
        if _has_unique_shadow_prices(view):
            yield _WORTH((view, worth), amounts=listing(amounts))
        elif not has_one_set_of_prices(view.dispatch.optimum):
            yield _WORTH_AT_MOST((view, worth), amounts=listing(amounts))


def on_negative_rents(view: View, rents: Sequence[Entry]) -> Iterator[Text]:
    network = view.period.network
    names = [entry.name for entry in rents if entry.symbol.value < -_NIL]
    are_free = all(name not in network.radial and network.by_name[name].forced is None for name in names)
    if 0 < len(names) <= MOST_NAMED and are_free and has_loop_flows(view) and not network.is_lossy:
        yield _COUNTERFLOW(view, lines=lines(*names), names=names)


def on_open_prices(view: View) -> Iterator[Text]:
    """A gap across a full line, and all that follows from it, may be owed to the price rule."""
    buses = _open_buses(view)
    if view.full_lines and 0 < len(buses) <= MOST_NAMED:
        yield _BY_CONVENTION((view, buses), buses=place(buses), count=buses)


def _open_buses(view: View) -> list[str]:
    return [bus for bus in view.period.network.buses if view.price_range(bus)]


def _is_uncongested(view: View) -> bool:
    return all(view.shadow_price(line).value < _NIL for line in view.full_lines)


def _has_unique_shadow_prices(view: View) -> bool:
    """Unique prices fix them, unless the full lines close a loop."""
    network = view.period.network
    full = network.without(line for line in network.branches if line not in view.full_lines)
    return not full.chords and not _open_buses(view)
