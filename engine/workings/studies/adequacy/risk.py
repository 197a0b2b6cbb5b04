"""The risk of losing load, found load by load. The working of a duration curve goes outage by outage, and must agree."""

from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from workings.maths.expr import Number, Value
from workings.studies.adequacy.options import Adequacy
from workings.studies.adequacy.outage_table import OutageTable, fleet_of, outage_table
from workings.system.load_duration import ONE, YEARS, ZERO, LoadDuration, hours_in_year
from workings.system.system import Period, System

MOST_PERIODS_WORKED = 12
_MOST_ROWS_BY_HAND = 32
_MOST_GROUPS_BY_HAND = 6


class Stretch(NamedTuple):
    """A share of the time with one fleet, over which the load falls in a straight line or stays level."""

    share: Fraction
    table: OutageTable
    installed: Fraction
    high: Fraction
    low: Fraction

    @property
    def margin(self) -> Fraction:
        """At its highest load."""
        return self.installed - self.high

    @property
    def lolp(self) -> Value:
        if self.high == self.low:
            return self.table.chance_above(self.margin)
        excess = self.table.mean_excess
        return (excess(self.margin) - excess(self.installed - self.low)) / (self.high - self.low)

    @property
    def shortfall(self) -> Value:
        if self.high == self.low:
            return self.table.mean_excess(self.margin)
        integral = self.table.excess_integral
        return (integral(self.margin) - integral(self.installed - self.low)) / (self.high - self.low)


def _load_in(period: Period) -> Fraction:
    return sum((load.demand[0] for load in period.scenario.loads.values() if load.demand), ZERO)


class Risk:
    def __init__(self, system: System, options: Adequacy) -> None:
        self.system, self.units, self.options = system, system.units, options
        table_of, curve = cache(outage_table), options.load_duration
        # `hours` are those that the loads cover, if they are given by the hour.
        if curve:
            fleet, self.hours = fleet_of(system.periods[0]), curve.hours
            self.stretches = [
                Stretch(end - start, table_of(fleet.groups), fleet.installed, high, low)
                for (start, high), (end, low) in pairwise(curve.corners)
                if end > start
            ]
        else:
            self.hours = system.hours if system.scenario.periods else None
            self.stretches = [
                Stretch(period.hours / system.hours, table_of(fleet.groups), fleet.installed, load, load)
                for period in system.periods
                for fleet, load in [(fleet_of(period), _load_in(period))]
            ]
        self.first = self.stretches[0]
        self.tables = list(dict.fromkeys(each.table for each in self.stretches))
        self.lolp = sum((each.share * each.lolp for each in self.stretches), ZERO)
        self.shortfall = sum((each.share * each.shortfall for each in self.stretches), ZERO)

    @property
    def has_load(self) -> bool:
        """Without one there is only the outage table."""
        return bool(self.options.load_duration or self.system.scenario.loads)

    @property
    def is_a_year(self) -> bool:
        return self.hours in YEARS

    @property
    def year(self) -> Fraction:
        return hours_in_year(self.hours)

    @property
    def is_one_load(self) -> bool:
        return not self.options.load_duration and self.hours is None

    @cached_property
    def by_period(self) -> list[tuple[Period, Stretch]]:
        """Nothing unless the periods are few enough to be worked one by one."""
        if self.options.load_duration or self.is_one_load or len(self.stretches) > MOST_PERIODS_WORKED:
            return []
        return list(zip(self.system.periods, self.stretches, strict=True))

    @cached_property
    def has_one_fleet(self) -> bool:
        return len(self.tables) == 1 and all(each.installed == self.first.installed for each in self.stretches)

    @cached_property
    def curve(self) -> LoadDuration:
        """The one that was given, or else the loads from the highest to the lowest."""
        if self.options.load_duration:
            return self.options.load_duration
        steps = LoadDuration.of_steps([(each.share, each.high) for each in self.stretches])
        return LoadDuration(steps.corners, self.hours)

    @cached_property
    def is_by_hand(self) -> bool:
        """Whether the outage tables are short enough to be built on the page."""
        return sum(map(len, self.tables)) <= _MOST_ROWS_BY_HAND and all(
            len(table.groups) <= _MOST_GROUPS_BY_HAND for table in self.tables
        )

    @property
    def lost_load_value(self) -> Fraction | None:
        """The part's own, or else the one that all the loads have."""
        if self.options.lost_load_value is not None:
            return self.options.lost_load_value
        values = {load.lost_load_value for each in self.system.periods for load in each.scenario.loads.values()}
        return values.pop() if len(values) == 1 else None

    def power(self, amount: Value) -> Number:
        return Number(amount, self.units.power)

    def time_above(self, available: Fraction) -> Fraction:
        """The share of the time for which the load is above this capacity, and not merely equal to it."""
        for (start, high), (end, low) in pairwise(self.curve.corners):
            if low <= available:
                return start if high <= available else start + (end - start) * (high - available) / (high - low)
        return ONE

    def area_above(self, available: Fraction) -> Fraction:
        """The load above this capacity, averaged over all the time."""
        strips = self.curve.strips(available, self.curve.peak)
        return sum((strip.area for strip in strips), ZERO)
