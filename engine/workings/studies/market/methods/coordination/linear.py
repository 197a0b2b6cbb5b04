"""Linear equations with a positive definite matrix, by Gaussian elimination down to two and then Cramer's rule."""

from collections.abc import Sequence
from typing import NamedTuple

from workings.derivation.sheet import Sheet
from workings.derivation.text import Maths, Text, say
from workings.maths.expr import Expr, Number, Relation, Symbol, balance, figure, lift, total

_MOST_SOLVED_BY_HAND = 4
AIM = "Solve the coordination equations at this price"


class Equation(NamedTuple):
    factors: Sequence[Number]
    right: Number

    def relation(self, unknowns: Sequence[Symbol]) -> Relation:
        terms = (factor * own.given(None) for factor, own in zip(self.factors, unknowns, strict=True))
        return Relation(total(terms), "=", self.right)

    def less(self, pivot: "Equation") -> "Equation":
        """Without the last unknown, by taking away a multiple of the pivot."""
        ratio = self.factors[-1] / pivot.factors[-1]
        pairs = zip(self.factors[:-1], pivot.factors[:-1], strict=True)
        return Equation([figure(own - ratio * other) for own, other in pairs], figure(self.right - ratio * pivot.right))


def solve_linear(sheet: Sheet, equations: Sequence[Equation], targets: Sequence[Symbol], lead: Text) -> None:
    """Two or more, each confirmed against the value that its target holds."""
    sheet.set_up("linear", lead, *(each.relation(targets) for each in equations), aim=AIM)
    if len(targets) > _MOST_SOLVED_BY_HAND:
        sheet.set_up("linear/solve", "Solve them as one matrix equation.", *targets, aim=AIM)
        return
    pivots = list[Equation]()
    while len(equations) > 2:
        *rest, pivot = equations
        pivots.insert(0, pivot)
        equations = [each.less(pivot) for each in rest]
        reason = say(
            "Remove {unknown:sym}: from each of the others in turn, take the last equation times {ratios}.",
            unknown=targets[len(rest)],
            ratios=[Maths(each.factors[-1] / pivot.factors[-1]) for each in rest],
        )
        sheet.set_up("linear/remove", reason, *(each.relation(targets[: len(rest)]) for each in equations), aim=AIM)
    found = [own.equal_to(formula) for own, formula in zip(targets, _cramer(*equations), strict=False)]
    for pivot in pivots:
        others = (factor * figure(own) for factor, own in zip(pivot.factors, found, strict=False))
        found.append(targets[len(found)].equal_to(balance([pivot.right], others) / pivot.factors[-1]))
    reason = say("Solve these two by Cramer's rule, and substitute back." if pivots else "Solve by Cramer's rule.")
    sheet.calculation("linear/solve", reason, *found, aim=AIM)


def _cramer(first: Equation, second: Equation) -> tuple[Expr, Expr]:
    (a, b), (c, d) = first.factors, second.factors
    determinant = a * d - (b * c if b.value and c.value else lift(0))
    return (first.right * d - b * second.right) / determinant, (a * second.right - c * first.right) / determinant
