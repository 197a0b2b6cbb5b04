"""The principle of a settlement, and what each type of contract pays."""

from collections.abc import Iterator

from workings.case.schema.contracts import Contract
from workings.derivation.sheet import Sheet
from workings.derivation.text import say, sentences
from workings.maths.expr import symbol
from workings.studies.contracts.portfolio import Hour

_ONE_PRICE = "Energy is settled with the pool, whose price is {price}."
_BUS_PRICES = "Energy is settled with the pool, at the price {price} of the bus where it is traded."
_SEPARATELY = "Each contract is settled separately, on its own terms."
_RULES = {
    "cfd": "A contract for difference is purely financial: it is settled on the contracted quantity, whatever is produced or "
    "consumed. The seller pays the buyer any excess of the price over the strike, and the buyer makes up any shortfall.",
    "future": "A future is settled in cash through a clearing house, which stands between the buyer and the seller. By "
    "delivery the buyer has gained any rise from the agreed price to the pool price, or lost any fall, and the seller "
    "the opposite.",
    "forward": "A forward is for physical delivery: the buyer pays the agreed price, and only the rest of each party's "
    "energy goes through the pool.",
    "call": "A call option pays its holder any excess of the price over the strike, and otherwise lapses.",
    "put": "A put option pays its holder any shortfall of the price below the strike, and otherwise lapses.",
    "ftr": "A financial transmission right pays its holder the price at the bus where it ends less the price at the bus "
    "where it starts, on each unit of its quantity. The other party is the network, which collects the congestion "
    "surplus.",
}
_TWO_PRICES = (
    "This is a two-price imbalance settlement. A party that is short after its forwards buys what it lacks at the short "
    "price, and one that is long sells what is left over at the long price."
)
_FIRM_FORWARD = "A forward is paid for in full at the agreed price, whatever is generated or taken."
_IN_CASH = "A contract that is settled in cash delivers no energy, and is settled against the pool price {price}."
_FEE = "The holder pays the writer the fee either way."
_DELIVERY = (
    "A party that is not at the forward's bus settles all its own energy where it is. It then buys or sells the "
    "forward's quantity in the pool at that bus."
)


def state_rules(sheet: Sheet, hour: Hour) -> None:
    """Those that the document has not yet given."""
    rules = dict.fromkeys(_imbalance_rules(hour) if hour.imbalance_prices else _pool_rules(hour))
    if new := [say(rule, price=symbol("π")) for rule in rules if sheet.first_time(rule)]:
        sheet.principle("settlement", sentences(new), aim="Settle the energy and each contract separately")


def _pool_rules(hour: Hour) -> Iterator[str]:
    yield _BUS_PRICES if len({price.value for price in hour.prices.values()}) > 1 else _ONE_PRICE
    if hour.contracts:
        yield _SEPARATELY
    for contract in hour.contracts.values():
        yield from _terms(contract)
        if contract.type == "forward" and _is_delivered_elsewhere(hour, contract):
            yield _DELIVERY


def _imbalance_rules(hour: Hour) -> Iterator[str]:
    yield _TWO_PRICES
    for contract in hour.contracts.values():
        yield from [_FIRM_FORWARD] if contract.type == "forward" else [_IN_CASH, *_terms(contract)]


def _terms(contract: Contract) -> list[str]:
    return [_RULES[contract.type], _FEE] if contract.fee else [_RULES[contract.type]]


def _is_delivered_elsewhere(hour: Hour, forward: Contract) -> bool:
    """Whether a party to it trades at another price than the one at which it is delivered."""
    if not forward.reference:
        return False
    parties = (forward.giver, forward.taker)
    buses = [trade.bus for trade in hour.trades if trade.party in parties and trade.bus]
    return any(hour.price(bus).name != hour.price(forward.reference).name for bus in buses)
