"""The System: for each period, a network with blocks of supply and demand on it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, TypeVar

from workings.case.schema.operations import Commitment, ReserveOffer
from workings.case.schema.planning import Build
from workings.case.schema.reservoir import Reservoir
from workings.case.schema.scenario import Scenario
from workings.maths.units import Unit, Units
from workings.maths.water_units import StockUnits
from workings.system.blocks import ZERO, Block, Role, blocks_of, fixed_demand
from workings.system.curves import cost_with_carbon
from workings.system.network import Network
from workings.system.outages import Contingency

HAND_BUSES = 12
HAND_UNITS = 30
_MOST_EXACT_PERIODS = 48
T = TypeVar("T")


def _grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@dataclass(frozen=True)
class FixedLoad:
    name: str
    bus: str
    demand: Fraction


@dataclass
class _Shared:
    """What the periods of one system have in common. Their scenarios differ only in the elements that vary."""

    blocks: dict[tuple[str, int], tuple[Block, ...]] = field(default_factory=dict)
    _networks: dict[int, Network] = field(default_factory=dict)

    def network(self, scenario: Scenario) -> Network:
        if id(scenario.lines) not in self._networks:
            self._networks[id(scenario.lines)] = Network.of(scenario)
        return self._networks[id(scenario.lines)]


@dataclass(frozen=True)
class Period:
    name: str  # empty in a case without periods
    hours: Fraction
    scenario: Scenario
    network: Network
    blocks: tuple[Block, ...]
    fixed: tuple[FixedLoad, ...]
    off: frozenset[str] = frozenset()  # the generators that are held off
    watched: tuple[Contingency, ...] = ()  # those that the dispatch must allow for; the rest turn out to be slack
    one_way: tuple[str, ...] = ()  # the stores whose direction must be chosen, lest they run both ways at once

    @staticmethod
    def of(
        scenario: Scenario, name: str = "", hours: Fraction = Fraction(1), shared: _Shared | None = None
    ) -> "Period":
        shared = shared or _Shared()
        demands = ((load, element, fixed_demand(element)) for load, element in scenario.loads.items())
        fixed = tuple(FixedLoad(load, scenario.bus_of(e), demand) for load, e, demand in demands if demand is not None)
        return Period(name, hours, scenario, shared.network(scenario), tuple(blocks_of(scenario, shared.blocks)), fixed)

    @cached_property
    def _by_name(self) -> dict[str, list[Block]]:
        return _grouped(self.blocks, attrgetter("name"))

    @cached_property
    def tag(self) -> str:
        """Its name in a subscript, where it must not be taken for a bus or a step."""
        return f"t{self.name}" if self.name and (self.name.isdigit() or self.name in self.network.buses) else self.name

    def blocks_of(self, element: str) -> list[Block]:
        return self._by_name.get(element, [])

    def without_units(self, off: Collection[str]) -> "Period":
        blocks = tuple(block.pinned(ZERO) if block.name in off else block for block in self.blocks)
        return replace(self, blocks=blocks, off=frozenset(off))

    def with_scenario(self, **fields: object) -> "Period":
        """The same blocks and network, with some fields changed that bear on neither."""
        return replace(self, scenario=self.scenario.model_copy(update=fields))

    def with_generators(self, names: Collection[str], **fields: object) -> "Period":
        """The same for some fields of these generators."""
        units = self.scenario.generators
        return self.with_scenario(generators=units | {name: units[name].model_copy(update=fields) for name in names})

    def without_plant(self, names: Collection[str]) -> "Period":
        """As if these generators and stores did not exist, where `without_units` only holds them off."""
        scenario = self.scenario
        rest = self.with_scenario(
            generators={name: unit for name, unit in scenario.generators.items() if name not in names},
            storage={name: store for name, store in scenario.storage.items() if name not in names},
        )
        return replace(rest, blocks=tuple(block for block in self.blocks if block.name not in names))

    @property
    def fixed_demand(self) -> Fraction:
        """All that the loads take whatever the price."""
        return sum((load.demand for load in self.fixed), ZERO)

    def fixed_cost(self, name: str) -> Fraction:
        """The constant in a generator's hourly cost, with fuel and carbon, which it pays unless it is off."""
        return ZERO if name in self.off else cost_with_carbon(self.scenario, self.scenario.generators[name])[0]

    @property
    def reserve_offers(self) -> dict[str, ReserveOffer]:
        """Of the units that are on, if any reserve is wanted."""
        if self.scenario.reserve_requirement is None:
            return {}
        units = self.scenario.generators.items()
        return {name: unit.reserve for name, unit in units if unit.reserve and name not in self.off}

    @cached_property
    def _blocks_by_bus(self) -> dict[str, list[Block]]:
        return _grouped(self.blocks, attrgetter("bus"))

    @cached_property
    def _fixed_by_bus(self) -> dict[str, list[FixedLoad]]:
        return _grouped(self.fixed, attrgetter("bus"))

    def blocks_at(self, buses: Collection[str]) -> list[Block]:
        if len(buses) == 1:
            return list(self._blocks_by_bus.get(next(iter(buses)), ()))
        return [block for block in self.blocks if block.bus in buses]

    def fixed_at(self, buses: Collection[str]) -> list[FixedLoad]:
        if len(buses) == 1:
            return list(self._fixed_by_bus.get(next(iter(buses)), ()))
        return [load for load in self.fixed if load.bus in buses]

    def as_single_buses(self) -> "Period":
        """Each island as its first bus."""
        head = {bus: island.buses[0] for island in self.network.islands for bus in island.buses}
        return replace(
            self,
            network=Network(tuple(dict.fromkeys(head.values())), (), True),
            blocks=tuple(replace(block, bus=head[block.bus]) for block in self.blocks),
            fixed=tuple(FixedLoad(load.name, head[load.bus], load.demand) for load in self.fixed),
            watched=(),
        )


@dataclass(frozen=True)
class System:
    periods: tuple[Period, ...]

    @staticmethod
    def of(by_period: Sequence[Scenario]) -> "System":
        """A case's own data is wanted to check it, to solve it and to print it, so the last system made is kept."""
        return _system_of(_Same(tuple(by_period)))

    @property
    def scenario(self) -> Scenario:
        """For what is the same in every period: names, rules and units."""
        return self.periods[0].scenario

    @cached_property
    def units(self) -> Units:
        return self.scenario.units

    @property
    def unit_of_totals(self) -> Unit:
        """Of money over all the periods. A case without periods gives it per hour."""
        return self.units.money if self.scenario.periods else self.units.money_rate

    @cached_property
    def hours(self) -> Fraction:
        return sum((period.hours for period in self.periods), ZERO)

    @cached_property
    def lengths(self) -> list[float]:
        """Each period's hours, for sums over a great many."""
        return [float(period.hours) for period in self.periods]

    def versions(self, section: str, name: str) -> tuple[list[Any], list[int]]:
        """The distinct forms that an element takes, and for each period the position of its own among them."""
        if (section, name) not in self._versions:
            each = [getattr(period.scenario, section)[name] for period in self.periods]
            distinct = dict(zip(map(id, each), each, strict=True))
            position = {key: n for n, key in enumerate(distinct)}
            self._versions[section, name] = list(distinct.values()), list(map(position.__getitem__, map(id, each)))
        return self._versions[section, name]

    @cached_property
    def _versions(self) -> dict[tuple[str, str], tuple[list[Any], list[int]]]:
        return {}

    def period(self, name: str) -> Period:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Period]:
        return {period.name: period for period in self.periods}

    @cached_property
    def has_responsive_load(self) -> bool:
        return any(block.role == Role.LOAD for period in self.periods for block in period.blocks)

    @cached_property
    def fixed_loads(self) -> frozenset[str]:
        """Those that take a set amount in any period."""
        return frozenset(load.name for period in self.periods for load in period.fixed)

    @cached_property
    def committed(self) -> dict[str, Commitment]:
        return {name: unit.commitment for name, unit in self.scenario.generators.items() if unit.commitment}

    @cached_property
    def initially_off(self) -> frozenset[str]:
        return frozenset(name for name, rules in self.committed.items() if rules.initially == "off")

    @cached_property
    def has_forced_output(self) -> bool:
        return any(unit.output is not None for period in self.periods for unit in period.scenario.generators.values())

    @cached_property
    def is_schedule_given(self) -> bool:
        """Whether there are units that may be off, and forced outputs say when each is."""
        units = (period.scenario.generators[name] for period in self.periods for name in self.committed)
        return bool(self.committed) and all(unit.output is not None for unit in units)

    @cached_property
    def reservoirs(self) -> dict[str, Reservoir]:
        return {name: unit.reservoir for name, unit in self.scenario.generators.items() if unit.reservoir}

    @cached_property
    def candidates(self) -> dict[str, Build]:
        """The generators and stores whose capacity is a choice."""
        plants = self.scenario.generators | self.scenario.storage
        return {name: plant.build for name, plant in plants.items() if plant.build}

    def stock_units(self, name: str) -> StockUnits:
        """Of what a store, or a generator's reservoir, holds."""
        return StockUnits.of(self.units, self.reservoirs[name].measure if name in self.reservoirs else None)

    @property
    def is_planned(self) -> bool:
        """Whether something is chosen for all the periods at once: a capacity, or the level at which a store starts."""
        return bool(self.candidates) or any(store.chooses_start for store in self.scenario.storage.values())

    def before(self, period: Period) -> Period | None:
        return self._previous.get(period.name)

    def after(self, period: Period) -> Period | None:
        return self._next.get(period.name)

    @cached_property
    def _next(self) -> dict[str, Period]:
        return {earlier.name: later for earlier, later in pairwise(self.periods)}

    @cached_property
    def _previous(self) -> dict[str, Period]:
        return {later.name: earlier for earlier, later in pairwise(self.periods)}

    def switch(self, name: str, period: Period) -> int:
        """1 if a unit starts as this period opens, -1 if it stops, and otherwise 0."""
        earlier, rules = self.before(period), period.scenario.generators[name].commitment
        was_off = name in earlier.off if earlier else rules is not None and rules.initially == "off"
        return was_off - (name in period.off)

    def switching_cost(self, name: str, period: Period) -> Fraction:
        rules, switch = period.scenario.generators[name].commitment, self.switch(name, period)
        if not rules or not switch:
            return ZERO
        return rules.start_cost if switch > 0 else rules.stop_cost

    @cached_property
    def is_hand_sized(self) -> bool:
        return (
            len(self.scenario.buses) <= HAND_BUSES
            and len(self.scenario.lines) <= 2 * HAND_BUSES
            and max(len(self.scenario.generators), len(self.scenario.loads)) <= HAND_UNITS
            and all((line.reactance or 1) > 0 and not line.phase_shift for line in self.scenario.lines.values())
        )

    @property
    def suits_fractions(self) -> bool:
        """Exact arithmetic slows with the cube of the number of periods that are tied together."""
        return self.is_hand_sized and len(self.periods) <= _MOST_EXACT_PERIODS and not self.scenario.is_long

    def slack(self, buses: Sequence[str]) -> str:
        """The reference among these buses: the case's own choice, or else the one with the most load."""
        if self.scenario.slack in buses:
            return str(self.scenario.slack)
        load = dict.fromkeys(buses, ZERO)
        for period in self.periods:
            for fixed in period.fixed_at(load):
                load[fixed.bus] += fixed.demand
            for block in period.blocks_at(load):
                if block.role == Role.LOAD:
                    load[block.bus] += block.wanted(ZERO)[1] or 0
        return max(buses, key=load.__getitem__)

    def changed(self, change: Callable[[Period], Period]) -> "System":
        return System(tuple(map(change, self.periods)))

    def with_blocks(self, change: Callable[[Period, Block], Block]) -> "System":
        return self.changed(lambda period: replace(period, blocks=tuple(change(period, b) for b in period.blocks)))

    def with_rules(self, **fields: object) -> "System":
        """The same system with some of the scenario's own fields changed."""
        return self.changed(lambda p: Period.of(p.scenario.model_copy(update=fields), p.name, p.hours))

    def with_scenario(self, **fields: object) -> "System":
        """The same blocks and network, with some fields changed that bear on neither."""
        return self.changed(lambda period: period.with_scenario(**fields))

    def without_line_limits(self) -> "System":
        def lifted(period: Period) -> Period:
            # Without limits or losses the flows do not affect the dispatch, so a large case need not find them.
            if not self.is_hand_sized and not any(line.loss_factor for line in period.network.branches):
                return period.as_single_buses()
            lines = tuple(replace(line, capacity=None, forced=None) for line in period.network.branches)
            return replace(period, network=replace(period.network, branches=lines), watched=())

        return self.changed(lifted)


@dataclass(frozen=True, eq=False)
class _Same:
    """Equal to another that holds the very same sequence."""

    by_period: Sequence[Scenario]

    def __hash__(self) -> int:
        return id(self.by_period)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.by_period is self.by_period


@lru_cache(maxsize=1)
def _system_of(data: _Same) -> System:
    hours = data.by_period[0].periods or {"": Fraction(1)}
    shared = _Shared()
    return System(
        tuple(Period.of(each, *named, shared) for each, named in zip(data.by_period, hours.items(), strict=True))
    )
