"""A generator's outputs when ramp limits tie one period to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Expr, Relation, Symbol, figure, lift, magnitude, total
from workings.maths.tolerance import is_same
from workings.optimum.constraints.ramps import RAMP
from workings.optimum.programme import ZERO, Key
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.solving import price_of
from workings.system.ramping import output_before, ramp_limits

_MOST_NAMED = 4

_KEPT = Claim("taker.ramps-kept", "These outputs keep within the ramp limit of {who}.", when="each change does")
_REST_STAND = Claim(
    "taker.ramps-rest",
    "Every change is now within its limit, so the other outputs stand.",
    when="each change is, and each output that is not tied to a neighbour is the best for its period alone",
)
_TOO_FAST = Claim(
    "taker.too-fast",
    "{way} by {change} into {period}, against a limit of {limit}",
    when="the outputs that are best for each period alone change by that much, which is more than that limit",
)
_TIED = Claim(
    "taker.ramp-tied",
    "Hold {who} at its full ramp rate through {periods}.",
    when="each change between those periods is at its limit",
)
_ANCHORED = Claim(
    "taker.ramp-anchored",
    "It is {where} in {period}, and the other outputs follow from that.",
    when="its output in that period is at a limit or at the end of a step",
)
_FROM_THE_START = Claim(
    "taker.ramp-from-start",
    "It sets out from {before} before the first period.",
    when="that is its initial output, and the change into the first period is at its limit",
)
_BALANCED = Claim(
    "taker.ramp-balanced",
    "Those outputs move together, so at the best their margins of price over marginal cost add up to zero, each counted for its hours.",
    when="raising or lowering them all by a little earns no more",
)


@dataclass(frozen=True)
class Ramping:
    views: Sequence[View]
    name: str
    trial: Sequence[Fraction]  # the output that is best for each period alone

    def _key(self, view: View) -> Key:
        return Key(RAMP, self.name, view.period.name)

    def _is_at_full_rate(self, view: View) -> bool:
        return view.dispatch.optimum.is_held(self._key(view))

    @property
    def _initial(self) -> Fraction:
        """The output before the first period."""
        return output_before(self.views[0].dispatch.system, self.name, self.views[0].period)

    @property
    def has_limits(self) -> bool:
        return any(self._key(view) in view.dispatch.optimum.programme.variables for view in self.views)

    @property
    def is_idle(self) -> bool:
        """Whether the trial outputs are the optimum's."""
        return all(map(self._stands, self.views, self.trial))

    def _stands(self, view: View, trial: Fraction) -> bool:
        return is_same(view.element(self.name).value, trial)

    @cached_property
    def _breaches(self) -> list[Text]:
        found = []
        system = self.views[0].dispatch.system
        for view, (before, after) in zip(self.views, pairwise([self._initial, *self.trial]), strict=True):
            rise = after - before
            most = ramp_limits(system, self.name, view.period).towards(1 if rise > 0 else -1)
            if most is not None and abs(rise) > most:
                sizes = {"change": view.power(abs(rise)), "limit": view.power(most)}
                found.append(
                    _TOO_FAST((self, view), way=say("rise" if rise > 0 else "fall"), period=periods([view]), **sizes)
                )
        return found

    @cached_property
    def _groups(self) -> list[list[View]]:
        """The chains of periods at full ramp rate in which some output has moved from its trial."""
        chains: list[list[tuple[View, Fraction]]] = []
        for view, trial in zip(self.views, self.trial, strict=True):
            if not chains or not self._is_at_full_rate(view):
                chains.append([])
            chains[-1].append((view, trial))
        return [[view for view, _ in chain] for chain in chains if not all(self._stands(*each) for each in chain)]

    def _anchor(self, group: Sequence[View]) -> View | None:
        return next((view for view in group if not any(map(view.is_free, view.period.blocks_of(self.name)))), None)

    def _is_curved(self, group: Sequence[View]) -> bool:
        blocks = [block for view in group for block in view.period.blocks_of(self.name)]
        return len(blocks) == len(group) and any(block.slope for block in blocks)

    @property
    def can_be_worked(self) -> bool:
        """False where the best outputs are not unique, and so no equation gives them."""
        is_fixed = (
            self._is_at_full_rate(group[0]) or (len(group) > 1 and (self._anchor(group) or self._is_curved(group)))
            for group in self._groups
        )
        return self.is_idle or (bool(self._breaches) and all(is_fixed))

    def show(self, sheet: Sheet) -> None:
        who, aim = party(self.name), "Check the ramp limits"
        if self.is_idle:
            sheet.check("ramps", _KEPT(self, who=who), aim=aim)
            return
        breaches = self._breaches[:_MOST_NAMED]
        reason = say(
            "But the output of {who} would then {breaches}.", who=who, breaches=listing(breaches, last="; and ")
        )
        if sheet.first_time("ramping price taker"):
            reason += say("It must give up some profit in one period to be better placed in the next.")
        sheet.decision("ramps", reason, aim=aim)
        for group in self._groups:
            self._show_group(sheet, group)
        if sum(map(len, self._groups)) < len(self.views):
            sheet.check("ramps-kept", _REST_STAND(self), aim=aim)

    def _show_group(self, sheet: Sheet, group: Sequence[View]) -> None:
        reason, anchor = _TIED((self, group), who=party(self.name), periods=periods(group)), self._anchor(group)
        outputs = [view.element(self.name) for view in group]
        start = next((n for n, view in enumerate(group) if view is anchor), 0)
        lines: list[Item]
        if self._is_at_full_rate(group[0]):
            start, before = 0, group[0].power(self._initial)
            reason += _FROM_THE_START((self, group[0]), before=before)
            lines = [_ramped(group[0], outputs[0], before)]
        elif anchor:
            reason += _ANCHORED((self, anchor), where=self._where(anchor), period=periods([anchor]))
            lines = [outputs[start].equal_to(CostCurve.of(anchor, self.name).in_steps(Fraction(outputs[start].value)))]
        else:
            reason += _BALANCED((self, group))
            lines = self._balance_margins(group, outputs)
        steps = [*((n, n + 1) for n in reversed(range(start))), *((n, n - 1) for n in range(start + 1, len(group)))]
        lines += (_ramped(group[n], outputs[n], outputs[known]) for n, known in steps)
        sheet.decision("ramped-outputs", reason, *lines, aim="Find the outputs that the ramp limits tie together")

    def _where(self, view: View) -> Text:
        blocks, output = view.period.blocks_of(self.name), view.element(self.name).value
        if not output:
            return say("off" if self.name in view.period.off else "at zero")
        if output == sum(block.high or ZERO for block in blocks):
            return say("at capacity")
        return say("at its minimum" if output == sum(block.low for block in blocks) else "at the end of a step")

    def _balance_margins(self, group: Sequence[View], outputs: Sequence[Symbol]) -> list[Item]:
        first, margins = outputs[0], []
        for view, output in zip(group, outputs, strict=True):
            [block] = view.period.blocks_of(self.name)
            shifted = first.given(None) + Fraction(output.value - first.value)
            margins.append(view.period.hours * (figure(price_of(view)) - view.marginal_at(block, shifted)))
        equation = Relation(total(margins), "=", lift(0))
        return [equation, *solve_polynomial(equation, first)[1]]


def _ramped(view: View, output: Symbol, neighbour: Expr) -> Symbol:
    """An output as its neighbour's, plus or less a ramp limit."""
    change = view.power(magnitude(output.value - neighbour.value))
    return output.equal_to(neighbour + change if output.value > neighbour.value else neighbour - change)
