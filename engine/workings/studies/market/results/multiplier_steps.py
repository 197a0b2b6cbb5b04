"""Works out the multipliers of generators' and loads' limits from the prices, and says what they come to."""

from collections.abc import Mapping, Sequence
from functools import partial

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, headed, left_out, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Symbol, Value, call, lift, magnitude, symbol, symbols_in, total
from workings.optimum.constraints.build import CAPACITY, IN_USE
from workings.optimum.keys import BALANCE
from workings.optimum.limit_values import least_favourable_prices, multiplier_of, reached
from workings.optimum.programme import Key
from workings.studies.market.results.multipliers import LETTERS, SIDES, OwnLimit
from workings.studies.market.steps import rows
from workings.studies.market.steps.columns import block_of, quantity_of, view_of, weights_of
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_values
from workings.studies.market.view import View, during

_MOST_ROWS_WITH_ZEROS = 16
_MOST_NAMED = 3
_MOST_LOWERED = 6
_NEGLIGIBLE = 1e-8
_AIM = "Find each limit's multiplier from the gap between the price and the marginal cost or value"

_REST_ZERO = Claim(
    "multipliers.rest-zero", "Those that are not listed are zero.", when="relaxing any other limit saves nothing"
)
_LOWERED = Claim(
    "multipliers.lowered",
    "Other prices support the same dispatch, and relaxing {limit}{when} is worth only the least that its multiplier can be.",
    when="relaxing that limit saves less than its multiplier at the published prices",
)
_SOME_LOWERED = Claim(
    "multipliers.some-lowered",
    "Where other prices support the same dispatch, the figure is the least that the multiplier can be.",
    when="each is what relaxing its limit saves",
)
_WORTH = Claim(
    "multipliers.worth",
    "{limit}{when} is worth {worth}",
    when="relaxing that limit a little saves so much for each unit and hour",
)
_NONE_WORTH = Claim(
    "multipliers.none",
    "Relaxing {limits:this limit|any one of these limits} would gain nothing.",
    when="relaxing any one of the limits asked about saves nothing",
)


class _Limits(list[tuple[OwnLimit, Symbol]]):
    """The multipliers among some results."""

    def __init__(self, views: Sequence[View], entries: Sequence[Entry]) -> None:
        own = (entry for entry in entries if entry.stem in SIDES)
        super().__init__((OwnLimit(views[0].at(e.period), e.name, SIDES[e.stem]), e.symbol) for e in own)


def is_lowered(limit: OwnLimit, worth: Symbol) -> bool:
    """Whether it is worth less than its multiplier at the published prices."""
    optimum = limit.view.dispatch.optimum
    return sum(multiplier_of(optimum, bound) for bound in limit.bounds) - worth.value > _NEGLIGIBLE


def work_multipliers(sheet: Sheet, views: Sequence[View], needed: Sequence[Entry]) -> None:
    """Those that the method has not found on its way."""
    limits = [(limit, worth) for limit, worth in _Limits(views, needed) if not sheet.recall((sheet.label, worth))]
    lowered = [(limit, worth) for limit, worth in limits if is_lowered(limit, worth)]
    if not views[0].dispatch.optimum.is_exact or len(lowered) > _MOST_LOWERED:
        lowered = []
    apart = {worth.name for _, worth in lowered}
    if limits and views[0].dispatch.system.is_hand_sized:
        for limit, _ in limits:
            if reached(limit.view.dispatch.optimum, limit.bounds):
                state_marginal_costs(sheet, limit.view, [limit.block], cites=False)
                state_marginal_values(sheet, limit.view, [limit.block])
    if plain := [(limit, worth) for limit, worth in limits if worth.name not in apart]:
        _state_principle(sheet, [limit for limit, _ in limits])
        _tabulate(sheet, plain)
    for limit, worth in lowered:
        _work_lowered(sheet, limit, worth)


def _state_principle(sheet: Sheet, limits: Sequence[OwnLimit]) -> None:
    view, signs = limits[0].view, {limit.block.sign for limit in limits}
    words = Text()
    if sheet.first_time("limit multipliers"):
        words = say(
            "The multiplier of a limit, {upper:sym} or {lower:sym}, is what relaxing it is worth, per {unit} and hour. "
            "It is zero unless the limit is reached (complementary slackness).",
            upper=symbol(LETTERS[1]),
            lower=symbol(LETTERS[-1]),
            unit=view.units.power_unit,
        )
    price = say("the system marginal cost" if view.is_posted else "the price")
    if view.period.scenario.loss_formula:
        price = say("the price, net of its incremental loss,")
    if 1 in signs and sheet.first_time("generators' multipliers"):
        words += say(
            "For a generator at its capacity it is {price} less its marginal cost, and at its minimum the reverse.",
            price=price,
        )
    if -1 in signs and sheet.first_time("loads' multipliers"):
        words += say(
            "For a load at its upper limit it is its marginal value less the price, and at its lower limit the reverse."
        )
    if any(
        len(each.bounds) > 1 and each.name in each.view.period.reserve_offers for each in limits
    ) and sheet.first_time("capacity for reserve"):
        words += say("Capacity that is filled by output and reserve together is worth what either would gain from it.")
    if words:
        sheet.principle(
            "multipliers/principle", words, aim="Use complementary slackness: a slack limit is worth nothing"
        )


def _tabulate(sheet: Sheet, limits: Sequence[tuple[OwnLimit, Symbol]]) -> None:
    view = limits[0][0].view
    by_unit: dict[tuple[str, str], dict[int, tuple[OwnLimit, Symbol]]] = {}
    for limit, worth in limits:
        by_unit.setdefault((limit.view.period.name, limit.name), {})[limit.side] = limit, worth
    shown = list(by_unit.values())
    if len(shown) > _MOST_ROWS_WITH_ZEROS:
        shown = [own for own in shown if any(worth.value for _, worth in own.values())]
    grid, has_costs = [], False
    for own in shown[:MOST_ROWS]:
        limit, _ = next(iter(own.values()))
        cells = [_cell(*own[side]) if side in own else None for side in (1, -1)]
        has_costs |= any(_has_opportunity_cost(cell) for cell in cells if cell)
        at = limit.view
        grid.append([at.period.name, party(limit.name), at.element(limit.name), _standing(at, limit.name), *cells])
    head = ["Period", "", headed("Power", view.units.power), "At"]
    head_of = [say("{letter:sym} ({unit})", letter=symbol(LETTERS[s]), unit=view.units.price.text) for s in (1, -1)]
    reason = say("Find the multiplier of each limit.")
    reason += say("The figures include opportunity costs.") if has_costs else Text()
    reason += _SOME_LOWERED(limits) if any(is_lowered(*each) for each in limits) else Text()
    if len(shown) < len(by_unit):
        reason += _REST_ZERO([each for each in limits if not each[1].value])
    items = [table([*head, *head_of], grid, caption=left_out(len(shown)))] if grid else []
    sheet.calculation("multipliers", reason, *items, aim=_AIM)


def _has_opportunity_cost(cell: Worked) -> bool:
    tree = cell.symbol.definition
    return tree is not None and len({each.name for each in symbols_in(tree) if each.unit.kind == "price"}) > 1


def _standing(view: View, name: str) -> Text:
    if name in view.period.off:
        return say("off")
    if OwnLimit(view, name, 1).is_forced:
        return say("a forced output")
    blocks, amount = view.period.blocks_of(name), view.element(name).value
    is_top = all(view.quantity(block).value == block.high for block in blocks)
    is_bottom = all(view.quantity(block).value == block.low for block in blocks)
    if is_top:
        return say("both limits" if is_bottom else "maximum")
    if is_bottom:
        return say("minimum" if amount else "zero")
    is_full = reached(view.dispatch.optimum, OwnLimit(view, name, 1).bounds[1:])
    if is_full and name not in view.period.reserve_offers:
        return say("maximum")
    return say("maximum, with reserve" if is_full else "neither limit")


def _cell(limit: OwnLimit, worth: Symbol) -> Worked:
    if is_lowered(limit, worth):
        return Worked(worth)
    formula = _formula(limit, limit.view.dispatch.optimum.prices.of_rows)
    return Worked(worth.equal_to(formula), is_bare=isinstance(formula, Number))


def _work_lowered(sheet: Sheet, limit: OwnLimit, worth: Symbol) -> None:
    formula = _formula(limit, least_favourable_prices(limit.view.dispatch.optimum, limit.bounds))
    others = list({each.name: each for each in symbols_in(formula) if each.name.letter.endswith("′")}.values())
    reason = _LOWERED((limit, worth), limit=limit.words, when=during(limit.view))
    reason += say("That is at {prices:eq}.", prices=others) if others else Text()
    sheet.calculation("multipliers/least", reason, worth.equal_to(formula), aim=_AIM)


def _formula(limit: OwnLimit, prices: Mapping[Key, Value]) -> Expr:
    """The gain from one more unit past the limit, for whichever variable the limit holds back."""
    view, optimum = limit.view, limit.view.dispatch.optimum
    bounds = reached(optimum, limit.bounds)
    if not bounds:
        return lift(0)
    own, shared = limit.bounds[0], [bound.key for bound in bounds if bound.key in optimum.programme.rows]
    gains = [_gain(view, own.key, limit.side, prices, shared)] if own in bounds else []
    for row in shared:
        free = [key for key in optimum.programme.rows[row].terms if key.kind != CAPACITY and not optimum.is_held(key)]
        if free:
            gains.append(_gain(view, free[-1], 1, prices, shared))
        elif row.kind == IN_USE and own not in bounds:  # a plant that is not built
            gains.append(_gain(view, own.key, 1, prices, shared))
        elif not gains or gains[0].value < magnitude(prices[row]):
            gains.append(_price(view, row, prices))
    best = max(gains, key=lambda gain: gain.value)
    if best.value >= -_NEGLIGIBLE:
        return best
    return (
        call("max", 0, best) if limit.block.is_pinned and _standing(view, limit.name) == say("both limits") else lift(0)
    )


def _price(view: View, row: Key, prices: Mapping[Key, Value]) -> Symbol:
    """A row's multiplier, with a prime if it is not the published one."""
    own, optimum = view_of(view, row), view.dispatch.optimum
    price = own.price(row.name) if row.kind == BALANCE else rows.multiplier(own, row)
    if prices[row] == optimum.prices.of_rows[row]:
        return price
    value = magnitude(prices[row]) if row in optimum.programme.variables else prices[row]
    return Symbol(price.name._replace(letter=f"{price.name.letter}′"), value, price.unit)


def _gain(view: View, key: Key, side: int, prices: Mapping[Key, Value], skipped: Sequence[Key]) -> Expr:
    """What moving a variable this way earns in each row, less what it costs."""
    programme, block, amount = view.dispatch.optimum.programme, block_of(view, key), quantity_of(view, key)
    terms: list[tuple[int, Expr]] = []
    for row, weight in weights_of(view, key, partial(quantity_of, view)).items():
        if row not in skipped and weight.value and (prices[row] or row.kind == BALANCE):
            way = 1 if weight.value > 0 else -1
            turn = -1 if row in programme.variables and prices[row] < 0 else 1
            terms.append((side * way * turn, (way * weight) * _price(view, row, prices)))
    if block:
        terms.append((-side * block.sign, view.marginal_at(block, amount)))
    else:
        terms.append((-side, view.rate(programme.variables[key].cost)))
    return total(sign * term for sign, term in sorted(terms, key=lambda pair: -pair[0]))


def multiplier_remark(views: Sequence[View], asked: Sequence[Entry]) -> Text:
    """The limits that are worth most, among those asked about."""
    limits = _Limits(views, asked)
    if not limits:
        return Text()
    valued = sorted((each for each in limits if each[1].value), key=lambda each: -each[1].value)
    if not valued:
        return _NONE_WORTH(limits, limits=[worth for _, worth in limits])
    clauses = [
        _WORTH((limit, worth), limit=say("relaxing {limit}", limit=limit.words), when=during(limit.view), worth=worth)
        for limit, worth in (valued if len(valued) <= _MOST_NAMED else valued[:1])
    ]
    return say(
        "{clauses}." if len(valued) <= _MOST_NAMED else "{clauses}, and no other is worth more.", clauses=clauses
    )
