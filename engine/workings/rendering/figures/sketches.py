"""The figures that are sketches and not charts."""

from functools import partial

from workings.derivation.figures import Diagram, Figure, Transfers, Tree, Trellis
from workings.rendering.figures.one_line import OneLine
from workings.rendering.figures.sketch import Sketch
from workings.rendering.figures.transfers import sketch_transfers
from workings.rendering.figures.tree import sketch_tree
from workings.rendering.figures.trellis import sketch_trellis
from workings.rendering.layout.words import plain_text
from workings.rendering.style import Style


def sketch_of(figure: Figure, style: Style) -> Sketch | None:
    first, words = figure.panels[0], partial(plain_text, style)
    if isinstance(first, Diagram):
        return OneLine(first, words).sketch
    if isinstance(first, Tree):
        return sketch_tree(first, words)
    if isinstance(first, Trellis):
        return sketch_trellis(first, words)
    return sketch_transfers(first, words) if isinstance(first, Transfers) else None
