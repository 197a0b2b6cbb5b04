"""`max_multiplier` and `min_multiplier`: what relaxing a generator's or a load's limit is worth."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workings.derivation.mentions import party
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol
from workings.optimum.active_set import Bound
from workings.optimum.constraints.build import IN_USE
from workings.optimum.constraints.reserve import HEADROOM
from workings.optimum.keys import block_key
from workings.optimum.limit_values import Relaxation, worth_of
from workings.optimum.market import Market, PostedBy
from workings.optimum.programme import ZERO, Key
from workings.studies.market.view import Book, View
from workings.system.blocks import Block, Role

SIDES = {"max_multiplier": 1, "min_multiplier": -1}
LETTERS = {1: "μ_max", -1: "μ_min"}


class OwnLimit(NamedTuple):
    """The upper or lower limit on the whole output of a generator, or the whole demand of a load, in one period."""

    view: View
    name: str
    side: int

    @property
    def block(self) -> Block:
        """The step that grows when the limit is relaxed: the one in which it falls, or else the last or the first."""
        period = self.view.period
        blocks = period.blocks_of(self.name)
        if len(blocks) == 1:
            return blocks[0]
        unit = period.scenario.generators.get(self.name)
        steps = (unit.offers if unit else period.scenario.loads[self.name].bids) or ()
        ranked = sorted(zip(blocks, steps, strict=True), key=lambda pair: pair[0].sign * pair[0].intercept)
        if self.side > 0:
            return next((block for block, (size, _) in ranked if block.high != size), ranked[-1][0])
        return next((block for block, _ in reversed(ranked) if block.low), ranked[0][0])

    @property
    def is_forced(self) -> bool:
        unit = self.view.period.scenario.generators.get(self.name)
        return unit is not None and unit.output is not None

    @property
    def bounds(self) -> Relaxation:
        """A capacity also bounds output plus reserve. The limits of a unit that is off, or forced, bound nothing."""
        period = self.view.period
        if self.name in period.off or self.is_forced:
            return ()
        kind = IN_USE if self.name in self.view.dispatch.system.candidates else HEADROOM
        own, shared = Bound(block_key(self.block, period), self.side), Key(kind, self.name, period.name)
        is_shared = self.side > 0 and shared in self.view.dispatch.optimum.programme.rows
        return (own, Bound(shared, 1)) if is_shared else (own,)

    @property
    def symbol(self) -> Symbol:
        """Still to be worked out."""
        return self.view.symbol(LETTERS[self.side], self.name, unit=self.view.units.price)

    @property
    def words(self) -> Text:
        if self.block.role is Role.GENERATOR:
            words = "the capacity of {unit}" if self.side > 0 else "the minimum output of {unit}"
        else:
            words = "the upper limit on {unit}" if self.side > 0 else "the lower limit on {unit}"
        is_zero = self.side < 0 and not self.block.low
        return say("the zero limit on {unit}" if is_zero else words, unit=party(self.name))


def _own_limits(market: Market, views: Sequence[View], side: int) -> Iterator[OwnLimit]:
    """A posted price decides what loads take, and a cap what generators give, so no dispatch values their limits."""
    for view in views:
        scenario, posted = view.period.scenario, market.posted.get(view.period.name)
        if not posted or posted.by is not PostedBy.CAP:
            names = [*scenario.generators, *(() if posted else scenario.loads)]
            yield from (OwnLimit(view, name, side) for name in names if view.period.blocks_of(name))


def enter_multipliers(book: Book, market: Market) -> None:
    limits = [(stem, limit) for stem, side in SIDES.items() for limit in _own_limits(market, book.views, side)]
    worths = worth_of(market.dispatch.optimum, [limit.bounds for _, limit in limits])
    for (stem, limit), worth in zip(limits, worths, strict=True):
        book.ledger.add(stem, limit.symbol.given(worth or ZERO), limit.name, limit.view.period.name)
