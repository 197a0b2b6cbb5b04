"""A Document as one HTML file, for a browser or for WeasyPrint."""

from pathlib import Path
from typing import Any

from markupsafe import Markup

from workings.document.document import Document
from workings.rendering.figures.fonts import embedded_faces
from workings.rendering.setter import Setter
from workings.rendering.style import Style
from workings.rendering.templating import environment, fill_template


def compile_templates(templates: Path | None) -> None:
    """Raises TemplateError if one is broken."""
    for name in ("page.html", "document.html", "part.html", "blocks.html"):
        environment(templates).get_template(name)


def page(body: str, title: str, for_print: bool, templates: Path | None, **context: Any) -> str:
    """A whole file round a body, with the fonts that the body needs."""
    context.setdefault("page_size", "a4")
    fonts = embedded_faces(body + title, with_maths=not for_print)
    return fill_template(
        "page.html", templates, body=Markup(body), title=title, fonts=fonts, for_print=for_print, **context
    )


def render_html(
    document: Document,
    style: Style,
    templates: Path | None = None,
    for_print: bool = False,
    moves: dict[str, int] | None = None,
) -> str:
    return set_document(document, Setter(style, for_print, document, moves or {}), templates)


def set_document(document: Document, setter: Setter, templates: Path | None) -> str:
    body = fill_template("document.html", templates, document=document, set=setter)
    title = " · ".join(filter(None, (document.title, document.subtitle)))
    return page(body, title, setter.for_print, templates, page_size=setter.style.page_size)
