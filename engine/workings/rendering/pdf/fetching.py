"""What WeasyPrint may fetch. Everything is embedded, so it is nothing: not even for an SVG that an author supplies."""

import re
from typing import Any

from weasyprint import URLFetcher

_FONT = re.compile(r"(?<=src: url\()data:font/ttf;base64,[^)]*")


class Embedded(URLFetcher):  # type: ignore[misc]
    """Also holds a page's fonts, whose text would take WeasyPrint as long to parse as all the rest."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols={"data"})
        self._short_addresses: dict[str, str] = {}

    def without_fonts(self, html: str) -> str:
        """The page, with a short address for each font."""
        head, end, body = html.partition("</head>")
        return _FONT.sub(self._shortened, head) + end + body

    def _shortened(self, font: re.Match[str]) -> str:
        return self._short_addresses.setdefault(font[0], f"data:font,{len(self._short_addresses)}")

    def fetch(self, url: str, headers: Any = None) -> Any:
        whole = next((whole for whole, short in self._short_addresses.items() if short == url), url)
        return super().fetch(whole, headers)
