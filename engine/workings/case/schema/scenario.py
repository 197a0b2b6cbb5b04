"""A Scenario is the data that one part works on: the case's own, after the part's changes."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from workings.case.schema.contracts import Contract
from workings.case.schema.elements import Generator, Line, Load, Spot
from workings.case.schema.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    SCALAR_SCHEMA,
    BasePower,
    Capacity,
    ElementName,
    Label,
    Model,
    Price,
    Varying,
    number_in,
)
from workings.case.schema.loss_formula import LossFormula, ReadLossFormula
from workings.case.schema.operations import Hours, Store
from workings.errors import suggest
from workings.maths.expr import Number
from workings.maths.units import Unit, Units

Fault = tuple[tuple[str | int, ...], str]


MOST_PERIODS = 8784  # the hours of a leap year
MOST_PERIODS_LISTED = 1000  # in a full report
USUAL_BASE = Fraction(100)
SECTIONS = ("lines", "generators", "loads", "storage", "contracts")  # of elements by name


def named_periods(value: Any) -> Any:
    """The hours of each period, by name. A count stands for that many one-hour periods."""
    if isinstance(value, dict):
        count = len(value)
    elif re.fullmatch(r"\d{1,9}", str(value)):
        count = int(value)
    else:
        raise ValueError("give a count of one-hour periods, or each one's hours, as in {peak: 4, off-peak: 20}")
    if not 0 < count <= MOST_PERIODS:
        raise ValueError(f"give from 1 to {MOST_PERIODS} periods")
    return value if isinstance(value, dict) else {str(n + 1): "1" for n in range(count)}


def pairs_in(name: str, places: Collection[str]) -> list[tuple[str, str]]:
    """Each way to read a name such as `North-South` as two of these places, which may have hyphens of their own."""
    splits = ((name[:at].strip(), name[at + 1 :].strip()) for at, mark in enumerate(name) if mark in "-–")
    return [(start, end) for start, end in splits if start in places and end in places]


class Scenario(Model):
    """The data of one period. Where the source has a list with a value for each period, it holds one of them."""

    currency: Label = "$"
    power_unit: Literal["W", "kW", "MW", "GW"] = "MW"
    buses: tuple[Label, ...] = Field((), description="None means one bus")
    slack: Label | None = Field(None, description="The reference bus; by default the bus with the most load")
    base_power: Annotated[BasePower, POSITIVE] | None = Field(
        None, description="The base of the reactances, for angles; 100 by default"
    )
    lines: dict[ElementName, Line] = Field(default_factory=dict)
    flow_model: Literal["dc", "transport"] = "dc"
    generators: dict[ElementName, Generator] = Field(default_factory=dict)
    loads: dict[ElementName, Load] = Field(default_factory=dict)
    storage: dict[ElementName, Store] = Field(default_factory=dict)
    contracts: dict[ElementName, Contract] = Field(default_factory=dict)
    periods: Annotated[dict[Label, Annotated[Hours, POSITIVE]], BeforeValidator(named_periods)] = Field(
        default_factory=dict, description="A count of one-hour periods, or {name: hours}"
    )
    report: Literal["short", "full"] | None = Field(None, description="short: totals and charts, and no rows by period")
    spot: Spot | None = Field(None, description="An outside market")
    loss_formula: Annotated[LossFormula | None, ReadLossFormula] = Field(
        None, description="The transmission loss: a quadratic in the generators' names, or {b, b0, b00, base}"
    )
    pricing: Literal["marginal", "pay_as_bid", "mean_cost"] = "marginal"
    price_rule: Literal["last", "next"] = Field("last", description="Which end of a range of clearing prices to take")
    carbon_price: Annotated[Fraction, number_in("$/t"), SCALAR_SCHEMA, NOT_NEGATIVE] = Fraction(0)
    emissions_cap: Annotated[Fraction, number_in("t"), SCALAR_SCHEMA, NOT_NEGATIVE] | None = Field(
        None, description="Tonnes, over all the hours"
    )
    price_cap: Price | None = None
    price_floor: Price | None = None
    tax: Price = Field(Fraction(0), description="Per unit of energy consumed; negative for a subsidy")
    reserve_requirement: Varying[Capacity | None] = Field(None, description="MW of reserve to hold")
    security: Literal["n-1"] | None = Field(None, description="Keep flows within limits after losing any one line")

    @property
    def units(self) -> Units:
        return Units(self.currency, self.power_unit)

    @property
    def is_long(self) -> bool:
        """Whether its periods are reported in totals and charts, and not one by one."""
        return len(self.periods or ()) > (1 if self.report == "short" else MOST_PERIODS_LISTED)

    @property
    def base(self) -> Fraction:
        return self.base_power or USUAL_BASE

    @property
    def base_words(self) -> Number:
        """In volt-amperes, as a question gives it."""
        return Number(self.base, Unit("power", self.power_unit.replace("W", "VA")))

    @cached_property
    def bus_names(self) -> frozenset[str]:
        return frozenset(self.buses)

    @property
    def signatories(self) -> list[str]:
        """The parties to its contracts."""
        sides = (side for contract in self.contracts.values() for side in (contract.giver, contract.taker))
        return list(dict.fromkeys(filter(None, sides)))

    def bus_of(self, element: Generator | Load | Store | Spot) -> str:
        """The element's bus. In a case that names no buses it is the empty string."""
        return element.bus or (self.buses[0] if self.buses else "")

    def plant(self, name: str) -> Generator | Store:
        return self.generators.get(name) or self.storage[name]

    def ends(self, name: str) -> tuple[str, str]:
        [pair] = self._possible_ends(name)
        return pair

    def _possible_ends(self, name: str) -> list[tuple[str, str]]:
        line = self.lines[name]
        if line.start and line.end:
            return [(line.start, line.end)]
        pairs = pairs_in(name, self.bus_names)
        return [(start, end) for start, end in pairs if line.start in (None, start) and line.end in (None, end)]

    def faults(self) -> Iterator[Fault]:
        """What is wrong between the elements, each with the path at which to report it."""
        for bus, count in Counter(self.buses).items():
            if count > 1:
                yield ("buses",), f"bus {bus} is listed twice; remove one"
        yield from self._placement_faults()
        yield from self._line_faults()
        yield from self._contract_faults()
        yield from self._name_faults()
        for name, generator in self.generators.items():
            if (water := generator.reservoir) and water.size is not None and water.start > water.size:
                fault = f"start is above its {water.size_key}, the most that it holds; lower it"
                yield ("generators", name, "reservoir"), fault
        yield from self._price_rule_faults()
        if self.report == "full" and self.is_long:
            yield ("report",), f"a full report has at most {MOST_PERIODS_LISTED} periods; leave this key out"
        if self.loss_formula and len(self.buses) > 1:
            yield (
                ("loss_formula",),
                "this stands in for the network; remove the buses, or give lines a loss_factor instead",
            )
        elif self.loss_formula and not self.generators:
            yield ("loss_formula",), "this is in the generators' outputs; add generators, or remove it"

    def _name_faults(self) -> Iterator[Fault]:
        for name in self.loads:
            if name in self.generators:
                yield ("loads", name), "a generator has this name too; rename one of them"
        for name in self.storage:
            if name in self.generators or name in self.loads:
                yield ("storage", name), "a generator or load has this name too; rename one of them"

    def _price_rule_faults(self) -> Iterator[Fault]:
        for key, value in (("price_cap", self.price_cap), ("price_floor", self.price_floor), ("tax", self.tax or None)):
            if value is not None and len(self.buses) > 1:
                yield (key,), "this applies to one bus only; remove it, or remove the network"
        if self.price_cap is not None and self.price_floor is not None and self.price_floor > self.price_cap:
            yield ("price_floor",), "the floor is above the cap; lower it"

    def _unknown_bus(self, bus: str) -> str:
        return f"there is no bus {bus}; " + (suggest(bus, self.buses) if self.buses else "list it under buses")

    def _placement_faults(self) -> Iterator[Fault]:
        buses = self.bus_names
        placed: list[tuple[tuple[str, ...], str | None]] = [
            *((("generators", name), generator.bus) for name, generator in self.generators.items()),
            *((("loads", name), load.bus) for name, load in self.loads.items()),
            *((("storage", name), store.bus) for name, store in self.storage.items()),
            *([(("spot",), self.spot.bus)] if self.spot else []),
        ]
        for path, bus in placed:
            if bus is None and len(buses) > 1:
                yield path, f"say which bus it is at, as in bus: {self.buses[0]}"
            elif bus is not None and bus not in buses:
                yield (*path, "bus"), self._unknown_bus(bus)
        if self.slack is not None and self.slack not in buses:
            yield ("slack",), self._unknown_bus(self.slack)

    def _contract_faults(self) -> Iterator[Fault]:
        if not self.buses:
            return  # without a network, the buses are whichever a settlement gives prices for
        for name, contract in self.contracts.items():
            for key, bus in (("reference", contract.reference), ("from", contract.start), ("to", contract.end)):
                if bus is not None and bus not in self.buses:
                    yield ("contracts", name, key), self._unknown_bus(bus)

    def _line_faults(self) -> Iterator[Fault]:
        buses = self.bus_names
        for name, line in self.lines.items():
            ends = self._possible_ends(name)
            if len(ends) != 1:
                listed = ", ".join(self.buses[:20]) or "none"
                yield (
                    ("lines", name),
                    f"its name does not tell which two buses it joins (the buses are {listed}); give from and to",
                )
            elif ends[0][0] == ends[0][1]:
                yield ("lines", name), "it starts and ends at the same bus; change from or to"
            for key, bus in (("from", line.start), ("to", line.end)):
                if bus is not None and bus not in buses:
                    yield ("lines", name, key), self._unknown_bus(bus)
