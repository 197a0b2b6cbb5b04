"""The `dual` exhibit: the dual of a linear market, and strong duality in numbers."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.condition import in_figures
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.errors import CaseError
from workings.maths.expr import Expr, Number, Relation, Symbol, figure, lift, symbol, total
from workings.optimum.constraints.build import CAPACITY
from workings.optimum.keys import BALANCE
from workings.optimum.programme import Key
from workings.studies.market.methods.lagrange import solved_topic
from workings.studies.market.methods.lagrange.indexing import sum_over_time
from workings.studies.market.methods.lagrange.problem import Problem, Restriction, Term, summed
from workings.studies.market.methods.lagrange.solving import Guess
from workings.studies.market.methods.lagrange.statement import OBJECTIVE, Statement
from workings.studies.market.steps.building import unit_cost
from workings.studies.market.steps.columns import view_of
from workings.studies.market.view import View

_DUAL = symbol("g")
_MOST_VARIABLES = 60
_STRONG = Claim(
    "dual.strong",
    "The two objectives are equal, at {value}. This is strong duality, and it proves that both solutions are optimal.",
    when="the linear programme, solved by another solver, has that least value",
)


def linear_problem(views: Sequence[View]) -> Problem:
    """Raises CaseError unless its dual can be written out."""
    problem = Problem(views)
    if not problem.view.dispatch.optimum.is_exact or len(problem.variables) > _MOST_VARIABLES:
        raise CaseError("dual: this problem is too large to write out; use fewer periods or units, or leave out dual")
    if not problem.variables:
        raise CaseError(
            "dual: every quantity is fixed here, so there is no problem to take the dual of; leave out dual"
        )
    if not problem.is_linear:
        sloped = [key.name for key in problem.variables if problem.programme.variables[key].curvature]
        cause = f"the curve of {sloped[0]} slopes" if sloped else "a constraint has a squared term"
        raise CaseError(
            f"dual: the dual is written only for a linear case, and {cause}; "
            "use constant costs, offers and bids with no losses, or use method: lagrange for the KKT conditions"
        )
    return problem


def _is_sign(restriction: Restriction) -> bool:
    """Whether it only says that a variable is not negative. Its multiplier is then the slack of a dual constraint."""
    return restriction.is_simple and restriction.sign < 0 and not restriction.row.right


def _constant(problem: Problem, restriction: Restriction, right: Expr) -> Expr:
    """Its right side, less the terms that are fixed."""
    fixed = (w * problem.quantity(key).value for key, w in restriction.row.terms.items() if key in problem.fixed)
    return total([right, *(-amount for amount in fixed)])


def _signed(sign: int, constant: Expr, hours: Expr, multiplier: Expr) -> Expr:
    """A term of the dual objective, with its minus signs gathered in front."""
    if isinstance(constant, Number) and constant.amount < 0:
        sign, constant = -sign, lift(-constant.amount)
    return sign * (hours * constant * multiplier)


def state_dual(sheet: Sheet, problem: Problem) -> None:
    statement = Statement(problem)
    sheet.principle(
        "dual/principle",
        "Every linear programme has a dual, with a variable for each constraint, its multiplier, and a constraint for each variable.",
        aim="Give the dual a variable for each constraint, and a constraint for each variable",
    )
    statement.state_problem(sheet)
    dated = []
    for each in problem.constraints:
        constant = _constant(problem, each, statement.right(each))
        hours = statement.hours(each.key, each.row.hours)
        dated.append((each.key.period, _signed(-each.sign, constant, hours, statement.multiplier(each))))
    sheet.exhibit(
        "dual/objective",
        say("The dual maximises {aim:sym}, which values the constant of each constraint at its multiplier.", aim=_DUAL),
        Relation(_DUAL, "=", sum_over_time(problem.views, dated)),
        aim="Write down the dual objective",
    )
    reason = say("Each variable gives a constraint, which sets what it earns at the multipliers against its cost.")
    if any(map(_is_sign, problem.constraints)):
        reason += say("For a variable that may not be negative, that is an inequality, whose slack is the multiplier of its zero limit.")  # fmt: skip
    reason += say("The multiplier of an inequality may not be negative, and that of an equation is free.")
    lines = statement.indexed([(key.period, _constraint(statement, key)) for key in problem.variables])
    sheet.exhibit("dual/constraints", reason, *lines, aim="Write down the dual constraints")


def _constraint(statement: Statement, key: Key) -> Relation:
    problem = statement.problem
    terms = problem.gradient(key, statement.amounts, lambda c: lift(0) if _is_sign(c) else statement.multiplier(c))
    turn, cost = problem.marginal(key, statement.amounts)
    earned = summed(sorted((Term(-turn * sign, size) for sign, size in terms), key=lambda term: -term.sign))
    has_sign = any(_is_sign(each) for each in problem.constraints if each.key == key)
    return Relation(earned, ("≤" if turn > 0 else "≥") if has_sign else "=", cost)


def _cost_of(problem: Problem, key: Key, amount: Symbol) -> Expr:
    variable = problem.programme.variables[key]
    if key.kind == CAPACITY:
        return figure(unit_cost(problem.view.dispatch.system, key.name)) * amount
    return variable.hours * (variable.cost * amount)


def show_dual(sheet: Sheet, views: Sequence[View]) -> None:
    problem = linear_problem(views)
    state_dual(sheet, problem)
    guess = Guess.at_optimum(problem, [each for each in problem.limits.values() if problem.multiplier(each).value])
    if not sheet.recall(solved_topic(sheet)):
        with sheet.section("dual"):
            _find_multipliers(sheet, guess)
    units = problem.view.units
    unit = units.money if problem.view.period.name else units.money_rate
    costs = (_cost_of(problem, key, own) for key, own in guess.quantities.items() if own.value)
    primal = Symbol(OBJECTIVE.name, None, unit).equal_to(total(costs))
    terms = (
        _signed(-each.sign, _constant(problem, each, in_figures(problem.right_of(each))), lift(each.row.hours), own)
        for each, own in guess.multipliers.items()
        if own.value
    )
    dual = Symbol(_DUAL.name, primal.value, unit).equal_to(total(terms))
    aim = "Check that the two objectives are equal at the optimum"
    sheet.exhibit("dual/values", "Put the optimum into each objective.", primal, dual, aim=aim)
    sheet.conclusion("dual/strong", _STRONG(problem, value=dual), aim=aim)


def _find_multipliers(sheet: Sheet, guess: Guess) -> None:
    """From the prices that the working has found."""
    balances = [each for each in guess.problem.equations if each.key.kind == BALANCE]
    prices = []
    for each in balances:
        own, price = guess.multipliers[each], view_of(guess.problem.view, each.key).price(each.key.name)
        prices.append(own if own.name == price.name else own.equal_to(price))
    reason = say(
        "The multiplier of a balance is the marginal price. By complementary slackness, a limit that does not bind has "
        "a multiplier of zero. The dual constraints, each with its slack, are the stationarity conditions, and give the rest."
    )
    sheet.set_up("prices", reason, *prices, aim="Use complementary slackness to find the dual solution")
    guess.solve_multipliers(sheet, balances)
