"""The house style: how numbers are printed, and how pages look."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from workings.maths.expr import Expr, Leaf, Number, Relation, Symbol, Value, evaluate, magnitude, unknowns_in
from workings.maths.rounding import exact_places, fixed, places_for, round_half_away, separated
from workings.maths.units import PLAIN, RATIO, Unit

if TYPE_CHECKING:
    from workings.document.document import PartText

PAGE_SIZES = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}  # in mm
USUAL_DECIMALS = {
    "power": 2,
    "energy": 2,
    "price": 2,
    "money": 2,
    "mass": 2,
    "time": 2,
    "other": 2,
    "plain": 2,
    "ratio": 4,
}
_MOST_EXTRA_DIGITS = 25
_LARGEST_DENOMINATOR = 24
_LARGEST_KEYED = 10**100
_COMPARISONS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}
# Of the space for an answer.
_LINES_PER_MARK = 2
_SPARE_LINES = 2
_MARKS_IF_UNMARKED = 4
_FEWEST_LINES, _MOST_LINES = 4, 28


def figure_key(leaf: Leaf) -> str:
    """What a quantity is known by wherever it is printed: under any name, with either sign, or as a bare figure."""
    origin = leaf.source if isinstance(leaf, Number) and leaf.unit == PLAIN and isinstance(leaf.source, Leaf) else leaf
    return f"{float(min(magnitude(leaf.value), _LARGEST_KEYED)):.10g} {origin.unit.kind}"


def sides_of(line: Symbol | Relation) -> list[Expr]:
    """The sides of a line that are printed wholly in numbers, in order."""
    sides = (line.definition, line) if isinstance(line, Symbol) else (line.left, line.right, line.then)
    return [side for side in sides if side is not None and not unknowns_in(side)]


@dataclass(frozen=True)
class Style:
    decimals: Mapping[str, int] = field(default_factory=dict)
    decimal_comma: bool = False
    page_size: str = "a4"
    logo: tuple[str, bytes] | None = None  # media type and content
    answer_space: bool = False
    tolerance: Fraction = Fraction(1, 100)  # of an answer's size, for marking
    is_brief: bool = False
    all_fractions: bool = False  # whether a ratio such as 1/2 is a fraction too, to match the rest of its table
    working_places: Mapping[str, int] = field(default_factory=dict)  # within one part, by `figure_key`

    def answer_lines(self, part: "PartText") -> int:
        """How many ruled lines a question sheet leaves under a part."""
        if not self.answer_space or not part.wants_answer or part.choices:
            return 0
        lines = round(_LINES_PER_MARK * (part.worth or _MARKS_IF_UNMARKED)) + _SPARE_LINES
        return min(max(lines, _FEWEST_LINES), _MOST_LINES)

    def usual(self, unit: Unit) -> int:
        return self.decimals.get(unit.kind, USUAL_DECIMALS[unit.kind])

    def places(self, leaf: Leaf, extra: int = 0) -> int:
        """How many decimals to print. Data is printed in full; a result is rounded, with `extra` as an operand."""
        value, exact = leaf.value, exact_places(leaf.value)
        if isinstance(leaf, Number) and exact is not None and leaf.unit.kind == "plain":
            return exact
        usual = self.usual(leaf.unit)
        if isinstance(leaf, Number) and leaf.unit.kind == "plain":
            usual = max(usual, 4)
        rounded = places_for(value, usual)
        rounded = min(rounded, usual) if leaf.unit.kind == "money" and not -1 < value < 1 else rounded
        if self.working_places and (exact is None or exact > rounded):
            rounded = max(rounded, self.working_places.get(figure_key(leaf), 0))
        places = min(rounded + extra, _MOST_EXTRA_DIGITS + usual if exact is None else exact)
        # Money shows whole units or all its decimals: 2465.40, never 2465.4.
        return max(places, usual) if leaf.unit.kind == "money" and places else places

    def as_fraction(self, leaf: Leaf) -> Fraction | None:
        if leaf.unit != RATIO:
            return None
        value = leaf.value
        if not isinstance(value, Fraction) or not 1 < value.denominator <= _LARGEST_DENOMINATOR or not -2 < value < 2:
            return None
        return value if self.all_fractions or exact_places(value) is None else None

    def printed(self, leaf: Leaf, extra: int = 0) -> Fraction:
        """The value that a reader sees."""
        return self.as_fraction(leaf) or round_half_away(leaf.value, self.places(leaf, extra))

    def is_rounded(self, leaf: Leaf) -> bool:
        exact = exact_places(leaf.value)
        return not self.as_fraction(leaf) and (exact is None or exact > self.places(leaf))

    def digits(self, value: Value, places: int) -> str:
        """With its thousands separated: 1,268.33, or with the decimal comma 1 268,33."""
        return separated(fixed(value, places).replace("-", "−"), self.decimal_comma)

    def in_full(self, value: Fraction) -> str:
        """A count of marks or the like, with all its decimals, or two if they never end."""
        places = exact_places(value)
        return self.digits(value, 2 if places is None else places)

    def checks(self, line: Symbol | Relation, extra: int = 0) -> bool:
        """Whether a calculator bears the line out, with `extra` digits on its operands, to within a unit of its last place."""
        sides, sign = sides_of(line), line.sign if isinstance(line, Relation) else "="
        if len(sides) < 2:
            return True
        try:
            seen = [evaluate(side, partial(self.printed, extra=extra)) for side in sides]
        except (ZeroDivisionError, ValueError, OverflowError):
            return False
        if sign != "=":
            holds = _COMPARISONS.get(sign, operator.ne)
            exact = pairwise(side.value for side in sides)
            return all(holds(*shown) or not holds(*true) for shown, true in zip(pairwise(seen), exact, strict=True))
        last, places, is_near = sides[-1], USUAL_DECIMALS["plain"], operator.lt
        if isinstance(last, Leaf):
            seen[-1], places = self.printed(last), max(self.places(last), self.usual(last.unit))
            # A guard digit may be out by a whole unit. Mending that would add a decimal to every line before it.
            if self.working_places and self.is_rounded(last) and places > replace(self, working_places={}).places(last):
                is_near = operator.le
        return all(is_near(magnitude(value - seen[-1]), Fraction(1, 10**places)) for value in seen[:-1])

    def extra_digits(self, line: Symbol | Relation) -> int:
        """The fewest further digits on its operands with which the line checks. None can help a line that is not true."""
        return next((extra for extra in range(_MOST_EXTRA_DIGITS + 1) if self.checks(line, extra)), 0)
