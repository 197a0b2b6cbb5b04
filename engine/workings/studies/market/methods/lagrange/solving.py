"""Solves the KKT conditions of one case, in which some limits hold as equations and the other multipliers are zero."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.repeats import Periods, tabulated
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Symbol, Value, lift, total
from workings.optimum.keys import FLOW
from workings.optimum.limit_values import reached
from workings.optimum.programme import Key
from workings.studies.market.methods.lagrange.problem import Problem, Restriction, Term
from workings.studies.market.methods.lagrange.statement import row_words
from workings.studies.market.steps.columns import Amounts
from workings.studies.market.steps.conditions import Conditions

_MOST_LINES = 12
_AIM = "Solve the KKT conditions"


def _periods_of(problem: Problem) -> Periods:
    return {view.period.tag: view.period.name for view in problem.views if view.period.tag}


def in_rows(problem: Problem, found: Sequence[Symbol]) -> Sequence[Item]:
    """As lines, or if there are many as tables by period."""
    return found if len(found) <= _MOST_LINES else tabulated(found, _periods_of(problem))


def _two_sides(terms: Sequence[Term]) -> tuple[Expr, Expr]:
    """What is added, and what is taken away."""
    return total(size for sign, size in terms if sign > 0), total(size for sign, size in terms if sign < 0)


@dataclass(frozen=True)
class Guess:
    """A case as equations. Its symbols hold the values that solve them."""

    problem: Problem
    held: Sequence[Restriction]
    quantities: Mapping[Key, Symbol]
    multipliers: Mapping[Restriction, Symbol]  # of the equations, and of the limits that are held

    @staticmethod
    def at_optimum(problem: Problem, held: Sequence[Restriction]) -> "Guess":
        quantities = {key: problem.quantity(key) for key in problem.variables}
        return Guess(problem, held, quantities, {c: problem.multiplier(c) for c in (*problem.equations, *held)})

    def with_values(self, values: Mapping[Key, Value], multipliers: Mapping[Restriction, Value]) -> "Guess":
        return replace(
            self,
            quantities={key: own.given(values[key]) for key, own in self.quantities.items()},
            multipliers={each: own.given(multipliers.get(each)) for each, own in self.multipliers.items()},
        )

    @cached_property
    def amounts(self) -> Amounts:
        """What is held at zero drops out."""
        zeros = {key: lift(0) for key, own in self.pinned.items() if not own.value}
        return self.problem.amounts({**self.quantities, **zeros})

    @cached_property
    def pinned(self) -> dict[Key, Symbol]:
        """The variables that are held on a bound, as lines of working."""
        simple = (each for each in self.held if each.is_simple)
        return {each.key: self.quantities[each.key].equal_to(self.problem.right_of(each)) for each in simple}

    def sum_of(self, restriction: Restriction) -> Expr:
        added, taken = _two_sides(self.problem.terms_of(restriction, self.problem.amounts(self.quantities)))
        return added - taken

    def stationarity(self) -> Iterator[Condition]:
        problem, owners = self.problem, {each.key: each for each in self.held if each.is_simple}
        for key, own in self.quantities.items():
            gradient = problem.gradient(key, self.amounts, lambda each: self.multipliers.get(each, lift(0)))
            left, right = _two_sides([problem.marginal(key, self.amounts), *gradient])
            gives = own.name if problem.programme.variables[key].curvature else None
            shared = say("Use stationarity.")
            if key in owners:
                gives = self.multipliers[owners[key]].name
                shared = say("Use stationarity in each quantity that is held at a limit.")
            reason = say("Use stationarity in {variable:sym}.", variable=own.given(None))
            yield Condition("stationarity", reason, left, right, gives, shared=shared, aim=_AIM)

    def _equation(self, restriction: Restriction, reason: Text, shared: Text) -> Condition:
        added, taken = _two_sides(self.problem.terms_of(restriction, self.amounts))
        right = self.problem.right_of(restriction)
        if right.value < 0:
            return Condition("feasibility", reason, taken, added - right, shared=shared, aim=_AIM)
        return Condition("feasibility", reason, added, taken + right, shared=shared, aim=_AIM)

    def feasibility(self) -> Iterator[Condition]:
        for each in (*self.problem.equations, *self.held):
            if not each.is_simple:
                words = "Use {row}, which binds." if each.bound else "Use {row}."
                shared = say("Use the limits that bind." if each.bound else "Use the equality constraints.")
                yield self._equation(each, say(words, row=row_words(each)), shared)

    @property
    def unknowns(self) -> list[Symbol]:
        free = (own for key, own in self.quantities.items() if key not in self.pinned)
        return [*free, *self.multipliers.values()]

    @property
    def _last(self) -> list[Symbol]:
        """The unknowns that the others are written in terms of: a lossy flow, or the price of a limit on a total."""
        flows = (key for curve in self.problem.programme.curves for key in curve.keys if key.kind == FLOW)
        lossy = [self.quantities[key] for key in flows if key in self.quantities and key not in self.pinned]
        return lossy + [self.multipliers[each] for each in self.held if not each.is_simple and each.key.kind.is_total]

    def solve_trial(self, sheet: Sheet, wanted: Collection[Name]) -> None:
        """As far as is needed to see that it fails."""
        reason = say("The conditions leave this open, so try one value.")
        pins = (Condition("open", reason, own, lift(own.value), aim=_AIM) for own in self.unknowns)
        conditions = [*self.stationarity(), *self.feasibility(), *pins]
        last = [each.name for each in self._last]
        solve_conditions(sheet, conditions, self.unknowns, wanted, last, _periods_of(self.problem))

    def solve(self, sheet: Sheet) -> None:
        """At the optimum, where the rules for ties and prices settle anything that is left open."""
        fallbacks = [*self._just_met(), *self._idle()]
        conditions = Conditions(self.unknowns, [], [*self.feasibility(), *self.stationarity()], fallbacks, self._last)
        conditions.solve(sheet, self.problem.view)

    def solve_multipliers(self, sheet: Sheet, known: Collection[Restriction]) -> None:
        """At the optimum, from the quantities and these multipliers."""
        unknowns = [own for each, own in self.multipliers.items() if each not in known]
        if unknowns:
            Conditions(unknowns, [*self.stationarity()], [], [*self._idle()]).solve(sheet, self.problem.view)

    def _just_met(self) -> Iterator[Condition]:
        reason = say("The conditions leave room for choice, so take the solution that just meets one more limit.")
        for bound in reached(self.problem.view.dispatch.optimum, self.problem.limits):
            if self.problem.limits[bound] not in self.held:
                yield self._equation(self.problem.limits[bound], reason, reason)

    def _idle(self) -> Iterator[Condition]:
        reason = say("The conditions leave a multiplier open, so take it as zero.")
        for each in self.held:
            if not self.multipliers[each].value:
                yield Condition("open", reason, self.multipliers[each], lift(0))
