"""Hydrothermal scheduling: the coordination equations, with the water value as the multiplier that makes the volume come out."""

from workings.case.schema.parts import MethodName
from workings.optimum.constraints.reservoirs import WATER
from workings.studies.market.methods.hydrothermal.one_dam import OneDam
from workings.studies.market.methods.hydrothermal.priced import priced_market, work_priced
from workings.studies.market.methods.long_horizon import tabulate_horizon
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.methods.period_by_period import open_horizon
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.penalty import state_penalty_factors
from workings.studies.market.steps.water import in_water


class Hydrothermal(Method[Horizon]):
    """With straight rows alone, whatever is not one dam in one market is left to the general conditions."""

    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        system = horizon.system
        has_water = in_water(system) or (system.reservoirs and system.scenario.loss_formula)
        if not has_water or not horizon.market.dispatch.optimum.is_exact:
            return False
        if OneDam.of(horizon.views):
            return True
        curves = horizon.market.dispatch.optimum.programme.curves
        if horizon.is_long:
            return False
        if horizon.system.scenario.loss_formula:
            return priced_market(horizon) is not None
        return any(curve.row.kind == WATER for curve in curves) or bool(curves and priced_market(horizon))

    def work(self, horizon: Horizon, solve: Solve) -> None:
        if horizon.system.scenario.loss_formula:
            state_penalty_factors(horizon.sheet, horizon.views[0])
        if not open_horizon(horizon):
            return
        sheet, views = horizon.sheet, horizon.views
        for view in views:
            state_marginal_costs(sheet, view, view.period.blocks)
        dam = OneDam.of(views)
        if dam and not _asks_for_iteration(horizon):
            dam.work(sheet)
        elif priced := priced_market(horizon):
            work_priced(horizon, priced, solve)
        else:
            tabulate_horizon(sheet, views)


def _asks_for_iteration(horizon: Horizon) -> bool:
    is_sound = not horizon.is_long and priced_market(horizon) is not None
    return is_sound and horizon.sheet.asks_for(MethodName.LAMBDA_ITERATION)
