"""Reads a number as a student types it: `P = 95,3 MW`, `−£1.2k`, `2/3`, `1.8 p/kWh`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from workings.case.importers.numerals import Numerals
from workings.case.importers.spreadsheets import Spoilt, Stored
from workings.maths.rounding import in_full
from workings.maths.units import Units

_LONGEST = 200
_LARGEST = 10**30
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-") | {"⁄": "/", "∕": "/", "·": ".", "\u200e": None})
_NUMERAL = r"(?:[1-9]\d{0,2}(?:[ '’]\d{3})+(?![\d/])(?:[.,]\d+)?|\d+(?:[.,]\d+)*|[.,]\d+)"
# A name, and any arithmetic after it. A second name would be a second answer, so it is not passed over.
_LABEL = re.compile(r"(?:(?:[^\W\d][^=≈:<>!;]*)?[=≈:](?:[-+*×x/^().,\d ]+[=≈])*)? ?(?:(?i:about|approx\.?)|~)? ?")
_AMOUNT = re.compile(
    rf"""(?P<sign>[-+]?)[ ]?(?P<before>[^-+\d.,#]*?)[ ]?(?P<inner_sign>[-+]?)[ ]?
    (?:(?P<whole>\d+)[ ](?=\d+/\d))?(?P<top>{_NUMERAL})(?:[ ]?/[ ]?(?P<bottom>{_NUMERAL}))?\.?
    (?:(?:[eE]|[ ]?[×x*][ ]?10[ ]?(?:\^|\*\*))(?P<power>[-+]?\d{{1,3}}))?
    [ ]?(?P<after>(?:[^-+*\d., ].*?)?)\.?""",
    re.VERBOSE,
)
_SCALES = {"k": 10**3, "thousand": 10**3, "m": 10**6, "mn": 10**6, "million": 10**6, "bn": 10**9, "billion": 10**9}
_SCALE = re.compile(rf"(?i)({'|'.join(_SCALES)})(?:(?![^\W\d])|(?=usd|gbp|eur|sek)) ?(.*)")
# Patterns for units in words, in the order in which they are replaced.
_UNIT_WORDS = {
    r"\bper ?cent": "%",
    r"\bus ?\$|\bdollars?": "$",
    r"\bpounds?": "£",
    r"\beuros": "EUR",
    r"\bpence": "p",
    r"\bcents?": "c",
    r"\bkilowatts?": "kW",
    r"\bmegawatts?": "MW",
    r"\bgigawatts?": "GW",
    r"(?<=w)[-. ]?(?:hours?|hr|h)": "h",
    r"\bp\.u": "pu",
    r"\ban hour": "per h",
    r"\b(?:a year|per annum|p\.a)": "per year",
}
_DEGREES = ("°", "deg", "degree", "degrees")
_NUMBER_WORDS = {"zero": 0, "nil": 0}
_STATE_WORDS = {"off": 0, "no": 0, "on": 1, "yes": 1}
_MARK_NAMES = {".": "point", ",": "comma"}
_READERS = {mark: Numerals([f"0{mark}5"], "") for mark in _MARK_NAMES}


class Unreadable(ValueError):
    """Its text gives the cause and the fix."""


class Reading(NamedTuple):
    value: float
    note: str = ""  # what had to be decided in order to read it


def is_blank(cell: str) -> bool:
    """A lone dash is what a quiz exports for no answer."""
    return cell.translate(_DASHES) in ("", "-")


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The decimal marks that these answers are seen to use."""
    typed = (cell for cell in cells if not isinstance(cell, Stored | Spoilt))
    return frozenset(Numerals((numeral for cell in typed for numeral in re.findall(_NUMERAL, cell)), "").marks)


@dataclass(frozen=True)
class Habits:
    """What is known of how one student writes numbers."""

    marks: frozenset[str] = frozenset()  # the decimal marks of their own answers
    are_commas_usual: bool = False  # in the class, so that 1.250 may be over a thousand


def read_number(cell: str, column_unit: str, wanted: str, right: float, units: Units, habits: Habits) -> Reading:
    """The value in the `wanted` unit. `right` only settles 1,250 where the student's habits do not. Raises Unreadable."""
    if isinstance(cell, Spoilt):
        raise Unreadable(cell)
    text = _plain(cell[: _LONGEST + 1]).removeprefix("'")
    text = text[label.end() :] if (label := _LABEL.match(text)) else text
    words = _NUMBER_WORDS if wanted else _NUMBER_WORDS | _STATE_WORDS
    if text.lower() in words:
        return Reading(words[text.lower()])
    found = _AMOUNT.fullmatch(text) if len(cell) <= _LONGEST else None
    if found is None or (found["sign"] and found["inner_sign"]):
        raise Unreadable(f"it is not one number; write it as in 12.5 {wanted}".rstrip())
    factor, unit_note = _factor(found["before"], found["after"], _plain(column_unit).rstrip("."), _plain(wanted), units)
    values = _values(found, "." if isinstance(cell, Stored) else "".join(_MARK_NAMES))
    if any(abs(value * factor) > _LARGEST for value in values.values()):
        raise Unreadable("it is too large; correct its power of ten")
    mark, doubt = _settled(values, cell, right / float(factor), habits)
    return Reading(float(values[mark] * factor), "; ".join(filter(None, (doubt, unit_note))))


def _plain(text: str) -> str:
    """With 10³ as 10^3 and 1½ as 1 1/2, which normalising alone would turn into 103 and 11/2."""
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^\g<0>", re.sub("[¼-¾⅐-⅞]", r" \g<0>", text))
    return " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).split())


def _values(found: re.Match[str], marks: str) -> dict[str, Fraction]:
    """The number with each decimal mark."""

    def value(mark: str) -> Fraction:
        top, bottom = (Fraction(_READERS[mark].rewrite(found[name] or "1")) for name in ("top", "bottom"))
        size = (int(found["whole"] or 0) + top / bottom) * Fraction(10) ** int(found["power"] or 0)
        return -size if "-" in (found["sign"], found["inner_sign"]) else size

    try:
        return {mark: value(mark) for mark in marks}
    except ZeroDivisionError:
        raise Unreadable("it divides by zero; correct the fraction") from None
    except ValueError:
        raise Unreadable("its points and commas do not make one number; write it as in 1234.5") from None


def _settled(values: dict[str, Fraction], cell: str, right: float, habits: Habits) -> tuple[str, str]:
    """Which decimal mark to read it with, and the reason if there was any doubt."""
    may_use_commas = "," in habits.marks if habits.marks else habits.are_commas_usual
    if len(set(values.values())) == 1 or not ("," in cell or may_use_commas):
        return ".", ""
    if len(habits.marks) == 1:
        [mark] = habits.marks
        reason = f"since the other answers have a decimal {_MARK_NAMES[mark]}"
    else:
        # By ratio, since the two differ by a factor and an answer that follows through may be far from right.
        mark = min(values, key=lambda mark: abs(math.log(abs(values[mark]) / abs(right or 1))))
        reason = "since the first is nearer the right answer"
    [other] = values.keys() - {mark}
    return mark, f"it was read as {in_full(values[mark])} and not {in_full(values[other])}, {reason}"


def _factor(before: str, after: str, column: str, wanted: str, units: Units) -> tuple[Fraction, str]:
    """What turns the number into the wanted unit, and a note if its currency was passed over."""
    after = re.sub(r"^[(\[](.*)[)\]]$", r"\1", after)
    if not before and (after or column).casefold() in ("", wanted.casefold()):
        return Fraction(1), ""
    scale = 1
    if units.currency in wanted:
        (first, before), (second, after) = _scaled(before), _scaled(after)
        scale = first * second
    written = _in_symbols(f"{before} {after}".strip())
    if not written or (_is_currency(written, units) and column.startswith(written)):
        written = column or written or wanted
    money, per = re.split(r"(?= ?/| per |$)", written, maxsplit=1)[:2]
    note = ""
    if units.currency in wanted and _is_currency(money, units) and units.factor(money, units.currency) is None:
        written, note = units.currency + per, f"{money} was read as {units.currency}, the question's currency"
    return scale * _conversion(written, wanted, units), note


def _scaled(text: str) -> tuple[int, str]:
    """The k of £3k or k£, and the rest."""
    found = _SCALE.fullmatch(text)
    return (_SCALES[found[1].lower()], found[2]) if found else (1, text)


def _in_symbols(unit: str) -> str:
    for words, symbol in _UNIT_WORDS.items():
        unit = re.sub(rf"(?i)(?:{words})(?![a-z])", symbol, unit)
    return unit


def _is_currency(word: str, units: Units) -> bool:
    """Whether it is the main unit of a currency."""
    return any(Units(currency).factor(word, currency) == 1 for currency in (units.currency, "$", "£", "€"))


def _conversion(written: str, wanted: str, units: Units) -> Fraction:
    if written.casefold().replace(" ", "") == wanted.casefold().replace(" ", ""):
        return Fraction(1)
    if (factor := units.factor(written, wanted)) is not None:
        return factor
    # £12 is how people write a price, and £3,195 a cost per hour.
    if wanted.startswith(units.currency) and units.factor(written, units.currency) == 1:
        return Fraction(1)
    if wanted == "rad" and written.lower() in _DEGREES:
        return Fraction(math.pi) / 180
    fix = f"write one number, in {wanted}" if wanted else "write one number, with no unit"
    if units.is_unit(written):
        raise Unreadable(f"{written} is the wrong kind of unit; {fix}")
    raise Unreadable(f"{written} is not a known unit; {fix}")
