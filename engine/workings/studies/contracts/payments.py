"""Who pays whom."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import contracts, party
from workings.derivation.steps import MOST_ROWS, Table, headed, left_out, table
from workings.derivation.text import Text, capitalised, listing, named_periods, plain, say
from workings.maths.expr import Number, Symbol, Value, lift, magnitude, size_of
from workings.optimum.programme import ZERO
from workings.studies.contracts.portfolio import Hour

POOL, NETWORK, CLEARING_HOUSE = "The pool", "The network", "The clearing house"
CUSTOMERS = "The retail market"
_INSTITUTIONS = {
    POOL: "the pool",
    NETWORK: "the network",
    CLEARING_HOUSE: "the clearing house",
    CUSTOMERS: "the retail market",
}


class Movement(NamedTuple):
    source: str
    target: str
    amount: Number
    purpose: str = ""  # none for energy that is traded with the pool


class Payment(NamedTuple):
    """What a claim about a contract says has been paid under it, over all the hours."""

    hours: Sequence[Hour]
    contract: str
    payer: str
    payee: str


_PAID = "that is the contract's whole payment, and it goes that way"
_PAYS = Claim("contract.pays", "{payer} pays {payee} {amount} under {contract}.", when=_PAID)
_NOTHING = Claim(
    "contract.pays_nothing", "On balance, nothing is paid under {contract}.", when="its payments add up to zero"
)
_AT_STRIKE = Claim(
    "contract.at_strike",
    "{price} equals the strike, so nothing is paid under {contract}.",
    when="its reference price does",
)
_NO_GAP = Claim(
    "contract.no_gap",
    "Nothing is paid under {contract}, because the prices at its two ends are equal.",
    when="they are",
)
_DIFFERENCE = Claim(
    "contract.difference",
    "{price} is {above} the strike, so {payer} pays {payee} {amount} under {contract}.",
    when="its reference price is; " + _PAID,
)
_CLEARED = Claim(
    "contract.cleared", "{payer} pays {payee} {amount} under {contract}, through the clearing house.", when=_PAID
)
_EXERCISED = Claim(
    "contract.exercised",
    "{holder} exercises {contract}, and {payer} pays {payee} {amount}{net}.",
    when="the option is in the money; " + _PAID,
)
_LAPSES = Claim(
    "contract.lapses", "{contract} lapses, and nothing is paid under it.", when="it is not in the money, and has no fee"
)
_ONLY_THE_FEE = Claim(
    "contract.only_the_fee",
    "{contract} lapses, so {payer} pays {payee} only the fee of {amount}.",
    when="the option is not in the money; " + _PAID,
)
_NET = Claim("contract.net", "{party} {receives} {amount}", when="that is its net position")
_NET_AT = Claim(
    "contract.net_at",
    "{party} {receives} {amount} (an effective price of {price})",
    when="that is its net position, and that for each unit of its trade",
)
_PRICE_FIRST = Claim(
    "contract.effective_price",
    "{party} {receives} an effective price of {price} ({amount} in all)",
    when="that is its net position for each unit of its trade, and in all",
)
_NO_NET = Claim(
    "contract.no_net",
    "The net {parties:position|positions} of {parties} {parties:is|are} zero.",
    when="over all the hours, each receives as much as it pays",
)
_NO_PRICE = Claim(
    "contract.no_effective_price",
    "{parties} {parties:trades|trade} no energy on balance, so {parties:it has|they have} no effective price.",
    when="over all the hours, each sells as much as it buys",
)
_PAYS_WHEN = Claim(
    "contract.pays_when", "{payer} pays {payee} in {periods}", when="in each of them the payment goes that way"
)


def named_party(name: str) -> Text:
    return say(_INSTITUTIONS[name]) if name in _INSTITUTIONS else party(name)


def payment_words(hours: Sequence[Hour], name: str, paid: Symbol) -> Text:
    """Who pays whom under a contract. `paid` is to its buyer or holder."""
    hour, contract = hours[0], hours[0].contracts[name]
    moved = movement(contract.giver or NETWORK, contract.taker, paid.value, paid)
    about, which = Payment(hours, name, moved.source, moved.target), contracts(name)
    claim = _CLEARED if contract.type == "future" else _PAYS
    if not paid.value:
        claim = _NOTHING
    if len(hours) == 1 and contract.quantity:
        claim = _for_one_hour(hour, name, paid.value) or claim
    bus = hour.reference(contract) if len({each.value for each in hour.prices.values()}) > 1 else None
    return claim(
        about,
        price=say("the price at bus {bus}", bus=bus) if bus else say("the price"),
        net=say(", net of the fee") if contract.fee else Text(),
        contract=which,
        payer=named_party(moved.source),
        payee=named_party(moved.target),
        holder=party(contract.taker),
        amount=size_of(paid),
        above=say("above" if paid.value > 0 else "below"),
    )


def _for_one_hour(hour: Hour, name: str, paid: Value) -> Claim | None:
    """The words that also say why, where one price decides it."""
    kind = hour.contracts[name].type
    if kind == "cfd":
        return _DIFFERENCE if paid else _AT_STRIKE
    if kind == "ftr":
        return None if paid else _NO_GAP
    if kind not in ("call", "put"):
        return None
    if hour.legs(name)["payout"].value:
        return _EXERCISED if paid else None
    return _ONLY_THE_FEE if paid else _LAPSES


def direction_words(hours: Sequence[Hour], name: str, ledger: Ledger) -> Text:
    """Who pays whom under a contract in each period."""
    contract, by_ends = hours[0].contracts[name], dict[tuple[str, str], list[Hour]]()
    for hour in hours:
        paid = ledger("contract", name, hour.period.name)
        if paid.value:
            moved = movement(contract.giver or NETWORK, contract.taker, paid.value, paid)
            by_ends.setdefault((moved.source, moved.target), []).append(hour)
    clauses = [
        _PAYS_WHEN(
            Payment(own, name, payer, payee),
            payer=named_party(payer),
            payee=named_party(payee),
            periods=say("every period") if len(own) == len(hours) else named_periods(h.period.name for h in own),
        )
        for (payer, payee), own in by_ends.items()
    ]
    return (
        say("Under {contract}, {clauses}.", contract=contracts(name), clauses=listing(clauses, last=", and "))
        if clauses
        else Text()
    )


def net_words(
    hours: Sequence[Hour], ledger: Ledger, names: Sequence[str], per_unit: Collection[str], is_price_first: bool
) -> Text:
    """With the effective price of the parties in `per_unit`, where that goes the same way as the money."""
    names = [name for name in names if ledger("net", name).value]
    prices = {name: price for name in per_unit if (price := ledger.get("effective_price", name)) and price.value > 0}
    is_price_first = is_price_first and all(name in prices for name in names)

    def words(name: str) -> Text:
        net, price = ledger("net", name), prices.get(name, "")
        claim = _PRICE_FIRST if is_price_first else _NET_AT if name in prices else _NET
        receives = say("pays" if net.value < 0 else "receives")
        return claim((hours, name), party=party(name), receives=receives, amount=size_of(net), price=price)

    sentence = "{positions}." if is_price_first else "In all, {positions}."
    if any((income := ledger.get("tariff_income", name)) and income.value for name in names):
        sentence = "Leaving out tariff income, {positions}."
    return say(sentence, positions=list(map(words, names))) if names else Text()


def even_words(hours: Sequence[Hour], ledger: Ledger, names: Sequence[str]) -> Text:
    """For those of these parties that neither pay nor receive on balance."""
    even = [name for name in names if not ledger("net", name).value]
    return _NO_NET((hours, even), parties=list(map(party, even))) if even else Text()


def unpriced_words(hours: Sequence[Hour], ledger: Ledger, names: Sequence[str]) -> Text:
    """Why any of these parties is missing from the effective prices."""
    idle = [name for name in names if ledger.get("effective_price", name) is None]
    return _NO_PRICE((hours, idle), parties=list(map(party, idle))) if idle else Text()


def movement(source: str, target: str, amount: Value, like: Number | Symbol, purpose: str = "") -> Movement:
    """From source to target, or the other way if the amount is negative; in the unit of `like`."""
    ends = (source, target) if amount >= 0 else (target, source)
    return Movement(*ends, Number(magnitude(amount), like.unit), purpose)


def payments_of(hours: Sequence[Hour], ledger: Ledger, traders: Sequence[str]) -> Iterator[Movement]:
    """Over all the hours: what these parties settle with the pool, and each leg of every contract."""
    for name in traders:
        pool = ledger("pool", name)
        yield movement(POOL, name, pool.value, pool)
    for name, contract in hours[0].contracts.items():
        for leg in dict.fromkeys(leg for hour in hours for leg in hour.legs(name)):
            amount = sum((hour.period.hours * hour.legs(name).get(leg, lift(0)).value for hour in hours), ZERO)
            purpose = f"{name} fee" if leg == "fee" else name
            paid = movement(contract.giver or NETWORK, contract.taker, amount, ledger("contract", name), purpose)
            if contract.type == "future":
                yield from (paid._replace(target=CLEARING_HOUSE), paid._replace(source=CLEARING_HOUSE))
            else:
                yield paid


def payments_table(payments: Sequence[Movement]) -> Table:
    rows = (
        [
            capitalised(named_party(each.source)),
            capitalised(named_party(each.target)),
            plain(each.purpose) or say("energy"),
            each.amount,
        ]
        for each in payments[:MOST_ROWS]
    )
    return table(
        ["Payer", "Payee", "For", headed("Amount", payments[0].amount.unit)], rows, caption=left_out(len(payments))
    )
