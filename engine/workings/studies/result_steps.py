"""Writes results that have formulas: each definition once, a lone result as a line, and repeats as a table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby
from operator import attrgetter

from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, period_tables
from workings.derivation.text import Maths, Text, joined, plain, say, sentences
from workings.derivation.worked_tables import common_formula, without_long_sum
from workings.maths.expr import Expr, Number, Operation, Symbol
from workings.studies.result_kind import Kind
from workings.studies.result_tables import FEWEST_TABULATED, MOST_CELLS, by_name, by_period, plain_by_name, stacked

_SYMBOL_SLOT = "{symbol}"  # where a topic's reason introduces its letter
_PARTIES = ("Generator", "Load")
_MOST_LINES = 6  # of one kind, where they are too long for a table
_MOST_TERMS = 24  # of a sum that is written out
_MOST_OTHER_FORMS = 3


@dataclass
class _Group:
    """Kinds that share a table by name, or else a single kind."""

    subject: str | None
    kinds: list[Kind]


def show_results(sheet: Sheet, ledger: Ledger, entries: Sequence[Entry], lead: Text) -> None:
    """The entries must be in an order in which each follows those that it uses. `lead` opens the first step."""
    kinds = [Kind(ledger.topics[stem], list(own), ledger) for (stem, _), own in groupby(entries, attrgetter("kind"))]
    writer = _Writer(sheet, lead)
    for manner, run in groupby(_grouped(kinds), lambda group: _manner(sheet, group)):
        writer.show_run(list(run), manner)


class _Lines(Enum):
    """The lines that can share a step with their neighbours."""

    TOTALS = auto()
    ALREADY_DEFINED = auto()


def _manner(sheet: Sheet, group: _Group) -> Hashable:
    """Equal for neighbours that can share a step: such lines, or lone columns of what parties pay or get."""
    first = group.kinds[0]
    if group.subject is not None:
        formula = common_formula(first.parts)
        is_product = isinstance(formula, Operation) and formula.operator == "*" and group.subject in _PARTIES
        return first.entries[0].symbol.unit if len(group.kinds) == 1 and is_product else None
    if len(first.entries) >= FEWEST_TABULATED or first.only_renames:
        return None
    if first.only_adds:
        return _Lines.TOTALS
    return _Lines.ALREADY_DEFINED if all(sheet.recall(("definition", rule)) for rule in first.rules) else None


def _grouped(kinds: Sequence[Kind]) -> list[_Group]:
    """Each kind joins the last table of its subject, unless it uses something that comes after that table."""
    found = {name for kind in kinds for name in kind.finds}
    tabulated = {name for kind in kinds if kind.subject is not None for name in kind.uses}
    openers = [kind for kind in kinds if kind.subject is None and kind.finds & tabulated and not kind.uses & found]
    groups = [_Group(None, [kind]) for kind in openers]
    for kind in kinds:
        if any(kind is opener for opener in openers):
            continue
        if home := _table_for(kind, groups):
            home.kinds.append(kind)
        else:
            groups.insert(_place_for(kind, groups), _Group(kind.subject, [kind]))
    return groups


def _place_for(kind: Kind, groups: Sequence[_Group]) -> int:
    """The end, except for a result that only renames another: its `So` must come straight after that one."""
    sources = [n for n, group in enumerate(groups, 1) if any(kind.uses & other.finds for other in group.kinds)]
    return sources[-1] if kind.only_renames and sources else len(groups)


def _table_for(kind: Kind, groups: Sequence[_Group]) -> _Group | None:
    for group in reversed(groups):
        if kind.subject is not None and group.subject == kind.subject:
            return group
        if any(kind.uses & other.finds for other in group.kinds):
            break
    return None


@dataclass
class _Writer:
    sheet: Sheet
    lead: Text

    def show_run(self, groups: Sequence[_Group], manner: Hashable) -> None:
        kinds = [kind for group in groups for kind in group.kinds]
        is_shared = len(groups) > 1 and manner is not None
        if is_shared and isinstance(manner, _Lines):
            self._lines(kinds)
        elif is_shared and not any(one.uses & other.finds for one in kinds for other in kinds):
            self._write(kinds, stacked(kinds))
        else:
            for group in groups:
                self._show(group)

    def _show(self, group: _Group) -> None:
        kind = group.kinds[0]
        if group.subject is not None:
            self._write(group.kinds, *by_name(group.kinds, group.subject))
        elif kind.is_timed and (grid := by_period(kind)):
            self._write([kind], grid)
        elif len(kind.entries) > _MOST_LINES:
            self._example_and_table(kind)
        elif kind.only_renames:
            noun, symbol = kind.topic.label.lower(), kind.entries[0].symbol
            self._step(kind.stem, say("So the {noun} is {symbol:eq}.", noun=noun, symbol=symbol))
        else:
            self._lines([kind])

    def _lines(self, kinds: Sequence[Kind]) -> None:
        self._write(kinds, *(without_long_sum(entry.symbol, _MOST_TERMS) for kind in kinds for entry in kind.entries))

    def _write(self, kinds: Sequence[Kind], *items: Item) -> None:
        self._step("+".join(kind.stem for kind in kinds), self._introduction(kinds), *items, aim=_aim(kinds))

    def _step(self, step_id: str, reason: Text, *items: Item, aim: str = "") -> None:
        lead, self.lead = self.lead, Text()
        self.sheet.calculation(step_id, lead + reason if lead else joined([lead, reason]), *items, aim=aim)

    def _introduction(self, kinds: Sequence[Kind]) -> Text:
        """The definitions that the document has not yet given, or else a few words."""
        nouns = list(dict.fromkeys(kind.topic.words for kind in kinds))
        if all(kind.only_adds for kind in kinds):
            return say("Add up the {nouns}.", nouns=nouns)
        is_all_sums = all(kind.topic.is_sum for kind in kinds)  # `Add up` alone would misname the other lines
        new = [
            _with_letter(rule, kind)
            for kind in kinds
            for rule in kind.rules
            if self.sheet.first_time(("definition", rule)) or is_all_sums
        ]
        return sentences(new) or plain(f"{_aim(kinds)}.")

    def _example_and_table(self, kind: Kind) -> None:
        """For more results than can each show their arithmetic."""
        entries = [entry for entry in kind.entries if entry.name or entry.period]
        example = next((entry for entry in entries if entry.symbol.value), entries[0])
        lines = [without_long_sum(line, _MOST_TERMS) for line in (example.symbol, *_other_forms(example, entries))]
        self._step(kind.stem, self._introduction([kind]) + say("For example:"), *lines, aim=_aim([kind]))
        self._the_rest(kind, entries)

    def _the_rest(self, kind: Kind, entries: Sequence[Entry]) -> None:
        reason, whole = say("The rest follow in the same way."), kind.by_place.get(("", ""))
        over_all_periods = [entry for entry in entries if not entry.period]
        if kind.is_timed and (whole or over_all_periods) and self.sheet.first_time("weighted by hours"):
            reason += say("A total over the periods counts each hourly figure once for each hour.")
        if over_all_periods and kind.is_timed and not any(entry.name and entry.period for entry in entries):
            # The hourly figures were found earlier, and a grid would show them as blanks.
            totals = period_tables(kind.topic.label, [entry for entry in kind.entries if not entry.name])
            self._step(f"{kind.stem}/table", reason, *totals, plain_by_name(kind, over_all_periods))
        elif kind.is_timed and (len(entries) <= MOST_CELLS or not over_all_periods):
            self._step(f"{kind.stem}/table", reason, *period_tables(kind.topic.label, kind.entries, kind.topic.of))
        else:
            self._step(f"{kind.stem}/table", reason, plain_by_name(kind, over_all_periods))
        if whole and (not kind.is_timed or len(entries) > MOST_CELLS):
            self._step(f"{kind.stem}/total", say("Add them up."), without_long_sum(whole, _MOST_TERMS))


def _aim(kinds: Sequence[Kind]) -> str:
    """`Find the cost and profit`; but `Find the payment and the payment for reserve`, where one noun has a tail."""
    *others, last = sorted(dict.fromkeys(kind.topic.words for kind in kinds), key=lambda noun: " for " in noun)
    if not others:
        return f"Find the {last}"
    return f"Find the {', '.join(others)} and {'the ' if ' for ' in last else ''}{last}"


def _with_letter(rule: str, kind: Kind) -> Text:
    before, slot, after = rule.partition(_SYMBOL_SLOT)
    return joined([plain(before), plain(Maths(kind.letter) if slot else ""), plain(after)])


def _other_forms(example: Entry, entries: Sequence[Entry]) -> list[Symbol]:
    """One line for each formula that does not follow from the example's."""
    by_form = {_shape(example.symbol.definition): example.symbol}
    for entry in entries:
        if entry.symbol.value and entry.name and bool(entry.period) == bool(example.period):
            by_form.setdefault(_shape(entry.symbol.definition), entry.symbol)
    _, *others = by_form.values()
    return others[:_MOST_OTHER_FORMS]


def _shape(tree: Expr | None) -> Hashable:
    """A formula's operators and letters, without its numbers, subscripts or order. A further constant, such as a start, counts."""
    if isinstance(tree, Operation):
        constants = sum(isinstance(each, Number) for each in tree.operands) if tree.operator == "+" else 0
        return tree.operator, frozenset(map(_shape, tree.operands)), constants
    return tree.name.letter if isinstance(tree, Symbol) else ""
