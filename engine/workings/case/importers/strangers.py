"""Whether a column with an unknown heading can be passed over without changing what its author meant."""

import re
from collections.abc import Collection, Sequence

from workings.case.importers.headings import INGREDIENT, STEPS, Path, vocabulary
from workings.case.importers.vocabulary import CAVEATS, DATES, KINDS, NEUTRAL, SIGNS, TIMES, UNRELATED
from workings.case.schema.synonyms import key_of
from workings.errors import nearest

_LIKENESS = 0.8
_SHORTEST = 3  # of the words that can be told from their misspellings


def _words_of(heading: str) -> str:
    return key_of(re.sub(r"[(\[@].*|[ _][kMG]Wh?$", "", heading, flags=re.IGNORECASE))


def misspelt(section: str, heading: str, given: Collection[Path], periods: Sequence[str]) -> str | None:
    """The field or period that a heading is a slip away from, unless another column gives it."""
    word = _words_of(heading)
    if word in KINDS or (UNRELATED.fullmatch(word) and not word.endswith("factor")):
        return None
    known = {
        key: key if column.path[0] == INGREDIENT else column.heading
        for key, column in vocabulary(section).items()
        if column.path and (column.path not in given or "@" in heading) and len(key) >= _SHORTEST
        # Other programs' short words are too many, and too like ordinary ones.
        if not column.rank or len(key) >= 2 * _SHORTEST
    }
    if section in STEPS and re.search(r"\d", word):
        known |= {f"{step}{digits}": step for step in ("quantity", "price") for digits in re.findall(r"\d+", word)}
    elif section in STEPS and not any(path[:1] == ("step",) for path in given):
        known |= {"quantity": "quantity"}
    if section == "loads":
        known |= {key_of(period): period for period in periods if not period.isdigit()}
    alike = [key for key in known if abs(len(key) - len(word)) < _SHORTEST and (key[0] == word[:1] or key[1:] == word)]
    swapped = next((key for key in known if sorted(key) == sorted(word)), None)
    one_off = next((key for key in known if len(key) > _SHORTEST and _differ_in_one_letter(key, word)), None)
    close = swapped or one_off or nearest(word, alike, _LIKENESS)
    return known[close] if close else None


def _differ_in_one_letter(first: str, second: str) -> bool:
    return len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1


def field_hinted_by(section: str, heading: str, cells: Sequence[str], given: Collection[Path]) -> str | None:
    """The field that a column of numbers may hold, by its words or its unit, if no other column gives it."""
    if not any(re.match(r"[-−+\[$£€]?\.?\d", cell) for cell in cells) or UNRELATED.fullmatch(_words_of(heading)):
        return None
    keys = (key_of(heading), _words_of(heading))
    hinted = [name for name, sign in SIGNS[section].items() if any(re.search(sign, key) for key in keys if key)]
    # The later signs are the more telling: `Min power (MW)` is no capacity.
    return hinted[-1] if hinted and (hinted[-1],) not in given else None


def why_it_matters(section: str, heading: str, cells: Sequence[str]) -> str | None:
    """Why a column that changes the answer in its own program cannot be passed over; None if it can."""
    neutral = NEUTRAL[section].get(_words_of(heading))
    numbers = [cell for cell in cells if re.fullmatch(r"-?\d+([.,]\d*)?", cell)]
    if neutral is not None and (odd := [cell for cell in numbers if float(cell.replace(",", ".")) != neutral]):
        return f"a value other than {neutral}, such as {odd[0]}, would change the answer, and no field takes it"
    return None


def caveats(heading: str, cells: Sequence[str]) -> list[str]:
    """What is lost by passing over a column that its own program would use."""
    idle, sentence = CAVEATS.get(_words_of(heading), ((), ""))
    return [sentence] if sentence and any(cell.lower().removesuffix(".0") not in idle for cell in cells) else []


def counts_time(section: str, heading: str, cells: Sequence[str], periods: Sequence[str]) -> bool:
    """Whether a column tells the rows apart by time or scenario. A plant's date is only when it was built."""
    word, values = _words_of(heading), {cell.casefold() for cell in cells if cell}
    is_dated = DATES.fullmatch(word) or all(re.match(r"\d+:\d\d|\d+[-/.]\d+[-/.]\d", value) for value in values)
    are_periods = values <= {period.casefold() for period in periods if not period.isdigit()}
    return len(values) > 1 and bool(TIMES.fullmatch(word) or are_periods or (section == "loads" and is_dated))
