"""Judges one student's answers to one question, so that a slip is paid for once.

Each wrong answer is worked out again from the student's own values. Whatever that does not explain is a fresh slip,
the earliest in the working first, and its value is carried on in its turn.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from workings.derivation.dependencies import Assuming, Finding
from workings.document.answer_graph import Traced
from workings.rendering.layout.answers import tolerance
from workings.rendering.style import Style

_MOST_SUSPECTS = 40  # unreported values, the nearest before a wrong answer, in which its slip is sought
_MOST_SECANT_STEPS = 12
_NOISE = 1e-9


class Outcome(StrEnum):
    RIGHT = "right"
    FOLLOW_THROUGH = "follow-through"
    WRONG = "wrong"
    MISSING = "missing"


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    expected: float  # from the student's own earlier values
    slipped: Finding | None = None  # where a wrong answer left the working
    used: float | None = None  # the value that it had there
    follows: Sequence[Finding] = ()  # the student's own values that it rests on


# What an answer would be if its part's data came from these values of earlier answers.
Reworked = Callable[[Traced, Assuming], float | None]


def is_near(style: Style, answer: Traced, given: float, value: float) -> bool:
    if not math.isfinite(value):
        return False
    return abs(given - value) <= float(tolerance(style, answer.asked, value)) + _NOISE * (1 + abs(value))


def judge(
    answers: Sequence[Traced], given: Sequence[float | None], style: Style, reworked: Reworked | None = None
) -> list[Verdict]:
    """A verdict on each answer, in order. `given` has None for one that is missing."""
    return _Judge(answers, given, style, reworked).verdicts()


@dataclass
class _Judge:
    answers: Sequence[Traced]
    given: Sequence[float | None]
    style: Style
    reworked: Reworked | None
    _verdicts: dict[int, Verdict] = field(default_factory=dict)
    _open: dict[int, float] = field(default_factory=dict)  # not right, and not yet explained
    _right: dict[Finding, float] = field(default_factory=dict)  # as typed
    _carried: dict[Finding, float] = field(default_factory=dict)  # the student's own wrong values

    def verdicts(self) -> list[Verdict]:
        for n in sorted(range(len(self.answers)), key=lambda n: self.answers[n].finding.position):
            self._sort(n, self.given[n])
        while self._settle_followers():
            self._blame(next(iter(self._open)))
        return [self._verdicts[n] for n in range(len(self.answers))]

    def _sort(self, n: int, given: float | None) -> None:
        finding = self.answers[n].finding
        if given is None:
            self._verdicts[n] = Verdict(Outcome.MISSING, finding.value)
        elif is_near(self.style, self.answers[n], given, finding.value):
            self._verdicts[n] = Verdict(Outcome.RIGHT, finding.value)
            self._right.setdefault(finding, given)
        else:
            self._open[n] = given

    def _readings(self, carried: Mapping[Finding, float]) -> list[Assuming]:
        """A student may go on from a right answer as they wrote it, or from all its digits."""
        exact = {finding: finding.value for finding in self._right}
        return [Assuming(own | dict(carried)) for own in ([exact] if exact == self._right else [exact, self._right])]

    def _settle_followers(self) -> bool:
        """Returns whether any answer is still open."""
        while followers := self._followers(self._carried):
            for n, expected in followers.items():
                answer = self.answers[n]
                self._verdicts[n] = Verdict(Outcome.FOLLOW_THROUGH, expected, follows=self._rested_on(answer.finding))
            for n in followers:
                self._carried.setdefault(self.answers[n].finding, self._open.pop(n))
        return bool(self._open)

    def _followers(self, carried: Mapping[Finding, float]) -> dict[int, float]:
        """The open answers that these values lead to, each with the value that it should then have."""
        readings, found = self._readings(carried), {}
        for n, given in self._open.items():
            values = (value for reading in readings for value in self._ways_to(self.answers[n], carried, reading))
            match = next((value for value in values if is_near(self.style, self.answers[n], given, value)), None)
            if match is not None:
                found[n] = match
        return found

    def _ways_to(self, answer: Traced, carried: Mapping[Finding, float], reading: Assuming) -> Iterator[float]:
        finding = answer.finding
        if finding in carried:
            yield carried[finding]  # as when every bus has the one wrong price
        yield from (route.value(reading) for route in filter(None, [finding.route, *finding.other_routes]))
        if self.reworked and (value := self.reworked(answer, reading)) is not None:
            yield value

    def _rested_on(self, finding: Finding) -> list[Finding]:
        reach = {finding, *finding.ancestors}
        if reach.isdisjoint(self._carried):
            inputs = (each for route in finding.other_routes for each in route.inputs.values())
            reach = {behind for each in inputs for behind in (each, *each.ancestors)}
        return [each for each in self._carried if each in reach]

    def _blame(self, n: int) -> None:
        finding, given = self.answers[n].finding, self._open.pop(n)
        expected = finding.route.value(self._readings(self._carried)[0]) if finding.route else finding.value
        slipped, used = self._hidden_slip(finding, given) or (finding, given)
        self._verdicts[n] = Verdict(Outcome.WRONG, expected, slipped, used, self._rested_on(finding))
        self._carried.setdefault(slipped, used)
        self._carried.setdefault(finding, given)

    def _hidden_slip(self, finding: Finding, given: float) -> tuple[Finding, float] | None:
        """A value on the way that the student did not report, if one wrong value there explains other answers too."""
        others = [self.answers[n].finding for n in self._open]
        reported = {*self._right, *self._carried, *others}
        shared = {each for other in others for each in other.ancestors} & finding.ancestors - reported
        if not shared:
            return None
        best, most = None, len(self._followers(self._carried | {finding: given}))
        for suspect in sorted(shared, key=lambda each: -each.position)[:_MOST_SUSPECTS]:
            used = self._value_behind(suspect, finding, given)
            if used is not None and (count := len(self._followers(self._carried | {suspect: used}))) > most:
                best, most = (suspect, used), count
        return best

    def _value_behind(self, suspect: Finding, finding: Finding, given: float) -> float | None:
        """The value of the suspect that leads to the given answer, by the secant method."""
        known = {each: each.value for each in self._right if each is not finding} | self._carried

        def miss(value: float) -> float:
            return Assuming(known | {suspect: value})(finding) - given

        last, trial = suspect.value, suspect.value + 0.1 * (abs(suspect.value) or 1)
        last_miss = miss(last)
        for _ in range(_MOST_SECANT_STEPS):
            now = miss(trial)
            if abs(now) <= _NOISE * (1 + abs(given)):
                return trial
            if not math.isfinite(now) or now == last_miss:
                return None
            last, trial, last_miss = trial, trial - now * (trial - last) / (now - last_miss), now
        return None
