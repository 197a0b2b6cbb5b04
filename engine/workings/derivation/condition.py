"""An equation with its reason, and how it is rearranged for one unknown."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from workings.derivation.collected import Collected
from workings.derivation.sheet import Sheet
from workings.derivation.steps import StepRole
from workings.derivation.text import Text
from workings.maths.expr import (
    Expr,
    Name,
    Number,
    Operation,
    Relation,
    Symbol,
    balance,
    figure,
    is_negated,
    operands_of,
    product,
    substitute,
    symbols_in,
)
from workings.maths.polynomial import Polynomial

_NO_WORDS = Text()


@dataclass(frozen=True)
class Condition:
    """An equation and why it holds. Those with the same reason, or the same `shared` one, share a step where they can."""

    id: str
    reason: Text
    left: Expr
    right: Expr
    gives: Name | None = None  # the unknown that it is naturally solved for
    is_stated: bool = False  # is written out before it is rearranged
    shared: Text = _NO_WORDS
    again: Text = _NO_WORDS  # stands for the reason once that has been given in the document
    preface: Text = _NO_WORDS  # goes before the reason, the first time in a part
    role: StepRole | None = None  # of its step, if that is more than a set-up or a calculation
    aim: str = "Use each condition that the solution must meet"  # of its step

    def with_values(self, symbols: Mapping[Name, Expr]) -> "Condition":
        return replace(self, left=substitute(self.left, symbols), right=substitute(self.right, symbols))

    @cached_property
    def polynomial(self) -> Polynomial:
        return Polynomial.of(self.left) - Polynomial.of(self.right)

    @cached_property
    def collected(self) -> Collected:
        return Collected.of(self.left - self.right)

    @property
    def relation(self) -> Relation:
        return Relation(self.left, "=", self.right)

    @property
    def in_letters(self) -> Relation:
        return Relation(in_letters(self.left), "=", in_letters(self.right))

    @property
    def kind(self) -> Text:
        """Equal for the conditions that can share a step."""
        return self.shared or self.again or self.reason

    def isolated(self, name: Name) -> Expr | None:
        """What an unknown equals, by undoing sums, products and quotients. None unless it appears once, and linearly."""
        if sum(leaf.name == name for leaf in symbols_in(Operation("+", (self.left, self.right)))) != 1:
            return None
        return _isolated(self.left, self.right, name)

    def depth_of(self, name: Name) -> int:
        """How many brackets must be opened to reach an unknown."""
        return _depth(Operation("+", (self.left, self.right)), name)


def reason_of(sheet: Sheet, conditions: Sequence[Condition]) -> Text:
    """For one step that holds these conditions, which are of one kind."""
    first = conditions[0]
    reason = first.reason if len({each.reason for each in conditions}) == 1 else first.shared or first.reason
    if first.again and not sheet.first_time(("reason", first.again)):
        reason = first.again
    return first.preface + reason if first.preface and sheet.first_time((sheet.label, first.preface)) else reason


def next_number(sheet: Sheet) -> int:
    """For an equation. No number is used twice in a part."""
    return next(number for number in count(1) if sheet.first_time((sheet.label, "equation", number)))


def in_figures(expr: Expr) -> Expr:
    """With each known symbol written as its value."""
    return substitute(expr, {leaf.name: figure(leaf) for leaf in symbols_in(expr) if leaf.amount is not None})


def in_letters(expr: Expr) -> Expr:
    """With no symbol's value put in."""
    return substitute(expr, {leaf.name: leaf.given(None) for leaf in symbols_in(expr)})


def _holds(expr: Expr, name: Name) -> bool:
    return any(leaf.name == name for leaf in symbols_in(expr))


def _depth(expr: Expr, name: Name) -> int:
    term = next(term for _, term in _signed_terms(expr) if _holds(term, name))
    if isinstance(term, Operation):
        inner = next(operand for operand in term.operands if _holds(operand, name))
        return (len(operands_of(inner, "+")) > 1) + _depth(inner, name)
    return 0


def _negative(number: Number) -> Number:
    return Number(-number.amount, number.unit, number.source and Operation("neg", (number.source,)))


def _signed_terms(expr: Expr, sign: int = 1) -> Iterator[tuple[int, Expr]]:
    """The terms of a sum, with brackets opened and each minus sign taken out as −1."""
    for term in operands_of(expr, "+"):
        first, *others = operands_of(term, "*")
        if is_negated(term):
            yield from _signed_terms(term.operands[0], -sign)
        elif isinstance(term, Operation) and term.operator == "+":
            yield from _signed_terms(term, sign)
        elif isinstance(first, Number) and first.amount < 0:
            yield -sign, product([_negative(first), *others])
        else:
            yield sign, term


def _isolated(left: Expr, right: Expr, name: Name) -> Expr | None:
    terms = [*_signed_terms(left), *_signed_terms(right, -1)]
    sign, own = next((sign, term) for sign, term in terms if _holds(term, name))
    rest = [(side, term) for side, term in terms if term is not own]
    value = balance([term for side, term in rest if side != sign], [term for side, term in rest if side == sign])
    return value if isinstance(own, Symbol) else _undone(own, value, name)


def _undone(term: Expr, value: Expr, name: Name) -> Expr | None:
    """The unknown, when a product or quotient that holds it has this value."""
    assert isinstance(term, Operation)
    inner = next(operand for operand in term.operands if _holds(operand, name))
    if term.operator == "*":
        value /= product(factor for factor in term.operands if factor is not inner)
    elif term.operator == "/" and inner is term.operands[0]:
        value = term.operands[1] * value
    else:
        return None
    return value if isinstance(inner, Symbol) else _isolated(inner, value, name)
