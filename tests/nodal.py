"""Random networks whose angles and components of price are asked for."""

import random

from support import random_market, random_operations

COMPONENTS = ["energy_component", "congestion_component", "loss_component"]


def random_nodal(seed):
    """Meshed, radial, lossy and transport networks, and a few with periods, security or other limits."""
    rng = random.Random(seed)
    case = random_operations(seed) if seed % 4 == 3 else random_market(seed, full=seed % 4 > 0)
    for key in ("pricing", "price_cap", "price_floor", "tax"):
        case.pop(key, None)
    case |= rng.choice([{}, {"slack": rng.choice(case["buses"])}]) | rng.choice([{}, {"base_power": 250}])
    find = rng.choice([COMPONENTS, COMPONENTS, [rng.choice(COMPONENTS)]])
    if case["lines"] and case.get("flow_model") != "transport":
        find = rng.choice([find, ["angle", *find], ["angle", "flow"], ["angle"]])
    return case | {"parts": [{"id": "a", "find": find}]}


def ring(count, **part):
    """Past hand size from 13 buses: a ring with one chord, a line that binds, and a lossy spur."""
    lines = {f"{n}-{n % count + 1}": {"reactance": 0.05 * (1 + n % 3)} for n in range(1, count + 1)}
    lines |= {"1-5": {"reactance": 0.2, "capacity": 20}, "3-spur": {"reactance": 0.1, "loss_factor": 0.001}}
    return {
        "buses": [*range(1, count + 1), "spur"],
        "lines": lines,
        "generators": {"A": {"bus": 1, "marginal_cost": "10 + 0.02 P"}, "B": {"bus": 5, "marginal_cost": "20 + 0.1 P"}},
        "loads": {"Town": {"bus": 5, "demand": 150}, "Farm": {"bus": "spur", "demand": 30}},
        "parts": [{"find": ["angle", *COMPONENTS]} | part],
    }
