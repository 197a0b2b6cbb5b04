"""A dispatch that the question gives, so that there is nothing to choose."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_COLUMNS, Item, Worked, headed, table
from workings.derivation.text import period_title
from workings.maths.expr import Symbol, total
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.commitment import Commitment
from workings.optimum.constraints.ramps import Ramps
from workings.studies.market.features import features_of
from workings.studies.market.methods.method import Horizon, Method, Solve
from workings.studies.market.steps.flows import check_limits, work_flows
from workings.studies.market.steps.given_schedule import show_given_schedule
from workings.studies.market.view import View

_GIVEN = Claim(
    "given.dispatch",
    "The dispatch is given, so there is nothing to optimise: each unit's figures follow from its own output.",
    when="the case forces every output, and every load is fixed",
)
_MEETS_LOAD = Claim("given.meets-load", "The outputs add up to the load.", when="they do so in every period")


class GivenDispatch(Method[Horizon]):
    scale = Horizon

    def accepts(self, horizon: Horizon) -> bool:
        system = horizon.system
        is_plain = all(isinstance(each, Commitment | Ramps) for each in constraints_of(system))
        return not horizon.market.posted and is_plain and all(map(_is_given, horizon.views))

    def work(self, horizon: Horizon, solve: Solve) -> None:
        sheet, views = horizon.sheet, horizon.views
        if not sheet.first_time((horizon.identity, "given dispatch", horizon.wants & {"flow"})):
            return
        sheet.principle("given", _GIVEN(views), aim="Take the outputs as given")
        if len(views[0].period.scenario.generators) > 1:
            sheet.check("given/balance", _MEETS_LOAD(views), _supplied(views), aim="Check that the load is met")
        if horizon.system.committed:
            show_given_schedule(sheet, views, list(horizon.system.committed))
        for feature in features_of(horizon.system):
            feature.close(sheet, views, is_tabulated=False)
        for view in views:
            _work_flows(sheet, view, is_wanted="flow" in horizon.wants, is_titled=len(views) > 1)


def _is_given(view: View) -> bool:
    """With few enough units for a line or a table, and flows that follow from the outputs."""
    period, network = view.period, view.period.network
    units = period.scenario.generators
    is_forced = all(block.name in units and units[block.name].output is not None for block in period.blocks)
    has_one_flow = not network.chords or network.obeys_kirchhoff
    return is_forced and len(units) <= MOST_COLUMNS and len(network.islands) == 1 and has_one_flow


def _sum(view: View) -> Symbol:
    load = view.period.fixed_demand
    outputs = map(view.element, view.period.scenario.generators)
    return view.symbol("P", unit=view.units.power, value=load).equal_to(total(outputs))


def _supplied(views: Sequence[View]) -> Item:
    if len(views) == 1:
        return _sum(views[0])
    names = list(views[0].period.scenario.generators)
    rows = ([view.period.name, *map(view.element, names), Worked(_sum(view), is_bare=True)] for view in views)
    return table(["Period", *map(party, names), "Total"], rows, caption=headed("Output", views[0].units.power))


def _work_flows(sheet: Sheet, view: View, is_wanted: bool, is_titled: bool) -> None:
    network = view.period.network
    limited = [line for line in network.branches if line.capacity is not None]
    if network.branches and (is_wanted or limited):
        with sheet.section(f"period {view.period.name}", period_title(view.period.name) if is_titled else ""):
            work_flows(sheet, view, network, by_factors=False)
            check_limits(sheet, view, limited)
