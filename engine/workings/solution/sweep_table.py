"""The tables of a sweep: a row for each point, with as much of its arithmetic as fits the page."""

from collections.abc import Collection, Sequence
from math import ceil
from typing import NamedTuple

from workings.derivation.steps import Table, in_slices, table
from workings.derivation.worked_tables import ROOM_FOR_FIGURES, column_width, in_groups_that_fit
from workings.maths.expr import Name
from workings.solution.sweep_columns import Column, columns_of
from workings.solution.swept import Swept
from workings.solution.trade_off import is_found_by_trial

_MOST_WORKING_ROWS = 16  # in all the tables that come before the results
_ROOM_FOR_VALUES = 22  # in letters


class SweepTables(NamedTuple):
    working: list[Table]  # the arithmetic for which the results have no room
    results: list[Table]  # one, unless even the bare figures are too wide for the page


def sweep_tables(swept: Swept, introduced: Collection[Name]) -> SweepTables:
    results, steps = columns_of(swept, introduced)
    if is_found_by_trial(swept):
        return _by_trial(swept, results, steps)
    if _fits([*steps, *results], swept.axis_label):
        return SweepTables([], [_table(swept, _in_working_order(results, steps))])
    crowded_out = [each for own in _slices(results) for each in own if each not in _with_room(swept, own)]
    working = _working(swept, [*steps, *crowded_out], results)
    left = [each.bare if each in working else each for each in results]
    shown = ([each if each in _with_room(swept, own) else each.bare for each in own] for own in _slices(left))
    return SweepTables(
        [_table(swept, own, is_working=True) for own in in_groups_that_fit(working, _fits)],
        [_table(swept, own) for own in shown],
    )


def _by_trial(swept: Swept, results: Sequence[Column], steps: Sequence[Column]) -> SweepTables:
    """No arithmetic leads to such a row, so it gives the dispatch that the trials end on, from which the rest follows."""
    columns = [each.bare for each in (*(step for step in steps if step.is_output), *results)]
    return SweepTables([], [_table(swept, own) for own in _slices(columns)])


def _fits(columns: Sequence[Column], first_heading: str = "") -> bool:
    overhang = max(0, len(first_heading) - _ROOM_FOR_VALUES)
    return overhang + sum(column.width for column in columns) <= ROOM_FOR_FIGURES


def _slices(results: Sequence[Column]) -> list[Sequence[Column]]:
    count = ceil(sum(column_width(column.bare.cells) for column in results) / ROOM_FOR_FIGURES)
    return in_slices(results, ceil(len(results) / count))


def _with_room(swept: Swept, results: Sequence[Column]) -> list[Column]:
    """Those that can keep their arithmetic in one table with the rest. The prices have first call."""
    prices = {entry.key for entry in swept.entries if entry.stem == "price"}
    kept = [each for each in results if not each.has_arithmetic]
    for column in sorted(results, key=lambda each: each.key not in prices):
        if _fits([each if each in (*kept, column) else each.bare for each in results], swept.axis_label):
            kept.append(column)
    return kept


def _working(swept: Swept, wanted: Sequence[Column], results: Sequence[Column]) -> list[Column]:
    """As many of those wanted as there is room for, each with any result that it uses."""
    chosen = list[Column]()
    for column in wanted:
        trial = _in_working_order([*chosen, column], results)
        if _fits([column]) and len(in_groups_that_fit(trial, _fits)) * len(swept.points) <= _MOST_WORKING_ROWS:
            chosen = trial
    return chosen


def _in_working_order(columns: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    """The columns, each after those that it uses, which may be among the others."""
    by_key = {each.key: each for each in (*others, *columns)}
    ordered = list[Column]()

    def place(key: object) -> None:
        if column := by_key.pop(key, None):
            for used in column.uses:
                place(used)
            ordered.append(column)

    for column in columns:
        place(column.key)
    return ordered


def _table(swept: Swept, columns: Sequence[Column], is_working: bool = False) -> Table:
    firsts = [point.label if point.value is None else point.value for point in swept.points]
    across = zip(firsts, *(column.cells for column in columns), strict=True)
    rows = ([value, *(cell or "–" for cell in cells)] for value, *cells in across)
    marked = [swept.points.index(swept.best[1])] if swept.best and not is_working else []
    first = f"At ({swept.unit})" if is_working and swept.unit else swept.axis_label
    return table([first, *(column.heading for column in columns)], rows, marked)
