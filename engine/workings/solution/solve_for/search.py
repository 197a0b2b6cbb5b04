"""Finds the threshold: scans the range, narrows in by fitted curves, and confirms it by solving on both sides."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from workings.derivation.ledger import Entry, Topic
from workings.derivation.text import as_string
from workings.errors import CaseError, NoSolution, WorkingsError
from workings.maths.rounding import brief
from workings.solution.solve_for.estimates import condition_curves, limit_curves
from workings.solution.solve_for.ratio import simplest_between
from workings.solution.solve_for.unknown import Probe, Unknown, gap_of
from workings.solution.solved import Setting
from workings.studies.base import Outcome

THRESHOLD = "threshold"
_SCAN = 6  # intervals
# A change of regime is narrowed to this share of the range: at first, and before giving up.
_FINENESS = (Fraction(1, 24), Fraction(1, 2000))
_PATIENCE = 4  # rounds
_MOST_SOLVES = 200
_NEAR = Fraction(1, 10**5)  # of the value's size: how close the two confirming solves are
_SAME = Fraction(1, 10**13)
_RESOLUTION = Fraction(1, 10**10)  # of a bisection that no curve guides
# Past hand size, the solver cannot tell a case that is only just impossible from one that is only just possible.
_RESOLUTION_OF_LIMIT = Fraction(1, 10**6)
JUMP = Fraction(1, 10**8)  # sides that differ by more than this share have not met


class Reached(Enum):
    AT_START = auto()
    AT_VALUE = auto()
    JUST_BEYOND = auto()  # the condition holds beyond the value, and not at it
    LAST_POSSIBLE = auto()


class _Crossing(NamedTuple):
    at: Probe
    before: Probe  # the condition fails here
    after: Probe  # and holds here


@dataclass(frozen=True)
class Threshold:
    unknown: Unknown
    probe: Probe
    reached: Reached
    setting: Setting
    outcome: Outcome

    @property
    def value(self) -> Fraction:
        return self.probe.value

    @property
    def entry(self) -> Entry:
        return self.outcome.ledger.entries[THRESHOLD]


def find_threshold(unknown: Unknown) -> Threshold:
    """Raises NoSolution, with how near it came, if the condition is not met in the range."""
    start = _first_sound(unknown) if unknown.seeks_limit else unknown.at(unknown.start)
    if unknown.is_met(start):
        return _entered(unknown, start, Reached.AT_START)
    leap = None
    for fineness in _FINENESS:
        while bracket := _first_bracket(unknown, start, fineness):
            crossing = _narrowed(unknown, *bracket)
            if unknown.seeks_limit:
                return _entered(unknown, crossing.at if crossing.at.outcome else crossing.before, Reached.LAST_POSSIBLE)
            if unknown.is_met(crossing.at, slack=JUMP):
                return _entered(unknown, crossing.at, Reached.AT_VALUE)
            if unknown.is_met(crossing.after):
                return _entered(unknown, crossing.at if crossing.at.scope else crossing.after, Reached.JUST_BEYOND)
            start, leap = crossing.after, leap or crossing
    raise _never(unknown, leap)


def _entered(unknown: Unknown, probe: Probe, reached: Reached) -> Threshold:
    assert probe.setting and probe.outcome
    ledger = probe.outcome.ledger
    noun = f"value of {unknown.parameter}" if unknown.is_own_letter else as_string(unknown.noun)
    ledger.topics = {**ledger.topics, THRESHOLD: Topic(noun[0].upper() + noun[1:], noun=noun)}
    ledger.add(THRESHOLD, unknown.symbol.given(probe.value))
    return Threshold(unknown, probe, reached, probe.setting, probe.outcome)


def _grid(unknown: Unknown, intervals: int) -> list[Fraction]:
    return [unknown.start + (unknown.end - unknown.start) * n / intervals for n in range(intervals + 1)]


def _first_sound(unknown: Unknown) -> Probe:
    """A range may open with values that have no solution, as a load below the minimum outputs."""
    for value in chain(_grid(unknown, _SCAN), _grid(unknown, 8 * _SCAN)):
        if unknown.at(value).outcome:
            return unknown.at(value)
    raise _never(unknown, None)


def _from(unknown: Unknown, start: Probe) -> list[Probe]:
    onward = (probe for probe in unknown.probes.values() if unknown.direction * (probe.value - start.value) >= 0)
    return sorted(onward, key=lambda probe: unknown.direction * probe.value)


def _first_bracket(unknown: Unknown, start: Probe, fineness: Fraction) -> tuple[Probe, Probe] | None:
    """The first two neighbours between which the condition comes to hold, once no narrow band is suspected before."""
    ahead = iter(_grid(unknown, _SCAN))
    while len(unknown.probes) < _MOST_SOLVES:
        pairs = list(pairwise(_from(unknown, start)))
        met = next((n for n, (before, after) in enumerate(pairs) if unknown.is_met(after, before)), None)
        value = next(ahead, None) if met is None else None
        if value is None:
            suspects = (_suspect(unknown, *pair, fineness) for pair in pairs[:met])
            value = next((each for each in suspects if each is not None), None)
        if value is None:
            return None if met is None else pairs[met]
        unknown.at(value)
    return next((pair for pair in pairwise(_from(unknown, start)) if unknown.is_met(pair[1], pair[0])), None)


def _suspect(unknown: Unknown, before: Probe, after: Probe, fineness: Fraction) -> Fraction | None:
    """A value between two failures at which the condition may yet hold."""
    low, high = sorted((before.value, after.value))
    near = nearness(unknown, low)
    if high - low <= 2 * near or (unknown.seeks_limit and fineness == _FINENESS[0]):
        return None
    for curve in condition_curves(unknown, before, after):
        for value in map(_tidy, (*curve.roots(), *curve.turning_points())):
            if low + near < value < high - near:
                return value
    for edge, other, inwards in ((before, after, unknown.direction), (after, before, -unknown.direction)):
        # A strict comparison fails where its sides meet, and may hold just inside.
        if any(not gap_of(a) and gap_of(b) for a, b in zip(edge.comparisons, other.comparisons, strict=False)):
            return edge.value + inwards * near
    is_smooth = before.regime == after.regime and (before.outcome is not None or unknown.seeks_limit)
    width = (high - low) / abs(unknown.end - unknown.start)
    is_wide = width > (fineness if before.regime != after.regime else max(fineness, _FINENESS[0]))
    return _middle(low, high) if is_wide and (not is_smooth or fineness < _FINENESS[0]) else None


def nearness(unknown: Unknown, value: Fraction) -> Fraction:
    """A small, round step for a value of this size."""
    size = max(abs(value), min(abs(unknown.end - unknown.start) / 1000, Fraction(1))) * _NEAR
    step = Fraction(10**12)
    while step > size:
        step /= 10
    return step


def _tidy(value: Fraction) -> Fraction:
    """An irrational root, in few enough digits to be written in a case."""
    slack = abs(value) * _SAME / 100
    return value if value.denominator < 10**12 else simplest_between(value - slack, value + slack)


def _middle(low: Fraction, high: Fraction) -> Fraction:
    third = (high - low) * 2 / 5
    return simplest_between(low + third, high - third)


def _narrowed(unknown: Unknown, before: Probe, after: Probe) -> _Crossing:
    """Each round tries a root of a fitted curve, or halves the bracket if the last few rounds have not."""
    since, brackets = before, list[tuple[Fraction, Fraction]]()
    steps_from_an_edge = 0  # many mean that the two sides are equal over a whole range, whose points are not roots
    is_rough = unknown.seeks_limit and before.outcome is not None and not before.outcome.is_hand_sized
    while True:
        low, high = sorted((before.value, after.value))
        size = nearness(unknown, low) / _NEAR
        if high - low < (_RESOLUTION_OF_LIMIT if is_rough else _RESOLUTION) * size:
            return _Crossing(unknown.at(simplest_between(low, high)), before, after)
        brackets.append((low, high))
        is_slow = len(brackets) > _PATIENCE and 2 * (high - low) > brackets[-_PATIENCE][1] - brackets[-_PATIENCE][0]
        curves = chain(condition_curves(unknown, before, after), limit_curves(unknown, before, after))
        roots = [_tidy(root) for curve in curves for root in curve.roots()]
        inside = [root for root in roots if low + _SAME * size < root < high - _SAME * size]
        edge = next((p for p in (after, before) if _is_among(p.value, roots, _SAME * size)), None)
        edge = edge if steps_from_an_edge <= 2 * _PATIENCE else None
        near = nearness(unknown, edge.value) if edge else 0
        if edge and high - low <= near and not (inside and high - low < near):
            return _Crossing(edge, before, after)
        if edge and high - low > near:
            value = edge.value + (near if edge.value == low else -near)
            steps_from_an_edge += 1
        elif inside and not is_slow:
            value = inside[0]
        else:
            value = _middle(low, high)
            if len(brackets) == _PATIENCE:
                _look_behind(unknown, brackets)
        probe = unknown.at(value)
        before, after = (before, probe) if unknown.is_met(probe, since) else (probe, after)


def _look_behind(unknown: Unknown, brackets: Sequence[tuple[Fraction, Fraction]]) -> None:
    """An end that never moves may be the threshold itself. Two probes just outside it give the curves to tell."""
    for end, outwards in ((0, -1), (1, 1)):
        if (value := brackets[0][end]) == brackets[-1][end] and value not in (unknown.start, unknown.end):
            for steps in (1, 2):
                unknown.at(value + outwards * steps * nearness(unknown, value))


def _is_among(value: Fraction, others: Iterable[Fraction], slack: Fraction) -> bool:
    return any(abs(value - other) <= slack for other in others)


def _never(unknown: Unknown, leap: _Crossing | None) -> WorkingsError:
    probes, goal = list(unknown.probes.values()), unknown.goal
    span = f"{goal.path} from {unknown.shown(unknown.start)} to {unknown.shown(unknown.end)}"
    if all(probe.failure for probe in probes):
        worst = max(probes, key=lambda probe: (probe.outcome is not None, isinstance(probe.failure, NoSolution)))
        assert worst.failure
        if isinstance(worst.failure, CaseError):
            return worst.failure
        cause = f"at {unknown.shown(worst.value)}, {worst.failure.cause}"
        return NoSolution(
            unknown.problem(f"no value tried of {span} has a solution: {cause}; change the range", "from")
        )
    if unknown.seeks_limit:
        return NoSolution(unknown.problem(f"the case still has a solution at the end of {span}; widen the range", "to"))
    never = f"{goal.until} never holds for {span}"
    if leap:
        sides = f"from {_sides(leap.before)} to {_sides(leap.after)}"
        return NoSolution(unknown.problem(f"{never}: at {unknown.shown(leap.at.value)} it jumps {sides}; use >= or <="))
    return NoSolution(unknown.problem(f"{never}: {_nearest(unknown)}"))


def _sides(probe: Probe) -> str:
    return ", and ".join(f"{brief(each.left.value)} against {brief(each.right.value)}" for each in probe.comparisons)


def _nearest(unknown: Unknown) -> str:
    def distance(probe: Probe) -> Fraction:
        return sum((abs(gap_of(each)) for each in probe.comparisons), Fraction(0))

    read = sorted((probe for probe in unknown.probes.values() if probe.scope), key=lambda probe: probe.value)
    best = min(read, key=distance)
    if len(read) > 1 and len(set(map(_sides, read))) == 1:
        return f"it is {_sides(best)} wherever there is a solution; check the path and the condition"
    nearest = f"it comes nearest at {unknown.shown(best.value)}, with {_sides(best)}"
    return f"{nearest}; widen the range, or change the condition"
