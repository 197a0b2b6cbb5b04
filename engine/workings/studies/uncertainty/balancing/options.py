"""The keys of `study: balancing`, and how a question gives them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum, auto
from typing import Any, Self

from pydantic import Field, PrivateAttr

from workings.case.schema import fields
from workings.derivation.steps import Table, in_slices
from workings.derivation.text import Text, say
from workings.errors import CaseError, Problem
from workings.studies.base import StudyOptions
from workings.studies.uncertainty.balancing.differences import differences, unsupported_changes
from workings.studies.uncertainty.balancing.stages import responsive_loads
from workings.studies.uncertainty.chances import Chances
from workings.studies.uncertainty.scenarios import Possibility, Scenarios
from workings.system.system import System

_MOST_COLUMNS = 5
_MOST_LISTED, _FIRST_FEW = 40, 10  # scenarios in the question


class Clearing(StrEnum):
    SEQUENTIAL = auto()
    STOCHASTIC = auto()


class Realisation(Possibility):
    changes: dict[fields.Text, Any] = Field(
        default_factory=dict, alias="with", description="The capacities, demands and lines that differ in real time"
    )


class Balancing(StudyOptions):
    scenarios: Scenarios[Realisation]
    clearing: Clearing = Field(Clearing.SEQUENTIAL, description="On the case's own data, or for least expected cost")
    _systems: dict[str, System] = PrivateAttr(default_factory=dict)

    @property
    def systems(self) -> Mapping[str, System]:
        """The data in real time, by scenario."""
        return self._systems

    def with_systems(self, read: Callable[[Mapping[str, Any]], System]) -> Self:
        forecast = read({}).scenario
        if forecast.periods:
            raise CaseError("balancing works one hour; set periods: null for this part, and give each hour a part")
        # A forced output fixes the schedule, and real time may fall short of it.
        freed = {
            f"generators.{name}.output": None for name, unit in forecast.generators.items() if unit.output is not None
        }
        made = self.model_copy()
        made._systems = {name: read(freed | each.changes) for name, each in self.scenarios.items()}
        problems: list[Problem] = []
        for name, each in self.scenarios.items():
            problems += unsupported_changes(name, each.changes, forecast, made._systems[name].scenario)
        if problems:
            raise CaseError(*problems)
        return made

    @property
    def _what_happens(self) -> Text:
        if len(self.scenarios) == 1:
            return say("The table gives what happens in real time.")
        return say("In real time, exactly one of the scenarios happens.")

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        chances = Chances(self.scenarios)
        columns = differences(system.scenario, {name: each.scenario for name, each in self.systems.items()})

        def tabulated(headings: Sequence[str]) -> Table:
            grid = chances.table(headings, lambda name: [columns[heading][name] for heading in headings])
            if len(grid.rows) <= _MOST_LISTED:
                return grid
            caption = say("The first {few} of {all} scenarios.", few=str(_FIRST_FEW), all=str(len(grid.rows)))
            return replace(grid, rows=grid.rows[:_FIRST_FEW], caption=caption)

        tables = [tabulated(headings) for headings in in_slices(list(columns), _MOST_COLUMNS) or [[]]]
        words = self._what_happens
        if self.clearing is Clearing.STOCHASTIC:
            net = ", net of the buyers' benefit" if responsive_loads(system.scenario) else ""
            return tables, words + say(f"The day-ahead schedule is chosen for the least expected cost{net}.")
        return tables, words + say("The day-ahead market clears on the forecast alone.")

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        if path == "clearing":
            return self.given(system, by_period)[0], self._what_happens
        return super().given_in_sweep(system, by_period, path)
