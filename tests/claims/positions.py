"""Who is short or long, and who makes what: checked from the trades, the contracts and the published results."""

import pytest

from checking import checks, slot_words
from retailing import random_position


def surplus(hour, party):
    metered = sum(trade.sign * trade.quantity.value for trade in hour.trades if trade.party == party)
    forwards = [each for each in hour.contracts.values() if each.type == "forward"]
    return metered + sum(each.quantity * ((each.buyer == party) - (each.seller == party)) for each in forwards)


def imbalance_payment(hours, party):
    """The lower of the two sums if the short price is the higher, and otherwise the higher."""
    paid = 0
    for hour in hours:
        short, long = hour.imbalance_prices
        paid += hour.period.hours * (min if short > long else max)(
            surplus(hour, party) * each for each in (short, long)
        )
    return paid


def profit_in(place, hour, party):
    results, when = place.part.results, hour.period.name and f"@{hour.period.name}"
    elements = hour.period.scenario.generators | hour.period.scenario.loads
    owned = [name for name, each in elements.items() if each.owner == party and f"net_profit.{name}" not in results]
    added = [f"tariff_income.{party}", *(f"net.{name}" for name in {party, *owned})]
    signs = dict.fromkeys(added, 1) | {f"operating_cost.{party}": -1}
    return sum(sign * results[key + when].value for key, sign in signs.items() if key + when in results)


@checks("position.short", "position.long", "position.balanced")
def side(statement, place):
    hour, party = statement.about
    left = surplus(hour, party)
    assert statement.id.partition(".")[2] == ("short" if left < 0 else "long" if left > 0 else "balanced")
    assert statement.slots["amount"].value == abs(left)
    assert statement.slots["price"].value * left == imbalance_payment([hour], party)


@checks("position.unmetered")
def unmetered(statement, place):
    hours, names = statement.about
    assert not [trade for hour in hours for trade in hour.trades if trade.party in names]


@checks("position.no_cost")
def no_cost(statement, place):
    hour, names = statement.about
    assert not set(names) & set(hour.period.scenario.generators)
    assert not [name for name in names if f"operating_cost.{name}" in place.part.results]


@checks("position.profit", "position.loss", "position.even")
def made(statement, place):
    hours, party = statement.about
    profit = sum(hour.period.hours * profit_in(place, hour, party) for hour in hours)
    sign = {"position.profit": 1, "position.loss": -1, "position.even": 0}[statement.id]
    assert sign * statement.slots["amount"].value == pytest.approx(profit, abs=1e-8)


@checks("position.loses_in")
def loses_in(statement, place):
    hours, party, periods = statement.about
    assert periods == [hour.period.name for hour in hours if profit_in(place, hour, party) < 0]


@checks("position.out_by")
def out_by(statement, place):
    [hour], party = statement.about
    assert surplus(hour, party) == statement.slots["amount"].value * (
        1 if slot_words(statement, "side") == "long" else -1
    )


@checks("position.settles", "position.settles_in_all")
def settles(statement, place):
    sign = -1 if slot_words(statement, "pays") == "pays" else 1
    assert sign * statement.slots["amount"].value == imbalance_payment(*statement.about)


@checks("position.out_when")
def out_when(statement, place):
    hours, party, periods = statement.about
    sign = 1 if slot_words(statement, "side") == "long" else -1
    assert periods == [hour.period.name for hour in hours if sign * surplus(hour, party) > 0]


@checks("position.never_out")
def never_out(statement, place):
    hours, party = statement.about
    assert not any(surplus(hour, party) for hour in hours)


CASES = [
    *map(random_position, range(12)),
    {
        "contracts": {"sale": {"type": "forward", "seller": "Wind", "buyer": "Shop", "quantity": 50, "price": 40}},
        "parts": [
            {
                "study": "settlement",
                "imbalance": {"short": 60, "long": 20},
                "tariff": {"Shop": 40},
                "sold": {"Wind": made},
                "bought": {"Shop": 50},
                "find": ["net_profit", "imbalance"],
            }
            for made in (30, 70)
        ],
    },
]
