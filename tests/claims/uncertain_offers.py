"""What is said of an offer under uncertainty, checked by settling other offers in every scenario."""

from fractions import Fraction
from itertools import pairwise

from pytest import approx

from checking import checks, words_in
from offers import Seller
from support import CASES as LIBRARY

STEP = Fraction(1, 10**6)


def seller_of(view):
    """The data are the view's own, since it may be of a sweep's point or an earlier part."""
    return Seller(view.period, view.options)


def regrets_by_output(seller):
    """The mean loss from missing each output by a little, on each side."""
    means = set()
    for output in {each.output for each in seller.scenarios.values() if each.probability}:
        own = {name: each.probability for name, each in seller.scenarios.items() if each.output == output}
        losses = (
            sum(p * (seller.profit(name, output) - seller.profit(name, output + miss)) for name, p in own.items())
            for miss in (-1, 1)
        )
        means.add(tuple(loss / sum(own.values()) for loss in losses))
    return means


@checks("offer.negative-price")
def negative(statement, place):
    seller = seller_of(statement.about)
    assert min(price for name in seller.scenarios for price in seller.prices(name)) < 0


@checks("offer.alone")
def alone(statement, place):
    scenario = statement.about.period.scenario
    assert len(scenario.generators) + len(scenario.loads) + len(scenario.lines) > 1


@checks("offer.nothing", "offer.all", "offer.turns", "offer.reaches")
def best_on_average(statement, place):
    seller = seller_of(statement.about)
    limits = {"offer.nothing": 0, "offer.all": seller.capacity}
    offer = limits[statement.id] if statement.id in limits else statement.slots["offer"].value
    assert seller.is_best(offer, seller.mean)
    if statement.id == "offer.reaches":
        outputs = {name: each.output for name, each in seller.scenarios.items()}
        below, up_to = seller.expect(lambda n: outputs[n] < offer), seller.expect(lambda n: outputs[n] <= offer)
        assert below < statement.slots["fractile"].value <= up_to


@checks("offer.dearer", "offer.even", "offer.extreme")
def price_gap(statement, place):
    seller = seller_of(statement.about)
    gain = seller.mean(seller.capacity) - seller.mean(0)
    assert (gain == 0) == (statement.id == "offer.even")
    if statement.id == "offer.dearer":
        assert (
            (gain > 0)
            == (words_in(statement.slots["market"]) == "day-ahead")
            == ("capacity" in words_in(statement.slots["advice"]))
        )
    if statement.id == "offer.extreme":
        assert statement.about.offer.value == (seller.capacity if gain > 0 else 0)


@checks("offer.tie", "offer.indifferent")
def tie(statement, place):
    view, is_cautious = statement.about if statement.id == "offer.tie" else (statement.about, True)
    seller, first, last = seller_of(view), statement.slots.get("first", view.offer).value, statement.slots["last"].value
    value = seller.objective if is_cautious else seller.mean
    assert seller.is_best(first, value)
    assert first < last
    assert value(last) == value(first)
    assert last == seller.capacity or value(last + STEP) < value(last)


@checks("offer.dependent", "offer.independent")
def dependence(statement, place):
    assert (len(regrets_by_output(seller_of(statement.about))) > 1) == (statement.id == "offer.dependent")


@checks("offer.cross")
def cross(statement, place):
    view, (one, other), offer = statement.about
    seller = seller_of(view)
    assert seller.profit(one, offer) == seller.profit(other, offer)
    assert seller.cvar(offer - STEP) + seller.cvar(offer + STEP) < 2 * seller.cvar(offer)


@checks("offer.every-corner", "offer.near-corners")
def corners(statement, place):
    view, offers = statement.about
    seller = seller_of(view)
    for low, high in pairwise(offers):
        assert 2 * seller.objective((low + high) / 2) == seller.objective(low) + seller.objective(high)
    assert statement.id == "offer.near-corners" or (offers[0], offers[-1]) == (0, seller.capacity)


@checks("offer.greatest")
def greatest(statement, place):
    assert seller_of(statement.about).is_best(statement.slots["offer"].value)


@checks("offer.neutral")
def neutral(statement, place):
    seller, offer = seller_of(statement.about), statement.slots["offer"].value
    assert seller.is_best(offer, seller.mean)
    assert seller.mean(offer) == statement.slots["profit"].value


@checks("offer.no-imbalance", "offer.by-prices")
def informed(statement, place):
    view, offers = statement.about
    seller = seller_of(view)
    for name, each in seller.scenarios.items():
        ahead, long, short = seller.prices(name)
        said = 0 if long > ahead else seller.capacity if short < ahead else each.output
        assert offers[name] == (each.output if statement.id == "offer.no-imbalance" else said)
        assert seller.profit(name, offers[name]) == seller.best_profit(name)


@checks("offer.worst")
def worst(statement, place):
    view, names = statement.about
    seller, tail = seller_of(view), statement.slots["tail"].value
    profits = {
        name: seller.profit(name, view.offer.value) for name, each in seller.scenarios.items() if each.probability
    }
    assert all(profit >= max(map(profits.get, names)) for name, profit in profits.items() if name not in names)
    assert seller.expect(lambda name: name in names[:-1]) < tail <= seller.expect(lambda name: name in names)
    assert tail == 1 - seller.options.risk.level


@checks("offer.point")
def point(statement, place):
    seller, offer = seller_of(statement.about), statement.slots["offer"].value
    assert place.holder.at == approx((float(offer), float(seller.objective(offer))))


@checks("offer.offers", "offer.offers-nothing", "offer.offers-all")
def advice(statement, place):
    for view in statement.about:
        seller = seller_of(view)
        assert seller.is_best(view.offer.value)
        assert view.offer.value == {"offer.offers-nothing": 0, "offer.offers-all": seller.capacity}.get(
            statement.id, view.offer.value
        )


def over_time(views, amount):
    return sum(view.period.hours * amount(seller_of(view), view.offer.value) for view in views)


@checks("offer.expects")
def expects(statement, place):
    assert statement.slots["profit"].value == over_time(statement.about, Seller.mean)


@checks("offer.worth", "offer.worthless")
def worth(statement, place):
    gain = over_time(statement.about, lambda seller, offer: seller.expect(seller.best_profit) - seller.mean(offer))
    assert gain == (statement.slots["value"].value if statement.id == "offer.worth" else 0)


@checks("offer.caution", "offer.unmoved", "offer.free", "offer.no-safer")
def caution(statement, place):
    seller, offer, slots = seller_of(statement.about), statement.about.offer.value, statement.slots
    before = slots["neutral"].value if slots else offer
    assert seller.is_best(before, seller.mean)
    assert seller.mean(before) - seller.mean(offer) == (slots["cost"].value if "cost" in slots else 0)
    if "cost" in slots:
        assert (seller.cvar(offer) == seller.cvar(before)) == (statement.id == "offer.no-safer")
    if "way" in slots:
        assert offer < before if words_in(slots["way"]) == "down" else offer > before
    if slots.get("gain"):
        assert seller.cvar(offer) > seller.cvar(before)
        quoted = [piece.value for piece in slots["gain"].pieces if not isinstance(piece, str)]
        assert quoted == [seller.cvar(before), seller.cvar(offer)][-len(quoted) :]


@checks("offer.cvar")
def cvar(statement, place):
    assert seller_of(statement.about).cvar(statement.about.offer.value) == statement.slots["cvar"].value


def case(*parts, **more):
    common = {"study": "offer", "seller": "Farm", "day_ahead": 40}
    return {
        "generators": {"Farm": {"marginal_cost": 0, "capacity": 100}},
        "parts": [common | part for part in parts],
    } | more


def evenly(*pairs):
    return {
        f"s{n}": {"probability": f"1/{len(pairs)}", "output": output, "balancing": price}
        for n, (output, price) in enumerate(pairs)
    }


CAUTIOUS = {"level": 0.5, "weight": 0.5}
CASES = [
    LIBRARY / "uncertainty" / "wind-offer.yaml",
    case(
        {"scenarios": evenly((20, -10), (20, 60), (70, -10), (70, 60)), "imbalance": "two_price"},
        {"scenarios": evenly((20, 60), (30, 20)), "find": ["offer", "information_value"]},
        {"scenarios": evenly((20, 60), (30, 20)), "risk": CAUTIOUS},
        {"scenarios": evenly((20, 60), (70, 50)), "imbalance": "two_price", "risk": CAUTIOUS},
        {"scenarios": evenly((20, 60), (70, 50)), "imbalance": "two_price", "find": ["offer", "information_value"]},
        {"scenarios": evenly((20, None), (70, None)), "imbalance": {"short": 35, "long": 30}},
        {
            "scenarios": evenly((0, None), (70, None)),
            "imbalance": {"short": 40, "long": 10},
            "risk": {"level": 0.9, "weight": 1},
            "find": ["offer", "cvar", "caution_cost"],
        },
        {"scenarios": evenly((20, 60), (70, 30)), "offer": 45, "risk": CAUTIOUS},
        {"scenarios": evenly(*((5 * n, 70 - 3 * n) for n in range(18))), "imbalance": "two_price", "risk": CAUTIOUS},
        loads={"Town": {"demand": 50}},
    ),
]
