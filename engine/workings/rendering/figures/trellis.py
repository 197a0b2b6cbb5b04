"""Draws a Trellis: a column for each stage, a row for each state, and the best path in bold."""

from collections.abc import Callable

from workings.derivation.figures import Point, Trellis
from workings.derivation.text import Text
from workings.rendering.figures.labels import LINE_HEIGHT, PAGE_WIDTH, text_width
from workings.rendering.figures.sketch import Label, Sketch, Stroke

_ROW, _TIGHT_ROW, _MOST_ROOMY_ROWS = 26, 17, 10
_WIDEST_COLUMN = 66
_LEAST_GAP = 7  # between two boxes, for the arc to show
_DOT = 5
_INK, _FAINT, _FILL = "#1b3a5c", "#8a8a8a", "#d5e2ef"


def sketch_trellis(trellis: Trellis, words: Callable[[Text], str]) -> Sketch:
    names, labels = [words(row) for row in trellis.rows], [words(stop.label) for stop in trellis.stops]
    left, first = 1.08 * max(map(text_width, [*names, trellis.across])) + 8, text_width(trellis.columns[0]) + 4
    column = min(_WIDEST_COLUMN, max(PAGE_WIDTH - left - first, PAGE_WIDTH / 2) / (len(trellis.columns) - 1))
    box = 1.06 * max(map(text_width, labels)) + 3  # bold figures are wider
    has_room = box + _LEAST_GAP <= column
    half, row = (box if has_room else _DOT) / 2, _ROW if len(names) <= _MOST_ROOMY_ROWS else _TIGHT_ROW
    sketch = Sketch(left + first + column * (len(trellis.columns) - 1), row * len(names) + LINE_HEIGHT + 6)

    def at(stage: int, state: int) -> Point:
        x = left + first + column * stage - half - 2 if stage else left + first / 2
        return x, LINE_HEIGHT + 4 + row * (state + 0.5)

    sketch.labels += [Label((left - 6, at(0, n)[1]), name, "right") for n, name in enumerate(names)]
    sketch.labels.append(Label((left - 6, LINE_HEIGHT / 2 + 1), trellis.across, "right"))
    stride = int(max(map(text_width, trellis.columns[1:])) // column) + 1
    for stage, name in enumerate(trellis.columns):
        if stage % stride == 0:
            sketch.labels.append(Label((at(stage, 0)[0], LINE_HEIGHT / 2 + 1), name))
    for state in range(len(names)):
        y = at(0, state)[1]
        sketch.strokes.append(Stroke([(left, y), (sketch.width, y)], 0.4, colour="#e2e2e2"))
    for arc in sorted(trellis.arcs, key=lambda arc: arc.is_best):
        (x0, y0), (x1, y1) = at(arc.stage - 1, arc.source), at(arc.stage, arc.target)
        ends = [(x0 + (half if arc.stage > 1 else 0), y0), (x1 - half, y1)]
        sketch.strokes.append(Stroke(ends, 2 if arc.is_best else 0.7, colour=_INK if arc.is_best else _FAINT))
    for stop, label in zip(trellis.stops, labels, strict=True):
        centre = at(stop.stage, stop.state)
        if label and has_room:
            sketch.box(centre, box, LINE_HEIGHT + 2, _FILL if stop.is_best else "white", 1.2 if stop.is_best else 0.5)
            sketch.labels.append(Label(centre, label, is_bold=stop.is_best))
        else:
            sketch.box(centre, _DOT, _DOT, _INK if stop.is_best else "white", 0.5)
    return sketch
