"""What ties the periods of a round together: the ramp limits that it holds, and the levels between those that it holds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.equations import Condition
from workings.derivation.mentions import party
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, lift, symbol, total
from workings.maths.units import RATIO
from workings.optimum.active_set import Bound, Round, Search
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.ramps import RAMP
from workings.optimum.programme import Key, Multiplier
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.rows import multiplier, over_period, weighted
from workings.studies.market.steps.water import inflow, released
from workings.studies.market.view import View
from workings.system.ramping import output_before

Quantities = Callable[[Key], Expr]  # a symbol for what the round must find, and a bare figure for the rest


class Link(NamedTuple):
    """Rows of the programme that share one multiplier in this round."""

    rows: Sequence[Key]
    bound: Bound | None  # None for a last level between its limits, whose value is that of what is left

    @property
    def periods(self) -> set[str]:
        return {row.period for row in self.rows}


@dataclass(frozen=True)
class Links:
    views: Sequence[View]  # marked for the round
    search: Search
    round: Round

    def __iter__(self) -> Iterator[Link]:
        held = {bound.key: bound for bound in self.round.held}
        yield from (Link([key], bound) for key, bound in held.items() if key.kind == RAMP)
        runs: dict[str, list[Key]] = {}
        for row in self._level_rows():
            runs.setdefault(row.name, []).append(row)
            level = row._replace(kind=LEVEL)
            is_set = level not in self.search.ignored and self.search.programme.variables[level].is_fixed
            if level in held or is_set:
                yield Link(runs.pop(row.name), held.get(level, Bound(level, 1)))
        yield from (Link(rows, None) for rows in runs.values())

    def _level_rows(self) -> list[Key]:
        return [row for row in self.search.programme.rows if row.kind.multiplier is Multiplier.STOCK_VALUE]

    def _view(self, key: Key) -> View:
        return next(view for view in self.views if view.period.name == key.period)

    def keys(self, link: Link) -> list[Key]:
        return [key for row in link.rows for key in self.search.programme.rows[row].terms]

    def price(self, link: Link) -> Symbol:
        """Still to be found."""
        first = link.rows[0]
        view = self._view(first)
        return view.symbol(first.kind.letter, first.name, unit=multiplier(view, first).unit)

    def final_value(self, link: Link) -> Fraction:
        return -self.search.programme.variables[link.rows[-1]._replace(kind=LEVEL)].cost

    def weight(self, link: Link, key: Key) -> Fraction:
        """How much of the link's multiplier one more unit of a variable gives up."""
        programme = self.search.programme
        rows = (programme.rows[row] for row in link.rows)
        weight = sum((row.terms.get(key, 0) * row.hours for row in rows), Fraction(0)) / programme.variables[key].hours
        return weight * (link.bound.side if link.bound and link.rows[0].kind == RAMP else -1)

    def words(self, link: Link) -> Text:
        """For its multiplier, as a noun phrase."""
        letter = symbol(link.rows[0].kind.letter)
        if link.rows[0].kind == RAMP:
            return say("the shadow price {letter:sym} of each held ramp limit, added where more output would tighten it and taken off where it would ease it", letter=letter)  # fmt: skip
        return say("the value {letter:sym} of the {contents} that it draws on or adds to", letter=letter, contents=link.rows[0].kind.name)  # fmt: skip

    def condition(self, link: Link, quantity: Quantities) -> Condition:
        assert link.bound is not None
        key, view = link.bound.key, self._view(link.bound.key)
        limit, label = self.search.limit(link.bound), f"{key.name}@{key.period}"
        if key.kind == RAMP:
            reason, side = say("A unit at its ramp limit changes its output by exactly that limit."), link.bound.side
            rise, aim = self.change(key, quantity, side), "Hold each limit that binds"
            ramp, hours = view.period.scenario.generators[key.name].ramps, view.period.hours
            rate, size = (ramp and (ramp.up if side > 0 else ramp.down)) or 0, side * self.most_change(link.bound)
            most = Number(rate) * Number(hours) if hours != 1 and rate * hours == size else view.power(size)
            return Condition(f"ramp.{label}", reason, rise, most, aim=aim)
        reason = say(
            "Balance the {contents} of {name} over {periods}: start + in − out = end.",
            contents=link.rows[0].kind.name,
            name=party(key.name),
            periods=periods([self._view(row) for row in link.rows]),
        )
        after, aim = Number(limit, view.dispatch.system.stock_units(key.name).amount), "Balance what is stored"
        return Condition(f"level.{label}", reason, self._level(link.rows, quantity), after, is_stated=True, aim=aim)

    def change(self, ramp: Key, quantity: Quantities, sign: int = 1) -> Expr:
        """The rise in output into a period, or with a sign of -1 the fall."""
        terms = {key: sign * weight for key, weight in self.search.programme.rows[ramp].terms.items() if key != ramp}
        parts = [Number(terms[key], RATIO) * quantity(key) for key in sorted(terms, key=lambda key: -terms[key])]
        before = self._view(ramp).power(self._initial_output(ramp))
        return total([*parts, -before] if sign > 0 else [before, *parts])

    def most_change(self, ramp: Bound) -> Fraction:
        """Negative for a fall."""
        return self.search.limit(ramp) - self._initial_output(ramp.key)

    def _initial_output(self, ramp: Key) -> Fraction:
        """What the bounds of a first period's ramp have in place of an earlier output."""
        view = self._view(ramp)
        return output_before(view.dispatch.system, ramp.name, view.period)

    def level(self, key: Key, quantity: Quantities) -> Expr:
        """From the last level before it that is held, or from the start."""
        row = next(row for row in self._level_rows() if row._replace(kind=LEVEL) == key)
        rows = next(link.rows for link in self if row in link.rows)
        return self._level(rows[: rows.index(row) + 1], quantity)

    def _level(self, rows: Sequence[Key], quantity: Quantities) -> Expr:
        first, name = self._view(rows[0]), rows[0].name
        if first.earlier:
            before = self.round.values[Key(LEVEL, name, first.earlier.period.name)]
        else:
            system = first.dispatch.system
            before = (system.reservoirs.get(name) or system.scenario.storage[name]).start
        changes = (over_period(self._view(row), self._rates(row, quantity)) for row in rows)
        return total([Number(before, first.dispatch.system.stock_units(name).amount), *changes])

    def _rates(self, row: Key, quantity: Quantities) -> Iterator[Expr]:
        """What comes in and goes out in each hour."""
        view, definition = self._view(row), self.search.programme.rows[row]
        if (unit := view.period.scenario.generators.get(row.name)) and unit.reservoir:
            yield inflow(view, row.name) - released(view, row.name, lift(0)).value
        for key, weight in definition.terms.items():
            if key.kind != LEVEL and (isinstance(quantity(key), Symbol) or quantity(key).value):
                yield weighted(weight / view.period.hours, quantity(key), row, key in definition.divided)
