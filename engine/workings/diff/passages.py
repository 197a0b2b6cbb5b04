"""The two worked solutions, aligned passage by passage. A step is paired with the one that does the same job."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from workings.derivation.figures import Figure
from workings.derivation.steps import Step
from workings.derivation.text import by_count, in_words, lower_first, plain, upper_first
from workings.diff.matching import partners
from workings.diff.plain import PassageKind, lines_of
from workings.diff.report import Comparison
from workings.diff.trees import in_order_of
from workings.diff.version import Version, solve_version
from workings.document.document import Data, PartText
from workings.document.figure_numbers import with_figures_unnumbered
from workings.document.prose import Prose
from workings.rendering.style import Style

_LINES_OF_A_FIGURE = 8
_MOST_BLANK_LINES = 10  # beside a longer passage
_MOST_NAMED = 8
_NAMES = {
    PassageKind.PROSE: "The opening",
    PassageKind.DATA: "The data",
    PassageKind.ASK: "The question",
    PassageKind.ANSWER: "The answer",
}


class Status(StrEnum):
    SAME = "same"
    CHANGED = "changed"
    ADDED = "added"
    REMOVED = "removed"


@dataclass(frozen=True)
class Passage:
    id: str
    kind: PassageKind
    content: Prose | Data | Step | PartText
    style: Style

    @cached_property
    def lines(self) -> list[str]:
        return lines_of(self.style, self.content, self.kind)

    @property
    def figures(self) -> list[Figure]:
        if isinstance(self.content, Step):
            return [item for item in self.content.items if isinstance(item, Figure)]
        return list(self.content.figures) if isinstance(self.content, Data) else []

    @property
    def name(self) -> str:
        """What it is or does. A step that only cites or restates has no name."""
        return self.content.aim if isinstance(self.content, Step) else _NAMES[self.kind]

    @property
    def length(self) -> int:
        """Roughly, in lines."""
        return len(self.lines) + _LINES_OF_A_FIGURE * len(self.figures)

    def reads_as(self, other: "Passage") -> bool:
        """Whether a reader would see no difference."""
        return self.lines == other.lines and _drawn(self) == _drawn(other)


def _drawn(passage: Passage) -> list[Any]:
    images = passage.content.images if isinstance(passage.content, Prose) else {}
    return [images, passage.figures]


@dataclass(frozen=True)
class Row:
    old: Passage | None
    new: Passage | None

    @property
    def either(self) -> Passage:
        return next(filter(None, (self.new, self.old)))

    @cached_property
    def status(self) -> Status:
        if self.old and self.new:
            return Status.SAME if self.old.reads_as(self.new) else Status.CHANGED
        return Status.ADDED if self.new else Status.REMOVED

    @property
    def name(self) -> str:
        return next((side.name for side in (self.new, self.old) if side and side.name), "")

    @property
    def is_lopsided(self) -> bool:
        """Whether one side is so much the longer that the other would be a blank column beside it."""
        short, long = sorted(side.length if side else 0 for side in (self.old, self.new))
        return long - short > max(_MOST_BLANK_LINES, short)


class Stretch(NamedTuple):
    """Neighbouring rows with one status."""

    status: Status
    rows: Sequence[Row]

    @property
    def lead(self) -> str:
        """What it holds, and on which side: `2 steps only in the old version`."""
        held = []
        for kind, run in groupby(self.rows, lambda row: row.either.kind):
            rows = list(run)
            held.append(_NAMES[kind].lower() if kind in _NAMES else f"{len(rows)} {by_count(rows, 'step', 'steps')}")
        if self.status is Status.SAME:
            return f"Unchanged: {in_words(held)}"
        return f"{upper_first(in_words(held))} only in the {'new' if self.status is Status.ADDED else 'old'} version"

    @property
    def outline(self) -> str:
        """The lead, and what the steps do."""
        steps = (row for row in self.rows if row.either.kind is PassageKind.STEP)
        names = list(dict.fromkeys(lower_first(row.name) for row in steps if row.name))
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"and {len(names) - _MOST_NAMED + 1} more"]
        return f"{self.lead}: {'; '.join(names)}." if names else f"{self.lead}."


@dataclass(frozen=True)
class AlignedPart:
    id: str  # empty for what comes before the parts
    rows: Sequence[Row]

    @property
    def is_same(self) -> bool:
        return all(row.status is Status.SAME for row in self.rows)

    @property
    def stretches(self) -> list[Stretch]:
        return [Stretch(status, list(rows)) for status, rows in groupby(self.rows, lambda row: row.status)]

    @property
    def runs(self) -> list[tuple[bool, list[Row]]]:
        """Each run of rows, and whether it is unchanged. Users' templates read this."""
        return [(same, list(run)) for same, run in groupby(self.rows, lambda row: row.status is Status.SAME)]


def align(comparison: Comparison, style: Style) -> list[AlignedPart]:
    old, new = comparison.old, comparison.new
    if not comparison.differs or not old or not new:
        return []
    if (reordered := in_order_of(old.case, new.case)) is not old.case:
        old = solve_version(reordered)
    before, after = (_passages(version, style) for version in (old, new))
    return [
        AlignedPart(part_id, _rows(before.get(part_id, []), after.get(part_id, [])))
        for part_id in _interleaved(list(before), list(after))
    ]


def _passages(version: Version, style: Style) -> dict[str, list[Passage]]:
    question = with_figures_unnumbered(version.composed(style.decimal_comma))
    texts = {part.id: part for part in question.parts}
    found = {
        "": [
            Passage("intro", PassageKind.PROSE, question.intro, style),
            Passage("data", PassageKind.DATA, question.data, style),
        ]
    }
    for part_id in (each.id for each in version.case.questions):
        if part_id in texts:
            found[part_id] = list(_of_part(texts[part_id], style))
        elif part_id in version.failures:
            step = Step("no-solution", plain(f"There is no solution: {version.failures[part_id]}."))
            found[part_id] = [Passage(step.id, PassageKind.STEP, step, style)]
    return {key: [each for each in own if each.lines] for key, own in found.items()}


def _of_part(part: PartText, style: Style) -> Iterator[Passage]:
    yield Passage("(question)", PassageKind.ASK, part, style)
    yield from (Passage(f"(exhibit) {step.id}", PassageKind.STEP, step, style) for step in part.exhibits)
    yield from (Passage(step.id, PassageKind.STEP, step, style) for step in part.working.steps)
    yield Passage("(answer)", PassageKind.ANSWER, part, style)


def _interleaved(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """The new ids in their order, with each removed one where it used to be."""
    ids, kept = list[str](), set(new)
    for _, i, end, j, stop in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        ids += [*(each for each in old[i:end] if each not in kept), *new[j:stop]]
    return ids


def _rows(old: Sequence[Passage], new: Sequence[Passage]) -> list[Row]:
    steps = (
        [replace(each.content, id=each.id) for each in side if isinstance(each.content, Step)] for side in (old, new)
    )
    renamed = partners(*steps)
    before = {renamed.get(passage.id, passage.id): passage for passage in old}
    after = {passage.id: passage for passage in new}
    return [Row(before.get(key), after.get(key)) for key in _interleaved(list(before), list(after))]
