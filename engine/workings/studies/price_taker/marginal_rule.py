"""The working of `marginal cost equals price`, and of its twin for a buyer."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Table, Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Relation, figure, symbol
from workings.studies.market.steps.marginal_curves import differentiate_utilities, state_marginal_costs
from workings.studies.market.view import View
from workings.studies.price_taker.response import Limit, Response, range_of
from workings.studies.price_taker.solving import blocks_if_on, price_of

_MOST_IN_WORDS = 3  # more go in a table
_IS_BEST = "no other quantity within its limits would suit it better at that price"

_WITHIN = Claim("taker.within", "At {wanted} it {stands}.", when=f"the quantity is in its range, and {_IS_BEST}")
_HELD = Claim(
    "taker.held",
    "But {wanted} is {side} its {limit} of {amount}, so {who} {does} at that limit.",
    when=f"its curve meets the price on that side of the limit, and {_IS_BEST}",
)
_NOTHING = Claim(
    "taker.nothing",
    "But {wanted} is negative: even the first {energy} {fails} the price, so {who} {trades} nothing.",
    when=f"its curve meets the price below zero, and {_IS_BEST}",
)
_LEVEL = Claim(
    "taker.level",
    "The price of {price} is {side} the constant {margin} of {who}, {own}, so it {does}.",
    when=f"the price is on that side of it, and {_IS_BEST}",
)
_STEPS = Claim(
    "taker.steps",
    "At {price}, {who} {does}{limits}.",
    when=f"the quantity is the sum of those steps, cut to its limits, and {_IS_BEST}",
)
_FIXED = Claim("taker.fixed", "{who} has no choice, whatever the price.", when="its two limits are the same")
_TABULATED = Claim("taker.tabulated", "{rule}", when=f"in each row, {_IS_BEST}")
_ADDED = Claim(
    "taker.added-to-offers",
    "With fuel and carbon, the steps of {who} cost {prices}.",
    when="each is the offer's price plus the cost of the fuel and carbon for one unit",
)


def state_principle(sheet: Sheet, view: View, is_seller: bool) -> None:
    price, energy = symbol("π"), view.units.energy.text
    if is_seller and sheet.first_time("price-taking seller"):
        words = "A price taker cannot move the price {price:sym}, so each further {energy} earns just that. Its profit is greatest where marginal cost equals price, or as near to that as its limits allow."
        sheet.principle(
            "seller", say(words, price=price, energy=energy), aim="Produce until marginal cost equals price"
        )
    if not is_seller and sheet.first_time("price-taking buyer"):
        words = "A buyer gains from each {energy} that is worth more to it than the price {price:sym}. So it buys until marginal value equals price, or as near to that as its limits allow."
        sheet.principle("buyer", say(words, price=price, energy=energy), aim="Buy until marginal value equals price")


def state_curves(sheet: Sheet, views: Sequence[View], names: Sequence[str]) -> None:
    """The marginal costs and values that the question does not give in that form."""
    for view in views:
        curves = [own[0] for name in names if len(own := blocks_if_on(view, name)) == 1]
        state_marginal_costs(sheet, view, curves)
        differentiate_utilities(sheet, view, curves)
        for name in names:
            _state_added_costs(sheet, view, name)


def _state_added_costs(sheet: Sheet, view: View, name: str) -> None:
    unit, blocks = view.period.scenario.generators.get(name), blocks_if_on(view, name)
    if not unit or not unit.offers or len(blocks) == 1 or blocks[0].intercept == unit.offers[0][1]:
        return
    if sheet.first_time(("steps", *blocks)):
        prices = [view.rate(block.intercept) for block in blocks]
        words = _ADDED((view, name), who=party(name), prices=prices)
        sheet.set_up(f"steps.{name}", words, aim="Add fuel and carbon to each offer")


def show_responses(sheet: Sheet, responses: Sequence[Response], lead: Text = Text()) -> None:  # noqa: B008
    """For several sellers or several buyers in one period, or for one of them in several. `lead` opens the first step."""
    if len(responses) > _MOST_IN_WORDS or responses[0].view is not responses[-1].view:
        reason = lead + _TABULATED(responses, rule=_rule(responses))
        sheet.decision(f"quantities.{responses[0].name}", reason, _tabulated(responses), aim=_aim(responses[0]))
        return
    for response in responses:
        if response.wanted is None:
            words = lead + _level_words(response)
            sheet.decision(f"quantity.{response.name}", words, response.quantity, aim=_aim(response))
        else:
            _show_on_curve(sheet, response, lead)
        lead = Text()


def _aim(response: Response) -> str:
    return "Find the best output at the price" if response.is_seller else "Find the demand at the price"


def _margin(response: Response) -> Text:
    return say("marginal cost" if response.is_seller else "marginal value")


def _is_read_off(response: Response) -> bool:
    """Whether the question gives the quantity in terms of the price."""
    return bool(response.power_law) or response.view.is_given_by_price(response.blocks[0])


def _show_on_curve(sheet: Sheet, response: Response, lead: Text) -> None:
    view, name, wanted = response.view, response.name, response.wanted
    assert wanted is not None
    slots, price = {"who": party(name), "margin": _margin(response)}, price_of(view)
    lines: list[Item] = [wanted]
    if _is_read_off(response):
        curve = say("supply" if response.is_seller else "demand")
        reason = say("Read the {curve} curve of {who} at {price:eq}.", curve=curve, price=price, **slots)
    else:
        reason = say("Set the {margin} of {who} equal to the price, {price:eq}.", price=price, **slots)
        lines.insert(0, Relation(view.marginal_at(response.blocks[0], wanted.given(None)), "=", figure(price)))
    if response.limit is not Limit.NONE:
        reason += say("Leave its limits aside at first.")
    sheet.calculation(f"quantity.{name}", lead + reason, *lines, aim=_aim(response))
    aim = "Check the limits"
    if response.limit is not Limit.NONE:
        sheet.decision(f"limit.{name}", _limit_words(response), response.quantity, aim=aim)
    elif range_of(response.blocks) != (Fraction(0), None):
        is_reached = response.quantity.value in range_of(response.blocks)
        stands = say("just reaches a limit, and would go no further" if is_reached else "is within its limits")
        sheet.check(f"limit.{name}", _WITHIN(response, wanted=wanted, stands=stands), aim=aim)


def _limit_words(response: Response) -> Text:
    who, is_seller, wanted = party(response.name), response.is_seller, response.wanted or response.quantity
    if response.limit is Limit.ZERO:
        fails, trades = ("costs more than", "produces") if is_seller else ("is worth less than", "buys")
        return _NOTHING(
            response,
            wanted=wanted,
            energy=response.view.units.energy.text,
            fails=say(fails),
            trades=say(trades),
            who=who,
        )
    return _HELD(
        response,
        wanted=wanted,
        side=say("below" if response.limit is Limit.MINIMUM else "above"),
        limit=say(response.limit.value),
        amount=response.view.power(response.quantity.value),
        who=who,
        does=say("runs" if is_seller else "buys"),
    )


def _level_words(response: Response) -> Text:
    who, price, blocks = party(response.name), price_of(response.view), response.blocks
    if response.limit is Limit.FIXED:
        return _FIXED(response, who=who)
    if len(blocks) > 1:
        is_cut = any(block.low for block in blocks) or _is_capped(response)
        limits = say(", as far as its limits allow" if is_cut else "")
        return _STEPS(response, who=who, price=price, does=_step_rule(response), limits=limits)
    gap = price.value - blocks[0].intercept
    does = say(_CHOICES[response.is_seller, response.limit])
    return _LEVEL(
        response,
        price=price,
        side=say("equal to" if not gap else "above" if gap > 0 else "below"),
        margin=_margin(response),
        who=who,
        own=response.view.rate(blocks[0].intercept),
        does=does if gap else say("is indifferent. Take it that it {does}", does=does),
    )


_CHOICES = {
    (True, Limit.CAPACITY): "runs at capacity",
    (True, Limit.MINIMUM): "runs at its minimum",
    (True, Limit.ZERO): "produces nothing",
    (False, Limit.MAXIMUM): "takes all that it can",
    (False, Limit.MINIMUM): "takes only its minimum",
    (False, Limit.ZERO): "buys nothing",
}


def _is_capped(response: Response) -> bool:
    scenario = response.view.period.scenario
    limit = scenario.generators[response.name].capacity if response.is_seller else scenario.loads[response.name].max
    return limit is not None


def _step_rule(response: Response) -> Text:
    if response.is_seller:
        return say("sells each step that costs less than the price")
    return say("buys each step that is worth the price or more")


def _rule(responses: Sequence[Response]) -> Text:
    first = responses[0]
    who = (
        party(first.name)
        if first.name == responses[-1].name
        else say("each generator" if first.is_seller else "each load")
    )
    slots, rule = {"who": who, "margin": _margin(first)}, Text()
    if any(each.wanted for each in responses):
        rule += say("Find where the {margin} of {who} equals the price, and keep within its limits.", **slots)
    if any(_is_level(each) for each in responses):
        words = "At a constant {margin}, {who} goes to its upper limit if the price is {side} that, and otherwise to its lower."
        side = say("above" if first.is_seller else "at or below")
        rule += say(words, side=side, margin=_margin(first), who=say("it") if rule else who)
    if any(len(each.blocks) > 1 for each in responses):
        rule += say(
            "With steps, {who} {does}, within its limits.", does=_step_rule(first), who=say("it") if rule else who
        )
    return rule or say("There is no choice to make.")


def _is_level(response: Response) -> bool:
    return response.wanted is None and len(response.blocks) == 1 and response.limit is not Limit.FIXED


def _tabulated(responses: Sequence[Response]) -> Table:
    first = responses[0]
    units, is_timed = first.view.units, first.name == responses[-1].name
    letters, noun, subject = ("MC", "Output", "Generator") if first.is_seller else ("MV", "Demand", "Load")
    is_all_free = all(each.wanted is each.quantity for each in responses)
    head = [
        "Period" if is_timed else subject,
        headed("Price", units.price),
        headed(f"Constant {letters}", units.price),
        headed(noun if is_all_free else f"Where {letters} equals price", units.power),
        headed(noun, units.power),
        "Limit",
    ]
    rows = (
        [
            each.view.period.name if is_timed else party(each.name),
            price_of(each.view),
            each.view.rate(each.blocks[0].intercept) if _is_level(each) else None,
            each.wanted and Worked(each.wanted),
            None if is_all_free else each.quantity if each.wanted is each.quantity else Worked(each.quantity),
            each.limit.value,
        ]
        for each in responses
    )
    return table(head, rows)
