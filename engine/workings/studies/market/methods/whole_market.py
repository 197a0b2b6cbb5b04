"""The outline of a market's working: any posted price, then the dispatch, then what the results need."""

from collections.abc import Hashable, Sequence
from contextlib import nullcontext

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.text import named_periods, period_title, say, sentences
from workings.optimum.market import Market, PostedBy
from workings.studies.market.methods.catalogue import solve
from workings.studies.market.methods.lagrange import is_asked_for, state_kkt
from workings.studies.market.methods.lagrange.problem import Problem
from workings.studies.market.methods.mean_cost import work_mean_cost
from workings.studies.market.methods.method import Horizon, Unlimited, Wants
from workings.studies.market.methods.posted_price import work_demand_at_price
from workings.studies.market.methods.price_limits import check_idle_limits, work_cap, work_floor
from workings.studies.market.results.multipliers import SIDES
from workings.studies.market.results.nodal import grounds_of
from workings.studies.market.steps.marginal_curves import (
    differentiate_utilities,
    state_marginal_costs,
    state_marginal_values,
)
from workings.studies.market.view import View, busiest
from workings.system.blocks import free_blocks
from workings.system.curves import emission_curve

# What can be worked out from a posted price alone, without knowing who generates.
_BUYERS_SIDE = {"price", "demand", "payment", "consumer_value", "consumer_surplus", "marginal_value", "elasticity", "unserved"}  # fmt: skip
_FROM_THE_DATA = {"formulation", "ptdf", "capacity_cost"}
_MOST_PERIODS_OF_ZEROS = 3

_UNCONGESTED = Claim(
    "market.uncongested",
    "With no line full, {results}.",
    when="every flow in every period is within its limit",
)
_NO_RENT_AS_BID = Claim(
    "market.no-rent-as-bid",
    "Under pay-as-bid, buyers pay just what sellers receive, so the network keeps nothing.",
    when="the payments equal the revenues, with any tax and spot trade",
)
_SECURE_ANYWAY = Claim(
    "market.secure-anyway",
    "No outage restricts the dispatch, so security adds no cost.",
    when="solving again without the outages saves nothing",
)
_ZEROS = Claim("market.zeros", "{zeros:This is|These are} zero in this dispatch.", when="each is published as zero")
_SAME_MARKET = Claim(
    "market.same-posted",
    "The price and the demand are those found in {source}.",
    when="that part, or a market that it is compared with, has the same posted prices and demands",
)
_NOTHING_EMITS = Claim(
    "market.nothing-emits",
    "No generator emits anything, so the carbon price adds nothing to any cost.",
    when="there is a carbon price, and the offers are the same without it",
)
_POSTED_IN = Claim(
    "market.posted-in",
    "The price is not set at the margin in {periods}.",
    when="those are the periods with a posted price",
)


def work_market(
    sheet: Sheet,
    market: Market,
    views: Sequence[View],
    needed: Sequence[Entry],
    exhibits: Sequence[str],
    identity: Hashable,
    unlimited: Unlimited,
) -> None:
    wants = _wants(needed, exhibits)
    wants |= frozenset(grounds_of(wants, market.system))
    if wants <= _FROM_THE_DATA:
        if "formulation" in wants and is_asked_for(sheet, views):
            state_kkt(sheet, Problem(views))
        return
    scenario = market.system.scenario
    has_limit = scenario.price_cap is not None or scenario.price_floor is not None
    horizon = Horizon(sheet, market, views, wants | {"price"} if has_limit else wants, identity, unlimited)
    if not market.system.is_hand_sized:
        solve(horizon)
        return
    if _is_carbon_idle(views) and sheet.first_time((sheet.label, "nothing emits")):
        sheet.set_up("nothing-emits", _NOTHING_EMITS(views))
    for view in views:
        differentiate_utilities(sheet, view, view.period.blocks)
    is_planned = bool(market.system.candidates)  # then a cap bears on what is built, and is worked with it
    if is_planned or not _work_posted_prices(horizon):
        solve(horizon)
    if not is_planned and sheet.first_time((sheet.label, identity, "idle limits")):
        check_idle_limits(sheet, market, views)
    for view in views:
        _state_curves(sheet, view, horizon.wants)
    _state_zeros(horizon, needed)


def _is_carbon_idle(views: Sequence[View]) -> bool:
    scenarios = [view.period.scenario for view in views]
    curves = (emission_curve(each, unit) for each in scenarios for unit in each.generators.values())
    return any(each.carbon_price for each in scenarios) and not any(any(curve.coefficients) for curve in curves)


def _wants(needed: Sequence[Entry], exhibits: Sequence[str]) -> Wants:
    wants = {entry.stem for entry in needed} | set(exhibits)
    if wants & {"curves", "diagram", "dual", "congestion_surplus", "rent", *SIDES}:
        wants.add("price")
    if wants & {"diagram", "dual"}:
        wants.add("flow")
    return frozenset(wants)


def _state_curves(sheet: Sheet, view: View, wants: Wants) -> None:
    """Those that a result's formula uses, if the dispatch has not."""
    generators = view.period.scenario.generators
    forced = {name for name, unit in generators.items() if unit.output is not None}
    blocks = [block for block in view.period.blocks if block.name in generators.keys() - forced]
    if forced:
        blocks += (block for block in free_blocks(view.period.scenario) if block.name in forced)
    if "marginal_cost" in wants:
        state_marginal_costs(sheet, view, blocks, cites=False)
    elif "cost" in wants:
        state_marginal_costs(sheet, view, [block for block in blocks if generators[block.name].supply], cites=False)
    if wants & {"consumer_value", "marginal_value"}:
        state_marginal_values(sheet, view, view.period.blocks)


def _state_zeros(horizon: Horizon, needed: Sequence[Entry]) -> None:
    """The rents and extra costs that are zero without any sum."""
    rents = {"rent", "congestion_surplus"}
    zeros = [e for e in needed if e.symbol.definition is None and (e.stem in rents or e.stem.startswith("cost_of_"))]
    if security := [entry.symbol for entry in zeros if entry.stem == "cost_of_security"]:
        horizon.sheet.set_up("no-cost-of-security", _SECURE_ANYWAY(horizon.market), *security)
    zeros = [entry for entry in zeros if entry.stem != "cost_of_security"]
    if not zeros:
        return
    stems = {entry.stem for entry in zeros}
    shown = [entry.symbol for entry in zeros if not entry.period or len(horizon.views) <= _MOST_PERIODS_OF_ZEROS]
    if stems <= {*rents, "cost_of_constraints"} and not any(view.is_congested for view in horizon.views):
        results = [say("there is no congestion rent")] if stems & rents else []
        results += [say("the line limits add no cost")] if stems - rents else []
        reason = _UNCONGESTED(horizon.views, results=results)
    elif stems <= rents and horizon.system.scenario.pricing == "pay_as_bid":
        reason = _NO_RENT_AS_BID(horizon.market)
    else:
        reason = _ZEROS(zeros, zeros=shown)
    horizon.sheet.set_up("no-congestion", reason, *shown)


def _work_posted_prices(horizon: Horizon) -> bool:
    """True if that leaves nothing to work out about the dispatch."""
    sheet, market = horizon.sheet, horizon.market
    setters = {price.by for price in market.posted.values()}
    if not setters or (PostedBy.MEAN_COST in setters and not horizon.system.has_responsive_load):
        return False
    if source := sheet.recall((horizon.identity, "posted")):
        if not source.is_above and sheet.first_time((sheet.label, horizon.identity, "posted")):
            sheet.set_up("posted", _SAME_MARKET(horizon.market, source=source))
        return _needs_no_dispatch(horizon)
    sheet.remember((horizon.identity, "posted"))
    if PostedBy.MEAN_COST in setters and not horizon.is_long and work_mean_cost(sheet, market, horizon.views):
        sheet.remember((horizon.identity, "dispatch"))
        return True
    for view in _posted_periods_to_work(horizon):
        name = view.period.name
        with sheet.section(f"posted {name}", period_title(name)) if len(horizon.views) > 1 else nullcontext():
            _work_posted_period(sheet, market, view)
    if _needs_no_dispatch(horizon):
        return True
    if PostedBy.SELLERS in setters and sheet.first_time("all served"):
        sheet.set_up("all-served", "Having posted the price, sellers must serve all this demand, whatever it costs.")
    return False


def _needs_no_dispatch(horizon: Horizon) -> bool:
    """Whether the posted prices alone give all that is wanted. Under a cap they give the outputs too."""
    posted = horizon.market.posted.values()
    is_capped = all(price.by is PostedBy.CAP for price in posted) and "merit_order" not in horizon.wants
    return len(posted) == len(horizon.views) and (is_capped or horizon.wants <= _BUYERS_SIDE)


def _work_posted_period(sheet: Sheet, market: Market, view: View) -> None:
    match market.posted[view.period.name].by:
        case PostedBy.CAP:
            work_cap(sheet, market, view, solve)
        case PostedBy.FLOOR:
            work_floor(sheet, market, view)
        case _:
            work_demand_at_price(sheet, market, view)


def _posted_periods_to_work(horizon: Horizon) -> list[View]:
    """All of them, or over a long horizon the busiest, with a step that says so."""
    posted = [view for view in horizon.views if view.is_posted]
    if not horizon.is_long:
        return posted
    is_all = len(posted) == len(horizon.views)
    names = say("any period") if is_all else named_periods(view.period.name for view in posted)
    shown = [busiest(posted)] if horizon.market.dispatch.optimum.is_exact else []
    example = sentences(say("Take {name:period} as an example.", name=view.period.name) for view in shown)
    horizon.sheet.set_up("posted", _POSTED_IN((horizon.market, posted), periods=names) + example)
    return shown
