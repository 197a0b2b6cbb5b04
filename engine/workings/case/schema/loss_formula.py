"""A loss formula: the transmission loss of a system with one bus, as a convex quadratic in the generators' outputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from workings.case.schema.fields import POSITIVE, BasePower, Model, Plain, check_coefficients, scope_of
from workings.case.scope import NotYetKnown, Scope
from workings.maths.expr import Expr, Name, Symbol, operands_of, product, symbol, total, unknowns_in
from workings.maths.polynomial import Polynomial
from workings.maths.rounding import brief
from workings.maths.squares import NotConvex, as_squares

_ZERO = Fraction(0)
_EXAMPLE = "0.0004 A^2 + 0.0002 A B + 0.0002 B^2"


def _as_matrix(value: Any) -> Any:
    """A plain list is the diagonal."""
    if not isinstance(value, list) or any(isinstance(row, list) for row in value):
        return value
    return [[own if row == column else "0" for column in range(len(value))] for row, own in enumerate(value)]


class LossCoefficients(Model):
    """The B coefficients of Kron's formula, in the order of the generators."""

    b: Annotated[
        tuple[tuple[Plain, ...], ...],
        BeforeValidator(_as_matrix, json_schema_input_type=list[list[float | str]] | list[float | str]),
    ] = Field(description="The symmetric matrix, by rows; or its diagonal")
    b0: tuple[Plain, ...] = Field((), description="The linear coefficients")
    b00: Plain = Field(_ZERO, description="The constant")
    base: Annotated[BasePower, POSITIVE] | None = Field(None, description="The base, if they are per unit")


class Term(NamedTuple):
    """A factor times the outputs of none, one or two generators."""

    factor: Fraction
    names: tuple[str, ...]


@dataclass(frozen=True)
class LossFormula:
    terms: tuple[Term, ...]  # none zero, in the case's own unit of power, and the highest degree first
    coefficients: LossCoefficients | None = None  # if that is how it was given

    @property
    def constant(self) -> Fraction:
        return sum((factor for factor, names in self.terms if not names), _ZERO)

    def linear(self, name: str) -> Fraction:
        return sum((factor for factor, names in self.terms if names == (name,)), _ZERO)

    @property
    def products(self) -> list[tuple[Fraction, str, str]]:
        return [(factor, names[0], names[1]) for factor, names in self.terms if len(names) > 1]

    def bends(self, name: str) -> dict[str, Fraction]:
        """The factor of each output in one generator's incremental loss."""
        found: dict[str, Fraction] = {}
        for factor, one, other in self.products:
            for own, rest in ((one, other), (other, one)):
                if own == name:
                    found[rest] = found.get(rest, _ZERO) + factor
        return found

    def tree(self, outputs: Mapping[str, Expr]) -> Expr:
        return total(
            product([factor, *(outputs[name] ** names.count(name) for name in dict.fromkeys(names))])
            for factor, names in self.terms
        )

    def slope(self, name: str, outputs: Mapping[str, Expr]) -> Expr:
        """The incremental loss of one generator."""
        return total([*(factor * outputs[other] for other, factor in self.bends(name).items()), self.linear(name)])


def _read(value: object, info: ValidationInfo) -> LossFormula | None:
    if value is None:
        return None
    if "generators" not in info.data:
        raise NotYetKnown  # their own faults are reported
    names = list(info.data["generators"])
    if isinstance(value, list):
        raise ValueError(f"give a formula such as {_EXAMPLE}, or put the matrix under b, as in {{b: [[...], [...]]}}")
    if isinstance(value, dict):
        given = LossCoefficients.model_validate(value, context=info.context)
        formula = LossFormula(_in_order(_of_matrix(given, names), names), given)
    else:
        formula = LossFormula(_in_order(_of_text(str(value), names, scope_of(info)), names))
    _check_convex(formula)
    return formula


ReadLossFormula = PlainValidator(_read, json_schema_input_type=LossCoefficients | str | float | None)


def _in_order(terms: Iterator[Term], names: Sequence[str]) -> tuple[Term, ...]:
    place = {name: n for n, name in enumerate(names)}
    kept = (Term(factor, tuple(sorted(own, key=place.__getitem__))) for factor, own in terms if factor)
    return tuple(sorted(kept, key=lambda term: (-len(term.names), [place[name] for name in term.names])))


def _of_matrix(given: LossCoefficients, names: Sequence[str]) -> Iterator[Term]:
    b, base, count = given.b, given.base or Fraction(1), len(names)
    if len(b) != count or any(len(row) != count for row in b):
        raise ValueError(f"b needs a row and a column for each generator, in their order; give {count} of each")
    if given.b0 and len(given.b0) != count:
        raise ValueError(f"b0 needs a figure for each generator, in their order; give {count}")
    for row, column in combinations(range(count), 2):
        if b[row][column] != b[column][row]:
            raise ValueError(
                f"b must be symmetric, but has {brief(b[row][column])} and {brief(b[column][row])} for {names[row]} "
                f"with {names[column]}; correct one, or put half of their sum in both places"
            )
        yield Term(2 * b[row][column] / base, (names[row], names[column]))
    yield from (Term(b[n][n] / base, (name, name)) for n, name in enumerate(names))
    yield from (Term(factor, (name,)) for factor, name in zip(given.b0, names, strict=False))
    yield Term(given.b00 * base, ())


def _spellings(names: Sequence[str], scope: Scope) -> dict[str, Expr]:
    """A generator's output may also be written P_name or Pname, which serves for a name such as 1 or `North plant`."""
    words = {prefix + "_".join(name.split()): symbol(name) for prefix in ("P", "P_", "") for name in names}
    return {word: output for word, output in words.items() if word not in scope.parameters or word in names}


def _of_text(text: str, names: Sequence[str], scope: Scope) -> Iterator[Term]:
    words = replace(scope, extra=_spellings(names, scope))
    formula, written = words.split_unit(text)
    unit = scope.units.power_unit
    if written and scope.units.factor(written, unit) != 1:
        raise ValueError(f"the loss and the outputs in this formula are in {unit}; leave out {written}")
    try:
        tree = words.amount(formula, unit, words)
        polynomial = Polynomial.of(tree)
    except (ZeroDivisionError, OverflowError):
        raise ValueError("it divides by zero or overflows") from None
    except NotYetKnown:
        raise
    except ValueError as error:
        cause = str(error).replace("is not a parameter;", "is not a generator or a parameter;")
        raise ValueError(cause if ";" in cause else f"{cause}; write a quadratic such as {_EXAMPLE}") from None
    if polynomial.degree > 2:
        raise ValueError(f"it must be at most quadratic in the outputs, as in {_EXAMPLE}")
    check_coefficients(polynomial)
    if scope.uses_results(tree):
        _note_derived(tree, polynomial, scope)
    yield from (Term(factor, tuple(name.letter for name in own)) for own, factor in polynomial.terms.items())


def _note_derived(tree: Expr, whole: Polynomial, scope: Scope) -> None:
    """Records each coefficient that comes from an earlier answer, so that a question paper does not print it."""
    for term in filter(scope.uses_results, operands_of(tree, "+")):
        factor = product(each for each in operands_of(term, "*") if not unknowns_in(each))
        own = Polynomial.of(term).terms
        if [abs(whole.coefficient(*names)) for names in own] not in ([], [abs(factor.value)]):
            raise ValueError("an earlier result can only be the whole coefficient of a term, as in a[B] * A^2")
        for names in own:
            sub = tuple(name.letter for name in names)
            scope.derived[f"loss_formula {sub}"] = Symbol(Name("B", sub)).equal_to(factor)


def _check_convex(formula: LossFormula) -> None:
    try:
        as_squares(formula.products)
    except NotConvex as error:
        [name] = error.args
        is_negative = formula.bends(name).get(name, 0) < 0
        cause = f"the square of {name} has a negative coefficient"
        if not is_negative:
            cause = f"the cross terms with {name} are too large for the squared terms"
        raise ValueError(
            f"the formula is not convex, since {cause}, so the coordination equations need not give the least cost; "
            "check the coefficients, whose matrix B must be positive semidefinite"
        ) from None
