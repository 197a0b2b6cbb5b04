"""One plant and a demand that responds: does the peak alone pay for the capacity, or does the peak shift?"""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import Expr, Name, Number, Symbol, total
from workings.optimum.market import Market
from workings.studies.market.methods.planning.options import Option
from workings.studies.market.steps.building import Size, capacity, size_of
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.system.blocks import Block, Role

_SHIFTS = Claim(
    "build.peak-shifts",
    "That is less than the {wanted} that {period} wants at marginal cost. So the peak shifts, and that period must help to pay too.",
    when="the plant is full in that period at the optimum",
)
_PAYERS = Claim(
    "build.payers",
    "{opening} take the plant to be full only in {periods}, and check afterwards that the demand at other times fits.",
    when="the price is the marginal cost in every other period",
)


def _load(view: View) -> Block | None:
    """The one load, if its demand is a straight line with no limit."""
    loads = [block for block in view.period.blocks if block.role is Role.LOAD]
    is_plain = len(loads) == 1 and loads[0].slope and not loads[0].low and loads[0].high is None
    return loads[0] if is_plain and not view.period.fixed and len(view.period.blocks) == 2 else None


def follow_the_peak(sheet: Sheet, market: Market, views: Sequence[View], options: Sequence[Option]) -> bool:
    """Lets the busiest periods pay, one more at a time, until the next fits. True if it has written that."""
    loads = {view.period.name: load for view in views if (load := _load(view))}
    if market.system.scenario.price_cap is not None or len(options) != 1 or len(loads) < len(views):
        return False
    [plant] = options
    if not plant.name or size_of(views[0], plant.name) is not Size.CHOSEN:
        return False
    if any(load.intercept <= plant.running or not view.is_free(load) for view, load in zip(views, loads.values(), strict=True)):  # fmt: skip
        return False
    wanted = {
        view.period.name: view.symbol("D", unit=view.units.power)
        .marked("MC")
        .equal_to(view.response(loads[view.period.name], view.rate(plant.running)))
        for view in views
    }
    if sheet.first_time(("demand at marginal cost", *wanted.values())):
        reason = say("Rank the periods by what is wanted at the marginal cost of {plant}.", plant=party(plant.name))
        sheet.set_up("build/wanted", reason, *wanted.values(), aim="Find the demand at marginal cost in each period")
    ranked, size = sorted(views, key=lambda view: -wanted[view.period.name].value), capacity(views[0], plant.name)
    paying = [view for view in ranked if wanted[view.period.name].value > size.value]
    for count in range(1, len(paying)):
        _try(sheet, plant, [(view, loads[view.period.name]) for view in ranked[:count]])
        verdict = _SHIFTS((ranked[count], plant.name), wanted=wanted[ranked[count].period.name], period=periods([ranked[count]]))  # fmt: skip
        sheet.decision("build/shift", verdict, aim="Check the other periods' demand against the capacity")
    if paying and len(paying) < len(views):
        in_order = [view for view in views if view in paying]
        words = _PAYERS(
            (views, paying, plant), opening=say("Now" if len(paying) > 1 else "So"), periods=periods(in_order)
        )
        sheet.decision("build/payers", words, aim="Decide which periods pay for the capacity")
    return bool(paying)


def _height_and_slope(view: View, load: Block) -> tuple[Expr, Expr]:
    """Of the price against the demand, in the question's own figures."""
    demand = view.period.scenario.loads[load.name].demand
    if demand:
        return Number(demand[0]) / -demand[1], 1 / Number(-demand[1])
    return view.rate(load.intercept), Number(-load.slope)


def _try(sheet: Sheet, plant: Option, payers: Sequence[tuple[View, Block]]) -> None:
    """The capacity at which the rents of these periods alone would pay for it."""
    first = payers[0][0]
    curves = [(view.period.hours, *_height_and_slope(view, load)) for view, load in payers]
    gaps = total(hours * (height - first.rate(plant.running)) for hours, height, _ in curves)
    slopes = total(hours * slope for hours, _, slope in curves)
    size = Symbol(Name("X", (plant.name,), f"({len(payers)})"), None, first.units.power)
    reason = say(
        "Try letting only {periods} pay. The price there is read from the demand curve at the capacity, and the rents equal the cost when:",
        periods=periods([view for view, _ in payers]),
    )
    sheet.decision("build/try", reason, size.equal_to((gaps - plant.standing) / slopes), aim="Let the peak alone pay for the capacity")  # fmt: skip
