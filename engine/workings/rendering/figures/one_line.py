"""Draws a one-line diagram: two columns of busbars, the lines between them, and what is attached on the outside."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, groupby

from workings.derivation.figures import Attachment, Busbar, Diagram, Link, Point
from workings.derivation.text import Text
from workings.rendering.figures.labels import Box, Placer, text_width
from workings.rendering.figures.regions import REGION_ROOM, Patch, draw_region
from workings.rendering.figures.sketch import Label, Sketch, Stroke

_PITCH = 19  # between neighbouring connections on a bar
_NAME_HEIGHT, _NOTE_HEIGHT = 21, 15  # above a bar, and below it
_LEAST_GAP = 80  # between the columns
_ARM = 32  # from a bar to the label of what is attached
_PAST_THE_BAR = 26  # how far a zone reaches, so as to hold the lines between its own buses
_INSIDE_A_ZONE = 9  # more room below a bar, and beside a line that runs along a zone's edge
_FEW_LINES = 3
_LEFT, _RIGHT = -1, 1  # a column's side, which is also the direction in which its attachments point
_LABEL_POSITIONS = (0.5, 0.38, 0.62, 0.27, 0.73, 0.16, 0.84)  # along a line, best first


@lru_cache(maxsize=64)
def _ring_order(
    buses: tuple[str, ...], pairs: tuple[tuple[str, str], ...], groups: tuple[tuple[str, ...], ...]
) -> tuple[str, ...]:
    """An order down the left column and up the right one, improved by moves until no move removes a crossing.

    The buses of each group stay together.
    """
    left = (len(buses) + 1) // 2
    group_of = {bus: group for group in groups for bus in group}

    def cost(order: Sequence[str]) -> tuple[int, int, int]:
        runs = len(list(groupby(order, group_of.get)))
        spans = [sorted((order.index(start), order.index(end))) for start, end in pairs]
        crossings = sum(a < c < b < d or c < a < d < b for (a, b), (c, d) in combinations(spans, 2))
        return runs, crossings, sum(b - a - 1 for a, b in spans if (a < left) == (b < left))

    order = list(group_of or buses)
    while True:
        moves = (
            [*rest[:to], bus, *rest[to:]]
            for bus in order
            for rest in [[other for other in order if other != bus]]
            for to in range(len(order))
        )
        best = min(moves, key=cost)
        if cost(best) >= cost(order):
            return tuple(order)
        order = best


@dataclass
class OneLine:
    diagram: Diagram
    words: Callable[[Text], str]

    def __post_init__(self) -> None:
        buses, links = {bus.name: bus for bus in self.diagram.buses}, self.diagram.links
        groups = tuple(region.buses for region in self.diagram.regions)
        self.order = _ring_order(tuple(buses), tuple((link.start, link.end) for link in links), groups)
        self.above = _NAME_HEIGHT + (REGION_ROOM if groups else 0)
        split = (len(buses) + 1) // 2
        columns = [list(self.order[:split]), list(reversed(self.order[split:]))]
        self.side = {name: side for side, column in zip((_LEFT, _RIGHT), columns, strict=True) for name in column}
        self.length = {name: self._bar_length(bus) for name, bus in buses.items()}
        self.below = _NOTE_HEIGHT if any(bus.note for bus in buses.values()) else 0
        self.below += _INSIDE_A_ZONE if groups else 0
        between = self.above + self.below + (_PITCH if len(links) > _FEW_LINES else 0)
        self.height = max(sum(self.length[name] + between for name in column) for column in columns)
        self.y = self._bar_centres(columns[0]) | self._bar_centres(columns[1])
        left = self._reach(_LEFT) + 6
        self.x = {_LEFT: left, _RIGHT: left + self._column_gap() + (_PAST_THE_BAR if groups else 0)}
        self.width = self.x[_RIGHT] + max(self._reach(_RIGHT), 34)
        self.placer = Placer(Box(self.x[_LEFT] + 2, 0, self.x[_RIGHT] - 2, self.height))
        self.sketch = Sketch(self.width, self.height)
        self._draw_regions(columns)
        self._draw()

    def _bar_length(self, bus: Busbar) -> int:
        lines = sum(bus.name in (link.start, link.end) for link in self.diagram.links)
        return _PITCH * max(len(bus.attachments), lines, 1) + 6

    def _bar_centres(self, column: Sequence[str]) -> dict[str, float]:
        """The height of each bar's middle, with the bars spaced evenly down the column."""
        gap = (self.height - sum(self.length[name] for name in column)) / max(len(column), 1)
        top, centres = self.height - (gap + self.above - self.below) / 2 + 3, {}
        for name in column:
            centres[name] = top - self.length[name] / 2
            top -= self.length[name] + gap
        return centres

    def _reach(self, side: int) -> float:
        """How far a column's attachments and their labels stick out."""
        attached = (each for bus in self.diagram.buses if self.side[bus.name] == side for each in bus.attachments)
        reach = max((_ARM + 6 + text_width(self.words(each.label)) for each in attached), default=24)
        regions = (each for each in self.diagram.regions if any(self.side[bus] == side for bus in each.buses))
        return max([reach, *(max(reach + 6, text_width(self.words(each.label)) + 12) for each in regions)])

    def _column_gap(self) -> float:
        """The room between the columns, which grows with the number of lines to label."""
        if len(self.diagram.buses) == 1:
            return 0
        links = self.diagram.links
        longest = max((text_width(self.words(link.label)) for link in links), default=0)
        if len(links) <= 1:
            return max(_LEAST_GAP, longest + 20)
        if len(links) <= _FEW_LINES:
            return min(190, _LEAST_GAP + longest)
        return 190 if len(links) == _FEW_LINES + 1 else 250

    def _draw_regions(self, columns: Sequence[Sequence[str]]) -> None:
        for number, region in enumerate(self.diagram.regions):
            patches = [self._patch(column, region.buses) for column in columns if set(column) & set(region.buses)]
            draw_region(self.sketch, number, self.words(region.label), patches)

    def _patch(self, column: Sequence[str], buses: Sequence[str]) -> Patch:
        """The part of a column that these buses take up."""
        own, side = [name for name in column if name in buses], self.side[column[0]]
        gap = (self.height - sum(self.length[name] for name in column)) / len(column)
        top = self.height - sum(self.length[name] + gap for name in column[: column.index(own[0])])
        bottom = top - sum(self.length[name] + gap for name in own)
        return Patch(0 if side == _LEFT else self.width, self.x[side] - side * _PAST_THE_BAR, bottom, top)

    def _draw(self) -> None:
        for bus in self.diagram.buses:
            side, y, half = self.side[bus.name], self.y[bus.name], self.length[bus.name] / 2
            x = self.x[side]
            self._line([(x, y - half), (x, y + half)], 3.2)
            for text, level, is_bold in (
                (bus.name and f"Bus {bus.name}", y + half + 8, True),
                (self.words(bus.note), y - half - 8, False),
            ):
                centre = (x + side * max(0, text_width(text) / 2 - 12), level)
                self.sketch.labels.append(Label(centre, text, is_bold=is_bold))
                self.placer.boxes.append(Box.around(centre, text))
            for n, attachment in enumerate(bus.attachments):
                self._attachment(attachment, (x, y + _PITCH * ((len(bus.attachments) - 1) / 2 - n)), side)
        routes = [self._route(n) for n in range(len(self.diagram.links))]
        for link, route in zip(self.diagram.links, routes, strict=True):
            self._line(route, 2.4 if link.is_full else 0.9)
            self.placer.avoid(route)
        for link, route in sorted(
            zip(self.diagram.links, routes, strict=True), key=lambda pair: math.dist(*pair[1][1:3])
        ):
            self._label(link, route)

    def _port(self, number: int, bus: str) -> float:
        """The height at which a line leaves a bar. They leave in the order of their far ends, so as not to cross."""
        links, here = self.diagram.links, self.order.index(bus)

        def turn(n: int) -> tuple[int, int]:
            there = self.order.index(links[n].end if links[n].start == bus else links[n].start)
            return (here - there) % len(self.order), n if here < there else -n

        own = sorted((n for n, link in enumerate(links) if bus in (link.start, link.end)), key=turn)
        return self.y[bus] - self.side[bus] * _PITCH * ((len(own) - 1) / 2 - own.index(number))

    def _route(self, number: int) -> list[Point]:
        link = self.diagram.links[number]
        ends = [(self.x[self.side[bus]], self._port(number, bus)) for bus in (link.start, link.end)]
        stubs = [-self.side[bus] * 16.0 for bus in (link.start, link.end)]
        if stubs[0] == stubs[1]:
            low, high = sorted(y for _, y in ends)
            column = [
                (n, k)
                for n, k in enumerate(self.diagram.links)
                if self.side[k.start] == self.side[k.end] == self.side[link.start]
            ]
            nested = sum(low < self._port(n, k.start) < high and low < self._port(n, k.end) < high for n, k in column)
            stubs = [stubs[0] * (1.3 + 1.5 * nested)] * 2
        return [ends[0], (ends[0][0] + stubs[0], ends[0][1]), (ends[1][0] + stubs[1], ends[1][1]), ends[1]]

    def _label(self, link: Link, route: Sequence[Point]) -> None:
        (x0, y0), (x1, y1) = route[1:3]
        length, text = math.dist((x0, y0), (x1, y1)), self.words(link.label)
        along = ((x1 - x0) / length, (y1 - y0) / length)
        normal = (-along[1], along[0]) if along[0] >= 0 else (along[1], -along[0])
        for label in dict.fromkeys((text, text.replace(", ", ",\n"))):
            spots: dict[Point, Point] = {}  # the point of the line that each is beside
            box = Box.around((0, 0), label)
            clear = abs(normal[0]) * box.right + abs(normal[1]) * box.top + 3.5
            clear += _INSIDE_A_ZONE if self.diagram.regions and x0 == x1 else 0
            for share in _LABEL_POSITIONS:
                anchor = (x0 + share * (x1 - x0), y0 + share * (y1 - y0))
                spots |= {
                    (anchor[0] + way * clear * normal[0], anchor[1] + way * clear * normal[1]): anchor
                    for way in (1, -1)
                }
            is_last_try = label != text or ", " not in text
            if centre := self.placer.place(label, spots, required=is_last_try):
                self.sketch.labels.append(Label(centre, label, is_bold=link.is_full))
                if link.direction:
                    self.sketch.arrowhead(
                        spots[centre],
                        (along[0] * link.direction, along[1] * link.direction),
                        5.5 if link.is_full else 4.2,
                    )
                return

    def _attachment(self, attachment: Attachment, at: Point, side: int) -> None:
        x, y = at[0] + side * (_ARM - 11), at[1]
        self._line([at, (x - side * (0 if attachment.kind == "load" else 7), y)], 0.9)
        if attachment.kind == "load":
            self.sketch.arrowhead((x, y), (side, 0), 5.5)
        elif attachment.kind == "generator":
            ring = [
                (x + 7 * math.cos(step * math.pi / 12), y + 7 * math.sin(step * math.pi / 12)) for step in range(24)
            ]
            self.sketch.strokes.append(Stroke(ring, fill="white"))
            self._line([(x + step / 2, y + 2.2 * math.sin(-step * math.pi / 8)) for step in range(-8, 9)], 0.8)
        else:
            self.sketch.box((x, y), 14, 12, "#cccccc" if attachment.kind == "store" else "white")
        self.sketch.labels.append(
            Label((at[0] + side * _ARM, y), self.words(attachment.label), "left" if side > 0 else "right")
        )

    def _line(self, points: Sequence[Point], thickness: float) -> None:
        self.sketch.strokes.append(Stroke(points, thickness))
