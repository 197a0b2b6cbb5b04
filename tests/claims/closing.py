"""A closing sentence quotes the published results."""

from itertools import accumulate

from checking import checks
from claims.market_prices import close_to
from claims.market_samples import market


def published(place, entry):
    return place.part.results[entry.key].value


@checks("closing.is")
def it_is_the_result(statement, place):
    assert statement.slots["value"].value == published(place, statement.about)


@checks("closing.all")
def each_is_that(statement, place):
    assert all(published(place, entry) == close_to(statement.slots["value"].value) for entry in statement.about)


@checks("closing.greatest", "closing.shared-greatest")
def none_is_greater(statement, place):
    top, entries = statement.about
    size = abs if top.stem == "flow" else float
    greatest = max(size(published(place, entry)) for entry in entries)
    assert statement.slots["value"].value == close_to(greatest)
    assert size(published(place, top)) == close_to(greatest)


def limits_of(view, name):
    generator = view.period.scenario.generators[name]
    return generator.min or 0, generator.limit


@checks("background.full", "background.part-loaded", "background.at-minimum", "background.idle")
def each_stands_so(statement, place):
    view, names = statement.about
    for name in names:
        (least, most), output = limits_of(view, name), place.part.results[f"output.{name}"].value
        assert {
            "background.full": output == most,
            "background.part-loaded": least < output and (most is None or output < most),
            "background.at-minimum": output == least > 0,
            "background.idle": output == 0,
        }[statement.id]


@checks("background.some-offers")
def each_stops_at_the_end_of_an_offer(statement, place):
    view, names = statement.about
    for name in names:
        generator, output = view.period.scenario.generators[name], place.part.results[f"output.{name}"].value
        assert output < generator.limit
        assert output in accumulate(size for size, _ in generator.offers)


@checks("background.shared")
def the_marginal_costs_are_equal(statement, place):
    view, results = statement.about, place.part.results
    for name in view.period.scenario.generators:
        least, most = limits_of(view, name)
        assert least < results[f"output.{name}"].value != most
    assert len({results[f"marginal_cost.{name}"].value for name in view.period.scenario.generators}) == 1


@checks("market.no-elasticity")
def each_takes_nothing(statement, place):
    results = place.part.results
    assert all(results[f"demand.{name}"].value == 0 and f"elasticity.{name}" not in results for name in statement.about)


@checks("lines.no-rent")
def no_line_earns_anything(statement, place):
    lines, results = statement.about.period.network.branches, place.part.results
    assert any(abs(results[f"flow.{line.name}"].value) == close_to(line.capacity or 0) for line in lines)
    assert all(results[f"rent.{line.name}"].value == close_to(0) for line in lines)


UNITS = {"A": "10 + 0.1 P", "B": "12 + 0.1 P", "C": "14 + 0.1 P"}
EVERY_STATE = {
    "A": {"marginal_cost": 10, "capacity": 50},
    "B": "20 + 0.1 P",
    "C": {"marginal_cost": 60, "min": 20},
    "D": 70,
}
BETWEEN_STEPS = {"A": {"offers": [[100, 10], [50, 45]]}, "B": {"offers": [[100, 15], [50, 20]]}}
CASES = [
    market(BETWEEN_STEPS, {"town": 250}, {"find": ["profit"]}, tax=5),
    market({"A": 30}, {"town": "500 - 4 price", "works": "100 - 5 price"}, {"find": ["elasticity"]}),
    market(EVERY_STATE, {"town": 200}, {"find": ["cost"]}),
    market(UNITS | {"B": UNITS["A"]}, {"town": 300}, {"find": ["output"]}),
    market(UNITS, {"town": 300}, {"find": ["cost"]}, {"find": ["output"]}, {"find": ["marginal_cost"]}),
    market(
        {"A": {"bus": 1, "marginal_cost": 20}, "B": {"bus": 2, "marginal_cost": 50}},
        {"town": {"bus": 2, "demand": 100}},
        {"find": ["price_gap", "rent"]},
        buses=[1, 2],
        lines={"1-2": {"capacity": 100}},
    ),
]
