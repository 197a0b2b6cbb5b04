"""Screening: which plant serves a slice of load most cheaply depends only on how long the slice lasts."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import parties
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, listing, say
from workings.maths.expr import Number, Symbol, symbol, total
from workings.maths.units import HOURS
from workings.optimum.constraints.emissions_cap import CAP
from workings.optimum.market import Market
from workings.studies.market.methods.planning.displacement import follow_displacement
from workings.studies.market.methods.planning.net_load import follow_net_load
from workings.studies.market.methods.planning.options import Option, is_level, load_of, options_of
from workings.studies.market.methods.planning.shifting_peak import follow_the_peak
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import capacity
from workings.studies.market.view import View
from workings.system.blocks import ZERO
from workings.system.system import Period, System

_BREAK_EVEN = Claim(
    "build.break-even",
    "{cheap} costs less than {dear} for load that lasts more than {hours}",
    when="a unit of each, run for longer than that, costs less in all by the first",
)
_SLICES = Claim(
    "build.slices",
    "Cut the load into slices, and give each to whatever is cheapest for the hours that it lasts.",
    when="the slices of each plant add up to its capacity",
)
_SAME_SLICES = Claim(
    "build.same-slices",
    "The slices of load go to the same plants as before.",
    when="the slices of each plant add up to its capacity, which an earlier plan had too",
)
_SLICE_AIM = "Give each slice of load to the cheapest plant"


class Slice(NamedTuple):
    top: Fraction
    foot: Fraction
    periods: list[Period]  # in which it is needed
    cheapest: Option
    tied: list[Option]  # the others that cost the same


def compare_plants(sheet: Sheet, market: Market, views: Sequence[View]) -> bool:
    """Writes the break-even hours of the plants that are always available. True if they settle the pattern."""
    network = views[0].period.network
    if len(views) == 1 or len(network.islands) > 1 or rows.multiplier(views[0], CAP).value:
        return False
    if any(view.full_lines for view in views):
        return False
    aside = _set_aside(market.system, views)
    system = market.system.changed(lambda period: period.without_plant(aside)) if aside else market.system
    options = options_of(system, views)
    slices = _settled_slices(system, views, options)
    if slices or is_level(system, options):
        state_set_aside(sheet, market.system, aside)
    show_break_evens(sheet, options, views[0])
    if slices:
        _show_slices(sheet, slices, views)
    return (
        bool(slices)
        or follow_net_load(sheet, system, views, options)
        or follow_the_peak(sheet, market, views, options)
        or follow_displacement(sheet, system, views, options)
    )


def screen_as_one_bus(sheet: Sheet, system: System, views: Sequence[View]) -> bool:
    """True if the slices give the plan of these views, which ignore the lines, and have been written."""
    options = options_of(system, views)
    if len(system.periods[0].network.islands) > 1 or not (slices := _settled_slices(system, views, options)):
        return False
    reason = say(
        "First plan as if all were at one bus, and mark that plan with a superscript {mark}.", mark=views[0].sup
    )
    sheet.set_up("build/one-bus", reason)
    show_break_evens(sheet, options, views[0])
    _show_slices(sheet, slices, views)
    return True


def state_set_aside(sheet: Sheet, system: System, names: Sequence[str] = ()) -> None:
    """What screening leaves out, to be checked once the plan is known."""
    if any(line.capacity is not None for line in system.periods[0].network.branches):
        sheet.set_up("build/one-bus", "Plan as if all were at one bus, and check the flows afterwards.")
    if names:
        words = "Plan without {plants}, and check afterwards whether {names:it|they} would pay."
        sheet.set_up("build/set-aside", say(words, plants=parties(*names), names=names))


def _set_aside(system: System, views: Sequence[View]) -> list[str]:
    """The candidates that screening cannot compare with the firm ones, and that are not built."""
    firm = {option.name for option in options_of(system, views) if option.name}
    others = (name for name in system.candidates if name not in firm and (firm or name in system.scenario.storage))
    return [name for name in others if not capacity(views[0], name).value]


def _settled_slices(system: System, views: Sequence[View], options: Sequence[Option]) -> list[Slice]:
    """None unless they add up to what is built."""
    slices = _slices(system, options)
    is_settled = all(
        capacity(views[0], name).value == sum(each.top - each.foot for each in slices if each.cheapest.name == name)
        for name in system.candidates
    )
    return slices if is_settled else []


def _envelope(options: Sequence[Option], hours: Fraction) -> list[Option]:
    """Those that are the cheapest for some length of time within the periods, from the peak to the base."""
    if not options:
        return []
    found = [min(options, key=lambda each: (each.standing.value, each.running))]
    while rivals := [each for each in options if each.running < found[-1].running]:
        best = min(rivals, key=lambda each: (_break_even(found[-1], each).value, each.running))
        if _break_even(found[-1], best).value >= hours:
            break
        found.append(best)
    return found


def _break_even(dear: Option, cheap: Option) -> Symbol:
    formula = (cheap.standing - dear.standing) / (Number(dear.running) - Number(cheap.running))
    return symbol("t", dear.name or "short", cheap.name or "short", unit=HOURS).equal_to(formula)


def show_break_evens(sheet: Sheet, options: Sequence[Option], view: View) -> None:
    envelope = _envelope(options, view.dispatch.system.hours)
    pairs = [(a, b, _break_even(a, b)) for a, b in pairwise(envelope)]
    new = [each for each in pairs if sheet.first_time(("break-even", each[2]))]
    if not new:
        return
    reason = say(
        "Of two ways to meet a load, the one that is dearer to build is the cheaper if it runs for more than "
        "{hours:sym} hours: its extra capacity cost over its saving on each {unit}.",
        hours=symbol("t"),
        unit=view.units.energy.text,
    )
    aim = "Find the hours at which the plants break even"
    if not sheet.first_time("break-even hours"):
        reason = say("Find the break-even hours, as before.")
    sheet.set_up("build/break-even", reason, *(hours for *_, hours in new), aim=aim)
    verdicts = [_BREAK_EVEN((a, b), cheap=b.who, dear=a.who, hours=hours) for a, b, hours in new]
    sheet.set_up("build/break-even/verdict", say("So {verdicts}.", verdicts=listing(verdicts, last=", and ")))


def _slices(system: System, options: Sequence[Option]) -> list[Slice]:
    """From the top down. None unless these options are all that there is, and the load does not otherwise respond."""
    if not is_level(system, options) or not {each.name for each in options} >= system.scenario.generators.keys():
        return []
    slices = []
    for top, foot in pairwise(sorted({ZERO, *(max(ZERO, load_of(p)) for p in system.periods)}, reverse=True)):
        periods = [period for period in system.periods if load_of(period) >= top]
        hours = sum((period.hours for period in periods), ZERO)
        best, *rest = sorted(options, key=lambda each: (each.cost(hours), not each.name, each.standing.value))
        slices.append(Slice(top, foot, periods, best, [each for each in rest if each.cost(hours) == best.cost(hours)]))
    return slices


def _show_slices(sheet: Sheet, slices: Sequence[Slice], views: Sequence[View]) -> None:
    if not sheet.first_time(("slices", *((each.top, each.cheapest.name) for each in slices))):
        sheet.decision("build/slices", _SAME_SLICES((views, slices)), aim=_SLICE_AIM)
        return
    cells = []
    for n, each in enumerate(slices, 1):
        lasts = symbol("t", str(n), unit=HOURS).equal_to(total(Number(period.hours) for period in each.periods))
        span = say("{foot} to {top}", foot=each.foot, top=each.top)
        tie = say("({others} would cost the same)", others=[other.who for other in each.tied]) if each.tied else Text()
        cells.append([span, Worked(lasts), capitalised(each.cheapest.who) + tie])
    head = [headed("Slice of load", views[0].units.power), headed("Lasts", HOURS), "Cheapest"]
    sheet.decision(
        "build/slices",
        _SLICES((views, slices)),
        table(head, cells),
        aim=_SLICE_AIM,
    )
