"""A market's results by period and in total, from which a short report takes the few that it needs."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from workings.derivation.ledger import Entry, Ledger
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.build import Building
from workings.optimum.constraints.emissions_cap import CAP, EmissionsCap
from workings.optimum.constraints.ramps import Ramps
from workings.optimum.constraints.reservoirs import Reservoirs
from workings.optimum.constraints.security import Security
from workings.optimum.constraints.storage import Storage
from workings.optimum.market import Market
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.building import capacity
from workings.studies.market.steps.rows import multiplier
from workings.studies.market.steps.water import in_water
from workings.studies.market.view import View
from workings.studies.market.year.accounts import ArrayAccounts, Track
from workings.studies.market.year.paths import Paths
from workings.system.system import Period

# They add nothing to a unit's cost or revenue.
_WITHOUT_MONEY = (Storage, Reservoirs, Ramps, Building, Security, EmissionsCap)


def _has_plain_accounts(market: Market) -> bool:
    scenario = market.system.scenario
    return (
        scenario.pricing == "marginal"
        and not (market.posted or scenario.tax or scenario.contracts or in_water(market.system))
        and not any(line.investment for line in scenario.lines.values())
        and all(isinstance(each, _WITHOUT_MONEY) for each in constraints_of(market.system))
    )


def _without_formulas(entries: Iterable[Entry]) -> Iterator[Entry]:
    """The public ones. Their formulas run through every period, so a short report cannot show them."""
    for entry in entries:
        if not entry.stem.startswith("_"):
            yield entry._replace(symbol=entry.symbol.given(entry.symbol.value))


class Books:
    def __init__(self, paths: Paths) -> None:
        self._paths, self._market = paths, paths.market
        self._is_plain = _has_plain_accounts(paths.market)

    @cached_property
    def full(self) -> Ledger:
        """Every result, as a full report has it. It takes time and memory."""
        return MarketOutcome(self._market).ledger

    @cached_property
    def _tracks(self) -> list[Track]:
        return ArrayAccounts(self._paths).tracks

    def has(self, stem: str) -> bool:
        """Whether `totals` and `by_period` give all that there is of this kind."""
        return not self._is_plain or stem == "capacity" or any(track.stem == stem for track in self._tracks)

    def unusual(self, stem: str, period: str) -> list[Entry]:
        """Results of any other kind, in one period or with none in total."""
        return list(
            _without_formulas(
                entry for entry in self.full.entries.values() if (entry.stem, entry.period) == (stem, period)
            )
        )

    def totals(self) -> Iterator[Entry]:
        """The results that belong to no one period."""
        if not self._is_plain:
            yield from _without_formulas(entry for entry in self.full.entries.values() if not entry.period)
            return
        system = self._market.dispatch.system
        view, units = View(self._market.dispatch, system.periods[0]), system.units
        yield from (Entry("capacity", name, "", capacity(view, name)) for name in system.candidates)
        for track in self._tracks:
            summed = {units.power: units.energy, units.money_rate: units.money}.get(track.unit)
            if track.unit.kind == "mass":
                summed = track.unit._replace(text=track.unit.text.removesuffix("/h"))
            if summed:
                yield Entry(track.stem, track.name, "", track.symbol(self._paths.total(track.values), summed))
        if system.scenario.emissions_cap is not None:
            yield Entry("emissions_price", "", "", multiplier(view, CAP))

    def by_period(self, periods: Mapping[int, Period]) -> Iterator[Entry]:
        """The results of these periods, which are given by position."""
        if not self._is_plain:
            names = {period.name for period in periods.values()}
            yield from _without_formulas(entry for entry in self.full.entries.values() if entry.period in names)
            return
        for track in self._tracks:
            for period, value in zip(periods.values(), track.values[list(periods)].tolist(), strict=True):
                yield Entry(track.stem, track.name, period.name, track.symbol(value, track.unit, period.tag))
