"""Random dispatch problems with a loss formula, and an independent model of them."""

import random
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize


def random_plants(seed, losses=True):
    """Sloping costs, some limits, and a positive definite matrix that is diagonal for half the seeds."""
    rng = random.Random(seed)
    count = rng.randint(2, 4)
    generators = {}
    for n in range(count):
        unit = {"marginal_cost": f"{rng.randint(8, 25)} + {rng.randint(1, 8) / 100} P"}
        if rng.random() < 0.4:
            unit["min"] = rng.choice([20, 50])
        if n and rng.random() < 0.6:
            unit["capacity"] = rng.choice([80, 120, 200])
        generators["ABCD"[n]] = unit
    case = {"generators": generators, "loads": {"Town": {"demand": rng.randrange(220, 480, 10)}}}
    if losses:
        b, is_coupled = np.diag([rng.randint(8, 25) for _ in range(count)]), rng.random() < 0.5
        for row in range(count if is_coupled else 0):
            for column in range(row):
                b[row, column] = b[column, row] = rng.randint(-2, 2)
        case["loss_formula"] = {"b": (b / 1000).tolist(), "base": 100}
        if rng.random() < 0.5:
            case["loss_formula"] |= {"b0": [rng.randint(-3, 9) / 1000 for _ in range(count)], "b00": 0.004}
    return case


def with_a_twist(seed):
    """One of those, with something that changes how it is worked."""
    case, rng = random_plants(seed), random.Random(-seed)
    units, town = case["generators"], case["loads"]["Town"]
    over_time = {"periods": {"night": 8, "day": 4}, "loads": {"Town": {"demand": [220, town["demand"] + 100]}}}
    match seed % 12:
        case 0:
            units["B"] = {"marginal_cost": rng.randint(15, 30), "capacity": 150}
        case 1:
            units["B"] = {"offers": [[50, 12], [100, rng.randint(18, 34)]]}
        case 2:
            town["demand"] = f"{town['demand'] + 200} - 8 price"
        case 3:
            town["lost_load_value"], units["A"]["capacity"] = 200, 120
        case 4:
            case["spot"] = {"buy_at": rng.randint(20, 30)}
        case 5:
            case |= over_time
        case 6:
            case |= {"periods": 2, "loads": over_time["loads"]}
            units["A"]["ramp"] = 60
            units["B"].pop("capacity", None)
        case 7:
            case |= over_time | {"storage": {"S": {"energy": 200, "power": 30}}}
        case 8:
            case |= over_time
            units["B"] = {"marginal_cost": 0, "capacity": 200, "reservoir": {"energy": 900, "start": 900}}
        case 9:
            case["reserve_requirement"] = 40
            units["B"] |= {"capacity": 90, "reserve": {"price": 2}}
        case 10:
            case["emissions_cap"] = 60
            units["A"]["emissions"] = 0.9
            units["B"].pop("capacity", None)
        case 11:
            units["B"] = {"marginal_cost": units["B"]["marginal_cost"], "output": 70}
    return case


def random_chain(seed):
    """Two or three areas in a row, joined by lossy lines."""
    rng = random.Random(seed)
    buses = list("XYZ"[: rng.randint(2, 3)])
    lines = {
        f"{one}-{other}": {"loss_factor": rng.randint(1, 4) / 10000, "loss_on": rng.choice(["received", "sent"])}
        for one, other in pairwise(buses)
    }
    generators = {
        f"G{bus}{n}": {"bus": bus, "marginal_cost": f"{rng.randint(8, 20)} + {rng.randint(2, 9) / 100} P"}
        for bus in buses
        for n in range(rng.choice([1, 1, 2]))
    }
    loads = {f"D{bus}": {"bus": bus, "demand": rng.randrange(200, 700, 50)} for bus in buses}
    return {"buses": buses, "lines": lines, "generators": generators, "loads": loads}


class Model:
    """A case of `random_plants`, solved by scipy."""

    def __init__(self, case):
        units, formula = case["generators"].values(), case.get("loss_formula", {})
        curves = [unit["marginal_cost"].removesuffix(" P").split(" + ") for unit in units]
        self.intercepts, self.slopes = np.array(curves, dtype=float).T
        self.bounds = [(unit.get("min", 0), unit.get("capacity")) for unit in units]
        self.b = np.array(formula.get("b", np.zeros((len(units), len(units)))))
        self.b0, self.b00 = np.array(formula.get("b0", np.zeros(len(units)))), formula.get("b00", 0)

    def cost(self, outputs):
        return self.intercepts @ outputs + self.slopes @ outputs**2 / 2

    def delivered(self, outputs):
        per_unit = outputs / 100
        return outputs.sum() - 100 * (per_unit @ self.b @ per_unit + self.b0 @ per_unit + self.b00)

    def _best(self, objective, constraints=()):
        start, options = np.full(len(self.bounds), 70.0), {"ftol": 1e-13, "maxiter": 500}
        return minimize(
            objective, start, method="SLSQP", bounds=self.bounds, constraints=constraints, options=options
        ).x

    def serving(self, load):
        return self._best(lambda p: self.cost(p) / 100, [{"type": "eq", "fun": lambda p: self.delivered(p) - load}])

    def at_price(self, price):
        return self._best(lambda p: (self.cost(p) - price * self.delivered(p)) / 100)
