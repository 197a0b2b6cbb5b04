"""The closing words: what each party should do, and what it gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party as named
from workings.derivation.text import Text, each_period, listing, say
from workings.maths.expr import Number, Symbol, figure, size_of
from workings.studies.market.results.multipliers import SIDES, OwnLimit
from workings.studies.market.steps.period_words import over_time, periods
from workings.studies.market.view import MOST_PERIODS_IN_FULL
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.party import Party
from workings.studies.price_taker.results import PROFIT_IF_ON, RANGE_ENDS, never_breaks_even
from workings.studies.price_taker.solving import price_of

_MOST_LULLS = 2
_AS_PUBLISHED = "that is the published result"

_PRODUCES = Claim("taker.produces", "{at}{who} should produce {output}.", _AS_PUBLISHED)
_IDLE = Claim("taker.idle", "{who} should {rest}.", when="its output is zero in every period")
_TAKES = Claim("taker.takes", "{who} takes {amounts}.", _AS_PUBLISHED)
_RUNS = Claim(
    "taker.runs",
    "{who} should run {when}.",
    when="it is on in just those periods, or if always on, produces in just those",
)
_CYCLES = Claim(
    "taker.cycles",
    "{who} should {actions}.",
    when="its output is negative in just the periods of charging, and positive in just those of discharging",
)
_GAINS = Claim("taker.profit", "{who} makes a profit of {amount}.", when="that is its profit, which is positive")
_LOSES = Claim("taker.loss", "{who} makes a loss of {amount}.", when="that is minus its profit, which is negative")
_NEITHER = Claim("taker.no-profit", "{who} makes neither a profit nor a loss.", when="its profit is zero")
_CARRIES_ON = Claim(
    "taker.carries-on",
    "No output makes a profit at this price. But the revenue more than covers the variable cost, so producing is better than losing the whole fixed cost of {fixed}. It should shut down only if that would save enough of the fixed cost.",
    when="its best profit is negative, but above minus its fixed cost",
)
_WOULD_SHUT = Claim(
    "taker.would-shut",
    "The revenue does not even cover the variable cost, so it would shut down if it could.",
    when="its profit is below minus its fixed cost",
)
_RANGE = Claim(
    "taker.range",
    "At this price {who} covers its costs {span}.",
    when="its profit is not negative in that range, and is negative at every other output within its limits",
)
_NO_RANGE = Claim(
    "taker.no-range",
    "At {price} there is no output at which {who} breaks even.",
    when="its profit while on is negative at every output within its limits, in every period",
)
_ONLY_FIXED = Claim(
    "taker.only-fixed",
    "That is its fixed cost, which it pays even when it produces nothing.",
    when="its output is zero, and its loss is its cost at no output",
)
_BETTER_OFF = Claim(
    "taker.better-off",
    "If it ran, it would lose {loss} at best.",
    when="it is off, and that is minus its greatest profit while on, before any start",
)
_BREAK_EVEN = Claim(
    "taker.break-even-price",
    "Below a price of {price}, {who} cannot cover its costs at any output. At that price it just breaks even, by producing {output}.",
    when="its best profit while on is zero at that price, at that output",
)
_SHUTS_DOWN = Claim(
    "taker.shut-down-price",
    "Below {price}, {who} does not cover even its variable cost, and is better off shut down.",
    when="that is the price below which every output earns less than its variable cost",
)
_WORTH = Claim(
    "taker.limit-worth",
    "At the margin, relaxing {limit} is worth {value}.",
    when="moving the limit a little changes the party's gain at that rate",
)
_ELASTIC = Claim(
    "taker.elasticity",
    "The demand of {who} has an elasticity of {value}, so {meaning}.",
    when="a small rise in price changes its demand and its spending in that way",
)
_WATER = Claim("taker.water-worth", "Its water is worth {values}.", _AS_PUBLISHED)


@dataclass(frozen=True)
class Verdict:
    """On one party. It quotes only what was asked, or found on the way to that."""

    party: Party
    ledger: Ledger
    asked: Sequence[Entry]  # of this party
    is_first: bool

    def _asked(self, *stems: str) -> bool:
        return any(entry.stem in stems for entry in self.asked)

    def _overall(self, stem: str) -> Symbol | None:
        """The result for no particular period, if it was asked for."""
        return next((entry.symbol for entry in self.asked if entry.stem == stem and not entry.period), None)

    def sentences(self) -> Iterator[Text]:
        name, views = self.party.name, self.party.views
        who = named(name)
        if self._asked("output", "delivered", "demand", "on", "level") and self.party.has_choice:
            yield self._action(who)
            who = say("it")
        if self._asked("output", "on", "profit") and (why := self._why_off()):
            yield why if who != named(name) else _IDLE(self.party, who=who, rest=say("be off")) + why
            who = say("it")
        if (profit := self._overall("profit")) is not None:
            yield (_GAINS if profit.value > 0 else _LOSES if profit.value else _NEITHER)(
                self.party, who=who, amount=size_of(profit)
            )
            yield self._on_loss()
            who = say("it")
        if self.party.has_hourly_profits and self._asked("output", "on", "profit"):
            yield from islice(self.party.schedule.lulls(), _MOST_LULLS)
        if sum(entry.stem == "water_value" for entry in self.asked) == len(views) and who != named(name):
            values = [self.ledger("water_value", name, view.period.name) for view in views]
            yield _WATER(self.party, values=over_time(views, values))
        yield from self._on_cost_curve(who)
        if len(views) == 1:
            yield from self._on_margins()

    def _action(self, who: Text) -> Text:
        party, name, views = self.party, self.party.name, self.party.views
        quantities = [view.element(name) for view in views]
        if party.is_load:
            return _TAKES(party, who=who, amounts=over_time(views, quantities))
        is_switched = name in party.system.committed
        running = [view for view in views if (name not in view.period.off if is_switched else view.element(name).value)]
        if not running:
            return _IDLE(
                party,
                who=who,
                rest=say("be off" if is_switched else "stay idle" if party.is_store else "produce nothing"),
            )
        if party.is_store:
            spells = {
                verb: [v for v in views if sign * v.element(name).value > 0]
                for verb, sign in (("charge", -1), ("discharge", 1))
            }
            actions = [
                say("{verb} in {periods}", verb=say(verb), periods=periods(own)) for verb, own in spells.items() if own
            ]
            return _CYCLES((party, spells), who=who, actions=listing(actions, last=", and "))
        if len(views) == 1:
            at = say("At {price}, ", price=price_of(views[0])) if self.is_first else Text()
            return _PRODUCES(party, at=at, who=who, output=quantities[0])
        if not is_switched and len(views) <= MOST_PERIODS_IN_FULL:
            return _PRODUCES(party, at=Text(), who=who, output=each_period([figure(each) for each in quantities]))
        when = say("throughout") if len(running) == len(views) else say("in {periods}", periods=periods(running))
        return _RUNS((party, running), who=who, when=when)

    def _why_off(self) -> Text:
        party, view = self.party, self.party.views[0]
        if len(party.views) > 1 or not party.has_hourly_profits or party.name not in view.period.off:
            return Text()
        if_on = self.ledger(PROFIT_IF_ON, party.name, view.period.name)
        return _BETTER_OFF(party, loss=size_of(if_on)) if if_on.value < 0 else Text()

    def _on_loss(self) -> Text:
        """Whether a generator that must pay its fixed cost is right to produce at a loss."""
        party, view = self.party, self.party.views[0]
        if self._carries_on:
            return _CARRIES_ON(party, fixed=Number(CostCurve.of(view, party.name).fixed, view.units.money_rate))
        if (surplus := self._surplus_at_a_loss) is None:
            return Text()
        if not view.element(party.name).value:
            return _ONLY_FIXED(party)
        return _WOULD_SHUT(party) if surplus < 0 else Text()

    @property
    def _surplus_at_a_loss(self) -> Fraction | None:
        """Revenue less variable cost, if its profit in one period was asked for, is negative, and bears a fixed cost."""
        party, view, profit = self.party, self.party.views[0], self._overall("profit")
        if profit is None or profit.value >= 0 or len(party.views) > 1 or not party.is_timeless:
            return None
        return None if party.has_given_schedule else Fraction(profit.value) + CostCurve.of(view, party.name).fixed

    @property
    def _carries_on(self) -> bool:
        is_covered = (self._surplus_at_a_loss or 0) > 0
        return is_covered and CostCurve.of(self.party.views[0], self.party.name).has_averages

    @property
    def _is_left_without_range(self) -> bool:
        """Whether it never breaks even, and the result that shows this was asked for."""
        party = self.party
        if party.is_load or party.is_store or not never_breaks_even(party.views, party.name):
            return False
        has_least = self.ledger.select(f"least_average_cost.{party.name}")
        return self._asked("least_average_cost" if has_least else "profit")

    def _on_cost_curve(self, who: Text) -> Iterator[Text]:
        name, get = self.party.name, self.ledger.get
        if self._asked(*RANGE_ENDS) and (low := get("break_even_low", name)):
            high = get("break_even_high", name)
            span = say("from {low} to {high}", low=low, high=high) if high else say("from {low} upwards", low=low)
            span = say("at any output {span}", span=span)
            if high and high.value == low.value:
                span = say("only at {output}", output=low)
            yield _RANGE(self.party, who=who, span=span)
        if self._is_left_without_range and not self._carries_on:
            views = self.party.views
            yield _NO_RANGE(self.party, who=who, price=price_of(views[0]) if len(views) == 1 else say("these prices"))
            who = say("it")
        if least := self._overall("least_average_cost"):
            yield _BREAK_EVEN(self.party, who=who, price=least, output=self.ledger("efficient_output", name))
            who = say("it")
        if price := self._overall("shut_down_price"):
            yield _SHUTS_DOWN(self.party, who=who, price=price)

    def _on_margins(self) -> Iterator[Text]:
        [view] = self.party.views
        for entry in self.asked:
            if entry.stem in SIDES:
                limit = OwnLimit(view, entry.name, SIDES[entry.stem])
                yield _WORTH(
                    [(limit, entry.symbol)],
                    limit=limit.words,
                    value=entry.symbol if entry.symbol.value else say("nothing"),
                )
            elif entry.stem == "elasticity" and entry.symbol.value and price_of(view).value > 0:
                excess = round(float(entry.symbol.value) + 1, 9)
                change = (
                    "lowers what it spends"
                    if excess < 0
                    else "raises what it spends"
                    if excess
                    else "leaves what it spends unchanged"
                )
                meaning = say("a small rise in price {change}", change=say(change))
                yield _ELASTIC(self.party, who=named(entry.name), value=entry.symbol, meaning=meaning)
