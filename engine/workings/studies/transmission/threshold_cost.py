"""The working of the highest cost at which a coalition still builds the line in full."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import ABOVE, Sheet
from workings.derivation.text import say
from workings.maths.expr import symbol
from workings.studies.annuity import HOURS_IN_A_YEAR
from workings.studies.transmission.benefit import Benefit
from workings.studies.transmission.best_capacity import capacity_words, margin_at, whole_benefit
from workings.studies.transmission.choice import Candidate, threshold
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.formulas import with_capacity

_LAST_UNIT = Claim(
    "line.threshold_at_margin",
    "For the coalition to build in full, the hourly cost must be below {most:sym}, the marginal benefit of the last {unit}.",
    when="below that cost the full capacity is best, and just above it a slightly smaller one is",
)
_RIVAL = Claim(
    "line.threshold_rival",
    "For the coalition to build in full, the extra benefit over each smaller capacity must pay for the extra capacity. "
    "The hardest rival to beat is {capacity}, which ties at an hourly cost of {most:sym}.",
    when="below that cost the full capacity is best, and at it the two tie",
)


def work_threshold(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    (rival, value), units, full = threshold(decision.pieces), decision.units, decision.full
    hourly = symbol("k", "max", unit=units.price).given(value)
    if rival.capacity == full.value:
        reason = _LAST_UNIT(decision, most=hourly, unit=units.power_unit)
        last = margin_at(decision, benefits[-1], full)
        is_above = sheet.recall(last) == ABOVE
        lines = [hourly.equal_to(last if is_above else with_capacity(benefits[-1].marginal, full))]
    else:
        smaller = symbol("F", "rival", unit=units.power).given(rival.capacity)
        whole = Candidate(decision.pieces[-1], decision.pieces[-1].high)
        most = symbol("B", "free", unit=units.money_rate).equal_to(whole_benefit(benefits, whole, full))
        less = symbol("B", "rival", unit=units.money_rate).equal_to(whole_benefit(benefits, rival, smaller))
        reason = _RIVAL((decision, rival), capacity=capacity_words(decision, rival), most=hourly)
        lines = [smaller, most, less, hourly.equal_to((most - less) / (full - smaller))]
    target = decision.ledger("threshold_cost")
    if decision.building:
        reason += say("In the unit in which the cost is given, that is the threshold {cost:sym}.", cost=target)
        lines.append(target.equal_to(hourly * HOURS_IN_A_YEAR / decision.building.multiplier))
    else:
        reason += say("That is the threshold {cost:sym}.", cost=target)
        lines.append(target.equal_to(hourly))
    sheet.decision("threshold", reason, *lines, aim="Find the highest cost at which the line is still built in full")
