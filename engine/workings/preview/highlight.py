"""Marks on a whole page what differs from an earlier one, step by step."""

import re
from collections import Counter
from itertools import pairwise

from workings.diff.marking import mark_html
from workings.preview.shelf import Shelf

_START = re.compile(r'<(?:section class="(?:part|question)|div class="(?:step|answer|data)"|h\d class="topic")')


def _pieces(html: str) -> dict[tuple[str, str, int], str]:
    """The page cut before each part, step and answer. Each piece is known by its part and its opening tag."""
    pieces, seen, section = {}, Counter[tuple[str, str]](), ""
    for start, end in pairwise([0, *(found.start() for found in _START.finditer(html)), len(html)]):
        piece = html[start:end]
        tag = piece.partition("</" if piece.startswith("<h") else ">")[0]
        section = tag if tag.startswith("<section") else section
        seen[section, tag] += 1
        pieces[section, tag, seen[section, tag]] = piece
    return pieces


def highlighted(old: str, new: str, shelf: Shelf) -> str:
    before, done = _pieces(old), []
    for key, piece in _pieces(new).items():
        if key not in before:
            done.append(piece.replace('class="', 'class="fresh ', 1))
        else:
            done.append(piece if piece == before[key] else shelf.call(mark_html, before[key], piece)[1])
    return "".join(done)
