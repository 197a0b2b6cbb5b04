"""What is said of a game's units, price takers, charts and distance from perfect competition."""

from fractions import Fraction
from itertools import pairwise

from pytest import approx

from checking import checks, slot
from game_checks import AHEAD, SLACK, WRONG_DEVIATION, assert_equilibrium, competitive, next_cost, results
from games import HAIR, Market, cost_of, game, sized
from support import RELEASED

# Units and price takers


@checks("games.supplies-the-rest", "games.supplies-it-all", "games.tied-within-firm")
def least_cost_within_the_firm(statement, place):
    view, firm, moving = statement.about
    made = {block: Fraction(view.quantity(block).value) for block in firm.blocks}
    output = float(sum(made.values()))
    assert float(sum(q * block.marginal(q / 2) for block, q in made.items())) == approx(
        cost_of(firm.blocks, output), abs=SLACK
    )
    assert statement.id != "games.supplies-it-all" or made[moving[0]] == sum(made.values())
    for block in moving:
        assert float(block.marginal(made[block])) == approx(next_cost(firm, output - HAIR), abs=1e-2)


@checks("games.all-in-full")
def every_block_is_full(statement, place):
    view, firm = statement.about
    assert all(view.quantity(block).value == block.high for block in firm.blocks)


@checks("games.takers-in-full", "games.takers-priced-out", "games.taker-balances")
def price_takers_choose(statement, place):
    blocks, price = statement.about
    for block in blocks:
        if statement.id == "games.takers-in-full":
            assert block.sign * (price.value - block.marginal(block.high)) >= 0
        elif statement.id == "games.takers-priced-out":
            assert block.sign * (price.value - block.marginal(0)) <= 0
        else:
            assert (block.intercept, block.slope) == (price.value, 0)


# Against perfect competition


@checks("games.above-competitive", "games.below-competitive", "games.at-competitive")
def against_the_competitive_price(statement, place):
    fair, price = competitive(statement.about)["price"], results(place)["price"]
    assert fair == slot(statement, "fair")
    assert {"above": price > fair, "below": price < fair, "at": price == fair}[statement.id[6:].split("-")[0]]


@checks("games.below-cap")
def price_is_below_the_cap(statement, place):
    assert results(place)["price"] < slot(statement, "cap") == float(statement.about.system.scenario.price_cap)


@checks("games.marked-up")
def markup_over_the_market(statement, place):
    assert competitive(statement.about)["price"] == slot(statement, "fair")
    assert 0 < slot(statement, "markup") == approx(results(place)["price"] - slot(statement, "fair"))


@checks("games.one-seller", "games.like-equal-firms")
def number_of_equal_firms(statement, place):
    made = [value for key, value in results(place).items() if key.startswith("owner_output.")]
    count = sum(made) ** 2 / sum(each**2 for each in made)
    assert slot(statement, "hhi") == approx(1e4 / count)
    assert (sum(each > 0 for each in made) == 1) == (statement.id == "games.one-seller")
    assert count == approx(float(statement.slots.get("count", 1)), abs=0.051)


@checks("games.deadweight-loss", "games.no-deadweight-loss", "games.negative-deadweight-loss")
def surplus_lost(statement, place):
    def surplus(found):
        return found["welfare"] if "welfare" in found else found.get("consumer_value", 0) - found["cost"]

    lost = surplus(competitive(statement.about)) - surplus(results(place))
    if "welfare" in results(place):
        assert lost == approx(slot(statement, "loss") * (-1 if "negative" in statement.id else 1), abs=1e-6)
    assert (slot(statement, "loss") > 0) == (statement.id != "games.no-deadweight-loss")


@checks("games.profit-after-contracts")
def profit_counts_the_contracts(statement, place):
    firm, found = statement.about, results(place)
    contracts = place.part.setting.system.scenario.contracts.values()
    sides = ((each, (each.seller == firm.name) - (each.buyer == firm.name)) for each in contracts)
    gained = sum(side * each.quantity * (each.agreed - found["price"]) for each, side in sides if side)
    assert slot(statement, "profit") == approx(found[f"owner_profit.{firm.name}"] + gained)


# Charts


@checks("games.sale-point")
def point_is_on_demand(statement, place):
    output, price = place.holder.at
    market = Market(*statement.about)
    assert (output, price) == (slot(statement, "output"), slot(statement, "price"))
    assert output == 0 or approx(price, abs=1e-5) in (market.price(output), market.price(output + 1e-7))


@checks("games.crossing-point")
def point_is_a_pair_of_best_responses(statement, place):
    margins, pair = statement.about
    assert place.holder.at == approx([sum(results(place)[f"output.{name}"] for name in firm.units) for firm in pair])
    assert place.holder.at == (slot(statement, "first"), slot(statement, "second"))
    assert_equilibrium(margins)


@checks("games.loss-area")
def area_is_the_loss(statement, place):
    outline = place.holder.outline
    area = abs(sum(x1 * y2 - x2 * y1 for (x1, y1), (x2, y2) in pairwise([*outline, outline[0]]))) / 2
    assert area == approx(results(place)["deadweight_loss"], abs=1e-6)


CASES = [
    game("cournot", {"A": 20, "B": 25}, rules={"price_cap": 1000}),
    *(RELEASED / f"competition/{name}.yaml" for name in ("duopoly", "monopoly")),
    WRONG_DEVIATION,
    game("cournot", {"A": 20}, rules=AHEAD, find=["markup", "hhi"]),
    game("cournot", {"A": 20}, rules=AHEAD),
    game(
        "cournot",
        {"A": 20},
        rules={"tax": 60, "contracts": {"c": AHEAD["contracts"]["ahead"] | {"quantity": 60}}},
        find=["deadweight_loss"],
    ),
    game("cournot", {"A": 20}, find=["competitive_price"]),
    game("cournot", {"A": 35, "B": 45}, find=["markup", "hhi"]),
    game("cournot", {"A": 10, "B": 10}, {"demand": 60}, {"price_cap": 90}, find=["deadweight_loss"]),
    game("cournot", {"A": sized(10, 10), "B": sized(10, 10)}, find=["markup"]),
    game("cournot", {"A": sized(10, 10), "B": 15}, price_takers="B"),
    game("cournot", {"a": sized(20, 20, owner="X"), "b": sized(20, 60, owner="X")}),
    game("cournot", {"a": sized(20, 10, owner="X"), "b": sized(30, 10, owner="X")}),
    game("cournot", {"a": sized(20, 80, owner="X"), "b": sized(30, 10, owner="X")}),
]
