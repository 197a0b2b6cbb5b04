"""The STIX fonts that matplotlib and ziamath ship, cut down to the characters in use and embedded."""

import base64
import importlib.util
import re
import string
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

TEXT_FAMILY = "STIXGeneral"
MATHS_FAMILY = "STIX Two Math"
# Always included, so that one subset serves most documents.
_COMMON = frozenset(string.printable + "\xa0£€°±×÷−–—‘’“”…′∗√≤≥≈²³ΔΩελμπθη✓")
_PRINTABLE = re.compile("[ -~]+")  # nearly all of a page, and quicker to drop than to put in a set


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


def widest_fallback_font(is_bold: bool) -> Path:
    """What Linux shows where a document's serif font is missing. It is about a third wider than Times."""
    return _shipped("matplotlib", f"mpl-data/fonts/ttf/DejaVuSerif{'-Bold' if is_bold else ''}.ttf")


def embedded_faces(text: str, with_maths: bool) -> list[Face]:
    characters = "".join(sorted(_COMMON | set(_PRINTABLE.sub("", text))))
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
    import uharfbuzz as harfbuzz

    wanted = harfbuzz.SubsetInput()
    wanted.unicode_set.update(set(map(ord, characters)))
    if is_maths:
        # Browsers draw a lone letter from the mathematical italic alphabets.
        wanted.unicode_set.update({*range(0x1D434, 0x1D468), 0x210E, *range(0x1D6E2, 0x1D71C)})
    wanted.layout_feature_tag_set.clear()
    wanted.layout_feature_tag_set.update({int.from_bytes(tag) for tag in (b"kern", b"ssty")})
    wanted.name_id_set.update({13, 14})  # the licence
    wanted.flags = harfbuzz.SubsetFlags.NO_HINTING | harfbuzz.SubsetFlags.NOTDEF_OUTLINE
    face = harfbuzz.subset(harfbuzz.Face(harfbuzz.Blob(path.read_bytes())), wanted)
    return "data:font/ttf;base64," + base64.b64encode(face.blob.data).decode()
