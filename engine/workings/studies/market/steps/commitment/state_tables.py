"""The first half of dynamic programming: which states can serve each period, what they cost, and which are beaten."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, Table, Worked, headed, in_slices, table
from workings.derivation.text import Text, capitalised, say, sentences
from workings.maths.expr import Number, Symbol, figure, symbol, total
from workings.studies.market.steps.commitment.example import work_example
from workings.studies.market.steps.commitment.search import Search
from workings.studies.market.steps.commitment.states import (
    Costed,
    all_states,
    cost_heads,
    cost_notes,
    output_range,
    state_name,
)
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.schedules import Off
from workings.studies.market.view import View
from workings.system.ramping import is_ramp_limited, periods_owed, ramp_limits
from workings.system.system import System

_MOST_WORKED_ROWS = 24
_MOST_SPELT_OUT = 12

OWES = Claim(
    "commitment.owes",
    "{unit} must stay {state} in {periods}, to complete its minimum {kind} time.",
    when="just those periods open before it has spent that time in its initial state",
)
NO_OTHERS = Claim(
    "commitment.no-other-states",
    "Of the {count} states, {missing} can serve no period, and {verb} left out.",
    when="no state that is not listed is allowed and has a dispatch in any period",
)
SAME_COSTS = Claim(
    "commitment.same-costs",
    "{which} running costs were found in {source}.",
    when="each of those states has the same cost in that period of an earlier part",
)
BEATEN = Claim(
    "commitment.beaten",
    "In {period:period}, running {state} costs {extra} more than running {rival}, and switching adds at most {switching}.",
    when="no cheapest path uses any state that is dropped, and those are the figures for this one",
)


def owed_words(system: System, views: Sequence[View], only_if_waiting: bool = False) -> Text:
    """`only_if_waiting`: of just the units that are switched as soon as they may be."""
    said = []
    for name, rules in system.committed.items():
        owed = views[: len(periods_owed(system, name))]
        is_waiting = any(system.switch(name, view.period) for view in views[: len(owed) + 1])
        if owed and (is_waiting or not only_if_waiting):
            kind = say("up" if rules.initially == "on" else "down")
            said.append(
                OWES((name, owed), unit=party(name), state=say(rules.initially), periods=periods(owed), kind=kind)
            )
    return sentences(said)


def range_cells(system: System, off: Off, is_worked: bool = True) -> Row:
    """Under `range_heads`."""
    if (ends := output_range(system, off)) is None:
        return [None, None]
    lines = (
        symbol("P", sub, unit=system.units.power).equal_to(end) for sub, end in zip(("min", "max"), ends, strict=True)
    )
    return [Worked(line) if is_worked else figure(line) for line in lines]


def range_heads(system: System) -> list[str]:
    return [headed("Least", system.units.power), headed("Most", system.units.power)]


def always_on_words(system: System) -> Text:
    others = [party(name) for name in system.scenario.generators if name not in system.committed]
    return say("{units} {units:is|are} always available besides.", units=others) if others else Text()


def _serving_rule(found: Search) -> Text:
    system = found.system
    words = "A state can serve a period only if the load lies between the least and the most that its units can give"
    if any(block.name not in period.scenario.generators for period in system.periods for block in period.blocks):
        words = (
            "A state can serve a period only if supply and demand can be balanced with its units between their limits"
        )
    besides = [say("with the reserve to spare")] if any(p.scenario.reserve_requirement for p in system.periods) else []
    if any(line.capacity is not None for line in system.scenario.lines.values()):
        besides.append(say("within the limits of the lines"))
    if any(is_ramp_limited(system, name, system.periods[0]) for name in system.scenario.generators):
        besides.append(say("within the ramp limits from the initial state"))
    return say(words + (", {besides}." if besides else "."), besides=besides)


def _listed(found: Search) -> list[Off]:
    return [off for off in all_states(found.system) if any(off in stage for stage in found.feasible)]


def _feasibility_words(found: Search, views: Sequence[View]) -> Text:
    words = _serving_rule(found) + always_on_words(found.system) + owed_words(found.system, views)
    if missing := len(all_states(found.system)) - len(_listed(found)):
        counts = {"count": str(len(all_states(found.system))), "missing": str(missing)}
        words += NO_OTHERS((found, _listed(found)), verb=say("are" if missing > 1 else "is"), **counts)
    return words


def _first_limits(system: System) -> Iterator[Symbol]:
    """The ends of each unit's range in the first period, where its ramps narrow it from an initial output."""
    first, power = system.periods[0], system.units.power
    for name, unit in first.scenario.generators.items():
        if unit.initial_output is None or name in system.initially_off:
            continue
        before, limits = Number(unit.initial_output, power), ramp_limits(system, name, first, 0)
        output = symbol("P", name, unit=power)
        if limits.fall is not None and unit.initial_output - limits.fall > unit.min:
            yield output.marked("min").equal_to(before - Number(limits.fall, power))
        if limits.rise is not None and (unit.limit is None or unit.initial_output + limits.rise < unit.limit):
            yield output.marked("max").equal_to(before + Number(limits.rise, power))


def _topic(state: Costed) -> Hashable:
    """A unit that gives nothing makes no difference to it."""
    used = tuple(block for block in state.period.blocks if state.view.quantity(block).value)
    return "state cost", state.period.name, state.off, used, state.period.fixed, state.hourly.value


def is_shown(sheet: Sheet, state: Costed) -> bool:
    """Whether the document has its dispatch."""
    return sheet.recall(_topic(state)) is not None


def dispatch_table(sheet: Sheet, found: Search, states: Sequence[Costed], with_rivals: bool = False) -> Table:
    system = found.system
    rivals = {id(each.state): state_name(system, each.rival.off) for each in found.beaten if with_rivals}
    for state in states:
        sheet.remember(_topic(state))
    head, cells = dispatch_columns(system, states)
    rows = ([*own, rivals.get(id(state))] for state, own in zip(states, cells, strict=True))
    return table([*head, "Beaten by"], rows)


def dispatch_columns(system: System, states: Sequence[Costed]) -> tuple[list[str], list[Row]]:
    """The headings, and a row for each state. Its name is left out if the outputs always show which units are on."""
    is_plain = all(
        bool(state.view.element(name).value) == (name not in state.off) for state in states for name in system.committed
    )
    dispatch, cost = cost_heads(system)
    head = ["Period", "State", headed("Units on", system.units.power) if is_plain else dispatch, cost]
    return head, [[s.period.name, None if is_plain else state_name(system, s.off), *s.cells] for s in states]


def spelt_out(system: System, states: Sequence[Costed]) -> tuple[Text, list[Table]]:
    """Words and a table for the figures in these states' costs that stand for a whole party's arithmetic."""
    lines = {
        (name, total(terms).value): [party(name) if name else say("Other"), Worked(symbol("C", unit=system.units.money_rate).equal_to(total(terms)))]
        for state in states
        if not state.is_written_out
        for name, terms in state.terms_by_party.items()
    }  # fmt: skip
    if not lines:
        return Text(), []
    words = say("A long sum has one figure for each unit.")
    if len(lines) > _MOST_SPELT_OUT:
        return words, []
    order = [*dict.fromkeys(block.name for period in system.periods for block in period.blocks), ""]
    rows = (lines[key] for key in sorted(lines, key=lambda key: (order.index(key[0]), key[1])))
    caption = "The figures in the long sums"
    return words, [table(["Unit", headed("Cost", system.units.money_rate)], rows, caption=caption)]


def _cost_grids(found: Search) -> list[Table]:
    """Every state against every period. If some are beaten, the rest are in bold."""
    system, grids, listed = found.system, [], _listed(found)
    for span in in_slices(range(len(system.periods)), MOST_COLUMNS):
        has_room = len(span) <= MOST_COLUMNS - 2 and all(output_range(system, off) for off in listed)
        leading = ["State", *(range_heads(system) if has_room else [])]
        rows = [
            [state_name(system, off), *(range_cells(system, off, False) if has_room else []), *(found.feasible[n][off].hourly if off in found.feasible[n] else "–" for n in span)]
            for off in listed
        ]  # fmt: skip
        kept = ((row, len(leading) + at) for row, off in enumerate(listed) for at, n in enumerate(span) if off in found.recursion.stages[n])  # fmt: skip
        caption = f"{cost_heads(system)[1]} in each period. A dash marks a state that cannot serve."
        grid = table([*leading, *(system.periods[n].name or "The hour" for n in span)], rows, caption=caption)
        grids.append(replace(grid, marked=frozenset(kept if found.beaten else ())))
    return grids


def show_states(sheet: Sheet, found: Search, views: Sequence[View]) -> None:
    system, states = found.system, [state for stage in found.feasible for state in stage.values()]
    new = [state for state in states if not is_shown(sheet, state)]
    is_listed = len(new) == len(states) <= _MOST_WORKED_ROWS
    grids = [_serving_table(found, views)] if is_listed else []
    sheet.decision("commitment/states", _feasibility_words(found, views), *grids, aim="List the states that can serve each period")  # fmt: skip
    if narrowed := list(_first_limits(system)):
        words = "In the first period a running unit must stay within its ramp limits of its initial output."
        sheet.set_up("commitment/first-limits", words, *narrowed)
    aim = "Dispatch each state at least cost"
    if len(new) == len(states):
        words = "Dispatch each state at least cost: every unit that is on gives at least its minimum, and the rest of the load goes where marginal cost is lowest."
        sheet.set_up("commitment/dispatch-rule", say(words) + cost_notes(system))
        on_path = [stage[off] for stage, off in zip(found.feasible, found.best.schedule, strict=True)]
        work_example(sheet, system, [*on_path, *states])
        grids = [dispatch_table(sheet, found, states, with_rivals=True)] if is_listed else _cost_grids(found)
        reason = say("The others follow in the same way." if len(states) > 1 else "")
        if found.beaten and is_listed:
            reason += say("The last column is explained below.")
        note, parts = spelt_out(system, states if is_listed else [])
        sheet.calculation("commitment/running-costs", reason + note, *grids, *parts, aim=aim)
    else:
        source = next(filter(None, (sheet.recall(_topic(state)) for state in states)))
        reason = SAME_COSTS((found, new), which=say("some of the" if new else "the"), source=source)
        grids = _cost_grids(found)
        if 0 < len(new) <= _MOST_WORKED_ROWS:
            note, parts = spelt_out(system, new)
            reason += say("The first table works out the rest.") + note
            grids[:0] = [dispatch_table(sheet, found, new), *parts]
        sheet.calculation("commitment/running-costs", reason, *grids, aim=aim)
    if found.beaten:
        _show_beaten(sheet, found, is_listed)


def _serving_table(found: Search, views: Sequence[View]) -> Table:
    system, rows = found.system, []
    for off in _listed(found):
        served = [view for view, stage in zip(views, found.feasible, strict=True) if off in stage]
        rows.append(
            [state_name(system, off), *range_cells(system, off), capitalised(periods(served, is_abridged=False))]
        )
    return table(["State", *range_heads(system), "Can serve"], rows)


def _show_beaten(sheet: Sheet, found: Search, is_listed: bool) -> None:
    system, money = found.system, found.system.units.money
    example = min(found.beaten, key=lambda each: (not each.switches, len(each.state.off ^ each.rival.off)))
    state, rival = example.state, example.rival
    reason = say("A state is beaten if another saves more in that period than it could cost to switch to it and back.")
    if found.recursion.carries_hours:
        reason += say("The two may differ only in units that no minimum time can hold.")
    reason += BEATEN(
        (found, example),
        period=state.period.name,
        state=state_name(system, state.off),
        rival=state_name(system, rival.off),
        extra=figure(state.over_period - rival.over_period, money),
        switching=figure(total(Number(cost, money) for cost in example.switches), money),
    )
    reason += say("No cheapest schedule uses a beaten state, so drop them all." if is_listed else "No cheapest schedule uses a beaten state, so keep only those in bold.")  # fmt: skip
    sheet.set_up("commitment/beaten", reason)
