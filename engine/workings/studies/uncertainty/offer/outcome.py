"""A seller's best offer as an Outcome."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry
from workings.derivation.mentions import shown_by
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Symbol
from workings.studies.base import Outcome
from workings.studies.standings import Standing, Thing
from workings.studies.uncertainty.chances import Extent
from workings.studies.uncertainty.offer.charts import profit_chart, tree_of
from workings.studies.uncertainty.offer.options import Offer
from workings.studies.uncertainty.offer.results import ledger_of, why_missing
from workings.studies.uncertainty.offer.solving import confirm_best
from workings.studies.uncertainty.offer.verdict import verdict
from workings.studies.uncertainty.offer.view import OfferView, stated
from workings.studies.uncertainty.offer.working import MOST_PERIODS_WORKED, work_periods
from workings.studies.uncertainty.tree import MOST_BRANCHES
from workings.system.system import System

_WITHOUT_COSTS = ("offer", "critical_fractile", "expected_output", "imbalance")


class OfferOutcome(Outcome):
    def __init__(self, system: System, by_period: Sequence[Offer]) -> None:
        self.views = [OfferView(period, options) for period, options in zip(system.periods, by_period, strict=True)]
        self.first = first = self.views[0]
        if not first.is_forced:
            confirm_best([view.prospect for view in self.views])
        super().__init__(ledger_of(self.views))
        self.usual = [*(() if first.is_forced else ["offer"]), "expected_profit"]
        if first.options.risk:
            self.usual += ["cvar", *(["caution_cost"] if first.prospect.is_cautious and not first.is_forced else ())]

    @property
    def exhibits(self) -> Sequence[str]:
        return ("curves", "tree") if len(self.first.names) <= MOST_BRANCHES else ("curves",)

    @property
    def cues(self) -> Mapping[str, str]:
        cues = {
            "information_value": r"perfect (forecast|information|foresight)|\bevpi\b",
            "critical_fractile": r"fractile|critical ratio",
            "scenario_profit": r"profits? in (each|every) scenario",
        }
        return {stem: cue for stem, cue in cues.items() if self.ledger.select(stem)}

    def conventions(self, asked: Sequence[Entry]) -> Text:
        is_tied = any(not view.is_forced and view.prospect.last_best > view.prospect.best for view in self.views)
        return say("Of equally good offers, take the least.") if is_tied else Text()

    @cached_property
    def identity(self) -> Hashable:
        return tuple((view.topic("objective"), view.period.hours) for view in self.views)

    @property
    def is_hand_sized(self) -> bool:
        return self.first.chances.extent is not Extent.SUMMARISED and len(self.views) <= MOST_PERIODS_WORKED

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        def standing(view: OfferView) -> Standing:
            if not view.offer.value:
                return Standing.AT_ZERO
            return Standing.AT_MAXIMUM if view.offer.value == view.capacity.value else Standing.BETWEEN_LIMITS

        return {
            Thing("the offer", period=view.period.name): standing(view) for view in self.views if not view.is_forced
        }

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        return isinstance(other, OfferOutcome) and entry.key in self.ledger.entries

    def is_data(self, entry: Entry) -> bool:
        return entry.stem == "offer" and self.first.is_forced and entry.symbol.definition is None

    def why_missing(self, key: str) -> str:
        if key == "tree":
            return f"a tree has room for {MOST_BRANCHES} scenarios; ask for curves"
        return why_missing(key.partition("@")[0], self.first)

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        is_profit_needed = self.first.prospect.is_cautious or any(entry.stem not in _WITHOUT_COSTS for entry in needed)
        return self.first.unit.fuel is not None and (is_profit_needed or bool(exhibits))

    def other_routes(self) -> Iterable[Symbol]:
        return (route for view in self.views for route in _at_any_offer(view)) if self.is_hand_sized else ()

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        own = [entry for entry in needed if "." not in entry.stem and entry.stem != "threshold"]
        stems = {entry.stem for entry in own} | ({"offer"} if exhibits else set())
        stems |= {"scenario_profit"} if "tree" in exhibits else set()
        periods = {entry.period for entry in own}
        views = [view for view in self.views if exhibits or "" in periods or view.period.name in periods]
        if views:
            work_periods(sheet, views, self.ledger, stems)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        views = self.views[:MOST_PERIODS_WORKED]
        is_chosen = any(entry.stem == "offer" for entry in asked) and len(views) == 1 and not self.first.is_forced
        if (is_chosen and sheet.first_time(self.first.topic("chart"))) or "curves" in exhibits:
            charts = list(map(profit_chart, views))
            _show(sheet, "curves", charts, "what each offer would earn", "Chart expected profit against the offer")
        if "tree" in exhibits:
            _show(sheet, "tree", list(filter(None, map(tree_of, views))), "the scenario tree", "Draw the scenario tree")

    def curves(self) -> Figure | None:
        return profit_chart(self.first) if len(self.views) == 1 else None

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return sentences(verdict(self.views, self.ledger, {entry.key for entry in asked}))


def _show(sheet: Sheet, exhibit: str, figures: Sequence[Figure], what: str, aim: str) -> None:
    sheet.exhibit(exhibit, shown_by(figures, what), *figures, aim=aim)


def _at_any_offer(view: OfferView) -> Iterator[Symbol]:
    """The profits by formulas that follow a student's own offer to the other side of an output."""
    for name in view.names:
        yield stated(view.profits[name]).equal_to(view.profit_at_any_offer(name))
    mean = view.chances.mean(view.profit_at_any_offer)
    yield stated(view.expected_profit).equal_to(mean)
    yield stated(view.information_value).equal_to(view.informed_profit - mean)
