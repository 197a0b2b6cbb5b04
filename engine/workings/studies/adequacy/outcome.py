"""The risk of losing load as an Outcome."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property

from workings.derivation.citations import citation
from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry, split_key
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, period_words, say
from workings.maths.expr import Symbol
from workings.maths.rounding import in_full
from workings.studies.adequacy.chart import duration_figure
from workings.studies.adequacy.curve_steps import CurveSteps, SummarySteps
from workings.studies.adequacy.load_steps import LoadSteps
from workings.studies.adequacy.results import OF_THE_TABLE, ledger_of, roots_of, tables_by_period
from workings.studies.adequacy.risk import MOST_PERIODS_WORKED, Risk
from workings.studies.adequacy.table_steps import TableSteps, state_principle
from workings.studies.adequacy.verdict import verdict
from workings.studies.base import Outcome
from workings.studies.set_aside import set_aside
from workings.studies.standings import Standing, Thing

_OF_TIME, _OF_ENERGY = ("lolp", "lole", "hours_lost"), ("shortfall", "eens", "energy_lost")
_MOST_ROWS_NAMED = 30


class AdequacyOutcome(Outcome):
    def __init__(self, risk: Risk) -> None:
        self.risk, self.roots = risk, roots_of(risk)
        super().__init__(ledger_of(risk, self.roots))
        is_part_of_a_year = risk.hours and not risk.is_a_year
        self.usual = ["lolp", *(["hours_lost", "energy_lost"] if is_part_of_a_year else []), "lole", "eens"]
        self.usual += ["lost_load_cost"] if risk.lost_load_value is not None else []
        if not risk.has_load:
            self.usual = list(OF_THE_TABLE)

    @property
    def exhibits(self) -> Sequence[str]:
        return ("curves",) if self.risk.has_one_fleet and self.risk.has_load else ()

    @property
    def cues(self) -> Mapping[str, str]:
        cues = {
            "outage_probability": r"outage (probability )?table|\bcopt\b",
            "lole_days": r"\bdays? (a|per|/) ?(year|yr)",
            "eir": r"\beir\b|index of reliability",
        }
        return {stem: cue for stem, cue in cues.items() if self.ledger.get(stem) or stem in OF_THE_TABLE}

    @cached_property
    def identity(self) -> Hashable:
        risk = self.risk
        fleets = tuple(outages.groups for outages in risk.tables)
        return fleets, risk.first.installed, risk.curve, risk.lolp, risk.shortfall, risk.units

    @property
    def is_hand_sized(self) -> bool:
        return self.risk.is_by_hand

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        if not self.risk.has_load:
            return {}
        return {Thing("the load"): Standing.AT_RISK if self.risk.lolp else Standing.ALWAYS_MET}

    def conventions(self, asked: Sequence[Entry]) -> Text:
        risk, is_yearly = self.risk, any(entry.symbol.unit.text.endswith("/year") for entry in asked)
        if not is_yearly or risk.options.load_duration or risk.is_a_year:
            return Text()
        return say(
            "Take the load to last all year." if risk.is_one_load else "Take the periods as typical of the year."
        )

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        is_too_long = entry.stem in OF_THE_TABLE and not self.is_hand_sized
        return isinstance(other, AdequacyOutcome) and not is_too_long

    def why_missing(self, key: str) -> str:
        stem, _, _ = split_key(key)
        if stem in OF_THE_TABLE and "." in key:
            outages = self.risk.first.table
            levels = ", ".join(in_full(outages.outage(row)) for row in range(min(len(outages), _MOST_ROWS_NAMED)))
            return f"the table has no such row; its outages start {levels}"
        if not self.risk.has_load and (stem in self.ledger.topics or stem == "curves"):
            return "it needs a load; add one with a demand, or give the part a load_duration"
        if "@" in key and not self.risk.by_period:
            return f"there are results by period only for up to {MOST_PERIODS_WORKED} periods, with no load_duration"
        by_the_hour = "it is for loads by period, or a load_duration in hours; ask for lole or eens"
        return {
            "curves": "the capacity differs by period, so no one curve shows the risk; leave it out",
            "hours_lost": by_the_hour,
            "energy_lost": by_the_hour,
            "lost_load_cost": "it needs one value of lost load; give the part a lost_load_value",
            "eir": "no energy is demanded",
        }.get(key, "")

    @property
    def uses_plant_data(self) -> bool:
        return False

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        return False

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        roots = [entry for entry in needed if entry.symbol.definition is None]
        if not roots and not exhibits:
            return
        risk, stems = self.risk, {entry.stem for entry in roots}
        state_principle(sheet, risk)
        set_aside(sheet, risk.system, "Only the total capacity available counts here")
        if risk.is_by_hand or len(risk.tables) == 1 or not stems.isdisjoint(OF_THE_TABLE):
            self._work_tables(sheet, {entry.name for entry in roots if entry.stem in OF_THE_TABLE})
        if stems.isdisjoint((*_OF_TIME, *_OF_ENERGY)):
            return
        if sheet.first_time("loss of load"):
            words = "Load is lost when it is above the available capacity. A load that is just equal to it is met."
            sheet.principle("loss-of-load", words, aim="Compare the load with the capacity that each outage leaves")
        steps = self._steps(sheet)
        if not isinstance(steps, LoadSteps):
            self._draw(sheet, is_asked="curves" in exhibits)
        if not stems.isdisjoint(_OF_TIME):
            self._once(sheet, self.roots.time, steps.time)
        if not stems.isdisjoint(_OF_ENERGY):
            self._once(sheet, self.roots.energy, steps.energy)

    def _work_tables(self, sheet: Sheet, wanted: set[str]) -> None:
        for outages, tag, period in tables_by_period(self.risk):
            title = f"The units of {period_words(period)}" if period else ""
            with sheet.section(f"table{tag}", title):
                TableSteps(sheet, self.risk, outages, tag).write(wanted if len(wanted) <= _MOST_ROWS_NAMED else ())
        if len(self.risk.tables) > 1:
            sheet.heading("The risk")

    def _steps(self, sheet: Sheet) -> LoadSteps | CurveSteps | SummarySteps:
        risk = self.risk
        if risk.is_one_load or risk.by_period:
            return LoadSteps(sheet, risk)
        return CurveSteps(sheet, risk) if risk.is_by_hand and risk.has_one_fleet else SummarySteps(sheet, risk)

    def _once(self, sheet: Sheet, root: Symbol, work: Callable[[Symbol, Text], None]) -> None:
        source = sheet.recall((self.identity, root.name))
        if source is None:
            work(root, self._naming(root))
            sheet.remember((self.identity, root.name))
        elif not source.is_above:
            sheet.set_up("recalled", citation(source, [root]))

    def _naming(self, root: Symbol) -> Text:
        """Its name with its letter, or with the abbreviation that is its letter."""
        entry = next(entry for entry in self.ledger.entries.values() if entry.symbol is root)
        words = "the {noun} {letter:sym}" if len(root.name.letter) == 1 else "the {noun} ({letter:sym})"
        return say(words, noun=self.ledger.topics[entry.stem].words, letter=root)

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        if "curves" in exhibits:
            self._draw(sheet, is_asked=True)

    def _draw(self, sheet: Sheet, is_asked: bool) -> None:
        """Once in a document, or once in each part that asks for it."""
        if (
            (chart := self.curves())
            and sheet.first_time((chart, sheet.label))
            and (sheet.first_time(chart) or is_asked)
        ):
            words = say("{figure} sets the load against the capacity.", figure=refer_to(chart))
            aim = "Draw the levels of available capacity on the load-duration curve" if is_asked else ""
            sheet.exhibit("curves", words, chart, aim=aim)

    def curves(self) -> Figure | None:
        return duration_figure(self.risk) if self.exhibits else None

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return verdict(self.risk, asked)
