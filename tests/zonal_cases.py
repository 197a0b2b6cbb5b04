"""Zonal cases for the tests: a triangle to vary, and random networks cut into zones."""

import copy
import random

from support import random_generator, random_load

EVERYTHING = ["zone_price", "scheduled", "scheduled_flow", "redispatch", "redispatch_cost", "profit", "money_flows", "nodal_price", "nodal", "diagram"]  # fmt: skip
_TRIANGLE = {
    "buses": [1, 2, 3],
    "lines": {"1-2": {}, "1-3": {"capacity": 150}, "2-3": {"capacity": 150}},
    "generators": {
        "A": {"bus": 1, "marginal_cost": 10, "capacity": 300},
        "B": {"bus": 2, "marginal_cost": 25, "capacity": 200},
        "C": {"bus": 3, "marginal_cost": 50, "capacity": 300},
    },
    "loads": {"City": {"bus": 3, "demand": 400}},
}


def triangle(changes=None, limit=270, **keys):
    part = {"id": "a", "study": "zonal", "zones": {"North": [1, 2], "South": [3]}, "with": changes or {}}
    part |= {} if limit is None else {"limits": {"North-South": limit}}
    return copy.deepcopy(_TRIANGLE) | {"parts": [part | keys]}


def random_zonal(seed):
    rng = random.Random(seed)
    count, is_linear = rng.randint(2, 5), rng.random() < 0.5
    pairs = [(rng.randint(1, bus - 1), bus) for bus in range(2, count + 1) if rng.random() < 0.97]
    pairs += [tuple(rng.sample(range(1, count + 1), 2)) for _ in range(rng.choice([0, 1, 1, 2]))]
    lines = {
        f"L{n}": {
            "from": a,
            "to": b,
            "reactance": rng.choice([1, 1, 2]),
            "capacity": rng.choice([None, 20, 40, 50, 100]),
        }
        for n, (a, b) in enumerate(pairs)
    }
    generators = {}
    for n in range(rng.randint(count, count + 2)):
        flat = {"marginal_cost": rng.choice([10, 20, 20, 30, 45, 60]), "capacity": rng.choice([50, 100, 200])}
        generators[f"G{n}"] = (flat if is_linear else random_generator(rng, True)) | {"bus": n % count + 1}
    loads = {
        f"D{n}": random_load(rng, not is_linear) | {"bus": rng.randint(1, count)} for n in range(rng.randint(1, 3))
    }
    zone_of = {bus: rng.choice("XYZ"[: rng.choice([2, 2, 3])]) for bus in range(1, count + 1)}
    zones = {zone: [bus for bus in zone_of if zone_of[bus] == zone] for zone in sorted(set(zone_of.values()))}
    borders = sorted({"-".join(sorted((zone_of[a], zone_of[b]))) for a, b in pairs if zone_of[a] != zone_of[b]})
    limits = {name: rng.choice([0, 20, 50, 100]) for name in borders if rng.random() < 0.5}
    part = {
        "study": "zonal",
        "zones": zones,
        "limits": limits,
        "redispatch_paid_by": rng.choice(["consumers", "operator"]),
    }
    case = {"buses": list(zone_of), "lines": lines, "generators": generators, "loads": loads}
    if rng.random() < 0.2:
        length = rng.choice([2, 3])
        case["periods"] = {f"p{n}": rng.choice([1, 4]) for n in range(length)}
        loads["D0"] = {"bus": count, "demand": [rng.choice([25, 50, 100]) for _ in range(length)]}
    if rng.random() < 0.15:
        case["carbon_price"], generators["G0"]["emissions"] = 20, 0.5
    finds = rng.choice(
        [
            [EVERYTHING],
            [[], ["money_flows"], ["nodal"]],
            [["zone_price"], ["output", "payment", "flow"], ["nodal_profit"]],
        ]
    )
    return case | {"parts": [part | {"id": name, "find": find} for name, find in zip("abc", finds, strict=False)]}
