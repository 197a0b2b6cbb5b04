"""Seeded cases of any size for the other studies and features, each of which grows in one way only."""

import math
import random

from sized_cases import Data, with_buses


def _daily_loads(count: int, mean: int, swing: int) -> list[int]:
    rng = random.Random(count)
    return [round(mean - swing * math.cos(n * math.pi / 12)) + rng.randint(0, 30) for n in range(count)]


def _rising_costs(count: int) -> Data:
    rng = random.Random(count)
    return {
        f"G{n}": {"capacity": 200, "marginal_cost": f"{rng.randint(150, 250) / 10} + {rng.randint(4, 9) / 100} P"}
        for n in range(1, count + 1)
    }


def adequacy(units: int) -> Data:
    """Units of many sizes, against a year's load-duration curve."""
    rng = random.Random(units)
    fleet = {f"G{n}": {"capacity": rng.randint(20, 400), "outage_rate": rng.randint(2, 9) / 100} for n in range(units)}
    peak = round(0.9 * sum(unit["capacity"] for unit in fleet.values()))
    return {
        "generators": fleet,
        "loads": {"town": {"demand": peak}},
        "parts": [{"study": "adequacy", "load_duration": [[0, peak], [8760, peak // 2]]}],
    }


def balancing(scenarios: int) -> Data:
    """One set of winds, cleared in sequence and then by a stochastic programme."""
    rng = random.Random(scenarios)
    winds = {
        f"s{n}": {"probability": f"1/{scenarios}", "with": {"generators.wind.capacity": rng.randint(100, 1100) / 10}}
        for n in range(scenarios)
    }
    regulation = {"up_price": 55, "down_price": 40, "up_max": 30, "down_max": 50}
    return {
        "generators": {
            "wind": {"marginal_cost": 0, "capacity": 60},
            "base": {"marginal_cost": 20, "capacity": 150},
            "flexible": {"marginal_cost": 45, "capacity": 120, "regulation": regulation},
        },
        "loads": {"town": {"demand": 220, "lost_load_value": 400}},
        "parts": [{"study": "balancing", "clearing": way, "scenarios": winds} for way in ("sequential", "stochastic")],
    }


def offer(scenarios: int) -> Data:
    rng = random.Random(scenarios)
    winds = {
        f"s{n}": {
            "probability": f"1/{scenarios}",
            "output": rng.randint(0, 1000) / 10,
            "balancing": rng.randint(20, 60),
        }
        for n in range(scenarios)
    }
    part = {"study": "offer", "seller": "wind", "day_ahead": 40, "imbalance": "two_price", "scenarios": winds}
    return {"generators": {"wind": {"marginal_cost": 0, "capacity": 100}}, "parts": [part]}


def zonal(buses: int) -> Data:
    """The ring of `with_buses`, in two halves."""
    zones = {"North": list(range(1, buses // 2 + 1)), "South": list(range(buses // 2 + 1, buses + 1))}
    return with_buses(buses) | {"parts": [{"study": "zonal", "zones": zones}]}


def building(periods: int) -> Data:
    """Three kinds of plant and a battery, all to be built."""
    sun = [round(max(0, -math.cos(n * math.pi / 12)), 2) for n in range(periods)]
    return {
        "periods": periods,
        "generators": {
            "base": {"marginal_cost": 20, "capacity_cost": 22, "build": True},
            "peaker": {"marginal_cost": 60, "capacity_cost": 7, "build": True},
            "solar": {"marginal_cost": 0, "capacity_cost": 8, "availability": sun, "build": True},
        },
        "storage": {"battery": {"build": {"hours": 4}, "capacity_cost": 6, "cyclic": True, "charge_efficiency": 0.9}},
        "loads": {"town": {"demand": _daily_loads(periods, 500, 200)}},
    }


def loss_formula(generators: int) -> Data:
    """Each unit's loss is coupled to its neighbours', and about 2% of the power is lost."""
    b = [[{0: 0.0001, 1: 0.00002}.get(abs(i - j), 0) for j in range(generators)] for i in range(generators)]
    return {
        "generators": _rising_costs(generators),
        "loads": {"town": {"demand": 130 * generators}},
        "loss_formula": {"b": [[f"{each:.5f}" for each in row] for row in b]},
    }


def hydrothermal(periods: int) -> Data:
    """A fixed amount of water, with a curved discharge."""
    water = {"start": 900 * periods, "unit": "acre-ft", "discharge": "100 + 5 P + 0.005 P^2"}
    return {
        "periods": periods,
        "generators": {"steam": {"marginal_cost": "20 + 0.04 P"}, "dam": {"capacity": 300, "reservoir": water}},
        "loads": {"town": {"demand": _daily_loads(periods, 500, 200)}},
    }


def appraisal(years: int) -> Data:
    investment = {"capital": 900000, "rate": "8%", "years": years}
    find = ["levelised_cost", "npv", "irr", "discounted_payback", "cash_flows"]
    return {
        "generators": {"gas": {"capacity": 400, "marginal_cost": 45, "fixed_cost": 20000, "investment": investment}},
        "parts": [{"study": "appraisal", "capacity_factor": 0.6, "price": 85, "find": find}],
    }


def solve_for(units: int) -> Data:
    """The load at which the price reaches a given level."""
    search = {"path": "loads.town.demand", "from": 10 * units, "to": 190 * units, "until": "this[price] >= 28"}
    return {
        "generators": _rising_costs(units),
        "loads": {"town": {"demand": 100 * units}},
        "parts": [{"solve_for": search}],
    }


def largest_load(buses: int) -> Data:
    """The most that one bus of the ring can take."""
    search = {"path": "loads.D2.demand", "from": 0, "to": 1000, "until": "impossible"}
    return with_buses(buses) | {"parts": [{"solve_for": search}]}
