"""The outline of the working: the stages that the results need, for each period that is worked in full."""

from collections.abc import Hashable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from enum import Enum

from workings.derivation.citations import citation, cited_in_bulk
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import period_title, say
from workings.maths.expr import magnitude, symbol
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.zonal.clearing import work_clearing
from workings.studies.zonal.exhibits import show_diagram
from workings.studies.zonal.nodal_prices import work_nodal_prices
from workings.studies.zonal.real_flows import work_real_flows
from workings.studies.zonal.redispatch import work_redispatch
from workings.studies.zonal.report import tabulate
from workings.studies.zonal.stages import Hour, Stages

_MOST_PERIODS_IN_FULL = 3
_MOST_QUOTED = 12
_ALWAYS_TABULATED = ("zone_price", "scheduled", "scheduled_flow", "overload", "redispatch", "nodal_price")

_EXAMPLE = Claim(
    "zonal.example",
    "Work {period:period} in full: no period moves more power in redispatch.",
    when="no other period has a greater sum of changes from the schedule",
)


class Stage(Enum):
    """In order, each with its heading and the results that it finds."""

    MARKET = "The day-ahead market", ("zone_price", "exchange", "scheduled", "scheduled_demand")
    FLOWS = "The real flows", ("scheduled_flow", "overload")
    REDISPATCH = "The redispatch", ("redispatch", "output", "demand", "flow")
    NODAL = "Nodal prices", ("nodal_price",)

    def __init__(self, title: str, stems: tuple[str, ...]) -> None:
        self.title, self.stems = title, stems


_REPORTED = {
    Stage.MARKET: "Each zone clears at one price, and trades with its neighbours up to the limits.",
    Stage.FLOWS: "Kirchhoff's laws give the real flows of the schedule.",
    Stage.REDISPATCH: "The least-cost redispatch leaves every line within its limit.",
    Stage.NODAL: "These nodal prices support the final dispatch.",
}


def hours_in_full(stages: Stages) -> Sequence[Hour]:
    if not all(view.dispatch.optimum.is_exact for view in (stages.hours[0].market, stages.hours[0].final)):
        return []
    if len(stages.hours) <= _MOST_PERIODS_IN_FULL:
        return stages.hours
    return [max(stages.hours, key=lambda hour: sum(magnitude(hour.change(name).value) for name in hour.moved))]


def drawn_topic(identity: Hashable, hour: Hour) -> Hashable:
    return identity, "schedule drawn", hour.period.name


@dataclass
class Outline:
    sheet: Sheet
    stages: Stages
    ledger: Ledger
    identity: Hashable
    needed: Sequence[Entry]  # the results that no formula gives

    def work(self, least: Stage | None) -> None:
        """It goes at least as far as `least`, on which even a result of zero rests."""
        stems = {entry.stem for entry in self.needed}
        reached = [number for number, stage in enumerate(Stage) if stage is least or stems.intersection(stage.stems)]
        new, known = [], dict[Source, list[Stage]]()
        for stage in list(Stage)[: max(reached, default=-1) + 1]:
            if source := self.sheet.recall((self.identity, stage)):
                known.setdefault(source, []).append(stage)
            else:
                new.append(stage)
                self.sheet.remember((self.identity, stage))
        for source, stages in known.items():
            self._cite(stages, source)
        if not new:
            return
        worked = hours_in_full(self.stages)
        self._open(worked)
        for hour in worked:
            name = hour.period.name
            for stage in new:
                title = f"{period_title(name)}: {stage.title.lower()}" if name else stage.title
                is_titled = bool(name) or len(new) > 1
                with self.sheet.section(f"{stage.name.lower()} {name}".strip(), title) if is_titled else nullcontext():
                    self._work_stage(stage, hour)
        if len(worked) < len(self.stages.hours):
            self._tabulate(new, [hour.period.name for hour in worked])

    def _cite(self, stages: Sequence[Stage], source: Source) -> None:
        stems = {stem for stage in stages for stem in stage.stems}
        found = dict.fromkeys(entry.symbol for entry in self.needed if entry.stem in stems)
        symbols = [each for each in found if each.value or each.unit != self.stages.system.units.power]
        if source.is_above or not symbols:
            return
        if len(symbols) <= _MOST_QUOTED and hours_in_full(self.stages):
            self.sheet.set_up("cite", citation(source, symbols))
        else:
            which = say("for {stages}", stages=[say(stage.title.lower()) for stage in stages])
            self.sheet.set_up("cite", cited_in_bulk(source, [], which))

    def _open(self, worked: Sequence[Hour]) -> None:
        sheet, hours = self.sheet, self.stages.hours
        if not worked:
            reason = say(
                "A zonal market ignores the lines inside each zone, and the operator then redispatches at least cost for "
                "the real network. This case is beyond working by hand, so each stage is solved as an optimisation and "
                "tabulated. A superscript {mark} marks the day-ahead schedule.",
                mark=DAY_AHEAD,
            )
            sheet.principle("large", reason, aim="Clear the zones, and then redispatch for the real network")
        elif len(hours) > 1:
            reason = say("Nothing carries over from one period to the next, so take each on its own.")
            if len(worked) < len(hours):
                reason += _EXAMPLE(self.stages, period=worked[0].period.name)
            if worked[0].period.tag != worked[0].period.name and sheet.first_time("period subscript"):
                period = worked[0].period
                reason += say(
                    "The subscript {tag:sym} stands for period {name}.", tag=symbol(period.tag), name=period.name
                )
            sheet.principle("periods", reason, aim="Take each period on its own")

    def _work_stage(self, stage: Stage, hour: Hour) -> None:
        match stage:
            case Stage.MARKET:
                work_clearing(self.sheet, self.stages, hour)
            case Stage.FLOWS:
                work_real_flows(self.sheet, hour)
                # Only an overload has a point to make, and once is enough.
                if hour.overloaded and self.sheet.first_time(("zones drawn", *hour.options.zones.items())):
                    show_diagram(self.sheet, hour, is_final=False)
                    self.sheet.remember(drawn_topic(self.identity, hour))
            case Stage.REDISPATCH:
                work_redispatch(self.sheet, self.stages, hour)
            case Stage.NODAL:
                work_nodal_prices(self.sheet, hour)

    def _tabulate(self, new: Sequence[Stage], worked: Sequence[str]) -> None:
        asked = {entry.stem for entry in self.needed}
        with self.sheet.section("tables", "The other periods" if worked else ""):
            for stage in new:
                stems = [stem for stem in stage.stems if stem in asked or stem in _ALWAYS_TABULATED]
                tabulate(self.sheet, self.ledger, stems, _REPORTED[stage], worked)
