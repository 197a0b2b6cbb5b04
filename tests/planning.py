"""Random cases with plant to build, and a linear programme for them that shares no code with the engine."""

import random

import numpy as np
from scipy.optimize import linprog

from support import random_network


def random_plan(seed, linear=True):
    """With `linear` false it may also have sloping curves, reserve, ramps and a spot market."""
    rng = random.Random(seed)
    count, length = rng.choice([1, 1, 1, 2, 3]), rng.choice([1, 2, 3, 3, 4, 9])
    case = random_network(rng, count) if count > 1 else {}

    def each(*choices):
        return [rng.choice(choices) for _ in range(length)]

    def bus():
        return {"bus": rng.randint(1, count)} if count > 1 else {}

    def build():
        return rng.choice([True, True, True, {"max": rng.choice([50, 100])}])

    units = {
        "Base": {"marginal_cost": rng.choice([10, 20]), "capacity_cost": rng.choice([15, 22, 40]), "emissions": 0.9},
        "Peak": {"marginal_cost": rng.choice([50, 60]), "capacity_cost": rng.choice([5, 7]), "emissions": 0.5},
        "Wind": {"marginal_cost": 0, "capacity_cost": rng.choice([4, 8, 15]), "availability": each(0, 0.2, 0.5, 0.8)},
    }
    units = {name: unit | bus() | {"build": build()} for name, unit in units.items() if name == "Peak" or rng.random() < 0.7}  # fmt: skip
    if rng.random() < 0.3:
        units["Old"] = {"marginal_cost": 35, "capacity": 50, "availability": each(1, 1, 0.5)} | bus()
    load = (
        {"demand": each(50, 100, 150, 200, 240)} | bus() | rng.choice([{}, {"lost_load_value": rng.choice([90, 500])}])
    )
    case |= {"periods": {f"p{n}": hours for n, hours in enumerate(each(1, 2, 4, 8))}, "generators": units}
    case["loads"] = {"Town": load}
    if rng.random() < 0.35:
        size = rng.choice([{"build": {"hours": rng.choice([2, 4])}, "capacity_cost": rng.choice([1, 3, 20])}] * 3 + [{"power": 25, "energy": 50}])  # fmt: skip
        case["storage"] = {"Store": size | bus() | {"cyclic": rng.random() < 0.6, "charge_efficiency": rng.choice([1, 0.8])}}  # fmt: skip
    if rng.random() < 0.25:
        case["emissions_cap"] = rng.choice([40, 60, 80]) * sum(case["periods"].values())
    if count == 1 and rng.random() < 0.3:
        case["price_cap"] = rng.choice([65, 80, 200])
    if not linear:
        _add_extras(rng, case, bus)
    case["parts"] = [{"id": "a", "find": ["capacity", "price", "output", "unserved", "profit", "system_cost"]}]
    return case


def _add_extras(rng, case, bus):
    units = case["generators"]
    if rng.random() < 0.5:
        case["loads"]["Works"] = bus() | rng.choice([{"demand": "100 - price"}, {"bids": [[30, 70], [20, 25]]}])
    if rng.random() < 0.2:
        units["Peak"]["marginal_cost"] = "50 + 0.1 P"
    if rng.random() < 0.15:
        case["spot"] = bus() | {"buy_at": 75}
    if rng.random() < 0.2:
        case["carbon_price"] = 20
    if rng.random() < 0.2:
        units["Peak"] |= {"capacity_cost": None, "investment": {"capital": 500000, "rate": 0.07, "years": 20}}
    if "price_cap" not in case and rng.random() < 0.15:
        case["reserve_requirement"], units["Peak"]["reserve"] = 20, {"price": 1}
    if "price_cap" not in case and "Base" in units and rng.random() < 0.15:
        units["Base"]["ramp"] = 10


def least_cost(case):
    """Of a linear case: operating and capacity cost, with what goes short at the cap or its value. None if infeasible."""
    costs, bounds, equal, at_most, emitted = [], [], [], [], {}
    hours, buses = list(case["periods"].values()), case.get("buses", [None])

    def variable(cost=0, low=0, high=None):
        costs.append(cost)
        bounds.append((low, high))
        return len(costs) - 1

    def size(plant, key):
        most = plant["build"].get("max") if isinstance(plant.get("build"), dict) else None
        ends = (0, most) if plant.get("build") else (plant[key], plant[key])
        return variable(plant.get("capacity_cost", 0) * sum(hours), *ends)

    balance = {(bus, t): {} for bus in buses for t in range(len(hours))}
    for unit in case["generators"].values():
        capacity = size(unit, "capacity")
        for t, length in enumerate(hours):
            output = variable(length * unit["marginal_cost"])
            balance[unit.get("bus"), t][output], emitted[output] = 1, length * unit.get("emissions", 0)
            at_most.append(({output: 1, capacity: -unit.get("availability", [1] * len(hours))[t]}, 0))
    for store in case.get("storage", {}).values():
        power, levels = size(store, "power"), [variable() for _ in range(len(hours) + 1)]
        duration = store["build"]["hours"] if "build" in store else store["energy"] / store["power"]
        equal.append(({levels[0]: 1} | ({levels[-1]: -1} if store["cyclic"] else {}), 0))
        for t, length in enumerate(hours):
            into, out = variable(), variable()
            balance[store.get("bus"), t] |= {into: -1, out: 1}
            equal.append(
                ({levels[t + 1]: -1, levels[t]: 1, into: length * store["charge_efficiency"], out: -length}, 0)
            )
            at_most += [({into: 1, power: -1}, 0), ({out: 1, power: -1}, 0), ({levels[t + 1]: 1, power: -duration}, 0)]
    [load] = case["loads"].values()
    worth = min(load.get("lost_load_value", np.inf), case.get("price_cap", np.inf))
    for t, length in enumerate(hours):
        angles = {bus: variable(low=None) for bus in buses}
        for line in case.get("lines", {}).values():
            flow = variable(0, *((None, None) if line["capacity"] is None else (-line["capacity"], line["capacity"])))
            equal.append(({flow: line["reactance"], angles[line["from"]]: -1, angles[line["to"]]: 1}, 0))
            balance[line["from"], t][flow], balance[line["to"], t][flow] = -1, 1
        if worth < np.inf:
            balance[load.get("bus"), t][variable(length * worth, 0, load["demand"][t])] = 1
        equal += [(balance[bus, t], load["demand"][t] if bus == load.get("bus") else 0) for bus in buses]
    if "emissions_cap" in case:
        at_most.append((emitted, case["emissions_cap"]))

    def matrix(rows):
        return [[terms.get(n, 0) for n in range(len(costs))] for terms, _ in rows], [right for _, right in rows]

    found = linprog(costs, *matrix(at_most), *matrix(equal), bounds=bounds)
    return found.fun if found.success else None


def size(view, name):
    return next(v for key, v in view.dispatch.optimum.values.items() if (key.kind.name, key.name) == ("capacity", name))


def most(view, block):
    plant = view.period.scenario.generators.get(block.name) or view.period.scenario.storage.get(block.name)
    if plant and plant.build:
        return getattr(plant, "availability", 1) * size(view, block.name)
    return block.high
