"""The diagram of the energy and the money that pass between the parties."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.figures import Figure, Transfer, Transfers
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, plain, say, sentences
from workings.maths.expr import Number
from workings.optimum.programme import ZERO
from workings.studies.contracts.payments import (
    CLEARING_HOUSE,
    CUSTOMERS,
    NETWORK,
    POOL,
    Movement,
    movement,
    named_party,
    payments_of,
    payments_table,
)
from workings.studies.contracts.portfolio import Hour, parties

_MOST_COLUMNS = 7
_MOST_PARTIES = _MOST_COLUMNS - 2  # beside the pool and the network
_MOST_PAYMENTS = 24

_ADD_UP = "each party's money adds up to its net position and any tariff income, and its energy to what it trades"
_FLOWS = Claim("contract.flows", "Energy (dashed) and money (solid).", when=_ADD_UP)
_SOME_FLOWS = Claim(
    "contract.some_flows", "Energy (dashed) and money (solid), for the parties to a contract.", when=_ADD_UP
)
_LISTED = Claim(
    "contract.listed", "These are the payments.", when="each party's add up to its net position and any tariff income"
)
_NOTHING = Claim("contract.no_money", "No money changes hands.", when="every payment is zero")


def show_money_flows(sheet: Sheet, hours: Sequence[Hour], ledger: Ledger) -> None:
    """As a diagram, or as a table if that would be crowded."""
    named = _parties_drawn(hours[0])
    power = list(_deliveries(hours, named))
    money = [each for each in payments_of(hours, ledger, named) if each.amount.value]
    money += _tariffs(ledger, named)
    columns = _columns(hours, named, [*power, *money])
    if not money:
        sheet.exhibit("money-flows", _NOTHING((hours, named)), aim="Show who pays whom")
    elif len(columns) > _MOST_COLUMNS or len(money) > _MOST_PAYMENTS:
        sheet.exhibit("money-flows", _LISTED((hours, named, money)), payments_table(money), aim="Show who pays whom")
    else:
        arrows = tuple(Transfer(each.source, each.target, _label(each), each in power) for each in (*power, *money))
        caption = (_FLOWS if named == parties(hours[0]) else _SOME_FLOWS)((hours, named))
        diagram = Figure(caption, sentences(map(_arrow_words, arrows)), (Transfers(columns, arrows),))
        sheet.exhibit(
            "money-flows",
            say("{figure} shows who pays whom.", figure=refer_to(diagram)),
            diagram,
            aim="Show who pays whom",
        )


def _tariffs(ledger: Ledger, named: Sequence[str]) -> Iterator[Movement]:
    for name in named:
        if (income := ledger.get("tariff_income", name)) and income.value:
            yield movement(CUSTOMERS, name, income.value, income, "tariff")


def _parties_drawn(hour: Hour) -> list[str]:
    """Everyone, or if they are too many, those with a contract."""
    named = parties(hour)
    if len(named) > _MOST_PARTIES and hour.contracts:
        return [party for party in named if hour.sides(party)]
    return named


def _columns(hours: Sequence[Hour], named: Sequence[str], movements: Sequence[Movement]) -> tuple[str, ...]:
    """Those that give or get anything: the sellers, the pool, the other parties, and the network."""
    present = {end for each in movements for end in (each.source, each.target)}
    sellers = [party for party in named if sum(hour.net_sale(party).value for hour in hours) > 0]
    return tuple(
        party
        for party in dict.fromkeys([*sellers, POOL, CLEARING_HOUSE, *named, CUSTOMERS, NETWORK])
        if party in present
    )


def _label(moved: Movement) -> Text:
    return (
        say("{amount} ({purpose})", amount=moved.amount, purpose=moved.purpose)
        if moved.purpose
        else plain(moved.amount)
    )


def _arrow_words(arrow: Transfer) -> Text:
    words = "{source} delivers {amount} to {target}." if arrow.is_power else "{source} pays {target} {amount}."
    return say(words, source=named_party(arrow.source), target=named_party(arrow.target), amount=arrow.label)


def _deliveries(hours: Sequence[Hour], named: Sequence[str]) -> Iterator[Movement]:
    """The energy that each party trades with the pool, and then what forwards deliver directly."""
    energy = Number(ZERO, hours[0].units.energy)
    pooled = {party: sum((hour.period.hours * hour.net_sale(party).value for hour in hours), ZERO) for party in named}
    direct = []
    for name, contract in hours[0].contracts.items():
        if contract.type == "forward" and contract.giver:
            amount = sum((hour.period.hours * hour.contracts[name].quantity for hour in hours), ZERO)
            pooled[contract.giver] -= amount
            pooled[contract.taker] += amount
            direct.append(movement(contract.giver, contract.taker, amount, energy, name))
    yield from (movement(party, POOL, amount, energy) for party, amount in pooled.items() if amount)
    yield from direct
