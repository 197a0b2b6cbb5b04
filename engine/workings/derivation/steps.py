"""A worked solution as data. Every format reads these same steps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from itertools import groupby
from typing import Any, TypeVar

from workings.derivation.figures import Figure
from workings.derivation.ledger import Entry
from workings.derivation.text import Sayable, Text, plain
from workings.maths.expr import Number, Relation, Symbol
from workings.maths.units import ADDITIVE_KINDS, Unit

GIVEN = "given"  # the id of the step that works out a part's data from earlier answers
SWEEP_EXAMPLES = ("sweep/example", "sweep/second-example")  # of those that say which value of a sweep is worked
AT_THRESHOLD = "at-threshold"  # the id of the step that puts a value which was solved for into the data
MOST_ROWS = 120
MOST_COLUMNS = 8
_MOST_NARROW_COLUMNS = 10  # of figures shorter than sums of money
_LONG = 10  # a table with more rows is shortened where it can be
_FEWEST_ROWS_IN_A_FOLD = 6
_MOST_FOLDED_COLUMNS = 6
T = TypeVar("T")


@dataclass(frozen=True)
class Noted:
    """A line with a note in its margin, such as its number."""

    line: Symbol | Relation
    note: str


@dataclass(frozen=True)
class Worked:
    """A table cell that shows its arithmetic."""

    symbol: Symbol
    is_bare: bool = False  # whether only its result is printed, since the table already shows the arithmetic


Line = Symbol | Relation | Noted
Cell = Text | Number | Worked


@dataclass(frozen=True)
class Table:
    head: tuple[Text, ...]
    rows: tuple[tuple[Cell, ...], ...]
    marked: frozenset[tuple[int, int]] = frozenset()  # (row, column) of the cells set in bold
    caption: Text = Text()  # noqa: RUF009 (Text is immutable)
    is_given: bool = False  # its numbers are the author's, and are printed in full


Item = Line | Table | Figure


class StepRole(StrEnum):
    """What a step is for. `Sheet` says what each means."""

    PRINCIPLE = auto()
    SET_UP = auto()
    CALCULATION = auto()
    DECISION = auto()
    CHECK = auto()
    EXHIBIT = auto()
    CONCLUSION = auto()


@dataclass(frozen=True)
class Step:
    id: str
    reason: Text
    items: tuple[Item, ...] = ()
    heading: str = ""
    role: StepRole = StepRole.SET_UP
    aim: str = ""  # what a student does here, in the imperative and with no figure or finding of the case
    # The aims of the principles that would stand just before it, had they not been stated earlier.
    unstated: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Answer:
    """One row of the answer: a kind of result, and its values."""

    label: str
    entries: tuple[Entry, ...]
    subject: str = ""  # what the names of the entries are names of


@dataclass(frozen=True)
class Working:
    steps: tuple[Step, ...] = ()
    answers: tuple[Answer, ...] = ()
    conclusion: Text = Text()  # noqa: RUF009 (Text is immutable)

    @property
    def meaning(self) -> Text:
        """The conclusion, by the name that users' templates know."""
        return self.conclusion


def _cell(item: Sayable | Worked | None) -> Cell:
    if isinstance(item, Worked):
        return item if item.symbol.definition is not None else _cell(item.symbol)
    text = plain("" if item is None else item)
    return text.pieces[0] if len(text.pieces) == 1 and isinstance(text.pieces[0], Number) else text


def table(
    head: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    marked_rows: Iterable[int] = (),
    caption: Sayable = "",
    is_given: bool = False,
) -> Table:
    """Symbols and numbers become number cells. A column with nothing in it is left out."""
    cells = [[_cell(item) for item in row] for row in rows]
    kept = [column for column in range(len(head)) if not cells or any(row[column] != Text() for row in cells)]
    return Table(
        tuple(plain(head[column]) for column in kept),
        tuple(tuple(row[column] for column in kept) for row in cells),
        frozenset((row, column) for row in marked_rows for column in range(len(kept))),
        plain(caption),
        is_given,
    )


def in_slices(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few slices as will do, of nearly equal length, for a table that is too wide."""
    if not items:
        return []
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def by_runs(rows: Iterable[Sequence[Any]]) -> list[list[Any]]:
    """Rows that start with a period. In a long table, neighbours that say the same are one row: `3 to 7`."""

    def content(row: Sequence[Any]) -> list[Any]:
        cells = (cell.symbol if isinstance(cell, Worked) else cell for cell in row[1:])
        return [(cell.value, cell.unit) if isinstance(cell, Symbol) else cell for cell in cells]

    listed = [list(row) for row in rows]
    if len(listed) <= _LONG:
        return listed
    merged = []
    for _, group in groupby(listed, content):
        run = list(group)
        first, last = run[0][0], run[-1][0]
        merged.append([first if first == last else f"{first} to {last}", *run[0][1:]])
    return merged


def _folded(head: Sequence[Any], rows: Sequence[Sequence[Any]], caption: str) -> Table:
    """A long, narrow table is set in several columns."""
    folds = 1
    if len(rows) > _LONG:
        folds = max(1, min(len(rows) // _FEWEST_ROWS_IN_A_FOLD, _MOST_FOLDED_COLUMNS // len(head)))
    length = math.ceil(len(rows) / folds)
    blank = [None] * len(head)
    padded = [*rows, *[blank] * folds]
    return table(
        [*head] * folds,
        ([cell for fold in range(folds) for cell in padded[n + fold * length]] for n in range(length)),
        caption=caption,
    )


def column_name(name: str, subject: str) -> str:
    """Beside the heading `Period`, a name that is a bare number would be read as one."""
    return f"{subject} {name}" if subject and name.isdigit() else name


def period_tables(label: str, entries: Sequence[Entry], subject: str = "") -> list[Table]:
    """One kind of result by period and name. Whichever there are fewer of runs across the page."""
    grid = _Grid(label, entries, subject)
    if len(grid.periods) < len(grid.names) and len(grid.periods) <= MOST_COLUMNS:
        return [grid.periods_across()]
    most = MOST_COLUMNS if grid.unit.kind == "money" else _MOST_NARROW_COLUMNS
    return [grid.names_across(names) for names in in_slices(grid.names[:MOST_ROWS], most)]


class _Grid:
    """Results by period and name. An empty period or name stands for a total, and comes last."""

    def __init__(self, label: str, entries: Sequence[Entry], subject: str) -> None:
        self.periods = _total_last(entry.period for entry in entries)
        self.names = _total_last(entry.name for entry in entries)
        self.unit = entries[0].symbol.unit
        self._label, self._subject = label, subject
        self._cells = {(entry.period, entry.name): entry.symbol for entry in entries}
        self._title = headed(label, next(entry for entry in entries if entry.period).symbol.unit)
        self._unit_over_time = next((entry.symbol.unit.text for entry in entries if not entry.period), "")

    def periods_across(self) -> Table:
        head = ["", *(f"Period {period}" if period.isdigit() else self._when(period) for period in self.periods)]
        rows = [[self._who(name), *(self._at(p, name) for p in self.periods)] for name in self.names[:MOST_ROWS]]
        return table(head, rows, caption=self._caption(len(self.names)))

    def names_across(self, names: Sequence[str]) -> Table:
        rows = by_runs([self._when(period), *(self._at(period, name) for name in names)] for period in self.periods)
        return _folded(["Period", *map(self._who, names)], rows[:MOST_ROWS], self._caption(len(rows)))

    def _at(self, period: str, name: str) -> Symbol | str:
        return self._cells.get((period, name), "–")

    def _when(self, period: str) -> str:
        return period or f"All ({self._unit_over_time})"

    def _who(self, name: str) -> str:
        if name:
            return column_name(name, self._subject)
        if len(self.names) == 1:
            return self._label
        return "Total" if self.unit.kind in ADDITIVE_KINDS else "Everywhere"

    def _caption(self, row_count: int) -> str:
        return f"{self._title}. {left_out(row_count)}".rstrip(". ")


def _total_last(words: Iterable[str]) -> list[str]:
    return sorted(dict.fromkeys(words), key=lambda word: not word)


def left_out(count: int) -> str:
    """The caption of a table that stops at MOST_ROWS."""
    return f"The first {MOST_ROWS} of {count} rows." if count > MOST_ROWS else ""


def headed(label: str, unit: Unit) -> str:
    """A column's or an axis's label."""
    return f"{label} ({unit.text})" if unit.text else label


def confirm(worked: Symbol, target: Symbol) -> None:
    """Raises Disagreement unless the two have the same value."""
    target.equal_to(worked.value)
