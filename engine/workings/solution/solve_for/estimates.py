"""Where, between two probes, the curves through their neighbours say that something happens."""

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice

from workings.solution.solve_for.ratio import Point, Ratio, confirmed_fit, polynomial_through
from workings.solution.solve_for.unknown import Probe, Unknown, gap_of
from workings.studies.base import Outcome

_MOST_POINTS = 6
_LEVEL = 2  # probes at which two sides are equal; then they stay so for a stretch, and no one place is their root
_OBJECTIVES = ("objective", "system_cost", "expected_cost", "expected_profit", "welfare", "cost", "profit")
_OWN_OBJECTIVES = {"price_taker": ("profit", "consumer_surplus")}  # which has a cost, but does not make it least


def objective_of(unknown: Unknown, outcome: Outcome) -> str | None:
    """The key of what the study makes least or greatest. It does not jump when the best choice does."""
    keys = _OWN_OBJECTIVES.get(str(unknown.question.part.study_name), _OBJECTIVES)
    return next((key for key in keys if key in outcome.ledger.entries), None)


def _run(unknown: Unknown, edge: Probe, other: Probe) -> list[Probe]:
    """The probes in the regime of `edge`, from it outwards, away from `other`."""
    sign = 1 if edge.value > other.value else -1
    outwards = sorted(
        (p for p in unknown.probes.values() if sign * (p.value - edge.value) >= 0), key=lambda p: sign * p.value
    )
    runs = [list(run) for _, run in islice(groupby(outwards, lambda probe: probe.regime), 2)]
    # Just at a threshold a limit is reached, so a probe there has a regime of its own.
    return runs[-1] if len(runs[0]) == 1 else runs[0]


def _curve(points: Sequence[Point]) -> Ratio:
    return confirmed_fit(points) or polynomial_through(points[:2])


def _runs(unknown: Unknown, before: Probe, after: Probe) -> list[list[Probe]]:
    runs = [_run(unknown, before, after), _run(unknown, after, before)]
    if before.regime == after.regime:
        others = [probe for run in runs for probe in run[1:] if probe.regime == before.regime]
        runs = [[before, after, *sorted(others, key=lambda probe: abs(probe.value - before.value))]]
    return [run[:_MOST_POINTS] for run in runs if len(run) > 1 and not run[0].failure]


def condition_curves(unknown: Unknown, before: Probe, after: Probe) -> Iterator[Ratio]:
    """The gap between the sides of each comparison, as the probes on either side have it."""
    for run in _runs(unknown, before, after):
        for position in range(len(run[0].comparisons)):
            gaps = [(probe.value, gap_of(probe.comparisons[position])) for probe in run]
            if sum(not gap for _, gap in gaps) < _LEVEL:
                yield _curve(gaps)


def limit_curves(unknown: Unknown, before: Probe, after: Probe) -> Iterator[Ratio]:
    """The distance to each limit, and the gap between the objectives of the two regimes."""

    def distance(probe: Probe, key: Hashable) -> Fraction:
        return Fraction(probe.limits[key].quantity.value - probe.limits[key].bound.value)

    runs, objectives = _runs(unknown, before, after), []
    for run in runs:
        for key in run[0].limits:
            yield _curve([(probe.value, distance(probe, key)) for probe in run])
        if run[0].outcome and (name := objective_of(unknown, run[0].outcome)):
            values = ((p.value, p.outcome.ledger.get(name)) for p in run if p.outcome)
            objectives.append(_curve([(x, Fraction(symbol.value)) for x, symbol in values if symbol]))
    if len(objectives) == 2:
        yield objectives[0] - objectives[1]
