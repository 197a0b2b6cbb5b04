"""One generator, store or load over all the periods, and the choice of how to work out what it does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property

from workings.case.schema.demand import ConstantElasticity
from workings.derivation.ledger import Entry, Ledger
from workings.maths.expr import Expr, Number, lift
from workings.maths.units import PLAIN
from workings.studies.market.view import View
from workings.studies.price_taker.ramping import Ramping
from workings.studies.price_taker.reservoir import WaterUse
from workings.studies.price_taker.response import Limit, Response, best_response
from workings.studies.price_taker.self_schedule import SelfSchedule
from workings.studies.price_taker.solving import price_of
from workings.studies.price_taker.store import Arbitrage
from workings.system.blocks import ZERO
from workings.system.system import System


class Road(Enum):
    """How a party's quantities are worked out."""

    GIVEN = auto()  # a fixed load
    MARGINAL = auto()  # from its curve in each period, then any ramps
    SCHEDULED = auto()  # the same, with the choice of when to be on
    ARBITRAGE = auto()
    WATER = auto()
    REPORTED = auto()  # too large or too tangled to work by hand


@dataclass(frozen=True)
class Party:
    system: System  # the case's own
    views: Sequence[View]
    name: str

    @property
    def is_load(self) -> bool:
        return self.name in self.system.scenario.loads

    @property
    def is_store(self) -> bool:
        return self.name in self.system.scenario.storage

    @property
    def has_given_schedule(self) -> bool:
        return self.name in self.system.committed and self.system.is_schedule_given

    @property
    def is_forced(self) -> bool:
        units = (view.period.scenario.generators.get(self.name) for view in self.views)
        return all(unit is not None and unit.output is not None for unit in units)

    @property
    def has_choice(self) -> bool:
        return self.road is not Road.GIVEN and not self.is_forced

    def power_law(self, view: View) -> ConstantElasticity | None:
        return self.system.period(view.period.name).scenario.loads[self.name].power_law if self.is_load else None

    @cached_property
    def responses(self) -> list[Response]:
        """In the periods in which it has a choice."""
        choosing = (view for view in self.views if view.period.blocks_of(self.name))
        return [best_response(view, self.name, self.power_law(view)) for view in choosing]

    @cached_property
    def schedule(self) -> SelfSchedule:
        return SelfSchedule(self.views, self.name)

    @cached_property
    def ramping(self) -> Ramping:
        trial = [
            ZERO if self.name in each.view.period.off else Fraction(each.quantity.value) for each in self.responses
        ]
        return Ramping([each.view for each in self.responses], self.name, trial)

    def arbitrage(self, ledger: Ledger) -> Arbitrage:
        return Arbitrage(self.views, self.name, ledger, self.system.scenario.storage[self.name].start)

    def water_use(self, ledger: Ledger) -> WaterUse:
        return WaterUse(self.views, self.name, ledger, self.system.reservoirs[self.name].start)

    @cached_property
    def road(self) -> Road:
        if self.is_load and not self.responses:
            return Road.GIVEN
        if not self.views[0].dispatch.optimum.is_exact:
            return Road.REPORTED
        if self.is_store:
            return Road.ARBITRAGE
        is_switched = self.name in self.system.committed and not self.has_given_schedule
        if self.name in self.system.reservoirs:
            is_simple = not is_switched and not self.ramping.has_limits and self.water_use(Ledger({})).can_be_worked
            return Road.WATER if is_simple else Road.REPORTED
        if not self.ramping.can_be_worked or (is_switched and not self.schedule.is_best_without_ramps):
            return Road.REPORTED
        return Road.SCHEDULED if is_switched else Road.MARGINAL

    @property
    def is_timeless(self) -> bool:
        """Whether it does in each period what is best for that period alone."""
        return self.road is Road.MARGINAL and self.ramping.is_idle

    @property
    def has_hourly_profits(self) -> bool:
        """Whether its profits are those that were found in choosing when to be on."""
        return self.road is Road.SCHEDULED and self.ramping.is_idle

    def reworked(self) -> Iterator[Entry]:
        """The results whose formulas are not the market's."""
        if self.has_hourly_profits:
            yield from self.schedule.profit_entries()
        if not self.is_load:
            return
        for response in self.responses:
            if curve := self.power_law(response.view):
                view, period = response.view, response.view.period.name
                value = view.symbol("MV", self.name, unit=view.units.price).equal_to(
                    curve.inverse(view.element(self.name))
                )
                yield Entry("marginal_value", self.name, period, value)
                elasticity = view.symbol("ε", self.name, unit=PLAIN).equal_to(_elasticity(response, curve))
                yield Entry("elasticity", self.name, period, elasticity)


def _elasticity(response: Response, curve: ConstantElasticity) -> Expr:
    """The slope of the curve, times price over quantity. A load that is held at a limit does not respond."""
    if response.limit is not Limit.NONE:
        return lift(0)
    price = price_of(response.view)
    slope = -(-curve.elasticity * Number(curve.scale) / price ** (1 - curve.elasticity))
    return slope * (price / response.view.element(response.name))
