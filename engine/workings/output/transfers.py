"""Draws who passes what to whom. Each arrow has a row of its own, so no label can overlap another."""

from collections.abc import Callable
from textwrap import fill

from matplotlib.figure import Figure as Canvas

from workings.output.labels import LINE_HEIGHT, text_width
from workings.working.figures import Transfers
from workings.working.text import Text

_ROW = 22


def draw_transfers(transfers: Transfers, words: Callable[[Text], str], page_width: float) -> Canvas:
    column = min(135.0, page_width / len(transfers.parties))
    names = [fill(party, max(6, int(column / 5.6))) for party in transfers.parties]
    head = LINE_HEIGHT * max(name.count("\n") + 1 for name in names) + 12
    width, height = column * len(names), head + _ROW * len(transfers.rows) + 12
    canvas = Canvas((width / 72, height / 72))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    x = {party: column * (n + 0.5) for n, party in enumerate(transfers.parties)}
    for name, at in zip(names, x.values(), strict=True):
        axes.plot([at, at], [head / 2, height - 3], color="#999999", linewidth=0.7, zorder=1)
        axes.text(
            at,
            head / 2,
            name,
            ha="center",
            va="center",
            bbox={"facecolor": "#eeeeee", "edgecolor": "black", "linewidth": 0.7, "pad": 3},
        )
    for n, row in enumerate(transfers.rows, 1):
        y, start, end, label = head + _ROW * n, x[row.source], x[row.target], words(row.label)
        colour, way = "#1b3a5c" if row.is_power else "black", 1 if end > start else -1
        axes.plot(
            [start, end - 5 * way], [y, y], color=colour, linewidth=1.1, linestyle=(0, (4, 2)) if row.is_power else "-"
        )
        axes.fill([end, end - 7 * way, end - 7 * way], [y, y - 2.8, y + 2.8], color=colour, linewidth=0)
        half = text_width(label) / 2
        middle = min(max((start + end) / 2, half + 2), width - half - 2)
        axes.text(
            middle,
            y - 8.5,
            label,
            ha="center",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
        )
    return canvas
