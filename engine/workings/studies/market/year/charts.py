"""The figures of a short report: the duration curves, and a typical week."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Point, Series
from workings.derivation.mentions import party, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import Text, say
from workings.maths.expr import Number
from workings.maths.units import HOURS
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.convex import Vector
from workings.studies.market.year.paths import Paths
from workings.system.blocks import Role

_WEEK = 168
_FEWEST_IN_A_WINDOW, _MOST_IN_A_WINDOW = 7, 4 * _WEEK
_MOST_STEPS = 400  # more cannot be told apart on a page
_MOST_LAYERS, _MOST_LINES = 9, 4
_SPIKE_SHARE, _SPIKE = (
    0.02,
    4,
)  # a price is a spike if it is this many times what is exceeded for that share of the time
_PLACES = 6

_LOAD = Claim(
    "year.load",
    "The load served lies between {low} and {high}, and averages {mean}.",
    when="these are the least, the greatest and the time-weighted mean of the total demand",
)
_TOP_PRICE = Claim(
    "year.top-price",
    "The price{where} is at its highest, {price}, for {hours}.",
    when="no price is higher, and the periods with that price at that bus last so long in all",
)
_ONE_PRICE = Claim("year.one-price", "The price is {price} throughout.", when="every period and bus has that price")
_TYPICAL = Claim(
    "year.typical",
    "{figure} shows periods {first} to {last}, the {stretch} whose mean load is nearest the overall mean.",
    when="of the whole stretches of that many periods, counted from the first, none has a mean load nearer the overall one",
)
_LAYER = Claim(
    "year.layer", "{source}", when="the area is the energy that these sources give, or take, in those periods"
)


class Layer(NamedTuple):
    names: tuple[str, ...]  # the empty name is the spot market
    sign: int  # 1 while they give, and -1 while they take
    periods: range


def _stairs(edges: Vector, values: Vector) -> tuple[Point, ...]:
    """Each value held from one edge to the next. Equal neighbours make one step."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    corners = zip(
        edges[starts].tolist(), edges[[*starts[1:], len(values)]].tolist(), values[starts].tolist(), strict=True
    )
    return tuple((x, y) for start, end, y in corners for x in (start, end))


def duration_curve(hours: Vector, values: Vector) -> tuple[Point, ...]:
    """The values from the highest down, thinned to points that are evenly spread along the curve."""
    order = np.argsort(-values, kind="stable")
    points = np.array(_stairs(np.cumsum([0, *hours[order]]), np.round(values[order], _PLACES)))
    if len(points) > 2 * _MOST_STEPS:
        along = np.cumsum([0, *(np.abs(np.diff(points, axis=0)) / np.ptp(points, axis=0)).sum(axis=1)])
        after = np.searchsorted(along, np.linspace(0, along[-1], _MOST_STEPS))
        points = points[np.unique(np.clip([after - 1, after], 0, len(points) - 1))]
    return tuple(map(tuple, points.tolist()))


def _price_lines(paths: Paths) -> list[tuple[Text, Vector]]:
    """The one price, or those of a few buses from the dearest to the cheapest."""
    if paths.has_one_price:
        return [(say("Price"), next(iter(paths.prices.values())))]
    buses = sorted(paths.prices, key=lambda bus: -paths.mean(paths.prices[bus]))
    shown = buses if len(buses) <= _MOST_LINES else [buses[0], buses[-1]]
    return [(say("Bus {bus}", bus=bus), paths.prices[bus]) for bus in shown]


def _span(heights: Sequence[float]) -> tuple[float, float]:
    low, high = min(0, *heights), max(0, *heights)
    margin = (high - low) / 12 or 1
    return low - margin if low else 0, high + margin


def show_duration_curves(sheet: Sheet, paths: Paths) -> None:
    units, whole = paths.system.units, (0.0, float(paths.hours.sum()))
    lines = [Series(label, duration_curve(paths.hours, values)) for label, values in _price_lines(paths)]
    heights = [y for line in lines for _, y in line.points]
    usual = max(y for line in lines for x, y in line.points if x >= _SPIKE_SHARE * whole[1])
    is_cut = usual > 0 and max(heights) > _SPIKE * usual
    price_range = _span([min(heights), 2 * usual if is_cut else max(heights)])
    across = "Hours at or above this level"
    panels = [Chart(across, headed("Price", units.price), tuple(lines), x_range=whole, y_range=price_range)]
    words = _price_words(paths)
    if paths.load.any():
        curve = Series(say("Load"), duration_curve(paths.hours, paths.load))
        heights = [y for _, y in curve.points]
        panels.insert(0, Chart(across, headed("Load", units.power), (curve,), x_range=whole, y_range=_span(heights)))
        low, high, mean = (Number(float(x), units.power) for x in (min(heights), max(heights), paths.mean(paths.load)))
        words = _LOAD(paths, low=low, high=high, mean=mean) + words
    caption = say("Duration curves of the load and the price." if len(panels) > 1 else "The price-duration curve.")
    cut = say("The highest prices are above the top of the chart.") if is_cut else Text()
    figure = Figure(caption + cut, say("Each curve falls from its highest value to its lowest."), tuple(panels))
    lead = say("A duration curve sorts the hours from the highest value down ({figure}).", figure=refer_to(figure))
    sheet.exhibit("duration-curves", lead + words, figure, aim="Draw the duration curves")


def _price_words(paths: Paths) -> Text:
    bus = max(paths.prices, key=lambda bus: paths.prices[bus].max())
    prices, unit = paths.prices[bus], paths.system.units.price
    is_top, top = np.isclose(prices, prices.max(), rtol=1e-7, atol=1e-7), Number(float(prices.max()), unit)
    if paths.has_one_price and is_top.all():
        return _ONE_PRICE(paths, price=top)
    where = Text() if paths.has_one_price else say(" at bus {bus}", bus=bus)
    return _TOP_PRICE((paths, bus), where=where, price=top, hours=Number(paths.total(is_top.astype(float)), HOURS))


def _typical_window(paths: Paths) -> slice:
    count = len(paths.hours)
    length = min(count, max(_FEWEST_IN_A_WINDOW, min(_MOST_IN_A_WINDOW, round(_WEEK / paths.hours.mean()))))
    windows = [slice(start, start + length) for start in range(0, count - length + 1, length)]
    if len(windows) == 1:
        return slice(0, count)
    mean = paths.mean(paths.load)
    return min(windows, key=lambda w: round(abs(np.average(paths.load[w], weights=paths.hours[w]) - mean), _PLACES))


def _layers(paths: Paths, window: slice) -> dict[Layer, Vector]:
    """What gives power, the steadiest first, and then what takes it besides the loads."""
    sources = paths.outputs | {"": paths.traded(Role.BOUGHT) - paths.traded(Role.SOLD)}
    layers = {}
    for sign in (1, -1):
        sizes = {name: np.maximum(sign * path[window], 0) for name, path in sources.items()}
        used = sorted((name for name in sizes if sizes[name].any()), key=lambda n: sizes[n].std() / sizes[n].mean())
        used.sort(key=lambda name: name not in paths.scenario.generators)
        groups = [[name] for name in used[:_MOST_LAYERS]] + [used[_MOST_LAYERS:]]
        for names in filter(None, groups):
            layers[Layer(tuple(names), sign, range(window.start, window.stop))] = sign * np.sum(
                [sizes[name] for name in names], axis=0
            )
    return layers


def _layer_label(paths: Paths, layer: Layer) -> Text:
    [name, *others], gives = layer.names, layer.sign > 0
    if others:
        return say("Others")
    if not name:
        return say("Spot purchase" if gives else "Spot sale")
    if name in paths.scenario.storage:
        return say("{store} (discharging)" if gives else "{store} (charging)", store=party(name))
    return party(name) if gives else say("{unit} (taking)", unit=party(name))


def _areas(paths: Paths, edges: Vector, layers: Mapping[Layer, Vector]) -> tuple[Area, ...]:
    areas, reached = [], {sign: np.zeros(len(edges) - 1) for sign in (1, -1)}
    for layer, power in layers.items():
        floor = reached[layer.sign]
        reached[layer.sign] = floor + power
        outline = (*_stairs(edges, floor), *reversed(_stairs(edges, floor + power)))
        areas.append(Area(_LAYER((paths, layer), source=_layer_label(paths, layer)), outline))
    return tuple(areas)


def show_typical_week(sheet: Sheet, paths: Paths) -> None:
    units, window = paths.system.units, _typical_window(paths)
    edges = np.cumsum([0, *paths.hours[window]])

    def chart(label: str, series: Sequence[Series], areas: tuple[Area, ...] = ()) -> Chart:
        heights = [y for points in (*(s.points for s in series), *(a.outline for a in areas)) for _, y in points]
        days = tuple((float(hour), str(hour)) for hour in range(0, _WEEK + 1, 24)) if edges[-1] == _WEEK else ()
        span = 0.0, float(edges[-1])
        return Chart(
            "Hour", label, tuple(series), areas, is_wide=True, x_ticks=days, x_range=span, y_range=_span(heights)
        )

    load = Series(say("Load"), _stairs(edges, paths.load[window]))
    prices = [Series(label, _stairs(edges, np.round(path[window], _PLACES))) for label, path in _price_lines(paths)]
    panels = [
        chart(headed("Power", units.power), [load], _areas(paths, edges, _layers(paths, window))),
        chart(headed("Price", units.price), prices),
    ]
    if levels := _levels(paths, window, edges):
        panels.append(chart(headed("Stored", units.energy), levels))
    is_whole, stretch = len(edges) > len(paths.hours), say("week" if edges[-1] == _WEEK else "stretch")
    caption = say("The schedule.") if is_whole else say("A typical {stretch}.", stretch=stretch)
    figure = Figure(caption, say("The outputs, stacked against the load, and the price, hour by hour."), tuple(panels))
    first, *_, last = (period.name for period in paths.system.periods[window])
    if is_whole:
        words = say("{figure} shows all the periods in order.", figure=refer_to(figure))
    else:
        words = _TYPICAL((paths, window), figure=refer_to(figure), first=first, last=last, stretch=stretch)
    sheet.exhibit("typical-week", words, figure, aim="Chart a typical week")


def _levels(paths: Paths, window: slice, edges: Vector) -> list[Series]:
    """Of the stores that hold anything in these periods, at the end of each."""
    levels = {name: paths.variable(LEVEL, name)[window] for name in paths.scenario.storage}
    held = [name for name, level in levels.items() if level.any()][:_MOST_LINES]
    return [Series(party(name), tuple(zip(edges[1:].tolist(), levels[name].tolist(), strict=True))) for name in held]
