"""A Figure as SVG, PNG or PDF, through matplotlib."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas

from workings.maths.rounding import exact_places
from workings.output.charts import draw_chart
from workings.output.fonts import TEXT_FAMILY
from workings.output.labels import FONT_SIZE, text_width
from workings.output.one_line import OneLine
from workings.output.style import Style
from workings.output.transfers import draw_transfers
from workings.output.words import plain_text
from workings.working.figures import Chart, Diagram, Figure, Transfers

PAGE_WIDTH = 440
_SETTINGS: Any = {
    "font.family": [TEXT_FAMILY, "serif"],
    "font.size": FONT_SIZE,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "workings",
    "pdf.fonttype": 42,
    "hatch.linewidth": 0.4,
    "axes.linewidth": 0.7,
}
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "png": {"Software": None},
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}


def draw(figure: Figure, style: Style, kind: str) -> bytes:
    return _draw(figure, tuple(style.decimals.items()), style.decimal_comma, kind)


@lru_cache(maxsize=64)
def _draw(figure: Figure, decimals: tuple[tuple[str, int], ...], decimal_comma: bool, kind: str) -> bytes:
    content = io.BytesIO()
    with canvas_of(figure, Style(dict(decimals), decimal_comma)) as canvas:
        canvas.savefig(content, format=kind, dpi=200, metadata=_METADATA[kind])
    return content.getvalue()


@contextmanager
def canvas_of(figure: Figure, style: Style) -> Iterator[Canvas]:
    """The finished drawing, to be saved before the block ends."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    # The user's own matplotlib settings must not change the document.
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        first = figure.panels[0]
        if isinstance(first, Diagram):
            canvas = _diagram(first, style)
        elif isinstance(first, Transfers):
            canvas = draw_transfers(first, partial(plain_text, style), PAGE_WIDTH)
        else:
            canvas = _charts([panel for panel in figure.panels if isinstance(panel, Chart)], style)
        yield canvas


def _diagram(diagram: Diagram, style: Style) -> Canvas:
    layout = OneLine(diagram, partial(plain_text, style))
    canvas = Canvas((layout.width / 72, layout.height / 72))
    layout.draw(canvas.add_axes((0, 0, 1, 1)))
    return canvas


def _charts(charts: list[Chart], style: Style) -> Canvas:
    words = partial(plain_text, style)
    columns = 1 if len(charts) == 1 or any(chart.is_wide for chart in charts) else 2
    width = 390 if len(charts) == 1 and not charts[0].is_wide else PAGE_WIDTH
    cell, left = width / columns, 54
    tall = [
        175.0
        if len(charts) == 1
        else 115.0
        if columns == 2
        else 135.0
        if chart is charts[0]
        else 75.0
        if charts[2:]
        else 115.0
        for chart in charts
    ]
    labels = [[words(label) for label in chart.legend if label] for chart in charts]
    across = [max(1, min(len(own), int((cell - 16) // (max(map(text_width, own), default=0) + 38)))) for own in labels]
    heights = [
        height + 42 + (14 if chart.title else 0) + 13 * -(-len(own) // n)
        for chart, own, n, height in zip(charts, labels, across, tall, strict=True)
    ]
    rows = [max(heights[start : start + columns]) for start in range(0, len(charts), columns)]
    canvas = Canvas((width / 72, sum(rows) / 72))
    for n, chart in enumerate(charts):
        size = (cell - left - 10, tall[n])
        x = left + cell * (n % columns) + (cell / 2 if columns == 2 and n == len(charts) - 1 and not n % 2 else 0)
        y = sum(rows[n // columns :]) - size[1] - (20 if chart.title else 6)
        axes = canvas.add_axes((x / width, y / sum(rows), size[0] / width, size[1] / sum(rows)))
        draw_chart(
            axes, chart, size, words, lambda value: style.digits(value, exact_places(round(float(value), 9)) or 0)
        )
        handles = [*axes.lines[: len(chart.series)], *axes.patches]
        shown = [(handle, words(label)) for handle, label in zip(handles, chart.legend, strict=True) if label]
        if shown:
            anchor = (0.5 - 18 / size[0], -29 / size[1])
            axes.legend(
                *zip(*shown, strict=True),
                loc="upper center",
                bbox_to_anchor=anchor,
                ncols=across[n],
                frameon=False,
                borderaxespad=0,
                columnspacing=1.2,
                handlelength=2.2,
                handletextpad=0.5,
                labelspacing=0.3,
            )
    return canvas
