"""The symbols of a plant that may be built: its capacity, what that costs, and what it earns."""

from collections.abc import Sequence
from enum import StrEnum

from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.maths.expr import Expr, Name, Number, Symbol, figure, lift, symbol, total
from workings.maths.tolerance import is_same
from workings.maths.units import HOURS, Unit
from workings.optimum.constraints.build import CAPACITY, IN_USE, capacity_key
from workings.optimum.constraints.reserve import requirement_key
from workings.optimum.keys import block_key
from workings.optimum.programme import ONE
from workings.studies.market.steps import rows
from workings.studies.market.view import View
from workings.studies.plant_data import hourly_cost, yearly_cost
from workings.system.blocks import Block
from workings.system.system import System


class Size(StrEnum):
    """Where a plant's capacity lies in its range. Each value is the words for it in a table."""

    NONE = "not built"
    CHOSEN = "built"
    MOST = "at its max"


def capacity(view: View, name: str) -> Symbol:
    """Of a plant that may be built. It is the same in every period."""
    value = view.dispatch.optimum.values[capacity_key(name)]
    return Symbol(Name(CAPACITY.letter, (name,), view.sup), value, view.units.power)


def size_of(view: View, name: str) -> Size:
    if not view.dispatch.optimum.is_held(capacity_key(name)):
        return Size.CHOSEN
    return Size.MOST if capacity(view, name).value else Size.NONE


def per_capacity(system: System) -> Unit:
    return Unit("price", f"{system.units.currency}/{system.units.power_unit}")


def hours_in_all(system: System) -> Symbol:
    hours = [Number(period.hours, HOURS) for period in system.periods]
    is_even = len(hours) > 1 and len(set(hours)) == 1
    return symbol("H", unit=HOURS).equal_to(len(hours) * hours[0] if is_even else total(hours))


def unit_cost(system: System, name: str) -> Symbol:
    """What a unit of a plant's capacity costs over all the periods."""
    scenario, cost = system.scenario, symbol("c", name, unit=per_capacity(system))
    stated = {period.scenario.plant(name).capacity_cost for period in system.periods}
    if len(stated) > 1:
        return cost.equal_to(total(period.hours * hourly_cost(period.scenario, name) for period in system.periods))
    if system.hours == HOURS_IN_A_YEAR and (yearly := yearly_cost(scenario, name)) is not None:
        return cost.equal_to(yearly + HOURS_IN_A_YEAR * Number(stated.pop()))
    return cost.equal_to(figure(hours_in_all(system)) * hourly_cost(scenario, name))


def share(view: View, name: str) -> Number:
    """The part of a plant's capacity that it can use in this period."""
    unit = view.period.scenario.generators.get(name)
    return Number(unit.availability if unit else ONE)


def available(view: View, name: str) -> Expr:
    return share(view, name) * capacity(view, name)


def is_full(view: View, block: Block) -> bool:
    """Whether this block of a plant that is built runs at all its available capacity."""
    optimum = view.dispatch.optimum
    return optimum.is_held(rows.key_in(view, IN_USE, block.name)) and not optimum.is_held(block_key(block, view.period))


def running_margin(view: View, block: Block, quantity: Expr) -> Expr:
    """Its marginal cost or value, with every opportunity cost but the scarcity rent."""
    costs = (cost.term for cost in rows.opportunity_costs(view, block) if cost.row.kind != IN_USE and cost.term.value)
    return total([view.marginal_at(block, quantity), *costs])


def scarcity_rent(view: View, name: str) -> Expr:
    """Of a generator: the price less its marginal cost, if that is positive. Reserve may be worth more."""
    [block] = view.period.blocks_of(name)
    gap = view.price(block.bus) - running_margin(view, block, view.quantity(block))
    if name in view.period.reserve_offers:
        rent = rows.multiplier(view, rows.key_in(view, IN_USE, name))
        return gap if is_same(rent.value, gap.value) else _from_reserve(view, name, rent)
    return gap if gap.value > 0 and not is_same(gap.value, 0) else lift(0)


def _from_reserve(view: View, name: str, rent: Symbol) -> Expr:
    price = rows.multiplier(view, requirement_key(view.period))
    gap = price - view.rate(view.period.reserve_offers[name].price)
    return gap if rent.value and is_same(gap.value, rent.value) else figure(rent)


def built(views: Sequence[View]) -> list[str]:
    return [name for name in views[0].dispatch.system.candidates if capacity(views[0], name).value]
