"""What the members of a coalition earn and pay on one stretch, as formulas in the line's capacity."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.condition import in_letters
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Line
from workings.maths.expr import Expr, Name, Relation, Symbol, symbol, symbols_in, total
from workings.studies.market.results.costs import fixed_cost, variable_cost
from workings.studies.market.view import View
from workings.studies.transmission.formulas import collected
from workings.studies.transmission.options import Coalition
from workings.studies.transmission.stretches import MarketStretch
from workings.system.curves import emission_curve


@dataclass
class Members:
    coalition: Coalition
    stretch: MarketStretch

    @cached_property
    def profit_trees(self) -> dict[Symbol, Expr]:
        """Each generator's, in the market's symbols."""
        stretch, names = self.stretch, self.coalition.generators
        return {symbol("Ω", name): stretch.mean([_profit(view, name) for view in stretch.views]) for name in names}

    @cached_property
    def payment_trees(self) -> dict[Symbol, Expr]:
        stretch, names = self.stretch, self.coalition.loads
        return {symbol("Pay", name): stretch.mean([_payment(view, name) for view in stretch.views]) for name in names}

    @cached_property
    def profits(self) -> Expr:
        return collected(self.stretch.filled(total(self.profit_trees.values())))

    @cached_property
    def payments(self) -> Expr:
        return collected(self.stretch.filled(total(self.payment_trees.values())))

    def work(self, sheet: Sheet, restates_prices: bool) -> None:
        lines = [*(self._prices() if restates_prices else ()), *self._quantities()]
        if lines:
            sheet.set_up(
                "members",
                "The members' money depends on the following, each in terms of the capacity.",
                *lines,
                aim="Write each member's money in terms of the capacity",
            )
        mean = " Take the mean over the hours." if len(self.stretch.views) > 1 else ""
        if self.profit_trees:
            reason = "A generator's profit is price times output, less its cost."
            if self._has_cost_to_integrate:
                reason += " The cost is the integral of the marginal cost."
            sheet.set_up(
                "profits",
                reason + mean,
                *self._expanded(self.profit_trees, shows_how=True),
                aim="Write each member's money in terms of the capacity",
            )
        if self.payment_trees:
            reason = "A load pays the price at its bus for all that it takes."
            sheet.set_up(
                "payments",
                reason + mean,
                *self._expanded(self.payment_trees, not self.profit_trees),
                aim="Write each member's money in terms of the capacity",
            )

    @property
    def _has_cost_to_integrate(self) -> bool:
        period = self.stretch.views[0].period
        sloping = {block.name for block in period.blocks if block.slope}
        return any(period.scenario.generators[name].marginal_cost for name in sloping & {*self.coalition.generators})

    @property
    def _used(self) -> dict[Name, Symbol]:
        trees = [*self.profit_trees.values(), *self.payment_trees.values()]
        return {leaf.name: leaf for tree in trees for leaf in symbols_in(tree)}

    def _prices(self) -> Iterator[Line]:
        for price in self._used.values():
            if price.unit.kind == "price":
                yield Relation(price.given(None), "=", self.stretch.formula(price))

    def _quantities(self) -> Iterator[Line]:
        """Those that the formulas use, but for fixed loads, which are data."""
        used = set(self._used)
        for view in self.stretch.views:
            for block in view.period.blocks:
                for quantity in (view.quantity(block), *([view.element(block.name)] if block.name else [])):
                    if quantity.name not in used:
                        continue
                    used.remove(quantity.name)
                    formula = self.stretch.formula(quantity)
                    responds = block.slope and view.is_free(block)
                    curve = in_letters(view.response(block, view.price(block.bus))) if responds else formula
                    yield Relation(quantity.given(None), "=", curve, formula)

    def _expanded(self, trees: dict[Symbol, Expr], shows_how: bool) -> Iterator[Line]:
        """Each formula multiplied out. With `shows_how`, the first has the substitution too."""
        for position, (name, tree) in enumerate(trees.items()):
            filled = self.stretch.filled(tree)
            if position or not shows_how or not any(symbols_in(collected(filled))):
                yield Relation(name, "=", in_letters(tree), collected(filled))
            else:
                yield Relation(name, "=", in_letters(tree))
                yield Relation(name, "=", filled, collected(filled))


def _profit(view: View, name: str) -> Expr:
    scenario = view.period.scenario
    generator, output = scenario.generators[name], view.element(name)
    standing = fixed_cost(view, name) + generator.hourly_capacity_cost * (generator.rating or 0)
    _, linear, square = (emission_curve(scenario, generator).scaled(scenario.carbon_price)[n] for n in range(3))
    levies = [linear * output, square * output**2, scenario.tax * output]
    return view.price(scenario.bus_of(generator)) * output - total([variable_cost(view, name), *levies, standing])


def _payment(view: View, name: str) -> Expr:
    scenario = view.period.scenario
    return view.price(scenario.bus_of(scenario.loads[name])) * view.element(name)
