"""Tables of results by name and by period, whose cells show their arithmetic."""

from collections.abc import Sequence
from typing import TypeVar

from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.steps import MOST_ROWS, Table, Worked, column_name, headed, left_out, table
from workings.derivation.text import Maths, Text, is_descriptive, period_title, plain, say
from workings.derivation.worked_tables import (
    ROOM_FOR_FIGURES,
    cell_of,
    column_width,
    common_formula,
    in_groups_that_fit,
    letter_of,
    multiplies_data,
)
from workings.maths.expr import Number, Symbol
from workings.studies.result_kind import Kind

T = TypeVar("T")

FEWEST_TABULATED = 3  # figures, with any total
MOST_CELLS = 130  # of a table by name and period
_MOST_WORKED_PERIODS = 9  # with their total
_MOST_ROWS_IN_FULL = 6  # a longer table gives the product of two data without its factors, rather than be split
_LONGEST_LETTER = 2  # a longer symbol in lower case, such as Rent, would only repeat its label


def _heading(kind: Kind, symbols: Sequence[Symbol], with_unit: bool = True) -> Text:
    """`Revenue R = π P ($/h)`."""
    letter, formula = letter_of(symbols[0]), common_formula(symbols)
    is_word = (
        letter.name.letter.removeprefix("Δ").istitle() and len(letter.name.letter.partition("_")[0]) > _LONGEST_LETTER
    )
    words = plain(kind.topic.label) + plain("" if is_word and not letter.name.sup else letter)
    if formula is not None:
        words += say("= {formula}", formula=Maths(formula))
    unit = symbols[0].unit.text
    return words + plain(f"({unit})" if unit and with_unit else "")


def _named(name: str, subject: str) -> Text:
    return party(name) if subject not in ("Bus", "Line", "Contract") else plain(name)


def _cells(kind: Kind, names: Sequence[str], kinds: Sequence[Kind]) -> list[Worked | None]:
    """A kind's column in a table of these kinds. A sum along a row is bare only if the heading gives its formula."""
    if len(kinds) > 1 and len(names) > _MOST_ROWS_IN_FULL and _is_data(kind):
        symbols = (kind.by_place.get((name, "")) for name in names)
        return [Worked(symbol, is_bare=True) if symbol else None for symbol in symbols]
    if kind.topic.of == "Contract":  # a payment of nothing has a reason, which only its arithmetic shows
        return [Worked(symbol) if (symbol := kind.by_place.get((name, ""))) else None for name in names]
    own, beside = kind.finds, {name for other in kinds for name in other.finds}
    along_rows = beside if common_formula(kind.parts) is not None else own
    return [cell_of(kind.by_place.get((name, "")), along_rows if name else own) for name in names]


def _is_data(kind: Kind) -> bool:
    return all(multiplies_data(symbol) or not symbol.value for symbol in kind.parts)


def _names(kinds: Sequence[Kind]) -> list[str]:
    """Those of the rows, with the empty name of any total last."""
    fullest_first = sorted(kinds, key=lambda kind: -len(kind.parts))
    return sorted(dict.fromkeys(entry.name for kind in fullest_first for entry in kind.entries), key=lambda n: not n)


def _fits(kinds: Sequence[Kind]) -> bool:
    widths = (column_width(_cells(each, _names(kinds), kinds), each.topic.label) for each in kinds)
    return sum(widths) <= ROOM_FOR_FIGURES


def by_name(kinds: Sequence[Kind], subject: str) -> list[Table]:
    """A row for each name and a column for each kind."""
    return [_by_name(own, subject) for own in in_groups_that_fit(kinds, _fits)]


def _by_name(kinds: Sequence[Kind], subject: str) -> Table:
    names = _names(kinds)
    columns = [_cells(kind, names, kinds) for kind in kinds]
    rows = {name: cells for name, *cells in zip(names, *columns, strict=True)}
    idle = [name for name, cells in rows.items() if name and all(map(_is_nothing, cells))]
    head = [subject, *(_heading(kind, kind.parts) for kind in kinds)]
    labels = _labels(names, idle, subject)
    the_rest = idle if len(labels) < len(names) else []

    def filled(name: str) -> list[Worked | Number | None]:
        own = the_rest if name in the_rest else [name]
        return [cell or _nought(kind, own) for kind, cell in zip(kinds, rows[name], strict=True)]

    return table(head, ([label, *filled(name)] for name, label in labels.items()))


def _nought(kind: Kind, names: Sequence[str]) -> Number | None:
    """If that is the result for all of them, though it is not worked out."""
    figures = [kind.unworked(name) if name else None for name in names]
    return figures[0] if all(each is not None and not each.value for each in figures) else None


def _is_nothing(cell: Worked | None) -> bool:
    return cell is None or (cell.is_bare and not cell.symbol.value)


def _labels(names: Sequence[str], idle: Sequence[str], subject: str) -> dict[str, Text]:
    """Of the rows to print. Several rows of noughts are one row."""
    labels = {name: _named(name, subject) for name in names if name}
    if FEWEST_TABULATED <= len(idle) < len(labels):
        labels = {name: label for name, label in labels.items() if name not in idle} | {idle[0]: say("The rest")}
    return labels | ({"": say("Total")} if "" in names else {})


def stacked(kinds: Sequence[Kind]) -> Table:
    """One column of amounts, such as what each generator receives and then what each load pays."""
    rows = []
    for kind in kinds:
        names = _names([kind])
        for position, (name, cell) in enumerate(zip(names, _cells(kind, names, [kind]), strict=True)):
            what = None if position else _heading(kind, kind.parts, with_unit=False)
            rows.append([what, _named(name, kind.topic.of) if name else say("Total"), cell])
    return table(["", "Party", headed("Amount", kinds[0].entries[0].symbol.unit)], rows)


def by_period(kind: Kind) -> Table | None:
    """A grid of names and periods, whichever way round is shorter and fits. None if it is too small or too big."""
    # The entries go by period, so a unit that is idle at first would come out of turn.
    turn = {name: n for n, name in enumerate(kind.ledger.names(kind.stem)) if name}
    names = sorted(_names([kind]), key=lambda name: (not name, turn.get(name, len(turn))))
    periods = sorted(dict.fromkeys(entry.period for entry in kind.entries), key=lambda period: not period)
    if not FEWEST_TABULATED <= len(kind.entries) <= MOST_CELLS or len(periods) > _MOST_WORKED_PERIODS:
        return None
    by_names = [[cell_of(kind.by_place.get((name, period)), kind.finds) for period in periods] for name in names]
    filled = [
        [cell or kind.unworked(name, period) for period, cell in zip(periods, cells, strict=True)]
        for name, cells in zip(names, by_names, strict=True)
    ]
    who, (down, across) = _column_names(kind, names), _period_labels(kind, periods)
    heads = [
        plain(column_name(name, kind.topic.of)) if name.isdigit() else own for name, own in zip(names, who, strict=True)
    ]
    layouts = [
        (["Period", *heads], down, _turned(filled), by_names),
        ([kind.topic.of, *across], who, filled, _turned(by_names)),
    ]
    for head, labels, rows, columns in sorted(layouts, key=lambda layout: len(layout[1])):
        if sum(map(column_width, columns)) <= ROOM_FOR_FIGURES:
            labelled = ([label, *row] for label, row in zip(labels, rows, strict=True))
            return table(head, labelled, caption=_heading(kind, _hourly(kind)))
    return None


def _turned(rows: Sequence[Sequence[T]]) -> list[list[T]]:
    return [list(column) for column in zip(*rows, strict=True)]


def _hourly(kind: Kind) -> list[Symbol]:
    """Its figures that are not totals."""
    timed = [entry for entry in kind.entries if entry.period]
    return [entry.symbol for entry in timed if entry.name] or [entry.symbol for entry in timed]


def _column_names(kind: Kind, names: Sequence[str]) -> list[Text]:
    whole = say("Total") if kind.parts else plain(kind.topic.label)
    return [_named(name, kind.topic.of) if name else whole for name in names]


def _period_labels(kind: Kind, periods: Sequence[str]) -> tuple[list[Text], list[Text]]:
    """For rows, and for columns."""
    unit = next((entry.symbol.unit.text for entry in kind.entries if not entry.period), "")
    overall = say("All hours ({unit})", unit=unit)
    across = [plain(each if is_descriptive(each) else period_title(each)) or overall for each in periods]
    return [plain(period) if period else overall for period in periods], across


def plain_by_name(kind: Kind, entries: Sequence[Entry]) -> Table:
    rows = ([_named(entry.name, kind.topic.of), entry.symbol] for entry in entries[:MOST_ROWS])
    return table([kind.topic.of, _heading(kind, [entries[0].symbol.given(None)])], rows, caption=left_out(len(entries)))
