"""Stores: charging fills a level and discharging empties it, each with a loss, and never both at once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from workings.errors import NoSolution
from workings.maths.expr import Value
from workings.maths.rounding import brief
from workings.optimum.constraints.base import Constraint, Values, in_period
from workings.optimum.constraints.levels import LEVEL, level_row
from workings.optimum.keys import OF_ROLE
from workings.optimum.programme import ONE, ZERO, Key, Kind, Multiplier, Programme, Row, Switch, Variable
from workings.system.blocks import Block, Role
from workings.system.system import Period, System

STORED = Kind("stored energy", "v", Multiplier.STOCK_VALUE, is_total=True, has_range=True)
_CHARGING, _MAY_CHARGE, _MAY_DISCHARGE = map(Kind, ("charging", "may charge", "may discharge"))


def _directions(name: str, period: Period) -> tuple[Key, Key]:
    return Key(OF_ROLE[Role.CHARGE], name, period.name), Key(OF_ROLE[Role.DISCHARGE], name, period.name)


@lru_cache(maxsize=16)
def _rates(hours: Fraction, charging: Fraction, discharging: Fraction) -> tuple[Fraction, Fraction]:
    """What a unit of power in, and a unit of power out, add to the level over a period, at these efficiencies."""
    return hours * charging, -hours / discharging


class Storage(Constraint):
    name = "storage"
    links_dispatch = True
    needs_marginal_prices = True

    def is_used(self, system: System) -> bool:
        return bool(system.scenario.storage)

    def add_period(self, programme: Programme, system: System, period: Period) -> None:
        for name, store in period.scenario.storage.items():
            level, (charge, discharge) = Key(LEVEL, name, period.name), _directions(name, period)
            is_set = system.after(period) is None and store.end is not None
            ends = (store.end, store.end) if is_set else (store.min_energy, None if store.build else store.energy)
            programme.variables[level] = Variable(*ends)
            changes = dict(
                zip(
                    (charge, discharge),
                    _rates(period.hours, store.charge_efficiency, store.discharge_efficiency),
                    strict=True,
                )
            )
            earlier = system.before(period) or (system.periods[-1] if store.chooses_start else None)
            row = level_row(level, earlier, store.start, changes, ZERO)
            programme.rows[Key(STORED, name, period.name)] = Row(row.terms, row.right, row.hours, (discharge,))

    def tightened(self, system: System, values: Values, is_exact: bool) -> System:
        """A store's direction nearly always settles itself, so it becomes a decision only where it does not."""

        def with_choices(period: Period) -> Period:
            stores = period.scenario.storage
            both_ways = [name for name in stores if min(values[key] for key in _directions(name, period)) > 1e-9]
            return replace(period, one_way=(*period.one_way, *both_ways)) if both_ways else period

        return system.changed(with_choices)

    def choice(self, system: System, is_held: bool) -> str:
        return "a store that would gain by wasting energy" if any(period.one_way for period in system.periods) else ""

    def add_switches(self, programme: Programme, system: System) -> tuple[list[Switch], dict[Key, Fraction]]:
        switches = [_add_direction(programme, name, period) for period in system.periods for name in period.one_way]
        first = 1 + len(system.committed) * len(system.periods)
        return switches, {switch.key: 1 + Fraction(n, 1000) for n, switch in enumerate(switches, first)}

    def decided(self, system: System, chosen: Mapping[Key, int]) -> System:
        def one_way_only(period: Period, block: Block) -> Block:
            is_barred = block.is_store and chosen.get(Key(_CHARGING, block.name, period.name)) == (block.sign > 0)
            return block.pinned(ZERO) if is_barred else block

        return system.with_blocks(one_way_only).changed(lambda period: replace(period, one_way=()))

    def impossibilities(self, system: System) -> Iterator[str]:
        unit = system.units.energy.text
        for name, store in system.scenario.storage.items():
            if store.build or store.chooses_start:
                continue
            least = most = store.start
            for period in system.periods:
                now = period.scenario.storage[name]
                least -= period.hours * now.most_discharge / now.discharge_efficiency
                most += period.hours * now.most_charge * now.charge_efficiency
                if most < now.min_energy:
                    yield f"{in_period(period)}{name} can fill only to {brief(most)} {unit}, below its min_energy of {brief(now.min_energy)} {unit}; lower that, or raise its power"
            if store.end is not None and not least <= store.end <= most:
                reach = brief(min(max(store.end, least), most))
                yield f"{name} can get only to {reach} {unit} in the time, not to {brief(store.end)} {unit}; change its end, or raise its power"

    def obstacle(self, key: Key, margin: Value, period: Period) -> str:
        if key.kind != LEVEL or key.name not in period.scenario.storage:
            return ""
        return f"the energy that {key.name} {'has' if margin > 0 else 'can hold'}"

    def last_resort(self, system: System) -> str:
        return "the surplus could be lost only by charging and discharging a store at once; lower a min, or let it be sold with spot.sell_at"


def _add_direction(programme: Programme, name: str, period: Period) -> Switch:
    charging, (charge, discharge) = Key(_CHARGING, name, period.name), _directions(name, period)
    store = period.scenario.storage[name]
    most_in, most = store.most_charge, store.most_discharge
    if store.build:
        if store.build.max is None:
            raise NoSolution(f"{in_period(period)}{name} would gain by wasting energy, so its direction must be chosen, which needs a limit on its size; give it build.max")  # fmt: skip
        most_in = most = store.build.max
    programme.variables[charging] = Variable(ZERO, ONE)
    programme.add_limit(charge._replace(kind=_MAY_CHARGE), {charge: ONE, charging: -most_in}, None, ZERO)
    programme.add_limit(charge._replace(kind=_MAY_DISCHARGE), {discharge: ONE, charging: most}, None, most)
    return Switch(charging, {})
