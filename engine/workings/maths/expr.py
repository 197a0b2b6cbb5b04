"""Expression trees. One tree gives a line's symbolic form, its substituted form and its value."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, TypeGuard

from workings.errors import Disagreement
from workings.maths.interest import rate_of_return
from workings.maths.units import PLAIN, Unit

Value = Fraction | float
_LARGEST_EXACT_POWER_BITS = 20_000
# Between the working and the solver, relative to the value.
_EXACT_AGREEMENT, _FLOATING_AGREEMENT = 1e-8, 1e-6
EXPECTATION = re.compile(r"(?P<operator>Δ?E)\[(?P<letter>.+)\]")  # a letter such as E[P], for an expected value


class Name(NamedTuple):
    letter: str
    sub: tuple[str, ...] = ()
    sup: str = ""


class Expr:
    """Arithmetic on trees builds trees. Literal noughts and ones drop out, so no line prints `1 × P`."""

    __slots__: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Several times quicker to pickle than a dataclass's own way."""
        return type(self), tuple([getattr(self, name) for name in self.__slots__])

    @property
    def value(self) -> Value:
        assert isinstance(self, Operation)
        return _OPERATORS[self.operator](*[operand.value for operand in self.operands])

    def __add__(self, other: "Operand") -> "Expr":
        return total([self, other])

    def __radd__(self, other: "Operand") -> "Expr":
        return total([other, self])

    def __sub__(self, other: "Operand") -> "Expr":
        return total([self, -lift(other)])

    def __rsub__(self, other: "Operand") -> "Expr":
        return total([other, -self])

    def __mul__(self, other: "Operand") -> "Expr":
        return product([self, other])

    def __rmul__(self, other: "Operand") -> "Expr":
        return product([other, self])

    def __truediv__(self, other: "Operand") -> "Expr":
        divisor = lift(other)
        if _is_literal(divisor, 1) or _is_literal(divisor, -1):
            return self * divisor
        return Operation("/", (self, divisor))

    def __rtruediv__(self, other: "Operand") -> "Expr":
        return lift(other) / self

    def __pow__(self, other: "Operand") -> "Expr":
        return self if _is_literal(lift(other), 1) else Operation("^", (self, lift(other)))

    def __neg__(self) -> "Expr":
        if isinstance(self, Number) and self.amount >= 0:
            return Number(-self.amount, self.unit, self.source and Operation("neg", (self.source,)))
        if isinstance(self, Operation) and self.operator == "neg":
            return self.operands[0]
        return Operation("neg", (self,))


Operand = Expr | Fraction | float | int


@dataclass(frozen=True, slots=True)
class Number(Expr):
    """A figure that is printed as a figure, even in the symbolic form. `source` is what it was worked out from, if anything."""

    amount: Value
    unit: Unit = PLAIN
    source: Expr | None = field(default=None, compare=False, repr=False)

    @property
    def value(self) -> Value:
        return self.amount


@dataclass(frozen=True, slots=True)
class Symbol(Expr):
    """A named quantity. With no amount it is an unknown; with a definition it is a line of working."""

    name: Name
    amount: Value | None = None
    unit: Unit = PLAIN
    definition: Expr | None = None

    def __hash__(self) -> int:
        return hash((self.name, self.amount))

    @property
    def value(self) -> Value:
        if self.amount is None:
            raise LookupError(f"{self.name} is still unknown")
        return self.amount

    def equal_to(self, definition: Operand) -> "Symbol":
        """This quantity, worked out from an expression. If it already has a value, as from the solver, the two must agree."""
        tree = lift(definition)
        value = tree.value
        if self.amount is not None and value != self.amount:
            is_exact = isinstance(value, Fraction) and isinstance(self.amount, Fraction)
            tolerance = _EXACT_AGREEMENT if is_exact else _FLOATING_AGREEMENT
            if magnitude(value - self.amount) > tolerance * (1 + magnitude(self.amount)):
                name = " ".join((self.name.letter, *self.name.sub))
                raise Disagreement(
                    f"the working gives {name} = {float(value):g} but the solver gives {float(self.amount):g}; "
                    "this is a fault in Workings, so please report it with the case file"
                )
        return Symbol(self.name, value, self.unit, tree)

    def trial(self, definition: Operand) -> "Symbol":
        """This quantity under an assumption that may turn out to be wrong."""
        return self.given(None).equal_to(definition)

    def given(self, amount: Value | None) -> "Symbol":
        """This quantity with a stated value, or with None as an unknown."""
        return Symbol(self.name, amount, self.unit)

    def marked(self, sup: str) -> "Symbol":
        """The same quantity under a superscript, to tell it from its namesake."""
        return replace(self, name=self.name._replace(sup=sup))


@dataclass(frozen=True, slots=True)
class Operation(Expr):
    """`+`, `*`, `/`, `^`, `neg`, `RATE`, or one of FUNCTIONS."""

    operator: str
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Relation:
    """An equation or inequality, which may hold unknowns. `then` carries the chain on: a = b = c, or a ≤ b ≤ c."""

    left: Expr
    sign: str
    right: Expr
    then: Expr | None = None


Leaf = Number | Symbol
_NOUGHT = Number(Fraction(0))


def symbol(letter: str, *sub: str, unit: Unit = PLAIN) -> Symbol:
    """An unknown; empty subscripts are left out."""
    return Symbol(Name(letter, tuple(filter(None, sub))), None, unit)


def figure(expr: Expr, unit: Unit | None = None) -> Number:
    """An earlier result printed as a bare figure. Unlike a plain Number, it still depends on what it came from."""
    if isinstance(expr, Number):
        return expr if unit is None else replace(expr, unit=unit)
    return Number(expr.value, unit or (expr.unit if isinstance(expr, Symbol) else PLAIN), expr)


def datum(key: str, amount: Value, unit: Unit) -> Number:
    """A figure of the question that knows its key, and so is not taken for an earlier answer of the same value."""
    return Number(amount, unit, symbol(key))


def size_of(amount: Leaf) -> Number:
    """A figure without its sign, for words that give the direction."""
    return figure(amount if amount.value >= 0 else Operation("neg", (amount,)), amount.unit)


def lift(operand: Operand) -> Expr:
    """The operand as a tree. A whole number becomes an exact one."""
    if isinstance(operand, Expr):
        return operand
    if not isinstance(operand, int):
        return Number(operand)
    return Number(Fraction(operand)) if operand else _NOUGHT


def _is_literal(expr: Expr, amount: int) -> bool:
    return isinstance(expr, Number) and expr.amount == amount


def is_negated(expr: Expr) -> TypeGuard[Operation]:
    """Whether it is written as minus something, whatever the sign of its value."""
    return isinstance(expr, Operation) and expr.operator == "neg"


def operands_of(expr: Expr, operator: str) -> tuple[Expr, ...]:
    """The terms of a sum or the factors of a product; anything else is its own only one."""
    return expr.operands if isinstance(expr, Operation) and expr.operator == operator else (expr,)


def _joined(operator: str, operands: list[Expr], if_none: int) -> Expr:
    if len(operands) > 1:
        return Operation(operator, tuple(operands))
    return operands[0] if operands else lift(if_none)


def total(terms: Iterable[Operand]) -> Expr:
    """One flat sum, without its literal noughts."""
    kept: list[Expr] = []
    for term in map(lift, terms):
        if isinstance(term, Operation) and term.operator == "+":
            kept += [inner for inner in term.operands if not _is_literal(inner, 0)]
        elif not isinstance(term, Number) or term.amount:
            kept.append(term)
    return _joined("+", kept, if_none=0)


def product(factors: Iterable[Operand]) -> Expr:
    """One flat product, without its literal ones. Each literal −1 changes its sign."""
    flat = [inner for factor in factors for inner in operands_of(lift(factor), "*")]
    if len(flat) > 1 and not any(isinstance(factor, Number) for factor in flat):
        return Operation("*", tuple(flat))
    if any(_is_literal(factor, 0) for factor in flat):
        return lift(0)
    kept = [factor for factor in flat if not _is_literal(factor, 1) and not _is_literal(factor, -1)]
    result = _joined("*", kept, if_none=1)
    return -result if sum(_is_literal(factor, -1) for factor in flat) % 2 else result


def balance(added: Iterable[Operand], taken: Iterable[Operand]) -> Expr:
    """The first terms less each of the second."""
    return total([*added, *(-lift(term) for term in taken)])


def call(function: str, *operands: Operand) -> Expr:
    return Operation(function, tuple(map(lift, operands)))


def magnitude(value: Value) -> Value:
    """The absolute value, with a type that `abs` does not keep."""
    return -value if (value.numerator if type(value) is Fraction else value) < 0 else value


def square_root(value: Value) -> Value:
    """Exact for a perfect square, and otherwise good to 30 places."""
    if value < 0:
        raise ValueError("it takes the square root of a negative number")
    exact, scale = Fraction(value), 10**30
    return Fraction(math.isqrt(exact.numerator * exact.denominator * scale**2), exact.denominator * scale)


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(base, Fraction) and exponent == int(exponent):
        bits = max(base.numerator.bit_length(), base.denominator.bit_length())
        if bits * magnitude(exponent) <= _LARGEST_EXACT_POWER_BITS:
            return base ** int(exponent)
    return square_root(base) if exponent == Fraction(1, 2) else Fraction(math.pow(base, exponent))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "min": min,
    "max": max,
    "abs": abs,
    "sqrt": square_root,
    "exp": lambda value: Fraction(math.exp(value)),
    "ln": lambda value: Fraction(math.log(value)),
}
_OPERATORS: dict[str, Callable[..., Value]] = FUNCTIONS | {
    "+": lambda first, *rest: sum(rest, first),
    "*": lambda first, *rest: math.prod(rest, start=first),
    "/": lambda top, bottom: top / bottom,
    "^": _power,
    "neg": lambda value: -value,
    "RATE": rate_of_return,  # for the working only
}


def evaluate(expr: Expr, value_of: Callable[[Leaf], Value]) -> Value:
    """The tree's value when each leaf is worth `value_of(leaf)`, such as its rounded figure."""
    if isinstance(expr, Operation):
        return _OPERATORS[expr.operator](*[evaluate(operand, value_of) for operand in expr.operands])
    assert isinstance(expr, Leaf)
    return value_of(expr)


def symbols_in(expr: Expr) -> Iterator[Symbol]:
    if isinstance(expr, Operation):
        for operand in expr.operands:
            yield from symbols_in(operand)
    elif isinstance(expr, Symbol):
        yield expr


def symbols_behind(expr: Expr) -> Iterator[Symbol]:
    """Its own symbols, and those that its figures were worked out from."""
    if isinstance(expr, Operation):
        for operand in expr.operands:
            yield from symbols_behind(operand)
    elif isinstance(expr, Symbol):
        yield expr
    elif isinstance(expr, Number) and expr.source is not None:
        yield from symbols_behind(expr.source)


def unknowns_in(expr: Expr) -> dict[Name, Symbol]:
    return {leaf.name: leaf for leaf in symbols_in(expr) if leaf.amount is None}


def substitute(expr: Expr, replacements: Mapping[Name, Expr]) -> Expr:
    """Put expressions in place of the symbols with these names."""
    if isinstance(expr, Operation):
        return Operation(expr.operator, tuple(substitute(operand, replacements) for operand in expr.operands))
    return replacements.get(expr.name, expr) if isinstance(expr, Symbol) else expr
