"""What is said of a threshold is confirmed by solving the part forwards, at the value and on each side of it."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

import workings
from checking import checks, slot_words
from claims.market_samples import market
from workings.maths.parser import holds
from workings.solution.run import solve_part

STEP = Fraction(1, 10**5)


def forwards(place, value):
    """The part with this value in its `with`, or None if it has no solution."""
    question, unknown = place.part.question, place.part.threshold.unknown
    changes = (*question.changes, {unknown.goal.path: unknown.text_of(Fraction(value))})
    plain = question.part.model_copy(update={"solve_for": None, "find": (), "ask": ""})
    earlier = {name: part.results for name, part in place.solved.parts.items()}
    try:
        return solve_part(
            place.solved.case, replace(question, part=plain, changes=changes), place.solved.parts, earlier
        )
    except (workings.NoSolution, workings.CaseError):
        return None


def beside(place, steps):
    threshold = place.part.threshold
    return forwards(place, threshold.value + steps * threshold.unknown.direction * STEP * (1 + abs(threshold.value)))


def is_met(place, part, judge=None):
    if part is None:
        return False
    scope = replace(part.setting.scope, results={**part.setting.scope.results, "this": part.results})
    try:
        return holds(place.part.question.part.solve_for.until, scope, *filter(None, [judge]))
    except ValueError:
        return False


def nearly(comparison):
    gap = float(comparison.left.value - comparison.right.value)
    if abs(gap) < 1e-8 * (1 + abs(comparison.right.value)):
        return "=" in comparison.sign and comparison.sign != "!="
    return comparison.sign[0] in ("!", ">" if gap > 0 else "<")


@checks("solve-for.when", "solve-for.once")
def the_condition_starts_there(statement, place):
    assert statement.slots["value"].value == place.part.results["threshold"].value
    assert not is_met(place, beside(place, -1))
    must_pass = (
        "".join(statement.slots["moves"].pieces) in ("passes", "falls below") if "moves" in statement.slots else False
    )
    assert is_met(place, beside(place, 0), nearly) != must_pass
    if must_pass:
        assert is_met(place, beside(place, Fraction(1, 2)))


@checks("solve-for.beyond")
def the_sides_part_beyond_it(statement, place):
    def strictly(comparison):
        return nearly(replace(comparison, sign=comparison.sign[0]))

    assert slot_words(statement, "side") == ("above" if place.part.threshold.unknown.direction > 0 else "below")
    assert is_met(place, beside(place, 1), strictly)


@checks("solve-for.already")
def it_holds_at_the_start(statement, place):
    assert statement.slots["value"].value == Fraction(place.part.question.part.solve_for.start)
    assert is_met(place, beside(place, 0))


@checks("solve-for.at-most")
def it_is_the_last_with_a_solution(statement, place):
    assert forwards(place, statement.slots["value"].value) is not None
    assert beside(place, 1) is None


@checks("solve-for.no-further")
def there_is_no_solution_beyond(statement, place):
    assert forwards(place, statement.about[1].value) is None


@checks("solve-for.last-limit", "solve-for.turning-point")
def the_limit_is_approached(statement, place):
    from workings.solution.solve_for.limits import limits_of

    parts = [beside(place, -steps) for steps in (1, 2)]
    limits = [limits_of(part.outcome, part.setting.system)[statement.about[1]] for part in parts]
    near, far = (float(limit.quantity.value - limit.bound.value) for limit in limits)
    assert near != 0
    assert far == pytest.approx(2 * near, rel=0.01)
    if statement.id == "solve-for.last-limit":
        assert beside(place, 1) is None


@checks("solve-for.indifferent", "solve-for.margin-gone")
def the_objective_does_not_jump(statement, place):
    before, after = (beside(place, steps) for steps in (-1, 1))
    assert float(before.results[statement.about[1]].value) == pytest.approx(
        float(after.results[statement.about[1]].value), rel=1e-3, abs=0.1
    )


@checks("solve-for.both-sides")
def each_row_is_a_solution(statement, place):
    threshold, *probes = statement.about
    assert (probes[0].value - threshold.value) * (probes[1].value - threshold.value) < 0
    for row, probe in zip(place.holder.items[0].rows, probes, strict=True):
        results = forwards(place, row[0].value).results
        assert [cell.value for cell in row[1:]] == [results[key].value for key in probe.scope.entries]
    assert not is_met(place, forwards(place, probes[0].value))


@checks("solve-for.all-at-limit")
def every_unit_is_at_that_limit(statement, place):
    part = beside(place, 0)
    for name in part.setting.system.scenario.generators:
        blocks = part.setting.system.periods[0].blocks_of(name)
        limit = sum(block.high if place.part.threshold.unknown.direction > 0 else block.low for block in blocks)
        assert part.results[f"output.{name}"].value == limit


@checks("solve-for.least-loading", "solve-for.only-way-in")
def no_exchange_would_relieve_the_line(statement, place):
    _, line, bus = statement.about
    part = beside(place, 0)
    period, flow = part.setting.system.periods[0], part.results[f"flow.{line}"].value
    assert abs(flow) == period.network.by_name[line].capacity
    factors, running, with_room = period.network.transfer_factors(bus)[line], [], []
    for name in period.scenario.generators:
        blocks, output = period.blocks_of(name), part.results[f"output.{name}"].value
        loading = factors[blocks[0].bus] * flow
        if output > sum(block.low for block in blocks):
            running.append(loading)
        if any(block.high is None for block in blocks) or output < sum(block.high for block in blocks):
            with_room.append(loading)
    assert max(running, default=0) <= min(with_room)


@checks("solve-for.loading-order", "solve-for.merit-order")
def the_price_decides_which_limits_bind(statement, place):
    view, units = statement.about
    for unit in units:
        least, most = unit.wanted(Fraction(view.price(unit.bus).value))
        assert least <= view.quantity(unit).value <= (most if most is not None else float("inf"))
    if statement.id == "solve-for.merit-order":
        assert not any(unit.slope for unit in units)
        assert all(one.intercept < other.intercept for one, other in pairwise(units))


@checks("solve-for.other-root")
def the_other_root_does_not_come_first(statement, place):
    threshold, other = place.part.threshold, statement.slots["other"].value
    assert ("".join(statement.slots["which"].pieces) == "lower") == (threshold.value < other)
    if min(threshold.unknown.start, threshold.value) < other < max(threshold.unknown.start, threshold.value):
        assert not is_met(place, forwards(place, other))


def asked(until, path="loads.town.demand", start=0, end=500):
    return {"solve_for": {"path": path, "from": start, "to": end, "until": until}}


UNITS = {"A": {"marginal_cost": 10, "capacity": 100}, "B": {"marginal_cost": "20 + 0.1 P", "capacity": 200}}
STARTING = {
    "A": {"marginal_cost": "10 + 0.2 P", "capacity": 300},
    "B": {"marginal_cost": 20, "capacity": 100, "min": 20, "commitment": {"start_cost": 250, "initially": "off"}},
}
CASES = [
    market(
        UNITS,
        {"town": 150},
        asked("impossible"),
        asked("this[price] == 27"),
        asked("this[price] >= 15"),
        asked("this[price] >= 15", start=120),
        asked("this[cost] >= 3500"),
        asked("this[output.B] >= this[output.A]", start=120),
        asked("impossible", "generators.B.capacity", start=200, end=0),
    ),
    market(UNITS | {"B": {"marginal_cost": 20}}, {"town": 150}, asked("this[price] > 15")),
    {
        "buses": [1, 2, 3],
        "lines": {"1-2": {"capacity": 500}, "3-1": {"capacity": 150}, "2-3": {}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": 20, "capacity": 200}},
        "loads": {"town": {"bus": 3, "demand": 270}, "village": {"bus": 2, "demand": 30}},
        "parts": [asked("impossible")],
    },
    {
        "buses": [1, 2],
        "lines": {"1-2": {"capacity": 100}},
        "generators": {"A": {"bus": 1, "marginal_cost": 12}, "B": {"bus": 2, "marginal_cost": 20, "capacity": 200}},
        "loads": {"town": {"bus": 2, "demand": 270}, "village": {"bus": 2, "demand": 30}},
        "parts": [asked("impossible")],
    },
    market(STARTING, {"town": 150}, asked("this[output.B] > 0", end=300)),
    {
        "periods": 2,
        "generators": {"B": STARTING["B"]},
        "parts": [
            {"study": "price_taker", "price": [25, 30]}
            | asked("this[output.B@2] == 0", "generators.B.commitment.start_cost", end=3000)
        ],
    },
]
