"""What is said of firms that choose outputs, checked by search over outputs."""

from fractions import Fraction
from itertools import pairwise, product

from pytest import approx, raises

from checking import checks, slot
from game_checks import (
    AHEAD,
    AT_CAPACITY,
    SLACK,
    assert_best_responses,
    assert_corner,
    assert_equilibrium,
    assert_no_small_step,
    earned,
    market_of,
    next_cost,
    profit_near,
    results,
)
from games import HAIR, game, grid, limits_of, sized, varied_game
from support import RELEASED
from workings.studies.competition.segments import Side


@checks("games.above-capacity", "games.below-minimum", "games.below-zero")
def held_at_the_limit_passed(statement, place):
    margins, firm = statement.about
    (least, most), trial = limits_of(firm), slot(statement, "trial")
    limit = most if statement.id == "games.above-capacity" else least
    assert not least <= trial <= most
    assert (trial > most) == (statement.id == "games.above-capacity")
    assert (limit == 0) == (statement.id == "games.below-zero")
    assert float(margins.amount(firm)) == approx(limit) == slot(statement, "limit")
    assert_no_small_step(margins, firm)


@checks("games.within-limits")
def within_limits(statement, place):
    for firm, output in statement.about.outputs.items():
        least, most = limits_of(firm)
        assert least <= float(output.value) <= most


@checks("games.on-stretch")
def on_the_stretch(statement, place):
    margins, stretch = statement.about
    assert stretch.holds(margins.found.total)
    assert_equilibrium(margins)


@checks("games.fits-first-stretch")
def demand_is_straight_that_far(statement, place):
    margins, end = statement.about, slot(statement, "end")
    prices = [market_of(margins).price(total) for total in grid(HAIR, end, 6)]
    assert [a - b for a, b in pairwise(prices)] == approx([prices[0] - prices[1]] * 6, abs=1e-6)
    assert slot(statement, "total") == float(sum(margins.found.outputs)) <= end


@checks("games.total-at-corner", "games.rest-of-corner")
def total_is_at_a_corner(statement, place):
    margins = statement.about
    assert slot(statement, "total") == float(sum(margins.found.outputs))
    assert_corner(market_of(margins), margins.found.total)
    for firm in margins.outputs:
        assert_no_small_step(margins, firm)


@checks("games.total-at-end")
def total_is_all_that_can_be_sold(statement, place):
    margins = statement.about
    assert slot(statement, "total") == float(margins.found.total) == approx(market_of(margins).wanted(-1e4))


@checks("games.price-between", "games.price-above", "games.price-up-to")
def price_is_bracketed(statement, place):
    price = market_of(statement.about).price(statement.about.found.total)
    assert "low" not in statement.slots or slot(statement, "low") < price
    assert "high" not in statement.slots or price <= slot(statement, "high") + 1e-9


@checks("games.output-in-range")
def output_is_in_range(statement, place):
    margins, firm, costs = statement.about
    assert costs.holds(margins.amount(firm))
    assert_no_small_step(margins, firm)


@checks("games.any-split")
def each_end_of_each_range_holds(statement, place):
    margins = statement.about
    market, found = market_of(margins), margins.found
    for firm, (low, high) in zip(margins.outputs, found.ranges, strict=True):
        for output in (low, (low + high) / 2, high):
            assert market.best_profit(firm, found.total - output, output) <= earned(firm, output, found.price) + SLACK


@checks("games.end-at-limit", "games.end-at-margin", "games.end-at-jump", "games.end-left-over")
def what_ends_a_range(statement, place):
    margins, firm, side, output = statement.about
    end, market, found = int(side is Side.ABOVE), market_of(margins), margins.found
    outwards = Fraction(2 * end - 1, 100)
    beyond = output + outwards
    match statement.id.removeprefix("games.end-"):
        case "at-limit":
            assert output == approx(limits_of(firm)[end])
        case "at-margin":
            back = market.profit(firm, beyond - outwards / 2, found.total - beyond)
            assert back is None or back > earned(firm, beyond, found.price)
        case "at-jump":
            corners = [each.end - found.total + beyond for each in margins.demand if each.end is not None]
            trials = (market.profit(firm, each, found.total - beyond) for each in [*corners, *grid(0, 700, 2800)])
            assert any(each is not None and each > earned(firm, beyond, found.price) for each in trials)
        case _:
            ranges = dict(zip(margins.outputs, found.ranges, strict=True))
            assert output + sum(pair[1 - end] for rival, pair in ranges.items() if rival != firm) == found.total


@checks("games.no-small-step")
def no_small_step(statement, place):
    margins, firms = statement.about
    for firm in firms:
        assert_no_small_step(margins, firm)


@checks("games.single-peak", "games.no-other-peak")
def profit_has_one_peak(statement, place):
    margins = statement.about
    for firm in margins.outputs:
        (least, most), own, profit = limits_of(firm), float(margins.amount(firm)), profit_near(margins, firm)
        for far in (least, min(most, own + 500)):
            path = [each for each in map(profit, grid(own, far, 15)[1:]) if each is not None]
            assert all(
                a >= b - SLACK for a, b in pairwise([earned(firm, margins.amount(firm), margins.found.price), *path])
            )
    if statement.id == "games.single-peak":
        prices = [price for price in map(market_of(margins).price, grid(1, 1000, 40)) if price is not None]
        assert all(a - 2 * b + c <= 1e-6 for a, b, c in zip(prices, prices[1:], prices[2:], strict=False))


@checks("games.no-jump")
def jumps_are_priced_rightly(statement, place):
    margins, jumps = statement.about
    market = market_of(margins)
    assert_equilibrium(margins)
    for firm, jump in jumps.items():
        total = float(margins.found.total - margins.amount(firm) + jump.output)
        # A firm that has sold ahead more than it makes gains from the lower price at a drop.
        prices = [market.price(total + 1e-7)] if firm.cover > jump.output else []
        assert approx(float(jump.price), abs=1e-5) in [market.price(total), *prices]


@checks("games.tempted", "games.tempted-in-any-split")
def the_jump_pays(statement, place):
    margins, firm = statement.about
    market, output = market_of(margins), slot(statement, "output")
    others = slot(statement, "total") - output
    assert market.price(others + output) == approx(slot(statement, "price"), abs=1e-6)
    there = (market.profit(firm, slot(statement, "better") + step, others) for step in (0, 1e-7))
    assert max(each for each in there if each is not None) > market.profit(firm, output, others)
    if statement.id == "games.tempted-in-any-split":
        for outputs in splits(margins.game.firms, Fraction(statement.slots["total"].value)):
            with raises(AssertionError):
                assert_best_responses(margins, outputs, Fraction(statement.slots["price"].value))


def splits(firms, whole, steps=4):
    for shares in product(range(steps + 1), repeat=len(firms)):
        outputs = [whole * share / steps for share in shares]
        limits = (
            (firm.least, own, whole if firm.most is None else firm.most)
            for firm, own in zip(firms, outputs, strict=True)
        )
        if sum(shares) == steps and all(least <= own <= most for least, own, most in limits):
            yield outputs


@checks("games.another-equilibrium")
def another_equilibrium(statement, place):
    margins, other = statement.about
    assert other.total <= margins.found.total
    assert (other.total, other.price) != (margins.found.total, margins.found.price)
    assert_best_responses(margins, other.outputs, other.price)


@checks("games.not-unique", "games.other-splits")
def other_outputs_hold_too(statement, place):
    margins, others = statement.about
    found = margins.found
    if others:
        outputs, price = others[0].outputs, others[0].price
    else:
        giver, taker, *_ = (n for n, (low, high) in enumerate(found.ranges) if low < high)
        step = min(found.outputs[giver] - found.ranges[giver][0], found.ranges[taker][1] - found.outputs[taker])
        outputs = tuple(own + step * ((n == taker) - (n == giver)) for n, own in enumerate(found.outputs))
        price = found.price
    assert outputs != found.outputs
    assert_best_responses(margins, outputs, price)


@checks("games.reactions-meet")
def is_an_equilibrium(statement, place):
    assert_equilibrium(statement.about)


@checks("games.cournot-verdict", "games.cournot-verdict-unnamed")
def total_sold(statement, place):
    margins, firms = statement.about
    for sellers in (firms, margins.outputs):
        sold = sum(results(place)[f"output.{name}"] for firm in sellers for name in firm.units)
        assert slot(statement, "total") == approx(sold)
    assert_equilibrium(margins)


@checks("games.price-at-cap", "games.sold-at-cap")
def price_is_the_cap(statement, place):
    assert results(place)["price"] == market_of(statement.about).cap


@checks("games.part-sold-ahead", "games.all-sold-ahead")
def what_is_left_open(statement, place):
    played, firm = statement.about
    names, contracts = {firm.name, *firm.units}, played.period.scenario.contracts.values()
    ahead = sum(each.quantity * ((each.seller in names) - (each.buyer in names)) for each in contracts)
    rest = sum(results(place)[f"output.{name}"] for name in firm.units) - ahead
    assert (slot(statement, "ahead"), slot(statement, "rest")) == approx((ahead, rest))
    assert (rest > 0) == (statement.id == "games.part-sold-ahead")


@checks("games.price-verdict")
def price_is_the_result(statement, place):
    assert slot(statement, "price") == results(place)["price"]


@checks("games.hold-back", "games.all-hold-back")
def cheap_output_is_held_back(statement, place):
    (margins, firms), price = statement.about, slot(statement, "price")
    assert price == results(place)["price"]
    assert statement.id == "games.hold-back" or firms == list(margins.game.firms)
    assert all(next_cost(firm, float(margins.amount(firm))) < price for firm in firms)
    assert market_of(margins).price(float(margins.found.total) + HAIR) < price - 1e-8


@checks("games.stay-out")
def the_first_unit_costs_too_much(statement, place):
    for firm in statement.about[1]:
        assert results(place)[f"owner_output.{firm.name}"] == 0
        assert next_cost(firm, 0.0) > results(place)["price"] - 1e-3


@checks("games.nothing-held-back")
def no_cheap_output_is_left(statement, place):
    margins, price = statement.about, slot(statement, "price")
    costs = (next_cost(firm, float(margins.amount(firm))) for firm in margins.outputs)
    assert all(cost is None or cost > price - 1e-3 for cost in costs)


CASES = [
    game(
        "cournot",
        {"A": sized("25 + 0.2 P", 200), "B": sized("20 + 0.2 P", 200), "C": "35 + 0.2 P"},
        {"bids": [[150, 100], [50, 70], [100, 65]]},
    ),
    *(RELEASED / f"competition/{name}.yaml" for name in ("duopoly", "fringe")),
    AT_CAPACITY,
    game("cournot", {"A": 20}, rules=AHEAD, find=["markup"]),
    game("cournot", {"A": sized(35, 50), "B": sized(45, 50)}),
    game("cournot", {"A": 10, "B": 10}, {"bids": [[20, 100], [20, 30]]}),
    game("cournot", {"A": 10, "B": 20}, rules={"price_cap": 40}),
    game("cournot", {"A": 10, "B": 10}, {"demand": 60}, {"price_cap": 90}, find=["deadweight_loss"]),
    game("cournot", {"A": 20, "B": sized(10, 10), "C": 90, "D": sized(80, 50, min=5), "E": sized(5, 5, min=5)}),
    game("cournot", {"A": sized(10, 10), "B": sized(10, 10)}, find=["markup"]),
    game("cournot", {"A": {"offers": [[10, 130], [10, 140]]}, "B": 135}),
    game("cournot", {"A": 10, "B": 20}, rules={"contracts": {"ahead": AHEAD["contracts"]["ahead"] | {"quantity": 30}}}),
    game("cournot", {"A": 10, "B": sized(20, 10)}, rules={"price_cap": 40}),
    game(
        "cournot",
        {"A": {"offers": [[30, 10], [40, 40]]}, "B": {"offers": [[30, 10], [40, 40]]}},
        rules={"price_cap": 40},
    ),
    *map(varied_game, range(14)),
]
