"""What is said of the risk of losing load, checked by going through every state of the units."""

from itertools import pairwise
from math import prod

from pytest import approx

from checking import checks
from reliability import above, enumerated, outages, pieces_of, random_adequacy, units_of


def pieces(risk):
    return [piece for piece, _ in pieces_of(risk.system, risk.options) if piece[0]]


def available(risk):
    units = units_of(risk.system.periods[0])
    return {out: sum(size for size, _ in units) - out for out in outages(units)}


@checks("planning.set-aside")
def set_aside(statement, place):
    scenario = statement.about.scenario
    keys = {key for unit in scenario.generators.values() for key in unit.model_fields_set} | scenario.model_fields_set
    signs = {
        "network": "buses",
        "losses": "loss_formula",
        "minimum": "min",
        "given": "output",
        "ramp": "ramp",
        "starts": "commitment",
        "reservoirs": "reservoir",
        "stores": "storage",
        "reserve requirement": "reserve_requirement",
        "emissions": "emissions_cap",
        "loads": "loads",
        "contracts": "contracts",
        "spot": "spot",
        "tax": "tax",
        "price cap": "price_cap",
        "price floor": "price_floor",
    }
    for thing in statement.slots["things"]:
        assert any(word in thing and key in keys for word, key in signs.items()), thing


@checks("adequacy.identical")
def identical(statement, place):
    risk, group = statement.about
    fleets = ([period.scenario.generators[name] for name in group.names] for period in risk.system.periods)
    wanted = {(statement.slots["size"].value, statement.slots["rate"].value)}
    assert any({(unit.limit, unit.outage_rate) for unit in units} == wanted for units in fleets)


@checks("adequacy.firm")
def firm(statement, place):
    risk, names = statement.about
    assert not any(risk.system.scenario.generators[name].outage_rate for name in names)


@checks("adequacy.same-table")
def same_table(statement, place):
    risk, source = statement.about
    earlier = next(part for part in place.solved.parts.values() if f"part {part.question.label}" == source)
    systems = [earlier.setting.system, *(point.outcome.source for point in earlier.sweep if point.outcome)]
    theirs = [outages(units_of(period)) for system in systems for period in system.periods]
    assert any(outages(units_of(period)) in theirs for period in risk.system.periods)


@checks("adequacy.levels")
def levels(statement, place):
    units = [(group.size, group.rate) for group in statement.about.groups for _ in group.names]
    assert (statement.slots["count"], statement.slots["levels"]) == (len(units), len(outages(units)))


@checks("adequacy.lost-from", "adequacy.always-short", "adequacy.no-row", "adequacy.just-enough")
def short_rows(statement, place):
    [(_, load, _)], left = pieces(statement.about), available(statement.about)
    short = sorted(out for out in left if left[out] < load)
    match statement.id:
        case "adequacy.lost-from":
            assert short[0] == statement.slots["out"].value
        case "adequacy.just-enough":
            assert left[statement.slots["out"].value] == load
        case _:
            assert len(short) == (len(left) if statement.id == "adequacy.always-short" else 0)


@checks("adequacy.below-peak", "adequacy.above-peak")
def peak(statement, place):
    highest = max(high for _, high, _ in pieces(statement.about))
    assert statement.slots["peak"].value == highest
    assert (min(available(statement.about).values()) < highest) == (statement.id == "adequacy.below-peak")


@checks("adequacy.level")
def level(statement, place):
    capacity = statement.slots["available"].value
    assert capacity in available(statement.about).values()
    share = sum(piece[0] * above(piece, capacity)[0] for piece in pieces(statement.about))
    assert place.holder.at == approx((float(share), float(capacity)))


@checks("adequacy.unserved-area")
def unserved_area(statement, place):
    outline, capacity = place.holder.outline, statement.slots["available"].value
    area = abs(sum(x * b - a * y for (x, y), (a, b) in pairwise([*outline, outline[0]]))) / 2
    assert area == approx(float(sum(piece[0] * above(piece, capacity)[1] for piece in pieces(statement.about))))


@checks("adequacy.never")
def never(statement, place):
    assert enumerated(statement.about.system, statement.about.options) == (0, 0)


@checks("adequacy.risk")
def figures(statement, place):
    risk, results = statement.about
    lolp, shortfall = enumerated(risk.system, risk.options)
    span = risk.hours or 0
    year = 8784 if span == 8784 else 8760
    right = {"lolp": lolp, "lole": year * lolp, "lole_days": 365 * lolp, "hours_lost": span * lolp}
    right |= {"shortfall": shortfall, "eens": year * shortfall, "energy_lost": span * shortfall}
    right["lost_load_cost"] = year * shortfall * (risk.lost_load_value or 0)
    assert lolp > 0
    assert {stem: each.value for stem, each in results.items()} == approx({stem: right[stem] for stem in results})


@checks("adequacy.least-outage")
def intact(statement, place):
    units = units_of(statement.about.system.periods[0])
    assert statement.slots["chance"].value == approx(prod(1 - rate for size, rate in units if size))


def small(load, *parts, **more):
    units = {name: {"capacity": 100, "outage_rate": 0.1} for name in "AB"}
    units["Firm"] = {"capacity": 50, "outage_rate": 0, "min": 10}
    listed = [{"id": f"p{n}", "study": "adequacy"} | part for n, part in enumerate(parts or [{}])]
    return {"generators": units | more, "loads": {"D": {"demand": load}}, "parts": listed}


CASES = [
    small(150, {"find": ["outage_probability"]}, {}, {"load_duration": [[0, 220], [1, 40]], "lost_load_value": 900}),
    small(50, {}, {"load_duration": [[0, 50], [1, 20]]}),
    small(300),
    small(400, **{f"U{n}": {"capacity": 7.3 + 2**n, "outage_rate": 0.05} for n in range(5)}),
    *map(random_adequacy, range(3)),
]
