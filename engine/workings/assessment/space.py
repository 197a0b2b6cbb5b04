"""The draws that a case's `choose` allows, and what comes of trying one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workings.case.reading.case import Case
from workings.case.reading.paper import changed_case
from workings.case.schema.parts import Values
from workings.case.source.tree import locate
from workings.document.compose import compose_question
from workings.document.packing import packed
from workings.errors import CaseError, Disagreement, NoSolution, Problem, WorkingsError
from workings.maths.expr import Value
from workings.solution.paper import asked_results
from workings.solution.require import unmet_before_solving, unmet_conditions
from workings.solution.run import solve_case


@dataclass(frozen=True)
class Space:
    """The combinations of a case's choices, numbered in mixed radix so that even a vast range is never listed."""

    case: Case
    choices: Mapping[str, Values]

    @classmethod
    def of(cls, case: Case) -> "Space":
        chosen = {name: _once_each(case, name, p.choose) for name, p in sorted(case.parameters.items()) if p.choose}
        return cls(case, chosen)

    @property
    def size(self) -> int:
        return math.prod(values.count for values in self.choices.values())

    def values(self, number: int) -> dict[str, str]:
        drawn = {}
        for name, values in self.choices.items():
            number, position = divmod(number, values.count)
            drawn[name] = values[position]
        return drawn

    def number_of(self, drawn: Mapping[str, str]) -> int | None:
        """The number of the draw that has these values, or None if they are not on offer."""
        number = 0
        for name, values in reversed(list(self.choices.items())):
            position = _position(values, drawn.get(name, ""))
            if position is None:
                return None
            number = number * values.count + position
        return number


def _position(values: Values, text: str) -> int | None:
    if not values.range:
        return values.texts.index(text) if text in values.texts else None
    try:
        position = round((float(text) - values.range.start) / values.range.step)
    except (ValueError, OverflowError):
        return None
    return position if 0 <= position < values.count and values[position] == text else None


def _once_each(case: Case, name: str, values: Values) -> Values:
    """The values without repeats, such as 5.0 after 5, which would make two variants the same."""
    if values.range:
        return values
    texts: dict[Value, str] = {}
    for text in values.texts:
        try:
            texts.setdefault(case.scope([{name: text}]).named(name).value, text)
        except ValueError as error:
            place = locate(case.source, ["parameters", name, "choose"])
            raise CaseError(Problem(f"parameters.{name}.choose: {text}: {error}", place)) from None
    return values.model_copy(update={"listed": tuple(texts.values())})


class Result(NamedTuple):
    part: str
    key: str
    value: float
    unit: str


class Trial(NamedTuple):
    rejections: Sequence[str] = ()  # none for a valid draw
    results: Sequence[Result] = ()
    regime: Mapping[tuple[str, str], str] = {}  # by part and subject
    fault: WorkingsError | None = None  # in the case itself, if no draw escapes it
    packed: bytes = b""  # its question and working, so that writing it needs no second solve
    is_unmet: bool = False  # whether the rejections are conditions under `require`


def try_draw(case: Case, values: Mapping[str, str], decimal_comma: bool) -> Trial:
    """The trial of one draw, which is valid if it solves, meets `require`, and is derived as the solver has it."""
    try:
        case = changed_case(case, values)
        if unmet := unmet_before_solving(case) or unmet_conditions(solved := solve_case(case)):
            return Trial([f"require: {condition}" for condition in unmet], is_unmet=True)
        question = compose_question(solved, decimal_comma)
    except Disagreement as error:
        return Trial([f"no derivation: {error.problems[0].message}"])
    except WorkingsError as error:
        is_impossible = isinstance(error, NoSolution)
        reason = f"{'no solution' if is_impossible else 'not a valid case'}: {error.cause}"
        return Trial([reason], fault=None if is_impossible else error)
    results = [Result(part, key, float(s.value) + 0.0, s.unit.text) for part, key, s in asked_results(solved)]
    regime = {
        (part_id, subject): state
        for part_id, part in solved.parts.items()
        if part.outcome and not part.sweep
        for subject, state in part.outcome.regime.items()
    }
    return Trial((), results, regime, packed=packed(question))
