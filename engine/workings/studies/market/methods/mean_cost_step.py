"""Finds the step of the merit order on which a mean-cost price falls, before the demand is known."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import say
from workings.maths.expr import Number, Symbol, figure, total
from workings.optimum.constraints import operating_constraints
from workings.optimum.market import Market
from workings.optimum.mean_cost import standing_cost
from workings.studies.market.steps.marginal_curves import state_marginal_costs
from workings.studies.market.steps.merit_tables import bends
from workings.studies.market.view import View
from workings.system.blocks import ZERO, Block, Role

_WHEN = "at the price that sells that much, income and the least cost compare so, and the demand lies on that side"
_MORE = Claim(
    "mean-cost.more", "At {sold} income exceeds the cost, so the price is lower and more is bought.", when=_WHEN
)
_LESS = Claim("mean-cost.less", "At {sold} income falls short, so the price is higher and less is bought.", when=_WHEN)
_AIM = "Find which step of the merit order the demand falls on"


class StepEnd(NamedTuple):
    """The market if just enough were bought to reach a bend of the supply curve."""

    sold: Number
    price: Symbol
    income: Symbol
    cost: Symbol


def locate_step(sheet: Sheet, market: Market, views: Sequence[View]) -> None:
    opening = say("Which units are marginal depends on the demand, which is not yet known.")
    ends = _ends(market, views)
    if not ends:
        method = "So try the steps of the merit order in turn, and keep the one whose outputs come out within their limits. Only that one is written out."
        sheet.decision("step", opening + say(method), aim=_AIM)
        return
    view, units = views[0], views[0].units
    state_marginal_costs(sheet, view, view.period.blocks)
    reason = opening + say(
        "So compare income with cost where the merit order changes, at the price that sells that much."
    )
    for end in ends:
        reason += (_MORE if end.income.value > end.cost.value else _LESS)((market, end), sold=end.sold)
    head = [headed("Sold", units.power), headed("Price", units.price)]
    head += [headed(words, units.money_rate) for words in ("Income", "Cost")]
    rows = ([end.sold, Worked(end.price), Worked(end.income), Worked(end.cost)] for end in ends)
    sheet.decision("step", reason, table(head, rows), aim=_AIM)


def _ends(market: Market, views: Sequence[View]) -> list[StepEnd]:
    """The bend on each side of the demand. None unless one demand curve faces a plain merit order, and they bracket it."""
    view, period = views[0], market.system.periods[0]
    sellers = [block for block in period.blocks if block.role is Role.GENERATOR]
    loads = [block for block in period.blocks if block not in sellers]
    is_plain = len(views) == len(period.network.buses) == 1 and not operating_constraints(market.system)
    if not is_plain or len(loads) != 1 or loads[0].role is not Role.LOAD or not loads[0].slope:
        return []
    [load], bought = loads, sum(view.quantity(block).value for block in sellers)
    fixed, outputs = period.fixed_demand, _outputs_at_bends(sellers)
    below = [sold for sold in sorted(outputs) if sold < bought][-1:]
    above = [sold for sold in sorted(outputs) if sold > bought][:1]
    ends = [
        _end(view, load, outputs[sold])
        for sold in (*below, *above)
        if load.low < sold - fixed and (load.high is None or sold - fixed <= load.high)
    ]
    is_bracket = all((end.income.value - end.cost.value) * (bought - end.sold.value) > 0 for end in ends)
    return ends if is_bracket else []


def _outputs_at_bends(sellers: Sequence[Block]) -> dict[Fraction, dict[Block, Fraction]]:
    """By their total."""
    found = {}
    for price in bends(sellers):
        for side in (0, 1):
            outputs = {block: output for block in sellers if (output := block.wanted(price)[side]) is not None}
            if len(outputs) == len(sellers):
                found[sum(outputs.values(), ZERO)] = outputs
    return found


def _end(view: View, load: Block, outputs: Mapping[Block, Fraction]) -> StepEnd:
    units, period, tax = view.units, view.period, view.period.scenario.tax
    running = {block: view.power(output) for block, output in outputs.items() if output}
    sold = figure(total(running.values()), units.power)
    taken = sold - total(view.power(each.demand) for each in period.fixed)
    price = view.symbol("π", unit=units.price).equal_to(view.marginal_at(load, taken))
    costs = ((block.intercept - tax) * output + block.slope / 2 * output**2 for block, output in running.items())
    return StepEnd(
        sold,
        price,
        view.symbol("R", unit=units.money_rate).equal_to((price - tax) * sold),
        view.symbol("C", unit=units.money_rate).equal_to(total([*costs, standing_cost(period)])),
    )
