"""The outline of the working: the schedule, each scenario, a stochastic clearing's prices, and then the money."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from workings.derivation.citations import citation, cited_in_bulk
from workings.derivation.ledger import Entry, result_key
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import headed, table
from workings.derivation.text import Text, say
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.result_steps import show_results
from workings.studies.uncertainty.balancing.full_costs import work_prices
from workings.studies.uncertainty.balancing.merit_steps import OpenPrice, state_principle
from workings.studies.uncertainty.balancing.money_steps import TABLES, show_by_scenario, show_expected, state_settlement
from workings.studies.uncertainty.balancing.results import BY_SCENARIO, OF_MARKET, TOPICS, Exhibit, found_in, within
from workings.studies.uncertainty.balancing.scenario_steps import summarise, tabulate, work_scenario
from workings.studies.uncertainty.balancing.statement import Formulation
from workings.studies.uncertainty.balancing.swap_steps import work_swaps
from workings.studies.uncertainty.balancing.swaps import Road
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import MOST_WORKED, Extent, scenario
from workings.studies.worked_results import remember_result, source_of, work_from_roots, work_out

if TYPE_CHECKING:
    from workings.studies.uncertainty.balancing.outcome import BalancingOutcome

_MOST_QUOTED = 8
_ORDER = list(TOPICS)
_SETTLEMENT = _ORDER[_ORDER.index("day_ahead_revenue") :]
_EXPECTED_SUMS = ("expected_profit", "expected_payment", "expected_congestion_surplus")
PRICED = ("day_ahead_price", "balancing_price", "expected_balancing_price", *_SETTLEMENT)


def _scenario_of(entry: Entry) -> str:
    return entry.name.partition(".")[0]


@dataclass
class Writer:
    sheet: Sheet
    outcome: "BalancingOutcome"
    is_priced: bool = False  # whether it goes on to find the prices of a stochastic clearing

    @property
    def example(self) -> Scene:
        """The scenario with most to show."""
        return max(self.outcome.scenes, key=lambda scene: (len(scene.taken), scene.real.cost))

    def _select(self, *words: str) -> list[Entry]:
        return [entry for word in words for entry in self.outcome.ledger.select(word)]

    def _remember(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            remember_result(self.sheet, self.outcome, entry)

    def derive(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        outcome = self.outcome
        if Exhibit.FORMULATION in exhibits:
            self._state_stochastic()
            Formulation(outcome.day, outcome.possible_scenes).write(self.sheet)
        roots = outcome.roots_among(needed)
        if Exhibit.TREE in exhibits:
            roots += self._select("scheduled", "=day_ahead_cost", "balancing_price", "balancing_cost")
        if outcome.checks_money(needed):
            roots += self._select("day_ahead_price", "scheduled_flow", "flow", "balancing_price")
        keys = {entry.key for entry in roots}
        roots = self._cite([entry for key, entry in outcome.ledger.entries.items() if key in keys])
        if not roots:
            return
        is_new = self.sheet.first_time((outcome.identity, "schedule"))
        stems = {entry.stem for entry in roots}
        self.is_priced = outcome.cleared.is_stochastic and not self.sheet.recall((outcome.identity, "prices"))
        if outcome.cleared.is_stochastic:
            self._choose_schedule(stems, is_new)
            self.is_priced &= not stems.isdisjoint(PRICED) or not self.sheet.recall((outcome.identity, "swaps"))
        self._day_ahead(roots, is_new)
        self._real_time(roots)
        if self.is_priced:
            self._price()
        self._settle_in_summary([entry for entry in roots if entry.stem in _SETTLEMENT])
        self._remember([*roots, *self._select("scheduled", *(keys & {"day_ahead_cost"}))])

    def _cite(self, roots: Sequence[Entry]) -> list[Entry]:
        """Quotes those that an earlier part found, and returns the rest."""
        known: dict[Source | None, list[Entry]] = {}
        for entry in roots:
            known.setdefault(source_of(self.sheet, self.outcome, entry), []).append(entry)
        for source, entries in known.items():
            symbols = list(dict.fromkeys(entry.symbol for entry in entries))
            nouns = say("for {nouns}", nouns=list(dict.fromkeys(TOPICS[entry.stem].words for entry in entries)))
            if source and not source.is_above:
                is_few = len(symbols) <= _MOST_QUOTED
                self.sheet.set_up(
                    "known", citation(source, symbols) if is_few else cited_in_bulk(source, symbols, nouns)
                )
        return known.get(None, [])

    def _day_ahead(self, roots: Sequence[Entry], is_new: bool) -> None:
        sheet, outcome, market = self.sheet, self.outcome, self.outcome.market
        own = [entry for entry in roots if entry.stem in OF_MARKET]
        theirs = [found for e in own if (found := market.ledger.entries.get(result_key(OF_MARKET[e.stem], e.name)))]
        if outcome.cleared.is_stochastic:
            if any(entry.stem == "flow" for entry in theirs):
                self._scheduled_flows()
            work_from_roots(sheet, market, [entry for entry in theirs if entry.stem == "cost"])
            return
        if is_new:
            theirs += [entry for word in ("output", "demand") for entry in market.ledger.select(word) if entry.name]
            if not outcome.day.sup:
                sheet.heading("Day ahead")
                if sheet.first_time("sequential clearing"):
                    sheet.principle(
                        "sequential",
                        "The markets clear in sequence. The day-ahead market takes the forecast as certain.",
                        aim="Clear the day-ahead market on the forecast",
                    )
        if theirs:
            work_out(sheet, market, theirs)

    def _scheduled_flows(self) -> None:
        day = self.outcome.day
        network = day.period.network
        if self.outcome.is_hand_sized and (network.obeys_kirchhoff or not network.chords):
            for island in network.islands:
                work_flows(self.sheet, day, island)
        else:
            rows = ([line.name, day.flow(line)] for line in network.branches)
            self.sheet.set_up(
                "flows", "It also gives the flows.", table(["Line", headed("Flow", day.units.power)], rows)
            )

    def _state_stochastic(self) -> None:
        if not self.sheet.first_time("stochastic clearing"):
            return
        reason = say(
            "Stochastic clearing is a two-stage problem. It chooses one schedule for all the scenarios, so that the "
            "day-ahead cost plus the expected balancing cost is least."
        )
        if self.outcome.cleared.stages.responsive:
            reason += say("The benefit to buyers who respond to the price is taken off that cost.")
        self.sheet.principle("stochastic", reason, aim="Make the day-ahead cost plus the expected balancing cost least")

    def _choose_schedule(self, stems: set[str], is_new: bool) -> None:
        sheet, outcome, usual = self.sheet, self.outcome, self.outcome.sequential
        if is_new:
            sheet.heading("Schedule")
            self._state_stochastic()
        road = Road(outcome.cleared)
        swaps = road.swaps() if is_new else []
        is_costed = bool(swaps) or "sequential_cost" in stems
        if usual and (is_costed or "scheduled" in stems or (is_new and outcome.cleared.keeps_merit_order)):
            words = ["scheduled", "=day_ahead_cost", "expected_cost"] if is_costed else ["scheduled"]
            words += (f"scheduled_demand.{name}" for name in outcome.cleared.stages.responsive)
            lead = "Start from the merit-order schedule, whose figures take a superscript {mark}."
            with sheet.section("merit order"):
                sheet.set_up("start", say(lead, mark=usual.day.sup))
                work_out(sheet, usual, [entry for word in words for entry in usual.ledger.select(word)])
        if usual and swaps:
            work_swaps(sheet, road, swaps, outcome.day, usual.day)
            sheet.remember((outcome.identity, "swaps"))
        elif is_new:
            self._state_schedule()

    def _state_schedule(self) -> None:
        day, data = self.outcome.day, self.outcome.day.period.scenario
        if self.outcome.is_hand_sized:
            state_marginal_costs(self.sheet, day, [block for block in day.period.blocks if block.slope], cites=False)
        cleared, usual = self.outcome.cleared, self.outcome.sequential
        short = [name for name, load in data.loads.items() if load.limit not in (None, day.element(name).value)]
        amounts = {name: day.element(name) for name in (*data.generators, *short, *cleared.stages.responsive)}
        words = "Solving the two-stage problem gives this schedule. The prices below confirm it."
        if usual and cleared.keeps_merit_order:
            words = "Try keeping that schedule. The prices below confirm that no other does better."
        grid = table(["Party", headed("Schedule", day.units.power)], amounts.items())
        self.sheet.decision(
            "schedule",
            words,
            *(amounts.values() if len(amounts) <= _MOST_QUOTED else [grid]),
            aim="Find the schedule of least expected cost",
        )

    def _by_scenario(self, roots: Sequence[Entry]) -> list[Entry]:
        """The results for which scenarios must be worked. Pricing needs them all, but none that has been worked."""
        own = [entry for entry in roots if TOPICS[entry.stem].of == BY_SCENARIO]
        if not self.is_priced:
            return own
        if self.outcome.chances.extent is not Extent.SUMMARISED:
            own = sorted(dict.fromkeys([*own, *self._select("balancing_price")]), key=lambda e: _ORDER.index(e.stem))
        worked = {s.name for s in self.outcome.scenes if self.sheet.recall((self.outcome.identity, "scenario", s.name))}
        return [entry for entry in own if entry.stem != "balancing_price" or _scenario_of(entry) not in worked]

    def _real_time(self, roots: Sequence[Entry]) -> None:
        sheet, outcome, own = self.sheet, self.outcome, self._by_scenario(roots)
        names = set(map(_scenario_of, own))
        scenes = [scene for scene in outcome.scenes if scene.name in names]
        means = [entry for entry in roots if entry.stem.startswith("expected_")]
        has_summary = outcome.chances.extent is Extent.SUMMARISED and bool(means or self.is_priced)
        if not scenes and not has_summary:
            return
        sheet.heading("Real time")
        state_principle(sheet, outcome.scenes)
        example = None
        if outcome.day.sup:
            if scenes:
                tabulate(sheet, scenes, (), say("Balance each scenario from that schedule."))
        elif 0 < len(scenes) <= MOST_WORKED:
            for scene in scenes:
                self._work(scene, own)
        else:
            example = self.example if self.example in scenes or not scenes else scenes[0]
            self._work_many(example, scenes, own)
        if has_summary:
            symbols = dict.fromkeys(entry.symbol for entry in means if entry.stem not in _SETTLEMENT)
            summarise(sheet, outcome.scenes, list(symbols), example)

    def _work_many(self, example: Scene, scenes: Sequence[Scene], needed: Sequence[Entry]) -> None:
        self.sheet.set_up("example", say("Take {scenario} as an example.", scenario=scenario(example.name)))
        self._work(example, needed)
        self.sheet.heading("All the scenarios")
        if scenes:
            tabulate(self.sheet, scenes, needed, say("The others follow in the same way."))

    def _settle_in_summary(self, means: Sequence[Entry]) -> None:
        if means:
            self.sheet.heading("Settlement")
            state_settlement(self.sheet)
            show_expected(
                self.sheet, means, "Settling each scenario, and weighting it by its probability, gives these sums."
            )

    def _work(self, scene: Scene, needed: Sequence[Entry]) -> None:
        rule = self._open_price(scene)
        found = work_scenario(self.sheet, scene, {e.stem for e in needed if _scenario_of(e) == scene.name}, rule)
        if rule is OpenPrice.UNNEEDED and any(map(scene.real.is_open, scene.real.prices)):
            found.remove("balancing_price")
        keys = (result_key(stem, within(scene, name)) for stem, name, _ in found_in(scene) if stem in found)
        self._remember(self.outcome.ledger.entries[key] for key in keys)
        self.sheet.remember((self.outcome.identity, "scenario", scene.name))

    def _open_price(self, scene: Scene) -> OpenPrice:
        possible = self.outcome.cleared.stages.possible
        if not self.outcome.cleared.is_stochastic or scene.name not in possible:
            return OpenPrice.NEXT if scene.day.period.scenario.price_rule == "next" else OpenPrice.NEAREST
        if len(possible) > MOST_WORKED or self.sheet.recall((self.outcome.identity, "prices")):
            return OpenPrice.MULTIPLIER
        return OpenPrice.LATER if self.is_priced else OpenPrice.UNNEEDED

    def _price(self) -> None:
        outcome = self.outcome
        work_prices(self.sheet, outcome.day, outcome.prices, outcome.possible_scenes)
        self.sheet.remember((outcome.identity, "prices"))
        self._remember(self._select("day_ahead_price"))
        if outcome.chances.extent is Extent.WORKED:
            self._remember(self._select("balancing_price"))

    def set_out(self, entries: Sequence[Entry]) -> Sequence[Entry]:
        """Writes the study's own formulas, and returns any others."""
        sheet, ledger = self.sheet, self.outcome.ledger
        own = [entry for entry in entries if entry.stem in TOPICS]
        for is_settlement, stage in groupby(own, lambda entry: entry.stem in _SETTLEMENT):
            if not self.outcome.day.sup and any(step.heading for step in sheet.steps):
                sheet.heading("Settlement" if is_settlement else "Expected values")
            if is_settlement:
                state_settlement(sheet)
            for layout, alike in groupby(stage, self._layout):
                if layout == _EXPECTED_SUMS:
                    show_expected(
                        sheet, list(alike), "Weighting each scenario by its probability gives the expected sums."
                    )
                elif layout:
                    show_by_scenario(sheet, ledger, list(alike), self.example.name)
                else:
                    show_results(sheet, ledger, list(alike), Text())
        return [entry for entry in entries if entry.stem not in TOPICS]

    def _layout(self, entry: Entry) -> tuple[str, ...]:
        """The stems that share its table. None if it takes the usual lines."""
        if entry.stem in _EXPECTED_SUMS and self.outcome.chances.extent is Extent.TABULATED:
            return _EXPECTED_SUMS
        return next((stems for stems in TABLES if entry.stem in stems), ())
