"""What a market asks of its angles and of the components of its prices, which are found only on request."""

from collections.abc import Collection, Iterable, Sequence

from workings.case.schema.parts import MethodName
from workings.derivation.ledger import Entry
from workings.derivation.text import Text, say
from workings.optimum.market import Market
from workings.studies.market.results.angles import angle_remark, enter_angles, why_no_angles
from workings.studies.market.results.components import (
    CONGESTION,
    LOSS,
    TOPICS,
    component_remarks,
    enter_components,
    references_of,
    why_no_components,
)
from workings.studies.market.view import Book, place
from workings.system.system import System

NODAL_STEMS = ("angle", *TOPICS)
_MOST_REFERENCES_NAMED = 8


def provide_nodal(book: Book, market: Market, words: Collection[str]) -> None:
    if any(word in words for word in ("angle", "angles")):
        enter_angles(book, market.system)
    if any(word in words for word in (*TOPICS, "component", "components")):
        enter_components(book, market)


def why_no_nodal(book: Book, market: Market, stem: str) -> str:
    if stem == "angle":
        return why_no_angles(market.system)
    return why_no_components(market, book.views) if stem in TOPICS else ""


def grounds_of(stems: Collection[str], system: System) -> Iterable[str]:
    """What the dispatch's own working must find, for these results to follow from it."""
    is_lossy = any(period.network.is_lossy for period in system.periods)
    if any(stem in stems for stem in TOPICS):
        yield "price"
    if CONGESTION in stems:
        yield "shadow_price"
    if ("angle" in stems and system.is_hand_sized) or (is_lossy and (LOSS in stems or CONGESTION in stems)):
        yield "flow"


def nodal_conventions(system: System, asked: Sequence[Entry], method: MethodName | None) -> Text:
    """The defaults on which these results depend, and which the case's data do not state."""
    scenario, stems, words = system.scenario, {entry.stem.removeprefix("change.") for entry in asked}, Text()
    has_angles = "angle" in stems or method is MethodName.ANGLES
    if has_angles or stems & TOPICS.keys():
        chosen = [bus for bus in references_of(system) if bus != scenario.slack]
        if len(chosen) > _MOST_REFERENCES_NAMED:
            words = say("Take the bus with the most load in each island as its reference.")
        elif chosen:
            words = say("Take {buses} as the {count:reference|references}.", buses=place(chosen), count=chosen)
    if has_angles and scenario.base_power is None:
        words += say("Reactances are per unit on a base of {base}.", base=scenario.base_words)
    if has_angles and any(line.reactance is None for line in scenario.lines.values()):
        words += say("Take a reactance that is not given as 1 per unit.")
    return words


def nodal_remarks(system: System, asked: Sequence[Entry]) -> Text:
    """In the order in which they are asked for."""
    angles, components = angle_remark(system, asked), component_remarks(system, asked)
    first = next((entry.stem for entry in asked if entry.stem in ("angle", *TOPICS)), "")
    return angles + components if first == "angle" else components + angles
