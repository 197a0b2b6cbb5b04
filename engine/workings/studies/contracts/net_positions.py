"""Enters what the pool and each contract pay, and what each party is left with."""

from collections.abc import Sequence
from functools import partial

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Expr, Symbol, figure, lift, symbol, total
from workings.maths.units import Unit
from workings.studies.accounts import Accounts, Known
from workings.studies.contracts.portfolio import Hour, parties

_TOPICS = {
    "contract": Topic(
        "Contract payment",
        "A contract payment is counted as positive when the buyer or holder receives it.",
        "Contract",
        with_total=False,
    ),
    "pool": Topic(
        "Pool payment",
        "The pool payment is the price at a party's bus times the energy that it trades there, positive for a sale.",
        "Party",
        with_total=False,
    ),
    "net": Topic(
        "Net position",
        "A party's net position is all that it receives less all that it pays.",
        "Party",
        with_total=False,
        best=1,
    ),
    "effective_price": Topic(
        "Effective price",
        "The effective price is what a party ends up receiving for each unit sold, or paying for each unit bought.",
        "Party",
    ),
    "pool_surplus": Topic("Pool surplus", "The pool surplus is what the pool collects less what it pays out."),
    "ftr_payout": Topic(
        "Payout on rights",
        "The network's payout is the sum of the payments on its transmission rights.",
        is_sum=True,
        noun="payout on the transmission rights",
    ),
}


def enter_settlement(ledger: Ledger, hours: Sequence[Hour], money: Unit) -> None:
    first, book = hours[0], Accounts(ledger, hours)
    named = parties(first)
    ledger.topics |= _TOPICS
    if first.imbalance_prices:
        ledger.topics["pool"] = _TOPICS["pool"]._replace(label="Imbalance payment")
        book.explain("pool", "The imbalance payment is the imbalance times its price, positive if it is received.")
    elif any(trade.worth is not None for trade in first.trades):
        book.explain("pool", "The pool payment is a party's revenue from the market, less what it pays there.")
    elif len(first.prices) == 1:
        book.explain("pool", "The pool payment is the price times the energy traded in the pool, positive for a sale.")
    book.enter("contract", "Contract", money, first.contracts, lambda hour, name: total(hour.legs(name).values()))
    book.enter("pool", "Pool", money, named, partial(_from_pool, money))
    book.enter("net", "Net", money, named, partial(_net_position, book))
    book.enter("effective_price", "π_eff", first.units.price, named, partial(_effective_price, book))
    if first.period.name:
        _enter_overall_prices(ledger, hours)
    book.enter(
        "pool_surplus",
        "Left",
        money,
        [""],
        lambda hour, _: total(-each for each in book.some(hour, "pool", named) if each.value),
    )
    if rights := [name for name, contract in first.contracts.items() if contract.type == "ftr"]:
        book.enter("ftr_payout", "Payout", money, [""], lambda hour, _: total(book.some(hour, "contract", rights)))


def _from_pool(money: Unit, hour: Hour, party: str) -> Expr | Known:
    tree = hour.pool(party)
    return Known(hour.symbol("Pool", party, unit=money, value=tree.value)) if tree == lift(0) else tree


def _net_position(book: Accounts[Hour], hour: Hour, party: str) -> Expr:
    pooled = book.at(hour, "pool", party)
    contracts = [side * book.at(hour, "contract", name) for name, side in hour.sides(party).items()]
    return total([pooled if pooled.value or hour.trades_of(party) else 0, *contracts])


def _effective_price(book: Accounts[Hour], hour: Hour, party: str) -> Known | None:
    sale = hour.net_sale(party)
    if not sale.value:
        return None
    price = hour.symbol("π_eff", party, unit=hour.units.price)
    return Known(price.equal_to(_per_unit(book.at(hour, "net", party), sale, hour.amount_unit)))


def _enter_overall_prices(ledger: Ledger, hours: Sequence[Hour]) -> None:
    """Each party's effective price over all the periods."""
    units = hours[0].units
    for party in parties(hours[0]):
        energy = total(hour.period.hours * hour.net_sale(party) for hour in hours)
        if energy.value:
            overall = _per_unit(ledger("net", party), energy, units.energy)
            ledger.add("effective_price", symbol("π_eff", party, unit=units.price).equal_to(overall), party)


def _per_unit(net: Symbol, sale: Expr, unit: Unit) -> Expr:
    """Money over quantity, with both written as positive for a buyer."""
    return net / figure(sale, unit) if sale.value > 0 else figure(-net, net.unit) / figure(-sale, unit)
