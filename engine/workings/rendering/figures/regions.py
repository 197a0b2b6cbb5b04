"""Draws a zone on a one-line diagram: a tinted shape with a dashed edge and a name, behind its buses."""

from collections.abc import Sequence
from typing import NamedTuple

from workings.derivation.figures import Point
from workings.rendering.figures.sketch import Label, Sketch, Stroke

REGION_ROOM = 16  # the height that a zone's name and edges add to each bus
_TINTS = ("#e8f0f8", "#fbf0e0", "#e8f4e8", "#f3eaf5", "#f0f0f0")
_EDGE = "#666666"
_MARGIN = 2.5  # between neighbouring zones
_LEAST_BRIDGE = 20


class Patch(NamedTuple):
    """A zone's share of one column, from the edge of the drawing to just past the bars."""

    outer: float
    inner: float
    bottom: float
    top: float

    @property
    def is_left(self) -> bool:
        return self.outer < self.inner

    def shrunk(self) -> "Patch":
        return Patch(self.outer + (1 if self.is_left else -1), self.inner, self.bottom + _MARGIN, self.top - _MARGIN)

    def edge(self) -> list[Point]:
        """Three sides, from the top of the inner one round to its bottom."""
        return [(self.inner, self.top), (self.outer, self.top), (self.outer, self.bottom), (self.inner, self.bottom)]


def draw_region(sketch: Sketch, number: int, name: str, patches: Sequence[Patch]) -> None:
    """Two patches that face each other are joined into one shape. Otherwise each is named."""
    patches = [patch.shrunk() for patch in patches]
    low, high = max(patch.bottom for patch in patches), min(patch.top for patch in patches)
    shapes = [(patch, patch.edge()) for patch in patches]
    if len(patches) > 1 and high - low >= _LEAST_BRIDGE:
        left, right = patches
        under, over = [(left.inner, low), (right.inner, low)], [(right.inner, high), (left.inner, high)]
        shapes = [(left, [*left.edge(), *under, *reversed(right.edge()), *over])]
    for patch, outline in shapes:
        sketch.strokes.append(Stroke(outline, 0.7, _TINTS[number % len(_TINTS)], _EDGE, is_dashed=True))
        corner = (patch.outer + (5 if patch.is_left else -5), patch.top - 9)
        sketch.labels.append(Label(corner, name, "left" if patch.is_left else "right", is_bold=True))
