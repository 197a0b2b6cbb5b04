"""Unit commitment by a priority list, as a student would write it, and what that loses against the optimum."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Lasting, Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Symbol, figure
from workings.studies.market.steps.commitment.example import state_curves, work_example
from workings.studies.market.steps.commitment.priority_list import (
    LIST,
    Pick,
    average_cost,
    excess_of,
    follow_list,
    need,
    path_cost,
    path_of,
    ranking,
    switching_costs,
)
from workings.studies.market.steps.commitment.search import optimal_path
from workings.studies.market.steps.commitment.state_tables import (
    always_on_words,
    dispatch_columns,
    range_cells,
    range_heads,
)
from workings.studies.market.steps.commitment.states import (
    Costed,
    cost_notes,
    link_words,
    linking,
    state_name,
)
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.system.system import System

ORDER = Claim(
    "priority.order",
    "So the priority list is {units}.",
    when="each unit's cost at its capacity, divided by that capacity, is no more than the next one's",
)
KEPT = Claim(
    "priority.kept",
    "{units} cannot yet switch",
    when="switching it in that period would break a minimum time",
)
SAVED = Claim(
    "priority.saved",
    "{units} {units:is|are} kept on",
    when="the list alone would run each in a later period that a stop now, with its minimum down time, would rule out",
)
STUCK = Claim(
    "priority.stuck",
    "The list fails in {period}: no number of units from the top of it can meet the load within every limit and minimum time.",
    when="no head of the list, with the units that minimum times hold, has a dispatch in that period",
)
CANNOT_FOLLOW = Claim(
    "priority.cannot-follow",
    "The list takes no account of what links the periods ({links}), and its schedule cannot meet the load.",
    when="that schedule has no dispatch",
)
IS_BEST = Claim(
    "priority.is-best",
    "Here the list loses nothing: a search of all the schedules finds none cheaper than its {cost}.",
    when="the list's schedule costs that, and so does the optimum",
)


def work_priority_list(sheet: Sheet, views: Sequence[View]) -> None:
    system, best = views[0].dispatch.undecided, optimal_path(views[0].dispatch)
    _show_ranking(sheet, system, views[0])
    picks = list(follow_list(system))
    path = path_of(system, picks)
    _show_picks(sheet, system, picks)
    if picks[-1].state is None:
        failure = STUCK((system, picks), period=periods([views[len(picks) - 1]]))
    elif not path:
        failure = CANNOT_FOLLOW((system, picks), links=link_words(system))
    else:
        _compare(sheet, system, path, _show_cost(sheet, system, path), best)
        return
    sheet.decision("priority/fails", failure, aim="Check that the list's schedule can be run")
    _show_best(sheet, system, best, best)


def _show_average_costs(sheet: Sheet, system: System, view: View, order: Sequence[str]) -> None:
    topic = Lasting(("priority list", tuple((name, average_cost(system, name).value) for name in order)))
    if source := sheet.recall(topic):
        state_curves(sheet, system, view, with_slopes=False)
        sheet.set_up("priority/as-before", say("Use the full-load average costs from {source}.", source=source))
        return
    sheet.remember(topic)
    reason = "A priority list ranks the units by full-load average cost: the cost of an hour at capacity, divided by that capacity. Each period then runs as few units from the top of the list as will cover its load."
    sheet.principle("priority", reason, aim="Rank the units by full-load average cost")
    state_curves(sheet, system, view, with_slopes=False)
    rows = ([party(name), Worked(average_cost(system, name)), str(order.index(name) + 1)] for name in system.committed)
    grid = table(["Unit", headed("Full-load average cost", system.units.price), "Priority"], rows)
    sheet.calculation("priority/average-costs", "", grid, aim="Find each unit's average cost at full load")


def _show_ranking(sheet: Sheet, system: System, view: View) -> None:
    order = ranking(system)
    _show_average_costs(sheet, system, view, order)
    words = ORDER((system, order), units=listing(map(party, order), last=", ")) + always_on_words(system)
    if len({average_cost(system, name).value for name in order}) < len(order):
        words += say("Units that tie are taken in the order given.")
    sheet.decision("priority/list", words, *_head_tables(system, order), aim="Add up the limits down the list")


def _head_tables(system: System, order: Sequence[str]) -> list[Table]:
    heads = [frozenset(order[n:]) for n in range(1, len(order) + 1)]
    ranges: list[Row] = [[state_name(system, off), *range_cells(system, off)] for off in heads]
    return [table(["On", *range_heads(system)], ranges)] if all(row[1] for row in ranges) else []


def _show_picks(sheet: Sheet, system: System, picks: Sequence[Pick]) -> None:
    with_reserve = any(period.scenario.reserve_requirement for period in system.periods)
    what = "Load + reserve" if with_reserve else "Load"
    reason = say("Go down the list until the units can serve the {what}, or there are none left.", what=say("load and the reserve" if with_reserve else "load"))  # fmt: skip
    if any(pick.kept for pick in picks):
        reason += say("A unit that has not served its minimum time stays as it is.")
    if any(pick.saved for pick in picks):
        reason += say("A unit is kept on if the list will call on it again within its minimum down time.")
    rows = (
        [
            pick.period.name,
            Worked(line) if with_reserve else figure(line),
            state_name(system, pick.state.off) if pick.state else "–",
            _exceptions(system, picks, pick) or None,
        ]
        for pick in picks
        if (line := need(system, pick.period))
    )
    grid = table(["Period", headed(what, system.units.power), "On", ""], rows)
    sheet.decision("priority/commitment", reason, grid, aim="Commit units from the list until the load is covered")


def _exceptions(system: System, picks: Sequence[Pick], pick: Pick) -> Text:
    kinds = ((KEPT, pick.kept), (SAVED, pick.saved))
    return listing(claim((system, picks, pick), units=list(map(party, names))) for claim, names in kinds if names)


def _cost_table(system: System, path: Sequence[Costed], shown: Sequence[Costed]) -> Table:
    head, cells = dispatch_columns(system, path)
    rows = (
        [*own, Worked(switching) if switching.value else None]
        for state, own, switching in zip(path, cells, switching_costs(system, path), strict=True)
        if any(state is each for each in shown)
    )
    return table([*head, headed("Switching", system.units.money)], rows)


def _show_cost(sheet: Sheet, system: System, path: Sequence[Costed]) -> Symbol:
    words = "Dispatch the units that are on at least cost: each gives at least its minimum, and the rest of the load goes where marginal cost is lowest."
    if linking(system):
        words = "Dispatch that schedule as a whole at least cost, since its periods are linked."
    sheet.set_up("priority/dispatch-rule", say(words) + cost_notes(system))
    if not linking(system):
        work_example(sheet, system, path)
    cost = path_cost(system, path, LIST)
    if len(path) == 1 and cost.value == path[0].hourly.value:
        sheet.set_up("priority/cost", "So the list's choice costs this for the hour.", cost, aim="Cost the list's schedule")  # fmt: skip
    else:
        reason = "Add up the running costs over the hours, with any starts and stops."
        sheet.set_up("priority/cost", reason, _cost_table(system, path, path), cost, aim="Add up the schedule's costs, with its starts")  # fmt: skip
    return cost


def _show_best(sheet: Sheet, system: System, best: Sequence[Costed], shown: Sequence[Costed]) -> Symbol:
    reason = say("A list is only a rule of thumb: it ignores the cost of starting, and of running at part load. A search of all the schedules, by computer, finds the cheapest.")  # fmt: skip
    if len(shown) < len(best):
        reason += say("The table has the periods in which it differs.")
    cost = path_cost(system, best, "best")
    sheet.decision("priority/best", reason, _cost_table(system, best, shown), cost, aim="Compare with the cheapest schedule")  # fmt: skip
    return cost


def _compare(sheet: Sheet, system: System, path: Sequence[Costed], cost: Symbol, best: Sequence[Costed]) -> None:
    about = system, tuple(state.off for state in path)

    def figures(states: Sequence[Costed]) -> list[tuple[object, ...]]:
        return [(s.off, s.outputs, x.value) for s, x in zip(states, switching_costs(system, states), strict=True)]

    differing = [state for state, own, other in zip(best, figures(best), figures(path), strict=True) if own != other]
    least = _show_best(sheet, system, best, differing) if differing else path_cost(system, best, "best")
    aim = "Say what the list loses"
    loss = excess_of(cost, least)
    if loss.value <= 0:
        sheet.conclusion("priority/verdict", IS_BEST(about, cost=cost), loss.given(loss.value), aim=aim)
        return
    reason = (
        "The list loses the difference. Any result that is not named as the list's is that of the cheapest schedule."
    )
    sheet.conclusion("priority/verdict", reason, loss, aim=aim)
