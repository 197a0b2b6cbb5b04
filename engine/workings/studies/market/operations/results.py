"""The results for reservoirs, stores, reserve and commitment that the derivation finds itself."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from workings.maths.expr import Symbol
from workings.maths.units import PLAIN
from workings.studies.market.book import Book, Known
from workings.studies.market.operations.symbols import (
    Stretch,
    held_value,
    holders,
    level,
    lost_profit,
    outage_price,
    ramp_price,
    reserve,
    reserve_price,
    spill,
)
from workings.studies.market.view import View


def enter_operations(book: Book) -> None:
    system = book.views[0].dispatch.system

    def enter(stem: str, names: Iterable[str], found: Callable[[View, str], Symbol]) -> None:
        if listed := list(names):
            example = found(book.views[0], listed[0])
            book.enter(stem, example.name.letter, example.unit, listed, lambda view, name: Known(found(view, name)))

    enter(
        "on",
        system.committed,
        lambda view, name: view.symbol("On", name, unit=PLAIN, value=Fraction(name not in view.period.off)),
    )
    enter("level", holders(book.views[0]), level)
    enter("spill", system.reservoirs, spill)
    enter("water_value", system.reservoirs, held_value)
    enter("stored_value", system.scenario.storage, held_value)
    enter(
        "reserve",
        (name for name, unit in system.scenario.generators.items() if unit.reserve or "reserve" in system.operations),
        reserve,
    )
    enter("reserve_price", [""] if "reserve" in system.operations else [], lambda view, _: reserve_price(view))


def operating_states(view: View) -> Iterator[tuple[str, str]]:
    """Each thing that has states, with the one that it is in."""
    system = view.dispatch.system
    for name in system.committed:
        yield f"unit {name}", "is off" if name in view.period.off else "is on"
    for name in holders(view):
        ending = Stretch(name, [view]).ending
        yield f"the level of {name}", f"ends {ending}" if ending in ("full", "empty") else "is between its limits"
    for name, unit in view.period.scenario.generators.items():
        if unit.ramp is not None and system.before(view.period):
            yield (
                f"the ramp limit of {name}",
                "binds" if (price := ramp_price(view, name)) and price.value else "does not bind",
            )
    for name in view.period.reserve_offers:
        yield (
            f"unit {name}'s reserve",
            "displaces output" if (lost := lost_profit(view, name)) and lost.value else "displaces no output",
        )
    binding = {each.lost.name for each in view.full_after_outage if outage_price(view, each).value}
    for line in view.period.network.branches if view.period.scenario.security else ():
        yield f"the outage of line {line.name}", "binds" if line.name in binding else "does not bind"
