"""Replaces each column that a case names, as in `demand: year.csv#load`, by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workings.case.importers.expansion import TABLE_SUFFIXES, find_file
from workings.case.importers.headings import STEPS
from workings.case.importers.series import SeriesReader
from workings.case.schema.keys import keys_of
from workings.case.schema.parts import Part
from workings.case.schema.scenario import MOST_PERIODS, SECTIONS, Scenario, named_periods
from workings.case.source.tree import Section, Series, place_of, placed
from workings.errors import CaseError, Problem

_HOURS_IN_A_WEEK = 168  # a case with a longer column gets a short report, unless it asks for a full one
_ENDINGS = "|".join(suffix[1:] for suffix in TABLE_SUFFIXES)
_ENDING = re.compile(rf"\.(?:{_ENDINGS})", re.IGNORECASE)
_COLUMN = re.compile(
    rf"(?:(?P<before>[^#]+?) ?\* ?)?(?P<file>[^#*]{{1,250}}\.(?:{_ENDINGS}))"
    r"(?: ?# ?(?:(?P<sheet>[^#]+?) ?# ?)?(?P<heading>[^#*]+?))?(?: ?\* ?(?P<after>.+))?",
    re.IGNORECASE,
)
_NOT_NUMBERS = ("table", "file", "columns", "label", "owner")
_NOT_BY_PERIOD = "load_duration"


@dataclass
class SeriesExpander:
    """A column that cannot be read is noted in `problems`."""

    folder: Path | None
    reader: SeriesReader
    problems: list[Problem] = field(default_factory=list)

    def expanded(self, tree: Section, periods: Any, report: Any = None) -> Section:
        """A case, or changes to one. `periods` and `report` are those already in force, if any."""
        found: list[Series] = []
        new = {path: self._changed(path, value, found) for path, value in tree.items()}
        new |= self._timing(found, new.get("periods", periods), new.get("report", report))
        if isinstance(tree.get("parts"), list):
            new["parts"] = self._parts(tree["parts"], new.get("periods", periods), new.get("report", report))
        expanded: Section = placed(new, place_of(tree))
        return expanded

    def _changed(self, path: str, value: Any, found: list[Series]) -> Any:
        steps = str(path).split(".")
        is_data = steps[0] in keys_of(Scenario) or steps[0] in ("price", "prices", _NOT_BY_PERIOD)
        return self._value(steps, value, found) if is_data and _may_name_a_table(value) else value

    def _parts(self, parts: list[Any], periods: Any, report: Any) -> Any:
        return placed(
            [self._part(each, periods, report) if isinstance(each, Section) else each for each in parts],
            place_of(parts),
        )

    def _part(self, part: Section, periods: Any, report: Any) -> Any:
        found: list[Series] = []
        new = {key: value if key in keys_of(Part) else self._value([key], value, found) for key, value in part.items()}
        changes = part.get("with") or {}
        if isinstance(changes, dict):
            changes = {path: self._changed(path, value, found) for path, value in changes.items()}
            changes |= self._timing(found, changes.get("periods", periods), changes.get("report", report))
            periods, report = changes.get("periods", periods), changes.get("report", report)
            if changes:
                new["with"] = placed(changes, place_of(part.get("with")) or place_of(part))
        if isinstance(part.get("parts"), list):
            new["parts"] = self._parts(part["parts"], periods, report)
        return placed(new, place_of(part))

    def _timing(self, found: Sequence[Series], periods: Any, report: Any) -> dict[str, Any]:
        """The keys that the columns imply: with no periods, each row is an hour. It also checks their lengths."""
        if not found:
            return {}
        implied: dict[str, Any] = {} if periods is not None else {"periods": len(found[0])}
        try:
            count = len(found[0]) if periods is None else len(named_periods(periods))
        except ValueError:
            return {}  # reported with the rest of the case
        told = f"{found[0].written} has {count}" if periods is None else f"there are {count} periods"
        for series in (series for series in found if len(series) != count):
            fix = "give one for each period" + ("" if periods is None else ", or leave periods out")
            message = f"{series.written} has {len(series)} values but {told}; {fix}"
            self.problems.append(Problem(message, place_of(series[min(count, len(series) - 1)])))
        if report is None and count > _HOURS_IN_A_WEEK:
            implied["report"] = "short"
        return {placed(key, found[0].place): placed(value, found[0].place) for key, value in implied.items()}

    def _value(self, path: list[str], value: Any, found: list[Series]) -> Any:
        if path[-1] in _NOT_NUMBERS or isinstance(value, Series):
            return value
        if isinstance(value, dict):
            return placed({k: self._value([*path, k], inner, found) for k, inner in value.items()}, place_of(value))
        if isinstance(value, list):  # the quantities and prices of steps
            return placed([self._value([*path, ""], inner, found) for inner in value], place_of(value))
        match = _COLUMN.fullmatch(value) if isinstance(value, str) and not _holds_a_table(path) else None
        if not match:
            return value
        try:
            series = self._series(match)
        except CaseError as error:
            self.problems += error.at(place_of(value), f"{'.'.join(filter(None, path))}: ").problems
            return value
        series.place, series.written = place_of(value), str(value)
        if path[0] != _NOT_BY_PERIOD:
            found.append(series)
        return series

    def _series(self, match: re.Match[str]) -> Series:
        path, _ = find_file(self.folder, match["file"], TABLE_SUFFIXES)
        if not match["heading"]:
            raise CaseError(f"name one of its columns, with no space before the #, as in {match['file']}#load")
        values = self.reader.read(path, match["sheet"] or "", match["heading"])
        if len(values) > MOST_PERIODS:
            message = f"there are {len(values)} rows, and a case has at most {MOST_PERIODS} periods; average them by the hour, or keep one year"
            raise CaseError(Problem(message, place_of(values[MOST_PERIODS])))
        factors = "".join(f"({factor}) * " for factor in (match["before"], match["after"]) if factor)
        return Series([placed(factors + value, value.place) for value in values] if factors else values)


def _holds_a_table(path: list[str]) -> bool:
    """Whether a file named here is a whole table, so that a # after it names a sheet."""
    return path == ["scenarios"] or (path[0] in SECTIONS and (len(path) < 3 or path[2:] == [STEPS.get(path[0])]))


def _may_name_a_table(value: Any) -> bool:
    """A quick look, which spares a large network from being copied value by value."""
    if isinstance(value, str):
        return _ENDING.search(value) is not None
    inside = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(map(_may_name_a_table, inside))
