"""A load's `demand`: a straight line in the price, or a curve of constant elasticity."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from workings.case.schema.fields import Curve, curve_tree, read_curve, scope_of
from workings.maths.expr import Expr, Number, Operation, Symbol, lift, unknowns_in

_STEEPEST = 12


@dataclass(frozen=True)
class ConstantElasticity(Curve):
    """`scale × price ^ elasticity`. It is no polynomial, so it has no coefficients."""

    scale: Fraction
    elasticity: Fraction

    @property
    def is_constant(self) -> bool:
        return False

    def tree(self, variable: Expr) -> Expr:
        if self.elasticity == -1:
            return lift(self.scale) / variable
        return self.scale * variable ** Number(self.elasticity)

    def inverse(self, quantity: Expr) -> Expr:
        """The price at which this much is demanded."""
        ratio = lift(self.scale) / quantity
        return ratio if self.elasticity == -1 else ratio ** (1 / Number(-self.elasticity))


def _as_power(tree: Expr) -> tuple[Fraction, Fraction] | None:
    """The factor and the exponent of a tree that is a multiple of a power of its unknown; otherwise None."""
    if not unknowns_in(tree):
        return Fraction(tree.value), Fraction(0)
    if isinstance(tree, Symbol):
        return Fraction(1), Fraction(1)
    assert isinstance(tree, Operation)
    operands = [each for each in map(_as_power, tree.operands) if each]
    if len(operands) < len(tree.operands):
        return None
    (factor, exponent), *rest = operands
    match tree.operator:
        case "*":
            for other, power in rest:
                factor, exponent = factor * other, exponent + power
            return factor, exponent
        case "/":
            return factor / rest[0][0], exponent - rest[0][1]
        case "^" if not rest[0][1] and factor > 0 and abs(rest[0][0]) <= _STEEPEST:
            return Fraction((lift(factor) ** rest[0][0]).value), exponent * rest[0][0]
        case "sqrt" if factor > 0:
            return Fraction((lift(factor) ** Fraction(1, 2)).value), exponent / 2
    return None


def _constant_elasticity(text: str, info: ValidationInfo) -> ConstantElasticity | None:
    try:
        tree = curve_tree(text, "price", "MW", scope_of(info))
        scale, exponent = _as_power(tree) or (Fraction(0), Fraction(0))
    except (ZeroDivisionError, OverflowError):
        return None
    if scale <= 0 or not -_STEEPEST <= exponent < 0:
        return None
    if scope_of(info).uses_results(tree):
        raise ValueError("a curve of constant elasticity cannot use an earlier result; give its numbers")
    return ConstantElasticity((), scale, exponent)


def _read(value: object, info: ValidationInfo) -> Curve:
    try:
        return read_curve(value, scope_of(info), "price", "MW", 1, "demand")
    except ValueError:
        if isinstance(value, str) and (found := _constant_elasticity(value, info)):
            return found
        raise


Demand = Annotated[Curve, PlainValidator(_read)]
