"""Clears steps, or many curves, by going up the supply curve until it meets demand. Each table is printed once."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.sheet import Source
from workings.derivation.steps import Table, confirm
from workings.derivation.text import Text, say
from workings.maths.expr import Relation
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.joint_curves import equalise
from workings.studies.market.methods.level_price import (
    between_words,
    hold_the_rest,
    level_margin,
    level_price,
    marginal_words,
    meets_words,
    misses_words,
    priced,
    share_remainder,
    sloping_responses,
)
from workings.studies.market.methods.method import Method, Solve
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.steps.merit_tables import bends, demand_at, merit_order, schedule, supply_at
from workings.studies.market.steps.responses import trader
from workings.system.blocks import ZERO, Block, unplaced

_MOST_WITHOUT_A_TABLE = 3
_MOST_ROWS_IN_FULL = 10  # a longer schedule stops once it has passed the price

_EARLIER_TABLE = Claim(
    "merit.cited",
    "Use the {table} from {source}.",
    when="the part cited prints a table with these prices and these totals",
)
_IN_ORDER = Claim(
    "merit.order",
    "{entries:The only seller to dispatch is|The merit order is} {entries}.",
    when="those are their marginal costs, and none is below the one before",
)
_DEMAND_BENDS = Claim(
    "merit.demand-bends",
    "The demand curve bends at {prices}.",
    when="the slope of total demand is not the same on the two sides of each of these prices",
)
_EXACT_FIT = Claim(
    "merit.exact-fit",
    "Supply meets demand at exactly {traded}, with nothing part-loaded.",
    when="that much is traded, and the solver leaves no block between its limits",
)
_NO_TRADE = Claim(
    "merit.no-trade", "The curves meet only on the price axis, so nothing is traded.", when="every quantity is zero"
)
_NO_MORE_TRADE = Claim(
    "merit.no-more-trade",
    "The curves meet only on the price axis, so nothing more is traded.",
    when="the fixed quantities balance by themselves, and every other is zero",
)


class MeritOrder(Method[Balance]):
    scale = Balance

    def work(self, zone: Balance, solve: Solve) -> None:
        opening = show_curves(zone)
        if level_margin(zone):
            _clear_on_a_step(zone, opening)
        elif zone.crossing.marginal:
            _clear_on_a_slope(zone, opening + _unlisted_bends(zone))
        else:
            _clear_exactly(zone, opening)


def _sides(zone: Balance) -> tuple[list[Block], list[Block]]:
    """The sellers and the buyers."""
    return [block for block in zone.movable if block.sign > 0], [block for block in zone.movable if block.sign < 0]


def _has_schedule(zone: Balance) -> bool:
    sellers, buyers = _sides(zone)
    return any(block.slope for block in sellers or buyers)


def show_curves(zone: Balance) -> Text:
    """The merit order or the schedule. Returns any words that open the next step."""
    sellers, buyers = _sides(zone)
    _state_principle(zone, is_supply=bool(sellers))
    state_marginal_costs(zone.sheet, zone.view, sellers, cites=False)
    zone.add_up_fixed()
    if _has_schedule(zone):
        return _show_schedule(zone, sellers or buyers)
    if not zone.wants_table and _is_short_list(sellers, buyers):
        return _list_in_order(zone, sellers) + _demand_curves(zone, buyers)
    return _show_stacks(zone, sellers, buyers)


def _state_principle(zone: Balance, is_supply: bool) -> None:
    """Once in a document. The first part with a posted price must still introduce the margin's own symbol."""
    is_new = zone.sheet.first_time(("merit order", is_supply))
    if not zone.sheet.first_time(("merit order", is_supply, zone.view.is_posted)):
        return
    if is_supply:
        order = "Supply is taken in merit order, cheapest first, until it meets demand."
        margin = (
            "The {word}, {price:sym}, is the cost of the last {energy} needed."
            if zone.view.is_posted
            else "The {word}, {price:sym}, is where the supply and demand curves cross."
        )
    else:
        order = "Demand is served in order of value, highest first, until the supply runs out."
        margin = "The {word}, {price:sym}, is the value of the last {energy} served."
    words = say(margin, word=zone.price_word, price=zone.price, energy=zone.view.units.energy.text)
    zone.sheet.principle(
        "merit-principle",
        say(order) + words if is_new else words,
        aim="Take supply in merit order, cheapest first, until it meets demand",
    )


def _is_short_list(sellers: Sequence[Block], buyers: Sequence[Block]) -> bool:
    is_few = 0 < len(sellers) <= _MOST_WITHOUT_A_TABLE and sum(not block.slope for block in buyers) <= 1
    return is_few and not any(block.step for block in sellers)


def _list_in_order(zone: Balance, sellers: Sequence[Block]) -> Text:
    ordered = sorted(sellers, key=lambda block: block.intercept)
    entries = [say("{who} at {price}", who=trader(block), price=zone.view.rate(block.intercept)) for block in ordered]
    return _IN_ORDER(ordered, entries=entries)


def _cite_table(zone: Balance, name: Text, source: Source, blocks: Sequence[Block], prices: Sequence[Fraction]) -> Text:
    """Returns the words that open the next step. A part that asks for the table has them as a step of their own."""
    words = _EARLIER_TABLE((blocks, zone.need, prices), table=name, source=source)
    if not zone.shows_table:
        return words
    zone.sheet.set_up("merit-order", words)
    return Text()


def _table_topic(zone: Balance, side: Sequence[Block]) -> Hashable:
    """Equal for two zones whose running totals on this side are the same."""
    return "merit table", unplaced(side), max(ZERO, -side[0].sign * zone.need)


def _show_stacks(zone: Balance, sellers: Sequence[Block], buyers: Sequence[Block]) -> Text:
    """The merit order of level offers, and of level bids. Returns the citation of any that was printed earlier."""
    sheet, view, margin = zone.sheet, zone.view, level_margin(zone)
    has_bids = not any(block.slope for block in buyers) and len(buyers) > (1 if sellers else 0)
    stacks = [(sellers, say("merit order"))] if sellers else []
    stacks += [(buyers, say("stack of bids"))] if has_bids else []
    cited, reason, tables = Text(), Text(), list[Table]()
    for side, name in stacks:
        if source := sheet.recall(_table_topic(zone, side)):
            cited += _cite_table(zone, name, source, side, bends(side))
            continue
        sheet.remember(_table_topic(zone, side))
        beside = buyers if side is sellers and not has_bids else []
        tables.append(merit_order(view.units, side, zone.need, margin, beside))
        reason += say("Stack the offers from the cheapest." if side is sellers else "Stack the bids from the highest.")
        if beside and not any(block.slope for block in beside):
            reason += say("Beside each, put the demand at its price.")
    if tables:
        sheet.set_up(
            "merit-order", reason + _demand_curves(zone, buyers), *tables, aim="Stack the offers in merit order"
        )
        return cited
    return cited + _demand_curves(zone, buyers)


def _demand_curves(zone: Balance, buyers: Sequence[Block]) -> Text:
    curves = [_demand_curve(zone, block) for block in buyers if block.slope]
    return say("Demand at each price comes from {curves}.", curves=curves) if curves else Text()


def _demand_curve(zone: Balance, block: Block) -> Text:
    """With any limit that the formula would pass at a price where some curve bends."""
    view, prices, limits = zone.view, bends(zone.movable), []
    if max(prices) > block.marginal(block.low):
        limits.append(say("at least {least}", least=view.power(block.low)) if block.low else say("never negative"))
    if block.high is not None and min(prices) < block.marginal(block.high):
        limits.append(say("at most {most}", most=view.power(block.high)))
    curve = Relation(view.quantity(block).given(None), "=", view.response(block, zone.price.given(None)))
    return say("{curve} (but {limits})" if limits else "{curve}", curve=curve, limits=limits)


def _bracket(zone: Balance) -> list[Fraction]:
    """The bend at which the zone clears, or else the one on each side of its price.

    A bend at which nothing is offered, or nothing is wanted, goes without saying.
    """
    prices, price = bends(zone.movable), zone.crossing.price
    if price in prices:
        return [price]
    around = [bend for bend in prices if bend < price][-1:] + [bend for bend in prices if bend > price][:1]
    return [bend for bend in around if _has_both_sides(zone, bend)] or around


def _schedule_prices(zone: Balance, side: Sequence[Block], last_needed: Fraction) -> list[Fraction]:
    """Every bend up to the last that is needed. A short table for a whole market goes on to the end, for later use."""
    prices = bends(zone.movable)
    is_reusable = len(prices) <= _MOST_ROWS_IN_FULL and not any(zone.view.flow(line).value for line in zone.borders)
    later = bends(side) if is_reusable or zone.shows_table else []
    return [price for price in prices if price <= last_needed or price in later]


def _show_schedule(zone: Balance, side: Sequence[Block]) -> Text:
    """The totals at each bend. If the rows that matter were printed earlier, returns a citation instead."""
    sheet, view, bracket = zone.sheet, zone.view, _bracket(zone)
    topic, buyers = _table_topic(zone, side), [block for block in zone.movable if block.sign < 0]
    name = say("supply schedule" if side[0].sign > 0 else "demand schedule")
    sources = {sheet.recall((topic, price)) for price in bracket}
    if len(sources) == 1 and (source := sources.pop()):
        return _cite_table(zone, name, source, side, bracket) + _demand_curves(zone, buyers)
    if sheet.first_time(topic) or zone.shows_table:
        prices = _schedule_prices(zone, side, bracket[-1])
        words = "The curves bend only where someone starts or reaches a limit, so draw up a {schedule} at those prices."
        if not sheet.first_time("where curves bend"):
            words = "Draw up the {schedule}."
    else:
        prices, words = bracket, "Add to the {schedule} the prices that matter here."
    for price in prices:
        sheet.remember((topic, price))
    state_marginal_values(sheet, view, [block for block in buyers if block.marginal(block.low) in prices])
    grid = schedule(view.units, zone.movable, prices, zone.need, bracket)
    sheet.set_up(
        "merit-order",
        say(words, schedule=name) + _demand_curves(zone, buyers),
        grid,
        aim="Tabulate supply and demand at each bend",
    )
    return Text()


def _unlisted_bends(zone: Balance) -> Text:
    """Accounts for a price that is about to be tried, and that no merit order lists."""
    if _has_schedule(zone):
        return Text()
    listed = bends([block for block in zone.movable if block.sign > 0 or not block.slope])
    prices = [price for price in _bracket(zone) if price not in listed]
    return _DEMAND_BENDS(zone.movable, prices=list(map(zone.view.rate, prices))) if prices else Text()


def _step_below(zone: Balance) -> Text:
    """Demand that moves with the price cannot be looked up in a merit order, so the steps are tried in turn."""
    sellers, buyers = _sides(zone)
    below = [price for price in bends(sellers) if price < zone.crossing.price]
    return misses_words(zone, below[-1]) if below and any(block.slope for block in buyers) else Text()


def _clear_on_a_step(zone: Balance, opening: Text) -> None:
    if opening:  # with none, a table has just set demand beside supply
        opening += _step_below(zone)
    reason, responses = opening + meets_words(zone) + hold_the_rest(zone), sloping_responses(zone)
    if zone.shows_price or responses:
        zone.sheet.decision(
            "marginal",
            reason + marginal_words(zone, level_margin(zone)),
            level_price(zone),
            aim="Find where supply meets demand, and who is marginal there",
        )
        if responses:
            words = say("Put that price into {each:the|each} sloping curve.", each=responses)
            zone.sheet.calculation("responses", words, *responses, aim="Read the quantities off the curves")
    else:
        zone.sheet.decision("marginal", reason, aim="Find where supply meets demand, and who is marginal there")
    share_remainder(zone)


def _has_both_sides(zone: Balance, price: Fraction) -> bool:
    return all(total_at(zone.movable, zone.need, price) != (ZERO, ZERO) for total_at in (supply_at, demand_at))


def _clear_on_a_slope(zone: Balance, opening: Text) -> None:
    sheet, view, bracket = zone.sheet, zone.view, _bracket(zone)
    if bracket == [zone.crossing.price]:
        reason = opening + meets_words(zone) + hold_the_rest(zone)
        sheet.decision(
            "marginal",
            reason,
            level_price(zone),
            *sloping_responses(zone),
            aim="Find where supply meets demand, and who is marginal there",
        )
        return
    state_marginal_values(sheet, view, [block for block in zone.movable if block.marginal(block.low) in bracket])
    located = between_words(zone, *bracket) if len(bracket) > 1 else misses_words(zone, bracket[0])
    sheet.decision(
        "marginal",
        opening + located + hold_the_rest(zone),
        aim="Find where supply meets demand, and who is marginal there",
    )
    trial = equalise(zone, zone.shows_price)
    confirm(trial.price, zone.price)
    for block, quantity in trial.quantities.items():
        confirm(quantity, view.quantity(block))


def _clear_exactly(zone: Balance, opening: Text) -> None:
    limits = hold_the_rest(zone)
    traded = max(ZERO, -zone.need) + sum(quantity for block, quantity in zone.held.items() if block.sign > 0)
    has_load = any(load.demand for load in zone.view.period.fixed_at(zone.buses))
    nothing = _NO_MORE_TRADE if has_load or any(zone.view.quantity(b).value for b in zone.blocks) else _NO_TRADE
    claim = _EXACT_FIT if traded else nothing
    fit = claim(priced(zone, zone.crossing.price), traded=zone.view.power(traded))
    zone.sheet.decision(
        "marginal", opening + fit + limits, aim="Find where supply meets demand, and who is marginal there"
    )
