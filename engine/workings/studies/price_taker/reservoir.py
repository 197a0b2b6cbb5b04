"""A reservoir's use: the water goes where it earns most, and the last of it sets the water value."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from workings.case.schema.fields import Curve
from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Expr, Number, Relation, Symbol, Value, balance, figure, symbol, total
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.water import (
    inflow,
    level_table,
    reservoir_of,
    state_coordination,
    timeless_value,
    value_cell,
)
from workings.studies.market.steps.water_search import search_for_water
from workings.studies.market.view import View
from workings.studies.price_taker.holding import Holder
from workings.studies.price_taker.response import range_of
from workings.studies.price_taker.solving import price_of
from workings.system.blocks import Block

_MOST_STRETCHES = 5

_SPLIT = Claim(
    "taker.water-split",
    "The reservoir is at a limit after {periods}, so the water value can change there. Take the stretches in turn.",
    when="it is full or empty after each of those periods",
)
_SCARCE = Claim(
    "taker.water-used",
    "Over {periods} the level goes from {before} to {after}. Find the water {water:sym} that it has to use{inflow}.",
    when="those are its levels, and its output over those periods adds up to that",
)
_LEFT_OVER = Claim(
    "taker.water-left",
    "Water is left at the end, so in {periods} it is worth only what it is worth then.",
    when="the last level is above zero, and the water value in those periods is that of the water left",
)
_SPILLED = Claim(
    "taker.water-spilled",
    "Water is spilled in {spilling}, so in {periods} more of it is worth nothing.",
    when="there is spill then, and the water value is zero in those periods",
)
_RANKED = Claim(
    "taker.water-ranked",
    "The water goes first to where the price is furthest above marginal cost. So {who} {does}.",
    when="in those periods its output is as stated, and no shift of water between two of them would earn more",
)
_UNUSED = Claim(
    "taker.water-unused",
    "The price does not exceed marginal cost plus water value, so {who} {does}.",
    when="in those periods it produces nothing, and no output would earn more than it costs with its water",
)
_AIM = "Find the water value"


@dataclass(frozen=True)
class WaterUse(Holder):
    @property
    def can_be_worked(self) -> bool:
        return len(self.stretches) <= _MOST_STRETCHES

    @property
    def _use(self) -> Curve:
        return reservoir_of(self.views[0].period, self.name).use

    def _is_level(self, view: View) -> bool:
        """Whether every part of its marginal step earns the same for its water."""
        is_curved = self._use[2] and self.result("water_value", view).value
        return not self._marginal_block(view).slope and not is_curved

    def _marginal_block(self, view: View) -> Block:
        return next(filter(view.is_free, view.period.blocks_of(self.name)))

    def _output_at(self, view: View, value: Expr) -> Expr:
        block = self._marginal_block(view)
        return (figure(price_of(view)) - block.intercept - self._use[1] * value) / (
            block.slope + 2 * self._use[2] * value
        )

    def state_principle(self, sheet: Sheet) -> None:
        if reservoir_of(self.views[0].period, self.name).discharge:
            state_coordination(sheet, self.views, [self.name], is_price_given=True)
        elif sheet.first_time("water value at given prices"):
            words = "Water used now cannot be sold later, so it has an opportunity cost: the water value {value:sym}. The unit produces until marginal cost plus water value equals the price {price:sym}, or as near to that as its limits allow."
            sheet.principle(
                "water-value", say(words, value=symbol("w"), price=symbol("π")), aim="Count the water value as a cost"
            )

    def show(self, sheet: Sheet) -> None:
        if len(self.stretches) > 1:
            ends = [stretch[-1] for stretch in self.stretches[:-1]]
            sheet.decision(
                "stretches", _SPLIT((self, ends), periods=periods(ends)), aim="Find when the reservoir is full or empty"
            )
        for stretch in self.stretches:
            self._show_stretch(sheet, stretch)
        if reservoir_of(self.views[0].period, self.name).discharge:
            self._show_water(sheet)
        else:
            self._show_levels(sheet)

    def _value_in(self, stretch: Sequence[View]) -> Symbol:
        first = self.result("water_value", stretch[0])
        is_timeless = len(self.stretches) == 1 and reservoir_of(stretch[0].period, self.name).discharge
        return timeless_value(stretch[0], self.name) if is_timeless else first

    def _show_stretch(self, sheet: Sheet, stretch: Sequence[View]) -> None:
        value, last, when = self._value_in(stretch), stretch[-1], periods(stretch)
        spilling = [view for view in stretch if self.result("spill", view).value]
        water = None
        if spilling:
            words = _SPILLED((self, stretch, spilling), spilling=periods(spilling), periods=when)
            sheet.decision("water-value", words, value.equal_to(0), aim=_AIM)
        elif not self.ends_at_limit(last):
            found = value.equal_to(Number(reservoir_of(last.period, self.name).water_value, value.unit))
            sheet.decision("water-value", _LEFT_OVER((self, stretch), periods=when), found, aim=_AIM)
        else:
            before, after = self.limits_around(stretch)
            inflows = (view.period.hours * inflow(view, self.name) for view in stretch)
            water = symbol(
                "W", self.name, last.period.tag if len(self.stretches) > 1 else "", unit=before.unit
            ).equal_to(balance([before, *inflows], [after]))
            words = _SCARCE(
                (self, stretch),
                periods=when,
                before=before,
                after=after,
                water=water,
                inflow=say(", with the inflow" if water.value != before.value - after.value else ""),
            )
            sheet.set_up("water", words, water, aim="Find the water that can be used")
        # Where scarcity sets the water value, that value is yet to be found, and cannot be the reason.
        is_unused = not (water and value.value) and all(map(self._does_not_pay, stretch))
        sheet.decision(
            "ranking",
            (_UNUSED if is_unused else _RANKED)((self, stretch), who=party(self.name), does=self._loading(stretch)),
            aim="Give the water to the periods that pay most",
        )
        partial = [view for view in stretch if self.is_part_loaded(view)]
        if water:
            self._share(sheet, stretch, partial, water, value)
        if curved := [view for view in partial if not self._is_level(view)]:
            lines = (view.element(self.name).equal_to(self._output_at(view, value)) for view in curved)
            reason = "Where it is part-loaded, marginal cost plus water value equals the price."
            if reservoir_of(last.period, self.name).discharge:
                reason = "Where it is part-loaded, the marginal cost with the water equals the price."
            sheet.calculation("outputs", reason, *lines, aim="Find the outputs from the water value")

    def _does_not_pay(self, view: View) -> bool:
        net_price = price_of(view).value - self._use[1] * self.result("water_value", view).value
        is_too_dear = all(block.intercept >= net_price for block in view.period.blocks_of(self.name))
        return is_too_dear and not view.element(self.name).value

    def _loading(self, stretch: Sequence[View]) -> Text:
        groups: dict[str, list[View]] = {}
        for view in sorted(stretch, key=lambda view: -view.element(self.name).value):
            (low, high), output = range_of(view.period.blocks_of(self.name)), view.element(self.name).value
            words = (
                "runs at capacity" if output == high else "runs at its minimum" if output == low else "is part-loaded"
            )
            groups.setdefault(words if output else "produces nothing", []).append(view)
        in_order = {
            words: [view for view in stretch if any(view is each for each in own)] for words, own in groups.items()
        }
        return listing(
            (say("{does} in {periods}", does=say(words), periods=periods(own)) for words, own in in_order.items()),
            last=", and ",
        )

    def _share(
        self, sheet: Sheet, stretch: Sequence[View], partial: Sequence[View], water: Symbol, value: Symbol
    ) -> None:
        """Finds the water value from the water that the other periods leave."""
        others = [view for view in stretch if not self.is_part_loaded(view)]
        used = [view.period.hours * self._use.tree(view.power(view.element(self.name).value)) for view in others]
        level = [view for view in partial if self._is_level(view)]
        if not partial:
            reason = say(
                "No period has only a part of a step, so a range of water values fits this schedule. The lowest is taken."
            )
            sheet.calculation("water-value", reason, value, aim=_AIM)
        elif self._use[2] and value.value:
            self._search(sheet, stretch, partial[0], water, value)
        elif not level:
            outputs = (view.period.hours * self._use.tree(self._output_at(view, value.given(None))) for view in partial)
            equation = Relation(total([*used, *outputs]), "=", figure(water))
            reason = say(
                "Write each part-loaded output in terms of the water value. Together the outputs must use just that water."
            )
            sheet.set_up("water-value", reason, equation, *solve_polynomial(equation, value)[1], aim=_AIM)
        else:
            lines: list[Item] = []
            outputs_alike = len(level) == len(partial) and len({view.element(self.name).value for view in level}) == 1
            if outputs_alike and not self._use[2]:
                hourly = balance([water], used) / total(view.period.hours for view in level)
                rest = (hourly - self._use[0]) / self._use[1]
                lines += (view.element(self.name).equal_to(rest) for view in level)
            margin = price_of(level[0]) - level[0].rate(self._marginal_block(level[0]).intercept)
            lines.append(value.equal_to(margin / self._use.slope.tree(level[0].element(self.name))))
            reason = say(
                "The last of the water goes to {periods}, where the price less the marginal cost sets the water value.",
                periods=periods(level),
            )
            sheet.calculation("water-value", reason, *lines, aim=_AIM)

    def _search(self, sheet: Sheet, stretch: Sequence[View], example: View, water: Symbol, value: Symbol) -> None:
        def best(view: View, worth: Fraction) -> Value:
            [block] = view.period.blocks_of(self.name)
            output = (price_of(view).value - block.intercept - self._use[1] * worth) / (
                block.slope + 2 * self._use[2] * worth
            )
            return max(block.low, output if block.high is None else min(output, block.high))

        formula = Relation(example.element(self.name).given(None), "=", self._output_at(example, value.given(None)))
        words = "The discharge is curved, so find {value:sym} by trial. Each output follows from its price, as in {formula}, and is kept within its limits."
        how = say(words, value=value, formula=formula)
        search_for_water(sheet, stretch, self.name, value, water, lambda w: [best(view, w) for view in stretch], how)

    def _show_water(self, sheet: Sheet) -> None:
        held = [view.element(self.name) for view in self.views if not self.is_part_loaded(view)]
        if held:
            lines = (output.equal_to(Number(output.value, output.unit)) for output in held)
            sheet.calculation(
                "held", "The other outputs are at their limits.", *lines, aim="Hold the outputs at their limits"
            )
        values = [value_cell(view, self.name, self._value_in(own)) for own in self.stretches for view in own]
        sheet.set_up(
            "levels", "Check the water used.", level_table(self.views, self.name, values), aim="Check the water used"
        )

    def _show_levels(self, sheet: Sheet) -> None:
        units, rows = self.views[0].units, []
        spills = any(self.result("spill", view).value for view in self.views)
        for view in self.views:
            output, spill = view.element(self.name), self.result("spill", view)
            taken = [each for each in (output, spill) if each.value]
            inflow, hours = view.power(reservoir_of(view.period, self.name).inflow), view.period.hours
            change = hours * balance([inflow], taken) if inflow.value or not taken else -(hours * total(taken))
            level = self.result("level", view).equal_to(self.level_before(view) + change)
            shown = output if self.is_part_loaded(view) else Worked(output.equal_to(view.power(output.value)))
            rows.append(
                [
                    view.period.name,
                    price_of(view),
                    self.result("water_value", view),
                    shown,
                    spill if spills else None,
                    Worked(level),
                ]
            )
        labels = {
            "Price": units.price,
            "Water value": units.price,
            "Output": units.power,
            "Spill": units.power,
            "Level after": units.energy,
        }
        grid = table(["Period", *(headed(label, unit) for label, unit in labels.items())], rows)
        sheet.set_up(
            "levels",
            "Each level is the one before, plus the inflow, less what is let out.",
            grid,
            aim="Follow the level of the reservoir",
        )
