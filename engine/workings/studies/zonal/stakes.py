"""What each party is left with, by measures that a zonal market shares with another, or with a nodal one."""

from workings.derivation.ledger import Ledger
from workings.studies.base import Stake
from workings.studies.market.results.stakes import GOVERNMENT, OPERATOR, of_loads, stakes_in
from workings.system.system import System

_COMMON = ("profit", "owner_profit", "payment", "consumer_surplus", "congestion_surplus", "carbon_revenue")


def common_stakes(system: System, ledger: Ledger, other: System, operators_key: str) -> list[Stake]:
    stakes = [
        *(Stake(unit.owner or name, f"profit.{name}") for name, unit in system.scenario.generators.items()),
        *of_loads(system, system.fixed_loads | other.fixed_loads),
        Stake(OPERATOR, operators_key),
        Stake(GOVERNMENT, "carbon_revenue"),
    ]
    return [stake for stake in stakes if stake.key in ledger.entries]


def has_other_stakes(system: System, ledger: Ledger) -> bool:
    """Whether a nodal market has money that a zonal one cannot, such as a tax, so that a table of gains would not add up."""
    entries = (ledger.entries[stake.key] for stake in stakes_in(system, ledger, system, None))
    return bool(system.scenario.storage) or any(entry.symbol.value and entry.stem not in _COMMON for entry in entries)
