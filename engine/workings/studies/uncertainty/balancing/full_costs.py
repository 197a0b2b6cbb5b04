"""The optimality conditions of the stochastic schedule, as a merit order of full costs, and the prices that they give.

A MW's full cost is its own cost plus the expected balancing profit that its generator gives up by scheduling it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, Words, say
from workings.derivation.worked_tables import without_long_sum
from workings.maths.expr import Expr, Name, Symbol, Value, figure, symbol, total
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.real_time import Action, Offer
from workings.studies.uncertainty.balancing.stages import Freedom, is_below, is_near
from workings.studies.uncertainty.balancing.view import Scene
from workings.studies.uncertainty.chances import MOST_TABULATED, MOST_WORKED, Chances, scenario

_MOST_TERMS = 6  # of a sum in a table
_RANGE = Claim(
    "balancing.price-range",
    "In expectation a little less demand{where} would save {low}, and a little more would cost {high}. "
    "Any day-ahead price in that range supports the schedule, and the price rule takes {taken}.",
    when="less day-ahead demand saves the first in expected cost, and more costs the second",
)
_RANGE_END = Claim(
    "balancing.range-end",
    "The {end} of the range is the full cost of {which} of {name}{open}.",
    when="a little more day-ahead demand costs that much (the top), or a little less saves it (the bottom)",
)
_AT_MARGIN = Claim(
    "balancing.at-margin",
    "The day-ahead price is the full cost of {which} of {name}.",
    when="that full cost, from the generator's best response to the balancing prices, is the price at its bus",
)
_BUYER = Claim(
    "balancing.buyer-at-margin",
    "{name} is between its limits, so the day-ahead price is what its last {unit} is worth to it.",
    when="it buys part of a bid, or is on the slope of its demand curve, at that price",
)
_GAP = Claim(
    "balancing.price-gap",
    "No line is full a day ahead, so the day-ahead prices differ just as the balancing prices are expected to.",
    when="every scheduled flow is within its limit, and each day-ahead price is the same amount from its expected balancing price",
)
_IN_ORDER = Claim(
    "balancing.full-cost-order",
    "No {unit} that could be dropped has a full cost above its day-ahead price, and none that could be added has one below it. "
    "{buyers}So no other schedule has a lower expected cost{net}.",
    when="at these prices no generator expects more profit from a little more schedule, or a little less",
)


class Side(Enum):
    LAST = "last"
    NEXT = "next"
    EITHER = "last or next"


class Term(NamedTuple):
    """In one scenario, a MW more of schedule gives up the balancing price less `offered`."""

    scene: Scene
    offered: Fraction


@dataclass(frozen=True)
class Margin:
    """One end of a generator's schedule."""

    name: str
    bus: str
    side: Side
    own_cost: Expr
    terms: tuple[Term, ...]
    chances: Chances

    def forgone(self, leaving_out: Term | None = None) -> Expr:
        terms = (term for term in self.terms if term is not leaving_out)
        return total(self.chances.weighted(t.scene.name, t.scene.price(self.bus) - t.offered) for t in terms)

    @property
    def full_cost(self) -> Expr:
        return self.own_cost + self.forgone()


def margins_of(day: View, scenes: Sequence[Scene]) -> Iterator[Margin]:
    stages = scenes[0].real.stages
    for name in day.period.scenario.generators:
        blocks, found = day.period.blocks_of(name), []
        last = next((b for b in reversed(blocks) if is_below(b.low, day.quantity(b).value)), None)
        following = next((b for b in blocks if b.high is None or is_below(day.quantity(b).value, b.high)), None)
        for side, block in ((Side.LAST, last), (Side.NEXT, following)):
            if block:
                terms = tuple(Term(scene, price) for scene in scenes for price in _given_up(scene, name, side))
                found.append(
                    Margin(name, block.bus, side, day.marginal_at(block, day.quantity(block)), terms, stages.chances)
                )
        if len(found) == 2 and is_near(found[0].full_cost.value, found[1].full_cost.value):
            found = [replace(found[0], side=Side.EITHER)]
        yield from found


def _given_up(scene: Scene, name: str, side: Side) -> Iterator[Fraction]:
    """The price of any offer of this generator that pays, and whose room moves with its schedule."""
    real = scene.real
    if real.freedom(name) is Freedom.AT_OWN_COST:
        yield real.stages.own_cost(name)
        return
    for offer in real.offers:
        sign = offer.action.sign
        if (
            offer.name == name
            and is_below(sign * offer.price, sign * real.prices[offer.bus])
            and _room_moves(scene, offer, side)
        ):
            yield offer.price


def _room_moves(scene: Scene, offer: Offer, side: Side) -> bool:
    """Whether the unit's own range limits the offer on this side of the schedule, and not its up_max or down_max."""
    unit, scheduled = scene.real.period.scenario.generators[offer.name], scene.real.scheduled(offer.name)
    end = unit.limit if offer.action is Action.UP else unit.min
    if end is None or offer.most is None:
        return end is not None
    space = offer.action.sign * (end - scheduled)
    shrinks = (side is Side.NEXT) == (offer.action is Action.UP)
    return shrinks if is_near(space, offer.most) else space < offer.most


@dataclass
class _Pricer:
    """Finds the open prices one at a time, each from a full cost that equals the day-ahead price."""

    sheet: Sheet
    day: View
    prices: Mapping[str, Symbol]
    scenes: Sequence[Scene]
    unknown: dict[Name, Symbol]

    def solve(self, margins: Sequence[Margin]) -> None:
        tight = [each for each in margins if is_near(each.full_cost.value, self.prices[each.bus].value)]
        tight.sort(key=lambda each: each.side is not Side.EITHER)
        self._use_buyers()
        while any(map(self._use, tight)) or self._use_lines():
            pass
        if self.unknown:
            reason = say(
                "{prices:sym} {prices:is|are} read from the multipliers of the two-stage problem.",
                prices=[each.given(None) for each in self.unknown.values()],
            )
            self.sheet.set_up("multipliers", reason, *self.unknown.values())

    def _use_buyers(self) -> None:
        day = self.day
        for name in self.scenes[0].real.stages.responsive:
            for block in day.period.blocks_of(name):
                amount, price = day.quantity(block), self.prices[block.bus]
                is_inside = is_below(block.low, amount.value) and not is_near(amount.value, block.high)
                if is_inside and price.name in self.unknown:
                    reason = _BUYER(block, name=party(name), unit=day.units.power_unit)
                    self._found(price.equal_to(day.marginal_at(block, amount)), reason)

    def _use(self, margin: Margin) -> bool:
        price = self.prices[margin.bus]
        open_terms = [term for term in margin.terms if term.scene.price(margin.bus).name in self.unknown]
        if len(open_terms) + (price.name in self.unknown) != 1:
            return False
        if open_terms:
            [term] = open_terms
            left = price - margin.own_cost - margin.forgone(leaving_out=term)
            found = term.scene.price(margin.bus).equal_to(left / margin.chances[term.scene.name] + term.offered)
        else:
            found = price.equal_to(margin.full_cost)
        which = say("the {side} {unit}", side=Words(margin.side.value), unit=self.day.units.power_unit)
        reason = _AT_MARGIN(margin, which=which, name=party(margin.name))
        for term in open_terms:
            reason += say(
                "That fixes the price that the offers left open in {scenario}.", scenario=scenario(term.scene.name)
            )
        self._found(found, reason)
        return True

    def _use_lines(self) -> bool:
        """Where the day-ahead flows are free, only real time can part the day-ahead prices."""
        if self.day.full_lines:
            return False
        chances, apart = self.scenes[0].real.stages.chances, [s for s in self.scenes if not s.real.has_one_price]
        for line in self.day.period.network.branches:
            for here, there in ((line.start, line.end), (line.end, line.start)):
                used = [self.prices[there], *(scene.price(bus) for scene in apart for bus in (here, there))]
                if self.prices[here].name in self.unknown and not any(each.name in self.unknown for each in used):
                    gap = total(chances.weighted(s.name, s.price(here) - s.price(there)) for s in apart)
                    self._found(self.prices[here].equal_to(self.prices[there] + gap), _GAP(self.day))
                    return True
        return False

    def _found(self, price: Symbol, reason: Text) -> None:
        del self.unknown[price.name]
        line = without_long_sum(price, MOST_TABULATED + 1)
        self.sheet.decision("price", reason, line, aim="Find the prices that support the schedule")


def work_prices(sheet: Sheet, day: View, prices: Mapping[str, Symbol], scenes: Sequence[Scene]) -> None:
    """`scenes` are those that can happen."""
    sheet.heading("Day-ahead price")
    if sheet.first_time("full cost"):
        reason = say(
            "Stochastic clearing follows a merit order of full costs: a generator's own cost plus the expected balancing profit that it "
            "gives up. More schedule leaves less room to go up, and more to go down. In a scenario where "
            "that changes how far it regulates, the profit given up is {price:sym} less the generator's offer.",
            price=symbol("λ"),
        )
        sheet.principle(
            "full-cost", reason, aim="Add to each generator's cost the expected balancing profit that it gives up"
        )
    margins = list(margins_of(day, scenes))
    _state_range(sheet, day, prices, margins)
    is_worked = len(scenes) <= MOST_WORKED
    unknown = [*prices.values(), *(s.price(bus) for s in scenes for bus in prices if is_worked and s.real.is_open(bus))]
    _Pricer(sheet, day, prices, scenes, {each.name: each for each in unknown}).solve(margins)
    _check_order(sheet, day, prices, margins, has_buyers=bool(scenes[0].real.stages.responsive))


def _state_range(sheet: Sheet, day: View, prices: Mapping[str, Symbol], margins: Sequence[Margin]) -> None:
    spans = {bus: span for bus in prices if (span := day.price_range(bus))}
    for bus, (low, high) in list(spans.items())[:1]:
        if low is not None and high is not None:
            where = say(" at bus {bus}", bus=bus) if len(prices) > 1 else Text()
            price = prices[bus].value
            taken = say(
                "the lowest" if is_near(price, low) else "the highest" if is_near(price, high) else "one between"
            )
            sheet.set_up(
                "range", _RANGE((bus, low, high), where=where, low=day.rate(low), high=day.rate(high), taken=taken)
            )
            for side, end in ((Side.LAST, low), (Side.NEXT, high)):
                if len(prices) == 1 and not is_near(price, end):
                    _work_end(sheet, day, margins, side, end)


def _work_end(sheet: Sheet, day: View, margins: Sequence[Margin], side: Side, end: Value) -> None:
    """An end of the range of prices, where one generator's full cost gives it."""
    is_top = side is Side.NEXT
    for margin in margins:
        spans = [term.scene.real.price_span([margin.bus]) for term in margin.terms]
        ends = [price for span in spans if (price := span[is_top]) is not None]
        if margin.side not in (side, Side.EITHER) or not len(ends) == len(spans) <= _MOST_TERMS:
            continue
        cost = margin.own_cost + total(
            margin.chances.weighted(term.scene.name, day.rate(price) - term.offered)
            for term, price in zip(margin.terms, ends, strict=True)
        )
        if is_near(cost.value, end):
            is_open = not all(is_near(*span) for span in spans)
            words = ", with each balancing price as {far} as the offers allow" if is_open else ""
            reason = _RANGE_END(
                (margin.bus, cost.value),
                end=say("top" if is_top else "bottom"),
                which=say("the {side} {unit}", side=Words(side.value), unit=day.units.power_unit),
                name=party(margin.name),
                open=say(words, far=say("high" if is_top else "low")) if words else Text(),
            )
            found = day.symbol("π", "max" if is_top else "min", unit=day.units.price).equal_to(cost)
            sheet.set_up(f"range/{side.value}", reason, found)
            return


def _check_order(
    sheet: Sheet, day: View, prices: Mapping[str, Symbol], margins: Sequence[Margin], has_buyers: bool
) -> None:
    unit, has_one_price = day.units.price, len({price.name for price in prices.values()}) == 1

    def row(margin: Margin) -> list[object]:
        forgone = day.symbol("G", margin.name, margin.side.value, unit=unit).equal_to(margin.forgone())
        full = day.symbol("FC", margin.name, margin.side.value, unit=unit).equal_to(margin.own_cost + forgone)
        cell = Worked(forgone) if 0 < len(margin.terms) <= _MOST_TERMS else forgone.given(forgone.value)
        price = None if has_one_price else prices[margin.bus]
        return [
            party(margin.name),
            margin.side.value,
            figure(margin.own_cost, unit),
            cell,
            Worked(full, is_bare=True),
            price,
        ]

    head = [
        "Generator",
        f"Which {day.units.power_unit}",
        *(headed(each, unit) for each in ("Own cost", "Profit given up", "Full cost", "Price")),
    ]
    if margins:
        ranked = sorted(margins, key=lambda margin: margin.full_cost.value)
        buyers = say("Each buyer takes just what it wants at its price. " if has_buyers else "")
        net = say(", net of the buyers' benefit" if has_buyers else "")
        reason = _IN_ORDER(margins, unit=day.units.power_unit, buyers=buyers, net=net)
        sheet.check(
            "full-costs",
            reason,
            table(head, map(row, ranked)),
            aim="Check the schedule against the merit order of full costs",
        )
