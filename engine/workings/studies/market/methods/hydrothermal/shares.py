"""One period of a market with one dam: the price as a straight line in the dam's output, and that output at a water value."""

from dataclasses import dataclass
from functools import cached_property

from workings.case.schema.fields import Curve
from workings.maths.expr import Expr, Number, Symbol, balance, figure, lift, total
from workings.studies.market.steps.water import reservoir_of
from workings.studies.market.view import View
from workings.system.blocks import Block


@dataclass(frozen=True)
class Share:
    view: View
    name: str

    @property
    def dam(self) -> Block:
        return self.view.period.blocks_of(self.name)[0]

    @property
    def output(self) -> Symbol:
        return self.view.quantity(self.dam)

    @property
    def price(self) -> Symbol:
        return self.view.price(self.dam.bus)

    @property
    def use(self) -> Curve:
        return reservoir_of(self.view.period, self.name).use

    @cached_property
    def rivals(self) -> list[Block]:
        """The other blocks that are between their limits."""
        return [block for block in self.view.period.blocks if block != self.dam and self.view.is_free(block)]

    @property
    def level_rivals(self) -> list[Block]:
        return [block for block in self.rivals if not block.slope]

    @property
    def is_free(self) -> bool:
        return self.view.is_free(self.dam)

    @property
    def responds(self) -> bool:
        """Whether the dam's output moves with the water value."""
        return self.is_free and bool(self.rivals)

    def left_for(self, blocks: list[Block]) -> Expr:
        """The demand that these must meet, net of whatever the others trade."""
        view = self.view
        others = [block for block in view.period.blocks if block not in blocks and view.quantity(block).value]
        amounts = {b: view.quantity(b) if view.is_free(b) else view.power(view.quantity(b).value) for b in others}
        taken = [*(view.power(load.demand) for load in view.period.fixed), *(amounts[b] for b in others if b.sign < 0)]
        return balance(taken, (amounts[block] for block in others if block.sign > 0))

    @property
    def joint_curve(self) -> tuple[Expr, Expr]:
        """The intercept and slope of the rivals' marginal cost, in what they supply together."""
        if len(self.rivals) == 1 or self.level_rivals:
            block = (self.level_rivals or self.rivals)[0]
            return self.view.rate(block.intercept), Number(abs(block.slope))
        slope = 1 / total(1 / Number(abs(block.slope)) for block in self.rivals)
        weighted = total(Number(block.intercept) / abs(block.slope) for block in self.rivals)
        return figure(figure(slope) * weighted, self.view.units.price), figure(slope)

    def price_at(self, output: Expr) -> Expr:
        intercept, slope = self.joint_curve
        return intercept + slope * (self.left_for([self.dam, *self.rivals]) - output)

    def cost_at(self, output: Expr, value: Expr) -> Expr:
        """The dam's marginal cost with its water."""
        return self.view.marginal_at(self.dam, output) + self._times(value, self.use.slope.tree(output))

    def output_at(self, value: Expr) -> Expr:
        """Where `price_at` meets `cost_at`."""
        top = figure(self.price_at(lift(0)) - self.dam.intercept)
        bottom = figure(self.joint_curve[1] + self.dam.slope)
        return (top - self._times(value, lift(self.use[1]))) / (bottom + self._times(value, lift(2 * self.use[2])))

    def value_at(self, output: Expr) -> Expr:
        """The water value at which the dam would choose this output."""
        return (self.price - self.view.marginal_at(self.dam, output)) / self.use.slope.tree(output)

    @staticmethod
    def _times(value: Expr, slope: Expr) -> Expr:
        return slope * value if isinstance(slope, Number) else value * slope
