"""The check that closes the working: the part solved at a round value on each side of the threshold."""

import math
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed, table
from workings.derivation.text import Text, plain
from workings.maths.expr import Number
from workings.solution.solve_for.search import Threshold, nearness
from workings.solution.solve_for.unknown import Probe, Unknown, gap_of
from workings.solution.solve_for.words import column_words

_WIDEST = 1000  # in steps of `nearness`
_LAST_DIGIT = Fraction(1, 100)
_AIM = "Check the value from both sides"

_NO_FURTHER = Claim(
    "solve-for.no-further",
    "Nothing can take it further: at {beyond}, {cause}.",
    when="the case has a solution at the threshold, and none at that value, for that cause",
)
_BOTH_SIDES = Claim(
    "solve-for.both-sides",
    "Solving the problem on each side of this value confirms it.",
    when="each row has the results at its value, and the condition changes between them",
)


def _neighbours(threshold: Threshold) -> tuple[Probe, Probe]:
    """The roundest values close by at which the condition has not yet been met, and has."""
    unknown, near = threshold.unknown, nearness(threshold.unknown, threshold.value)
    step, grain = near * _WIDEST, near / _WIDEST
    centre = round(threshold.value / grain) * grain  # with a curved limit, a round threshold is found a trifle off
    while True:
        pair = _around(threshold, math.ceil(centre / step) - 1, math.floor(centre / step) + 1, step)
        if _straddles(unknown, *pair) or step <= near:
            break
        step /= 10
    if not any(map(_looks_equal, pair)):
        return pair
    for wider in (step, 10 * step):
        middle = round(threshold.value / wider)
        other = _around(threshold, middle - 1, middle + 1, wider)
        if _straddles(unknown, *other) and not any(map(_looks_equal, other)):
            return other
    return pair


def _around(threshold: Threshold, below: int, above: int, step: Fraction) -> tuple[Probe, Probe]:
    before, after = (threshold.unknown.at(count * step) for count in (below, above)[:: threshold.unknown.direction])
    return before, after


def _straddles(unknown: Unknown, before: Probe, after: Probe) -> bool:
    return before.outcome is not None and not unknown.is_met(before) and unknown.is_met(after, before)


def _looks_equal(probe: Probe) -> bool:
    """Whether two sides that differ might be printed alike, and so confirm nothing."""
    return any(0 < abs(gap_of(each)) < _LAST_DIGIT for each in probe.comparisons)


def _amount(threshold: Threshold, value: Fraction) -> Text:
    return plain(Number(value)) + plain(threshold.unknown.symbol.unit.text)


def confirm(sheet: Sheet, threshold: Threshold) -> None:
    unknown, (before, after) = threshold.unknown, _neighbours(threshold)
    if unknown.seeks_limit:
        if after.failure:
            words = _NO_FURTHER((threshold, after), beyond=_amount(threshold, after.value), cause=after.failure.cause)
            sheet.check("beyond", words, aim="See that it can go no further")
        return
    entries = list(threshold.probe.scope.entries.values()) if threshold.probe.scope else []
    if not (entries and before.scope and after.scope and unknown.is_met(after, before)):
        return
    letter = plain(unknown.symbol) + plain(headed("", unknown.symbol.unit).strip())
    nouns = [column_words(threshold.probe, entry) for entry in entries]
    rows = [
        [Number(probe.value), *(Number(e.symbol.value, e.symbol.unit) for e in probe.scope.entries.values())]
        for probe in (before, after)
        if probe.scope
    ]
    sheet.check("both-sides", _BOTH_SIDES((threshold, before, after)), table([letter, *nouns], rows), aim=_AIM)
