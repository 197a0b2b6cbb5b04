"""Compares results with what a case says to `expect`."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from workings.case.source import place_of
from workings.errors import Place
from workings.maths.rounding import fixed
from workings.solution.model import SolvedCase
from workings.solution.run import missing_result


@dataclass(frozen=True)
class Comparison:
    part: str
    key: str
    written: str
    right: str  # or why there is no such result
    agrees: bool
    place: Place | None
    exists: bool = True


def compare_expectations(solved: SolvedCase) -> Iterator[Comparison]:
    for part_id, part in solved.parts.items():
        results = part.results
        for key, expected in part.question.part.expect.items():
            if key not in results:
                why = missing_result(key, part.outcome) if part.outcome else "a sweep has results only at its points"
                yield Comparison(part_id, key, expected.value, why, False, place_of(key), exists=False)
                continue
            value = Fraction(results[key].value)
            places = max(2, -int(expected.number.as_tuple().exponent)) + 1
            agrees = abs(value - Fraction(expected.number)) <= expected.tolerance
            yield Comparison(
                part_id, key, expected.value, fixed(value, places).rstrip("0").rstrip("."), agrees, place_of(key)
            )
