"""The search for the multiplier that makes a total come out: try a value, add up what is used, and interpolate."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, Protocol, TypeVar

from workings.derivation.text import Text, say
from workings.maths.expr import Value, magnitude
from workings.maths.rounding import round_half_away

_MOST_TRIALS = 7
_FIGURES = 4  # significant, of a trial value
_CLOSE = Fraction(1, 200)  # a trial value this near the answer, relatively, leaves one last interpolation
_SAME = 1e-9


class Tried(Protocol):
    @property
    def price(self) -> Fraction: ...

    @property
    def amount(self) -> Value:
        """What is used at that price, which is never more at a higher one."""


T = TypeVar("T", bound=Tried)


class Search(NamedTuple, Generic[T]):
    trials: list[T]  # of which the last is the answer
    is_interpolated: bool
    is_abridged: bool  # the answer is further on than the next interpolation

    @property
    def rule(self) -> Text:
        words = "After {guesses}, take each value from the straight line through the last two trials."
        guesses = say("two guesses" if self.trials[0].price else "a first guess")
        if not self.is_interpolated:
            return Text()
        skipped = say("The table skips the final small corrections.") if self.is_abridged else Text()
        return say(words, guesses=guesses) + skipped


def _places(value: Fraction, figures: int) -> int:
    return figures - 1 - math.floor(math.log10(value))


def rounded(value: Fraction, figures: int, way: int) -> Fraction:
    """Up for 1 and down for -1, to so many significant figures."""
    step = Fraction(10) ** -_places(value, figures)
    return way * math.ceil(way * value / step) * step


def _interpolated(before: Tried, last: Tried, amount: Value) -> Fraction | None:
    """The price at which the straight line through two trials gives that amount. None if the line is level."""
    if last.amount == before.amount:
        return None
    return last.price + Fraction((amount - last.amount) / (last.amount - before.amount)) * (last.price - before.price)


def _by_secants(attempt: Callable[[Fraction], T], guesses: Sequence[Fraction], answer: T) -> list[T]:
    """Empty if a limit makes the method stray or crawl."""
    trials = list(map(attempt, guesses))
    while len(trials) < _MOST_TRIALS:
        before, last = trials[-2:]
        if abs(last.price - answer.price) <= _CLOSE * answer.price:
            return trials
        price = _interpolated(before, last, answer.amount)
        if price is None or price <= 0:
            break
        trials.append(attempt(round_half_away(price, _places(price, _FIGURES))))
    return []


def search_for(attempt: Callable[[Fraction], T], guesses: Sequence[Fraction], answer: T) -> Search[T]:
    """By the secant method from two guesses, or failing that by round values on each side of the answer."""
    secants = _by_secants(attempt, guesses, answer)
    brackets = (rounded(answer.price, figures, way) for figures in (1, 2) for way in (1, -1))
    tried = secants or map(attempt, dict.fromkeys([guesses[0], *brackets]))
    shown = [each for each in tried if magnitude(each.price - answer.price) > _SAME]
    following = _interpolated(shown[-2], shown[-1], answer.amount) if len(shown) > 1 else None
    is_abridged = following is None or magnitude(following - answer.price) > _SAME
    return Search([*shown, answer], len(secants) > 2, is_abridged)
