"""Polynomials in named unknowns, with exact coefficients: curves, and equations on their way to a root."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from workings.maths.expr import Expr, Name, Number, Operation, Symbol, Value, product, square_root, total, unknowns_in
from workings.maths.units import RATIO

Monomial = tuple[Name, ...]  # sorted, with a name repeated for each power
_LARGEST_POWER = 12


@dataclass(frozen=True)
class Polynomial:
    terms: Mapping[Monomial, Fraction]

    @staticmethod
    def constant(value: Value) -> "Polynomial":
        return Polynomial({(): Fraction(value)} if value else {})

    @staticmethod
    def of(expr: Expr) -> "Polynomial":
        """Multiply out a tree. Raises ValueError if it is not a polynomial in its unknowns."""
        if not unknowns_in(expr):
            return Polynomial.constant(expr.value)
        if isinstance(expr, Symbol):
            return Polynomial({(expr.name,): Fraction(1)})
        assert isinstance(expr, Operation)
        first, *rest = map(Polynomial.of, expr.operands)
        match expr.operator:
            case "+":
                return sum(rest, first)
            case "*":
                for factor in rest:
                    first = first * factor
                return first
            case "neg":
                return first.scaled(-1)
            case "/" if not rest[0].names:
                return first.scaled(1 / rest[0].coefficient())
            case "^" if first._can_be_raised_to(rest[0]):
                return first ** int(rest[0].coefficient())
        raise ValueError("it is not a polynomial of low degree")

    def _can_be_raised_to(self, exponent: "Polynomial") -> bool:
        """Whether the exponent is a whole number, not negative, that keeps the degree low."""
        highest = _LARGEST_POWER // max(self.degree, 1)
        return not exponent.names and exponent.coefficient() in range(highest + 1)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        terms = dict(self.terms)
        for monomial, coefficient in other.terms.items():
            terms[monomial] = terms.get(monomial, 0) + coefficient
        return Polynomial({monomial: coefficient for monomial, coefficient in terms.items() if coefficient})

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + other.scaled(-1)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        result = Polynomial({})
        for own, factor in self.terms.items():
            result += Polynomial({tuple(sorted(own + theirs)): factor * c for theirs, c in other.terms.items()})
        return result

    def __pow__(self, exponent: int) -> "Polynomial":
        return self * self ** (exponent - 1) if exponent else Polynomial.constant(1)

    def scaled(self, factor: Fraction | int) -> "Polynomial":
        return Polynomial({monomial: factor * c for monomial, c in self.terms.items()} if factor else {})

    @property
    def names(self) -> list[Name]:
        return list(dict.fromkeys(name for monomial in self.terms for name in monomial))

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    def coefficient(self, *monomial: Name) -> Fraction:
        """That of the product of these unknowns; of none, the constant term."""
        return self.terms.get(tuple(sorted(monomial)), Fraction(0))

    def coefficients(self) -> tuple[Fraction, ...]:
        """Those of a polynomial in one unknown, from the constant upwards."""
        by_power = {len(monomial): coefficient for monomial, coefficient in self.terms.items()}
        return tuple(by_power.get(power, Fraction(0)) for power in range(self.degree + 1))

    def derivative(self, name: Name) -> "Polynomial":
        terms = {}
        for monomial, coefficient in self.terms.items():
            if name in monomial:
                at = monomial.index(name)
                terms[monomial[:at] + monomial[at + 1 :]] = coefficient * monomial.count(name)
        return Polynomial(terms)

    def solved_for(self, name: Name) -> "Polynomial | None":
        """What `name` equals when this is zero, if it appears only to the first power and alone."""
        if [monomial for monomial in self.terms if name in monomial] != [(name,)]:
            return None
        return Polynomial({m: c for m, c in self.terms.items() if m != (name,)}).scaled(-1 / self.terms[name,])

    def replaced(self, name: Name, by: "Polynomial") -> "Polynomial":
        result = Polynomial({m: c for m, c in self.terms.items() if name not in m})
        for monomial, coefficient in self.terms.items():
            if name in monomial:
                others = tuple(other for other in monomial if other != name)
                result += Polynomial({others: coefficient}) * by ** monomial.count(name)
        return result

    def at(self, values: Mapping[Name, Fraction]) -> Fraction:
        return sum((c * math.prod(values[name] for name in m) for m, c in self.terms.items()), Fraction(0))

    def written_order(self, descending: bool = False) -> list[Monomial]:
        """By rising power, but not opening with a minus sign where that is easy to avoid."""
        ordered = sorted(self.terms, key=lambda monomial: (len(monomial) * (-1 if descending else 1), monomial))
        if not descending and self.degree == 1 and self.coefficient() < 0:
            ordered = ordered[1:] + ordered[:1]
        if len(ordered) == 2 and self.terms[ordered[0]] < 0 < self.terms[ordered[1]]:
            ordered.reverse()
        return ordered

    def tree(self, symbols: Mapping[Name, Symbol], descending: bool = False) -> Expr:
        """As it would be written."""
        return total(
            product([Number(self.terms[m], RATIO), *(symbols[n] ** m.count(n) for n in dict.fromkeys(m))])
            for m in self.written_order(descending)
        )


def real_roots(coefficients: Sequence[Fraction]) -> list[Fraction]:
    """Those of a straight line or a quadratic, given from the constant upwards. For any other degree, none."""
    match coefficients:
        case (c, b):
            return [-c / b]
        case (c, b, a) if b * b >= 4 * a * c:
            spread = Fraction(square_root(b * b - 4 * a * c))
            return [(-b - spread) / (2 * a), (-b + spread) / (2 * a)]
    return []
