"""What reservoirs and stores share: a level, its balance from one period to the next, and its value."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import ClassVar

from workings.derivation.ledger import Topic
from workings.maths.expr import Expr, Number, Relation, Symbol, Value, lift, symbol
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.programme import ZERO, Kind
from workings.studies.accounts import Known
from workings.studies.market.features.base import Feature, Result
from workings.studies.market.steps import rows
from workings.studies.market.steps.statement import bounded
from workings.studies.market.steps.stretches import Ending, Stretch, cut_at_limits, ending_of, is_cycle
from workings.studies.market.steps.water import level
from workings.studies.market.view import View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.system import Period, System

LEVEL_TOPIC = Topic(
    "Level at the period's end", "Add up the levels.", "Name", with_total=False, is_sum=True, noun="level"
)


class Levels(Feature, ABC):
    """A feature whose elements each hold a level from one period to the next."""

    balance: ClassVar[Kind]
    statement = "Each level is the one before, plus what comes in, less what goes out. The multiplier of that balance is the value of what is held."

    @abstractmethod
    def starts(self, system: System) -> dict[str, Fraction]:
        """Its elements, each with its level before the first period."""

    @abstractmethod
    def stated_level(self, system: System, period: Period, name: str) -> tuple[Expr, Fraction, Fraction | None]:
        """In unknowns, the rate at which a level rises; and the least and the most that it may then be."""

    def inflow(self, view: View, name: str) -> Expr:
        """What comes in each hour, less whatever goes out and is no term of its row."""
        return lift(0)

    def final_value(self, view: View, name: str) -> Fraction:
        """Of a unit that is left after the last period."""
        return ZERO

    # Symbols

    def value(self, view: View, name: str) -> Symbol:
        """What one more MWh held is worth."""
        return rows.multiplier(view, rows.key_in(view, self.balance, name))

    def _next_value(self, stretch: Stretch) -> Expr:
        last = stretch.views[-1]
        return self.value(last.later, stretch.name) if last.later else self._worth_at_end(last, stretch.name)

    def _worth_at_end(self, view: View, name: str) -> Number:
        return Number(self.final_value(view, name), self.value(view, name).unit)

    def _level_before(self, view: View, name: str) -> Expr:
        if view.earlier:
            return level(view.earlier, name)
        if is_cycle(view.dispatch.system, name):
            return level(view.at(view.dispatch.system.periods[-1].name), name)
        return Number(self.starts(view.dispatch.system)[name], level(view, name).unit)

    def _rates(self, view: View, name: str, by_step: bool = False) -> list[Expr]:
        own = rows.row_terms(view, rows.key_in(view, self.balance, name), [LEVEL], by_step)
        return [self.inflow(view, name), *own]

    def _change(self, view: View, name: str, by_step: bool = False) -> Expr:
        return rows.over_period(view, self._rates(view, name, by_step))

    def _names(self, view: View) -> list[str]:
        return list(self.starts(view.dispatch.system))

    def stretches(self, views: Sequence[View], name: str) -> list[Stretch]:
        return cut_at_limits(views, name, self.value)

    def _all_stretches(self, views: Sequence[View]) -> list[Stretch]:
        return [stretch for name in self._names(views[0]) for stretch in self.stretches(views, name)]

    # The question and the results

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterator[Relation]:
        for period in periods:
            for name, start in self.starts(system).items():
                earlier = system.before(period) or (system.periods[-1] if is_cycle(system, name) else None)
                rate, least, most = self.stated_level(system, period, name)
                after = symbol(LEVEL.letter, name, period.tag)
                before = symbol(LEVEL.letter, name, earlier.tag) if earlier else lift(start)
                yield Relation(after, "=", before + period.hours * rate)
                yield bounded(after, least, most)

    def level_results(self, system: System) -> Iterator[Result]:
        for name in self.starts(system):
            unit = system.stock_units(name).amount
            yield Result("level", LEVEL.letter, unit, [name], lambda view, name: Known(level(view, name)))

    def value_results(self, system: System, stem: str) -> Iterator[Result]:
        for name in self.starts(system):
            unit = system.stock_units(name).value
            yield Result(stem, self.balance.letter, unit, [name], lambda view, name: Known(self.value(view, name)))

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        for name in self._names(view):
            at_limits = {
                Ending.FULL: Standing.ENDS_FULL,
                Ending.EMPTY: Standing.ENDS_EMPTY,
                Ending.LEAST: Standing.AT_MINIMUM,
            }
            standing = at_limits.get(ending_of(view, name), Standing.BETWEEN_LIMITS)
            yield Thing(f"the level of {name}", LimitKind.LEVEL, name), standing

    def level_paths(self, views: Sequence[View]) -> Iterator[tuple[str, list[Value]]]:
        for name in self._names(views[0]):
            yield name, [self._level_before(views[0], name).value, *(level(view, name).value for view in views)]
