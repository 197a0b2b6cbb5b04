"""Lays out the answer of a part: a labelled row for each kind of result, or a table where there are many."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.steps import Answer, Table, Worked, headed, period_tables
from workings.derivation.text import Stated, Text, lower_first
from workings.document.blocks import Asked, Footnote, Results
from workings.document.document import Document
from workings.maths.expr import Symbol, Value
from workings.maths.rounding import exact_places, places_for, round_half_away
from workings.rendering.layout.precision import is_anything_rounded
from workings.rendering.layout.words import Piece, SetCell, SetTable, pieces, set_table
from workings.rendering.style import Style

_MOST_VALUES = 30
_MOST_REPEATED_FOR_ZEROS = 48
_MOST_REPEATED = 4  # values that a table just above has given already
_MOST_ZEROS = 3  # that are listed by name
_MOST_RANGES = 40
_MOST_PLACES = 12  # of a range
_MOST_WITH_PERIODS = 8


class ResultRow(NamedTuple):
    """One kind of result: its values in a line, or else a table of them."""

    label: str
    values: list[tuple[Piece, ...]]
    table: SetTable | None = None


def result_rows(style: Style, results: Results) -> list[ResultRow]:
    ranges = range_table(style, results.ranged)
    if ranges:
        return [ResultRow("", [], ranges)]
    rows, tabled = [], []
    for answer in results.answers:
        if not _is_tabled(answer, results.tables_above):
            rows += _rows_of(style, answer)
        elif totals := tuple(entry for entry in answer.entries if not entry.name and not entry.period):
            (row,) = _rows_of(style, Answer(answer.label, totals))
            rows.append(row._replace(values=[*row.values, ("each as tabulated above",)]))
        else:
            tabled.append(answer.label)
    if tabled:
        label = ", ".join([tabled[0], *map(lower_first, tabled[1:])])
        rows.append(ResultRow(label, [("as tabulated above",)]))
    return rows


def _is_tabled(answer: Answer, tables: Sequence[Table]) -> bool:
    """Whether it is a long list, and the tables already give every one of its results apart from the total."""
    listed = [entry.symbol for entry in answer.entries if entry.name or entry.period]
    if len(listed) <= _MOST_REPEATED or not answer.label:
        return False
    if len(sized := [symbol for symbol in listed if symbol.value]) > _MOST_REPEATED_FOR_ZEROS:
        listed = sized  # a long table leaves out what is off or never runs
    cells = (cell for table in tables for row in table.rows for cell in row)
    sources = (cell.symbol if isinstance(cell, Worked) else cell.source for cell in cells if not isinstance(cell, Text))
    shown = {(source.name, source.amount) for source in sources if isinstance(source, Symbol)}
    return all((symbol.name, symbol.amount) in shown for symbol in listed)


def answer_blocks(style: Style, answers: Sequence[Answer]) -> list[ResultRow]:
    return [row for answer in answers for row in _rows_of(style, answer)]


def _rows_of(style: Style, answer: Answer) -> list[ResultRow]:
    label, entries = answer.label, answer.entries
    if len(entries) > _MOST_WITH_PERIODS and any(entry.period for entry in entries):
        return [
            ResultRow(label, [], set_table(style, table)) for table in period_tables(label, entries, answer.subject)
        ]
    are_too_many = len(entries) > _MOST_VALUES
    shown = [entry for entry in entries if not entry.name] if are_too_many else entries
    zeros = [entry for entry in shown if entry.name and not entry.symbol.value]
    unlisted = zeros if len(zeros) > _MOST_ZEROS and label else []
    values = [tuple(pieces(style, Text((Stated(entry.symbol),)))) for entry in shown if entry not in unlisted]
    if unlisted and not any(entry.symbol.value for entry in entries):
        values = [("all are zero",)]
    elif unlisted:
        values.append(("the rest are zero",))
    if are_too_many:
        values.append(("see the tables above",))
    is_own_label = len(entries) == 1 and entries[0].symbol.name.letter.lower() == label.lower()
    return [ResultRow("" if is_own_label else label, values)]


def range_table(style: Style, asked: Sequence[Asked]) -> SetTable | None:
    """Each answer with the range that a marker accepts. None if there are too many to list."""
    if not 0 < len(asked) <= _MOST_RANGES:
        return None
    rows = []
    for each in asked:
        value = style.digits(each.symbol.value, style.places(each.symbol))
        cells = headed(each.label, each.symbol.unit), value, accepted_range(style, each)
        rows.append([SetCell((cell,), False) for cell in cells])
    return SetTable([("Result",), ("Value",), ("Accept",)], rows, [False, True, True], ())


def tolerance(style: Style, asked: Asked, value: Value | None = None) -> Fraction:
    """The author's `within`; or else a share of the value, or more if honest rounding needs it. A choice has neither.

    It always admits the answer as it is printed. `value` is for an answer that follows from a student's own figures.
    """
    size, places = Fraction(asked.symbol.value if value is None else value), style.places(asked.symbol)
    printing = abs(size - round_half_away(size, places))
    if asked.within is not None or asked.is_choice:
        return max(asked.within or Fraction(0), printing)
    last_place = Fraction(1, 2 * 10 ** max(places, style.usual(asked.symbol.unit)))
    return max(style.tolerance * abs(size), Fraction(asked.rounding) + last_place)


def accepted_range(style: Style, asked: Asked) -> str:
    """Rounded outwards."""
    value, margin, usual = Fraction(asked.symbol.value), tolerance(style, asked), style.usual(asked.symbol.unit)
    if (asked.is_choice and asked.within is None) or (not value and not asked.rounding and not asked.within):
        return "exactly"
    places = usual if abs(value) >= 1 else max(usual, places_for(value, usual))
    while 0 < margin < Fraction(1, 10**places) and places < _MOST_PLACES:
        places += 1
    low = Fraction(math.floor((value - margin) * 10**places), 10**places)
    high = Fraction(math.ceil((value + margin) * 10**places), 10**places)
    places = max(exact_places(low) or 0, exact_places(high) or 0)
    places = max(places, usual) if places else 0
    return f"{style.digits(low, places)} to {style.digits(high, places)}"


def footnote(style: Style, note: Footnote, document: Document) -> str:
    """Empty if there is nothing to explain."""
    sentences = []
    if note.explains_marking:
        sentences.append(f"Where no range is given, accept an answer within {style.in_full(100 * style.tolerance)}%.")
    if any(is_anything_rounded(style, part.working.steps) for each in document.questions for part in each.parts):
        sentences.append("Numbers are rounded only for printing.")
        if not note.explains_marking:
            sentences.append("The working shows the digits that its lines need.")
    return " ".join(sentences)
