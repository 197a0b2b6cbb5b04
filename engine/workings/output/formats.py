"""The formats in which a Document can be written."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from workings.document.model import Document
    from workings.output.style import Style

FORMATS = {"html": ".html", "pdf": ".pdf"}


def write_document(document: "Document", format: str, style: "Style", templates: Path | None) -> bytes:
    from workings.output.html import render_html
    from workings.output.pdf import print_to_pdf

    html = render_html(document, style, templates, for_print=format == "pdf")
    return print_to_pdf(html) if format == "pdf" else html.encode()
