"""A gallery of what a build wrote, with a topic for each folder."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from workings.document.document import Document
from workings.document.editions import DEFAULT_EDITION
from workings.rendering.style import Style

INDEX = "index.html"


@dataclass(frozen=True)
class Listing:
    title: str
    source: Path
    size: str
    marks: Fraction | None
    teaches: str
    files: dict[str, dict[str, str]] = field(default_factory=dict)  # by edition and format

    @classmethod
    def of(cls, document: Document, source: Path, teaches: str) -> "Listing":
        if document.cover:
            return cls(document.title, source.resolve(), _counted(len(document.questions), "question"), None, teaches)
        [question] = document.questions
        size = _counted(sum(part.wants_answer for part in question.parts), "part")
        return cls(document.title, source.resolve(), size, question.marks, teaches)

    @property
    def main_file(self) -> str:
        """The file that its title opens: the first edition's, in a format that a browser shows if there is one."""
        files = next(iter(self.files.values()))
        return files.get("html") or files.get("pdf") or next(iter(files.values()))

    @property
    def names_editions(self) -> bool:
        """Whether its links need the name of their edition beside them."""
        return list(self.files) != [DEFAULT_EDITION]


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def render_index(listings: Sequence[Listing], style: Style, templates: Path | None) -> str:
    """The index page, with the listings grouped by the folder that each came from."""
    from workings.rendering.setter import Setter
    from workings.rendering.templating import fill_template
    from workings.rendering.web.html import page

    root = Path(os.path.commonpath([listing.source.parent for listing in listings]))
    groups: dict[str, list[Listing]] = {}
    for listing in sorted(listings, key=lambda listing: listing.source.parent):
        groups.setdefault(" / ".join(listing.source.parent.relative_to(root).parts), []).append(listing)
    return page(fill_template(INDEX, templates, groups=groups, set=Setter(style)), "Contents", False, templates)
