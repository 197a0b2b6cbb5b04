"""Many periods: tables that show what sets each price and each value, in place of the algebra of every period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, Worked, headed, in_slices, left_out, table
from workings.derivation.text import capitalised, say
from workings.maths.tolerance import is_same
from workings.studies.market.features import features_of
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.methods.period_by_period import linked_runs, open_horizon, work_run
from workings.studies.market.steps.conditions import open_dispatch_words
from workings.studies.market.steps.optimality_check import check_optimality
from workings.studies.market.steps.period_tables import Row, by_period
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.price_range import rule_words
from workings.studies.market.steps.rows import full_margin, opportunity_costs
from workings.studies.market.view import View, busiest, subject

_MOST_OUTPUTS = 10

IN_BOLD = Claim(
    "horizon.dispatch",
    "The dispatch is found by computer. An output in bold is between the unit's own limits; the rest are at a limit.",
    when="just the outputs in bold are strictly between their limits",
)
SETS_PRICE = Claim("horizon.setter", "{who}", when="it is between its limits in that period")
ON_MARGIN = Claim(
    "horizon.on-margin",
    "{who}, at a limit",
    when="it is at a limit in that period, and its marginal cost or value with its opportunity costs equals the price",
)
HAVE_RANGES = Claim(
    "horizon.ranges",
    "There is a range of prices in {periods}.",
    when="in each of those periods, one more MW at some bus costs more than one less saves",
)
FULL_LINES = Claim(
    "horizon.full-lines",
    "These lines are at their limits.",
    when="each in the table carries just its capacity, or its fixed flow",
)


class LongHorizon(Method[Horizon]):
    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        return horizon.is_long

    def work(self, horizon: Horizon, solve: Solve) -> None:
        if not open_horizon(horizon):
            return
        _work_example(horizon, solve)
        tabulate_horizon(horizon.sheet, horizon.views)


def tabulate_horizon(sheet: Sheet, views: Sequence[View]) -> None:
    """The dispatch as the solver found it, with what sets each price, and the check that it is the best."""
    _tabulate_dispatch(sheet, views)
    if cleared := [view for view in views if not view.is_posted]:
        _tabulate_prices(sheet, cleared)
    _tabulate_full_lines(sheet, views)
    tabulate_features(sheet, views)
    check_optimality(sheet, views[0].dispatch)


def _work_example(horizon: Horizon, solve: Solve) -> None:
    """The busiest period that can be cleared on its own, if there is one."""
    sheet, alone = horizon.sheet, [run[0] for run in linked_runs(horizon.views) if len(run) == 1]
    opening = say("With {count} periods the algebra of each is too long to print.", count=len(horizon.views))
    if not alone or not horizon.market.dispatch.optimum.is_exact:
        instead = "Instead, tables give the dispatch and what sets each price, and a check shows that no other dispatch is better."
        sheet.set_up("horizon", opening + say(instead))
        return
    example = busiest(alone)
    instead = "{period:period} is worked in full, and tables then give them all."
    sheet.set_up("horizon", opening + say(instead, period=example.period.name))
    work_run(horizon, [example], solve, is_titled=True)
    sheet.heading("All the periods")


def _tabulate_dispatch(sheet: Sheet, views: Sequence[View]) -> None:
    scenario = views[0].period.scenario
    used = [name for name in (*scenario.generators, *scenario.storage) if any(v.element(name).value for v in views)]
    reason = IN_BOLD(views)
    if any(name not in used for name in scenario.generators):
        reason += say("Units that never run are left out.")
    if any(name in used for name in scenario.storage):
        reason += say("A store's output is negative while it charges.")
    sheet.decision(
        "horizon/dispatch",
        reason + open_dispatch_words(views[0]),
        *(_outputs(views, names) for names in in_slices(used, _MOST_OUTPUTS)),
        aim="Tabulate the dispatch",
    )


def _outputs(views: Sequence[View], names: Sequence[str]) -> Table:
    rows = [[v.period.name, *("off" if name in v.period.off else v.element(name) for name in names)] for v in views]
    marginal = frozenset(
        (row, column)
        for row, view in enumerate(views)
        for column, name in enumerate(names, 1)
        if any(map(view.is_free, view.period.blocks_of(name)))
    )
    caption = f"{headed('Output', views[0].units.power)}. {left_out(len(rows))}".strip()
    return replace(table(["Period", *map(party, names)], rows[:MOST_ROWS], caption=caption), marked=marginal)


def _price_rows(view: View) -> Iterator[Row]:
    """One for each different price, by the block with the fewest opportunity costs that sets it."""
    free = sorted(filter(view.is_free, view.period.blocks), key=lambda block: -len(opportunity_costs(view, block)))
    for block in {view.price(block.bus).value: block for block in free}.values():
        price = view.price(block.bus).equal_to(full_margin(view, block))
        setter = SETS_PRICE((view, block), who=capitalised(subject(block)))
        yield [view.period.name, "" if view.has_one_zone else block.bus, setter, Worked(price)]
    if not free:
        yield _row_at_limits(view)


def _row_at_limits(view: View) -> Row:
    """With nothing between its limits, the price taken is one at which something is about to move."""
    movable = (block for block in view.period.blocks if not block.is_pinned)
    for block in sorted(movable, key=lambda block: block.is_store):
        price, margin = view.price(block.bus), full_margin(view, block)
        if is_same(price.value, margin.value):
            who = ON_MARGIN((view, block), who=capitalised(subject(block)))
            return [view.period.name, "" if view.has_one_zone else block.bus, who, Worked(price.equal_to(margin))]
    return [view.period.name, "", say("None"), view.price(view.period.network.buses[0])]


def _tabulate_prices(sheet: Sheet, views: Sequence[View]) -> None:
    if any(opportunity_costs(view, block) for view in views for block in filter(view.is_free, view.period.blocks)):
        reason = say("The price equals the marginal cost, or value, of whatever is marginal, with its opportunity costs from the tables below.")  # fmt: skip
    else:
        reason = say("The price equals the marginal cost, or value, of whatever is marginal.")
    if ranged := [view for view in views if any(map(view.price_range, view.period.network.buses))]:
        reason += HAVE_RANGES(ranged, periods=periods(ranged)) + rule_words(views[0])
    head = ["Period", "Bus", "Marginal", headed("Price", views[0].units.price)]
    sheet.decision(
        "horizon/prices",
        reason,
        by_period(head, [row for view in views for row in _price_rows(view)]),
        aim="Find who is marginal in each period",
    )


def _tabulate_full_lines(sheet: Sheet, views: Sequence[View]) -> None:
    units = views[0].units
    rows: list[Row] = [
        [view.period.name, line.name, view.flow(line), view.shadow_price(line)]
        for view in views
        for line in view.full_lines
    ]
    if rows:
        head = ["Period", "Line", headed("Flow", units.power), headed("Shadow price", units.price)]
        sheet.decision("horizon/lines", FULL_LINES(views), by_period(head, rows), aim="Find the lines that are full")


def tabulate_features(sheet: Sheet, views: Sequence[View]) -> None:
    features = features_of(views[0].dispatch.system)
    for feature in features:
        feature.tabulate(sheet, views)
    for feature in features:
        feature.close(sheet, views, is_tabulated=True)
