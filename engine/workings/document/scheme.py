"""Gives each part a few marking points: method marks for its principles and decisions, accuracy marks for its answers."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import dropwhile, pairwise
from typing import TypeVar

from workings.derivation.graph import finds
from workings.derivation.mentions import FigureRef, Mention, figures_cited
from workings.derivation.sheet import Source
from workings.derivation.steps import GIVEN, Step, StepRole
from workings.derivation.text import Inline, Stated, Text, YesOrNo, listing, plain, say, sentences, split_sentences
from workings.document.answer_graph import AnswerGraph, Traced
from workings.document.blocks import MarkingPoint, MarkKind
from workings.document.document import PartText, Scheme
from workings.document.marks import marks_text, spread
from workings.document.prose import Prose
from workings.maths.expr import Number, Operation

T = TypeVar("T")
_LEAST_FOR_METHOD, _MOST_FOR_METHOD = Fraction(1, 2), Fraction(2, 3)  # of the marks, where there are steps enough
_MOST_METHOD_POINTS = 3
_MOST_STEPS_IN_A_POINT = 2
_HEAVIEST_ANSWER = 3  # in values: a fourth of one kind shows nothing new
_WRITTEN_POINT = 2  # its weight, in values
_MOST_SENTENCES = 3  # that are quoted from a decision
_MOST_SOURCES = 3
_ASKS_FOR_EXHIBIT = re.compile(
    r"(?i)\b(draw|sketch|plot|chart|graph|diagram|illustrate|tabulate|formulate|write down|set out|show (?!that))"
)
_ASKS_FOR_WORDS = re.compile(r"(?i)\b(who|why|explain|comment|compare|discuss)\b")
_ASKS_TO_COMPARE = re.compile(r"(?i)\bcompare\b")
_TABULATE = re.compile(r"(?i)\btabulate\b")
_YES_OR_NO = re.compile(r"(Yes|No)([:,.]|$)")


def with_schemes(parts: Sequence[PartText], graph: AnswerGraph | None = None) -> list[PartText]:
    """The parts of one question, each with its marks shared out."""
    graph = graph or AnswerGraph.of(parts)
    traced = (replace(part, asked=tuple(each.asked for each in graph.by_part[part.id])) for part in parts)
    return [_Marker(part, graph).part_with_scheme() for part in traced]


def _in_runs(items: Sequence[T], count: int) -> list[Sequence[T]]:
    """So many runs of neighbours, of nearly equal length."""
    ends = [len(items) * n // count for n in range(count + 1)] if count else []
    return [items[start:end] for start, end in pairwise(ends)]


@dataclass
class _Marker:
    part: PartText
    graph: AnswerGraph

    @cached_property
    def answers(self) -> Sequence[Traced]:
        return self.graph.by_part[self.part.id]

    def part_with_scheme(self) -> PartText:
        part = self.part
        if part.own_points:
            points = [self._authors(point) for point in part.own_points]
            return replace(part, scheme=self._scheme(points, []))
        written = [MarkingPoint(MarkKind.INDEPENDENT, point.marks, point.text) for point in part.points]
        left = (part.worth or Fraction(0)) - sum(point.marks or 0 for point in written)
        if left <= 0:
            note = say("Award at most {marks}.", marks=marks_text(part.worth)) if left and part.worth else Text()
            return replace(part, scheme=Scheme(note=note, points=(*self._derived(None), *written)))
        derived = self._derived(left - sum(point.marks is None for point in written))
        if not derived and all(point.marks is not None for point in written):
            derived = [MarkingPoint(MarkKind.INDEPENDENT, None, say("The answer as a whole"))]
        points = _shared_out([*derived, *written], left)
        derived, written = points[: len(derived)], points[len(derived) :]
        marked = tuple(replace(point, marks=own.marks) for point, own in zip(part.points, written, strict=True))
        return replace(part, points=marked, scheme=self._scheme(derived, written))

    def _authors(self, point: MarkingPoint) -> MarkingPoint:
        keys = {key for asked in point.asked for key in asked.keys}
        answers = [each for each in self.answers if keys.intersection(each.asked.keys)]
        asked = tuple(each.asked for each in answers)
        return replace(point, asked=asked, follows=self._follows(answers), steps=self._last_step(answers))

    def _derived(self, marks: Fraction | None) -> list[MarkingPoint]:
        """No more points than there are whole marks, if that can be. Without marks, only the answers."""
        others = list(self._other_points())
        kinds, steps = self._kinds_of_answer(), self._method_steps()
        if marks is None:
            return [*map(self._accuracy_point, kinds), *others]
        room = max(math.floor(marks) - len(others), bool(kinds))
        wanted = max(room - len(kinds), math.floor(_LEAST_FOR_METHOD * room), 1)
        most = math.floor(_MOST_FOR_METHOD * room) if kinds else room
        method_count = min(len(steps), wanted, most, _MOST_METHOD_POINTS)
        merged = _in_runs(kinds, min(len(kinds), room - method_count))
        return [
            *map(self._method_point, self._chosen(steps, method_count)),
            *(self._accuracy_point([each for kind in run for each in kind]) for run in merged),
            *others,
        ]

    def _kinds_of_answer(self) -> list[list[Traced]]:
        """The answers by kind, in the order in which the working completes them."""
        kinds: dict[str, list[Traced]] = {}
        for each in self.answers:
            if not each.asked.is_incidental:
                kinds.setdefault(each.asked.noun, []).append(each)
        return sorted(kinds.values(), key=lambda kind: max(each.finding.position for each in kind))

    def _method_steps(self) -> list[Step]:
        """The first step with each aim. What follows the last answer is a comment, which a student need not make."""
        steps = self.part.working.steps
        answers = [each for kind in self._kinds_of_answer() for each in kind]
        last = self._last_step(answers)
        if last and all(each.finding.step for each in answers):
            steps = steps[: [step.id for step in steps].index(last[0]) + 1]
        first: dict[str, Step] = {}
        for step in steps:
            if step.aim and step.role not in (StepRole.CHECK, StepRole.EXHIBIT, StepRole.CONCLUSION):
                first.setdefault(step.aim, step)
        paid_apart = {step.aim for step in asked_exhibits(self.part)}
        return [step for aim, step in first.items() if aim not in paid_apart]

    def _chosen(self, steps: Sequence[Step], count: int) -> list[Sequence[Step]]:
        """The steps that show most understanding. Two share a point only so that no vital one goes unpaid."""
        vital = sorted(filter(_is_vital, steps), key=lambda step: step.role is StepRole.SET_UP)
        room, reasoning = _MOST_STEPS_IN_A_POINT * count, [step for step in vital if step.role is not StepRole.SET_UP]
        if len(reasoning) > room:  # or the later stages of a long working would earn nothing
            vital = [run[0] for run in _in_runs(reasoning, room)]
        kept = {step.id for step in vital[:room]}
        # Once the first answer is found, the rest is mostly arithmetic, which the accuracy marks pay for.
        first = self._last_step(next(iter(self._kinds_of_answer()), ()))
        ids = [step.id for step in steps if step.id not in kept]
        end = ids.index(first[0]) + 1 if first and first[0] in ids else len(ids)
        leading = [each for each in ids[:end] if each != GIVEN]
        kept.update(run[len(run) // 2] for run in _in_runs(leading, min(len(leading), max(count - len(kept), 0))))
        kept.update([each for each in ids if each not in kept][: max(count - len(kept), 0)])
        return _in_runs([step for step in steps if step.id in kept], count)

    def _method_point(self, steps: Sequence[Step]) -> MarkingPoint:
        words = sentences(plain(f"{step.aim}.") + _finding_of(step) for step in steps)
        lines = [line for step in steps if step.role is StepRole.SET_UP for line in finds(step)[-1:]]
        is_decision = any(step.role is StepRole.DECISION for step in steps)
        return MarkingPoint(
            MarkKind.METHOD,
            None,
            words,
            lines=tuple(line for line in lines if isinstance(line.definition, Operation)),
            accept=say("on their own figures" if is_decision else "any valid method"),
            steps=tuple(step.id for step in steps),
            is_implied=True,
        )

    def _accuracy_point(self, answers: Sequence[Traced]) -> MarkingPoint:
        return MarkingPoint(
            MarkKind.ACCURACY,
            None,
            Text(),
            asked=tuple(each.asked for each in answers),
            follows=self._follows(answers),
            steps=self._last_step(answers),
        )

    def _follows(self, answers: Sequence[Traced]) -> dict[str, Text]:
        nouns = dict.fromkeys(each.asked.noun for each in answers)
        order = [kind[0].asked.noun for kind in self._kinds_of_answer()]
        last = max((n for n, noun in enumerate(order) if noun in nouns), default=0)
        before = [noun for noun in order[:last] if noun not in nouns]
        return {noun: self._sources(self._kind_and_its_basis(noun, answers), before) for noun in nouns}

    def _kind_and_its_basis(self, noun: str, answers: Sequence[Traced]) -> list[Traced]:
        """One kind of a point's answers, with those of its others that they are worked out from."""
        reached, own = [each for each in answers if each.asked.noun == noun], {each.finding for each in answers}
        while more := [each for each in self.graph.sources(reached) if each.finding in own]:
            reached += more
        return reached

    def _sources(self, kind: Sequence[Traced], before: Sequence[str]) -> Text:
        """`from the price and output`: the answers of other parts, and those of these kinds in its own."""
        by_part: dict[str, dict[str, None]] = {}
        for source in self.graph.sources(kind):
            if source.part.id != self.part.id:
                by_part.setdefault(source.part.full_label, {})[source.asked.noun] = None
            elif source.asked.noun in before:
                by_part.setdefault("", {})[source.asked.noun] = None
        phrases = [_sources_in(label, list(nouns), len(by_part) > 1) for label, nouns in sorted(by_part.items())]
        return say("from {sources}", sources=listing(phrases)) if phrases else Text()

    def _last_step(self, answers: Sequence[Traced]) -> tuple[str, ...]:
        own = {each.finding.step for each in answers}
        return tuple(step.id for step in self.part.working.steps if step.id in own)[-1:]

    def _other_points(self) -> Iterator[MarkingPoint]:
        part, kind = self.part, MarkKind.INDEPENDENT
        if part.choices:
            yield MarkingPoint(kind, None, part.right_choices, accept=say("with no other"))
        if exhibits := asked_exhibits(part):
            aims = dict.fromkeys(step.aim or "The figure or table" for step in exhibits)
            words = sentences(plain(f"{aim}.") for aim in aims)
            yield MarkingPoint(kind, None, words, accept=say("as below"), steps=(exhibits[0].id,), is_implied=True)
        if not part.points and (verdict := self._verdict()):
            yield MarkingPoint(kind, None, verdict, accept=say("what their own figures show"), is_implied=True)

    def _verdict(self) -> Text | Prose:
        """The conclusion, if the question wants an answer in words as well as in figures."""
        part = self.part
        said = split_sentences(part.working.conclusion)
        if _ASKS_TO_COMPARE.search(part.ask.markdown):
            said[1:] = list(dropwhile(lambda each: Source not in map(type, each.pieces), said[1:])) or said[1:]
        opening = said[:_MOST_SENTENCES]
        if opening and self._is_yes_or_no(opening[0].pieces[0]):
            return part.closing or opening[0]
        if not opening or not _ASKS_FOR_WORDS.search(part.ask.markdown):
            return Text()
        return part.closing or sentences(each for each in opening if not figures_cited(each))

    def _is_yes_or_no(self, first: Inline) -> bool:
        """A derived conclusion marks that word. Only an author's own has to be read."""
        return bool(_YES_OR_NO.match(str(first))) if self.part.closing else isinstance(first, YesOrNo)

    def _scheme(self, points: Sequence[MarkingPoint], written: Sequence[MarkingPoint]) -> Scheme:
        """With the same marks again beside the steps of the working, for a layout that prints it."""
        awards, rest = dict[str, Fraction](), Fraction(0)
        for point in points:
            if point.marks and point.steps:
                awards[point.steps[-1]] = awards.get(point.steps[-1], 0) + point.marks
            elif point.marks:
                rest += point.marks
        what = "the right choice, with no wrong one" if self.part.choices else "the answer as a whole"
        note = say("For {what}.", what=what) if rest else Text()
        return Scheme(awards, rest or None, note, (*points, *written))


def asked_exhibits(part: PartText) -> list[Step]:
    """The steps that give the figures and tables which the student is asked for, and not those that only illustrate."""
    steps, ask = part.working.steps, part.ask.markdown
    if part.asks_for_exhibits and (not part.asked or _ASKS_FOR_EXHIBIT.search(ask)):
        return [step for step in steps if step.role is StepRole.EXHIBIT]
    return [step for step in steps if _TABULATE.search(step.aim)] if _TABULATE.search(ask) else []


def _shared_out(points: Sequence[MarkingPoint], marks: Fraction) -> list[MarkingPoint]:
    """The marks that the author gave stand, and the rest of the points share these."""
    takers = [n for n, point in enumerate(points) if point.marks is None]
    shares = dict(zip(takers, spread(marks, [_weight(points[n]) for n in takers]), strict=True))
    return [replace(point, marks=shares[n] or None) if n in shares else point for n, point in enumerate(points)]


def _is_vital(step: Step) -> bool:
    """Whether it is a principle or a decision, or turns the data into a figure that the method needs, such as an annuity."""
    is_needed_figure = step.role is StepRole.SET_UP and step.id != GIVEN and bool(finds(step))
    return is_needed_figure or step.role in (StepRole.PRINCIPLE, StepRole.DECISION)


def _weight(point: MarkingPoint) -> int:
    if point.kind is MarkKind.ACCURACY:
        return min(len(point.asked), _HEAVIEST_ANSWER)
    return len(point.steps) if point.kind is MarkKind.METHOD else _WRITTEN_POINT


def _finding_of(step: Step) -> Text:
    """What a decision comes to in this case."""
    if step.role is not StepRole.DECISION:
        return Text()
    return sentences(list(filter(_is_particular, split_sentences(step.reason)))[-_MOST_SENTENCES:])


def _is_particular(sentence: Text) -> bool:
    """Whether it gives a figure or a name, and needs no chart or earlier working beside it."""
    kinds = {type(piece) for piece in sentence.pieces}
    cites = any(isinstance(piece, Source) for piece in sentence.pieces[:2])
    return bool(kinds & {Number, Stated, Mention}) and FigureRef not in kinds and not cites


def _sources_in(label: str, nouns: Sequence[str], has_fellows: bool) -> Text:
    if len(nouns) > _MOST_SOURCES:
        return say("the answers to {label}" if label else "the answers above", label=label)
    own = "the {nouns} above" if has_fellows else "the {nouns}"
    return say("the {nouns} in {label}" if label else own, nouns=list(nouns), label=label)
