"""The outputs of the plants that are built, period by period, against the capacity that is available."""

from collections.abc import Sequence

from workings.derivation.figures import Figure, Series
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed
from workings.derivation.text import say
from workings.studies.market.exhibits.schedule import TimeAxis, layers_of, stacked
from workings.studies.market.steps.building import available, built
from workings.studies.market.view import View

MOST_PERIODS_DRAWN = 48


def show_capacities(sheet: Sheet, views: Sequence[View]) -> None:
    names, axis = built(views), TimeAxis(views)
    layers = layers_of(views, names)
    if not layers:
        return
    limit = axis.stairs([sum(available(view, name).value for name in names) for view in views])
    chart = axis.chart(headed("Power", views[0].units.power), [Series(say("Available capacity"), limit)], stacked(axis, layers))  # fmt: skip
    drawn = Figure(
        say("The outputs of what is built, stacked against its available capacity."),
        say("Each plant's output in each period as a layer, beneath a line at the capacity that is available in all."),
        (chart,),
    )
    reason = say("{figure} shows how the capacity is used.", figure=refer_to(drawn))
    sheet.exhibit("build/figure", reason, drawn, aim="Chart the outputs against the capacities")
