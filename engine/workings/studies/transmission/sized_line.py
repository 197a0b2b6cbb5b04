"""The outcome of a `transmission` part: the order of its working, its chart and its conclusion."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, plain, say, sentences
from workings.studies.base import Outcome
from workings.studies.standings import Standing, Thing
from workings.studies.transmission.at_capacity import work_results
from workings.studies.transmission.benefit import Benefit, work_benefit
from workings.studies.transmission.best_capacity import work_best_capacity
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.exact_points import work_exact_points
from workings.studies.transmission.investors import Kind
from workings.studies.transmission.threshold_cost import work_threshold
from workings.studies.transmission.unused_line import work_unused_line
from workings.studies.transmission.value_charts import investment_figure
from workings.studies.transmission.value_curve import ValueCurve
from workings.studies.transmission.verdict import Built, built_by, compared, ranked, tabulate_choices, verdict

_USUAL = {
    Kind.MERCHANT: ["capacity", "price_gap", "rent"],
    Kind.REGULATED: ["capacity", "price_gap", "objective"],
    Kind.COALITION: ["capacity", "price_gap", "objective", "gain", "threshold_cost"],
}
_BEFORE_THE_CHOICE = {"hourly_cost", "uncongested_flow"}

_FREE = Claim("line.free", "No cost of building is given, so the marginal cost is zero.", when="there is no investment")


class TransmissionOutcome(Outcome):
    def __init__(self, decision: Decision) -> None:
        usual = [*_USUAL[decision.kind], *(["objective"] if decision.building else [])]
        super().__init__(decision.ledger, usual=[*filter(decision.ledger.get, usual), "curves"])
        self.decision = decision
        self._comparison = Text()  # with an earlier part, which only the sheet knows of

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        decision, state = self.decision, Standing.BUILDS_NOTHING
        if decision.chosen.capacity:
            state = Standing.BUILDS_IN_FULL if decision.chosen.capacity == decision.full.value else Standing.BUILDS_LESS
        return {Thing("the investor"): state}

    @cached_property
    def _curve(self) -> ValueCurve:
        return ValueCurve(self.decision)

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        decision, stems = self.decision, {entry.stem for entry in needed}
        chooses = bool(stems - _BEFORE_THE_CHOICE) or not stems
        if chooses:
            aim = decision.aim
            words = aim.principle if sheet.first_time(aim) else aim.reminder
            rule = f"Build until the {aim.margin} of capacity equals its marginal cost"
            sheet.principle("principle", say(words, unit=decision.units.power_unit), aim=rule)
        if "hourly_cost" in stems or (chooses and decision.stretches):
            _work_hourly_cost(sheet, decision, is_asked="hourly_cost" in stems)
        if stems == {"hourly_cost"}:
            return
        if not decision.stretches:
            work_unused_line(sheet, decision, stems)
            return
        benefits = self._work_curve(sheet, stems, chooses)
        if chooses:
            work_benefit(sheet, decision, benefits)
            work_exact_points(sheet, decision, stems)
            if stems - _BEFORE_THE_CHOICE != {"threshold_cost"}:
                work_best_capacity(sheet, decision, benefits)
            work_results(sheet, decision, benefits, stems)
        if "threshold_cost" in stems:
            work_threshold(sheet, decision, benefits)

    def _work_curve(self, sheet: Sheet, stems: Collection[str], chooses: bool) -> list[Benefit]:
        """Society's marginal value only falls, so it needs no stretch beyond the one where that passes the cost."""
        decision, stretches = self.decision, self._curve.stretches
        if decision.kind is Kind.REGULATED and chooses and "uncongested_flow" not in stems:
            stretches = [stretch for stretch in stretches if stretch.piece.low <= decision.chosen.capacity]
        if decision.options.line:
            self._curve.work(sheet, stretches)
        elif "uncongested_flow" in stems or not decision.has_falling_margin:
            self._curve.work_uncongested_flow(sheet)
        return [Benefit(decision, stretch) for stretch in stretches]

    @property
    def exhibits(self) -> Sequence[str]:
        return ("curves",)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if "curves" in exhibits and (figure := self.curves()) and sheet.first_time(figure):
            sheet.exhibit(
                "curves",
                say("{figure} marks the best capacity on both curves.", figure=refer_to(figure)),
                figure,
                aim="Draw the marginal value and cost of capacity",
            )
        stems = {entry.stem for entry in asked}
        if "capacity" in stems:
            self._compare(sheet, built_by(self.decision, stems))

    def _compare(self, sheet: Sheet, own: Built) -> None:
        earlier = {built: source for built, source in sheet.earlier(Built).items() if built.line == own.line}
        sheet.remember(own)
        self._comparison = Text()
        if len(earlier) > 1:
            tabulate_choices(sheet, self.decision, earlier, own)
            self._comparison = ranked(earlier, own)
            # Society's choice is the yardstick, so it alone has a sentence to itself.
            earlier = {built: source for built, source in earlier.items() if built.kind is Kind.REGULATED}
        if len(earlier) == 1 and any(each.capacity.value for each in (*earlier, own)):
            self._comparison = compared(self.decision, *earlier.popitem()) + self._comparison

    def curves(self) -> Figure | None:
        return investment_figure(self.decision) if self.decision.stretches else None

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return sentences(verdict(self.decision, {entry.stem for entry in asked})) + self._comparison


def _work_hourly_cost(sheet: Sheet, decision: Decision, is_asked: bool) -> None:
    cost = decision.cost
    if decision.building is None:
        sheet.set_up("hourly-cost", _FREE(decision), *([cost] if is_asked else []))
    elif source := sheet.recall(cost):
        sheet.set_up("hourly-cost", citation(source, [cost]))
    else:
        sheet.remember(cost)
        lines = [cost] if decision.building.factor is None else [decision.building.factor, cost]
        if not sheet.first_time(decision.building.reason):
            sheet.set_up(
                "hourly-cost",
                "Find the hourly cost of capacity as before.",
                *lines,
                aim="Find the hourly cost of capacity",
            )
            return
        words = "The marginal cost {cost:sym} is what one {unit} of capacity costs in each hour."
        reason = say(words, cost=cost, unit=decision.units.power_unit) + plain(decision.building.reason)
        sheet.set_up("hourly-cost", reason, *lines, aim="Find the hourly cost of capacity")
