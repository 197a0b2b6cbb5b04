"""Cases with a short report: seeded series, small cases that ask for one, and a year."""

import math
import random

from support import random_operations


def load_series(count, seed=1):
    """A daily, weekly and yearly cycle, with noise."""
    rng = random.Random(seed)
    cycles = (120 * math.cos(h * math.pi / 4380) - 170 * math.cos(h * math.pi / 12) for h in range(count))
    return [round(600 + cycle - 60 * (h // 24 % 7 > 4) + rng.gauss(0, 25), 1) for h, cycle in enumerate(cycles)]


def wind_series(count, seed=2):
    rng, state, shares = random.Random(seed), 0.0, []
    for _ in range(count):
        state = 0.97 * state + rng.gauss(0, 0.3)
        shares.append(round(1 / (1 + math.exp(0.7 - state)), 3))
    return shares


def write_series(path, count):
    rows = zip(load_series(count), wind_series(count), strict=True)
    path.write_text("hour,load,wind\n" + "".join(f"{h},{a},{b}\n" for h, (a, b) in enumerate(rows, 1)), "utf-8")


def running(count, **more):
    """Three units and a store."""
    units = {"base": (500, 20), "mid": (300, 45), "peak": (400, 90)}
    return {
        "periods": count,
        "report": "short",
        "generators": {name: {"capacity": size, "marginal_cost": cost} for name, (size, cost) in units.items()},
        "storage": {"battery": {"power": 100, "energy": 400, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}},
        "loads": {"town": {"demand": load_series(count)}},
    } | more


def building(load, wind, **more):
    """Each series is a list, or a column."""
    losses = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    return {
        "generators": {
            "wind": {"build": True, "marginal_cost": 0, "capacity_cost": 14, "availability": wind},
            "coal": {"build": True, "marginal_cost": 25, "capacity_cost": 30, "emissions": 0.9},
            "gas": {"build": True, "marginal_cost": 70, "capacity_cost": 8, "emissions": 0.4},
        },
        "storage": {"battery": {"build": {"hours": 4}, "capacity_cost": 7, "cyclic": True} | losses},
        "loads": {"town": {"demand": load, "lost_load_value": 3000}},
    } | more


def short_building(count, **more):
    return building(load_series(count), wind_series(count), periods=count, report="short", **more)


def random_timed(seed):
    """A market of two or more periods, small enough to be solved exactly as well. It is full of ties."""
    rng = random.Random(seed)
    case = next(c for n in range(99) if len((c := random_operations(100 * seed + n))["loads"]["D"]["demand"]) > 1)
    first, *_, last = case["generators"].values()
    first |= rng.choice([{}, {"emissions": 0.5}, {"owner": "firm"}, {"fuel": {"price": 2, "heat_rate": 3}}])
    if rng.random() < 0.3 and "reserve_requirement" not in case:
        case["generators"]["new"] = {"bus": 1, "build": True, "marginal_cost": 12, "capacity_cost": rng.choice([2, 9])}
    if "capacity" in last and rng.random() < 0.3:
        last["capacity_cost"] = 3
    spot = {"spot": {"bus": 1, "buy_at": 30, "sell_at": 5}}
    return case | rng.choice([{}, {}, {"carbon_price": 10}, {"emissions_cap": 60}, spot])
