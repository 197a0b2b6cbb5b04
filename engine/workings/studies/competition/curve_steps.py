"""States the curves of a game: the demand that the firms face, and the marginal cost of a firm with several units."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, confirm, headed, left_out, table
from workings.derivation.text import Maths, Sayable, Text, Words, say
from workings.maths.expr import Expr, Number, Relation, Symbol, balance, lift, symbol
from workings.maths.polynomial import Polynomial
from workings.studies.competition.firm import Firm
from workings.studies.competition.game import Game
from workings.studies.competition.segments import Segment, has_drop
from workings.studies.market.view import View, is_live, subject
from workings.system.blocks import Block

_PRICE = symbol("π")
_SAME_LINE = Claim(
    "games.same-demand-line", "As in {source}, the demand curve is {line}.", when="that part states this same line"
)
_SAME_CURVE = Claim(
    "games.same-demand-curve",
    "The demand curve is the one tabulated in {source}.",
    when="that part has this same curve",
)
_CAPPED = Claim(
    "games.capped",
    "The cap makes the curve level at {cap}, up to {end}.",
    when="the price is the cap that far, no further",
)
_BENDS = Claim(
    "games.bends",
    "It bends at {price}, since {side} that price {trade} from {who} stays at {amount}. The quantity there is {corner}.",
    when="what is wanted from the firms changes slope at that price and quantity, as this party stops moving",
)
_LEVEL = Claim(
    "games.level-for-sellers",
    "It is level at {prices}, where selling more only displaces {sellers}.",
    when="each of these sellers offers a range of output at one of these prices",
)
_ENDS = Claim("games.demand-ends", "No more than {most} can be sold.", when="buyers take no more at any price")
_SAME_COSTS = Claim(
    "games.same-costs",
    "The marginal cost curve of {firm} is that of {source}.",
    when="that part tabulates this same curve",
)
_AT_THE_MARGIN = Claim("games.marginal-plant", "{plant}", when="only this plant moves as the output crosses the range")


def span_words(view: View, segment: Segment) -> Text:
    """The quantities that a segment covers."""
    if segment.end is None:
        return say("{start} or more", start=view.power(segment.start))
    start = Number(segment.start, view.units.power._replace(text=""))
    return say("{start} to {end}", start=start, end=view.power(segment.end))


def state_demand(sheet: Sheet, game: Game, view: View, leaders: Sequence[Firm], seller: Firm | None = None) -> None:
    """States the price as a function of the leaders' output, which may all be one seller's. `view` is any dispatch."""
    seller = leaders[0] if len(leaders) == 1 else seller
    demand, sold = game.demand_on(leaders), _sold(seller)
    topic = ("residual demand", sold, *demand)
    source = sheet.recall(topic)
    sheet.remember(topic)
    if source is None:
        _derive_demand(sheet, game, view, leaders, seller)
    elif not source.is_above and len(demand) == 1:
        line = Relation(_PRICE, "=", demand[0].formula(sold))
        sheet.set_up("demand", _SAME_LINE((game, leaders), source=source, line=line))
    elif not source.is_above:
        sheet.set_up("demand", _SAME_CURVE((game, leaders), source=source))


def _sold(seller: Firm | None) -> Symbol:
    return seller.output if seller else symbol("Q")


def _derive_demand(sheet: Sheet, game: Game, view: View, leaders: Sequence[Firm], seller: Firm | None) -> None:
    demand, sold = game.demand_on(leaders), _sold(seller)
    followers = [block for block in game.followers(leaders) if is_live(block)]
    reason = _definition(seller, followers) + _bends(game, view, leaders, followers)
    reason += _levels(game, view, leaders, followers) + _limit_remarks(game, view, leaders)
    if len(demand) == 1:
        [stretch] = demand
        lines = [Relation(_PRICE, "=", stretch.formula(sold))]
        if stretch.slope and not _is_given(game, followers):
            lines.insert(0, Relation(sold, "=", _net_purchases(game, view, followers, stretch)))
        sheet.set_up("demand", reason, *lines, aim="Write the price in terms of the firms' output")
        return
    reason += say("Take it one straight stretch at a time.")
    if has_drop(demand) and any(firm.cover for firm in leaders):
        reason += say("Where the price drops, a firm can have either price, by producing a trifle less or more.")
    elif has_drop(demand):
        reason += say("Where the price drops, the higher one holds: a firm could get it by producing a trifle less.")
    rows = (
        [span_words(view, each), _source(game, view, followers, each), each.formula(sold)]
        for each in demand[:MOST_ROWS]
    )
    has_sellers = any(block.sign > 0 for block in followers)
    head = [
        sold,
        headed("Wanted, less other supply" if has_sellers else "Wanted", view.units.power),
        headed("Price", view.units.price),
    ]
    sheet.set_up(
        "demand",
        reason,
        table(head, rows, caption=left_out(len(demand))),
        aim="Write the price in terms of the firms' output",
    )


def _definition(seller: Firm | None, followers: Sequence[Block]) -> Text:
    whose = say("the output of {firm}", firm=seller.who) if seller else say("the firms' total output")
    if any(block.sign > 0 for block in followers):
        words = "The residual demand is what buyers want less what the other sellers offer. It ties the price {price} to {whose}, {sold}."
    else:
        words = "The demand curve ties the price {price} to {whose}, {sold}."
    return say(words, price=_PRICE, sold=_sold(seller), whose=whose)


def _bends(game: Game, view: View, leaders: Sequence[Firm], followers: Sequence[Block]) -> Text:
    """Where two sloping stretches meet and why, which the table does not show."""
    words = Text()
    for before, after in pairwise(game.demand_on(leaders)[:MOST_ROWS]):
        price = after.at(after.start)
        if not (before.slope and after.slope and before.at(after.start) == price):
            continue
        block, limit = next(
            (block, limit)
            for block in followers
            for limit in (block.low, block.high)
            if block.slope and not block.is_pinned and limit is not None and block.marginal(limit) == price
        )
        wanted, corner = _net_at(game, view, followers, price), view.power(after.start)
        confirm(symbol("Q").equal_to(wanted), symbol("Q").given(after.start))
        words += _BENDS(
            (game, leaders, block, after.start),
            price=view.rate(price),
            corner=corner
            if isinstance(wanted, Number)
            else say("{wanted} = {corner}", wanted=Maths(wanted), corner=corner),
            side=Words("below" if (limit == block.low) == (block.sign > 0) else "above"),
            trade=Words("supply" if block.sign > 0 else "demand"),
            who=subject(block),
            amount=view.power(limit),
        )
    return words


def _levels(game: Game, view: View, leaders: Sequence[Firm], followers: Sequence[Block]) -> Text:
    """The level stretches that come from another seller's constant marginal cost."""
    levels = [each.intercept for each in game.demand_on(leaders)[:MOST_ROWS] if not each.slope]
    flat = [block for block in followers if block.sign > 0 and not block.slope and not block.is_pinned]
    sellers = [block for price in levels for block in flat if block.intercept == price]
    if not sellers:
        return Text()
    prices = [view.rate(price) for price in dict.fromkeys(block.intercept for block in sellers)]
    return _LEVEL((game, leaders, sellers), prices=prices, sellers=[subject(block) for block in sellers])


def _limit_remarks(game: Game, view: View, leaders: Sequence[Firm]) -> Text:
    demand, words = game.demand_on(leaders), Text()
    first, most = demand[0], demand[-1].end
    if first.intercept == game.period.scenario.price_cap and not first.slope and first.end is not None:
        words += _CAPPED((game, leaders), cap=view.rate(first.intercept), end=view.power(first.end))
    if most is not None:
        words += _ENDS((game, leaders), most=view.power(most))
    return words


def _is_given(game: Game, followers: Sequence[Block]) -> bool:
    """Whether the question gives the price in terms of the quantity already."""
    is_inverse = any(load.inverse_demand or load.utility for load in game.period.scenario.loads.values())
    return len(followers) == 1 and not game.period.fixed and is_inverse


def _source(game: Game, view: View, followers: Sequence[Block], stretch: Segment) -> Sayable:
    """How a stretch comes about: what is bought, net, at each price, or the most that is at a level price."""
    if stretch.slope:
        return _net_purchases(game, view, followers, stretch)
    if stretch.end is None:
        return "no limit"
    net = _net_at(game, view, followers, stretch.intercept)
    confirm(symbol("Q").equal_to(net), symbol("Q").given(stretch.end))
    return say("up to {amount}", amount=Maths(net))


def _net_purchases(game: Game, view: View, followers: Sequence[Block], stretch: Segment) -> Expr:
    """What the followers buy, net, in terms of the price. Raises Disagreement unless that is the stretch's inverse."""
    inside = stretch.at(stretch.inside)
    net = _net_at(game, view, followers, inside, _PRICE)
    _PRICE.given(inside).equal_to(
        stretch.intercept + stretch.slope * lift(Polynomial.of(net).at({_PRICE.name: inside}))
    )
    return net


def _net_at(game: Game, view: View, followers: Sequence[Block], price: Fraction, written: Expr | None = None) -> Expr:
    bought = [_traded_at(view, block, price, written) for block in followers if block.sign < 0]
    sold = [_traded_at(view, block, price, written) for block in followers if block.sign > 0]
    return balance([*(view.power(load.demand) for load in game.period.fixed), *bought], sold)


def _traded_at(view: View, block: Block, price: Fraction, written: Expr | None = None) -> Expr:
    """The most that a block buys, or the least that it sells: a formula in the price as `written`, or else a limit."""
    quantity = block.wanted(price)[0 if block.sign > 0 else 1]
    if block.slope and quantity not in (block.low, block.high):
        return view.response(block, written or view.rate(price))
    return view.power(quantity or 0)


def state_firm_costs(sheet: Sheet, game: Game, view: View, firms: Collection[Firm]) -> None:
    """Tabulates the marginal cost of each firm that has several units or steps, or cites the part that did."""
    rows, cited = list[list[Sayable]](), Text()
    for firm in firms:
        if len(firm.blocks) == 1 or not firm.costs:
            continue
        source = sheet.recall(("firm", firm.name, firm.blocks))
        sheet.remember(("firm", firm.name, firm.blocks))
        if source is None:
            rows += _cost_rows(game, view, firm)
        elif not source.is_above:
            cited += _SAME_COSTS(firm, firm=firm.who, source=source)
    if cited:
        sheet.set_up("firm-costs/cited", cited)
    if rows:
        reason = say("A firm runs its cheapest plant first, so its own marginal cost curve follows its merit order.")
        if any(each.slope and len(firm.moving_along(each)) > 1 for firm in firms for each in firm.costs):
            reason += say(
                "Units that rise together do so at equal marginal cost, so the reciprocals of their slopes add."
            )
        if wholes := [firm.output for firm in firms if len(firm.units) > 1]:
            reason += say(
                "Write {wholes} for {wholes:the firm's whole output|the firms' whole outputs}.", wholes=wholes
            )
        head = ["Firm", "Output", "Marginal plant", headed("Marginal cost", view.units.price)]
        sheet.set_up("firm-costs", reason, table(head, rows), aim="Build each firm's marginal cost curve")


def _cost_rows(game: Game, view: View, firm: Firm) -> Iterator[list[Sayable]]:
    for each in firm.costs:
        moving = firm.moving_along(each)
        plant = _AT_THE_MARGIN((game, firm, each, moving), plant=[subject(block) for block in moving])
        yield [firm.who, span_words(view, each), plant, firm.marginal_cost(each, firm.output)]
