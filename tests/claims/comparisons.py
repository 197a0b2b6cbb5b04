"""What is said to rise or fall, and who is said to gain, is worked out again from both parts' published results."""

from collections import Counter

from checking import checks
from claims.market_prices import close_to
from claims.market_samples import compared, market, two_buses


def values(part):
    return Counter({key: symbol.value for key, symbol in part.results.items()})


def both(place):
    return values(place.part.compared_with), values(place.part)


@checks("compare.rises", "compare.falls", "compare.stays", "compare.rises-by", "compare.falls-by")
def the_result_moved_that_way(statement, place):
    before, now = (each[statement.about] for each in both(place))
    sign = {"rises": 1, "falls": -1, "stays": 0}[statement.id.removeprefix("compare.").removesuffix("-by")]
    assert sign * (now - before) > 0 if sign else now == close_to(before)
    stated = {"before": before, "now": now, "change": abs(now - before)}
    assert all(slot.value == close_to(stated[name]) for name, slot in statement.slots.items() if name in stated)


def fixed_in_either(place):
    systems = (part.setting.system for part in (place.part, place.part.compared_with))
    return {load.name for system in systems for load in system.periods[0].fixed}


def beyond_the_pool(place, part):
    """By party, tariff income less operating cost, if the comparison is of whole positions."""
    signs, amounts = {"tariff_income": 1, "operating_cost": -1}, Counter()
    if any(getattr(each.setting.options, "is_of_positions", False) for each in (place.part, place.part.compared_with)):
        for key, amount in values(part).items():
            stem, _, name = key.partition(".")
            if stem in signs and "@" not in key:
                amounts[name] += signs[stem] * amount
    return amounts


def left_with(part, fixed, heirs):
    """By party and by side, from money in less money out."""
    found, scenario, left = values(part), part.setting.system.scenario, Counter()
    if "cost" not in found:
        return Counter({key[4:]: amount for key, amount in found.items() if key.startswith("net.") and "@" not in key})
    for name, unit in scenario.generators.items():
        profit = found[f"revenue.{name}"] - found[f"cost.{name}"] - found[f"capacity_cost.{name}"]
        left.update({heirs.get(name, unit.owner or name): profit, "sellers": profit})
    for name in scenario.storage:
        left.update({name: found[f"profit.{name}"], "sellers": found[f"profit.{name}"]})
    for name, load in scenario.loads.items():
        surplus = (0 if name in fixed else found[f"consumer_value.{name}"]) - found[f"payment.{name}"]
        left.update({load.owner or name: surplus, "buyers": surplus})
    owners = {name: element.owner for name, element in (scenario.generators | scenario.loads).items()}
    for name in scenario.signatories:
        left[heirs.get(name) or owners.get(name) or name] += found[f"contract_gain.{name}"]
    left["the government"] = scenario.tax * found["demand"] + scenario.carbon_price * found["emissions"]
    left["the network"] = (found["rent"] or found["congestion_surplus"]) - found["line_cost"] - found["ftr_payout"]
    left["the system operator"], left["the pool"] = -found["reserve_payment"], found["trading_margin"]
    left["the system operator"] += found["operator_income"]
    return left


def gains_of(place):
    parts = place.part.compared_with, place.part
    was, owners = (
        {name: unit.owner or name for name, unit in part.setting.system.scenario.generators.items()} for part in parts
    )
    bought_up = {was[name] for name in was if name in owners} - set(owners.values())
    before, now = (left_with(part, fixed_in_either(place), owners if bought_up else {}) for part in parts)
    for left, part in zip((before, now), parts, strict=True):
        left.update(beyond_the_pool(place, part))
        if any("operator_income" in each.results for each in parts):
            rent = left.pop("the network", 0)  # beside a zonal market, the operator keeps it
            left["the system operator"] += 0 if "operator_income" in part.results else rent
    return {name: now[name] - before[name] for name in {*before, *now}}


@checks("gains.gains", "gains.loses", "gains.side-gains", "gains.side-loses")
def it_is_left_with_that_much_more(statement, place):
    sign = 1 if statement.id.endswith("gains") else -1
    assert sign * statement.slots["amount"].value == close_to(gains_of(place)[statement.about])


@checks("gains.likewise")
def each_of_them_goes_the_same_way(statement, place):
    names, is_gain = statement.about
    gains = gains_of(place)
    assert all(gains[name] > 0 if is_gain else gains[name] < 0 for name in names)


@checks("gains.gone")
def its_profit_went_with_it(statement, place):
    key = f"profit.{statement.about}"
    assert key not in place.part.results
    assert statement.slots["amount"].value == close_to(place.part.compared_with.results[key].value)


@checks("gains.nobody")
def every_gain_is_nothing(statement, place):
    assert all(gain == close_to(0) for gain in gains_of(place).values())


@checks("gains.no-row")
def revenue_just_meets_cost_in_both(statement, place):
    for found in both(place):
        for name in (entry.name for entry in statement.about):
            assert found[f"revenue.{name}"] == close_to(found[f"cost.{name}"] + found[f"capacity_cost.{name}"])


@checks("gains.unvalued")
def a_fixed_load_changed(statement, place):
    before, now = both(place)
    loads = place.part.compared_with.setting.system.scenario.loads | place.part.setting.system.scenario.loads
    changed = [name for name in fixed_in_either(place) if before[f"demand.{name}"] != now[f"demand.{name}"]]
    assert set(statement.about) == {loads[name].owner or name for name in changed}


@checks("gains.pays")
def a_bill_changed_with_the_load(statement, place):
    before, now = both(place)
    payment, demand = f"payment.{statement.about}", f"demand.{statement.about}"
    size = statement.slots["amount"].value * (1 if statement.slots["more"] == "more" else -1)
    assert now.get(payment, 0) - before.get(payment, 0) == close_to(size)
    assert now.get(demand, 0) != before.get(demand, 0)


@checks("gains.other-bills")
def each_of_these_bills_changed(statement, place):
    before, now = both(place)
    assert len(statement.about) > 1
    assert all(now[f"payment.{name}"] != before[f"payment.{name}"] for name in statement.about)


@checks("gains.total")
def transfers_cancel(statement, place):
    """If a party were missing, what it pays or receives would be left over."""

    def real_surplus(part):
        found, scenario = values(part), part.setting.system.scenario
        if "cost" not in found:
            return sum(beyond_the_pool(place, part).values()) - found["pool_surplus"] + found["ftr_payout"]
        worth = sum(found[f"consumer_value.{name}"] for name in scenario.loads if name not in fixed_in_either(place))
        costs = found["cost"] - scenario.carbon_price * found["emissions"] + found["spot_cost"]
        return worth - costs - found["capacity_cost"] - found["line_cost"]

    assert statement.about.value == close_to(real_surplus(place.part) - real_surplus(place.part.compared_with))


UNITS = {name: {"marginal_cost": f"{10 + n} + 0.1 P", "emissions": 1} for n, name in enumerate("ABC")}
CFD = {"type": "cfd", "seller": "A", "buyer": "town", "quantity": 50, "strike": 16}
CASES = [
    market(
        {"A": 20},
        {"town": 100},
        {},
        {"with": {"loads.town.lost_load_value": 1000}, "compare": "a"},
        {"with": {"loads.town.demand": 150}, "compare": "a"},
    ),
    market(
        UNITS,
        {"town": 200, "works": "200 - 2 price"},
        {},
        {"with": {"carbon_price": 10}, "compare": "a"},
        {"with": {"tax": -5}, "compare": "a"},
        {"with": {"contracts.c": CFD}, "compare": "a"},
        {"with": {"spot.buy_at": 15}, "study": "at_price", "price": 30, "compare": "a"},
    ),
    two_buses({"capacity": 50}, {}, {"with": {"lines.1-2.capacity": 100}, "compare": "a"}),
    market(
        {"A": 20}, {"town": 100}, {"with": {"generators.B": {"marginal_cost": 5, "capacity": 50}}}, {"compare": "a"}
    ),
    market(
        {"A": "50 + 0.1 P", "B": "50 + 0.2 P"},
        {"town": 200, "mill": 100},
        {},
        {"with": {"generators.wind": {"marginal_cost": 0, "capacity": 100}}, "compare": "a"},
    ),
    market(
        {"A": "10 + 0.1 P"},
        {f"L{n}": 10 * n for n in range(1, 6)},
        {},
        {"with": {f"loads.L{n}.demand": 20 * n for n in range(1, 6)}, "compare": "a"},
    ),
    *map(compared, range(16)),
]
