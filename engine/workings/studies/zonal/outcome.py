"""A zonal market with its redispatch, as an Outcome."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import cached_property

from workings.derivation.ledger import Entry, split_key
from workings.derivation.sheet import ABOVE, Sheet
from workings.derivation.text import Text, say
from workings.maths.units import Unit
from workings.studies.base import Outcome, Stake
from workings.studies.market.exhibits.question import show_exhibit
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.results.stakes import OPERATOR
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.standings import Standing, Thing
from workings.studies.worked_results import remember_result, source_of, work_from_roots
from workings.studies.zonal.exhibits import MONEY_STEMS, NODAL_STEMS, show_comparison, show_diagram, show_money
from workings.studies.zonal.options import Payer
from workings.studies.zonal.real_flows import limited_lines
from workings.studies.zonal.results import NODAL, results_of
from workings.studies.zonal.stages import Hour, Stages
from workings.studies.zonal.stakes import common_stakes, has_other_stakes
from workings.studies.zonal.verdict import Verdict
from workings.studies.zonal.working import Outline, Stage, drawn_topic, hours_in_full

# The results that each exhibit shows, and those of the derivation that they rest on.
_SHOWN = {"money_flows": MONEY_STEMS, "nodal": NODAL_STEMS}
_GROUNDS = {
    "diagram": ("zone_price", "scheduled", "scheduled_flow", "output", "flow"),
    "money_flows": ("zone_price", "scheduled", "scheduled_demand", "redispatch"),
    "nodal": ("zone_price", "output", "demand", "nodal_price"),
}
_OF_THE_BILL = ("uplift", "redispatch_share", "payment", "consumer_surplus", "operator_income", "nodal_gain", "nodal_operator_gain")  # fmt: skip
_BY_THE_MARKET = (*Stage.MARKET.stems, *Stage.FLOWS.stems, "scheduled_cost", "market_revenue", "market_payment", "congestion_surplus")  # fmt: skip
_WHY_MISSING = {
    "price": "a zonal market has two kinds; ask for zone_price or nodal_price",
    "uplift": "the operator bears the redispatch cost; remove redispatch_paid_by",
    "redispatch_share": "the operator bears the redispatch cost; remove redispatch_paid_by",
    "exchange": "no line joins two zones",
    "overload": "it is for a line that has a capacity",
}


class ZonalOutcome(Outcome):
    def __init__(self, stages: Stages) -> None:
        super().__init__(results_of(stages))
        self.stages, self.system = stages, stages.system
        usual = ("zone_price", "scheduled", "scheduled_flow", "redispatch", "redispatch_cost")
        self.usual = [stem for stem in usual if self.ledger.select(stem)]
        self._exhibited: Sequence[str] = ()
        self._may_show_bill = False

    def provide(self, words: Collection[str]) -> None:
        self._may_show_bill = any(name in words for name in (*_SHOWN, "compare"))

    @property
    def exhibits(self) -> Sequence[str]:
        return [name for name in _GROUNDS if name != "nodal" or self.ledger.select("nodal_price")]

    @property
    def cues(self) -> Mapping[str, str]:
        return {"nodal": r"\bnodal\b"} if "nodal" in self.exhibits else {}

    def conventions(self, asked: Sequence[Entry]) -> Text:
        stems = {entry.stem for entry in asked}
        if stems <= set(_BY_THE_MARKET) and asked and not self._may_show_bill:
            return Text()
        said = say("The operator then redispatches at least cost, and settles each change, up or down, at cost.")
        if stems.isdisjoint(_OF_THE_BILL) and not self._may_show_bill:
            return said
        if self.stages.options.redispatch_paid_by is Payer.OPERATOR:
            return said + say("The operator keeps the congestion rent, and bears the cost of the redispatch.")
        return said + say(
            "The operator keeps the congestion rent, and loads share the redispatch cost by what they consume."
        )

    @cached_property
    def identity(self) -> Hashable:
        if not self.system.suits_fractions:
            return id(self)
        data = (
            (
                h.period.name,
                h.period.hours,
                h.period.blocks,
                h.period.fixed,
                h.period.network,
                h.options.zones,
                h.borders,
            )
            for h in self.stages.hours
        )
        return repr((*data, self.system.scenario.price_rule, self.system.scenario.slack))

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        return {
            thing._replace(period=hour.period.name): standing
            for hour in self.stages.hours
            for thing, standing in _standings(hour)
        }

    def stakes(self, other: Outcome) -> Sequence[Stake]:
        if isinstance(other, ZonalOutcome):
            return common_stakes(self.system, self.ledger, other.system, "operator_income")
        if not isinstance(other, MarketOutcome):
            return ()
        # A nodal market's operator has only its rent, so this one's income is taken apart to match.
        stakes = common_stakes(self.system, self.ledger, other.system, "congestion_surplus")
        is_borne = self.stages.options.redispatch_paid_by is Payer.OPERATOR
        return [*stakes, Stake(OPERATOR, "redispatch_cost", -1)] if is_borne else stakes

    def stakes_of(self, other: Outcome) -> Sequence[Stake]:
        if not isinstance(other, MarketOutcome) or has_other_stakes(other.system, other.ledger):
            return ()
        return common_stakes(other.system, other.ledger, self.system, "congestion_surplus")

    @property
    def stage_marks(self) -> Collection[str]:
        return DAY_AHEAD, NODAL

    @property
    def gains_unit(self) -> Unit:
        return self.ledger("redispatch_cost").unit

    @property
    def is_hand_sized(self) -> bool:
        return self.system.is_hand_sized

    def why_missing(self, key: str) -> str:
        stem, _, _ = split_key(key)
        if stem.startswith("nodal") and not self.ledger.select("nodal_price"):
            return "at some bus nothing is free to set a nodal price; give a generator there room to move"
        return "" if self.ledger.select(stem) else _WHY_MISSING.get(stem, "")

    def is_data(self, entry: Entry) -> bool:
        return entry.stem in ("demand", "scheduled_demand") and entry.name in self.system.fixed_loads

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        grounds = [entry for name in exhibits for stem in _GROUNDS[name] for entry in self.ledger.select(stem)]
        if any(entry.stem == "nodal_price" for entry in needed):
            grounds += self.ledger.select("zone_price")  # which the conclusion sets beside them
        roots = self.roots_among((*needed, *grounds))
        Outline(sheet, self.stages, self.ledger, self.identity, roots).work(_last_stage(needed))

    @property
    def later_stems(self) -> Collection[str]:
        return [stem for stem in self.ledger.topics if not any(stem in stage.stems for stage in Stage)]

    def open_later(self, sheet: Sheet, needed: Sequence[Entry]) -> None:
        if any(step.heading for step in sheet.steps) and not sheet.recall((sheet.label, "zonal money")):
            sheet.remember((sheet.label, "zonal money"))
            sheet.heading("The money" if any(entry.symbol.unit.kind == "money" for entry in needed) else "The results")

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        self._exhibited = exhibits
        for name in exhibits:
            if name == "diagram":
                self._show_diagrams(sheet)
                continue
            self._work_for(sheet, name)
            if name == "nodal":
                show_comparison(sheet, self.stages, self.ledger)
                continue
            show_money(sheet, self.stages, self.ledger)
            for entry in self.ledger.entries.values():
                if entry.stem in ("revenue", "payment") and entry.name and not entry.period:
                    remember_result(sheet, self, entry)

    def _work_for(self, sheet: Sheet, exhibit: str) -> None:
        """The figures in its table that the document lacks. What this part has just found needs no citing."""
        entries = (e for e in self.ledger.entries.values() if e.stem in _SHOWN[exhibit] and _is_tabulated(e))
        start = len(sheet.steps)
        work_from_roots(sheet, self, [entry for entry in entries if not source_of(sheet, self, entry)])
        sheet.steps[start:] = [s for s in sheet.steps[start:] if s.items or s.heading or ABOVE not in s.reason.pieces]

    def _show_diagrams(self, sheet: Sheet) -> None:
        if not self.is_hand_sized:
            show_exhibit(sheet, self.system, "diagram")
            return
        for hour in hours_in_full(self.stages) or self.stages.hours[:1]:
            if sheet.recall(drawn_topic(self.identity, hour)) != ABOVE:
                show_diagram(sheet, hour, is_final=False)
            if hour.moved:
                show_diagram(sheet, hour, is_final=True)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return Verdict(self.stages, self.ledger, {*(entry.stem for entry in asked), *self._exhibited}).conclusion()


def _is_tabulated(entry: Entry) -> bool:
    """The tables have no total of the parties' money, and need no working for a party that is not moved."""
    is_total = entry.stem in ("revenue", "payment", "redispatch_payment") and not entry.name
    return not (entry.period or is_total or (entry.stem == "redispatch_payment" and not entry.symbol.value))


def _last_stage(needed: Sequence[Entry]) -> Stage | None:
    stems = {entry.stem for entry in needed}
    if any(stem not in _BY_THE_MARKET and not stem.startswith("scheduled") for stem in stems):
        return Stage.REDISPATCH
    return Stage.MARKET if stems else None


def _standings(hour: Hour) -> Iterator[tuple[Thing, Standing]]:
    for link in hour.market.period.network.branches:
        if link.capacity is not None:
            yield Thing(f"the limit on trade {link.name}"), Standing.of_limit(hour.market.shadow_price(link).value)
    for line in limited_lines(hour):
        standing = Standing.OVERLOADED if line in hour.overloaded else Standing.NOT_OVERLOADED
        yield Thing(f"line {line.name}", name=line.name), standing
    for name in hour.movable:
        turned = Standing.TURNED_UP if hour.change(name).value > 0 else Standing.TURNED_DOWN
        yield Thing(name, name=name), turned if name in hour.moved else Standing.AS_SCHEDULED
