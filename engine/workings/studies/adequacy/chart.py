"""The load-duration curve, with the levels of available capacity."""

from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Mark, Point, Series
from workings.derivation.steps import headed
from workings.derivation.text import say
from workings.studies.adequacy.risk import Risk
from workings.studies.adequacy.table_steps import sample_rows
from workings.studies.duration import time_axis

_MOST_LEVELS = 6
_HEADROOM = 1.12
_LEVEL = Claim(
    "adequacy.level", "{available}", when="an outage leaves that capacity, and the load is above it for that long"
)
_UNSERVED = Claim(
    "adequacy.unserved-area",
    "Not served with {available} available",
    when="the outline's area is the mean excess of the load over that capacity",
)


def duration_figure(risk: Risk) -> Figure:
    curve, installed, levels = risk.curve, risk.first.installed, _levels(risk)
    series = (
        Series(say("Load"), tuple((float(share), float(load)) for share, load in curve.corners)),
        Series(say("Installed capacity"), ((0, float(installed)), (1, float(installed)))),
    )
    marks = tuple(
        Mark((float(risk.time_above(level)), float(level)), _LEVEL(risk, available=risk.power(level)))
        for level in levels
    )
    areas = tuple(Area(_UNSERVED(risk, available=risk.power(level)), _outline(risk, level)) for level in levels[:1])
    label, ticks = time_axis(curve)
    top = _HEADROOM * float(max(installed, curve.peak))
    chart = Chart(
        label,
        headed("Power", risk.units.power),
        series,
        areas,
        marks,
        is_wide=True,
        x_ticks=ticks,
        x_range=(0, 1),
        y_range=(0, top or 1),
    )
    caption = say("The load-duration curve and the installed capacity.")
    if levels:
        caption = say(
            "Each dotted level is a capacity that an outage may leave. Load is lost while the curve is above it."
        )
    return Figure(
        caption, say("A load-duration curve with a peak of {peak}.", peak=risk.power(curve.peak)) + caption, (chart,)
    )


def _levels(risk: Risk) -> list[Fraction]:
    """Some available capacities below the peak. First come those that add most to the energy not served."""
    outages, installed = risk.first.table, risk.first.installed
    first = outages.first_above(installed - risk.curve.peak)
    rows = [row for row in (range(len(outages)) if risk.is_by_hand else sample_rows(outages)) if row >= first]
    if risk.is_by_hand:
        rows.sort(key=lambda row: -outages.chances[row] * risk.area_above(installed - outages.outage(row)))
    return [level for row in rows if (level := installed - outages.outage(row)) > 0][:_MOST_LEVELS]


def _outline(risk: Risk, level: Fraction) -> tuple[Point, ...]:
    above = [(float(share), float(load)) for share, load in risk.curve.corners if load > level]
    return (0, float(level)), *above, (float(risk.time_above(level)), float(level))
