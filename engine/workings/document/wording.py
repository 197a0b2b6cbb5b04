"""Puts an author's labels, terms and notation into a question, once everything else has been written."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar

from workings.case.source.tree import place_of
from workings.derivation.figures import Chart
from workings.derivation.mentions import FigureRef, Label, Mention, Noun, Sort, noun_before
from workings.derivation.steps import Answer, Step
from workings.derivation.text import Inline, Text, Words, upper_first
from workings.document.blocks import Asked
from workings.errors import CaseError, Problem, suggest
from workings.maths.expr import EXPECTATION, Expr, Name, Number, Symbol
from workings.solution.solved import SolvedCase
from workings.studies.base import Outcome

T = TypeVar("T")
_SECTIONS = {
    "generators": Sort.PARTY,
    "loads": Sort.PARTY,
    "storage": Sort.PARTY,
    "lines": Sort.LINE,
    "contracts": Sort.CONTRACT,
}
# The fields that hold our words as plain strings. Other strings are names and ids.
_WORDY: dict[type, tuple[str, ...]] = {
    Step: ("heading", "aim", "unstated"),
    Answer: ("label",),
    Asked: ("label", "noun", "definition"),
    Chart: ("x_label", "y_label", "title"),
}
_OPERATORS = ("", "Δ", "d", "∂")  # that may stand before a letter


def _outcomes(solved: SolvedCase) -> Iterator[Outcome]:
    for part in solved.parts.values():
        yield from filter(None, [part.outcome, *(point.outcome for point in part.sweep)])


def check_notation(cases: Sequence[SolvedCase]) -> None:
    """Raises CaseError for a stem that no part of a case or a paper has."""
    if not any(solved.case.notation for solved in cases):
        return
    stems = {stem for solved in cases for outcome in _outcomes(solved) for stem in outcome.ledger.topics}
    known = sorted(stem for stem in stems if not stem.startswith("_"))
    unknown = {stem: None for solved in cases for stem in solved.case.notation if stem not in known}
    if unknown:
        raise CaseError(
            *(
                Problem(f"notation: there is no result {stem}; {suggest(stem, known)}", place_of(stem))
                for stem in unknown
            )
        )


def _letters(solved: SolvedCase) -> dict[str, str]:
    """Our letter for each stem that the author names, with theirs. One of ours that theirs would clash with takes a prime."""
    notation, ours = solved.case.notation, dict[str, str]()
    if not notation:
        return {}
    for outcome in _outcomes(solved):
        for entry in outcome.ledger.entries.values():
            if entry.stem in notation:
                ours.setdefault(entry.stem, entry.symbol.name.letter)
    letters = {ours[stem]: letter for stem, letter in notation.items() if stem in ours}
    return {letter: f"{letter}′" for letter in letters.values()} | letters


@dataclass
class Wording:
    labels: Mapping[tuple[Sort, str], str]
    terms: Mapping[str, str]  # by ours, in lower case
    letters: Mapping[str, str]
    names: frozenset[str]  # which no term may replace
    _done: dict[int, tuple[Any, Any]] = field(default_factory=dict)

    @staticmethod
    def of(solved: SolvedCase) -> "Wording":
        scenarios = [*(part.setting.system.scenario for part in solved.parts.values()), solved.case]
        elements = [
            (sort, name, element.label)
            for scenario in scenarios
            for section, sort in _SECTIONS.items()
            for name, element in getattr(scenario, section).items()
        ]
        labels = {(sort, name): label for sort, name, label in elements if label}
        terms = {ours.lower(): theirs for ours, theirs in solved.case.terms.items()}
        return Wording(labels, terms, _letters(solved), frozenset(name for _, name, _ in elements))

    def __call__(self, item: T) -> T:
        """Any piece of a document, reworded. What is shared stays shared."""
        if item is None or type(item) in (str, bool, int) or not (self.labels or self.terms or self.letters):
            return item
        if id(item) not in self._done:
            self._done[id(item)] = item, self._reworded(item)  # holding the item keeps its id from being reused
        done: T = self._done[id(item)][1]
        return done

    def _reworded(self, item: Any) -> Any:
        if isinstance(item, Text):
            return replace(item, pieces=tuple(self._pieces(self._labelled(item.pieces))))
        if isinstance(item, Expr) and not self.letters:
            return item
        if isinstance(item, Symbol):
            return replace(item, name=self._name(item.name), definition=self(item.definition))
        if isinstance(item, Number):
            return replace(item, source=self(item.source)) if item.source else item
        if is_dataclass(item) and not isinstance(item, type):
            return replace(item, **{each.name: self._field(item, each.name) for each in fields(item) if each.init})
        if isinstance(item, tuple) and hasattr(item, "_fields"):
            return type(item)(*(self._field(item, name) for name in item._fields))
        return tuple(map(self, item)) if isinstance(item, tuple) else item

    def _field(self, item: Any, name: str) -> Any:
        value = getattr(item, name)
        if name not in _WORDY.get(type(item), ()):
            return self(value)
        return tuple(map(self.words, value)) if isinstance(value, tuple) else self.words(value)

    def _name(self, name: Name) -> Name:
        for operator in _OPERATORS:
            if name.letter.startswith(operator) and (theirs := self.letters.get(name.letter[len(operator) :])):
                letter, _, subscript = theirs.partition("_")
                return Name(operator + letter, (subscript, *name.sub) if subscript else name.sub, name.sup)
        if mean := EXPECTATION.fullmatch(name.letter):
            inner = self._name(name._replace(letter=mean["letter"]))
            return inner._replace(letter=f"{mean['operator']}[{inner.letter}]")
        return name

    def _pieces(self, pieces: Sequence[Inline]) -> Iterator[Inline]:
        """Neighbouring runs of our words are read together, since a term may span them."""
        for is_ours, run in groupby(
            pieces, lambda piece: type(piece) in (str, Words, Noun) and piece not in self.names
        ):
            if is_ours:
                yield Words(self.words("".join(map(str, run))))
            else:
                yield from (FigureRef(self(each.figure)) if isinstance(each, FigureRef) else self(each) for each in run)

    @cached_property
    def _any_term(self) -> re.Pattern[str]:
        longest_first = "|".join(map(re.escape, sorted(self.terms, key=len, reverse=True)))
        return re.compile(rf"(?i)(?<![\w-])(?:(an?) )?({longest_first})(s?)(?![\w-])")

    def words(self, ours: str) -> str:
        """Our words with the course's terms. A capital, a plural and `a` or `an` follow."""

        def theirs(match: re.Match[str]) -> str:
            article, term = match[1], self.terms[match[2].lower()] + match[3]
            if article:
                return f"{article[0]}{'n' if term[0].lower() in 'aeiou' else ''} {term}"
            return upper_first(term) if match[2][0].isupper() else term

        return self._any_term.sub(theirs, ours) if self.terms else ours

    def _labelled(self, pieces: Sequence[Inline]) -> list[Inline]:
        """Each name that has a label gives way to it, with the noun that stood before it."""
        if not any(isinstance(piece, Mention) and (piece.sort, piece) in self.labels for piece in pieces):
            return list(pieces)
        said: list[Inline] = []
        for piece in pieces:
            if isinstance(piece, Mention):
                opens_sentence = not said or (isinstance(said[-1], str) and _ends_sentence(said))
                said += self._mention(piece, opens_sentence)
            elif not isinstance(piece, Noun):
                said.append(piece)
        return said

    def _mention(self, name: Mention, opens_sentence: bool) -> list[Inline]:
        label = self.labels.get((name.sort, name))
        words = label or noun_before(name, name.sort)
        words = upper_first(words) if opens_sentence else words
        return [Label(words)] if label else [*filter(None, [Noun(words)]), name]


def _ends_sentence(pieces: Sequence[Inline]) -> bool:
    return "".join(piece if isinstance(piece, str) else "#" for piece in pieces[-2:]).endswith((". ", "? "))
