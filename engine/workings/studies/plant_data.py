"""The steps from an investment to an hourly cost, and from availability to a limit, which come before any study's own."""

from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.case.schema.scenario import Scenario
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Worked, by_runs, headed, in_slices, left_out, table
from workings.derivation.text import say
from workings.maths.expr import Number, Symbol, figure, symbol, total
from workings.maths.units import RATIO, Unit, Units
from workings.studies.annuity import annuity
from workings.system.system import Period, System

_MOST_ACROSS = 4
_MOST_PERIODS = 48


def per_hour(units: Units) -> Unit:
    """Of a capacity cost. It has the size of a price of energy, but is not one."""
    return Unit("price", f"{units.currency}/{units.power_unit} per hour")


def _hourly_lines(scenario: Scenario, name: str) -> list[Symbol]:
    """Any annuity factor, and then the cost for an hour. Nothing if the question gives that."""
    plant, units = scenario.plant(name), scenario.units
    if not plant.investment and not plant.fixed_cost:
        return []
    yearly, lines = [Number(plant.fixed_cost)] if plant.fixed_cost else [], list[Symbol]()
    charge = total([])
    if plant.investment:
        terms = annuity(plant.investment, units)
        lines += [symbol("A", name, unit=RATIO).equal_to(terms.yearly)] if terms.factor else []
        charge = terms.figure * (lines[0] if lines else terms.yearly)
    hourly = plant.capacity_cost + total([charge, *yearly]) / HOURS_IN_A_YEAR
    return [*lines, symbol("k", name, unit=per_hour(units)).given(plant.hourly_capacity_cost).equal_to(hourly)]


def hourly_cost(scenario: Scenario, name: str) -> Number:
    """Of a unit of a plant's capacity, as a figure that remembers its working."""
    lines = _hourly_lines(scenario, name)
    return figure(lines[-1]) if lines else Number(scenario.plant(name).capacity_cost)


def state_plant_data(sheet: Sheet, system: System) -> None:
    """Once in a document, for each set of data."""
    _state_hourly_costs(sheet, system.scenario)
    _state_availability(sheet, system)


def _state_hourly_costs(sheet: Sheet, scenario: Scenario) -> None:
    every = {name: _hourly_lines(scenario, name) for name in (*scenario.generators, *scenario.storage)}
    new = {name: own for name, own in every.items() if own and sheet.first_time(("hourly cost", own[-1]))}
    if not new:
        return
    reason = say(
        "Spread the yearly cost of a unit of capacity over the {hours} hours of a year, to give its capacity cost {cost:sym}.",
        hours=HOURS_IN_A_YEAR,
        cost=symbol("k"),
    )
    if any(len(own) > 1 for own in new.values()):
        reason += say(
            "The annuity factor {factor:sym} turns a capital cost into the equal yearly payments that repay it with interest.",
            factor=symbol("A"),
        )
    lines = [line for own in list(new.values())[:MOST_ROWS] for line in own]
    sheet.calculation("capacity-cost", reason, *lines, aim="Turn each investment into a cost per hour")


def _available(period: Period, name: str) -> Worked:
    unit = period.scenario.generators[name]
    most = symbol("P", name, "max", period.tag, unit=period.scenario.units.power).given(unit.limit)
    return Worked(most.equal_to(Number(unit.availability) * Number(unit.rating or 0, most.unit)))


def _state_availability(sheet: Sheet, system: System) -> None:
    names = []
    for name in (name for name in system.scenario.generators if name not in system.candidates):
        own = [period.scenario.generators[name] for period in system.periods]
        if any(unit.availability != 1 for unit in own) and all(unit.rating is not None for unit in own):
            data = tuple((unit.availability, unit.rating) for unit in own)
            names += [name] if sheet.first_time(("availability", name, data)) else []
    if not names:
        return
    reason, tables = say("A unit can give no more than its availability times its capacity."), []
    for some in in_slices(names, _MOST_ACROSS) if len(system.periods) <= _MOST_PERIODS else ():
        rows = by_runs([period.name, *(_available(period, name) for name in some)] for period in system.periods)
        caption = f"{headed('Available capacity', system.units.power)}. {left_out(len(rows))}".strip()
        tables.append(table(["Period", *map(party, some)], rows, caption=caption))
    sheet.set_up("availability", reason, *tables, aim="Find the capacity that is available")
