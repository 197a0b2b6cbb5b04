"""The symbols of a market, each holding the optimum's value, and the words for its blocks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from workings.derivation.mentions import party
from workings.derivation.text import Text, named, period_words, say
from workings.maths.expr import Expr, Name, Symbol, balance, figure, magnitude
from workings.maths.units import Units
from workings.optimum.dispatch import Dispatch
from workings.optimum.programme import Span
from workings.studies.accounts import Accounts, Moment
from workings.system.blocks import ZERO, Block, Role
from workings.system.network import Branch
from workings.system.outages import Contingency
from workings.system.system import FixedLoad, Period

MOST_PERIODS_IN_FULL = 6
_LETTERS = {
    Role.GENERATOR: "P",
    Role.LOAD: "D",
    Role.BOUGHT: "Q",
    Role.SOLD: "Q",
    Role.CHARGE: "P",
    Role.DISCHARGE: "P",
}


class State(StrEnum):
    """Where a block lies in its range at the optimum. Each value is the word for it in a table."""

    MARGINAL = "marginal"  # between its limits
    AT_ZERO = "zero"
    AT_MINIMUM = "minimum"  # which is not zero
    AT_MAXIMUM = "maximum"
    FIXED = "fixed"  # its two limits are the same
    OFF = "off"  # its unit is not committed


def letters(block: Block) -> tuple[str, str, str]:
    """The letter and subscripts of a block's quantity."""
    return (
        _LETTERS[block.role],
        block.name or block.role,
        {Role.CHARGE: "in", Role.DISCHARGE: "out"}.get(block.role, block.step),
    )


@dataclass(frozen=True)
class View(Moment):
    """One period of a dispatch. `sup` marks the symbols of a case solved only for comparison."""

    dispatch: Dispatch
    period: Period
    sup: str = ""
    is_posted: bool = False  # whether buyers pay a posted price, and not the marginal one
    permit: Symbol | None = None  # the price of a permit, where that is counted in the carbon price in place of a cap

    @property
    def price_letter(self) -> str:
        """The letter of the marginal price, which leaves π to a posted price if there is one."""
        return "λ" if self.is_posted else "π"

    @cached_property
    def units(self) -> Units:
        return self.dispatch.system.units

    def at(self, period: str) -> "View":
        """Another period of the same dispatch."""
        return self if period == self.period.name else replace(self, period=self.dispatch.system.period(period))

    @cached_property
    def earlier(self) -> "View | None":
        period = self.dispatch.system.before(self.period)
        return self.at(period.name) if period else None

    @cached_property
    def later(self) -> "View | None":
        period = self.dispatch.system.after(self.period)
        return self.at(period.name) if period else None

    def quantity(self, block: Block) -> Symbol:
        value = self.dispatch.quantity(block, self.period)
        return self.symbol(*letters(block), unit=self.units.power, value=value)

    def amount(self, block: Block) -> Expr:
        """For use in a formula: a step that is wholly in or out is just its size."""
        quantity = self.quantity(block)
        if not block.step or self.is_free(block):
            return quantity
        # A firm in a game chooses how much of a step to sell, so that is a result although the dispatch holds it.
        is_chosen = block.sign > 0 and (block.is_pinned or quantity.value not in (block.low, block.high))
        return figure(quantity) if is_chosen and quantity.value else self.power(quantity.value)

    def element(self, name: str) -> Symbol:
        """The whole output of a generator or a store, or the whole demand of a load."""
        return self._elements[name]

    @cached_property
    def _elements(self) -> dict[str, Symbol]:
        names = dict.fromkeys(block.name for block in self.period.blocks if block.name)
        return {name: self._summed(name) for name in names} | {
            load.name: self.fixed(load) for load in self.period.fixed
        }

    def _summed(self, name: str) -> Symbol:
        blocks = self.period.blocks_of(name)
        value = sum((b.sign * blocks[0].sign * self.dispatch.quantity(b, self.period) for b in blocks), ZERO)
        return self.symbol(_LETTERS[blocks[0].role], name, unit=self.units.power, value=value)

    def fixed(self, load: FixedLoad) -> Symbol:
        return Symbol(
            Name("D", (load.name, self.period.tag) if self.period.tag else (load.name,)), load.demand, self.units.power
        )

    def is_free(self, block: Block) -> bool:
        return self.dispatch.is_free(block, self.period)

    def state(self, block: Block) -> State:
        if block.name in self.period.off:
            return State.OFF
        if block.is_pinned:
            return State.FIXED
        if self.is_free(block):
            return State.MARGINAL
        quantity = self.dispatch.quantity(block, self.period)
        if quantity == block.high or (quantity and block.name in self.dispatch.system.candidates):
            return State.AT_MAXIMUM
        return State.AT_MINIMUM if block.low else State.AT_ZERO

    def marginal(self, block: Block) -> Symbol:
        """A block's marginal cost or value, still to be worked out."""
        return self.symbol("MC" if block.sign > 0 else "MV", *letters(block)[1:], unit=self.units.price)

    def marginal_at(self, block: Block, quantity: Expr) -> Expr:
        return self.rate(block.intercept) + block.slope * quantity

    def is_given_by_price(self, block: Block) -> bool:
        """Whether the question gives a sloping block's quantity in terms of the price that buyers pay."""
        load, generator = self.period.scenario.loads.get(block.name), self.period.scenario.generators.get(block.name)
        if generator and generator.supply:
            return (generator.supply[0], generator.supply[1]) == (-block.intercept / block.slope, 1 / block.slope)
        return bool(load and load.demand and block.slope)

    def response(self, block: Block, price: Expr) -> Expr:
        """What a sloping block trades at a price, in the form that the question gave where there is one."""
        load, generator = self.period.scenario.loads.get(block.name), self.period.scenario.generators.get(block.name)
        if load and load.demand and load.sensitivity and load.sensitive_above is not None:
            return load.demand[0] - load.sensitivity * (price - load.sensitive_above)
        if load and load.demand:
            return load.demand.tree(price)
        if generator and generator.supply and self.is_given_by_price(block):
            return generator.supply.tree(price)
        start = self.rate(block.intercept)
        return (price - start if block.sign > 0 else start - price) / magnitude(block.slope)

    @cached_property
    def full_lines(self) -> list[Branch]:
        return self.dispatch.full_lines(self.period)

    @cached_property
    def full_after_outage(self) -> list[Contingency]:
        return self.dispatch.full_after_outage(self.period)

    @cached_property
    def limiting_lines(self) -> list[Branch]:
        """Those that are full, as they stand or after an outage."""
        return [*self.full_lines, *(outage.line for outage in self.full_after_outage)]

    @property
    def is_congested(self) -> bool:
        return bool(self.limiting_lines)

    @cached_property
    def has_one_zone(self) -> bool:
        network = self.period.network
        return len(network.islands) == 1 and not self.is_congested and not network.is_lossy

    def price(self, bus: str) -> Symbol:
        value = self.dispatch.price(bus, self.period)
        return self.symbol(self.price_letter, "" if self.has_one_zone else bus, unit=self.units.price, value=value)

    def price_range(self, bus: str) -> Span | None:
        """The lowest and highest prices that would clear the market here. None if only one would."""
        return self.dispatch.price_range(bus, self.period)

    def has_open_price(self, buses: Collection[str]) -> bool:
        """Whether the price at any of these is chosen from a range."""
        return any(map(self.price_range, buses))

    def flow(self, line: Branch) -> Symbol:
        return self.symbol("F", line.name, unit=self.units.power, value=self.dispatch.flow(line, self.period))

    def direction(self, line: Branch) -> int:
        """The way in which a full line would carry more: 1 from start to end, -1 against."""
        lean = self.dispatch.line_value(line, self.period) or self.dispatch.flow(line, self.period)
        return -1 if lean < 0 else 1

    def sending_and_receiving(self, line: Branch) -> tuple[str, str]:
        """The bus that more power on a full line would leave, and the bus that it would reach."""
        return (line.start, line.end) if self.direction(line) > 0 else (line.end, line.start)

    def shadow_price(self, line: Branch) -> Symbol:
        """Of its limit in the intact network."""
        which = "intact" if any(each.line == line for each in self.full_after_outage) else ""
        return self.symbol(
            "μ", line.name, which, unit=self.units.price, value=magnitude(self.dispatch.line_value(line, self.period))
        )

    def traded_at(self, buses: Collection[str]) -> tuple[list[Symbol], list[Symbol]]:
        """What is put into the network at these buses, and what is taken out."""
        blocks = self.period.blocks_at(buses)
        supply, demand = (
            list(
                dict.fromkeys(
                    self.element(b.name) if b.name and not b.is_store else self.quantity(b)
                    for b in blocks
                    if b.sign == sign
                )
            )
            for sign in (1, -1)
        )
        return supply, [*demand, *map(self.fixed, self.period.fixed_at(buses))]

    def net_export(self, bus: str) -> Symbol:
        supply, demand = ([symbol for symbol in side if symbol.value] for side in self.traded_at([bus]))
        return self.symbol("N", bus, unit=self.units.power).equal_to(balance(supply, demand))


Book = Accounts[View]


def during(view: View) -> str:
    return view.period.name and f" in {period_words(view.period.name)}"


def busiest(views: Sequence[View]) -> View:
    return max(views, key=lambda view: sum(view.element(name).value for name in view.period.scenario.loads))


def subject(block: Block) -> Text:
    if not block.name:
        return say("the spot purchase" if block.sign > 0 else "the spot sale")
    if block.is_store:
        return say("{store} (discharging)" if block.sign > 0 else "{store} (charging)", store=party(block.name))
    if block.step:
        words = "offer {step} of {name}" if block.sign > 0 else "bid {step} of {name}"
        return say(words, step=block.step, name=party(block.name))
    return party(block.name)


def block_id(block: Block) -> str:
    return ".".join(filter(None, letters(block)[1:]))


def place(buses: Sequence[str]) -> Text:
    return named("bus", buses) if buses[0] else say("the system")


def is_live(block: Block) -> bool:
    """A step of no size takes no part."""
    return not (block.is_pinned and block.low == Fraction(0) and block.step)
