"""Writes the steps for the results that a part needs, party by party."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import groupby

from workings.case.schema.parts import MethodName
from workings.derivation.citations import citation, cited_in_bulk
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party as named
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed, period_tables, table
from workings.derivation.text import say, upper_first
from workings.studies.market.results.multipliers import SIDES
from workings.studies.market.steps.given_schedule import show_given_schedule
from workings.studies.market.steps.marginal_curves import state_marginal_values
from workings.studies.price_taker.average_cost import work_least_average, work_shut_down_price
from workings.studies.price_taker.break_even import work_break_even
from workings.studies.price_taker.lagrangian import OwnProblem, suits_lagrange
from workings.studies.price_taker.limit_values import work_limit_values
from workings.studies.price_taker.marginal_rule import show_responses, state_curves, state_principle
from workings.studies.price_taker.party import Party, Road
from workings.studies.price_taker.results import PROFIT_IF_ON, RANGE_ENDS, Costed, cost_curves

QUANTITIES = ("output", "demand")
_OF_THE_PLAN = (*QUANTITIES, "on", "level", "spill", "water_value", "stored_value", PROFIT_IF_ON, *SIDES)
_MOST_CITED = 4
_MOST_PERIODS_REPORTED = 48

_SOLVED = Claim(
    "taker.solved",
    "The best plan for {who} is found by solving for all the periods at once, within all the limits.",
    when="no other plan within the limits gains more",
)


@dataclass
class Writer:
    sheet: Sheet
    ledger: Ledger
    identity: Hashable
    needed: Sequence[Entry]  # those that have no formula
    by_lagrange: bool = False

    def _own(self, party: Party, *stems: str) -> list[Entry]:
        return [entry for entry in self.needed if entry.name == party.name and entry.stem in stems]

    def write(self, parties: Sequence[Party], shown: Sequence[Party]) -> None:
        """`shown` are those whose quantities a figure or another result needs."""
        wanted = [
            p
            for p in parties
            if p.road is not Road.GIVEN and (self._own(p, *_OF_THE_PLAN) or any(p is each for each in shown))
        ]
        if all(party.road is Road.GIVEN for party in parties) and self.sheet.first_time("fixed loads"):
            self.sheet.principle(
                "fixed", "A fixed load takes the same whatever the price.", aim="Take the demand as given"
            )
        if wanted and all(party.is_forced for party in wanted) and self.sheet.first_time("forced outputs"):
            reason = (
                "An output that is given leaves nothing to choose: the money follows from that output and the price."
            )
            self.sheet.principle("forced", reason, aim="Take the output as given")
        self.by_lagrange = (
            bool(wanted) and all(map(suits_lagrange, wanted)) and self.sheet.asks_for(MethodName.LAGRANGE)
        )
        new = [party for party in wanted if not self._cite(party)]
        for _, group in groupby(new, self._company):
            self._work_together(list(group), has_headings=len(new) > 1)
        for party in parties:
            with self.sheet.section(party.name):
                self._work_values(party)
                self._work_cost_curve(party)

    def _cite(self, party: Party) -> bool:
        """True if the document already has its quantities."""
        source = self.sheet.recall((self.identity, party.name))
        if party.road is Road.REPORTED or source is None:
            self.sheet.remember((self.identity, party.name))
            return False
        symbols = [entry.symbol for entry in self._own(party, *QUANTITIES)]
        if len(symbols) > _MOST_CITED:
            self.sheet.set_up("cited", cited_in_bulk(source, symbols, say("for {who}", who=named(party.name))))
        elif symbols and not source.is_above:
            self.sheet.set_up("cited", citation(source, symbols))
        return True

    def _company(self, party: Party) -> Hashable:
        """Equal for parties that are worked in the same steps."""
        if party.road is Road.REPORTED:
            return party.road
        if self.by_lagrange or party.has_given_schedule:
            return party.name
        return party.is_load if party.road is Road.MARGINAL and len(party.views) == 1 else party.name

    def _work_together(self, group: Sequence[Party], has_headings: bool) -> None:
        sheet, first = self.sheet, group[0]
        if first.road is Road.REPORTED:
            self._report(group)
            return
        if has_headings and (len(first.views) > 1 or self.by_lagrange):
            sheet.heading(upper_first(first.name))
        with sheet.section(first.name if len(group) == 1 else "loads" if first.is_load else "generators"):
            if self.by_lagrange:
                OwnProblem(first).show(sheet)
            elif first.road is Road.ARBITRAGE:
                first.arbitrage(self.ledger).show(sheet)
            elif first.road is Road.WATER:
                water = first.water_use(self.ledger)
                water.state_principle(sheet)
                state_curves(sheet, first.views, [first.name])
                water.show(sheet)
            else:
                self._work_margins(group)

    def _work_margins(self, group: Sequence[Party]) -> None:
        sheet, first = self.sheet, group[0]
        if first.has_given_schedule:
            show_given_schedule(sheet, first.views, [first.name])
            return
        if any(party.has_choice for party in group):
            state_principle(sheet, first.views[0], not first.is_load)
        if first.road is Road.SCHEDULED:
            first.schedule.state_principle(sheet)
        state_curves(sheet, first.views, [party.name for party in group])
        if first.road is Road.SCHEDULED:
            first.schedule.show(sheet, has_ramps=not first.ramping.is_idle)
        else:
            show_responses(sheet, [response for party in group for response in party.responses])
        if first.ramping.has_limits:
            first.ramping.show(sheet)

    def _report(self, group: Sequence[Party]) -> None:
        sheet, names = self.sheet, [party.name for party in group]
        if sheet.first_time("price taker's problem"):
            reason = (
                "A price taker cannot move the price, so it chooses the plan that gains it most at the prices given."
            )
            sheet.principle("best-plan", reason, aim="Maximise each party's own gain at the given prices")
        entries = [entry for party in group for entry in self._own(party, *_OF_THE_PLAN) if entry.stem not in SIDES]
        who = list(map(named, names)) if len(names) <= _MOST_CITED else say("each party")
        tables = []
        for stem in dict.fromkeys(entry.stem for entry in entries):
            own, topic = [entry for entry in entries if entry.stem == stem], self.ledger.topics[stem]
            if not own[0].period:
                tables.append(
                    table([topic.of, headed(topic.label, own[0].symbol.unit)], ([named(e.name), e.symbol] for e in own))
                )
            elif len(group[0].views) <= _MOST_PERIODS_REPORTED:
                tables += period_tables(topic.label, own, topic.of)
        sheet.decision("plan", _SOLVED(group, who=who), *tables, aim="Find the best plan")

    def _work_values(self, party: Party) -> None:
        views = {view.period.name: view for view in party.views}
        if party.road is Road.ARBITRAGE and (entries := self._own(party, "stored_value")):
            party.arbitrage(self.ledger).show_values(self.sheet, [entry.period for entry in entries])
        for stem in SIDES:
            # The KKT conditions have already given those that are not zero.
            if entries := [e for e in self._own(party, stem) if not (self.by_lagrange and e.symbol.value)]:
                straight = [view for view in party.views if not party.power_law(view)] if party.is_load else []
                for view in straight:
                    state_marginal_values(self.sheet, view, view.period.blocks_of(party.name))
                work_limit_values(self.sheet, [(e, views[e.period], party.power_law(views[e.period])) for e in entries])

    def _work_cost_curve(self, party: Party) -> None:
        name, get = party.name, self.ledger.get
        ranged = {entry.period for entry in self._own(party, *RANGE_ENDS)}
        for view in party.views:
            if (period := view.period.name) in ranged:
                ends = [end for stem in RANGE_ENDS if (end := get(stem, name, period))]
                work_break_even(self.sheet, Costed(view, name, period), ends)
        averaged = {entry.period for entry in self._own(party, "efficient_output", "least_average_cost")}
        shut = {entry.period: entry.symbol for entry in self._own(party, "shut_down_price")}
        if not averaged and not shut:
            return
        for costed in cost_curves(party.views, name):
            if costed.period in averaged:
                results = (
                    self.ledger(stem, name, costed.period) for stem in ("efficient_output", "least_average_cost")
                )
                work_least_average(self.sheet, costed, *results)
            if costed.period in shut:
                work_shut_down_price(self.sheet, costed, shut[costed.period])
