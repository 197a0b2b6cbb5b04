"""The check that whatever is at a limit should stay there."""

from collections.abc import Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Value, magnitude
from workings.studies.market.steps.marginal_curves import margin_symbol, state_marginal_values
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.steps.rows import full_margin, opportunity_costs
from workings.studies.market.view import State, View, subject
from workings.system.blocks import Block, Role

_NONE_GAINS = Claim(
    "held.none-gains",
    "At {prices}, nothing that is at a limit would gain by leaving it.",
    when="moving any of these blocks off its limit, and dispatching the rest again, saves nothing",
)
_CLOSEST = Claim(
    "held.closest",
    "The table gives the closest cases.",
    when="in each period, no other block at the same end of its range is nearer to the price",
)
_YIELDS = Claim(
    "held.yields",
    "{who} could take a share at no extra cost, but by convention a tie goes to whichever has no limit.",
    when="each is at its lower limit, with the flat cost of a running generator at its bus that has no capacity limit",
)
_MOST_ROWS = 5
COMPARED = {1: "<", 0: "=", -1: ">"}  # by the sign of the gap


class Held(NamedTuple):
    view: View
    block: Block

    @property
    def gap(self) -> Value:
        """The price less its marginal cost or value."""
        return self.view.price(self.block.bus).value - full_margin(self.view, self.block).value

    @property
    def end(self) -> tuple[str, bool]:
        """Its period, and whether it is at its maximum."""
        return self.view.period.name, self.view.state(self.block) is State.AT_MAXIMUM

    @property
    def could_move(self) -> bool:
        """A store that is running one way has no reason to run the other too, unless the price is negative."""
        view, block = self
        is_opposed = block.is_store and block.sign * view.element(block.name).value < 0 <= view.price(block.bus).value
        return not view.is_free(block) and not block.is_pinned and not is_opposed

    @property
    def yields_tie(self) -> bool:
        """Whether it stays low only because the rule for ties favours a generator with no limit."""
        view, block = self
        flat = [b for b in view.period.blocks_at([block.bus]) if b.role is Role.GENERATOR and not b.slope]
        takers = [b for b in flat if b.high is None and view.is_free(b) and not any(opportunity_costs(view, b))]
        is_tied = block in flat and not self.gap and not any(opportunity_costs(view, block))
        return is_tied and block.high is not None and view.state(block) is not State.AT_MAXIMUM and bool(takers)

    @property
    def is_other_side_of_spot(self) -> bool:
        """Of a spot market with one price."""
        view, block = self
        return not block.name and not self.gap and any(view.is_free(b) for b in view.period.blocks if not b.name)


def check_held(sheet: Sheet, groups: Sequence[tuple[View, Sequence[Block]]]) -> None:
    """Shows that nothing on a limit would gain by leaving it."""
    every = (Held(view, block) for view, blocks in groups for block in blocks)
    held = [each for each in every if each.could_move and not each.is_other_side_of_spot]
    if not held:
        return
    shown = closest(held)
    for view, block in shown:
        state_marginal_values(sheet, view, [block])
    has_periods = len({view.period.name for view, _ in groups}) > 1
    is_one_price = not has_periods and all(view.has_one_zone for view, _ in groups)
    rows = [_row(each, has_periods) for each in shown]
    sheet.check(
        "check-held",
        _reason(held, shown, is_one_price),
        table(_head(shown), rows),
        aim="Check that nothing at a limit would rather leave it",
    )


def _reason(held: Sequence[Held], shown: Sequence[Held], is_one_price: bool) -> Text:
    if held[0].view.is_posted:
        prices = "this system marginal cost" if is_one_price else "these system marginal costs"
    else:
        prices = "this price" if is_one_price else "these prices"
    reason = _NONE_GAINS(held, prices=say(prices))
    if len(shown) < len(held):
        reason += _CLOSEST((held, shown))
    if any(cost.term.value for each in shown for cost in opportunity_costs(*each)):
        reason += say("The figures include opportunity costs.")
    if yielding := [each for each in shown if each.yields_tie]:
        reason += capitalised(_YIELDS(yielding, who=list(map(subject, dict.fromkeys(each.block for each in yielding)))))
    return reason


def closest(held: Sequence[Held]) -> list[Held]:
    """All of a few, or else the nearest to the price at each end of the range."""
    if len(held) <= _MOST_ROWS:
        return list(held)
    ends = dict.fromkeys(each.end for each in held)
    nearest = [min((each for each in held if each.end == end), key=lambda each: magnitude(each.gap)) for end in ends]
    return [each for each in held if any(each is other for other in nearest)]


def _row(held: Held, has_periods: bool) -> Row:
    view, block = held
    return [
        view.period.name if has_periods else "",
        capitalised(subject(block)),
        view.state(block).value,
        Worked(margin_symbol(view, block).equal_to(full_margin(view, block))),
        COMPARED[(held.gap > 0) - (held.gap < 0)],
        view.price(block.bus),
    ]


def _head(held: Sequence[Held]) -> list[str]:
    view, signs = held[0].view, {each.block.sign for each in held}
    kind = "Marginal " + " or ".join(word for sign, word in ((1, "cost"), (-1, "value")) if sign in signs)
    price, unit = "System marginal cost" if view.is_posted else "Price", view.units.price
    return ["Period", "", "At", headed(kind, unit), "", headed(price, unit)]
