"""Which units to run: for a small case every way of running them, costed, and otherwise the schedule that was found."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice, pairwise

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, confirm, headed, table
from workings.derivation.text import Text, capitalised, listing, say
from workings.maths.expr import Expr, Number, Symbol, figure, symbol, total
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reserve import RESERVE
from workings.optimum.programme import ZERO
from workings.studies.market.steps import rows
from workings.studies.market.steps.period_tables import Row, amounts, in_full
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.schedules import (
    Candidate,
    Enumeration,
    Trial,
    can_enumerate,
    enumerate_schedules,
    short_enumeration,
    switching_costs,
)
from workings.studies.market.view import View, subject
from workings.system.blocks import Block
from workings.system.system import Period, System

_MOST_LISTED = 4
_MOST_LISTED_WHEN_TIED = 2  # each such schedule has a dispatch of its own to show
_MOST_BARRED_LISTED = 2
_MOST_TERMS = 9

TOO_LITTLE = Claim(
    "commitment.too-little",
    "at most {most}: too little",
    when="none of those combinations can give more than that, which is less than the load",
)
NO_ROOM = Claim(
    "commitment.no-room",
    "at most {most}: too little for the load and the reserve",
    when="none of those combinations can give more than that, which is less than the load plus the reserve required",
)
TOO_MUCH = Claim(
    "commitment.too-much",
    "at least {least}: too much",
    when="the minimums of each of those combinations add up to that or more, which is more than the load",
)
INFEASIBLE = Claim("commitment.infeasible", "cannot meet every limit", when="none of those combinations has a dispatch")
BREAKS_UP_TIME = Claim(
    "commitment.up-time", "breaks the minimum up time of {unit}", when="the unit stops too soon after a start"
)
BREAKS_DOWN_TIME = Claim(
    "commitment.down-time", "breaks the minimum down time of {unit}", when="the unit starts too soon after a stop"
)
WINS = Claim(
    "commitment.wins",
    "The schedule in bold is the cheapest allowed, by {gap}.",
    when="every other allowed schedule costs at least that much more, and one just that",
)
TIES = Claim(
    "commitment.ties",
    "The schedule in bold ties for cheapest. By rule, the one with the fewest starts and stops, and then the fewest units on, is taken.",
    when="another allowed schedule costs the same, and none less",
)
ONLY_FEASIBLE = Claim(
    "commitment.only-feasible", "That leaves only one way to run the units.", when="no other schedule has a dispatch"
)
ONLY = Claim("commitment.only", "The schedule in bold is the only one allowed.", when="no other has a dispatch")


def choose_schedule(sheet: Sheet, views: Sequence[View]) -> None:
    best = views[0].dispatch
    found = short_enumeration(best)
    is_asked_for = bool(found or can_enumerate(best.undecided)) and sheet.asks_for(MethodName.ENUMERATION)
    if is_asked_for:
        found = found or enumerate_schedules(best)
    if found is None:
        words = "To cost every schedule by hand would take too long, so the cheapest is found by computer, by branch and bound."
        show_schedule(sheet, views, say(words))
        return
    # The search for the best schedule stops within a tolerance, so its cost is confirmed a little more loosely.
    confirm(symbol("C").given(next(found.allowed()).cost / 100), symbol("C").given(found.chosen.cost / 100))
    listed = found.ranked[:MOST_ROWS] if is_asked_for else _telling(found)
    if found.trials:
        _show_trials(sheet, found)
    else:
        _show_dispatches(sheet, found, listed)
    if found.trials and len(found.ranked) == 1:
        sheet.decision("commitment/winner", ONLY_FEASIBLE(found), aim="Choose the cheapest schedule")
    else:
        _rank(sheet, found, listed)


def _telling(found: Enumeration) -> list[Candidate]:
    """The best few, any cheaper that are not allowed, and the best that decides otherwise on each unit."""
    if found.trials and len(found.ranked) <= _MOST_LISTED + _MOST_BARRED_LISTED:
        return list(found.ranked)
    best = list(islice(found.allowed(), _MOST_LISTED if found.trials else _MOST_LISTED_WHEN_TIED))
    rival = best[:2][-1] if found.trials else best[0]  # a tied schedule would bring a whole dispatch with it
    barred = islice(filter(found.broken_rule, found.ranked[: found.ranked.index(rival)]), _MOST_BARRED_LISTED)
    others = filter(None, map(found.alternative, found.system.committed))
    kept = {each.schedule for each in (*barred, found.chosen, *best, *others)}
    return [each for each in found.ranked if each.schedule in kept]


# The cost of running


def block_cost(view: View, block: Block) -> Iterator[Expr]:
    """The terms of its cost in an hour; a buyer's value counts as a negative cost."""
    if (amount := view.quantity(block)).value:
        x = figure(amount)
        yield block.sign * view.rate(block.intercept) * x
        yield Number(block.sign * block.slope / 2) * x**2


def reserve_costs(view: View) -> Iterator[Expr]:
    for name, offer in view.period.reserve_offers.items():
        yield view.rate(offer.price) * figure(rows.variable(view, rows.key_in(view, RESERVE, name), view.units.power))


def _cost_terms(view: View) -> Iterator[Expr]:
    for block in view.period.blocks:
        yield from block_cost(view, block)
    for name in view.period.scenario.generators:
        yield Number(view.period.fixed_cost(name), view.units.money_rate)
    yield from reserve_costs(view)


def _hourly_cost(view: View) -> Symbol:
    terms = [term for term in _cost_terms(view) if term.value]
    line = view.symbol("C", unit=view.units.money_rate).equal_to(total(terms))
    return line.given(line.value) if len(terms) > _MOST_TERMS else line


def _water_left(view: View) -> Iterator[Expr]:
    for name, water in view.dispatch.system.reservoirs.items():
        left = rows.variable(view, rows.key_in(view, LEVEL, name), view.units.energy)
        yield -(Number(water.water_value, view.dispatch.system.stock_units(name).value) * figure(left))


def _running_cost(candidate: Candidate) -> Symbol:
    views = candidate.views
    terms = [*(view.period.hours * figure(_hourly_cost(view)) for view in views), *_water_left(views[-1])]
    line = symbol("C", "running", unit=views[0].units.money).given(candidate.running)
    return line.equal_to(total(terms)) if len(terms) <= _MOST_TERMS else line


def _dispatch_cells(view: View) -> Row:
    period = view.period
    traded = {b.name or subject(b): view.element(b.name) if b.name else view.quantity(b) for b in period.blocks}
    return [amounts((who, amount) for who, amount in traded.items() if amount.value), Worked(_hourly_cost(view))]


def _has_buyers(system: System) -> bool:
    return any(block.sign < 0 and not block.is_store for period in system.periods for block in period.blocks)


def _value_note(system: System) -> Text:
    return say("The value of any sale or flexible demand counts as a negative cost, so the lowest figure is still the best." if _has_buyers(system) else "")  # fmt: skip


def _dispatch_head(system: System) -> list[str]:
    cost = headed("Cost less value" if _has_buyers(system) else "Cost", system.units.money_rate)
    return [headed("Least-cost dispatch", system.units.power), cost]


def _obstacle(period: Period) -> tuple[Claim, Fraction]:
    """Why these units cannot meet the load, with the most or the least that they can give."""
    load = period.fixed_demand
    supply = [block for block in period.blocks if block.sign > 0]
    most, least = sum((block.high or ZERO for block in supply), ZERO), sum((block.low for block in supply), ZERO)
    if most < load + (period.scenario.reserve_requirement or 0) and all(block.high is not None for block in supply):
        return TOO_LITTLE if most < load else NO_ROOM, most
    if least > load and len(supply) == len(period.blocks):
        return TOO_MUCH, least
    return INFEASIBLE, ZERO


def _units_on(system: System, trial: Trial) -> Text:
    return listing((party(name) for name in system.committed if name not in trial.off), last=", ") or say("none")


def _trial_rows(system: System, trials: Sequence[Trial]) -> Iterator[Row]:
    """Of one period. Combinations that fail for the same reason share a row."""
    period, power = trials[0].period, system.units.power
    failed: dict[Claim, list[tuple[Trial, Fraction]]] = {}
    for trial in trials:
        if trial.view is None:
            claim, amount = _obstacle(trial.period)
            failed.setdefault(claim, []).append((trial, amount))
    for claim, own in failed.items():
        reaches = [amount for _, amount in own]
        why = claim([t.period for t, _ in own], most=Number(max(reaches), power), least=Number(min(reaches), power))
        yield [period.name, listing((_units_on(system, trial) for trial, _ in own), last="; or "), why, "–"]
    yield from ([period.name, _units_on(system, t), *_dispatch_cells(t.view)] for t in trials if t.view)


def _show_trials(sheet: Sheet, found: Enumeration) -> None:
    system = found.system
    reason = say(
        "{units} may {units:be|each be} on or off. Find the least-cost dispatch for each choice. A unit that is on must run at its minimum or above.",
        units=[party(name) for name in system.committed],
    )
    by_period = groupby(found.trials, lambda trial: trial.period.name)
    cells = (row for _, own in by_period for row in _trial_rows(system, list(own)))
    grid = table(["Period", "On", *_dispatch_head(system)], cells)
    sheet.calculation(
        "commitment/combinations", reason + _value_note(system), grid, aim="Dispatch each choice of units at least cost"
    )


def _show_dispatches(sheet: Sheet, found: Enumeration, listed: Sequence[Candidate]) -> None:
    reason = say(
        "Dispatch each whole schedule of on and off at least cost, by the method that is shown below for the best. These are the ones that decide the matter."
        if len(listed) < len(found.ranked)
        else "Dispatch each whole schedule of on and off at least cost, by the method that is shown below for the best."
    )
    cells = (
        ["" if position else str(number), view.period.name, *_dispatch_cells(view)]
        for number, candidate in enumerate(listed, 1)
        for position, view in enumerate(candidate.views)
    )
    grid = table(["Schedule", "Period", *_dispatch_head(found.system)], islice(cells, MOST_ROWS))
    sheet.calculation(
        "commitment/dispatches",
        reason + _value_note(found.system),
        grid,
        aim="Dispatch each choice of units at least cost",
    )


# The ranking


def total_cost(system: System, candidate: Candidate) -> Symbol:
    money = system.units.money
    switches = [Number(cost, money) for cost in switching_costs(system, candidate.schedule) if cost]
    whole = in_full(figure(_running_cost(candidate)), total(switches))
    return symbol("C", "schedule", unit=money).given(candidate.cost).equal_to(whole)


def saving(found: Enumeration, other: Candidate) -> Number:
    """What the chosen schedule saves against another."""
    return figure(total_cost(found.system, other) - total_cost(found.system, found.chosen), found.system.units.money)


def _schedule_row(found: Enumeration, candidate: Candidate, with_switches: bool) -> Row:
    system, note = found.system, Text()
    states = (", ".join("off" if name in off else "on" for off in candidate.schedule) for name in system.committed)
    if broken := found.broken_rule(candidate):
        claim = BREAKS_UP_TIME if broken.is_up_time else BREAKS_DOWN_TIME
        note = claim((system, candidate.schedule, broken.unit), unit=party(broken.unit))
    whole = Worked(total_cost(system, candidate)) if with_switches else None
    return [*states, Worked(_running_cost(candidate)), whole, note]


def _selection(found: Enumeration, listed: Sequence[Candidate]) -> Text:
    """Which of the schedules are in the table."""
    shown = {each.schedule for each in listed}
    words = "Of the {count} schedules that can meet the load, the table has the cheapest few"
    up_to_last = found.ranked[: found.ranked.index(listed[-1])]
    if any(each.schedule not in shown and found.broken_rule(each) for each in up_to_last):
        words += " that keep to the minimum up and down times"
    others = [found.alternative(name) for name in found.system.committed]
    if any(others) and all(each.schedule in shown for each in others if each):
        words += ", and the best with and without switching each unit" + ("" if all(others) else " that has a choice")
    return say(words + ".", count=str(len(found.ranked)))


def _is_cut_short(system: System, candidate: Candidate) -> bool:
    """Whether the periods end before some unit has served the minimum time of its last start or stop."""
    for name, rules in system.committed.items():
        states = [rules.initially == "off", *(name in off for off in candidate.schedule)]
        if switches := [n for n, (was, now) in enumerate(pairwise(states)) if was != now]:
            served = sum(period.hours for period in system.periods[switches[-1] :])
            if served < (rules.min_down if states[-1] else rules.min_up):
                return True
    return False


def _rank(sheet: Sheet, found: Enumeration, listed: Sequence[Candidate]) -> None:
    system, money = found.system, found.system.units.money
    with_switches = any(each.switching for each in listed)
    if len(system.periods) > 1:
        reason = say("A schedule gives each unit's state in each period in turn. Add up its running cost over the hours.")  # fmt: skip
    else:
        reason = say("Rank the choices by cost.")
    if with_switches:
        reason += say("Add the cost of any start or stop.")
    if any(water.water_value for water in system.reservoirs.values()):
        reason += say("The value of the water left is taken off.")
    if any(_is_cut_short(system, each) for each in listed if not found.broken_rule(each)):
        reason += say("A minimum up or down time may run on past the last period.")
    if len(found.ranked) > len(listed):
        reason += _selection(found, listed)
    head = ["Schedule", *map(party, system.committed), headed("Running", money), headed("With starts and stops", money)]
    cells = [
        ["" if found.trials else str(n), *_schedule_row(found, each, with_switches)] for n, each in enumerate(listed, 1)
    ]
    marked = [n for n, each in enumerate(listed) if each is found.chosen]
    sheet.calculation(
        "commitment/schedules",
        reason,
        table([*head, ""], cells, marked),
        aim="Add up each schedule's costs, with its starts",
    )
    sheet.decision("commitment/winner", _verdict(found), aim="Choose the cheapest schedule")


def _verdict(found: Enumeration) -> Text:
    rival = next(found.allowed(lambda each: each is not found.chosen), None)
    if rival is None:
        return ONLY(found)
    return WINS(found, gap=saving(found, rival)) if rival.cost > found.chosen.cost else TIES(found)


def show_schedule(sheet: Sheet, views: Sequence[View], reason: Text) -> None:
    system, cells = views[0].dispatch.system, list[Row]()
    for name in list(system.committed)[:MOST_ROWS]:
        running = [view for view in views if name not in view.period.off]
        starts, stops = (sum(system.switch(name, period) == way for period in system.periods) for way in (1, -1))
        cost = Number(sum((system.switching_cost(name, period) for period in system.periods), ZERO), system.units.money)
        cells.append(
            [party(name), capitalised(periods(running, is_abridged=False)) if running else "Never", starts, stops, cost]
        )
    head = ["Unit", "On in", "Starts", "Stops", headed("Cost of starts and stops", system.units.money)]
    sheet.decision("commitment/schedule", reason, table(head, cells), aim="Choose the cheapest schedule")
