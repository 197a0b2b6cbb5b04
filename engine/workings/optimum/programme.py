"""The one shape of problem that every market becomes: separable costs, linear rows and bounds, and convex curves in some rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from fractions import Fraction
from typing import NamedTuple, Protocol

from workings.maths.expr import Value
from workings.maths.squares import Square, as_squares

ZERO, ONE, MINUS_ONE = Fraction(0), Fraction(1), Fraction(-1)
Span = tuple[Value | None, Value | None]  # None is an unbounded end


class Multiplier(StrEnum):
    """What a row's multiplier is. Where several values would support the optimum, this decides which is taken."""

    UNREPORTED = auto()
    PRICE = auto()  # of something that is bought: chosen by the case's price rule
    STOCK_VALUE = auto()  # of something that is kept: the least
    SHADOW_PRICE = auto()  # of a limit on operation: the least
    LINE_PRICE = auto()  # of a limit on a flow: shared as evenly as possible


class Kind(NamedTuple):
    """A family of variables or rows, with what a solution needs in order to print one."""

    name: str
    letter: str = ""  # of the variable, or of the row's multiplier
    multiplier: Multiplier = Multiplier.UNREPORTED
    is_total: bool = False  # the row adds up amounts over the hours, and not rates
    per: str = ""  # the unit of the row, where that is not power or energy
    has_range: bool = False  # all the values that its multiplier could take are reported


class Key(NamedTuple):
    kind: Kind
    name: str = ""
    period: str = ""
    detail: str = ""


class Variable(NamedTuple):
    """Adds `hours × (cost × x + curvature × x² / 2)` to the objective."""

    low: Fraction | None = None
    high: Fraction | None = None
    cost: Fraction = ZERO
    curvature: Fraction = ZERO
    hours: Fraction = ONE

    @property
    def is_fixed(self) -> bool:
        return self.low is not None and self.low == self.high


class Row(NamedTuple):
    """The terms add up to `right`. Its multiplier is reported per hour, as a price."""

    terms: dict[Key, Fraction]
    right: Fraction = ZERO
    hours: Fraction = ONE
    divided: tuple[Key, ...] = ()  # terms that are written as a division, as by an efficiency
    idle_without: Key | None = None  # while this variable is zero, the row only repeats other bounds


class Product(NamedTuple):
    factor: Fraction
    one: Key
    other: Key


class Curve(NamedTuple):
    """A convex sum of products of variables, which joins the terms of a row with a sign.

    The row must be able to make up for any more of it, as a balance does by waste and a reservoir by spilling less.
    """

    row: Key
    products: tuple[Product, ...]
    sign: int = -1  # taken from what a row supplies, or with 1 added to a sum that has an upper limit
    backward: Key | None = None  # for a line's loss, the row that bears it while the flow is negative

    @property
    def keys(self) -> list[Key]:
        return list(dict.fromkeys(key for product in self.products for key in (product.one, product.other)))

    @property
    def squares(self) -> list[Square[Key]]:
        return as_squares(self.products)

    def row_at(self, values: Mapping[Key, Value]) -> Key:
        """The row that bears it."""
        return self.backward if self.backward and values[self.products[0].one] < 0 else self.row

    def amount(self, values: Mapping[Key, Value]) -> Value:
        return sum((factor * values[one] * values[other] for factor, one, other in self.products), ZERO)

    def slopes(self, values: Mapping[Key, Value]) -> dict[Key, Value]:
        """The rate at which it grows with each variable."""
        slopes: dict[Key, Value] = dict.fromkeys(self.keys, ZERO)
        for factor, one, other in self.products:
            slopes[one] += factor * values[other]
            slopes[other] += factor * values[one]
        return slopes


class Switch(NamedTuple):
    """A variable that is 0 or 1."""

    key: Key
    ranges: Mapping[Key, tuple[Fraction, Fraction]]  # the variables that are zero without it, and their limits with it


@dataclass(frozen=True)
class Objective:
    linear: Mapping[Key, Fraction] = field(default_factory=dict)
    curvature: Mapping[Key, Fraction] = field(default_factory=dict)


@dataclass(eq=False)
class Programme:
    variables: dict[Key, Variable] = field(default_factory=dict)
    rows: dict[Key, Row] = field(default_factory=dict)
    curves: list[Curve] = field(default_factory=list)
    preferences: list[Objective] = field(default_factory=list)  # among equally good points, before the usual rules
    # For a price that the price rule leaves open: the figure, or the row's price, that it is taken nearest to.
    anchors: dict[Key, Key | Fraction] = field(default_factory=dict)

    @property
    def objective(self) -> Objective:
        return Objective(
            {key: v.cost * v.hours for key, v in self.variables.items() if v.cost},
            {key: v.curvature * v.hours for key, v in self.variables.items() if v.curvature},
        )

    def add_limit(
        self,
        key: Key,
        terms: Mapping[Key, Fraction],
        low: Fraction | None,
        high: Fraction | None,
        hours: Fraction = ONE,
        idle_without: Key | None = None,
    ) -> None:
        """Bounds a sum, by naming it: `key` is both the variable that equals it and the row that says so."""
        self.variables[key] = Variable(low, high, hours=hours)
        self.rows[key] = Row({**{k: c for k, c in terms.items() if c}, key: MINUS_ONE}, ZERO, hours, (), idle_without)

    def drop_costs(self) -> None:
        """Leaves only its limits, so that another objective can be put on them."""
        self.variables = {key: v._replace(cost=ZERO, curvature=ZERO) for key, v in self.variables.items()}

    def cost_of(self, values: Mapping[Key, Value]) -> Value:
        priced = ((v, values[key]) for key, v in self.variables.items() if v.cost or v.curvature)
        return sum((v.hours * x * (v.cost + v.curvature * x / 2) for v, x in priced), ZERO)

    def columns(self) -> dict[Key, dict[Key, Fraction]]:
        """By variable and row: how much one more unit of it for an hour adds to the row. This weights the row's multiplier."""
        columns: dict[Key, dict[Key, Fraction]] = {key: {} for key in self.variables}
        for name, row in self.rows.items():
            for key, coefficient in row.terms.items():
                hours = self.variables[key].hours
                columns[key][name] = coefficient if hours is row.hours else coefficient * row.hours / hours
        return columns


@dataclass(frozen=True)
class Estimate:
    """The solver's answer, good to its tolerance."""

    values: dict[Key, float]
    prices: dict[Key, float]
    cost: float


class Infeasible(Exception):
    """No point meets every row and bound."""


class Unbounded(Exception):
    """The objective improves without limit."""


class Face(Protocol):
    """A set of points that shrinks as each of a list of objectives is met in turn."""

    @property
    def values(self) -> Mapping[Key, Value]: ...

    @property
    def is_point(self) -> bool: ...

    def minimise(self, objective: Objective) -> bool:
        """Keep only the best points. If there is no best, keep them all and return False."""

    def span(self, key: Key) -> Span: ...
