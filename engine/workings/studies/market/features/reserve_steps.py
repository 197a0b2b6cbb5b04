"""The working for reserve: what each unit can hold, what that costs it, and which offer is marginal."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, Value, balance, call, figure, lift, total
from workings.maths.tolerance import is_same
from workings.optimum.constraints.reserve import HEADROOM, RESERVE, SPARE, requirement_key
from workings.optimum.programme import ZERO
from workings.studies.market.steps import rows
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.penalty import local_price
from workings.studies.market.steps.period_tables import Row, by_period, in_full
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.view import View, is_live
from workings.system.system import Period

SHORT = Claim(
    "reserve.short",
    "That is {spare} in all{when}, short of the {required} required, so some output must be given up to make room.",
    when="the most that the units could hold at these outputs is that much, and less than the requirement",
)
ENOUGH = Claim(
    "reserve.enough",
    "That is {spare} in all{when}, enough for the {required} required.",
    when="the most that the units could hold at these outputs is that much, and at least the requirement",
)
FITS = Claim(
    "reserve.fits",
    "The reserve{when} fits in the capacity that this dispatch leaves spare.",
    when="without the requirement, this period's energy would cost no less",
)
MARGINAL = Claim(
    "reserve.marginal",
    "{units} {units:holds|hold} only part of what {units:it|they} could, so {units:its|their} offer sets the reserve price.",
    when="each holds some reserve, has room and an offer for more, and offers at the reserve price",
)
LAST_TAKEN = Claim(
    "reserve.last-taken",
    "The last offer that is taken sets the reserve price.",
    when="the dearest offer used is at the price",
)
IN_ORDER = Claim(
    "reserve.in-order",
    "Check the other reserve offers{when} against {price:eq}. None that is used costs more, and none that is unused costs less.",
    when="each offer in the table, with its lost profit, is on that side of the reserve price",
)
SAME_ORDER = Claim(
    "reserve.same-order",
    "The same figures hold{when}.",
    when="the reserve price, and what each of those offers holds and costs, are the same there",
)
RANGE = Claim(
    "reserve.range",
    "Any reserve price {span} would support this dispatch{when}, and the convention here takes {price}.",
    when="one more MW of requirement costs the top of that range, and one less saves the bottom",
)
NEEDS_OTHERS = Claim(
    "reserve.needs-other-prices",
    "Part of it holds only if other prices move too: with those as they are, {unit} would rather hold {more} reserve at any reserve price {side} {cost}.",
    when="that is the unit's offer plus the profit on its last MW of output, it could move that way, and the range runs past it",
)
FREE_ELSEWHERE = Claim(
    "reserve.free-periods",
    "The reserve price is zero{when}, where enough spare capacity is offered for nothing.",
    when="in those periods the offers at no cost can meet the requirement from spare capacity",
)


def reserve(view: View, name: str) -> Symbol:
    return rows.variable(view, rows.key_in(view, RESERVE, name), view.units.power)


def reserve_price(view: View) -> Symbol:
    return rows.multiplier(view, requirement_key(view.period))


def offer_price(view: View, name: str) -> Symbol:
    return view.symbol("Offer", name, unit=view.units.price, value=view.period.reserve_offers[name].price)


def with_requirement(views: Sequence[View]) -> list[View]:
    return [view for view in views if view.period.scenario.reserve_requirement is not None]


def _required(view: View) -> Number:
    return view.power(view.period.scenario.reserve_requirement or ZERO)


def part_used(view: View) -> list[str]:
    """The units that hold some of the reserve that they offer, but not all."""
    is_held = view.dispatch.optimum.is_held
    return [name for name in view.period.reserve_offers if not is_held(rows.key_in(view, RESERVE, name))]


def lost_profits(view: View) -> dict[str, Symbol]:
    """On the last MW of each unit whose reserve takes up all its spare capacity."""
    prices = {name: rows.shadow_price(view, rows.key_in(view, HEADROOM, name)) for name in view.period.reserve_offers}
    return {name: price for name, price in prices.items() if price}


def _forgone(view: View, name: str) -> Expr | None:
    """The profit that a unit gives up for one more MW of reserve. None if it cannot make room."""
    costs = rows.column(view, rows.key_in(view, RESERVE, name))
    if costs or not view.dispatch.optimum.is_held(rows.key_in(view, HEADROOM, name)):
        return total(cost.term for cost in costs)
    blocks = [block for block in view.period.blocks_of(name) if is_live(block) and not block.is_pinned]
    return local_price(view, blocks[-1]) - rows.full_margin(view, blocks[-1]) if blocks else None


def _costs(view: View) -> dict[str, Symbol]:
    """What one more MW of reserve would cost from each unit that could give it."""
    return {
        name: view.symbol("c", name, unit=view.units.price).equal_to(in_full(view.rate(offer.price), lost))
        for name, offer in view.period.reserve_offers.items()
        if offer.max != 0 and (lost := _forgone(view, name)) is not None
    }


def room_for(view: View, period: Period, name: str) -> Symbol | None:
    """The most that a unit can hold at this view's output; None if there is no limit. `period` has the offers."""
    capacity, most = period.scenario.generators[name].limit, period.reserve_offers[name].max
    bounds: list[Expr] = [] if capacity is None else [view.power(capacity) - view.element(name)]
    if most is not None:
        bounds.append(view.power(most))
    if not bounds:
        return None
    return view.symbol("Room", name, unit=view.units.power).equal_to(
        call("min", *bounds) if len(bounds) > 1 else bounds[0]
    )


def _room_head(view: View) -> list[str]:
    return [headed(label, view.units.power) for label in ("Unused", "Offered", "Can hold")]


def _room_cells(view: View, period: Period, name: str) -> Row:
    capacity, most = period.scenario.generators[name].limit, period.reserve_offers[name].max
    unlimited, room = say("no limit"), room_for(view, period, name)
    cells: Row = [unlimited, unlimited if most is None else view.power(most), room or unlimited]
    if capacity is not None:
        unused = view.symbol("Unused", name, unit=view.units.power)
        cells[0] = Worked(unused.equal_to(view.power(capacity) - view.element(name)))
    return cells


_ROOM_RULE = "A unit can hold as reserve only the capacity that it is not using, and no more than it offers."


def show_room(sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
    """How much reserve a dispatch for energy alone leaves, against what `views` require."""
    cells, verdicts, may_save = list[Row](), Text(), False
    for view, other in zip(views, trial, strict=True):
        rooms = {name: room_for(other, view.period, name) for name in view.period.reserve_offers}
        limited = [room for room in rooms.values() if room]
        if not with_requirement([view]) or len(limited) < len(rooms):
            continue
        when = view.period.name if len(views) > 1 else ""
        cells += ([when, party(name), *_room_cells(other, view.period, name)] for name in rooms)
        spare = figure(total(limited), view.units.power)
        claim = SHORT if spare.value < _required(view).value else ENOUGH
        verdicts += claim((view, other), spare=spare, required=_required(view), when=in_periods([view]))
        may_save |= claim is ENOUGH and any(lost.value for lost in lost_profits(view).values())
    if not cells:
        return
    sheet.calculation(
        "room",
        _ROOM_RULE,
        table(["Period", "Unit", *_room_head(views[0])], cells),
        aim="Find each unit's spare capacity",
    )
    if may_save:
        verdicts += say("But it may be cheaper to give up output than to take a dear offer of reserve.")
    elif all(statement.id == ENOUGH.id for statement in verdicts.statements):
        verdicts += say("But the reserve may still bear on the price of energy, so solve the two together.")
    sheet.decision("room/verdict", verdicts, aim="Compare the spare capacity with the reserve required")


# Where reserve changes no output


def stack_offers(sheet: Sheet, view: View) -> None:
    """The reserves and their price, by a merit order of the offers."""
    offers, units, price = view.period.reserve_offers, view.units, reserve_price(view)
    names = sorted(offers, key=lambda name: offers[name].price)
    marginal = [name for name in part_used(view) if name not in lost_profits(view)]
    held = {name: reserve(view, name) for name in names} | {name: _share(view, name, marginal) for name in marginal}
    cells = (
        [party(name), offer_price(view, name), *_room_cells(view, view.period, name), Worked(held[name])]
        for name in names
    )
    head = ["Unit", headed("Offer", units.price), *_room_head(view), headed("Holds", units.power)]
    reason = FITS(view, when=in_periods([view]))
    if sheet.first_time("room for reserve"):
        reason += say(_ROOM_RULE)
    reason += say("Take the cheapest offers first, until they add up to {required}.", required=_required(view))
    if len(marginal) > 1:
        reason += say("Tied offers share in proportion to their sizes, as far as there is room.")
    sheet.decision("reserve/stack", reason, table(head, cells), aim="Take the cheapest reserve first")
    if marginal:
        reason = MARGINAL((view, marginal), units=[party(name) for name in marginal])
        sheet.decision(
            "reserve/price",
            reason,
            price.equal_to(figure(offer_price(view, marginal[0]))),
            aim="Find what sets the reserve price",
        )
    elif requirement_key(view.period) not in view.dispatch.optimum.prices.ranges:
        sheet.decision("reserve/price", LAST_TAKEN(view), price, aim="Find what sets the reserve price")
    passed_over = [name for name in offers if not reserve(view, name).value and offers[name].price < price.value]
    _check_offers(sheet, view, passed_over)
    state_range(sheet, view, price)


def _share(view: View, name: str, marginal: Sequence[str]) -> Symbol:
    """Of what the other offers leave to the marginal ones."""
    offers, own = view.period.reserve_offers, reserve(view, name)
    others = (reserve(view, other) for other in offers if other not in marginal)
    share = balance([_required(view)], (other for other in others if other.value))
    if len(marginal) > 1:
        sizes = [lift(offers[each].max or 1) for each in marginal]
        share = share * sizes[marginal.index(name)] / total(sizes)
    return own.equal_to(share) if is_same(share.value, own.value) else own


# Where energy and reserve are solved together


def add_conditions(conditions: Conditions, view: View) -> None:
    conditions.unknowns += [reserve_price(view), *(reserve(view, name) for name in part_used(view))]
    reserves = total(rows.row_terms(view, requirement_key(view.period), [SPARE]))
    reason = say("The reserves must add up to the requirement.")
    conditions.physical.append(
        Condition(f"reserve@{view.period.name}", reason, reserves, _required(view), aim="Meet the reserve requirement")
    )
    for name in view.period.reserve_offers:
        _add_offer(conditions, view, name)
    _add_rules(conditions, view)


def _add_offer(conditions: Conditions, view: View, name: str) -> None:
    label, price, unit = f"{name}@{view.period.name}", reserve_price(view), party(name)
    words = rows.LimitWords(
        f"headroom.{label}",
        say("Output and reserve together take up the capacity of {unit}.", unit=unit),
        say("Output and reserve only just fill the capacity of {unit}, so take its lost profit as zero.", unit=unit),
    )
    rows.hold_limit(conditions, view, rows.key_in(view, HEADROOM, name), view.units.power, words)
    asking = offer_price(view, name) + (_forgone(view, name) or 0)
    if name in part_used(view):
        reason = say(
            "A unit that holds only part of the reserve that it offers does so where its offer plus its lost profit equals the reserve price."
            if name in lost_profits(view)
            else "A unit with capacity to spare loses no profit. If it holds only part of the reserve that it offers, that offer is the reserve price."
        )
        conditions.economic.append(
            Condition(
                f"reserve-price.{label}", reason, price, asking, price.name, aim="Price reserve at the marginal offer"
            )
        )
    elif asking.value == price.value:
        reason = say("The conditions so far leave a price open. Take the one at which the reserve offer of {unit}, with any lost profit, just equals the reserve price.", unit=unit)  # fmt: skip
        conditions.by_rule.append(Condition(f"reserve-price.{label}", reason, price, asking))


def _add_rules(conditions: Conditions, view: View) -> None:
    offers, label = view.period.reserve_offers, view.period.name
    for one, other in combinations(part_used(view), 2):
        left, right = (reserve(view, name) / (offers[name].max or 1) for name in (one, other))
        if left.value == right.value:
            reason = say("By rule, offers of reserve that are tied share in proportion to their sizes.")
            conditions.by_rule.append(Condition(f"reserve-tie.{one}@{label}", reason, left, right))
    if not reserve_price(view).value:
        reason = say("The conditions so far leave the reserve price open. Take it as zero.")
        conditions.by_rule.append(Condition(f"free-reserve@{label}", reason, reserve_price(view), lift(0)))


def order_topic(sheet: Sheet, view: View) -> Hashable:
    """Remembered once a merit order has shown the costs at the optimum, so that they need no check."""
    return sheet.label, "reserve order", view.sup, view.period.name


def check_periods(sheet: Sheet, views: Sequence[View]) -> None:
    """Periods with the same figures share one check."""
    at_limit = {v.period.name: [name for name in v.period.reserve_offers if name not in part_used(v)] for v in views}

    def figures(view: View) -> Hashable:
        costs = ((name, cost) for name, cost in _costs(view).items() if name in at_limit[view.period.name])
        offers = tuple(
            (name, reserve(view, name).value, offer_price(view, name).value, cost.value) for name, cost in costs
        )
        return bool(sheet.recall(order_topic(sheet, view))), reserve_price(view).value, offers

    for view in views:
        first, *alike = (other for other in views if figures(other) == figures(view))
        with sheet.section(f"in {view.period.name}"):
            if view is first:
                _check_offers(sheet, view, at_limit[view.period.name], alike)
            state_range(sheet, view)


def _check_offers(sheet: Sheet, view: View, names: Sequence[str], alike: Sequence[View] = ()) -> None:
    """That these offers, which are used in full or not at all, are on the right side of the price."""
    units, price, when = view.units, reserve_price(view), in_periods([view])
    costs = {name: cost for name, cost in _costs(view).items() if name in names}
    if costs and not sheet.recall(order_topic(sheet, view)):
        head = ["Unit", headed("Holds", units.power), headed("Offer + lost profit", units.price)]
        cells = ([party(name), reserve(view, name), Worked(cost)] for name, cost in costs.items())
        same = SAME_ORDER((view, alike, list(costs)), when=in_periods(alike)) if alike else Text()
        sheet.check(
            "check-reserve",
            IN_ORDER((view, costs), when=when, price=price) + same,
            table(head, cells),
            aim="Check the other reserve offers",
        )


def state_range(sheet: Sheet, view: View, *found: Symbol) -> None:
    """If the reserve price is not unique. It is `found` here unless the working has given it already."""
    if span := view.dispatch.optimum.prices.ranges.get(requirement_key(view.period)):
        reason = RANGE((view, span), span=span_words(view, span), when=in_periods([view]), price=reserve_price(view))
        if None not in span:
            reason += say("The range runs from what the last {unit} of reserve costs to what one more would.", unit=view.units.power_unit)  # fmt: skip
        reason += next(_narrower_words(view, span), Text())
        sheet.decision("reserve-range", reason, *found, aim="Find what sets the reserve price")


def _narrower_words(view: View, span: tuple[Value | None, Value | None]) -> Iterator[Text]:
    """For each unit whose lost profit, at the other prices chosen, rules out an end of the range."""
    low, high = span
    for name, cost in _costs(view).items():
        held, unit = reserve(view, name).value, party(name)
        if held and not any(map(view.is_free, view.period.blocks_of(name))):
            continue  # its lost profit can move on its own
        if held != view.period.reserve_offers[name].max and (high is None or cost.value < high):
            yield NEEDS_OTHERS((view, name, span, 1), more=say("more"), side=say("above"), unit=unit, cost=cost)
        elif held and (low is None or cost.value > low):
            yield NEEDS_OTHERS((view, name, span, -1), more=say("less"), side=say("below"), unit=unit, cost=cost)


def span_words(view: View, span: tuple[Value | None, Value | None]) -> Text:
    low, high = (None if end is None else view.rate(end) for end in span)
    if low is None or high is None:
        return say("up to {high}", high=high) if high else say("from {low} upwards", low=low or view.rate(ZERO))
    return say("from {low} to {high}", low=low, high=high)


# Over many periods


def tabulate_prices(sheet: Sheet, views: Sequence[View]) -> None:
    required, units = with_requirement(views), views[0].units
    if free := [view for view in required if not reserve_price(view).value]:
        sheet.decision(
            "horizon/free-reserve", FREE_ELSEWHERE(free, when=in_periods(free)), aim="Find what sets the reserve price"
        )
    if cells := [row for view in required for row in _price_rows(view)]:
        head = ["Period", headed("Required", units.power), "Marginal offer", headed("Offer + lost profit", units.price)]
        reason = (
            "The reserve price is the marginal offer, plus any profit that its unit loses by holding capacity back."
        )
        sheet.decision("horizon/reserve", reason, by_period(head, cells), aim="Find what sets the reserve price")


def _price_rows(view: View) -> Iterator[Row]:
    """None if the price is zero."""
    price, partial, squeezed = reserve_price(view), part_used(view), lost_profits(view)
    if not price.value:
        return
    costs = {name: cost for name, cost in _costs(view).items() if is_same(cost.value, price.value)}
    if name := max(costs, key=lambda name: (name in partial, name not in squeezed), default=None):
        yield [view.period.name, _required(view), party(name), Worked(price.equal_to(costs[name].definition or price))]
    else:
        yield [view.period.name, _required(view), "none: by convention", price]
