"""Random cases of day-ahead and real-time markets, and the same markets as one plain linear programme for scipy."""

import random
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

from workings.system.blocks import Role

EVERYTHING = ["scheduled", "day_ahead_price", "regulation", "unserved", "balancing_price", "expected_cost"]
SETTLEMENT = ["expected_profit", "expected_payment"]


def windy(*capacities, unit="Wind"):
    """Equally likely scenarios, s1, s2 and so on."""
    return {
        f"s{n}": {"probability": f"1/{len(capacities)}", "with": {f"generators.{unit}.capacity": capacity}}
        for n, capacity in enumerate(capacities, 1)
    }


def both_ways(case, scenarios, **more):
    part = {"study": "balancing", "scenarios": scenarios} | more
    return case | {"parts": [part | {"id": "a"}, part | {"id": "b", "clearing": "stochastic"}]}


def _random_unit(rng, bus):
    cost = rng.choice([10, 20, 20, 30, 35, 45])
    unit = {"bus": bus, "marginal_cost": cost, "capacity": rng.choice([50, 100, 150]), "min": rng.choice([0, 0, 0, 10])}
    if rng.random() < 0.15:
        unit |= {"marginal_cost": None, "offers": [[50, cost], [100, cost + 8]]}
    if rng.random() < 0.75:
        unit["regulation"] = {
            "up_price": cost + rng.choice([0, 5, 10]),
            "down_price": cost - rng.choice([0, 2, 5, 25]),
            "up_max": rng.choice([None, 0, 20, 30]),
            "down_max": rng.choice([None, 20, 40]),
        }
    return unit


def _random_changes(rng, case):
    changes = {"generators.Wind.capacity": rng.choice([0, 10, 30, 40, 60, 90])}
    if rng.random() < 0.25:
        changes["loads.D.demand"] = case["loads"]["D"]["demand"] + rng.choice([-10, 15, 30])
    if rng.random() < 0.1 and case["generators"]["G0"]["marginal_cost"]:
        changes |= {"generators.G0.capacity": 0, "generators.G0.min": 0}
    if case["lines"] and rng.random() < 0.25:
        line = rng.choice(list(case["lines"]))
        changes |= rng.choice([{f"lines.{line}": None}, {f"lines.{line}.capacity": 20}])
    return changes


def random_two_markets(seed):
    """Part a clears in sequence, and part b together."""
    rng = random.Random(seed)
    count = rng.choice([1, 1, 2, 3, 3])
    names = {1: [], 2: ["1-2"], 3: ["1-2", "2-3", "1-3"][: rng.choice([2, 3, 3])]}[count]
    case = {
        "buses": list(range(1, count + 1)),
        "lines": {name: {"capacity": rng.choice([None, 40, 60, 80])} for name in names},
        "generators": {"Wind": {"bus": 1, "marginal_cost": rng.choice([0, 0, 3, -5]), "capacity": 40}}
        | {f"G{n}": _random_unit(rng, rng.randint(1, count)) for n in range(rng.randint(2, 4))},
        "loads": {"D": {"bus": count, "demand": rng.choice([90, 120, 140, 175]), "lost_load_value": 200}},
        "price_rule": rng.choice(["last", "last", "next"]),
    }
    if rng.random() < 0.4:
        case["loads"]["E"] = {"bus": 1, "demand": 30, "lost_load_value": rng.choice([None, 200, 500])}
    weights = [rng.choice([1, 1, 2, 3]) for _ in range(rng.choice([1, 2, 2, 2, 3, 3, 5]))] + [0] * (rng.random() < 0.1)
    scenarios = {
        f"s{n}": {"probability": f"{weight}/{sum(weights)}", "with": _random_changes(rng, case)}
        for n, weight in enumerate(weights)
    }
    return both_ways(case, scenarios, find=rng.choice([None, EVERYTHING + SETTLEMENT, ["scheduled", "expected_cost"]]))


class Programme:
    """Named variables, equalities and ranges."""

    def __init__(self):
        self.bounds, self.costs, self.rows = {}, defaultdict(float), []

    def add(self, name, low, high, cost=0):
        self.bounds[name] = tuple(None if end is None else float(end) for end in (low, high))
        self.costs[name] += float(cost)
        return name

    def solve(self):
        """The least cost and the values, or None."""
        names = list(self.bounds)
        matrix = np.array([[float(terms.get(name, 0)) for name in names] for terms, _ in self.rows])
        right = [float(right) for _, right in self.rows]
        found = linprog(
            [self.costs[name] for name in names], A_eq=matrix, b_eq=right, bounds=list(self.bounds.values())
        )
        return (found.fun, dict(zip(names, found.x, strict=True))) if found.status == 0 else None

    def add_network(self, stage, period, injections, demands, is_limited=True):
        for line in period.network.branches:
            flow = self.add(("flow", stage, line.name), *(line.bounds if is_limited else (None, None)))
            injections[line.start][flow], injections[line.end][flow] = -1, 1
            start, end = (self.add(("angle", stage, bus), None, None) for bus in (line.start, line.end))
            if period.network.obeys_kirchhoff:
                self.rows.append(({flow: line.reactance, start: -1, end: 1}, 0))
        self.rows += [(injections[bus], demands[bus]) for bus in period.network.buses]


class Markets:
    """A solved part's data, with fixed demands. A sloping cost is taken at its tangent."""

    def __init__(self, part):
        self.forecast, options = part.setting.system.periods[0], part.setting.options
        self.data, self.results = self.forecast.scenario, {key: float(each.value) for key, each in part.results.items()}
        self.real = {name: system.periods[0] for name, system in options.systems.items()}
        self.chances = {name: float(each.probability) for name, each in options.scenarios.items()}
        self.schedule = {name: self.results[f"scheduled.{name}"] for name in self.data.generators}

    def price(self, bus, scenario=None):
        return self.results[
            ".".join(filter(None, ["balancing_price" if scenario else "day_ahead_price", scenario, bus]))
        ]

    def limits(self, name):
        return [period.scenario.generators[name].limit for period in (self.forecast, *self.real.values())]

    def is_at_own_cost(self, name, scenario):
        unit = self.data.generators[name]
        if unit.regulation:
            return self.real[scenario].scenario.generators[name].limit != unit.limit
        return len(set(self.limits(name))) > 1

    def add_output(self, lp, name, scenario, weight):
        """Its real output, given the variable ("schedule", name)."""
        unit, schedule = self.real[scenario].scenario.generators[name], ("schedule", name)
        output, offer = lp.add(("output", scenario, name), unit.min, unit.limit), unit.regulation
        if self.is_at_own_cost(name, scenario):
            cost = weight * float(self.forecast.blocks_of(name)[0].intercept)
            lp.costs[output] += cost
            lp.costs[schedule] -= cost
            return output
        terms = {output: -1, schedule: 1}
        for sign, price, most in (
            [(1, offer.up_price, offer.up_max), (-1, offer.down_price, offer.down_max)] if offer else []
        ):
            if price is not None:
                terms[lp.add((sign, scenario, name), 0, most, sign * weight * price)] = sign
        lp.rows.append((terms, 0))
        return output

    def add_schedule(self, lp, name):
        terms = {lp.add(("schedule", name), None, None): -1}
        for block in self.forecast.blocks_of(name):
            is_widened = len(set(self.limits(name))) > 1 and self.data.generators[name].output is None
            cost = block.intercept + block.slope * self.schedule[name]
            terms[lp.add(block, block.low, max(self.limits(name)) if is_widened else block.high, cost)] = 1
        lp.rows.append((terms, 0))

    def _add_scenario(self, lp, scenario, weight, extra, is_limited=True):
        period, injections, demands = self.real[scenario], defaultdict(dict), defaultdict(float, extra)
        for name, unit in self.data.generators.items():
            injections[self.data.bus_of(unit)][self.add_output(lp, name, scenario, weight)] = 1
        for name, load in period.scenario.loads.items():
            is_fixed = load.is_fixed or load.lost_load_value is not None
            demand = float(load.demand[0]) if is_fixed else self.results[f"scheduled_demand.{name}"]
            demands[self.data.bus_of(load)] += demand
            if load.lost_load_value is not None:
                shed = lp.add(("shed", scenario, name), 0, demand, weight * load.lost_load_value)
                injections[self.data.bus_of(load)][shed] = 1
        lp.add_network(scenario, period, injections, demands, is_limited)

    def balance(self, scenario, schedule=None, extra=(), is_limited=True):
        """The least cost of balancing and the values, with any more demand by bus."""
        lp = Programme()
        for name, amount in (schedule or self.schedule).items():
            lp.add(("schedule", name), amount, amount)
        self._add_scenario(lp, scenario, 1, dict(extra), is_limited)
        return lp.solve()

    def least_expected(self, schedule=None, extra=(), served=None):
        """Without fixed costs. `extra` is more demand by bus in both markets. None if there is no solution.

        `served` is the day-ahead demand of any load for which that is not the solution's.
        """
        lp, injections, demands = Programme(), defaultdict(dict), defaultdict(float, dict(extra))
        for name, unit in self.data.generators.items():
            self.add_schedule(lp, name)
            injections[self.data.bus_of(unit)]["schedule", name] = 1
            if schedule:
                lp.rows.append(({("schedule", name): 1}, schedule[name]))
        for name, load in self.data.loads.items():
            demands[self.data.bus_of(load)] += (served or {}).get(name, self.results[f"scheduled_demand.{name}"])
        lp.add_network("", self.forecast, injections, demands)
        for scenario, chance in self.chances.items():
            if chance:
                self._add_scenario(lp, scenario, chance, dict(extra))
        found = lp.solve()
        return found and found[0]

    def best_profit(self, name, amount=None):
        """The most that a generator expects at the published prices, with this schedule or with any. No fixed cost."""
        lp, bus = Programme(), self.data.bus_of(self.data.generators[name])
        self.add_schedule(lp, name)
        lp.costs["schedule", name] -= self.price(bus)
        if amount is not None:
            lp.rows.append(({("schedule", name): 1}, amount))
        for scenario, chance in self.chances.items():
            lp.costs[self.add_output(lp, name, scenario, chance)] -= chance * self.price(bus, scenario)
            lp.costs["schedule", name] += chance * self.price(bus, scenario)
        found = lp.solve()
        return found and -found[0]

    def by_generator(self, schedule):
        """From a schedule by block."""
        amounts = defaultdict(float)
        for key, amount in schedule.items():
            if key.kind.name == Role.GENERATOR:
                amounts[key.name] += float(amount)
        return dict(amounts)
