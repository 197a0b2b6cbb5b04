"""The steps from an investment to an hourly cost, and from availability to a limit, which come before any study's own."""

from collections.abc import Callable, Sequence

from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.case.schema.scenario import Scenario
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Item, Worked, by_runs, headed, in_slices, table
from workings.derivation.text import say
from workings.maths.expr import Expr, Number, Symbol, figure, symbol
from workings.maths.units import RATIO, Unit, Units
from workings.studies.annuity import annuity
from workings.system.system import Period, System

_MOST_ACROSS = 4


def _per_hour(units: Units) -> Unit:
    """Of a capacity cost. It has the size of a price of energy, but is not one."""
    return Unit("price", f"{units.currency}/{units.power_unit} per hour")


def _annuity_factor(scenario: Scenario, name: str) -> Symbol | None:
    """If that takes working out."""
    investment = scenario.plant(name).investment
    terms = annuity(investment, scenario.units) if investment else None
    return symbol("A", name, unit=RATIO).equal_to(terms.yearly) if terms and terms.factor else None


def yearly_cost(scenario: Scenario, name: str) -> Expr | None:
    """The part of the cost of a unit of capacity that the question does not give per hour, if there is any."""
    plant = scenario.plant(name)
    if not plant.investment:
        return Number(plant.fixed_cost) if plant.fixed_cost else None
    terms = annuity(plant.investment, scenario.units)
    return terms.figure * (_annuity_factor(scenario, name) or terms.yearly) + plant.fixed_cost


def _hourly_line(scenario: Scenario, name: str) -> Symbol | None:
    plant, yearly = scenario.plant(name), yearly_cost(scenario, name)
    if yearly is None:
        return None
    cost = symbol("k", name, unit=_per_hour(scenario.units)).given(plant.hourly_capacity_cost)
    return cost.equal_to(plant.capacity_cost + yearly / HOURS_IN_A_YEAR)


def hourly_cost(scenario: Scenario, name: str) -> Number:
    """Of a unit of a plant's capacity, as a figure that remembers its working."""
    line = _hourly_line(scenario, name)
    return figure(line) if line else Number(scenario.plant(name).capacity_cost)


def state_plant_data(sheet: Sheet, system: System) -> None:
    """Once in a document, for each set of data."""
    _state_hourly_costs(sheet, system.scenario)
    _state_availability(sheet, system)


def _state_hourly_costs(sheet: Sheet, scenario: Scenario) -> None:
    def new(line_of: Callable[[Scenario, str], Symbol | None]) -> list[Symbol]:
        lines = (line_of(scenario, name) for name in (*scenario.generators, *scenario.storage))
        return [line for line in lines if line and sheet.first_time(("plant data", line))][:MOST_ROWS]

    if factors := new(_annuity_factor):
        reason = say(
            "The annuity factor {factor:sym} turns a capital cost into the equal yearly payments that repay it with interest.",
            factor=symbol("A"),
        )
        sheet.calculation("annuity-factor", reason, *factors, aim="Find each annuity factor")
    if costs := new(_hourly_line):
        reason = say(
            "Spread the yearly cost of a unit of capacity over the {hours} hours of a year, to give its capacity cost {cost:sym}.",
            hours=HOURS_IN_A_YEAR,
            cost=symbol("k"),
        )
        sheet.calculation("capacity-cost", reason, *costs, aim="Turn each yearly cost into a cost per hour")


def _available(period: Period, name: str, tag: str) -> Symbol:
    unit = period.scenario.generators[name]
    most = symbol("P", name, "max", tag, unit=period.scenario.units.power).given(unit.limit)
    return most.equal_to(Number(unit.availability) * Number(unit.rating or 0, most.unit))


def _availability_table(system: System, names: Sequence[str]) -> Item:
    rows = by_runs([p.name, *(Worked(_available(p, name, p.tag)) for name in names)] for p in system.periods)
    return table(["Period", *map(party, names)], rows, caption=headed("Available capacity", system.units.power))


def _state_availability(sheet: Sheet, system: System) -> None:
    steady, varying = list[str](), list[str]()
    for name in (name for name in system.scenario.generators if name not in system.candidates):
        data = tuple((unit.availability, unit.rating) for unit in (p.scenario.generators[name] for p in system.periods))
        is_derated = any(share != 1 for share, _ in data) and all(rating is not None for _, rating in data)
        if is_derated and sheet.first_time(("availability", name, data)):
            (steady if len(set(data)) == 1 else varying).append(name)
    if not steady and not varying:
        return
    items: list[Item] = [_available(system.periods[0], name, "") for name in steady[:MOST_ROWS]]
    if system.suits_fractions:
        items += [_availability_table(system, names) for names in in_slices(varying, _MOST_ACROSS)]
    reason = "A unit can give no more than its availability times its capacity."
    sheet.set_up("availability", reason, *items, aim="Find the capacity that is available")
