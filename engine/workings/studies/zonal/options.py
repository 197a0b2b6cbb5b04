"""The keys of a zonal part, the links between zones that they imply, and how a question states them."""

from collections.abc import Sequence
from enum import StrEnum, auto
from fractions import Fraction
from typing import Annotated, NamedTuple, Self

from pydantic import Field, WithJsonSchema

from workings.case.schema.fields import ONE_OR_MORE, Capacity, ElementName, Label, Varying
from workings.case.schema.scenario import pairs_in
from workings.derivation.figures import Region
from workings.derivation.steps import Table, table
from workings.derivation.text import Text, each_period, listing, named, say, sentences
from workings.maths.expr import Number
from workings.studies.base import StudyOptions
from workings.system.blocks import ZERO
from workings.system.network import Branch, Network
from workings.system.system import System

_MOST_IN_A_SENTENCE = 4  # zones
_MOST_PERIODS_IN_A_SENTENCE = 6
Buses = Annotated[
    tuple[Label, ...], ONE_OR_MORE, Field(min_length=1), WithJsonSchema({"type": ["array", "string", "number"]})
]


class Payer(StrEnum):
    CONSUMERS = auto()
    OPERATOR = auto()


class Border(NamedTuple):
    """Two zones that lines join. The market sees it as one link."""

    name: str
    start: str
    end: str
    lines: tuple[Branch, ...]
    stated: Fraction | None  # the author's limit
    back: Fraction | None  # the author's limit from `end` to `start`, if that has one of its own

    @property
    def limit(self) -> Fraction | None:
        if self.stated is not None or any(line.capacity is None for line in self.lines):
            return self.stated
        return sum((line.capacity or ZERO for line in self.lines), ZERO)


class Zonal(StudyOptions):
    zones: Annotated[dict[ElementName, Buses], Field(min_length=1)] = Field(description="The buses of each zone")
    limits: dict[ElementName, Varying[Capacity]] = Field(
        default_factory=dict,
        description="On trade between two zones, named X-Y, in both directions unless Y-X is given too; by default the sum of the capacities of their lines",
    )
    redispatch_paid_by: Payer = Field(Payer.CONSUMERS, description="Who bears the cost of the redispatch")

    @property
    def zone_of(self) -> dict[str, str]:
        return {bus: zone for zone, buses in self.zones.items() for bus in buses}

    @property
    def regions(self) -> tuple[Region, ...]:
        return tuple(Region(zone_title(zone), buses) for zone, buses in self.zones.items())

    def pairs_named(self, name: str) -> list[tuple[str, str]]:
        """Each way to read a key of `limits` as two zones."""
        return pairs_in(name, self.zones)

    def borders(self, network: Network) -> list[Border]:
        """In the order of the zones. One with a limit keeps the name and the direction that the author gave it."""
        zone_of, order = self.zone_of, list(self.zones)
        crossing: dict[tuple[int, ...], list[Branch]] = {}
        for line in network.branches:
            ends = tuple(sorted({order.index(zone_of[line.start]), order.index(zone_of[line.end])}))
            if len(ends) > 1:
                crossing.setdefault(ends, []).append(line)
        stated = {frozenset(self.pairs_named(name)[0]): name for name in reversed(self.limits)}
        borders = []
        for first, second in sorted(crossing):
            ends_named = order[first], order[second]
            name = stated.get(frozenset(ends_named))
            start, end = self.pairs_named(name)[0] if name else ends_named
            limit = self.limits[name] if name else None
            back = self._limit_from(end, start)
            borders.append(Border(name or f"{start}-{end}", start, end, tuple(crossing[first, second]), limit, back))
        return borders

    def _limit_from(self, start: str, end: str) -> Fraction | None:
        return next((limit for name, limit in self.limits.items() if self.pairs_named(name) == [(start, end)]), None)

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        return self.given_in_sweep(system, by_period, "")

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        tables, words = list[Table](), Text()
        if len(self.zones) > _MOST_IN_A_SENTENCE:
            rows = ([zone, listing(buses, last=", ")] for zone, buses in self.zones.items())
            tables.append(table(["Zone", "Buses"], rows, is_given=True))
        else:
            zones = [say("{zone} ({buses})", zone=zone, buses=named("bus", own)) for zone, own in self.zones.items()]
            words = say("The day-ahead market has {zones:one zone,|the zones} {zones}.", zones=zones)
        limits = {name: [Number(each.limits[name], system.units.power) for each in by_period] for name in self.limits}
        limits.pop(path.removeprefix("limits."), None)
        if len(by_period) > _MOST_PERIODS_IN_A_SENTENCE and any(len(set(each)) > 1 for each in limits.values()):
            head = ["Period", *(f"Limit {name} ({system.units.power.text})" for name in limits)]
            tables.append(table(head, zip(system.scenario.periods, *limits.values(), strict=True), is_given=True))
        else:
            words += sentences(self._limit_words(name, values) for name, values in limits.items())
        if any(border.stated is None for border in self.borders(system.periods[0].network)):
            which = say("any other two zones" if self.limits else "two zones")
            words += say("Trade between {which} may use the whole capacity of the lines that join them.", which=which)
        return tables, words

    def _limit_words(self, name: str, values: Sequence[Number]) -> Text:
        [(start, end)] = self.pairs_named(name)
        is_one_way = self._limit_from(end, start) is not None
        way = "from {start} to {end}" if is_one_way else "between {start} and {end}"
        words = f"Trade {way} is limited to {{limit}}."
        return say(words, start=start, end=end, limit=each_period(values))


def zone_title(zone: str) -> Text:
    """`Zone North`, but `Zone 1` as it stands."""
    return say("{zone}" if zone.lower().startswith("zone") else "Zone {zone}", zone=zone)
