"""Solves the stages: the market of zones, the real flows of its schedule, and the least-cost redispatch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from workings.case.schema.elements import Line
from workings.errors import NoSolution, listed
from workings.maths.expr import Symbol, Value, magnitude
from workings.maths.rounding import brief
from workings.optimum.constraints.base import in_period
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.keys import block_key
from workings.optimum.nearest import nearest_to
from workings.studies.accounts import Moment
from workings.studies.market.results.prices import has_price
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.market.view import View
from workings.studies.zonal.directions import clear_by_direction
from workings.studies.zonal.options import Border, Zonal
from workings.studies.zonal.rewording import reworded
from workings.system.blocks import ZERO
from workings.system.network import Branch
from workings.system.system import Period, System

_NOISE = 1e-6  # in a power that is in floating point
_ROUNDING, _SIMPLE_DENOMINATOR = 1e-10, 1000


def cleaned(value: Value) -> Value:
    return ZERO if isinstance(value, float) and abs(value) < _NOISE else value


class ZoneView(View):
    """A market whose buses are zones. Trade has a letter of its own, since it is no line's flow."""

    def flow(self, line: Branch) -> Symbol:
        flow = super().flow(line)
        return replace(flow, name=flow.name._replace(letter="T"))


@dataclass(frozen=True)
class Hour(Moment):
    """One period at each stage."""

    period: Period
    options: Zonal
    market: View  # on the zones
    schedule: View  # the market's quantities on the real network
    final: View
    sup: str = ""

    @cached_property
    def borders(self) -> list[Border]:
        return self.options.borders(self.period.network)

    @cached_property
    def movable(self) -> list[str]:
        """The generators, and the loads that respond to the price."""
        return list(dict.fromkeys(block.name for block in self.period.blocks))

    def bus_of(self, name: str) -> str:
        scenario = self.period.scenario
        return scenario.bus_of(scenario.generators.get(name) or scenario.loads[name])

    def zone_price(self, bus: str) -> Symbol:
        return self.market.price(self.options.zone_of[bus])

    def change(self, name: str) -> Symbol:
        """How far a generator's output or a load's demand is turned up."""
        before, after = self.schedule.element(name), self.final.element(name)
        value = cleaned(after.value - before.value)
        return self.final.symbol(f"Δ{after.name.letter}", name, unit=after.unit, value=value)

    @cached_property
    def moved(self) -> list[str]:
        return [name for name in self.movable if self.change(name).value]

    def overload(self, line: Branch) -> Symbol:
        excess = ZERO if line.capacity is None else magnitude(self.schedule.flow(line).value) - line.capacity
        return self.final.symbol("ΔF", line.name, unit=self.units.power, value=max(ZERO, cleaned(excess)))

    @cached_property
    def overloaded(self) -> list[Branch]:
        return [line for line in self.period.network.branches if self.overload(line).value]


@dataclass(frozen=True)
class Stages:
    system: System
    hours: Sequence[Hour]
    nodal: Dispatch  # as a nodal market would break any tie

    @property
    def options(self) -> Zonal:
        return self.hours[0].options

    @property
    def is_as_nodal(self) -> bool:
        """Whether a nodal market would break any tie in the same way."""
        blocks = ((hour, block) for hour in self.hours for block in hour.period.blocks)
        return not any(cleaned(self.nodal.quantity(b, h.period) - h.final.quantity(b).value) for h, b in blocks)

    @cached_property
    def zones_unlimited(self) -> Dispatch | None:
        return _without_limits(self.hours[0].market.dispatch.system)

    @cached_property
    def nodal_unlimited(self) -> Dispatch | None:
        return _without_limits(self.system)


def _without_limits(system: System) -> Dispatch | None:
    try:
        return dispatch(system.without_line_limits())
    except NoSolution:
        return None  # with no limit left, trade may have no end


def solve_stages(system: System, by_period: Sequence[Zonal]) -> Stages:
    """Raises NoSolution if the zones cannot clear, or no dispatch fits the network."""
    borders = [options.borders(period.network) for period, options in zip(system.periods, by_period, strict=True)]
    market = clear_by_direction(System(tuple(map(_on_zones, system.periods, by_period))), borders, _clear_zones)
    schedule = _on_real_network(system, market)
    try:
        nodal = dispatch(system)
    except NoSolution as error:
        cause = error.problems[0].message
        raise NoSolution(
            f"the zones clear, but no redispatch can make their schedule fit the network: {cause}"
        ) from None
    keys = (block_key(block, period) for period in system.periods for block in period.blocks)
    planned = {key: market.optimum.values[key] for key in keys}
    is_kept = all(nodal.optimum.values[key] == value for key, value in planned.items())
    final = _denoised(nodal if is_kept else nearest_to(planned, nodal))
    hours = [
        Hour(
            period, options, ZoneView(market, zoned, DAY_AHEAD), View(schedule, period, DAY_AHEAD), View(final, period)
        )
        for period, zoned, options in zip(system.periods, market.system.periods, by_period, strict=True)
    ]
    if not has_price([hour.market for hour in hours]):
        raise NoSolution("nothing in a zone is free to set its price; give some generator there room to move")
    return Stages(system, hours, nodal)


def _on_zones(period: Period, options: Zonal) -> Period:
    """A transport model, with a bus for each zone and a line for each border."""
    scenario, zone_of = period.scenario, options.zone_of
    links = {
        border.name: Line.model_construct(start=border.start, end=border.end, capacity=border.limit)
        for border in options.borders(period.network)
    }
    placed = {
        section: {name: each.model_copy(update={"bus": zone_of[scenario.bus_of(each)]}) for name, each in own.items()}
        for section, own in (("generators", scenario.generators), ("loads", scenario.loads))
    }
    network = {"buses": tuple(options.zones), "lines": links, "flow_model": "transport", "slack": None}
    return Period.of(scenario.model_copy(update=network | placed), period.name, period.hours)


def _clear_zones(zoned: System) -> Dispatch:
    try:
        return _denoised(dispatch(zoned))
    except NoSolution as error:
        raise NoSolution(f"the day-ahead market cannot clear: {reworded(error.problems[0].message)}") from None


def _denoised(found: Dispatch) -> Dispatch:
    """Floating-point figures that are nearly simple fractions become those, so that like amounts cancel exactly."""

    def simple(value: Value) -> Value:
        if not isinstance(value, float):
            return value
        near = float(Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR))
        return near if abs(near - value) <= _ROUNDING * (1 + abs(value)) else value

    optimum = found.optimum
    prices = replace(optimum.prices, of_rows={key: simple(price) for key, price in optimum.prices.of_rows.items()})
    values = {key: simple(value) for key, value in optimum.values.items()}
    return replace(found, optimum=replace(optimum, values=values, prices=prices))


def _on_real_network(system: System, market: Dispatch) -> Dispatch:
    """The schedule with the flows that Kirchhoff's laws give it, whatever the limits."""

    def as_scheduled(period: Period) -> Period:
        blocks = tuple(block.pinned(market.quantity(block, period)) for block in period.blocks)
        lines = tuple(replace(line, capacity=None) for line in period.network.branches)
        return replace(period, blocks=blocks, network=replace(period.network, branches=lines))

    pinned = system.changed(as_scheduled)
    for period in pinned.periods:
        _check_islands(period)
    return Dispatch(system, dispatch(pinned).optimum, system)


def _check_islands(period: Period) -> None:
    """A zone that spans separate networks may schedule power that no line could carry."""
    for island in period.network.islands:
        supply = sum((block.sign * block.low for block in period.blocks_at(island.buses)), Fraction(0))
        spare = supply - sum(load.demand for load in period.fixed_at(island.buses))
        if spare > _NOISE:
            buses = f"{'bus' if len(island.buses) == 1 else 'buses'} {listed(island.buses)}"
            raise NoSolution(
                f"{in_period(period)}the schedule sends {brief(spare)} {period.scenario.power_unit} out of {buses}, "
                "which no line joins to the rest, so it has no real flows; add a line, or split the zone that spans the gap"
            )
