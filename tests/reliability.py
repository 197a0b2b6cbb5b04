"""Random cases of adequacy, and their risk by going through every state of the units."""

import random
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise, product
from math import prod


def outages(units):
    """The chance of each capacity out, from each unit's size and outage rate."""
    table = defaultdict(Fraction)
    for states in product((0, 1), repeat=len(units)):
        pairs = list(zip(states, units, strict=True))
        if chance := prod(rate if is_out else 1 - rate for is_out, (_, rate) in pairs):
            table[sum(size for is_out, (size, _) in pairs if is_out)] += chance
    return dict(table)


def above(piece, level):
    """The share of a straight piece of load that is above a level, and its mean excess."""
    _, high, low = piece
    if level >= high:
        return 0, 0
    if level < low:
        return 1, (high + low) / 2 - level
    share = (high - level) / (high - low)
    return share, share * (high - level) / 2


def units_of(period):
    return [(unit.limit, unit.outage_rate or 0) for unit in period.scenario.generators.values()]


def pieces_of(system, options):
    """Each share of the time with its highest and lowest load, beside its units."""
    if curve := options.load_duration:
        units = units_of(system.periods[0])
        return [((b - a, high, low), units) for (a, high), (b, low) in pairwise(curve.corners)]
    loads = (sum(load.demand[0] for load in period.scenario.loads.values()) for period in system.periods)
    return [((p.hours / system.hours, load, load), units_of(p)) for p, load in zip(system.periods, loads, strict=True)]


def enumerated(system, options):
    """The loss-of-load probability and the expected shortfall."""
    lolp = shortfall = 0
    for piece, units in pieces_of(system, options):
        for out, chance in outages(units).items():
            share, excess = above(piece, sum(size for size, _ in units) - out)
            lolp += piece[0] * chance * share
            shortfall += piece[0] * chance * excess
    return lolp, shortfall


def random_adequacy(seed):
    rng = random.Random(seed)
    sizes = rng.choice([[50, 100], [25, 50, 100, 200], [97.3, 41.9, 60, 12.25, 150.1]])
    units = {
        f"G{n}": {"capacity": rng.choice(sizes), "outage_rate": rng.choice([0.02, 0.05, 0.05, 0.1, 0.1, 0, 1])}
        for n in range(rng.randint(1, 7))
    }
    installed = round(sum(unit["capacity"] for unit in units.values()), 2)

    def load():
        return rng.choice([installed, round(installed * rng.uniform(0.3, 1.1)), 25 * rng.randint(1, 8)])

    case, part = {"generators": units}, {"id": "a", "study": "adequacy"}
    kind = rng.choice(["one", "periods", "many periods", "shares", "hours", "loads"])
    if kind == "one":
        case["loads"] = {"D": {"demand": load()}}
    elif "periods" in kind:
        count = rng.randint(1, 4) if kind == "periods" else 14
        case["periods"] = {f"p{n}": rng.choice([1, 4, 2190]) for n in range(count)}
        case["loads"] = {"D": {"demand": [load() for _ in range(count)]}}
        if rng.random() < 0.4:
            units["G0"]["availability"] = [rng.choice([0, 0.5, 1]) for _ in range(count)]
    elif kind == "loads":
        part["load_duration"] = [load() for _ in range(rng.choice([2, 7, 30]))]
    else:
        end = 1 if kind == "shares" else rng.choice([8760, 8784, 168])
        times = [0, *sorted(end * rng.choice([0, 0.25, 0.25, 0.5, 1]) for _ in range(rng.randint(0, 3))), end]
        part["load_duration"] = list(map(list, zip(times, sorted((load() for _ in times), reverse=True), strict=True)))
    find = rng.choice([None, ["outage_probability", "lolp"], ["eens"], ["lole_days", "eir"]])
    later = {"id": "b", "with": {"generators.New": {"capacity": 50, "outage_rate": 0.05}}, "compare": "a"}
    return case | {"parts": [part | {"find": find}, *([part | later] if seed % 3 == 0 else [])]}
