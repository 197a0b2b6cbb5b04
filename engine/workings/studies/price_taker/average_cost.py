"""The working of the break-even price, which is the least average cost, and of the shut-down price."""

from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import say, when_in
from workings.maths.expr import Expr, Number, Relation, Symbol, call, figure, lift, symbol, total
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.marginal_rule import state_curves
from workings.studies.price_taker.results import Costed

_IS_LEAST = "no output within its limits has a lower average cost"
_AT_LIMIT = Claim(
    "taker.efficient-at-limit",
    "But {root} is {side} its {limit} of {amount}, so average cost is least at that limit.",
    when=_IS_LEAST,
)
_SPREAD = Claim(
    "taker.efficient-at-capacity",
    "Marginal cost is constant, so average cost keeps falling as the fixed cost is spread over more output. It is least at capacity.",
    when=_IS_LEAST,
)
_AT_CORNER = Claim("taker.efficient-at-corner", "The least of these is at {output}.", when=_IS_LEAST)
_AT_LEAST_OUTPUT = Claim(
    "taker.least-variable",
    "The marginal cost of {who}{when} never falls, so its average variable cost is least at {where}.",
    when="no output within its limits has a lower average variable cost",
)
_GATHERED = Claim(
    "taker.whole-cost",
    "With {extras}, the cost of {who} has a fixed part of {fixed}.",
    when="that is its revenue less its profit when it is on and produces nothing",
)


def state_fixed_cost(sheet: Sheet, costed: Costed) -> None:
    """Unless it is just the constant in the question's cost curve."""
    curve, scenario = costed.curve, costed.view.period.scenario
    unit = scenario.generators[costed.name]
    if curve.fixed == (unit.cost[0] if unit.cost else 0) or not sheet.first_time(("fixed cost", costed.name, curve)):
        return
    has_carbon = scenario.carbon_price and (unit.emissions or (unit.fuel and unit.fuel.emissions))
    extras = {"fuel": unit.fuel, "carbon": has_carbon, "the cost of its capacity": curve.capacity_rate}
    fixed = Number(curve.fixed, costed.view.units.money_rate)
    words = _GATHERED(
        costed, extras=[say(word) for word, has in extras.items() if has], who=party(costed.name), fixed=fixed
    )
    line = symbol("C_fixed", costed.name, unit=fixed.unit).equal_to(curve.no_load + curve.capacity_cost)
    sheet.set_up("fixed-cost", words, *([line] if curve.capacity_rate else []), aim="Gather the fixed costs")


def _average(curve: CostCurve, output: Expr) -> Expr:
    return total([curve.fixed_figure / output, curve.blocks[0].intercept, curve.curvature * output])


def work_least_average(sheet: Sheet, costed: Costed, efficient: Symbol, least: Symbol) -> None:
    if sheet.first_time("break-even price"):
        words = "A producer covers all its costs only if the price is at least its average cost, AC. So its break-even price is its least average cost."
        sheet.principle("break-even-price", words, aim="Take the least average cost as the break-even price")
    state_fixed_cost(sheet, costed)
    curve = costed.curve
    state_curves(sheet, [costed.view], [costed.name] if curve.curvature or curve.is_stepped else [])
    if curve.is_stepped:
        _compare_corners(sheet, costed, efficient, least)
        return
    output = costed.symbol("P")
    line = Relation(costed.symbol("AC", True), "=", costed.symbol("C") / output, _average(curve, output))
    reason = say("Divide the cost of {who}{when} by its output.", who=party(costed.name), when=when_in(costed.period))
    sheet.set_up("average-cost", reason, line, aim="Write down the average cost")
    if curve.curvature:
        efficient = _equate_with_marginal(sheet, costed, efficient)
    else:
        efficient = efficient.equal_to(costed.view.power(curve.high or 0))
        sheet.decision("efficient-output", _SPREAD(costed), efficient, aim="Find where average cost is least")
    line_of_least = least.equal_to(_average(curve, efficient))
    sheet.calculation(
        "least-average-cost", "Find the average cost there.", line_of_least, aim="Find the least average cost"
    )


def _equate_with_marginal(sheet: Sheet, costed: Costed, efficient: Symbol) -> Symbol:
    curve, view, output = costed.curve, costed.view, costed.symbol("P")
    square = curve.fixed_figure / curve.curvature
    root = efficient.trial(call("sqrt", figure(square)))
    is_within = root.value == efficient.value
    sheet.calculation(
        "efficient-output",
        "Average cost falls while it is above marginal cost, and rises once it is below. So it is least where the two are equal.",
        Relation(_average(curve, output), "=", view.marginal_at(curve.blocks[0], output)),
        Relation(output**2, "=", square, figure(square)),
        root if is_within else root.marked("free"),
        aim="Find where average cost is least",
    )
    if is_within:
        return root
    side, limit = ("above", "capacity") if root.value > efficient.value else ("below", "minimum")
    amount = view.power(efficient.value)
    words = _AT_LIMIT(costed, root=root, side=say(side), limit=say(limit), amount=amount)
    sheet.decision("efficient-limit", words, efficient.equal_to(amount), aim="Check the limits")
    return efficient


def _compare_corners(sheet: Sheet, costed: Costed, efficient: Symbol, least: Symbol) -> None:
    curve, view = costed.curve, costed.view
    corners: list[Fraction] = [corner for corner in curve.corners if corner]
    averages = [
        costed.symbol("AC", True).equal_to(curve.cost(lift(corner)) / curve.in_steps(corner)) for corner in corners
    ]
    best = corners.index(Fraction(efficient.value))
    reason = say(
        "Along a step, average cost moves only one way. So compare the average cost of {who}{when} at the ends of its steps.",
        who=party(costed.name),
        when=when_in(costed.period),
    )
    head = [headed("Output", view.units.power), headed("Average cost", view.units.price)]
    grid = table(head, zip(map(view.power, corners), map(Worked, averages), strict=True), [best])
    sheet.calculation("average-costs", reason, grid, aim="Find the average cost at the end of each step")
    output = view.power(efficient.value)
    lines = efficient.equal_to(curve.in_steps(corners[best])), least.equal_to(figure(averages[best]))
    sheet.decision(
        "efficient-output", _AT_CORNER(costed, output=output), *lines, aim="Find where average cost is least"
    )


def work_shut_down_price(sheet: Sheet, costed: Costed, price: Symbol) -> None:
    if sheet.first_time("shut-down price"):
        reason = "A fixed cost that must be paid anyway has no bearing on whether to produce. Producing is worthwhile as long as the price covers average variable cost, AVC, so the shut-down price is the least AVC."
        sheet.principle("shut-down-price", reason, aim="Take the least average variable cost as the shut-down price")
    state_curves(sheet, [costed.view], [costed.name])
    curve, view, output = costed.curve, costed.view, costed.symbol("P")
    first, least = curve.blocks[0], view.power(curve.low)
    lines: list[Relation | Symbol] = []
    if curve.is_stepped:
        formula = curve.variable_cost(least) / least if curve.low else view.rate(first.intercept)
    else:
        formula = view.rate(first.intercept) + curve.curvature * least
        if curve.curvature:
            average = first.intercept + curve.curvature * output
            lines.append(Relation(costed.symbol("AVC", True), "=", curve.variable_cost(output) / output, average))
    where = say("its minimum of {least}", least=least) if curve.low else say("the very start of its range")
    words = _AT_LEAST_OUTPUT(costed, who=party(costed.name), when=when_in(costed.period), where=where)
    sheet.decision(
        "least-variable-cost", words, *lines, price.equal_to(formula), aim="Find the least average variable cost"
    )
