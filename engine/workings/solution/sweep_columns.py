"""The columns of a sweep's tables: each result at every point, and the figures from which it is worked out."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from workings.derivation.graph import Quantity, finds
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked
from workings.derivation.text import Text, plain
from workings.derivation.worked_tables import cell_of, column_width
from workings.maths.expr import Name, Operation, Symbol, symbols_in
from workings.solution.solved import SweepPoint
from workings.solution.swept import Swept
from workings.studies.base import LOAN

_MOST_WORKED_POINTS = 12
_SYMBOL_WIDTH = 4  # in digits
_MOST_DERIVED_COLUMNS = 5  # in a wider table there is no room for the arithmetic of a derivation


@dataclass(frozen=True)
class Column:
    key: Hashable
    heading: Text = field(compare=False)
    cells: Sequence[Worked | None] = field(compare=False)
    uses: Sequence[Hashable] = field(default=(), compare=False)  # the keys of the columns that most of its cells read

    @property
    def width(self) -> float:
        """With its heading on one line, since a page that has to wrap a heading wraps the arithmetic too."""
        letters = sum(len(piece) if isinstance(piece, str) else _SYMBOL_WIDTH for piece in self.heading.pieces)
        return max(column_width(self.cells), letters)

    @property
    def has_arithmetic(self) -> bool:
        return any(cell and not cell.is_bare and isinstance(cell.symbol.definition, Operation) for cell in self.cells)

    @property
    def is_output(self) -> bool:
        return any(cell and cell.symbol.name.letter == "P" for cell in self.cells)

    @property
    def bare(self) -> "Column":
        return replace(self, cells=[cell and replace(cell, is_bare=True) for cell in self.cells], uses=())


class _Row:
    """One point's results, and the lines of arithmetic behind them."""

    def __init__(self, swept: Swept, point: SweepPoint) -> None:
        self.point, self._swept = point, swept
        self.results = {entry.key: symbol for entry in swept.entries if (symbol := swept.at(point, entry))}
        self._keys = {symbol.name: key for key, symbol in reversed(self.results.items())}

    @cached_property
    def entries(self) -> Mapping[Name, Entry]:
        entries = self.point.outcome.ledger.entries.values() if self.point.outcome else ()
        return {entry.symbol.name: entry for entry in reversed(list(entries)) if entry.stem != LOAN}

    @cached_property
    def _derived(self) -> Mapping[Quantity, Symbol]:
        """The last line of arithmetic for each figure that the point's own derivation finds."""
        outcome = self.point.outcome
        if not outcome or not outcome.is_hand_sized or len(self._swept.entries) > _MOST_DERIVED_COLUMNS:
            return {}
        needed = [outcome.ledger.entries[key] for key in self.results if key in outcome.ledger.entries]
        for entry in needed:
            needed += [each for each in outcome.ledger.inputs(entry) if each not in needed and each.stem != LOAN]
        sheet = Sheet()
        outcome.derive(sheet, needed, ())
        found = (line for step in sheet.steps for line in finds(step))
        return {Quantity.of(line): line for line in found if isinstance(line.definition, Operation)}

    def line(self, symbol: Symbol) -> Symbol:
        """The symbol with its arithmetic, if it has any."""
        if symbol.definition is not None:
            return symbol
        entry = self.entries.get(symbol.name)
        if entry and entry.symbol.definition is not None and entry.symbol.amount == symbol.amount:
            return entry.symbol
        return self._derived.get(Quantity.of(symbol), symbol)

    def inputs(self, symbol: Symbol) -> Iterator[Symbol]:
        tree = self.line(symbol).definition
        if tree is not None:
            yield from (each for each in symbols_in(tree) if each.amount is not None)

    def key_of(self, symbol: Symbol) -> Hashable:
        return self._keys.get(symbol.name, symbol.name)

    @cached_property
    def steps(self) -> Mapping[Name, Symbol]:
        """The figures that lead to the results, the nearest first."""
        found, queue = dict[Name, Symbol](), list(self.results.values())
        for symbol in queue:
            for each in self.inputs(symbol):
                if each.name not in self._keys and each.name not in found:
                    found[each.name] = each
                    queue.append(each)
        return found

    def cell(self, symbol: Symbol | None) -> Worked | None:
        return cell_of(self.line(symbol), self._keys) if symbol else None


def columns_of(swept: Swept, introduced: Collection[Name]) -> tuple[list[Column], list[Column]]:
    """The results; and the steps towards them that vary, and have a name or a symbol that is `introduced`."""
    rows = [_Row(swept, point) for point in swept.points]
    is_worked = len(rows) <= _MOST_WORKED_POINTS
    results = [_result(swept, rows, entry, is_worked) for entry in swept.entries]
    names = dict.fromkeys(name for row in rows for name in row.steps) if is_worked else {}
    steps = (_step(swept, rows, name, name in introduced) for name in names)
    return results, [step for step in steps if step]


def _worked(key: Hashable, heading: Text, rows: Sequence[_Row], symbols: Sequence[Symbol | None]) -> Column:
    pairs = list(zip(rows, symbols, strict=True))
    read = [keys for row, symbol in pairs if symbol and (keys := dict.fromkeys(map(row.key_of, row.inputs(symbol))))]
    # A price may give an output at one point and follow from it at another, so the majority decides which comes first.
    uses = [key for key, count in Counter(chain(*read)).items() if 2 * count > len(read)]
    return Column(key, heading, [row.cell(symbol) for row, symbol in pairs], uses)


def _result(swept: Swept, rows: Sequence[_Row], entry: Entry, is_worked: bool) -> Column:
    symbols, heading = [row.results.get(entry.key) for row in rows], _result_heading(swept, entry)
    if is_worked:
        return _worked(entry.key, heading, rows, symbols)
    return Column(entry.key, heading, [Worked(symbol, is_bare=True) if symbol else None for symbol in symbols])


def _step(swept: Swept, rows: Sequence[_Row], name: Name, is_introduced: bool) -> Column | None:
    """None if it would only repeat one figure, or the swept value."""
    entries = [row.entries.get(name) for row in rows]
    symbols = [row.steps.get(name) or (entry and entry.symbol) for row, entry in zip(rows, entries, strict=True)]
    found = [(symbol, row.point) for symbol, row in zip(symbols, rows, strict=True) if symbol]
    label = next((swept.topics[entry.stem].label for entry in entries if entry and entry.stem in swept.topics), "")
    is_swept = all(symbol.value == point.value for symbol, point in found)
    if is_swept or len({symbol.value for symbol, _ in found}) == 1 or not (is_introduced or label):
        return None
    return _worked(name, _heading("" if is_introduced else label, found[0][0].given(None)), rows, symbols)


def _result_heading(swept: Swept, entry: Entry) -> Text:
    """The symbol, which the worked point has introduced; with its kind in words where there is room."""
    symbol = entry.symbol.given(None)
    if entry.name and entry.name not in symbol.name.sub and len(swept.entries) > 1 and entry.stem == "price":
        symbol = replace(symbol, name=symbol.name._replace(sub=(entry.name, *symbol.name.sub)))
    return _heading(swept.topics[entry.stem].label if len(swept.entries) <= _MOST_DERIVED_COLUMNS else "", symbol)


def _heading(label: str, symbol: Symbol) -> Text:
    words = plain("" if symbol.name.letter in label.split() else label)
    return words + plain(symbol) + plain(f"({symbol.unit.text})" if symbol.unit.text else "")
