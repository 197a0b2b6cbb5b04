"""States which units are marginal, and which limits the best dispatch reaches."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, table
from workings.derivation.text import Text, listing, say, sentences
from workings.optimum.active_set import Bound
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.keys import FLOW
from workings.studies.market.steps.limits import Limits
from workings.studies.market.view import State, View, subject
from workings.system.blocks import Block
from workings.system.network import Branch

_IN_STATE = "each of these blocks is in that state"
MARGINAL = Claim("binding.marginal", "{units} {units:is|are} marginal", _IN_STATE)
AT_MAXIMUM = Claim("binding.maximum", "{units} {units:is at its|are at their} maximum", _IN_STATE)
AT_MINIMUM = Claim("binding.minimum", "{units} {units:is at its|are at their} minimum", _IN_STATE)
AT_ZERO = Claim("binding.zero", "{units} {units:is|are} at zero", _IN_STATE)
REST_AT_ZERO = Claim("binding.rest", "the rest are at zero", _IN_STATE)
CELL = Claim("binding.cell", "{units}", _IN_STATE)
FULL = Claim("binding.full", "{lines} {flows:is|are} full, with {flows:eq}.", "each carries just its capacity")
FULL_CELL = Claim("binding.full-cell", "{flows:eq}", "each carries just its capacity, or what the case forces")
FIXED = Claim("binding.fixed", "The flow on {lines} is fixed: {flows:eq}.", "the case forces each of these flows")
REACHED = Claim("binding.reached", "The dispatch {reaches} {limits}.", "each of these variables is on that bound")
_MOST_NAMED_AT_ZERO = 3


class InState(NamedTuple):
    view: View
    blocks: list[Block]
    state: State

    @property
    def subjects(self) -> list[Text]:
        return [subject(block) for block in self.blocks]


class HeldLines(NamedTuple):
    view: View
    branches: list[Branch]


def state_binding(sheet: Sheet, limits: Limits, opening: Text, named: Collection[Bound] = ()) -> None:
    """`opening` says how they were found, if that has not just been shown. It may have `named` some of them."""
    if len(limits.views) > 1:
        units = say("The table gives the state of each unit that is in use and can move.")
        sheet.decision(
            "regime", opening + _feature_words(limits, named) + units, _table(limits), aim="Say which limits bind"
        )
    else:
        sheet.decision(
            "regime",
            opening + _unit_words(limits) + line_words(limits) + _feature_words(limits, named),
            aim="Say which limits bind",
        )


def state_units(sheet: Sheet, limits: Limits, opening: Text) -> None:
    """The same for the units' own limits alone."""
    if len(limits.views) > 1:
        units = say("The table gives the state of each unit that is in use and can move.")
        sheet.decision("regime", opening + units, _table(limits), aim="Say which limits bind")
    else:
        sheet.decision("regime", opening + _unit_words(limits), aim="Say which limits bind")


def _in_state(limits: Limits, view: View, state: State) -> InState:
    own = (block for key, block in limits.blocks.items() if key.period == view.period.name)
    return InState(view, [block for block in own if view.state(block) is state], state)


def _unit_words(limits: Limits) -> Text:
    view, clauses = limits.views[0], []
    for claim, state in ((AT_MAXIMUM, State.AT_MAXIMUM), (AT_MINIMUM, State.AT_MINIMUM), (MARGINAL, State.MARGINAL)):
        if (group := _in_state(limits, view, state)).blocks:
            clauses.append(claim(group, units=group.subjects))
    idle = _in_state(limits, view, State.AT_ZERO)
    has_fixed = any(block.is_pinned and block.low for block in limits.blocks.values())
    if clauses and len(idle.blocks) > _MOST_NAMED_AT_ZERO and not has_fixed:
        clauses.append(REST_AT_ZERO(idle))
    elif idle.blocks:
        clauses.append(AT_ZERO(idle, units=idle.subjects))
    if not clauses:
        return Text()
    return say("{clauses}.", clauses=listing(clauses, last="; and " if len(clauses) > 2 else ", and "))


def _held_lines(limits: Limits, view: View) -> list[Branch]:
    network = limits.island or view.period.network
    return [line for line in view.full_lines if line in network.branches and line.name != limits.sized]


def line_words(limits: Limits) -> Text:
    return sentences(text for view in limits.views for text in _lines_of(view, _held_lines(limits, view)))


def _lines_of(view: View, held: Sequence[Branch]) -> Iterator[Text]:
    for claim, is_forced in ((FIXED, True), (FULL, False)):
        if own := [line for line in held if (line.forced is not None) == is_forced]:
            names, flows = lines(*(line.name for line in own)), [view.flow(line) for line in own]
            yield claim(HeldLines(view, own), lines=names, flows=flows)


def _table(limits: Limits) -> Table:
    rows = []
    for view in limits.views:
        groups = (_in_state(limits, view, state) for state in (State.AT_MAXIMUM, State.AT_MINIMUM, State.MARGINAL))
        cells = [CELL(group, units=group.subjects) if group.blocks else Text() for group in groups]
        held = _held_lines(limits, view)
        flows = FULL_CELL(HeldLines(view, held), flows=[view.flow(line) for line in held]) if held else Text()
        rows.append([view.period.name, *cells, flows])
    return table(["Period", "At maximum", "At minimum", "Marginal", "Flows at their limits"], rows)


def _feature_words(limits: Limits, named: Collection[Bound]) -> Text:
    """Leaves out whatever is merely at zero, and a limit that only repeats a unit's own."""
    search = limits.search

    def is_told(bound: Bound) -> bool:
        if row := search.programme.rows.get(bound.key):
            return row.idle_without is None or bool(search.answer[row.idle_without])
        if bound.key in limits.blocks or bound.key.kind == FLOW:
            return False
        return bound.key.kind == LEVEL or bool(search.limit(bound))

    bounds = {bound.key: bound for bound in search.reached(search.answer) if is_told(bound)}.values()
    others = [bound for bound in bounds if bound not in named]
    if not others:
        return Text()
    reaches = say("reaches" if len(others) == len(bounds) else "also reaches")
    return REACHED((search, others), reaches=reaches, limits=limits.names(others))
