"""The least-cost dispatch that is nearest to a schedule."""

from collections.abc import Mapping
from fractions import Fraction

from workings.maths.expr import Value
from workings.optimum.dispatch import Dispatch
from workings.optimum.formulation import formulate
from workings.optimum.keys import MOVE
from workings.optimum.pricing import Prices
from workings.optimum.programme import MINUS_ONE, ONE, ZERO, Key, Row, Variable
from workings.optimum.solver import Optimum, find_optimum


def nearest_to(schedule: Mapping[Key, Value], best: Dispatch) -> Dispatch:
    """Of the dispatches that cost as little as `best`, the one that moves the scheduled variables least in all."""
    system, plain = best.system, best.optimum.programme
    programme = formulate(system)
    for key, planned in schedule.items():
        if plain.variables[key].is_fixed:
            continue
        hours = plain.variables[key].hours
        up, down = (key._replace(kind=MOVE, detail=f"{key.detail} {way}") for way in ("up", "down"))
        programme.variables |= dict.fromkeys((up, down), Variable(ZERO, None, hours=hours))
        programme.rows[up] = Row({key: ONE, up: MINUS_ONE, down: ONE}, Fraction(planned), hours)
    found = find_optimum(programme, system.scenario.price_rule, system.suits_fractions)
    prices = Prices(
        {key: found.prices.of_rows[key] for key in plain.rows},
        {key: margin for key, margin in found.prices.margins.items() if key in plain.variables},
        found.prices.ranges,
    )
    values = {key: found.values[key] for key in plain.variables}
    return Dispatch(system, Optimum(plain, values, prices, found.is_exact), system)
