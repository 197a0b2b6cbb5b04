"""The findings of a report as headings, sentences and tables, for the terminal and the page alike."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from workings.derivation.figures import Figure
from workings.derivation.steps import in_slices
from workings.derivation.text import lower_first
from workings.diff.answers import answers_by_part, name_result, part_of, without_repeats
from workings.diff.blocks import Block, Grid, Heading, Listing, Reworded, cut_to, left_out
from workings.diff.cells import change_cells, split_cells
from workings.diff.effects import Effects
from workings.diff.inputs import InputChange, InputKind
from workings.diff.lessons import lessons_of
from workings.diff.names import name_parts, name_question
from workings.diff.quotes import conclusions, question_of
from workings.diff.regimes import RegimeChange, sentences_of
from workings.diff.report import Comparison, Report
from workings.diff.results import Gain, ResultChange
from workings.diff.trees import ABSENT
from workings.diff.written import as_text
from workings.rendering.style import Style

MOST_ROWS = 40
_MOST_COLUMNS = 6
_MOST_UNMOVED = 4  # that are named
T = TypeVar("T", bound=Hashable)


ChartsOf = Callable[[Comparison, str], Sequence[Figure]]  # of the part with this id


def _by_parts(
    items: Iterable[T], part_of: Callable[[T], str], alike: Callable[[T], Hashable]
) -> dict[tuple[str, ...], list[T]]:
    """The items, grouped under the ids of the parts whose items are all alike."""
    own: dict[str, list[T]] = {}
    for item in items:
        own.setdefault(part_of(item), []).append(item)
    groups: dict[Hashable, list[str]] = {}
    for part, found in own.items():
        groups.setdefault(tuple(map(alike, found)), []).append(part)
    return {tuple(parts): [item for part in parts for item in own[part]] for parts in groups.values()}


@dataclass(frozen=True)
class Summary:
    report: Report
    style: Style
    most_rows: int | None = MOST_ROWS

    def inputs(self) -> Iterator[Block]:
        if self.report.is_results_only:
            yield "Saved results hold no inputs, so only the results are compared."
            return
        changes = self.report.inputs
        if rows := [[c.path, c.shown(c.old), c.shown(c.new)] for c in changes if c.kind is not InputKind.TEXT]:
            yield from self._grid(Grid("", ["Input", "Old", "New"], rows))
        yield from (_reworded(change) for change in changes if change.kind is InputKind.TEXT)
        if not changes:
            yield "No input changed."

    def regimes(self) -> Iterator[Block]:
        for each in self.report.comparisons:
            for parts, sentences in self._sentences(each.regimes).items():
                who = name_parts(each, parts)
                yield Listing(f"{who}, {each.journey}:" if each.journey else f"{who}:", sentences)
        if any(each.regimes for each in self.report.comparisons):
            return
        if self.report.is_results_only:
            yield "Saved results do not say which limits bind."
        elif any(
            version and version.has_short_report for each in self.report.comparisons for version in (each.old, each.new)
        ):
            yield "A short report does not follow the limits that bind in each period."
        else:
            yield "None: the same limits bind, and the same units are marginal."

    def _sentences(self, changes: Sequence[RegimeChange]) -> dict[tuple[str, ...], list[str]]:
        pairs = sentences_of(changes)
        groups = _by_parts(pairs, lambda pair: pair[0], lambda pair: pair[1])
        found = {parts: list(dict.fromkeys(sentence for _, sentence in own)) for parts, own in groups.items()}
        for sentences in found.values():
            if self.most_rows and len(sentences) > self.most_rows:
                sentences[self.most_rows :] = [left_out(len(sentences) - self.most_rows)]
        return found

    def sections(self, charts_of: ChartsOf = lambda *_: ()) -> dict[str, list[Block]]:
        """By title. The results that nobody asked for are among them only if every row is wanted."""
        sections = {
            "Inputs": self.inputs(),
            "Changes of regime": self.regimes(),
            "Changes of lesson": self.lessons(),
            "Results" if self.report.is_results_only else "Answers": self.answers(charts_of),
            "Every result": () if self.most_rows else self.other_results(),
        }
        return {title: own for title, blocks in sections.items() if (own := list(blocks))}

    def lessons(self) -> Iterator[Block]:
        for each in self.report.comparisons:
            for lesson in lessons_of(each):
                yield lesson.sentence
                if lesson.turn:
                    yield from conclusions(each, lesson, self.style)

    def answers(self, charts_of: ChartsOf) -> Iterator[Block]:
        comparisons = self.report.comparisons
        if not any(each.results for each in comparisons):
            yield "No result moved."
        elif self.report.is_results_only:
            yield from (block for each in comparisons for block in self._by_key(each, each.results))
        else:
            blocks = [block for each in comparisons for block in self._question(each, charts_of)]
            is_unsolved = any(side and side.failures for each in comparisons for side in (each.old, each.new))
            yield from blocks or [f"No answer moved{', in the parts that have a solution' if is_unsolved else ''}."]
        for each in comparisons:
            if each.effects and each.effects.splits:
                yield from self._effects(each, each.effects)

    @cached_property
    def unasked_note(self) -> str:
        """How many results the report leaves out, if any."""
        count = sum(len(self._unasked(each)) for each in self.report.comparisons) if self.most_rows else 0
        return f"{count} result{'' if count == 1 else 's'} that no question asks for also moved" if count else ""

    def other_results(self) -> Iterator[Block]:
        for each in self.report.comparisons:
            yield from self._by_key(each, self._unasked(each))

    def _unasked(self, each: Comparison) -> list[ResultChange]:
        """With every row wanted, the answers are here too, for their keys and their repeats."""
        if not (each.old and each.new):
            return []
        if not self.most_rows:
            return list(each.results)
        return [change for change in each.results if not change.is_asked and not change.is_echo]

    def _question(self, each: Comparison, charts_of: ChartsOf) -> Iterator[Block]:
        if not (each.old and each.new):
            yield Heading(f"{name_question(each)} is {'new' if each.new else 'removed'}")
            return
        answers, drawn = answers_by_part(each), set[Figure]()
        in_order = [question.id for side in (each.new, each.old) for question in side.case.questions]
        for part_id in filter(answers.__contains__, dict.fromkeys(in_order)):
            yield Heading(name_parts(each, [part_id]))
            yield from question_of(each, part_id, self.style)
            if not all(part_id in side.parts for side in (each.old, each.new)):
                yield f"There are results only in the {'new' if part_id in each.new.parts else 'old'} version."
            moved, unmoved = answers[part_id]
            rows = [[words, *change_cells(self.style, change), change.unit.text] for words, change in moved]
            yield from self._grid(Grid("", ["Answer", "Old", "New", "Change", "Unit"], rows, range(1, 4)))
            if len(unmoved) > _MOST_UNMOVED:
                yield f"Its other {len(unmoved)} answers are unchanged."
            elif unmoved:
                yield f"Unchanged: {'; '.join(lower_first(name_result(each, *place)) for place in unmoved)}."
            figures = [figure for figure in charts_of(each, part_id) if figure not in drawn]
            drawn.update(figures)
            yield from figures

    def _by_key(self, each: Comparison, changes: Sequence[ResultChange]) -> Iterator[Block]:
        """A table for each group of parts that changed alike, with any answers first and in bold."""
        for parts, alike in _by_parts(changes, lambda c: c.part, lambda c: replace(c, part="", is_asked=False)).items():
            yield Heading(name_parts(each, parts))
            asked = {change.key for change in alike if change.is_asked}
            own = [c for c in alike if c.part == parts[0] and not (self.most_rows and c.is_echo and not c.is_asked)]
            rows = [
                [name_result(each, c.part, c.key) if each.new else "", c.key, *change_cells(self.style, c), c.unit.text]
                for c in sorted(own, key=lambda change: change.key not in asked)
            ]
            head, first = ["Result", "Key", "Old", "New", "Change", "Unit"], 2 if each.new else 1
            yield from self._grid(Grid("", head, rows, range(first, first + 3), frozenset(range(len(asked)))))
            yield from self._gains([gain for gain in each.gains if gain.part == parts[0]])

    def _gains(self, gains: Sequence[Gain]) -> Iterator[Block]:
        rows = [
            [
                gain.party,
                *change_cells(self.style, ResultChange("", "", gain.old, gain.new, gain.unit)),
                "gains" if gain.new > gain.old else "loses",
            ]
            for gain in sorted(gains, key=lambda gain: -abs(float(gain.new - gain.old)))
        ]
        if rows:
            caption = f"Who gains and who loses ({gains[0].unit.text})".removesuffix(" ()")
            yield from self._grid(Grid(caption, ["Party", "Old", "New", "Change", ""], rows, range(1, 4)))

    def _effects(self, each: Comparison, effects: Effects) -> Iterator[Block]:
        prefix = each.prefix
        yield Heading("What each change does alone" + (f" in question {prefix[:-1]}" if prefix else ""))
        yield "Each column is the change in a result when that input alone is changed. The remainder is what they do only together."
        for cause in effects.causes:
            if cause.failure:
                yield f"{cause.label} cannot be changed alone, so its effect is in the remainder: {cause.failure}."
            if cause.regimes and sentences_of(cause.regimes) == sentences_of(each.regimes):
                yield f"{cause.label} alone brings every change of regime."
                continue
            for parts, sentences in self._sentences(cause.regimes).items():
                yield Listing(f"{name_parts(each, parts)}, with {cause.label} alone:", sentences)
        yield from self._splits(each, effects)

    def _splits(self, each: Comparison, effects: Effects) -> Iterator[Block]:
        has_asked = any(split.result.is_asked for split in effects.splits)
        splits = [split for split in effects.splits if split.result.is_asked or not has_asked or not self.most_rows]
        head = [*(cause.label for cause in effects.causes), "Remainder", "Total"]
        if self.most_rows:
            distinct = set(without_repeats(each, [(split.result.part, split.result.key) for split in splits]))
            splits = [split for split in splits if (split.result.part, split.result.key) in distinct]
        rows = [
            [
                each.prefix + part_of(each, split.result.part),
                name_result(each, split.result.part, split.result.key),
                *split_cells(self.style, split),
                split.result.unit.text,
            ]
            for split in splits
        ]
        for columns in in_slices(range(len(head)), _MOST_COLUMNS):
            names = [head[n] for n in columns]
            cells = [[*row[:2], *(row[2 + n] for n in columns), row[-1]] for row in rows]
            yield from self._grid(Grid("", ["Part", "Result", *names, "Unit"], cells, range(2, 2 + len(names))))

    def _grid(self, grid: Grid) -> Iterator[Block]:
        return cut_to(grid, self.most_rows)


def headlines(comparison: Comparison, style: Style) -> Iterator[str]:
    """The changes of regime and of lesson, and the answers that moved, a line for each."""
    said = sentences_of(comparison.regimes)
    for sentence in dict.fromkeys(sentence for _, sentence in said):
        parts = [part for part, own in said if own == sentence]
        yield f"{name_parts(comparison, parts)}: {sentence}"
    yield from (lesson.sentence for lesson in lessons_of(comparison))
    for part_id, answers in answers_by_part(comparison).items():
        for words, change in answers.moved:
            old, new, _ = change_cells(style, change)
            who = name_parts(comparison, [part_id])
            yield f"{who}, {lower_first(words)}: {old} → {new} {change.unit.text}".strip()


def _reworded(change: InputChange) -> Reworded:
    return Reworded(change.path, *("" if text is ABSENT else as_text(text) for text in (change.old, change.new)))
