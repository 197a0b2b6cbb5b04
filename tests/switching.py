"""Random cases of unit commitment, and an independent model of them: one mixed-integer programme in scipy."""

import random
from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def three_units(demand):
    def unit(cost, least, most, start_cost, initially):
        rules = {"start_cost": start_cost, "initially": initially}
        return {"cost": cost, "min": least, "max": most, "commitment": rules}

    generators = {
        "A": unit("400 + 18 P", 100, 300, 1500, "on"),
        "B": unit("250 + 24 P", 50, 200, 700, "off"),
        "C": unit("60 + 40 P", 10, 100, 50, "off"),
    }
    return {"periods": len(demand), "generators": generators, "loads": {"Town": {"demand": demand}}}


def with_added_unit(demand, cost):
    spare = {"generators.Spare": {"marginal_cost": cost, "max": 50}}
    return three_units(demand) | {"parts": [{"find": ["on", "cost"]}, {"find": ["on", "cost"], "with": spare}]}


def random_unit(rng, with_times, with_ramps):
    least, most = rng.choice([0, 20, 40, 50]), rng.choice([60, 100, 150])
    rules = {"start_cost": rng.choice([0, 100, 400, 900]), "stop_cost": rng.choice([0, 0, 50])}
    rules["initially"] = rng.choice(["on", "off"])
    unit = {"cost": f"{rng.choice([0, 100, 250])} + {rng.choice([10, 18, 20, 25, 40])} P", "min": least, "max": most}
    if with_times:
        rules |= {"min_up": rng.choice([0, 2, 3]), "min_down": rng.choice([0, 2, 3])}
        rules["initial_hours"] = rng.choice([None, None, 0, 1, 2])
    if with_ramps and rng.random() < 0.7:
        ramp = {key: rng.choice([None, 30, 50, 80]) for key in ("up", "down")}
        ramp |= {key: rng.choice([None, None, max(least, 30), 60]) for key in ("start", "stop")}
        unit["ramp"] = rng.choice([ramp, ramp, 40])
        unit["initial_output"] = rng.choice([None, rng.choice([50, 60]) if rules["initially"] == "on" else 0])
    return unit | {"commitment": rules}


def random_commitment(seed):
    """Straight costs on one bus, with any of minimum times, ramps, reserve, lost load, a store and long periods."""
    rng = random.Random(seed)
    length, with_times, with_ramps = rng.choice([1, 2, 3, 4, 5, 6]), rng.random() < 0.5, rng.random() < 0.5
    units = {name: random_unit(rng, with_times, with_ramps) for name in "ABCD"[: rng.choice([1, 2, 3, 3, 4])]}
    size = sum(unit["max"] for unit in units.values())
    load = {"demand": [10 * rng.randint(size // 40, size // 12) for _ in range(length)]}
    case = {"periods": rng.choice([length, length, {f"p{n}": rng.choice([1, 2, 4]) for n in range(length)}])}
    case |= {"generators": units, "loads": {"Town": load | rng.choice([{}, {}, {"lost_load_value": 200}])}}
    if rng.random() < 0.25:
        case["reserve_requirement"] = 20
        for unit in units.values():
            unit["reserve"] = {"price": rng.choice([0, 0, 2])}
    if rng.random() < 0.35:
        units["Z"] = {"cost": "0 + 30 P", "min": 0, "max": 80}
        units["Z"] |= {"ramp": {"up": 20, "down": 30}, "initial_output": rng.choice([0, 40])} if with_ramps else {}
    if rng.random() < 0.2:
        store = {"charge_power": rng.choice([10, 30]), "discharge_power": 20, "energy": 50, "charge_efficiency": 1}
        case["storage"] = {"S": store | {"min_energy": rng.choice([0, 10]), "start": rng.choice([10, 30])}}
    return case


class Model:
    def __init__(self):
        self.columns, self.rows = {}, []

    def add(self, key, high, cost=0, low=0, is_whole=False):
        self.columns[key] = (low, high, cost, is_whole)
        return key

    def hold(self, terms, low=-inf, high=inf):
        self.rows.append((terms, low, high))

    def least(self):
        low, high, cost, is_whole = map(np.array, zip(*self.columns.values(), strict=True))
        matrix = [[terms.get(key, 0) for key in self.columns] for terms, _, _ in self.rows]
        rows = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        found = milp(cost, constraints=rows, integrality=is_whole, bounds=Bounds(low, high), options={"mip_rel_gap": 0})
        return found.fun if found.success else None


def add_unit(model, name, unit, hours):
    """Time -1 is before the first period. Each limit that depends on the states is switched off by a large number."""
    rules, big = unit.get("commitment"), 1000
    fixed, slope = (float(term) for term in unit["cost"].removesuffix(" P").split(" + "))
    ramp = unit.get("ramp") or {}
    ramp = ramp if isinstance(ramp, dict) else {"up": ramp, "down": ramp}
    was_on, before = int(not rules or rules["initially"] == "on"), unit.get("initial_output")
    model.add(("on", name, -1), was_on, low=was_on)
    model.add(("p", name, -1), unit["max"] * was_on if before is None else before, low=before or 0)
    for t, length in enumerate(hours):
        on, was = model.add(("on", name, t), 1, length * fixed, int(not rules), True), ("on", name, t - 1)
        output, last = model.add(("p", name, t), unit["max"], length * slope), ("p", name, t - 1)
        offer = unit.get("reserve")
        reserve = model.add(("r", name, t), inf if offer else 0, length * offer["price"] if offer else 0)
        model.hold({output: 1, on: -unit["min"]}, low=0)
        model.hold({output: 1, reserve: 1, on: -unit["max"]}, high=0)
        is_known = t or before is not None
        for rate, switch, higher, lower, running, idle in (
            ("up", "start", output, last, on, was),
            ("down", "stop", last, output, was, on),
        ):
            usual = ramp[rate] * length if is_known and ramp.get(rate) is not None else big
            own = ramp.get(switch) if is_known or switch == "start" else None
            model.hold({higher: 1, lower: -1, on: big, was: big}, high=usual + 2 * big)
            model.hold({higher: 1, idle: -big}, high=max(usual, unit["min"]) if own is None else own)
            if rules:
                model.hold({model.add((switch, name, t), 1, rules[f"{switch}_cost"]): 1, running: -1, idle: 1}, low=0)
    if rules:
        add_minimum_times(model, name, rules, hours)


def add_minimum_times(model, name, rules, hours):
    up, down, spent = rules.get("min_up", 0), rules.get("min_down", 0), rules.get("initial_hours")
    for t in range(len(hours)):
        on, was_on = ("on", name, t), rules["initially"] == "on"
        if spent is not None and spent + sum(hours[:t]) < (up if was_on else down):
            model.hold({on: 1}, was_on, was_on)
        for s in range(t):
            switched = {("on", name, s): 1, ("on", name, s - 1): -1, on: -1}
            model.hold(switched, -1 if sum(hours[s:t]) < down else -inf, 0 if sum(hours[s:t]) < up else inf)


def least_cost(case):
    """With lost load at its value. None if there is no solution."""
    periods, load, model = case["periods"], case["loads"]["Town"], Model()
    hours = list(periods.values()) if isinstance(periods, dict) else [1] * periods
    for name, unit in case["generators"].items():
        add_unit(model, name, unit, hours)
    for t, (length, demand) in enumerate(zip(hours, load["demand"], strict=True)):
        value = load.get("lost_load_value", 0)
        supply = {("p", name, t): 1 for name in case["generators"]}
        supply[model.add(("shed", t), demand if value else 0, length * value)] = 1
        for name, store in case.get("storage", {}).items():
            output = model.add(("p", name, t), store["discharge_power"], low=-store["charge_power"])
            supply[output] = 1
            drawn = {("p", name, s): hours[s] for s in range(t + 1)}
            model.hold(drawn, store["start"] - store["energy"], store["start"] - store["min_energy"])
        model.hold(supply, demand, demand)
        model.hold({("r", name, t): 1 for name in case["generators"]}, low=case.get("reserve_requirement", 0))
    return model.least()


def cost_with_lost_load(case, results):
    return results["cost"] + case["loads"]["Town"].get("lost_load_value", 0) * results.get("unserved", 0)
