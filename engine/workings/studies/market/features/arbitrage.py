"""What a store earns between two periods, and the short road for one that no spread would pay."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from workings.derivation.claims import Claim
from workings.derivation.mentions import parties, party
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Number, Symbol, call, symbol
from workings.optimum.constraints.storage import STORED
from workings.studies.market.steps import rows
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.relaxation import same_dispatch
from workings.studies.market.steps.stretches import is_at_least_level
from workings.studies.market.steps.water import level
from workings.studies.market.view import MOST_PERIODS_IN_FULL, View
from workings.system.system import Period

Trade = tuple[View, View]  # when it buys, and when it sells

BEST_TRADE = Claim(
    "store.best-trade",
    "The best trade that {store} makes is to buy in {early} and sell in {late}. Each {unit} bought earns the spread, net of any losses:",
    when="it charges in the one and discharges in the other, is not empty between, and no other such pair has a larger spread",
)
ONLY_TRADE = Claim(
    "store.only-trade",
    "{store} buys in {early} and sells in {late}. Each {unit} bought earns the spread, net of any losses:",
    when="it charges in the one, discharges in the other, and is idle in the rest",
)
NO_TRADE = Claim(
    "store.no-trade",
    "The best trade open to {store} is to buy in {early} and sell in {late}. Net of any losses, even that spread is not positive:",
    when="no pair of periods has a larger spread, and this one is not above zero",
)
STAY_EMPTY = Claim(
    "store.stay-empty",
    "So {stores} {stores:stays|stay} empty, and the dispatch and the prices stand.",
    when="every store's level is zero throughout, and the market without them has the same outputs and prices",
)


def price_at(view: View, name: str) -> Symbol:
    return view.price(view.period.blocks_of(name)[0].bus)


def spread(trade: Trade, name: str) -> Symbol:
    """What one MWh earns that is bought in one period, and sold after its losses in another."""
    early, late = trade
    charge, discharge = (view.period.scenario.storage[name] for view in trade)
    sale = Number(charge.charge_efficiency) * Number(discharge.discharge_efficiency) * price_at(late, name)
    return symbol("Spread", name, unit=early.units.price).equal_to(sale - price_at(early, name))


def _trades(views: Sequence[View], name: str) -> Iterator[Trade]:
    """Each discharge, with each charge since the store was last empty."""
    bought: list[View] = []
    for view in views:
        if view.element(name).value < 0:
            bought.append(view)
        elif view.element(name).value > 0:
            yield from ((early, view) for early in bought)
        if is_at_least_level(view, name):
            bought.clear()


def show_best_trade(sheet: Sheet, views: Sequence[View], name: str) -> None:
    """The best that it makes or, if it is idle for want of a spread, the best that it could."""
    active = sum(bool(view.element(name).value) for view in views)
    trades = _trades(views, name) if active else combinations(views, 2)
    best = max(trades, key=lambda trade: spread(trade, name).value, default=None)
    if best is None or (not active and spread(best, name).value > 0):
        return
    early, late = best
    claim = {0: NO_TRADE, 2: ONLY_TRADE}.get(active, BEST_TRADE)
    slots = {"store": party(name), "early": periods([early]), "late": periods([late])}
    reason = claim((views, name, early, late), unit=early.units.energy.text, **slots)
    sheet.check(f"arbitrage.{name}", reason, spread(best, name), aim="Check that the store's best trade pays")


# Stores that stay empty


def _values_when_empty(views: Sequence[View], name: str) -> list[Symbol]:
    """The last period's first. One more MWh would be sold at once or kept, whichever earns more."""
    lines: list[Symbol] = []
    for view in reversed(views):
        sale = Number(view.period.scenario.storage[name].discharge_efficiency) * price_at(view, name)
        value = view.symbol(STORED.letter, name, unit=view.units.price)
        lines.append(value.equal_to(call("max", sale, lines[-1]) if lines else sale))
    return lines


def _has_no_trade(views: Sequence[View], name: str) -> bool:
    if any(level(view, name).value or view.element(name).value or price_at(view, name).value < 0 for view in views):
        return False
    found = [rows.multiplier(view, rows.key_in(view, STORED, name)).value for view in reversed(views)]
    if found != [line.value for line in _values_when_empty(views, name)]:
        return False
    return all(spread(trade, name).value <= 0 for trade in combinations(views, 2))


def _without_stores(period: Period) -> Period:
    return period.without_plant(period.scenario.storage)


def without_idle_stores(views: Sequence[View]) -> list[View]:
    """These periods in the market without its stores. Empty unless that market's prices show that none would trade."""
    whole = views[0].dispatch
    scenario = whole.system.scenario
    is_simple = 1 < len(views) <= MOST_PERIODS_IN_FULL and all(view.has_one_zone for view in views)
    if not scenario.storage or scenario.security or not is_simple:
        return []
    if not all(_has_no_trade(views, name) for name in scenario.storage):
        return []
    found = same_dispatch(whole.system.changed(_without_stores), whole)
    if found is None:
        return []
    return [replace(view, dispatch=found, period=found.system.period(view.period.name)) for view in views]


def set_stores_aside(sheet: Sheet, views: Sequence[View]) -> None:
    stores = parties(*views[0].period.scenario.storage)
    reason = say("First clear the market without {stores}, and then see whether any trade would pay.", stores=stores)
    sheet.set_up("without-stores", reason, aim="Clear the market first without storage")


def show_no_trade(sheet: Sheet, views: Sequence[View]) -> None:
    names = list(views[0].period.scenario.storage)
    for name in names:
        show_best_trade(sheet, views, name)
    sheet.decision(
        "stay-empty",
        STAY_EMPTY(views, stores=[party(name) for name in names]),
        aim="Test whether any trade would pay the store",
    )


def value_empty_stores(sheet: Sheet, views: Sequence[View]) -> None:
    reason = say(
        "The value {value:sym} of one more {unit} in an empty store is what it would sell for, then or later, net of any losses. Work back from the last period.",
        value=symbol(STORED.letter),
        unit=views[0].units.energy.text,
    )
    lines = (line for name in views[0].period.scenario.storage for line in _values_when_empty(views, name))
    sheet.calculation("empty-values", reason, *lines, aim="Value one more unit in the store")
