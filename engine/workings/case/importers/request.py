"""What a case asks of a table, with its own words for the table's headings."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from workings.case.importers import headings
from workings.case.importers.headings import IGNORED, Column
from workings.case.importers.spreadsheets import tidy
from workings.case.scope import Scope
from workings.errors import CaseError, Problem, nearest, suggest


@dataclass(frozen=True)
class Request:
    section: str
    scope: Scope
    written: str  # the file, as the case names it
    meanings: Mapping[str, str | None]  # the case's own word for a heading; None or `ignore` leaves it out
    only: str | None  # the element that a table with no name column describes
    buses: Collection[Any] | None  # those that the case lists; None if it has no network
    is_supplemented: bool  # the case gives further fields beside the table

    def column_of(self, heading: str) -> Column | None:
        own = next((key for key in self.meanings if _is_same(key, heading)), None)
        if own is None:
            return headings.column_of(self.section, heading, self.scope.periods)
        meant = self.meanings[own]
        if meant is None or meant.lower() == "ignore":
            return Column(heading, IGNORED)
        if (column := headings.column_of(self.section, meant, self.scope.periods)) is None:
            fields = [*headings.fields_of(self.section), "ignore"]
            is_swapped = headings.column_of(self.section, own, self.scope.periods) and not nearest(meant, fields)
            fix = f"put the heading first, as in {meant}: {own}" if is_swapped else suggest(meant, fields)
            raise CaseError(f"columns: {meant} is not a field of {self.section}; {fix}")
        unit = column.unit or headings.unit_in(heading, self.scope.units)
        return replace(column, heading=heading, unit=unit, rank=headings.CHOSEN)

    def how_to_map(self, heading: str, meant: str = "FIELD") -> str:
        key = heading if re.fullmatch(r"\w[\w ()/$%.-]*", heading) else "'" + heading.replace("'", "''") + "'"
        return f"write {{table: {self.written}, columns: {{{key}: {meant}}}}}"

    def check_against(self, header: Sequence[str]) -> None:
        """Refuses a meaning for a heading that the table does not have."""
        for written in self.meanings:
            if not any(_is_same(written, heading) for heading in header):
                fix = suggest(written, filter(None, header))
                if any(_is_same(self.meanings[written] or "", heading) for heading in filter(None, header)):
                    fix = f"put the heading first, as in {self.meanings[written]}: {written}"
                raise CaseError(Problem(f"columns: {self.written} has no heading {written}; {fix}"))


def _is_same(written: str, heading: str) -> bool:
    """A case may name a heading in any letter case, and without its unit."""
    return tidy(written).casefold() in (heading.casefold(), re.sub(r" ?[(\[].*", "", heading).casefold())
