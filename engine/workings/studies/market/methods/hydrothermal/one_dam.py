"""One reservoir in one market: each period's coordination equation gives the dam's output in terms of the water value."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.repeats import tabulated
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Relation, Symbol, figure, symbol, total
from workings.optimum.constraints import constraints_of
from workings.studies.market.methods.hydrothermal.shares import Share
from workings.studies.market.methods.hydrothermal.stretches import (
    check_water,
    is_scarce,
    show_cuts,
    state_plain_value,
    state_water,
    stretches_of,
)
from workings.studies.market.methods.optimality_conditions import limit_name
from workings.studies.market.steps.binding import state_units
from workings.studies.market.steps.limit_check import check_held
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.marginal_curves import state_marginal_values
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.period_words import periods, title_of
from workings.studies.market.steps.stretches import Stretch
from workings.studies.market.steps.water_search import dispatched_outputs, search_for_water
from workings.studies.market.view import View, subject

_MOST_PERIODS = 24
_MOST_STRETCHES = 4
_MOST_TERMS = 6  # periods in the equation for the water that is written out
_SUPPLIED = symbol("S")

_JOINT = Claim(
    "water.joint-curve",
    "{units} move together, at one marginal cost. Solve each one's curve for its quantity, and add up their net supply {supply:sym}.",
    when="each is between its limits in some period, where the price is on that line",
)
_ONLY_FREE = Claim(
    "water.only-free",
    "{unit} can choose its output only in {period}, so the water fixes it there.",
    when="in every other period of the stretch it is at a limit, or everything else is",
)


@dataclass(frozen=True)
class OneDam:
    views: Sequence[View]
    name: str
    stretches: Sequence[Stretch]

    @staticmethod
    def of(views: Sequence[View]) -> "OneDam | None":
        """None where there is more to the market, or a tie leaves an output, a price or the water value open."""
        system, optimum = views[0].dispatch.system, views[0].dispatch.optimum
        name = next(iter(system.reservoirs))
        is_alone = len(system.reservoirs) == 1 and len(constraints_of(system)) == 1 and not system.scenario.lines
        if not is_alone or optimum.prices.ranges or len(views) > _MOST_PERIODS or not views[0].has_one_zone:
            return None
        if any(len(view.period.blocks_of(name)) > 1 or view.is_posted for view in views):
            return None
        dam = OneDam(views, name, stretches_of(views, name))
        return dam if len(dam.stretches) <= _MOST_STRETCHES and all(map(dam._is_determined, dam.stretches)) else None

    def _shares(self, stretch: Stretch) -> list[Share]:
        return [Share(view, self.name) for view in stretch.views]

    def _is_determined(self, stretch: Stretch) -> bool:
        shares = self._shares(stretch)
        if any(len(each.level_rivals) > 1 or not (each.rivals or each.is_free) for each in shares):
            return False
        responding = [each for each in shares if each.responds]
        if is_scarce(stretch) and (len(responding) <= 1 or not stretch.value.value):
            return len(responding) == 1
        is_curved = bool(stretch.value.value and shares[0].use[2])
        return is_curved or all(each.dam.slope or not each.level_rivals for each in responding)

    def work(self, sheet: Sheet) -> None:
        for view in self.views:
            state_marginal_values(sheet, view, filter(view.is_free, view.period.blocks))
        show_cuts(sheet, self.views, {self.name: list(self.stretches)})
        for stretch in self.stretches:
            section = sheet.section(f"from {stretch.views[0].period.name}", title_of(stretch.views))
            with section if len(self.stretches) > 1 else nullcontext():
                self._work_stretch(sheet, stretch)
        if len(self.stretches) > 1:
            sheet.heading("Checks")
        check_water(sheet, self.views, self.stretches)
        check_held(sheet, [(view, view.period.blocks) for view in self.views])

    def _work_stretch(self, sheet: Sheet, stretch: Stretch) -> None:
        shares, value = self._shares(stretch), stretch.value
        responding = [each for each in shares if each.responds]
        water = state_water(sheet, stretch) if is_scarce(stretch) else None
        if water is None:
            state_plain_value(sheet, stretch)
        has_limits = any(not v.is_free(b) and not b.is_pinned for v in stretch.views for b in v.period.blocks)
        is_searched = bool(water and has_limits and value.value and self._is_smooth(responding) and len(shares) > 1)
        if water and is_searched:
            words = "At a trial {value:sym}, each period is an ordinary dispatch, in which a unit that would pass a limit is held there."
            self._search(sheet, stretch, water, say(words, value=value))
        if has_limits:
            opening = Text() if is_searched else say("Take the limits that bind to be these; they are checked below.")
            state_units(sheet, Limits(stretch.views, limit_name), opening)
        self._state_joint_curves(sheet, shares)
        rest = [e.output.equal_to(e.left_for([e.dam])) for e in shares if e.is_free and not e.rivals]
        self._find(sheet, "rest", say("Where all else is at a limit, {dam} meets the rest.", dam=self._dam), rest)
        if water and len(responding) == 1 and not is_searched:
            self._from_water(sheet, stretch, responding[0], water)
            shares = [each for each in shares if not each.responds]
        elif responding:
            self._state_equations(sheet, responding, value.given(None))
            if water and not is_searched:
                self._find_value(sheet, stretch, water)
            outputs = [each.output.equal_to(each.output_at(value)) for each in responding]
            self._find(
                sheet, "outputs", say("Put in the water value to get the output of {dam}.", dam=self._dam), outputs
            )
        self._find_prices(sheet, shares, value)
        self._find_rivals(sheet, self._shares(stretch))

    @property
    def _dam(self) -> Text:
        return party(self.name)

    @staticmethod
    def _is_smooth(responding: Sequence[Share]) -> bool:
        """Whether the water used falls with its value without a jump at the answer."""
        return all(each.use[2] or each.dam.slope or not each.level_rivals for each in responding)

    def _search(self, sheet: Sheet, stretch: Stretch, water: Symbol, how: Text, has_formulas: bool = False) -> None:
        shares, outputs = self._shares(stretch), dispatched_outputs(stretch.views, self.name)

        def formulas(value: Symbol) -> list[Expr]:
            return [each.output_at(value) for each in shares]

        search_for_water(
            sheet, stretch.views, self.name, stretch.value, water, outputs, how, formulas if has_formulas else None
        )

    def _state_joint_curves(self, sheet: Sheet, shares: Sequence[Share]) -> None:
        for share in shares:
            rivals, price = share.rivals, symbol(share.price.name.letter)
            if len(rivals) > 1 and not share.level_rivals and sheet.first_time((sheet.label, "joint", *rivals)):
                supplies = total((price - block.intercept) / abs(block.slope) for block in rivals)
                intercept, slope = share.joint_curve
                sheet.set_up(
                    "joint-curve",
                    _JOINT(share, units=list(map(subject, rivals)), supply=_SUPPLIED),
                    Relation(_SUPPLIED, "=", supplies),
                    Relation(price, "=", intercept + slope * _SUPPLIED),
                    aim="Combine the other units into one marginal cost",
                )

    def _state_equations(self, sheet: Sheet, responding: Sequence[Share], value: Symbol) -> None:
        rows = []
        for each in responding:
            output = each.output.given(None)
            equation = Relation(each.price_at(output), "=", each.cost_at(output, value))
            rows.append([each.view.period.name, equation, Relation(output, "=", each.output_at(value))])
        reason = say(
            "The rest of the system meets whatever {dam} does not, and its marginal cost there is the price. "
            "Put that into the coordination equation, and solve for the output of {dam}.",
            dam=self._dam,
        )
        grid = table(["Period", "Coordination equation", "So"], rows)
        sheet.set_up("coordination-equations", reason, grid, aim="Write the hydro output in terms of the water value")

    def _used(self, shares: Sequence[Share], outputs: Sequence[Expr]) -> Expr:
        return total(e.view.period.hours * e.use.tree(x) for e, x in zip(shares, outputs, strict=True))

    @staticmethod
    def _known(share: Share) -> Expr:
        return figure(share.output) if share.is_free else Number(share.output.value, share.output.unit)

    def _find_value(self, sheet: Sheet, stretch: Stretch, water: Symbol) -> None:
        shares, unknown = self._shares(stretch), stretch.value.given(None)
        if shares[0].use[2]:
            words = "The discharge is curved, so find {value:sym} by trial, with the outputs from these formulas."
            self._search(sheet, stretch, water, say(words, value=unknown), all(each.responds for each in shares))
            return
        outputs = [each.output_at(unknown) if each.responds else self._known(each) for each in shares]
        equation = Relation(self._used(shares, outputs), "=", figure(water))
        reason = say("Each period uses its hours times its discharge, and together they must use just that water.")
        _, lines = solve_polynomial(equation, stretch.value)
        if len(shares) > _MOST_TERMS:
            reason += say("Put in the outputs, and collect the terms.")
        shown = [equation, *lines] if len(shares) <= _MOST_TERMS else lines
        sheet.set_up("water-value", reason, *shown, aim="Find the water value that makes the volume come out")

    def _from_water(self, sheet: Sheet, stretch: Stretch, share: Share, water: Symbol) -> None:
        """The short road, where only one period has a choice."""
        shares, output = self._shares(stretch), share.output
        outputs = [output.given(None) if each.responds else self._known(each) for each in shares]
        equation = Relation(self._used(shares, outputs), "=", figure(water))
        reason = say("The water fixes the output of {dam}.", dam=self._dam)
        if len(shares) > 1:
            reason = _ONLY_FREE((stretch, share.view), unit=self._dam, period=periods([share.view]))
        reason += say("Take the positive root." if share.use[2] else "")
        sheet.set_up("output", reason, equation, *solve_polynomial(equation, output)[1], aim="Use just that water")
        self._find_prices(sheet, [share], stretch.value)
        value = stretch.value.equal_to(share.value_at(output))
        sheet.calculation(
            "water-value", "The coordination equation gives the water value.", value, aim="Find the water value"
        )

    def _find(self, sheet: Sheet, step_id: str, reason: Text, found: Sequence[Symbol]) -> None:
        if found:
            sheet.calculation(step_id, reason, *self._laid_out(found), aim=_AIMS[step_id])

    def _laid_out(self, found: Sequence[Symbol]) -> Sequence[Item]:
        return tabulated(list(found), {view.period.tag: view.period.name for view in self.views if view.period.tag})

    def _find_prices(self, sheet: Sheet, shares: Sequence[Share], value: Symbol) -> None:
        prices = [each.price.equal_to(each.price_at(self._output(each))) for each in shares if each.rivals]
        self._find(sheet, "prices", say("The price is the marginal cost of the rest of the system."), prices)
        prices = [each.price.equal_to(each.cost_at(each.output, value)) for each in shares if not each.rivals]
        self._find(
            sheet, "own-prices", say("Where only {dam} is marginal, its water sets the price.", dam=self._dam), prices
        )

    def _output(self, share: Share) -> Expr:
        return share.output if share.is_free else self._known(share)

    def _find_rivals(self, sheet: Sheet, shares: Sequence[Share]) -> None:
        curved = [found for each in shares for found in _on_their_curves(each)]
        self._find(sheet, "others", say("Each of the other marginal units follows its curve at that price."), curved)
        last = [(each, b) for each in shares for b in (each.rivals if len(each.rivals) == 1 else each.level_rivals)]
        rest = [each.view.quantity(b).equal_to(b.sign * each.left_for([b])) for each, b in last]
        self._find(sheet, "balance", say("Supply equals demand."), rest)
        for each in shares:
            add_up_steps(sheet, each.view, each.view.period.blocks)


_AIMS = {
    "rest": "Balance supply and demand",
    "outputs": "Find the hydro outputs from the water value",
    "prices": "Find the prices",
    "own-prices": "Find the prices",
    "others": "Find the other outputs from the prices",
    "balance": "Balance supply and demand",
}


def _on_their_curves(share: Share) -> Iterator[Symbol]:
    """A lone rival, or a level one, is found from the balance instead."""
    if len(share.rivals) > 1:
        for block in share.rivals:
            if block.slope:
                yield share.view.quantity(block).equal_to(share.view.response(block, share.price))
