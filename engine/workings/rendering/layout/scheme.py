"""Lays out a mark scheme: a table of marking points for each part, and a summary of the answers."""

from collections.abc import Sequence
from itertools import groupby

from workings.derivation.text import Stated, Text, listing, upper_first
from workings.document.blocks import Asked, MarkingPoint, Summary, SummaryRow
from workings.document.prose import Prose
from workings.maths.expr import Symbol
from workings.rendering.layout.answers import accepted_range
from workings.rendering.layout.words import Bold, Piece, SetCell, SetTable, pieces
from workings.rendering.maths.notation import name_node, operator, row, worked_node
from workings.rendering.style import Style

_MOST_ROWS = 4  # values of one kind that each get a row with their range
_MOST_LISTED = 40
_MOST_SUMMARISED = 8
Cells = list[tuple[Piece, ...]]


def _table(head: Sequence[str], rows: Sequence[Cells], numeric: Sequence[str] = ()) -> SetTable:
    """A column after the first is left out if it has nothing in it."""
    kept = [n for n in range(len(head)) if not n or any(cells[n] for cells in rows)]
    set_rows = [[SetCell(cells[n], False) for n in kept] for cells in rows]
    return SetTable([(head[n],) for n in kept], set_rows, [head[n] in numeric for n in kept], ())


def _said(style: Style, words: Text | Prose) -> tuple[Piece, ...]:
    if isinstance(words, Prose):
        return (words,) if words else ()
    return tuple(pieces(style, words))


def _values(style: Style, asked: Sequence[Asked]) -> tuple[Piece, ...]:
    return tuple(pieces(style, listing(map(_stated, asked), last=", ")))


def _distinct(asked: Sequence[Asked]) -> list[Asked]:
    """Buses that share a price share its symbol too."""
    return list({(each.symbol.name, each.symbol.value, each.point): each for each in asked}.values())


def _stated(asked: Asked) -> Text:
    return Text((Stated(asked.symbol), *([f" at {asked.point}"] if asked.point else [])))


def _worked(style: Style, line: Symbol) -> tuple[Piece, ...]:
    return row(name_node(line.name), operator("="), worked_node(style, line)), f"\xa0{line.unit.text}".rstrip("\xa0")


def marking_table(style: Style, points: Sequence[MarkingPoint]) -> SetTable:
    rows = [cells for point in points for cells in _rows_of(style, point)]
    return _table(("Mark", "For", "Accept", "Follow through"), rows)


def _rows_of(style: Style, point: MarkingPoint) -> list[Cells]:
    mark = (Bold(f"{point.kind}{style.in_full(point.marks)}"),) if point.marks else ()
    words, accept = _said(style, point.words), _said(style, point.accept)
    asked = _distinct(point.asked)
    if not asked:
        return [[mark, words, accept, ()], *([(), _worked(style, line), (), ()] for line in point.lines)]
    rows: list[Cells] = [[(), words, accept, ()]] if words else []
    for noun, kind in groupby(asked, lambda each: each.noun):
        first, *rest = _answer_rows(style, list(kind))
        rows += [[*first[:-1], _said(style, point.follows.get(noun, Text()))], *rest]
    return [[mark, *rows[0][1:]], *rows[1:]]


def _answer_rows(style: Style, kind: Sequence[Asked]) -> list[Cells]:
    """For the answers of one kind, after its name."""
    word, noun = kind[0].symbol.name.letter.replace("_", " "), kind[0].noun
    lead = () if word.lower() == noun or f"“{word}”" in noun else (f"{upper_first(noun)}: ",)
    if len(kind) > _MOST_ROWS:
        values = _values(style, kind) if len(kind) <= _MOST_LISTED else ("as in the worked solution",)
        margin = "exactly" if all(each.is_choice for each in kind) else f"±{style.in_full(100 * style.tolerance)}%"
        return [[(), (*lead, *values), (margin,), ()]]
    return [
        [(), (*(() if n else lead), *_values(style, [each])), (accepted_range(style, each),), ()]
        for n, each in enumerate(kind)
    ]


def summary_table(style: Style, summary: Summary) -> SetTable:
    rows: list[Cells] = [
        [(Bold(each.label),), _answers(style, each), (style.in_full(each.marks),) if each.marks else ()]
        for each in summary.rows
    ]
    return _table(("Part", "Answers", "Marks"), rows, numeric=["Marks"])


def _answers(style: Style, each: SummaryRow) -> tuple[Piece, ...]:
    """Where a part has many, each kind has only its total, or its first few."""
    every = asked = _distinct(each.asked)
    if len(every) > _MOST_SUMMARISED:
        kinds = [list(kind) for _, kind in groupby(every, lambda one: one.noun)]
        totals = ([one for one in kind if not one.symbol.name.sub and not one.point] or kind for kind in kinds)
        asked = [one for kind in totals for one in kind][:_MOST_SUMMARISED]
    more = [f" and {len(every) - len(asked)} more"] if len(asked) < len(every) else []
    between = [". "] if asked and each.words else []
    return (*_values(style, asked), *more, *between, *_said(style, each.words))
