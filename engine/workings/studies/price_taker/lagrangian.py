"""`method: lagrange` for a price taker: its own problem, and the KKT conditions that the marginal rule solves."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import party as named
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Relation, Symbol, figure, lift, symbol, total
from workings.studies.market.methods.lagrange.kkt import LAGRANGIAN, partial_of
from workings.studies.market.results.multipliers import LETTERS, OwnLimit
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.limit_values import gap_at
from workings.studies.price_taker.marginal_rule import show_responses, state_curves
from workings.studies.price_taker.party import Party
from workings.studies.price_taker.solving import price_of

_HOLDS = Claim(
    "taker.kkt-holds",
    "{signs}, so every KKT condition holds and this is the optimum.",
    when="no other quantity gains more, and each multiplier is the rate at which relaxing its limit would gain",
)


def suits_lagrange(party: Party) -> bool:
    """It has one straight marginal curve, the same in every period, and nothing ties the periods together."""
    curves = {tuple(each.blocks) for each in party.responses}
    if not party.is_timeless or party.ramping.has_limits or len(curves) > 1 or len(party.responses) < len(party.views):
        return False
    first = party.responses[0]
    return len(first.blocks) == 1 and not first.blocks[0].is_pinned and not first.power_law


class OwnProblem:
    """Of one party that `suits_lagrange`. It is stated once for all the periods."""

    def __init__(self, party: Party) -> None:
        self.party, self.view = party, party.views[0]
        [self.block] = party.responses[0].blocks
        is_timed = len(party.views) > 1
        self.quantity = symbol(self.view.element(party.name).name.letter, party.name)
        self.price: Expr = symbol("π") if is_timed else figure(price_of(self.view))
        ends = {1: self.block.high, -1: self.block.low}
        self.limits = {side: end for side, end in ends.items() if end is not None}

    def show(self, sheet: Sheet) -> None:
        party = self.party
        if sheet.first_time("price taker's Lagrangian"):
            words = "A price taker cannot move the price {price:sym}, so it maximises its own gain within its limits. Its curve makes that a convex problem, which the Karush–Kuhn–Tucker (KKT) conditions solve."
            aim = "Form the Lagrangian, with a multiplier for each limit"
            sheet.principle("lagrange", say(words, price=symbol("π")), aim=aim)
        state_curves(sheet, party.views, [party.name])
        self._state_lagrangian(sheet)
        self._state_conditions(sheet)
        lead = "With both multipliers zero" if len(self.limits) > 1 else "With the multiplier zero"
        margin = "value" if party.is_load else "cost"
        rule = say("{lead}, stationarity says that marginal {margin} equals price.", lead=say(lead), margin=say(margin))
        show_responses(sheet, party.responses, rule)
        self._check_signs(sheet)

    def _multiplier(self, side: int) -> Symbol:
        return symbol(LETTERS[side], self.party.name)

    def _room(self, side: int) -> Expr:
        """What is left before the limit, which may not be negative."""
        end = lift(self.limits[side])
        return end - self.quantity if side > 0 else self.quantity - end

    def _gain(self) -> Expr:
        block, traded = self.block, self.price * self.quantity
        if self.party.is_load:
            return Number(block.intercept) * self.quantity + block.slope / 2 * self.quantity**2 - traded
        curve = CostCurve.of(self.view, self.party.name)
        if len(self.party.views) > 1:  # a fixed cost may differ between periods
            curve = replace(curve, no_load=Fraction(0), capacity_rate=Fraction(0))
        return traded - (curve.cost(self.quantity) if curve.fixed else curve.variable_cost(self.quantity))

    def _state_lagrangian(self, sheet: Sheet) -> None:
        party, is_timed = self.party, len(self.party.views) > 1
        gain = "profit, revenue less cost"
        if party.is_load or is_timed:
            gain = "the value of what it buys less its payment" if party.is_load else "revenue less variable cost"
        words = "{when}{who} maximises {gain}. The Lagrangian {letter:sym} adds the room left to each limit, times a multiplier for that limit."
        when = say("In each period, ") if is_timed else Text()
        reason = say(words, when=when, who=named(party.name), gain=say(gain), letter=LAGRANGIAN)
        low, high = self.block.low, self.block.high
        within = (
            Relation(self.quantity, "≥", lift(low))
            if high is None
            else Relation(lift(low), "≤", self.quantity, lift(high))
        )
        terms = [self._gain(), *(self._multiplier(side) * self._room(side) for side in self.limits)]
        sheet.set_up(
            "lagrangian", reason, within, Relation(LAGRANGIAN, "=", total(terms)), aim="Write down the Lagrangian"
        )

    def _state_conditions(self, sheet: Sheet) -> None:
        margin = self.view.marginal_at(self.block, self.quantity)
        slope = margin - self.price if self.party.is_load else self.price - margin
        for side in self.limits:
            slope = slope - self._multiplier(side) if side > 0 else slope + self._multiplier(side)
        sheet.set_up(
            "conditions",
            "Its slope is zero (stationarity). No multiplier is negative, and each is zero unless its limit binds (complementary slackness).",
            Relation(partial_of(self.quantity), "=", slope, lift(0)),
            *(Relation(self._multiplier(side) * self._room(side), "=", lift(0)) for side in self.limits),
            aim="Write down the KKT conditions",
        )

    def _binding(self) -> Iterator[tuple[OwnLimit, Symbol]]:
        for view in self.party.views:
            for side, end in self.limits.items():
                limit = OwnLimit(view, self.party.name, side)
                if view.element(limit.name).value == end and (gap := gap_at(limit, None)).value > 0:
                    yield limit, limit.symbol.equal_to(gap)

    def _check_signs(self, sheet: Sheet) -> None:
        binding = list(self._binding())
        items: list[Item] = [line for _, line in binding]
        if len(binding) > 1:
            rows = (
                [limit.view.period.name, say("upper" if limit.side > 0 else "lower"), Worked(line)]
                for limit, line in binding
            )
            items = [table(["Period", "Limit", headed("Multiplier", self.view.units.price)], rows)]
        if items:
            reason = "Where a limit binds, stationarity gives its multiplier."
            sheet.set_up("multipliers", reason, *items, aim="Find the multiplier of the limit that binds")
        signs = say("No multiplier is negative" if binding else "The multipliers stay at zero")
        sheet.check("kkt", _HOLDS((self.party, binding), signs=signs), aim="Check the KKT conditions")
