"""Random appraisals, and a plant's accounts year by year, straight from its data."""

import random

from workings.system.curves import cost_with_carbon


class Books:
    def __init__(self, project):
        unit, self.terms = project.unit, project.unit.investment
        self.size, full = float(unit.capacity or 1), unit.limit or 1
        self.running = float(cost_with_carbon(project.scenario, unit).at(full) / full)
        self.fixed, self.share = float(unit.fixed_cost) * self.size, float(project.share)
        self.price = None if project.price is None else float(project.price)
        self.capital = float(self.terms.capital or 0) * self.size
        self.annuity = float(self.terms.yearly) * self.size

    def cash(self, price=None, share=None):
        energy = 8760 * self.size * (self.share if share is None else share)
        return ((self.price if price is None else price) - self.running) * energy - self.fixed

    def profit(self, **changes):
        return self.cash(**changes) - self.annuity

    def npv(self, rate=None):
        if self.terms.years is None:
            return self.profit() / float(self.terms.annuity_factor)
        growth = 1 + float(self.terms.rate if rate is None else rate)
        if self.terms.years % 1:
            return self.cash() * (1 - growth ** -float(self.terms.years)) / (growth - 1) - self.capital
        return sum(self.cash() / growth**year for year in range(1, int(self.terms.years) + 1)) - self.capital

    @property
    def levelised(self):
        return self.running + (self.annuity + self.fixed) / (8760 * self.size * self.share)


def random_plant(rng):
    capital = rng.choice([0, 438000, 876000, 900000, 4000000])
    dated = {"capital": capital, "rate": rng.choice([0, 0.05, 0.08, 0.125]), "years": rng.choice([1, 5, 10, 25, 40])}
    others = [{"capital": capital, "annuity_factor": 0.1}, {"per_year": 87600}, {"per_km_year": 40, "length": 500}]
    plant = {"investment": rng.choice([dated] * 5 + others), "fixed_cost": rng.choice([0, 20000])}
    sized = {"capacity": rng.choice([50, 400])}
    return plant | rng.choice(
        [
            {"marginal_cost": rng.choice([0, 20, 50])},
            sized | {"marginal_cost": rng.choice([-5, 30, 50]), "emissions": 0.4, "availability": 0.95},
            sized | {"cost": "100 + 20 P + 0.01 P^2"},
            sized | {"fuel": {"price": 20, "efficiency": 0.5, "emissions": 0.2}, "marginal_cost": 2},
            sized | {"fuel": {"price": 3, "input": "200 + 7 P + 0.002 P^2", "emissions": 0.05}},
        ]
    )


def random_appraisal(seed):
    rng = random.Random(seed)
    plants = {f"G{n}": random_plant(rng) for n in range(rng.choice([1, 1, 1, 2, 3, 5, 8]))}
    factors = [0.1, 0.5, 0.5, 0.9, "3000 h"]
    part = {"id": "a", "study": "appraisal", "price": rng.choice([None, -10, 40, 50, 70, 70, 120])}
    part["capacity_factor"] = rng.choice([rng.choice(factors), {name: rng.choice(factors) for name in plants}])
    if part["price"] is not None:
        finds = [["irr"], ["levelised_cost"], ["payback", "discounted_payback"], ["break_even_factor"], ["npv"]]
        part["find"] = rng.choice([None, None, None, *finds])
    later = part | {"id": "b", "with": {"carbon_price": 90}, "compare": "a"}
    return {"carbon_price": rng.choice([0, 30]), "generators": plants, "parts": [part, later][: 1 + (seed % 3 == 0)]}
