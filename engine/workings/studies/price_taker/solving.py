"""Solves each party's own problem, as a system in which an outside market buys and sells any amount at the price."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from workings.case.schema.elements import Load
from workings.case.schema.fields import Curve
from workings.maths.expr import Symbol, lift
from workings.maths.tolerance import is_same
from workings.optimum.dispatch import Dispatch, dispatch
from workings.studies.market.view import View
from workings.studies.price_taker.refusals import check_bounded, check_fit
from workings.system.blocks import Block, Role
from workings.system.network import Network
from workings.system.system import Period, System

Prices = Mapping[str, Fraction]  # by period


@dataclass(frozen=True)
class TakerView(View):
    """A period whose price is given, and not found by the dispatch."""

    prices: Prices = field(default_factory=dict)

    @cached_property
    def has_one_zone(self) -> bool:
        return True

    def price(self, bus: str = "") -> Symbol:
        return self.symbol("π", unit=self.units.price, value=self.prices[self.period.name])


def price_of(view: View) -> Symbol:
    return view.price("")


def blocks_if_on(view: View, name: str) -> list[Block]:
    """A party's blocks with their own limits, even while it is off."""
    return view.dispatch.undecided.period(view.period.name).blocks_of(name)


def best_for_each(system: System, prices: Prices) -> list[View]:
    """A view of each period, in which the outside market no longer appears. Raises CaseError or NoSolution."""
    check_fit(system, prices)
    straight = system.changed(lambda period: _with_tangents(period, prices[period.name]))
    check_bounded(straight, prices)
    found = dispatch(straight.changed(lambda period: facing(period, prices[period.name])))
    held = found.system.changed(lambda period: _at_home(period, straight.period(period.name)))
    own = Dispatch(held, found.optimum, straight)
    return [TakerView(own, period, prices=prices) for period in held.periods]


def _with_tangents(period: Period, price: Fraction) -> Period:
    loads = period.scenario.loads
    if not any(load.power_law for load in loads.values()):
        return period
    straight = {name: _tangent(load, price) for name, load in loads.items()}
    return Period.of(period.scenario.model_copy(update={"loads": straight}), period.name, period.hours)


def _tangent(load: Load, price: Fraction) -> Load:
    """A demand of constant elasticity as its tangent where it buys, which has the same demand and marginal value."""
    if (curve := load.power_law) is None:
        return load
    wanted = Fraction(curve.tree(lift(price)).value)
    taken = max(load.min, wanted if load.max is None else min(wanted, load.max))
    height = price if is_same(taken, wanted) else Fraction(curve.inverse(lift(taken)).value)
    slope = height / (curve.elasticity * taken)
    return load.model_copy(update={"demand": None, "inverse_demand": Curve((height - slope * taken, slope))})


def facing(period: Period, price: Fraction) -> Period:
    """Each party has a bus to itself, so that the rules for ties cannot make one's choice depend on another's.

    Generators that share a loss formula share a bus.
    """
    scenario = period.scenario
    buses = {name: name for name in (*scenario.generators, *scenario.storage, *scenario.loads)}
    if scenario.loss_formula:
        buses |= dict.fromkeys(scenario.generators, next(iter(scenario.generators)))
    names = tuple(dict.fromkeys(buses.values()))
    outside = (Block(role, "", name, price, step=name) for name in names for role in (Role.BOUGHT, Role.SOLD))
    return replace(
        period,
        network=Network(names, (), obeys_kirchhoff=False),
        blocks=(*(replace(block, bus=buses[block.name]) for block in period.blocks), *outside),
        fixed=(),
    )


def _at_home(solved: Period, own: Period) -> Period:
    """The case's own period, with the decisions that were taken."""
    held = (replace(block, bus=at_home.bus) for block, at_home in zip(solved.blocks, own.blocks, strict=False))
    return replace(own, blocks=tuple(held), off=solved.off)
