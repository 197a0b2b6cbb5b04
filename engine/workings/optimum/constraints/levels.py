"""The balance that reservoirs and stores share."""

from fractions import Fraction

from workings.optimum.programme import MINUS_ONE, ONE, Key, Kind, Row
from workings.system.system import Period

LEVEL = Kind("level", "Level")


def level_row(
    level: Key, earlier: Period | None, start: Fraction, changes: dict[Key, Fraction], inflow: Fraction
) -> Row:
    """The level before, plus what comes and goes, is the level after. The multiplier is the value of what is held."""
    terms = changes | {level: MINUS_ONE}
    if earlier is None:
        return Row(terms, -inflow - start)
    if earlier.name == level.period:  # a cycle of one period
        return Row(changes, -inflow)
    return Row(terms | {Key(level.kind, level.name, earlier.name, level.detail): ONE}, -inflow if inflow else inflow)
