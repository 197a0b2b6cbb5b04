"""The STIX fonts that matplotlib and ziamath ship, cut down to the characters in use and embedded."""

import base64
import importlib.util
import io
import logging
import string
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

TEXT_FAMILY = "STIXGeneral"
MATHS_FAMILY = "STIX Two Math"
# Always included, so that one subset serves most documents.
_COMMON = frozenset(string.printable + "\xa0£€°±×÷−–—‘’“”…′∗√≤≥≈²³ΔΩελμπθη✓")


class Face(NamedTuple):
    family: str
    weight: str
    style: str
    address: str


def _shipped(package: str, name: str) -> Path:
    spec = importlib.util.find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent / name


def text_font(variant: str = "") -> Path:
    return _shipped("matplotlib", f"mpl-data/fonts/ttf/STIXGeneral{variant}.ttf")


def embedded_faces(text: str, with_maths: bool) -> list[Face]:
    characters = "".join(sorted(_COMMON | set(text)))
    files = [
        (TEXT_FAMILY, weight, style, text_font(variant))
        for variant, weight, style in (
            ("", "normal", "normal"),
            ("Italic", "normal", "italic"),
            ("Bol", "bold", "normal"),
            ("BolIta", "bold", "italic"),
        )
    ]
    if with_maths:
        files.append((MATHS_FAMILY, "normal", "normal", _shipped("ziamath", "fonts/STIXTwoMath-Regular.ttf")))
    return [
        Face(family, weight, style, _subset(path, characters, family == MATHS_FAMILY))
        for family, weight, style, path in files
    ]


@lru_cache(maxsize=32)
def _subset(path: Path, characters: str, is_maths: bool) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    points = set(map(ord, characters))
    if is_maths:
        # Browsers draw a lone letter from the mathematical italic alphabets.
        points |= {*range(0x1D434, 0x1D468), 0x210E, *range(0x1D6E2, 0x1D71C)}
    options = subset.Options(
        layout_features=["kern", "ssty"], hinting=False, name_IDs=[0, 1, 2, 13, 14], notdef_outline=True
    )
    font = TTFont(path, recalcTimestamp=False, recalcBBoxes=False, lazy=True)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=points)
    cutter.subset(font)
    font.flavor = "woff"
    content = io.BytesIO()
    font.save(content)
    return "data:font/woff;base64," + base64.b64encode(content.getvalue()).decode()
