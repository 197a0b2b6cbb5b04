"""The figures that are sketches and not charts."""

from functools import partial

from workings.output.one_line import OneLine
from workings.output.sketch import Sketch
from workings.output.style import Style
from workings.output.transfers import sketch_transfers
from workings.output.words import plain_text
from workings.working.figures import Diagram, Figure, Transfers


def sketch_of(figure: Figure, style: Style) -> Sketch | None:
    first, words = figure.panels[0], partial(plain_text, style)
    if isinstance(first, Diagram):
        return OneLine(first, words).sketch
    return sketch_transfers(first, words) if isinstance(first, Transfers) else None
