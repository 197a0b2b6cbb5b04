"""The Lagrangian of a stated problem, and its KKT conditions."""

from collections.abc import Iterator
from functools import cached_property

from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Expr, Name, Number, Relation, Symbol, lift, symbol
from workings.optimum.programme import Key
from workings.studies.market.methods.lagrange.indexing import (
    sigma,
    sum_over_time,
)
from workings.studies.market.methods.lagrange.problem import Restriction, summed
from workings.studies.market.methods.lagrange.statement import OBJECTIVE, Statement
from workings.studies.market.steps.columns import block_of

LAGRANGIAN = symbol("ℒ")
_MOST_LIMITS_WRITTEN = 8


def partial_of(variable: Symbol) -> Expr:
    """The slope of the Lagrangian in it."""
    own = variable.name
    return Symbol(Name(f"∂{LAGRANGIAN.name.letter}")) / Symbol(own._replace(letter=f"∂{own.letter}"))


class KktStatement(Statement):
    @cached_property
    def _is_long(self) -> bool:
        return len({bound.timeless for bound in self.problem.limits}) > _MOST_LIMITS_WRITTEN

    def _term(self, restriction: Restriction) -> Expr:
        weight = self.hours(restriction.key, restriction.row.hours) * self.multiplier(restriction)
        left, right, sign = self.sides(restriction)
        return (
            sign * (weight * left)
            if isinstance(right, Number) and not right.amount
            else weight * self.excess(restriction)
        )

    def _indexed_bounds(self) -> Iterator[tuple[str, Expr]]:
        """The terms of the bounds, with one sum over i for those of each letter."""
        groups: dict[tuple[str, str, int], list[Restriction]] = {}
        for each in self.problem.limits.values():
            if each.is_simple:
                letter = self.problem.quantity(each.key).name.letter
                groups.setdefault((each.key.period, letter, each.sign), []).append(each)
        for (period, letter, sign), own in groups.items():
            if len(own) == 1:
                yield period, self._term(own[0])
                continue
            price, tag = self.multiplier(own[0]).name, period and self.problem.view.at(period).period.tag
            mark = price.sub[0] if price.sub[:1] == (letter,) and not block_of(self.problem.view, own[0].key) else ""
            x, end = symbol(letter, "i", tag), symbol(letter, "max" if sign > 0 else "min", "i", tag)
            term = symbol(price.letter, mark, "i", tag) * (x - end if sign > 0 else end - x)
            yield period, self.hours(own[0].key, own[0].row.hours) * sigma("i") * term

    def state_lagrangian(self, sheet: Sheet) -> None:
        written = [each for each in self.problem.constraints if not (self._is_long and each.is_simple)]
        dated = [(each.key.period, self._term(each)) for each in written]
        reason = say(
            "Write each constraint as something that is zero, or at most zero. The Lagrangian {letter:sym} is the "
            "objective plus each of those times its multiplier.",
            letter=LAGRANGIAN,
        )
        if self._is_long:
            dated += self._indexed_bounds()
            reason += say("A sum over {index:sym} takes in each quantity that has such a limit.", index=symbol("i"))
        if self._has_hours:
            reason += say("A constraint on power is weighted by its hours, so that its multiplier is a price.")
        whole = Relation(LAGRANGIAN, "=", OBJECTIVE + sum_over_time(self.problem.views, dated))
        sheet.heading("The Lagrangian and the KKT conditions")
        sheet.set_up("lagrangian", reason, whole, aim="Write down the Lagrangian")

    @property
    def _has_hours(self) -> bool:
        return any(view.period.hours != 1 for view in self.problem.views)

    def _stationarity(self, key: Key) -> Relation:
        problem = self.problem
        slope = summed([problem.marginal(key, self.amounts), *problem.gradient(key, self.amounts, self.multiplier)])
        hours = self.hours(key, problem.programme.variables[key].hours)
        return Relation(partial_of(problem.quantity(key)), "=", hours * slope, lift(0))

    def state_conditions(self, sheet: Sheet) -> None:
        problem = self.problem
        order = list(dict.fromkeys(key._replace(period="") for key in problem.variables))
        variables = sorted(problem.variables, key=lambda key: order.index(key._replace(period="")))
        sheet.set_up(
            "stationarity",
            "Stationarity: the slope of the Lagrangian in each variable is zero.",
            *self.indexed([(key.period, self._stationarity(key)) for key in variables]),
            aim="Set each partial derivative of the Lagrangian to zero",
        )
        reason = say("Feasibility: every constraint in the table is met.")
        aim = "State feasibility, complementary slackness and the signs of the multipliers"
        if not problem.limits:
            sheet.set_up("slackness", reason, aim=aim)
            return
        reason += say(
            "Signs: the multiplier of an inequality is never negative, while that of an equation may have either sign. "
            "Complementary slackness: each limit either binds or has a multiplier of zero"
            + (", so that each inequality's term of the Lagrangian is zero." if self._is_long else ".")
        )
        products = [(each.key.period, self._slackness(each)) for each in problem.limits.values()]
        sheet.set_up("slackness", reason, *([] if self._is_long else self.indexed(products)), aim=aim)

    def _slackness(self, restriction: Restriction) -> Relation:
        is_plain = restriction.is_simple and not restriction.row.right
        gap = self.amounts(restriction.key) if is_plain else self.excess(restriction)
        return Relation(self.multiplier(restriction) * gap, "=", lift(0))
