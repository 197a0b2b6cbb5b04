"""The cash flows year by year, as a table and a chart. Their sum is the second route to the net present value."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from workings.derivation.claims import Claim
from workings.derivation.figures import Chart, Figure, Mark, Series
from workings.derivation.mentions import refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, confirm, headed, table
from workings.derivation.text import Text, capitalised, say
from workings.maths.expr import Number, figure, lift, symbol
from workings.maths.units import RATIO
from workings.studies.appraisal.project import Project

MOST_PLANTS = 6
_MOST_YEARS_IN_FULL = 10
_FIRST_YEARS = 3
_LATER_ROWS = 6
_SCALES = ((10**9, " billion"), (10**6, " million"), (10**3, " thousand"))
_ENDS_AT = Claim("appraisal.npv-point", "NPV", when="the point is the NPV, at the end of the plant's life")
_PAID_BACK = Claim("appraisal.payback-point", "Payback", when="the undiscounted cash flows add up to nothing there")


def _flows(project: Project) -> list[Fraction]:
    return [-Fraction(project["capital_cost"].value), *[Fraction(project["cash_flow"].value)] * project.whole_years]


def _discount(project: Project, year: int) -> Fraction:
    return (1 + (project.terms.rate or Fraction(0))) ** -year


def running_value(project: Project) -> list[Fraction]:
    """The sum of the present values up to each year. The last must be the NPV."""
    sums = list(accumulate(flow * _discount(project, year) for year, flow in enumerate(_flows(project))))
    confirm(project["npv"].given(sums[-1]), project["npv"])
    return sums


def _years_shown(projects: Sequence[Project]) -> list[int]:
    last = max(project.whole_years for project in projects)
    if last <= _MOST_YEARS_IN_FULL:
        return list(range(last + 1))
    stride = 5 * -(-last // (5 * _LATER_ROWS))
    return sorted({*range(_FIRST_YEARS + 1), *range(0, last, stride), *(project.whole_years for project in projects)})


def _of_one(project: Project) -> Table:
    money, flows, sums = project.units.money, _flows(project), running_value(project)
    rows = []
    for year in _years_shown([project]):
        flow = figure(project["cash_flow"] if year else -project["capital_cost"], money)
        factor = _discount(project, year)
        rows.append(
            [str(year), flow, Number(factor, RATIO), Number(flows[year] * factor, money), Number(sums[year], money)]
        )
    head = [
        "Year",
        headed("Cash flow", money),
        "Discount factor",
        headed("Present value", money),
        headed("Sum so far", money),
    ]
    return table(head, rows, caption=_gaps([project]))


def _of_several(projects: Sequence[Project]) -> Table:
    money, sums = projects[0].units.money, [running_value(project) for project in projects]
    rows = (
        [str(year), *(Number(own[year], money) if year < len(own) else "–" for own in sums)]
        for year in _years_shown(projects)
    )
    caption = say("The sum of the present values so far, in {unit}.", unit=money.text) + _gaps(projects)
    return table(["Year", *(project.who for project in projects)], rows, caption=caption)


def _gaps(projects: Sequence[Project]) -> Text:
    years = _years_shown(projects)
    return say("The sums include the years that are not listed.") if len(years) <= years[-1] else Text()


def show_table(sheet: Sheet, projects: Sequence[Project]) -> None:
    grid = _of_one(projects[0]) if len(projects) == 1 else _of_several(projects)
    if sheet.first_time(grid):
        rate = lift(projects[0].terms.rate or 0)
        factor = (1 + (rate if len(projects) == 1 else symbol("r"))) ** -symbol("t")
        words = say(
            "Year by year, the cash flow of year {year} times its discount factor {factor} is its present value. These add up to the NPV.",
            year=symbol("t"),
            factor=factor,
        )
        if not any(project.terms.rate for project in projects):
            words = say("With no interest, each year's cash flow is its own present value. These add up to the NPV.")
        sheet.exhibit("cash-flows", words, grid, aim="Tabulate the cash flows and their present values")


def show_chart(sheet: Sheet, projects: Sequence[Project]) -> None:
    chart = cash_figure(projects)
    if sheet.first_time(chart):
        sheet.exhibit("cash-chart", say("{figure} shows how the cash flows add up.", figure=refer_to(chart)), chart)


def cash_figure(projects: Sequence[Project]) -> Figure:
    first = projects[0]
    curves = [(capitalised(project.who), running_value(project)) for project in projects]
    caption = say("The sum of each plant's discounted cash flows, which ends at its NPV.")
    if len(projects) == 1:
        curves = [(say("Discounted"), curves[0][1]), (say("Undiscounted"), list(accumulate(_flows(first))))]
        curves = curves if first.terms.rate else curves[1:]
        caption = say("The sum of the cash flows so far. It starts with the capital cost, as a debt.")
    largest = max(abs(amount) for _, sums in curves for amount in sums)
    scale, word = next(((size, word) for size, word in _SCALES if largest >= 2 * size), (1, ""))
    series = [Series(label, tuple((year, float(s / scale)) for year, s in enumerate(sums))) for label, sums in curves]
    last = max(project.whole_years for project in projects)
    marks = _marks(first, scale) if len(projects) == 1 else ()  # that of payback draws a line at zero itself
    chart = Chart(
        "Year",
        f"Sum so far ({first.units.currency}{word})",
        tuple(series if len(marks) > 1 else [*series, Series(Text(), ((0, 0), (last, 0)))]),
        marks=marks,
        x_ticks=tuple((year, str(year)) for year in range(last + 1)) if last <= _MOST_YEARS_IN_FULL else (),
        x_range=(0, last),
    )
    return Figure(caption, caption, (chart,))


def _marks(project: Project, scale: int) -> tuple[Mark, ...]:
    marks = [Mark((project.whole_years, float(project["npv"].value / scale)), _ENDS_AT((project, scale)))]
    payback = project.results.get("payback")
    if payback and 0 < payback.value < project.whole_years:
        marks.append(Mark((float(payback.value), 0), _PAID_BACK(project)))
    return tuple(marks)
