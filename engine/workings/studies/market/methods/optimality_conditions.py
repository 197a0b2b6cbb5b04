"""The general method, for whatever the shorter ones cannot do: state the optimality conditions, and solve them."""

from collections.abc import Sequence
from functools import partial

from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.optimum.programme import Key
from workings.studies.market.features import features_of
from workings.studies.market.methods.islands import Stage, is_cited, is_cited_but_for_slack, open_mesh, topic
from workings.studies.market.methods.line_factors import solve_by_factors
from workings.studies.market.methods.lossless_start import open_without_losses
from workings.studies.market.methods.method import Island, Method, Solve
from workings.studies.market.methods.regions import Regions
from workings.studies.market.steps.binding import state_binding
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.earlier_work import remember_worked
from workings.studies.market.steps.flows import note_idle_limits
from workings.studies.market.steps.limit_check import check_held
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.steps.rounds import Opener, find_binding
from workings.studies.market.steps.rows import opportunity_costs
from workings.studies.market.view import View
from workings.system.network import Network


class OptimalityConditions(Method[Island]):
    scale = Island

    def work(self, island: Island, solve: Solve) -> None:
        self._work_or_cite(island, solve)
        if "shadow_price" in island.wants:
            note_idle_limits(island.sheet, island.view, island.network.branches)

    def _work_or_cite(self, island: Island, solve: Solve) -> None:
        sheet, view = island.sheet, island.view
        if island.full_lines and not island.network.is_lossy:
            open_mesh(island, solve)
        if is_cited(island, Stage.DISPATCH):
            if island.wants_prices:
                is_cited(island, Stage.PRICES)
            return
        remember_worked(sheet, topic(island, Stage.PRICES), view)
        if island.network.is_lossy and is_cited_but_for_slack(island):
            return
        regions = Regions(view, island.network)
        opener = partial(open_without_losses, island, solve) if island.network.is_lossy else None
        conditions = _gather(sheet, [regions], Limits([view], limit_name, island.network), opener=opener)
        if not solve_by_factors(sheet, regions, conditions):
            conditions.solve(sheet, view)
        regions.finish(sheet)
        check_held(sheet, [(view, regions.blocks)])
        tabulate_ranges(sheet, [view], island.network.buses)


def gather_conditions(
    sheet: Sheet, views: Sequence[View], sized: str = "", is_known: bool = False
) -> tuple[Conditions, list[Regions]]:
    """The conditions of every island in every period, after the steps that find what binds.

    `sized` names a line whose capacity is left open. If what binds `is_known` already, it is only stated.
    """
    regions = [
        Regions(view, island, is_known or bool(sized)) for view in views for island in view.period.network.islands
    ]
    return _gather(sheet, regions, Limits(views, limit_name, sized=sized), is_known), regions


def _gather(
    sheet: Sheet, regions: Sequence[Regions], limits: Limits, is_known: bool = False, opener: Opener | None = None
) -> Conditions:
    _state_principle(sheet, regions)
    for region in regions:
        region.units.state_curves(sheet)
    if is_known:
        state_binding(sheet, limits, Text())
    else:
        find_binding(sheet, limits, partial(_of_round, island=limits.island), opener)
    conditions = Conditions()
    for region in regions:
        region.add_all(sheet, conditions)
    return conditions


def _of_round(sheet: Sheet, views: Sequence[View], island: Network | None) -> Conditions:
    """An island is worked alone only where no feature shapes its dispatch."""
    conditions = Conditions()
    for view in views:
        Regions(view, island or view.period.network, holds_all=True).add_all(sheet, conditions)
    if island is None:
        for feature in features_of(views[0].dispatch.system):
            feature.add_conditions(conditions, views)
    return conditions


def _state_principle(sheet: Sheet, regions: Sequence[Regions]) -> None:
    if sheet.first_time("optimality conditions"):
        has_more = any(opportunity_costs(each.view, block) for each in regions for block in each.units.marginal)
        view = regions[0].view
        price = "the system marginal cost" if view.is_posted else "the price"
        reason = say(
            "The best dispatch meets the optimality conditions: supply equals demand, and each marginal unit (one that "
            "is between its limits) runs where {cost} equals {price}.",
            cost=say("its marginal cost, with any opportunity cost," if has_more else "its marginal cost"),
            price=say(price if len(view.period.network.buses) == 1 else f"{price} at its bus"),
        )
        level = price if view.is_posted else "its price"
        aim = f"Use the optimality conditions: each marginal unit's cost equals {level}"
        sheet.principle("optimality", reason, aim=aim)


def limit_name(view: View, key: Key, side: int) -> Text:
    return sentences(feature.limit_name(view, key, side) for feature in features_of(view.dispatch.system))
