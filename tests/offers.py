"""Random offers with round numbers, so that ties are common, and a model of the seller that shares nothing with the engine's."""

import random
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

COSTS = (
    {"marginal_cost": 0},
    {"marginal_cost": 0},
    {"marginal_cost": -10},
    {"cost": "50 + 2 P + 0.05 P^2", "capacity_cost": 1},
    {"offers": [[40, 5], [60, 12]]},
    {"fuel": {"price": 2, "heat_rate": 3, "emissions": 0.1}},
)
RESULTS = ["offer", "expected_profit", "scenario_profit", "imbalance", "information_value", "expected_output"]
RISK_RESULTS = ["cvar", "objective", "caution_cost", "neutral_offer"]


def random_scenarios(rng, count, series):
    outputs, prices = range(0, 101, 10 if count < 20 else 1), [-20, 10, 25, 30, 40, 40, 50, 55, 80]
    if count == 4 and rng.random() < 0.5:  # prices that do not depend on the output
        pairs = list(product([series(outputs), series(outputs)], [series(prices[:4]), series(prices[4:])]))
        weights = [1] * count
    else:
        pairs = [(series(outputs), series(prices)) for _ in range(count)]
        weights = [1, *(rng.choice([0, 1, 1, 1, 2, 3]) for _ in range(count - 1))]
    return {
        f"s{n}": {"probability": f"{weight}/{sum(weights)}", "output": output, "balancing": price}
        for n, (weight, (output, price)) in enumerate(zip(weights, pairs, strict=True))
    }


def random_part(rng, periods, scenarios, series):
    part = {"study": "offer", "seller": "Farm", "day_ahead": series([-5, 30, 40, 40]), "scenarios": scenarios}
    part["imbalance"] = rng.choice(["one_price", "two_price", "two_price", "fixed"])
    if part["imbalance"] == "fixed":
        part["imbalance"] = {"short": series([35, 40, 50, 70]), "long": rng.choice([-10, 20, 30, 35])}
        part["scenarios"] = {name: each | {"balancing": None} for name, each in scenarios.items()}
    wanted = list(RESULTS)
    if rng.random() < 0.15:
        part["offer"] = series([0, 35, 50, 100])
    if not periods and rng.random() < 0.5:
        part["risk"] = {"level": rng.choice([0, 0.5, 0.75, 0.9]), "weight": rng.choice([0, 0.2, 0.5, 0.5, 1])}
        wanted += RISK_RESULTS[:2] if "offer" in part else RISK_RESULTS
    if rng.random() < 0.7:
        exhibits = rng.choice([[], [], ["curves"], ["tree"] if len(scenarios) < 8 else []])
        part["find"] = rng.sample(wanted, rng.randint(1, 4)) + exhibits
    return part


def random_offer(seed):
    """Two parts on the same scenarios, so that the second often cites the first."""
    rng = random.Random(seed)
    periods = rng.choice([0, 0, 0, 0, 0, 0, 2, 5])

    def series(values):
        return [rng.choice(values) for _ in range(periods)] if periods else rng.choice(values)

    scenarios = random_scenarios(rng, rng.choice([1, 2, 3, 3, 4, 4, 7, 20]), series)
    if rng.random() < 0.2:
        scenarios["s0"]["day_ahead"] = series([20, 45, 60])
    first = random_part(rng, periods, scenarios, series)
    second = random_part(rng, periods, scenarios, series)
    if rng.random() < 0.5 and "offer" not in second:
        second |= {key: first[key] for key in ("day_ahead", "imbalance", "scenarios")}
    second |= {"compare": "a"} if rng.random() < 0.3 else {}
    case = {"generators": {"Farm": {"capacity": 100} | rng.choice(COSTS)}, "carbon_price": rng.choice([0, 0, 20])}
    case |= {"periods": {f"p{n}": rng.choice([1, 2, 0.5]) for n in range(periods)}} if periods else {}
    return case | {"parts": [first | {"id": "a"}, second | {"id": "b"}]}


class Seller:
    """One period's choice, from its data alone."""

    def __init__(self, period, options):
        self.period, self.options = period, options
        self.unit = self.period.scenario.generators[self.options.seller]
        self.scenarios, self.capacity = self.options.scenarios, self.unit.limit
        self._profits = {}

    def prices(self, name):
        """Day ahead, for a surplus and for a shortage."""
        each, terms = self.scenarios[name], self.options.imbalance
        ahead = self.options.day_ahead if each.day_ahead is None else each.day_ahead
        if terms.rule == "two_price":
            return ahead, *sorted([ahead, each.balancing])
        return (ahead, each.balancing, each.balancing) if terms.rule else (ahead, terms.long, terms.short)

    def cost(self, output):
        """The area under the blocks that a market would dispatch."""
        cost, left = self.period.fixed_cost(self.options.seller) + self.unit.capacity_cost * self.capacity, output
        for block in self.period.blocks_of(self.options.seller):
            taken = min(left, block.high)
            cost, left = cost + block.intercept * taken + block.slope * taken**2 / 2, left - taken
        return cost

    def profit(self, name, offer):
        if (name, offer) not in self._profits:
            (ahead, long, short), output = self.prices(name), self.scenarios[name].output
            settled = long * max(output - offer, 0) - short * max(offer - output, 0)
            self._profits[name, offer] = ahead * offer + settled - self.cost(output)
        return self._profits[name, offer]

    def expect(self, amount):
        return sum(each.probability * amount(name) for name, each in self.scenarios.items())

    def mean(self, offer):
        return self.expect(lambda name: self.profit(name, offer))

    def cvar(self, offer):
        """Rockafellar and Uryasev's form, which needs no sorting."""
        outcomes = [(each.probability, self.profit(name, offer)) for name, each in self.scenarios.items()]
        tail = 1 - self.options.risk.level
        return max(bar - sum(p * (bar - x) for p, x in outcomes if x < bar) / tail for _, bar in outcomes)

    def objective(self, offer):
        weight = self.options.risk.weight if self.options.risk else 0
        return (1 - weight) * self.mean(offer) + (weight and weight * self.cvar(offer))

    @cached_property
    def ends(self):
        return sorted({Fraction(0), self.capacity, *(each.output for each in self.scenarios.values())})

    def best_profit(self, name):
        return max(self.profit(name, offer) for offer in self.ends)

    def is_best(self, offer, value=None):
        """The least of the best. A concave function that rises up to a point, and not past it, is greatest there."""
        value, step = value or self.objective, Fraction(1, 10**9)
        rises = offer == 0 or value(offer - step) < value(offer)
        return 0 <= offer <= self.capacity and rises and value(min(offer + step, self.capacity)) <= value(offer)

    def every_corner(self):
        """The outputs, and wherever any piece of one scenario's profit meets any piece of another's."""
        pieces = {
            (price * each.output - self.cost(each.output), self.prices(name)[0] - price)
            for name, each in self.scenarios.items()
            for price in self.prices(name)[1:]
        }
        crossings = {(a - c) / (d - b) for (a, b), (c, d) in combinations(pieces, 2) if b != d}
        return sorted({*self.ends, *(offer for offer in crossings if 0 < offer < self.capacity)})
