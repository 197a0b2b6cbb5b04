"""What is worked out for a market whose part has no `find`."""

from collections.abc import Iterator, Sequence

from workings.derivation.ledger import Ledger, total_alone
from workings.optimum.constraints import operating_constraints
from workings.optimum.market import Market, PostedBy
from workings.studies.market.features import features_of
from workings.studies.market.results.prices import has_price
from workings.studies.market.results.stakes import PRICED
from workings.studies.market.view import MOST_PERIODS_IN_FULL, View

_MOST_ITEMISED = 6
_MOST_PERIODS_UNDRAWN = 3
_MOST_FREE_FLOWS = 3
_MOST_UNITS_FOR_SURPLUS = 4


def usual_results(market: Market, views: Sequence[View], ledger: Ledger, exhibits: Sequence[str]) -> list[str]:
    system, is_long = market.system, len(views) > MOST_PERIODS_IN_FULL
    usual = [*(["capacity"] if system.candidates else []), *_quantities(market, views, ledger), *_money(market, ledger)]
    if not has_price(views):
        usual = [word for word in (*usual, "cost") if word not in PRICED]
    elif _has_telling_curves(market):
        usual.append("curves")
    for feature in features_of(system):
        usual += feature.usual(system, ledger, is_long)
    usual += _contracts(market, ledger)
    if len(views) > _MOST_PERIODS_UNDRAWN:
        usual.append("schedule")
    if len(system.scenario.generators) > _MOST_ITEMISED:
        usual = [total_alone(word) if word in ("cost", "emissions", "loss") else word for word in usual]
    return [word for word in dict.fromkeys(usual) if word in exhibits or ledger.select(word)]


def _quantities(market: Market, views: Sequence[View], ledger: Ledger) -> Iterator[str]:
    network, is_long = views[0].period.network, len(views) > MOST_PERIODS_IN_FULL
    is_unlimited = not network.is_lossy and all(line.bounds == (None, None) for line in network.branches)
    is_power_flow = _are_all_forced(market)
    skips_flows = is_long or (is_unlimited and not is_power_flow and len(network.branches) > _MOST_FREE_FLOWS)
    if not is_power_flow:
        yield "output"
    yield "price"
    if market.system.has_responsive_load or market.posted:
        yield "demand"
    skipped = {"flow": skips_flows, "unserved": is_shortage_worked(market)}
    skipped["congestion_surplus"] = market.system.scenario.loss_formula is not None
    for stem in ("unserved", "spot_bought", "spot_sold", "flow", "loss", "congestion_surplus", "tax_revenue"):
        if any(entry.symbol.value for entry in ledger.select(stem)) and not skipped.get(stem):
            yield stem
    if not is_long and all(view.has_one_zone for view in views):
        yield from ("price_low", "price_high")


def _are_all_forced(market: Market) -> bool:
    scenario = market.system.scenario
    return not scenario.storage and all(unit.output is not None for unit in scenario.generators.values())


def is_shortage_worked(market: Market) -> bool:
    """Whether the working of a price cap itself finds all the unserved demand."""
    posted, loads = market.posted.get(""), market.system.scenario.loads.values()
    return posted is not None and posted.by is PostedBy.CAP and all(load.lost_load_value is None for load in loads)


def _is_stepped(market: Market) -> bool:
    return any(generator.offers for generator in market.system.scenario.generators.values())


def _money(market: Market, ledger: Ledger) -> Iterator[str]:
    scenario = market.system.scenario
    is_small_network = len(scenario.buses) > 1 and len(scenario.generators) <= _MOST_UNITS_FOR_SURPLUS
    if market.system.candidates:
        yield total_alone("system_cost")
    elif scenario.pricing == "pay_as_bid":
        yield from ("revenue", "payment")
    elif ledger.get("welfare") and (market.posted or scenario.tax or is_small_network):
        yield from ("consumer_surplus", "profit", "welfare")
    else:
        yield "revenue" if _is_stepped(market) else "cost"
    if scenario.carbon_price:
        yield total_alone("emissions")


def _has_telling_curves(market: Market) -> bool:
    system = market.system
    is_one_market = len(system.scenario.buses) <= 1 and len(system.periods) == 1 and not operating_constraints(system)
    return is_one_market and (_is_stepped(market) or system.has_responsive_load)


def _contracts(market: Market, ledger: Ledger) -> Iterator[str]:
    scenario = market.system.scenario
    if scenario.contracts:
        yield from ("contract", *(f"net.{party}" for party in scenario.signatories), "ftr_payout")
        if ledger.get("ftr_payout"):
            yield "congestion_surplus"
