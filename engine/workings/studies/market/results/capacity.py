"""The capacity that is built, what all capacity costs, and the system cost."""

from workings.maths.expr import Expr, Name, Operation, Symbol, balance, figure, total
from workings.studies.market.steps.building import capacity, hours_in_all, unit_cost
from workings.studies.market.steps.recovery import MOST_PERIODS_ITEMISED
from workings.studies.market.view import Book, View
from workings.studies.plant_data import hourly_cost
from workings.system.curves import cost_curve

# Capacity is paid for over all the periods, so these are asked for in total unless a period is named.
_OVERALL = ("cost", "revenue", "profit", "capacity_cost", "system_cost")


def _capacity_cost(view: View, name: str) -> Expr:
    plant = view.period.scenario.plant(name)
    size = capacity(view, name) if plant.build else view.power(plant.rating or 0)
    return hourly_cost(view.period.scenario, name) * size


def enter_capacity_costs(book: Book) -> None:
    first, ledger = book.views[0], book.ledger
    system, unit = first.dispatch.system, first.units.money_rate
    stores = [name for name, store in system.scenario.storage.items() if store.build or store.hourly_capacity_cost]
    for name in system.candidates:
        ledger.add("capacity", capacity(first, name), name)
    book.enter("capacity_cost", "K", unit, [*system.scenario.generators, *stores], _capacity_cost)
    if system.candidates and system.scenario.periods:
        ledger.topics.update({stem: ledger.topics[stem]._replace(is_overall=True) for stem in _OVERALL})
        _shorten_costs(book)
    if not system.candidates and not any(cost.value for cost in filter(None, [ledger.get("capacity_cost")])):
        return
    for period, tag in ({view.period.name: view.period.tag for view in book.views} | {"": ""}).items():
        costs = [cost for stem in ("cost", "spot_cost", "capacity_cost") if (cost := ledger.get(stem, "", period))]
        whole = Symbol(Name("C", ("system", tag) if tag else ("system",), first.sup), None, costs[0].unit)
        ledger.add("system_cost", whole.equal_to(total(costs)), "", period)


def _shorten_costs(book: Book) -> None:
    """Totals that need no figure for each period."""
    first, ledger = book.views[0], book.ledger
    system = first.dispatch.system
    for name in system.candidates:
        ledger.redefine("capacity_cost", name, unit_cost(system, name) * capacity(first, name))
    for name in system.scenario.generators:
        units = [view.period.scenario.generators[name] for view in book.views]
        curves = {cost_curve(unit) for unit in units}
        if not units[0].build and len({(unit.hourly_capacity_cost, unit.rating) for unit in units}) == 1:
            ledger.redefine("capacity_cost", name, figure(hours_in_all(system)) * _capacity_cost(first, name))
        is_level = len(curves) == 1 and (curve := curves.pop()).is_proportional
        if is_level and not (units[0].offers or units[0].reserve or system.scenario.carbon_price):
            # Kept as a product even at no cost, so that every plant has its output beside its cost.
            ledger.redefine("cost", name, Operation("*", (first.rate(curve[1]), ledger("output", name))))


def shorten_profits(book: Book) -> None:
    """A generator's profit as its whole revenue less its whole costs."""
    ledger, scenario = book.ledger, book.views[0].period.scenario
    is_short = len(book.views) <= MOST_PERIODS_ITEMISED

    def sales(name: str) -> Expr:
        bus = scenario.bus_of(scenario.plant(name))
        running = (view for view in book.views if view.element(name).value)
        return total(view.period.hours * book.at(view, "price", bus) * view.element(name) for view in running)

    for name, unit in scenario.generators.items():
        if is_short and not unit.reserve:
            ledger.redefine("revenue", name, sales(name))
        costs = [ledger("cost", name), *(cost for cost in [ledger("capacity_cost", name)] if cost.value)]
        ledger.redefine("profit", name, balance([ledger("revenue", name)], costs))
    for name in scenario.storage:
        earned = sales(name) if is_short else figure(sales(name), ledger("profit", name).unit)
        ledger.redefine("profit", name, balance([earned], filter(None, [ledger.get("capacity_cost", name)])))
    profits = [ledger("profit", name) for name in (*scenario.generators, *scenario.storage)]
    if len(profits) > 1 and not book.views[0].dispatch.optimum.is_exact:
        ledger.rework("profit", ledger("profit").trial(total(profits)))  # without the rounding errors just removed
