"""Finds the Cournot equilibria: solves the first-order conditions on each stretch and bend of demand, then tests each."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, zip_longest
from typing import NamedTuple

from workings.errors import NoSolution
from workings.maths.rounding import brief
from workings.studies.competition.game import Firm, Segment, best_response, local_bests
from workings.system.blocks import ZERO

_HAIR = Fraction(1, 10**12)
_HALVINGS = 40
Range = tuple[Fraction, Fraction]


class Equilibrium(NamedTuple):
    price: Fraction
    outputs: tuple[Fraction, ...]
    stretch: Segment
    is_smooth: bool  # it lies within a sloping stretch, where the first-order conditions are equations
    ranges: tuple[Range, ...] = ()  # of each firm's output, over the splits of this total that meet the conditions

    @property
    def total(self) -> Fraction:
        return sum(self.outputs, ZERO)

    @property
    def is_shared(self) -> bool:
        return any(low < high for low, high in self.ranges)


def equilibria(firms: Sequence[Firm], demand: Sequence[Segment]) -> list[Equilibrium]:
    """With the most output first. Raises NoSolution if there is none."""
    candidates = [_narrowed(firms, demand, each) for each in _candidates(firms, demand)]
    found = {each.outputs: each for each in reversed(candidates) if not _jump(firms, demand, each)}
    if found:
        return sorted(found.values(), key=lambda each: -each.total)
    if not demand or demand[0].start > 0:
        raise NoSolution(
            "a firm could raise the price without limit, since some load is bought at any price; give that load a demand curve or a lost_load_value, or add a price_cap"
        )
    if demand[-1].end is not None and sum(firm.least for firm in firms) > demand[-1].end:
        raise NoSolution("the firms' minimum outputs are more than can be sold; lower a min")
    example = f" ({_jump(firms, demand, candidates[0])})" if candidates else ""
    raise NoSolution(
        f"there is no equilibrium in pure strategies: on each stretch of the demand curve some firm gains by jumping to another{example}; smooth the demand, or give levels to tabulate the payoffs"
    )


def _jump(firms: Sequence[Firm], demand: Sequence[Segment], candidate: Equilibrium) -> str:
    """What some firm would rather do, if anything."""
    for firm, output in zip(firms, candidate.outputs, strict=True):
        best = best_response(firm, demand, candidate.total - output)
        if best is None or best.gain > firm.gain(output, candidate.price):
            better = brief(best.output) if best else "less"
            return f"at a price of {brief(candidate.price)}, {firm.name} would rather produce {better} than {brief(output)}"
    return ""


def _narrowed(firms: Sequence[Firm], demand: Sequence[Segment], candidate: Equilibrium) -> Equilibrium:
    """Without the splits from which a firm would jump. At one total, it is tempted up only while small, and down only while large."""

    def is_tempted(firm: Firm, way: int, output: Fraction) -> bool:
        others, now = candidate.total - output, firm.gain(output, candidate.price)
        if way < 0 and best_response(firm, demand, others) is None:
            return True
        return any(way * (each.output - output) > 0 and each.gain > now for each in local_bests(firm, demand, others))

    if not candidate.is_shared:
        return candidate
    ranges = list(zip(firms, candidate.ranges, strict=True))
    lows = [_edge(low, high, partial(is_tempted, firm, 1)) for firm, (low, high) in ranges]
    highs = [_edge(high, low, partial(is_tempted, firm, -1)) for firm, (low, high) in ranges]
    return _split(candidate.stretch, candidate.total, lows, highs) or candidate


def _edge(bad: Fraction, good: Fraction, fails: Callable[[Fraction], bool]) -> Fraction:
    """The point nearest to `bad` that does not fail, where all that fail lie on that side."""
    if not fails(bad):
        return bad
    for _ in range(_HALVINGS):
        middle = (bad + good) / 2
        bad, good = (middle, good) if fails(middle) else (bad, middle)
    simple = good.limit_denominator(1000)
    return simple if abs(simple - good) < 1e-8 and not fails(simple) else good


def _candidates(firms: Sequence[Firm], demand: Sequence[Segment]) -> Iterator[Equilibrium]:
    for stretch in demand:
        if candidate := (_on_slope if stretch.slope else _on_level)(firms, stretch):
            yield candidate
    for stretch, beyond in zip_longest(demand, demand[1:]):
        if stretch.end is not None and (candidate := _at_bend(firms, stretch, beyond)):
            yield candidate


def _on_slope(firms: Sequence[Firm], stretch: Segment) -> Equilibrium | None:
    """The firms' answers add up to more than is bought at high prices and less at low, in straight pieces."""
    fall = -stretch.slope

    def answers(price: Fraction) -> tuple[Fraction, ...]:
        return tuple(firm.answer(price, fall) or ZERO for firm in firms)

    def excess(price: Fraction) -> Fraction:
        return sum(answers(price), ZERO) - (stretch.intercept - price) / fall

    turns = sorted({stretch.intercept, *(price for firm in firms for price in firm.turns(fall))})
    spans = list(pairwise([turns[0] - 1, *turns, turns[-1] + 1]))
    low, high = next((span for span in spans if excess(span[1]) >= 0), spans[-1])
    price = low - excess(low) * (high - low) / (excess(high) - excess(low))
    return Equilibrium(price, answers(price), stretch, True) if stretch.holds(sum(answers(price), ZERO)) else None


def _on_level(firms: Sequence[Firm], stretch: Segment) -> Equilibrium | None:
    """Nobody's output moves the price, so each produces until marginal cost reaches it."""
    lows, highs = ([firm.answer(stretch.intercept - hair, ZERO) for firm in firms] for hair in (_HAIR, ZERO))
    lows = [high if _is_rising(firm, high) else low for firm, low, high in zip(firms, lows, highs, strict=True)]
    most = None if None in highs else sum(high or ZERO for high in highs)
    total = min((end for end in (most, stretch.end) if end is not None), default=None)
    return (
        _split(stretch, Fraction(total), lows, highs) if total is not None and stretch.holds(Fraction(total)) else None
    )


def _is_rising(firm: Firm, output: Fraction | None) -> bool:
    return any(each.slope and output is not None and each.start < output and each.holds(output) for each in firm.costs)


def _at_bend(firms: Sequence[Firm], stretch: Segment, beyond: Segment | None) -> Equilibrium | None:
    """Marginal revenue drops at a bend, so each firm is content with a range of outputs."""
    total = stretch.end or ZERO
    price = stretch.at(total)
    is_drop = beyond is None or beyond.at(total) < price
    highs = [firm.answer(price, -stretch.slope) for firm in firms]
    lows = [firm.least if is_drop or beyond is None else firm.answer(price, -beyond.slope) for firm in firms]
    return _split(stretch, total, lows, highs)


def _split(
    stretch: Segment, total: Fraction, lows: Sequence[Fraction | None], highs: Sequence[Fraction | None]
) -> Equilibrium | None:
    """Each firm goes the same share of the way through its range."""
    if None in lows:
        return None
    floors = [low or ZERO for low in lows]
    ranges = [(total if high is None else min(high, total)) - low for low, high in zip(floors, highs, strict=True)]
    rest = total - sum(floors)
    if min(ranges) < 0 or not 0 <= rest <= sum(ranges):
        return None
    # A range is also cut to what the other ranges leave of the total.
    ends = [
        (max(low, low + size + rest - sum(ranges)), low + min(size, rest))
        for low, size in zip(floors, ranges, strict=True)
    ]
    least, most = (sum(each, ZERO) for each in zip(*ends, strict=True))
    outputs = tuple(low + (high - low) * (total - least) / (most - least or 1) for low, high in ends)
    return Equilibrium(stretch.at(total), outputs, stretch, False, tuple(ends))
