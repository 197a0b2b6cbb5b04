"""Which of a market's results can be set beside another part's, where a missing one counts as zero."""

from workings.derivation.ledger import Entry, Ledger
from workings.optimum.market import Market
from workings.studies.market.features import FEATURES
from workings.studies.market.results.forced import PHYSICAL, lacks_costs
from workings.system.system import System

_OF_OTHER_LEDGERS = ("contract", "ftr_payout", "redispatch_cost")  # which are zero in a market that has no such topic


def can_compare(market: Market, ledger: Ledger, entry: Entry, other: Ledger) -> bool:
    """`entry` is in this market's `ledger` or in the `other` part's."""
    system, is_entered = market.system, entry.key in ledger.entries
    if entry.stem not in PHYSICAL and lacks_costs(system):
        return False
    if entry.period and entry.period not in (system.scenario.periods or ()):
        return False
    if not all(feature.can_compare(system, ledger, entry) for feature in FEATURES):
        return False
    if entry.stem == "system_cost":
        return is_entered
    if entry.stem == "deadweight_loss":
        return is_entered or not (market.posted or system.scenario.tax)
    return (entry.stem in ledger.topics or entry.stem in _OF_OTHER_LEDGERS) and has_value(system, entry, other)


def has_value(system: System, entry: Entry, other: Ledger) -> bool:
    """False for a result that rests on the value of a load that is fixed here, and so has none."""
    fixed = system.fixed_loads
    if entry.stem == "welfare":
        return not fixed
    if entry.stem == "bus_surplus":
        buses = {system.scenario.bus_of(system.scenario.loads[name]) for name in fixed}
        return entry.name not in buses if entry.name else not any(other.get(entry.stem, bus) for bus in buses)
    if entry.stem in ("consumer_value", "consumer_surplus"):
        return entry.name not in fixed if entry.name else not any(other.get(entry.stem, name) for name in fixed)
    return True
