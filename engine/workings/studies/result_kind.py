"""The results of one stem that a part works out, and what decides how they are set out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, cell_of, column_width, letter_of
from workings.maths.expr import Name, Number, Symbol, figure, operands_of, symbols_in

_MOST_WORKED_ROWS = 30
_BETWEEN_SENTENCES = re.compile(r"(?<=[a-z0-9]\.) (?=[A-Z])")


@dataclass
class Kind:
    topic: Topic
    entries: Sequence[Entry]
    ledger: Ledger

    @property
    def stem(self) -> str:
        return self.entries[0].stem

    @cached_property
    def by_place(self) -> dict[tuple[str, str], Symbol]:
        """By name and period."""
        return {(entry.name, entry.period): entry.symbol for entry in self.entries}

    def unworked(self, name: str, period: str = "") -> Number | None:
        """For a cell that needs no arithmetic here: a nought, or a figure found earlier that these results add up."""
        symbol = self.ledger.get(self.stem, name, period)
        if symbol is None or symbol.amount is None:
            return None
        if not symbol.value:
            return Number(symbol.value, symbol.unit)
        return figure(symbol) if symbol.name in self.uses else None

    @cached_property
    def parts(self) -> list[Symbol]:
        return [entry.symbol for entry in self.entries if entry.name]

    @cached_property
    def finds(self) -> set[Name]:
        return {entry.symbol.name for entry in self.entries}

    @cached_property
    def uses(self) -> set[Name]:
        trees = (entry.symbol.definition for entry in self.entries)
        return {leaf.name for tree in trees if tree is not None for leaf in symbols_in(tree)} - self.finds

    @cached_property
    def is_timed(self) -> bool:
        return any(entry.period for entry in self.entries)

    @cached_property
    def subject(self) -> str | None:
        """What its rows are, if it suits a column of a table by name."""
        if self.is_timed or not 1 < len(self.parts) <= _MOST_WORKED_ROWS:
            return None
        fits = column_width(map(cell_of, self.parts)) <= ROOM_FOR_FIGURES
        return self.topic.of if fits else None

    @property
    def letter(self) -> Symbol:
        first = self.entries[0].symbol
        return first.given(None) if len(self.entries) == 1 else letter_of(first)

    @cached_property
    def rules(self) -> list[str]:
        """The sentences of its definition that these results use, each of which a document gives once."""
        names = {entry.name for entry in self.entries if entry.symbol.value}
        scoped = {rule for _, rule in self.topic.scopes}
        used = list(dict.fromkeys(rule for name, rule in self.topic.scopes if name in names))
        # These count as one, since a new one printed alone would misdescribe the results that follow the others.
        together = " ".join([*used[:1], *(rule.replace(" {symbol}", "") for rule in used[1:])])
        general = [rule for rule in _BETWEEN_SENTENCES.split(self.topic.reason) if rule not in scoped]
        return [together, *general] if used else general

    @property
    def only_renames(self) -> bool:
        return len(self.entries) == 1 and isinstance(self.entries[0].symbol.definition, Symbol) and self.topic.is_sum

    @property
    def only_adds(self) -> bool:
        """Whether it is just the total of figures of its own kind that were found earlier."""
        letter = self.entries[0].symbol.name.letter
        is_total = not self.parts and all(_is_sum_of(entry.symbol, letter) for entry in self.entries)
        return is_total and not self.stem.startswith("_")


def _is_sum_of(symbol: Symbol, letter: str) -> bool:
    terms = operands_of(symbol.definition, "+") if symbol.definition is not None else ()
    return len(terms) > 1 and all(
        isinstance(term, Symbol) and (term.name.letter, term.name.sup) == (letter, symbol.name.sup) for term in terms
    )
