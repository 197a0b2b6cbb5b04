"""The fuel that each generator burns, and what it emits."""

from workings.case.schema.fields import Curve
from workings.maths.expr import Expr, lift, total
from workings.maths.units import EMISSION_RATE, Unit
from workings.studies.fuel import fuel_burnt
from workings.studies.market.view import Book, View
from workings.system.curves import other_emissions

_BY_INPUT = "The fuel burnt {symbol} is read from the input curve at that output."
_BY_HEAT_RATE = "The fuel burnt {symbol} is the heat rate times the output."
_BY_EFFICIENCY = "The fuel burnt {symbol} is the output, in the units of the fuel, divided by the efficiency."
_OF_FUEL = "The emissions {symbol} of a fuel are those of one unit of it times the amount burnt."
_BY_CURVE = "An emission curve gives the emissions {symbol} at a unit's output."
_BESIDES = "Add any emissions that do not come from the fuel."


def enter_fuel_use(book: Book) -> None:
    """There is a total only if all the fuel is measured in one unit."""
    fuels = {name: unit.fuel for name, unit in book.views[0].period.scenario.generators.items() if unit.fuel}
    measures = dict.fromkeys(fuel.measure for fuel in fuels.values())
    for measure in measures:
        names = [name for name, fuel in fuels.items() if fuel.measure == measure]
        book.enter("fuel_use", "H", Unit("mass", f"{measure}/h"), names, _burnt, adds=len(measures) == 1)
    rules = {
        name: _BY_INPUT if fuel.input else _BY_EFFICIENCY if fuel.efficiency else _BY_HEAT_RATE
        for name, fuel in fuels.items()
    }
    if rules:
        book.explain("fuel_use", " ".join(dict.fromkeys(rules.values())), rules.items())


def _burnt(view: View, name: str) -> Expr:
    fuel = view.period.scenario.generators[name].fuel
    assert fuel is not None
    return lift(0) if name in view.period.off else fuel_burnt(fuel, view.element(name))


def enter_emissions(book: Book) -> None:
    def emitted(view: View, name: str) -> Expr:
        scenario = view.period.scenario
        unit, other = scenario.generators[name], other_emissions(scenario, scenario.generators[name])
        if name in view.period.off and not other.is_proportional:
            return lift(0)
        of_fuel = unit.fuel.emissions * book.at(view, "fuel_use", name) if unit.fuel else 0
        return total([of_fuel, other.tree(view.element(name))])

    book.enter("emissions", "E", EMISSION_RATE, book.views[0].period.scenario.generators, emitted)
    _explain_emissions(book)


def _explain_emissions(book: Book) -> None:
    by_factor, rules = book.ledger.topics["emissions"].reason, list[tuple[str, str]]()
    for name, unit in book.views[0].period.scenario.generators.items():
        if unit.fuel and unit.fuel.emissions:
            rules += [(name, _OF_FUEL), *([(name, _BESIDES)] if unit.emissions else [])]
        elif unit.emissions:
            rules.append((name, _BY_CURVE if isinstance(unit.emissions, Curve) else by_factor))
    if any(rule != by_factor for _, rule in rules):
        book.explain("emissions", " ".join(dict.fromkeys(rule for _, rule in rules)), rules)
