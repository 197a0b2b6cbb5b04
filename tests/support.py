"""Shared by the tests: quick rendering, and random markets with round numbers, so that ties and exact limits are common."""

import copy
import random
from pathlib import Path
from unittest.mock import patch

import workings
from calculator import words

CASES = Path(__file__).parent.parent / "cases"


def html_of(case, changes=None):
    """The page without its pictures, which take most of the time."""
    with patch("workings.output.figures.draw", return_value=b"<svg></svg>"):
        return workings.render(workings.solve(case, changes) if isinstance(case, dict | Path) else case).decode()


def text_of(case, changes=None):
    return words(html_of(case, changes))


def results_of(case, changes=None):
    return list(workings.solve(case, changes).results.values())[-1]


def random_generator(rng, stepped):
    price, kind = rng.choice([-5, 10, 10, 20, 20, 30, 40]), rng.random()
    if stepped and kind < 0.3:
        generator = {"offers": [[rng.choice([25, 50]), price + 10 * n] for n in range(rng.randint(2, 3))]}
    elif kind < 0.6:
        generator = {"marginal_cost": price}
    elif kind < 0.8:
        generator = {"marginal_cost": f"{price} + {rng.choice([0.1, 0.2, 0.03])} P"}
    else:
        generator = {"cost": f"50 + {abs(price)} P + {rng.choice([0.05, 0.1])} P^2"}
    if rng.random() < 0.75 or price < 0:
        generator["capacity"] = rng.choice([50, 100, 150, 200])
    if rng.random() < 0.15:
        generator["min"] = 25
    return generator


def random_load(rng, responsive):
    size = rng.choice([25, 50, 50, 100])
    forms = [
        {"demand": size},
        {"demand": size, "lost_load_value": 500},
        {"demand": f"{2 * size} - 2 price"},
        {"inverse_demand": "80 - 0.5 Q"},
        {"bids": [[size, 60], [25, rng.choice([20, 30, 35])]]},
        {"demand": size, "sensitive_above": 20, "sensitivity": 2},
    ]
    return rng.choice(forms) if responsive else forms[0]


def random_network(rng, count, meshed=True):
    pairs = [(rng.randint(1, bus - 1), bus) for bus in range(2, count + 1) if rng.random() < 0.96]
    pairs += [
        tuple(rng.sample(range(1, count + 1), 2)) for _ in range(rng.randint(1, 3) if meshed and count > 1 else 0)
    ]
    lines = {}
    for n, (start, end) in enumerate(pairs):
        capacity = rng.choice([None, None, None, 25, 50, 50, 75, 100, 100, 0 if rng.random() < 0.3 else 40])
        lines[f"L{n}"] = {"from": start, "to": end, "reactance": rng.choice([1, 1, 2, 3]), "capacity": capacity}
    return {"buses": list(range(1, count + 1)), "lines": lines}


def random_market(seed, full=False):
    """Fixed loads on a meshed DC network; with `full`, any mix of the market's features."""
    rng = random.Random(seed)
    count = rng.choice([1, 1, 2, 3, 4, 5]) if full else rng.randint(3, 6)
    style = rng.choice(["dc", "dc", "transport", "lossy"]) if full else "dc"
    case = random_network(rng, count, meshed=style != "lossy" or seed % 2)
    if style == "transport" or (style == "lossy" and seed % 2):
        case["flow_model"] = "transport"
    for line in case["lines"].values() if style == "lossy" else ():
        line |= rng.choice([{}, {"loss_factor": 0.001}, {"loss_factor": 0.0005, "loss_on": "sent"}])
    case["generators"] = {
        f"G{n}": random_generator(rng, full) | {"bus": rng.randint(1, count)} for n in range(rng.randint(2, 3 + count))
    }
    case["loads"] = {f"D{n}": random_load(rng, full) | {"bus": rng.randint(1, count)} for n in range(rng.randint(1, 3))}
    case["price_rule"] = rng.choice(["last", "last", "next"])
    if rng.random() < 0.15:
        case["spot"] = {"bus": 1, "buy_at": rng.choice([20, 35]), "sell_at": rng.choice([None, 10])}
    if full and rng.random() < 0.2:
        case["carbon_price"], case["generators"]["G0"]["emissions"] = 20, 0.5
    if full and count == 1:
        case |= rng.choice([{}, {"tax": 5}, {"price_cap": 20}, {"price_floor": 30}, {"price_cap": 25, "tax": 5}])
    if full and rng.random() < 0.2 and "price_cap" not in case and "price_floor" not in case:
        case["pricing"] = rng.choice(["pay_as_bid", "mean_cost"])
    find = ["output", "demand", "price", "profit", "payment", "congestion_surplus", "curves", "diagram", "formulation"]
    case["parts"] = [{"id": "a", "find": find + (["flow", "shadow_price"] if case["lines"] else [])}]
    return case


def with_extra_load(case, bus, amount):
    changed = copy.deepcopy(case)
    changed["loads"]["extra"] = {"bus": bus, "demand": amount}
    return changed


def solvable(make, seeds):
    """Each random case that has a solution, with its Solution."""
    for seed in seeds:
        case = make(seed)
        try:
            yield case, workings.solve(case)
        except workings.NoSolution:
            continue
