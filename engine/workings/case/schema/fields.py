"""The kinds of value that a case holds: names, prose, numbers with units, and curves."""

import re
from dataclasses import dataclass
from fractions import Fraction
from types import NoneType
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from workings.case.scope import Scope
from workings.maths.expr import Expr, Name, Symbol, Value, symbol, total
from workings.maths.parser import LARGEST_VALUE, parse_formula
from workings.maths.polynomial import Polynomial

# A non-breaking space, and the joiners with which Persian and Indic words are spelt.
_UNSEEN = str.maketrans("", "", "\xa0\u200c\u200d")
_ZERO = Fraction(0)
SCALAR_SCHEMA = WithJsonSchema({"type": ["number", "string"]})


class Model(BaseModel):
    """Frozen, and strict about unknown keys. A key left empty counts as not given."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        if None not in data.values():
            return data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in data.items() if value is not None or key not in known}


def scope_of(info: ValidationInfo) -> Scope:
    return info.context if isinstance(info.context, Scope) else Scope()


def _single(value: object, wanted: str) -> str:
    """The value as text. Raises ValueError, saying what was wanted, if it is not a single value."""
    for kind, found in ((NoneType, "nothing"), (list, "a list"), (dict, "keys and values")):
        if isinstance(value, kind):
            raise ValueError(f"expected {wanted}, but found {found}")
    return value if isinstance(value, str) else str(value)


def _name_without(forbidden: str) -> PlainValidator:
    def check(value: object) -> str:
        name = _single(value, "a name")
        if not name.strip() or name == "*" or not (name.isprintable() or name.translate(_UNSEEN).isprintable()):
            raise ValueError("a name must be printable text on one line, and not * alone")
        if not set(forbidden).isdisjoint(name):
            raise ValueError(
                f"this name may hold none of {' '.join(forbidden)} because result keys use them; rename it"
            )
        return name

    return PlainValidator(check)


def number_in(pattern: str) -> PlainValidator:
    """Reads a number or formula into the unit `pattern`, which is written with `$` and `MW`."""

    def read(value: object, info: ValidationInfo) -> Fraction:
        return read_number(value, scope_of(info), pattern, info.field_name or "")

    return PlainValidator(read)


def read_number(value: object, scope: Scope, pattern: str, field: str) -> Fraction:
    return scope.number(_single(value, "a number"), pattern, field)


def _not_negative(value: Fraction) -> Fraction:
    if value < 0:
        raise ValueError("this cannot be negative")
    return value


def _positive(value: Fraction) -> Fraction:
    if value <= 0:
        raise ValueError("this must be above zero")
    return value


NOT_NEGATIVE = AfterValidator(_not_negative)
POSITIVE = AfterValidator(_positive)
# Lets an author write `price` for `[price]`.
ONE_OR_MORE = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)

# Text keeps its place in the file, so that a later stage can name the line.
Text = Annotated[str, PlainValidator(lambda value: _single(value, "text")), SCALAR_SCHEMA]
Label = Annotated[str, _name_without("@[],"), SCALAR_SCHEMA]
ElementName = Annotated[str, _name_without(".@[],"), SCALAR_SCHEMA]
Plain = Annotated[Fraction, number_in(""), SCALAR_SCHEMA]
Power = Annotated[Fraction, number_in("MW"), SCALAR_SCHEMA]
Capacity = Annotated[Power, NOT_NEGATIVE]
Price = Annotated[Fraction, number_in("$/MWh"), SCALAR_SCHEMA]
Energy = Annotated[Fraction, number_in("MWh"), SCALAR_SCHEMA, NOT_NEGATIVE]


def _as_real_power(value: Any) -> Any:
    """A base is usually written in MVA."""
    return re.sub(r"(?<=[kMG])VA$", "W", value) if isinstance(value, str) and value.endswith("VA") else value


BasePower = Annotated[Power, BeforeValidator(_as_real_power)]


def _in_this_period(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, list):
        return value
    scope = scope_of(info)
    if not scope.periods:
        raise ValueError(f"a list gives one value for each period; add periods: {len(value)}, or give one value")
    if len(value) != len(scope.periods):
        raise ValueError(f"there are {len(scope.periods)} periods but {len(value)} values; give one for each period")
    return value[scope.period]


# `Varying[Power]` is a power, or a list with one for each period.
T = TypeVar("T")
Varying = Annotated[T, BeforeValidator(_in_this_period), WithJsonSchema({"type": ["number", "string", "array"]})]


def read_hourly(value: object, info: ValidationInfo) -> Fraction:
    """Energy in each hour, which may be written as a power."""
    scope, text = scope_of(info), _single(value, "a number")
    is_power = scope.units.factor(scope.split_unit(text)[1] or "h", "MW") is not None
    return scope.number(text, "MW" if is_power else "MWh", info.field_name or "")


Hourly = Annotated[Fraction, PlainValidator(read_hourly), SCALAR_SCHEMA]


@dataclass(frozen=True)
class Curve:
    """A polynomial in one variable, by its coefficients from the constant upwards."""

    coefficients: tuple[Fraction, ...]

    def __getitem__(self, power: int) -> Fraction:
        return self.coefficients[power] if power < len(self.coefficients) else _ZERO

    def __add__(self, other: "Curve") -> "Curve":
        length = max(len(self.coefficients), len(other.coefficients))
        return Curve(tuple(self[power] + other[power] for power in range(length)))

    def at(self, point: Value) -> Value:
        return sum((c * point**power for power, c in enumerate(self.coefficients)), Fraction(0))

    def scaled(self, factor: Fraction) -> "Curve":
        return Curve(tuple(factor * c for c in self.coefficients))

    @property
    def slope(self) -> "Curve":
        """Its derivative."""
        return Curve(tuple(power * c for power, c in enumerate(self.coefficients))[1:])

    @property
    def is_proportional(self) -> bool:
        return not self[0] and not any(self.coefficients[2:])

    @property
    def is_constant(self) -> bool:
        return not any(self.coefficients[1:])

    def tree(self, variable: Expr) -> Expr:
        return total(c * variable**power if power else c for power, c in enumerate(self.coefficients))


# The spellings that an author may use for each curve's variable.
_LETTERS = {"P": "P|Q|D|G|F", "Q": "P|Q|D|G|q", "price": "price|p|π|pi", "F": "F|P|Q"}


@dataclass
class _CurveWords:
    """A scope in which the curve's own letter, with or without a subscript, is an unknown."""

    scope: Scope
    variable: Symbol
    has_variable: bool = False

    @property
    def part_ids(self) -> list[str]:
        return self.scope.part_ids

    def named(self, name: str) -> Expr:
        letter = self.variable.name.letter
        if name not in self.scope.parameters and re.fullmatch(rf"({_LETTERS[letter]})(_\w+|\d+)?", name):
            self.has_variable = True
            return self.variable
        try:
            return self.scope.named(name)
        except ValueError as error:
            if name in self.scope.parameters:
                raise
            if name in (letter.swapcase(), letter.upper(), letter.title()):
                raise ValueError(_wrong_case(name, letter)) from None
            raise ValueError(f"write this curve in {letter}: {error}") from None

    def result(self, part: str, key: str) -> Expr:
        return self.scope.result(part, key)


def _wrong_case(written: str, letter: str) -> str:
    return f"{written} is not this curve's variable; write {letter} {'as a capital' if letter.isupper() else 'in small letters'}"


def is_constant(text: str, letter: str, scope: Scope) -> bool:
    """Whether a curve is written without its variable."""
    words = _CurveWords(scope, symbol(letter))
    parse_formula(scope.split_unit(text)[0], words)
    return not words.has_variable


def curve_tree(text: str, letter: str, pattern: str, scope: Scope) -> Expr:
    """A curve of any shape, with `letter` as its unknown and its value in the unit `pattern`."""
    formula, factor = _formula_and_factor(text, letter, pattern, scope)
    return scope.amount(formula, scope.units.spell(pattern), _CurveWords(scope, symbol(letter))) * factor


def curve_in(letter: str, pattern: str, degree: int) -> PlainValidator:
    """Reads a polynomial in `letter`, of at most that degree, whose value is in the unit `pattern`."""

    def read(value: object, info: ValidationInfo) -> Curve:
        return read_curve(value, scope_of(info), letter, pattern, degree, info.field_name or "")

    return PlainValidator(read)


def read_curve(value: object, scope: Scope, letter: str, pattern: str, degree: int, field: str) -> Curve:
    text = _single(value, f"a number or a curve in {letter}")
    if re.fullmatch(r"-?\d+\.?\d*", text):
        return Curve((scope.number(text, pattern, field),))
    formula, factor = _formula_and_factor(text, letter, pattern, scope)
    words = _CurveWords(scope, symbol(letter))
    tree = scope.amount(formula, scope.units.spell(pattern), words) * factor
    if not words.has_variable:
        return Curve((scope.number(text, pattern, field),))
    polynomial = _checked_polynomial(tree, letter, degree)
    if scope.uses_results(tree):
        scope.derived[text] = Symbol(Name(field), None, scope.units.named(scope.units.spell(pattern)), tree)
    return Curve(polynomial.coefficients())


def _formula_and_factor(text: str, letter: str, pattern: str, scope: Scope) -> tuple[str, Fraction]:
    """A curve's formula without its unit, and the factor that converts its value to the unit `pattern`."""
    formula, written = scope.split_unit(text)
    wanted = scope.units.spell(pattern)
    factor = scope.units.factor(written, wanted) if written else Fraction(1)
    if factor is not None:
        return formula, factor
    if re.fullmatch(_LETTERS[letter], written):
        return text, Fraction(1)  # what looked like a unit is the curve's variable
    if written == letter.lower():
        raise ValueError(_wrong_case(written, letter))
    if pattern == "$/h" and scope.units.factor(written, scope.units.price.text):
        raise ValueError(f"{written} is the unit of a marginal cost, and cost is per hour; did you mean marginal_cost?")
    if pattern == "$/h" and scope.units.factor(written, scope.units.currency):
        fix = f"write {wanted} for a fixed cost, or call it marginal_cost and write {scope.units.price.text}"
        raise ValueError(f"{written} does not say what it pays for; {fix}")
    raise ValueError(scope.units.mismatch(written, wanted))


def _checked_polynomial(tree: Expr, letter: str, degree: int) -> Polynomial:
    try:
        polynomial = Polynomial.of(tree)
    except (ZeroDivisionError, OverflowError):
        raise ValueError("it divides by zero or overflows") from None
    if polynomial.degree > degree:
        shape = "a straight line" if degree == 1 else "at most quadratic"
        fix = "for another shape, use steps (offers or bids)"
        if (letter, polynomial.degree) == ("P", 2):
            fix = f"if it is the cost per hour, call it cost, and {fix}"
        raise ValueError(f"this curve must be {shape} in {letter}; {fix}")
    check_coefficients(polynomial)
    return polynomial


def check_coefficients(polynomial: Polynomial) -> None:
    if any(abs(coefficient) > LARGEST_VALUE for coefficient in polynomial.terms.values()):
        raise ValueError("its coefficients are too large; the limit is 1e18")
