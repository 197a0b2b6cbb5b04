"""Seeded cases of any size, each of which grows in one way only."""

import math
import random
from typing import Any

Data = dict[str, Any]


def with_buses(count: int) -> Data:
    """A ring with chords. Every bus has a load, and every other one a unit that could serve its neighbour too."""
    rng = random.Random(count)
    ends = [(n, n % count + 1) for n in range(1, count + 1)] + [(n, n + 3) for n in range(1, count - 3, 4)]
    return {
        "buses": list(range(1, count + 1)),
        "lines": {f"{a}-{b}": {"reactance": rng.randint(1, 3), "capacity": rng.choice([80, 120])} for a, b in ends},
        "generators": {
            f"G{n}": {"bus": n, "capacity": 300, "marginal_cost": f"{rng.randint(10, 40)} + 0.05 P"}
            for n in range(1, count + 1, 2)
        },
        "loads": {f"D{n}": {"bus": n, "demand": rng.randint(30, 60)} for n in range(1, count + 1)},
    }


def with_periods(count: int) -> Data:
    """A daily cycle of load, with a reservoir and a battery to tie the periods together."""
    rng = random.Random(count)
    water = {"energy": 600, "start": 300, "inflow": 30, "water_value": 35}
    return {
        "periods": count,
        "generators": {
            "hydro": {"capacity": 120, "marginal_cost": 2, "reservoir": water},
            **{f"G{n}": {"capacity": 200, "marginal_cost": f"{15 * n} + 0.05 P"} for n in range(1, 5)},
        },
        "storage": {"battery": {"power": 40, "energy": 120, "charge_efficiency": 0.9}},
        "loads": {
            "city": {
                "demand": [round(500 - 200 * math.cos(n * math.pi / 12)) + rng.randint(0, 30) for n in range(count)]
            }
        },
    }


def with_parts(count: int) -> Data:
    """Each part has its own load, so none can cite another's working."""
    return {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "1-3": {"capacity": 150}, "2-3": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": "9 + 0.1 P"}},
        "loads": {"town": {"bus": 3, "demand": 270}},
        "parts": [{"with": {"loads.town.demand": 260 + n}, "find": ["output", "price"]} for n in range(count)],
    }
