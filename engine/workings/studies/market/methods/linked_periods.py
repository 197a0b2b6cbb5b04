"""Works by hand the periods whose dispatch is shaped by some feature: state every condition, and solve them together."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, in_words, say
from workings.errors import NoSolution
from workings.optimum.constraints import operating_constraints
from workings.optimum.dispatch import dispatch
from workings.studies.market.features import features_of
from workings.studies.market.features.base import Feature
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.islands import work_islands
from workings.studies.market.methods.method import Method, Run, Solve
from workings.studies.market.methods.optimality_conditions import gather_conditions
from workings.studies.market.methods.zone import clear_zone
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.like_periods import split_repeats, tabulate_like_periods
from workings.studies.market.steps.limit_check import check_held
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.view import View


def trial_topic(sheet: Sheet, mark: str) -> Hashable:
    """Remembered once a part has worked the whole market without one feature, under this superscript."""
    return sheet.label, "trial", mark


def ignored_words(features: Sequence[Feature]) -> str:
    """`the ramp limits and the reserve`: all that a dispatch for energy alone leaves out."""
    return in_words(feature.ignored_as for feature in features if feature.ignored_as)


class LinkedPeriods(Method[Run]):
    scale = Run

    def work(self, run: Run, solve: Solve) -> None:
        sheet, views, first = run.sheet, run.views, run.views[0]
        features = features_of(first.dispatch.system)
        stays_linked = any(feature.constraint.links_dispatch and not feature.ignored_as for feature in features)
        trial = [] if stays_linked else work_trial(run, features, solve)
        shaping = [feature for feature in features if any(map(feature.shapes, views)) or feature.tied(views)]
        # Reservoirs and stores, which no trial ignores, count as one and are reasoned out together.
        is_known = len({feature.ignored_as for feature in shaping}) == 1 and shaping[0].reason_out(sheet, views, trial)
        solve_together(run, is_known)


def solve_together(run: Run, is_known: bool) -> None:
    """States and solves the conditions. If what binds `is_known`, it is only stated."""
    sheet, views, first = run.sheet, run.views, run.views[0]
    features = features_of(first.dispatch.system)
    conditions, regions = gather_conditions(sheet, views, is_known=is_known)
    for feature in features:
        feature.introduce(sheet, views)
        feature.add_conditions(conditions, views)
    conditions.solve(sheet, first)
    with_flows = "flow" in run.wants or any(feature.needs_flows for feature in features)
    for region in regions:
        with sheet.section(f"in {region.view.period.name}"):
            region.finish(sheet, with_flows)
    for feature in features:
        feature.check(sheet, views)
    check_held(sheet, [(region.view, region.blocks) for region in regions])
    tabulate_ranges(sheet, views, first.period.network.buses)


def work_trial(run: Run, features: Sequence[Feature], solve: Solve) -> list[View]:
    """Writes and returns the dispatch that the features' limits rule out, and says why they do."""
    sheet, system = run.sheet, run.views[0].dispatch.system
    freed, ignored = system, [feature for feature in features if feature.ignored_as]
    for feature in ignored:
        freed = feature.constraint.lifted(freed)
    try:
        found = dispatch(freed, is_held=True)
    except NoSolution:
        return []  # with no limit left, trade may have no end, and then there is no such dispatch to show
    is_alone = len(operating_constraints(system)) == 1
    mark = ignored[0].mark if is_alone else Feature.mark
    if is_alone and len(run.views) == len(system.periods):
        sheet.remember(trial_topic(sheet, mark))
    trial = [View(found, found.system.period(view.period.name), mark, view.is_posted) for view in run.views]
    words = ignored_words(ignored)
    sheet.heading(f"Without {words}")
    with sheet.section("relaxed"):
        aim = say("First ignore {limits}, and mark the results with a superscript {mark}.", limits=words, mark=mark)
        if trial[0].period.network.branches and all(view.has_one_zone for view in trial):
            aim += say("Clear the buses as one market.")
        _clear_apart(run, aim, trial, any(feature.needs_flows for feature in ignored), solve)
        for feature in ignored:
            feature.show_breach(sheet, run.views, trial)
    sheet.heading(f"With {words}")
    return trial


def _clear_apart(run: Run, aim: Text, views: Sequence[View], with_flows: bool, solve: Solve) -> None:
    """Each period on its own: the first of each form in full, and the rest in a table."""
    sheet, (in_full, repeats) = run.sheet, split_repeats(views)
    for view in in_full:
        which = say("Take {period}.", period=periods([view])) if len(views) > 1 else Text()
        sheet.set_up("aim", aim + which if view is in_full[0] else which)
        if view.has_one_zone:
            clear_zone(Balance(sheet, view, view.period.network.buses), solve)
            if with_flows:
                work_flows(sheet, view, view.period.network, by_factors=True)
        else:
            unlimited = run.unlimited().get(view.period.name) if view.full_lines else None
            if unlimited and unlimited.sup == view.sup:
                unlimited = replace(unlimited, sup=f"{view.sup}0")  # it is another dispatch, so it needs its own mark
            work_islands(sheet, view, frozenset({"flow"} if with_flows else ()), unlimited, solve)
    if repeats:
        tabulate_like_periods(sheet, repeats, with_flows)
