"""The internal rate of return as a student finds it: the annuity factor that it needs, two trials, and interpolation."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, table
from workings.derivation.text import Text, say
from workings.errors import Disagreement
from workings.maths.expr import Number, Symbol, figure, lift, symbol
from workings.maths.units import RATIO, Unit
from workings.studies.appraisal.project import Project, annuity_factor

PERCENT = Unit("other", "%")
_STEP = Fraction(1, 100)  # between the rates that are tried
_TOLERANCE = 1e-7
_BRACKETS = Claim(
    "appraisal.brackets",
    "The factor rises with the rate, and trials show that {low} gives too little and {high} too much.",
    when="the NPV is positive at the first rate, and negative at the second",
)
_HITS = Claim("appraisal.hits", "A trial of {rate} gives just that factor.", when="the NPV is zero at that rate")
_CONFIRMED = Claim(
    "appraisal.irr-confirmed",
    "As a check, discounting the cash flows one by one at {rates} and adding them up gives back the capital cost.",
    when="the sum of the discounted cash flows is the capital cost",
)


class _Trials(NamedTuple):
    low: Fraction
    below: Symbol
    above: Symbol
    estimate: Symbol


def percent(rate: Symbol | Fraction) -> Number:
    return figure(100 * lift(rate), PERCENT)


def _needed(project: Project) -> Symbol:
    return project.symbol("a", RATIO, "needed").equal_to(project["cash_flow"] / project["capital_cost"])


def _trial(project: Project, rate: Fraction) -> Symbol:
    name = f"{100 * rate}%".replace("-", "−")
    return project.symbol("a", RATIO, name).equal_to(annuity_factor(rate, project.terms.years or Fraction(1)))


def _trials(project: Project) -> _Trials | None:
    """None where there is nothing to interpolate: at a whole percentage, and where all but nothing comes back."""
    rate = Fraction(project["irr"].value)
    low = math.floor(rate / _STEP) * _STEP
    if low == rate or low <= -1:
        return None
    below, above = _trial(project, low), _trial(project, low + _STEP)
    estimate = low + _STEP * (_needed(project) - below) / (above - below)
    return _Trials(low, below, above, project.symbol("i", RATIO).equal_to(estimate))


def show_returns(sheet: Sheet, projects: Sequence[Project]) -> None:
    first, *rest = projects
    words = say("Again, find the annuity factor at which the NPV is zero.")
    if sheet.first_time("internal rate of return"):
        words = say(
            "The internal rate of return (IRR) is the discount rate that makes the NPV zero. "
            "There the annuity equals the net cash flow, which fixes the annuity factor {factor}.",
            factor=symbol("a"),
        )
    words += say("Take {plant} first.", plant=first.who) if rest else Text()
    sheet.set_up("irr-factor", words, _needed(first), aim="Find the annuity factor that makes the NPV zero")
    _work_one(sheet, first)
    if rest:
        sheet.set_up(
            "irr-table", "The rest follow in the same way.", _table(rest), aim="Find the other rates of return"
        )
    if listed := [project for project in projects if project.whole_years and project["irr"].value > _STEP - 1]:
        for project in listed:
            _confirm(project)
        rates = say("this rate") if not rest else say("each rate")
        if len(listed) == len(projects) and sheet.first_time("check of IRR"):
            sheet.check("irr-check", _CONFIRMED(listed, rates=rates))


def _work_one(sheet: Sheet, project: Project) -> None:
    rate, aim = project["irr"], "Try rates until two enclose that factor"
    if trials := _trials(project):
        words = _BRACKETS(project, low=percent(trials.low), high=percent(trials.low + _STEP))
        sheet.decision("irr-trials", words, trials.below, trials.above, aim=aim)
        words = say("Interpolate between them for an estimate {estimate}.", estimate=symbol("i"))
        sheet.set_up("irr-estimate", words, trials.estimate, aim="Interpolate between the two rates")
    elif rate.value > _STEP - 1:
        sheet.decision("irr-trials", _HITS(project, rate=percent(rate)), _trial(project, Fraction(rate.value)), aim=aim)
    words = say("A spreadsheet's RATE function solves the same equation exactly.")
    sheet.calculation("irr", words, rate, aim="State the internal rate of return")


def _table(projects: Sequence[Project]) -> Table:
    rows = []
    for project in projects:
        trials, tried = _trials(project), list[object]([None] * 4)
        if trials:
            tried = [percent(trials.low), *(Worked(each, is_bare=True) for each in trials[1:])]
        rows.append([project.who, Worked(_needed(project)), *tried, Worked(project["irr"], is_bare=True)])
    head = ["Generator", "Factor needed", "Trial rate (%)", "Factor there", "One point higher", "Estimate", "IRR"]
    return table(head, rows)


def _confirm(project: Project) -> None:
    growth, cash = 1 + float(project["irr"].value), float(project["cash_flow"].value)
    worth = sum(cash * growth**-year for year in range(1, project.whole_years + 1))
    if not math.isclose(worth, project["capital_cost"].value, rel_tol=_TOLERANCE):
        raise Disagreement("the rate of return does not make the NPV zero; please report this case as a fault")
