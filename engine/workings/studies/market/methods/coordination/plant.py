"""The units that share one price, and what each would do at a trial price, with any loss formula."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from workings.case.schema.loss_formula import LossFormula
from workings.maths.expr import Expr, Symbol, lift, total
from workings.maths.linear import Echelon
from workings.studies.market.methods.balance import Term, net
from workings.studies.market.steps.penalty import formula_of
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Block, Role

Quantities = Mapping[Block, Fraction]
_MOST_ROUNDS = 60


class Round(NamedTuple):
    """One solution of the coordination equations, with some units held at a limit."""

    held: Quantities
    quantities: Quantities


@dataclass(frozen=True)
class Plant:
    view: View
    blocks: Sequence[Block]  # those that can move
    fixed: Sequence[Term]  # all that they must balance, apart from the loss
    price: Symbol

    @cached_property
    def formula(self) -> LossFormula:
        return formula_of(self.view.period.scenario)

    @property
    def has_losses(self) -> bool:
        return self.view.period.scenario.loss_formula is not None

    @property
    def free(self) -> list[Block]:
        return list(filter(self.view.is_free, self.blocks))

    def bends(self, block: Block) -> dict[str, Fraction]:
        return self.formula.bends(block.name) if block.role is Role.GENERATOR else {}

    def kept(self, block: Block) -> Fraction:
        """The share of its power that the linear terms of the loss leave."""
        return 1 - self.formula.linear(block.name) if block.role is Role.GENERATOR else Fraction(1)

    def is_level(self, block: Block) -> bool:
        """Whether all its power is delivered at one cost, so that it jumps from one limit to the other."""
        return not block.slope and not self.bends(block)

    @cached_property
    def smooth(self) -> list[Block]:
        return [block for block in self.blocks if not self.is_level(block)]

    def is_bound_up(self, block: Block) -> bool:
        """Whether its incremental loss depends on the output of another unit that can move."""
        return any(other.name != block.name and other.name in self.bends(block) for other in self.smooth)

    @cached_property
    def is_coupled(self) -> bool:
        return any(map(self.is_bound_up, self.smooth))

    def outputs(self, amounts: Mapping[Block, Expr]) -> dict[str, Expr]:
        """Each generator's, from these amounts and the optimum's for the blocks that cannot move."""
        view = self.view

        def amount(block: Block) -> Expr:
            return amounts.get(block, view.amount(block) if view.quantity(block).value else lift(0))

        return {name: total(map(amount, view.period.blocks_of(name))) for name in view.period.scenario.generators}

    def worth(self, block: Block, price: Expr, amounts: Mapping[Block, Expr]) -> Expr:
        """The price at the load, less the block's incremental loss."""
        if block.role is not Role.GENERATOR:
            return price
        outputs = self.outputs(amounts)
        return price * total([self.kept(block), *(-(f * outputs[name]) for name, f in self.bends(block).items())])

    def gain(self, block: Block, price: Fraction, quantities: Quantities) -> Fraction:
        """From one more unit."""
        worth = self.worth(block, lift(price), as_figures(quantities)).value
        return block.sign * (Fraction(worth) - block.marginal(quantities[block]))

    def loss(self, amounts: Mapping[Block, Expr]) -> Expr:
        return self.formula.tree(self.outputs(amounts))

    def shortfall(self, amounts: Mapping[Block, Expr], loss: Expr) -> Expr:
        return net([*self.fixed, (1, loss), *((-block.sign, amount) for block, amount in amounts.items())])

    def steepness(self, block: Block, price: Expr) -> Expr:
        """How far the price must rise for one more unit from it alone, leaving out what is lost of the rise."""
        return abs(block.slope) + self.bends(block).get(block.name, ZERO) * price

    def rounds(self, price: Fraction) -> list[Round]:
        """Solves with no limits, holds what breaks one, releases what would leave one, and so on until nothing does.

        Empty if some quantity has no end, or is not fixed by the price.
        """
        held = self._level_ends(price)
        if held is None or any(block.step and self.bends(block) for block in self.blocks):
            return []
        found = list[Round]()
        while len(found) < _MOST_ROUNDS and (quantities := self._solved(price, held)) is not None:
            is_circling = any(each.held == held for each in found)
            found.append(Round(held, quantities))
            changes = list(self._changes(price, found[-1]).items())
            if not changes:
                return found
            # Changing only the first is Murty's rule, which cannot go round in a circle.
            changed = {**held, **dict(changes[:1] if is_circling or len(found) > len(self.blocks) else changes)}
            held = {block: limit for block, limit in changed.items() if limit is not None}
        return []

    def _level_ends(self, price: Fraction) -> dict[Block, Fraction] | None:
        ends = {}
        for block in filter(self.is_level, self.blocks):
            end, _ = block.wanted(price * self.kept(block))
            if end is None:
                return None
            ends[block] = end
        return ends

    def _solved(self, price: Fraction, held: Quantities) -> dict[Block, Fraction] | None:
        moving, equations = [block for block in self.blocks if block not in held], Echelon[Block]()
        at_rest = {**held, **dict.fromkeys(moving, ZERO)}
        for block in moving:
            bends = self.bends(block)
            row = {other: price * bends.get(other.name, ZERO) for other in moving}
            row[block] += abs(block.slope)
            if not equations.add(row, self.gain(block, price, at_rest)):
                return None
        return {block: held[block] if block in held else equations.constants[block] for block in self.blocks}

    def _changes(self, price: Fraction, last: Round) -> dict[Block, Fraction | None]:
        """The limit at which to hold each block that breaks one, and None for each to release."""
        changes: dict[Block, Fraction | None] = {}
        for block in self.smooth:
            quantity = last.quantities[block]
            if block in last.held:
                if self.gain(block, price, last.quantities) * (1 if quantity == block.low else -1) > 0:
                    changes[block] = None
            elif quantity < block.low:
                changes[block] = block.low
            elif block.high is not None and quantity > block.high:
                changes[block] = block.high
        return changes


def as_figures(quantities: Quantities) -> dict[Block, Expr]:
    return {block: lift(quantity) for block, quantity in quantities.items()}
