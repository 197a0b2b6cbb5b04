"""The working of the outputs between which a generator makes a profit."""

from collections.abc import Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import say, when_in
from workings.maths.expr import Number, Relation, Symbol, figure, lift, size_of, symbol
from workings.studies.price_taker.average_cost import state_fixed_cost
from workings.studies.price_taker.marginal_rule import state_curves
from workings.studies.price_taker.results import Costed
from workings.studies.price_taker.solving import price_of

_CUT = Claim(
    "taker.range-cut",
    "It covers its cost at its {limit} of {amount}, and cannot go {beyond}, so the range {ends} there.",
    when="that is its limit, and its profit there is not negative",
)
_AIM = "Solve for the outputs at which revenue equals cost"


def work_break_even(sheet: Sheet, costed: Costed, ends: Sequence[Symbol]) -> None:
    """`ends` has the lower end of the range, and the upper if there is one."""
    if sheet.first_time("break-even outputs"):
        reason = "A producer breaks even where its revenue equals its whole cost, fixed as well as variable."
        sheet.principle("break-even", reason, aim="Break even where revenue equals cost")
    state_fixed_cost(sheet, costed)
    curve = costed.curve
    roots = [root for root in curve.roots(Fraction(price_of(costed.view).value)) or () if root is not None]
    targets = [
        end if end.value == root else end.given(root).marked("free") for end, root in zip(ends, roots, strict=False)
    ]
    if curve.is_stepped:
        state_curves(sheet, [costed.view], [costed.name])
        _solve_on_steps(sheet, costed, [target for target in targets if target in ends])
    else:
        _solve_on_curve(sheet, costed, targets)
    for end, words in zip(ends, (("minimum", "lower", "starts"), ("capacity", "higher", "ends")), strict=False):
        if end not in targets:
            limit, beyond, verb = map(say, words)
            amount = costed.view.power(end.value)
            cut = _CUT(costed, limit=limit, amount=amount, beyond=beyond, ends=verb)
            sheet.decision(
                f"range-{words[0]}", cut, end.equal_to(curve.in_steps(Fraction(end.value))), aim="Check the limits"
            )


def _solve_on_curve(sheet: Sheet, costed: Costed, targets: Sequence[Symbol]) -> None:
    curve, price, output = costed.curve, price_of(costed.view), symbol("P", unit=costed.view.units.power)
    equation = Relation(figure(price) * output, "=", curve.cost(output))
    lines: list[Item] = [equation]
    if curve.curvature:
        for target in targets:
            root, (standard_form, *_) = solve_polynomial(equation, output.given(target.value))
            assert root.definition is not None
            lines += [standard_form] if target is targets[0] else []
            lines.append(target.equal_to(root.definition))
        if len({target.value for target in targets}) == 1:  # a double root, for which neither sign is the right one
            low, high = targets
            peak = (price - curve.blocks[0].intercept) / (2 * Number(curve.curvature))
            discriminant = (
                figure(price - curve.blocks[0].intercept) ** 2 - 4 * Number(curve.curvature) * curve.fixed_figure
            )
            lines[2:] = [Relation(discriminant, "=", lift(0)), low.equal_to(peak), high.equal_to(peak)]
    else:
        lines.append(targets[0].equal_to(curve.fixed_figure / (price - curve.blocks[0].intercept)))
    words = "Set the revenue of {who}{when} equal to its cost, at {price:eq}."
    reason = say(words, who=party(costed.name), when=when_in(costed.period), price=price)
    sheet.set_up("break-even-outputs", reason, *lines, aim=_AIM)


def _solve_on_steps(sheet: Sheet, costed: Costed, targets: Sequence[Symbol]) -> None:
    curve, view, price = costed.curve, costed.view, price_of(costed.view)
    blank = view.symbol("Ω", costed.name, unit=view.units.money_rate)
    profits = {
        corner: blank.equal_to(price * curve.in_steps(corner) - curve.cost(lift(corner))) for corner in curve.corners
    }
    head = [headed("Output", view.units.power), headed("Revenue less cost", view.units.money_rate)]
    grid = table(head, ([view.power(corner), Worked(profit)] for corner, profit in profits.items()))
    reason = say(
        "Find the profit of {who}{when} at the ends of its steps.", who=party(costed.name), when=when_in(costed.period)
    )
    sheet.set_up("corner-profits", reason, grid, aim="Find the profit at the end of each step")
    lines = []
    for target in targets:
        start = max(corner for corner in profits if corner <= target.value)
        gap, cost = size_of(profits[start]), view.rate(curve.block_after(start).intercept)
        margin = price - cost if profits[start].value < 0 else cost - price
        lines.append(target.equal_to(curve.in_steps(start) + gap / margin if gap.value else curve.in_steps(start)))
    if lines:
        reason = say(
            "Along a step, each {energy} changes the profit by the price less that step's cost. Find where the profit reaches zero.",
            energy=view.units.energy.text,
        )
        sheet.calculation("break-even-outputs", reason, *lines, aim=_AIM)
