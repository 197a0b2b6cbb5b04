"""Unit commitment by forward dynamic programming, as a student would write it."""

from collections.abc import Sequence
from itertools import groupby

from workings.derivation.claims import Claim
from workings.derivation.mentions import party, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, Worked, headed, in_slices, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Relation, call, figure, symbol, total
from workings.optimum.constraints.ramps import Ramps
from workings.studies.market.steps.commitment.ramp_check import tightest_changes
from workings.studies.market.steps.commitment.recursion_tables import Tables
from workings.studies.market.steps.commitment.search import Search, Tried, optimal_path
from workings.studies.market.steps.commitment.state_tables import dispatch_table, is_shown, show_states
from workings.studies.market.steps.commitment.states import (
    link_words,
    linking,
    schedule_cost,
    state_name,
    try_schedule,
    units_on,
)
from workings.studies.market.steps.enumeration import show_schedule
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.steps.period_words import in_periods, periods
from workings.studies.market.steps.schedules import Schedule
from workings.studies.market.view import View
from workings.system.system import System

_MOST_LISTED_IN_VAIN = 3  # of the paths tried, where they do not settle the matter

NEEDS_HOURS = Claim(
    "commitment.needs-hours",
    "The recursion as stated will not do here: its cheapest path ({path}), at {cost}, breaks a minimum time of {units}.",
    when="that is the least cost if the minimum times are ignored, on a path that breaks theirs",
)
CEILING = Claim(
    "commitment.ceiling",
    "To keep the table short, find one allowed schedule by making the cheapest move that leads somewhere in each period: {path}. It costs {cost}.",
    when="that schedule keeps to the minimum times, and its states cost that",
)
TRACE = Claim(
    "commitment.trace",
    "The least total in the last period is {cost}. Tracing back from it gives the path in bold: {path}",
    when="no allowed path through the states costs less, and this one costs that",
)
KEEPS_TIMES = Claim(
    "commitment.keeps-times",
    "This path keeps to the minimum up and down times, so the states need not record them.",
    when="no spell on the path ends sooner than its minimum time",
)
PATH_TIES = Claim(
    "commitment.path-ties",
    "Another path costs the same. By rule, the one with the fewest starts and stops, and then the fewest units on, is taken.",
    when="another allowed schedule has the same cost",
)
BOUND_MET = Claim(
    "commitment.bound-met",
    "Dispatched as a whole, with {links}, this path still costs {cost}. That meets the lower bound, so no schedule is cheaper.",
    when="that is the cost of the optimum",
)
CANNOT_RUN = Claim("commitment.cannot-run", "not feasible", when="that schedule has no dispatch")
OUTRUNS_RAMPS = Claim(
    "commitment.outruns-ramps",
    "ramps fail in {period}",
    when="with those units on, the earlier periods have a dispatch, and with that one they have none",
)
SETTLED = Claim(
    "commitment.settled",
    "Path {number} is the best of these, at {cost}. {others}, so it is the cheapest schedule.",
    when="that is the cost of the optimum, and every path that was not tried has at least that bound",
)
UNSETTLED = Claim(
    "commitment.unsettled",
    "More than {count} paths have a bound no higher than the best true cost, which is too many to try by hand. A computer finishes the search, by branch and bound, at a cost of {cost}.",
    when="that is the cost of the optimum, and more than so many paths have a bound that is no higher",
)
RAMPS_KEPT = Claim(
    "commitment.ramps-kept",
    "Now bring back the ramp limits. Every change of output along this path is within its limit, so the path meets the lower bound, and no schedule is cheaper.",
    when="no output on the path changes by more than it may, and the optimum costs what the path does",
)


def work_recursion(sheet: Sheet, found: Search, views: Sequence[View]) -> None:
    tables = Tables(found)
    _state_principle(sheet, found)
    show_states(sheet, found, views)
    tables.show_transitions(sheet)
    if found.careless:
        _carry_hours(sheet, found, found.careless.schedule, views)
    if found.recursion.ceiling:
        _show_ceiling(sheet, found, found.recursion.ceiling.schedule, views)
    tables.show_recursion(sheet)
    _trace_back(sheet, tables, views)
    if found.tried:
        _check_paths(sheet, found, views)


def _state_principle(sheet: Sheet, found: Search) -> None:
    aim = "Build up the cheapest path period by period"
    if sheet.first_time("dynamic programming"):
        least, running, switching = symbol("K", "t", "s"), symbol("C", "t", "s"), symbol("S", "r", "s")
        reason = say(
            "This is unit commitment, which forward dynamic programming solves a period at a time. A state is a set of units that are on. By the principle of optimality, the cheapest way to reach a state must continue the cheapest way to reach one of the period before. "
            "So let {least:sym} be the least cost up to the end of period {t:sym} in state {s:sym}, {running:sym} the running cost of that state over the period, and {switching:sym} the transition cost from state {r:sym}. Then, with the minimum taken over {r:sym}:",
            least=least, running=running, switching=switching, t=symbol("t"), s=symbol("s"), r=symbol("r"),
        )  # fmt: skip
        rule = Relation(least, "=", call("min", symbol("K", "t−1", "r") + switching + running))
        sheet.principle("commitment/recursion-rule", reason, rule, aim=aim)
    else:
        sheet.set_up("commitment/recursion-rule", "Use dynamic programming, as before.", aim=aim)
    if links := link_words(found.system):
        reason = say(
            "The recursion needs a state's cost to depend on its own period alone, so for now ignore what links one period to another: {links}. That can only lower a cost, so each path's total is a lower bound, to be checked afterwards.",
            links=links,
        )
        if found.system.scenario.storage:
            reason += say("A store can then give or take its full power for nothing.")
        sheet.set_up("commitment/lower-bound", reason, aim="Set aside what links the periods, to get a lower bound")


def _carry_hours(sheet: Sheet, found: Search, careless: Schedule, views: Sequence[View]) -> None:
    states = [stage[off] for stage, off in zip(found.feasible, careless, strict=True)]
    cost, path = schedule_cost(found.system, states, "simple"), path_words(found.system, careless, views)
    nodes = found.recursion.nodes_along(careless)
    switched = nodes[-1].off ^ careless[len(nodes) - 1]
    names = [name for name in found.system.committed if name in switched and name in dict(nodes[-1].holds)]
    reason = NEEDS_HOURS((found, careless, names), path=path, cost=cost, units=list(map(party, names)))
    reason += say("So let each state also record, in brackets, the last period to which a recent start or stop holds a unit. No move may switch a unit that is held.")  # fmt: skip
    sheet.decision("commitment/carry-hours", reason, aim="Let each state carry its minimum times")


def _show_ceiling(sheet: Sheet, found: Search, schedule: Schedule, views: Sequence[View]) -> None:
    system, money = found.system, found.system.units.money
    cost = schedule_cost(system, [stage[off] for stage, off in zip(found.feasible, schedule, strict=True)], "greedy")
    reason = CEILING((found, schedule), path=path_words(system, schedule, views), cost=cost)
    reason += say("Each later period costs at least what its cheapest state does. So drop any state whose cost so far, with that least cost to come, is higher.")  # fmt: skip
    to_come = [
        figure(total(state.over_period for state in found.recursion.cheapest_after(position)), money)
        for position in range(len(views))
    ]
    grids = [
        table(["After period", *(views[n].period.name for n in span)], [[headed("Least to come", money), *(to_come[n] for n in span)]])
        for span in in_slices(range(len(views) - 1), MOST_COLUMNS)
    ]  # fmt: skip
    sheet.set_up("commitment/ceiling", reason, *grids)


def path_words(system: System, schedule: Schedule, views: Sequence[View]) -> Text:
    """`A in period 1; A and B in periods 2 and 3`."""
    phrases = []
    for off, run in groupby(zip(schedule, views, strict=True), lambda pair: pair[0]):
        units = [party(name) for name in units_on(system, off)] or say("none")
        phrases.append(say("{units}{when}", units=units, when=in_periods([view for _, view in run])))
    return listing(phrases, last="; and " if len(phrases) > 2 else "; then ")


def _trace_back(sheet: Sheet, tables: Tables, views: Sequence[View]) -> None:
    found, system, schedule = tables.found, tables.found.system, tables.found.best.schedule
    path = path_words(system, schedule, views)
    trellis = tables.trellis(say("A trellis of states against periods. The cheapest path is {path}.", path=path))
    reason = TRACE(found, cost=tables.least[-1][tables.path[-1]], path=path)
    reason = say("{trace} ({figure}).", trace=reason, figure=refer_to(trellis))
    if not found.tried and found.untried and found.untried.bound.value == found.best.cost:
        reason += PATH_TIES(found)
    sheet.decision("commitment/trace-back", reason, trellis, aim="Trace the cheapest path back from the last period")
    if found.recursion.timed_units and not found.careless:
        sheet.check("commitment/times", KEEPS_TIMES(found), aim="Check the minimum up and down times")
    states = [stage[off] for stage, off in zip(found.feasible, schedule, strict=True)]
    if found.gives_dispatch(views[0].dispatch) and not all(is_shown(sheet, state) for state in states):
        sheet.calculation("commitment/path", "Along that path the dispatch is as follows.", dispatch_table(sheet, found, states))  # fmt: skip


def _why_not(system: System, schedule: Schedule, views: Sequence[View]) -> Text:
    """With ramps alone, the first period that fails. Other links look ahead, so no one period is to blame."""
    if [type(each) for each in linking(system)] != [Ramps]:
        return CANNOT_RUN((system, schedule))
    heads = (n for n in range(1, len(schedule)) if not try_schedule(System(system.periods[:n]), schedule[:n]))
    count = next(heads, len(schedule))
    return OUTRUNS_RAMPS((system, schedule, count), period=periods([views[count - 1]]))


def _path_row(system: System, number: int, each: Tried, views: Sequence[View]) -> Row:
    cost = Worked(each.cost) if each.cost else _why_not(system, each.schedule, views)
    states = listing((state_name(system, off) for off in each.schedule), last="; ")
    return [str(number), states, Worked(each.bound), cost]


def _check_paths(sheet: Sheet, found: Search, views: Sequence[View]) -> None:
    system, money, aim = found.system, found.system.units.money, "Check the path against what was set aside"
    optimum = schedule_cost(system, optimal_path(views[0].dispatch), "best")
    if found.gives_dispatch(views[0].dispatch):
        grids = tightest_changes(views)
        reason = RAMPS_KEPT((found, views)) + say("These come nearest to their limits." if grids else "")
        sheet.decision("commitment/bound-met", reason, *grids, aim=aim)
        return
    if found.is_direct:
        sheet.decision("commitment/bound-met", BOUND_MET(found, links=link_words(system), cost=optimum), aim=aim)
        return
    listed = found.tried if found.is_proved else found.tried[:_MOST_LISTED_IN_VAIN]
    reason = say("Now bring back what was set aside. Take the allowed paths in order of their bounds, and dispatch each as a whole, until no bound is below the best true cost. Each figure is the running cost, plus any starts and stops.")  # fmt: skip
    head = ["Path", "States in turn", headed("Bound", money), headed("True cost", money)]
    best = [n for n, each in enumerate(listed) if each.schedule == found.chosen and found.is_proved]
    rows = (_path_row(system, n, each, views) for n, each in enumerate(listed, 1))
    sheet.calculation("commitment/paths", reason, table(head, rows, best), aim=aim)
    if not found.is_proved:
        show_schedule(sheet, views, UNSETTLED(found, count=str(len(found.tried)), cost=optimum))
        return
    others = say("there is no other path")
    if found.untried:
        others = say("every other path has a bound of {bound} or more", bound=found.untried.bound)
    verdict = SETTLED(found, number=str(best[0] + 1), cost=optimum, others=others)
    sheet.decision("commitment/winner", verdict, aim="Choose the cheapest schedule")
