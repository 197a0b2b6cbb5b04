"""Enters the price at each bus, and the costs that a mean-cost price is set from."""

from collections.abc import Sequence

from workings.maths.expr import Expr, Name, Symbol, magnitude, symbol, total
from workings.optimum.market import Market, PostedBy
from workings.studies.market.results.capacity import enter_capacity_costs
from workings.studies.market.steps.price_range import AT_THE_PRICE, range_ends
from workings.studies.market.view import Book, View

AT_NODAL_PRICES = AT_THE_PRICE | {
    "price",
    "shadow_price",
    "rent",
    "congestion_surplus",
    "line_profit",
    "operator_rent",
}


def posted_price(market: Market, view: View) -> Symbol:
    posted = market.posted[view.period.name]
    name = Name("π", () if posted.by == PostedBy.MEAN_COST else tuple(filter(None, [view.period.tag])), view.sup)
    return Symbol(name, posted.price, view.units.price)


def recoverable(book: Book) -> Expr:
    """All that a mean-cost price must pay for."""
    return total(
        cost
        for stem in ("cost", "capacity_cost", "spot_cost")
        if (cost := book.ledger.get(stem)) and (cost.value or stem == "cost")
    )


def enter_prices(book: Book, market: Market) -> None:
    scenario, units = market.system.scenario, market.system.units

    def average_cost(view: View, name: str) -> Expr | None:
        return book.at(view, "cost", name) / view.element(name) if view.element(name).value else None

    book.enter("average_cost", "AC", units.price, scenario.generators, average_cost)
    _enter_overall_averages(book)
    if not market.system.candidates:
        enter_capacity_costs(book)
    for view in book.views:
        _enter_period(book, view, _bus_prices(book, market, view))
    for end, stem in enumerate(("price_low", "price_high")):
        for view in book.views:
            for bus, bound in _range_ends(view, end).items():
                book.ledger.add(stem, bound, bus, view.period.name)


def _enter_overall_averages(book: Book) -> None:
    """Cost over output: each generator's over all the periods, and that of all the generators together."""
    ledger, scenario = book.ledger, book.views[0].period.scenario
    names, unit = list(scenario.generators), scenario.units.price
    if scenario.periods:
        for name in names:
            if ledger("output", name).value:
                average = symbol("AC", name, unit=unit).equal_to(ledger("cost", name) / ledger("output", name))
                ledger.add("average_cost", average, name)
    for period, tag in ({view.period.name: view.period.tag for view in book.views} | {"": ""}).items():
        made = total(ledger("output", name, period) for name in names)
        if made.value and len(names) == 1:
            ledger.add("average_cost", ledger("average_cost", names[0], period), "", period)
        elif made.value:
            made = made if scenario.storage else ledger("output", "", period)
            average = symbol("AC", tag, unit=unit).equal_to(ledger("cost", "", period) / made)
            ledger.add("average_cost", average, "", period)


def _bus_prices(book: Book, market: Market, view: View) -> dict[str, Symbol]:
    buses = view.period.network.buses
    if not view.is_posted:
        return {bus: view.price(bus) for bus in buses}
    price = posted_price(market, view)
    if market.posted[view.period.name].by is PostedBy.MEAN_COST and not market.system.has_responsive_load:
        mean = recoverable(book) / book.ledger("demand") + market.system.scenario.tax
        price = book.ledger.get("price", "", book.views[0].period.name) or price.equal_to(mean)
        book.explain(
            "price",
            "The mean-cost price {symbol} spreads all the costs, of capacity as well as of running, over the energy sold.",
        )
    return dict.fromkeys(buses, price)


def _enter_period(book: Book, view: View, prices: dict[str, Symbol]) -> None:
    """Each bus's price, and `price` alone where they are all equal."""
    ledger, period, first = book.ledger, view.period.name, next(iter(prices.values()))
    is_one_symbol = all(price.name == first.name for price in prices.values())
    if is_one_symbol:
        if len(prices) > 1 and not period:
            ledger.topics["price"] = ledger.topics["price"]._replace(label="Price at every bus")
        prices = dict.fromkeys(prices, ledger.add("price", first, "", period))
    for bus in view.period.scenario.buses:
        ledger.add("price", prices[bus], bus, period)
    spread = max(magnitude(price.value - first.value) for price in prices.values())
    if not is_one_symbol and spread <= 1e-9 * (1 + magnitude(first.value)):
        ledger.add("price", first, "", period)


def _range_ends(view: View, end: int) -> dict[str, Symbol]:
    """One end of each bus's range of prices, and under `` the end that all share, if they do."""
    if view.is_posted:
        return {}
    buses = view.period.network.buses
    ends = {bus: range_ends(view, bus)[end] for bus in buses if view.price_range(bus)}
    values = {bound and round(float(bound.value), 7) for bound in ends.values()}
    if len(values) == 1 and len(ends) == len(buses):
        ends = {"": ends[buses[0]]} | ends
    return {bus: bound for bus, bound in ends.items() if bound is not None}


def has_price(views: Sequence[View]) -> bool:
    """False if power is traded somewhere at which any price would do, as when every output is fixed."""
    return not any(
        view.price_range(bus) == (None, None) and any(each.value for side in view.traded_at([bus]) for each in side)
        for view in views
        if not view.is_posted
        for bus in view.period.network.buses
    )
