"""Says which root of a quadratic a backward working takes, and why not the other."""

from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.graph import finds
from workings.derivation.steps import Step, StepRole
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Operation
from workings.solution.solve_for.search import Threshold

_OTHER_ROOT = Claim(
    "solve-for.other-root",
    "Take the {which} root: the other, {other}, {fault}.",
    when="the root taken is on that side of the other, which is outside the range, later in it, or fails the condition",
)


def _with_other_root(tree: Expr) -> Expr:
    if not isinstance(tree, Operation):
        return tree
    return -tree if tree.operator == "sqrt" else Operation(tree.operator, tuple(map(_with_other_root, tree.operands)))


def with_choice_of_root(step: Step, threshold: Threshold) -> Step:
    if step.role is not StepRole.CALCULATION:
        return step
    unknown = threshold.unknown
    for line in finds(step):
        if line.definition is None or (other := _with_other_root(line.definition)) == line.definition:
            continue
        if line.name == unknown.symbol.name:
            words = _against(threshold, Number(other.value, unknown.symbol.unit))
        else:
            words = say("Of the two roots, take the one that is consistent with the limits supposed above.")
        return replace(step, reason=step.reason + words)
    return step


def _against(threshold: Threshold, other: Number) -> Text:
    unknown = threshold.unknown
    low, high = sorted((unknown.start, unknown.end))
    if other.value == threshold.value:
        return Text()
    if other.value < 0 <= low:
        fault = "is negative"
    elif unknown.direction * (other.value - threshold.value) > 0:
        fault = "would be reached only later"
    elif low <= other.value <= high:
        fault = "lies where this working does not hold"
    else:
        fault = "is outside the range of interest"
    which = say("lower" if threshold.value < other.value else "higher")
    return _OTHER_ROOT(threshold, which=which, other=other, fault=say(fault))
