"""The day-ahead market, worked by the market's own methods and then worded as zones."""

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import symbol, total
from workings.studies.market.methods.catalogue import solve
from workings.studies.market.methods.islands import work_islands
from workings.studies.market.steps.earlier_work import DAY_AHEAD
from workings.studies.market.steps.marginal_curves import differentiate_utilities
from workings.studies.market.view import View
from workings.studies.zonal.directions import lopsided
from workings.studies.zonal.rewording import as_zones
from workings.studies.zonal.stages import Hour, Stages

_UNLIMITED = Claim(
    "zonal.unlimited",
    "A line with no limit crosses {links:link|each of links} {links}, so trade there has none.",
    when="the part gives none of these links a limit, and each has a line with no capacity",
)
_RIGHT_WAY = Claim(
    "zonal.right-way",
    "Nothing is traded the other way on {links:link|links} {links}, and nothing would be gained by it, so the "
    "{links:limit that was tried is the one that counts|limits that were tried are those that count}.",
    when="on each, neither the trade nor the gap in price points against the direction whose limit was taken",
)


def work_clearing(sheet: Sheet, stages: Stages, hour: Hour) -> None:
    view = hour.market
    _state_principle(sheet, hour)
    _work_limits(sheet, hour)
    _choose_directions(sheet, hour)
    differentiate_utilities(sheet, view, view.period.blocks)
    free = stages.zones_unlimited if view.full_lines else None
    unlimited = View(free, free.system.period(view.period.name), "0") if free else None
    start = len(sheet.steps)
    work_islands(sheet, view, frozenset({"price", "flow"}), unlimited, solve)
    names = {*hour.options.zones, *view.period.network.by_name, *hour.movable, *hour.period.scenario.loads}
    sheet.steps[start:] = [as_zones(step, names) for step in sheet.steps[start:]]
    if links := [border.name for border in lopsided(hour.borders)]:
        sheet.decision("right-way", _RIGHT_WAY(hour, links=links), aim="Check the direction of trade")


def _choose_directions(sheet: Sheet, hour: Hour) -> None:
    ways = []
    for border in lopsided(hour.borders):
        limit = hour.market.period.network.by_name[border.name].capacity
        start, end = (border.start, border.end) if limit == border.stated else (border.end, border.start)
        ways.append(say("{limit} from {start} to {end}", limit=hour.power(limit or 0), start=start, end=end))
    if ways:
        reason = say("Try the {ways:limit|limits} of {ways}, and check the direction afterwards.", ways=ways)
        if sheet.first_time("limit by direction"):
            reason = say("Only the limit in the direction of trade can bind.") + reason
        sheet.decision("directions", reason, aim="Take the limit in the direction of trade")


def _state_principle(sheet: Sheet, hour: Hour) -> None:
    if not sheet.first_time(("zonal market", bool(hour.borders))):
        return
    reason = say("A zonal market treats each zone as a single bus with one price, and ignores the lines inside it.")
    if hour.borders:
        reason += say(
            "The lines between two zones become one link, whose trade {trade:sym} can take any value up to its limit "
            "(a transport model).",
            trade=symbol("T"),
        )
    reason += say("Mark this day-ahead schedule with a superscript {mark}.", mark=DAY_AHEAD)
    sheet.principle("zonal-market", reason, aim="Clear each zone as a market with one price")


def _work_limits(sheet: Sheet, hour: Hour) -> None:
    """Those that the question does not state."""
    own = [border for border in hour.borders if border.stated is None]
    if not own or not sheet.first_time(("zonal limits", *own)):
        return
    sums = [
        hour.symbol("T", border.name, unit=hour.units.power, value=border.limit)
        .marked("max")
        .equal_to(total(hour.power(line.capacity or 0) for line in border.lines))
        for border in own
        if border.limit is not None
    ]
    reason = say("A link's limit is the sum of the capacities of its lines.") if sums else Text()
    if endless := [border.name for border in own if border.limit is None]:
        reason += _UNLIMITED(hour, links=endless)
    sheet.set_up("zonal-limits", reason, *sums, aim="Find the limit on trade between the zones")
