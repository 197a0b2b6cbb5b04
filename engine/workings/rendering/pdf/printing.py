"""HTML as PDF, through WeasyPrint."""

import contextlib
import io
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any

from workings.rendering.pdf.browser import print_in_browser
from workings.rendering.pdf.gaps import closing_gaps, figure_moves, stranded_figure
from workings.rendering.pdf.measuring import text_measured_once
from workings.rendering.pdf.scripts import figure_text_kept_whole, warn_of_missing_letters
from workings.rendering.pdf.tagging import write_tagged
from workings.rendering.pdf.trial import has_figures_in_working, try_in_browser

# The patch and the loggers' levels are global, so threads take turns to set and restore them.
_ONE_AT_A_TIME = threading.Lock()


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Drops a library's log until the block ends. Its remarks are about our styles and fonts, and not the user's case."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _without_gaps(document: Any, html_with: Callable[[dict[str, int]], str], lay_out: Callable[[str, str], Any]) -> Any:
    def anchors(laid_out: Any) -> list[Any]:
        return [page.anchors for page in laid_out.pages]

    first, height = document, document.pages[0].height
    if moves := figure_moves(anchors(document), height):
        document = lay_out(html_with(moves), "")
    if css := closing_gaps(anchors(document), height):
        document = lay_out(html_with(moves), css)
    if (stranded := stranded_figure(anchors(document))) in moves:
        # It does not fit however it is set, so the answer keeps it company.
        others = {name: count for name, count in moves.items() if name != stranded}
        document = lay_out(html_with(others), "") if others else first
    return document


def _without_pango(html: str, with_figures_moved: Callable[[dict[str, int]], str] | None) -> bytes:
    if not with_figures_moved or not has_figures_in_working(html):
        return print_in_browser(html)
    best = _without_gaps(try_in_browser(html, ""), with_figures_moved, try_in_browser)
    return print_in_browser(best.html, best.css)


def load_weasyprint() -> bool:
    """Whether it can be used, which it cannot without Pango."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # where it prints its own advice
            import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


def print_to_pdf(html: str, with_figures_moved: Callable[[dict[str, int]], str] | None = None) -> bytes:
    """WeasyPrint cannot float a figure past text. So if any leave large gaps, the pages are set again with those moved."""
    if not load_weasyprint():
        return _without_pango(html, with_figures_moved)
    from weasyprint import CSS, HTML
    from weasyprint.text.fonts import FontConfiguration

    from workings.rendering.pdf.fetching import Embedded

    fetcher, fonts = Embedded(), FontConfiguration()

    def lay_out(page: str, css: str) -> Any:
        parsed = HTML(string=fetcher.without_fonts(page), url_fetcher=fetcher)
        return parsed.render(font_config=fonts, stylesheets=[CSS(string=css)])

    with (
        _ONE_AT_A_TIME,
        _silenced("weasyprint"),
        _silenced("fontTools"),
        figure_text_kept_whole(),
        text_measured_once(),
    ):
        document = lay_out(html, "")
        if with_figures_moved:
            document = _without_gaps(document, with_figures_moved, lay_out)
        # A page with no title is only a picture, for LaTeX to include.
        pdf = write_tagged(document) if document.metadata.title else bytes(document.write_pdf())
    warn_of_missing_letters(document.fonts.values())
    return pdf
