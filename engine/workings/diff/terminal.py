"""A report as text for a terminal."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from workings.diff.marking import mark_text
from workings.diff.passages import Row, align
from workings.diff.summary import Block, Grid, Heading, Listing, Reworded, Summary, name_passages

_CODES = {"bold": "1", "dim": "2", "old": "31", "new": "32", "title": "1;4"}
_ESCAPE = re.compile(r"\x1b\[[\d;]*m")
_SIGNS = {"changed": "|", "added": ">", "removed": "<"}


def _width(text: str) -> int:
    visible = _ESCAPE.sub("", text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def _padded(text: str, width: int, right: bool = False) -> str:
    gap = " " * (width - _width(text))
    return gap + text if right else text + gap


def _safe(text: str) -> str:
    """A case's own text may not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def _wrap(text: str, width: int) -> Iterator[str]:
    """As textwrap does, but colour codes take no room."""
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            if line.strip() and _width(line) + 1 + _width(word) > width:
                yield line
                line = " "
            line += " " * bool(line) + word
        yield line


@dataclass(frozen=True)
class Terminal:
    summary: Summary
    width: int
    in_colour: bool

    def lines(self, with_working: bool) -> Iterator[str]:
        report = self.summary.report
        yield self._paint("old", f"Old: {_safe(report.old_name)}")
        yield self._paint("new", f"New: {_safe(report.new_name)}")
        if not report.differs:
            yield from ("", "No differences.")
            return
        yield from self._section("Inputs", self.summary.inputs())
        yield from self._section("Changes of regime", self.summary.regimes())
        yield from self._section("Results", self.summary.results())
        if with_working and (working := list(self._working())):
            yield from (*self._section("The solutions side by side", ()), *working)

    def _paint(self, colour: str, text: str) -> str:
        return f"\x1b[{_CODES[colour]}m{text}\x1b[0m" if self.in_colour and text else text

    def _mark(self, colour: str, text: str) -> str:
        # Word by word, so that a colour never runs over the end of a line.
        return " ".join(self._paint(colour, word) for word in text.split(" ")) if self.in_colour else f"[{text}]"

    def _marked(self, old: str, new: str) -> tuple[str, str]:
        return mark_text(_safe(old), _safe(new), partial(self._mark, "old"), partial(self._mark, "new"))

    def _section(self, title: str, blocks: Iterable[Block]) -> Iterator[str]:
        yield from ("", self._paint("title", title) if self.in_colour else f"{title}\n{'=' * len(title)}")
        for block in blocks:
            yield from ("", *self._block(block))

    def _block(self, block: Block) -> Iterator[str]:
        match block:
            case str():
                yield _safe(block)
            case Heading():
                yield self._paint("bold", _safe(block.text))
            case Listing():
                yield from (_safe(block.lead), *(f"  - {self._paint('bold', _safe(item))}" for item in block.items))
            case Reworded():
                yield f"Text change in {_safe(block.path)}:"
                for sign, text in zip("-+", self._marked(block.old, block.new), strict=True):
                    yield from (f"  {sign} {line}" for line in _wrap(text, self.width - 4) if text)
            case Grid():
                yield from self._grid(block)

    def _grid(self, grid: Grid) -> Iterator[str]:
        rows = [[_safe(cell) for cell in row] for row in (grid.head, *grid.rows)]
        widths = [min(max(map(_width, column)), self.width // 2) for column in zip(*rows, strict=True)]
        if grid.caption:
            yield "  " + _safe(grid.caption)
        for number, row in enumerate(rows):
            cells = []
            for n, cell in enumerate(row):
                is_change = n in grid.numeric and grid.head[n] not in ("Old", "New")
                colour = "dim" if not number else {"+": "new", "−": "old"}.get(cell[:1]) if is_change else None
                colour = colour or ("bold" if number - 1 in grid.bold else None)
                cells.append(_padded(self._paint(colour, cell) if colour else cell, widths[n], n in grid.numeric))
            yield ("  " + "  ".join(cells)).rstrip()

    def _working(self) -> Iterator[str]:
        for comparison in self.summary.report.comparisons:
            for part in (part for part in align(comparison, self.summary.style) if not part.is_same):
                yield from ("", self._paint("bold", _safe(name_passages(comparison, part.id))))
                for is_same, rows in part.runs:
                    if is_same:
                        yield self._paint("dim", f"  ... {len(rows)} unchanged ...")
                    else:
                        yield from (line for row in rows for line in self._row(row))

    def _row(self, row: Row) -> Iterator[str]:
        note = "" if row.status == "changed" else f" ({row.status})"
        yield self._paint("dim", f"  -- {_safe(row.either.id)}{note}")
        old, new = ("\n".join(side.lines) if side else "" for side in (row.old, row.new))
        half = (self.width - 5) // 2
        columns: Sequence[Sequence[str]]
        if row.status == "changed":
            columns = [list(_wrap(text, half)) for text in self._marked(old, new)]
        else:
            sides = (("old", old), ("new", new))
            columns = [[self._paint(colour, line) for line in _wrap(_safe(text), half)] for colour, text in sides]
        for left, right in zip_longest(*columns, fillvalue=""):
            yield f"  {_padded(left, half)} {_SIGNS[row.status]} {right}".rstrip()
