"""Which plant is full, marginal or idle in each period: the pattern from which the equations follow."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines, party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import table
from workings.derivation.text import Text, capitalised, say
from workings.optimum.constraints.emissions_cap import CAP
from workings.studies.market.methods.planning.stores import Limit, limit_of
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import Size, size_of
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import State, View, is_live, subject
from workings.system.blocks import Block, Role

_OF_SELLERS = {
    State.MARGINAL: "marginal",
    State.AT_ZERO: "idle",
    State.AT_MINIMUM: "at its min",
    State.AT_MAXIMUM: "full",
    State.FIXED: "fixed",
}
_OF_LOADS = _OF_SELLERS | {
    State.MARGINAL: "on its curve",
    State.AT_ZERO: "takes nothing",
    State.AT_MAXIMUM: "served",
    State.FIXED: "fixed",
}
_ENDINGS = {Limit.FULL: "ends full", Limit.LOWEST: "ends at its lowest", Limit.SET: "ends as set", Limit.NONE: "–"}

_STATE = Claim("build.state", "{state}", when="in that period the block is where this says, within its limits")
_DEDUCED = Claim(
    "build.deduced",
    "The plants run in merit order, which shows where each is full.",
    when="the plants run in merit order",
)


class Basis(Enum):
    """How the pattern is known."""

    SCREENED = auto()
    SIZED = auto()  # the capacities have been found, and only need to be dispatched
    TRIAL = auto()


def state_pattern(sheet: Sheet, views: Sequence[View], basis: Basis) -> None:
    first = views[0]
    reason = _DEDUCED(views)
    if basis is Basis.SIZED:
        reason = say("Run these plants in order of marginal cost with permits, to see which are full in each period.")
    elif basis is Basis.TRIAL and sheet.first_time("trial pattern"):
        reason = say(
            "The equations depend on what is full, marginal or idle in each period. Suppose a pattern, with the plants "
            "that are cheaper to run filled first, and solve. Keep it only if every output is within its limits and "
            "nobody would gain by doing otherwise. This one passes."
        )
    elif basis is Basis.TRIAL:
        reason = say("Suppose a pattern, as before. This one passes.")
    if basis is Basis.TRIAL and rows.multiplier(first, CAP).value:
        reason += say("The emissions are held at the cap.")
    head = ["", "Capacity", *(_heading(view) for view in views)]
    sheet.decision(
        "build/pattern", reason, table(head, _rows(views)), aim="Decide what is full, marginal or idle in each period"
    )


def _heading(view: View) -> Text:
    name = view.period.name
    return say("Period {name}" if name.isdigit() else "{name}", name=name) if name else say("State")


def _rows(views: Sequence[View]) -> Iterator[Row]:
    first = views[0]
    candidates = first.dispatch.system.candidates
    has_limits = any(size_of(first, name) is not Size.CHOSEN for name in candidates)
    blocks = {(b.role, b.name, b.step): b for view in views for b in view.period.blocks if is_live(b)}
    for (role, name, step), block in blocks.items():
        size = size_of(first, name) if name in candidates else None
        if size is Size.NONE and role is Role.CHARGE:
            continue
        who = party(name) if size is Size.NONE else capitalised(subject(block))
        own = (
            next((b for b in v.period.blocks_of(name) if (b.role, b.step) == (role, step)), None) if name else
            next((b for b in v.period.blocks if b.role is role), None)
            for v in views
        )  # fmt: skip
        cells = ["–" if size is Size.NONE or not b else _state(v, b) for v, b in zip(views, own, strict=True)]
        yield [who, say(size.value) if size and has_limits and role is not Role.CHARGE else "", *cells]
        if role is Role.CHARGE:
            endings = (say(_ENDINGS[limit_of(view, name)]) for view in views)
            yield [say("{store} (level)", store=party(name)), "", *endings]
    for line in first.period.network.branches:
        full = [any(each.name == line.name for each in view.full_lines) for view in views]
        if any(full):
            yield [capitalised(lines(line.name)), "", *(say("full" if each else "–") for each in full)]
    if any(view.is_posted for view in views):
        yield [say("Shortage at the cap"), "", *(say("yes" if view.is_posted else "no") for view in views)]


def _state(view: View, block: Block) -> Text:
    state = view.state(block)
    if block.role is Role.LOAD and view.is_posted:
        return say("rationed")
    if state is State.FIXED and not block.low:
        return say("–")
    words = (_OF_LOADS if block.role is Role.LOAD else _OF_SELLERS)[state]
    if block.role is Role.LOAD and state is State.MARGINAL and not block.slope:
        words = "partly served"
    load = view.period.scenario.loads.get(block.name)
    if load and load.lost_load_value is not None and state in (State.MARGINAL, State.AT_ZERO):
        words = "partly shed" if state is State.MARGINAL else "all shed"
    return _STATE((view, block, state), state=say(words))
