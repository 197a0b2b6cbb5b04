"""A first try for reservoirs and stores: keep all that can be kept before demand rises, and use it before demand falls."""

from collections.abc import Sequence
from itertools import pairwise

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.optimum.constraints.levels import LEVEL
from workings.studies.market.steps import rows
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View

RISES = Claim(
    "holding.demand-rises",
    "Demand rises after {periods}, and the price is likely to rise with it, so try keeping as much as possible for later.",
    when="the fixed demand is higher in the period after each of those",
)
FALLS = Claim(
    "holding.demand-falls",
    "Demand falls after {periods}, and the price is likely to fall with it, so try using as much as possible before it does.",
    when="the fixed demand is lower in the period after each of those",
)


def _keeps_most(view: View, name: str, way: int) -> bool:
    """Whether its level or its output stops it from keeping any more; with a `way` of -1, from using any more."""
    key, optimum = rows.key_in(view, LEVEL, name), view.dispatch.optimum
    bounds = optimum.programme.variables[key]
    at_power_limit = all(
        view.quantity(block).value == (block.low if block.sign == way else block.high)
        for block in view.period.blocks_of(name)
    )
    return at_power_limit or optimum.values[key] == (bounds.high if way > 0 else bounds.low)


def follow_demand(sheet: Sheet, views: Sequence[View], names: Sequence[str]) -> bool:
    """Writes nothing, and returns False, unless this rule gives the optimum for every one of them."""
    steps = [(view, later.period.fixed_demand - view.period.fixed_demand) for view, later in pairwise(views)]
    rising, falling = ([view for view, step in steps if way * step > 0] for way in (1, -1))
    wishes = [*((view, 1) for view in rising), *((view, -1) for view in (*falling, views[-1]))]
    if len(wishes) < len(views) or not all(_keeps_most(view, name, way) for view, way in wishes for name in names):
        return False
    reason = Text()
    for claim, own in ((RISES, rising), (FALLS, falling)):
        if own:
            reason += claim(own, periods=periods(own))
    reason += say("In the last period use all that can be used.")
    system = views[0].dispatch.system
    if system.scenario.storage and sheet.first_time("a store follows demand"):
        reason += say(
            "A store keeps energy by charging and uses it by discharging, until its power or its level stops it."
        )
    if sheet.first_time("follow demand"):
        reason += say("The other units meet what is left in merit order. The values that result will test this guess.")
    kept = "energy" if system.scenario.storage else "water"
    sheet.decision("follow-demand", reason, aim=f"Save the {kept} for the periods that need it most")
    return True
