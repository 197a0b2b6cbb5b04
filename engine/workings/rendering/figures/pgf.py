"""A Figure as PGF commands, so that a LaTeX file needs no picture beside it and its labels stay text."""

import io
import re
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pgf import RendererPgf

from workings.derivation.figures import Figure
from workings.rendering.figures.canvas import canvas_of
from workings.rendering.maths.tex import tex_text
from workings.rendering.style import Style

_DOTS_PER_INCH = 72
_IN_A_LINE = 12  # commands


class _Renderer(RendererPgf):
    """Measures and escapes text itself. matplotlib's renderer runs LaTeX to measure text, and passes a label's backslashes on."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        return RendererBase.get_text_width_height_descent(self, s, prop, ismath)

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        size, width = prop.get_size_in_points(), self.get_text_width_height_descent(s, prop, False)[0]
        font = rf"\fontsize{{{size:g}}}{{{size:g}}}\selectfont"
        if prop.get_weight() == "bold":
            font += r"\bfseries"
        if prop.get_style() != "normal":
            font += r"\itshape"
        colour = ",".join(f"{share:.2f}" for share in gc.get_rgb()[:3])
        # Centred in the room that was measured for it, since LaTeX's font differs a little.
        text = rf"\color[rgb]{{{colour}}}{font}\makebox[{width:.1f}bp]{{{tex_text(s)}}}"
        self.fh.write(rf"\pgftext[x={x:.2f}bp,y={y:.2f}bp,left,base,rotate={angle:g}]{{{text}}}" + "\n")


def draw_pgf(figure: Figure, style: Style) -> str:
    commands = io.StringIO()
    with canvas_of(figure, style) as canvas:
        canvas.set_dpi(_DOTS_PER_INCH)
        canvas.draw(_Renderer(canvas, commands))  # type: ignore[no-untyped-call]
        width, height = canvas.get_size_inches()
    frame = rf"\pgfpathrectangle{{\pgfpointorigin}}{{\pgfqpoint{{{width:.3f}in}}{{{height:.3f}in}}}}"
    lines = re.sub(r"(\.\d{4})\d+(?=in})", r"\1", commands.getvalue()).replace("%\n", "\n").splitlines()
    body = "".join(f"%\n{''.join(lines[start : start + _IN_A_LINE])}" for start in range(0, len(lines), _IN_A_LINE))
    return f"\\begin{{pgfpicture}}{frame}\\pgfusepath{{use as bounding box}}{body}\\end{{pgfpicture}}"
