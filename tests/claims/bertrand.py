"""What is said of firms that choose prices, checked by search over prices."""

from dataclasses import replace

from pytest import approx

from checking import checks, slot
from game_checks import (
    competitive,
    earned,
    next_cost,
    results,
)
from games import HAIR, Market, assert_no_better_price, game, limits_of, random_game, sized


def own_results(outcome):
    return {key: float(each.value) for key, each in outcome.ledger.results.items()}


@checks("games.no-other-price")
def no_other_price(statement, place):
    outcome = statement.about
    assert_no_better_price(outcome.game, own_results(outcome))


@checks("games.no-cut")
def nothing_cheap_is_unsold(statement, place):
    outcome = statement.about
    costs = (next_cost(firm, float(output.value)) for firm, output in outcome.outputs.items())
    assert all(cost is None or cost > outcome.price.value - 1e-3 for cost in costs)


@checks("games.loses-all-sales")
def rivals_serve_everything_above(statement, place):
    played, price = statement.about.game, statement.about.price.value
    markets = (Market(played, [firm]) for firm in played.firms)
    assert all(market.cap == price or market.wanted(price + HAIR) <= 0 for market in markets)


@checks("games.last-unit-pays")
def selling_less_does_not_pay(statement, place):
    outcome, firms = statement.about
    for firm in firms:
        output = outcome.outputs[firm].value
        less = Market(outcome.game, [firm]).profit(firm, output - 0.01, 0)
        assert less <= earned(firm, output, outcome.price.value) + 1e-7


@checks("games.top-of-range", "games.bertrand-top")
def highest_clearing_price(statement, place):
    played, price = statement.about, slot(statement, "price")
    everyone = Market(replace(played, firms=()))
    assert everyone.wanted(price) >= -1e-9
    assert price == everyone.cap or everyone.wanted(price + HAIR) < 0


@checks("games.bertrand-competitive", "games.bertrand-full")
def same_as_the_market(statement, place):
    assert slot(statement, "price") == results(place)["price"] == competitive(statement.about)["price"]
    if statement.id == "games.bertrand-full":
        for firm in statement.about.firms:
            assert sum(results(place)[f"output.{name}"] for name in firm.units) == approx(limits_of(firm)[1])


def entry_costs(outcome):
    """The winner's least marginal cost, and each rival's."""
    costs = {firm: next_cost(firm, limits_of(firm)[0]) for firm in outcome.game.firms}
    return costs.pop(outcome.winner), [cost for cost in costs.values() if cost is not None]


@checks("games.cheapest-firm", "games.cheaper-firm")
def the_winner_is_cheapest(statement, place):
    own, rivals = entry_costs(statement.about)
    assert min(rivals) == approx(slot(statement, "limit"), abs=1e-3)
    assert own is None or own < min(rivals)
    assert (len(rivals) == 1) == (statement.id == "games.cheaper-firm")


@checks("games.limit-price", "games.bertrand-threat", "games.bertrand-alone", "games.rivals-stay-out")
def price_against_rivals(statement, place):
    outcome = statement.about
    found, cheapest = own_results(outcome), min(entry_costs(outcome)[1], default=1e9)
    is_limit = statement.id in ("games.limit-price", "games.bertrand-threat")
    assert found["price"] == approx(cheapest, abs=1e-3) if is_limit else found["price"] < cheapest - 1e-3
    assert_no_better_price(outcome.game, found)
    if "output" in statement.slots:
        assert slot(statement, "output") == approx(sum(found[f"output.{name}"] for name in outcome.winner.units))
        assert slot(statement, "price") == found["price"]


@checks("games.sells-all")
def winner_sells_all(statement, place):
    outcome = statement.about
    market, price = Market(outcome.game), float(outcome.price.value)
    assert market.wanted(price + 1e-9) - 1e-6 <= outcome.output.value <= market.wanted(price) + 1e-6
    assert sum(each.value for each in outcome.outputs.values()) == outcome.output.value


@checks("games.cut-does-not-pay", "games.no-lower-price")
def a_lower_price(statement, place):
    outcome = statement.about
    market, firm, output = Market(outcome.game), outcome.winner, float(outcome.output.value)
    if statement.id == "games.no-lower-price":
        assert min(market.wanted(outcome.price.value - HAIR), limits_of(firm)[1]) == approx(output)
    else:
        assert market.profit(firm, output + 0.01, 0) <= earned(firm, outcome.output.value, outcome.price.value) + 1e-7
        fall = (market.price(output + 0.01) - market.price(output + 0.02)) / 0.01
        assert statement.slots["fall"].value == approx(fall, abs=1e-3)


CASES = [
    game("bertrand", {"A": 20, "B": 100}, find=["price", "curves"]),
    game("bertrand", {"A": 20, "B": 25}, {"demand": 60}),
    game("bertrand", {"A": sized(10, 30), "B": sized(10, 30)}, {"demand": 60, "lost_load_value": 200}),
    *(random_game(seed, "bertrand") for seed in range(5)),
    game("bertrand", {"A": 35, "B": 45}),
    game("bertrand", {"A": 20, "B": 20}),
    game("bertrand", {"A": sized(10, 20), "B": sized(15, 20)}),
]
