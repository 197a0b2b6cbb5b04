"""What the checks of a game's claims share: profits by search, and some cases."""

from games import HAIR, Market, cost_of, game, limits_of, sized
from workings.optimum.market import clear
from workings.studies.market.outcome import MarketOutcome

SLACK = 1e-5  # money


def results(place):
    return {key: float(symbol.value) for key, symbol in place.part.results.items()}


def market_of(margins):
    return Market(margins.game, margins.leaders)


def profit_near(margins, firm):
    """The firm's profit as a function of its output, with its rivals' held."""
    market, others = market_of(margins), margins.found.total - margins.amount(firm)
    return lambda output: market.profit(firm, output, others)


def earned(firm, output, price):
    return float(price * (output - firm.cover)) - cost_of(firm.blocks, output)


def assert_best_responses(margins, outputs, price):
    for firm, output in zip(margins.outputs, outputs, strict=True):
        best = market_of(margins).best_profit(firm, sum(outputs) - output, output)
        assert best <= earned(firm, output, price) + SLACK, firm.name


def assert_equilibrium(margins):
    assert_best_responses(margins, margins.found.outputs, margins.found.price)


def assert_no_small_step(margins, firm):
    own, profit = float(margins.amount(firm)), profit_near(margins, firm)
    now = earned(firm, margins.amount(firm), margins.found.price)
    assert all(each is None or each <= now + 1e-7 for each in (profit(own - 0.01), profit(own + 0.01)))


def next_cost(firm, output):
    """Of one more unit, or None at its capacity."""
    if output + HAIR > limits_of(firm)[1]:
        return None
    return (cost_of(firm.blocks, output + HAIR) - cost_of(firm.blocks, output)) / HAIR


def assert_corner(market, total):
    total = float(total)
    before, at, after = (market.price(total + step) for step in (-0.01, 0, 0.01))
    assert after is None or abs(before - 2 * at + after) > 1e-8


def competitive(played):
    return {key: float(each.value) for key, each in MarketOutcome(clear(played.system)).ledger.results.items()}


STEPS = {"bids": [[20, 100], [60, 50], [100, 25]]}
WRONG_DEVIATION = {
    "generators": {"wind": sized(0, 80), "A": sized(30, 80), "B": sized(35, 80)},
    "loads": {"X": {"bids": [[100, 40]]}, "Y": {"bids": [[50, 20]]}},
    "parts": [{"id": "a", "study": "cournot", "price_takers": ["wind", "B"], "find": ["output", "price"]}],
}
AT_CAPACITY = game(
    "cournot", {"A": sized(20, 100)}, {"inverse_demand": "120 - 0.2 Q"}, find=["output", "price", "curves"]
)
AHEAD = {"contracts": {"ahead": {"type": "cfd", "seller": "A", "buyer": "town", "quantity": 200, "strike": 40}}}
