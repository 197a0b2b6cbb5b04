"""The output of each plant that is built, period by period, against its capacity."""

from collections.abc import Sequence
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.figures import Area, Chart, Figure, Series
from workings.derivation.mentions import party, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import say
from workings.studies.market.exhibits.schedule import TimeAxis
from workings.studies.market.steps.building import available, built
from workings.studies.market.view import View

_MOST_PLANTS = 4
MOST_PERIODS_DRAWN = 48

_OUTPUT = Claim(
    "build.output-area", "{plant}", when="the area is the energy that this plant gives, net of what it takes"
)


def show_capacities(sheet: Sheet, views: Sequence[View]) -> None:
    names, axis = built(views), TimeAxis(views)
    if not 0 < len(names) <= _MOST_PLANTS:
        return
    panels = [_panel(axis, name) for name in names]
    low, high = (pick(end for panel in panels for end in panel.y_range or ()) for pick in (min, max))
    drawn = Figure(
        say("The output of each plant that is built, against the capacity that is available."),
        say("For each plant, its output in each period as an area, beneath a line at its available capacity."),
        tuple(replace(panel, y_range=(low, high), is_wide=len(panels) == 1) for panel in panels),
    )
    reason = say("A generator earns a scarcity rent only where its output reaches the line in {figure}.", figure=refer_to(drawn))  # fmt: skip
    if not any(name in views[0].period.scenario.generators for name in names):
        reason = say("{figure} shows how the capacity is used.", figure=refer_to(drawn))
    sheet.exhibit("build/figure", reason, drawn, aim="Chart the outputs against the capacities")


def _panel(axis: TimeAxis, name: str) -> Chart:
    views = axis.views
    outline = axis.stairs([view.element(name).value for view in views]) + axis.stairs([0] * len(views))[::-1]
    limit = Series(say("Available capacity"), axis.stairs([available(view, name).value for view in views]))
    area = Area(_OUTPUT((views, name), plant=party(name)), outline)
    return axis.chart(headed("Power", views[0].units.power), [limit], [area])
