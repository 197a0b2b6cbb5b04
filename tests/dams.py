"""Hydrothermal cases, and an independent model of them."""

import random

import numpy as np
from scipy.optimize import minimize

STRAIGHT, CURVED = "100 + 5 P", "100 + 5 P + 0.005 P^2"


def hydro(demand=(400, 600), dam=None, steam=None, others=None, find=None, **reservoir):
    """Periods of 12 hours. Other keywords change the reservoir."""
    water = {"start": 30000, "unit": "acre-ft", "discharge": CURVED} | reservoir
    return {
        "periods": {f"p{n}": 12 for n in range(1, len(demand) + 1)},
        "generators": {
            "Steam": {"marginal_cost": "20 + 0.04 P"} | (steam or {}),
            "Dam": {"marginal_cost": 0, "reservoir": water} | (dam or {}),
        }
        | (others or {}),
        "loads": {"Town": {"demand": list(demand)}},
        "parts": [{"id": "a", "find": find or ["output", "price", "water_value", "level"]}],
    }


def random_numbers(seed):
    """Steam units as (intercept, slope, min, capacity), and dams with their curves and limits."""
    rng = random.Random(seed)
    hours = [rng.choice([1, 4, 6, 12]) for _ in range(rng.choice([1, 2, 2, 3, 3, 4]))]
    steam = [(rng.randint(15, 30), rng.choice([0.02, 0.04, 0.05]), rng.choice([0, 0, 100]), 1200)]
    for _ in range(rng.choice([0, 0, 1, 2])):
        steam.append((rng.randint(15, 45), rng.choice([0, 0.02, 0.1]), 0, rng.choice([100, 300])))
    dams = []
    for _ in range(rng.choice([1, 1, 1, 2])):
        start = sum(hours) * rng.choice([400, 800, 1500])
        dams.append(
            {
                "curve": (rng.choice([0, 100, 250]), rng.choice([2, 5, 4.97]), rng.choice([0, 0.005, 0.01])),
                "cost": rng.choice([0, 0, 2]),
                "capacity": rng.choice([150, 300, 1000]),
                "start": start,
                "volume": rng.choice([None, start, start * 1.25]),
                "min_volume": rng.choice([None, None, start / 4]),
                "end": rng.choice([None, None, start / 2]),
                "inflow": [rng.choice([0, 0, 500, 3000]) * (seed % 2) for _ in hours],
                "water_value": rng.choice([0, 0, 0, 4]),
            }
        )
    return hours, [rng.randrange(200, 1000, 50) for _ in hours], steam, dams


def random_hydro(seed):
    hours, demand, steam, dams = random_numbers(seed)
    units = {
        f"S{n}": {"marginal_cost": f"{a} + {b} P", "min": low, "capacity": high}
        for n, (a, b, low, high) in enumerate(steam)
    }
    for n, dam in enumerate(dams):
        water = {key: dam[key] for key in ("start", "volume", "min_volume", "end", "inflow", "water_value")}
        water |= {"unit": "acre-ft", "discharge": "{} + {} P + {} P^2".format(*dam["curve"])}
        units[f"H{n}"] = {"marginal_cost": dam["cost"], "capacity": dam["capacity"], "reservoir": water}
    return {
        "periods": {f"p{n}": each for n, each in enumerate(hours)},
        "generators": units,
        "loads": {"Town": {"demand": demand}},
        "parts": [{"id": "a", "find": ["output", "price", "water_value", "level", "spill"]}],
    }


def least_cost(seed):
    """Less the value of the water left, by SLSQP over outputs and spills."""
    hours, demand, steam, dams = random_numbers(seed)
    hours, count = np.array(hours, float), len(steam) + len(dams)

    def split(x):
        grid = 100 * x.reshape(-1, len(hours))
        return grid[: len(steam)], grid[len(steam) : count], grid[count:]

    def levels(x):
        _, outputs, spills = split(x)
        for dam, p, spill in zip(dams, outputs, spills, strict=True):
            used = np.polyval(dam["curve"][::-1], p)
            yield dam, dam["start"] + np.cumsum(hours * (np.array(dam["inflow"]) - used - spill))

    def cost(x):
        thermal, outputs, _ = split(x)
        money = sum(hours @ (a * p + b * p * p / 2) for (a, b, *_), p in zip(steam, thermal, strict=True))
        money += sum(dam["cost"] * hours @ p for dam, p in zip(dams, outputs, strict=True))
        return (money - sum(dam["water_value"] * level[-1] for dam, level in levels(x))) / 1e4

    def room(x):
        gaps = []
        for dam, level in levels(x):
            gaps += [*(level - (dam["min_volume"] or 0)), level[-1] - (dam["end"] or 0)]
            gaps += list(dam["volume"] - level) if dam["volume"] else []
        return np.array(gaps) / 1e3

    ranges = [(low, high) for *_, low, high in steam] + [(0, dam["capacity"]) for dam in dams] + [(0, 1e5)] * len(dams)
    bounds = [(low / 100, high / 100) for low, high in ranges for _ in hours]
    balance = {"type": "eq", "fun": lambda x: x.reshape(-1, len(hours))[:count].sum(0) - np.array(demand) / 100}
    constraints, options = [balance, {"type": "ineq", "fun": room}], {"ftol": 1e-11, "maxiter": 500}
    return (
        1e4
        * minimize(
            cost, np.ones(len(bounds)), method="SLSQP", bounds=bounds, constraints=constraints, options=options
        ).fun
    )
