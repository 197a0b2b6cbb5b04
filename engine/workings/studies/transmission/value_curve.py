"""The working of the value curve: the price gap against the line's capacity, stretch by stretch."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.condition import in_letters
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Line, Table, headed, table
from workings.derivation.text import Text, listing, say, sentences
from workings.maths.expr import Expr, Relation, lift, symbol
from workings.studies.base import Origin
from workings.studies.market.methods.joint_curves import cited_supply
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.view import View, subject
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.formulas import GAP, confirmed, solve_for, with_capacity
from workings.studies.transmission.network_prices import solve_network
from workings.studies.transmission.pieces import F
from workings.studies.transmission.price_areas import Area, areas_of, prices_at_end, prices_with_no_line
from workings.studies.transmission.stretch_ends import ends_table, turn_at, why_trade_stops, work_end
from workings.studies.transmission.stretches import MarketStretch, Stretch, in_period
from workings.studies.worked_results import cite, source_of

_MOST_IN_FULL = 4  # stretches
_MOST_IN_FULL_OVER_PERIODS = 2  # where the optimality conditions of every period must be solved


class Cited(NamedTuple):
    source: Source
    formulas: Sequence[Expr]


_MARGINAL = Claim(
    "line.marginal_in_area",
    "{units} {units:is|are} marginal at bus {bus}",
    when="within the stretch, just these are between their limits at the buses that share its price",
)
_MARGINAL_UNITS = Claim("line.marginal", "{units}", when="within the stretch, just these are between their limits")
_ROOM = Claim("line.room", "the line has room to spare", when="within the stretch, its flow is below its capacity")
_DIRECTION = Claim(
    "line.direction", "power flows from bus {sending} to bus {receiving}", when="it does within the stretch"
)
_CITED_GAP = Claim("line.cited_gap", "From {source}, the price gap is {gap} up to {end:eq}.", when="that part found it")
_CITED_GAPS = Claim(
    "line.cited_gaps", "The price gap on each stretch up to {end} is known from {source}.", when="that part found each"
)
_UNCONGESTED = Claim(
    "line.uncongested",
    "That capacity is the uncongested flow, and any more would go unused.",
    when="with no limit, the line carries that much at most",
)


class ValueCurve:
    """The stretches of a decision, with their formulas."""

    def __init__(self, decision: Decision) -> None:
        self.decision, self.stretches = decision, list[Stretch]()
        self.areas: dict[Stretch, list[Area] | None] = {}
        start = F.given(Fraction(0))
        for number, piece in enumerate(decision.stretches, 1):
            end = symbol("F", str(number), unit=decision.units.power).given(piece.high)
            end = decision.full if piece is decision.stretches[-1] else end
            line = decision.options.line
            self.stretches.append(MarketStretch(piece, start, end, line) if line else Stretch(piece, start, end))
            start = end
        self._find_area_prices()

    def _find_area_prices(self) -> None:
        stretches = [stretch for stretch in self.stretches if isinstance(stretch, MarketStretch)]
        before = prices_with_no_line(self.decision.sweep.closed) if stretches else {}
        for stretch in stretches:
            areas = self.areas[stretch] = areas_of(stretch, before)
            for area in areas or ():
                formula = confirmed(area.price_formula, stretch.sampled(area.price), stretch.piece)
                stretch.derived |= {area.view.price(bus).name: formula for bus in area.buses}
            before = {**before, **prices_at_end(stretch)}

    def work(self, sheet: Sheet, needed: Sequence[Stretch]) -> None:
        """Derives the stretches that no earlier part has."""
        stretches = [stretch for stretch in needed if isinstance(stretch, MarketStretch)]
        sources = {stretch: sheet.recall((self.decision.identity, stretch.end)) for stretch in stretches}
        for source, run in groupby(stretches, sources.get):
            if source:
                _cite(sheet, source, list(run))
            else:
                self._derive(sheet, list(run))
        for stretch in stretches:
            sheet.remember((self.decision.identity, stretch.end))

    def work_uncongested_flow(self, sheet: Sheet) -> None:
        """For a value curve that is given."""
        gap, full = self.stretches[0].gap, self.decision.full
        reason = say(
            "Once the price gap has closed, more capacity would go unused. That is at the uncongested flow, {flow:sym}.",
            flow=full,
        )
        equation = Relation(with_capacity(gap, full.given(None)), "=", lift(0))
        sheet.set_up(
            "uncongested",
            reason,
            *dict.fromkeys([equation, *solve_for(full, gap, lift(0))[-1:]]),
            aim="Find the flow at which the price gap closes",
        )

    def _derive(self, sheet: Sheet, stretches: Sequence[MarketStretch]) -> None:
        if stretches[0] is self.stretches[0]:
            self._start(sheet, stretches[0])
        for is_in_full, run in groupby(stretches, self._is_worked_in_full):
            if not is_in_full:
                self._tabulate(sheet, list(run))
                continue
            for stretch in run:
                with sheet.section(f"stretch {self.stretches.index(stretch) + 1}"):
                    self._derive_stretch(sheet, stretch)

    def _tabulate(self, sheet: Sheet, stretches: Sequence[MarketStretch]) -> None:
        reason = "Each time that a limit is reached or released, the same steps give new formulas."
        ends = ends_table({stretch: self.areas[stretch] or () for stretch in stretches})
        sheet.set_up("stretches", reason, self._gap_table(stretches), ends)
        if remark := self._end_remark(stretches[-1]):
            sheet.set_up("uncongested", say("The last stretch ends at {end:eq}.", end=stretches[-1].end) + remark)

    def _end_remark(self, stretch: MarketStretch) -> Text:
        if stretch is not self.stretches[-1]:
            return Text()
        return why_trade_stops(stretch, self.areas[stretch] or ()) + _UNCONGESTED(self.decision)

    def _is_worked_in_full(self, stretch: MarketStretch) -> bool:
        """All of a few; of many, the first and the one that the investor chooses."""
        is_long = len(stretch.views) > 1 and None in self.areas.values()
        is_few = len(self.stretches) <= (_MOST_IN_FULL_OVER_PERIODS if is_long else _MOST_IN_FULL)
        return is_few or stretch is self.stretches[0] or stretch.piece is self.decision.chosen.piece

    def _before(self, stretch: MarketStretch) -> MarketStretch | None:
        position = self.stretches.index(stretch)
        before = self.stretches[position - 1]
        return before if position and isinstance(before, MarketStretch) else None

    def _start(self, sheet: Sheet, first: MarketStretch) -> None:
        """The market with no capacity, from which the prices move. A plain merit order needs no working."""
        names = [(area.bus, area.view.period.name) for area in self.areas[first] or () if area.needs_clearing]
        cite_market(sheet, self.decision.sweep.closed, "price", names, Origin("with no capacity on the line"))
        words = "Give {line} a capacity {F}, and follow the prices as {F} grows from zero."
        sheet.set_up("value-curve", say(words, line=lines(first.line), F=F) + _directions(first))

    def _gap_table(self, stretches: Sequence[MarketStretch]) -> Table:
        view, units = stretches[0].views[0], self.decision.units
        line, gap = stretches[0].branch(view), headed("Price gap", units.price)
        if len(stretches[0].views) > 1:
            return table(["Capacity", gap], ([each.span, each.gap] for each in stretches))
        prices = (say("Price at bus {bus}", bus=bus) for bus in (line.start, line.end))
        return table(["Capacity", "Marginal", *prices, gap], map(_price_row, stretches))

    def _derive_stretch(self, sheet: Sheet, stretch: MarketStretch) -> None:
        areas = self.areas[stretch]
        gap: Line = Relation(GAP, "=", in_letters(stretch.gap_in_prices), stretch.gap)
        if areas and all(area.flat for area in areas) and len(stretch.views) == 1:
            gap = self.decision.ledger("price_gap").given(stretch.gap.value).equal_to(stretch.gap_in_prices)
        if areas is None:
            if before := self._before(stretch):
                sheet.set_up("turn", turn_at(before, stretch))
            solve_network(sheet, stretch)
            sheet.set_up(
                "gap",
                _gap_words(sheet, stretch) or say("Subtract for the price gap."),
                gap,
                aim="Write the price gap in terms of the capacity",
            )
        else:
            _derive_by_areas(sheet, stretch, self._changed(stretch, areas), self._relieved(stretch), gap)
        work_end(sheet, stretch, areas or (), self._end_remark(stretch))

    def _relieved(self, stretch: MarketStretch) -> list[Text]:
        """A clause for each period in which the line is not full, unless that was so on the stretch before."""
        now = {area.view.period.name for area in self.areas[stretch] or ()}
        views = [view for view in stretch.views if view.period.name not in now]
        if (before := self._before(stretch)) and (areas := self.areas[before]) and self._is_worked_in_full(before):
            views = [view for view in views if view.period.name in {area.view.period.name for area in areas}]
        return [in_period(view, _ROOM((stretch, view))) for view in views]

    def _changed(self, stretch: MarketStretch, areas: Sequence[Area]) -> list[Area]:
        """Those whose marginal units are not the ones just given for the stretch before."""
        before = self._before(stretch)
        if before is None or not self._is_worked_in_full(before):
            return list(areas)
        known = [(area.price.name, area.marginal, before.sampled(area.price)) for area in self.areas[before] or ()]
        return [area for area in areas if (area.price.name, area.marginal, stretch.sampled(area.price)) not in known]


def cite_market(
    sheet: Sheet, market: MarketOutcome, stem: str, names: Sequence[tuple[str, str]], origin: Origin
) -> None:
    """Quotes one kind of result by name and period, working the market first if no part has."""
    ledger = market.ledger
    wanted = (entry for entry in ledger.entries.values() if entry.stem == stem and (entry.name, entry.period) in names)
    entries = list(dict.fromkeys(map(ledger.original, wanted)))
    is_new = not all(source_of(sheet, market, entry) for entry in entries)
    if is_new and sheet.first_time((market.identity, "cleared first")):
        sheet.set_up("market", say("Clear the market {about}.", about=origin.about))
    if entries:
        cite(sheet, market, entries, [entry.symbol.given(entry.symbol.value) for entry in entries], origin)


def _directions(stretch: MarketStretch) -> Text:
    full = [view for view in stretch.views if stretch.branch(view) in view.full_lines]
    is_one_way = len(full) == len(stretch.views) and len(set(map(stretch.ends, full))) == 1

    def direction(view: View) -> Text:
        sending, receiving = stretch.ends(view)
        return _DIRECTION((stretch, full if is_one_way else [view]), sending=sending, receiving=receiving)

    flows = [direction(full[0])] if is_one_way else [in_period(view, direction(view)) for view in full]
    return say("At first {flows}.", flows=flows) if flows else Text()


def _derive_by_areas(
    sheet: Sheet, stretch: MarketStretch, areas: Sequence[Area], relieved: Sequence[Text], gap: Line
) -> None:
    for area in areas:
        state_marginal_costs(sheet, area.view, area.marginal)
        state_marginal_values(sheet, area.view, area.marginal)
    cited = {area.price: cited_supply(sheet, area.view, area.marginal, area.price) for area in areas if area.is_shared}
    if rule := _area_rule(sheet, areas, adds_curves=not all(cited.values())) + _gap_words(sheet, stretch):
        sheet.set_up("rule", rule)
    marginal = listing([*relieved, *map(_marginal_words, areas)], last="; ")
    reason = say("{marginal}.", marginal=marginal) if marginal else Text()
    if stretch.piece.low:
        reason = say(
            "Beyond {start}, {marginal}." if marginal else "Beyond {start}:", start=stretch.start, marginal=marginal
        )
    formulas: list[Line] = []
    for area in areas:
        formulas += [area.response, area.price_line] if area.is_shared and not cited[area.price] else [area.price_line]
    sheet.decision(
        "prices",
        reason + sentences(cited.values()),
        *formulas,
        gap,
        aim="Write each end's price in terms of the capacity",
    )


def _marginal_words(area: Area) -> Text:
    return in_period(area.view, _MARGINAL(area, units=list(map(subject, area.marginal)), bus=area.bus))


def _area_rule(sheet: Sheet, areas: Sequence[Area], adds_curves: bool) -> Text:
    """How the flow moves an area's price, for each form of supply curve when it is first met."""
    texts = []
    if areas and sheet.first_time("the flow shifts load"):
        words = "The flow adds to the load at the sending end and takes from it at the receiving end, so each price moves along the supply curve there."
        texts.append(say(words))
    if any(area.flat for area in areas) and sheet.first_time("a flat margin holds the price"):
        texts.append(say("A marginal unit with a flat cost or bid sets the price at that figure."))
    if adds_curves and sheet.first_time("shared response"):
        words = "Units that share the margin respond together by {s} {unit} for each {step} on the price, where {s} is the sum of the reciprocals of their slopes."
        view = areas[0].view
        texts.append(say(words, s=symbol("s"), unit=view.units.power_unit, step=view.rate(Fraction(1))))
    return sentences(texts)


def _gap_words(sheet: Sheet, stretch: MarketStretch) -> Text:
    if not sheet.first_time(("price gap", len(stretch.views) > 1)):
        return Text()
    if len(stretch.views) > 1:
        return say(
            "The price gap {gap} is the receiving end's price less the sending end's, averaged over the hours.", gap=GAP
        )
    return say("The price gap {gap} is the receiving end's price less the sending end's.", gap=GAP)


def _cite(sheet: Sheet, source: Source, stretches: Sequence[MarketStretch]) -> None:
    about, last = Cited(source, [stretch.gap for stretch in stretches]), stretches[-1]
    if len(stretches) == 1 and not last.piece.low:
        reason = _CITED_GAP(about, source=source, gap=Relation(GAP, "=", last.gap), end=last.end)
    else:
        reason = _CITED_GAPS(about, source=source, end=last.end)
    sheet.set_up("value-curve", reason)


def _price_row(stretch: MarketStretch) -> list[Text | Expr]:
    [view] = stretch.views
    line, marginal = stretch.branch(view), [subject(block) for block in view.period.blocks if view.is_free(block)]
    prices = (stretch.formula(view.price(bus)) for bus in (line.start, line.end))
    return [stretch.span, _MARGINAL_UNITS(stretch, units=marginal), *prices, stretch.gap]
