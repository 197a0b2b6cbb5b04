"""Who bears a tax, or gets a subsidy."""

from collections.abc import Iterator

from workings.derivation.claims import Claim
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, figure, size_of
from workings.optimum.market import Market
from workings.studies.market.view import View

_TAX = Claim(
    "market.tax",
    "Of the tax of {tax}, buyers bear {buyers} and sellers {sellers}.",
    when="the price is higher than without the tax by the first share, and the two make up the tax",
)
_SUBSIDY = Claim(
    "market.subsidy",
    "Of the subsidy of {tax}, buyers get {buyers} and sellers {sellers}.",
    when="the price is lower than without the subsidy by the first share, and the two make up the subsidy",
)
_BY_CONVENTION = Claim(
    "market.tax-by-convention",
    "That split rests on the convention for choosing among the prices that clear the market.",
    when="a range of prices clears the market, with the tax or without it",
)
_WEDGE = Claim(
    "market.tax-wedge",
    "With the {levy} of {tax}, buyers pay {price} and sellers receive {net}.",
    when="the first is the price, and the second is the generators' revenue divided by their output",
)


def on_tax(market: Market, view: View, price: Symbol | None, free: View | None, is_asked: bool) -> Iterator[Text]:
    """The shares need the `free` market, with no tax. Without it, a price that `is_asked` is given for each side."""
    if price is None:
        return
    scenario = market.system.scenario
    tax = view.rate(scenario.tax)
    if free is not None:
        rise = price - free.price(free.period.network.buses[0])
        if 0 <= rise.value / tax.value <= 1:
            shares = {"tax": tax, "buyers": figure(rise, tax.unit), "sellers": figure(tax - rise, tax.unit)}
            split = (_TAX if tax.value > 0 else _SUBSIDY)(market, **{k: size_of(x) for k, x in shares.items()})
            yield split + _BY_CONVENTION(market) if _has_range(view) or _has_range(free) else split
    elif is_asked and view.has_one_zone and not scenario.spot and not _has_range(view):
        levy = say("tax" if tax.value > 0 else "subsidy")
        if any(view.quantity(block).value for block in view.period.blocks if block.name in scenario.generators):
            yield _WEDGE(market, levy=levy, tax=size_of(tax), price=price, net=figure(price - tax, tax.unit))


def _has_range(view: View) -> bool:
    return view.price_range(view.period.network.buses[0]) is not None
