"""Who trades what with the pool, at which prices, and what each contract pays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.case.schema.contracts import Contract
from workings.errors import CaseError, suggest
from workings.maths.expr import Expr, Number, Operation, Symbol, balance, call, total
from workings.maths.units import Unit
from workings.studies.accounts import Moment
from workings.system.system import Period


class Trade(NamedTuple):
    party: str
    sign: int  # 1 for a sale to the pool, -1 for a purchase
    quantity: Expr
    bus: str | None
    worth: Symbol | None = None  # where that is not just the price times the quantity


class ImbalancePrices(NamedTuple):
    short: Fraction
    long: Fraction


@dataclass(frozen=True)
class Hour(Moment):
    """An hour of one period. A price under the empty name holds at every bus."""

    period: Period
    prices: Mapping[str, Symbol]
    trades: Sequence[Trade]
    amount_unit: Unit
    sup: str = ""
    imbalance_prices: ImbalancePrices | None = None  # if so, `prices` serve only the contracts settled in cash

    @property
    def contracts(self) -> Mapping[str, Contract]:
        return self.period.scenario.contracts

    def amount(self, contract: Contract) -> Number:
        return Number(contract.quantity, self.amount_unit)

    def price(self, bus: str | None, lacking: str = "") -> Symbol:
        """The price at a bus, or the common price if none is named. `lacking` tells the user what to add if prices differ."""
        if "" in self.prices or bus in self.prices:
            return self.prices[bus if bus in self.prices and bus is not None else ""]
        if bus is not None:
            raise CaseError(f"there is no price for bus {bus}; add it under prices, or {suggest(bus, self.prices)}")
        if len({price.value for price in self.prices.values()}) > 1:
            raise CaseError(f"the price differs from bus to bus, so {lacking}")
        return next(iter(self.prices.values()))

    def trades_of(self, party: str) -> list[Trade]:
        return [trade for trade in self.trades if trade.party == party]

    def bus_of(self, party: str | None) -> str | None:
        """The party's bus, or None if it has several or none."""
        scenario = self.period.scenario
        element = (scenario.generators | scenario.loads | scenario.storage).get(str(party))
        buses = {trade.bus for trade in self.trades_of(str(party))} or {
            scenario.bus_of(element) or None if element else None
        }
        return buses.pop() if len(buses) == 1 else None

    def reference(self, contract: Contract, party: str | None = None) -> str | None:
        """The bus at whose price a contract is settled, or None if that is not clear.

        With no reference given, a forward is delivered at each party's own bus, and another contract where both parties are.
        """
        if contract.reference or (party and contract.type == "forward"):
            return contract.reference or self.bus_of(party)
        buses = {self.bus_of(side) for side in (contract.taker, contract.giver)} - {None}
        return buses.pop() if len(buses) == 1 else None

    def reference_price(self, name: str, party: str | None = None) -> Symbol:
        bus = self.reference(self.contracts[name], party)
        return self.price(bus, f"contract {name} needs a reference: the bus at whose price it is settled")

    def legs(self, name: str) -> dict[str, Expr]:
        """What a contract pays to its buyer or holder, by the name of each payment."""
        contract = self.contracts[name]
        amount, agreed = self.amount(contract), self.rate(contract.agreed)
        if contract.type == "forward":
            return {"delivery": -(amount * agreed)}
        if contract.type == "ftr":
            return {"price gap": amount * (self.price(contract.end) - self.price(contract.start))}
        price = self.reference_price(name)
        if contract.type in ("cfd", "future"):
            return {"difference": amount * (price - agreed)}
        payout = amount * call("max", 0, price - agreed if contract.type == "call" else agreed - price)
        if not contract.fee:
            return {"payout": payout}
        return {"payout": payout, "fee": -Operation("*", (amount, self.rate(contract.fee)))}  # `*` drops a fee of 1

    def sides(self, party: str) -> dict[str, int]:
        """A party's contracts, with 1 where it is the buyer or holder and -1 where it is the seller or writer."""
        return {
            name: 1 if each.taker == party else -1
            for name, each in self.contracts.items()
            if party in (each.taker, each.giver)
        }

    def forwards(self, party: str) -> list[tuple[int, Number]]:
        """The quantity of each of a party's forwards, after its side."""
        signed = ((side, self.contracts[name]) for name, side in self.sides(party).items())
        return [(side, self.amount(contract)) for side, contract in signed if contract.type == "forward"]

    def is_physical(self, party: str) -> bool:
        """Whether a party has any energy to settle, and not only contracts in cash."""
        return bool(self.trades_of(party) or self.forwards(party))

    def imbalance(self, party: str) -> Symbol:
        """The energy that a party has left over after its forwards: negative if it is short."""
        amounts = [*((trade.sign, trade.quantity) for trade in self.trades_of(party)), *self.forwards(party)]
        has, needs = ([amount for side, amount in amounts if side == sign] for sign in (1, -1))
        return self.symbol("Imbalance", party, unit=self.amount_unit).equal_to(balance(has, needs))

    def imbalance_price(self, party: str) -> Number:
        assert self.imbalance_prices is not None
        return self.rate(self.imbalance_prices.short if self.imbalance(party).value < 0 else self.imbalance_prices.long)

    def pool(self, party: str, with_forwards: bool = True) -> Expr:
        """What a party gets from the pool. What it delivers or takes under a forward does not go through it."""
        if self.imbalance_prices and self.is_physical(party):
            return Operation("*", (self.imbalance_price(party), self.imbalance(party)))
        terms: list[Expr] = []
        by_price: dict[Symbol, list[Expr]] = {}
        for trade in self.trades_of(party):
            if trade.worth is not None:
                terms.append(trade.sign * trade.worth)
            else:
                where = f"say which bus {party} is at, as in {party}: {{quantity: 100, bus: {next(iter(self.prices))}}}"
                by_price.setdefault(self.price(trade.bus, where), []).append(trade.sign * trade.quantity)
        for name, side in self.sides(party).items():
            if with_forwards and self.contracts[name].type == "forward":
                by_price.setdefault(self.reference_price(name, party), []).append(
                    side * self.amount(self.contracts[name])
                )
        for price, amounts in by_price.items():
            is_buyer = amounts[0].value < 0
            terms.append(-(price * total(negated(each) for each in amounts)) if is_buyer else price * total(amounts))
        return total(terms)

    def net_sale(self, party: str) -> Expr:
        return total(trade.sign * trade.quantity for trade in self.trades_of(party))


def negated(amount: Expr) -> Expr:
    return Number(-amount.amount, amount.unit) if isinstance(amount, Number) else -amount


def parties(hour: Hour) -> list[str]:
    """Everyone who trades or has signed a contract."""
    return list(dict.fromkeys([*(trade.party for trade in hour.trades), *hour.period.scenario.signatories]))
