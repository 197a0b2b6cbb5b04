"""A search for the root of a falling function by trials that a student could repeat, with the table that shows them."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, Value, magnitude
from workings.maths.rounding import round_half_away

_LARGEST_DENOMINATOR = 10**12
_FIRST_STRIDE = Fraction(1, 10)  # of the first guess
_SMALL_GAP = 0.01
_GAP_PLACES = 5


class Move(StrEnum):
    """How a trial was chosen. Each value is the word for it in a table."""

    GUESS = "guess"
    RULE = "the rule"
    HALVING = "halving"
    WIDENING = "widening"


class Trial(NamedTuple):
    point: Fraction
    gap: Fraction  # positive if the root lies above
    move: Move


Rule = Callable[[Sequence[Trial]], Fraction | None]  # the next trial, if it can give one


def by_secant(trials: Sequence[Trial]) -> Fraction | None:
    if len(trials) < 2 or trials[-1].gap == trials[-2].gap:
        return None
    before, last = trials[-2:]
    return last.point - last.gap * (last.point - before.point) / (last.gap - before.gap)


def secant_formula(points: Sequence[Expr], gaps: Sequence[Expr]) -> Expr:
    """From two trials, the earlier first."""
    return points[1] - gaps[1] * ((points[1] - points[0]) / (gaps[1] - gaps[0]))


def search(
    gap_at: Callable[[Fraction], Fraction | None],
    first: Fraction,
    rule: Rule,
    is_root: Callable[[Fraction], bool],
    most: int,
    floor: Fraction | None = None,
) -> list[Trial]:
    """The trials up to the root, all above any floor. Empty if there would be too many, or one has no gap."""
    trials, point, move = list[Trial](), first, Move.GUESS
    while len(trials) < most and (gap := gap_at(point)) is not None:
        trials.append(Trial(point, gap, move))
        if is_root(point):
            return trials
        point, move = _next(trials, rule(trials), floor)
        point = point.limit_denominator(_LARGEST_DENOMINATOR)
    return []


def _next(trials: Sequence[Trial], proposed: Fraction | None, floor: Fraction | None) -> tuple[Fraction, Move]:
    """What the rule proposes, unless earlier trials have ruled that out."""
    low = max((each.point for each in trials if each.gap > 0), default=floor)
    high = min((each.point for each in trials if each.gap <= 0), default=None)
    if proposed is not None and (low is None or proposed > low) and (high is None or proposed < high):
        return proposed, Move.RULE
    last = trials[-1]
    stride = 2 * abs(last.point - trials[-2].point) if len(trials) > 1 else _FIRST_STRIDE * (abs(last.point) or 1)
    wider = last.point + (stride if last.gap > 0 else -stride)
    is_bracketed = len({each.gap > 0 for each in trials}) > 1
    if low is not None and high is not None and (is_bracketed or wider <= low):
        return (low + high) / 2, Move.HALVING
    return wider, Move.WIDENING


def safeguard_words(trials: Sequence[Trial]) -> Text:
    """What the table's words mean, for the trials that the rule did not give."""
    moves, words = {each.move for each in trials}, Text()
    if Move.HALVING in moves:
        words += say(
            "Where the rule gives nothing between the nearest values known to be too low and too high, take their midpoint (halving)."
        )
    if Move.WIDENING in moves:
        words += say(
            "Where it points nowhere, move the way that closes the gap, by a tenth at first and after that by twice the last step (widening)."
        )
    return words


def move_cells(trials: Sequence[Trial]) -> list[str]:
    """Empty, so that the column is left out, unless a safeguard was needed."""
    return [each.move.value if safeguard_words(trials) else "" for each in trials]


def long_figure(value: Symbol) -> Number:
    """For a column of trials: with at least four decimals, which the rest of the part then keeps."""
    return Number(value.value, source=value)


def gap_figure(gap: Value, like: Symbol) -> Number:
    """With more decimals only where the usual two would show a gap as closed."""
    is_small = 0 < magnitude(gap) < _SMALL_GAP
    return Number(round_half_away(gap, _GAP_PLACES)) if is_small else Number(gap, like.unit)


def two_figures(value: Value) -> Fraction:
    """Rounded to two significant figures, as a first guess is."""
    places = 1 - int(f"{float(magnitude(value)):e}".partition("e")[2])
    return round_half_away(value, places)
