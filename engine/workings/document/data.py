"""The data of a question as tables and sentences."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from workings.derivation.mentions import Label
from workings.derivation.steps import MOST_ROWS, Table, headed, in_slices, left_out, table
from workings.derivation.text import Text, listing, plain, say, sentences
from workings.document.columns import SECTIONS, Column, Section
from workings.document.long_data import Version, summary_cell, versions_of
from workings.document.rules import letters_of, rules_of
from workings.system.system import System

_MOST_IN_A_CELL = 3  # a longer series goes in a table by period
_MOST_SERIES_ACROSS = 2
_PERIODS_ACROSS = 8
_SERIES_IN_A_TABLE = 5
_IN_TURN = "Where there are several figures, they are for the periods in turn."
Cell = tuple[Text, ...]  # nothing, one text, or one for each period


@dataclass
class SectionData:
    """What a system has for one table of data."""

    system: System
    section: Section

    @cached_property
    def columns(self) -> list[Column]:
        return self.section.columns(self.system.scenario)

    @property
    def elements(self) -> Mapping[str, object]:
        return dict(getattr(self.system.scenario, self.section.field))

    @cached_property
    def cells(self) -> dict[str, dict[str, Cell]]:
        """By name and column label, for the elements that have anything to show."""
        cells = {}
        for name in islice(self.elements, MOST_ROWS + 1):
            if row := {column.label: cell for column in self.columns if (cell := self._read(name, column))}:
                cells[name] = row
        return cells

    @cached_property
    def _versions(self) -> dict[str, list[Version]]:
        return {
            name: versions_of(self.system, self.section.field, name) for name in islice(self.elements, MOST_ROWS + 1)
        }

    def _read(self, name: str, column: Column) -> Cell:
        if column.reads_name:
            values = [column.read(name)]
        elif self.system.scenario.is_long:
            return summary_cell(self._versions[name], column)
        else:
            values = [column.read(getattr(period.scenario, self.section.field)[name]) for period in self.system.periods]
        if all(value is None for value in values):
            return ()
        texts = tuple(plain((column.absent or "none") if value is None else value) for value in values)
        return (texts[0],) if len(set(texts)) == 1 else texts

    def row(self, name: str) -> Mapping[str, Cell]:
        return self.cells.get(name, {})

    def cell(self, name: str, column: Column) -> Cell:
        return self.row(name).get(column.label, ())

    def tables(self, names: Sequence[str] | None = None) -> list[Table]:
        """The table of the named elements, by default all, followed by any of their long series."""
        listed = list(self.cells if names is None else names)[:MOST_ROWS]
        if not listed:
            return []
        used = [column for column in self.columns if any(self.cell(name, column) for name in listed)]
        head = [self.section.heading, *(headed(column.label, column.unit) for column in used)]
        rows = ([self._titled(name), *(self._shown(name, column) for column in used)] for name in listed)
        grid = table(head, rows, caption=self._caption(listed, is_whole=names is None), is_given=True)
        return [grid, *self._by_period(self._long_series(listed))]

    def _titled(self, name: str) -> Text:
        """The name, with any label by which the prose will call it."""
        label = getattr(self.system.scenario, self.section.field)[name].label
        is_same = not label or self.section.is_extra or label.lower().removeprefix("the ") == name.lower()
        return plain(name) if is_same else say("{name} ({label})", name=name, label=Label(label))

    def _shown(self, name: str, column: Column) -> Text:
        is_limited_by_offers = column.is_capacity and getattr(self.elements[name], "offers", None)
        cell = self.cell(name, column) or (plain("as offered" if is_limited_by_offers else column.absent),)
        return say("by period") if len(cell) > _MOST_IN_A_CELL else listing(cell, last="; ")

    def _caption(self, names: Sequence[str], is_whole: bool) -> str:
        caption = left_out(len(self.elements)) if is_whole and not self.section.is_extra else ""
        if any(1 < len(cell) <= _MOST_IN_A_CELL for name in names for cell in self.row(name).values()):
            return f"{_IN_TURN} {caption}".strip()
        return caption

    def _long_series(self, names: Sequence[str]) -> dict[str, Cell]:
        return {
            headed(f"{column.label} of {name}", column.unit): self.cell(name, column)
            for name in names
            for column in self.columns
            if len(self.cell(name, column)) > _MOST_IN_A_CELL
        }

    def _by_period(self, varying: Mapping[str, Cell]) -> Iterator[Table]:
        names = [period.name for period in self.system.periods]
        if 0 < len(varying) <= _MOST_SERIES_ACROSS and len(names) > _PERIODS_ACROSS:
            # One or two long series read better across the page.
            for span in in_slices(range(len(names)), _PERIODS_ACROSS):
                rows = ([label, *(cell[n] for n in span)] for label, cell in varying.items())
                yield table(["Period", *(names[n] for n in span)], rows, is_given=True)
            return
        for labels in in_slices(list(varying), _SERIES_IN_A_TABLE):
            yield table(["Period", *labels], zip(names, *map(varying.__getitem__, labels), strict=True), is_given=True)


def describe(system: System) -> tuple[list[Table], Text]:
    tables = [grid for section in SECTIONS for grid in SectionData(system, section).tables()]
    for repeat in [n for n, grid in enumerate(tables) if grid.caption == plain(_IN_TURN)][1:]:
        tables[repeat] = replace(tables[repeat], caption=Text())
    rules = rules_of(system).values()
    tables += (grid for rule in rules for grid in rule.tables)
    return tables, sentences([letters_of(system), *(rule.in_force for rule in rules)])
