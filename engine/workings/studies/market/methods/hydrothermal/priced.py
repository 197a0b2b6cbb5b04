"""Reservoirs on a network, with losses, or side by side: find the water values, and clear each period with water at those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.maths.expr import Number, Relation, Value, figure, symbol, unknowns_in
from workings.maths.rounding import round_half_away
from workings.optimum.constraints import constraints_of, for_energy_alone
from workings.optimum.constraints.reservoirs import WATER, Reservoirs
from workings.optimum.dispatch import Dispatch, dispatch
from workings.optimum.market import Market
from workings.studies.market.methods.hydrothermal.stretches import (
    check_water,
    is_scarce,
    show_cuts,
    state_plain_value,
    state_water,
    stretches_of,
)
from workings.studies.market.methods.method import Horizon, Solve
from workings.studies.market.steps.relaxation import has_same_dispatch
from workings.studies.market.steps.stretches import Stretch
from workings.studies.market.steps.water import water_value
from workings.studies.market.steps.water_search import dispatched_outputs, search_for_water, with_water_priced
from workings.studies.market.view import View

_PLACES = 2  # a water value with no more decimals is printed exactly

_TOGETHER = Claim(
    "water.together",
    "{how} That is a search for a computer. It ends at {values}, which the last tables check.",
    when="with water at these values, the best schedule uses just the water that each has",
)


@dataclass(frozen=True)
class PricedView(View):
    """A period in which some marginal costs include water."""

    costs: Mapping[Value, Number] = field(default_factory=dict)  # their intercepts, which rest on the water values

    def rate(self, amount: Value) -> Number:
        return self.costs.get(amount) or super().rate(amount)


def priced_market(horizon: Horizon) -> Dispatch | None:
    """None if anything else links the periods; or if those values leave a tie, which only the volume can settle."""
    own, system = horizon.market.dispatch, horizon.market.dispatch.system
    is_linked = any(each.links_dispatch and not isinstance(each, Reservoirs) for each in constraints_of(system))
    if is_linked or system.committed or any(key.kind == WATER for key in own.optimum.prices.ranges):
        return None
    values = {(name, v.period.name): water_value(v, name).value for name in system.reservoirs for v in horizon.views}
    try:
        found = dispatch(with_water_priced(system, values))
    except NoSolution:
        return None
    return found if has_same_dispatch(own, found) else None


def work_priced(horizon: Horizon, priced: Dispatch, solve: Solve) -> None:
    sheet, views = horizon.sheet, horizon.views
    by_name = {name: stretches_of(views, name) for name in horizon.system.reservoirs}
    stretches = [stretch for own in by_name.values() for stretch in own]
    show_cuts(sheet, views, by_name)
    _find_values(sheet, stretches, is_alone=len(by_name) == 1)
    costs = _state_costs(sheet, stretches)
    sheet.remember("independent periods")  # the water links them
    solve(_as_horizon(horizon, priced, costs))
    sheet.heading("Checks")
    for own in by_name.values():
        check_water(sheet, views, own)


def _find_values(sheet: Sheet, stretches: Sequence[Stretch], is_alone: bool) -> None:
    unsearched = []
    for stretch in stretches:
        if not is_scarce(stretch):
            state_plain_value(sheet, stretch)
            continue
        water = state_water(sheet, stretch)
        if is_alone and stretch.value.value:
            how = say(
                "At a trial {value:sym}, each period is an ordinary dispatch, worked as below.", value=stretch.value
            )
            outputs = dispatched_outputs(stretch.views, stretch.name)
            search_for_water(sheet, stretch.views, stretch.name, stretch.value, water, outputs, how)
        else:
            unsearched.append(stretch)
    if unsearched:
        values = [stretch.value for stretch in unsearched]
        words = _TOGETHER(
            unsearched, how=_how_adjusted(unsearched), values=say("these values" if values[1:] else "this value")
        )
        sheet.decision("water-values", words, *values, aim="Adjust the water values until the volumes come out")


def _how_adjusted(stretches: Sequence[Stretch]) -> Text:
    if len({stretch.name for stretch in stretches}) > 1:
        return say(
            "One water value may affect what another reservoir uses, so adjust them in turn, "
            "raising one while its reservoir uses too much, until each uses just its water."
        )
    return say(
        "Raise the water value of {unit} while it uses too much, until it uses just its water.",
        unit=party(stretches[0].name),
    )


def _state_costs(sheet: Sheet, stretches: Sequence[Stretch]) -> dict[Value, Number]:
    """Writes each marginal cost with its water, and returns the intercepts that the water adds to."""
    lines, constants, intercepts = {}, {}, {}
    for stretch in stretches:
        use = stretch.views[0].dispatch.system.reservoirs[stretch.name].use
        for view, block in ((v, b) for v in stretch.views for b in v.period.blocks_of(stretch.name)):
            output, charge = symbol("P", block.name, block.step), use.slope
            own = view.marginal_at(block, output) + figure(stretch.value) * charge.tree(output)
            constant = block.intercept + figure(stretch.value) * charge[0]
            intercept = figure(constant, view.units.price)
            if intercept.value != block.intercept:
                intercepts[intercept.value] = intercept
            collected = intercept + figure(block.slope + figure(stretch.value) * charge[1]) * output
            left = symbol("MC", *stretch.value.name.sub, block.step)
            lines[left, block.intercept, block.slope] = Relation(left, "=", own, collected)
            # Only a line without unknowns asks the water value for as many digits as the constant has.
            is_rounded = stretch.value.value != round_half_away(stretch.value.value, _PLACES)
            if is_rounded and charge[0] and unknowns_in(collected):
                constants[left, block.intercept] = Relation(constant, "=", intercept)
    names = [party(name) for name in dict.fromkeys(stretch.name for stretch in stretches)]
    reason = say(
        "From here on, count the water in the marginal {names:cost|costs} of {names}, and clear each period.",
        names=names,
    )
    if constants:
        reason += say("First work out the constant {count:term|terms}.", count=len(constants))
    shown = [*constants.values(), *lines.values()]
    sheet.set_up("water-costs", reason, *shown, aim="Add the cost of the water to the marginal cost")
    return intercepts


def _as_horizon(horizon: Horizon, priced: Dispatch, costs: Mapping[Value, Number]) -> Horizon:
    def views_of(solved: Dispatch, sup: str) -> Mapping[str, View]:
        return {period.name: PricedView(solved, period, sup, costs=costs) for period in solved.system.periods}

    def unlimited() -> Mapping[str, View]:
        try:
            return views_of(dispatch(for_energy_alone(priced.system)), f"{horizon.views[0].sup}w0")
        except NoSolution:
            return {}

    views = list(views_of(priced, horizon.views[0].sup).values())
    market, identity = Market(priced.system, priced, {}), (horizon.identity, "water priced")
    return replace(
        horizon, market=market, views=views, identity=identity, unlimited=unlimited, wants=horizon.wants | {"price"}
    )
