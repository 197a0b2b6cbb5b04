"""The first-order conditions of firms that choose outputs, and two ways of solving them together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.roots import solve_polynomial
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Symbol, figure, symbol, total
from workings.maths.polynomial import Polynomial
from workings.studies.competition.best_response import Piece
from workings.studies.competition.firm import Firm
from workings.studies.competition.margins import Margins
from workings.studies.competition.segments import Segment, ratio
from workings.studies.competition.stops import price_source

_MOST_LINES = 4  # one for each firm, before a table takes over
_PRICE_FALLS = Claim(
    "games.price-falls",
    "{which} {unit} earns the price, but lowers it by {fall} on all that the firm sells.",
    when="that is the slope of the demand curve on that side of the equilibrium, and nothing is sold ahead",
)
_PRICE_FALLS_ON_REST = Claim(
    "games.price-falls-on-rest",
    "{which} {unit} earns the price, but lowers it by {fall} on the firm's output less what it has sold ahead for that hour at a fixed price.",
    when="that is the slope of the demand curve on that side of the equilibrium",
)
_PRICE_STAYS = Claim(
    "games.price-stays",
    "The demand curve is level here, so marginal revenue is the price.",
    when="the price is the same on at least one side of the equilibrium",
)


def revenue_words(margins: Margins) -> Text:
    if not margins.fall:
        return _PRICE_STAYS(margins)
    claim = _PRICE_FALLS_ON_REST if any(firm.cover for firm in margins.outputs) else _PRICE_FALLS
    # At the end of a stretch, the next unit would be sold on another slope.
    which = say("the last" if margins.found.total == margins.found.stretch.end else "one more")
    return claim(margins, which=which, unit=margins.view.units.power_unit, fall=margins.view.rate(margins.fall))


def state_marginal_revenue(sheet: Sheet, margins: Margins, firms: Sequence[Firm]) -> None:
    """For one or two firms, in terms of their outputs. The other firms' are known."""
    reason = revenue_words(margins)
    if margins.fall:
        reason += say("That gives marginal revenue, {letters}.", letters=symbol("MR"))
    outputs = [margins.unknown(firm) if firm in firms else figure(own) for firm, own in margins.outputs.items()]
    price, lines = margins.price_at(outputs), []
    for firm in firms:
        revenue = price - ratio(margins.fall) * margins.exposed(firm, margins.unknown(firm))
        lines.append(Relation(symbol("MR", firm.subscript), "=", revenue, _revenue(margins, firm, firms)))
    sheet.set_up("marginal-revenue", reason, *lines, aim="Find the marginal revenue")


def _known_total(margins: Margins, unknown: Sequence[Firm]) -> Fraction:
    return sum((margins.amount(firm) for firm in margins.outputs if firm not in unknown), Fraction(0))


def _revenue(margins: Margins, firm: Firm, unknown: Sequence[Firm]) -> Expr:
    """Marginal revenue, with the price taken from the demand curve and the terms collected."""
    at_zero = margins.found.stretch.at(_known_total(margins, unknown) - firm.cover)
    rivals = total(margins.unknown(other) for other in unknown if other != firm)
    return ratio(at_zero) - ratio(2 * margins.fall) * margins.unknown(firm) - ratio(margins.fall) * rivals


def _condition(margins: Margins, firm: Firm, costs: Segment, unknown: Sequence[Firm]) -> Relation:
    return Relation(_revenue(margins, firm, unknown), "=", firm.marginal_cost(costs, margins.unknown(firm)))


def _solved(equation: Relation, target: Symbol, scale: Fraction = Fraction(1)) -> tuple[Symbol, list[Item]]:
    found, lines = solve_polynomial(scale * (equation.left - equation.right), target)
    return found, [equation, *lines]


def solve_alone(sheet: Sheet, margins: Margins, firm: Firm, costs: Segment, target: Symbol | None = None) -> Symbol:
    """The output of the only firm that is free to move. `target` holds a trial value."""
    found, lines = _solved(_condition(margins, firm, costs, [firm]), target or margins.outputs[firm])
    sheet.calculation(
        "first-order",
        "Set marginal revenue equal to marginal cost.",
        *lines,
        aim="Set marginal revenue equal to marginal cost",
    )
    return found


def solve_peaks(sheet: Sheet, margins: Margins, ranges: Sequence[Piece]) -> list[Symbol]:
    """The output at which one firm's profit peaks inside each of these ranges."""
    outputs, lines = [], []
    for piece in ranges:
        firm, own = piece.firm, margins.unknown(piece.firm)
        equation = Relation(piece.revenue.formula(own), "=", firm.marginal_cost(piece.costs, own))
        output, steps = _solved(equation, own.given(piece.best.output))
        outputs.append(output)
        lines += steps
    if lines:
        reason = "Where profit peaks inside a range, set marginal revenue equal to marginal cost."
        sheet.calculation("first-order", reason, *lines, aim="Set marginal revenue equal to marginal cost")
    return outputs


def work_price_from_demand(sheet: Sheet, margins: Margins) -> None:
    price = margins.price.equal_to(margins.price_at([each for each in margins.outputs.values() if each.value]))
    sheet.calculation("price", price_source(margins), price, aim="Read the price off the demand curve")


class ByReactions:
    """For one or two firms that can move: put one reaction function into the other."""

    def __init__(self, sheet: Sheet, margins: Margins, costs: Mapping[Firm, Segment]) -> None:
        self.sheet, self.margins, self.costs = sheet, margins, costs

    def state(self) -> None:
        margins, firms = self.margins, list(self.costs)
        state_marginal_revenue(self.sheet, margins, firms)
        if len(firms) == 1:
            return
        conditions = (_condition(margins, firm, costs, firms) for firm, costs in self.costs.items())
        self.sheet.set_up(
            "first-order",
            "Set each firm's marginal revenue equal to its marginal cost.",
            *conditions,
            aim="Set marginal revenue equal to marginal cost",
        )
        reactions = (
            Relation(margins.unknown(firm), "=", self._reaction(firm, margins.unknown(rival)))
            for firm, rival in (firms, firms[::-1])
        )
        reason = (
            "Solve each for the firm's own output. This is its reaction function: its best output, given its rival's."
        )
        self.sheet.set_up("reactions", reason, *reactions, aim="Find each firm's reaction function")

    def solve(self, targets: Mapping[Firm, Symbol], price: Symbol, opening: Text) -> dict[Firm, Symbol]:
        """The outputs of the firms in `targets`, with the others held."""
        margins, (firm, *others) = self.margins, targets
        if len(self.costs) == 1:
            return {firm: solve_alone(self.sheet, margins, firm, self.costs[firm], targets[firm])}
        [rival] = (each for each in self.costs if each != firm)
        if not others:
            output = targets[firm].equal_to(self._reaction(firm, margins.outputs[rival]))
            self.sheet.calculation(
                "outputs",
                say("The reaction function of {firm} gives its best response to that.", firm=firm.who),
                output,
                aim="Solve the reaction functions together",
            )
            return {firm: output}
        own, divisors = margins.unknown(firm), self._divisor(firm) * self._divisor(rival)
        first, lines = _solved(
            Relation(own, "=", self._reaction(firm, self._reaction(rival, own))), targets[firm], divisors
        )
        second = targets[rival].equal_to(self._reaction(rival, first))
        words = "Both must hold at once, so put the second into the first, and clear the fractions."
        if self._divisor(firm) == self._divisor(rival) == 1:
            words = "Both must hold at once, so put the second into the first, and collect the terms."
        self.sheet.calculation(
            "outputs",
            opening + say(words),
            *lines,
            second,
            aim="Solve the reaction functions together",
        )
        return {firm: first, rival: second}

    def _reaction(self, firm: Firm, rival: Expr) -> Expr:
        margins, costs = self.margins, self.costs[firm]
        at_zero = ratio(margins.found.stretch.at(_known_total(margins, list(self.costs)) - firm.cover))
        return (figure(at_zero - ratio(costs.intercept), at_zero.unit) - ratio(margins.fall) * rival) / ratio(
            self._divisor(firm)
        )

    def _divisor(self, firm: Firm) -> Fraction:
        return 2 * self.margins.fall + self.costs[firm].slope


class ByPrice:
    """For more firms: write each output in terms of the price, and add them up."""

    def __init__(self, sheet: Sheet, margins: Margins, costs: Mapping[Firm, Segment]) -> None:
        self.sheet, self.margins, self.costs = sheet, margins, costs

    def state(self) -> None:
        margins, price = self.margins, self.margins.price.given(None)
        alike: dict[tuple[Fraction, ...], list[Firm]] = {}
        for firm, costs in self.costs.items():
            alike.setdefault((costs.intercept, costs.slope, firm.cover), []).append(firm)
        rows = []
        for firms in alike.values():
            firm = firms[0]
            own = margins.unknown(firm) if len(firms) == 1 else symbol("P")
            revenue = price - ratio(margins.fall) * margins.exposed(firm, own)
            condition = Relation(revenue, "=", firm.marginal_cost(self.costs[firm], own))
            who = say("{firms}", firms=[each.who for each in firms])
            rows.append([who, condition, Relation(own, "=", self._output(firm, price))])
        reason = revenue_words(margins) + say(
            "Set each firm's marginal revenue equal to its marginal cost, and solve for its output in terms of the price."
        )
        self.sheet.set_up(
            "first-order",
            reason,
            table(["Firm", "Marginal revenue = marginal cost", "Output"], rows),
            aim="Set marginal revenue equal to marginal cost",
        )

    def solve(self, targets: Mapping[Firm, Symbol], price: Symbol, opening: Text) -> dict[Firm, Symbol]:
        """The price, and the outputs of the firms in `targets`, with the others held."""
        margins, unknown = self.margins, price.given(None)
        terms = Counter(self._output(firm, unknown) for firm in targets)
        held = (figure(output) for firm, output in margins.outputs.items() if firm not in targets)
        added = total([*(count * term for term, count in terms.items()), *held])
        tidy = Polynomial.of(added).tree({unknown.name: unknown})
        found, lines = _solved(Relation(unknown, "=", margins.price_at([tidy])), price)
        summed = (
            Relation(symbol("Q"), "=", added, tidy) if len(terms) <= _MOST_LINES else Relation(symbol("Q"), "=", tidy)
        )
        self.sheet.calculation(
            "price",
            opening + say("Add up the outputs, and put their total {total} into the demand curve.", total=symbol("Q")),
            summed,
            *lines,
            aim="Read the price off the demand curve",
        )
        outputs, by_formula = dict[Firm, Symbol](), dict[Expr, Symbol]()
        for firm, target in targets.items():
            formula = self._output(firm, found)
            outputs[firm] = target.equal_to(by_formula.get(formula, formula))
            by_formula.setdefault(formula, outputs[firm])
        shown: list[Item] = [*outputs.values()]
        if len(outputs) > _MOST_LINES:
            rows = ([firm.who, Worked(output)] for firm, output in outputs.items())
            shown = [table(["Firm", headed("Output", margins.view.units.power)], rows)]
        self.sheet.calculation("outputs", "Substitute that price.", *shown, aim="Find the outputs from the price")
        return outputs

    def _output(self, firm: Firm, price: Expr) -> Expr:
        return self.margins.output_at(firm, self.costs[firm], price, self.margins.fall)
