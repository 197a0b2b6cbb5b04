"""Who pays whom, and who is hedged: checked by settling the contracts afresh from their terms, at other prices too."""

import random
from fractions import Fraction

import pytest

from checking import checks, words_in
from claims.positions import imbalance_payment
from support import RELEASED
from workings.studies.contracts.exposure import Position

TRIED = [Fraction(rise) for rise in (-(10**5), -200, -40, -7, -1, 1, 7, 40, 200, 10**5)]


def prices_of(hour, rise=0, bus=None):
    return {name: price.value + (rise if bus in (None, name) else 0) for name, price in hour.prices.items()}


def price_at(prices, bus):
    return prices.get(bus, next(iter(prices.values())))


def moneyness(hour, contract, prices):
    """How far the reference price is on the buyer's or holder's side of the strike."""
    excess = price_at(prices, hour.reference(contract)) - contract.agreed
    return -excess if contract.type == "put" else excess


def paid_to_taker(hour, contract, prices):
    if contract.type == "ftr":
        return contract.quantity * (price_at(prices, contract.end) - price_at(prices, contract.start))
    if contract.type == "forward":
        return -contract.quantity * contract.price
    if contract.type in ("call", "put"):
        return contract.quantity * (max(0, moneyness(hour, contract, prices)) - (contract.fee or 0))
    return contract.quantity * moneyness(hour, contract, prices)


def net(hour, party, prices):
    if hour.imbalance_prices:
        paid = (side * paid_to_taker(hour, hour.contracts[name], prices) for name, side in hour.sides(party).items())
        return imbalance_payment([hour], party) / hour.period.hours + sum(paid)
    money = 0
    for trade in hour.trades_of(party):
        money += trade.sign * (trade.worth.value if trade.worth else trade.quantity.value * price_at(prices, trade.bus))
    for contract in hour.contracts.values():
        side = (contract.taker == party) - (contract.giver == party)
        if side:
            money += side * paid_to_taker(hour, contract, prices)
        if side and contract.type == "forward":
            money += side * contract.quantity * price_at(prices, hour.reference(contract, party))
    return money


def overall(hours, amount):
    return sum(hour.period.hours * amount(hour) for hour in hours)


def overall_net(hours, party):
    return overall(hours, lambda hour: net(hour, party, prices_of(hour)))


def overall_payment(hours, name):
    return overall(hours, lambda hour: paid_to_taker(hour, hour.contracts[name], prices_of(hour)))


def change(hour, party, rise, bus=None):
    return net(hour, party, prices_of(hour, rise, bus)) - net(hour, party, prices_of(hour))


def depends_on(hour, party, bus):
    return any(abs(change(hour, party, rise, bus)) > 1e-6 for rise in TRIED)


def is_exposed(hour, party):
    buses = [None] if None in Position(hour, party).by_bus else [None, *hour.prices]
    return any(depends_on(hour, party, bus) for bus in buses)


@checks(
    *(f"contract.{name}" for name in ("pays", "pays_nothing", "at_strike", "difference", "cleared")),
    *(f"contract.{name}" for name in ("exercised", "lapses", "only_the_fee", "no_gap")),
)
def the_payment_goes_that_way(statement, place):
    hours, name, payer, payee = statement.about
    hour, contract, paid = hours[0], hours[0].contracts[name], overall_payment(hours, name)
    assert statement.slots["amount"].value == pytest.approx(abs(paid))
    assert (payee if paid >= 0 else payer) == contract.taker
    assert (payer if paid >= 0 else payee) == (contract.giver or "The network")
    kind = statement.id.removeprefix("contract.")
    assert (paid == 0) == (kind in ("pays_nothing", "at_strike", "lapses", "no_gap"))
    if kind == "no_gap":
        assert price_at(prices_of(hour), contract.start) == price_at(prices_of(hour), contract.end)
    if kind in ("at_strike", "difference", "exercised", "lapses", "only_the_fee"):
        lead = moneyness(hour, contract, prices_of(hour))
        is_above = words_in(statement.slots["above"]) == "above"
        truths = {"at_strike": lead == 0, "difference": (lead > 0) == is_above, "exercised": lead > 0}
        assert truths.get(kind, lead <= 0)


@checks("contract.net", "contract.net_at", "contract.effective_price")
def the_net_position_is_right(statement, place):
    sign = {"receives": 1, "pays": -1}[words_in(statement.slots["receives"])]
    assert sign * statement.slots["amount"].value == pytest.approx(overall_net(*statement.about))
    if statement.id != "contract.net":
        hours, party = statement.about
        sold = overall(hours, lambda hour: sum(trade.sign * trade.quantity.value for trade in hour.trades_of(party)))
        assert statement.slots["price"].value * sold == pytest.approx(overall_net(hours, party))


@checks("contract.no_net")
def the_money_cancels(statement, place):
    hours, parties = statement.about
    for party in parties:
        assert overall_net(hours, party) == pytest.approx(0, abs=1e-6)


@checks("contract.no_effective_price")
def the_trades_cancel(statement, place):
    hours, parties = statement.about
    for party in parties:
        trades = ((hour, trade) for hour in hours for trade in hour.trades_of(party))
        assert sum(hour.period.hours * trade.sign * trade.quantity.value for hour, trade in trades) == pytest.approx(0)


@checks("contract.pays_when")
def the_payment_goes_that_way_in_each_period(statement, place):
    hours, name, _, payee = statement.about
    for hour in hours:
        paid = paid_to_taker(hour, hour.contracts[name], prices_of(hour))
        assert paid > 0 if payee == hour.contracts[name].taker else paid < 0


@checks("contract.protected")
def the_payoff_has_a_floor(statement, place):
    strike, way = statement.slots["strike"].value, {"above": 1, "below": -1}[words_in(statement.slots["beyond"])]
    for position in statement.about:
        to_strike = strike - price_at(prices_of(position.hour), position.gauge)
        floor = change(position.hour, position.party, to_strike)
        gains = {step: change(position.hour, position.party, to_strike + way * step) - floor for step in TRIED}
        assert all(gain == pytest.approx(0, abs=1e-6) if step > 0 else gain > -1e-6 for step, gain in gains.items())
        assert max(gains.values()) > 1e-6


@checks("contract.collared")
def the_payoff_has_a_ceiling_too(statement, place):
    the_payoff_has_a_floor(statement, place)
    end, way = statement.slots["end"].value, {"above": 1, "below": -1}[words_in(statement.slots["other"])]
    for position in statement.about:
        to_end = end - price_at(prices_of(position.hour), position.gauge)
        top, *beyond = (change(position.hour, position.party, to_end + way * step) for step in (0, 1, 200))
        assert beyond == pytest.approx([top, top])


@checks("contract.exposed_beyond")
def the_payoff_is_level_on_the_other_side(statement, place):
    strike, way = statement.slots["strike"].value, {"above": 1, "below": -1}[words_in(statement.slots["beyond"])]
    for position in statement.about:
        to_strike = strike - price_at(prices_of(position.hour), position.gauge)
        steps = [Fraction(1, 100), 0, *(step for step in TRIED if step < 0)]
        beyond, level, *others = (change(position.hour, position.party, to_strike + way * step) for step in steps)
        assert others == pytest.approx([level] * len(others), abs=1e-6)
        assert abs(beyond - level) > 1e-6


@checks("contract.only_location_risk")
def only_a_difference_of_prices_matters(statement, place):
    hours, parties = statement.about
    for party in parties:
        assert not any(depends_on(hour, party, None) for hour in hours)
        assert any(is_exposed(hour, party) for hour in hours)


@checks("contract.margin_account")
def the_days_add_up(statement, place):
    [account] = place.holder.items
    assert account.rows[-1][-1].value == pytest.approx(overall_payment(*statement.about))


@checks("contract.perfect", "contract.exposed")
def the_verdict_on_the_hedge(statement, place):
    hours, parties = statement.about
    for party in parties:
        assert any(is_exposed(hour, party) for hour in hours) == (statement.id == "contract.exposed")


@checks("contract.volume_risk", "contract.unoffset")
def the_open_volume(statement, place):
    position = statement.about
    assert abs(change(position.hour, position.party, 1)) == pytest.approx(statement.slots["volume"].value)
    sale = position.hour.net_sale(position.party).value
    is_no_smaller = bool(sale) and change(position.hour, position.party, 1) / sale > 1 - 1e-9
    assert is_no_smaller == (statement.id == "contract.unoffset")


@checks("contract.over_hedged")
def the_risk_is_reversed(statement, place):
    hour, name = statement.about.hour, statement.about.party
    assert change(hour, name, 1) * hour.net_sale(name).value < 0


@checks("contract.location_risk")
def the_prices_pull_both_ways(statement, place):
    position, short, long = statement.about
    assert all(change(position.hour, position.party, 1, bus) < 0 for bus in short)
    assert all(change(position.hour, position.party, 1, bus) > 0 for bus in long)


@checks("contract.remedy")
def the_right_would_close_the_position(statement, place):
    position, slots = statement.about, statement.slots
    for bus in position.hour.prices:
        from_right = slots["quantity"].value * ((bus == slots["end"]) - (bus == slots["start"]))
        assert change(position.hour, position.party, 1, bus) + from_right == pytest.approx(0)


@checks("contract.several_buses")
def each_price_matters(statement, place):
    position, buses = statement.about
    assert len(buses) > 1
    assert all(depends_on(position.hour, position.party, bus) for bus in buses)


@checks("contract.effect", "contract.no_effect", "contract.no_joint_effect")
def the_slope_over_the_range(statement, place):
    position, low, high = statement.about
    hour, party = position.hour, position.party
    now = price_at(prices_of(hour), position.gauge)
    start = low if low is not None else (now if high is None else high) - 50
    end = high if high is not None else start + 100
    slope = 0
    if statement.id == "contract.effect":
        slope = statement.slots["amount"].value * {"earns": 1, "costs": -1}[words_in(statement.slots["gains"])]
    for price in (start + (end - start) / 3, end):
        moved = change(hour, party, price - now) - change(hour, party, start - now)
        assert moved == pytest.approx(slope * (price - start), abs=1e-6)


@checks("contract.mark_now")
def the_point_is_the_net_position(statement, place):
    position = statement.about
    prices = prices_of(position.hour)
    assert place.holder.at == pytest.approx(
        (price_at(prices, position.gauge), net(position.hour, position.party, prices))
    )


@checks("contract.no_payoff")
def nobody_has_a_payoff(statement, place):
    hour = statement.about
    for party in hour.period.scenario.signatories:
        assert not hour.trades_of(party) or any(trade.worth is not None for trade in hour.trades_of(party))


def received(party, moves):
    return sum(amount * ((target == party) - (source == party)) for source, target, amount in moves)


def tariff_income(place, party):
    income = place.part.results.get(f"tariff_income.{party}")
    return income.value if income else 0


@checks("contract.flows", "contract.some_flows")
def the_arrows_add_up(statement, place):
    hours, parties = statement.about
    [diagram] = place.holder.panels
    money, energy = (
        [(row.source, row.target, row.label.pieces[0].value) for row in diagram.rows if row.is_power == is_power]
        for is_power in (False, True)
    )
    for party in parties:
        assert received(party, money) == pytest.approx(overall_net(hours, party) + tariff_income(place, party))
        sold = sum(hour.period.hours * t.sign * t.quantity.value for hour in hours for t in hour.trades_of(party))
        assert -received(party, energy) == pytest.approx(sold)


@checks("contract.listed", "contract.no_money")
def the_payments_add_up(statement, place):
    hours, parties, *listed = statement.about
    moves = [(each.source, each.target, each.amount.value) for payments in listed for each in payments]
    for party in parties:
        assert received(party, moves) == pytest.approx(overall_net(hours, party) + tariff_income(place, party))


SHORT = ("contract.rights_short", "contract.rights_pay_in_too_little")


@checks(*SHORT, *(f"contract.rights_{name}" for name in ("covered", "just_covered", "pay_in", "pay_in_just_enough")))
def the_surplus_against_the_rights(statement, place):
    results = {key: symbol.value for key, symbol in place.part.results.items()}
    left = results.get("congestion_surplus", results["pool_surplus"]) - results["ftr_payout"]
    amount = statement.slots["amount"].value if statement.slots else 0
    assert left == pytest.approx(-amount if statement.id in SHORT else amount, abs=1e-6)
    assert amount >= 0
    assert (results["ftr_payout"] < 0) == ("pay_in" in statement.id)


def random_settlement(seed):
    """Any mix of contracts at given prices, on one or three buses, for an hour or two periods."""
    rng = random.Random(seed)
    buses, is_timed = rng.choice([[], [1, 2, 3]]), rng.random() < 0.25

    def number(*choices):
        return [rng.choice(choices) for _ in range(2)] if is_timed else rng.choice(choices)

    def contract():
        one, other = rng.sample(["G", "L", "Bank"], 2) if rng.random() < 0.3 else ("G", "L")
        sale, option = {"seller": one, "buyer": other}, {"holder": other, "writer": one, "fee": rng.choice([0, 2])}
        forms = [
            sale | {"type": "cfd", "strike": 30},
            sale | {"type": "forward", "price": 25},
            sale | {"type": "future", "price": 30, "closes": [28, 33.5]},
            option | {"type": "call", "strike": rng.choice([25, 30])},
            option | {"type": "put", "strike": rng.choice([30, 35])},
        ]
        if buses and rng.random() < 0.3:
            return {
                "type": "ftr",
                "holder": other,
                "from": 1,
                "to": rng.choice([2, 3]),
                "quantity": rng.choice([50, 100, 150]),
            }
        return (
            rng.choice(forms)
            | {"quantity": rng.choice([50, 100, 100])}
            | ({"reference": rng.choice(buses)} if buses else {})
        )

    def trade(bus):
        return {"quantity": number(100, 100, 100, 50, 0)} | ({"bus": bus} if buses else {})

    part = {"study": "settlement", "sold": {"G": trade(1)}, "bought": {"L": trade(2)}}
    part["prices"] = {bus: number(-5, 20, 30, 40) for bus in buses} or number(-5, 20, 30, 40)
    part |= rng.choice([{}, {}, {"find": ["net", "money_flows", "payoff"]}, {"find": ["money_flows"]}])
    case = {"contracts": {f"c{n}": contract() for n in range(rng.randint(1, 3))}, "parts": [part]}
    return case | ({"periods": {"night": 8, "day": 16}} if is_timed else {})


def settled(contracts, **part):
    return {"contracts": contracts, "parts": [{"study": "settlement", "prices": 20} | part]}


def right_for(quantity, far_price=30):
    right = {"type": "ftr", "holder": "L", "from": 1, "to": 2, "quantity": quantity}
    trades = {"sold": {"G": {"quantity": 100, "bus": 1}}, "bought": {"L": {"quantity": 100, "bus": 2}}}
    return settled({"right": right}, prices={1: 20, 2: far_price}, **trades)


SALE = {"type": "cfd", "seller": "G", "buyer": "L", "quantity": 100, "strike": 20}
CROWD = {f"P{n}": 10 for n in range(9)}
COLLAR = {
    "contracts": {
        "cap": {"type": "call", "writer": "Trader", "holder": "Mill", "quantity": 80, "strike": 60},
        "floor": {"type": "put", "writer": "Mill", "holder": "Trader", "quantity": 80, "strike": 40},
    },
    "parts": [{"study": "settlement", "prices": 30, "bought": {"Mill": 80}}],
}
CASES = [
    COLLAR,
    RELEASED / "contracts/contracts.yaml",
    *(right_for(quantity, price) for quantity in (50, 100, 150) for price in (30, 10)),
    settled(right_for(100)["contracts"], prices={1: 20, 2: 20}),
    settled({"sale": SALE}, find=["money_flows", "payoff"]),
    settled({"sale": SALE}, sold=CROWD | {"G": 100}, find=["money_flows"]),
    settled({"sale": SALE}, sold={"G": 0}),
    settled({}, sold=CROWD, find=["money_flows"]),
    settled({"sale": SALE | {"reference": 1}}, prices={1: 20, 2: 30}, bought={"L": {"quantity": 100, "bus": 2}}),
    *map(random_settlement, range(40)),
]
