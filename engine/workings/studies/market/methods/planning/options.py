"""The ways of meeting load that screening can compare: plant that is always available, and going short."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.mentions import party
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, figure, lift
from workings.studies.market.steps.building import share, unit_cost
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Role
from workings.system.system import Period, System


class Option(NamedTuple):
    """A way of meeting load in any period, at a level cost. Going short has no name, and no capacity to pay for."""

    name: str
    standing: Expr
    running: Fraction

    @property
    def who(self) -> Text:
        return party(self.name) if self.name else say("going short")

    def cost(self, hours: Fraction) -> Fraction:
        return Fraction(self.standing.value) + hours * self.running


def _firm_plants(views: Sequence[View]) -> list[Option]:
    system, options = views[0].dispatch.system, []
    for name in (name for name in system.candidates if name in system.scenario.generators):
        curves = {
            (b.intercept, b.slope, share(view, name).value) for view in views for b in view.period.blocks_of(name)
        }
        (running, slope, available), *others = curves
        if not others and not slope and available == 1:
            options.append(Option(name, figure(unit_cost(system, name)), running))
    return options


def _going_short(system: System) -> list[Option]:
    """At the cap or the value of lost load, whichever is less, if that is the same for all the load."""
    loads = [load for period in system.periods for load in period.scenario.loads.values()]
    limits = {
        min((x for x in (load.lost_load_value, system.scenario.price_cap) if x is not None), default=None)
        for load in loads
    }
    return [Option("", lift(0), limit) for limit in limits if limit is not None and len(limits) == 1]


def demands_of(period: Period) -> list[Fraction]:
    sheddable = (block.high or ZERO for block in period.blocks if block.role is Role.LOAD)
    return [*(load.demand for load in period.fixed), *sheddable]


def load_of(period: Period) -> Fraction:
    return sum(demands_of(period), ZERO)


def some_of(system: System, name: str, amount: str = "more") -> Text:
    """`more Solar`; but `more of` a plant that goes by a label or a code."""
    is_word = name.isalpha() and not name.isupper() and not system.scenario.plant(name).label
    return say("{amount} {plant}" if is_word else "{amount} of {plant}", amount=say(amount), plant=party(name))


def options_of(system: System, views: Sequence[View]) -> list[Option]:
    return [*_firm_plants(views), *_going_short(system)]


def is_level(system: System, options: Sequence[Option]) -> bool:
    """Whether each load is met or shed in full at a known cost, with no store or outside market to shift it."""
    can_shed, scenario = any(not each.name for each in options), system.scenario
    loads = [load for period in system.periods for load in period.scenario.loads.values()]
    is_known = all(load.is_fixed or (load.lost_load_value is not None and can_shed) for load in loads)
    return is_known and (can_shed or scenario.price_cap is None) and not scenario.spot and not scenario.storage
