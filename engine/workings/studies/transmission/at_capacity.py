"""The working of the results at the chosen capacity: the price gap, the rent, the cost and what the investor is left with."""

from collections.abc import Collection, Iterator, Sequence

from workings.derivation.sheet import Sheet
from workings.derivation.steps import Line
from workings.derivation.text import say, sentences
from workings.maths.expr import Expr, Relation, Symbol, figure, lift, total
from workings.studies.transmission.benefit import Benefit
from workings.studies.transmission.best_capacity import whole_benefit
from workings.studies.transmission.decision import Decision, Side
from workings.studies.transmission.exact_points import ExactPoint, with_no_line
from workings.studies.transmission.formulas import BENEFIT, collected, with_capacity
from workings.studies.transmission.investors import Kind
from workings.studies.transmission.pieces import F

_WHERE = {
    Side.EXACT: "At that capacity:",
    Side.SHORT: "Just short of that capacity:",
    Side.OVER: "Just over that capacity:",
}
_MEANINGS = {
    "line_cost": "Write {line:sym} for the cost of the whole line.",
    "objective": "The profit {line:sym} is the rent less any cost of the line.",
}


def work_results(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit], stems: Collection[str]) -> None:
    has_formula = decision.has_falling_margin and bool(decision.chosen.capacity)
    is_gain_direct = has_formula and "objective" not in stems
    wants_net = "objective" in stems or ("gain" in stems and not is_gain_direct)
    if wants_net and not decision.has_falling_margin:
        sheet.set_up("net", say("That row gives {net:eq}.", net=decision.ledger("objective")))
        wants_net = False
    is_merchant = decision.kind is Kind.MERCHANT
    gap, rent = _gap_and_rent(decision, benefits)
    cost = decision.ledger("line_cost").equal_to(decision.ledger("hourly_cost") * decision.capacity)
    lines, wanted = {"price_gap": gap, "rent": rent, "line_cost": cost}, set(stems)
    if wants_net and cost.value:
        wanted.add("line_cost")
    if wants_net and is_merchant:
        lines["objective"] = decision.ledger("objective").equal_to(_less(rent, cost))
        wanted.add("rent")
    if "rent" in wanted:
        wanted.add("price_gap")
    if shown := {stem: line for stem, line in lines.items() if stem in wanted}:
        new = [
            say(words, line=shown[stem])
            for stem, words in _MEANINGS.items()
            if stem in shown and sheet.first_time(words)
        ]
        reason = sentences(new) + say(_WHERE[decision.side(decision.chosen)])
        sheet.calculation("results", reason, *shown.values(), aim="Find the results at that capacity")
    if wants_net and not is_merchant:
        _work_net(sheet, decision, benefits, cost)
    if "gain" in stems:
        _work_gain(sheet, decision, benefits, is_gain_direct)


def _less(gross: Symbol, cost: Symbol) -> Expr:
    return gross - cost if cost.value else gross


def _gap_and_rent(decision: Decision, benefits: Sequence[Benefit]) -> tuple[Symbol, Symbol]:
    piece, capacity = decision.chosen.piece, decision.capacity
    gap, rent = decision.ledger("price_gap"), decision.ledger("rent")
    own = next((each for each in benefits if each.stretch.piece is piece), None)
    gap = gap.equal_to(with_capacity(own.stretch.gap, capacity) if own else ExactPoint(decision, piece).gap)
    if gap.value * capacity.value == rent.value:
        return gap, rent.equal_to(gap * capacity)
    return gap, rent.equal_to(with_capacity(own.rent, capacity) if own else ExactPoint(decision, piece).rent)


def _work_net(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit], cost: Symbol) -> None:
    gross = Symbol(BENEFIT.name, None, cost.unit)
    if decision.kind is Kind.COALITION:
        words = "The coalition's net income is its benefit less the cost of the line."
        gross = gross.equal_to(whole_benefit(benefits, decision.chosen, decision.capacity))
    else:
        words = "The benefit {benefit} is the area under the marginal value. The net benefit is that less the cost of the line."
        is_curved = decision.chosen.piece.marginal.degree > 1
        area = (
            whole_benefit(benefits, decision.chosen, decision.capacity)
            if is_curved
            else total(_trapezia(decision, benefits))
        )
        gross = gross.equal_to(area)
    net = decision.ledger("objective").equal_to(_less(gross, cost))
    sheet.calculation("net", say(words, benefit=BENEFIT), gross, net, aim="Take the cost of the line from its benefit")


def _trapezia(decision: Decision, benefits: Sequence[Benefit]) -> Iterator[Expr]:
    """The area under the marginal value on each stretch up to the chosen capacity."""
    for benefit in benefits:
        stretch = benefit.stretch
        if stretch.piece.low >= decision.chosen.capacity:
            return
        end = decision.capacity if stretch.piece is decision.chosen.piece else stretch.end
        first, last = (
            figure(with_capacity(benefit.marginal, each), decision.units.price) for each in (stretch.start, end)
        )
        height = first if first == last else (first + last) / 2
        yield height * (figure(end) - stretch.start_figure)


def _work_gain(sheet: Sheet, decision: Decision, benefits: Sequence[Benefit], is_direct: bool) -> None:
    """Directly, as a formula in the capacity; or else from the net income, which has been found."""
    gain, start = decision.ledger("gain"), with_no_line(decision)
    formula = start.benefit if start else with_capacity(benefits[0].whole, lift(0))
    before = Symbol(BENEFIT.name._replace(sub=("0",)), None, gain.unit).equal_to(figure(formula, gain.unit))
    reason = say("The gain is the net income less {before:sym}, the benefit with no capacity.", before=before)
    lines: list[Line] = [gain.equal_to(decision.ledger("objective") - before)]
    if is_direct:
        words = "The gain is the benefit {benefit} less {before:sym}, the benefit with no capacity, and less any cost of the line."
        reason = say(words, benefit=BENEFIT, before=before)
        whole, cost = whole_benefit(benefits, decision.chosen, F), decision.ledger("hourly_cost")
        rise = collected(whole - figure(before))
        curve = rise - cost * F if cost.value else rise
        lines = [Relation(BENEFIT, "=", whole), gain.equal_to(with_capacity(curve, decision.capacity))]
    sheet.calculation("gain", reason, *lines[:-1], before, lines[-1], aim="Compare with having no line")
