"""A market over a great many periods, as an Outcome."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from workings.derivation.ledger import Entry, Ledger, result_key, split_key, total_alone
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.errors import CaseError
from workings.maths.expr import Symbol, magnitude
from workings.maths.units import Unit
from workings.optimum.constraints.base import NEGLIGIBLE
from workings.optimum.market import Market
from workings.studies.base import Outcome, Stake
from workings.studies.market.results.comparable import has_value
from workings.studies.market.results.stakes import stakes_in
from workings.studies.market.steps.optimality_check import check_optimality
from workings.studies.market.year.books import Books
from workings.studies.market.year.charts import show_duration_curves, show_typical_week
from workings.studies.market.year.paths import Paths
from workings.studies.market.year.report import conclusion, state_principle, tabulate
from workings.studies.market.year.totals import ledger_of
from workings.system.curves import other_cost

_EXHIBITS = {"duration_curves": show_duration_curves, "schedule": show_typical_week}
_RANGES = ("price_low", "price_high")
_IF_ANY = (
    "unserved",
    "spot_bought",
    "spot_sold",
    "spot_cost",
    "loss",
    "emissions",
    "congestion_surplus",
    "missing_money",
)
_MOST_ITEMISED = 12


class YearOutcome(Outcome):
    """Its ledger has the totals, and only those results by period that the case names."""

    def __init__(self, market: Market) -> None:
        self.market, self.system = market, market.system
        if self.system.has_forced_output and any(all(b.is_pinned for b in p.blocks) for p in self.system.periods):
            raise CaseError("every output is forced, so nothing sets a price for a short report; leave one unit free")
        self.paths = Paths(market)
        self._books = Books(self.paths)
        super().__init__(ledger_of(self.paths, self._books.totals()), source=market.system)
        self.usual = self._usual()

    def _usual(self) -> list[str]:
        ledger, is_planned = self.ledger, bool(self.system.candidates)
        cost = "cost" if len(self.system.scenario.generators) <= _MOST_ITEMISED else total_alone("cost")
        money = ["profit", "system_cost"] if is_planned else ["capacity_factor", cost]
        price = total_alone("mean_price") if self.paths.has_one_price else "mean_price"
        others = [
            total_alone(stem) for stem in _IF_ANY if (found := ledger.get(stem)) and magnitude(found.value) > NEGLIGIBLE
        ]
        words = ["capacity", "output", total_alone("demand"), price, *money, *others]
        return [*(word for word in (*words, "emissions_price") if ledger.select(word)), *_EXHIBITS]

    @property
    def exhibits(self) -> Sequence[str]:
        return list(_EXHIBITS)

    @property
    def is_hand_sized(self) -> bool:
        return False

    def provide_keys(self, keys: Collection[str]) -> None:
        for key in (key.removeprefix("=").removeprefix("change.") for key in keys):
            stem, _, period = split_key(key)
            if self.ledger.select(key) or stem not in self.ledger.topics or stem in _RANGES:
                continue
            periods = {n: each for n, each in enumerate(self.system.periods) if each.name == period}
            if period and not periods:
                continue
            found = [entry for entry in self._books.by_period(periods) if entry.stem == stem]
            if not found and not self._books.has(stem):
                found = self._books.unusual(stem, period)
            _enter(self.ledger, found)

    @cached_property
    def whole_ledger(self) -> Ledger:
        whole = Ledger(self.ledger.topics)
        _enter(whole, self._books.by_period(dict(enumerate(self.system.periods))))
        _enter(whole, self.ledger.entries.values())
        return whole

    def every_result(self) -> dict[str, Symbol]:
        return self.whole_ledger.results

    def why_missing(self, key: str) -> str:
        stem, name, period = split_key(key.removeprefix("change."))
        names = self.system.scenario.periods
        if period and period not in names:
            return f"there is no period {period}; they run from {next(iter(names))} to {next(reversed(names))}"
        if stem in _RANGES:
            return "a short report does not search for ranges of prices"
        if not period and (stem, name) in (
            (e.stem, name and e.name) for e in self._books.by_period({0: self.system.periods[0]})
        ):
            example = result_key(stem, name, next(iter(names)))
            return f"it has no total over the periods; name one, as in {example}" + (
                ", or use mean_price" if stem == "price" else ""
            )
        return ""

    def is_data(self, entry: Entry) -> bool:
        return (
            entry.stem == "demand"
            and bool(entry.period)
            and entry.name in self.system.fixed_loads
            and not self.market.posted
        )

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        if not isinstance(other, YearOutcome):
            return ()
        later = self.system if self.earlier is other else other.system if other.earlier is self else None
        return stakes_in(self.system, self.ledger, other.system, later)

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        if entry.period:
            return entry.key in self.ledger.entries
        return entry.stem in self.ledger.topics and has_value(self.system, entry, other.ledger)

    @property
    def gains_unit(self) -> Unit:
        return self.system.units.money

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        """The step from fuel to money is left out if it would have to be repeated for each period."""
        burners = (name for name, unit in self.system.scenario.generators.items() if unit.fuel)
        versions = (self.system.versions("generators", name)[0] for name in burners)
        return all(
            len({(unit.fuel, unit.emissions, other_cost(unit), unit.offers) for unit in own}) == 1 for own in versions
        )

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        state_principle(sheet, self.paths)
        found = [entry for entry in needed if entry.symbol.definition is None]
        tabulate(sheet, self.paths, self.ledger, found)
        if sheet.first_time(("optimality", self.identity)):
            check_optimality(sheet, self.market.dispatch)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        for name in exhibits:
            _EXHIBITS[name](sheet, self.paths)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return conclusion(self.paths, self.ledger, asked)


def _enter(ledger: Ledger, entries: Iterable[Entry]) -> None:
    for entry in entries:
        ledger.add(entry.stem, entry.symbol, entry.name, entry.period)
