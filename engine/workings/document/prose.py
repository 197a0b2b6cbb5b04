"""An author's prose: Markdown with $maths$, {{ placeholders }} and images from beside the case."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from pydantic import BaseModel

from workings.case.fields import Curve
from workings.case.scenario import Scenario
from workings.case.scope import Scope
from workings.case.source import place_of
from workings.errors import CaseError, Place, Problem, suggest
from workings.maths.expr import Expr, Number
from workings.maths.parser import checked_value, parse_formula
from workings.maths.rounding import brief, in_full, round_half_away

LARGEST_IMAGE = 10_000_000
IMAGE_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".svg": "image/svg+xml",
}
# An opening $ follows no digit and leads no space or slash; a closing $ follows no space and leads no digit.
_MATHS = re.compile(
    r"\$\$(?P<display>[^$]+)\$\$|(?<![\d$])\$(?![\s/,.;:)])(?P<inline>(?:\\.|[^$\\])+)(?<![\s(])\$(?!\d)"
)
_PLACEHOLDER = re.compile(r"\{\{(?![^{}]*\\)([^{}]*)\}\}")


@dataclass(frozen=True)
class Prose:
    markdown: str = ""
    images: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)  # media type and content, by address
    place: Place | None = None

    def __bool__(self) -> bool:
        return bool(self.markdown.strip())


def _maths_rule(state: StateInline, silent: bool) -> bool:
    match = _MATHS.match(state.src, state.pos, state.posMax)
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
class ProseReader:
    """Fills placeholders from a part's data. They are formulas, so they can run no code."""

    scenario: Scenario
    scope: Scope
    folder: Path | None

    def __post_init__(self) -> None:
        self.scope = replace(self.scope, cited={}, derived={})

    @property
    def part_ids(self) -> list[str]:
        return self.scope.part_ids

    def result(self, part: str, key: str) -> Expr:
        return self.scope.result(part, key)

    def named(self, name: str) -> Expr:
        if name in self.scope.parameters:
            return self.scope.named(name)
        value = self._field(name)
        if isinstance(value, Curve) and not any(value.coefficients[1:]):
            value = value[0]
        if not isinstance(value, Fraction):
            raise ValueError(f"{name} is not a number" if value is not None else f"{name} is not set in this part")
        return Number(value)

    def _field(self, path: str) -> Any:
        value: Any = self.scenario
        for step in (
            next(filter(None, groups), "")
            for groups in re.findall(r"""\[\s*"([^"]*)"\s*\]|\[\s*'([^']*)'\s*\]|([^.\[\]]+)""", path)
        ):
            if isinstance(value, BaseModel):
                known = {info.alias or name: getattr(value, name) for name, info in type(value).model_fields.items()}
                known |= dict.fromkeys(self.scope.parameters) if value is self.scenario else {}
            else:
                known = value if isinstance(value, dict) else {}
            step = "capacity" if step == "max" and step not in known else step
            if step not in known:
                raise ValueError(f"there is no {step}; {suggest(step, known)}")
            value = known[step]
        return value

    def _fill(self, source: str) -> str:
        if rounded := re.fullmatch(r"(.*)\|\s*round(?:\((\d)\))?", source):
            return in_full(round_half_away(checked_value(parse_formula(rounded[1], self)), int(rounded[2] or 0)))
        if (
            re.fullmatch(r"""[^\W\d]\w*(\.[\w-]+|\["[^"]*"\]|\['[^']*'\])*""", source)
            and source not in self.scope.parameters
        ):
            value = self._field(source)
            if isinstance(value, str):
                return re.sub(r"([\\`*_$<>\[\]&#|!])", r"\\\1", value)
            if isinstance(value, Curve) and any(value.coefficients[1:]):
                return _curve_words(value, source)
            return in_full(self.named(source).value)
        tree = parse_formula(source, self)
        return (brief if self.scope.uses_results(tree) else in_full)(checked_value(tree))

    def text(self, written: str) -> str:
        def fill(match: re.Match[str]) -> str:
            try:
                return re.sub(r"(?<![\w\\])-(?=\d)", "−", self._fill(match[1].strip()))
            except ValueError as error:
                raise CaseError(Problem(f"{match[0]}: {error}", place_of(written))) from None

        return _PLACEHOLDER.sub(fill, written)

    def __call__(self, written: str) -> Prose:
        text, place = self.text(written), place_of(written)
        addresses = (
            [str(token.attrs["src"]) for token in inline_tokens(text) if token.type == "image"] if "![" in text else []
        )
        return Prose(text, {address: self._image(address, place) for address in addresses}, place)

    def _image(self, address: str, place: Place | None) -> tuple[str, bytes]:
        def refuse(cause: str) -> CaseError:
            return CaseError(Problem(f"image {unquote(address)[:80]}: {cause}", place))

        if self.folder is None or re.match(r"[a-zA-Z][\w+.-]*:|//", address) or "%00" in address:
            raise refuse("only files beside the case are embedded; save it in the case's folder")
        path = (self.folder / unquote(address)).resolve()
        if not path.is_relative_to(self.folder.resolve()):
            raise refuse("it is outside the case's folder; copy it there")
        if path.suffix.lower() not in IMAGE_TYPES:
            raise refuse(f"use one of {', '.join(IMAGE_TYPES)}")
        if not path.is_file() or path.stat().st_size > LARGEST_IMAGE:
            raise refuse(f"there is no such file of at most {LARGEST_IMAGE // 10**6} MB; check its name and size")
        return IMAGE_TYPES[path.suffix.lower()], path.read_bytes()


def _curve_words(curve: Curve, path: str) -> str:
    letter = "Q" if path.endswith("inverse_demand") else "price" if path.endswith(("demand", "supply")) else "P"
    terms = [in_full(c) + ["", f" {letter}", f" {letter}²"][power] for power, c in enumerate(curve.coefficients) if c]
    return " + ".join(terms).replace("+ -", "− ")
