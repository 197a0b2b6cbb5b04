"""The data of a question that has too many periods to list: each series as its range and its mean."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from workings.case.reading.case import Case
from workings.case.source.tree import series_in
from workings.derivation.text import Text, plain, say
from workings.document.columns import Column
from workings.system.system import System

_FIGURES_OF_A_MEAN = 4


class Version(NamedTuple):
    """An element as it is in some of the periods, and their hours."""

    element: Any
    hours: float


def versions_of(system: System, section: str, name: str) -> list[Version]:
    elements, positions = system.versions(section, name)
    hours = [0.0] * len(elements)
    for position, length in zip(positions, system.lengths, strict=True):
        hours[position] += length
    return list(map(Version, elements, hours))


def summary_cell(versions: Sequence[Version], column: Column) -> tuple[Text, ...]:
    """Nothing if it has no such datum, and otherwise one text."""
    values = [column.read(version.element) for version in versions]
    if all(value is values[0] or value == values[0] for value in values):
        return () if values[0] is None else (plain(values[0]),)
    default = column.absent or "0"  # which a column leaves out
    if not all(isinstance(value, Fraction | None) for value in values) or (None in values and not default.isdigit()):
        return (say("given by period"),)
    exact = [value if isinstance(value, Fraction) else Fraction(default) for value in values]
    amounts = [float(value) for value in exact]
    low, high = (exact[amounts.index(pick(amounts))] for pick in (min, max))
    mean = sum(a * v.hours for a, v in zip(amounts, versions, strict=True)) / sum(v.hours for v in versions)
    rounded = Fraction(f"{mean:.{_FIGURES_OF_A_MEAN}g}")
    return (say("from {low} to {high}, averaging {mean}", low=low, high=high, mean=rounded),)


def sources_note(case: Case) -> Text:
    """Where a reader finds the figures that the question only summarises."""
    columns = list(dict.fromkeys(series.written for series in series_in(case.source)))
    if not columns or not case.is_long:
        return Text()
    return say("The figures for each period are in the {columns:column|columns} {columns}.", columns=columns)
