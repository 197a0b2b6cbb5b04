"""An author's prose: Markdown with $maths$, {{ placeholders }} and images from beside the case."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from workings.case.placeholders import MATHS, Placeholders, escaped
from workings.case.source.tree import place_of, placed
from workings.derivation.mentions import is_like_a_word
from workings.derivation.text import Inline, Maths, Text
from workings.errors import CaseError, Place, Problem
from workings.maths.expr import Name, Number, Symbol
from workings.maths.rounding import in_full

_PLAIN_SENTENCE = re.compile(r"(?!\d+[.)] )\w[^*_`\[\n]*?(?<!\b[a-z]\.[a-z])[.?](?=\s+[A-Z]|\s*$)")
LARGEST_IMAGE = 10_000_000
IMAGE_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class Prose:
    markdown: str = ""
    images: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)  # media type and content, by address
    place: Place | None = None

    def __bool__(self) -> bool:
        return bool(self.markdown.strip())


def _maths_rule(state: StateInline, silent: bool) -> bool:
    match = MATHS.match(state.src, state.pos, state.posMax)
    if not match or (
        match["inline"] and match["inline"][0].isdigit() and state.src[match.end() : match.end() + 1] == "/"
    ):
        return False
    if not silent:
        state.push("maths" if match["inline"] else "display_maths", "", 0).content = match["inline"] or match["display"]
    state.pos = match.end()
    return True


@cache
def markdown() -> MarkdownIt:
    """Raw HTML is off, so that text stays text."""
    parser = MarkdownIt("commonmark", {"html": False, "typographer": True}).enable(["table", "smartquotes"])
    parser.inline.ruler.before("escape", "maths", _maths_rule)
    return parser


def inline_tokens(text: str) -> Iterator[Token]:
    for block in markdown().parse(text):
        yield from block.children or ()


@dataclass
class ProseReader(Placeholders):
    folder: Path | None
    relabel: Callable[[str], str] = field(default=str, kw_only=True)  # follows the parts that the prose cites

    def __call__(self, written: str) -> Prose:
        place = place_of(written)
        text = self.text(placed(self.relabel(written), place))
        addresses = (
            [str(token.attrs["src"]) for token in inline_tokens(text) if token.type == "image"] if "![" in text else []
        )
        return Prose(text, {address: self._image(address, place) for address in addresses}, place)

    def _image(self, address: str, place: Place | None) -> tuple[str, bytes]:
        def refuse(cause: str) -> CaseError:
            return CaseError(Problem(f"image {unquote(address)[:80]}: {cause}", place))

        if self.folder is None or re.match(r"[a-zA-Z][\w+.-]*:|//", address) or "%00" in address:
            raise refuse("only files beside the case are embedded; save it in the case's folder")
        path = Path(os.path.realpath(self.folder / unquote(address)))
        if not path.is_relative_to(self.folder.resolve()):
            raise refuse("it is outside the case's folder; copy it there")
        if path.suffix.lower() not in IMAGE_TYPES:
            raise refuse(f"use one of {', '.join(IMAGE_TYPES)}")
        if not os.path.isfile(path) or path.stat().st_size > LARGEST_IMAGE:
            raise refuse(f"there is no such file of at most {LARGEST_IMAGE // 10**6} MB; check its name and size")
        return IMAGE_TYPES[path.suffix.lower()], path.read_bytes()


def as_prose(words: Text) -> Prose:
    """Our own words, with any data and lone letters, as prose in which no name is taken for Markdown."""
    return Prose("".join(map(_as_markdown, words.pieces)))


def _as_markdown(piece: Inline) -> str:
    if isinstance(piece, Number):
        digits, unit = in_full(piece.value).replace("-", "−"), piece.unit.text
        return escaped(unit + digits if unit in ("$", "£", "€") and piece.value >= 0 else f"{digits} {unit}".strip())
    if isinstance(piece, Maths) and isinstance(piece.content, Symbol):
        return f"${letter_source(piece.content.name)}$"
    return f"*{escaped(str(piece))}*" if is_like_a_word(piece) else escaped(str(piece))


def letter_source(name: Name) -> str:
    """A letter with its subscripts, as an author writes it between dollar signs."""
    return name.letter + "".join(f"_{{{sub}}}" for sub in name.sub)


def with_verdict_in_bold(closing: Prose) -> Prose:
    """An author's conclusion, set like a derived one. If it opens with any markup of its own, it is left as it is."""
    verdict = _PLAIN_SENTENCE.match(closing.markdown)
    if (
        not verdict
        or "**" in closing.markdown
        or any(found.start() < verdict.end() for found in MATHS.finditer(closing.markdown))
    ):
        return closing
    return replace(closing, markdown=f"**{verdict[0]}**{closing.markdown[verdict.end() :]}")
