"""What every format needs from sentences and tables: their pieces as text or notation."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from workings.derivation.mentions import FigureNumber, is_like_a_word
from workings.derivation.steps import Cell, Table, Worked
from workings.derivation.text import Maths, Stated, Text
from workings.document.prose import Prose
from workings.maths.expr import Number, Relation, Symbol, figure, magnitude
from workings.maths.rounding import exact_places, round_half_away
from workings.maths.units import RATIO, Unit
from workings.rendering.maths.notation import (
    Node,
    Notation,
    amount_node,
    linear,
    name_node,
    number_node,
    operator,
    relation_node,
    row,
    width,
    with_unit,
    words_width,
    worked_node,
)
from workings.rendering.style import Style, figure_key

Piece = str | Node | Prose
_END_OF_SENTENCE = re.compile(r"[.?](?= |$)")
_MOST_PLACES = 6  # in a column of prices, ratios or plain numbers


class Italic(str):
    """Text that is set in italics."""


class Bold(str):
    """Text that is set in bold."""


class BoldItalic(Bold, Italic):
    """Text that is set in both."""


def pieces(style: Style, text: Text, in_full: bool = False) -> Iterator[Piece]:
    """A sentence as text and notation. An amount is ordinary text, joined to its unit by a space that does not break."""
    for piece in text.pieces:
        if isinstance(piece, Number):
            # A plain number may be a coefficient, which keeps more digits than a result does.
            leaf = piece.source if isinstance(piece.source, Symbol) and piece.source.unit == piece.unit else piece
            yield _amount(number_node(style, leaf, exact_places(piece.value) if in_full else None), piece.unit)
        elif isinstance(piece, Stated):
            yield row(name_node(piece.symbol.name), operator("="), amount_node(style, piece.symbol))
        elif isinstance(piece, Maths):
            content = piece.content
            yield relation_node(Notation(style), content) if isinstance(content, Relation) else Notation(style)(content)
        else:
            yield _words(piece)


def _amount(number: Node, unit: Unit) -> Piece:
    amount = with_unit(number, unit)
    if any(child.kind == "scripts" for child in amount.children):
        return amount
    return linear(amount).replace(" ", "\xa0", 1)


def _words(words: str) -> str:
    if is_like_a_word(words):
        return Italic(words)
    if isinstance(words, FigureNumber):
        return Bold(words)
    return words.replace("'", "’") if " " in words else words


def joined(parts: Iterable[Piece]) -> str:
    return "".join(map(_in_letters, parts))


def _in_letters(part: Piece) -> str:
    if isinstance(part, Node):
        return linear(part)
    return part if isinstance(part, str) else part.markdown


def pieces_width(parts: Iterable[Piece]) -> float:
    """An estimate, in digits."""
    return sum(width(part) if isinstance(part, Node) else words_width(_in_letters(part)) for part in parts)


def with_verdict_in_bold(parts: Iterable[Piece]) -> Iterator[Piece]:
    """A conclusion, whose first sentence gives the verdict."""
    rest = iter(parts)
    for part in rest:
        if not isinstance(part, str) or isinstance(part, Italic):
            yield BoldItalic(part) if isinstance(part, str) else part
            continue
        end = _END_OF_SENTENCE.search(part)
        yield Bold(part[: end.end()] if end else part)
        if end:
            yield from filter(None, [part[end.end() :]])
            break
    yield from rest


def plain_text(style: Style, text: Text) -> str:
    return joined(pieces(style, text))


class SetCell(NamedTuple):
    pieces: tuple[Piece, ...]
    is_marked: bool


class SetTable(NamedTuple):
    head: list[tuple[Piece, ...]]
    rows: list[list[SetCell]]
    is_numeric: list[bool]
    caption: tuple[Piece, ...]


def set_table(style: Style, table: Table) -> SetTable:
    """The table ready to print. The numbers of a column share their decimals, so that they align on the point."""
    table = as_printed(table)
    style = _with_like_ratios(style, table)
    columns = [[row[n] for row in table.rows] for n in range(len(table.head))]
    places = [shared_places(style, column, table.is_given) for column in columns]
    rows = [
        [
            SetCell(_set_cell(style, cell, places[c], table.is_given), (r, c) in table.marked)
            for c, cell in enumerate(cells)
        ]
        for r, cells in enumerate(table.rows)
    ]
    head = [tuple(pieces(style, text)) for text in table.head]
    is_numeric = [any(map(_starts_with_number, column)) for column in columns]
    return SetTable(head, rows, is_numeric, tuple(pieces(style, table.caption)))


def _with_like_ratios(style: Style, table: Table) -> Style:
    """Where one ratio in a table needs a fraction, and all the others can be simple ones, they are."""
    cells = (cell.symbol if isinstance(cell, Worked) else cell for row in table.rows for cell in row)
    ratios = [cell for cell in cells if not isinstance(cell, Text) and cell.unit == RATIO and cell.value % 1]
    if table.is_given or not any(map(style.as_fraction, ratios)):
        return style
    alike = replace(style, all_fractions=True)
    return alike if all(map(alike.as_fraction, ratios)) else style


def as_printed(table: Table) -> Table:
    """The table with a plain number in each cell that does not show its arithmetic."""

    def printed(cell: Cell) -> Cell:
        return figure(cell.symbol) if isinstance(cell, Worked) and cell.is_bare else cell

    return replace(table, rows=tuple(tuple(map(printed, row)) for row in table.rows))


def shared_places(style: Style, column: Iterable[Cell], is_given: bool = False) -> dict[str, int]:
    """The decimals for each kind of number in a column."""
    places: dict[str, int] = {}
    for cell in column:
        if isinstance(cell, Number):
            places[cell.unit.kind] = max(places.get(cell.unit.kind, 0), _own_places(style, cell, is_given))
    return places


def _own_places(style: Style, number: Number, is_given: bool) -> int:
    exact = exact_places(number.value)
    if is_given and exact is not None:
        return exact
    if style.as_fraction(number):
        return 0
    most = _MOST_PLACES if number.unit.kind in ("plain", "ratio", "price") else style.usual(number.unit)
    working = style.working_places.get(figure_key(number), 0) if magnitude(number.value) >= 1 else 0
    return min(style.places(number), max(most, working))


def _unpadded(style: Style, number: Number, places: int) -> int:
    """Noughts line a column up only as far as the usual decimals: 50.00, and never 50.0000."""
    needed = exact_places(round_half_away(number.value, places)) or 0
    return min(places, max(needed, style.usual(number.unit)))


def _set_cell(style: Style, cell: Cell, places: Mapping[str, int], is_given: bool) -> tuple[Piece, ...]:
    if isinstance(cell, Number):
        return (linear(number_node(style, cell, _unpadded(style, cell, places[cell.unit.kind]))),)
    if isinstance(cell, Worked):
        return (worked_node(style, cell.symbol),)
    return tuple(pieces(style, cell, is_given))


def _starts_with_number(cell: Cell) -> bool:
    return not isinstance(cell, Text) or (bool(cell.pieces) and isinstance(cell.pieces[0], Number))
