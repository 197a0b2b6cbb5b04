"""Price takers' best plans as an Outcome."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property

from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry, split_key
from workings.derivation.mentions import shown_by
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.units import Unit
from workings.optimum.market import Market
from workings.studies.base import Outcome, Stake
from workings.studies.market.results.comparable import has_value
from workings.studies.market.results.multipliers import SIDES, enter_multipliers
from workings.studies.market.results.regime import standings_of
from workings.studies.market.results.stakes import stakes_in
from workings.studies.market.steps.marginal_curves import state_marginal_values
from workings.studies.market.view import MOST_PERIODS_IN_FULL, Book
from workings.studies.price_taker.charts import cost_chart, demand_chart, schedule_chart
from workings.studies.price_taker.marginal_rule import state_curves
from workings.studies.price_taker.party import Party, Road
from workings.studies.price_taker.results import OWN_TOPICS, RANGE_ENDS, ledger_of, never_breaks_even, why_missing
from workings.studies.price_taker.solving import Prices, best_for_each
from workings.studies.price_taker.verdicts import Verdict
from workings.studies.price_taker.working import Writer
from workings.studies.standings import Standing, Thing
from workings.system.system import System

_MOST_DRAWN = 4
_MOST_JUDGED = 3
_MOST_PERIODS_UNDRAWN = 3
_ON_THE_CHART = ("least_average_cost", "efficient_output", "shut_down_price")


class PriceTakerOutcome(Outcome):
    def __init__(self, system: System, prices: Prices) -> None:
        self.system, self.prices, self.views = system, prices, best_for_each(system, prices)
        self.parties = [Party(system, self.views, name) for name in self.acting_alone]
        reworked = {entry.key: entry for party in self.parties for entry in party.reworked()}
        super().__init__(ledger_of(system, self.views, reworked))
        self.source = system
        if switched := [party.name for party in self.parties if party.has_hourly_profits]:
            self._explain_profit(switched)
        words = ["output", "demand", "profit", "water_value"]
        if len(self.views) <= MOST_PERIODS_IN_FULL:
            words += ["on", "level"]
        if all(party.is_forced for party in self.parties):
            words = ["profit"]
        self.usual = [word for word in words if self.ledger.select(word)]
        if len(self.views) > _MOST_PERIODS_UNDRAWN:
            self.usual = [*self.usual, "schedule"]

    @property
    def acting_alone(self) -> Sequence[str]:
        scenario = self.system.scenario
        return [*scenario.generators, *scenario.storage, *scenario.loads]

    def _explain_profit(self, switched: Sequence[str]) -> None:
        topic = self.ledger.topics["profit"]
        rule = "The profit {symbol} of a unit that may be off is what it earns while on, less any other cost, such as that of a start."
        reason = (
            rule
            if len(switched) == sum(not party.is_load for party in self.parties)
            else f"{topic.reason} {rule.replace(' {symbol}', '')}"
        )
        self.ledger.topics["profit"] = topic._replace(reason=reason)

    @property
    def exhibits(self) -> Sequence[str]:
        return "curves", "schedule"

    @property
    def premise(self) -> Text:
        return say("The price is taken as given.")

    @property
    def is_hand_sized(self) -> bool:
        return self.system.is_hand_sized

    @cached_property
    def identity(self) -> Hashable:
        if not self.system.suits_fractions:
            return id(self)
        return repr([(self.prices[period.name], period.name, period.scenario) for period in self.system.periods])

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        # Nothing is marginal here, since nobody sets the price.
        found = standings_of(self._market, self.views).items()
        return {thing: Standing.BETWEEN_LIMITS if state is Standing.MARGINAL else state for thing, state in found}

    @property
    def _market(self) -> Market:
        """For the market study's results, which ask only whether a price is posted."""
        found = self.views[0].dispatch
        return Market(found.undecided, found)

    @property
    def on_request(self) -> Collection[str]:
        return SIDES

    def provide(self, words: Collection[str]) -> None:
        if any(stem in words for stem in SIDES):
            enter_multipliers(Book(self.ledger, self.views), self._market)

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        return stakes_in(self.system, self.ledger, other.system, None) if isinstance(other, PriceTakerOutcome) else ()

    @property
    def gains_unit(self) -> Unit:
        return self.system.unit_of_totals

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        if entry.key in self.ledger.entries:
            return has_value(self.system, entry, other.ledger)
        # Only the amounts of a party that is not there count as zero.
        is_absent = entry.name not in ("", *(party.name for party in self.parties))
        return is_absent and entry.stem in self.ledger.topics and entry.stem not in OWN_TOPICS

    def is_data(self, entry: Entry) -> bool:
        if entry.stem == "output" and (entry.period or len(self.views) == 1):
            return any(party.is_forced for party in self.parties if party.name == entry.name)
        return entry.stem == "price" or (entry.stem == "demand" and entry.name in self.system.fixed_loads)

    def why_missing(self, key: str) -> str:
        stem, name, _ = split_key(key)
        return why_missing(self.views, stem, name)

    def stand_ins(self, word: str) -> Sequence[Entry]:
        stem, _, name = word.partition(".")
        units = [unit for unit in self.system.scenario.generators if name in ("", unit)] if stem in RANGE_ENDS else []
        select = self.ledger.select
        return [
            entry
            for unit in units
            if never_breaks_even(self.views, unit)
            for entry in select(f"least_average_cost.{unit}") or select(f"=profit.{unit}")
        ]

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        # Such a result rests on the party's plan even where, being nothing, it uses none of its figures.
        resting = {entry.name for entry in needed if entry.stem not in OWN_TOPICS}
        shown = [party for party in self.parties if party.name in resting or exhibits]
        unworked = [entry for entry in needed if entry.symbol.definition is None]
        Writer(sheet, self.ledger, self.identity, unworked).write(self.parties, shown)
        for party in self.parties:
            stems = {entry.stem for entry in needed if entry.name == party.name}
            if "marginal_cost" in stems and party.road is Road.REPORTED and self.is_hand_sized:
                state_curves(sheet, self.views, [party.name])
            if stems & {"consumer_value", "marginal_value"} and self.is_hand_sized:
                for view in self.views:
                    state_marginal_values(sheet, view, view.period.blocks_of(party.name))

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if "curves" in exhibits:
            self._show(
                sheet,
                "curves",
                [figure for party in self.parties for figure in self._charts(sheet, party)][:_MOST_DRAWN],
            )
        elif len(self.views) == 1:
            names = {entry.name for entry in asked if entry.stem in _ON_THE_CHART}
            parties = [party for party in self.parties if party.name in names]
            if len(parties) == 1 and sheet.first_time(("cost chart", parties[0].name)):
                self._show(sheet, "curves", self._charts(sheet, parties[0]))
        if "schedule" in exhibits:
            self._show(sheet, "schedule", [schedule_chart(self.views)])

    def _charts(self, sheet: Sheet, party: Party) -> list[Figure]:
        views = self.views[:_MOST_DRAWN]
        if party.is_store:
            return [schedule_chart(self.views)]
        if party.is_load:
            return [demand_chart(view, party.name, party.power_law(view)) for view in views]
        sheet.remember(("cost chart", party.name))
        is_found = sheet.recall((self.identity, party.name)) is not None
        return [cost_chart(view, party.name, with_choice=is_found) for view in views]

    def _show(self, sheet: Sheet, exhibit: str, figures: Sequence[Figure]) -> None:
        what, aim = (
            ("the curves against the price", "Draw the curves against the price")
            if exhibit == "curves"
            else ("the schedule", "Chart the schedule")
        )
        sheet.exhibit(exhibit, shown_by(figures, what), *figures, aim=aim)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        own = [(party, [entry for entry in asked if entry.name == party.name]) for party in self.parties]
        judged = [(party, entries) for party, entries in own if entries]
        verdicts = [Verdict(party, self.ledger, entries, not n) for n, (party, entries) in enumerate(judged)]
        return (
            sentences(text for each in verdicts for text in each.sentences())
            if len(verdicts) <= _MOST_JUDGED
            else Text()
        )
