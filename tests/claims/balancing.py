"""What is said of day-ahead and real-time markets, checked against a plain linear programme and the published results."""

from contextlib import suppress

from pytest import approx

from checking import checks, slot_words
from support import CASES as LIBRARY
from two_markets import EVERYTHING, Markets, both_ways, windy
from workings.errors import NoSolution
from workings.studies.uncertainty.balancing.clearing import clear_in_turn
from workings.studies.uncertainty.balancing.outcome import BalancingOutcome

STEP = 1e-3
CLOSE = 1e-5


def near(value):
    return approx(float(value), abs=1e-3)


def number(statement, slot):
    return float(statement.slots[slot].value)


def in_sequence(place):
    """The results of clearing the same data in sequence, or None."""
    with suppress(NoSolution):
        results = BalancingOutcome(clear_in_turn(place.part.outcome.cleared.stages), "x").ledger.results
        return {key: float(each.value) for key, each in results.items()}
    return None


def flow_in(markets, scene, line):
    return markets.results[f"flow.{scene.name}.{line.name}"]


@checks("balancing.short", "balancing.long", "balancing.even")
def _(statement, place):
    markets, (scene, buses) = Markets(place.part), statement.about
    real, gap = markets.real[scene.name], 0
    for name, unit in real.scenario.generators.items():
        if real.scenario.bus_of(unit) in buses:
            start = markets.schedule[name]
            if markets.is_at_own_cost(name, scene.name):
                start = unit.limit if name in scene.real.stages.spilling else min(start, unit.limit)
            gap -= start
    for name, load in real.scenario.loads.items():
        if real.scenario.bus_of(load) in buses:
            gap += load.limit if load.lost_load_value is not None else markets.results[f"demand.{scene.name}.{name}"]
    gap += sum(line.leaving(buses) * flow_in(markets, scene, line) for line in real.network.branches)
    sign = {"balancing.short": 1, "balancing.long": -1, "balancing.even": 0}[statement.id]
    assert gap == near(sign * number(statement, "size"))


@checks("balancing.counter-trade")
def _(statement, place):
    scene, raised, lowered = statement.about
    assert raised.price < lowered.price
    results = Markets(place.part).results
    assert results[f"unserved.{scene.name}"] > 0 or results[f"regulation.{scene.name}.{raised.name}"] > 0
    assert results[f"spill.{scene.name}"] > 0 or results[f"regulation.{scene.name}.{lowered.name}"] < 0


@checks("balancing.marginal", "balancing.level")
def _(statement, place):
    markets, (scene, buses) = Markets(place.part), statement.about
    price, cost = markets.price(buses[0], scene.name), markets.balance(scene.name)[0]
    able = [offer for offer in scene.real.offers if offer.bus in buses and float(offer.price) == near(price)]
    for step in (STEP, -STEP):
        moved = [markets.balance(scene.name, extra={offer.bus: step}) for offer in able]
        assert any(each and (each[0] - cost) / step == near(price) for each in moved)
    assert any(0 < offer.used != offer.room for offer in able) == (statement.id == "balancing.marginal")


@checks("balancing.open")
def _(statement, place):
    markets, (scene, buses, low, high) = Markets(place.part), statement.about
    assert low is None or low <= markets.price(buses[0], scene.name) + CLOSE
    assert high is None or high >= markets.price(buses[0], scene.name) - CLOSE
    if len(markets.forecast.network.buses) == 1:
        cost = markets.balance(scene.name)[0]
        for step, end in ((-STEP, low), (STEP, high)):
            moved = markets.balance(scene.name, extra={buses[0]: step})
            assert moved is None if end is None else (moved[0] - cost) / step == near(end)


@checks("balancing.overloaded")
def _(statement, place):
    markets, (scene, line) = Markets(place.part), statement.about
    assert number(statement, "flow") > number(statement, "limit") == line.capacity
    assert markets.balance(scene.name, is_limited=False)[0] <= markets.balance(scene.name)[0] + CLOSE


@checks("balancing.full")
def _(statement, place):
    markets, (scene, lines) = Markets(place.part), statement.about
    for line in lines:
        assert any(flow_in(markets, scene, line) == near(end) for end in line.bounds)


@checks("balancing.within")
def _(statement, place):
    markets, scene = Markets(place.part), statement.about
    for line in markets.real[scene.name].network.branches:
        assert line.capacity is None or abs(flow_in(markets, scene, line)) <= line.capacity + CLOSE


@checks("balancing.supported")
def _(statement, place):
    markets, scene = Markets(place.part), statement.about
    assert markets.balance(scene.name)[0] == near(markets.results[f"balancing_cost.{scene.name}"])
    for offer in scene.real.offers:
        gain = offer.action.sign * (markets.price(offer.bus, scene.name) - offer.price)
        assert offer.used == offer.room if gain > CLOSE else gain > -CLOSE or not offer.used


@checks("balancing.adds-up")
def _(statement, place):
    markets = Markets(place.part)
    data, results = markets.data, markets.results
    for name in markets.real:
        got = sum(results[f"day_ahead_revenue.{g}"] + results[f"balancing_revenue.{name}.{g}"] for g in data.generators)
        paid = sum(results[f"payment.{name}.{load}"] for load in data.loads)
        assert paid == near(got + results.get(f"congestion_surplus.{name}", 0))


def along(markets, swap, size, start=None):
    schedule = dict(start or markets.by_generator(swap.start))
    schedule[swap.source.name] -= size
    schedule[swap.sink.name] += size
    return schedule


@checks("balancing.swap-pays")
def _(statement, place):
    markets, (_, swap), size = Markets(place.part), statement.about, number(statement, "size")
    start, middle, end = (markets.least_expected(along(markets, swap, size * share)) for share in (0, 0.5, 1))
    assert end < start
    assert middle == near((start + end) / 2)


@checks("balancing.swap-stops", "balancing.swap-blocked")
def _(statement, place):
    markets, (_, swap) = Markets(place.part), statement.about
    further = markets.least_expected(along(markets, swap, STEP, markets.schedule))
    if statement.id == "balancing.swap-stops":
        assert further >= markets.least_expected(markets.schedule) - CLOSE * STEP
    else:
        assert further is None or swap.source.step or swap.sink.step


@checks("balancing.swap-effect")
def _(statement, place):
    markets, (swap, names) = Markets(place.part), statement.about
    for name in names:
        for real, size in ((swap.before[name], 0), (swap.after[name], float(swap.size))):
            assert markets.balance(name, along(markets, swap, size))[0] == near(real.cost)
        pairs = zip(swap.before[name].offers, swap.after[name].offers, strict=True)
        ways = [["less", "more"][new.used > old.used] for old, new in pairs if new.used != old.used]
        assert [str(each.pieces[0]).split()[0] for each in statement.slots["changes"]] == (ways or ["no"])


@checks("balancing.price-range")
def _(statement, place):
    markets, (bus, low, high) = Markets(place.part), statement.about
    cost = markets.least_expected()
    for step, end in ((-STEP, low), (STEP, high)):
        assert (markets.least_expected(extra={bus: step}) - cost) / step == near(end)
    taken = {"the lowest": low, "the highest": high}.get(slot_words(statement, "taken"))
    assert low < markets.price(bus) < high if taken is None else markets.price(bus) == near(taken)


@checks("balancing.range-end")
def _(statement, place):
    markets, (bus, cost) = Markets(place.part), statement.about
    step = STEP if slot_words(statement, "end") == "top" else -STEP
    assert (markets.least_expected(extra={bus: step}) - markets.least_expected()) / step == near(cost)


@checks("balancing.at-margin")
def _(statement, place):
    markets, margin = Markets(place.part), statement.about
    amount = markets.schedule[margin.name]
    for step in [step for word, step in (("last", -STEP), ("next", STEP)) if word in slot_words(statement, "which")]:
        gain = markets.best_profit(margin.name, amount + step) - markets.best_profit(margin.name, amount)
        assert gain / step == near(0)


@checks("balancing.full-cost-order")
def _(statement, place):
    markets = Markets(place.part)
    assert markets.least_expected() == near(markets.least_expected(markets.schedule))
    for margin in statement.about:
        step, amount = -STEP if margin.side.value == "last" else STEP, markets.schedule[margin.name]
        gain = (markets.best_profit(margin.name, amount + step) - markets.best_profit(margin.name, amount)) / step
        assert gain == near(markets.price(margin.bus) - margin.full_cost.value)
        assert gain * step <= CLOSE * STEP


@checks("balancing.price-gap")
def _(statement, place):
    markets = Markets(place.part)
    for line in markets.forecast.network.branches:
        assert line.capacity is None or abs(markets.results[f"scheduled_flow.{line.name}"]) < line.capacity
        start, end = (
            markets.price(bus) - markets.results[f"expected_balancing_price.{bus}"] for bus in (line.start, line.end)
        )
        assert start == near(end)


@checks("balancing.prices", "balancing.cost", "balancing.profits", "balancing.paid")
def _(statement, place):
    for key, symbol in statement.about.items():
        assert place.part.results[key].value == symbol.value


@checks("balancing.shed")
def _(statement, place):
    markets = Markets(place.part)
    assert statement.about == [name for name in markets.real if markets.results[f"unserved.{name}"] > CLOSE]


@checks("balancing.keeps-order", "balancing.leaves-order")
def _(statement, place):
    usual = in_sequence(place)
    for name, amount in Markets(place.part).schedule.items():
        assert amount - usual[f"scheduled.{name}"] == near(statement.about[name].value if statement.about else 0)


@checks("balancing.saves")
def _(statement, place):
    usual, results = in_sequence(place), Markets(place.part).results
    for key, slot, change in zip(
        ("day_ahead_cost", "expected_balancing_cost"), ("extra", "balancing"), statement.about, strict=True
    ):
        gap = results[key] - usual[key]
        assert gap == near(change.value)
        assert slot_words(statement, slot).endswith("same" if gap == near(0) else "more" if gap > 0 else "less")
    assert (
        0
        < results["saving"]
        == near(usual["expected_cost"] - results["expected_cost"] + results.get("benefit_change", 0))
    )


@checks("balancing.tied")
def _(statement, place):
    markets = Markets(place.part)
    rival = markets.by_generator(statement.about)
    assert rival != approx(markets.schedule)
    if not place.part.outcome.cleared.stages.responsive:
        served = {key.name: float(amount) for key, amount in statement.about.items() if key.kind.name == "load"}
        assert markets.least_expected(rival, served=served) == near(markets.results["expected_cost"])


@checks("balancing.buyer-at-margin")
def _(statement, place):
    markets, block = Markets(place.part), statement.about
    load, bought = markets.data.loads[block.name], markets.results[f"scheduled_demand.{block.name}"]
    price = markets.price(block.bus)
    if load.bids:
        above, at_least = (sum(size for size, bid in load.bids if bid > price + gap) for gap in (CLOSE, -CLOSE))
        assert above < bought < at_least
    else:
        assert bought == near(load.demand[0] + load.demand[1] * price)


@checks("balancing.no-sequence")
def _(statement, place):
    assert in_sequence(place) is None


@checks("balancing.loses-sometimes")
def _(statement, place):
    markets, (name, scenario) = Markets(place.part), statement.about
    assert markets.results[f"expected_profit.{name}"] >= -CLOSE
    assert markets.chances[scenario] > 0
    assert 0 > markets.results[f"scenario_profit.{scenario}.{name}"] == near(-number(statement, "loss"))


def flexible(cost, capacity, up, down, up_max=None, down_max=None, **more):
    regulation = {"up_price": up, "down_price": down, "up_max": up_max, "down_max": down_max}
    return {"marginal_cost": cost, "capacity": capacity, "regulation": regulation} | more


WIND = {"marginal_cost": 0, "capacity": 40}
TOWN = {"demand": 100, "lost_load_value": 300}
TWO_BUSES = {
    "buses": [1, 2],
    "lines": {"1-2": {"capacity": 60}},
    "generators": {"Wind": WIND | {"bus": 1}, "A": flexible(30, 150, 36, 27, bus=2)},
    "loads": {"Town": TOWN | {"bus": 2}},
}
TRIANGLE = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {"capacity": 100}, "2-3": {}, "1-3": {"capacity": 60}},
    "generators": {"Wind": WIND | {"bus": 1}, "A": flexible(30, 150, 36, 27, bus=2)},
    "loads": {"Town": TOWN | {"bus": 3}},
}
BUYING = {"generators": {"Wind": WIND, "A": flexible(30, 150, 36, 27)}}
CASES = [
    both_ways(BUYING | {"loads": {"Town": TOWN, "Works": {"demand": "80 - price"}}}, windy(20, 90)),
    both_ways(BUYING | {"loads": {"Town": TOWN, "Works": {"bids": [[500, 50]]}}}, windy(20, 90)),
    both_ways(BUYING | {"loads": {"Town": TOWN}}, windy(20)),
    LIBRARY / "uncertainty" / "balancing.yaml",
    both_ways(TWO_BUSES, windy(20, 30, 90)),
    both_ways(TRIANGLE, windy(20, 95), find=EVERYTHING),
    both_ways(TWO_BUSES | {"buses": [1, 2, 3], "lines": {"1-2": {"capacity": 60}, "2-3": {}}}, windy(20, 90)),
    both_ways({"generators": {"Wind": WIND, "A": flexible(30, 150, 30, 30)}, "loads": {"Town": TOWN}}, windy(40, 60)),
    both_ways(
        {
            "generators": {
                "Wind": WIND,
                "A": flexible(30, 50, 35, 28),
                "B": flexible(20, 200, 22, 15, min=0, output=10),
            },
            "loads": {"Town": TOWN},
        },
        windy(30, 50),
    ),
    both_ways(
        {"generators": {"Wind": WIND, "A": flexible(30, 150, 31, 10)}, "loads": {"Town": TOWN}}, windy(30, 60, 60)
    ),
    {
        "generators": {"Wind": WIND, "A": {"marginal_cost": 30, "capacity": 150}},
        "loads": {"Town": {"demand": 100}},
        "parts": [{"study": "balancing", "clearing": "stochastic", "scenarios": windy(20, 60)}],
    },
]
