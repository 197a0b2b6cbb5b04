"""The missing money: what a price cap would take from the plant that an uncapped market builds."""

from collections.abc import Callable

from workings.derivation.ledger import Ledger, result_key
from workings.maths.expr import Expr, Name, Symbol, total
from workings.studies.market.steps.building import capacity
from workings.studies.market.view import Book


def enter_missing_money(ledger: Ledger, free: Book, borrow: Callable[[str], Symbol], cap: Expr) -> None:
    """`free` is the market with no cap, and `borrow` gives one of its results."""
    system, bus = free.views[0].dispatch.system, free.views[0].period.network.buses[0]
    dear = [view for view in free.views if view.price(bus).value > cap.value]
    for view in dear:
        free.ledger.add("price", view.price(bus), "", view.period.name)
    unit, parts = system.unit_of_totals, []
    for name in (name for name in system.candidates if capacity(free.views[0], name).value):
        terms = (
            view.period.hours
            * (borrow(result_key("price", "", view.period.name)) - cap)
            * borrow(result_key("output", name, view.period.name))
            for view in dear
            if view.element(name).value
        )
        parts.append(ledger.add("missing_money", Symbol(Name("M", (name,)), None, unit).equal_to(total(terms)), name))
    ledger.add("missing_money", parts[0] if len(parts) == 1 else Symbol(Name("M"), None, unit).equal_to(total(parts)))
