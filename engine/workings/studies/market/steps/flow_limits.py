"""Limits on flows that bind, and what their shadow prices do to the price at each bus."""

from collections.abc import Sequence
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.mentions import lines
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Symbol, total
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import View, during, place
from workings.system.network import Branch

_ZONE_WHEN = "lines that lose nothing and are not full join them all, and their prices are equal"
_ONE_ZONE = Claim(
    "network.one_zone", "There is no congestion{or_loss} between {buses}{when}, so they share one price.", _ZONE_WHEN
)
_WAY_ROUND = Claim(
    "network.way_round",
    "Power can be steered between {buses}{when} on lines with room to spare, so they share one price.",
    when=_ZONE_WHEN,
)


class Limit(NamedTuple):
    """A flow that is held, in the intact network or after an outage."""

    words: Text | str
    line: Branch
    factors: Factors
    way: int
    flow: Symbol
    price: Symbol


def line_limits(view: View, factors: Factors, full: Sequence[Branch]) -> list[Limit]:
    return [
        Limit(lines(line.name), line, factors, view.direction(line), view.flow(line), view.shadow_price(line))
        for line in full
    ]


def same_price_words(view: View, zones: Sequence[Sequence[str]]) -> Text:
    """Names the buses, since in a loop a line with room to spare may still join two prices."""
    return sentences(_zone_words(view, zone) for zone in zones if len(zone) > 1)


def _zone_words(view: View, zone: Sequence[str]) -> Text:
    if any(line.start in zone and line.end in zone for line in view.full_lines):
        return _WAY_ROUND((view, zone), buses=place(zone), when=during(view))
    or_loss = " or loss" if view.period.network.is_lossy else ""
    return _ONE_ZONE((view, zone), or_loss=or_loss, buses=place(zone), when=during(view))


def nodal_price_conditions(view: View, limits: Sequence[Limit]) -> list[Condition]:
    """Each bus's price in terms of the reference price and the shadow prices."""
    slack, buses = limits[0].factors.slack, limits[0].factors.network.buses
    rule = say(
        "A nodal price is the price at the reference, bus {slack}, less {limits:the|each} constrained line's shadow price "
        "{shadow:sym} times the bus's transfer factor, counted in the direction in which the limit acts.",
        slack=slack,
        limits=[limit.words for limit in limits],
        shadow=Symbol(limits[0].price.name._replace(sub=())),
    )
    return [
        Condition(
            f"price.{bus}",
            say("Use the equation for the nodal price at bus {bus}.", bus=bus),
            view.price(bus),
            view.price(slack) + total(each.factors(each.line, bus, -each.way) * each.price for each in limits),
            view.price(bus).name,
            is_stated=True,
            shared=say("Use the equations for the nodal prices."),
            preface=rule,
            aim="Write each nodal price in terms of the shadow prices",
        )
        for bus in buses
        if bus != slack
    ]
