"""The appraisal of one plant or several as an Outcome."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry, result_key
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Number, Symbol
from workings.studies.appraisal.cash_flows import MOST_PLANTS, running_value, show_chart, show_table
from workings.studies.appraisal.cost_chart import cost_figure
from workings.studies.appraisal.cost_steps import open_appraisal, show_factors, show_parts
from workings.studies.appraisal.project import Lack, Project
from workings.studies.appraisal.results import OF_COST, OF_ENERGY, OF_RECOVERY, OF_VALUE, PARTS, TOPICS, ledger_of
from workings.studies.appraisal.return_steps import show_returns
from workings.studies.appraisal.verdict import ground, verdict
from workings.studies.base import Outcome
from workings.studies.result_steps import show_results
from workings.studies.standings import Standing, Thing
from workings.studies.worked_results import source_of, work_out
from workings.system.system import System

_USUAL_WITH_A_PRICE = ("npv", "irr", "payback", "break_even_factor")
# The result whose figure shows that a plant lacks another.
_EVIDENCE = {Lack.NO_INCOME: "cash_flow", Lack.ONLY_INTEREST: "cash_flow", Lack.NO_MARGIN: "margin"}
_STANDINGS = {1: Standing.PAYS, 0: Standing.BREAKS_EVEN, -1: Standing.DOES_NOT_PAY}


class AppraisalOutcome(Outcome):
    """A result that a plant lacks may still be asked for. It counts as an exhibit, so that the answer can say why."""

    _shown: Sequence[str] = ()  # the exhibits of the part being written

    def __init__(self, system: System, projects: Sequence[Project]) -> None:
        super().__init__(ledger_of(projects))
        self.system, self.projects = system, projects
        self.has_price = projects[0].price is not None
        self.dated = [project for project in projects if project.whole_years]
        for project in self.dated:
            running_value(project)
        self.usual = ["annuity", "levelised_cost"]
        if self.has_price:
            is_by_year = any(project.terms.capital is None for project in projects)
            self.usual += [*(["yearly_profit"] if is_by_year else []), *_USUAL_WITH_A_PRICE]
            self.usual += ["cash_flows"] if "cash_flows" in self.exhibits else []

    @cached_property
    def exhibits(self) -> Sequence[str]:
        words = ["curves"] if len(self.projects) <= MOST_PLANTS else []
        words += ["cash_flows"] if 0 < len(self.dated) <= MOST_PLANTS else []
        for project in self.projects:
            words += (result_key(stem, project.name) for stem in project.lacks)
            words += (stem for stem in project.lacks if not self.ledger.select(stem))
        return words

    @property
    def cues(self) -> Mapping[str, str]:
        return {"discounted_payback": r"discounted payback"} if self.has_price else {}

    def conventions(self, asked: Sequence[Entry]) -> Text:
        words = Text()
        if any(entry.stem in ("npv", "irr", "discounted_payback") for entry in asked):
            words = say("Capital is spent at the start, and all other money falls at the end of each year.")
        if unsized := [project.who for project in self.projects if project.unit.capacity is None]:
            size = Number(Fraction(1), self.system.units.power)
            words += say("Take {size} of {plants:|each of }{plants}.", size=size, plants=unsized)
        return words

    @cached_property
    def identity(self) -> Hashable:
        """Each result has a formula, so one that is the same in two parts can be cited whatever else differs."""
        return "appraisal", self.system.units, len(self.projects) == 1

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        priced = self.projects if self.has_price else ()
        return {Thing(f"plant {project.name}"): _STANDINGS[project.merit] for project in priced}

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        return isinstance(other, AppraisalOutcome) and entry.key in self.ledger.entries

    def is_data(self, entry: Entry) -> bool:
        return entry.symbol.definition is None and entry.stem in TOPICS

    def why_missing(self, key: str) -> str:
        stem = key.partition(".")[0]
        if not self.has_price and stem in (*OF_VALUE, "irr", *OF_RECOVERY, "cash_flows"):
            return "it needs a price for the energy; add price to the part"
        if key in ("curves", "cash_flows"):
            needs = "" if key == "curves" else ", each with capital, rate and whole years in its investment"
            return f"it is for up to {MOST_PLANTS} plants{needs}"
        if stem in ("capital_cost", "annuity_factor") and not self.ledger.select(stem):
            return "the investment is given by the year; give its capital"
        return ""

    @property
    def uses_plant_data(self) -> bool:
        return False

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        return False  # fuel is one of the parts of the levelised cost

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        self._shown = exhibits or self._shown
        open_appraisal(sheet, self.system, self.projects)

    def set_out(self, sheet: Sheet, entries: Sequence[Entry]) -> Sequence[Entry]:
        def of(topics: Mapping[str, object]) -> list[Entry]:
            return [entry for entry in entries if entry.stem in topics]

        show_factors(sheet, [each for each in self.projects if self._needs_factor(each, entries)])
        for topics in (OF_COST, OF_ENERGY):
            show_results(sheet, self.ledger, of(topics), Text())
        if parts := of(PARTS):
            show_parts(sheet, self.projects, parts)
        show_results(sheet, self.ledger, of(OF_VALUE), Text())
        if "cash_flows" in self._shown and any(entry.stem == "npv" for entry in entries):
            self._draw(sheet, ["cash_flows"])
        if returning := {entry.name for entry in entries if entry.stem == "irr"}:
            show_returns(sheet, [project for project in self.projects if project.name in returning])
        show_results(sheet, self.ledger, of(OF_RECOVERY), Text())
        return [entry for entry in entries if entry.stem not in TOPICS]

    def _needs_factor(self, project: Project, entries: Sequence[Entry]) -> bool:
        stems = {entry.stem for entry in entries if entry.name == project.name}
        return bool(project.terms.rate) and "annuity" in stems and "annuity_factor" not in stems

    def other_routes(self) -> Iterable[Symbol]:
        return (route for project in self.projects for route in project.other_routes())

    def _charted(self) -> set[str]:
        """The keys of the results that the exhibits display."""
        keys = {result_key("npv", project.name) for project in self.dated if "cash_flows" in self._shown}
        return keys | {result_key("levelised_cost", each.name) for each in self.projects if "curves" in self._shown}

    def _asked_of_each(self, asked: Sequence[Entry]) -> dict[Project, set[str]]:
        """A result that is asked of every plant that has it is taken to be asked of the rest."""
        keys = {*(entry.key for entry in asked), *self._shown, *self._charted()}
        stems = {entry.stem for entry in asked} & TOPICS.keys()
        keys |= {stem for stem in stems if all(entry.key in keys for entry in self.ledger.select(stem))}
        found = {each: {s for s in TOPICS if s in keys or result_key(s, each.name) in keys} for each in self.projects}
        return {project: own for project, own in found.items() if own}

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        self._shown = exhibits
        grounds = self._charted()
        lacks = {project: stems & project.lacks.keys() for project, stems in self._asked_of_each(asked).items()}
        evidence = {
            result_key(_EVIDENCE[each.lacks[stem]], each.name): (each, each.lacks[stem])
            for each, stems in lacks.items()
            for stem in stems
            if each.lacks[stem] in _EVIDENCE
        }
        entries = [entry for key, entry in self.ledger.entries.items() if key in grounds or key in evidence]
        if unworked := [entry for entry in entries if not source_of(sheet, self, entry)]:
            work_out(sheet, self, unworked)
        for key, (project, cause) in evidence.items():
            words = ground(project, cause, self.ledger.entries[key].symbol)
            sheet.decision(f"lacks.{key}", words, aim="See whether the plant earns enough to have each result")
        self._draw(sheet, exhibits)

    def _draw(self, sheet: Sheet, exhibits: Sequence[str]) -> None:
        if "cash_flows" in exhibits:
            show_table(sheet, self.dated)
            show_chart(sheet, self.dated)
        if "curves" in exhibits:
            chart = cost_figure(self.projects)
            words = say("{figure} shows how the levelised cost depends on the capacity factor.", figure=refer_to(chart))
            sheet.exhibit("curves", words, chart, aim="Chart the levelised cost against the capacity factor")

    def curves(self) -> Figure | None:
        return cost_figure(self.projects) if "curves" in self.exhibits else None

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        return sentences(verdict(self._asked_of_each(asked), self.projects))
