"""Water that is counted by volume: the discharge curve's symbols, its slope, and the table that follows the level."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from workings.case.schema.reservoir import Reservoir
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Number, Relation, Symbol, balance, figure, lift, symbol
from workings.maths.tolerance import is_same
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.reservoirs import SPILL, WATER
from workings.studies.market.steps import rows
from workings.studies.market.steps.period_tables import Row
from workings.studies.market.view import View
from workings.system.system import Period, System

DISCHARGE = "q"
_AT_LEAST_COST = (
    "At least cost, every unit between its limits runs where its marginal cost, MC, equals the price {price:sym}{where}: "
    "this is the coordination equation."
)
_AT_A_PRICE = "The unit produces until that equals the price {price:sym}, or as near to that as its limits allow."
_ONE_VALUE = (
    "One {value:sym} holds for as long as the level is within its limits, and while water is scarce it is the value "
    "at which just the water available is used."
)


def reservoir_of(period: Period, name: str) -> Reservoir:
    reservoir = period.scenario.generators[name].reservoir
    assert reservoir is not None
    return reservoir


def in_water(system: System) -> list[str]:
    """The generators whose reservoirs have a discharge curve."""
    return [name for name, water in system.reservoirs.items() if water.discharge]


def water_value(view: View, name: str) -> Symbol:
    return rows.multiplier(view, rows.key_in(view, WATER, name))


def timeless_value(view: View, name: str) -> Symbol:
    """The water value with no period in its subscript, for where it is the same in all."""
    value = water_value(view, name)
    return Symbol(value.name._replace(sub=(name,)), value.amount, value.unit)


def value_cell(view: View, name: str, shared: Symbol) -> Worked:
    """A period's water value, as the one that its stretch shares."""
    own = water_value(view, name)
    return Worked(own if own.name == shared.name else own.equal_to(shared), is_bare=True)


def spill(view: View, name: str) -> Symbol:
    return rows.variable(view, rows.key_in(view, SPILL, name), view.units.power)


def level(view: View, name: str) -> Symbol:
    return rows.variable(view, rows.key_in(view, LEVEL, name), view.units.energy)


def released(view: View, name: str, output: Expr) -> Expr:
    """The water that goes through the turbines in an hour."""
    return lift(0) if name in view.period.off else reservoir_of(view.period, name).use.tree(output)


def discharge(view: View, name: str) -> Symbol:
    unit = view.dispatch.system.stock_units(name).rate
    return view.symbol(DISCHARGE, name, unit=unit).equal_to(released(view, name, view.element(name)))


def inflow(view: View, name: str) -> Number:
    return Number(reservoir_of(view.period, name).inflow, view.dispatch.system.stock_units(name).rate)


def inflows_over(views: Sequence[View], name: str) -> list[Expr]:
    """Each rate of inflow times all the hours for which it lasts."""
    hours: dict[Number, Fraction] = {}
    for view in views:
        hours[inflow(view, name)] = hours.get(inflow(view, name), Fraction(0)) + view.period.hours
    return [length * rate for rate, length in hours.items() if rate.value]


def incremental(name: str = "") -> Expr:
    """dq/dP."""
    return symbol(f"d{DISCHARGE}", name) / symbol("dP", name)


def state_coordination(sheet: Sheet, views: Sequence[View], names: Sequence[str], is_price_given: bool = False) -> None:
    """The principle, once in a document, and the slope of each of these reservoirs' curves."""
    system, value, price = views[0].dispatch.system, symbol(WATER.letter), symbol(views[0].price_letter)
    if sheet.first_time(("hydrothermal coordination", is_price_given)):
        measures = {system.stock_units(name).amount.text for name in names}
        reason = say(
            "Water used now cannot be used later, so it has an opportunity cost: the water value {value:sym}, what one more {unit} would {save}. "
            "One more {energy} of hydro takes {slope} of water, where {q:sym} is the discharge, so it costs {value:sym} times that{besides}.",
            value=value,
            unit=next(iter(measures)) if len(measures) == 1 else say("unit of water"),
            save=say("earn" if is_price_given else "save"),
            energy=system.units.energy.text,
            slope=incremental(),
            q=symbol(DISCHARGE),
            besides=say(", on top of any other marginal cost") if _has_other_costs(system, names) else Text(),
        )
        rule, equation = _rule(system, names, price, is_price_given)
        reason += rule
        if len(views) > 1:
            reason += say(_ONE_VALUE, value=value)
        aim = "Use the coordination equation: the water value times the incremental discharge is a marginal cost"
        sheet.principle("water-value", reason, equation, aim=aim)
    _state_incremental_discharges(sheet, system, names)


def _rule(system: System, names: Sequence[str], price: Symbol, is_price_given: bool) -> tuple[Text, Relation]:
    cost = (symbol("MC", "other") if _has_other_costs(system, names) else lift(0)) + symbol(
        WATER.letter
    ) * incremental()
    if is_price_given:
        return say(_AT_A_PRICE, price=price), Relation(price, "=", cost)
    if system.scenario.loss_formula:
        words = "That is its marginal cost, MC, in the coordination equations."
        return say(words), Relation(symbol("MC", "hydro"), "=", cost)
    where = say(" at its bus" if system.scenario.lines else "")
    return say(_AT_LEAST_COST, price=price, where=where), Relation(symbol("MC"), "=", price, cost)


def _has_other_costs(system: System, names: Sequence[str]) -> bool:
    blocks = (block for period in system.periods for name in names for block in period.blocks_of(name))
    return any(block.intercept or block.slope for block in blocks)


def _state_incremental_discharges(sheet: Sheet, system: System, names: Iterable[str]) -> None:
    """Differentiates each discharge curve that the document has not."""
    lines = [
        Relation(incremental(name), "=", curve.slope.tree(symbol("P", name)))
        for name in names
        if (curve := system.reservoirs[name].discharge) and sheet.first_time(("incremental discharge", name, curve))
    ]
    if lines:
        words = "Differentiate the discharge to get the incremental discharge: the water for one more {unit}."
        reason = say(words, unit=system.units.energy.text)
        sheet.set_up("incremental-discharge", reason, *lines, aim="Differentiate the discharge curve")


def level_table(views: Sequence[View], name: str, values: Sequence[Worked]) -> Table:
    """The discharge and the level in each period with their arithmetic, beside these water values."""
    units = views[0].dispatch.system.stock_units(name)
    head = [
        "Period",
        headed("Discharge", units.rate),
        headed("Spill", units.rate),
        headed("Level after", units.amount),
        headed("Value", units.value),
    ]
    spills = any(spill(view, name).value for view in views)
    return table(head, ([*_level_row(view, name, spills), value] for view, value in zip(views, values, strict=True)))


def _level_row(view: View, name: str, spills: bool) -> Row:
    water, after, spilt = reservoir_of(view.period, name), level(view, name), spill(view, name)
    before = level(view.earlier, name) if view.earlier else Number(water.start, after.unit)
    used, hours = discharge(view, name), view.period.hours
    if spilt.value and water.size is not None and is_same(after.value, water.size):
        full = Number(water.size, after.unit)
        spilt = spilt.equal_to(balance([inflow(view, name)], [used]) + _per_hour(before, full, hours))
        return [view.period.name, Worked(used), Worked(spilt), Worked(after.equal_to(full))]
    rates = [inflow(view, name), *(-each for each in (used, spilt) if each.value)]
    after = after.equal_to(before + rows.over_period(view, rates))
    return [view.period.name, Worked(used), figure(spilt) if spills else None, Worked(after)]


def _per_hour(before: Expr, after: Expr, hours: Fraction) -> Expr:
    return lift(0) if is_same(before.value, after.value) else (before - after) / hours
