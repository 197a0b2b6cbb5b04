"""Sentences as data: words, amounts and maths side by side. Names stay text and are never parsed."""

import re
from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from string import Formatter
from typing import TYPE_CHECKING, Any

from workings.maths.expr import Expr, Number, Relation, Symbol, figure, lift

if TYPE_CHECKING:
    from workings.derivation.claims import Statement


@dataclass(frozen=True)
class Maths:
    """An expression or relation in its symbolic form."""

    content: Expr | Relation


@dataclass(frozen=True)
class Stated:
    """A symbol with its value: P = 180 MW."""

    symbol: Symbol


class Words(str):
    """Our own words, which take a capital at the start of a sentence. Other text is left as it is."""


class YesOrNo(Words):
    """The word that opens a conclusion which answers yes or no. A scheme gives a mark for that sentence."""


Inline = str | Number | Maths | Stated


@dataclass(frozen=True)
class Text:
    pieces: tuple[Inline, ...] = ()
    statements: tuple["Statement", ...] = field(default=(), compare=False, repr=False)  # what it asserts of the case

    def __bool__(self) -> bool:
        return bool(self.pieces)

    def __add__(self, other: "Text") -> "Text":
        """The two, with a space between."""
        return joined([self, Text((" ",)), other]) if self and other else self or other


Sayable = Text | Inline | Expr | Relation | Fraction | float | int
Slot = Sayable | Sequence[Sayable]
_MOST_IN_TURN = 168
_ENDS_A_SENTENCE = re.compile(r"[.?:]$")
_BEFORE_A_SENTENCE = re.compile(r"[.?] $")
_DESCRIBES = re.compile(r"([Oo]n-)?[A-Za-z][a-z]{2,}([ -][A-Za-z][a-z]+)*")  # night or Off-peak, but not 1, II or t1
_COUNTS = {"one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"}


def joined(texts: Sequence[Text]) -> Text:
    """One after another, with nothing between."""
    pieces = tuple(piece for text in texts for piece in text.pieces)
    return Text(pieces, tuple(statement for text in texts for statement in text.statements))


def plain(item: Sayable, form: str = "") -> Text:
    """`form` is as in `say`."""
    if isinstance(item, Text):
        return item
    if isinstance(item, Fraction | float | int):
        item = lift(item)
    if isinstance(item, Symbol) and form != "sym" and item.amount is not None:
        return Text((Stated(item.given(item.amount)) if form == "eq" else figure(item),))
    if isinstance(item, str | Number | Maths | Stated):
        return Text((item,) if item != "" else ())
    return Text((Maths(item),))


@cache
def _parsed(template: str) -> list[tuple[Text, str | None, str, bool]]:
    """Each run of words with the slot that follows it, that slot's form, and whether it opens a sentence."""
    is_sentence, parts = bool(_ENDS_A_SENTENCE.search(template)), []
    for position, (words, slot, form, _) in enumerate(Formatter().parse(template)):
        opens = bool(_BEFORE_A_SENTENCE.search(words)) or (is_sentence and not position and not words)
        parts.append((plain(Words(words)), slot, form or "", opens))
    return parts


def _filled(value: Any, form: str) -> Text:
    is_several = isinstance(value, list | tuple)
    if "|" in form:
        one, several = form.split("|")
        return plain(Words(several if is_several and len(value) != 1 else one))
    if form == "period":
        return named_periods(value if is_several else [value])
    return listing(value, form) if is_several else plain(value, form)


def say(template: str, /, **slots: Slot) -> Text:
    """A whole sentence or phrase with its slots filled. One that asserts anything of the case is a `Claim` instead.

    A symbol in `{price}` gives its value and unit, in `{price:sym}` its letter, and in `{price:eq}` both.
    A list gives `A, B and C`, and `{units:is|are}` the word that agrees with it.
    A period's name in `{name:period}` gives `period 2` or `the night period`.
    """
    texts = []
    for words, slot, form, opens_sentence in _parsed(template):
        texts.append(words)
        if slot is not None:
            text = _filled(slots[slot], form)
            texts.append(capitalised(text) if opens_sentence else text)
    return joined(texts)


def listing(items: Iterable[Sayable], form: str = "", last: str = " and ") -> Text:
    """`A, B and C`. If `last` opens with a semicolon, the others are semicolons too. `form` is as in `say`."""
    parts = [plain(item, form) for item in items]
    between = "; " if last.startswith(";") else ", "
    texts: list[Text] = []
    for position, part in enumerate(parts):
        if position:
            texts.append(plain(last if position == len(parts) - 1 else between))
        texts.append(part)
    return joined(texts)


def as_string(text: Text) -> str:
    """For a text of words and names alone. Numbers and maths need a style, which `rendering` has."""
    return "".join(map(str, text.pieces))


def in_words(items: Iterable[str], last: str = " and ") -> str:
    """`A, B and C` as a plain string."""
    return as_string(listing(items, last=last))


def each_period(values: Sequence[Sayable]) -> Text:
    """One value, or if they differ one for each period. Of a great many numbers, only the range."""
    if len(values) > _MOST_IN_TURN and (amounts := [each for each in values if isinstance(each, Number)]):
        low, high = (pick(amounts, key=lambda each: each.amount) for pick in (min, max))
        return plain(low) if low == high else say("between {low} and {high}, by period", low=low, high=high)
    return plain(values[0]) if len(set(values)) == 1 else say("{values} in turn", values=list(values))


def is_descriptive(period: str) -> bool:
    """Whether a period's name reads well before the noun, as in `the night period`."""
    return bool(_DESCRIBES.fullmatch(period)) and period.lower() not in _COUNTS


def named_periods(names: Iterable[str]) -> Text:
    """`periods 1 and 2`, or `the night and day periods`."""
    listed = list(names)
    if not listed or not all(map(is_descriptive, listed)):
        return named("period", listed)
    has_noun = all(name.lower().endswith(("period", "hour", "hours")) for name in listed)
    return say("the {names}" if has_noun else "the {names} {names:period|periods}", names=listed)


def period_words(name: str) -> str:
    """The same for one period, as a plain string."""
    return as_string(named_periods([name]))


def period_title(name: str) -> str:
    """For a heading. Empty in a case without periods."""
    return name and upper_first(period_words(name))


def when_in(period: str) -> Text:
    """Such as ` in the peak period`, to end a phrase. Empty in a case without periods."""
    return say(" in {period:period}", period=period) if period else Text()


def sentences(texts: Iterable[Text]) -> Text:
    return sum(texts, Text())


def split_sentences(text: Text) -> list[Text]:
    """Only our own words end a sentence, never a name or a number. The parts assert nothing by themselves."""
    split: list[list[Inline]] = [[]]
    for piece in text.pieces:
        if type(piece) not in (str, Words):
            split[-1].append(piece)
            continue
        for words in re.split(r"(?<=[.?])(?= )", str(piece)):
            last = split[-1][-1] if split[-1] else None
            if words.startswith(" ") and isinstance(last, str) and last.endswith((".", "?")):
                split.append([])
            if kept := words if split[-1] else words.lstrip():
                split[-1].append(Words(kept))
    return [Text(tuple(pieces)) for pieces in split if pieces]


def by_count(items: Sized, one: str, several: str) -> str:
    return one if len(items) == 1 else several


def named(kind: str, names: Iterable[str]) -> Text:
    """`bus 1`, or `periods 1 and 2`. For an element, which may have a label, see `mentions.py`."""
    listed = list(names)
    noun = by_count(listed, kind, kind + ("es" if kind.endswith("s") else "s"))
    return joined([plain(Words(f"{noun} ")), listing(listed)])


def upper_first(words: str) -> str:
    """Unlike `str.capitalize`, it leaves the names and units further on as they are."""
    return words[:1].upper() + words[1:]


def lower_first(words: str) -> str:
    return words[:1].lower() + words[1:]


def capitalised(text: Text) -> Text:
    """For the start of a sentence or of a cell. Only our own words are changed, never a name."""
    first = text.pieces[0] if text else None
    return (
        replace(text, pieces=(type(first)(upper_first(first)), *text.pieces[1:])) if isinstance(first, Words) else text
    )
