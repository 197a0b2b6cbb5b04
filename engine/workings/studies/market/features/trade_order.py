"""A first try for a store that takes the spot price: make the trades with the widest spreads first."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import say
from workings.maths.expr import Number
from workings.optimum.programme import ZERO
from workings.studies.market.features.arbitrage import spread
from workings.studies.market.view import View

NONE_LEFT = Claim(
    "store.no-trade-left",
    "No other trade that would pay has any room left.",
    when="the trades in the table add up to the store's output in every period of the best dispatch",
)


class Deal(NamedTuple):
    early: View
    late: View
    bought: Fraction  # energy
    sold: Fraction
    stopped_by: str


def _takes_spot_price(view: View) -> bool:
    """Whether any amount can be bought and sold at one price."""
    spot = [block for block in view.period.blocks if not block.name]
    return len(spot) == 2 and spot[0].intercept == spot[1].intercept and all(block.high is None for block in spot)


def _deals(views: Sequence[View], name: str) -> list[Deal]:
    """Each as large as those before it allow, from a store at its least level."""
    stores = [view.period.scenario.storage[name] for view in views]
    may_buy = [store.most_charge * view.period.hours for store, view in zip(stores, views, strict=True)]
    may_sell = [store.most_discharge * view.period.hours for store, view in zip(stores, views, strict=True)]
    space = [store.energy - store.start for store in stores]
    spreads = {(m, n): spread((views[m], views[n]), name).value for m, n in combinations(range(len(views)), 2)}
    deals = []
    for m, n in sorted((pair for pair in spreads if spreads[pair] > 0), key=lambda pair: -spreads[pair]):
        kept = stores[m].charge_efficiency
        returned = kept * stores[n].discharge_efficiency
        rooms = {
            "charging power": may_buy[m],
            "discharging power": may_sell[n] / returned,
            "size": min(space[m:n]) / kept,
        }
        if bought := min(rooms.values()):
            limits = " and ".join(limit for limit, room in rooms.items() if room == bought)
            deals.append(Deal(views[m], views[n], bought, bought * returned, limits))
            may_buy[m], may_sell[n] = may_buy[m] - bought, may_sell[n] - bought * returned
            may_sell[m] = may_buy[n] = ZERO  # it cannot run both ways at once
            space[m:n] = [room - bought * kept for room in space[m:n]]
    return deals


def _net_energy(deals: Sequence[Deal], view: View) -> Fraction:
    sold = sum((deal.sold for deal in deals if deal.late is view), ZERO)
    return sold - sum((deal.bought for deal in deals if deal.early is view), ZERO)


def ranked_topic(sheet: Sheet, views: Sequence[View], name: str) -> Hashable:
    """Remembered once a part has listed this store's trades."""
    return sheet.label, "trades ranked", name, views[0].sup


def rank_trades(sheet: Sheet, views: Sequence[View], name: str) -> bool:
    """Writes nothing, and returns False, unless this rule gives the optimum."""
    stores = [view.period.scenario.storage[name] for view in views]
    if any(store.start != store.min_energy for store in stores) or not all(map(_takes_spot_price, views)):
        return False
    deals = _deals(views, name)
    if not deals or any(_net_energy(deals, view) != view.period.hours * view.element(name).value for view in views):
        return False
    units = views[0].units
    reason = say(
        "{store} is a price-taker. Each {unit} that it buys earns the spread: the later price, net of any losses, less the earlier one. "
        "Make the trade with the widest spread as large as possible, then the next, and so on.",
        store=party(name), unit=units.energy.text,
    )  # fmt: skip
    head = ["Buy in period", "Sell in period", headed("Spread", units.price)]
    head += [headed("Bought", units.energy), headed("Sold", units.energy), "Limited by"]
    cells = (
        [d.early.period.name, d.late.period.name, Worked(spread((d.early, d.late), name)), Number(d.bought, units.energy), Number(d.sold, units.energy), say(d.stopped_by)]
        for d in deals
    )  # fmt: skip
    sheet.decision("trades", reason, table(head, cells), aim="Rank the store's trades by their spread")
    sheet.decision("trades/end", NONE_LEFT((views, name, deals)), aim="See whether any other trade would pay")
    sheet.remember(ranked_topic(sheet, views, name))
    return True
