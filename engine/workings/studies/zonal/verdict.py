"""The closing words: whether the schedule fits, what the redispatch costs, who pays, and what nodal pricing changes."""

from collections.abc import Collection, Iterator, Set
from dataclasses import dataclass

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import lines, party
from workings.derivation.text import Text, named_periods, say, sentences
from workings.maths.expr import figure, size_of
from workings.studies.zonal.stages import Stages, cleaned

_MOST_NAMED = 5
_OF_THE_MARKET = {"zone_price", "scheduled", "scheduled_demand", "exchange", "diagram"}
_FLOWS = {"scheduled_flow", "overload"}
_CHANGES = {"redispatch", "output", "flow", "redispatch_payment", "redispatch_cost"}
_BILL = {"uplift", "redispatch_share", "payment", "operator_income", "money_flows"}
_COMPARISON = {"nodal", "nodal_gain", "nodal_operator_gain"}

_PRICES = Claim("zonal.prices", "The zonal price is {prices}.", when="those are the zones' prices")
_SAME_PRICE = Claim("zonal.same-price", "Every zone clears at {price}.", when="that is the price of every zone")
_FITS = Claim("zonal.fits", "The network can carry the schedule.", when="it overloads no line in any period")
_DOES_NOT_FIT = Claim(
    "zonal.does-not-fit",
    "The network cannot carry the schedule, which overloads {lines}.",
    when="the schedule overloads these lines, and no others",
)
_NONE = Claim("zonal.no-redispatch", "No redispatch is needed.", when="every final quantity is as scheduled")
_TURNS = Claim("zonal.turns", "The operator turns {moves}.", when="those are all the changes from the schedule")
_COSTS = Claim(
    "zonal.costs", "The redispatch costs {cost}.", when="the nodal market costs that much more than the schedule"
)
_SAVES = Claim(
    "zonal.saves",
    "The redispatch saves {cost}, because a limit on trade kept out cheaper power that the lines can carry.",
    when="the nodal market costs that much less than the schedule, and more trade would lower the schedule's cost",
)
_FREE = Claim(
    "zonal.free", "The redispatch costs nothing in all.", when="the nodal market costs what the schedule does"
)
_CONSUMERS = Claim(
    "zonal.consumers-bear",
    "Consumers {verb}{amount}{uplift}.",
    when="their shares of the redispatch cost add up to that",
)
_OPERATOR = Claim(
    "zonal.operator-bears",
    "The operator {verb}{amount}, and its congestion rent is {rent}.",
    when="its net income is the rent less the redispatch cost",
)
_UNHARMED = Claim(
    "zonal.unharmed",
    "Settled at cost, the redispatch leaves each generator with the profit that the schedule gave it.",
    when="each one's revenue less cost is its day-ahead revenue less its scheduled cost",
)
_IN_ONE_STEP = Claim(
    "zonal.in-one-step",
    "Nodal pricing would reach {same} in one step.",
    when="the nodal market's dispatch fits the network, and costs what the final one does",
)
_OTHER_PRICES = Claim(
    "zonal.other-prices",
    "The nodal price differs from the zonal one at {buses}.",
    when="those are the buses at which the two differ",
)
_EQUAL_PRICES = Claim(
    "zonal.equal-prices", "At every bus the nodal price equals the zonal one.", when="the two are equal at every bus"
)
_MOVES_MONEY = Claim(
    "zonal.moves-money",
    "Nodal pricing costs the same in all, and only moves money: {changes}.",
    when="the cost is the same, and each side's money changes by that much",
)
_MOVES_NOTHING = Claim(
    "zonal.moves-nothing",
    "Nodal pricing costs the same in all, and leaves consumers, generators and the operator with the same totals.",
    when="the cost is the same, and no side's money changes",
)


@dataclass
class Verdict:
    stages: Stages
    ledger: Ledger
    words: Set[str]  # the stems and exhibits that are asked for

    def _asks(self, words: Collection[str]) -> bool:
        return any(word in self.words for word in words)

    def conclusion(self) -> Text:
        said = [
            self._comparison() if self._asks(_COMPARISON) else Text(),
            self._fit() if self._asks(_FLOWS) else Text(),
            self._redispatch() if self._asks(_CHANGES) else Text(),
            self._bill() if self._asks(_BILL) else Text(),
        ]
        is_of_changes = self._asks(_CHANGES) and not self._asks(_COMPARISON | _BILL)
        if is_of_changes and any(hour.moved for hour in self.stages.hours):
            same = say("the same dispatch" if self.stages.is_as_nodal else "a dispatch of the same cost")
            said.append(_IN_ONE_STEP(self.stages, same=same))
        if self._asks({"nodal_price", "nodal"}):
            said.append(self._nodal_prices())
        is_of_prices = "zone_price" in self.words and self.words <= _OF_THE_MARKET
        return self._prices() if is_of_prices else sentences(said)

    def _prices(self) -> Text:
        [hour, *later] = self.stages.hours
        prices = {zone: hour.market.price(zone) for zone in hour.options.zones}
        if later or not 1 < len(prices) <= _MOST_NAMED:
            return Text()
        if len({price.value for price in prices.values()}) == 1:
            return _SAME_PRICE(hour, price=next(iter(prices.values())))
        return _PRICES(
            hour, prices=[say("{price} in {zone}", price=price, zone=zone) for zone, price in prices.items()]
        )

    def _nodal_prices(self) -> Text:
        [hour, *later] = self.stages.hours
        pairs = {bus: (hour.final.price(bus), hour.zone_price(bus)) for bus in hour.period.network.buses}
        apart = {bus: pair for bus, pair in pairs.items() if cleaned(pair[0].value - pair[1].value)}
        if later or len(apart) > _MOST_NAMED or not self.stages.system.is_hand_sized:
            return Text()
        buses = [say("bus {bus} ({nodal} against {zonal})", bus=bus, nodal=n, zonal=z) for bus, (n, z) in apart.items()]
        return _OTHER_PRICES((hour, list(apart)), buses=buses) if apart else _EQUAL_PRICES((hour, []))

    def _fit(self) -> Text:
        hours = [hour for hour in self.stages.hours if hour.overloaded]
        if not hours:
            return _FITS(self.stages)
        names = list(dict.fromkeys(line.name for hour in hours for line in hour.overloaded))
        which = lines(*names) if len(names) <= _MOST_NAMED else say("{count} lines", count=str(len(names)))
        if len(self.stages.hours) == 1 and len(names) <= _MOST_NAMED:
            which += say("by {excesses}", excesses=list(map(hours[0].overload, hours[0].overloaded)))
        elif len(self.stages.hours) > 1 and len(hours) <= _MOST_NAMED:
            which += say("in {periods}", periods=named_periods(hour.period.name for hour in hours))
        return _DOES_NOT_FIT((self.stages, names), lines=which)

    def _redispatch(self) -> Text:
        [hour, *later] = hours = self.stages.hours
        if not any(each.moved for each in hours):
            return _NONE(self.stages)
        said = Text()
        if not later and len(hour.moved) <= _MOST_NAMED:
            changes = {name: hour.change(name) for name in sorted(hour.moved, key=lambda n: hour.change(n).value > 0)}
            moves = [
                say(
                    "{name} up by {size}" if change.value > 0 else "{name} down by {size}",
                    name=party(name),
                    size=size_of(change),
                )
                for name, change in changes.items()
            ]
            said = _TURNS((hour, changes), moves=moves)
        if "redispatch_cost" not in self.words:
            return said
        cost = self.ledger("redispatch_cost")
        if not cleaned(cost.value):
            return said + _FREE(self.stages)
        return said + (_COSTS if cost.value > 0 else _SAVES)(self.stages, cost=size_of(cost))

    def _bill(self) -> Text:
        cost, shares = self.ledger("redispatch_cost"), self.ledger.get("redispatch_share")
        if not cleaned(cost.value):
            return Text()
        said, amount = Text(), Text() if "redispatch_cost" in self.words else say(" of {cost}", cost=size_of(cost))
        if shares and not cleaned(shares.value - cost.value):
            rate = self.ledger.get("uplift") if "operator_income" not in self.words else None
            words = ", through an uplift of {rate}" if cost.value > 0 else ", through a rebate of {rate}"
            verb = say("bear the bill" if cost.value > 0 else "get the saving")
            said = _CONSUMERS(
                self.stages, verb=verb, amount=amount, uplift=say(words, rate=size_of(rate)) if rate else Text()
            )
        elif not shares and self._asks({"operator_income", "money_flows"}):
            verb = say("bears the bill" if cost.value > 0 else "keeps the saving")
            said = _OPERATOR(self.stages, verb=verb, amount=amount, rent=self.ledger("congestion_surplus"))
        return said + (_UNHARMED(self.stages) if self._asks({"profit", "money_flows"}) else Text())

    def _comparison(self) -> Text:
        changes = list(self._changes())
        return _MOVES_MONEY(self.stages, changes=changes) if changes else _MOVES_NOTHING(self.stages)

    def _changes(self) -> Iterator[Text]:
        together = say(" together" if len(self.stages.system.scenario.loads) > 1 else "")  # some may go the other way
        for words, zonal, nodal in (
            ("consumers{together} pay {size} {more}", "payment", "nodal_payment"),
            ("generators receive {size} {more}", "revenue", "nodal_revenue"),
            ("the operator keeps {size} {more}", "operator_income", "nodal_congestion_surplus"),
        ):
            before, after = self.ledger.get(zonal), self.ledger.get(nodal)
            if before and after and cleaned(after.value - before.value):
                is_more = after.value > before.value
                size = figure(after - before if is_more else before - after, after.unit)
                yield say(words, together=together, size=size, more=say("more" if is_more else "less"))
