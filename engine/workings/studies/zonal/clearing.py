"""The day-ahead market, worked by the market's own methods and then worded as zones."""

import re
from collections.abc import Collection
from dataclasses import fields, is_dataclass, replace
from typing import Any

from workings.derivation.claims import Claim
from workings.derivation.mentions import FigureRef, Mention, Sort
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Step
from workings.derivation.text import Text, Words, say, upper_first
from workings.maths.expr import Expr, symbol, total
from workings.studies.market.methods.catalogue import solve
from workings.studies.market.methods.islands import work_islands
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.market.steps.marginal_curves import differentiate_utilities
from workings.studies.market.view import View
from workings.studies.zonal.stages import Hour, Stages

_ZONAL_WORDS = {
    "at bus": "in zone",
    "at buses": "in zones",
    "at a bus": "in a zone",
    "at each bus": "in each zone",
    "at every bus": "in every zone",
    "bus": "zone",
    "buses": "zones",
    "line": "link",
    "lines": "links",
    "flow": "trade",
    "flows": "trades",
    "network": "market",
}
_MARKET_WORD = re.compile(
    rf"(?i)(?<!straight )\b({'|'.join(sorted(_ZONAL_WORDS, key=len, reverse=True))})\b(?! towards)"
)

_UNLIMITED = Claim(
    "zonal.unlimited",
    "A line with no limit crosses {links:link|each of links} {links}, so trade there has none.",
    when="the part gives none of these links a limit, and each has a line with no capacity",
)


def work_clearing(sheet: Sheet, stages: Stages, hour: Hour) -> None:
    view = hour.market
    _state_principle(sheet, hour)
    _work_limits(sheet, hour)
    differentiate_utilities(sheet, view, view.period.blocks)
    free = stages.zones_unlimited if view.full_lines else None
    unlimited = View(free, free.system.period(view.period.name), "0") if free else None
    start = len(sheet.steps)
    work_islands(sheet, view, frozenset({"price", "flow"}), unlimited, solve)
    names = {*hour.options.zones, *view.period.network.by_name, *hour.movable, *hour.period.scenario.loads}
    sheet.steps[start:] = [_as_zones(step, names) for step in sheet.steps[start:]]


def _state_principle(sheet: Sheet, hour: Hour) -> None:
    if not sheet.first_time(("zonal market", bool(hour.borders))):
        return
    reason = say("A zonal market treats each zone as a single bus with one price, and ignores the lines inside it.")
    if hour.borders:
        reason += say(
            "The lines between two zones become one link, whose trade {trade:sym} can take any value up to its limit "
            "(a transport model).",
            trade=symbol("T"),
        )
    reason += say("Mark this day-ahead schedule with a superscript {mark}.", mark=DAY_AHEAD)
    sheet.principle("zonal-market", reason, aim="Clear each zone at one price, ignoring the lines inside it")


def _work_limits(sheet: Sheet, hour: Hour) -> None:
    """Those that the question does not state."""
    own = [border for border in hour.borders if border.stated is None]
    if not own or not sheet.first_time(("zonal limits", *own)):
        return
    sums = [
        hour.symbol("T", border.name, unit=hour.units.power, value=border.limit)
        .marked("max")
        .equal_to(total(hour.power(line.capacity or 0) for line in border.lines))
        for border in own
        if border.limit is not None
    ]
    reason = say("A link's limit is the sum of the capacities of its lines.") if sums else Text()
    if endless := [border.name for border in own if border.limit is None]:
        reason += _UNLIMITED(hour, links=endless)
    sheet.set_up("zonal-limits", reason, *sums, aim="Find the limit on trade between the zones")


def _reworded(words: str) -> str:
    def zonal(match: re.Match[str]) -> str:
        word = _ZONAL_WORDS[match[0].lower()]
        return upper_first(word) if match[0][0].isupper() else word

    return _MARKET_WORD.sub(zonal, words)


def _as_zones(item: Any, names: Collection[str]) -> Any:
    """A step, or any part of one, with the words of a zonal market for those of a network."""
    if isinstance(item, Text):
        return replace(item, pieces=tuple(_piece(piece, names) for piece in item.pieces))
    if isinstance(item, tuple):
        return tuple(_as_zones(each, names) for each in item)
    if not is_dataclass(item) or isinstance(item, Expr | type):
        return item
    changed = replace(item, **{each.name: _as_zones(getattr(item, each.name), names) for each in fields(item)})
    if isinstance(changed, Step):
        # A heading is a noun and then names, which may be any words.
        noun, space, rest = changed.heading.partition(" ")
        unstated = tuple(map(_reworded, changed.unstated))
        return replace(changed, heading=_reworded(noun) + space + rest, aim=_reworded(changed.aim), unstated=unstated)
    return changed


def _piece(piece: Any, names: Collection[str]) -> Any:
    if isinstance(piece, Mention):
        return str(piece) if piece.sort is Sort.LINE else piece  # a link must not take the label of a line
    if not isinstance(piece, str) or isinstance(piece, Source | FigureRef) or piece in names:
        return piece
    return Words(_reworded(piece)) if isinstance(piece, Words) else _reworded(piece)
