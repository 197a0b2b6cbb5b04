"""What each party to a market is left with."""

from collections.abc import Collection, Iterator, Sequence

from workings.derivation.ledger import Ledger, result_key
from workings.derivation.text import Words
from workings.maths.expr import Expr, balance
from workings.studies.base import Stake
from workings.studies.market.results.trades import party_of
from workings.studies.market.view import Book, View
from workings.system.system import System

GOVERNMENT, NETWORK = Words("the government"), Words("the network")
POOL, OPERATOR = Words("the pool"), Words("the system operator")
# The results that mean nothing without a price.
PRICED = {
    "price", "price_gap", "shadow_price", "average_price", "revenue", "profit", "producer_surplus", "payment",
    "consumer_surplus", "bus_surplus", "elasticity", "owner_revenue", "owner_profit", "rent", "operator_rent",
    "congestion_surplus", "line_profit", "uplift", "pool", "contract", "net", "effective_price", "pool_surplus",
    "ftr_payout", "contract_gain",
}  # fmt: skip
_OF_THE_SYSTEM = (
    Stake(NETWORK, "congestion_surplus"),
    Stake(NETWORK, "line_cost", -1),
    Stake(NETWORK, "ftr_payout", -1),
    Stake(POOL, "trading_margin"),
    Stake(OPERATOR, "reserve_payment", -1),
    Stake(GOVERNMENT, "tax_revenue"),
    Stake(GOVERNMENT, "carbon_revenue"),
)


def stakes_in(system: System, ledger: Ledger, other: System, later: System | None) -> list[Stake]:
    """By owner. A load that is fixed in either system has no value to compare, so only its payment counts.

    `later` is the second of the two, if they come in an order.
    """
    scenario = system.scenario
    has_owners = any(unit.owner for each in (system, other) for unit in each.scenario.generators.values())
    owners = {name: element.owner or name for name, element in (scenario.generators | scenario.loads).items()}
    sellers = dict.fromkeys(owners[name] for name in scenario.generators)
    profits = [Stake(name, result_key("owner_profit" if has_owners else "profit", name)) for name in sellers]
    if later and _has_merger(other if later is system else system, later):
        # A firm that is bought loses nothing by it, so each unit counts for its new owner in both.
        owners |= _owners(later)
        profits = [Stake(owners[name], result_key("profit", name)) for name in scenario.generators]
    stakes = [
        *profits,
        *(Stake(name, result_key("profit", name)) for name in scenario.storage),
        *of_loads(system, system.fixed_loads | other.fixed_loads),
        *(Stake(owners.get(name, name), result_key("contract_gain", name)) for name in scenario.signatories),
        *_OF_THE_SYSTEM,
    ]
    return [stake for stake in stakes if stake.key in ledger.entries]


def _owners(system: System) -> dict[str, str]:
    return {name: unit.owner or name for name, unit in system.scenario.generators.items()}


def _has_merger(earlier: System, later: System) -> bool:
    """Whether some firm is gone, while a unit of it runs on under another."""
    now = _owners(later)
    return any(name in now and owner not in now.values() for name, owner in _owners(earlier).items())


def of_loads(system: System, unvalued: Collection[str]) -> Iterator[Stake]:
    for name, load in system.scenario.loads.items():
        if name in unvalued:
            yield Stake(load.owner or name, result_key("payment", name), -1, result_key("demand", name))
        else:
            yield Stake(load.owner or name, result_key("consumer_surplus", name))


def enter_contract_gains(book: Book, system: System) -> None:
    """For each party that signs a contract."""
    scenario, signatories = system.scenario, system.scenario.signatories

    def behind(party: str, view: View, stem: str, names: Sequence[tuple[str, str | None]]) -> list[Expr]:
        return [*book.some(view, stem, (name for name, owner in names if party_of(name, owner, signatories) == party))]

    def gain(view: View, party: str) -> Expr | None:
        net = book.ledger.get("net", party, view.period.name)
        sold = behind(party, view, "revenue", [(name, unit.owner) for name, unit in scenario.generators.items()])
        stored = behind(party, view, "profit", [(name, None) for name in scenario.storage])
        bought = behind(party, view, "payment", [(name, load.owner) for name, load in scenario.loads.items()])
        return balance([net, *bought], [*sold, *stored]) if net else None

    book.enter("contract_gain", "Gain", system.units.money_rate, signatories, gain)
