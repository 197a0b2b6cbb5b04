"""The formats in which a Document can be written."""

from functools import partial
from pathlib import Path

from workings.document.document import Document
from workings.document.editions import DEFAULT_EDITION
from workings.files import write_atomically
from workings.rendering.attachments import Attachments
from workings.rendering.style import Style

FORMATS = {"html": ".html", "pdf": ".pdf", "tex": ".tex", "docx": ".docx", "md": ".md", "moodle": ".xml"}
USUAL_FORMATS = ("html", "pdf")


def file_name(stem: str, edition: str, format: str) -> str:
    return stem + ("" if edition == DEFAULT_EDITION else f".{edition}") + FORMATS[format]


def prepare_for_pdf(templates: Path | None) -> None:
    """Does the slow start of the first PDF, which needs no document."""
    from workings.rendering.pdf.printing import load_weasyprint
    from workings.rendering.web.html import compile_templates

    load_weasyprint()
    compile_templates(templates)


def write_document(
    document: Document, format: str, style: Style, templates: Path | None, attachments: Attachments | None = None
) -> bytes:
    """The document's file. Each writer is imported only when it is used, since they are slow to load."""
    match format:
        case "tex":
            from workings.rendering.pandoc.latex import write_latex

            return write_latex(document, style, templates, attachments)
        case "md":
            from workings.rendering.pandoc.markdown import write_markdown

            return write_markdown(document, style, attachments)
        case "docx":
            from workings.rendering.pandoc.word import write_word

            return write_word(document, style, templates)
        case "moodle":
            from workings.rendering.moodle import moodle_questions, write_quiz

            return write_quiz([moodle_questions(document, style, templates)], templates)
    from workings.rendering.pdf.printing import print_to_pdf
    from workings.rendering.web.html import render_html

    html = partial(render_html, document, style, templates, format == "pdf")
    return print_to_pdf(html(), with_figures_moved=html) if format == "pdf" else html().encode()


def save_document(document: Document, format: str, style: Style, templates: Path | None, path: Path) -> bytes:
    attachments = Attachments.beside(path)
    content = write_document(document, format, style, templates, attachments)
    for name, picture in attachments.files.items():
        write_atomically(path.parent / name, picture)
    write_atomically(path, content)
    return content
