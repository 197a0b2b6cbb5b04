"""A market's conclusion: the answer to what was asked, with its numbers, or nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import lines, party
from workings.derivation.text import Text, YesOrNo, listing, say, sentences
from workings.maths.expr import Symbol, magnitude, size_of
from workings.optimum.market import Market, PostedBy
from workings.studies.base import Outcome
from workings.studies.market.results.network_remarks import (
    on_capacity,
    on_level_prices,
    on_negative_rents,
    on_no_rent,
    on_open_prices,
)
from workings.studies.market.results.price_remarks import MOST_NAMED, on_marginal_prices
from workings.studies.market.results.prices import AT_NODAL_PRICES, has_price
from workings.studies.market.results.tax_remarks import on_tax
from workings.studies.market.results.usual import is_shortage_worked
from workings.studies.market.view import View
from workings.system.blocks import Role

_MOST_REMARKS = 3
_MOST_WHEN_COMPARED = 2
_NIL = 1e-7

_PAYS = Claim("verdict.pays", "{what} pays for itself, by {amount}", when="its income exceeds its costs by that")
_DOES_NOT_PAY = Claim(
    "verdict.does-not-pay",
    "{what} does not pay for itself, and loses {amount}",
    when="its costs exceed its income by that",
)
_BREAKS_EVEN = Claim("verdict.breaks-even", "{what} just breaks even", when="its income equals its costs")
_NO_PRICE = Claim(
    "market.no-price",
    "No output can change, so nothing sets a price, and no payment can be found.",
    when="there would be no solution with one MW more or less of load at some bus",
)
_CAP = Claim(
    "market.cap",
    "The cap holds the price at {price}, where {unserved} of demand goes unserved.",
    when="the price is the cap, and the loads want that much more at it than they get",
)
_FLOOR = Claim(
    "market.floor",
    "The floor holds the price up at {price}, where buyers take {demand}.",
    when="the price is the floor, and would be lower without it",
)
_SLACK = Claim("market.slack-limit", "The {limit} does not bind.", when="the price is the same without it")
_MEAN_COST = Claim(
    "market.mean-cost",
    "At the mean-cost price of {price} {sellers:the generator just covers its|the generators together just cover their} costs.",
    when="their revenues add up to their costs",
)
_AS_BID = Claim(
    "market.as-bid",
    "Paid as bid, energy costs buyers {average} on average.",
    when="that is what the loads pay, divided by what they take",
)
_OVER_TIME = Claim(
    "market.over-time",
    "The price runs from {low} in {cheap:period} to {high} in {dear:period}.",
    when="these are the lowest and the highest prices",
)
_LIMITS_COST = Claim(
    "market.limits-cost",
    "The line limits add {amount} to the cost of supply.",
    when="the same loads would cost that much less to supply without them",
)
_LIMITS_WASTE = Claim(
    "market.limits-waste",
    "The line limits lower the total surplus by {amount}.",
    when="value less cost would be that much higher without them",
)
_LIMITS_FREE = Claim(
    "market.limits-free",
    "The line limits cost nothing: there would be no better dispatch without them.",
    when="the cost, net of any value to consumers, is the same without them",
)
_SURPLUS = Claim(
    "market.surplus",
    "Loads pay {amount} more than generators receive.",
    when="that is the loads' payments less the generators' revenues",
)
_DEFICIT = Claim(
    "market.deficit",
    "Loads pay {amount} less than generators receive.",
    when="that is the generators' revenues less the loads' payments",
)
_COLLECTS = Claim("market.collects", "{operator} collects {amount}", when="that is the sum of its lines' rents")
_ELASTIC = Claim(
    "market.elastic",
    "With {elasticity:eq}, demand from {load} is elastic: a small cut in price raises its bill.",
    when="the load would spend more at a slightly lower price",
)
_INELASTIC = Claim(
    "market.inelastic",
    "With {elasticity:eq}, demand from {load} is inelastic: a small cut in price lowers its bill.",
    when="the load would spend less at a slightly lower price",
)
_RATIONED = Claim(
    "market.rationed-elasticity",
    "{load} is rationed, so {elasticity:eq} is taken at the quantity served. "
    "At the {wanted} that it wants, the elasticity of its demand curve is {on_curve}.",
    when="it gets less than it wants, and what it wants changes by that proportion of a small change in the price",
)
_NO_ELASTICITY = Claim(
    "market.no-elasticity",
    "No elasticity is defined for {loads}, which {loads:takes|take} nothing.",
    when="the demand of each is zero",
)
_DEADWEIGHT = Claim(
    "market.deadweight",
    "The deadweight loss is {amount}: surplus that a free market would make, and that nobody now gets.",
    when="value less cost is that much higher with no tax and no posted price",
)
_LOSES = Claim("market.loses", "{seller} makes a loss of {amount}", when="its costs exceed its revenue by that")
_BOUGHT = Claim(
    "market.bought",
    "It pays to buy {amount} on the spot market.",
    when="that much is bought, and with no spot market the cost would be higher or the load not met",
)
_SOLD = Claim(
    "market.sold",
    "It pays to sell {amount} on the spot market.",
    when="that much is sold, and with no spot market the cost net of sales would be higher",
)


@dataclass
class Remarks:
    market: Market
    views: Sequence[View]
    ledger: Ledger
    asked: Sequence[Entry]
    free: View | None  # the market with no tax, if the reader has been shown it
    earlier: Outcome | None

    @cached_property
    def stems(self) -> set[str]:
        return {entry.stem for entry in self.asked}

    def _total(self, stem: str) -> Symbol | None:
        """A result of the whole system, if it was asked for and is not zero."""
        result = self.ledger.get(stem) if stem in self.stems else None
        return result if result and magnitude(result.value) > _NIL else None

    def _each(self, stem: str) -> list[Entry]:
        """Those asked for by name, over all the periods."""
        return [entry for entry in self.asked if entry.stem == stem and entry.name and not entry.period]

    def conclusion(self) -> Text:
        """Any verdict comes first."""
        if not has_price(self.views):
            return _NO_PRICE(self.views)
        verdicts = list(self.verdicts())
        others = chain(
            self._on_price(),
            self._on_slack_limit(),
            self._on_efficiency(),
            self._on_lines(),
            self._on_spot_trade(),
            self._on_elasticity(),
        )
        if not verdicts:
            others = chain(others, self._on_rents(), self._on_losers())
        most = _MOST_WHEN_COMPARED if self.earlier else _MOST_REMARKS
        return sentences(islice(chain(verdicts, others), most))

    def verdicts(self) -> Iterator[Text]:
        """Whether a line or a plant pays for itself. Of just one, the answer is yes or no."""
        judged = [(entry, lines(entry.name)) for entry in self._each("line_profit")]
        judged += [(entry, party(entry.name)) for entry in self._each("profit") if self._is_investment(entry.name)]
        if not 0 < len(judged) <= MOST_NAMED or not has_price(self.views):
            return
        clauses, profit = [_verdict(*each) for each in judged], judged[0][0].symbol.value
        if len(clauses) > 1 or magnitude(profit) < _NIL:
            yield say("{clauses}.", clauses=listing(clauses, last="; "))
        else:
            yield say("{answer}: {clause}.", answer=YesOrNo("Yes" if profit > 0 else "No"), clause=clauses[0])

    def _is_investment(self, name: str) -> bool:
        """Whether two of these hold: it has capacity to pay for, it is new, and it is picked from among several."""
        units = self.market.system.scenario.generators
        is_new = self.earlier is not None and self.earlier.ledger.get("output", name) is None
        is_picked = len(self._each("profit")) == 1 < len(units)
        return name in units and sum([bool(units[name].hourly_capacity_cost), is_new, is_picked]) > 1

    def _on_price(self) -> Iterator[Text]:
        view, scenario = self.views[0], self.market.system.scenario
        if len(self.views) > 1:
            yield from self._over_time()
        elif posted := self.market.posted.get(view.period.name):
            yield from self._on_posted_price(posted.by)
        elif scenario.pricing == "pay_as_bid":
            if self.stems & {"payment", "average_price"} and (average := self.ledger.get("average_price")):
                yield _AS_BID(None, average=average)
        elif scenario.tax:
            yield from on_tax(self.market, view, self.ledger.get("price"), self.free, "price" in self.stems)
        elif "price" in self.stems:
            yield from on_marginal_prices(view, self.earlier is not None)
            yield from on_level_prices(view)

    def _over_time(self) -> Iterator[Text]:
        prices = {view.period.name: self.ledger.get("price", "", view.period.name) for view in self.views}
        known = {period: price for period, price in prices.items() if price}
        if len(known) == len(prices) and known.keys() <= {e.period for e in self.asked if e.stem == "price"}:
            cheap, dear = (end(known, key=lambda period: known[period].value) for end in (min, max))
            if known[dear].value - known[cheap].value > _NIL:
                yield _OVER_TIME(None, low=known[cheap], cheap=cheap, high=known[dear], dear=dear)

    def _on_posted_price(self, by: PostedBy) -> Iterator[Text]:
        price, period = self.ledger("price", "", self.views[0].period.name), self.views[0].period.name
        if period:
            return
        if by is PostedBy.CAP and (unserved := self._shortage()):
            yield _CAP(self.market, price=price, unserved=unserved)
        elif by is PostedBy.FLOOR and (demand := self._total("demand")):
            yield _FLOOR(self.market, price=price, demand=demand)
        elif by is PostedBy.MEAN_COST and "price" in self.stems and magnitude(self.ledger("profit").value) < _NIL:
            yield _MEAN_COST(None, price=price, sellers=list(map(party, self.market.system.scenario.generators)))

    def _on_slack_limit(self) -> Iterator[Text]:
        """A cap or floor that is new since the compared part, and has no effect."""
        before = self.earlier.source if self.earlier else None
        if before and not self.market.posted:
            now, then = self.market.system.scenario, before.scenario
            if now.price_cap not in (None, then.price_cap):
                yield _SLACK(self.market, limit=say("cap"))
            if now.price_floor not in (None, then.price_floor):
                yield _SLACK(self.market, limit=say("floor"))

    def _shortage(self) -> Symbol | None:
        """What a cap leaves unserved, if the working has found it."""
        unserved = self.ledger.get("unserved")
        is_found = "unserved" in self.stems or ("price" in self.stems and is_shortage_worked(self.market))
        return unserved if unserved and unserved.value > _NIL and is_found else None

    def _on_efficiency(self) -> Iterator[Text]:
        if (cost := self._total("cost_of_constraints")) and cost.value > 0:
            is_valued = self.market.system.has_responsive_load and not self.market.posted
            yield (_LIMITS_WASTE if is_valued else _LIMITS_COST)(self.market, amount=cost)
        elif "cost_of_constraints" in self.stems and not cost and self._has_line_limits:
            yield _LIMITS_FREE(self.market)
        if (loss := self._total("deadweight_loss")) and loss.value > 0:
            yield _DEADWEIGHT(self.market, amount=loss)

    @property
    def _has_line_limits(self) -> bool:
        return any(line.capacity is not None for view in self.views for line in view.period.network.branches)

    @property
    def _has_nodal_prices(self) -> bool:
        """Whether there is one period, settled at the marginal price of each bus."""
        return len(self.views) == 1 and not self.market.posted and self.market.system.scenario.pricing == "marginal"

    def caveat(self) -> Text:
        """Kept apart from the conclusion, so that no other remark can crowd it out. A comparison quotes money too."""
        rests_on_prices = self.earlier is not None or self.stems & AT_NODAL_PRICES
        return sentences(on_open_prices(self.views[0])) if self._has_nodal_prices and rests_on_prices else Text()

    def _on_lines(self) -> Iterator[Text]:
        if self._has_nodal_prices:
            yield from on_capacity(self.views[0], self._each("shadow_price"))
            yield from on_negative_rents(self.views[0], self._each("rent"))
            if self.stems & {"rent", "price_gap"}:
                yield from on_no_rent(self.views[0])

    def _on_rents(self) -> Iterator[Text]:
        scenario, operators = self.market.system.scenario, self._each("operator_rent")
        is_closed = scenario.loads and not (scenario.spot or scenario.tax or scenario.storage)
        if 0 < len(operators) <= MOST_NAMED:
            rents = (_COLLECTS(entry.name, operator=party(entry.name), amount=entry.symbol) for entry in operators)
            yield say("{rents}.", rents=listing(rents))
        elif is_closed and (surplus := self._total("congestion_surplus")):
            yield (_SURPLUS if surplus.value > 0 else _DEFICIT)(None, amount=size_of(surplus))

    def _on_elasticity(self) -> Iterator[Text]:
        asked, view = self._each("elasticity"), self.views[0]
        idle = [name for name in view.period.scenario.loads if not view.element(name).value]
        if asked and 0 < len(idle) <= MOST_NAMED:
            yield _NO_ELASTICITY(idle, loads=list(map(party, idle)))
        for entry in asked:
            served, unserved = view.element(entry.name), self.ledger("unserved", entry.name).value
            if unserved and entry.symbol.value:
                wanted = served.given(served.value + unserved)
                on_curve = entry.symbol.given(entry.symbol.value * served.value / wanted.value)
                about = (self.market, entry.name)
                yield _RATIONED(
                    about, load=party(entry.name), elasticity=entry.symbol, wanted=wanted, on_curve=on_curve
                )
        if len(asked) != 1 or self.ledger("unserved", asked[0].name).value:
            return
        name, elasticity = asked[0].name, asked[0].symbol
        is_at_kink = any(b.high == view.element(name).value for b in self.market.system.periods[0].blocks_of(name))
        if elasticity.value < 0 and elasticity.value != -1 and not is_at_kink:
            claim = _ELASTIC if elasticity.value < -1 else _INELASTIC
            yield claim((self.market, name), elasticity=elasticity, load=party(name))

    def _on_losers(self) -> Iterator[Text]:
        """The generators that make a loss, or else the owners."""
        losers = [entry for entry in self._each("profit") or self._each("owner_profit") if entry.symbol.value < -_NIL]
        if 0 < len(losers) <= MOST_NAMED:
            losses = (_LOSES(entry, seller=party(entry.name), amount=size_of(entry.symbol)) for entry in losers)
            yield say("{losses}.", losses=listing(losses))

    def _on_spot_trade(self) -> Iterator[Text]:
        view = self.views[0]
        if len(self.views) > 1 or self.market.posted:
            return
        for block in view.period.blocks:
            is_trade = block.role in (Role.BOUGHT, Role.SOLD)
            if is_trade and (amount := self._total(f"spot_{block.role}")) and not _is_tied(view, block.intercept):
                yield (_BOUGHT if block.role is Role.BOUGHT else _SOLD)(view, amount=amount)


def _is_tied(view: View, price: object) -> bool:
    """Whether a flat offer or bid would do as well as trading at this price."""
    return any(block.name and not block.slope and block.intercept == price for block in view.period.blocks)


def _verdict(profit: Entry, what: Text) -> Text:
    if magnitude(profit.symbol.value) < _NIL:
        return _BREAKS_EVEN(profit, what=what)
    return (_PAYS if profit.symbol.value > 0 else _DOES_NOT_PAY)(profit, what=what, amount=size_of(profit.symbol))
