"""Random questions asked backwards, of markets with any mix of features."""

import random

from support import random_market, random_operations


def _paths(case):
    """Each datum that may be solved for, with its range."""
    for name, load in case["loads"].items():
        if isinstance(load.get("demand"), int):
            yield f"loads.{name}.demand", 0, 600
    for name, unit in case["generators"].items():
        if isinstance(unit.get("marginal_cost"), int):
            yield f"generators.{name}.marginal_cost", 1, 90
        if "capacity" in unit:
            yield f"generators.{name}.capacity", 50, 400
    for name, line in case["lines"].items():
        if line.get("capacity"):
            yield f"lines.{name}.capacity", 1, 300
    if "emissions" in case["generators"]["G0"]:
        yield "carbon_price", 0, 150


def random_data(seed):
    case = random_operations(seed) if seed % 4 == 3 else random_market(seed, full=seed % 4 != 0)
    return case | {"parts": [{"id": "a", "find": ["cost"]}]}


def random_backward(seed, results_at):
    """A case whose condition changes within its range, or None. `results_at(case, path, value)` solves it forwards."""
    rng, case = random.Random(seed), random_data(seed)
    for path, *ends in rng.sample(paths := list(_paths(case)), min(len(paths), 3)):
        rng.shuffle(ends)
        first, last = (results_at(case, path, end) for end in ends)
        if first is None:
            ends, first, last = ends[::-1], last, first
        if until := first and (_condition(rng, first, last) if last else "impossible"):
            goal = {"path": path, "from": ends[0], "to": ends[1], "until": until}
            find = rng.choice([[], [], ["output"], ["cost"]])
            return case | {"parts": [{"id": "a", "solve_for": goal, "find": ["threshold", *find]}]}
    return None


def _condition(rng, first, last):
    stems = ("price", "output", "flow", "cost", "profit")
    keys = [k for k in first if k.split(".")[0] in stems and k in last and abs(first[k] - last[k]) > 1]
    if not keys:
        return None
    key = rng.choice(keys)
    level = round(first[key] + rng.choice([0.3, 0.5, 0.7]) * (last[key] - first[key]), 1)
    return f"this[{key}] {'>' if last[key] > first[key] else '<'}{rng.choice(['', '='])} {level}"
