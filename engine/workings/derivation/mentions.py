"""Places in a sentence whose words are chosen last: an element, which may have a label, and a figure's number."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self

from workings.derivation.figures import Figure
from workings.derivation.text import Text, Words, by_count, joined, listing, say, sentences, split_sentences

_SAYS_IT_IS_A_LINE = re.compile(r"(?i)(?<![a-z])(line|link|cable|tie|interconnector|corridor)(?![a-z])")


class Sort(StrEnum):
    """The namespaces of a case. Each value but the first is also the noun that goes before a name."""

    PARTY = "party"  # a generator, load, store or owner
    LINE = "line"
    CONTRACT = "contract"


class Mention(str):
    """An element's name in prose."""

    sort: Sort

    def __new__(cls, name: str, sort: Sort = Sort.PARTY) -> Self:
        made = super().__new__(cls, name)
        made.sort = sort
        return made


class Noun(Words):
    """What stands before one or more mentions, as `lines ` does. It is dropped where a label takes their place."""


class Label(str):
    """The author's own words for an element, which no term replaces."""


class FigureRef(str):
    """Stands for a figure's number, which only the finished document knows."""

    figure: Figure

    def __new__(cls, figure: Figure) -> Self:
        made = super().__new__(cls, "the figure")
        made.figure = figure
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.figure,)


class FigureNumber(str):
    """What opens a figure's caption: `Figure 2.`"""


def is_like_a_word(piece: object) -> bool:
    """Whether this is a name in lower case, which is set in italics so that it is not read as English."""
    return isinstance(piece, Mention) and piece[:1].islower() and piece[-1].isalnum()


def party(name: str) -> Text:
    """A generator, load, store or owner."""
    return Text((Mention(name),))


def parties(*names: str) -> Text:
    return listing(map(party, names))


def noun_before(name: str, sort: Sort) -> str:
    """`line 1-2`, but `the link`, and `Line 4` as it stands."""
    if sort is Sort.PARTY:
        return ""
    if sort is Sort.LINE and _SAYS_IT_IS_A_LINE.search(name):
        return "the " if name.isalpha() and name.islower() else ""
    return f"{sort} "


def _with_noun(names: Iterable[str], sort: Sort) -> Text:
    listed = list(names)
    if any(noun_before(name, sort) != f"{sort} " for name in listed):
        return listing(Text((*filter(None, [Noun(noun_before(name, sort))]), Mention(name, sort))) for name in listed)
    noun = Noun(by_count(listed, f"{sort} ", f"{sort}s "))
    return joined([Text((noun,)), listing(Mention(name, sort) for name in listed)])


def lines(*names: str) -> Text:
    """`line 1-2`, or `lines 1-2 and 1-3`."""
    return _with_noun(names, Sort.LINE)


def contracts(*names: str) -> Text:
    return _with_noun(names, Sort.CONTRACT)


def refer_to(figure: Figure) -> Text:
    """`Figure 2`, for a figure that is printed in this question."""
    return Text((FigureRef(figure),))


def figures_cited(*texts: Text) -> list[Figure]:
    return [piece.figure for text in texts for piece in text.pieces if isinstance(piece, FigureRef)]


def without_figure_sentences(text: Text) -> Text:
    """The sentences that refer to no figure."""
    return sentences(each for each in split_sentences(text) if not figures_cited(each)) if figures_cited(text) else text


def shown_by(figures: Iterable[Figure], what: str) -> Text:
    """`Figure 1 and Figure 2 show the schedule.`"""
    return say("{figures} {figures:shows|show} {what}.", figures=list(map(refer_to, figures)), what=say(what))
