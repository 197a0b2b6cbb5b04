"""The colours and patterns of charts. A curve and an area with the same look have the same hue."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from workings.derivation.figures import Area, Chart, Series
from workings.derivation.text import as_string


class Look(NamedTuple):
    ink: str
    dashes: tuple[float, ...]
    fill: str
    hatch: str


# Hatches are lines only: a tile of dots is hundreds of curves, which would be most of a file and of its time.
_LOOKS = [
    Look("#1b3a5c", (), "#d5e2ef", ""),
    Look("#9c3d10", (5, 2), "#f6e7d3", "\\\\\\"),
    Look("#2f5d3a", (6, 2, 1, 2), "#dcebd9", ""),
    Look("#5b3a75", (2.5, 1.5), "#e7dcef", "|||"),
    Look("#444444", (9, 3), "#c4c4c4", "////"),
    Look("#7a6410", (3, 1.5, 1, 1.5, 1, 1.5), "#f3f0c8", "xx"),
    Look("#1b6a75", (1, 1.5), "#cfe8ea", "--"),
    Look("#a02050", (7, 1.5, 3, 1.5), "#f0d9e4", "||"),
    Look("#3a6ea5", (4, 1), "#8fa8c2", ""),
    Look("#c0602a", (9, 2, 1, 2), "#e3b9a3", "\\\\"),
    Look("#5c8a2e", (2, 3), "#a9c0a0", "++"),
    Look("#8a5fb0", (12, 2), "#c3aed6", "//"),
    Look("#000000", (5, 1.5, 1, 1.5, 1, 1.5), "#808080", ""),
    Look("#777777", (3, 3), "#ffffff", "xxxx"),
]
# These areas look the same in every document. Each surplus has the hue that its curve usually has.
_STANDING = {"Producer surplus": 0, "Consumer surplus": 1, "Tax revenue": 2, "Deadweight loss": 4}


def _words(drawn: Series | Area) -> str:
    return as_string(drawn.label)


def looks_of(drawn: Sequence[Series | Area]) -> list[Look]:
    """Each one's own look. One that has none, or whose own is taken, gets the first that is free."""
    standing = [_STANDING.get(_words(each)) if isinstance(each, Area) else None for each in drawn]
    given = [None if each.look is None or each.look % len(_LOOKS) in standing else each.look for each in drawn]
    numbers = (number if fixed is None else fixed for fixed, number in zip(standing, given, strict=True))
    own = [None if number is None else number % len(_LOOKS) for number in numbers]
    free = [n for n in range(len(_LOOKS)) if n not in own]
    looks = []
    for position, number in enumerate(own):
        is_taken = number in own[:position] and drawn[position].look not in [each.look for each in drawn[:position]]
        if number is None or is_taken:
            number = free.pop(0) if free else position % len(_LOOKS)
        looks.append(_LOOKS[number])
    return looks


def with_versions_alike(charts: Sequence[Chart]) -> list[Chart]:
    """A curve called `Cost, 37 £/MW` takes the look of one called `37 £/MW` in another panel."""

    def alike(series: Series, chart: Chart) -> Series:
        others = (each for other in charts if other is not chart for each in other.series if each.label)
        namesake = next((each for each in others if _words(series).endswith(f", {_words(each)}")), series)
        return replace(series, look=namesake.look)

    return [replace(chart, series=tuple(alike(each, chart) for each in chart.series)) for chart in charts]
