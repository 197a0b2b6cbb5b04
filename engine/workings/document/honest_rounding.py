"""How far an answer may stray for a student who rounds each intermediate value and makes no mistake."""

import math

from workings.derivation.dependencies import Assuming, Finding

_USUAL_PLACES = 2
_FEWEST_DIGITS, _MOST_DIGITS = 2, 4  # significant
_MOST_WEIGHED = 60  # of the intermediate values, the latest


def as_carried(value: float) -> float:
    """To two decimals, or fewer if that leaves four significant figures, or more if it would not leave two."""
    if not value:
        return value
    leading = math.floor(math.log10(abs(value))) + 1
    return round(value, max(min(_USUAL_PLACES, _MOST_DIGITS - leading), _FEWEST_DIGITS - leading, 0))


def rounding_error(answer: Finding) -> float:
    """The most that it is moved, to first order, whichever of the values before it are rounded.

    Each rounding pushes it one way, and those that push opposite ways cannot add up.
    """
    inexact = sorted((each for each in answer.ancestors if as_carried(each.value) != each.value), key=_position)
    moved = (Assuming({each: as_carried(each.value)})(answer) - answer.value for each in inexact[-_MOST_WEIGHED:])
    errors = [error for error in moved if math.isfinite(error)]
    worst = [sum(error for error in errors if error > 0), -sum(error for error in errors if error < 0)]
    if math.isfinite(whole := _rounding_all(answer) - answer.value):
        worst.append(abs(whole))
    return max(worst)


def _rounding_all(answer: Finding) -> float:
    """Its value if every step starts from the rounded results of those before it."""
    carried: dict[Finding, float] = {}
    for each in [*sorted(answer.ancestors, key=_position), answer]:
        value = each.route.value(carried.__getitem__) if each.route else each.value
        if each is answer or not math.isfinite(value):
            break
        carried[each] = as_carried(value)
    return value


def _position(finding: Finding) -> int:
    return finding.position
