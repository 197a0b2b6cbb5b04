"""A generator's whole cost against its output, and the points on it that matter to a price taker."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Self

from workings.maths.expr import Expr, Number, Value, figure, lift, square_root, total
from workings.studies.market.view import View
from workings.studies.price_taker.response import range_of
from workings.studies.price_taker.solving import blocks_if_on
from workings.system.blocks import ZERO, Block


@dataclass(frozen=True)
class CostCurve:
    """While it is on, with any carbon."""

    no_load: Fraction
    capacity_rate: Fraction  # for each unit of capacity
    capacity: Fraction
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, view: View, name: str) -> Self:
        period = view.dispatch.undecided.period(view.period.name)
        unit = period.scenario.generators[name]
        blocks = tuple(block for block in blocks_if_on(view, name) if block.high != 0 or not block.step)
        return cls(period.fixed_cost(name), unit.hourly_capacity_cost, unit.rating or ZERO, blocks)

    @property
    def capacity_cost(self) -> Expr:
        return self.capacity_rate * self.in_steps(self.capacity)

    @property
    def fixed_figure(self) -> Number:
        return figure(self.no_load + self.capacity_cost)

    @property
    def fixed(self) -> Fraction:
        return self.no_load + self.capacity_rate * self.capacity

    @property
    def low(self) -> Fraction:
        return range_of(list(self.blocks))[0]

    @property
    def high(self) -> Fraction | None:
        return range_of(list(self.blocks))[1]

    @property
    def is_stepped(self) -> bool:
        return len(self.blocks) > 1

    @property
    def curvature(self) -> Fraction:
        """The coefficient of P²."""
        return self.blocks[0].slope / 2

    @property
    def has_averages(self) -> bool:
        """Whether it has a range of positive outputs, and is one curve or level steps."""
        return self.low >= 0 and self.low != self.high and not (self.is_stepped and self.curvature)

    @property
    def corners(self) -> list[Fraction]:
        """Its least output, and the end of each step beyond that."""
        ends = accumulate(block.high for block in self.blocks if block.high is not None)
        return [self.low, *(end for end in ends if end > self.low)]

    def block_after(self, output: Fraction) -> Block:
        """The step that the next unit of output comes from, or the last."""
        ends = accumulate(block.high or ZERO for block in self.blocks)
        return next((block for block, end in zip(self.blocks, ends, strict=True) if end > output), self.blocks[-1])

    def variable_cost(self, output: Expr) -> Expr:
        """With steps, the output must be known."""
        if not self.is_stepped:
            return total(Number(b.intercept) * output + b.slope / 2 * output**2 for b in self.blocks)
        return total(
            Number(b.intercept) * used for b, used in zip(self.blocks, self._filled(output.value), strict=True)
        )

    def _filled(self, output: Value) -> Iterator[Fraction]:
        """How much of each step an output takes."""
        left = Fraction(output)
        for block in self.blocks:
            yield (used := min(left, block.high or ZERO))
            left -= used

    def in_steps(self, output: Fraction) -> Number:
        """An output as a figure, which with steps comes from their sizes."""
        filled = total(self._filled(output))
        return figure(filled) if filled.value == output else Number(output)

    def cost(self, output: Expr) -> Expr:
        return self.fixed_figure + self.variable_cost(output)

    def average(self, output: Fraction) -> Fraction:
        return Fraction(self.cost(lift(output)).value) / output

    def profit(self, price: Fraction, output: Fraction) -> Fraction:
        return price * output - Fraction(self.cost(lift(output)).value)

    def within_limits(self, output: Fraction) -> Fraction:
        return max(self.low, output if self.high is None else min(output, self.high))

    @property
    def shut_down_price(self) -> Fraction:
        """The least average variable cost, which is at the least output since marginal cost never falls."""
        return self.average(self.low) - self.fixed / self.low if self.low else self.blocks[0].intercept

    @property
    def efficient_output(self) -> Fraction | None:
        """The lowest at which average cost is least. None if average cost falls for ever."""
        if self.curvature:
            return self.within_limits(Fraction(square_root(self.fixed / self.curvature)))
        return None if self.high is None else min(filter(None, self.corners), key=self.average)

    def break_even(self, price: Fraction) -> tuple[Fraction, Fraction | None] | None:
        """The least and the most output at which it covers its cost, or None if it never does."""
        roots = self.roots(price)
        if roots is None or (self.high is not None and roots[0] > self.high):
            return None
        if roots[1] is None:
            return self.within_limits(roots[0]), self.high
        return None if roots[1] < self.low else (self.within_limits(roots[0]), self.within_limits(roots[1]))

    def roots(self, price: Fraction) -> tuple[Fraction, Fraction | None] | None:
        """Where profit rises to zero and where it falls back, if it does, whatever the minimum and a curve's capacity."""
        margin = price - self.blocks[0].intercept
        if margin <= 0:
            return None
        if self.curvature:
            peak = margin / (2 * self.curvature)
            if (most := self.profit(price, peak)) < 0:
                return None
            reach = Fraction(square_root(most / self.curvature))
            return peak - reach, peak + reach
        return self._roots_on_steps(price) if self.is_stepped else (self.fixed / margin, None)

    def _roots_on_steps(self, price: Fraction) -> tuple[Fraction, Fraction | None] | None:
        rises, falls = list[Fraction](), list[Fraction]()
        for start, end in pairwise([ZERO, *self.corners]):
            before, after = self.profit(price, start), self.profit(price, end)
            if (before < 0) != (after < 0):
                (rises if before < 0 else falls).append(start + (end - start) * before / (before - after))
        return (rises[0], next(iter(falls), None)) if rises else None
