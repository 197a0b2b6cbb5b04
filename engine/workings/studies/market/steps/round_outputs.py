"""The outputs of a round, as far as they differ from those of the other rounds."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from workings.derivation.graph import Quantity, finds, uses
from workings.derivation.mentions import lines, party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Number, Symbol, Value, magnitude
from workings.maths.units import Unit
from workings.optimum.active_set import Search, Values
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reserve import RESERVE
from workings.optimum.keys import FLOW
from workings.optimum.programme import ZERO, Key
from workings.studies.market.steps.limits import Limits
from workings.studies.market.view import subject

_UNMOVED = 1e-6


class Amount(NamedTuple):
    """What one party trades in each period, as a signed sum of variables."""

    who: Text
    by_period: list[dict[Key, int]]

    @property
    def is_reserve(self) -> bool:
        return any(key.kind == RESERVE for terms in self.by_period for key in terms)

    @property
    def is_flow(self) -> bool:
        return any(key.kind == FLOW for terms in self.by_period for key in terms)

    def at(self, values: Values) -> list[Value]:
        return [sum((sign * values[key] for key, sign in terms.items()), ZERO) for terms in self.by_period]

    def differs(self, one: Values, other: Values) -> bool:
        return any(magnitude(a - b) > _UNMOVED for a, b in zip(self.at(one), self.at(other), strict=True))


def amounts_in(limits: Limits, search: Search, broken: Collection[Key]) -> list[Amount]:
    """A unit's steps are added up unless one of them is `broken`, and a store's charging counts against its output.

    A broken line adds the flows that the outputs leave open: those round a loop that Kirchhoff's laws do not govern.
    """
    periods = [view.period.name for view in limits.views]
    by_step = {limits.blocks[key].name for key in broken if key in limits.blocks}
    found: dict[Text, list[dict[Key, int]]] = {}

    def add(who: Text, key: Key, sign: int = 1) -> None:
        found.setdefault(who, [{} for _ in periods])[periods.index(key.period)][key] = sign

    for key, block in limits.blocks.items():
        if block.is_store:
            add(say("the net output of {store}", store=party(block.name)), key, block.sign)
        else:
            add(party(block.name) if block.name and block.name not in by_step else subject(block), key)
    for key in search.own:
        if key not in limits.blocks and key.name and key.period in periods and key.kind not in (LEVEL, FLOW):
            add(say("the {kind} of {unit}", kind=key.kind.name, unit=party(key.name)), key)
    network = limits.views[0].period.network
    if any(key.kind == FLOW for key in broken) and not network.obeys_kirchhoff:
        for key in search.programme.variables:
            if key.kind == FLOW and key.name not in network.radial and key.period in periods:
                add(lines(key.name), key)
    return [Amount(who, by_period) for who, by_period in found.items()]


def amounts_text(amounts: Sequence[Amount], values: Values, unit: Unit, is_cell: bool) -> Text:
    """`A at 20 MW and B at 30 MW`; in a cell, whose heading has the unit, `A: 20; B: 30`."""
    texts = []
    for amount in amounts:
        figures = [Number(value, Unit(unit.kind, "")) for value in amount.at(values)]
        if is_cell:
            texts.append(say("{who}:\xa0{figures}", who=amount.who, figures=listing(figures, last=", ")))
        else:
            figures[-1] = Number(figures[-1].amount, unit)
            words = "{who} at {figures}" if len(figures) == 1 else "{who} at {figures} in turn"
            texts.append(say(words, who=amount.who, figures=figures))
    if is_cell:
        return listing(texts, last="; ")
    return listing(texts, last=" and " if len(amounts[0].by_period) == 1 else "; and ")


def is_on_sheet(sheet: Sheet, limits: Limits, values: Values) -> bool:
    """Whether this part has already given every output of this dispatch that is not at a limit, and there is one."""
    # A table of schedules only quotes their dispatches, and leaves the working of the best for later.
    worked = (step for step in sheet.steps if "commitment/" not in step.id)
    leaves = (leaf for step in worked for leaf in (*finds(step), *uses(step)))
    printed = {Quantity.of(leaf) for leaf in leaves if isinstance(leaf, Symbol) and leaf.amount is not None}
    shown = []
    for key, block in limits.blocks.items():
        if values[key] not in (block.low, block.high):
            view = limits.view(key)
            forms = [view.quantity(block).given(values[key])]
            if block.step:
                steps = (other for other in limits.blocks if other._replace(detail="") == key._replace(detail=""))
                forms.append(view.element(block.name).given(sum((values[other] for other in steps), ZERO)))
            shown.append(any(Quantity.of(form) in printed for form in forms))
    return bool(shown) and all(shown)
