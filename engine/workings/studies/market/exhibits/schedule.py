"""Dispatch, prices and levels over time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Point, Series
from workings.derivation.mentions import party, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import Text, say
from workings.maths.expr import Value
from workings.maths.tolerance import is_same
from workings.maths.units import Unit
from workings.optimum.market import Market
from workings.studies.market.features import features_of
from workings.studies.market.steps.period_words import periods
from workings.studies.market.view import View
from workings.system.blocks import Role

_MOST_AREAS = 12
_MOST_SERIES = 5
_MOST_IN_A_PANEL = 7
_MOST_BUSES = 4
_MOST_DOTTED = 12

LAYER = Claim("schedule.layer", "{source}", when="the area is the energy that these sources give, or take")
DEAREST = Claim(
    "schedule.dearest",
    "The price is highest in {periods}.",
    when="the highest price at any bus comes in just those periods",
)


class Source(NamedTuple):
    """A seller or a store, or with no name the spot market. The sign is 1 while it gives and -1 while it takes."""

    name: str
    sign: int


Layers = dict[tuple[Source, ...], list[float]]  # the power in each period


@dataclass
class TimeAxis:
    views: Sequence[View]

    def __post_init__(self) -> None:
        self.edges = [0.0, *accumulate(float(view.period.hours) for view in self.views)]

    def stairs(self, values: Sequence[Value]) -> tuple[Point, ...]:
        """A value for each period, held from its start to its end."""
        return tuple((x, float(y)) for span, y in zip(pairwise(self.edges), values, strict=True) for x in span)

    def chart(self, label: str, series: Sequence[Series], areas: Sequence[Area] = ()) -> Chart:
        outlines = [*(each.points for each in series), *(area.outline for area in areas)]
        heights = [0.0, *(y for points in outlines for _, y in points)]
        margin = (max(heights) - min(heights)) / 12 or 1
        middles = ((start + end) / 2 for start, end in pairwise(self.edges))
        return Chart(
            "Period",
            label,
            tuple(series),
            tuple(areas),
            is_wide=True,
            x_ticks=tuple(zip(middles, (view.period.name for view in self.views), strict=True)),
            x_range=(0, self.edges[-1]),
            y_range=(min(heights) - (margin if min(heights) < 0 else 0), max(heights) + margin),
        )


def show_schedule(sheet: Sheet, market: Market, views: Sequence[View]) -> None:
    drawn = _figure(market, views)
    highest = [max(market.price(bus, view.period) for bus in view.period.network.buses) for view in views]
    dearest = [view for view, price in zip(views, highest, strict=True) if is_same(price, max(highest))]
    reason = say("{figure} shows the schedule.", figure=refer_to(drawn))
    if len(dearest) < len(views):
        reason += DEAREST(dearest, periods=periods(dearest))
    sheet.exhibit("schedule", reason, drawn, aim="Chart the schedule")


def _figure(market: Market, views: Sequence[View]) -> Figure:
    units, axis, layers = views[0].units, TimeAxis(views), layers_of(views)
    demand = [sum(float(view.element(name).value) for name in market.system.scenario.loads) for view in views]
    panels = [
        axis.chart(headed("Power", units.power), [Series(say("Demand"), axis.stairs(demand))], stacked(axis, layers)),
        axis.chart(headed("Price", units.price), _prices(market, axis)),
    ]
    caption = say("Outputs and prices over time.")
    if levels := _levels(market, axis):
        panels += (axis.chart(headed("Level", unit), own) for unit, own in levels.items())
        caption = say("Outputs, prices and levels over time.")
    if any(sources[0].sign < 0 for sources in layers):
        caption += say("Power that is taken, other than by the loads, is drawn below the axis.")
    description = say("The outputs in each period, stacked against the demand, with the price beneath.")
    return Figure(caption, description, tuple(panels))


def stacked(axis: TimeAxis, layers: Layers) -> list[Area]:
    """What is given piles up from the axis, and what is taken piles down."""
    areas, tops = [], {sign: [0.0] * len(axis.views) for sign in (1, -1)}
    for sources, amounts in layers.items():
        sign = sources[0].sign
        below, tops[sign] = tops[sign], [base + amount for base, amount in zip(tops[sign], amounts, strict=True)]
        label = LAYER(sources, source=_label(axis.views[0], sources))
        areas.append(Area(label, axis.stairs(tops[sign]) + axis.stairs(below)[::-1]))
    return areas


def _prices(market: Market, axis: TimeAxis) -> list[Series]:
    """One for each group of buses that always share a price, and then the features' own."""
    by_path: dict[tuple[Point, ...], list[str]] = {}
    for bus in axis.views[0].period.network.buses:
        path = axis.stairs([round(float(market.price(bus, view.period)), 6) for view in axis.views])
        by_path.setdefault(path, []).append(bus)
    paths = (path for feature in features_of(market.system) for path in feature.price_paths(axis.views))
    others = [Series(label, axis.stairs(values)) for label, values in paths]

    def label(buses: Sequence[str]) -> Text:
        if len(by_path) == 1:
            return say("Price" if others else "")
        return say(
            "Price at {buses}", buses=", ".join([*buses[:_MOST_BUSES], "…"] if len(buses) > _MOST_BUSES else buses)
        )

    prices = [Series(label(buses), path) for path, buses in by_path.items()]
    return [*prices[:_MOST_SERIES], *others[:_MOST_SERIES]][:_MOST_IN_A_PANEL]


def _levels(market: Market, axis: TimeAxis) -> dict[Unit, list[Series]]:
    paths = [path for feature in features_of(market.system) for path in feature.level_paths(axis.views)]
    is_dotted, by_unit = len(axis.views) <= _MOST_DOTTED, dict[Unit, list[Series]]()
    for name, levels in paths[:_MOST_SERIES]:
        series = Series(party(name), tuple(zip(axis.edges, map(float, levels), strict=True)), dotted=is_dotted)
        by_unit.setdefault(market.system.stock_units(name).amount, []).append(series)
    return by_unit


def _label(view: View, sources: Sequence[Source]) -> Text:
    if len(sources) > 1:
        return say("Others")
    [(name, sign)] = sources
    if not name:
        return say("Spot, bought" if sign > 0 else "Spot, sold")
    if sign > 0:
        return party(name)
    return say("{name}, charging" if name in view.period.scenario.storage else "{name}, taking", name=party(name))


def layers_of(views: Sequence[View], only: Collection[str] | None = None) -> Layers:
    """The steadiest source comes first, and if there are too many the last share a layer."""
    by_source: dict[Source, list[float]] = {}
    for n, view in enumerate(views):
        for block in (block for block in view.period.blocks if only is None or block.name in only):
            if block.role is not Role.LOAD and (amount := block.sign * float(view.quantity(block).value)):
                by_source.setdefault(Source(block.name, 1 if amount > 0 else -1), [0.0] * len(views))[n] += amount

    def place(source: Source) -> tuple[int, float]:
        return -source.sign, -round(sum(by_source[source]) / max(by_source[source], key=abs), 6)

    ordered = sorted(by_source, key=place)
    given = [source for source in ordered if source.sign > 0]
    rest = tuple(given[_MOST_AREAS - 1 :]) if len(given) > _MOST_AREAS else ()
    layers: Layers = {(source,): by_source[source] for source in ordered if source not in rest}
    if rest:
        layers[rest] = [sum(amounts) for amounts in zip(*(by_source[source] for source in rest), strict=True)]
    return layers
