"""One party's position period by period: a table of its energy, and a table of its money."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from workings.derivation.citations import cited_in_bulk
from workings.derivation.ledger import Entry, result_key
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, table
from workings.derivation.text import Text, say
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, cell_of, column_width, in_groups_that_fit
from workings.maths.expr import Expr, Number, Operation, Symbol, figure, total
from workings.maths.units import HOURS, Unit
from workings.studies.contracts.portfolio import Hour
from workings.studies.settlement.businesses import Businesses

_MOST_ROWS = 48
_ROWS_OF_A_SAMPLE = 24
_MOST_TERMS = 8  # of a total that is written out
_PLAIN_WIDTH = 10  # of a column with no arithmetic

Cell = Worked | Symbol | Number | Text | None


class _Column(NamedTuple):
    heading: Text
    cells: Sequence[Cell]  # by period
    whole: Cell = None  # over all the hours

    @property
    def width(self) -> float:
        return max(_PLAIN_WIDTH, column_width(cell for cell in self.cells if isinstance(cell, Worked)))


def _heading(label: Text, unit: Unit) -> Text:
    return label + say("({unit})", unit=unit.text)


class HourByHour:
    def __init__(self, firms: Businesses, name: str, entries: Sequence[Entry]) -> None:
        self.firms, self.ledger, self.name = firms, firms.book.ledger, name
        self.needed = {entry.key for entry in entries}
        own = [entry for entry in entries if entry.name == name and entry.stem in ("imbalance", "pool", "net_profit")]
        self.has_total = any(not entry.period for entry in own)
        periods = {entry.period for entry in own}
        self.all_hours = [hour for hour in firms.book.views if self.has_total or hour.period.name in periods]
        self.hours = self.all_hours if len(self.all_hours) <= _MOST_ROWS else self.all_hours[:_ROWS_OF_A_SAMPLE]
        self.is_weighted = self.has_total and any(hour.period.hours != 1 for hour in self.all_hours)
        self.is_settled = self.ledger.get("imbalance", name) is not None and (
            self._is_worked("imbalance", name) or self._is_worked("pool", name)
        )

    def _is_worked(self, stem: str, name: str) -> bool:
        periods = ("", *(hour.period.name for hour in self.all_hours))
        return any(result_key(stem, name, period) in self.needed for period in periods)

    def write_energy(self, sheet: Sheet) -> None:
        if not self.is_settled:
            return
        columns = [*self._quantities(), self._result(say("Imbalance"), "imbalance", self.name, is_bare=True)]
        if self.firms.first.imbalance_prices:
            columns.append(_Column(say("Position"), [_side(hour, self.name) for hour in self.hours]))
        payments = [self._payments()] if self._is_worked("pool", self.name) else []
        topic = "imbalances", self.has_total, *(tuple(each.cells) for each in (*columns, *payments))
        if source := sheet.recall(topic):
            cells = (cell for each in (*columns, *payments) for cell in each.cells)
            found = [cell.symbol for cell in cells if isinstance(cell, Worked)]
            about = say("for the imbalances of {party}", party=party(self.name))
            sheet.set_up("imbalance", cited_in_bulk(source, found, about))
            return
        sheet.remember(topic)
        groups = [[*columns, *payments]]
        if payments and not self._fits(groups[0]):
            groups = [columns, [self._result(say("Imbalance"), "imbalance", self.name, is_known=True), *payments]]
        reason = say("Set the forwards of {party} against its metered energy in each period.", party=party(self.name))
        if sheet.first_time(("definition", definition := self.ledger.topics["imbalance"].reason)):
            reason = say(definition) + reason
        aim = "Find the imbalance in each period" + (", and settle it" if payments else "")
        sheet.calculation("imbalance", reason, *(self._table(sheet, group) for group in groups), aim=aim)
        self._write_total(sheet, "pool" if payments else "imbalance")

    def _payments(self) -> _Column:
        """At one pool price too, the payment is best seen as the price times the imbalance."""
        first, name = self.firms.first, self.name
        column = self._result(say("Imbalance payment" if first.imbalance_prices else "Pool payment"), "pool", name)
        if first.imbalance_prices or len(first.prices) > 1 or any(each.worth for each in first.trades_of(name)):
            return column
        paid = (
            self.firms.book.at(hour, "pool", name).equal_to(hour.price(None) * hour.imbalance(name))
            for hour in self.hours
        )
        return column._replace(cells=list(map(cell_of, paid)))

    def _quantities(self) -> Iterator[_Column]:
        name = self.name

        def metered(sign: int) -> Callable[[Hour], list[Expr]]:
            return lambda hour: [trade.quantity for trade in hour.trades_of(name) if trade.sign == sign]

        def forward(side: int) -> Callable[[Hour], list[Expr]]:
            return lambda hour: [amount for own, amount in hour.forwards(name) if own == side]

        labels = ("Generated", "Bought forward", "Taken", "Sold forward")
        for label, read in zip(labels, (metered(1), forward(1), metered(-1), forward(-1)), strict=True):
            if read(self.firms.first):
                yield self._quantity(label, read)

    def _quantity(self, label: str, read: Callable[[Hour], list[Expr]]) -> _Column:
        def cell(hour: Hour) -> Cell:
            amount = total(read(hour))
            if isinstance(amount, Operation):
                return Worked(hour.symbol(label, self.name, unit=hour.amount_unit).equal_to(amount))
            return figure(amount, hour.amount_unit)

        first = self.firms.first
        energy = total(hour.period.hours * total(read(hour)) for hour in self.all_hours)
        return _Column(
            _heading(say(label), first.amount_unit), list(map(cell, self.hours)), figure(energy, first.units.energy)
        )

    def _result(self, label: Text, stem: str, name: str, is_bare: bool = False, is_known: bool = False) -> _Column:
        """`is_known` is for a column that repeats an earlier table's."""

        def cell(period: str) -> Cell:
            found = self.ledger(stem, name, period)
            if is_known or (result_key(stem, name, period) not in self.needed and not self._is_worked(stem, name)):
                return figure(found)
            return Worked(found, is_bare=True) if is_bare or not period else cell_of(found)

        unit = self.ledger(stem, name, self.hours[0].period.name).unit
        return _Column(_heading(label, unit), [cell(hour.period.name) for hour in self.hours], cell(""))

    def write_money(self, sheet: Sheet) -> None:
        """If the arithmetic is too wide for one table, the last one gathers the figures."""
        items = list(self.firms.items(self.name))
        columns = [
            self._result(label, stem, name, is_known=self.is_settled and (stem, name) == ("pool", self.name))
            for label, stem, name, _ in items
        ]
        profit = self._result(say("Net profit"), "net_profit", self.name, is_bare=True)
        groups = [[*columns, profit]]
        if not self._fits(groups[0]):
            figures = [self._result(label, stem, name, is_known=True) for label, stem, name, _ in items]
            worked = [each for each in columns if any(isinstance(cell, Worked) for cell in each.cells)]
            groups = [
                *in_groups_that_fit(worked, self._fits),
                [*figures, profit] if self._fits([*figures, profit]) else [profit],
            ]
        reason = say("Draw up the account of {party} for each period.", party=party(self.name))
        aim = "Find each receipt and cost, and the net profit"
        sheet.calculation("net_profit", reason, *(self._table(sheet, group) for group in groups), aim=aim)
        self._write_total(sheet, "net_profit")

    def _write_total(self, sheet: Sheet, stem: str) -> None:
        """The arithmetic of a last row that is more than the sum of its column."""
        if self.is_weighted and result_key(stem, self.name) in self.needed and len(self.all_hours) <= _MOST_TERMS:
            reason = "Weight each period by its hours."
            sheet.calculation(f"{stem}/total", reason, self.ledger(stem, self.name), aim="Add up over the hours")

    def _fits(self, columns: Sequence[_Column]) -> bool:
        return sum(each.width for each in columns) + self.is_weighted * _PLAIN_WIDTH <= ROOM_FOR_FIGURES

    def _table(self, sheet: Sheet, columns: Sequence[_Column]) -> Table:
        if self.is_weighted:
            columns = [_Column(say("Hours"), [Number(hour.period.hours, HOURS) for hour in self.hours]), *columns]
        rows = [[hour.period.name, *(each.cells[n] for each in columns)] for n, hour in enumerate(self.hours)]
        sums = [[say("All hours"), *(each.whole for each in columns)]] if self.has_total else []
        head = ["Period", *(each.heading for each in columns)]
        return table(head, [*rows, *sums], [len(rows)] if sums else [], self._caption(sheet))

    def _caption(self, sheet: Sheet) -> Text:
        units, caption = self.firms.first.units, Text()
        if len(self.hours) < len(self.all_hours):
            caption = say("The first {shown} of {count} periods.", shown=len(self.hours), count=len(self.all_hours))
        if self.has_total and sheet.first_time("last row over the hours"):
            caption += say(
                "The last row counts each figure once for each hour, so it is in {energy} or {money}.",
                energy=units.energy.text,
                money=units.money.text,
            )
        return caption


def _side(hour: Hour, name: str) -> Text:
    amount = hour.imbalance(name).value
    return say("short" if amount < 0 else "long" if amount else "balanced")
