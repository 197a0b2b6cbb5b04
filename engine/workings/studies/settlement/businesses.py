"""Each party's whole position: its imbalance, and the receipts and costs that make up its net profit."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.case.schema.scenario import Scenario
from workings.derivation.ledger import Ledger, Topic
from workings.derivation.mentions import contracts, party
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Expr, Symbol, total
from workings.maths.units import Unit
from workings.studies.accounts import Accounts, Known
from workings.studies.contracts.portfolio import Hour, negated, parties
from workings.studies.market.results.trades import party_of

RECEIPT, UNIT_COST = "_receipt", "_unit_cost"
TOPICS = {
    "imbalance": Topic(
        "Imbalance",
        "A party's imbalance is what it generates or has bought forward, less what it takes or has sold forward.",
        "Party",
    ),
    RECEIPT: Topic("Contract receipt", "A receipt is what a contract pays to one of its parties.", "Contract"),
    "tariff_income": Topic("Tariff income", "Tariff income is the tariff times all that the customers take.", "Party"),
    UNIT_COST: Topic("Operating cost", "A unit's operating cost is its cost at its output.", "Generator"),
    "operating_cost": Topic(
        "Operating cost", "A party's operating cost is what it costs to generate its output.", "Party", best=-1
    ),
    "net_profit": Topic(
        "Net profit",
        "Net profit is all that a party receives, less all that it pays and any cost of generating.",
        "Party",
        best=1,
    ),
}
_NET_OF_RETAILER = "A party's net position is what it receives less what it pays, leaving out any tariff income."

Costs = Mapping[str, Callable[[Hour], Expr]]  # of an hour, by the name under which the output is sold


class Item(NamedTuple):
    """A line of a party's statement, and the result that fills it."""

    label: Text
    stem: str
    name: str
    sign: int = 1


def owner_of(scenario: Scenario, name: str, retailers: Collection[str]) -> str:
    """Whose position a trade under this name belongs to."""
    element = (scenario.generators | scenario.loads).get(name)
    return party_of(name, element.owner, [*scenario.signatories, *retailers]) if element else name


def enter_imbalances(ledger: Ledger, hours: Sequence[Hour], retailers: Collection[str]) -> None:
    """At a pool price, only for a party that has a forward and does all its trade under its own name."""
    first, named = hours[0], parties(hours[0])
    if first.imbalance_prices:
        named = [name for name in named if first.is_physical(name)]
    else:
        owners = {owner for name in named if (owner := owner_of(first.period.scenario, name, retailers)) != name}
        named = [name for name in named if first.forwards(name) and name not in owners]
    ledger.topics |= TOPICS
    Accounts(ledger, hours).enter(
        "imbalance", "Imbalance", first.amount_unit, named, lambda hour, name: Known(hour.imbalance(name)), adds=False
    )


@dataclass
class Businesses:
    """The parties, each with the units and loads that it owns."""

    book: Accounts[Hour]
    tariffs: Mapping[str, Mapping[str, Fraction]]  # by period and party
    costs: Costs
    money: Unit  # of an hour

    def __post_init__(self) -> None:
        self.first = self.book.views[0]
        self.retailers = list(self.tariffs[self.first.period.name])
        self.members: dict[str, list[str]] = {}
        for name in parties(self.first):
            self.members.setdefault(self.owner_of(name), []).append(name)
        self._sellers: dict[str, list[str]] = {}
        for name in self.costs:
            self._sellers.setdefault(self.owner_of(name), []).append(name)

    def owner_of(self, name: str) -> str:
        return owner_of(self.first.period.scenario, name, self.retailers)

    def purchases(self, hour: Hour, name: str) -> list[Expr]:
        return [trade.quantity for trade in hour.trades if trade.sign < 0 and trade.party in self.members[name]]

    def generates(self, name: str) -> bool:
        """Whether it has generators whose cost is known."""
        return name in self._sellers

    def enter(self, names: Sequence[str]) -> None:
        """The net profit of these parties, confirmed from their net positions."""
        sides = {f"{each},{name}": (each, name) for name in names for each in self.first.sides(name)}
        several = [unit for units in self._sellers.values() if len(units) > 1 for unit in units]
        self._enter(RECEIPT, "Receipt", sides, lambda hour, key: _receipt(hour, *sides[key]))
        self._enter("tariff_income", "Income", self.retailers, self._income)
        if self.retailers:
            self.book.explain("net", _NET_OF_RETAILER)
        self._enter(UNIT_COST, "Running", several, lambda hour, unit: self.costs[unit](hour))
        self._enter("operating_cost", "Cost", self._sellers, self._cost)
        items = {name: list(self.items(name)) for name in names}
        self._enter("net_profit", "Profit", names, lambda hour, name: self._profit(hour, name, items[name]))

    def _enter(
        self, stem: str, letter: str, names: Collection[str], formula: Callable[[Hour, str], Expr | Known]
    ) -> None:
        self.book.enter(stem, letter, self.money, names, formula, adds=False)

    def _income(self, hour: Hour, name: str) -> Expr:
        return hour.rate(self.tariffs[hour.period.name][name]) * total(self.purchases(hour, name))

    def _cost(self, hour: Hour, name: str) -> Expr:
        units = self._sellers[name]
        return total(self.book.some(hour, UNIT_COST, units)) if len(units) > 1 else self.costs[units[0]](hour)

    def _profit(self, hour: Hour, name: str, items: Sequence[Item]) -> Known:
        profit = hour.symbol("Profit", name, unit=self.money, value=self.from_net(name, hour.period.name).value)
        return Known(profit.equal_to(total(item.sign * self.book.at(hour, item.stem, item.name) for item in items)))

    def from_net(self, name: str, period: str) -> Expr:
        """Net profit by another route: the net positions, plus tariff income, less operating cost."""
        ledger = self.book.ledger
        income, cost = (ledger.get(stem, name, period) for stem in ("tariff_income", "operating_cost"))
        nets: list[Symbol] = [ledger("net", member, period) for member in self.members[name]]
        return total([*nets, income or 0, -cost if cost else 0])

    def items(self, name: str) -> Iterator[Item]:
        if name in self.retailers:
            yield Item(say("Tariff income"), "tariff_income", name)
        for contract in self.first.sides(name):
            yield Item(capitalised(contracts(contract)), RECEIPT, f"{contract},{name}")
        pool = say("Imbalance payment" if self.first.imbalance_prices else "Pool payment")
        for member in self.members[name]:
            if self.first.is_physical(member):
                whose = Text() if member == name else say("for {member}", member=party(member))
                yield Item(pool + whose, "pool", member)
        units = self._sellers.get(name, [])
        if len(units) == 1:
            yield Item(say("Less operating cost"), "operating_cost", name, -1)
        else:
            yield from (Item(say("Less the cost of {unit}", unit=party(unit)), UNIT_COST, unit, -1) for unit in units)


def _receipt(hour: Hour, contract: str, name: str) -> Expr:
    side = hour.sides(name)[contract]
    return total(leg if side > 0 else negated(leg) for leg in hour.legs(contract).values())
