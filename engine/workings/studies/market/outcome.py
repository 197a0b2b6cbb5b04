"""A cleared market as an Outcome."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice
from operator import attrgetter
from typing import TYPE_CHECKING

from workings.case.schema.parts import MethodName
from workings.case.schema.scenario import Scenario
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry, Ledger, split_key
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Symbol, balance, total
from workings.maths.units import Unit
from workings.optimum.constraints import operating_constraints
from workings.optimum.market import Market
from workings.studies.base import Origin, Outcome, Stake
from workings.studies.contracts.portfolio import Hour
from workings.studies.contracts.statement import EXHIBITS as SETTLEMENT_EXHIBITS
from workings.studies.contracts.statement import STEMS as SETTLEMENT_STEMS
from workings.studies.contracts.statement import Settlement
from workings.studies.market.exhibits.names import EXHIBITS
from workings.studies.market.features import (
    FEATURES,
    convention_remark,
    feature_remarks,
    features_of,
    why_features_lack,
)
from workings.studies.market.features.base import Comparison
from workings.studies.market.results.angles import work_remaining_angles
from workings.studies.market.results.background import background_of
from workings.studies.market.results.comparable import can_compare
from workings.studies.market.results.comparisons import enter_extra_cost, enter_loss_against, enter_loss_against_part
from workings.studies.market.results.component_steps import work_components
from workings.studies.market.results.convention_remarks import network_conventions
from workings.studies.market.results.costs import enter_costs, enter_quantities, enter_values
from workings.studies.market.results.counterfactuals import UNLIMITED, Counterfactuals, views_of
from workings.studies.market.results.forced import (
    NO_COSTS,
    NO_PRICE,
    PHYSICAL,
    GivenAgainstBest,
    lacks_costs,
    withdraw_money,
    withdraw_prices,
)
from workings.studies.market.results.multiplier_steps import multiplier_remark, work_multipliers
from workings.studies.market.results.multipliers import SIDES, enter_multipliers
from workings.studies.market.results.nodal import (
    NODAL_STEMS,
    nodal_conventions,
    nodal_remarks,
    provide_nodal,
    why_no_nodal,
)
from workings.studies.market.results.payments import Money
from workings.studies.market.results.prices import enter_prices, has_price
from workings.studies.market.results.regime import standings_of
from workings.studies.market.results.remarks import Remarks
from workings.studies.market.results.stakes import PRICED, enter_contract_gains, stakes_in
from workings.studies.market.results.topics import TOPICS
from workings.studies.market.results.trades import market_trades
from workings.studies.market.results.usual import usual_results
from workings.studies.market.view import Book, View
from workings.studies.standings import Standing, Thing

if TYPE_CHECKING:
    from workings.studies.market.exhibits.solved import SolvedExhibits

BARE_STEMS = frozenset({"output", "demand", "flow", "price", "cost", "revenue", "profit", "congestion_surplus"})
_MOST_OPERATING_REMARKS = 3
_FREE = Origin("for a free market")
_PRICED_EXHIBITS = ("curves", "diagram", "schedule", *SETTLEMENT_EXHIBITS)
# Contracts and the cost of a line change neither dispatch nor prices. The rest count through a period's network and
# its posted price.
_COUNTED_OTHERWISE = ("contracts", "lines", "price_cap", "price_floor")
_rules_of = attrgetter(*(name for name in Scenario.model_fields if name not in _COUNTED_OTHERWISE))


class MarketOutcome(Outcome):
    """With a `sup`, it is solved only for comparison: its symbols are marked, and it stops at costs and values.

    If it `is_bare`, it has little but `BARE_STEMS` and the usual results, and cannot be worked.
    """

    def __init__(self, market: Market, sup: str = "", comparisons: bool = True, is_bare: bool = False) -> None:
        super().__init__(Ledger(TOPICS | {stem: topic for each in FEATURES for stem, topic in each.topics.items()}))
        self.market, self.system = market, market.system
        self.source = market.system
        self._withdrawn: set[str] = set()  # the stems and exhibits that need a price, if there is none
        self._unknown_costs: set[str] = set()  # of limits without which there is no optimum
        self._is_set_against_free = False  # whether its deadweight loss is measured from `undistorted`
        self.views = views_of(market, sup)
        self.book, self.features = Book(self.ledger, self.views), features_of(self.system)
        self._others = Counterfactuals(market, self.views)
        enter_quantities(self.book, market, is_bare)
        enter_costs(self.book, market)
        enter_values(self.book, market)
        if not sup:
            enter_prices(self.book, market)
            Money(self.book, market).enter_all(is_bare)
            if self.system.scenario.contracts:
                _ = self.settlement
                enter_contract_gains(self.book, self.system)
            if comparisons and not is_bare:
                self._enter_comparisons()
            if self._is_unpriced:
                self._withdrawn = {*withdraw_prices(self.ledger, self.views), *_PRICED_EXHIBITS}
            if lacks_costs(self.system):
                self._withdrawn |= {*withdraw_money(self.ledger), "merit_order", "formulation", "dual"}
            self.usual = usual_results(market, self.views, self.ledger, self.exhibits)
        for feature in self.features:
            for stem, note in feature.notes(self.system).items():
                self.book.explain(stem, f"{self.ledger.topics[stem].reason} {note}")

    @cached_property
    def _shown(self) -> "SolvedExhibits":
        from workings.studies.market.exhibits.solved import SolvedExhibits  # only a document needs them

        return SolvedExhibits(self.market, self.book, self._others)

    @property
    def on_request(self) -> Collection[str]:
        return (*SIDES, *NODAL_STEMS) if self.system.scenario.lines else tuple(SIDES)

    def provide(self, words: Collection[str]) -> None:
        if any(stem in words for stem in SIDES) and self._has_price:
            enter_multipliers(self.book, self.market)
        provide_nodal(self.book, self.market, words)
        for feature in FEATURES:
            feature.provide(self.book, words)
        for feature in self.features:
            if self.method and (stems := feature.enter_for_method(self.book, self.market, self.method)):
                self.usual = stems

    def conventions(self, asked: Sequence[Entry]) -> Text:
        return nodal_conventions(self.system, asked, self.method)

    @cached_property
    def settlement(self) -> Settlement:
        """Entered in the ledger when it is first wanted."""
        hours = []
        for view in self.views:
            result = partial(self.book.at, view)
            trades = [trade for sign in (1, -1) for trade in market_trades(view.period, result, sign)]
            prices = {bus: result("price", bus) for bus in view.period.network.buses}
            hours.append(Hour(view.period, prices, trades, view.units.power))
        return Settlement(self.ledger, hours, self.system.units.money_rate)

    @cached_property
    def undistorted(self) -> "MarketOutcome | None":
        """The same market with no tax and no posted price."""
        return MarketOutcome(free, "*") if (free := self._others.undistorted) else None

    def _enter_comparisons(self) -> None:
        others = self._others
        of_lines = Comparison("cost_of_constraints", "limits", "without line limits", others.limits_may_cost)
        self._enter_extra_cost(of_lines, others.unlimited, UNLIMITED)
        for feature in self.features:
            if wanted := feature.comparison(self.market, self.views):
                lifted = others.lifted(feature.constraint.lifted) if wanted.matters else None
                self._enter_extra_cost(wanted, lifted, feature.mark)
        free = self.undistorted
        if free is None:
            return
        borrow = partial(self.borrow, free, sup="*", origin=_FREE)
        for feature in self.features:
            feature.enter_against_free(self.book, self.market, free.book, borrow)
        is_rationed = any(
            view.period.fixed != period.fixed for view, period in zip(self.views, self.system.periods, strict=True)
        )
        if not is_rationed and self.system.has_responsive_load:
            enter_loss_against(self, free, _FREE)
            self._is_set_against_free = True

    def _enter_extra_cost(self, wanted: Comparison, lifted: Market | None, sup: str) -> None:
        enter_extra_cost(self, wanted, MarketOutcome(lifted, sup) if lifted else None, sup)
        if wanted.matters and not lifted:
            self._unknown_costs.add(wanted.stem)

    def compare_with(self, earlier: Outcome, origin: Origin) -> None:
        super().compare_with(earlier, origin)
        if self._is_set_against_free and self.undistorted and earlier.identity == self.undistorted.identity:
            enter_loss_against_part(self, earlier, origin, "the free market")

    @property
    def exhibits(self) -> Sequence[str]:
        names = (*EXHIBITS, *SETTLEMENT_EXHIBITS, "schedule")
        return [name for name in names if name not in self._withdrawn and not why_features_lack(self.system, name)]

    @property
    def is_hand_sized(self) -> bool:
        return self.system.is_hand_sized

    @cached_property
    def identity(self) -> Hashable:
        if not self.system.suits_fractions:
            return id(self)
        periods = (
            (p.name, p.hours, p.blocks, p.fixed, p.network, self.market.posted.get(p.name), _rules_of(p.scenario))
            for p in self.system.periods
        )
        # A string, since Python caches its hash and this is looked up for every line of working.
        return repr(tuple(periods))

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        return standings_of(self.market, self.views)

    @cached_property
    def _has_price(self) -> bool:
        return has_price(self.views)

    @cached_property
    def _is_unpriced(self) -> bool:
        """Whether forced outputs leave nothing to set a price."""
        return self.system.has_forced_output and not self._has_price

    def why_missing(self, key: str) -> str:
        stem, _, _ = split_key(key.removeprefix("change."))
        if why := why_features_lack(self.system, stem):
            return why
        if stem in self._withdrawn and lacks_costs(self.system):
            return NO_COSTS
        return NO_PRICE if stem in self._withdrawn else why_no_nodal(self.book, self.market, stem)

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        if not self._has_price:
            return ()
        if not isinstance(other, MarketOutcome):
            return other.stakes_of(self)
        later = self.system if self.earlier is other else other.system if other.earlier is self else None
        return stakes_in(self.system, self.ledger, other.system, later)

    @cached_property
    def _given(self) -> GivenAgainstBest | None:
        """Of this part and the one that it is compared with, the later that has forced outputs."""
        earlier = self.earlier
        if not isinstance(earlier, MarketOutcome) or not self.is_hand_sized or not earlier.is_hand_sized:
            return None
        if lacks_costs(self.system) or lacks_costs(earlier.system):
            return None
        if self.system.has_forced_output:
            return GivenAgainstBest(self.views)
        label = next((loan.origin.part for loan in self.loans.values() if loan.lender is earlier), "")
        if label and earlier.system.has_forced_output:
            return GivenAgainstBest([replace(view, sup=label) for view in earlier.views], label)
        return None

    def proviso(self, has_gains: bool) -> Text:
        if self._given:
            return self._given.verdict
        markets = [each for each in (self, self.earlier) if isinstance(each, MarketOutcome)]
        if words := next(filter(None, (f.gains_proviso(each.system) for each in markets for f in each.features)), None):
            return words if has_gains else Text()
        if {each.system.scenario.pricing == "pay_as_bid" for each in markets} != {True, False}:
            return Text()
        return say("This takes the offers as given, though a seller that is paid as bid has reason to ask for more.")

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        if entry.stem in self._unknown_costs or (entry.stem in PRICED and not self._has_price):
            return False
        return can_compare(self.market, self.ledger, entry, other.ledger)

    @property
    def gains_unit(self) -> Unit:
        return self.system.unit_of_totals

    def is_data(self, entry: Entry) -> bool:
        if entry.stem == "output" and entry.name in self.system.scenario.generators:
            is_for_one_period = bool(entry.period or not self.system.scenario.periods)
            return is_for_one_period and self.system.scenario.generators[entry.name].output is not None
        is_fixed = entry.stem == "demand" and entry.name in self.system.fixed_loads
        return is_fixed and not self.market.posted

    def other_routes(self) -> Iterator[Symbol]:
        if not self.is_hand_sized:
            return
        for view in self.views:
            own = [routes for feature in self.features if (routes := feature.other_routes(view)) is not None]
            yield from chain(*own) if own else _outputs_by_balance(view)

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        if any(not block.is_pinned for period in self.system.periods for block in period.blocks):
            return bool(needed) or set(exhibits) != {"ptdf"}
        return bool(exhibits or self.earlier) or any(entry.stem not in PHYSICAL for entry in needed)

    def open_with(self, sheet: Sheet, needed: Sequence[Entry]) -> Sequence[Entry]:
        return [entry for feature in self.features for entry in feature.open_with(sheet, needed)]

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        from workings.studies.market.methods.whole_market import work_market  # only a document needs the methods

        with sheet.preferring(MethodName.ANGLES if any(entry.stem == "angle" for entry in needed) else None):
            work_market(
                sheet, self.market, self.views, needed, exhibits, self.identity, lambda: self._others.first_trial
            )
            work_remaining_angles(sheet, self.book, needed, is_named=self.method is MethodName.ANGLES)
            work_components(sheet, self.book, needed)
        work_multipliers(sheet, self.views, needed)

    def set_out(self, sheet: Sheet, entries: Sequence[Entry]) -> Sequence[Entry]:
        for feature in self.features:
            entries = feature.set_out(sheet, self.ledger, entries)
        return entries

    @property
    def later_stems(self) -> Collection[str]:
        return SETTLEMENT_STEMS if self.system.scenario.contracts else ()

    def open_later(self, sheet: Sheet, needed: Sequence[Entry]) -> None:
        self.settlement.open(sheet, needed)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        stems = {entry.stem for entry in asked}
        if self._given:
            self._given.show(sheet)
        if self._is_unpriced:
            for name in exhibits:
                self._shown.show(sheet, name)
            return
        if "congestion_surplus" in stems and self.is_hand_sized:
            self._shown.check_surplus(sheet)
        for name in exhibits:
            if name != "curves" or sheet.first_time(self._shown.kind_of_chart) or self.has_find:
                self._shown.show(sheet, name)
        self._shown.show_helpful(sheet, stems, exhibits)
        if self.system.scenario.contracts or set(exhibits) & set(SETTLEMENT_EXHIBITS):
            surplus = self.ledger("congestion_surplus")
            self.settlement.close(
                sheet, asked, exhibits, surplus.given(surplus.value) if "congestion_surplus" in stems else None
            )

    def curves(self) -> Figure | None:
        return self.first_chart() if all(feature.has_supply_curve for feature in self.features) else None

    def first_chart(self) -> Figure:
        return self._shown.chart(self.views[0])

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        said = nodal_remarks(self.system, asked) + self._remarks(asked)
        is_left_to_summary = not said and any(entry.stem not in (*SIDES, "output", "demand") for entry in asked)
        return said if is_left_to_summary else said + multiplier_remark(self.views, asked)

    def _remarks(self, asked: Sequence[Entry]) -> Text:
        if self._is_unpriced:
            return Text()
        if self.system.scenario.contracts and (settled := self.settlement.conclusion(asked)):
            return settled
        said = Remarks(self.market, self.views, self.ledger, asked, self._free_view(asked), self.earlier)
        if operating_constraints(self.system):
            own = feature_remarks(self.market, self.views, self.ledger, asked)
            return sentences(islice(chain(said.verdicts(), own), _MOST_OPERATING_REMARKS))
        return said.conclusion() if self.is_hand_sized else Text()

    def caveat(self, asked: Sequence[Entry]) -> Text:
        if not self._has_price:
            return Text()
        if operating_constraints(self.system):
            nodal = network_conventions(self.market, self.views, asked, self.earlier is not None)
            return convention_remark(self.market, self.views, asked) + nodal
        said = Remarks(self.market, self.views, self.ledger, asked, None, self.earlier)
        return said.caveat() if self.is_hand_sized else Text()

    def background(self, asked: Sequence[Entry]) -> Text:
        is_plain = self.is_hand_sized and not self.market.posted and not operating_constraints(self.system)
        return background_of(self.views[0], self.ledger, asked) if is_plain and len(self.views) == 1 else Text()

    def on_exhibits(self, exhibits: Sequence[str]) -> Text:
        return self._shown.factors_remark() if "ptdf" in exhibits and self.is_hand_sized else Text()

    def _free_view(self, asked: Sequence[Entry]) -> View | None:
        """The market with no tax, if the reader has been shown it."""
        free, earlier = self.undistorted, self.earlier
        if free is None or len(self.views) > 1:
            return None
        is_shown = any(entry.stem == "deadweight_loss" for entry in asked) or (
            earlier is not None and earlier.identity == free.identity
        )
        return free.views[0] if is_shown else None


def _outputs_by_balance(view: View) -> Iterator[Symbol]:
    """Any one output is what is left when the others are taken from the demand."""
    network = view.period.network
    if len(network.islands) > 1 or network.is_lossy:
        return
    supply, demand = view.traded_at(network.buses)
    if total(supply).value == total(demand).value:
        for output in supply:
            yield output.equal_to(balance(demand, (other for other in supply if other is not output)))
