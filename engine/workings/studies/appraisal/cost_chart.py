"""Each plant's levelised cost against its capacity factor."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.figures import Chart, Figure, Mark, Point, Series
from workings.derivation.steps import headed
from workings.derivation.text import capitalised, say
from workings.maths.expr import total
from workings.studies.appraisal.project import Project

_SAMPLES = 200
_HEADROOM = 2
_AT_FACTOR = Claim("appraisal.cost-point", "{cost}", when="that is its levelised cost at its capacity factor")


def _curve(project: Project) -> tuple[Point, ...]:
    variable = float(total(project.variable).value)
    standing = (float(project["levelised_cost"].value) - variable) * float(project.share)
    shares = sorted({*(n / _SAMPLES for n in range(1, _SAMPLES + 1)), float(project.share)})
    return tuple((share, variable + standing / share) for share in shares)


def cost_figure(projects: Sequence[Project]) -> Figure:
    series = [Series(capitalised(project.who), _curve(project)) for project in projects]
    marks = tuple(
        Mark((float(each.share), float(each["levelised_cost"].value)), _AT_FACTOR(each, cost=each["levelised_cost"]))
        for each in projects
    )
    heights = [mark.at[1] for mark in marks]
    caption = say(
        "Levelised cost against capacity factor. The more a plant runs, the more thinly its yearly costs are spread."
    )
    price, *others = {project.price for project in projects}
    if price is not None and not others:
        series.append(Series(say("Price"), ((0, float(price)), (1, float(price)))))
        heights.append(float(price))
        caption = say("Levelised cost against capacity factor. A plant pays wherever its curve is below the price.")
    limits = _HEADROOM * min(0, *heights), _HEADROOM * max(0, *heights) or 1
    label = headed("Levelised cost", projects[0].units.price)
    return Figure(
        caption, caption, (Chart("Capacity factor", label, tuple(series), marks=marks, x_range=(0, 1), y_range=limits),)
    )
