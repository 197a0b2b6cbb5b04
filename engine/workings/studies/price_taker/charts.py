"""A party's curves against the price, and the schedule over time."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from workings.case.schema.demand import ConstantElasticity
from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Mark, Point, Series
from workings.derivation.mentions import party
from workings.derivation.steps import headed
from workings.derivation.text import Text, say, when_in
from workings.maths.expr import lift
from workings.studies.market.exhibits.curve_frame import Curves
from workings.studies.market.exhibits.schedule import TimeAxis
from workings.studies.market.view import View
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.solving import blocks_if_on, price_of
from workings.system.blocks import ZERO

_SAMPLES = 80
_MOST_SERIES = 6
_WIDTH_PAST_POINTS = Fraction(2)
_HEADROOM = 1.5
_MARGIN = 1.05
_EMPTY_WIDTH = Fraction(100)

_CHOSEN = Claim(
    "taker.chart-chosen", "{quantity}, {price}", when="the point has these coordinates: its quantity, and the price"
)
_LEAST = Claim("taker.chart-least", "Least AC, {cost}", when="the point is the lowest of the average cost curve")
_PROFIT = Claim(
    "taker.chart-profit",
    "{result}",
    when="the area is revenue less all but start and stop costs, or the reverse for a loss",
)


def _chosen(view: View, name: str) -> Mark:
    quantity, price = view.element(name), price_of(view)
    return Mark((float(quantity.value), float(price.value)), _CHOSEN((view, name), quantity=quantity, price=price))


def _price_line(view: View, start: Fraction, end: Fraction) -> Series:
    return Series(say("Price"), tuple((float(x), float(price_of(view).value)) for x in (start, end)))


def _sampled(
    height: Callable[[Fraction], Fraction], start: Fraction, end: Fraction, corners: Sequence[Fraction] = ()
) -> tuple[Point, ...]:
    steps = {start + (end - start) * n / _SAMPLES for n in range(_SAMPLES + 1)} | {
        x for x in corners if start <= x <= end
    }
    return tuple((float(x), float(height(x))) for x in sorted(steps) if x > 0)


def _marginal_points(curve: CostCurve, end: Fraction) -> Iterator[Point]:
    for left, right in pairwise([*(x for x in curve.corners if x < end), end]):
        yield from ((float(x), float(curve.block_after(left).marginal(x))) for x in (left, right))


def cost_chart(view: View, name: str, with_choice: bool) -> Figure:
    """Marginal, average and average variable cost. `with_choice` adds the output chosen, and the profit."""
    curve, output, price = CostCurve.of(view, name), Fraction(view.element(name).value), Fraction(price_of(view).value)
    has_average = curve.has_averages and curve.fixed > 0
    efficient = curve.efficient_output if has_average else None
    reach = _WIDTH_PAST_POINTS * max(output, efficient or ZERO, curve.low) or curve.high or _EMPTY_WIDTH
    end, start = curve.within_limits(reach), min(curve.low, ZERO)
    series = [Series(say("Marginal cost"), tuple(_marginal_points(curve, end)) if end > curve.low else ())]
    if has_average:
        series.append(Series(say("Average cost"), _sampled(curve.average, curve.low, end, curve.corners)))
    if curve.has_averages and (curve.curvature or curve.is_stepped):
        variable = _sampled(lambda x: curve.average(x) - curve.fixed / x, curve.low, end, curve.corners)
        series.append(Series(say("Average variable cost"), variable))
    marks, areas = [_chosen(view, name)] if with_choice else [], []
    heights = [0.0, float(price), *(y / _HEADROOM * _MARGIN for _, y in series[0].points)]
    if efficient is not None:
        least = curve.average(efficient)
        marks.append(Mark((float(efficient), float(least)), _LEAST((view, name), cost=view.rate(least))))
        heights.append(float(least))
    if with_choice and has_average and output > 0 and (average := curve.average(output)) != price:
        corners = ((0, average), (output, average), (output, price), (0, price))
        label = _PROFIT((view, name), result=say("Profit" if price > average else "Loss"))
        areas.append(Area(label, tuple((float(x), float(y)) for x, y in corners)))
        heights.append(float(average))
    width = max(end, ZERO) * Fraction(_MARGIN) or _EMPTY_WIDTH
    chart = Chart(
        headed("Output", view.units.power),
        headed("Cost or price", view.units.price),
        (*(each for each in series if each.points), _price_line(view, start, width)),
        tuple(areas),
        tuple(marks),
        is_wide=True,
        x_range=(float(start), float(width)),
        y_range=(_HEADROOM * min(heights), _HEADROOM * max(heights) or 1.0),
    )
    caption = say("The costs of {who}{when} against the price.", who=party(name), when=when_in(view.period.name))
    return Figure(
        caption,
        caption + say("Output is along the bottom, and the price is a level line."),
        (chart,),
    )


def demand_chart(view: View, name: str, power_law: ConstantElasticity | None) -> Figure:
    taken, price = Fraction(view.element(name).value), Fraction(price_of(view).value)
    blocks = blocks_if_on(view, name)
    frame = Curves(blocks, ZERO if blocks else taken, [price], taken)
    points, top = tuple(frame.demand), float(frame.top)
    if power_law:
        end = frame.width if blocks[0].high is None else min(frame.width, blocks[0].high)
        points = _sampled(lambda x: Fraction(power_law.inverse(lift(x)).value), blocks[0].low, end)
        top = 2 * _HEADROOM * float(max(price, power_law.inverse(lift(taken)).value))
    chart = Chart(
        headed("Demand", view.units.power),
        headed("Price", view.units.price),
        (Series(say("Marginal value"), points), _price_line(view, ZERO, frame.width)),
        marks=(_chosen(view, name),),
        x_range=(0.0, float(frame.width)),
        y_range=(float(frame.bottom), top),
    )
    caption = say("The demand curve of {who}{when} against the price.", who=party(name), when=when_in(view.period.name))
    return Figure(caption, caption, (chart,))


def schedule_chart(views: Sequence[View]) -> Figure:
    axis, units, scenario = TimeAxis(views), views[0].units, views[0].period.scenario
    names = [*scenario.generators, *scenario.storage, *scenario.loads][:_MOST_SERIES]
    powers = [Series(party(name), axis.stairs([view.element(name).value for view in views])) for name in names]
    prices = Series(Text(), axis.stairs([price_of(view).value for view in views]))
    panels = (axis.chart(headed("Price", units.price), [prices]), axis.chart(headed("Power", units.power), powers))
    caption = say("The price, and the power of {names}, over time.", names=list(map(party, names)))
    if not scenario.storage.keys().isdisjoint(names):
        caption += say("A store's is negative while it charges.")
    return Figure(caption, caption, panels)
