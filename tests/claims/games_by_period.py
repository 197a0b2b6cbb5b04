"""Games over periods."""

from itertools import pairwise

from checking import checks
from operating import near
from workings.optimum.constraints import operating_constraints


def by_period(demand, study="cournot", units=None, **part):
    return {
        "periods": {f"p{n}": 2 * n for n in range(1, len(demand) + 1)},
        "generators": units or {"A": {"marginal_cost": 35}, "B": {"marginal_cost": 45}},
        "loads": {"market": {"inverse_demand": list(demand)}},
        "parts": [{"id": "a", "study": study} | part],
    }


def published(place, key, period):
    return place.part.outcome.ledger.results[f"{key}@{period.name}"].value


@checks("periods.games-apart")
def nothing_links_the_periods(statement, place):
    assert not operating_constraints(place.part.outcome.system)
    assert all(published(place, "price", period) == outcome.price.value for period, outcome in statement.about)


@checks("periods.game-smooth")
def marginal_revenue_equals_marginal_cost(statement, place):
    for period, outcome in statement.about:
        [load] = (block for block in period.blocks if block.sign < 0)
        for firm in outcome.outputs:
            [block], output = firm.blocks, published(place, f"output.{firm.units[0]}", period)
            assert block.low <= output <= (output if block.high is None else block.high)
            assert published(place, "price", period) + load.slope * (output - firm.cover) == block.marginal(output)


@checks("periods.game-same-way")
def the_same_firms_sell(statement, place):
    model, plays = statement.about
    for one, other in pairwise([model, *plays]):
        assert type(one.outcome) is type(other.outcome)
        for name in one.period.scenario.generators:
            sells = {bool(published(place, f"output.{name}", play.period)) for play in (one, other)}
            assert len(sells) == 1


@checks("periods.game-twin")
def the_data_are_the_same(statement, place):
    model, plays = statement.about
    for period, _ in plays:
        assert (period.blocks, period.fixed) == (model.period.blocks, model.period.fixed)
        assert published(place, "price", period) == published(place, "price", model.period)


@checks("periods.game-prices")
def those_are_the_prices(statement, place):
    said = {piece.value for piece in statement.slots["prices"].pieces if hasattr(piece, "value")}
    found = {outcome.ledger(statement.about[0].stem).value for _, outcome in place.part.outcome.plays}
    assert {min(found), max(found)} <= said <= found


@checks("periods.game-profits")
def each_is_the_sum_over_the_hours(statement, place):
    for entry in statement.about:
        hourly = (period.hours * own.ledger(entry.stem, entry.name).value for period, own in place.part.outcome.plays)
        assert float(sum(hourly)) == near(entry.symbol.value)


CASES = [
    by_period(["90 - Q", "120 - Q", "180 - 2 Q"]),
    by_period(["90 - Q", "120 - Q"], "bertrand"),
    by_period(["90 - Q", "90 - Q"], find=["price", "markup"]),
]
