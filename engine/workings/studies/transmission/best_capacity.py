"""The working of the best capacity: where the margin falls to the cost, or else a comparison of the candidates."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, plain, say
from workings.maths.expr import Expr, Relation, Symbol, figure, lift, magnitude
from workings.maths.units import Unit
from workings.studies.market.steps.price_range import rule_words
from workings.studies.transmission.benefit import Benefit
from workings.studies.transmission.choice import Candidate, candidates
from workings.studies.transmission.decision import Decision, Side
from workings.studies.transmission.exact_points import ExactPoint
from workings.studies.transmission.formulas import BENEFIT, solve_for, with_capacity
from workings.studies.transmission.investors import Kind
from workings.studies.transmission.pieces import F, at

_ROOT_ERROR = 1e-20  # what an irrational capacity may leave of zero

_FALLS = "the margin never rises as the capacity grows, and "
_MEETS_COST = Claim(
    "line.meets_cost",
    "The {margin} falls as the capacity grows, so the best capacity is where it equals the cost.",
    when=_FALLS + "equals the cost at the chosen capacity",
)
_MEETS_COST_ON = Claim(
    "line.meets_cost_on",
    "The {margin} never rises as the capacity grows, and it falls to the cost on the stretch from {span}.",
    when=_FALLS + "equals the cost at the chosen capacity, on that stretch",
)
_FIRST_UNIT = Claim(
    "line.first_unit",
    "Even for the first {unit}, the {margin} is no more than the cost of {cost}, and it never rises.",
    when=_FALLS + "starts at or below the cost",
)
_DROPS = Claim(
    "line.drops",
    "The {margin} is above the cost of {cost} all the way to {capacity}. There it drops to {after}, so any more is not worth building.",
    when=_FALLS + "drops from above the cost to that figure, which is no more than the cost",
)
_LAST_UNIT = Claim(
    "line.last_unit",
    "The {margin} is above the cost of {cost} all the way to the uncongested flow, so build all that can be used.",
    when=_FALLS + "ends above the cost",
)
_ALL_BUT_LAST = Claim(
    "line.all_but_last",
    "The {margin} is above the cost of {cost} all the way to the uncongested flow. But with any more the line "
    "would not be full: prices would jump and the {objective} would drop, so stop just short of it.",
    when=_FALLS + "ends above the cost, and the objective is lower just beyond the uncongested flow",
)
_OPEN_BEYOND = Claim(
    "line.open_beyond",
    "Beyond the uncongested flow, a range of prices would clear the market.",
    when="with no limit on the line, one more unit of load somewhere would cost more than one less would save",
)
_MARGIN_RISES = Claim(
    "line.margin_rises",
    "Here the {margin} does not fall steadily as the capacity grows, so it is not enough to set it equal to the cost.",
    when="somewhere the margin rises with the capacity",
)
_BENEFIT_JUMPS = Claim(
    "line.benefit_jumps",
    "Here the {objective} jumps where a price does, so it is not enough to set the {margin} equal to the cost.",
    when="the objective jumps at the end of some stretch",
)
_PEAK = Claim(
    "line.peak",
    "There is a peak on the stretch from {span}, where the {margin} falls to the cost.",
    when="the objective has a local maximum inside that stretch",
)
_NO_PEAK = Claim(
    "line.no_peak",
    "Within no stretch does the {margin} fall through the cost, so only the ends need be compared.",
    when="inside each stretch, the margin is nowhere above the cost and later below it",
)
_SHORT = Claim("line.short_of", "just short of {capacity}", when="a price jumps at that capacity")
_OVER = Claim("line.over", "just over {capacity}", when="a price jumps at that capacity")


def capacity_words(decision: Decision, candidate: Candidate, unit: Unit | None = None) -> Text:
    capacity = figure(decision.capacity.given(candidate.capacity), unit)
    if not decision.is_a_limit(candidate):
        return plain(capacity)
    return (_SHORT if decision.side(candidate) is Side.SHORT else _OVER)((decision, candidate), capacity=capacity)


def whole_benefit(benefits: Sequence[Benefit], candidate: Candidate, capacity: Expr) -> Expr:
    """The formula of the candidate's stretch at a capacity. One that fits neither side of a jump is just a figure."""
    if candidate.piece.low == candidate.piece.high:
        return figure(ExactPoint(benefits[0].decision, candidate.piece).benefit)
    return with_capacity(next(each.whole for each in benefits if each.stretch.piece is candidate.piece), capacity)


def work_best_capacity(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    if decision.chosen.capacity == decision.full.value and decision.is_a_limit(decision.chosen):
        _note_convention(sheet, decision)
    if decision.has_falling_margin:
        _follow_margin(sheet, decision, benefits)
    else:
        _compare_candidates(sheet, decision, benefits)


def _note_convention(sheet: Sheet, decision: Decision) -> None:
    for view in decision.sweep.unlimited.views:
        if view.has_open_price(view.period.network.buses):
            sheet.set_up("convention", _OPEN_BEYOND(view) + rule_words(view))
            return


def _follow_margin(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    (piece, capacity), cost, margin = decision.chosen, decision.ledger("hourly_cost"), say(decision.aim.margin)
    own = next(each for each in benefits if each.stretch.piece is piece)
    if not capacity:
        reason = _FIRST_UNIT(decision, margin=margin, unit=decision.units.power_unit, cost=cost)
        sheet.decision(
            "best",
            reason,
            margin_at(decision, own, lift(0)),
            decision.capacity,
            aim="Find the capacity at which building stops paying",
        )
    elif magnitude(at(piece.marginal, capacity) - cost.value) < _ROOT_ERROR:
        reason = _MEETS_COST(decision, margin=margin)
        if len(decision.stretches) > 1:
            reason = _MEETS_COST_ON(decision, margin=margin, span=own.stretch.span)
        sheet.decision(
            "best",
            reason,
            *_at_cost(decision, own, decision.capacity),
            aim="Find the capacity at which building stops paying",
        )
    else:
        end, later = own.stretch.end, benefits[benefits.index(own) + 1 :]
        reason = _LAST_UNIT(decision, margin=margin, cost=cost)
        if later:
            after = figure(with_capacity(later[0].marginal, end), cost.unit)
            reason = _DROPS(decision, margin=margin, cost=cost, capacity=end, after=after)
        elif decision.is_a_limit(decision.chosen):
            objective = say(decision.ledger.topics["objective"].words)
            reason = _ALL_BUT_LAST(decision, margin=margin, cost=cost, objective=objective)
        last = [margin_at(decision, own, end)] if piece.marginal.degree else []
        sheet.remember(margin_at(decision, own, end))
        sheet.decision(
            "best",
            reason,
            *last,
            decision.capacity.equal_to(end),
            aim="Find the capacity at which building stops paying",
        )


def margin_at(decision: Decision, benefit: Benefit, capacity: Expr) -> Symbol:
    blank = Symbol(decision.aim.margin_symbol.name, None, decision.units.price)
    return blank.equal_to(with_capacity(benefit.marginal, capacity))


def _at_cost(decision: Decision, benefit: Benefit, capacity: Symbol) -> list[Item]:
    cost = decision.ledger("hourly_cost") if decision.building else lift(0)
    return [Relation(benefit.marginal, "=", cost), *solve_for(capacity, benefit.marginal, cost)]


def _is_peak(candidate: Candidate) -> bool:
    return at(candidate.piece.marginal.derivative(F.name), candidate.capacity) < 0


def _compare_candidates(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit]) -> None:
    aim, cost, units = decision.aim, decision.ledger("hourly_cost"), decision.units
    objective = decision.ledger.topics["objective"].words
    options = [
        each for each in candidates(decision.pieces, Fraction(cost.value)) if not each.is_inside or _is_peak(each)
    ]
    rule = say("The best capacity is at a peak or at the end of a stretch.")
    if not any(option.is_inside for option in options):
        rule = _NO_PEAK(decision, margin=say(aim.margin))
    why = _BENEFIT_JUMPS if decision.has_jump else _MARGIN_RISES
    sheet.set_up(
        "candidates",
        why(decision, objective=say(objective), margin=say(aim.margin)) + rule,
        aim="List the capacities that could be the best",
    )
    for option in options:
        if option.is_inside:
            own = next(each for each in benefits if each.stretch.piece is option.piece)
            reason = _PEAK((decision, option), span=own.stretch.span, margin=say(aim.margin))
            sheet.set_up(
                "peak",
                reason,
                *_at_cost(decision, own, decision.capacity.given(option.capacity)),
                aim="List the capacities that could be the best",
            )
    if decision.kind is Kind.REGULATED:
        reason = say("Integrate the marginal value for the benefit {benefit}.", benefit=BENEFIT)
        sheet.set_up(
            "benefit",
            reason,
            Relation(BENEFIT, "=", benefits[0].whole),
            aim="Integrate the marginal value for the benefit",
        )

    def row(option: Candidate) -> list[Text | Worked]:
        capacity = decision.capacity.given(option.capacity)
        gross = Symbol(BENEFIT.name, None, units.money_rate).equal_to(whole_benefit(benefits, option, capacity))
        net = decision.ledger("objective").trial(figure(gross) - cost * capacity)
        return [
            capacity_words(decision, option, Unit("power", "")),
            Worked(gross),
            Worked(net) if cost.value else Text(),
        ]

    gross = "Rent" if decision.kind is Kind.MERCHANT else "Benefit"
    gross = gross if cost.value else aim.objective
    head = [headed("Capacity", units.power), headed(gross, units.money_rate), headed(aim.objective, units.money_rate)]
    grid = table(head, map(row, options), [options.index(decision.chosen)])
    sheet.decision(
        "best",
        say("Take the highest {objective}.", objective=say(objective)),
        grid,
        decision.capacity,
        aim="Choose the best of those capacities",
    )
