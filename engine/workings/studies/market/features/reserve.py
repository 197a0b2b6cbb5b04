"""Reserve cleared with energy: its price is an offer plus the profit lost by holding capacity back."""

from collections.abc import Iterator, Mapping, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, each_period, say
from workings.maths.expr import Expr, Number, Relation, Value, symbol, total
from workings.optimum.constraints.reserve import HEADROOM, RESERVE, SPARE, Reserve, requirement_key
from workings.optimum.market import Market
from workings.optimum.programme import ZERO, Key
from workings.studies.accounts import Known
from workings.studies.market.features import reserve_steps
from workings.studies.market.features.base import Feature, Result, Rule
from workings.studies.market.features.reserve_order import rank_sources
from workings.studies.market.features.reserve_steps import (
    lost_profits,
    offer_price,
    part_used,
    reserve,
    reserve_price,
    span_words,
    with_requirement,
)
from workings.studies.market.steps import period_words
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.period_words import in_periods, over_time
from workings.studies.market.steps.rows import key_in
from workings.studies.market.steps.statement import bounded, stated_limits
from workings.studies.market.view import Book, View
from workings.studies.standings import LimitKind, Standing, Thing
from workings.system.blocks import Block
from workings.system.system import Period, System

_MOST_HOLDERS_NAMED = 4

HELD_BY = Claim("reserve.held-by", "The reserve is held by {shares}.", when="those amounts make up the requirement")
HAS_RANGE = Claim(
    "reserve.has-range",
    "The reserve price is {price} by convention: any price {span} would support this dispatch.",
    when="one more MW of requirement costs the top of that range, and one less saves the bottom",
)
PRICES = Claim("reserve.prices", "The reserve price is {prices}.", when="that is what one more MW of reserve is worth")
BY_CONVENTION = Claim(
    "reserve.by-convention",
    "In {periods} it is chosen by convention, since other reserve prices would support the dispatch too.",
    when="in just those periods, one more MW of requirement costs more than one less saves",
)
IS_FREE = Claim(
    "reserve.free",
    "The reserve price is zero, since enough spare capacity is offered for nothing.",
    when="the offers at no cost can meet the requirement from spare capacity",
)
SET_BY_OFFER = Claim(
    "reserve.set-by-offer",
    "The reserve price is {price}, the offer of {units}, which {units:has|have} capacity to spare and {units:gives|give} up no output to hold it.",
    when="each unit offers at the price, holds part of its offer, and is below capacity with its reserve counted",
)
SET_BY_LOST_PROFIT = Claim(
    "reserve.set-by-lost-profit",
    "The reserve price is {price}: {unit} offers reserve at {offer}, and loses {lost} of profit on the last of the output that it gives up to hold it.",
    when="no marginal offer has capacity to spare, and the price is this one's plus what more capacity would earn it",
)


class ReserveFeature(Feature):
    constraint = Reserve()
    statement = "The reserves must meet the requirement, whose multiplier is the reserve price, and they share capacity with output."
    limits = {HEADROOM: "the profit {letter:sym} that is lost to reserve"}
    topics = {
        "reserve": Topic("Reserve", "Add up the reserve.", "Generator", with_total=False, is_sum=True),
        "reserve_price": Topic("Reserve price"),
        "reserve_payment": Topic(
            "Paid for reserve",
            "The operator pays the reserve price for all that is held.",
            best=-1,
            noun="payment for reserve",
        ),
    }
    ignored_as = "the reserve"

    def rule(self, system: System) -> Rule:
        required = [
            Number(period.scenario.reserve_requirement or ZERO, system.units.power) for period in system.periods
        ]
        return Rule(
            say("The reserve requirement is {required}.", required=each_period(required)), "No reserve is required."
        )

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterator[Relation]:
        for period in periods:
            reserves = {name: symbol(RESERVE.letter, name, period.tag) for name in period.reserve_offers}
            if period.scenario.reserve_requirement is not None:
                yield bounded(total(reserves.values()), period.scenario.reserve_requirement, None)
            yield from (bounded(reserves[name], ZERO, offer.max) for name, offer in period.reserve_offers.items())
        yield from stated_limits(system, periods, self.limits)

    def objective_terms(self, system: System, period: Period) -> Iterator[Expr]:
        for name, offer in period.reserve_offers.items():
            yield period.hours * offer.price * symbol(RESERVE.letter, name, period.tag)

    def results(self, system: System) -> Iterator[Result]:
        is_used, units = self.constraint.is_used(system), system.units
        names = [name for name, unit in system.scenario.generators.items() if unit.reserve or is_used]
        yield Result("reserve", RESERVE.letter, units.power, names, lambda view, name: Known(reserve(view, name)))
        if is_used:
            yield Result("reserve_price", "π", units.price, [""], lambda view, _: Known(reserve_price(view)))

    def enter_money(self, book: Book, market: Market) -> None:
        def payment(view: View, _: str) -> Expr:
            return book.at(view, "reserve_price") * total(book.some(view, "reserve", [""]))

        if market.system.scenario.pricing != "pay_as_bid":
            book.enter("reserve_payment", "Reserve", market.system.units.money_rate, [""], payment)

    def running_cost(self, view: View, name: str, book: Book) -> Iterator[Expr]:
        if (offer := view.period.reserve_offers.get(name)) and (held := book.at(view, "reserve", name)).value:
            yield view.rate(offer.price) * held

    def revenue(self, view: View, name: str, book: Book) -> Iterator[Expr]:
        if (held := book.at(view, "reserve", name)).value and reserve_price(view).value:
            yield book.at(view, "reserve_price") * held

    def notes(self, system: System) -> Mapping[str, str]:
        notes = {}
        if any(offer.price for period in system.periods for offer in period.reserve_offers.values()):
            notes["cost"] = "Reserve costs its offer price."
            notes["producer_surplus"] = "Reserve counts as output here."
        if system.scenario.pricing != "pay_as_bid":
            notes["revenue"] = "Reserve is paid the reserve price as well."
        return notes

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        return ["reserve_price"] if is_long else ["reserve", "reserve_price"]

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        displacing = [name for name, lost in lost_profits(view).items() if lost.value]
        for name in view.period.reserve_offers:
            standing = Standing.DISPLACES_OUTPUT if name in displacing else Standing.DISPLACES_NOTHING
            yield Thing(f"unit {name}'s reserve", LimitKind.RESERVE, name), standing

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        required = with_requirement(views)
        stems = {entry.stem for entry in asked}
        is_priced = not stems.isdisjoint(("reserve_price", "reserve_payment"))
        if len(views) == 1:
            holders = _holders(views[0]) if "reserve" in stems else Text()
            yield (_cause_of_price(views[0]) if is_priced else Text()) + holders
        elif is_priced and len(required) == len(views):
            verdict = PRICES(views, prices=over_time(views, [reserve_price(view) for view in views]))
            ranges = views[0].dispatch.optimum.prices.ranges
            if opened := [view for view in views if requirement_key(view.period) in ranges]:
                verdict += BY_CONVENTION((views, opened), periods=period_words.periods(opened))
            yield verdict

    def price_paths(self, views: Sequence[View]) -> Iterator[tuple[Text, list[Value]]]:
        yield say("Reserve price"), [reserve_price(view).value for view in views]

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        if sheet.first_time("reserve"):
            reason = say(
                "Energy and reserve share each unit's capacity, so they are co-optimised. Holding reserve {reserve:sym} costs a unit its offer "
                "plus an opportunity cost: any profit that it loses by producing less. The reserve price is what the last {unit} of reserve costs.",
                reserve=symbol(RESERVE.letter),
                unit=views[0].units.power_unit,
            )
            sheet.principle(
                "reserve",
                reason,
                aim="Co-optimise energy and reserve, counting the profit that holding reserve gives up",
            )

    def shapes(self, view: View) -> bool:
        if not with_requirement([view]):
            return False
        period, squeezed = view.period, lost_profits(view)
        has_range = any(view.dispatch.price_range(bus, period) for bus in period.network.buses)
        is_tied = any(_is_shared_unevenly(view, block) for name in squeezed for block in period.blocks_of(name))
        return (has_range and _may_bound_price(view)) or is_tied or any(lost.value for lost in squeezed.values())

    def follow(self, sheet: Sheet, view: View) -> None:
        if with_requirement([view]):
            reserve_steps.stack_offers(sheet, view)

    def show_breach(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
        if any(map(self.shapes, views)):
            reserve_steps.show_room(sheet, views, trial)

    def reason_out(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> bool:
        return len(trial) == 1 and rank_sources(sheet, views[0], trial[0])

    def introduce(self, sheet: Sheet, views: Sequence[View]) -> None:
        if any(map(lost_profits, views)) and sheet.first_time("lost profit"):
            reason = say(
                "Let {lost:sym} be the profit that a unit with no capacity to spare loses on the last {unit} of output that it gives up to hold reserve.",
                lost=symbol(HEADROOM.letter),
                unit=views[0].units.power_unit,
            )
            sheet.set_up("lost-profit", reason)

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        when, unit = in_periods([view]), party(key.name)
        if key.kind == HEADROOM:
            return say("the capacity of {unit} for output and reserve together{when}", unit=unit, when=when)
        if key.kind == RESERVE:
            words = (
                "the limit on the reserve of {unit}{when}"
                if side > 0
                else "the floor of zero on the reserve of {unit}{when}"
            )
            return say(words, unit=unit, when=when)
        return say("the reserve requirement{when}", when=when) if key.kind == SPARE else Text()

    def add_conditions(self, conditions: Conditions, views: Sequence[View]) -> None:
        for view in with_requirement(views):
            reserve_steps.add_conditions(conditions, view)

    def check(self, sheet: Sheet, views: Sequence[View]) -> None:
        reserve_steps.check_periods(sheet, with_requirement(views))

    def tabulate(self, sheet: Sheet, views: Sequence[View]) -> None:
        reserve_steps.tabulate_prices(sheet, views)


def _is_shared_unevenly(view: View, block: Block) -> bool:
    """Whether it ties in price with another block, and they do not use the same share of their ranges."""
    flat = (other for other in view.period.blocks if not other.slope and not other.is_pinned)
    tied = [other for other in flat if other.intercept == block.intercept]
    if block not in tied or len(tied) == 1:
        return False
    shares = {(view.quantity(each).value - each.low) / each.size if each.size else None for each in tied}
    return len(shares) > 1 or any(each.sign < 0 or not each.name for each in tied)


def _may_bound_price(view: View) -> bool:
    """Whether some unit with no capacity to spare could gain from holding reserve, which puts a floor under the price of energy."""
    optimum, key = view.dispatch.optimum, requirement_key(view.period)
    _, highest = optimum.prices.ranges.get(key, (None, reserve_price(view).value))
    return bool(lost_profits(view)) or any(
        optimum.is_held(key_in(view, HEADROOM, name)) and (highest is None or offer.price < highest)
        for name, offer in view.period.reserve_offers.items()
    )


def _cause_of_price(view: View) -> Text:
    """An offer with capacity to spare sets the price if there is one, since the others' lost profits adjust to it."""
    price, marginal, squeezed = reserve_price(view), part_used(view), lost_profits(view)
    if span := view.dispatch.optimum.prices.ranges.get(requirement_key(view.period)):
        return HAS_RANGE((view, span), price=price, span=span_words(view, span))
    if not price.value:
        return IS_FREE([view])
    if with_room := [name for name in marginal if name not in squeezed]:
        return SET_BY_OFFER((view, with_room), price=price, units=list(map(party, with_room)))
    if len(marginal) == 1 and squeezed[marginal[0]].value:
        [name] = marginal
        slots = {"offer": offer_price(view, name), "lost": squeezed[name]}
        return SET_BY_LOST_PROFIT((view, name), price=price, unit=party(name), **slots)
    return PRICES([view], prices=price)


def _holders(view: View) -> Text:
    held = {name: amount for name in view.period.reserve_offers if (amount := reserve(view, name)).value}
    if not 0 < len(held) <= _MOST_HOLDERS_NAMED:
        return Text()
    shares = [say("{unit} ({amount})", unit=party(name), amount=amount) for name, amount in held.items()]
    return HELD_BY((view, held), shares=shares)
