"""The step from fuel to money, and from fuel to emissions, which comes before any study's own method."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from workings.case.schema.elements import Generator
from workings.case.schema.fields import Curve
from workings.case.schema.fuel import Fuel
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Item, StepRole, left_out, table
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Number, Relation, Symbol, lift, symbol, total
from workings.maths.units import Units
from workings.system.curves import cost_curve, cost_with_carbon, emission_curve, other_cost, other_emissions
from workings.system.system import Period, System

_MOST_LINES = 12


class _Burner(NamedTuple):
    """A generator with fuel, in one period. It `varies` if another period has other data."""

    name: str
    unit: Generator
    fuel: Fuel
    period: Period
    varies: bool

    def symbol(self, letter: str, step: str = "") -> Symbol:
        return symbol(letter, self.name, step, self.period.tag if self.varies else "")

    @property
    def output(self) -> Symbol:
        return symbol("P", self.name)

    def per_energy(self, per_fuel: Expr) -> Expr:
        """An amount for each unit of fuel, as one for each unit of electricity."""
        if self.fuel.efficiency:
            return per_fuel * Number(self.fuel.heat_content or 1) / Number(self.fuel.efficiency)
        return per_fuel * Number(self.fuel.use[1])

    def per_hour(self, per_fuel: Expr) -> Expr:
        return (
            per_fuel * self.fuel.input.tree(self.output) if self.fuel.input else self.per_energy(per_fuel) * self.output
        )


def has_hourly_cost(generator: Generator) -> bool:
    """Whether the question and its fuel give its cost per hour, which must be differentiated, and not its marginal cost."""
    fuel = generator.fuel
    return bool(generator.cost or (fuel and fuel.input and fuel.price))


def has_priced_fuel(generator: Generator) -> bool:
    return bool(generator.fuel and generator.fuel.price)


def fuel_burnt(fuel: Fuel, output: Expr) -> Expr:
    """In an hour, in the question's own figures."""
    if fuel.efficiency:
        return Number(fuel.heat_content or 1) * output / Number(fuel.efficiency)
    return fuel.use.tree(output)


def state_fuel(sheet: Sheet, system: System) -> None:
    """Turns each generator's fuel into a cost, and into emissions if those are charged or capped, once in a document."""
    scenario = system.scenario
    if not any(unit.fuel for unit in scenario.generators.values()):
        return
    if priced := _new(sheet, system, "fuel cost", _cost_data):
        words = _cost_words(sheet, priced, system.units)
        _write(sheet, "fuel-cost", words, priced, _cost_lines, "Turn each unit's fuel into a cost", StepRole.PRINCIPLE)
    if not scenario.carbon_price and scenario.emissions_cap is None:
        return
    if emitting := _new(sheet, system, "fuel emissions", _emission_data):
        words = _emission_words(emitting, system.units)
        _write(sheet, "fuel-emissions", words, emitting, _emission_lines, "Turn each unit's fuel into emissions")
    if committed := _new(sheet, system, "no-load carbon", _no_load_data):
        words = say(
            "A unit that is on also pays for the carbon that it emits at no load, which adds to its no-load cost."
        )
        _write(sheet, "no-load-carbon", words, committed, _no_load_lines, "Add carbon to each no-load cost")


def _cost_data(period: Period, unit: Generator, fuel: Fuel) -> object:
    return fuel.price and (fuel.price, fuel.use, other_cost(unit), unit.offers)


def _emission_data(period: Period, unit: Generator, fuel: Fuel) -> object:
    return fuel.emissions and (fuel.emissions, fuel.use, unit.emissions)


def _no_load_data(period: Period, unit: Generator, fuel: Fuel) -> object:
    carbon = period.scenario.carbon_price * emission_curve(period.scenario, unit)[0]
    return unit.commitment and carbon and (carbon, cost_curve(unit)[0])


def _new(sheet: Sheet, system: System, topic: str, read: Callable[[Period, Generator, Fuel], object]) -> list[_Burner]:
    """One for each set of data that the document has not yet had. `read` gives those data, or nothing if there are none."""
    found = []
    for name in system.scenario.generators:
        units = ((period, period.scenario.generators[name]) for period in system.periods)
        own = [(period, unit, unit.fuel, read(period, unit, unit.fuel)) for period, unit in units if unit.fuel]
        varies = len({data for *_, data in own}) > 1
        for period, unit, fuel, data in own:
            if data and sheet.first_time((topic, name, data, period.name if varies else "")):
                found.append(_Burner(name, unit, fuel, period, varies))
    return found


def _write(
    sheet: Sheet,
    step_id: str,
    words: Text,
    burners: Sequence[_Burner],
    lines_of: Callable[[_Burner], Iterator[Relation]],
    aim: str,
    role: StepRole = StepRole.SET_UP,
) -> None:
    shown = list(burners)
    if len(shown) > _MOST_LINES and any(each.varies for each in shown):
        shown = list({each.name: each for each in reversed(shown)}.values())[::-1]
        words += say(
            "Where the data change from period to period, one is shown, and the others follow in the same way."
        )
    elif any(each.varies for each in shown):
        words += say("Where the data change from period to period, the last subscript is the period.")
    lines = [line for each in shown for line in lines_of(each)]
    items: Sequence[Item] = lines
    if len(lines) > _MOST_LINES:
        rows = ([line.left, line.right, line.then] for line in lines[:MOST_ROWS])
        items = [table(["", "From the fuel", "Result"], rows, caption=left_out(len(lines)))]
    sheet.add(role, step_id, words, *items, aim=aim)


def _line(left: Symbol, worked: Expr, result: Expr) -> Relation:
    """A fuel price of 1 leaves nothing to multiply out."""
    return Relation(left, "=", worked, None if worked == result else result)


def _inverted(supply: Curve, output: Symbol) -> Expr:
    return (output + -supply[0]) / supply[1]


def _cost_lines(burner: _Burner) -> Iterator[Relation]:
    unit, output, price = burner.unit, burner.output, lift(burner.fuel.price or 0)
    whole, other = cost_curve(unit), other_cost(unit)
    if has_hourly_cost(unit):
        if unit.supply:
            yield _line(burner.symbol("MC").marked("other"), _inverted(unit.supply, output), other.slope.tree(output))
        yield _line(burner.symbol("C"), total([burner.per_hour(price), other.tree(output)]), whole.tree(output))
    elif unit.offers:
        for number, (_, offer) in enumerate(unit.offers, 1):
            marginal = burner.symbol("MC", str(number) if len(unit.offers) > 1 else "")
            yield _line(marginal, burner.per_energy(price) + offer, lift(whole[1] + offer))
    else:
        rest = _inverted(unit.supply, output) if unit.supply else other.slope.tree(output)
        yield _line(burner.symbol("MC"), burner.per_energy(price) + rest, whole.slope.tree(output))


def _emission_lines(burner: _Burner) -> Iterator[Relation]:
    scenario, output, factor = burner.period.scenario, burner.output, lift(burner.fuel.emissions)
    whole, other = emission_curve(scenario, burner.unit), other_emissions(scenario, burner.unit)
    if _emits_by_curve(burner):
        yield _line(burner.symbol("E"), total([burner.per_hour(factor), other.tree(output)]), whole.tree(output))
    else:
        yield _line(burner.symbol("e"), burner.per_energy(factor) + other[1], lift(whole[1]))


def _no_load_lines(burner: _Burner) -> Iterator[Relation]:
    scenario, unit = burner.period.scenario, burner.unit
    worked = cost_curve(unit)[0] + scenario.carbon_price * Number(emission_curve(scenario, unit)[0])
    yield _line(burner.symbol("C").marked("no load"), worked, lift(cost_with_carbon(scenario, unit)[0]))


def _emits_by_curve(burner: _Burner) -> bool:
    return bool(burner.fuel.input) or isinstance(burner.unit.emissions, Curve)


def _cost_words(sheet: Sheet, burners: Sequence[_Burner], units: Units) -> Text:
    """Only the rules that these units use, and in full only the first time."""
    rules = []
    hourly = [each for each in burners if has_hourly_cost(each.unit)]
    level = [each.fuel for each in burners if each not in hourly]
    if hourly:
        words = "The cost of an hour's running, {cost:sym} in {unit}, is the price of the fuel times the fuel burnt."
        rules.append(say(words, cost=symbol("C"), unit=units.money_rate.text))
    if level:
        words = "The marginal cost, {cost:sym} in {unit}, is the price of the fuel {how}."
        rules.append(say(words, cost=symbol("MC"), unit=units.price.text, how=_conversion(level)))
    if any(each.unit.offers or any(other_cost(each.unit).coefficients) for each in burners):
        rules.append(say("Any other running cost adds to it."))
    if any(each.unit.marginal_cost or each.unit.supply for each in hourly):
        rules.append(say("One that is given per {unit} is first integrated over the output.", unit=units.energy.text))
    if any(each.unit.supply for each in burners):
        rules.append(say("A supply curve, solved for the price, gives such a cost per {unit}.", unit=units.energy.text))
    rules += _heat_contents([each.fuel for each in burners], units)
    if not [rule for rule in rules if sheet.first_time(("fuel rule", rule))]:
        return say("Turn the fuel into money as before, with these data.")
    return say("First turn the fuel into money.") + sentences(rules)


def _conversion(fuels: Sequence[Fuel]) -> Text:
    ways = dict.fromkeys("divided by the efficiency" if fuel.efficiency else "times the heat rate" for fuel in fuels)
    return say(", or ".join(ways))


def _heat_contents(fuels: Sequence[Fuel], units: Units) -> Iterator[Text]:
    sizes = {fuel.measure: fuel.heat_content for fuel in fuels if fuel.efficiency}
    for measure, size in sizes.items():
        if size is not None and size != 1:
            yield say("One {energy} is {size} {measure}.", energy=units.energy.text, size=size, measure=measure)


def _emission_words(burners: Sequence[_Burner], units: Units) -> Text:
    words = Text()
    if any(map(_emits_by_curve, burners)):
        rule = "The emissions, {emitted:sym} in t/h, are those of a unit of fuel times the fuel burnt."
        words += say(rule, emitted=symbol("E"))
    if level := [each.fuel for each in burners if not _emits_by_curve(each)]:
        rule = "A unit's emission factor, {factor:sym} in t/{unit}, is that of its fuel {how}."
        words += say(rule, factor=symbol("e"), unit=units.energy.text, how=_conversion(level))
    if any(each.unit.emissions for each in burners):
        words += say("Any other emissions add to this.")
    return words
