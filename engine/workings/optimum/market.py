"""Clears a market whose price may be set by something other than the margin: a seller, a cap, a floor or costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from itertools import product

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.maths.rounding import brief
from workings.optimum.capped_building import as_served
from workings.optimum.dispatch import Dispatch, dispatch
from workings.system.blocks import ZERO, Block, Role
from workings.system.system import Period, System


class PostedBy(StrEnum):
    """What sets a price that is not the marginal one."""

    SELLERS = "sellers"
    CAP = "cap"
    FLOOR = "floor"
    MEAN_COST = "mean_cost"


@dataclass(frozen=True)
class Posted:
    """A price that holds at every bus in place of the marginal one."""

    price: Fraction
    by: PostedBy


@dataclass(frozen=True)
class Market:
    system: System
    dispatch: Dispatch  # of the system with whatever a posted price decides pinned
    posted: Mapping[str, Posted] = field(default_factory=dict)  # by period

    def price(self, bus: str, period: Period) -> Value:
        return self.posted[period.name].price if period.name in self.posted else self.dispatch.price(bus, period)


def demanded(block: Block, price: Fraction) -> Fraction:
    least, most = block.wanted(price)
    if least is None:
        raise NoSolution(f"at a price of {brief(price)}, {block.name} would buy without limit; give its demand a slope")
    return least if most is None else most


def _with_demand_at(system: System, prices: Mapping[str, Fraction]) -> System:
    def pinned(period: Period, block: Block) -> Block:
        applies = block.role == Role.LOAD and period.name in prices
        return block.pinned(demanded(block, prices[period.name])) if applies else block

    return system.with_blocks(pinned)


def at_price(system: System, posted: Mapping[str, Posted]) -> Market:
    """Serve, at least cost, all that is demanded at the posted prices."""
    try:
        return Market(system, dispatch(_with_demand_at(system, {name: p.price for name, p in posted.items()})), posted)
    except NoSolution as error:
        raise NoSolution(
            f"what is demanded at this price cannot be served: {error.cause}; change the price or the limit"
        ) from None


def clear(system: System) -> Market:
    """At marginal prices, within any cap and floor."""
    limits = {Role.SHORTAGE: system.scenario.price_cap, Role.GLUT: system.scenario.price_floor}
    bus = system.periods[0].network.buses[0]
    stops = [Block(role, "", bus, price) for role, price in limits.items() if price is not None]
    return _clear_between(system, stops) if stops else Market(system, dispatch(system))


def _posted_by(stop: Block) -> Posted:
    return Posted(stop.intercept, PostedBy.CAP if stop.role == Role.SHORTAGE else PostedBy.FLOOR)


def _is_outbid(period: Period, stop: Block) -> bool:
    """Whether something of any size lies beyond the limit, which must then bind."""
    endless = (block for block in period.blocks if block.high is None and not block.slope)
    return any(block.sign != stop.sign and stop.sign * (block.intercept - stop.intercept) > 0 for block in endless)


def _clear_between(system: System, stops: Sequence[Block]) -> Market:
    """`stops` are an endless seller at the cap and an endless buyer at the floor, which keep the price between them."""

    def with_stops(period: Period) -> Period:
        for stop in stops:
            if not _is_outbid(period, stop):
                period = replace(period, blocks=(*period.blocks, stop))
            elif stop.role == Role.SHORTAGE:
                raise NoSolution(
                    "a buyer takes any amount at a price above the cap, so there is no telling what is left for the rest; raise the cap, or limit that buyer"
                )
        return period

    bounded, posted = dispatch(system.changed(with_stops)), {}
    for period, stop in product(system.periods, stops):
        if _is_outbid(period, stop) or bounded.quantity(stop, period) > 0:
            posted[period.name] = _posted_by(stop)
    if system.candidates:
        rationed = {name: _rationed(system.period(name), bounded) for name in posted}
        return Market(system, as_served(bounded, stops[0], rationed, system), posted)
    final = dispatch(_as_served(system, posted, bounded))
    for period, stop in product(system.periods, stops):
        # The limit may cut into a range of clearing prices without changing any quantity.
        if period.name not in posted and stop.sign * (final.price(stop.bus, period) - stop.intercept) > 0:
            posted[period.name] = _posted_by(stop)
    return Market(system, final, posted)


def _as_served(system: System, posted: Mapping[str, Posted], bounded: Dispatch) -> System:
    """Under a floor buyers decide what is traded, and under a cap sellers do."""
    floors = {name: price.price for name, price in posted.items() if price.by == PostedBy.FLOOR}
    capped = posted.keys() - floors.keys()
    return _with_demand_at(system, floors).changed(lambda p: _rationed(p, bounded) if p.name in capped else p)


def _rationed(period: Period, bounded: Dispatch) -> Period:
    """Sellers give what the cap pays for. It goes to fixed loads first, and then to the keenest buyers."""
    blocks = tuple(b if b.role == Role.LOAD else b.pinned(bounded.quantity(b, period)) for b in period.blocks)
    supply = sum((block.sign * block.low for block in blocks if block.role != Role.LOAD), ZERO)
    needed = sum(load.demand for load in period.fixed if load.demand > 0)
    supply -= sum(load.demand for load in period.fixed if load.demand < 0)
    share = min(Fraction(1), max(ZERO, Fraction(supply)) / needed) if needed else Fraction(1)
    fixed = tuple(replace(load, demand=load.demand * share) if load.demand > 0 else load for load in period.fixed)
    return replace(period, blocks=blocks, fixed=fixed)
