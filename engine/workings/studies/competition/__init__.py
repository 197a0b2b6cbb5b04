"""The `bertrand` and `cournot` studies: firms that know that they move the price."""

from collections.abc import Sequence
from math import prod
from typing import Annotated, Self

from pydantic import Field, model_validator

from workings.case.schema.fields import ONE_OR_MORE, Capacity, Label
from workings.derivation.mentions import party
from workings.derivation.steps import Table
from workings.derivation.text import Text, listing, say, sentences
from workings.maths.expr import Number
from workings.studies.base import Outcome, StudyOptions, Task, study
from workings.system.system import System

MOST_CELLS = 10_000


class Rivalry(StudyOptions):
    price_takers: Annotated[tuple[Label, ...], ONE_OR_MORE] = Field(
        (), description="Owners or generators that take the price as given"
    )

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        takers = [party(name) for name in self.price_takers]
        if not takers:
            return (), Text()
        return (), say("{takers} {takers:takes|take} the price as given.", takers=takers)


class Cournot(Rivalry):
    levels: dict[Label, Annotated[tuple[Capacity, ...], Field(min_length=1)]] = Field(
        default_factory=dict, description="The outputs open to each firm"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if prod(map(len, self.levels.values())) > MOST_CELLS:
            raise ValueError(f"levels may make at most {MOST_CELLS} combinations; list fewer")
        return self

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        choices = (
            say(
                "{firm} can produce {outputs} {unit}.",
                firm=party(firm),
                outputs=listing(map(Number, outputs), last=" or "),
                unit=system.units.power_unit,
            )
            for firm, outputs in self.levels.items()
        )
        return (), sentences(choices) + super().given(system, by_period)[1]


@study("cournot", Cournot)
def solve_cournot(options: Cournot, task: Task) -> Outcome:
    from workings.studies.competition.by_period import in_each_period  # imports cvxpy
    from workings.studies.competition.cournot import CournotOutcome
    from workings.studies.competition.discrete_cournot import solve_discrete
    from workings.studies.competition.game import Game, Rules

    def solve(system: System) -> Outcome:
        if options.levels:
            return solve_discrete(Game.of(system, options.price_takers, Rules.DISCRETE_COURNOT), options.levels)
        return CournotOutcome(Game.of(system, options.price_takers, Rules.COURNOT))

    return in_each_period(task.system, "cournot", solve)


@study("bertrand", Rivalry)
def solve_bertrand(options: Rivalry, task: Task) -> Outcome:
    from workings.studies.competition.bertrand import solve_prices
    from workings.studies.competition.by_period import in_each_period
    from workings.studies.competition.game import Game, Rules

    return in_each_period(
        task.system, "bertrand", lambda own: solve_prices(Game.of(own, options.price_takers, Rules.BERTRAND))
    )
