"""Derives the components of the prices: congestion from shadow prices and transfer factors, and losses from marginal losses."""

from collections.abc import Mapping, Sequence
from functools import cache

from workings.derivation.citations import cited_in_bulk
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, headed, left_out, table
from workings.derivation.text import Text, say, sentences
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, cell_of, column_width
from workings.maths.expr import Expr, Number, Symbol, figure, lift, symbol, total
from workings.studies.market.features import features_of
from workings.studies.market.results.components import (
    CONGESTION,
    ENERGY,
    LETTERS,
    LOSS,
    TOPICS,
    energy_at,
    references_of,
)
from workings.studies.market.steps.flow_limits import Limit, line_limits
from workings.studies.market.steps.price_paths import Paths, Within, paths_of
from workings.studies.market.steps.transfer_factors import derive_factors
from workings.studies.market.view import MOST_PERIODS_IN_FULL, Book, View, busiest, during, place
from workings.system.network import Branch, Network
from workings.system.outages import weighted_factors

_PRINCIPLE = (
    "A nodal price is the cost of serving one more {unit} of load at that bus. It splits into the "
    "marginal energy component {MEC:sym}, which is the price at the reference, and the marginal congestion and loss "
    "components, {MCC:sym} and {MLC:sym}, for getting the power from there to the bus. Another reference would change the split, but not the price."
)
_BY_FACTORS = (
    "Each limit that binds charges its shadow price on the flow that the extra load adds to it. Load is a negative "
    "injection, so that flow is minus the bus's transfer factor, counted in the direction in which the limit acts."
)
_ACROSS = (
    "Beyond a full line whose flow can be set alone, the congestion component is higher by its shadow price if the "
    "extra load adds to its flow, and lower if it relieves it."
)
_SCALED = "Across a line with losses, the congestion component is scaled by the marginal loss too."
_ROUTE = "Where there is a choice of route, take lines with room to spare."
_MARGINAL_LOSS = (
    "One more {unit} of flow on a line adds {slope} to its loss. Follow that out from the reference to find {need:sym}, "
    "what the reference must supply for each {unit} of load at a bus. The loss component is {formula}."
)
_NO_CONGESTION = Claim(
    "components.no_congestion",
    "No limit has a shadow price{when}, so every congestion component is zero.",
    when="every line's shadow price is zero",
)
_NO_LOSSES = Claim(
    "components.no_losses",
    "No line has losses{when}, so every loss component is zero.",
    when="no line with a loss factor carries any flow",
)
_BUSIEST = Claim(
    "components.busiest",
    "Take {period:period}, which has the most demand.",
    when="no period that is asked about has more demand",
)


def work_components(sheet: Sheet, book: Book, needed: Sequence[Entry]) -> None:
    wanted = [entry for entry in needed if entry.stem in TOPICS]
    if not wanted:
        return
    topic = "components", *(entry.symbol for entry in wanted), *(view.period.network for view in book.views)
    if (source := sheet.recall(topic)) and len(wanted) <= MOST_ROWS and len(book.views) == 1:
        sheet.set_up("components", cited_in_bulk(source, [e.symbol for e in wanted], say("for the components")))
        return
    sheet.remember(topic)
    periods = {entry.period for entry in wanted}
    views = [view for view in book.views if view.period.name in periods]
    system = views[0].dispatch.system
    if sheet.first_time(_PRINCIPLE):
        letters = {letter: symbol(letter) for letter in LETTERS.values()}
        reason = say(_PRINCIPLE, unit=system.units.power_unit, **letters)
        sheet.principle("components", reason, aim="Split each price into energy, congestion and losses")
    if len(views) > 1 and not system.is_hand_sized:
        views = [busiest(views)]
        sheet.set_up("components/period", _BUSIEST((views[0], periods), period=views[0].period.name))
    _Components(sheet, book, views[:MOST_ROWS], wanted).write()


class _Components:
    def __init__(self, sheet: Sheet, book: Book, views: Sequence[View], wanted: Sequence[Entry]) -> None:
        self.sheet, self.book, self.views = sheet, book, views
        self.stems = {entry.stem for entry in wanted}
        self.buses = {entry.name for entry in wanted if entry.stem != ENERGY}
        self.system = views[0].dispatch.system
        slacks = references_of(self.system)
        self.paths = [paths for view in views for paths in paths_of(view, slacks)]
        self.reference = place(slacks) if len(slacks) <= MOST_PERIODS_IN_FULL else say("one bus in each island")
        self.when = during(views[0]) if len(views) == 1 else ""
        self.has_losses = any(line.loss_factor and v.flow(line).value for v in views for line in _lines(v))
        self.has_congestion = any(
            view.shadow_price(line).value or any(price.value for price in self._after_outages(view, line))
            for view in views
            for line in view.limiting_lines
        )

    def _after_outages(self, view: View, line: Branch) -> list[Symbol]:
        return [price for feature in features_of(self.system) for price in feature.flow_prices(view, line)]

    def write(self) -> None:
        is_split = bool(self.stems - {ENERGY})
        columns: dict[str, list[Mapping[str, Symbol]]] = {}
        if len(self.paths) <= MOST_PERIODS_IN_FULL or not is_split:
            self._energy()
        if self.has_losses and (LOSS in self.stems or (self.has_congestion and is_split)):
            self._needs()
        if CONGESTION in self.stems and self.has_congestion:
            columns[CONGESTION] = list(map(self._congestion, self.paths))
        if LOSS in self.stems and self.has_losses:
            columns[LOSS] = list(map(self._losses, self.paths))
        if columns or (is_split and len(self.paths) > MOST_PERIODS_IN_FULL):
            self._tabulate(columns)
        for stem, claim in ((CONGESTION, _NO_CONGESTION), (LOSS, _NO_LOSSES)):
            if stem in self.stems and stem not in columns:
                self.sheet.decision(stem, claim(self.views, when=self.when), aim=f"Find the {TOPICS[stem].words}s")

    def _energy_of(self, paths: Paths) -> Symbol:
        return energy_at(self.book.ledger, paths).equal_to(paths.view.price(paths.slack))

    def _energy(self) -> None:
        found = list(map(self._energy_of, self.paths))
        reason = say("Take the energy component from the price at {reference}.", reference=self.reference)
        self.sheet.calculation(ENERGY, reason, *found[:MOST_ROWS], aim="Find the energy component")

    def _needs(self) -> None:
        need, unit = symbol("m"), self.system.units.power_unit
        reason = say("Find what the reference must supply for each {unit} of load.", unit=unit)
        if self.sheet.first_time(_MARGINAL_LOSS):
            slope, formula = 2 * symbol("K") * symbol("F"), symbol(LETTERS[ENERGY]) * (need - 1)
            reason = say(_MARGINAL_LOSS, unit=unit, slope=slope, need=need, formula=formula)
        if any(len(each.cut) >= len(each.legs) and each.needs for each in self.paths):
            reason += say(_ROUTE)
        found = list(dict.fromkeys(symbol for each in self.paths for symbol in each.needs.values()))
        self.sheet.set_up("marginal-losses", reason, *found[:MOST_ROWS], aim="Find the marginal losses to each bus")

    def _losses(self, paths: Paths) -> dict[str, Symbol]:
        energy = energy_at(self.book.ledger, paths)
        return {
            bus: self.book.at(paths.view, LOSS, bus).equal_to(energy * (paths.needs[bus] - 1))
            if bus in paths.needs
            else self.book.at(paths.view, LOSS, bus).equal_to(0)
            for bus in paths.island.buses
        }

    def _congestion(self, paths: Paths) -> dict[str, Symbol]:
        view = paths.view

        def named(bus: str) -> Expr:
            found = self.book.at(view, CONGESTION, bus)
            return found if found.value else lift(0)

        within = self._by_factors(view) if self.system.is_hand_sized else self._by_solving(view)
        return {
            bus: self.book.at(view, CONGESTION, bus).equal_to(tree) for bus, tree in paths.congestion(within, named)
        }

    def _by_factors(self, view: View) -> Within:
        @cache
        def limits_in(piece: Network) -> list[Limit]:
            if not piece.obeys_kirchhoff or not any(line in piece.branches for line in view.limiting_lines):
                return []
            factors = derive_factors(self.sheet, piece, self.system.slack(piece.buses), view.units.power_unit)
            limits = line_limits(view, factors, [line for line in view.full_lines if line in piece.branches])
            for feature in features_of(self.system):
                limits += feature.flow_limits(self.sheet, view, factors)
            return [limit for limit in limits if limit.price.value]

        def within(piece: Network, entry: str, bus: str) -> Expr:
            return total(
                (each.factors(each.line, entry, each.way) + each.factors(each.line, bus, -each.way)) * each.price
                for each in limits_in(piece)
            )

        return within

    def _by_solving(self, view: View) -> Within:
        """Past hand size, the sum over the limits is found for all the buses at once."""
        weights = view.dispatch.flow_values(view.period)
        by_bus: dict[str, float] = {}

        def within(piece: Network, entry: str, bus: str) -> Expr:
            if entry not in by_bus:
                by_bus.update(weighted_factors(piece, weights))
            return Number(by_bus[entry] - by_bus[bus])

        return within

    def _congestion_rules(self) -> Text:
        looped = (line for each in self.paths for line in each.view.limiting_lines if line not in each.cut)
        applies = {_BY_FACTORS: any(looped), _ACROSS: self._is_split_by_a_line, _SCALED: self.has_losses}
        return sentences(say(rule) for rule, is_used in applies.items() if is_used and self.sheet.first_time(rule))

    @property
    def _is_split_by_a_line(self) -> bool:
        return any(each.view.shadow_price(line).value for each in self.paths for line in each.cut)

    def _suits_lines(self, congestion: Sequence[Mapping[str, Symbol]]) -> bool:
        """Where one component leads to the next, or the sums are long, a table's cells would not show how."""
        found = [each for own in congestion for each in own.values()]
        is_wide = column_width(map(cell_of, found)) > ROOM_FOR_FIGURES / 2
        is_short = self.system.is_hand_sized and len(self.paths) <= MOST_PERIODS_IN_FULL
        return is_short and (is_wide or self._is_split_by_a_line or self.has_losses)

    def _places(self, columns: Mapping[str, Sequence[Mapping[str, Symbol]]]) -> list[tuple[int, Paths, str]]:
        """The rows of the table. In a large network the largest components come first."""
        places = [(n, each, bus) for n, each in enumerate(self.paths) for bus in each.island.buses if bus in self.buses]
        if not self.system.is_hand_sized:
            places.sort(key=lambda at: -round(sum(abs(float(own[at[0]][at[2]].value)) for own in columns.values()), 6))
        return places

    def _tabulate(self, columns: Mapping[str, Sequence[Mapping[str, Symbol]]]) -> None:
        """With the sum of the components, where all of them are known."""
        every, is_large = self._places(columns), not self.system.is_hand_sized
        places, reason = every[:MOST_ROWS], self._congestion_rules() if CONGESTION in columns else Text()
        cells: dict[str, Sequence[Worked | Number | None]] = {}
        if len(self.paths) > MOST_PERIODS_IN_FULL:
            cells[ENERGY] = [Worked(self._energy_of(paths), is_bare=True) for _, paths, _ in places]
        for stem, own in columns.items():
            found = [own[n][bus] for n, _, bus in places]
            cells[stem] = [figure(each.given(each.value)) if is_large else cell_of(each) for each in found]
            if stem == CONGESTION and self._suits_lines(own):
                lines = (each for by_bus in own for each in by_bus.values() if each.definition != lift(0))
                aim, opening = "Find the congestion components", reason or say("Work outwards from the reference.")
                self.sheet.calculation(CONGESTION, opening, *lines, aim=aim)
                cells[stem], reason = list(map(figure, found)), Text()
        head = ["Period", "Bus", *(headed(TOPICS[stem].label, self.system.units.price) for stem in cells)]
        reason = reason or say("Set out the components at each bus.")
        if (LOSS in columns or not self.has_losses) and (CONGESTION in columns or not self.has_congestion):
            prices = [self._price(paths, bus, [own[n][bus] for own in columns.values()]) for n, paths, bus in places]
            cells["price"] = [Worked(each, is_large or isinstance(each.definition, Symbol)) for each in prices]
            head.append(headed("Price", self.system.units.price))
            reason += say("The components, with that for energy, add up to the price.")
        rows = ([at[1].view.period.name, at[2], *row] for at, *row in zip(places, *cells.values(), strict=True))
        aim = "Find the " + " and ".join(TOPICS[stem].words for stem in columns or [ENERGY])
        self.sheet.calculation("components/buses", reason, table(head, rows, caption=left_out(len(every))), aim=aim)

    def _price(self, paths: Paths, bus: str, parts: Sequence[Symbol]) -> Symbol:
        terms = [energy_at(self.book.ledger, paths), *(part for part in parts if part.value)]
        return paths.view.price(bus).equal_to(total(terms))


def _lines(view: View) -> Sequence[Branch]:
    return view.period.network.branches
