"""Clears a few sloping curves: set their marginal costs equal, hold what breaks a limit, and solve again."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.steps import confirm
from workings.derivation.text import Text, say, sentences
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.joint_curves import Trial, equalise, is_derived
from workings.studies.market.methods.level_price import (
    hold_and_explain,
    level_margin,
    level_price,
    marginal_words,
    meets_words,
    misses_words,
    priced,
    share_remainder,
    sloping_responses,
    state_costs_for_responses,
)
from workings.studies.market.methods.method import Method, Solve
from workings.studies.market.steps.crossing import balancing_price, tied_at
from workings.studies.market.steps.responses import at_limits, explain_limits, margin_is, margins_at_limits
from workings.studies.market.view import subject
from workings.system.blocks import ZERO, Block

_MOST_BLOCKS = 5
_MOST_ROUNDS = 3
_WILDEST_TRIAL = Fraction(3, 2)  # as a multiple of the block's capacity

_SOLE_SUPPLY = Claim(
    "trial.sole-supply",
    "{who} will supply any amount at {price}, so that is the {word}.",
    when="the only seller has no upper limit and that constant marginal cost, which is what a little more load costs",
)
_TOO_HIGH = Claim(
    "trial.too-high",
    "{quantities:eq} {who:is above the maximum|are above the maximums} of {limits}.",
    when="each of these trial quantities is above its block's upper limit",
)
_TOO_LOW = Claim(
    "trial.too-low",
    "{quantities:eq} {who:is below the minimum|are below the minimums} of {limits}.",
    when="each of these trial quantities is below its block's lower limit",
)
_DEFERRED = Claim(
    "trial.deferred",
    "Leave {others} for now: the larger breach is that of {who}, and mending it moves the {word} towards what {others} {others:needs|need}.",
    when="the blocks held are further out of range in total, and the final price is on the side that brings the others back",
)
_WITHIN = Claim(
    "trial.within",
    "{quantities:sym} {quantities:is within its|are within their} limits.",
    when="each lies in its block's range, and is the solver's quantity",
)
_WOULD_RISE = Claim(
    "trial.would-rise",
    "{who} would {verb} more if {who:it|they} could, as {margin} {side} the {word}: {who:its upper limit binds|their upper limits bind}.",
    when="each is at its upper limit, and without it would choose more at the solver's price",
)
_WOULD_FALL = Claim(
    "trial.would-fall",
    "{who} would {verb} less if {who:it|they} could, as {margin} {side} the {word}: {who:its lower limit binds|their lower limits bind}.",
    when="each is at its lower limit, and without it would choose less at the solver's price",
)


def has_marginal_curve(zone: Balance) -> bool:
    """Whether the method is sound: some curve slopes, and something is left between its limits to set the price."""
    return any(block.slope for block in zone.movable) and bool(zone.crossing.marginal)


class EqualMarginalCost(Method[Balance]):
    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        if zone.wants_table or not has_marginal_curve(zone):
            return False
        return zone.method is MethodName.EQUAL_MARGINAL_COST or _is_short_road(zone)

    def work(self, zone: Balance, solve: Solve) -> None:
        _state_principle(zone)
        while levels := [block.intercept for block in zone.moving if not block.slope]:
            if _try_level_price(zone, min(levels)):
                return
        _work_rounds(zone)


def _is_short_road(zone: Balance) -> bool:
    """Whether there are few blocks and few rounds, and no trial gives a quantity that anyone could see was absurd."""
    level = [block for block in zone.movable if not block.slope]
    if len(zone.movable) > _MOST_BLOCKS or len(level) > 1:
        return False
    if tied_at(level, zone.crossing.price):
        return True
    need = zone.need - sum(block.sign * zone.crossing.quantities[block] for block in level)
    trials = list(_trials([block for block in zone.movable if block.slope], need))
    return len(trials) + len(level) <= _MOST_ROUNDS and all(
        quantity >= 0 and (block.high is None or quantity <= _WILDEST_TRIAL * block.high)
        for trial in trials
        for block, quantity in trial.items()
    )


def _trials(moving: Sequence[Block], need: Fraction) -> Iterator[dict[Block, Fraction]]:
    """The quantities of each round."""
    price = balancing_price(moving, need)
    quantities = {block: (price - block.intercept) / block.slope for block in moving}
    yield quantities
    if limits := _to_hold(quantities):
        rest = [block for block in moving if block not in limits]
        yield from _trials(rest, need - sum(block.sign * limit for block, limit in limits.items()))


def _broken_limits(quantities: Mapping[Block, Fraction]) -> dict[Block, Fraction]:
    above = {block: block.high for block, own in quantities.items() if block.high is not None and own > block.high}
    return above | {block: block.low for block, own in quantities.items() if own < block.low}


def _to_hold(quantities: Mapping[Block, Fraction]) -> dict[Block, Fraction]:
    """The limits broken in the direction of the net breach. Bitran and Hax show that these never need releasing."""
    broken = _broken_limits(quantities)
    excess = {block: block.sign * (quantities[block] - limit) for block, limit in broken.items()}
    return {block: limit for block, limit in broken.items() if excess[block] * sum(excess.values()) >= 0}


def _state_principle(zone: Balance) -> None:
    sheet, signs = zone.sheet, frozenset(block.sign for block in zone.movable)
    if signs == {1}:
        name, aim = "Use equal marginal cost again.", "Run the units that are not at a limit at equal marginal cost"
        principle = (
            "The cost is least when every unit that is not at a limit runs at equal marginal cost: otherwise output could move "
            "from a dearer unit to a cheaper one. That marginal cost is the {word}, {price:sym}."
        )
    elif signs == {-1}:
        name, aim = "Use equal marginal value again.", "Share the power at equal marginal value"
        principle = (
            "The power does most good when the buyers who are not at a limit have equal marginal value: otherwise it "
            "could move to one who values it more. That marginal value is the {word}, {price:sym}."
        )
    elif len({block.sign for block in zone.crossing.marginal}) == 1:
        # With every seller or every buyer at a limit, marginal cost and marginal value need not meet.
        name, aim = "The market clears where supply meets demand.", "Clear the market where supply meets demand"
        principle = (
            "The market clears where supply meets demand: trade goes on while marginal value exceeds marginal cost, as "
            "far as the limits allow, which maximises welfare. Whoever is not at a limit sets the {word}, {price:sym}."
        )
    else:
        name = "The market clears where marginal cost equals marginal value."
        aim = "Clear the market where marginal cost equals marginal value"
        principle = (
            "The market clears where supply meets demand: trade goes on until marginal cost equals marginal value, "
            "which maximises welfare. Their common value is the {word}, {price:sym}."
        )
    is_new_here = sheet.first_time((sheet.label, "equal margins", signs))
    if sheet.first_time(("equal margins", signs, zone.view.is_posted)):
        sheet.principle("equal-margins", say(principle, word=zone.price_word, price=zone.price), aim=aim)
    elif is_new_here and not is_derived(zone, zone.movable):
        sheet.principle("equal-margins", name, aim=aim)


def _is_sole_supply(zone: Balance) -> bool:
    """Whether the only seller is flat, has no upper limit, and sets the price."""
    sellers = [block for block in zone.movable if block.sign > 0]
    return len(sellers) == 1 and sellers[0].high is None and level_margin(zone) == sellers


def _try_level_price(zone: Balance, price: Fraction) -> bool:
    """Whether the zone clears at this level block's price. If not, holds the level blocks that this rules out."""
    sheet, view = zone.sheet, zone.view
    state_costs_for_responses(zone)
    zone.add_up_fixed()
    level = tied_at(zone.moving, price)
    words = "The {who:curve|curves} of {who} {who:is|are} flat at {price}, so try that price and see what the others would do."
    reason = say(words, who=list(map(subject, level)), price=view.rate(price))
    if _is_sole_supply(zone):
        reason = _SOLE_SUPPLY(priced(zone, price), who=subject(level[0]), price=view.rate(price), word=zone.price_word)
    if price == zone.crossing.price:
        _clear_at_level_price(zone, reason)
        return True
    trial = zone.price.trial(view.rate(price))
    wanted = {block: block.wanted(price)[0] or ZERO for block in zone.movable if block.slope}
    stopped = {block: quantity for block, quantity in wanted.items() if quantity in (block.low, block.high)}
    lines = [view.quantity(block).trial(view.response(block, trial)) for block in wanted if block not in stopped]
    why, margins = explain_limits(sheet, view, stopped, price)
    sheet.set_up("level-price", reason + why, *margins, *lines, aim="Try the price at which a curve is flat")
    ruled_out = level if price < zone.crossing.price else [block for block in zone.moving if not block.slope]
    limits = {block: zone.crossing.quantities[block] for block in ruled_out}
    sheet.decision(
        "hold",
        misses_words(zone, price) + at_limits(view, limits, zone.crossing.price),
        aim="Check each quantity against its limits, and hold any that breaks one",
    )
    zone.hold(limits)
    return False


def _clear_at_level_price(zone: Balance, reason: Text) -> None:
    sheet, margin, crossing = zone.sheet, level_margin(zone), zone.crossing
    # Any quantity suits a block that is flat at the price, so it is the balance that puts it at a limit.
    level = [] if _is_sole_supply(zone) else tied_at(zone.moving, crossing.price)
    filled = {block: crossing.quantities[block] for block in level if block not in margin}
    limits, margins = hold_and_explain(zone, filled)
    sheet.set_up(
        "level-price",
        reason + limits,
        level_price(zone),
        *margins,
        *sloping_responses(zone),
        aim="Try the price at which a curve is flat",
    )
    if not _is_sole_supply(zone):
        sheet.decision(
            "marginal",
            meets_words(zone)
            + at_limits(zone.view, filled, crossing.price)
            + (marginal_words(zone, margin) if margin else Text()),
            aim="Find who is marginal, and so sets the price",
        )
    share_remainder(zone)


def _work_rounds(zone: Balance) -> None:
    while True:
        trial = equalise(zone)
        quantities = {block: Fraction(quantity.value) for block, quantity in trial.quantities.items()}
        if not (limits := _to_hold(quantities)) or _is_optimal(zone, trial):
            break
        _hold(zone, trial, limits, [block for block in _broken_limits(quantities) if block not in limits])
    confirm(trial.price, zone.price)
    for block, quantity in trial.quantities.items():
        confirm(quantity, zone.view.quantity(block))
    _check_limits(zone, trial)


def _is_optimal(zone: Balance, trial: Trial) -> bool:
    """In floating point, a quantity may pass its limit by a rounding error."""
    return not zone.view.dispatch.optimum.is_exact and all(
        abs(float(quantity.value - zone.crossing.quantities[block])) < 1e-6
        for block, quantity in trial.quantities.items()
    )


def _hold(zone: Balance, trial: Trial, limits: Mapping[Block, Fraction], deferred: Sequence[Block]) -> None:
    view, reason = zone.view, Text()
    broken = _broken_limits({block: Fraction(quantity.value) for block, quantity in trial.quantities.items()})
    for claim, is_high in ((_TOO_HIGH, True), (_TOO_LOW, False)):
        if blocks := [block for block, limit in broken.items() if (limit == block.high) == is_high]:
            reason += claim(
                blocks,
                who=list(map(subject, blocks)),
                quantities=[trial.quantities[block] for block in blocks],
                limits=[view.power(broken[block]) for block in blocks],
            )
    who = list(map(subject, limits))
    if deferred:
        about = priced(zone, Fraction(trial.price.value), list(limits)), deferred
        reason += _DEFERRED(about, who=who, others=list(map(subject, deferred)), word=zone.price_word)
    zone.hold(limits)
    reason += say("Hold {who} at {who:its limit|their limits}, and solve again.", who=who)
    zone.sheet.decision(
        "hold",
        reason,
        *(view.quantity(block).equal_to(view.power(limit)) for block, limit in limits.items()),
        aim="Check each quantity against its limits, and hold any that breaks one",
    )


def _check_limits(zone: Balance, trial: Trial) -> None:
    """Shows that the last trial breaks no limit, and that no held block would gain by leaving its own."""
    sheet, reason = zone.sheet, Text()
    if limited := [block for block in trial.quantities if block.low or block.high is not None]:
        reason = _WITHIN((zone.view, limited), quantities=[trial.quantities[block] for block in limited])
    # Behind a line that is only just full, a block's own price may differ from the zone's, and leave it no wish to move.
    pressing = {
        block: limit
        for block, limit in zone.held.items()
        if block.slope and block.marginal(limit) not in (zone.crossing.price, zone.view.price(block.bus).value)
    }
    margins = margins_at_limits(sheet, zone.view, pressing)
    reason += sentences(_pressure_words(zone, pressing))
    if reason:
        sheet.check("limits", reason, *margins.values(), aim="Check the limits")


def _pressure_words(zone: Balance, held: Mapping[Block, Fraction]) -> Iterator[Text]:
    for sign, verb in ((1, say("produce")), (-1, say("buy"))):
        for claim, is_high in ((_WOULD_RISE, True), (_WOULD_FALL, False)):
            if blocks := [b for b, limit in held.items() if b.sign == sign and (limit == b.high) == is_high]:
                yield claim(
                    (zone.view, blocks),
                    who=list(map(subject, blocks)),
                    verb=verb,
                    margin=margin_is(blocks),
                    side=say("below" if is_high == (sign > 0) else "above"),
                    word=zone.price_word,
                )
