"""Lays out the answer of a part: a labelled row for each kind of result, or a table where there are many."""

from collections.abc import Sequence
from typing import NamedTuple

from workings.output.style import Style
from workings.output.words import Piece, SetTable, pieces, set_table
from workings.working.steps import Answer, period_table
from workings.working.text import Stated, Text

_MOST_VALUES = 30
_MOST_WITH_PERIODS = 8


class AnswerBlock(NamedTuple):
    label: str
    values: list[tuple[Piece, ...]]
    table: SetTable | None = None


def answer_blocks(style: Style, answers: Sequence[Answer]) -> list[AnswerBlock]:
    blocks = []
    for answer in answers:
        entries = list(answer.entries)
        if len(entries) > _MOST_WITH_PERIODS and any(entry.period for entry in entries):
            blocks.append(AnswerBlock(answer.label, [], set_table(style, period_table(answer.label, entries))))
            continue
        shown = [entry for entry in entries if not entry.name] if entries[_MOST_VALUES:] else entries
        values = [tuple(pieces(style, Text((Stated(entry.symbol),)))) for entry in shown]
        blocks.append(
            AnswerBlock(answer.label, values + ([("see the tables above",)] if entries[_MOST_VALUES:] else []))
        )
    return blocks
