"""Finds the binding limits in rounds, as a person would: a dual active-set method, in exact fractions.

Each round is the optimum under the limits that are held, taken as inequalities, and no others. The worst broken limit
joins them, and any that the new optimum leaves is released. With flat costs this is the dual simplex method. The cost,
and after it each rule for ties, can only worsen from round to round, so no set of limits comes twice.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from workings.maths.expr import Value, magnitude
from workings.optimum.exact import ExactFace
from workings.optimum.pricing import Prices, choose_prices
from workings.optimum.programme import ZERO, Infeasible, Key, Programme, Unbounded, Variable
from workings.optimum.solver import Optimum
from workings.optimum.tangents import curved_values, free_curves, relative_change, tangent
from workings.optimum.ties import settle_ties

Values = Mapping[Key, Value]
_MOST_ROUNDS = 60
_MOST_NEWTON_STEPS = 25
_SETTLED = 1e-9
_NEGLIGIBLE = 1e-9
_SAME_COST = 1e-12  # relative


class Bound(NamedTuple):
    key: Key
    side: int  # 1 for the upper limit, and -1 for the lower

    @property
    def timeless(self) -> "Bound":
        """Equal for the same limit in different periods."""
        return Bound(self.key._replace(period=""), self.side)


@dataclass(frozen=True)
class Round:
    values: Values
    held: tuple[Bound, ...]
    added: tuple[Bound, ...] = ()  # none in the first round, nor in the one that first counts the losses
    released: tuple[Bound, ...] = ()
    broken: tuple[Bound, ...] = ()  # the one to hold next comes first
    is_tied: bool = False  # it is one of several equally good dispatches, and the rules for ties chose it


class NoRounds(Exception):
    """The rounds do not lead to the optimum."""


def part_of(programme: Programme, is_kept: Callable[[Key], bool]) -> Programme:
    """These variables, with the rows that hold no others. A limit whose row is lost goes with it."""
    kept = set(filter(is_kept, programme.variables))
    rows = {key: row for key, row in programme.rows.items() if row.terms and kept.issuperset(row.terms)}
    used = {key for row in rows.values() for key in row.terms}
    variables = {key: variable for key, variable in programme.variables.items() if key in used}
    return Programme(variables, rows, [c for c in programme.curves if c.row in rows and used.issuperset(c.keys)])


@dataclass(frozen=True)
class Search:
    """The bounds of variables in neither `ignored` nor `own` are never in question."""

    programme: Programme
    optimum: Optimum  # of this programme, or of one that it is part of
    ignored: Collection[Key]  # the first round does without their bounds
    own: Collection[Key]  # the first round keeps to their bounds, as a merit order does

    def rounds(self) -> list[Round]:
        """Down to the optimum. Raises NoRounds."""
        try:
            found = list(self._opening())
            while found[-1].broken:
                if len(found) == _MOST_ROUNDS:
                    raise NoRounds
                found.append(self._next(found[-1]))
        except (Infeasible, Unbounded):
            raise NoRounds from None
        if not self._costs_least(found[-1].values):
            raise NoRounds
        return found

    def optimum_of(self, each: Round, price_rule: str) -> Optimum:
        """A round with its own prices. The rest of a wider programme stays as it is."""
        relaxed, whole = self._relaxed(each.held + each.released), self.optimum
        if relaxed.curves:
            values, own = self._with_curves(relaxed)
        else:
            values, own = each.values, choose_prices(relaxed, each.values, price_rule, None)
        margins = {key: margin for key, margin in whole.prices.margins.items() if key not in relaxed.variables}
        prices = Prices(whole.prices.of_rows | own.of_rows, margins | own.margins, own.ranges)
        # A row that would only repeat other bounds is needed after all, once they are relaxed.
        rows = {key: row._replace(idle_without=None) for key, row in whole.programme.rows.items()}
        variables = {key: relaxed.variables.get(key, v) for key, v in whole.programme.variables.items()}
        programme = replace(whole.programme, variables=variables, rows=rows)
        return replace(whole, programme=programme, values={**whole.values, **values}, prices=prices)

    def limit(self, bound: Bound) -> Fraction:
        variable = self.programme.variables[bound.key]
        limit = variable.high if bound.side > 0 else variable.low
        assert limit is not None
        return limit

    def excess(self, bound: Bound, values: Values) -> Value:
        return bound.side * (values[bound.key] - self.limit(bound))

    def reached(self, values: Values) -> list[Bound]:
        return [bound for bound in self._bounds([*self.own, *self.ignored]) if self._is_on(bound, values)]

    def can_hold(self, bounds: Collection[Bound]) -> bool:
        """Whether these limits can all be met exactly, losses aside."""
        variables = dict(self._relaxed(()).variables)
        for bound in bounds:
            variables[bound.key] = Variable(self.limit(bound), self.limit(bound))
        try:
            ExactFace(Programme(variables, self.programme.rows), self.answer)
        except Infeasible:
            return False
        return True

    @cached_property
    def answer(self) -> Values:
        """The optimum, with the sums of any limits that it was found without."""
        values = {key: self.optimum.values[key] for key in self.programme.variables if key in self.optimum.values}
        for key in self.programme.variables.keys() - values.keys():
            values[key] = sum(
                (c * values[own] for own, c in self.programme.rows[key].terms.items() if own != key), ZERO
            )
        return values

    def _bounds(self, keys: Collection[Key]) -> list[Bound]:
        ends = ((key, self.programme.variables[key]) for key in keys)
        return [Bound(key, side) for key, v in ends for side, end in ((-1, v.low), (1, v.high)) if end is not None]

    def _is_on(self, bound: Bound, values: Values) -> bool:
        return magnitude(self.excess(bound, values)) <= _NEGLIGIBLE

    def _opening(self) -> Iterator[Round]:
        """The first round has no losses either. If there are any, the second counts them."""
        own = self._bounds(self.own)
        values = self._best(self._relaxed(own), self.answer)
        first = Round(values, tuple(bound for bound in own if self._is_on(bound, values)))
        if self.programme.curves:
            yield first
            yield self._after(first, ())
        else:
            yield replace(self._judged(first, first.held), released=())

    def _next(self, last: Round) -> Round:
        """Holds the worst broken limit, and that in every period in which it is broken if it then binds in each."""
        worst = last.broken[0]
        alike = tuple(bound for bound in last.broken if bound.timeless == worst.timeless)
        if len(alike) > 1 and set(alike) <= set((together := self._after(last, alike)).held):
            return together
        return self._after(last, (worst,))

    def _after(self, last: Round, added: tuple[Bound, ...]) -> Round:
        enforced = (*last.held, *added)
        relaxed = self._relaxed(enforced)
        values = self._with_curves(relaxed)[0] if relaxed.curves else self._best(relaxed, last.values)
        return self._judged(Round(values, (), added), enforced)

    def _judged(self, trial: Round, enforced: Collection[Bound]) -> Round:
        """With what it holds, releases and breaks. Once its cost is the least, only the rules for ties have more to say."""
        if self._costs_least(trial.values):
            is_tied = any(magnitude(trial.values[key] - value) > 1e-6 for key, value in self.answer.items())
            trial = replace(trial, values=self.answer, is_tied=is_tied)
        held = tuple(bound for bound in enforced if self._is_on(bound, trial.values))
        released = tuple(bound for bound in enforced if bound not in held)
        return replace(trial, held=held, released=released, broken=self._broken(trial.values))

    def _broken(self, values: Values) -> tuple[Bound, ...]:
        """A forced value first, since it must be held anyway, and then the worst."""
        excesses = {bound: self.excess(bound, values) for bound in self._bounds([*self.own, *self.ignored])}
        broken = (bound for bound, excess in excesses.items() if excess > _NEGLIGIBLE)
        return tuple(sorted(broken, key=lambda b: (not self.programme.variables[b.key].is_fixed, -excesses[b])))

    def _costs_least(self, values: Values) -> bool:
        least = self.programme.cost_of(self.answer)
        tolerance = _SAME_COST if self.optimum.is_exact else _NEGLIGIBLE
        return magnitude(self.programme.cost_of(values) - least) <= tolerance * (1 + magnitude(least))

    def _relaxed(self, enforced: Collection[Bound]) -> Programme:
        variables = dict(self.programme.variables)
        for key in (*self.own, *self.ignored):
            whole, (low, high) = variables[key], (Bound(key, side) in enforced for side in (-1, 1))
            if not (whole.is_fixed and (low or high)):
                variables[key] = whole._replace(low=whole.low if low else None, high=whole.high if high else None)
        return Programme(variables, self.programme.rows, self.programme.curves)

    def _best(self, relaxed: Programme, start: Values) -> Values:
        """Losses aside."""
        face = ExactFace(relaxed, start)
        if not face.minimise(relaxed.objective):
            raise Unbounded
        settle_ties(face, self.programme)
        return face.values

    def _with_curves(self, relaxed: Programme) -> tuple[Values, Prices]:
        """Newton's method from the optimum, which is the answer at once in the last round."""
        values, prices = self.answer, self.optimum.prices.of_rows
        for _ in range(_MOST_NEWTON_STEPS):
            point = curved_values(relaxed, values)
            straight, was_free = tangent(relaxed, point, prices), free_curves(relaxed, point, prices)
            values = self._best(straight, values)
            is_settled = relative_change(point, values) <= _SETTLED
            chosen = choose_prices(straight, values, "last", None)
            prices = chosen.of_rows
            if is_settled and free_curves(relaxed, point, prices) <= was_free:
                return values, chosen
        raise NoRounds
