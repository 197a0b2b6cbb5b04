"""The working of what each kind of investor gains from the line before paying for it, and from one more unit of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.condition import in_letters
from workings.derivation.sheet import ABOVE, Sheet
from workings.derivation.steps import Line, Table, headed, in_slices, table
from workings.derivation.text import Text, say, upper_first
from workings.maths.expr import Expr, Relation, balance, symbol
from workings.studies.transmission.coalition import Members
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.formulas import (
    BENEFIT,
    RENT,
    SHADOW_PRICE,
    collected,
    confirmed,
    slope_of,
)
from workings.studies.transmission.investors import Kind
from workings.studies.transmission.options import Coalition
from workings.studies.transmission.pieces import CAPACITY, F, in_capacity
from workings.studies.transmission.spare_periods import work_spare_periods
from workings.studies.transmission.stretches import MarketStretch, Stretch
from workings.studies.transmission.value_curve import Cited

_MOST_STRETCHES_ACROSS = 2

_WORTH_THE_GAP = Claim(
    "line.worth_the_gap",
    "One more {unit} is bought at one end and sold at the other, so its marginal value is the price gap.",
    when="on each stretch, one more unit of capacity adds the price gap to welfare",
)
_WORTH_ITS_SHADOW_PRICE = Claim(
    "line.worth_its_shadow_price",
    "The line is in a loop, so one more {unit} on it changes the flows on other lines too. Its marginal value is therefore "
    "its shadow price {price}, and not the price gap.",
    when="the line is in a loop, and on some stretch one more unit adds to welfare something other than the gap",
)
_CITED = Claim("line.cited_benefit", "From {source}, the {margin} is as follows.", when="that part found each formula")


@dataclass
class Benefit:
    """On one stretch, as formulas in F."""

    decision: Decision
    stretch: Stretch

    @cached_property
    def members(self) -> Members:
        investor = self.decision.options.investor
        assert isinstance(investor, Coalition) and isinstance(self.stretch, MarketStretch)
        return Members(investor, self.stretch)

    @property
    def rent_is_product(self) -> bool:
        """Not so where the line has room in some period, and yet a price gap."""
        return self.stretch.piece.rent == self.stretch.piece.gap * CAPACITY

    @property
    def rent_in_prices(self) -> Expr:
        stretch = self.stretch
        assert isinstance(stretch, MarketStretch)
        flows = [view.direction(stretch.branch(view)) * view.flow(stretch.branch(view)) for view in stretch.views]
        return stretch.mean(
            [stretch.price_difference(view) * flow for view, flow in zip(stretch.views, flows, strict=True)]
        )

    @cached_property
    def rent(self) -> Expr:
        stretch = self.stretch
        if isinstance(stretch, MarketStretch) and not self.rent_is_product:
            return confirmed(stretch.filled(self.rent_in_prices), stretch.piece.rent, stretch.piece)
        return collected(stretch.gap * F)

    @cached_property
    def whole(self) -> Expr:
        piece = self.stretch.piece
        if self.decision.kind is Kind.COALITION:
            return confirmed(self.members.profits + self.rent - self.members.payments, piece.benefit, piece)
        return self.rent if self.decision.kind is Kind.MERCHANT else in_capacity(piece.benefit)

    @cached_property
    def marginal(self) -> Expr:
        stretch = self.stretch
        if self.decision.kind is not Kind.REGULATED:
            return slope_of(self.whole)
        if not isinstance(stretch, MarketStretch) or stretch.piece.marginal == stretch.piece.gap:
            return stretch.gap
        shadow_price = stretch.mean([view.shadow_price(stretch.branch(view)) for view in stretch.views])
        return confirmed(stretch.filled(shadow_price), stretch.piece.marginal, stretch.piece)

    @property
    def rent_line(self) -> Line:
        product = self.stretch.gap * F if self.rent_is_product else in_letters(self.rent_in_prices)
        return Relation(RENT, "=", product, self.rent)

    @property
    def slope_line(self) -> Line:
        whole = RENT if self.decision.kind is Kind.MERCHANT else BENEFIT
        slope = symbol("dB") / symbol("dF") if whole is BENEFIT else symbol("d Rent") / symbol("dF")
        return Relation(self.decision.aim.margin_symbol, "=", slope, self.marginal)


def work_benefit(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    if decision.kind is Kind.REGULATED:
        _work_value(sheet, decision, benefits)
        return
    topic = (decision.identity, decision.options.investor)
    if source := sheet.recall(topic):
        reason = _CITED(
            Cited(source, [each.marginal for each in benefits]), source=source, margin=say(decision.aim.margin)
        )
        _state(sheet, decision, benefits, reason)
        return
    sheet.remember(topic)
    if decision.kind is Kind.MERCHANT:
        _work_rent(sheet, decision, benefits)
    else:
        _work_coalition(sheet, decision, benefits)


def _state(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit], reason: Text, aim: str = "") -> None:
    margin = decision.aim.margin
    head = ["Capacity", headed(upper_first(margin), decision.units.price)]
    stated = (
        Relation(decision.aim.margin_symbol, "=", benefits[0].marginal)
        if len(benefits) == 1
        else table(head, ([each.stretch.span, each.marginal] for each in benefits))
    )
    sheet.set_up("marginal", reason, stated, aim=aim or f"Write the {margin} in terms of the capacity")


def _work_value(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    unit, pieces = decision.units.power_unit, [each.stretch.piece for each in benefits]
    if all(piece.marginal == piece.gap for piece in pieces):
        reason = _WORTH_THE_GAP((decision, pieces), unit=unit)
        _state(sheet, decision, benefits, reason, "Take the price gap as the marginal value of capacity")
        return
    reason = _WORTH_ITS_SHADOW_PRICE((decision, pieces), unit=unit, price=SHADOW_PRICE)
    if len(benefits) > 1:
        reason += say("On each stretch it comes from the same conditions as the prices.")
    _state(sheet, decision, benefits, reason)


def _work_rent(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    if len(benefits) == 1:
        reason = "Write the rent in terms of the capacity, and differentiate for the marginal revenue."
        sheet.set_up(
            "marginal",
            reason,
            benefits[0].rent_line,
            benefits[0].slope_line,
            aim="Differentiate the rent for the marginal revenue",
        )
        return
    units = decision.units
    head = ["Capacity", headed("Rent", units.money_rate), headed("Marginal revenue", units.price)]
    rows = (
        [
            each.stretch.span,
            Relation(each.stretch.gap * F, "=", each.rent)
            if each.rent_is_product and each.stretch.piece.gap.degree
            else each.rent,
            each.marginal,
        ]
        for each in benefits
    )
    reason = (
        "On each stretch, multiply the price gap by the flow for the rent, and differentiate for the marginal revenue."
    )
    sheet.set_up("marginal", reason, table(head, rows), aim="Differentiate the rent for the marginal revenue")


def _work_coalition(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    first = benefits[0]
    if len(benefits) > 1:
        sheet.set_up("first-stretch", say("Take the first stretch, from {span}.", span=first.stretch.span))
    is_far_above = len(benefits) > 1 or sheet.recall((decision.identity, first.stretch.end)) != ABOVE
    work_spare_periods(sheet, first.members.stretch, decision.sweep.unlimited)
    first.members.work(sheet, restates_prices=is_far_above)
    whole = Relation(
        BENEFIT, "=", balance([*first.members.profit_trees, RENT], first.members.payment_trees), first.whole
    )
    income = "its members' profits plus the rent" if first.members.profit_trees else "the rent"
    bills = ", less what its loads pay" if first.members.payment_trees else ""
    reason = say(
        f"The coalition's benefit {{benefit}} is {income}{bills}. Differentiate for the marginal benefit.",
        benefit=BENEFIT,
    )
    sheet.set_up(
        "marginal", reason, first.rent_line, whole, first.slope_line, aim="Differentiate the coalition's benefit"
    )
    if len(benefits) > 1:
        tables = (_by_stretch(decision, some) for some in in_slices(benefits[1:], _MOST_STRETCHES_ACROSS))
        sheet.set_up("other-stretches", "Repeat with the prices of each later stretch.", *tables)


def _by_stretch(decision: Decision, benefits: Sequence[Benefit]) -> Table:
    money, members = decision.units.money_rate, benefits[0].members
    rows = []
    if members.profit_trees:
        rows.append((headed("Profits", money), [each.members.profits for each in benefits]))
    rows.append((headed("Rent", money), [each.rent for each in benefits]))
    if members.payment_trees:
        rows.append((headed("Payments", money), [each.members.payments for each in benefits]))
    rows.append((headed("Benefit", money), [each.whole for each in benefits]))
    rows.append((headed("Marginal benefit", decision.units.price), [each.marginal for each in benefits]))
    return table(["Capacity", *(each.stretch.span for each in benefits)], ([label, *cells] for label, cells in rows))
