"""What is said of a game's curves and of one firm's profit, checked by search over outputs."""

from itertools import pairwise

from pytest import approx

from checking import checks, slot
from game_checks import (
    AT_CAPACITY,
    SLACK,
    STEPS,
    WRONG_DEVIATION,
    assert_corner,
    assert_equilibrium,
    earned,
    market_of,
    next_cost,
    profit_near,
)
from games import HAIR, Market, game, grid, limits_of, sized
from support import RELEASED
from workings.derivation.graph import uses
from workings.studies.competition.firm_dispatch import dispatch_within


def figures_of(place, source, ending):
    """The numbers in those steps of a cited part whose ids end so."""
    [part] = (name for name, part in place.solved.parts.items() if source == f"part {part.question.label}")
    steps = (step for step in place.workings[part].steps if step.id.endswith(ending))
    return {abs(leaf.amount) for step in steps for leaf in uses(step) if leaf.amount is not None} | {0, 1}


# The curves


@checks("games.same-demand-line", "games.same-demand-curve")
def demand_was_stated(statement, place):
    played, leaders = statement.about
    printed = figures_of(place, statement.slots["source"], "demand")
    for stretch in played.demand_on(leaders):
        assert {abs(stretch.intercept), abs(stretch.slope)} <= printed
        assert Market(played, leaders).price(stretch.inside) == approx(stretch.at(stretch.inside), abs=1e-6)


@checks("games.same-costs")
def costs_were_stated(statement, place):
    printed = figures_of(place, statement.slots["source"], "firm-costs")
    assert all({abs(each.at(each.start)), each.slope} <= printed for each in statement.about.costs)


@checks("games.capped")
def level_at_the_cap(statement, place):
    market = Market(*statement.about)
    assert market.cap == slot(statement, "cap")
    assert market.wanted(market.cap) == approx(slot(statement, "end"))


@checks("games.bends")
def slope_changes_at_that_price(statement, place):
    played, leaders, block, corner = statement.about
    market, price = Market(played, leaders), slot(statement, "price")
    before, at, after = (market.wanted(price + step) for step in (-0.01, 0, 0.01))
    assert abs(before - 2 * at + after) > 1e-8
    assert at == approx(float(corner))
    step = 1 if statement.slots["side"] == "above" else -1
    beyond, within = (block.wanted(statement.slots["price"].value + each)[0] for each in (step, -step))
    assert within != beyond == statement.slots["amount"].value


@checks("games.level-for-sellers")
def quantity_jumps_at_each_price(statement, place):
    played, leaders, sellers = statement.about
    market, prices = Market(played, leaders), [price.value for price in statement.slots["prices"]]
    assert all(market.wanted(float(price) - 1e-7) > market.wanted(float(price) + 1e-7) + 1e-3 for price in prices)
    assert all(any(len(set(block.wanted(price))) == 2 for price in prices) for block in sellers)


@checks("games.demand-ends")
def no_more_is_bought(statement, place):
    assert Market(*statement.about).wanted(-1e4) == approx(slot(statement, "most"))


@checks("games.marginal-plant")
def only_this_plant_moves(statement, place):
    played, firm, costs, moving = statement.about
    ends = (costs.start, costs.inside if costs.end is None else costs.end)
    first, last = (dispatch_within(played, firm, end) for end in ends)
    moved = {block for block in firm.blocks if first[block] != last[block]}
    assert moved
    assert moved <= set(moving)


@checks("games.price-falls", "games.price-falls-on-rest", "games.price-stays")
def slope_of_demand(statement, place):
    margins = statement.about
    market, total = market_of(margins), float(margins.found.total)
    fall = slot(statement, "fall") if statement.slots else 0
    steps = [-0.01, 0.01]
    if statement.slots:
        steps = [{"the last": -0.01, "one more": 0.01}[statement.slots["which"].pieces[0]]]
    near = {step: market.price(total + step) for step in steps}
    assert approx(fall, abs=1e-6) in [
        (float(margins.found.price) - p) / step for step, p in near.items() if p is not None
    ]
    assert statement.id != "games.price-falls" or not any(firm.cover for firm in margins.outputs)


# One firm's profit


@checks("games.profit-rises", "games.profit-falls", "games.profit-level", "games.profit-peaks")
def trend_of_profit(statement, place):
    margins, piece = statement.about
    start = float(piece.start)
    end = max(start, float(piece.best.output)) + 100 if piece.end is None else float(piece.end)
    profit = profit_near(margins, piece.firm)
    outputs = [start + HAIR, start + 2 * HAIR, *grid(start, end, 6)[1:-1], end - 2 * HAIR, end - HAIR]
    changes = [after - before for before, after in pairwise(map(profit, outputs))]
    if statement.id == "games.profit-peaks":
        assert changes[0] > 0 > changes[-1]
    else:
        sign = {"games.profit-rises": 1, "games.profit-falls": -1, "games.profit-level": 0}[statement.id]
        assert all(sign * change > 0 if sign else abs(change) < 1e-6 for change in changes[1:-1])


@checks("games.best-range")
def best_output_is_in_range(statement, place):
    margins, piece = statement.about
    assert piece.revenue.holds(margins.found.total)
    assert_equilibrium(margins)


@checks("games.still-pays", "games.never-pays")
def margin_at_a_limit(statement, place):
    profit, output = profit_near(*statement.about), slot(statement, "output")
    step = -HAIR if statement.id == "games.still-pays" else HAIR
    assert (profit(output + step) - profit(output)) / HAIR < -1e-3


@checks("games.breaks-even")
def every_output_earns_the_same(statement, place):
    (margins, firm), output = statement.about, slot(statement, "output")
    profit = profit_near(margins, firm)
    assert profit(limits_of(firm)[0]) == approx(profit(output), abs=SLACK)
    assert profit(output + 0.01) is None


@checks("games.several-peaks")
def each_is_a_peak(statement, place):
    margins, firm, points = statement.about
    profit = profit_near(margins, firm)
    for point in points:
        near = [profit(float(point.output) + step) for step in (-1e-7, 0, 1e-7)]
        top = earned(firm, point.output, point.price)
        assert max(each for each in near if each is not None) == approx(top, abs=1e-3)
        assert all((profit(float(point.output) + step) or -1e9) <= top + SLACK for step in (-0.01, 0.01))


@checks(
    "games.fixed",
    "games.full",
    "games.idle",
    "games.at-minimum",
    "games.at-corner",
    "games.at-cap",
    "games.at-cost-step",
    "games.margins-meet",
)
def what_stops_a_firm(statement, place):
    margins, firm = statement.about
    output, (least, most) = slot(statement, "output"), limits_of(firm)
    assert_equilibrium(margins)
    match statement.id.removeprefix("games."):
        case "fixed":
            assert least == output == most
        case "full":
            assert output == approx(most)
        case "idle":
            assert output == 0
        case "at-minimum":
            assert output == approx(least)
        case "at-corner":
            assert_corner(market_of(margins), margins.found.total)
        case "at-cap":
            market = market_of(margins)
            assert market.wanted(market.cap) == approx(output)
        case "at-cost-step":
            assert next_cost(firm, output) > next_cost(firm, output - HAIR) + 0.01
        case _:
            profit = profit_near(margins, firm)
            assert (profit(output + HAIR) - profit(output - HAIR)) / HAIR == approx(0, abs=1e-3)


def twice(case, **changes):
    """With a second part, which can cite the first."""
    [part] = case["parts"]
    return case | {"parts": [part, part | {"id": "b", "with": changes}]}


CASES = [
    game("cournot", {"A": 10, "small": "30 + P"}, price_takers="small"),
    RELEASED / "competition/monopoly.yaml",
    WRONG_DEVIATION,
    AT_CAPACITY,
    game("cournot", {"A": sized(50, 20)}, {"bids": [[100, 50]]}),
    game("cournot", {"A": 130}),
    game("cournot", {"A": 25}, STEPS),
    game("cournot", {"A": 50}, STEPS),
    game("cournot", {"A": sized(10, 10), "B": sized(20, 10)}, {"bids": [[100, 50]]}),
    game("cournot", {"A": sized(100, 80, min=30)}),
    game("cournot", {"A": {"offers": [[20, 10], [20, 100]]}, "B": sized(5, 5, min=5)}),
    game("cournot", {"A": 10, "B": 10}, {"bids": [[20, 100], [20, 30]]}),
    twice(game("cournot", {"A": 10, "B": 20}, rules={"price_cap": 40}), **{"generators.B.marginal_cost": 15}),
]
