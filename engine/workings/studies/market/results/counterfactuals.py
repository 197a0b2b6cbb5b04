"""The same market cleared again with something lifted, to measure what that costs or to start a working from."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.errors import NoSolution
from workings.optimum.constraints import for_energy_alone, operating_constraints
from workings.optimum.dispatch import dispatch
from workings.optimum.market import Market, PostedBy, clear
from workings.studies.market.features.base import Feature
from workings.studies.market.view import View
from workings.system.system import System

UNLIMITED = "0"  # the superscript of figures without line limits


def views_of(market: Market, sup: str) -> list[View]:
    return [View(market.dispatch, p, sup, is_posted=p.name in market.posted) for p in market.dispatch.system.periods]


@dataclass
class Counterfactuals:
    """Each is solved when it is first wanted, and is None if it has no solution or would be no different."""

    market: Market
    views: Sequence[View]

    def lifted(self, change: Callable[[System], System]) -> Market | None:
        """The same demand at any posted prices, dispatched with some limits lifted."""
        system, undecided = self.market.system, self.market.dispatch.undecided
        posted = {name: replace(price, by=PostedBy.SELLERS) for name, price in self.market.posted.items()}
        with suppress(NoSolution):
            changed = change(system)
            return Market(changed, dispatch(changed if undecided is system else change(undecided)), posted)
        return None

    @cached_property
    def limits_may_cost(self) -> bool:
        """A limit that is not reached may still have changed which units run."""
        system, found = self.market.system, self.market.dispatch
        limited = any(line.capacity is not None for view in self.views for line in view.period.network.branches)
        return any(view.is_congested for view in self.views) or (
            limited and found.system != found.undecided and bool(system.committed or system.scenario.storage)
        )

    @cached_property
    def unlimited(self) -> Market | None:
        """With no line limits."""
        return self.lifted(System.without_line_limits) if self.limits_may_cost else None

    @cached_property
    def first_trial(self) -> dict[str, View]:
        """Each period cleared for energy alone, with the same units on and no line limits."""
        if not operating_constraints(self.market.system):
            return {view.period.name: view for view in views_of(self.unlimited, UNLIMITED)} if self.unlimited else {}
        freed = for_energy_alone(self.market.dispatch.system)
        try:
            found = dispatch(freed, is_held=True)
        except NoSolution:
            return {}  # with no limit left, trade may have no end
        is_unlimited = self.unlimited and all(
            found.quantity(block, period) == self.unlimited.dispatch.quantity(block, period)
            for period in freed.periods
            for block in period.blocks
        )
        mark = UNLIMITED if is_unlimited else Feature.mark
        return {p.name: View(found, p, mark, p.name in self.market.posted) for p in found.system.periods}

    @cached_property
    def undistorted(self) -> Market | None:
        """With no tax and no posted price, if it has one and some load can respond."""
        system = self.market.system
        is_capped = system.scenario.price_cap is not None
        is_distorted = self.market.posted or system.scenario.tax or (is_capped and system.candidates)
        if is_distorted and (system.has_responsive_load or is_capped):
            with suppress(NoSolution):
                return clear(system.with_rules(tax=Fraction(0), price_cap=None, price_floor=None, pricing="marginal"))
        return None
