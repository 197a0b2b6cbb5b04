"""The claims about penalty factors and lambda iteration, checked by moving an output a little or by solving again."""

from fractions import Fraction

from pytest import approx

from checking import checks
from lossy import random_chain, random_plants, with_a_twist
from workings.studies.market.steps.rows import full_margin
from workings.system.blocks import Role

STEP = Fraction(1, 1000)
TINY = 1e-6
TWO = {
    "generators": {"A": {"marginal_cost": "10 + 0.02 P"}, "B": {"marginal_cost": "12 + 0.03 P"}},
    "loads": {"D": {"demand": 300}},
    "loss_formula": "0.0004 A^2 + 0.0003 A B + 0.0002 B^2",
}
AT_CAPACITY = {"generators.*.capacity": 100, "loads.D.demand": 191}
# Both break a limit at first, but once A is held B is worth running.
RELEASED = {
    "generators.A": {"marginal_cost": "2 + 0.001 P", "capacity": 100},
    "generators.B.marginal_cost": "18 + 0.03 P",
}
CASES = [
    TWO
    | {
        "parts": [
            {"find": ["output", "loss", "penalty_factor"]},
            {"find": ["congestion_surplus"]},
            {"with": {"loss_formula": "0.00001 A^2 + 9"}, "find": ["congestion_surplus"]},
            {"with": AT_CAPACITY},
            {"with": {"generators.B": {"offers": [[50, 11], [300, 15]]}}},
            {"with": {"generators.C": {"marginal_cost": 14}}},
        ]
    },
    TWO | {"parts": [{"study": "price_taker", "price": 20, "with": RELEASED}]},
    random_plants(1, losses=False) | {"parts": [{"method": "lambda_iteration"}]},
    with_a_twist(3),
    with_a_twist(8),
    TWO | {"periods": 2, "parts": [{"find": ["price"], "with": {"generators.A.ramp": 50}}]},
    random_chain(5),
    {
        "buses": [1, 2],
        "lines": {"1-2": {"loss_factor": 0.001}},
        "generators": {"A": {"bus": 1, "marginal_cost": "10 + 0.1 P"}, "B": {"bus": 2, "marginal_cost": 40}},
        "loads": {"D": {"bus": 2, "demand": 100}},
    },
]


def outputs_of(view, quantities=()):
    moved = dict(quantities)
    period = view.period
    return {
        name: sum(moved.get(block, view.dispatch.quantity(block, period)) for block in period.blocks_of(name))
        for name in period.scenario.generators
    }


def loss_at(view, outputs):
    formula, loss = view.period.scenario.loss_formula, 0
    for factor, names in formula.terms if formula else ():
        for name in names:
            factor *= outputs[name]
        loss += factor
    return loss


def share_delivered(view, block, quantities=()):
    """Of a little more from this block, by a central difference, which is exact for a quadratic."""
    if block.role is not Role.GENERATOR:
        return 1
    outputs = outputs_of(view, quantities)
    more, less = (loss_at(view, outputs | {block.name: outputs[block.name] + way * STEP}) for way in (1, -1))
    return 1 - (more - less) / (2 * STEP)


def gain(view, block, price, quantities=()):
    quantity = dict(quantities).get(block, view.dispatch.quantity(block, view.period))
    return block.sign * (price * share_delivered(view, block, quantities) - block.marginal(quantity))


def assert_stays(block, quantity, gain):
    assert gain <= TINY or quantity == block.high
    assert gain >= -TINY or quantity == block.low


def assert_is_best(view, blocks, price):
    for block in blocks:
        assert_stays(block, view.dispatch.quantity(block, view.period), gain(view, block, price))


def generator_blocks(view):
    return [block for block in view.period.blocks if block.role is Role.GENERATOR]


def price_of(view):
    return view.price(view.period.network.buses[0]).value


def is_inside(view, block):
    quantity = view.dispatch.quantity(block, view.period)
    return quantity > block.low and (block.high is None or quantity < block.high)


@checks("losses.dispatch")
def the_outputs_cover_demand_and_loss(statement, place):
    view, slots = statement.about, statement.slots
    outputs = outputs_of(view)
    assert float(slots["loss"].value) == approx(float(loss_at(view, outputs)))
    assert float(sum(outputs.values())) == approx(float(slots["load"].value + slots["loss"].value))


@checks("losses.penalised")
def the_unit_that_delivers_less_runs_cheaper(statement, place):
    view, *names = statement.about
    worst, best = (next(b for b in view.period.blocks_of(name) if is_inside(view, b)) for name in names)
    assert share_delivered(view, worst) < share_delivered(view, best)
    assert worst.marginal(view.quantity(worst).value) < best.marginal(view.quantity(best).value)


@checks("losses.surplus", "losses.deficit")
def the_surplus_is_the_quadratic_loss_less_the_constant(statement, place):
    view = statement.about
    outputs, formula = outputs_of(view), view.period.scenario.loss_formula
    quadratic = sum(factor * outputs[one] * outputs[other] for factor, one, other in formula.products)
    sign = 1 if statement.id == "losses.surplus" else -1
    assert float(sign * statement.slots["surplus"].value) == approx(
        float(price_of(view) * (quadratic - formula.constant))
    )


@checks("coordination.breaks")
def the_amount_is_past_that_limit(statement, place):
    block, amount, limit = statement.about
    assert (amount < limit == block.low) or (amount > limit == block.high)


@checks("coordination.stays")
def no_held_block_gains(statement, place):
    plant, price, last = statement.about
    for block, limit in last.held.items():
        assert_stays(block, limit, gain(plant.view, block, price.value, last.quantities))


@checks("coordination.leaves")
def the_block_gains_by_moving_inwards(statement, place):
    plant, price, before, block = statement.about
    inwards = 1 if before.held[block] == block.low else -1
    assert inwards * gain(plant.view, block, price.value, before.quantities) > 0


@checks("coordination.level")
def the_level_block_is_at_its_best_end(statement, place):
    plant, price, block, end = statement.about
    assert not block.slope
    assert_stays(block, end, gain(plant.view, block, price.value))


@checks("coordination.try-level")
def its_cost_at_the_load_never_changes(statement, place):
    plant, block = statement.about
    moved = {other: plant.view.quantity(other).value + 7 for other in plant.blocks}
    assert not block.slope
    assert float(share_delivered(plant.view, block, moved)) == approx(float(share_delivered(plant.view, block)))


@checks("coordination.in-range")
def the_setter_is_inside_its_range(statement, place):
    view, block = statement.about
    assert is_inside(view, block)
    assert float(gain(view, block, price_of(view))) == approx(0, abs=TINY)


@checks("coordination.suppose", "coordination.all-held", "coordination.confirmed", "iteration.equal-cost")
def just_the_free_blocks_are_inside(statement, place):
    plant = statement.about
    assert plant.free == [block for block in plant.blocks if is_inside(plant.view, block)]
    assert_is_best(plant.view, plant.blocks, plant.price.value)


@checks("coordination.checked")
def each_generator_stands_so_to_the_price(statement, place):
    for view in statement.about:
        for block in generator_blocks(view):
            worth = price_of(view) * share_delivered(view, block)
            assert_stays(block, view.quantity(block).value, worth - full_margin(view, block).value)


@checks("iteration.converged")
def the_best_quantities_balance(statement, place):
    plant = statement.about
    view = plant.view
    assert_is_best(view, plant.blocks, plant.price.value)
    if len(view.period.network.buses) == 1:
        supply = sum(block.sign * view.quantity(block).value for block in view.period.blocks)
        demand = sum(load.demand for load in view.period.fixed)
        assert float(supply) == approx(float(demand + loss_at(view, outputs_of(view))), abs=TINY)


@checks("iteration.direction")
def the_answer_lies_that_way(statement, place):
    plant, trial = statement.about
    assert (plant.price.value > trial.point) == (statement.slots["way"].pieces == ("rise",))


@checks("taker.delivers")
def those_outputs_gain_most(statement, place):
    view = statement.about
    outputs = outputs_of(view)
    assert_is_best(view, generator_blocks(view), statement.slots["price"].value)
    assert float(statement.slots["delivered"].value) == approx(float(sum(outputs.values()) - loss_at(view, outputs)))


@checks("line-factors.closed")
def the_spare_condition_holds_at_the_optimum(statement, place):
    chain = statement.about
    assert float(chain.gap(Fraction(statement.slots["root"].value))) == approx(0, abs=TINY)


@checks("lossless.running")
def is_the_cheapest_as_one_market(statement, place):
    view, buses = statement.about
    blocks = [(block, view.quantity(block).value) for block in view.period.blocks_at(buses)]
    need = sum(load.demand for load in view.period.fixed_at(buses))
    assert sum(block.sign * amount for block, amount in blocks) == approx(need)
    # Whatever could add to the supply costs at least as much as whatever could take from it.
    can_add = [b.marginal(amount) for b, amount in blocks if amount != (b.high if b.sign > 0 else b.low)]
    can_take = [b.marginal(amount) for b, amount in blocks if amount != (b.low if b.sign > 0 else b.high)]
    assert all(more >= less - TINY for more in can_add for less in can_take)
    if not any(block.is_store for block, _ in blocks):
        assert sum(each.value for each in statement.slots["amounts"]) == approx(sum(amount for _, amount in blocks))
