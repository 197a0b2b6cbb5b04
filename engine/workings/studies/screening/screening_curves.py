"""The screening curves above the load-duration curve."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Mark, Point, Series
from workings.derivation.steps import headed
from workings.derivation.text import Text, capitalised, say
from workings.optimum.programme import ONE, ZERO
from workings.studies.duration import time_axis
from workings.studies.screening.cost_lines import Band
from workings.studies.screening.mix import Mix
from workings.system.load_duration import LoadDuration

_COST_HEADROOM = Fraction(3, 2)
_LOAD_HEADROOM = 1.2
_BAND = Claim(
    "screening.band",
    "{plant}",
    when="the outline has the plant's capacity as its height, and its mean output as its area",
)
_CROSSING = Claim("screening.crossing-rule", "{share}", when="the two lowest cost lines cross at this share")
_LEVEL = Claim("screening.level-point", "{load}", when="the point has this height, and lies on the load-duration curve")


def screening_figure(mix: Mix) -> Figure:
    shares = [band.end for band in mix.bands[:-1]]
    filled = [band for band in reversed(mix.bands) if mix.capacity(band.plant).value]
    areas = tuple(
        Area(capitalised(_BAND((mix, band.plant), plant=band.plant.who)), _outline(mix.duration, band))
        for band in filled
    )
    caption = say("The screening curves (above) and the load-duration curve (below).")
    if shares:
        caption = say("Each crossing of the lowest screening curves (above) gives the edge of a band of load (below).")
    description = caption + say(
        "From the base up, the load is met by {plants}.", plants=[band.plant.who for band in filled]
    )
    return Figure(caption, description, (_cost_chart(mix, shares), _load_chart(mix, shares, areas)))


def _cost_chart(mix: Mix, shares: Sequence[Fraction]) -> Chart:
    lines = tuple(
        Series(capitalised(plant.who), tuple((float(t), float(plant.cost(t))) for t in (ZERO, ONE)))
        for plant in mix.plants
    )
    costs = [band.plant.cost(t) for band in mix.bands for t in (band.start, band.end)]
    highest = max(*costs, *(plant.standing for plant in mix.plants))
    return Chart(
        "Share of the time",
        headed("Cost", mix.hourly_cost),
        lines,
        marks=tuple(Mark((float(t), 0), _CROSSING(mix, share=t), "rule") for t in shares),
        is_wide=True,
        x_range=(0, 1),
        y_range=(float(min(ZERO, *costs)), float(highest * _COST_HEADROOM) or 1.0),
    )


def _load_chart(mix: Mix, shares: Sequence[Fraction], areas: tuple[Area, ...]) -> Chart:
    duration = mix.duration
    curve = Series(Text(), tuple((float(t), float(load)) for t, load in duration.corners))
    marks = tuple(
        Mark((float(t), float(duration.load(t))), _LEVEL(mix, load=mix.power(duration.load(t)))) for t in shares
    )
    label, ticks = time_axis(duration)
    return Chart(
        label,
        headed("Load", mix.units.power),
        (curve,),
        areas,
        marks,
        is_wide=True,
        x_ticks=ticks,
        x_range=(0, 1),
        y_range=(0, _LOAD_HEADROOM * float(duration.corners[0][1])),
    )


def _outline(duration: LoadDuration, band: Band) -> tuple[Point, ...]:
    """The corners of a plant's band: from the axis at its top, down along the curve, and back to the axis."""
    load = duration.load(band.start)
    edge = [(0.0, float(load))]
    for strip in duration.strips(duration.load(band.end), load):
        edge += [(float(strip.top_width), float(load)), (float(strip.bottom_width), float(load - strip.height))]
        load -= strip.height
    return (*edge, (0.0, float(load)))
