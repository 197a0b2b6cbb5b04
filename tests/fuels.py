"""Random cases with fuel, emission curves and forced outputs, each generator with its curves worked out apart."""

import random
from fractions import Fraction
from typing import NamedTuple

from support import random_network


class Unit(NamedTuple):
    """As it is written, and its coefficients from the constant upwards."""

    written: dict
    cost: list
    emitted: list
    burnt: list


def exact(*numbers):
    return [Fraction(str(number)) for number in numbers]


def curve(coefficients):
    return " + ".join(f"({c}) * P^{power}" for power, c in enumerate(coefficients))


def random_unit(rng, level=False):
    """With `level`, its marginal cost is constant."""
    price, carbon = exact(rng.choice([1, 2, 2.5, 3]), rng.choice([0, 0.05, 0.09]))
    way = rng.choice(["heat_rate", "efficiency"] + ([] if level else ["input"] * 4))
    if way == "input":
        burnt = exact(rng.choice([0, 100, 200]), rng.choice([7, 8, 10]), rng.choice([0, 0.004, 0.01, 0.02, 0.02]))
        given = curve(burnt)
    elif way == "heat_rate":
        given = rng.choice([8, 10, 12])
        burnt = exact(0, given, 0)
    else:
        given = rng.choice([0.35, 0.4, 0.5])
        burnt = [0, Fraction("3.6") / Fraction(str(given)), 0]
    written = {"fuel": {way: given, "price": float(price), "emissions": float(carbon), "unit": "GJ"}}
    extras = [({}, [0, 0, 0])] * 3 + [({"marginal_cost": 2}, [0, 2, 0])]
    if not level:
        extras += [
            ({"marginal_cost": "1 + 0.02 P"}, exact(0, 1, 0.01)),
            ({"cost": "30 + 0.01 P^2"}, exact(30, 0, 0.01)),
            ({"supply": "50 price - 100"}, exact(0, 2, 0.01)),
        ]
    extra, other = rng.choice(extras)
    owns = [({}, [0, 0, 0])] * 3 + [({"emissions": 0.1}, exact(0, 0.1, 0))]
    own, more = rng.choice(owns + ([] if level else [({"emissions": "4 - 0.1 P + 0.002 P^2"}, exact(4, -0.1, 0.002))]))
    written |= extra | own | {"capacity": rng.choice([150, 200, 400])}
    if not level and rng.random() < 0.2:
        written["min"] = 40
    cost, emitted = (
        [k * x + y for x, y in zip(burnt, rest, strict=True)] for k, rest in ((price, other), (carbon, more))
    )
    return Unit(written, cost, emitted, burnt)


def random_units(rng, level=False):
    return {name: random_unit(rng, level) for name in "ABCD"[: rng.choice([2, 2, 3, 3, 4])]}


def without_fuel(unit, carbon_price):
    """The same generator, by one cost curve with its carbon in it."""
    cost = [c + carbon_price * e for c, e in zip(unit.cost, unit.emitted, strict=True)]
    return {key: unit.written[key] for key in ("capacity", "min", "bus") if key in unit.written} | {"cost": curve(cost)}


def at(coefficients, output):
    return sum(float(c) * output**power for power, c in enumerate(coefficients))


def market_of(units, demand, **more):
    return {
        "generators": {name: unit.written for name, unit in units.items()},
        "loads": {"town": {"demand": demand}},
    } | more


def random_setting(seed):
    """Generators with fuel, in a market that may have periods, a network, or one other feature."""
    rng = random.Random(seed)
    units, kind = (
        random_units(rng),
        rng.choice(["plain"] * 4 + ["periods", "long", "network", "ramp", "elastic", "reserve"]),
    )
    case = market_of(units, rng.choice([160, 200, 280]))
    if kind in ("periods", "ramp", "long"):
        hours = [rng.choice([1, 2, 0.5]) for _ in range(8 if kind == "long" else 2)]
        case["periods"] = {f"p{n}": each for n, each in enumerate(hours)}
        case["loads"]["town"]["demand"] = [rng.choice([160, 200, 280]) for _ in hours]
    if kind == "ramp":
        units["A"].written["ramp"] = 20
    if kind == "elastic":
        case["loads"]["town"]["demand"] = "400 - 4 price"
    if kind == "reserve":
        case["reserve_requirement"] = 20
        units["A"].written["reserve"] = {"price": 1}
    if kind == "network":
        case |= random_network(rng, 3)
        for element in (*case["generators"].values(), case["loads"]["town"]):
            element["bus"] = rng.randint(1, 3)
        for line in case["lines"].values():
            line["capacity"] = rng.choice([None, 80, 120])
    return rng, units, case
