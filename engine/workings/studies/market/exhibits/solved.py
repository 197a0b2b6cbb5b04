"""The exhibits of a cleared market: those that a part names, and those that help though nobody asked."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from workings.derivation.figures import Figure
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.optimum.market import Market, PostedBy
from workings.studies.contracts.statement import EXHIBITS as SETTLEMENT_EXHIBITS
from workings.studies.market.exhibits.capacities import MOST_PERIODS_DRAWN, show_capacities
from workings.studies.market.exhibits.closing import check_surplus, factors_remark, show_factors
from workings.studies.market.exhibits.dual import show_dual
from workings.studies.market.exhibits.formulation import state_problem
from workings.studies.market.exhibits.one_line import show_solved_diagram
from workings.studies.market.exhibits.question import show_exhibit
from workings.studies.market.exhibits.schedule import show_schedule
from workings.studies.market.exhibits.supply_demand import show_charts, solved_chart
from workings.studies.market.methods.lagrange.statement import stated_topic
from workings.studies.market.results.counterfactuals import Counterfactuals, views_of
from workings.studies.market.view import Book, View

_MOST_FIGURES = 4  # where each period has its own


@dataclass(frozen=True)
class SolvedExhibits:
    market: Market
    book: Book
    others: Counterfactuals

    @property
    def views(self) -> Sequence[View]:
        return self.book.views

    def show(self, sheet: Sheet, name: str) -> None:
        system = self.market.system
        if name in SETTLEMENT_EXHIBITS:
            return
        if name == "schedule":
            show_schedule(sheet, self.market, self.views)
        elif name == "curves":
            show_charts(sheet, [self.chart(view) for view in self.views[:_MOST_FIGURES]])
        elif name == "dual":
            show_dual(sheet, self.views)
        elif name == "formulation" and sheet.recall(stated_topic(sheet)):
            return
        elif name == "formulation":
            state_problem(sheet, system, any(each.by is PostedBy.SELLERS for each in self.market.posted.values()))
        elif not system.is_hand_sized:
            show_exhibit(sheet, system, name)
        elif name == "diagram":
            self._show_diagrams(sheet)
        elif name == "ptdf":
            show_factors(sheet, system)
        elif name != "merit_order" or not any(step.id.endswith("merit-order") for step in sheet.steps):
            show_exhibit(sheet, system, name)

    def factors_remark(self) -> Text:
        return factors_remark(self.market.system)

    def check_surplus(self, sheet: Sheet) -> None:
        check_surplus(sheet, self.market, self.book)

    def show_helpful(self, sheet: Sheet, stems: Collection[str], exhibits: Sequence[str]) -> None:
        """The figures that these results call for, each once in a document."""
        is_drawn = "capacity" in stems and 1 < len(self.views) <= MOST_PERIODS_DRAWN and "schedule" not in exhibits
        if is_drawn and sheet.first_time("capacities drawn"):
            show_capacities(sheet, self.views)
        is_helpful = "diagram" not in exhibits and "price" in stems and self._needs_diagram
        if is_helpful and sheet.first_time(("diagram", self.views[0].period.network.buses)):
            self._show_diagrams(sheet)

    def chart(self, view: View) -> Figure:
        if self.others.undistorted is None:
            return solved_chart(self.market, view, None)
        free = views_of(self.others.undistorted, "*")[0].at(view.period.name)
        traded = sum((Fraction(free.quantity(b).value) for b in free.period.blocks if b.sign > 0), Fraction(0))
        return solved_chart(self.market, view, traded)

    @property
    def kind_of_chart(self) -> Hashable:
        """A chart that nobody asked for is drawn only for the first market of its kind."""
        system, setters = self.market.system, frozenset(price.by for price in self.market.posted.values())
        return "curves", system.has_responsive_load, setters, bool(system.scenario.tax)

    @property
    def _needs_diagram(self) -> bool:
        """Whether there is congestion among three or more buses, which is hard to follow without one."""
        view = self.views[0]
        is_congested = len(self.views) == 1 and bool(view.full_lines)
        return is_congested and len(view.period.network.buses) > 2 and self.market.system.is_hand_sized

    def _show_diagrams(self, sheet: Sheet) -> None:
        for view in self.views[:_MOST_FIGURES]:
            show_solved_diagram(sheet, view, partial(self.book.at, view, "price"))
