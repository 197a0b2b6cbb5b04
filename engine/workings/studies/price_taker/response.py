"""What one generator or load would do at a period's price, if nothing tied that period to another."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from workings.case.schema.demand import ConstantElasticity
from workings.maths.expr import Symbol, total
from workings.maths.tolerance import is_same
from workings.studies.market.view import View
from workings.studies.price_taker.solving import blocks_if_on, price_of
from workings.system.blocks import Block

_UNLIMITED = "free"  # the superscript of a quantity before its limits are applied


class Limit(StrEnum):
    """What holds a quantity back. Each value is the word for it in a table."""

    NONE = ""
    CAPACITY = "capacity"
    MAXIMUM = "maximum"
    MINIMUM = "minimum"
    ZERO = "zero"
    FIXED = "fixed"


@dataclass(frozen=True)
class Response:
    view: View
    name: str
    quantity: Symbol  # with its formula
    wanted: Symbol | None = None  # where a sloping curve meets the price; the quantity itself, if no limit stops it
    power_law: ConstantElasticity | None = None

    @property
    def blocks(self) -> list[Block]:
        return blocks_if_on(self.view, self.name)

    @property
    def is_seller(self) -> bool:
        return self.blocks[0].sign > 0

    @property
    def limit(self) -> Limit:
        low, high = range_of(self.blocks)
        if low == high:
            return Limit.FIXED
        if self.wanted is self.quantity:
            return Limit.NONE
        if self.quantity.value == high:
            return Limit.CAPACITY if self.is_seller else Limit.MAXIMUM
        if self.quantity.value == low:
            return Limit.MINIMUM if low else Limit.ZERO
        return Limit.NONE


def range_of(blocks: list[Block]) -> tuple[Fraction, Fraction | None]:
    """The least and the most that they trade together."""
    highs = [block.high for block in blocks if block.high is not None]
    return Fraction(sum(block.low for block in blocks)), Fraction(sum(highs)) if len(highs) == len(blocks) else None


def best_response(view: View, name: str, power_law: ConstantElasticity | None = None) -> Response:
    """From its own curve and limits alone. It is not yet checked against the optimum, which other limits may move."""
    blocks, price, quantity = blocks_if_on(view, name), price_of(view), view.element(name)
    amounts = [view.power(_traded(block, Fraction(price.value))) for block in blocks]
    limited = quantity.trial(total(amounts) if len(blocks) > 1 else amounts[0])
    if len(blocks) > 1 or not blocks[0].slope or blocks[0].is_pinned:
        return Response(view, name, limited)
    wanted = quantity.trial(power_law.tree(price) if power_law else view.response(blocks[0], price))
    if is_same(wanted.value, limited.value):
        return Response(view, name, wanted, wanted, power_law)
    return Response(view, name, limited, wanted.marked(_UNLIMITED), power_law)


def _traded(block: Block, price: Fraction) -> Fraction:
    """Where it is indifferent, a seller gives the least and a buyer takes the most."""
    least, most = block.wanted(price)
    return (most if block.sign < 0 and most is not None else least) or Fraction(0)
