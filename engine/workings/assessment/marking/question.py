"""Marks answers to one question with one set of data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from workings.assessment.marking.judging import Outcome, Verdict, judge
from workings.assessment.marking.shares import shares_of
from workings.assessment.marking.slips import Slip, slip_behind
from workings.assessment.marking.what_if import WhatIf
from workings.document.answer_graph import AnswerGraph, Traced
from workings.document.compose import compose_question
from workings.document.scheme import with_schemes
from workings.rendering.style import Style
from workings.solution.solved import SolvedCase


@dataclass(frozen=True)
class MarkedAnswer:
    answer: Traced
    given: float | None
    verdict: Verdict
    worth: Fraction
    slip: Slip | None = None

    @property
    def marks(self) -> Fraction:
        return self.worth if self.verdict.outcome in (Outcome.RIGHT, Outcome.FOLLOW_THROUGH) else Fraction(0)


def part_of(answer: Traced) -> str:
    """As results name it: `b`, or `b/80` at a point of a sweep."""
    return "/".join(filter(None, (answer.part.id, answer.asked.point)))


def _given_for(answer: Traced, typed: Mapping[tuple[str, str], float]) -> float | None:
    """A student who gives one price for a network gives it for every bus that they do not name."""
    keys = list(answer.asked.keys)
    keys += [re.sub(r"\.[^@]*", "", key, count=1) for key in keys if key.startswith("price.")]
    return next((typed[part_of(answer), key] for key in keys if (part_of(answer), key) in typed), None)


class QuestionMarker:
    def __init__(self, solved: SolvedCase, style: Style, has_marks: bool = True) -> None:
        """Without `has_marks`, as when no part of the paper has any, each answer is worth one."""
        question = compose_question(solved, style.decimal_comma)
        routes = {part_id: part.outcome.other_routes() for part_id, part in solved.parts.items() if part.outcome}
        graph = AnswerGraph.of(question.parts, routes)
        self.question = replace(question, parts=tuple(with_schemes(question.parts, graph)))
        self.answers, self._style, self._what_if = graph.answers, style, WhatIf(solved, graph)
        shares = [share for part in self.question.parts for share in shares_of(part, graph.by_part[part.id])]
        self.worths = shares if has_marks else [Fraction(1)] * len(shares)
        # What is left of each part's marks is for the author's points and choices.
        self.by_hand = {part.id: part.worth or Fraction(0) for part in self.question.parts}
        for answer, share in zip(self.answers, shares, strict=True):
            self.by_hand[answer.part.id] = max(self.by_hand[answer.part.id] - share, Fraction(0))

    def mark(self, typed: Mapping[tuple[str, str], float]) -> list[MarkedAnswer]:
        """`typed` is by part and key. An answer that has two keys may be given under either."""
        given = [_given_for(each, typed) for each in self.answers]
        verdicts = judge(self.answers, given, self._style, self._what_if.reworked)
        return [
            MarkedAnswer(answer, value, verdict, worth, self._slip(answer, value, verdict))
            for answer, value, verdict, worth in zip(self.answers, given, verdicts, self.worths, strict=True)
        ]

    def _slip(self, answer: Traced, given: float | None, verdict: Verdict) -> Slip | None:
        if given is None or verdict.outcome is not Outcome.WRONG:
            return None
        return slip_behind(answer, given, verdict, self._what_if, self._style)
