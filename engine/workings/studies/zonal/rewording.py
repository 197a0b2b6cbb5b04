"""Puts the words of a zonal market in place of those of a network, in working that the market's methods wrote."""

import re
from collections.abc import Collection
from dataclasses import fields, is_dataclass, replace
from itertools import starmap
from typing import Any

from workings.derivation.mentions import FigureRef, Mention, Sort
from workings.derivation.sheet import Source
from workings.derivation.steps import Step
from workings.derivation.text import Text, Words, upper_first
from workings.maths.expr import Expr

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


def reworded(words: str) -> str:
    def zonal(match: re.Match[str]) -> str:
        word = _ZONAL_WORDS[match[0].lower()]
        return upper_first(word) if match[0][0].isupper() else word

    return _MARKET_WORD.sub(zonal, words)


def as_zones(item: Any, names: Collection[str]) -> Any:
    """A step, or any part of one, with the words of a zonal market for those of a network."""
    if isinstance(item, Text):
        pieces = [_piece(piece, names) for piece in item.pieces]
        return replace(item, pieces=tuple(starmap(_in_for_at, zip(pieces, [*pieces[1:], ""], strict=False))))
    if isinstance(item, tuple):
        return tuple(as_zones(each, names) for each in item)
    if not is_dataclass(item) or isinstance(item, Expr | type):
        return item
    changed = replace(item, **{each.name: as_zones(getattr(item, each.name), names) for each in fields(item)})
    if isinstance(changed, Step):
        # A heading is a noun and then names, which may be any words.
        noun, space, rest = changed.heading.partition(" ")
        unstated = tuple(map(reworded, changed.unstated))
        return replace(changed, heading=reworded(noun) + space + rest, aim=reworded(changed.aim), unstated=unstated)
    return changed


def _in_for_at(piece: Any, following: Any) -> Any:
    """For `at` and `bus` that came from different templates."""
    is_before_zone = isinstance(following, str) and re.match(r"zones?\b", following)
    return type(piece)(re.sub(r"\bat $", "in ", piece)) if is_before_zone and type(piece) in (str, Words) else piece


def _piece(piece: Any, names: Collection[str]) -> Any:
    if isinstance(piece, Mention):
        return str(piece) if piece.sort is Sort.LINE else piece  # a link must not take the label of a line
    if not isinstance(piece, str) or isinstance(piece, Source | FigureRef) or piece in names:
        return piece
    return Words(reworded(piece)) if isinstance(piece, Words) else reworded(piece)
