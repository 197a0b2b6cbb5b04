"""The working of what the loads and the price-taking sellers trade, once the firms have set the price."""

from collections.abc import Collection, Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, balance, figure, total
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.view import View, is_live, subject
from workings.system.blocks import Block

_IN_FULL = Claim(
    "games.takers-in-full",
    "At that price {blocks} {blocks:trades|trade} in full.",
    when="each would trade its most at the price",
)
_PRICED_OUT = Claim(
    "games.takers-priced-out",
    "{blocks} {blocks:trades|trade} nothing.",
    when="each would be content with nothing at the price",
)
_BALANCES = Claim(
    "games.taker-balances",
    "{blocks} {blocks:is|are} marginal at that price, and {blocks:takes|take} up the balance.",
    when="each of these is offered or bid at just that price",
)


def work_price_takers(
    sheet: Sheet, view: View, blocks: Sequence[Block], outputs: Collection[Symbol], price: Symbol
) -> None:
    """`blocks` are the price takers', and `outputs` the firms'."""
    live = [block for block in blocks if is_live(block)]
    if len(live) == 1 and live[0].sign < 0 and not view.period.fixed:
        bought = view.quantity(live[0]).equal_to(total(output for output in outputs if output.value))
        sheet.calculation("buyers", "Buyers take all that is produced.", bought, aim="Balance supply and demand")
        add_up_steps(sheet, view, live)
        return
    tied = [block for block in live if view.is_free(block) and not block.slope]
    others = [block for block in live if block not in tied]
    sellers = say("A seller that takes the price as given offers all that costs less than {price}.", price=price)
    _work_side(sheet, "followers", sellers, view, [block for block in others if block.sign > 0], price)
    buyers = say("Buyers take all that is worth more than {price} to them.", price=price)
    _work_side(sheet, "buyers", buyers, view, [block for block in others if block.sign < 0], price)
    if tied:
        reason = _BALANCES((tied, price), blocks=[subject(block) for block in tied])
        if len(tied) > 1:
            reason += say("The split between them is only a convention.")
        sheet.calculation(
            "balance",
            reason,
            *map(view.quantity, tied[1:]),
            _from_balance(view, tied, others, outputs),
            aim="Find what the price-takers trade at that price",
        )
    add_up_steps(sheet, view, live)


def _work_side(sheet: Sheet, step_id: str, reason: Text, view: View, blocks: Sequence[Block], price: Symbol) -> None:
    held = [block for block in blocks if not view.is_free(block) and not block.step]
    # "Less than" and "more than" the price leave out a step at just that price.
    at_price = [block for block in blocks if block.step and block.intercept == price.value]
    reason += _limit_words(view, [block for block in held + at_price if not block.is_pinned], price)
    free = (view.quantity(block).equal_to(view.response(block, price)) for block in blocks if view.is_free(block))
    lines = [*map(view.quantity, held), *free]
    if lines or any(block.step for block in blocks):
        sheet.calculation(step_id, reason, *lines, aim="Find what the price-takers trade at that price")


def _limit_words(view: View, held: Sequence[Block], price: Symbol) -> Text:
    words = Text()
    if full := [block for block in held if view.quantity(block).value == block.high]:
        words += _IN_FULL((full, price), blocks=[subject(block) for block in full])
    if idle := [block for block in held if not view.quantity(block).value]:
        words += _PRICED_OUT((idle, price), blocks=[subject(block) for block in idle])
    return words


def _from_balance(view: View, tied: Sequence[Block], others: Sequence[Block], outputs: Collection[Symbol]) -> Symbol:
    """The quantity of the first block that is tied at the price, as what balances supply and demand."""
    first, *rest = tied
    trades = [(block.sign, view.amount(block)) for block in others if view.quantity(block).value]
    trades += [(1, output) for output in outputs if output.value]
    trades += [(-1, view.fixed(load)) for load in view.period.fixed]
    trades += [(block.sign, figure(view.quantity(block))) for block in rest]
    opposite = (amount for sign, amount in trades if sign != first.sign)
    alongside = (amount for sign, amount in trades if sign == first.sign)
    return view.quantity(first).equal_to(balance(opposite, alongside))
