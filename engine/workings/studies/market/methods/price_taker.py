"""Two short roads where the price is plain from the data: a spot market, and a shortage of capacity."""

from workings.derivation.claims import Claim
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import figure, total
from workings.studies.market.methods.balance import Balance, net
from workings.studies.market.methods.level_price import (
    hold_and_explain,
    hold_the_rest,
    level_margin,
    level_price,
    marginal_words,
    priced,
    share_remainder,
    sloping_responses,
    state_costs_for_responses,
)
from workings.studies.market.methods.method import Method, Solve
from workings.studies.market.steps.crossing import tied_at
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.responses import margins_at_limits
from workings.studies.market.view import subject
from workings.system.blocks import ZERO, Block

_NOT_BOUGHT = Claim(
    "spot.not-bought",
    "The {word} of {margin} is below the {price} that the spot market charges{levy}, so nothing is bought there.",
    when="that is a price of load at the bus, it is less than the spot price, and nothing is bought",
)
_NOT_SOLD = Claim(
    "spot.not-sold",
    "The {word} of {margin} is above the {price} that the spot market pays{levy}, so nothing is sold there.",
    when="that is a price of load at the bus, it is more than the spot price, and nothing is sold",
)
_JUST_UNUSED = Claim(
    "spot.just-unused",
    "At that price the demand is met with no spot trade, so nothing is bought or sold there.",
    when="every spot trade is zero",
)
_SCARCE = Claim(
    "zone.scarce",
    "The demand of {demand} exceeds the capacity of {capacity}. Even the dearest {energy}, from {dearest}, costs less than the {value} that {who} will pay, so all the capacity is used and some demand goes unserved.",
    when="those are the totals, every unit is at its capacity, the highest marginal cost is that unit's and is below that value, and the load is cut",
)


def _spot(zone: Balance) -> list[Block]:
    return [block for block in zone.movable if not block.name]


class PriceTaker(Method[Balance]):
    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        return bool(_spot(zone)) and bool(zone.crossing.marginal) and not zone.wants_table

    def work(self, zone: Balance, solve: Solve) -> None:
        if tied_at(_spot(zone), zone.crossing.price):
            _take_spot_price(zone)
        else:
            _do_without_spot(zone, solve)


def _take_spot_price(zone: Balance) -> None:
    sheet = zone.sheet
    sheet.principle("price-taker", _principle(zone), aim="Run each unit until its marginal cost reaches the spot price")
    state_costs_for_responses(zone)
    sheet.calculation(
        "responses",
        _spot_price_words(zone),
        level_price(zone),
        *sloping_responses(zone),
        aim="Find each quantity at the spot price",
    )
    limits, margins = hold_and_explain(zone)
    if limits:
        sheet.decision(
            "limits", limits, *margins, aim="Check each quantity against its limits, and hold any that breaks one"
        )
    share_remainder(zone)
    if not any(zone.view.quantity(block).value for block in _spot(zone)):
        sheet.decision("spot", _JUST_UNUSED((zone.view, _spot(zone))), aim="Decide whether the spot market is used")


def _principle(zone: Balance) -> Text:
    """A market that only sells, or only buys, sets the price only if it is used."""
    ways, signs = {block.sign for block in _spot(zone)}, {block.sign for block in zone.movable if block.name}
    if len(ways) > 1:
        words = say("The spot market takes up any surplus or shortfall, so everyone here is a price-taker.")
    elif ways == {1}:
        words = say("While energy is being bought on the spot market, everyone here is a price-taker.")
    else:
        words = say("While energy is being sold on the spot market, everyone here is a price-taker.")
    if 1 in signs:
        words += say("A unit produces for as long as its marginal cost is below the spot price.")
    if -1 in signs:
        words += say("A buyer takes more for as long as its marginal value is above the spot price.")
    return words


def _spot_price_words(zone: Balance) -> Text:
    [spot, *_] = tied_at(_spot(zone), zone.crossing.price)
    if zone.view.period.scenario.tax:
        return say("Work at the spot price, with the tax added.")
    if len(_spot(zone)) == 1:
        return say("Try the spot price.")
    if len({block.intercept for block in _spot(zone)}) == 1:
        return say("Work at the spot price.")
    return say(
        "Try the price at which energy can be bought."
        if spot.sign > 0
        else "Try the price at which energy can be sold."
    )


def _do_without_spot(zone: Balance, solve: Solve) -> None:
    sheet, view, spot = zone.sheet, zone.view, _spot(zone)
    margin = zone.crossing.price
    sheet.set_up("without-spot", "First leave out the spot market, to see whether it is worth using.")
    zone.settle(dict.fromkeys(spot, ZERO))
    zone.shows_price = True
    solve(zone)
    tax = view.period.scenario.tax
    levy = say(", once the tax is added" if tax > 0 else ", once the subsidy is taken off") if tax else Text()
    verdicts = (
        (_NOT_BOUGHT if block.sign > 0 else _NOT_SOLD)(
            priced(zone, margin, [block]),
            word=zone.price_word,
            margin=zone.price,
            price=view.rate(block.intercept),
            levy=levy,
        )
        for block in spot
    )
    sheet.decision("spot", sentences(verdicts), aim="Compare the marginal cost with the spot price")


class Shortage(Method[Balance]):
    """One buyer with a level value wants more than all the units can supply."""

    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        buyers = [block for block in zone.movable if block.sign < 0]
        sellers = [block for block in zone.movable if block.sign > 0]
        if len(buyers) != 1 or not sellers or buyers[0].slope or buyers[0].high is None or zone.wants_table:
            return False
        are_cheap = all(
            block.high is not None and block.marginal(block.high) < buyers[0].intercept for block in sellers
        )
        return are_cheap and level_margin(zone) == buyers

    def work(self, zone: Balance, solve: Solve) -> None:
        sheet, view, [buyer] = zone.sheet, zone.view, level_margin(zone)
        sellers = [block for block in zone.movable if block.sign > 0]
        principle = "Look at the totals first. When capacity is scarce, the price is set by what buyers will pay, and not by any cost."
        sheet.principle(
            "scarcity",
            principle if sheet.first_time("scarcity") else "Look at the totals first.",
            aim="Compare the total demand with the total capacity",
        )
        state_marginal_costs(sheet, view, sellers)
        limits = hold_the_rest(zone)
        dearest = max(sellers, key=lambda block: block.marginal(zone.held[block]))
        words = _SCARCE(
            priced(zone, buyer.intercept),
            demand=figure(net([(1, view.power(buyer.high or ZERO)), *zone.fixed]), view.units.power),
            capacity=figure(total(view.power(zone.held[block]) for block in sellers), view.units.power),
            value=view.rate(buyer.intercept),
            who=subject(buyer),
            energy=view.units.energy.text,
            dearest=subject(dearest),
        )
        margins = margins_at_limits(sheet, view, {dearest: zone.held[dearest]})
        sheet.decision("shortage", words + limits, *margins.values(), aim="Decide whether load must be shed")
        sheet.decision(
            "marginal",
            marginal_words(zone, [buyer]),
            level_price(zone),
            aim="Find who is marginal, and so sets the price",
        )
        share_remainder(zone)
