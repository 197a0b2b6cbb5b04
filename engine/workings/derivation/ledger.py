"""A study's results, each a symbol that knows how it is worked out from the others."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from workings.maths.expr import Expr, Name, Symbol, magnitude, operands_of, symbols_behind

_FLOATING_NOISE = 1e-10  # relative

_OF_RESERVOIRS = ("level", "water_value")


class Topic(NamedTuple):
    """A kind of result."""

    label: str
    reason: str = ""  # its definition, given once in a document; `{symbol}` stands for its letter
    of: str = ""  # what its names are names of, for a table's heading
    with_total: bool = True  # whether asking for the stem gives the total as well as its parts
    best: int = 0  # 1 if more is better and -1 if less is, for marking the best point of a sweep
    is_sum: bool = False  # whether it only adds up other results
    noun: str = ""  # what a question calls it after `the`, if that is not the label in lower case
    is_plural: bool = False
    is_choice: bool = False  # whether it is a yes or no, or a count
    is_overall: bool = False  # whether asking for it gives only the totals over the periods
    scopes: tuple[tuple[str, str], ...] = ()  # a name, and a sentence of `reason` that holds only for such names

    @property
    def definition(self) -> str:
        """Its `reason` without the letter. A mere sum needs none."""
        return "" if self.is_sum else self.reason.replace(" {symbol}", "")

    @property
    def words(self) -> str:
        """Its noun phrase, without an article."""
        return self.noun or self.label[:1].lower() + self.label[1:]


class Entry(NamedTuple):
    stem: str
    name: str
    period: str
    symbol: Symbol

    @property
    def key(self) -> str:
        return result_key(self.stem, self.name, self.period)

    @property
    def kind(self) -> tuple[str, str]:
        """Equal for those that can share a heading. Fuels and reservoirs may each have a unit of their own."""
        unit = self.symbol.unit
        return self.stem, unit.text.removesuffix("/h") if unit.kind == "mass" or self.stem in _OF_RESERVOIRS else ""


def result_key(stem: str, name: str = "", period: str = "") -> str:
    return stem + (f".{name}" if name else "") + (f"@{period}" if period else "")


def split_key(key: str) -> tuple[str, str, str]:
    """The stem, name and period of a key such as `price.North@peak`. Of a change, the stem is just `change`."""
    timeless, _, period = key.partition("@")
    stem, _, name = timeless.partition(".")
    return stem, name, period


def total_alone(stem: str) -> str:
    """The word that selects a stem's total without its parts."""
    return f"={stem}"


@dataclass
class Ledger:
    """Entries go in the order of working. A stem that starts with `_` is a stepping stone, not a result."""

    topics: dict[str, Topic]
    entries: dict[str, Entry] = field(default_factory=dict)
    _first: dict[Name, Entry] = field(default_factory=dict)
    _by_stem: dict[str, dict[str, Entry]] = field(default_factory=dict)

    def add(self, stem: str, symbol: Symbol, name: str = "", period: str = "") -> Symbol:
        """One symbol may go under several keys, as a total of one thing does. It is worked out once."""
        entry = Entry(stem, name, period, symbol)
        key = result_key(stem, name, period)
        self.entries[key] = self._by_stem.setdefault(stem, {})[key] = entry
        self._first.setdefault(symbol.name, entry)
        return symbol

    def rework(self, stem: str, symbol: Symbol) -> None:
        """Enters a result, in place of any other formula that it had."""
        self._first.pop(symbol.name, None)
        self.add(stem, symbol)

    def redefine(self, stem: str, name: str, formula: Expr) -> None:
        """Gives a total over the periods another formula, which must come to the same."""
        old = self(stem, name)
        new = old.trial(formula)
        # In floating point, a difference of large sums is only as good as their last digits.
        is_float = isinstance(new.value, float)
        noise = _FLOATING_NOISE * max(magnitude(term.value) for term in operands_of(formula, "+")) if is_float else 0
        if magnitude(new.value - old.value) > noise:
            new = old.equal_to(formula)
        if magnitude(new.value) < noise:
            new = replace(new, amount=0.0)
        for key in (result_key(stem, name), stem):
            if (entry := self.entries.get(key)) and entry.symbol is old:
                self.entries[key] = self._by_stem[stem][key] = entry._replace(symbol=new)
        self._first[new.name] = self.entries[result_key(stem, name)]

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            entry = self.entries.pop(key)
            del self._by_stem[entry.stem][key]
            if self._first.get(entry.symbol.name) is entry:
                del self._first[entry.symbol.name]
        for entry in self.entries.values():
            self._first.setdefault(entry.symbol.name, entry)

    @contextmanager
    def restored(self) -> Iterator[None]:
        """Whatever is entered within this is gone again after it."""
        kept = self.entries, self._by_stem, self._first, self.topics
        self.entries, self._first, self.topics = dict(self.entries), dict(self._first), dict(self.topics)
        self._by_stem = {stem: dict(own) for stem, own in self._by_stem.items()}
        try:
            yield
        finally:
            self.entries, self._by_stem, self._first, self.topics = kept

    def get(self, stem: str, name: str = "", period: str = "") -> Symbol | None:
        entry = self.entries.get(result_key(stem, name, period))
        return entry.symbol if entry else None

    def __call__(self, stem: str, name: str = "", period: str = "") -> Symbol:
        return self.entries[result_key(stem, name, period)].symbol

    @property
    def results(self) -> dict[str, Symbol]:
        return {key: entry.symbol for key, entry in self.entries.items() if not key.startswith("_")}

    def names(self, stem: str) -> list[str]:
        """Of a stem's entries, in the order in which they were added."""
        return list(dict.fromkeys(entry.name for entry in self._by_stem.get(stem, {}).values()))

    def original(self, entry: Entry) -> Entry:
        """The first entry under which this one's symbol was added."""
        first = self._first[entry.symbol.name]
        return first if first.symbol is entry.symbol else entry

    def inputs(self, entry: Entry) -> Iterable[Entry]:
        """The entries that this one's formula uses."""
        if entry.symbol.definition is None:
            return
        for leaf in symbols_behind(entry.symbol.definition):
            if (first := self._first.get(leaf.name)) and first.symbol.amount == leaf.amount:
                yield first

    def select(self, word: str) -> list[Entry]:
        """What a word of `find` asks for: one key, or everything under a stem or a name. `=cost` is the total alone."""
        if word.startswith("="):
            return [self.entries[word[1:]]] if word[1:] in self.entries else []
        found = self._matching(word)
        if "@" not in word:
            found = [entry for entry in found if not (entry.period and self.topics[entry.stem].is_overall)]
        if all(self.topics[stem].with_total for stem in {entry.stem for entry in found}):
            return found
        return _without_totals(found)

    def _matching(self, word: str) -> list[Entry]:
        """The entries with this stem, or stem and name, in the period if one is given; else those whose key it opens."""
        base, _, period = word.partition("@")
        related = self._under_stems_of(base)
        found = [e for e in related if base in (e.stem, f"{e.stem}.{e.name}") and period in ("", e.period)]
        return found or [entry for entry in related if entry.key.startswith(f"{word}.")]

    def _under_stems_of(self, base: str) -> list[Entry]:
        """The results of each stem that `base` could open or continue. It spares a search of a large ledger."""
        stems = (s for s in self._by_stem if s[0] == base[:1] != "_" and f"{s}.".startswith(base[: len(s) + 1]))
        return [entry for stem in stems for entry in self._by_stem[stem].values()]


def _without_totals(entries: list[Entry]) -> list[Entry]:
    """Leaves out the totals over names and over periods, unless there is nothing else."""
    by_name = [entry for entry in entries if entry.name] or entries
    return [entry for entry in by_name if entry.period] or by_name
