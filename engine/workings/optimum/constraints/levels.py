"""The balance that reservoirs and stores share."""

from fractions import Fraction

from workings.optimum.programme import ONE, Key, Kind, Row
from workings.system.system import Period

LEVEL = Kind("level", "Level")


def level_row(
    level: Key, earlier: Period | None, start: Fraction, changes: dict[Key, Fraction], inflow: Fraction
) -> Row:
    """The level before, plus what comes and goes, is the level after. The multiplier is the value of what is held."""
    terms = changes | {level: -ONE}
    if earlier is None:
        return Row(terms, -inflow - start)
    if earlier.name == level.period:  # a cycle of one period
        return Row(changes, -inflow)
    return Row(terms | {level._replace(period=earlier.name): ONE}, -inflow)
