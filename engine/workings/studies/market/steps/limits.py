"""The limits that are in question in some periods or on one island, and the words for them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.mentions import lines, party
from workings.derivation.text import Text, named_periods, say
from workings.maths.expr import Number, Value
from workings.optimum.active_set import Bound, Round, Search, part_of
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.losses import WASTE
from workings.optimum.formulation import formulate
from workings.optimum.keys import ANGLE, FLOW, block_key
from workings.optimum.programme import Key, Programme
from workings.studies.market.steps.columns import unit_of
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role
from workings.system.network import Network

Namer = Callable[[View, Key, int], Text]  # as `Feature.limit_name`


@dataclass(frozen=True)
class Limits:
    """With an `island`, only its units and lines count; otherwise all that bears on these periods does."""

    views: Sequence[View]
    feature_name: Namer
    island: Network | None = None
    sized: str = ""  # a line whose capacity is left open, and has a trial value in these views
    keeps_lines: bool = False  # the first round keeps to the lines' own limits, as well as the units'

    @property
    def parts_market(self) -> bool:
        """Whether the line being sized is the only path between two sides, each with its own merit order."""
        return self.sized in self.views[0].period.network.radial

    @cached_property
    def blocks(self) -> dict[Key, Block]:
        return {
            block_key(block, view.period): block
            for view in self.views
            for block in view.period.blocks_at((self.island or view.period.network).buses)
        }

    @cached_property
    def search(self) -> Search:
        return self._search_of(self.views[0].dispatch.optimum.programme)

    def rounds(self) -> tuple[Search, list[Round]]:
        """Rows that the solver left out are brought in if some round would break them. Raises NoRounds."""
        search, system = self.search, self.views[0].dispatch.system
        while True:
            rounds, tighter = search.rounds(), system
            for each in rounds:
                for constraint in constraints_of(system):
                    tighter = constraint.tightened(tighter, {**search.optimum.values, **each.values}, True)
            if tighter.periods == system.periods:
                return search, rounds
            wider = self._search_of(formulate(tighter))
            if len(wider.programme.rows) == len(search.programme.rows):
                return search, rounds
            search, system = wider, tighter

    def _search_of(self, whole: Programme) -> Search:
        # A curved limit that is never reached would only be taken for a loss.
        optimum = self.views[0].dispatch.optimum
        slack = {curve.row for curve in whole.curves if curve.row in whole.variables and not optimum.is_held(curve.row)}
        programme = part_of(whole, lambda key: key not in slack and self._counts(key))
        ignored, own = [], []
        for key, variable in programme.variables.items():
            is_last = key.period == self.views[-1].period.name
            if (variable.low, variable.high) == (None, None) or (variable.is_fixed and programme.curves):
                continue
            if key.kind == FLOW and key.name == self.sized and self.parts_market:
                continue
            if key.kind == FLOW and self.keeps_lines:
                own += [] if variable.is_fixed else [key]
            elif key.kind == FLOW or key in programme.rows or (key.kind == LEVEL and not is_last):
                ignored.append(key)
            elif not variable.is_fixed and (key in self.blocks or self.feature_name(self.view(key), key, -1)):
                own.append(key)
        return Search(programme, self.views[0].dispatch.optimum, ignored, own)

    def _counts(self, key: Key) -> bool:
        if key.period and all(key.period != view.period.name for view in self.views):
            return False
        if self.island is None or key in self.blocks:
            return True
        if key.kind == FLOW:
            return key.name in self.island.by_name
        return key.kind in (ANGLE, WASTE) and key.name in self.island.buses

    def view(self, key: Key) -> View:
        return self.views[0].at(key.period) if key.period else self.views[0]

    def amount(self, key: Key, value: Value) -> Number:
        """In the unit of this variable."""
        return Number(value, unit_of(self.views[0], key))

    def names(self, bounds: Collection[Bound]) -> list[Text]:
        """Noun phrases. Each limit is named once, with all its periods."""
        order = {view.period.name: n for n, view in enumerate(self.views)}
        variables = self.search.programme.variables
        alike: dict[tuple[Bound, bool], list[Bound]] = {}
        for bound in sorted(bounds, key=lambda bound: order.get(bound.key.period, 0)):
            is_fixed = bound.key in variables and variables[bound.key].is_fixed
            alike.setdefault((bound.timeless, is_fixed), []).append(bound)
        return [self._name(each[0], [bound.key.period for bound in each]) for each in alike.values()]

    def _name(self, bound: Bound, periods: Sequence[str]) -> Text:
        key, view = bound.key, self.view(bound.key)
        if key in self.blocks:
            name = _block_limit(self.blocks[key], bound.side)
        elif key.kind == FLOW:
            is_forced = view.period.network.by_name[key.name].forced is not None
            name = say("the fixed flow on {line}" if is_forced else "the limit on {line}", line=lines(key.name))
        elif own := self.feature_name(view, key, bound.side):
            if len(periods) == 1:
                return own
            return say("{limit} (likewise {periods})", limit=own, periods=named_periods(periods[1:]))
        else:
            words = "the {kind} limit of {name}" if key.name else "the {kind} limit"
            name = say(words, kind=key.kind.name, name=party(key.name))
        if len(self.views) == 1 or not key.period:
            return name
        return say("{limit} in {periods}", limit=name, periods=named_periods(periods))


def _block_limit(block: Block, side: int) -> Text:
    if block.is_store:
        limit = "the power limit" if side > 0 else "the zero limit"
        words = "{limit} on the discharge of {store}" if block.sign > 0 else "{limit} on the charging of {store}"
        return say(words, limit=say(limit), store=party(block.name))
    if side < 0 and not block.low:
        words = "the zero limit on {unit}"
    elif block.role is Role.GENERATOR and not block.step:
        words = "the capacity of {unit}" if side > 0 else "the minimum output of {unit}"
    elif block.role is Role.LOAD and not block.step:
        words = "the full demand of {unit}" if side > 0 else "the least demand of {unit}"
    else:
        words = "the upper limit on {unit}" if side > 0 else "the lower limit on {unit}"
    return say(words, unit=subject(block))
