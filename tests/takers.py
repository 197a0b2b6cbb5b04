"""Random price takers, and a model of them that shares nothing with the study but the case's data."""

import random
from fractions import Fraction
from itertools import groupby, product

import numpy as np

import workings
from buyers import random_buyer
from workings.system.curves import cost_with_carbon
from workings.system.ramping import ramp_limits

FAR = 10**4  # stands for no limit
PRICES = (-5, 0, 10, 20, 20, 25, 30, 36, 40, 44, 60)


def random_unit(rng):
    unit = rng.choice(
        [
            {"cost": "800 + 20 P + 0.08 P^2"},
            {"cost": "200 + 10 P + 0.1 P^2"},
            {"cost": "500 + 20 P"},
            {"marginal_cost": "10 + 0.2 P"},
            {"marginal_cost": 25},
            {"supply": "5 price - 50"},
            {"offers": [[50, 10], [25, 25], [125, 40]], "capacity_cost": 2},
            {"offers": [[50, 20], [50, 30]], "emissions": 0.5},
        ]
    )
    return unit | {"capacity": rng.choice([60, 100, 200])} | rng.choice([{}, {}, {"min": 25}, {"min": 60}])


def _random_party(rng, kind, count):
    unit = random_unit(rng)
    if kind == "store":
        losses = rng.choice([{}, {"charge_efficiency": 0.8}, {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}])
        ends = rng.choice([{}, {}, {"start": 10}, {"start": 10, "end": 10}, {"min_energy": 5, "charge_power": 5}])
        return "storage", {"power": rng.choice([10, 25]), "energy": rng.choice([15, 25, 50])} | losses | ends
    if kind == "load":
        curves = [{"demand": "900 / price"}, {"demand": "200 price^-0.5", "max": 40}, {"demand": 30}]
        return "loads", rng.choice([random_buyer(rng), random_buyer(rng), rng.choice(curves)])
    if "water" in kind:
        water = {"energy": rng.choice([100, 300]), "start": rng.choice([50, 100]), "inflow": rng.choice([0, 25, 90])}
        unit |= {"min": rng.choice([0, 0, 10]), "reservoir": water | {"water_value": rng.choice([0, 0, 15])}}
    if "ramp" in kind:
        unit["ramp"] = rng.choice([20, 40, 100, {"up": 20, "down": 50}])
        unit |= rng.choice([{}, {"initial_output": 60}]) if "switch" not in kind else {}
    if "switch" in kind:
        starts = rng.choice([0, 200, 600, [rng.choice([100, 700]) for _ in range(count)] if count > 1 else 50])
        rules = {"start_cost": starts, "stop_cost": rng.choice([0, 0, 50]), "initially": rng.choice(["on", "off"])}
        unit["commitment"] = rules | rng.choice(
            [{}, {}, {"min_up": 3}, {"min_down": 2}, {"min_up": 2, "min_down": 3, "initial_hours": 1}]
        )
    return "generators", unit


KINDS = ("plain", "plain", "load", "switch", "store", "water", "ramp", "switch", "switch ramp", "load", "water ramp")


def random_taker(seed, kind=None):
    """A case with one part, which asks for nothing in particular."""
    rng = random.Random(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    count = rng.choice([1, 1, 1, 2] if kind in ("plain", "load") else [1, 3, 4, 4, 5])
    case = {"carbon_price": rng.choice([0, 0, 10])}
    if count > 1:
        case["periods"] = rng.choice([count, count, {f"p{n}": rng.choice([1, 2, 0.5]) for n in range(count)}])
    for n, each in enumerate([kind, *rng.choice([[], [], [], ["plain"], ["load"]])]):
        section, element = _random_party(rng, each, count)
        case.setdefault(section, {})[f"X{n}"] = element
    prices = [rng.choice(PRICES) for _ in range(count)]
    return case | {"parts": [{"id": "a", "study": "price_taker", "price": prices if count > 1 else prices[0]}]}


_STEMS = (
    *("output", "demand", "profit", "on", "level", "water_value", "stored_value", "elasticity", "consumer_surplus"),
    *("break_even_low", "break_even_high", "least_average_cost", "shut_down_price"),
)


def asking_for_all(case):
    """The same case, asking for most of the results that it has. None if it is refused."""
    try:
        stems = {key.partition("@")[0].partition(".")[0] for key in workings.solve(case).results["a"]}
    except (workings.NoSolution, workings.CaseError):
        return None
    find = [stem for stem in _STEMS if stem in stems]
    if "output" in stems and "storage" not in case:
        find += ["max_multiplier", "min_multiplier"]
    return case | {"parts": [case["parts"][0] | {"find": [*find, "curves", "schedule"]}]}


# The independent model


def limits(period, name):
    if unit := period.scenario.generators.get(name):
        if unit.output is not None:
            return float(unit.output), float(unit.output)
        return float(unit.min), float(FAR if unit.limit is None else unit.limit)
    load = period.scenario.loads[name]
    return float(load.min), float(FAR if load.limit is None else load.limit)


def _along(steps, quantity, clip):
    before, amount = 0, 0
    for size, price in steps:
        amount, before = amount + float(price) * clip(quantity - before, float(size)), before + float(size)
    return amount


def cost(period, name, output):
    """Per hour, while on, with the cost of capacity."""
    unit = period.scenario.generators[name]
    curve = cost_with_carbon(period.scenario, unit)
    steps = _along(unit.offers or (), output, lambda amount, size: np.clip(amount, 0, size))
    standing = float(curve[0] + unit.hourly_capacity_cost * (unit.rating or 0))
    return standing + float(curve[1]) * output + float(curve[2]) * output**2 + steps


def value(period, name, demand):
    """Per hour, but for a constant."""
    load = period.scenario.loads[name]
    if law := load.power_law:
        power, ratio = 1 + 1 / float(law.elasticity), np.maximum(demand, 1e-9) / float(law.scale)
        return float(law.scale) * (ratio**power / power if power else np.log(ratio))
    if load.bids:
        return _along(sorted(load.bids, key=lambda bid: -bid[1]), demand, lambda amount, size: np.clip(amount, 0, size))
    [block] = period.blocks_of(name)
    return float(block.intercept) * demand + float(block.slope) / 2 * demand**2


def gain(period, name, price, quantity):
    if name in period.scenario.generators:
        return float(price) * quantity - cost(period, name, quantity)
    return value(period, name, quantity) - float(price) * quantity


def grid(period, name):
    low, high = limits(period, name)
    return np.unique([*np.linspace(low, high, 2001), *np.arange(np.ceil(low), min(high, 1000), 0.25)])


def best_gain(period, name, price):
    return gain(period, name, price, grid(period, name)).max()


def too_soon(system, name, states):
    """The first state that a schedule leaves before its minimum time is up, or None."""
    rules = system.committed[name]
    earlier = (FAR if rules.initial_hours is None else rules.initial_hours, rules.initially == "on")
    timeline = [earlier, *zip((period.hours for period in system.periods), states, strict=True)]
    spells = [(on, sum(hours for hours, _ in own)) for on, own in groupby(timeline, lambda pair: pair[1])]
    return next((on for on, hours in spells[:-1] if hours < (rules.min_up if on else rules.min_down)), None)


def initial_output(system, name):
    return float(system.scenario.generators[name].initial_output or 0)


def ramps(system, name, states, n):
    """The most rise and the most fall into a period."""
    was_on = name not in system.committed or system.committed[name].initially == "on"
    return ramp_limits(system, name, system.periods[n], states[n] - (states[n - 1] if n else was_on))


def switching(system, name, states):
    before = (system.committed[name].initially == "on", *states)
    rules = (period.scenario.generators[name].commitment for period in system.periods)
    steps = zip(rules, before, states, strict=False)
    return float(sum(own.start_cost if on else own.stop_cost for own, was_on, on in steps if on != was_on))


def schedules(system, name):
    if name not in system.committed:
        return [(True,) * len(system.periods)]
    return [s for s in product((False, True), repeat=len(system.periods)) if too_soon(system, name, s) is None]


def best_plan(system, prices, name):
    """The greatest gain over the periods, with the value of any water left. None if there is no plan."""
    if name in system.scenario.storage:
        lossy = [n for n, price in enumerate(prices) if price < 0]
        gains = (
            _store_gain(system, prices, name, dict(zip(lossy, ways, strict=True)))
            for ways in product((0, 1), repeat=len(lossy))
        )
    else:
        gains = (_unit_gain(system, prices, name, states) for states in schedules(system, name))
    return max((each for each in gains if each is not None), default=None)


def _solved(objective, rows):
    import cvxpy as cp

    problem = cp.Problem(cp.Maximize(objective), rows)
    problem.solve(cp.CLARABEL)
    return problem.value if problem.status == cp.OPTIMAL else None


def _store_gain(system, prices, name, barred):
    import cvxpy as cp

    store, hours = system.scenario.storage[name], np.array([float(period.hours) for period in system.periods])
    power = cp.Variable((2, len(hours)), nonneg=True)
    change = float(store.charge_efficiency) * power[0] - power[1] / float(store.discharge_efficiency)
    level = float(store.start) + cp.cumsum(cp.multiply(hours, change))
    rows = [power[0] <= float(store.most_charge), power[1] <= float(store.most_discharge)]
    rows += [level >= float(store.min_energy), level <= float(store.energy)]
    rows += [power[way, n] == 0 for n, way in barred.items()]
    rows += [] if store.end is None else [level[-1] == float(store.end)]
    return _solved((hours * np.array(prices, float)) @ (power[1] - power[0]), rows)


def _unit_gain(system, prices, name, states):
    import cvxpy as cp

    outputs, rows = cp.Variable(len(states)), []
    total = -switching(system, name, states) if name in system.committed else 0
    water = system.reservoirs.get(name)
    level = water and float(water.start)
    for n, (period, price, on) in enumerate(zip(system.periods, prices, states, strict=True)):
        unit, hours, (low, high) = period.scenario.generators[name], float(period.hours), limits(period, name)
        rows += [outputs[n] >= low * on, outputs[n] <= high * on]
        curve = cost_with_carbon(period.scenario, unit)
        spent = float(curve[0] * on + unit.hourly_capacity_cost * (unit.rating or 0))
        spent += float(curve[1]) * outputs[n] + float(curve[2]) * cp.square(outputs[n])
        if unit.offers:
            steps = cp.Variable(len(unit.offers), nonneg=True)
            sizes, costs = np.array(unit.offers, float).T
            rows += [steps <= sizes, cp.sum(steps) == outputs[n]]
            spent += costs @ steps
        total += hours * (float(price) * outputs[n] - spent)
        change = outputs[n] - (outputs[n - 1] if n else initial_output(system, name))
        most = zip((1, -1), ramps(system, name, states, n), strict=True)
        rows += [way * change <= float(limit) for way, limit in most if limit is not None]
        if water:
            after = cp.Variable(nonneg=True)
            rows += [after <= level + hours * (float(water.inflow) - outputs[n]), after <= float(water.energy or FAR)]
            level = after
    return _solved(total + (float(water.water_value) * level if water else 0), rows)


def achieved(system, results, name):
    """The published profit over all the hours, with the value of any water left."""
    water, last = system.reservoirs.get(name), system.periods[-1].name
    left = water.water_value * Fraction(results[f"level.{name}" + (last and f"@{last}")].value) if water else 0
    return float(results[f"profit.{name}"].value + left)
