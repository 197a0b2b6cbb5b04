"""Every way of buying or selling, reduced to one shape: a range of power with a straight marginal price."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

from workings.case.schema.elements import Generator, Load
from workings.case.schema.fields import Curve
from workings.case.schema.operations import Store
from workings.case.schema.scenario import Scenario
from workings.maths.expr import Value
from workings.system.curves import cost_curve, cost_with_carbon, emission_curve

ZERO = Fraction(0)


class Role(StrEnum):
    """What a block stands for."""

    GENERATOR = "generator"
    LOAD = "load"
    BOUGHT = "bought"  # on the spot market
    SOLD = "sold"
    DISCHARGE = "discharge"
    CHARGE = "charge"
    SHORTAGE = "shortage"  # what a price cap leaves unserved
    GLUT = "glut"  # what a price floor leaves unsold


@dataclass(frozen=True)
class Block:
    role: Role
    name: str
    bus: str
    intercept: Fraction
    slope: Fraction = ZERO  # negative for a load
    low: Fraction = ZERO
    high: Fraction | None = None
    step: str = ""  # its number among several offers or bids

    @cached_property
    def sign(self) -> int:
        """1 for supply and -1 for demand."""
        return 1 if self.role in (Role.GENERATOR, Role.BOUGHT, Role.DISCHARGE, Role.SHORTAGE) else -1

    @cached_property
    def cost_terms(self) -> tuple[Fraction, Fraction]:
        """The intercept and slope of its marginal cost, which for demand is minus its value."""
        return (self.intercept, self.slope) if self.sign > 0 else (-self.intercept, -self.slope)

    @property
    def is_store(self) -> bool:
        return self.role in (Role.CHARGE, Role.DISCHARGE)

    @property
    def is_pinned(self) -> bool:
        return self.low == self.high

    @property
    def size(self) -> Fraction | None:
        return None if self.high is None else self.high - self.low

    def marginal(self, quantity: Fraction) -> Fraction:
        return self.intercept + self.slope * quantity

    def charged(self, charge: Curve) -> "Block":
        """With the slope of this hourly cost, a curve in the output, added to its marginal cost."""
        return replace(self, intercept=self.intercept + charge[1], slope=self.slope + 2 * charge[2])

    def pinned(self, quantity: Value) -> "Block":
        return replace(self, low=Fraction(quantity), high=Fraction(quantity))

    def wanted(self, price: Fraction) -> tuple[Fraction | None, Fraction | None]:
        """The least and the most that it would trade at a price; None is without limit."""
        if self.slope:
            quantity = max(self.low, (price - self.intercept) / self.slope)
            quantity = quantity if self.high is None else min(quantity, self.high)
            return quantity, quantity
        gain = self.sign * (price - self.intercept)
        return (self.high if gain > 0 else self.low), (self.high if gain >= 0 else self.low)


def emission_factor(scenario: Scenario, generator: Generator) -> Fraction:
    """Tonnes per unit of the case's own energy, if its `emission_curve` is proportional to its output."""
    return emission_curve(scenario, generator)[1]


def marginal_line(generator: Generator) -> tuple[Fraction, Fraction]:
    """The intercept and slope of a generator's own marginal cost, with its fuel, if it is given by a curve."""
    curve = cost_curve(generator)
    return curve[1], 2 * curve[2]


def fixed_demand(load: Load) -> Fraction | None:
    """What the load takes whatever the price, or None if it responds."""
    return load.demand[0] if load.demand and load.is_fixed else None


def blocks_of(scenario: Scenario, known: dict[tuple[str, int], tuple[Block, ...]]) -> Iterator[Block]:
    """Prices are those that buyers see, so every seller's includes the tax.

    `known` keeps each element's blocks by its name and id, for other periods that have the very same element.
    """
    makers: tuple[tuple[Mapping[str, Any], Callable[[Scenario, str, Any], Iterator[Block]]], ...] = (
        (scenario.generators, _generator_blocks),
        (scenario.loads, _load_blocks),
        (scenario.storage, _store_blocks),
    )
    for elements, make in makers:
        for name, element in elements.items():
            if (name, id(element)) not in known:
                known[name, id(element)] = tuple(make(scenario, name, element))
            yield from known[name, id(element)]
    if spot := scenario.spot:
        if spot.buy_at is not None:
            yield Block(Role.BOUGHT, "", scenario.bus_of(spot), spot.buy_at + scenario.tax)
        if spot.sell_at is not None:
            yield Block(Role.SOLD, "", scenario.bus_of(spot), spot.sell_at + scenario.tax)


def free_blocks(scenario: Scenario) -> Iterator[Block]:
    """The generators' blocks as they would be if no output were forced."""
    for name, generator in scenario.generators.items():
        yield from _generator_blocks(scenario, name, generator.model_copy(update={"output": None}))


def _generator_blocks(scenario: Scenario, name: str, generator: Generator) -> Iterator[Block]:
    bus, curve = scenario.bus_of(generator), cost_with_carbon(scenario, generator)
    intercept = curve[1] + scenario.tax
    least, most = (generator.min, generator.limit) if generator.output is None else (generator.output,) * 2
    if not generator.offers:
        yield Block(Role.GENERATOR, name, bus, intercept, 2 * curve[2], least, most)
        return
    below = ZERO
    for number, (size, price) in enumerate(generator.offers, 1):
        high = size if most is None else max(ZERO, min(size, most - below))
        low = max(ZERO, min(high, least - below))
        step = str(number) if len(generator.offers) > 1 else ""
        yield Block(Role.GENERATOR, name, bus, intercept + price, ZERO, low, high, step)
        below += size


def _store_blocks(scenario: Scenario, name: str, store: Store) -> Iterator[Block]:
    for role, most in ((Role.DISCHARGE, store.most_discharge), (Role.CHARGE, store.most_charge)):
        yield Block(role, name, scenario.bus_of(store), ZERO, high=None if store.build else most)


def _load_blocks(scenario: Scenario, name: str, load: Load) -> Iterator[Block]:
    bus = scenario.bus_of(load)
    if line := _marginal_value_line(load):
        yield Block(Role.LOAD, name, bus, *line, load.min, load.limit)
    bids = load.bids or ()
    for number, (size, price) in enumerate(bids, 1):
        # Bids come in any order, and the keenest are met first.
        before = (
            sum(s for n, (s, p) in enumerate(bids, 1) if (-p, n) < (-price, number))
            if load.min or load.max is not None
            else 0
        )
        high = size if load.max is None else max(ZERO, min(size, load.max - before))
        low = max(ZERO, min(high, load.min - before))
        yield Block(Role.LOAD, name, bus, price, ZERO, low, high, str(number) if len(bids) > 1 else "")


def _marginal_value_line(load: Load) -> tuple[Fraction, Fraction] | None:
    """The intercept and slope of a load's marginal value, if that is one straight line."""
    if load.inverse_demand:
        return load.inverse_demand[0], load.inverse_demand[1]
    if load.utility:
        return load.utility[1], 2 * load.utility[2]
    if load.demand and load.demand[1]:
        return -load.demand[0] / load.demand[1], 1 / load.demand[1]
    if load.lost_load_value is not None:
        return load.lost_load_value, ZERO
    if load.demand and load.sensitivity and load.sensitive_above is not None:
        return load.sensitive_above + load.demand[0] / load.sensitivity, -1 / load.sensitivity
    return None


def unplaced(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Without their buses, which do not matter where there is one price."""
    return tuple(replace(block, bus="") for block in blocks)
