"""A working at `--detail brief`: formulas, numbers, results and the conclusion."""

from collections.abc import Iterator
from dataclasses import replace

from workings.derivation.figures import Figure
from workings.derivation.mentions import figures_cited
from workings.derivation.steps import Item, Step, StepRole, Working
from workings.derivation.text import Stated, Text

_WORKING = (StepRole.SET_UP, StepRole.CALCULATION, StepRole.DECISION, StepRole.CONCLUSION)


def in_brief(working: Working, with_exhibits: bool) -> Working:
    """`with_exhibits` is for a part that asks for a figure or a table."""
    kept, heading = [], ""
    cited = figures_cited(working.conclusion)
    for step in working.steps:
        heading = step.heading or heading
        is_wanted = with_exhibits and step.role is StepRole.EXHIBIT
        items = tuple(_items(step, is_wanted, cited))
        reason = step.reason if _carries_a_result(step) else Text()
        if items or reason:
            kept.append(replace(step, reason=reason, items=items, heading=heading))
            heading = ""
    return replace(working, steps=tuple(kept))


def _items(step: Step, is_wanted: bool, cited: list[Figure]) -> Iterator[Item]:
    for item in step.items:
        if isinstance(item, Figure):
            if is_wanted or item in cited:
                yield item
        elif is_wanted or step.role in (*_WORKING, StepRole.PRINCIPLE):
            yield item


def _carries_a_result(step: Step) -> bool:
    """Whether the lines could not be followed without its words: a decision, or a figure stated only there."""
    if step.role not in _WORKING or figures_cited(step.reason):
        return False
    states_figure = any(isinstance(piece, Stated) for piece in step.reason.pieces)
    return step.role in (StepRole.DECISION, StepRole.CONCLUSION) or states_figure
