"""The prices at which units leave and reach their limits, from which a reader can tell which limits bind."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.view import View, subject
from workings.system.blocks import Block, Role

_ORDER = Claim(
    "solve-for.loading-order",
    "A unit stays at its lower limit until the price reaches its marginal cost there, and is at its upper limit once "
    "the price passes its marginal cost there. So these figures give the order in which the limits are left and reached.",
    when="each unit whose marginal cost at a limit is beyond the price is at that limit",
)
_MERIT_ORDER = Claim(
    "solve-for.merit-order",
    "The units are loaded in merit order, each to its limit before the next: {units}.",
    when="their marginal costs are constant, and rise in that order",
)


def show_loading_order(sheet: Sheet, markets: Sequence[MarketOutcome]) -> None:
    """For one price and one period, if the unknown leaves the costs and the limits as they are."""
    view = markets[0].views[0]
    if markets[0].features or len(markets[0].views) > 1 or not view.has_one_zone:
        return
    units, *others = ([b for b in each.views[0].period.blocks if b.role is Role.GENERATOR] for each in markets)
    if any(units != each for each in others):
        return
    units = sorted((unit for unit in units if not unit.is_pinned), key=lambda unit: unit.marginal(unit.low))
    if len(units) < 2 or (all(map(view.is_free, units)) and all(unit.high is None for unit in units)):
        return
    aim = "Find the order in which the units reach their limits"
    if any(unit.slope for unit in units):
        price = view.units.price
        head = ["Generator", headed("At its lower limit", price), headed("At its upper limit", price)]
        rows = [[capitalised(subject(u)), _cost_at(view, u, u.low), _cost_at(view, u, u.high)] for u in units]
        sheet.set_up("loading-order", _ORDER((view, units)), table(head, rows), aim=aim)
    elif len({unit.intercept for unit in units}) == len(units):
        sheet.set_up("loading-order", _MERIT_ORDER((view, units), units=list(map(subject, units))), aim=aim)


def _cost_at(view: View, unit: Block, limit: Fraction | None) -> Worked | Text:
    if limit is None:
        return say("no limit")
    cost = view.symbol("MC", unit.name, unit=view.units.price)
    return Worked(cost.equal_to(view.marginal_at(unit, view.power(limit))))
