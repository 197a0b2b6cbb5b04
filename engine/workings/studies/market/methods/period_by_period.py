"""Divides a market into the runs of periods that can be cleared on their own, and clears each."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.text import say
from workings.optimum.constraints import constraints_of, operating_constraints
from workings.optimum.market import PostedBy
from workings.studies.market.features import features_of
from workings.studies.market.methods.islands import work_islands
from workings.studies.market.methods.linked_periods import ignored_words, trial_topic
from workings.studies.market.methods.method import Horizon, Method, Run, Solve
from workings.studies.market.results.multipliers import SIDES
from workings.studies.market.steps.like_periods import cite_twin, split_repeats, tabulate_like_periods
from workings.studies.market.steps.period_words import subscript_words, title_of
from workings.studies.market.view import View

AS_BEFORE = Claim(
    "periods.as-before",
    "The dispatch and the prices are those of {source}.",
    when="that part has the same outputs and prices in every period",
)
INDEPENDENT = Claim(
    "periods.independent",
    "Nothing carries over from one period to the next, so clear each as a market of its own.",
    when="each period solved alone has the same cost",
)


def linked_runs(views: Sequence[View]) -> list[list[View]]:
    """The periods, in runs that must be solved together."""
    tied = {name for feature in features_of(views[0].dispatch.system) for name in feature.tied(views)}
    runs: list[list[View]] = []
    for view in views:
        if runs and view.period.name in tied:
            runs[-1].append(view)
        else:
            runs.append([view])
    return runs


def _is_over_time(horizon: Horizon) -> bool:
    return len(horizon.views) > 1 or bool(operating_constraints(horizon.system))


def _is_cited(horizon: Horizon) -> bool:
    """Cites periods that have been worked before; otherwise notes that they are being worked now."""
    sheet, topic = horizon.sheet, (horizon.identity, "periods")
    # A market that was worked only for comparison, under a superscript, is not the dispatch of its part.
    source = sheet.recall((topic, ""))
    if source and not source.is_above:
        sheet.set_up("dispatch", AS_BEFORE(horizon.views, source=source))
    return source is not None or not sheet.first_time((topic, horizon.views[0].sup))


def open_horizon(horizon: Horizon) -> bool:
    """Writes what comes before any period is cleared. False if the dispatch has been worked already."""
    sheet, posted = horizon.sheet, horizon.market.posted
    if sheet.recall(trial_topic(sheet, horizon.views[0].sup)):
        return False
    if posted and sheet.recall((horizon.identity, "dispatch")):
        return False
    is_new = not posted and not sheet.recall(((horizon.identity, "periods"), ""))
    if is_new and any(each.settles(sheet, horizon.views, horizon.wants) for each in features_of(horizon.system)):
        _explain_subscript(horizon)
        return False
    if _is_over_time(horizon) and _is_cited(horizon):
        return False
    is_mean_cost = any(price.by is PostedBy.MEAN_COST for price in posted.values())
    if is_mean_cost and not horizon.system.has_responsive_load and sheet.first_time("mean cost"):
        principle = (
            "Under mean-cost pricing the price just recovers the costs, so find the dispatch and its cost first."
        )
        sheet.principle("mean-cost", principle, aim="Set the price so that income just covers cost")
    has_choice = sum(block.sign > 0 for block in horizon.views[0].period.blocks) > 1
    if has_choice and any(price.by is not PostedBy.CAP for price in posted.values()):
        sheet.set_up("serve", "Whatever the price, the demand is served at least cost.")
    for feature in features_of(horizon.system):
        feature.open(sheet, horizon.views)
    _explain_subscript(horizon)
    return True


def _explain_subscript(horizon: Horizon) -> None:
    sheet = horizon.sheet
    if (reason := subscript_words(horizon.views)) and sheet.first_time("period subscript"):
        sheet.set_up("period-subscript", reason)


def work_run(horizon: Horizon, views: Sequence[View], solve: Solve, is_titled: bool) -> None:
    wants = horizon.wants | {"price"} if _is_over_time(horizon) else horizon.wants
    with horizon.sheet.section(f"period {views[0].period.name}", title_of(views)) if is_titled else nullcontext():
        solve(Run(horizon.sheet, views, wants, horizon.unlimited))


def _is_energy_alone(views: Sequence[View]) -> bool:
    return len(views) == 1 and not any(feature.shapes(views[0]) for feature in features_of(views[0].dispatch.system))


class PeriodByPeriod(Method[Horizon]):
    scale = Horizon

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views = horizon.sheet, horizon.views
        idle = next(filter(None, (feature.idle(views) for feature in features_of(horizon.system))), None)
        if open_horizon(horizon):
            if idle:
                idle.set_aside(sheet)
            work_periods(replace(horizon, views=idle.views) if idle else horizon, solve)
            if idle:
                idle.confirm(sheet)
        if idle and idle.stem in horizon.wants and sheet.first_time((horizon.identity, idle.stem)):
            idle.work_stem(sheet)


def work_periods(horizon: Horizon, solve: Solve) -> None:
    sheet, system, runs = horizon.sheet, horizon.system, linked_runs(horizon.views)
    is_linked = system.committed or any(constraint.links_dispatch for constraint in constraints_of(system))
    is_linked = is_linked or horizon.views[0].permit is not None  # the cap that it stands for spans them all
    if len(runs) > 1 and not is_linked and sheet.first_time("independent periods"):
        sheet.principle("periods", INDEPENDENT(horizon.views), aim="Clear each period as a market of its own")
    alone = [run[0] for run in runs if _is_energy_alone(run)]
    repeats = [] if "merit_order" in horizon.wants else split_repeats(alone)[1]
    _work_in_full(horizon, [run for run in runs if all(run[0] is not view for view in repeats)], solve)
    if repeats:
        _tabulate(horizon, repeats)
    for feature in features_of(system):
        feature.close(sheet, horizon.views, is_tabulated=False)


def _work_in_full(horizon: Horizon, runs: Sequence[Sequence[View]], solve: Solve) -> None:
    """Each run, but for a period that only repeats an earlier one."""
    sheet, singles = horizon.sheet, list[View]()
    for run in runs:
        if len(run) == 1 and singles and not run[0].is_posted:
            with sheet.section(f"period {run[0].period.name}", title_of(run)):
                if cite_twin(sheet, run[0], singles):
                    continue
        work_run(horizon, run, solve, is_titled=len(run) < len(horizon.views))
        if len(run) == 1:
            singles.append(run[0])


def _tabulate(horizon: Horizon, views: Sequence[View]) -> None:
    sheet, features = horizon.sheet, features_of(horizon.system)
    with sheet.section("other periods", title_of(views)):
        with_flows = "flow" in horizon.wants or any(feature.needs_flows for feature in features)
        tabulate_like_periods(sheet, views, with_flows)
        for view in views:
            for feature in features:
                feature.follow(sheet, view)


class EnergyAlone(Method[Run]):
    """One period, whose energy clears as if there were nothing else."""

    scale = Run

    def accepts(self, run: Run) -> bool:
        return _is_energy_alone(run.views)

    def work(self, run: Run, solve: Solve) -> None:
        [view], sheet = run.views, run.sheet
        features = features_of(view.dispatch.system)
        wants = run.wants - {"price"} if view.is_posted and run.wants.isdisjoint(SIDES) else run.wants
        if any(feature.needs_flows for feature in features):
            wants |= {"flow"}
        ignored = ignored_words([each for each in features if each.can_bind(view)])
        if ignored and sheet.first_time((sheet.label, "energy alone", view.sup)):
            sheet.set_up("energy-alone", say("Leave {ignored} aside for now.", ignored=ignored))
        unlimited = run.unlimited().get(view.period.name) if view.full_lines else None
        work_islands(sheet, view, wants, unlimited, solve)
        for feature in features:
            feature.follow(sheet, view)
