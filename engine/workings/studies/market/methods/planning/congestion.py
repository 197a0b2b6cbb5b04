"""Why lines are full in a plan: the mix that would be built at one bus overloads them."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import magnitude
from workings.studies.market.methods.planning.durations import screen_as_one_bus
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.view import View
from workings.system.network import Branch
from workings.system.system import System

_OVERLOADS = Claim(
    "build.overloads",
    "{line} would carry {flow}{when}, over its limit of {limit}",
    when="that is its flow in the plan that ignores the lines, and exceeds its capacity",
)


def show_overloads(sheet: Sheet, system: System, views: Sequence[View], trial: Sequence[View]) -> None:
    """`trial` is the plan without line limits. Nothing is written unless screening finds it."""
    overloads = [(free, over) for view, free in zip(views, trial, strict=True) if (over := _overloaded(view, free))]
    if not overloads or not screen_as_one_bus(sheet, system, trial):
        return
    for free, _ in overloads:
        work_flows(sheet, free, free.period.network, by_factors=bool(free.period.network.chords))
    breaches = [
        _OVERLOADS(
            (free, line),
            line=lines(line.name),
            flow=free.power(magnitude(free.flow(line).value)),
            when=in_periods([free]),
            limit=free.power(line.capacity or 0),
        )
        for free, over in overloads
        for line in over
    ]
    reason = say(
        "With that mix, {breaches}. So the network is congested, and the plan must change.",
        breaches=breaches,
    )
    sheet.decision("build/overloads", reason, aim="Compare the flows with the limits")


def _overloaded(view: View, free: View) -> list[Branch]:
    limited = (line for line in view.period.network.branches if line.capacity is not None)
    return [line for line in limited if magnitude(free.flow(line).value) > (line.capacity or 0)]
