"""What happens at the threshold: the two quantities that meet there, and so give the equation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Value
from workings.solution.solve_for.lifting import Lifter, varies
from workings.solution.solve_for.ratio import polynomial_through, simplest_between
from workings.solution.solve_for.search import Threshold, nearness
from workings.solution.solve_for.unknown import Probe, scale_of
from workings.solution.solve_for.words import comparison_words
from workings.studies.base import Outcome
from workings.studies.standings import LimitKind, Standing

# In steps of `nearness`. They are uneven, so that no figure is nought or one, or equals another, by chance.
OFFSETS = tuple(Fraction(n, 97) for n in (101, 211, 307, 419))
_MEETS = Fraction(1, 10**8)  # a curved problem places a limit only to about nine digits
_SNAP = Fraction(1, 10**13)

_LAST_LIMIT = Claim(
    "solve-for.last-limit",
    "{subject} can go on {moving} until {event}.",
    when="that quantity tends to its limit at the threshold, and beyond it there is no solution",
)
_TURNING_POINT = Claim(
    "solve-for.turning-point",
    "The solution changes form when {event}.",
    when="those two quantities meet at the threshold, and differ just short of it",
)


@dataclass(frozen=True)
class Side:
    """The part at a few values just to one side of the threshold, all in one regime."""

    threshold: Threshold
    sign: int  # 1 above it, and -1 below
    probes: Sequence[Probe]

    @staticmethod
    def of(threshold: Threshold, sign: int) -> "Side | None":
        step, probes = sign * nearness(threshold.unknown, threshold.value), list[Probe]()
        for offset in OFFSETS:
            probes.append(threshold.unknown.at(threshold.value + step * offset))
            if probes[-1].failure or probes[-1].regime != probes[0].regime:
                return None
        return Side(threshold, sign, probes)

    @property
    def outcomes(self) -> list[Outcome]:
        return [probe.outcome for probe in self.probes if probe.outcome]

    @property
    def supposition(self) -> Text:
        side = "near" if self.reaches_threshold else "just above" if self.sign > 0 else "just below"
        return say("Take {unknown:sym} {side} the value sought.", unknown=self.threshold.unknown.symbol, side=say(side))

    @property
    def reaches_threshold(self) -> bool:
        """Whether the same limits bind at the threshold and on both sides of it."""
        unknown, value = self.threshold.unknown, self.threshold.value
        across = unknown.at(value - self.sign * nearness(unknown, value))
        return self.threshold.probe.regime == self.probes[0].regime == across.regime

    def lifter(self) -> Lifter:
        return Lifter(self.threshold.unknown.symbol, [probe.value for probe in self.probes])

    def limit(self, series: Sequence[Value]) -> Fraction:
        """What a figure tends to at the threshold."""
        points = [(probe.value, Fraction(value)) for probe, value in zip(self.probes, series, strict=True)]
        value = polynomial_through(points).at(self.threshold.value)
        slack = _SNAP * (1 + abs(value))
        return simplest_between(value - slack, value + slack)

    def meet(self, lefts: Sequence[Expr], rights: Sequence[Expr]) -> bool:
        """Whether two quantities that differ here are equal at the threshold."""
        gaps = [left - right for left, right in zip(lefts, rights, strict=True)]
        slack = _MEETS * scale_of(lefts[0], rights[0])
        return varies(gaps) and abs(self.limit([gap.value for gap in gaps])) <= slack


class Event(NamedTuple):
    side: Side
    equations: Sequence[Relation]  # as each probe has it
    reason: Text
    limit: Text = Text()  # the words for it, if it is a limit and not the condition itself


def events(threshold: Threshold) -> Iterator[Event]:
    """The best first: the condition's own two sides if they meet, and otherwise a limit that is reached."""
    unknown, sides = threshold.unknown, []
    for sign in (-unknown.direction,) if unknown.seeks_limit else (-unknown.direction, unknown.direction):
        if side := Side.of(threshold, sign):
            sides.append(side)
            yield from _of_condition(side)
    if sides and sides[0].sign != unknown.direction:
        yield from _of_limits(sides[0])


def _of_condition(side: Side) -> Iterator[Event]:
    for comparisons in zip(*(probe.comparisons for probe in side.probes), strict=True):
        if side.meet([each.left for each in comparisons], [each.right for each in comparisons]):
            equations = [Relation(each.left, "=", each.right) for each in comparisons]
            words = comparison_words(side.threshold.unknown, side.probes[0], equations[0])
            yield Event(side, equations, say("At the value sought, {equality}.", equality=words))


def _of_limits(side: Side) -> Iterator[Event]:
    unknown, first = side.threshold.unknown, side.probes[0]
    for key in sorted(first.limits, key=lambda key: first.limits[key].is_physical != unknown.seeks_limit):
        limits = [probe.limits[key] for probe in side.probes]
        if side.meet([each.quantity for each in limits], [each.bound for each in limits]):
            claim, words = _LAST_LIMIT if unknown.seeks_limit else _TURNING_POINT, limits[0].words
            moving = say("rising" if unknown.direction > 0 else "falling")
            reason = claim((side.threshold, key), subject=unknown.subject, moving=moving, event=words)
            equations = [Relation(each.quantity, "=", each.bound) for each in limits]
            yield Event(side, equations, reason, _with_full_lines(words, side.outcomes[0]))


def _with_full_lines(words: Text, outcome: Outcome) -> Text:
    """A unit's limit stops a transfer only because the network leaves no other way."""
    full = [
        thing.name
        for thing, standing in outcome.standings.items()
        if thing.limit is LimitKind.LINE and standing is Standing.BINDS and not thing.period
    ]
    return say("{words}, with {lines} already full", words=words, lines=lines(*full)) if full else words
