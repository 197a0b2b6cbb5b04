"""Dispatch by the coordination equations and penalty factors, and lambda iteration with or without losses."""

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text
from workings.optimum.constraints import constraints_of
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.coordination.at_price import state_equations
from workings.studies.market.methods.coordination.direct import (
    conditions_of,
    setter_of,
    state_curves,
    work_from_setter,
    work_together,
)
from workings.studies.market.methods.coordination.iteration import Iteration
from workings.studies.market.methods.coordination.plant import Plant
from workings.studies.market.methods.coordination.report import report, work_each_period
from workings.studies.market.methods.long_horizon import tabulate_features
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.methods.optimality_conditions import limit_name
from workings.studies.market.methods.period_by_period import INDEPENDENT, open_horizon
from workings.studies.market.steps.binding import state_binding
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.offer_steps import add_up_steps
from workings.studies.market.steps.penalty import is_written_out, state_penalty_factors
from workings.studies.market.view import View

_MOST_SOLVED_TOGETHER = 3  # quantities, by Newton's method

_EQUAL_COST = Claim(
    "iteration.equal-cost",
    "At least cost, every unit between its limits runs at the same marginal cost, {price:sym}.",
    when="each such unit's marginal cost is the price",
)


class Coordination(Method[Horizon]):
    """Any market with a loss formula."""

    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        return horizon.system.scenario.loss_formula is not None

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views, system = horizon.sheet, horizon.views, horizon.system
        state_penalty_factors(sheet, views[0])
        if not open_horizon(horizon):
            return
        is_small = system.is_hand_sized and is_written_out(system.scenario)
        if len(constraints_of(system)) > 1 or not is_small:
            report(sheet, views)
            tabulate_features(sheet, views)
            return
        if len(views) > 1 and sheet.first_time("independent periods"):
            sheet.principle("periods", INDEPENDENT(views), aim="Clear each period as a market of its own")
        work_each_period(sheet, views, _work_period)


def _plant(zone: Balance) -> Plant:
    return Plant(zone.view, zone.movable, zone.fixed, zone.price)


def coordination_conditions(sheet: Sheet, view: View) -> Conditions:
    """The coordination equations and the balance, unsolved, after the steps that state them and what binds."""
    plant = _plant(Balance(sheet, view, view.period.network.buses))
    state_penalty_factors(sheet, view)
    state_curves(sheet, plant)
    state_binding(sheet, Limits([view], limit_name), Text())
    return conditions_of(plant)


def _work_period(sheet: Sheet, view: View) -> None:
    """By the shortest road that is sound."""
    zone = Balance(sheet, view, view.period.network.buses)
    plant = _plant(zone)
    iteration = Iteration(plant)
    if iteration.trials and (sheet.asks_for(MethodName.LAMBDA_ITERATION) or len(plant.blocks) > 1):
        state_equations(sheet, plant)
        iteration.work(sheet)
        add_up_steps(sheet, view, zone.blocks)
    elif setter := setter_of(plant):
        work_from_setter(sheet, plant, setter)
    elif len(plant.free) <= _MOST_SOLVED_TOGETHER and view.dispatch.optimum.is_exact:
        work_together(sheet, plant)
    else:
        report(sheet, [view])


class LambdaIteration(Method[Balance]):
    """Without losses, only if the author names it."""

    scale = Balance

    def accepts(self, zone: Balance) -> bool:
        return zone.method is MethodName.LAMBDA_ITERATION

    def work(self, zone: Balance, solve: Solve) -> None:
        sheet, plant = zone.sheet, _plant(zone)
        if sheet.first_time("equal marginal cost by iteration"):
            words = _EQUAL_COST(plant, price=zone.price.given(None))
            sheet.principle("equal-cost", words, aim="Run every unit between its limits at the same marginal cost")
        state_equations(sheet, plant)
        Iteration(plant).work(sheet)
