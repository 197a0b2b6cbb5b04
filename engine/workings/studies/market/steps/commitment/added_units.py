"""A part that only adds units which never run keeps an earlier part's schedule, without a second search."""

from collections.abc import Hashable, Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import say
from workings.maths.expr import Symbol, symbol, total
from workings.studies.market.steps.commitment.choice import Road
from workings.studies.market.steps.commitment.dynamic_programming import path_words
from workings.studies.market.steps.commitment.search import optimal_path
from workings.studies.market.steps.commitment.state_tables import dispatch_columns, spelt_out
from workings.studies.market.steps.commitment.states import Costed, feasible_states, linking, schedule_cost
from workings.studies.market.steps.schedules import Schedule, short_enumeration
from workings.studies.market.view import View
from workings.system.blocks import Role
from workings.system.system import System

_MOST_STATES = 8

NEVER_USED = Claim(
    "commitment.never-used",
    "With each choice of units that can serve, {units} {units:gives|give} nothing, so every schedule costs what it did.",
    when="each schedule has the same cost with the new units as without them",
)
TOO_DEAR = Claim(
    "commitment.too-dear",
    "Even before any start or stop, any such schedule costs more than the {cost} of the best schedule without {units}.",
    when="that is the least cost without the new units, and every schedule in which one runs costs more",
)
STANDS = Claim(
    "commitment.stands",
    "So the schedule of {source} stands: {path}.",
    when="an earlier part has the same units on in every period",
)


def _schedule(views: Sequence[View]) -> Schedule:
    return tuple(view.period.off for view in views)


def _topic(system: System, views: Sequence[View]) -> Hashable:
    return "costed schedule", repr(system), _schedule(views)


def _is_simple(system: System) -> bool:
    """Whether each state is dispatched by marginal cost alone, to meet a known load."""
    return (
        system.suits_fractions
        and not (linking(system) or system.scenario.lines)
        and all(period.scenario.reserve_requirement is None for period in system.periods)
        and all(block.role is Role.GENERATOR for period in system.periods for block in period.blocks)
    )


def remember_costs(sheet: Sheet, views: Sequence[View], road: Road) -> None:
    """If this road gives the reader the running cost of every state."""
    best = views[0].dispatch
    listed = short_enumeration(best) if road is Road.WHOLE_SCHEDULES else None
    if (road is Road.RECURSION or (listed and listed.trials)) and _is_simple(best.undecided):
        sheet.remember(_topic(best.undecided, views))


def _added(sheet: Sheet, views: Sequence[View]) -> tuple[list[str], Source] | None:
    """Idle units that are always available, without which this is an earlier part. A part lists its new units last."""
    system = views[0].dispatch.undecided
    idle = [
        name
        for name in system.scenario.generators
        if name not in system.committed and not any(v.element(name).value or v.period.fixed_cost(name) for v in views)
    ]
    for names in (idle[first:] for first in range(len(idle))):
        source = sheet.recall(_topic(System(tuple(period.without_plant(names) for period in system.periods)), views))
        if source and not source.is_above:
            return names, source
    return None


def _least_total(state: Costed, cheapest: Sequence[Costed]) -> Symbol:
    path = (state if each.period.name == state.period.name else each for each in cheapest)
    return symbol("C", "least", unit=state.view.units.money).equal_to(total(each.over_period for each in path))


def _bounds_table(system: System, using: Sequence[Costed], bounds: Sequence[Symbol]) -> Table:
    head, cells = dispatch_columns(system, using)
    rows = ([*own, Worked(bound)] for own, bound in zip(cells, bounds, strict=True))
    return table([*head, headed("Least total", system.units.money)], rows)


def keeps_earlier_schedule(sheet: Sheet, views: Sequence[View], road: Road) -> bool:
    """Shows that it does, if a short argument is enough. An author who names a method wants to see it worked."""
    system = views[0].dispatch.undecided
    if sheet.method or not _is_simple(system) or not (added := _added(sheet, views)):
        return False
    (names, source), stages = added, [feasible_states(system, period).values() for period in system.periods]
    using = [state for stage in stages for state in stage if any(state.view.element(name).value for name in names)]
    cheapest = [min(stage, key=lambda state: state.cost) for stage in stages]
    bounds = [_least_total(state, cheapest) for state in using]
    cost = schedule_cost(system, optimal_path(views[0].dispatch), "best")
    # A list of schedules closes on what each rival costs, which a bound does not give.
    if len(using) > (_MOST_STATES if road is Road.RECURSION else 0) or any(b.value <= cost.value for b in bounds):
        return False
    units, aim = list(map(party, names)), "See whether the new units change the best schedule"
    reason = say(
        "The only change from {source} is {units}, which {units:runs|run} only where the other units that are on cannot meet the load, or are no cheaper at the margin.",
        source=source,
        units=units,
    )
    verdict = STANDS(views, source=source, path=path_words(system, _schedule(views), views))
    if using:
        reason += say("Only the states in the table are affected. A schedule that uses one costs at least that state's running cost plus the lowest running cost of every other period.")  # fmt: skip
        note, grids = spelt_out(system, using)
        sheet.calculation("commitment/new-states", reason + note, _bounds_table(system, using, bounds), *grids, aim="Cost each state in which a new unit runs")  # fmt: skip
        sheet.decision("commitment/stands", TOO_DEAR((system, names), cost=cost, units=units) + verdict, aim=aim)
    else:
        sheet.decision("commitment/stands", reason + NEVER_USED((system, names), units=units) + verdict, aim=aim)
    return True
