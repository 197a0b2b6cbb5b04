"""How a party's money depends on the prices: its exposure at each bus, and its payoff."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from workings.maths.expr import Value, magnitude, total
from workings.optimum.programme import ZERO
from workings.studies.contracts.portfolio import Hour, parties

NEGLIGIBLE = 1e-9  # of a quantity or a sum of money: what floating point may leave of zero


class Exposure(NamedTuple):
    bus: str | None
    amount: Value  # what a rise of 1 in the price at that bus would bring
    by_contract: bool


@dataclass(frozen=True)
class Position:
    """How one party's money depends on the prices in one hour."""

    hour: Hour
    party: str

    @cached_property
    def exposures(self) -> list[Exposure]:
        """From its trades and its contracts. If one of them has no bus, or one price holds everywhere, none has a bus."""
        found = [
            Exposure(trade.bus, trade.sign * trade.quantity.value, by_contract=False)
            for trade in self.hour.trades_of(self.party)
        ]
        for name, side in self.hour.sides(self.party).items():
            found += self._contract_exposures(name, side)
        if "" in self.hour.prices or any(each.bus is None for each in found):
            return [each._replace(bus=None) for each in found]
        return found

    def _contract_exposures(self, name: str, side: int) -> list[Exposure]:
        """An option counts as nothing here, since it pays only beyond its strike."""
        contract = self.hour.contracts[name]
        if contract.type == "ftr":
            return [
                Exposure(contract.end, contract.quantity, by_contract=True),
                Exposure(contract.start, -contract.quantity, by_contract=True),
            ]
        amount = ZERO if name in self.options else side * contract.quantity
        return [Exposure(self.hour.reference(contract, self.party), amount, by_contract=True)]

    @cached_property
    def options(self) -> list[str]:
        """The calls and puts that it holds or has written."""
        return [name for name in self.hour.sides(self.party) if self.hour.contracts[name].type in ("call", "put")]

    def amounts_at(self, bus: str | None, *, by_contract: bool) -> list[Value]:
        return [each.amount for each in self.exposures if each.bus == bus and each.by_contract == by_contract]

    @cached_property
    def by_bus(self) -> dict[str | None, tuple[Value, Value]]:
        """What it trades physically at each bus, and what its contracts add."""
        return {
            each.bus: (
                sum(self.amounts_at(each.bus, by_contract=False), ZERO),
                sum(self.amounts_at(each.bus, by_contract=True), ZERO),
            )
            for each in self.exposures
        }

    @cached_property
    def open_at(self) -> dict[str | None, Value]:
        """The quantity that is left unhedged, at each bus where there is one."""
        net = {bus: physical + contracts for bus, (physical, contracts) in self.by_bus.items()}
        return {bus: amount for bus, amount in net.items() if magnitude(amount) > NEGLIGIBLE}

    @cached_property
    def gauge(self) -> str | None:
        """The bus by whose price its payoff is told: that of its first option, so that a kink is at the strike."""
        if self.options:
            return self.hour.reference(self.hour.contracts[self.options[0]])
        return self.hour.trades_of(self.party)[0].bus

    @cached_property
    def price(self) -> Fraction:
        return Fraction(self.hour.price(self.gauge).value)

    @cached_property
    def kinks(self) -> list[Fraction]:
        """The price at the gauge when each option reaches its strike, if all the prices move together."""
        return sorted({self.price + rise for rise in self._rises_to_strikes})

    @property
    def _rises_to_strikes(self) -> list[Fraction]:
        hour = self.hour
        return [hour.contracts[name].agreed - Fraction(hour.reference_price(name).value) for name in self.options]

    def option_amounts(self, price: Fraction) -> list[Value]:
        """What each option adds to the open quantity, if all the prices move together until the gauge's is this."""
        sides, amounts = self.hour.sides(self.party), list[Value]()
        for name, rise in zip(self.options, self._rises_to_strikes, strict=True):
            contract = self.hour.contracts[name]
            sign = 1 if contract.type == "call" else -1
            is_exercised = sign * (price - self.price - rise) > 0
            amounts.append(sign * sides[name] * contract.quantity if is_exercised else ZERO)
        return amounts

    @cached_property
    def follows(self) -> list[str | None]:
        """The buses whose prices change its money. None stands for the one price everywhere."""
        if not self.options:
            return list(self.open_at)
        rises = [rise + nudge for rise in self._rises_to_strikes for nudge in (-1, 0, 1)]
        now = sum(self._received(ZERO), ZERO)
        return [
            bus
            for bus in self.by_bus
            if any(magnitude(sum(self._received(rise, bus), ZERO) - now) > NEGLIGIBLE for rise in rises)
        ]

    @property
    def follows_gauge(self) -> bool:
        """Whether the gauge's is the only price that matters, as it is where one price holds everywhere."""
        return self.follows in ([None], [self.gauge])

    def payoff(self, price: Fraction) -> tuple[Value, Value]:
        """What it gets from the pool and from its contracts, if all the prices move together until the gauge's is this."""
        return self._received(price - self.price)

    def _received(self, rise: Fraction, at_bus: str | None = None) -> tuple[Value, Value]:
        prices = {
            bus: each.given(each.value + rise) if at_bus in (None, bus) else each
            for bus, each in self.hour.prices.items()
        }
        moved = replace(self.hour, prices=prices)
        contracts = total(
            side * leg for name, side in moved.sides(self.party).items() for leg in moved.legs(name).values()
        )
        return moved.pool(self.party).value, contracts.value


def positions(hour: Hour) -> list[Position]:
    """Of the parties that have a contract and trade only at the pool price."""
    if hour.imbalance_prices:
        return []
    found = []
    for party in parties(hour):
        trades = hour.trades_of(party)
        if hour.sides(party) and trades and all(trade.worth is None for trade in trades):
            found.append(Position(hour, party))
    return found
