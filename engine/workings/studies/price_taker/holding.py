"""What a store and a reservoir share: a level, and the stretches of time between the moments when it is at a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from workings.derivation.ledger import Ledger
from workings.maths.expr import Expr, Number, Symbol
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.programme import Key, Variable
from workings.studies.market.view import View


@dataclass(frozen=True)
class Holder:
    views: Sequence[View]
    name: str
    ledger: Ledger
    start: Fraction

    def result(self, stem: str, view: View) -> Symbol:
        return self.ledger(stem, self.name, view.period.name)

    def level_before(self, view: View) -> Expr:
        return (
            self.result("level", view.earlier) if view.earlier else Number(self.start, self.result("level", view).unit)
        )

    def level_limits(self, view: View) -> Variable:
        return view.dispatch.optimum.programme.variables[Key(LEVEL, self.name, view.period.name)]

    def ends_at_limit(self, view: View) -> bool:
        return view.dispatch.optimum.is_held(Key(LEVEL, self.name, view.period.name))

    def is_part_loaded(self, view: View) -> bool:
        return any(map(view.is_free, view.period.blocks_of(self.name)))

    def limits_around(self, stretch: Sequence[View]) -> tuple[Number, Number]:
        """The levels before and after a stretch that ends at a limit. Both are data."""
        levels = self.level_before(stretch[0]), self.result("level", stretch[-1])
        before, after = (Number(level.value, self.result("level", stretch[0]).unit) for level in levels)
        return before, after

    @cached_property
    def stretches(self) -> list[list[View]]:
        """What is held has one value throughout each."""
        found: list[list[View]] = [[]]
        for view in self.views:
            found[-1].append(view)
            if self.ends_at_limit(view):
                found.append([])
        return [stretch for stretch in found if stretch]
