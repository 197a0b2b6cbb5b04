"""Where a reservoir's or a store's level is at a limit, and the stretches of time in between."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.steps import Table
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol
from workings.maths.tolerance import is_same
from workings.optimum.constraints.build import ROOM
from workings.optimum.constraints.levels import LEVEL
from workings.studies.market.steps import rows
from workings.studies.market.steps.water import level, level_table, reservoir_of, value_cell
from workings.studies.market.view import View
from workings.system.system import Period, System

ENDS_FREE = Claim(
    "holding.ends-free",
    "The level of {holder} ends between its limits, so its {contents} has the value of what is left at the end.",
    when="the last level is at neither limit",
)


class Ending(StrEnum):
    FULL = "full"
    EMPTY = "empty"
    LEAST = "at its least"
    SET = "as required"  # by the case
    FREE = "free"


def is_cycle(system: System, name: str) -> bool:
    """Whether this is a store that starts at whatever level it ends at."""
    return name in system.scenario.storage and system.scenario.storage[name].chooses_start


def ending_of(view: View, name: str) -> Ending:
    key, optimum = rows.key_in(view, LEVEL, name), view.dispatch.optimum
    if not optimum.is_held(key):
        return Ending.FULL if optimum.is_held(key._replace(kind=ROOM)) else Ending.FREE
    if optimum.programme.variables[key].is_fixed or _is_as_required(view, name):
        return Ending.SET
    if optimum.values[key] and optimum.programme.variables[key].low:
        return Ending.LEAST if is_at_least_level(view, name) else Ending.FULL
    return Ending.FULL if optimum.values[key] else Ending.EMPTY


def _is_as_required(view: View, name: str) -> bool:
    water = view.dispatch.system.reservoirs.get(name)
    return bool(water and water.end and not view.later and is_same(level(view, name).value, water.end))


def _least(period: Period, name: str) -> Fraction:
    store = period.scenario.storage.get(name)
    return store.min_energy if store else reservoir_of(period, name).least


def is_at_least_level(view: View, name: str) -> bool:
    """Whether a store or a reservoir has nothing more to give."""
    return is_same(level(view, name).value, _least(view.period, name))


def lowest_words(view: View, names: Sequence[str]) -> Text:
    """What these are when they have nothing more to give."""
    has_least = any(_least(period, name) for period in view.dispatch.system.periods for name in names)
    return say("at its least level" if has_least else "empty")


@dataclass(frozen=True)
class Stretch:
    """A run of periods through which a reservoir or a store is neither full nor empty, until perhaps the end."""

    name: str
    views: Sequence[View]
    value: Symbol

    @property
    def ending(self) -> Ending:
        return ending_of(self.views[-1], self.name)


def cut_at_limits(views: Sequence[View], name: str, value: Callable[[View, str], Symbol]) -> list[Stretch]:
    """Each stretch takes the `value` of its first period."""
    found, start = [], 0
    for n, view in enumerate(views, 1):
        if ending_of(view, name) is not Ending.FREE or n == len(views):
            found.append(Stretch(name, views[start:n], value(views[start], name)))
            start = n
    return found


def water_table(stretches: Sequence[Stretch]) -> Table:
    """Of one reservoir with a discharge curve."""
    name = stretches[0].name
    values = [value_cell(view, name, stretch.value) for stretch in stretches for view in stretch.views]
    return level_table([view for stretch in stretches for view in stretch.views], name, values)
