"""What is built when no price may exceed a cap, and who goes short."""

from dataclasses import replace
from fractions import Fraction

from workings.errors import NoSolution
from workings.optimum.constraints.base import NEGLIGIBLE, in_period
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.formulation import formulate
from workings.optimum.keys import block_key
from workings.optimum.programme import ZERO
from workings.system.blocks import Block, Role
from workings.system.system import Period, System


def as_served(bounded: Dispatch, stop: Block, rationed: dict[str, Period], asked: System) -> Dispatch:
    """The optimum with an endless seller at the cap, read with what that seller gives taken from the loads.

    It is not solved again: that would price the capacity afresh, and investors are paid only the cap.
    `rationed` has each period with a shortage, with its supply pinned and its fixed loads cut.
    """

    def served(period: Period) -> Period:
        own = tuple(block for block in period.blocks if block != stop)
        if period.name not in rationed:
            return replace(period, blocks=own)
        loads = _shared_out(rationed[period.name])
        blocks = tuple(loads.get((block.name, block.step), block) for block in own)
        return replace(period, blocks=blocks, fixed=rationed[period.name].fixed)

    system, optimum = bounded.system.changed(served), bounded.optimum
    programme = formulate(system)
    values = {key: optimum.values[key] for key in programme.variables}
    margins = {key: margin for key, margin in optimum.prices.margins.items() if key in values}
    for period in map(system.period, rationed):
        for block in (block for block in period.blocks if block.role is Role.LOAD):
            key = block_key(block, period)
            values[key], margins[key] = block.low, stop.intercept - block.marginal(block.low)
    prices = replace(optimum.prices, margins=margins)
    return Dispatch(system, replace(optimum, programme=programme, values=values, prices=prices), asked)


def _shared_out(period: Period) -> dict[tuple[str, str], Block]:
    """The blocks of the loads that respond, each pinned at what it gets when the keenest are served first."""
    supply = sum((block.sign * block.low for block in period.blocks if block.role is not Role.LOAD), ZERO)
    left = supply - period.fixed_demand
    if left < -NEGLIGIBLE:
        raise NoSolution(
            f"{in_period(period)}at the price cap too little is built even to charge a store to its end level; "
            "raise price_cap, or leave the store's end free"
        )
    loads = [block for block in period.blocks if block.role is Role.LOAD]
    if not loads or left <= NEGLIGIBLE:
        return {(block.name, block.step): block.pinned(ZERO) for block in loads}
    bare = period.scenario.model_copy(update={"generators": {}, "storage": {}, "emissions_cap": None})
    source = Block(Role.BOUGHT, "", loads[0].bus, ZERO).pinned(Fraction(left))
    alone = replace(period, scenario=bare, blocks=(source, *loads), fixed=())
    found = dispatch(System((alone,)))
    return {(block.name, block.step): block.pinned(found.quantity(block, alone)) for block in loads}
