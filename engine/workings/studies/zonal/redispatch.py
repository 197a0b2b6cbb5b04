"""The least-cost redispatch of one period: by moves where a few will do, and otherwise as an optimal power flow."""

from collections.abc import Hashable, Sequence

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import symbol
from workings.studies.market.methods.catalogue import solve
from workings.studies.market.methods.method import Island
from workings.studies.market.steps.flows import cited_flows, show_within_limits, work_flows
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View
from workings.studies.zonal.least_cost import show_least_cost
from workings.studies.zonal.moves import plan_turns
from workings.studies.zonal.stages import Hour, Stages
from workings.studies.zonal.turns import TurnWriter
from workings.system.network import Network

_TIED = "*"  # marks a dispatch that costs as little as the final one, but moves more

_NOT_NEEDED = Claim(
    "zonal.not-needed",
    "No dispatch that fits the network {better} than the schedule, so no redispatch is needed.",
    when="the schedule keeps to every limit, and the nodal market does no better",
)
_AS_BEFORE = Claim(
    "zonal.as-before",
    "The redispatch ends at the least-cost dispatch of the real network, which neither the zones nor their limits affect.",
    when="the final dispatch costs as little as the nodal market's",
)
_LEAST_MOVED = Claim(
    "zonal.least-moved",
    "Other dispatches cost just the same. Of them all, take the one that moves the least power from the schedule.",
    when="the nodal market's dispatch differs and costs the same, and no dispatch at that cost moves less",
)


def work_redispatch(sheet: Sheet, stages: Stages, hour: Hour) -> None:
    if not hour.moved:
        better = say("gives more welfare" if stages.system.has_responsive_load else "is cheaper")
        sheet.decision("not-needed", _NOT_NEEDED(hour, better=better), aim="Decide whether redispatch is needed")
        _keep_schedule(sheet, hour)
        return
    if sheet.first_time("least-cost redispatch"):
        reason = say(
            "To redispatch, the operator turns some units down and others up by as much in all. It settles at cost, so "
            "it seeks the cheapest changes that leave every line within its limit."
        )
        sheet.principle("redispatch", reason, aim="Redispatch at least cost, keeping supply equal to demand")
    if source := sheet.recall(_final_topic(hour)):
        _cite_final(sheet, hour, source)
        return
    sheet.remember(_final_topic(hour))
    islands = hour.period.network.islands
    for island in islands:
        with sheet.section(f"island {island.buses[0]}" if len(islands) > 1 else "redispatch"):
            _work_island(sheet, stages, hour, island)
    _tabulate(sheet, hour)


def _final_topic(hour: Hour) -> Hashable:
    period = hour.period
    return (
        "final dispatch",
        period.name,
        period.network,
        period.blocks,
        period.fixed,
        *map(hour.final.quantity, period.blocks),
    )


def _cite_final(sheet: Sheet, hour: Hour, source: Source) -> None:
    reason = _AS_BEFORE(hour) + citation(source, [hour.final.element(name) for name in hour.movable])
    sheet.decision("as-before", reason, aim="See that the best dispatch does not depend on the schedule")
    for island in hour.period.network.islands:
        if not cited_flows(sheet, hour.final, island, island.branches):
            work_flows(sheet, hour.final, island, by_factors=True)
    _tabulate(sheet, hour)


def _keep_schedule(sheet: Sheet, hour: Hour) -> None:
    before, after = hour.schedule, hour.final
    same = [after.element(name).equal_to(before.element(name)) for name in hour.movable]
    same += (hour.change(name).equal_to(0) for name in hour.movable)
    same += (after.flow(line).equal_to(before.flow(line)) for line in hour.period.network.branches)
    sheet.calculation("as-scheduled", "The schedule stands.", *same)


def _work_island(sheet: Sheet, stages: Stages, hour: Hour, island: Network) -> None:
    view, slack = hour.final, stages.system.slack(island.buses)
    factors = Factors.of(island, slack)
    turns = plan_turns(hour, factors)
    if turns is None:
        _by_optimal_power_flow(sheet, stages, hour, island)
        return
    if turns:
        if island.chords:
            derive_factors(sheet, island, slack, hour.units.power_unit)
        TurnWriter(sheet, hour, turns).work()
    work_flows(sheet, view, island, by_factors=True)
    if turns:
        show_within_limits(sheet, view, island.branches)
        show_least_cost(sheet, hour, factors, _tie_words(stages, hour, island))


def _is_tied(stages: Stages, hour: Hour, island: Network) -> bool:
    blocks, period = hour.period.blocks_at(island.buses), hour.period
    return any(stages.nodal.quantity(block, period) != hour.final.quantity(block).value for block in blocks)


def _tie_words(stages: Stages, hour: Hour, island: Network) -> Text:
    return _LEAST_MOVED(hour) if _is_tied(stages, hour, island) else Text()


def _by_optimal_power_flow(sheet: Sheet, stages: Stages, hour: Hour, island: Network) -> None:
    is_tied, free = _is_tied(stages, hour, island), stages.nodal_unlimited
    view = View(stages.nodal, hour.period, _TIED if is_tied else "")
    reason = say(
        "The operator's bill is the {cost} of the final dispatch less that of the schedule, which is already fixed. "
        "So find the best dispatch of the real network afresh, and then subtract the schedule.",
        cost=say("cost, net of the value to loads," if stages.system.has_responsive_load else "cost"),
    )
    reason += say("Mark that dispatch with a star.") if is_tied else Text()
    sheet.principle("afresh", reason, aim="Find the least-cost dispatch of the real network")
    unlimited = View(free, free.system.period(hour.period.name), "0") if free and view.full_lines else None
    solve(Island(sheet, view, island, frozenset({"output", "flow"}), unlimited))
    if is_tied:
        names = dict.fromkeys(block.name for block in hour.period.blocks_at(island.buses))
        sheet.decision("tie", _LEAST_MOVED(hour), *map(hour.final.element, names), aim="Break the tie by moving least")
        work_flows(sheet, hour.final, island, by_factors=True)


def _tabulate(sheet: Sheet, hour: Hour) -> None:
    power, rows = hour.units.power, list[Sequence[object]]()
    for name in hour.movable:
        before, after = hour.schedule.element(name), hour.final.element(name)
        rows.append([name, before, after, Worked(hour.change(name).equal_to(after - before))])
    has_loads = any(name in hour.period.scenario.loads for name in hour.movable)
    head = [
        "Party" if has_loads else "Generator",
        *(headed(word, power) for word in ("Scheduled", "Final", "Redispatch")),
    ]
    reason = say("The redispatch {change:sym} is the final output less the scheduled one.", change=symbol("ΔP"))
    if has_loads:
        reason += say("For a load, {change:sym} is the change in its demand.", change=symbol("ΔD"))
    sheet.calculation("changes", reason, table(head, rows), aim="Find how far each unit is turned up or down")
