"""What is said of a sweep is read again from the published results of its points."""

from itertools import pairwise

import pytest

import workings
from checking import SMALL, checks, extra_cost, with_load
from claims.market_prices import close_to
from claims.market_samples import market, two_buses
from claims.networks import FULL_SPUR
from support import RELEASED
from workings.solution.setting import read_setting
from workings.studies.base import Task, studies


def series(place, entry):
    """The result at each point that has it, by rising value."""
    published = dict(place.solved.results())
    points = sorted(place.part.sweep, key=lambda point: point.value or 0)
    results = {point.label: published[f"{place.part.question.id}/{point.label}"] for point in points}
    return {label: own[entry.key].value for label, own in results.items() if entry.key in own}


def solved_at(place, text):
    question = place.part.question
    earlier = {name: part.results for name, part in place.solved.parts.items()}
    setting = read_setting(place.solved.case, question, earlier, [dict.fromkeys(question.part.sweep, text)])
    task = Task(setting.system, setting.scope, setting.options_by_period)
    return studies()[question.part.study_name].solve(setting.options, task)


@checks("sweep.rises", "sweep.falls", "sweep.stays", "sweep.varies")
def the_trend_holds_throughout(statement, place):
    found = list(series(place, statement.about).values())
    rises, falls = (any(sign * (b - a) > 1e-9 for a, b in pairwise(found)) for sign in (1, -1))
    trends = {(True, False): "rises", (False, True): "falls", (False, False): "stays", (True, True): "varies"}
    assert statement.id == f"sweep.{trends[rises, falls]}"
    first, last = (min(found), max(found)) if rises and falls else (found[0], found[-1])
    assert statement.slots["first"].value == close_to(first)
    assert statement.slots.get("last", statement.slots["first"]).value == close_to(last)


@checks("sweep.lowest", "sweep.highest")
def no_point_is_better(statement, place):
    entry, point = statement.about
    found = series(place, entry)
    best = (min if statement.id == "sweep.lowest" else max)(found.values())
    assert found[point.label] == statement.slots["value"].value == best


@checks("sweep.best-point")
def the_mark_is_at_an_extreme(statement, place):
    entry, point = statement.about
    found, (x, y) = series(place, entry), place.holder.at
    assert y == close_to(found[point.label])
    assert found[point.label] in (min(found.values()), max(found.values()))
    assert point.value is None or x == close_to(point.value)


@checks("sweep.change")
def the_states_differ(statement, place):
    before, after, moved = statement.about
    old, new = (solved_at(place, point.label).regime for point in (before, after))
    assert all(old[thing] != new[thing] == state for thing, state in moved.items())
    assert all(old[thing] in "".join(map(str, statement.slots["old_states"].pieces)) for thing in moved)


@checks("sweep.across")
def the_state_changes_at_the_threshold(statement, place):
    threshold, _, before, after, moved = statement.about
    assert before.value <= threshold.value <= after.value
    old, new = (solved_at(place, point.label).regime for point in (before, after))
    assert all(old[thing] != new[thing] == state for thing, state in moved.items())


@checks("sweep.unsolved")
def there_is_no_solution(statement, place):
    for point in statement.about:
        with pytest.raises(workings.NoSolution):
            solved_at(place, point.label)


@checks("sweep.cause")
def that_is_why(statement, place):
    with pytest.raises(workings.NoSolution) as refusal:
        solved_at(place, statement.about.label)
    assert statement.slots["cause"] in str(refusal.value)


@checks("sweep.nothing-moves")
def every_result_is_constant(statement, place):
    assert all(len(set(series(place, entry).values())) == 1 for entry in place.part.asked)


@checks("sweep.prices-stay")
def every_price_is_constant(statement, place):
    assert {len(set(series(place, entry).values())) for entry in place.part.asked if entry.stem == "price"} == {1}


@checks("sweep.others-move")
def the_others_vary(statement, place):
    assert all(len(set(series(place, entry).values())) > 1 for entry in statement.about)


@checks("sweep.by-convention")
def the_cost_has_a_kink_at_each_point(statement, place):
    points, prices = statement.about

    def has_kink(view, bus):
        more, less = (extra_cost(view.dispatch, with_load(view, bus, step)) for step in (SMALL, -SMALL))
        return more is None or less is None or (more + less) / SMALL > 1e-3

    for point in points:
        assert any(
            has_kink(view, bus)
            for view in point.outcome.views
            for bus in view.period.network.buses
            if any(entry.name in ("", bus) and entry.period == view.period.name for entry in prices)
        )


@checks("sweep.threshold")
def the_regime_changes_just_there(statement, place):
    threshold = float(statement.slots["threshold"].value)
    below, above = (solved_at(place, f"{threshold * factor:.6f}").regime for factor in (0.999, 1.001))
    assert below != above
    rules = [mark.at[0] for panel in place.holder.panels for mark in panel.marks if mark.kind == "rule"]
    assert rules
    assert all(x == close_to(threshold) for x in rules)


UNITS = {"A": {"marginal_cost": "10 + 0.1 P", "capacity": 150}, "B": {"marginal_cost": 30, "capacity": 200}}
FLOWS = {"lines.1-2.flow": [100, 200, 250, 300]}
STILL_PRICES = FULL_SPUR | {
    "parts": [{"sweep": {"lines.4-5.capacity": [50, 100]}, "find": ["price", "output", "flow"]}]
}
CASES = [
    STILL_PRICES,
    market(UNITS, {"town": 100}, {"sweep": {"loads.town.demand": [100, 200, 300, 400]}, "find": ["price", "cost"]}),
    market(UNITS, {"town": 100}, {"sweep": {"loads.town.demand": [200, 300]}, "find": ["price"]}),
    two_buses(
        {},
        {"sweep": FLOWS, "find": ["cost"]},
        {"sweep": {"lines.1-2.flow": [0, 125, 250]}, "find": ["rent"]},
        {"sweep": FLOWS, "find": ["price", "revenue"]},
        {"sweep": {"lines.1-2.capacity": [0, 125, 250]}, "find": ["output.A", "cost.B"]},
    ),
    market({"A": 10}, {"town": "400 - 4 price"}, {"sweep": {"tax": [0, 40, 80]}, "find": ["payment"]}),
    market({"A": 10}, {"town": "400 - 4 price"}, {"sweep": {"tax": [0, 40, 80]}, "find": ["revenue", "demand"]}),
    two_buses({}, {"sweep": {"lines.1-2.flow": [0, 150, 300]}, "find": ["revenue"]}),
    two_buses({}, {"sweep": {"lines.1-2.capacity": [260, 280]}, "find": ["price", "output", "cost"]}),
    market({"A": {"offers": [[100, 10], [100, 20]]}}, {"town": 50}, {"sweep": {"loads.town.demand": [50, 100, 150]}}),
    RELEASED / "investment/two-regions.yaml",
]
