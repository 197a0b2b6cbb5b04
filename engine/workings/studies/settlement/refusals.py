"""What a settlement of whole positions cannot mean."""

from collections.abc import Collection

from workings.case.schema.scenario import Scenario
from workings.errors import CaseError, suggest
from workings.studies.settlement.options import Settle


def needs_pool_price(options: Settle, scenario: Scenario) -> bool:
    """Under imbalance prices, only a contract that is settled in cash does."""
    return options.imbalance is None or any(each.type != "forward" for each in scenario.contracts.values())


def check_prices(options: Settle, scenario: Scenario) -> None:
    if options.is_of_positions and scenario.tax and (options.prices or options.imbalance):
        raise CaseError("a tax is not counted at prices of your own; put it into them, and set tax: null for this part")
    if options.imbalance is None:
        return
    in_cash = [name for name, contract in scenario.contracts.items() if contract.type != "forward"]
    if options.prices and not in_cash:
        raise CaseError("imbalance and prices both price the energy that forwards do not cover; keep one")
    if in_cash and not options.prices and not (scenario.generators and scenario.loads):
        raise CaseError(
            f"contract {in_cash[0]} is settled in cash against the pool price, which imbalance does not give; "
            "add prices, or make it a forward if its energy is delivered"
        )


def check_tariffs(options: Settle, buyers: Collection[str]) -> None:
    for name in options.tariff or ():
        if name not in buyers:
            fix = f"give what they take, as in bought: {{{name}: 100}}"
            other = f", or {suggest(name, buyers)}" if buyers else ""
            raise CaseError(f"tariff: {name} buys nothing for its customers; {fix}{other}")
