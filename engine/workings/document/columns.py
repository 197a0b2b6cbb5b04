"""The tables in which a question gives its data, and their columns."""

from collections.abc import Callable, Sequence
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from workings.case.schema.elements import Generator, Line
from workings.case.schema.fields import Curve
from workings.case.schema.fuel import Fuel
from workings.case.schema.investment import Investment
from workings.case.schema.operations import Ramp
from workings.case.schema.planning import Build
from workings.case.schema.reservoir import Reservoir
from workings.case.schema.scenario import Scenario
from workings.derivation.mentions import contracts, lines, parties
from workings.derivation.text import Sayable, Text, listing, say
from workings.maths.expr import Number, symbol
from workings.maths.units import EMISSION_FACTOR, EMISSION_RATE, HOURS, PLAIN, Unit, Units
from workings.maths.water_units import StockUnits
from workings.studies.annuity import annuity
from workings.studies.fuel import has_priced_fuel

T = TypeVar("T")


class Phrasing(Enum):
    """How a sentence gives a column's new value."""

    SINGULAR = "The {what} of {names} is {amount}."
    PLURAL = "The {what} of {names} are {amount}."
    OF_DEMAND = "For {names}, demand {what} {amount}."  # ... falls by 2 MW per $/MWh.
    FORCED = "The output is fixed at {amount} for {names}."
    PLACE = "Put {names} at {what} {amount}."
    CLAUSE = "For {names}, the {what} {amount}."  # ... flow is the power sent.


class Column(NamedTuple):
    label: str
    unit: Unit
    read: Callable[[Any], Sayable | None]  # from an element of the scenario
    absent: str = ""  # what no value means, if that is more than "none"
    phrasing: Phrasing = Phrasing.SINGULAR
    is_capacity: bool = False
    reads_name: bool = False  # `read` takes the element's name instead
    in_list: str = ""  # its words in a sentence that it shares with another column, if not its label


class Section(NamedTuple):
    """One table of data."""

    field: str  # of the Scenario, which holds the elements
    heading: str  # over their names
    columns: Callable[[Scenario], list[Column]]
    named: Callable[..., Text] = parties  # some of its elements, in a sentence
    is_extra: bool = False  # it adds columns for elements that an earlier table lists
    when_dropped: str = ""  # said of the elements that a part takes out of an extra table
    most_facts: int = 4  # a part that changes more gives a table, and not sentences


def _curve(curve: Curve | None, letter: str) -> Sayable | None:
    if curve is None:
        return None
    is_constant = curve.is_constant
    return curve[0] if is_constant else curve.tree(symbol(letter))


def _steps(steps: Sequence[tuple[Fraction, Fraction]] | None, units: Units) -> Text | None:
    return (
        listing(
            (say("{size} at {price}", size=Number(size, units.power), price=price) for size, price in steps), last=", "
        )
        if steps
        else None
    )


def _bus(scenario: Scenario) -> Column:
    return Column(
        "Bus", PLAIN, lambda element: element.bus if len(scenario.buses) > 1 else None, phrasing=Phrasing.PLACE
    )


def _stated_capacity(element: Generator | Line) -> Sayable | None:
    return _to_build(element.build) if isinstance(element, Generator) and element.build else element.capacity


def _to_build(build: Build) -> Text:
    return say("to be chosen") if build.max is None else say("to be chosen, up to {most}", most=build.max)


def _building(investment: Investment, units: Units) -> Text:
    """A lone figure would lose its unit in a table."""
    cost = annuity(investment, units)
    if investment.per_year is None:
        return cost.terms
    return say("{cost} {unit}", cost=investment.per_year, unit=cost.figure.unit.text)


def _capacity_costs(units: Units) -> list[Column]:
    per_unit = f"{units.currency}/{units.power.text}"
    return [
        Column("Capacity cost", Unit("price", f"{per_unit} per hour"), lambda plant: plant.capacity_cost or None),
        Column("Cost of building", PLAIN, lambda plant: plant.investment and _building(plant.investment, units)),
        Column("Fixed cost", Unit("other", f"{per_unit}/year"), lambda plant: plant.fixed_cost or None),
    ]


def _capacity(scenario: Scenario) -> Column:
    return Column("Capacity", scenario.units.power, _stated_capacity, "no limit", is_capacity=True)


_OWNER = Column("Owner", PLAIN, lambda element: element.owner)


def _generators(scenario: Scenario) -> list[Column]:
    units = scenario.units
    return [
        _bus(scenario),
        _OWNER,
        *_fuels(scenario),
        Column("Cost", units.money_rate, lambda g: None if has_priced_fuel(g) else _curve(g.cost, "P")),
        Column("Marginal cost", units.price, lambda g: None if has_priced_fuel(g) else _curve(g.marginal_cost, "P")),
        Column("Other cost", units.money_rate, lambda g: _curve(g.cost, "P") if has_priced_fuel(g) else None),
        Column(
            "Other marginal cost", units.price, lambda g: _curve(g.marginal_cost, "P") if has_priced_fuel(g) else None
        ),
        Column("Supply", units.power, lambda g: _curve(g.supply, "π")),
        Column("Offers", units.price, lambda g: _steps(g.offers, units), phrasing=Phrasing.PLURAL),
        Column("Minimum", units.power, lambda g: g.min or None),
        _capacity(scenario),
        Column("Availability", PLAIN, lambda g: None if g.availability == 1 else g.availability, "1"),
        Column("Forced outage rate", PLAIN, lambda g: g.outage_rate, "0"),
        *_capacity_costs(units),
        Column("Emissions", EMISSION_FACTOR, lambda g: _of_kind(g.emissions, Fraction), phrasing=Phrasing.PLURAL),
        Column("Emission curve", EMISSION_RATE, lambda g: _curve(_of_kind(g.emissions, Curve), "P")),
        Column("Given output", units.power, lambda g: g.output, phrasing=Phrasing.FORCED),
    ]


def _of_kind(value: object, kind: type[T]) -> T | None:
    return value if value and isinstance(value, kind) else None


def _fuels(scenario: Scenario) -> list[Column]:
    """Fuels that are measured in different units give theirs in each cell."""
    units = scenario.units
    measures = {unit.fuel.measure for unit in scenario.generators.values() if unit.fuel}

    def spelt(pattern: str, measure: str) -> str:
        """A price per MWh would be read as one of electricity."""
        return pattern.format(measure) + (" of fuel" if pattern.endswith("{}") and measure.endswith("Wh") else "")

    def column(label: str, pattern: str, read: Callable[[Fuel], Sayable | None], **more: Any) -> Column:
        def cell(generator: Generator) -> Sayable | None:
            value = read(generator.fuel) if generator.fuel else None
            if value is None or not generator.fuel or len(measures) == 1:
                return value
            return say("{value} {unit}", value=value, unit=spelt(pattern, generator.fuel.measure))

        return Column(label, Unit("other", spelt(pattern, *measures)) if len(measures) == 1 else PLAIN, cell, **more)

    return [
        column("Fuel input", "{}/h", lambda fuel: _curve(fuel.input, "P")),
        column("Heat rate", "{}/" + units.energy.text, lambda fuel: fuel.heat_rate),
        Column("Efficiency", PLAIN, lambda g: g.fuel and g.fuel.efficiency),
        column("Fuel price", units.currency + "/{}", lambda fuel: fuel.price),
        column("Fuel emissions", "t/{}", lambda fuel: fuel.emissions or None, phrasing=Phrasing.PLURAL),
    ]


def _loads(scenario: Scenario) -> list[Column]:
    units = scenario.units
    slope = Unit("other", f"{units.power.text} per {units.price.text}")
    return [
        _bus(scenario),
        _OWNER,
        Column("Demand", units.power, lambda load: _curve(load.demand, "π")),
        Column("Inverse demand", units.price, lambda load: _curve(load.inverse_demand, "D")),
        Column("Bids", units.price, lambda load: _steps(load.bids, units), phrasing=Phrasing.PLURAL),
        Column("Utility", units.money_rate, lambda load: _curve(load.utility, "D")),
        Column("Minimum", units.power, lambda load: load.min or None),
        Column("Maximum", units.power, lambda load: load.max, "no limit"),
        Column("Value of lost load", units.price, lambda load: load.lost_load_value),
        Column(
            "Falls above",
            units.price,
            lambda load: load.sensitive_above,
            phrasing=Phrasing.OF_DEMAND,
            in_list="is fixed up to a price of",
        ),
        Column("Falls by", slope, lambda load: load.sensitivity, phrasing=Phrasing.OF_DEMAND, in_list="then falls by"),
    ]


def _lines(scenario: Scenario) -> list[Column]:
    units = scenario.units
    has_reactances = any(line.reactance for line in scenario.lines.values())
    return [
        Column("From", PLAIN, lambda name: scenario.ends(name)[0], reads_name=True),
        Column("To", PLAIN, lambda name: scenario.ends(name)[1], reads_name=True),
        Column("Reactance", PLAIN, lambda line: line.reactance or (1 if has_reactances else None)),
        _capacity(scenario),
        Column("Forced flow", units.power, lambda line: line.flow),
        Column("Phase shift", PLAIN, lambda line: line.phase_shift or None),
        Column("Loss factor", Unit("other", f"per {units.power.text}"), lambda line: line.loss_factor or None),
        Column(
            "Flow is the power",
            PLAIN,
            lambda line: line.loss_on if line.loss_factor else None,
            phrasing=Phrasing.CLAUSE,
        ),
        Column("Operator", PLAIN, lambda line: line.operator),
        Column(
            "Cost of building", PLAIN, lambda line: annuity(line.investment, units).terms if line.investment else None
        ),
    ]


def _reservoirs(scenario: Scenario) -> list[Column]:
    """Reservoirs whose water is measured in different units give theirs in each cell."""
    waters = (unit.reservoir for unit in scenario.generators.values() if unit.reservoir)
    measures = {water.measure for water in waters} or {None}

    def column(label: str, kind: str, read: Callable[[Reservoir], Sayable | None], absent: str = "") -> Column:
        def unit_of(measure: str | None) -> Unit:
            unit: Unit = getattr(StockUnits.of(scenario.units, measure), kind)
            return unit

        def cell(generator: Generator) -> Sayable | None:
            value = read(generator.reservoir) if generator.reservoir else None
            if value is None or isinstance(value, str) or not generator.reservoir or len(measures) == 1:
                return value
            return say("{value} {unit}", value=value, unit=unit_of(generator.reservoir.measure).text)

        return Column(label, unit_of(*measures) if len(measures) == 1 else PLAIN, cell, absent)

    return [
        column("Discharge", "rate", lambda water: _curve(water.discharge, "P")),
        column("Size of reservoir", "amount", lambda water: "no limit" if water.size is None else water.size),
        column("Least level", "amount", lambda water: water.least or None),
        column("Starting level", "amount", lambda water: water.start),
        column("Least final level", "amount", lambda water: water.end, "free"),
        column("Inflow", "rate", lambda water: water.inflow),
        column("Value of water left", "value", lambda water: water.water_value),
    ]


def _flexibility(scenario: Scenario) -> list[Column]:
    units, rate = scenario.units, Unit("power", f"{scenario.units.power_unit}/h")
    by_direction = any(isinstance(unit.ramp, Ramp) for unit in scenario.generators.values())
    return [
        Column("Ramp limit", rate, lambda g: None if by_direction else g.ramp, "no limit"),
        Column("Ramp-up limit", rate, lambda g: g.ramps.up if by_direction and g.ramps else None, "no limit"),
        Column("Ramp-down limit", rate, lambda g: g.ramps.down if by_direction and g.ramps else None, "no limit"),
        Column("Most output on starting", units.power, lambda g: g.ramps and g.ramps.start),
        Column("Most output before stopping", units.power, lambda g: g.ramps and g.ramps.stop),
        Column("Initial output", units.power, lambda g: g.initial_output),
        Column("Reserve offer", units.price, lambda g: g.reserve and g.reserve.price),
        Column("Most reserve", units.power, lambda g: g.reserve and g.reserve.max),
    ]


def _regulation(scenario: Scenario) -> list[Column]:
    price, power = scenario.units.price, scenario.units.power

    def most(offered: Fraction | None, limit: Fraction | None) -> Sayable | None:
        return None if offered is None else "no limit" if limit is None else limit

    return [
        Column("Up-regulation price", price, lambda g: g.regulation and g.regulation.up_price),
        Column(
            "Most up-regulation", power, lambda g: g.regulation and most(g.regulation.up_price, g.regulation.up_max)
        ),
        Column("Down-regulation price", price, lambda g: g.regulation and g.regulation.down_price),
        Column(
            "Most down-regulation",
            power,
            lambda g: g.regulation and most(g.regulation.down_price, g.regulation.down_max),
        ),
    ]


def _commitment(scenario: Scenario) -> list[Column]:
    money = scenario.units.money
    return [
        Column("Initial state", PLAIN, lambda g: g.commitment and g.commitment.initially),
        Column(
            "Time spent in the initial state",
            HOURS,
            lambda g: g.commitment and g.commitment.initial_hours,
            "long enough",
        ),
        Column("Cost of a start", money, lambda g: g.commitment and g.commitment.start_cost),
        Column("Cost of a stop", money, lambda g: (g.commitment and g.commitment.stop_cost) or None),
        Column("Minimum up time", HOURS, lambda g: (g.commitment and g.commitment.min_up) or None),
        Column("Minimum down time", HOURS, lambda g: (g.commitment and g.commitment.min_down) or None),
    ]


def _storage(scenario: Scenario) -> list[Column]:
    units = scenario.units
    by_direction = any((each.charge_power, each.discharge_power) != (None, None) for each in scenario.storage.values())
    return [
        _bus(scenario),
        Column("Power", units.power, lambda s: _to_build(s.build) if s.build else None if by_direction else s.power),
        Column(
            "Charging power", units.power, lambda store: store.most_charge if by_direction and not store.build else None
        ),
        Column(
            "Discharging power",
            units.power,
            lambda store: store.most_discharge if by_direction and not store.build else None,
        ),
        Column("Size", units.energy, lambda store: None if store.build else store.energy),
        Column("Duration", HOURS, lambda store: store.build and store.build.hours),
        *_capacity_costs(units),
        Column("Least level", units.energy, lambda store: store.min_energy or None),
        Column(
            "Starting level", units.energy, lambda store: say("as at the end") if store.chooses_start else store.start
        ),
        Column("Final level", units.energy, lambda store: store.end, "free"),
        Column("Charging efficiency", PLAIN, lambda store: store.charge_efficiency),
        Column("Discharging efficiency", PLAIN, lambda store: store.discharge_efficiency),
    ]


_CONTRACT_TYPES = {"cfd": "CfD", "ftr": "FTR"}


def _contracts(scenario: Scenario) -> list[Column]:
    units = scenario.units
    return [
        Column("Type", PLAIN, lambda c: _CONTRACT_TYPES.get(c.type, c.type)),
        Column("Seller or writer", PLAIN, lambda c: c.giver),
        Column("Buyer or holder", PLAIN, lambda c: c.taker),
        Column("Quantity", units.power if scenario.periods else units.energy, lambda c: c.quantity),
        Column("Strike or price", units.price, lambda c: None if c.type == "ftr" else c.agreed),
        Column("Fee", units.price, lambda c: c.fee),
        Column("Bus", PLAIN, lambda c: f"{c.start}\xa0to\xa0{c.end}" if c.type == "ftr" else c.reference),
        Column(
            "Daily closes",
            units.price,
            lambda c: listing(c.closes, last=", ") if c.closes else None,
            phrasing=Phrasing.PLURAL,
        ),
    ]


SECTIONS = (
    Section("generators", "Generator", _generators),
    Section(
        "generators",
        "Generator",
        _reservoirs,
        is_extra=True,
        when_dropped="{names} no longer {count:depends|depend} on a reservoir.",
    ),
    Section("generators", "Generator", _flexibility, is_extra=True),
    Section(
        "generators",
        "Generator",
        _regulation,
        is_extra=True,
        when_dropped="{names} no longer {count:offers|offer} regulation.",
    ),
    Section(
        "generators", "Generator", _commitment, is_extra=True, when_dropped="{names} can no longer be switched off."
    ),
    Section("storage", "Store", _storage),
    Section("loads", "Load", _loads),
    Section("lines", "Line", _lines, named=lines),
    Section("contracts", "Contract", _contracts, named=contracts, most_facts=2),
)
