"""The sheet on which a study writes its steps, with a memory of what earlier parts have worked out."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from workings.case.schema.parts import MethodName
from workings.derivation.steps import Item, Step, StepRole
from workings.derivation.text import Text, capitalised, plain
from workings.errors import CaseError

T = TypeVar("T")


class Source(str):
    """Where something was worked out, as words to follow `from`: `part (c)`, or `above` within the same part."""

    @property
    def is_above(self) -> bool:
        return self == ABOVE

    @property
    def as_in(self) -> str:
        return "as above" if self.is_above else f"as in {self}"


ABOVE = Source("above")


@dataclass(frozen=True)
class _PrincipleOf:
    """The key in a sheet's memory for the aim of the principle that a topic brought in."""

    topic: Hashable


@dataclass(frozen=True)
class Lasting:
    """A topic that holds whatever the method, so that a part which is worked afresh need not state it again."""

    topic: Hashable


def _lasts(topic: Hashable) -> bool:
    return isinstance(topic.topic if isinstance(topic, _PrincipleOf) else topic, Lasting)


class Sheet:
    """There is one method for each role of step. A step's id says what it does, so it stays when the numbers change.

    Its `aim` says the same to a student, as in "Equate the marginal costs". Marking points, hints and the names of
    a handout's steps are made from it, so it gives nothing away. A step that only cites or restates has none.
    """

    def __init__(self, label: str = "", memory: dict[Hashable, str] | None = None) -> None:
        self.label = label
        self.steps: list[Step] = []
        self._memory = {} if memory is None else memory
        self._ids: set[str] = set()
        self._prefix = ""
        self._heading = ""
        self._new_topics: list[Hashable] = []  # since the last step
        self._unstated: list[str] = []
        self._method: MethodName | None = None
        self._suitable: set[MethodName] = set()

    def principle(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """The idea that the working rests on, by its name.

        One that is stated only on its `first_time` is noted wherever that is asked again, so a handout can repeat it.
        """
        self._memory.update({_PrincipleOf(topic): aim for topic in self._new_topics if aim})
        self.add(StepRole.PRINCIPLE, step_id, reason, *items, aim=aim)

    def set_up(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """A curve, an equation or a symbol that is stated, or a figure that is cited from earlier."""
        self.add(StepRole.SET_UP, step_id, reason, *items, aim=aim)

    def calculation(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """Arithmetic or algebra. A line of it that leads to nothing asked is left out."""
        self.add(StepRole.CALCULATION, step_id, reason, *items, aim=aim)

    def decision(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """A choice that the figures force: which limit binds, which unit is marginal, which candidate is best."""
        self.add(StepRole.DECISION, step_id, reason, *items, aim=aim)

    def check(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """Confirms what has been found, and finds nothing that is needed later."""
        self.add(StepRole.CHECK, step_id, reason, *items, aim=aim)

    def exhibit(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """A figure or table that is shown for its own sake."""
        self.add(StepRole.EXHIBIT, step_id, reason, *items, aim=aim)

    def conclusion(self, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        """What the results come to, where that needs more than the closing sentence."""
        self.add(StepRole.CONCLUSION, step_id, reason, *items, aim=aim)

    def add(self, role: StepRole, step_id: str, reason: Text | str, *items: Item, aim: str = "") -> None:
        unique, count = self._prefix + step_id, 1
        while unique in self._ids:
            count += 1
            unique = f"{self._prefix}{step_id}#{count}"
        self._ids.add(unique)
        unstated = tuple(self._unstated)
        self.steps.append(Step(unique, capitalised(plain(reason)), items, self._heading, role, aim, unstated))
        self._heading, self._new_topics, self._unstated = "", [], []

    def draft(self) -> "Sheet":
        """An empty sheet that knows what this one does. What it learns stays its own."""
        return Sheet(self.label, dict(self._memory))

    def adopt(self, steps: Iterable[Step], drafts: Sequence["Sheet"] = ()) -> None:
        """Adds steps that were written elsewhere, and remembers whatever all these drafts do."""
        for step in steps:
            self._heading, self._unstated = step.heading or self._heading, [*step.unstated]
            self.add(step.role, step.id, step.reason, *step.items, aim=step.aim)
        if not drafts:
            return
        for topic, label in drafts[0]._memory.items():
            if all(topic in draft._memory for draft in drafts):
                self._memory.setdefault(topic, label)

    def heading(self, title: str) -> None:
        """Heads the next step, if one comes. Inside a section, the section's own title wins."""
        if not self._prefix:
            self._heading = title

    @contextmanager
    def section(self, section_id: str, title: str = "") -> Iterator[None]:
        """Keeps the ids of the steps inside apart from their namesakes outside."""
        outer = self._prefix
        if title:
            self._heading = title
        self._prefix += f"{section_id}/"
        try:
            yield
        finally:
            self._prefix = outer

    @contextmanager
    def by_method(self, method: MethodName | None) -> Iterator[None]:
        """Works afresh by the author's method, citing no earlier part. Raises CaseError if it does not suit."""
        if method is None:
            yield
            return
        shared, self._method = self._memory, method
        self._memory = {topic: label for topic, label in shared.items() if _lasts(topic)}
        try:
            yield
        finally:
            shared.update(self._memory | shared)
            self._memory, self._method = shared, None
        if method not in self._suitable:
            others = [name for name in MethodName if name in self._suitable]
            advice = f"use {' or '.join(others)}, or leave it out" if others else "leave it out"
            raise CaseError(f"method: {method} does not suit this part; {advice}")

    @contextmanager
    def preferring(self, method: MethodName | None) -> Iterator[None]:
        """Takes this method wherever it is sound, unless the author has named one. Earlier parts are still cited."""
        named, self._method = self._method, self._method or method
        try:
            yield
        finally:
            self._method = named

    @property
    def method(self) -> MethodName | None:
        """The one that the author named."""
        return self._method

    def asks_for(self, method: MethodName) -> bool:
        """Whether the author named this method. Call it wherever, and only where, the method would be sound."""
        self._suitable.add(method)
        return method is self._method

    def recall(self, topic: Hashable) -> Source | None:
        """Where this was worked out, to follow `from`: `part (c)`, or `above`."""
        if topic not in self._memory:
            return None
        return ABOVE if self._memory[topic] == self.label else Source(f"part {self._memory[topic]}")

    def earlier(self, kind: type[T]) -> dict[T, Source]:
        """The topics of one type that earlier parts have remembered, in order, each with its part."""
        found = ((topic, label) for topic, label in self._memory.items() if label != self.label)
        return {topic: Source(f"part {label}") for topic, label in found if isinstance(topic, kind)}

    def remember(self, topic: Hashable) -> None:
        self._memory.setdefault(topic, self.label)

    def first_time(self, topic: Hashable) -> bool:
        """Whether this is new. After this call it is not."""
        new = topic not in self._memory
        self.remember(topic)
        if new:
            self._new_topics.append(topic)
        elif aim := self._memory.get(_PrincipleOf(topic)):
            self._unstated.append(aim)
        return new
