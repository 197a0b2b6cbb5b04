"""What a part changes in the data of its question, as sentences, or as tables where it changes much."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from workings.derivation.text import Text, Words, by_count, each_period, plain, say
from workings.document.columns import SECTIONS, Column, Phrasing
from workings.document.data import Cell, SectionData
from workings.document.document import Fact
from workings.document.rules import SHORT_NAMES, letters_of, rules_of
from workings.maths.expr import Number
from workings.studies.market.features.base import Rule
from workings.system.system import System

_MOST_PERIODS_IN_A_SENTENCE = 8
_MOST_SERIES_IN_SENTENCES = 2
_MOST_WORDED = 6  # elements with one value, which an author might name one by one
# The opening of a sentence that like data share, and each one's item in it.
_SHARED = {
    Phrasing.SINGULAR: ("The {what} is", "{amount} for {names}"),
    Phrasing.OF_DEMAND: ("For {names}, demand", "{what} {amount}"),
}
# How authors word what has no figure. Each must end its phrase, so that "no limits on line 1-2" is not taken for all.
_ENDS = r"(?=[,.;:?]|$)"
_WITHOUT = r"(?i)\b(?<!not )(ignor(e|ing)|neglect(ing)?|without|with no|there (is|are) no) (all |any |the )*"
_NO_LINE_LIMITS = _WITHOUT + r"(line|transmission|network) (limits|constraints|capacities)" + _ENDS
_KIRCHHOFF = r"(?i)\bflows (that |now )?obey Kirchhoff|\b(?<!not )(use|using|with|under) the DC (model|power flow)"
_RULES = {"pay_as_bid": r"(?i)\b(under|with|uses?|is|are|to) pay.as.bid", "mean_cost": r"(?i)with a mean.cost price"}


def describe_changes(before: System, after: System, is_worded: Callable[[Fact], bool] = lambda _: False) -> list[Fact]:
    """What a student must be told to get from one set of data to the other.

    Elements with the same new value share a fact, apart from any of which it `is_worded`.
    """
    if len(before.periods) == len(after.periods) and all(
        a.scenario is b.scenario for a, b in zip(before.periods, after.periods, strict=True)
    ):
        return []
    changes = [_Change(SectionData(before, section), SectionData(after, section), is_worded) for section in SECTIONS]
    data = [fact for change in changes for fact in change.sentences()]
    if tables := tuple(grid for change in changes for grid in change.new.tables(change.tabulated)):
        text = by_count(tables, "The table gives what is new or changed.", "The tables give what is new or changed.")
        data.append(Fact(say(text), tuple(key for change in changes for key in change.keys(change.tabulated)), tables))
    rules = _changed_rules(before, after)
    # New periods must be told before data that is given by period.
    periods = [rules.pop("periods")] if "periods" in rules else []
    letters = [Fact(letters_of(after), is_definition=True)] if letters_of(after) != letters_of(before) else []
    return [*periods, *data, *rules.values(), *letters]


def _is_news(rule: Rule, before: Rule | None) -> bool:
    return before is None or (before.in_force, before.tables) != (rule.in_force, rule.tables)


def _changed_rules(before: System, after: System) -> dict[str, Fact]:
    """The rules that are new, changed or lifted."""
    old, new = rules_of(before), rules_of(after)
    changed = {key: rule.in_force for key, rule in new.items() if _is_news(rule, old.get(key))}
    changed |= {key: plain(rule.lifted) for key, rule in old.items() if key not in new and rule.lifted}
    tables = {key: rule.tables for key, rule in new.items()}
    phrases = {"pricing": _RULES.get(after.scenario.pricing, "")}
    if after.periods[0].network.obeys_kirchhoff and any(line.reactance for line in after.scenario.lines.values()):
        phrases["model"] = _KIRCHHOFF
    return {
        key: Fact(text, is_definition=True)
        if key in SHORT_NAMES
        else Fact(text, (key,), tables.get(key, ()), phrase=phrases.get(key, ""))
        for key, text in changed.items()
    }


@dataclass
class _Change:
    """The differences in one table of data."""

    old: SectionData
    new: SectionData
    is_worded: Callable[[Fact], bool]

    @cached_property
    def altered(self) -> list[str]:
        """The elements that are still there, with other data."""
        kept = self.new.elements
        return [name for name, row in self.old.cells.items() if name in kept and row != self.new.row(name)]

    @cached_property
    def _needs_table(self) -> bool:
        series = {
            cell
            for name in self.altered
            for label, cell in self.new.row(name).items()
            if len(cell) > 1 and cell != self.old.row(name).get(label)
        }
        return (
            len(list(self._facts(self.altered))) > self.new.section.most_facts
            or len(series) > _MOST_SERIES_IN_SENTENCES
            or any(len(cell) > _MOST_PERIODS_IN_A_SENTENCE for cell in series)
        )

    @cached_property
    def tabulated(self) -> list[str]:
        changed = self.altered if self._needs_table else []
        return [name for name in self.new.cells if name not in self.old.cells or name in changed]

    def sentences(self) -> list[Fact]:
        # A table cannot show that an element has left it.
        untabulated = [name for name in self.altered if not (self._needs_table and self.new.row(name))]
        return [*self._removals(), *self._facts(untabulated), *self._columns_lost()]

    def _columns_lost(self) -> Iterator[Fact]:
        """What tabulated elements no longer have, where the table has no column in which to show it."""
        for column in self.new.columns:
            had = [name for name in self.tabulated if self.new.row(name) and self.old.cell(name, column)]
            if had and not any(self.new.cell(name, column) for name in self.tabulated):
                yield from self._values_removed(column, had)

    def keys(self, names: Sequence[str], column: Column | None = None) -> tuple[str, ...]:
        """A name for each datum of these elements: in one column, or else in all that have changed."""
        return tuple(
            f"{self.new.section.field}/{name}/{each.label}"
            for name in names
            for each in ([column] if column else self.new.columns)
            if self.new.cell(name, each) != self.old.cell(name, each)
        )

    def _removals(self) -> Iterator[Fact]:
        section, kept = self.new.section, self.new.elements
        removed = [name for name in self.old.cells if name not in kept]
        if removed and not section.is_extra:
            text = say("{names} {count:is|are} left out.", names=section.named(*removed), count=removed)
            yield Fact(text, self.keys(removed), phrase=self._absence(removed))

    def _absence(self, names: Sequence[str]) -> str:
        """A pattern for the words which say that one element is not there."""
        if len(names) > 1:
            return ""
        label = getattr(self.old.elements[names[0]], "label", None) or names[0]
        name = rf"(line |unit |generator )?((?-i:{re.escape(names[0])})|{re.escape(label.removeprefix('the '))})"
        is_out = r" (is|goes) (now )?(out of service|unavailable|removed|disconnected|closed|retired|left out)"
        return rf"{_WITHOUT}{name}{_ENDS}|(^|\b(if|when|that|now|suppose) )(the )?{name}{is_out}{_ENDS}"

    def _facts(self, names: Sequence[str]) -> Iterator[Fact]:
        """A sentence for each change to the named elements."""
        when_dropped = self.new.section.when_dropped
        if when_dropped and (dropped := [name for name in names if not self.new.row(name)]):
            yield Fact(say(when_dropped, names=self.new.section.named(*dropped), count=dropped), self.keys(dropped))
            names = [name for name in names if name not in dropped]
        for column in self.new.columns:
            cells = {name: self.new.cell(name, column) for name in names}
            changed = {name: cell for name, cell in cells.items() if cell != self.old.cell(name, column)}
            if any(changed.values()):
                yield from self._new_values(column, changed)
            elif changed:
                yield from self._values_removed(column, list(changed))

    def _values_removed(self, column: Column, names: Sequence[str]) -> Iterator[Fact]:
        section, keys = self.new.section, self.keys(names, column)
        if column.is_capacity and len(names) == sum(column.label in row for row in self.old.cells.values()):
            phrase = _NO_LINE_LIMITS if section.field == "lines" else ""
            yield Fact(say("The {elements} have no limits.", elements=section.field), keys, phrase=phrase)
        elif column.phrasing is Phrasing.OF_DEMAND:
            # The threshold and the slope go together, so one sentence does for both.
            pair = [each for each in self.new.columns if each.phrasing is Phrasing.OF_DEMAND]
            if column == pair[0] and not any(map(self._has_new_column, names)):
                text = say("For {names}, the earlier response to price no longer applies.", names=section.named(*names))
                yield Fact(text, tuple(key for each in pair for key in self.keys(names, each)))
        elif column.is_capacity or not any(map(self._has_new_column, names)):
            what = "limit" if column.is_capacity else column.label.lower()
            yield Fact(say("There is no {what} for {names}.", what=what, names=section.named(*names)), keys)

    def _has_new_column(self, name: str) -> bool:
        """If so, it is taken to replace the one removed, as offers replace a marginal cost."""
        return bool(self.new.row(name).keys() - self.old.row(name).keys())

    def _new_values(self, column: Column, changed: Mapping[str, Cell]) -> Iterator[Fact]:
        """A sentence for each value, naming all the elements that now have it."""
        for cell in dict.fromkeys(changed.values()):
            own = [name for name in changed if changed[name] == cell]
            worded = [
                name
                for name in own
                if 1 < len(own) <= _MOST_WORDED and self.is_worded(self._new_value(column, [name], cell))
            ]
            for names in filter(None, (*([name] for name in worded), [name for name in own if name not in worded])):
                yield self._new_value(column, names, cell)

    def _new_value(self, column: Column, names: Sequence[str], cell: Cell) -> Fact:
        slots = {
            "what": plain(column.label.lower()),
            "names": self.new.section.named(*names),
            "amount": _amount(column, cell),
        }
        opening, item = _SHARED.get(column.phrasing, ("", "")) if len(cell) == 1 else ("", "")
        is_nil = column.is_capacity and cell == (plain(Number(Fraction(0))),)
        return Fact(
            say(column.phrasing.value, **slots),
            self.keys(names, column),
            opening=say(opening, **slots),
            item=say(item, **slots | {"what": plain(column.in_list or column.label.lower())}),
            phrase=self._absence(names) if is_nil else "",
        )


def _amount(column: Column, cell: Cell) -> Text:
    if not cell:
        return plain(column.absent or "none")
    return each_period([text if _ends_in_words(text) else text + plain(column.unit.text) for text in cell])


def _ends_in_words(text: Text) -> bool:
    """As `to be chosen` does, which takes no unit."""
    return bool(text) and isinstance(text.pieces[-1], Words) and text.pieces[-1][-1].isalpha()
