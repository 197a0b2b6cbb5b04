"""Keeps what a part solves for out of its question: the data show a letter, and never the answer or a default."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from workings.case.placeholders import MATHS, PLACEHOLDER, Placeholders
from workings.case.source.tree import place_of, placed
from workings.document.prose import letter_source
from workings.errors import CaseError, Problem
from workings.maths.rounding import in_full
from workings.solution.solve_for.events import OFFSETS
from workings.solution.solve_for.lifting import Lifter, Unliftable
from workings.solution.solve_for.search import Threshold, nearness
from workings.solution.solved import Setting, SolvedCase, SolvedPart
from workings.system.system import System

_SPREAD = 100  # in steps of `nearness`, so that the stand-ins differ in print


@dataclass(frozen=True)
class Posed:
    """Data read at a few stand-in values of an unknown. Whatever differs between them is written with its letter."""

    threshold: Threshold
    values: Sequence[Fraction]
    settings: Sequence[Setting]

    @staticmethod
    def of_part(threshold: Threshold) -> "Posed":
        unknown = threshold.unknown
        step = nearness(unknown, threshold.value) * _SPREAD * unknown.direction

        def towards(sign: int) -> "Posed":
            values = [threshold.value + sign * step * offset for offset in OFFSETS]
            return Posed(threshold, values, [unknown.setting_at(value) for value in values])

        with suppress(CaseError):
            return towards(-1)
        return towards(1)

    def of_case(self) -> "Posed | None":
        """The case's own data, with none of the part's changes. None if the unknown is not among them."""
        unknown, settings = self.threshold.unknown, []
        try:
            for value in self.values:
                layers = [{unknown.goal.path: unknown.text_of(value)}]
                scope = unknown.case.scope(layers)
                settings.append(Setting(System.of(unknown.case.scenarios(layers, scope)), scope, ()))
        except CaseError:
            return None
        return replace(self, settings=settings)

    def lifted(self, versions: Sequence[Sequence[Any]]) -> list[Any]:
        """The items that can be written with the letter. Any other is left out, since it would show a stand-in."""
        lifter, items = Lifter(self.threshold.unknown.symbol, self.values), []
        for alike in zip(*versions, strict=False):
            with suppress(Unliftable):
                items.append(alike[0] if all(each == alike[0] for each in alike) else lifter(alike))
        return items

    def each(self, make: Callable[[System], Sequence[Any]]) -> list[Any]:
        return self.lifted([make(setting.system) for setting in self.settings])

    def prose(self, written: str) -> str:
        """With the letter for a placeholder that quotes the unknown. Raises CaseError for one that is worked out from it."""
        letter = letter_source(self.threshold.unknown.symbol.name)
        spans = [match.span() for match in MATHS.finditer(written)]

        def fill(match: re.Match[str]) -> str:
            source = placed(match[0], place_of(written))
            filled = [Placeholders(each.system.scenario, each.scope).text(source) for each in self.settings]
            if len(set(filled)) == 1:
                return match[0]
            mark = letter if any(start < match.start() < end for start, end in spans) else f"${letter}$"
            pairs = zip(filled, self.values, strict=True)
            lettered = {text.replace(in_full(value).replace("-", "−"), mark) for text, value in pairs}
            if len(lettered) > 1:
                message = f"{match[0]} depends on what solve_for finds, and would give it away; reword the question"
                raise CaseError(Problem(message, place_of(written)))
            return lettered.pop()

        lettered: str = placed(PLACEHOLDER.sub(fill, written), place_of(written))
        return lettered


def _plain_path(path: str) -> str:
    return path.removeprefix("parameters.")


def _replaces(part: SolvedPart, path: str) -> bool:
    """Whether a part makes no use of the case's own value at this path."""
    spec = part.question.part
    changed = [
        other
        for changes in part.question.changes
        for other, value in changes.items()
        if not re.search(rf"\b{re.escape(path)}\b", str(value))
    ]
    return path in map(_plain_path, [*changed, *(spec.sweep or ()), *([spec.solve_for.path] if spec.solve_for else [])])


def unknown_throughout(solved: SolvedCase) -> Posed | None:
    """The case's data, if it holds a default that some part solves for and no part uses."""
    worked = [part for part in solved.parts.values() if part.question.part.study_name]
    for threshold in (part.threshold for part in worked if part.threshold):
        if all(_replaces(part, _plain_path(threshold.unknown.goal.path)) for part in worked):
            return Posed.of_part(threshold).of_case()
    return None
