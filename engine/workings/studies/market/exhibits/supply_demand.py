"""The supply and demand chart, with the surpluses shaded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Mark, Point, Series
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, by_count, say, sentences
from workings.maths.expr import total
from workings.maths.units import Units
from workings.optimum.constraints import operating_constraints
from workings.optimum.market import Market, PostedBy
from workings.studies.market.exhibits.curve_frame import Curves, between
from workings.studies.market.steps.rows import opportunity_costs
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Block, Role
from workings.system.system import Period

_MOST_PANELS = 6
_MOST_BUSES_IN_A_TITLE = 6
_NEGLIGIBLE = 1e-9

_POSTED_LABELS = {
    PostedBy.CAP: "Price cap",
    PostedBy.FLOOR: "Price floor",
    PostedBy.SELLERS: "Posted price",
    PostedBy.MEAN_COST: "Mean-cost price",
}

_POINT = Claim(
    "chart.point",
    "{quantity}, {price}",
    when="the point has these coordinates, and lies on both curves, or under a posted price on the one that decides the trade",
)
_CROSS = Claim(
    "chart.cross",
    "Supply meets demand at {quantity} and {price}.",
    when="the marked point has these coordinates, and lies on both curves",
)
_POSTED = Claim(
    "chart.posted",
    "At the {kind} of {price}, {quantity} is traded.",
    when="the marked point has these coordinates, and that is the posted price",
)
_IS_ITS_AREA = "the outline's area is that sum of money per hour, and the outline does not cross itself"
_CONSUMER_SURPLUS = Claim("chart.consumer-surplus", "Consumer surplus", _IS_ITS_AREA)
_PRODUCER_SURPLUS = Claim("chart.producer-surplus", "Producer surplus", _IS_ITS_AREA)
_TAX = Claim("chart.tax", "Tax revenue", _IS_ITS_AREA)
_SUBSIDY = Claim("chart.subsidy", "Cost of the subsidy", _IS_ITS_AREA)
_DEADWEIGHT_LOSS = Claim("chart.deadweight-loss", "Deadweight loss", _IS_ITS_AREA)
_RUNS_OFF = Claim(
    "chart.runs-off",
    "The shading goes on above the top of the chart, to {top}.",
    when="that is the highest corner of any area, and it is above the price axis",
)


class Charted(NamedTuple):
    """What a claim in a chart is about."""

    market: Market
    view: View


def _title(period: Period) -> Text:
    return say("Supply and demand in {name:period}." if period.name else "Supply and demand.", name=period.name)


def question_chart(period: Period, units: Units) -> Figure:
    chart = Curves([block for block in period.blocks if not block.is_store], period.fixed_demand).chart(units)
    return Figure(_title(period), say("The supply and demand curves, as price against quantity."), (chart,))


def solved_chart(market: Market, view: View, free_quantity: Fraction | None) -> Figure:
    """One chart, or a panel for each price area. `free_quantity` is what would be traded with no tax or posted price."""
    period, zones = market.system.period(view.period.name), _price_areas(view)
    extras = {block: total(cost.term for cost in opportunity_costs(view, block)).value for block in view.period.blocks}
    if operating_constraints(market.system):
        raised = (replace(block, intercept=block.intercept + Fraction(extra)) for block, extra in extras.items())
        period = replace(view.period, blocks=tuple(raised))
    elif len(zones) == 1 or period.name in market.posted:
        return _whole_market(Charted(market, view), period, free_quantity)
    return _by_area(Charted(market, view), period, zones, with_opportunity_costs=any(extras.values()))


def show_charts(sheet: Sheet, figures: Sequence[Figure]) -> None:
    has_areas = all(isinstance(panel, Chart) and panel.areas for figure in figures for panel in figure.panels)
    words = "{figures} {figures:shows|show} the curves and surpluses."
    if not has_areas:
        words = "{figures} {figures:shows|show} this result on the supply and demand curves."
    sheet.exhibit(
        "curves", say(words, figures=list(map(refer_to, figures))), *figures, aim="Draw the supply and demand curves"
    )


def _price_areas(view: View) -> list[Sequence[str]]:
    """The groups of buses that lossless lines join at one price."""
    network = view.period.network
    borders = [
        line
        for line in network.branches
        if line.loss_factor or view.price(line.start).value != view.price(line.end).value
    ]
    return [zone.buses for zone in network.without(borders).islands]


def _by_area(about: Charted, period: Period, zones: Sequence[Sequence[str]], with_opportunity_costs: bool) -> Figure:
    is_split = len(zones) > 1
    supplied = [buses for buses in zones if any(block.sign > 0 for block in period.blocks_at(buses))]
    panels = tuple(_area_panel(about, period, buses, is_split) for buses in supplied[:_MOST_PANELS])
    caption = _title(period)
    if is_split:
        caption += say("Each area's price is where its supply meets its own demand plus its net export.")
    if with_opportunity_costs:
        caption += say("The curves include opportunity costs.")
    points = (say("{area}: {point}.", area=panel.title or "Crossing", point=panel.marks[0].label) for panel in panels)
    return Figure(caption, caption + sentences(points), panels)


def _area_panel(about: Charted, period: Period, buses: Sequence[str], is_split: bool) -> Chart:
    view = about.view
    blocks, price = period.blocks_at(buses), Fraction(view.price(buses[0]).value)
    made, taken = _traded(view, blocks, 1), _traded(view, blocks, -1)
    chart = Curves(blocks, made - taken, [price], made).chart(
        view.units, "Demand plus net export" if is_split else "Demand"
    )
    title = _area_title(buses) if is_split else ""
    return replace(chart, title=title, marks=(_point(about, made, price), *chart.marks))


def _area_title(buses: Sequence[str]) -> str:
    more = ", ..." if len(buses) > _MOST_BUSES_IN_A_TITLE else ""
    return f"{by_count(buses, 'Bus', 'Buses')} {', '.join(buses[:_MOST_BUSES_IN_A_TITLE])}{more}"


def _traded(view: View, blocks: Sequence[Block], sign: int) -> Fraction:
    """What these blocks supply, or with a sign of -1 what they take."""
    return sum((Fraction(view.quantity(block).value) for block in blocks if block.sign == sign), ZERO)


def _point(about: Charted, quantity: Fraction, price: Fraction) -> Mark:
    label = _POINT(about, quantity=about.view.power(quantity), price=about.view.rate(price))
    return Mark((float(quantity), float(price)), label)


def _lowered(curve: Sequence[Point], by: Fraction) -> list[Point]:
    return [(quantity, price - float(by)) for quantity, price in curve]


def _whole_market(about: Charted, period: Period, free_quantity: Fraction | None) -> Figure:
    market, view = about
    price, tax = Fraction(market.price(period.network.buses[0], view.period)), period.scenario.tax
    posted = market.posted.get(period.name)
    # A posted price is for the loads, so a sale on the spot market is no part of their demand.
    blocks = [block for block in period.blocks if not (posted and block.role is Role.SOLD)]
    traded = view.period.fixed_demand + _traded(view, blocks, -1)
    curves = Curves(blocks, period.fixed_demand, [price, price - tax], max(traded, free_quantity or ZERO))
    chart = curves.chart(view.units)
    series = list(chart.series)
    if tax:
        series[0] = Series(say("Supply"), tuple(_lowered(curves.supply, tax)))
        series.append(
            Series(say("Supply with the tax" if tax > 0 else "Supply with the subsidy"), tuple(curves.supply))
        )
    figures = {"quantity": view.power(traded), "price": view.rate(price)}
    caption = _title(period) if period.name else Text()
    if posted:
        label = _POSTED_LABELS[posted.by]
        series.append(Series(say(label), ((0.0, float(price)), (float(curves.width), float(price)))))
        caption += _POSTED(about, kind=say(label.lower()), **figures)
    else:
        caption += _CROSS(about, **figures)
    areas = (
        tuple(_surpluses(about, curves, traded, price, free_quantity)) if traded and _can_shade(view, curves) else ()
    )
    if (top := max((y for area in areas for _, y in area.outline), default=curves.top)) > curves.top:
        caption += _RUNS_OFF(about, top=view.rate(top))
    chart = replace(chart, series=tuple(series), areas=areas, marks=(_point(about, traded, price), *chart.marks))
    return Figure(caption, say("The supply and demand curves, as price against quantity.") + caption, (chart,))


def _can_shade(view: View, curves: Curves) -> bool:
    """Whether the areas between the curves and the price are the surpluses."""
    scenario = view.period.scenario
    if scenario.pricing == "pay_as_bid" or scenario.spot or not view.has_one_zone or curves.fixed < 0:
        return False
    return bool(curves.buyers) and not any(block.low for block in (*curves.sellers, *curves.buyers))


def _surpluses(
    about: Charted, curves: Curves, traded: Fraction, price: Fraction, free_quantity: Fraction | None
) -> Iterator[Area]:
    """Those that have some size, and lie on one side of the price throughout."""
    tax, (supply, demand) = about.view.period.scenario.tax, curves.beyond_the_frame()
    supply = _lowered(supply, tax)
    end, paid, kept = float(traded), float(price), float(price - tax)
    values, costs = between(demand, 0, end), between(supply, 0, end)
    if not curves.fixed and values[0][1] > paid + _NEGLIGIBLE:
        yield Area(_CONSUMER_SURPLUS(about), (*values, (end, paid), (0.0, paid)))
    if costs[0][1] < kept - _NEGLIGIBLE and costs[-1][1] <= kept + _NEGLIGIBLE:
        yield Area(_PRODUCER_SURPLUS(about), (*costs, (end, kept), (0.0, kept)))
    if tax:
        yield Area((_TAX if tax > 0 else _SUBSIDY)(about), ((0.0, paid), (end, paid), (end, kept), (0.0, kept)))
    if free_quantity is not None and free_quantity != traded and traded >= curves.fixed:
        span = sorted((end, float(free_quantity)))
        values, costs = between(demand, *span), between(supply, *span)
        if len({height for _, height in (*values, *costs)}) > 1:
            yield Area(_DEADWEIGHT_LOSS(about), (*values, *reversed(costs)))
