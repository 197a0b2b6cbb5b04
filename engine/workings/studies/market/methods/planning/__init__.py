"""Capacity as a choice: the prices follow from each plant's rule, and the capacities from the balances."""

from collections.abc import Hashable, Sequence

from workings.derivation.citations import citation, cited_in_bulk
from workings.derivation.claims import Claim
from workings.derivation.text import say
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.build import Building
from workings.optimum.constraints.emissions_cap import CAP, EmissionsCap, has_emission_curves
from workings.optimum.constraints.storage import Storage
from workings.studies.market.features import features_of
from workings.studies.market.methods.long_horizon import tabulate_horizon
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.methods.period_by_period import open_horizon
from workings.studies.market.methods.planning.abatement import climb_to_the_cap
from workings.studies.market.methods.planning.conditions import Plan
from workings.studies.market.methods.planning.congestion import show_overloads
from workings.studies.market.methods.planning.durations import compare_plants
from workings.studies.market.methods.planning.network import work_network
from workings.studies.market.methods.planning.outputs import show_outputs
from workings.studies.market.methods.planning.pattern import Basis, state_pattern
from workings.studies.market.methods.planning.shortage import state_cap, work_shortage
from workings.studies.market.methods.planning.stores import show_levels
from workings.studies.market.steps import rows
from workings.studies.market.steps.build_rule import state_unit_costs
from workings.studies.market.steps.building import Size, capacity, size_of
from workings.studies.market.steps.flows import note_idle_limits
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.recovery import MOST_PERIODS_ITEMISED, show_recovery
from workings.studies.market.view import View

_BY_HAND = (Building, Storage, EmissionsCap)
_MOST_UNKNOWNS = 30
_FROM_THE_CUTS = {"capacity", "change.capacity", "emissions_price", "change.emissions_price"}

_AS_EARLIER = Claim(
    "build.as-earlier",
    "Without the cap, the outputs would be those of {source}, here marked {mark}.",
    when="an earlier part has those outputs",
)
_AS_SIZED = Claim(
    "build.as-sized",
    "The capacities and the price of a permit are those of {source}.",
    when="an earlier part has those capacities and that price",
)
_BY_COMPUTER = Claim(
    "build.by-computer",
    "The optimum is found by computer, and then checked against its conditions.",
    when="there are many periods or unknowns, or limits other than those of plant, stores, lines and emissions",
)


class Planning(Method[Horizon]):
    """It also takes a store that chooses its own starting level, which ties the last period to the first."""

    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        return horizon.system.is_planned

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views = horizon.sheet, horizon.views
        if (source := sheet.recall((horizon.identity, "sized"))) and not sheet.recall((horizon.identity, "run")):
            if not source.is_above:
                sheet.set_up("build/sized", _AS_SIZED(views, source=source))
            _after_the_cuts(horizon)
        elif not _cite_comparison(horizon) and open_horizon(horizon):
            state_cap(sheet, horizon.market)
            state_unit_costs(sheet, horizon.system)
            for view in views:
                state_marginal_costs(sheet, view, [b for b in view.period.blocks if b.name in view.period.scenario.generators])  # fmt: skip
            plan = Plan(views) if _suits_algebra(horizon) else None
            if plan and len(plan.conditions.unknowns) <= _MOST_UNKNOWNS:
                _by_algebra(horizon, plan)
            else:
                _by_tables(horizon)
        if _suits_algebra(horizon) and "flow" in horizon.wants and sheet.first_time((horizon.identity, "plan flows")):
            work_network(sheet, views)
        if "shadow_price" in horizon.wants:
            for view in views:
                note_idle_limits(sheet, view, view.period.network.branches)


def _cite_comparison(horizon: Horizon) -> bool:
    """True if an earlier part has worked this plan under a superscript, so that it need only be quoted."""
    sheet, views = horizon.sheet, horizon.views
    source = sheet.recall((horizon.identity, "run aside"))
    if not source or source.is_above or views[0].sup:
        return False
    if sheet.first_time((horizon.identity, "quoted", sheet.label)):
        sizes = [capacity(views[0], name) for name in horizon.system.candidates]
        prices = [view.price(view.period.network.buses[0]) for view in views]
        outputs = [view.element(name) for view in views for name in view.period.scenario.generators]
        dispatch = cited_in_bulk(source, outputs, say("for output"), is_aside=True)
        sheet.set_up("build/as-compared", citation(source, [*sizes, *prices], is_aside=True) + dispatch)
    return True


def _suits_algebra(horizon: Horizon) -> bool:
    system = horizon.system
    is_linear = system.scenario.emissions_cap is None or not has_emission_curves(system)
    is_plain = is_linear and all(isinstance(each, _BY_HAND) for each in constraints_of(system))
    return is_plain and len(horizon.views) <= MOST_PERIODS_ITEMISED and horizon.market.dispatch.optimum.is_exact


def _by_algebra(horizon: Horizon, plan: Plan) -> None:
    sheet, views = horizon.sheet, plan.views
    if climb_to_the_cap(sheet, horizon.system, views):
        sheet.remember((horizon.identity, "sized"))
        _after_the_cuts(horizon)
    else:
        _show_breach(horizon)
        _run(horizon, plan, Basis.SCREENED if compare_plants(sheet, horizon.market, views) else Basis.TRIAL)


def _after_the_cuts(horizon: Horizon) -> None:
    """The dispatch and the prices wait until a part needs them, unless lines or stores remain to be checked."""
    scenario = horizon.system.scenario
    if not horizon.wants <= _FROM_THE_CUTS or scenario.lines or scenario.storage:
        horizon.sheet.remember((horizon.identity, "run"))
        _run(horizon, Plan(horizon.views, is_sized=True), Basis.SIZED)


def _run(horizon: Horizon, plan: Plan, basis: Basis) -> None:
    sheet, views = horizon.sheet, plan.views
    state_pattern(sheet, horizon.views, basis)
    plan.solve(sheet)
    show_outputs(sheet, views, is_trial=basis is Basis.TRIAL)
    work_shortage(sheet, horizon.market, horizon.views)
    show_levels(sheet, views)
    if any(line.capacity is not None for line in views[0].period.network.branches):
        sheet.remember((horizon.identity, "plan flows"))
        work_network(sheet, views)
    for feature in features_of(horizon.system):
        feature.close(sheet, views, is_tabulated=False)
    if names := _to_check(horizon):
        show_recovery(sheet, views, names)
    sheet.remember(_topic(views))
    scenario = horizon.system.scenario
    if views[0].sup and not (scenario.lines or scenario.storage) and scenario.emissions_cap is None:
        sheet.remember((horizon.identity, "run aside"))


def _to_check(horizon: Horizon) -> list[str]:
    """The plants whose rule was no equation. The rest are shown too, once, unless their profits will show the same."""
    names = list(horizon.system.candidates)
    if len(names) > 1 and horizon.sheet.first_time("recovery shown") and "profit" not in horizon.wants:
        return names
    return [name for name in names if size_of(horizon.views[0], name) is not Size.CHOSEN]


def _topic(views: Sequence[View]) -> Hashable:
    blocks = ((view, block) for view in views for block in view.period.blocks)
    return "plan", *((view.period.name, block, view.quantity(block).value) for view, block in blocks)


def _show_breach(horizon: Horizon) -> None:
    """Why the plan that ignores the lines, or that of an earlier part with no cap on emissions, will not do."""
    sheet, views = horizon.sheet, horizon.views
    if horizon.market.posted:
        return
    if not rows.multiplier(views[0], CAP).value:
        if horizon.system.scenario.emissions_cap is None and any(view.full_lines for view in views):
            show_overloads(sheet, horizon.system, views, list(horizon.unlimited().values()) or views)
        return
    trial = list(horizon.unlimited().values())
    if trial and (source := sheet.recall(_topic(trial))) and not source.is_above:
        sheet.set_up("build/uncapped", _AS_EARLIER(trial, source=source, mark=trial[0].sup))
        for feature in features_of(horizon.system):
            feature.show_breach(sheet, views, trial)


def _by_tables(horizon: Horizon) -> None:
    sheet, first = horizon.sheet, horizon.views[0]
    sizes = [capacity(first, name) for name in horizon.system.candidates]
    reason = _BY_COMPUTER(horizon.views) + say("These are the capacities." if sizes else "")
    sheet.decision("build/capacities", reason, *sizes, aim="Solve the problem by computer")
    tabulate_horizon(sheet, horizon.views)
    work_shortage(sheet, horizon.market, horizon.views)
