"""The equations of a pattern: each plant's rule, each margin, and each balance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from workings.derivation.equations import Condition
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, figure, lift, total, unknowns_in
from workings.maths.units import TONNES
from workings.optimum.constraints.emissions_cap import CAP
from workings.studies.market.methods.planning import network, stores
from workings.studies.market.methods.planning.outputs import amount
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import Size, capacity, is_full, share, size_of, unit_cost
from workings.studies.market.steps.conditions import Conditions, open_price_words
from workings.studies.market.steps.marginal_curves import marginal_as_given
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Block, Role
from workings.system.curves import emission_curve

_RULE_AIM = "Equate each plant's scarcity rents with its capacity cost"
_WHEN_FULL = say("Add up each plant's rents over the periods in which it is full.")


def _without_cancelled(condition: Condition, found: Conditions) -> Condition:
    """With its terms collected if an unknown cancels out, as a store's value may. It could not be solved as it stands."""
    stated = condition.with_values(found.aliases).with_values({each.name: each.given(None) for each in found.unknowns})
    written = unknowns_in(stated.left) | unknowns_in(stated.right)
    if written.keys() <= set(stated.polynomial.names):
        return condition
    return replace(condition, left=stated.collected.tree(), right=lift(0))


class Plan:
    def __init__(self, views: Sequence[View], is_sized: bool = False) -> None:
        """`is_sized`: the capacities and the price of a permit have been derived already."""
        self._is_sized = is_sized
        self._capped = {view.period.name for view in views if view.is_posted}
        # The cap is the price that investors see, so it takes the letter of a price.
        self.views = [replace(view, is_posted=False) for view in views]
        self._first, self._system = self.views[0], self.views[0].dispatch.system
        self._permit = rows.shadow_price(self._first, CAP)

    def solve(self, sheet: Sheet) -> None:
        for view in self.views:
            network.state_factors(sheet, view)
        stores.state_values(sheet, self.views)
        self.conditions.solve(sheet, self._first)
        network.show_other_prices(sheet, self.views)

    @cached_property
    def conditions(self) -> Conditions:
        found = Conditions()
        chosen = [name for name in self._system.candidates if size_of(self._first, name) is Size.CHOSEN]
        for view in self.views:
            network.add_prices(found, view)
            self._add_margins(found, view)
        found.economic += map(self._rule, chosen)
        sizes = [] if self._is_sized else [capacity(self._first, name) for name in chosen]
        found.unknowns += sizes
        found.physical += (self._at_limit(name) for name in self._system.candidates if name not in chosen)
        found.unknowns += [capacity(self._first, name) for name in self._system.candidates if name not in chosen]
        for view in self.views:
            if view.period.name not in self._capped:
                network.add_balances(found, view)
        stores.add_conditions(found, self.views)
        self._add_emissions(found)
        found.last += sizes
        found.economic = [_without_cancelled(each, found) for each in found.economic]
        found.physical = [_without_cancelled(each, found) for each in found.physical]
        return found

    def _at_limit(self, name: str) -> Condition:
        size = capacity(self._first, name)
        reason = say(
            "A plant at its max has that capacity." if size.value else "A plant that is not built has no capacity."
        )
        return Condition(f"build/limit.{name}", reason, size, self._first.power(size.value), aim="Hold each limit that binds")  # fmt: skip

    def _margin(self, view: View, block: Block) -> Expr:
        """A block's marginal cost or value, with any permits, or the worth of the energy that a store moves."""
        if block.is_store:
            return stores.worth(view, block)
        own = marginal_as_given(view, block, amount(view, block))
        return own + self._factor(view, block) * self._permit if self._permit else own

    def _factor(self, view: View, block: Block) -> Number:
        unit = view.period.scenario.generators.get(block.name)
        return Number(emission_curve(view.period.scenario, unit)[1] if unit else ZERO)

    def _add_margins(self, found: Conditions, view: View) -> None:
        if view.period.name in self._capped:
            price, cap = view.price(view.period.network.buses[0]), view.period.scenario.price_cap or ZERO
            reason = say("Where there is a shortage, the price is the cap.")
            found.economic.append(Condition(f"build/cap@{view.period.name}", reason, price, view.rate(cap), aim="Set the price at the cap in a shortage"))  # fmt: skip
        for block in view.period.blocks:
            if block.is_pinned or (block.name in self._system.candidates and size_of(view, block.name) is Size.NONE):
                continue
            price, margin = view.price(block.bus), self._margin(view, block)
            label = f"{block.name or block.role}@{view.period.name}"
            if view.is_free(block):
                found.unknowns.append(view.quantity(block))
                aim = "Equate the price with the cost or value of whatever is marginal"
                found.economic.append(Condition(f"build/margin.{label}", self._margin_words(view, block), price, margin, aim=aim))  # fmt: skip
            elif price.value == margin.value:
                reason = say("That leaves something which is at a limit just on the margin.")
                found.by_rule.append(Condition(f"build/edge.{label}", reason, price, margin, preface=open_price_words(view)))  # fmt: skip

    def _margin_words(self, view: View, block: Block) -> Text:
        if block.is_store:
            return say("Where a store is marginal, the price equals the worth of the stored energy that it moves.")
        if block.role is Role.LOAD:
            return say("Where a load is marginal, the price equals its marginal value.")
        if self._permit and self._factor(view, block).value:
            return say("Where a plant has capacity to spare, the price equals its marginal cost with its permits.")
        if block.role is Role.GENERATOR:
            return say("Where a plant has capacity to spare, the price equals its marginal cost.")
        return say("Where the spot market is marginal, it sets the price.")

    def _rents(self, name: str) -> Iterator[Expr]:
        for view in self.views:
            for block in (block for block in view.period.blocks_of(name) if is_full(view, block)):
                price, margin = view.price(block.bus), self._margin(view, block)
                yield view.period.hours * share(view, name) * (price - margin if block.sign > 0 else margin - price)

    def _rule(self, name: str) -> Condition:
        cost, earned = figure(unit_cost(self._system, name)), total(self._rents(name))
        if name in self._system.scenario.storage:
            room = list(stores.room_rents(self.views, name))
            reason = say("The rents of {store} pay for it.", store=party(name))
            if list(self._rents(name)):
                reason += say("At full power it earns the gap between the price and the worth of the energy.")
            if room:
                reason += say("Each time that it is full, it earns its hours of storage times the rise in the value of what it holds.")  # fmt: skip
            earned += total(room)
            return Condition(f"build/rule.{name}", reason, earned, cost, is_stated=True, aim=_RULE_AIM)
        reason = say("The rents of {plant} pay for it.", plant=party(name))
        return Condition(
            f"build/rule.{name}",
            reason,
            earned,
            cost,
            is_stated=True,
            preface=_WHEN_FULL if len(self.views) > 1 else Text(),
            aim=_RULE_AIM,
        )

    def _add_emissions(self, found: Conditions) -> None:
        if not self._permit or self._is_sized:
            return
        tonnes = total(
            view.period.hours * total(self._factor(view, block) * amount(view, block) for block in view.period.blocks)
            for view in self.views
        )
        cap = Number(self._system.scenario.emissions_cap or ZERO, TONNES)
        reason = say("The emissions, each output times its emission factor and its hours, equal the cap.")
        found.unknowns.append(self._permit)
        found.last.append(self._permit)
        found.physical.append(Condition("emissions-cap", reason, tonnes, cap, is_stated=True, aim="Hold each limit that binds"))  # fmt: skip
        if not self._permit.value:
            reason = say("The cap is only just reached, so take the price of a permit as zero.")
            found.by_rule.insert(0, Condition("slack-emissions-cap", reason, self._permit, lift(0)))
