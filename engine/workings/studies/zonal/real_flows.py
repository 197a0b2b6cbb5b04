"""The flows that a schedule would cause on the real network, and the lines that they would overload."""

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import StepRole
from workings.derivation.text import say
from workings.maths.expr import Symbol
from workings.studies.market.steps.flows import carried, work_flows
from workings.studies.zonal.stages import Hour
from workings.system.network import Branch

_OVER = Claim(
    "zonal.over",
    "The schedule overloads {lines}, by {excess:sym}.",
    when="these are the lines whose flow under the schedule exceeds their capacity",
)
_OTHERS_WITHIN = Claim(
    "zonal.others-within",
    "No other line is overloaded: the schedule puts {facts}.",
    when="every other line's flow is within its capacity",
)
_NONE_OVER = Claim(
    "zonal.none-over",
    "The schedule puts {facts}, so no line is overloaded.",
    when="every flow under the schedule is within its capacity",
)
_NO_LIMITS = Claim("zonal.no-limits", "No line has a limit, so none can be overloaded.", when="no line has a capacity")


def limited_lines(hour: Hour) -> list[Branch]:
    return [line for line in hour.period.network.branches if line.capacity is not None]


def work_real_flows(sheet: Sheet, hour: Hour) -> None:
    network = hour.period.network
    if network.branches and sheet.first_time("real flows"):
        sheet.principle(
            "real-flows",
            "Power follows Kirchhoff's laws and not the trades, so put the schedule on the real network, bus by bus.",
            aim="Find the real flows of the schedule from Kirchhoff's laws",
        )
    for island in network.islands:
        work_flows(sheet, hour.schedule, island, by_factors=bool(hour.moved))
    _find_overloads(sheet, hour)


def _find_overloads(sheet: Sheet, hour: Hour) -> None:
    limited, aim = limited_lines(hour), "Compare each flow with its limit"
    if not limited:
        sheet.decision("overloads", _NO_LIMITS(hour), aim=aim)
        return
    excesses = [excess_on(hour, line) for line in hour.overloaded]
    if excesses:
        reason = _OVER(hour, lines=lines(*(line.name for line in hour.overloaded)), excess=excesses)
        sheet.decision("overloads", reason, *excesses, aim=aim)
    if len(limited) > len(excesses):
        facts = [
            say(
                "{flow} on {line} (limit {limit})",
                flow=carried(hour.schedule, line),
                limit=hour.power(line.capacity or 0),
                line=lines(line.name),
            )
            for line in limited
            if line not in hour.overloaded
        ]
        verdict = (_OTHERS_WITHIN if excesses else _NONE_OVER)(hour, facts=facts)
        sheet.add(StepRole.CHECK if excesses else StepRole.DECISION, "within-limits", verdict, aim=aim)


def excess_on(hour: Hour, line: Branch) -> Symbol:
    flow = hour.schedule.flow(line)
    return hour.overload(line).equal_to((flow if flow.value > 0 else -flow) - hour.power(line.capacity or 0))
