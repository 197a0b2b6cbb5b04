"""What is said of a plant mix, checked on a sampled year and by search over capacities."""

from itertools import pairwise, product

import numpy as np
from pytest import approx

from checking import checks, slot
from mixes import SHARES, random_mix, sampled_cost, sampled_load
from support import RELEASED
from workings.derivation.graph import uses

TOLERANCE = 1e-4  # of a cost on the sampled year


def line(plant, shares=SHARES):
    return float(plant.standing) + float(plant.running) * shares


def lowest(mix, shares=SHARES, but=None):
    return np.min([line(plant, shares) for plant in mix.plants if plant != but], axis=0)


def built(mix, place):
    return {plant: float(place.part.results[f"capacity.{plant.name}"].value) for plant in mix.generators}


def cost(mix, sizes):
    plants = [(plant.running, plant.standing, size) for plant, size in sizes.items()]
    return sampled_cost(mix.duration.corners, plants, mix.shedding and mix.shedding.running)


def assert_nothing_gained(mix, sizes, plants):
    """By adding any of these, alone or in place of another plant."""
    least = cost(mix, sizes)
    for more, less in product(plants, [None, *sizes]):
        other = {plant: max(0, size + 20 * ((plant == more) - (plant == less))) for plant, size in sizes.items()}
        assert cost(mix, other) >= least - TOLERANCE * abs(least)


def assert_lines_cross(mix, share):
    at_bottom = [plant for plant in mix.plants if line(plant, share) == approx(lowest(mix, share))]
    assert len({plant.running for plant in at_bottom}) > 1


@checks("screening.dominated")
def rival_is_nowhere_dearer(statement, place):
    plants, rival = statement.about
    assert rival not in plants
    assert all(line(rival, share) <= line(plant, share) for plant in plants for share in (0, 1e6))


@checks("screening.order")
def in_order(statement, place):
    assert all(a.running > b.running and a.standing < b.standing for a, b in pairwise(statement.about))


@checks("screening.overtaken", "screening.too-late")
def never_below_the_rest(statement, place):
    mix, plant, rival = statement.about
    share = slot(statement, "end") if "end" in statement.slots else 1
    assert line(rival, share) <= line(plant, share) + 1e-9
    assert (line(plant) >= lowest(mix, but=plant) - 1e-9).all()
    assert slot(statement, "start") >= share


@checks("screening.lowest", "screening.prices-in-turn")
def each_is_lowest_in_turn(statement, place):
    mix = statement.about
    edges = [0, *(float(each.value) for each in mix.crossings), 1]
    for band, (start, end) in zip(mix.bands, pairwise(edges), strict=True):
        shares = np.linspace(start, end, 9)
        assert start < end
        assert line(band.plant, shares) == approx(lowest(mix, shares))


@checks("screening.always-lowest")
def lowest_throughout(statement, place):
    mix, plant = statement.about
    assert np.allclose(line(plant), lowest(mix))


@checks("screening.same-lines")
def lines_were_stated(statement, place):
    source = statement.slots["source"]
    [part] = (name for name, part in place.solved.parts.items() if source == f"part {part.question.label}")
    steps = (step for step in place.workings[part].steps if step.id.endswith("cost-lines"))
    printed = {abs(leaf.amount) for step in steps for leaf in uses(step) if leaf.amount is not None} | {0, 1}
    assert all({plant.standing, abs(plant.running)} <= printed for plant in statement.about.plants)


@checks("screening.on-a-step")
def load_jumps_at_a_crossing(statement, place):
    mix, share = statement.about, slot(statement, "share")
    before, after = sampled_load(mix.duration.corners, [share - 1e-9, share + 1e-9])
    assert before - after > 1e-3
    assert_lines_cross(mix, share)


@checks("screening.one-band")
def one_plant_serves_the_peak(statement, place):
    mix, plant = statement.about
    assert built(mix, place)[plant] == slot(statement, "peak") == max(load for _, load in mix.duration.corners)


@checks("screening.empty-band")
def load_is_level(statement, place):
    mix, band = statement.about
    loads = sampled_load(mix.duration.corners)[line(band.plant) <= lowest(mix) + 1e-12]
    assert loads.size == 0 or loads.max() == approx(loads.min())


@checks("screening.build", "screening.build-one")
def no_mix_is_cheaper(statement, place):
    mix, stated = statement.about
    sizes = built(mix, place)
    assert {plant: float(size.value) for plant, size in stated.items()} == {
        p: size for p, size in sizes.items() if size
    }
    assert_nothing_gained(mix, sizes, [None, *sizes])


@checks("screening.tie")
def swap_costs_the_same(statement, place):
    mix, tie = statement.about
    sizes, amount = built(mix, place), slot(statement, "amount")
    other = {plant: size + amount * ((plant == tie.rival) - (plant == tie.plant)) for plant, size in sizes.items()}
    assert other != sizes
    assert min(other.values()) >= -1e-9
    assert cost(mix, other) == approx(cost(mix, sizes), rel=TOLERANCE)


@checks("screening.leave-out")
def building_them_saves_nothing(statement, place):
    mix, plants = statement.about
    assert not any(built(mix, place)[plant] for plant in plants)
    assert_nothing_gained(mix, built(mix, place), plants)


@checks("screening.build-nothing", "screening.no-plant-to-pay")
def building_anything_saves_nothing(statement, place):
    mix = statement.about
    assert_nothing_gained(mix, dict.fromkeys(mix.generators, 0), mix.generators)


@checks("screening.sheds", "screening.never-sheds")
def time_above_capacity(statement, place):
    mix = statement.about
    sizes = built(mix, place)
    share = (sampled_load(mix.duration.corners) > sum(sizes.values()) + 1e-9).mean()
    assert share == approx(slot(statement, "share") / 100 if statement.slots else 0, abs=1e-4)
    if statement.slots:
        assert float(statement.slots["hours"]) == approx(8760 * share, abs=1)
        assert_nothing_gained(mix, sizes, sizes)


@checks("screening.least-cost")
def cost_of_the_mix(statement, place):
    mix = statement.about
    assert cost(mix, built(mix, place)) == approx(slot(statement, "cost"), rel=TOLERANCE)
    assert_nothing_gained(mix, built(mix, place), [None, *mix.generators])


@checks("screening.prices-pay", "screening.missing-money")
def rents_at_clearing_prices(statement, place):
    mix, sizes = statement.about, built(statement.about, place)
    cheapest = np.argmin([line(plant) for plant in mix.plants], axis=0)
    prices, load = (
        np.array([float(plant.running) for plant in mix.plants])[cheapest],
        sampled_load(mix.duration.corners),
    )
    must_run = sum(size * (prices > float(plant.running)) for plant, size in sizes.items())
    may_run = sum(size * (prices >= float(plant.running)) for plant, size in sizes.items())
    is_shed = prices == float(mix.shedding.running) if mix.shedding else False
    assert ((must_run <= load + 1e-6) & ((load <= may_run + 1e-6) | is_shed)).all()
    gap = slot(statement, "gap") if statement.slots else 0
    assert not statement.slots or prices.max() == slot(statement, "price")
    for plant in filter(sizes.get, sizes):
        rent = np.maximum(prices - float(plant.running), 0).mean()
        assert rent == approx(float(plant.standing) - gap, abs=prices.max() / len(SHARES) + 1e-9)


@checks("screening.peak-price-chosen")
def nothing_fixes_the_highest_price(statement, place):
    mix, sizes, price = statement.about, built(statement.about, place), slot(statement, "price")
    prices = np.array([float(plant.running) for plant in mix.plants])[np.argmin([*map(line, mix.plants)], axis=0)]
    assert prices.max() == price > max(plant.running for plant in filter(sizes.get, sizes))
    assert np.allclose(sampled_load(mix.duration.corners)[prices == price], sum(sizes.values()))


@checks("screening.band")
def band_has_the_capacity_and_output(statement, place):
    (_, plant), outline = statement.about, place.holder.outline
    keys = ("shed_capacity", "unserved") if plant.is_shedding else (f"capacity.{plant.name}", f"output.{plant.name}")
    capacity, output = (float(place.part.results[key].value) for key in keys)
    assert capacity > 0
    heights = [y for _, y in outline]
    area = abs(sum(x1 * y2 - x2 * y1 for (x1, y1), (x2, y2) in pairwise([*outline, outline[0]]))) / 2
    assert (max(heights) - min(heights), area) == approx((capacity, output))


@checks("screening.crossing-rule")
def rule_is_at_a_crossing(statement, place):
    assert place.holder.at[0] == float(statement.slots["share"])
    assert_lines_cross(statement.about, place.holder.at[0])


@checks("screening.level-point")
def point_is_on_the_curve(statement, place):
    share, load = place.holder.at
    assert load == slot(statement, "load")
    assert sampled_load(statement.about.duration.corners, share + 1e-10) == approx(load, abs=1e-3)


def asking_everything(case):
    [part] = case["parts"]
    part |= {"find": ["capacity", "shed_share", "system_cost", "curves", "recovery"]}
    return case | {"parts": [part, part | {"id": "b", "load_duration": [[0, 800], [1, 300]], "find": ["capacity"]}]}


def small_mix(curve, value=None, **plants):
    generators = {name: {"marginal_cost": running, "capacity_cost": cost} for name, (running, cost) in plants.items()}
    part = {"id": "a", "study": "screening", "load_duration": curve, "lost_load_value": value}
    return asking_everything({"generators": generators, "parts": [part]})


CASES = [
    RELEASED / "investment/carbon-and-plant-mix.yaml",
    small_mix([[0, 900], [0.4, 900], [0.4, 600], [1, 400]], 2000, base=(10, 24), mid=(30, 20), peak=(50, 8)),
    small_mix([[0, 900], [1, 400]], 20, base=(10, 24)),
    *(asking_everything(random_mix(seed)) for seed in range(12)),
]
