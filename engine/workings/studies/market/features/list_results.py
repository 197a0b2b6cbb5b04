"""The priority list's own schedule and cost, which are results beside those of the cheapest schedule."""

from fractions import Fraction

from workings.derivation.ledger import Topic
from workings.maths.units import PLAIN
from workings.optimum.dispatch import Dispatch
from workings.studies.market.steps.commitment.priority_list import (
    LIST,
    can_rank,
    excess_of,
    follow_list,
    path_cost,
    path_of,
)
from workings.studies.market.steps.commitment.search import optimal_path
from workings.studies.market.view import Book

LIST_TOPICS = {
    "list_on": Topic(
        "On (1) or off (0) by the list", of="Generator", noun="priority-list state (on or off)", is_choice=True
    ),
    "list_cost": Topic("Cost of the priority list's schedule", noun="cost of the list's schedule"),
    "list_excess": Topic("Excess over the least cost", noun="list's excess over the least cost"),
}


def enter_list(book: Book, best: Dispatch) -> None:
    """Nothing if the list fails. The working of the method finds each, so none has a formula here."""
    system, ledger = best.undecided, book.ledger
    path = path_of(system, list(follow_list(system))) if system.committed and can_rank(system) else []
    if not path:
        return
    ledger.topics.update(LIST_TOPICS)
    for view, state in zip(book.views, path, strict=True):
        for name in system.committed:
            is_on = view.symbol("On", name, unit=PLAIN, value=Fraction(name not in state.off))
            ledger.add("list_on", is_on.marked(LIST), name, view.period.name)
    cost = path_cost(system, path, LIST)
    excess = excess_of(cost, path_cost(system, optimal_path(best), "best"))
    ledger.add("list_cost", cost.given(cost.value))
    ledger.add("list_excess", excess.given(excess.value))
