"""The capacity that is built, what all capacity costs, and the system cost."""

from workings.maths.expr import Expr, Name, Symbol, total
from workings.optimum.constraints.build import CAPACITY, capacity_key
from workings.studies.market.view import Book, View


def capacity(view: View, name: str) -> Symbol:
    """Of a plant that may be built. It is the same in every period."""
    value = view.dispatch.optimum.values[capacity_key(name)]
    return Symbol(Name(CAPACITY.letter, (name,), view.sup), value, view.units.power)


def _capacity_cost(view: View, name: str) -> Expr:
    plant = view.period.scenario.plant(name)
    return plant.hourly_capacity_cost * (capacity(view, name) if plant.build else view.power(plant.rating or 0))


def enter_capacity_costs(book: Book) -> None:
    first = book.views[0]
    system, unit = first.dispatch.system, first.units.money_rate
    stores = [name for name, store in system.scenario.storage.items() if store.build or store.hourly_capacity_cost]
    for name in system.candidates:
        book.ledger.add("capacity", capacity(first, name), name)
    book.enter("capacity_cost", "K", unit, [*system.scenario.generators, *stores], _capacity_cost)
    if not system.candidates and not any(cost.value for cost in filter(None, [book.ledger.get("capacity_cost")])):
        return
    for period, tag in ({view.period.name: view.period.tag for view in book.views} | {"": ""}).items():
        costs = [cost for stem in ("cost", "spot_cost", "capacity_cost") if (cost := book.ledger.get(stem, "", period))]
        whole = Symbol(Name("C", ("system", tag) if tag else ("system",), first.sup), None, costs[0].unit)
        book.ledger.add("system_cost", whole.equal_to(total(costs)), "", period)
