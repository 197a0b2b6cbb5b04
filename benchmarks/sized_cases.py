"""Seeded cases of any size, each of which grows in one way only."""

import json
import math
import random
from pathlib import Path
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


def write_year(folder: Path) -> tuple[Path, Path]:
    """Three units and a store over 8,760 hours. Returns the case and its table of loads."""
    rng, case, table = random.Random(1), folder / "year.json", folder / "year.csv"
    cycles = (120 * math.cos(h * math.pi / 4380) - 170 * math.cos(h * math.pi / 12) for h in range(8760))
    loads = (600 + cycle - 60 * (h // 24 % 7 > 4) + rng.gauss(0, 25) for h, cycle in enumerate(cycles))
    table.write_text("hour,load\n" + "".join(f"{h},{load:.1f}\n" for h, load in enumerate(loads, 1)), encoding="utf-8")
    units = {"base": (500, 20), "mid": (300, 45), "peak": (400, 90)}
    data = {
        "generators": {name: {"capacity": size, "marginal_cost": cost} for name, (size, cost) in units.items()},
        "storage": {"battery": {"power": 100, "energy": 400, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}},
        "loads": {"town": {"demand": f"{table.name}#load"}},
    }
    case.write_text(json.dumps(data), encoding="utf-8")
    return case, table


def with_parts(count: int) -> Data:
    """Each part has its own load, so none can cite another's working."""
    return {
        "buses": [1, 2, 3],
        "lines": {"1-2": {}, "1-3": {"capacity": 150}, "2-3": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": "9 + 0.1 P"}},
        "loads": {"town": {"bus": 3, "demand": 270}},
        "parts": [{"with": {"loads.town.demand": 260 + n}, "find": ["output", "price"]} for n in range(count)],
    }
