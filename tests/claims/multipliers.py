"""The claims about the multipliers of units' limits, each checked by moving the limit."""

from dataclasses import replace

import pytest

from checking import SMALL, checks, extra_cost
from workings.system.system import Period

STEP = SMALL / 100
THREE = {
    "generators": {
        "A": {"marginal_cost": "10 + 0.05 P", "capacity": 200},
        "B": {"marginal_cost": "15 + 0.1 P"},
        "C": {"marginal_cost": "30 + 0.1 P", "min": 40},
    },
    "loads": {"Town": {"demand": 350}},
}
EXACT = {
    "generators": {"A": {"marginal_cost": 10, "capacity": 100}, "B": {"marginal_cost": 20}},
    "loads": {"Town": {"demand": 100}},
    "price_rule": "next",
}
BOTH = ["max_multiplier", "min_multiplier"]
CASES = [
    THREE | {"parts": [{"find": BOTH}, {"find": ["max_multiplier.B"]}]},
    EXACT | {"parts": [{"find": BOTH}]},
    EXACT | {"periods": 9, "loads": {"Town": {"demand": [100] * 8 + [50]}}, "parts": [{"find": BOTH}]},
]


def _relaxed(period, name, side):
    """By the case's own keys where it has one for the limit, and otherwise by the bound of the outermost step."""
    scenario, blocks = period.scenario, period.blocks_of(name)
    if side > 0 and getattr(scenario.generators.get(name), "build", None):  # a little more, in this period alone
        return replace(period, blocks=(*period.blocks, replace(blocks[0], name="extra", high=STEP)))
    if unit := scenario.generators.get(name):
        offered = sum(size for size, _ in unit.offers or ())
        update = {"min": unit.min - STEP} if side < 0 and unit.min else {}
        if side > 0 and unit.capacity is not None:
            update["capacity"] = unit.capacity + STEP
        if side > 0 and unit.offers and unit.limit == offered:
            update["offers"] = (*unit.offers[:-1], (unit.offers[-1][0] + STEP, unit.offers[-1][1]))
        if update:
            scenario = scenario.model_copy(
                update={"generators": scenario.generators | {name: unit.model_copy(update=update)}}
            )
            fresh = iter(Period.of(scenario).blocks_of(name))
            kept = tuple(next(fresh) if block in blocks else block for block in period.blocks)
            return replace(period, scenario=scenario, blocks=kept)
    end = max(blocks, key=lambda block: side * block.sign * block.intercept)
    if side > 0 and end.high is None:
        return period
    moved = replace(end, high=end.high + STEP) if side > 0 else replace(end, low=end.low - STEP)
    return replace(period, blocks=tuple(moved if block is end else block for block in period.blocks))


def saving(view, name, side):
    """For each unit and hour, from relaxing one limit a little and solving again."""
    if name in view.period.off or getattr(view.period.scenario.generators.get(name), "output", None) is not None:
        return 0

    def change(period):
        return _relaxed(period, name, side) if period.name == view.period.name else period

    return float(-extra_cost(view.dispatch, lambda system: system.changed(change)) / STEP / view.period.hours)


def assert_worth(limit, worth):
    assert saving(*limit) == pytest.approx(float(worth.value), abs=1e-3)


@checks("multipliers.worth")
def worth(statement, place):
    assert_worth(statement.about[0], statement.slots["worth"])


@checks("multipliers.rest-zero", "multipliers.none")
def nothing(statement, place):
    for limit, _ in statement.about[:8]:
        assert saving(*limit) == pytest.approx(0, abs=1e-3)


@checks("multipliers.some-lowered")
def least(statement, place):
    for each in statement.about[:8]:
        assert_worth(*each)


@checks("multipliers.lowered")
def lowered(statement, place):
    limit, worth = statement.about
    margins = limit.view.dispatch.optimum.prices.margins
    assert_worth(limit, worth)
    assert sum(abs(margins.get(bound.key, 0)) for bound in limit.bounds) > worth.value
