"""Angles and the components of prices: checked from the published results, and by solving again with more load."""

from math import degrees

import pytest

from checking import checks, slot_words
from claims.citations import cited_working
from nodal import COMPONENTS, random_nodal, ring
from workings.derivation.graph import finds
from workings.maths.expr import Name


def published(place, stem, name, period=""):
    return place.part.results[f"{stem}.{name}" + (period and f"@{period}")].value


@checks("angles.matrix_cited")
def matrix_cited(statement, place):
    source, grid = statement.about
    shown = {(each.name, each.value) for step in cited_working(source, place).steps for each in finds(step)}
    for bus in grid.network.buses:
        diagonal = sum(1 / line.reactance for line in grid.network.branches if line.leaving([bus]))
        assert (Name("B", (bus, bus)), diagonal) in shown


@checks("angles.widest")
def widest(statement, place):
    top, angles = statement.about
    angle = published(place, "angle", top.name, top.period) - published(
        place, "angle", statement.slots["slack"], top.period
    )
    assert angle == statement.slots["angle"].value * (1 if slot_words(statement, "leads") == "leads" else -1)
    assert statement.slots["degrees"].value == pytest.approx(abs(degrees(angle)), abs=1e-8)
    assert all(abs(each.symbol.value) <= abs(angle) for each in angles)


@checks("angles.solved")
def solved(statement, place):
    view, angles = statement.about
    for line in view.period.network.branches:
        across = view.period.scenario.base * (angles[line.start].value - angles[line.end].value) - line.shift
        assert across / line.reactance == pytest.approx(view.flow(line).value, abs=1e-5)


@checks("components.energy")
def energy(statement, place):
    assert statement.slots["energy"].value == published(place, "price", statement.slots["slack"])


@checks("components.moves")
def moves(statement, place):
    entry, sign = statement.about
    assert sign * statement.slots["amount"].value == published(place, entry.stem, entry.name, entry.period) != 0


@checks("components.nothing")
def nothing(statement, place):
    assert not any(published(place, entry.stem, entry.name, entry.period) for entry in statement.about)


@checks("components.no_congestion")
def no_congestion(statement, place):
    for view in statement.about:
        for line in view.period.network.branches:
            assert not published(place, "shadow_price", line.name, view.period.name)


@checks("components.no_losses")
def no_losses(statement, place):
    for view in statement.about:
        supply, demand = view.traded_at(view.period.network.buses)
        assert sum(each.value for each in supply) == pytest.approx(sum(each.value for each in demand))


@checks("components.busiest")
def busiest(statement, place):
    view, periods = statement.about
    demands = {period: place.part.results[f"demand@{period}"].value for period in periods}
    assert demands[view.period.name] == max(demands.values())


OVER_TIME = ring(13) | {"periods": 2}
OVER_TIME["loads"]["Town"]["demand"] = [100, 150]
TWICE = ring(6, find=["angle"])
del TWICE["lines"]["3-spur"]["loss_factor"]
TWICE["parts"].append({"with": {"slack": 2, "lines.1-5.capacity": None}, "find": ["angle", *COMPONENTS]})
CASES = [*map(random_nodal, range(6)), ring(6), OVER_TIME, TWICE]
