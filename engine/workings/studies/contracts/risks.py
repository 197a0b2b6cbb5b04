"""The remarks on the risk that a party's contracts leave it with, for the quantities that it trades."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.text import Text, listing, named, say
from workings.maths.expr import Number, Value, magnitude
from workings.maths.units import Unit
from workings.optimum.programme import ZERO
from workings.studies.contracts.exposure import NEGLIGIBLE, Position


class Range(NamedTuple):
    """Of the price at a position's gauge, with all the prices moving together. None is an open end."""

    position: Position
    low: Fraction | None = None
    high: Fraction | None = None


_VOLUME = Claim(
    "contract.volume_risk",
    "For {party}, the contracts and the trade differ by {volume}. That much is open, so at these quantities {effect}.",
    when="a rise of 1 in every price changes its net position by that quantity, and its contracts oppose any trade",
)
_UNOFFSET = Claim(
    "contract.unoffset",
    "For {party}, the contracts offset none of the trade, and {volume} is open. So at these quantities {effect}.",
    when="a rise of 1 in every price changes its net position by that quantity, and by no less than its trade alone would",
)
_OVER_HEDGED = Claim(
    "contract.over_hedged",
    "It is over-hedged: the contracts have reversed its risk.",
    when="a rise in every price moves its net position the opposite way to the value of its trade",
)
_LOCATION = Claim(
    "contract.location_risk",
    "{party} has location risk: it loses if the price at {short} rises against that at {long}.",
    when="it loses by a rise at each of the first buses alone, and gains by one at each of the second",
)
_REMEDY = Claim(
    "contract.remedy",
    "A transmission right for {quantity} from bus {start} to bus {end} would remove that.",
    when="with such a right its net position would not depend on any price",
)
_SEVERAL_BUSES = Claim(
    "contract.several_buses",
    "{party} also has location risk, since its money follows the prices at {buses}, which may move apart.",
    when="a change in any one of those prices alone can change its net position",
)
_SLOPE = "throughout the range, its net position has that slope"
_EFFECT = Claim("contract.effect", "each rise of {rise} {gains} it {amount}", when=_SLOPE)
_NO_EFFECT = Claim("contract.no_effect", "the price makes no difference to it", when=_SLOPE)
_NO_JOINT_EFFECT = Claim("contract.no_joint_effect", "a rise in every price makes no difference to it", when=_SLOPE)


def risk_remarks(position: Position, money: Unit) -> Text:
    """Empty if it bears no risk."""
    if not position.follows:
        return Text()
    if position.options:
        return _option_risk(position, money)
    return _volume_risk(position, money) + _location_risk(position)


def protection(position: Position) -> Range | None:
    """The open range of the one price that it follows in which options stop a seller's or a buyer's losses, if any."""
    sale = position.hour.net_sale(position.party).value
    if not position.options or not position.follows_gauge or not sale:
        return None
    slopes = list(_slopes(position))
    # From the end at which its trade alone would lose.
    (level, first), *rest = slopes if sale > 0 else slopes[::-1]
    if magnitude(first) > NEGLIGIBLE or any(slope * sale < -NEGLIGIBLE for _, slope in rest):
        return None
    return level


def end_of_gain(position: Position) -> Value | None:
    """For a party with `protection`: the price beyond which it gains no more, as under a collar."""
    is_seller = position.hour.net_sale(position.party).value > 0
    slopes = list(_slopes(position))
    far, slope = slopes[-1 if is_seller else 0]
    return None if magnitude(slope) > NEGLIGIBLE else far.low if is_seller else far.high


def one_sided_risk(position: Position) -> Range | None:
    """The open range of the one price that it follows outside which that price makes no difference to it, if any."""
    if not position.options or not position.follows_gauge:
        return None
    slopes = _slopes(position)
    (lowest, first), (highest, last) = slopes[0], slopes[-1]
    is_level_below, is_level_above = magnitude(first) <= NEGLIGIBLE, magnitude(last) <= NEGLIGIBLE
    if is_level_below == is_level_above:
        return None
    return Range(position, low=lowest.high) if is_level_below else Range(position, high=highest.low)


def _volume_risk(position: Position, money: Unit) -> Text:
    volume = sum(position.open_at.values(), ZERO)
    if magnitude(volume) <= NEGLIGIBLE:
        return Text()
    sale = position.hour.net_sale(position.party).value
    is_offset = not sale or (volume - sale) * sale < -NEGLIGIBLE
    words = (_VOLUME if is_offset else _UNOFFSET)(
        position,
        party=party(position.party),
        volume=Number(magnitude(volume), position.hour.amount_unit),
        effect=_effect(Range(position), volume, money),
    )
    is_reversed = volume * sale < -NEGLIGIBLE
    return words + _OVER_HEDGED(position) if is_reversed else words


def _location_risk(position: Position) -> Text:
    long = [str(bus) for bus, amount in position.open_at.items() if amount > 0]
    short = [str(bus) for bus, amount in position.open_at.items() if amount < 0]
    if not long or not short:
        return Text()
    words = _LOCATION(
        (position, short, long), party=party(position.party), short=named("bus", short), long=named("bus", long)
    )
    if len(position.open_at) > 2 or magnitude(sum(position.open_at.values(), ZERO)) > NEGLIGIBLE:
        return words
    quantity = Number(position.open_at[long[0]], position.hour.amount_unit)
    return words + _REMEDY(position, quantity=quantity, start=long[0], end=short[0])


def _option_risk(position: Position, money: Unit) -> Text:
    text = _slope_words(position, money)
    if len(position.follows) == 1:
        return text
    buses = sorted(map(str, position.follows))
    return text + _SEVERAL_BUSES((position, buses), party=party(position.party), buses=named("bus", buses))


def _slope_words(position: Position, money: Unit) -> Text:
    """The slope of the payoff below, between and above the strikes."""
    (where, slope), *others = _slopes(position)
    if not others:
        words = "For {party}, the strikes make no bend in the payoff: at these quantities {effect}."
        return say(words, party=party(position.party), effect=_effect(where, slope, money))
    effects = listing(_effects_by_range(position, money), last="; ")
    words = "At these quantities, the risk for {party} depends on the price: {effects}."
    if position.gauge and len(position.hour.prices) > 1:
        words = "At these quantities, the risk for {party} depends on the price at bus {bus}: {effects}."
        if not position.follows_gauge:
            words = (
                "At these quantities, and if all the prices move together, the risk for {party} depends on the price "
                "at bus {bus}: {effects}."
            )
    return say(words, party=party(position.party), bus=str(position.gauge), effects=effects)


def follows_level(position: Position) -> bool:
    """Whether its money can change when all the prices move together."""
    if position.options:
        return any(magnitude(slope) > NEGLIGIBLE for _, slope in _slopes(position))
    return magnitude(sum(position.open_at.values(), ZERO)) > NEGLIGIBLE


def _slopes(position: Position) -> list[tuple[Range, Value]]:
    """Each straight stretch of the payoff. Options that cancel at a strike leave no bend there."""
    kinks, found = position.kinks, list[tuple[Range, Value]]()
    ends: Sequence[Fraction | None] = [None, *kinks, None]
    for low, high in pairwise(ends):
        start, end = (kinks[0] - 1 if low is None else low), (kinks[-1] + 1 if high is None else high)
        slope = (sum(position.payoff(end), ZERO) - sum(position.payoff(start), ZERO)) / (end - start)
        is_straight_on = found and magnitude(found[-1][1] - slope) < NEGLIGIBLE
        found.append((Range(position, found.pop()[0].low if is_straight_on else low, high), slope))
    return found


def _effects_by_range(position: Position, money: Unit) -> Iterator[Text]:
    for where, slope in _slopes(position):
        words = "from {low} to {high}, {effect}"
        if where.low is None or where.high is None:
            words = "below {high}, {effect}" if where.low is None else "above {low}, {effect}"
        low, high = (position.hour.rate(end or ZERO) for end in (where.low, where.high))
        yield say(words, low=low, high=high, effect=_effect(where, slope, money))


def _effect(where: Range, slope: Value, money: Unit) -> Text:
    position = where.position
    is_spread = len(position.follows) > 1
    if magnitude(slope) < NEGLIGIBLE:
        return _NO_JOINT_EFFECT(where) if is_spread else _NO_EFFECT(where)
    step, (bus, *_) = position.hour.rate(Fraction(1)), position.follows
    is_named = where.low is not None or where.high is not None  # by the words that give the range
    rise = "{step}" if is_named else "{step} in the price"
    if is_spread:
        rise = "{step} in every price"
    elif bus and len(position.hour.prices) > 1 and not (is_named and bus == position.gauge):
        rise = "{step} in the price at bus {bus}"
    gains, amount = say("earns" if slope > 0 else "costs"), Number(magnitude(slope), money)
    return _EFFECT(where, rise=say(rise, step=step, bus=str(bus)), gains=gains, amount=amount)
