"""`method: lagrange`: the problem, its Lagrangian, the KKT conditions, their solution case by case, and their meaning."""

from collections.abc import Sequence

from workings.case.schema.parts import MethodName
from workings.derivation.sheet import Sheet
from workings.optimum.limit_values import multiplier_of
from workings.studies.market.features import features_of
from workings.studies.market.methods.lagrange.kkt import KktStatement
from workings.studies.market.methods.lagrange.meaning import explain_multipliers, own_limits, read_results
from workings.studies.market.methods.lagrange.problem import Problem
from workings.studies.market.methods.lagrange.trials import work_cases
from workings.studies.market.methods.method import Horizon, Method, Solve, Wants
from workings.studies.market.steps.build_rule import state_unit_costs
from workings.studies.market.view import View

_CONVEX = (
    "Use Lagrange multipliers. The problem is convex, so a dispatch is optimal if there are multipliers with which it "
    "meets the Karush–Kuhn–Tucker (KKT) conditions."
)
_CURVED = (  # an equation with a squared term is not itself a convex constraint
    "Use Lagrange multipliers. The costs are convex, and so are the squared terms in the constraints, so the optimum "
    "can be found from the Karush–Kuhn–Tucker (KKT) conditions."
)


class Lagrange(Method[Horizon]):
    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        return is_asked_for(horizon.sheet, horizon.views)

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views = horizon.sheet, horizon.views
        features = features_of(horizon.system)
        for feature in features:
            if feature.needs_flows or feature.constraint.choice(horizon.market.dispatch.undecided, False):
                feature.open(sheet, views)
        state_unit_costs(sheet, horizon.system)
        problem = Problem(views, _letter(views, horizon.wants))
        state_kkt(sheet, problem)
        guess = work_cases(sheet, problem)
        sheet.remember(solved_topic(sheet))
        for feature in features:
            if feature.needs_flows:
                feature.check(sheet, views)
        read_results(sheet, guess, horizon.wants)
        explain_multipliers(sheet, guess)


def is_asked_for(sheet: Sheet, views: Sequence[View]) -> bool:
    """It suits any market that is solved exactly and has something to choose."""
    has_choice = any(not block.is_pinned for view in views for block in view.period.blocks)
    if views[0].dispatch.system.candidates and views[0].period.scenario.price_cap is not None:
        return False  # the shortage is no variable of the problem that it would state
    return views[0].dispatch.optimum.is_exact and has_choice and sheet.asks_for(MethodName.LAGRANGE)


def solved_topic(sheet: Sheet) -> tuple[str, str]:
    return sheet.label, "every multiplier"


def state_kkt(sheet: Sheet, problem: Problem) -> None:
    reason = _CURVED if any(each.curves for each in problem.equations) else _CONVEX
    sheet.principle("lagrange", reason, aim="Form the Lagrangian, with a multiplier for each constraint")
    statement = KktStatement(problem)
    statement.state_problem(sheet)
    statement.state_lagrangian(sheet)
    statement.state_conditions(sheet)


def _letter(views: Sequence[View], wants: Wants) -> str:
    """For the multipliers of bounds. μ is left to the results, if one of those is not just its bound's multiplier."""
    optimum = views[0].dispatch.optimum
    plain = ((limit, worth) for limit, worth in own_limits(list(views), wants) if limit.bounds and not limit.block.step)
    return "ν" if any(multiplier_of(optimum, limit.bounds[0]) != worth.value for limit, worth in plain) else "μ"
