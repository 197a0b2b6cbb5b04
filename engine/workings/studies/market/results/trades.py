"""What a cleared market's generators, stores and loads trade with the pool, for settling contracts."""

from collections.abc import Callable, Collection, Iterator

from workings.case.schema.scenario import Scenario
from workings.maths.expr import Symbol
from workings.studies.contracts.portfolio import Trade
from workings.system.system import Period

Result = Callable[[str, str], Symbol]  # by stem and name


def market_trades(period: Period, result: Result, sign: int, at_its_prices: bool = True) -> Iterator[Trade]:
    """The sales, or with a sign of -1 the purchases. `at_its_prices` is false if they are settled at other prices."""
    trades = _sales if sign > 0 else _purchases
    return trades(period.scenario, result, at_its_prices)


def _sales(scenario: Scenario, result: Result, at_its_prices: bool) -> Iterator[Trade]:
    is_price_times_output = not (scenario.pricing == "pay_as_bid" or scenario.tax or scenario.reserve_requirement)
    is_price_times_output &= scenario.loss_formula is None
    signatories = scenario.signatories
    for name, unit in scenario.generators.items():
        output = result("output", name)
        revenue = result("revenue", name) if at_its_prices and not is_price_times_output else None
        yield Trade(party_of(name, unit.owner, signatories), 1, output, scenario.bus_of(unit), revenue)
    for name, store in scenario.storage.items():
        yield Trade(name, 1, result("output", name), scenario.bus_of(store))


def _purchases(scenario: Scenario, result: Result, at_its_prices: bool) -> Iterator[Trade]:
    signatories = scenario.signatories
    for name, load in scenario.loads.items():
        demand = result("demand", name)
        payment = result("payment", name) if at_its_prices and scenario.pricing == "pay_as_bid" else None
        yield Trade(party_of(name, load.owner, signatories), -1, demand, scenario.bus_of(load), payment)


def party_of(name: str, owner: str | None, signatories: Collection[str]) -> str:
    """The element's own name, unless contracts name its owner and not it."""
    return owner if owner and owner in signatories and name not in signatories else name
