"""A cap that binds on emission curves: find the price of a permit, and dispatch as under a carbon price."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from workings.derivation.roots import leave_roots_unexplained
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.errors import NoSolution
from workings.maths.expr import Relation, Symbol, symbol
from workings.optimum.constraints import for_energy_alone, operating_constraints
from workings.optimum.constraints.emissions_cap import CAP
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.market import Market
from workings.studies.market.features import features_of
from workings.studies.market.methods.linked_periods import solve_together, work_trial
from workings.studies.market.methods.method import Horizon, Method, Run, Solve
from workings.studies.market.methods.period_by_period import open_horizon, work_periods
from workings.studies.market.steps import rows
from workings.studies.market.steps.marginal_curves import state_marginal_costs, state_marginal_emissions
from workings.studies.market.steps.permit_search import Trial, search_for_permit, try_price
from workings.studies.market.steps.relaxation import has_same_dispatch
from workings.studies.market.view import View


class CurvedCap(Method[Horizon]):
    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        optimum = horizon.market.dispatch.optimum
        return any(curve.row == CAP for curve in optimum.programme.curves) and optimum.is_held(CAP)

    def work(self, horizon: Horizon, solve: Solve) -> None:
        if not open_horizon(horizon):
            return
        sheet, views = horizon.sheet, horizon.views
        run = Run(sheet, views, horizon.wants | {"price"}, horizon.unlimited)
        features, permit = features_of(horizon.system), rows.multiplier(views[0], CAP)
        if len(operating_constraints(horizon.system)) == 1:
            work_trial(run, features, solve)
        _state_condition(sheet, views, permit)
        if answer := _as_carbon_price(horizon, permit):
            search_for_permit(sheet, views, permit, answer)
            each = say(" each period" if len(views) > 1 else "")
            sheet.set_up(
                "permit/dispatch", say("Now dispatch{each} at that value, as under a carbon price.", each=each)
            )
            work_periods(_taxed(horizon, answer.found, permit), solve)
            for feature in features:
                if not feature.constraint.is_used(answer.found.system):
                    feature.close(sheet, views, is_tabulated=True)
            return
        if _is_pair(views):
            words = "With two units, the load and the cap alone fix the outputs. Where the cap is met at two dispatches, take the cheaper."
            sheet.set_up("permit/pair", words)
        leave_roots_unexplained(sheet)
        solve_together(run, is_known=True)
        for feature in features:
            feature.close(sheet, views, is_tabulated=False)


def _state_condition(sheet: Sheet, views: Sequence[View], permit: Symbol) -> None:
    price = symbol(views[0].price_letter)
    condition = Relation(symbol("MC") + permit.given(None).marked("") * (symbol("dE") / symbol("dP")), "=", price)
    words = say(
        "Each unit now also pays for permits. So one that is not at a limit runs where its marginal cost, plus the price "
        "of a permit times its marginal emissions, equals {price:sym}. The price of a permit is the one at which the emissions equal the cap.",
        price=price,
    )
    if sheet.first_time("permit condition"):
        aim = "Add the price of a permit times the marginal emissions to each marginal cost"
        sheet.principle("permit/condition", words, condition, aim=aim)
        sheet.remember("optimality conditions")
    for view in views:
        state_marginal_costs(sheet, view, view.period.blocks, cites=False)
        state_marginal_emissions(sheet, view, (block for block in view.period.blocks if not block.is_pinned))


def _is_pair(views: Sequence[View]) -> bool:
    """Whether just two generators can move, and both do, so that algebra is shorter than a search."""
    movable = [block for block in views[0].period.blocks if not block.is_pinned]
    is_plain = len(views) == 1 and views[0].has_one_zone and len(operating_constraints(views[0].dispatch.system)) == 1
    return is_plain and len(movable) == 2 and all(block.sign > 0 and views[0].is_free(block) for block in movable)


def _as_carbon_price(horizon: Horizon, permit: Symbol) -> Trial | None:
    """None where no search is needed; or where that price leaves a tie, which only the cap itself can settle."""
    own = horizon.market.dispatch
    if not permit.value or CAP in own.optimum.prices.ranges or _is_pair(horizon.views):
        return None
    try:
        trial = try_price(own.system, Fraction(permit.value))
    except NoSolution:
        return None
    return trial if has_same_dispatch(own, trial.found) else None


def _taxed(horizon: Horizon, found: Dispatch, permit: Symbol) -> Horizon:
    """The same market with the price of a permit in place of the cap."""

    def views_of(solved: Dispatch, sup: str) -> Mapping[str, View]:
        return {
            view.period.name: View(solved, solved.system.period(view.period.name), sup, view.is_posted, permit)
            for view in horizon.views
        }

    def unlimited() -> Mapping[str, View]:
        try:
            return views_of(dispatch(for_energy_alone(found.system)), f"{horizon.views[0].sup}p0")
        except NoSolution:
            return {}

    views = list(views_of(found, horizon.views[0].sup).values())
    return replace(horizon, market=Market(found.system, found, horizon.market.posted), views=views, unlimited=unlimited)
