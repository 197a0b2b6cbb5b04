"""Each nodal price as its energy, congestion and loss components."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.text import Text, listing, say, when_in
from workings.maths.expr import Symbol, Value, magnitude, size_of
from workings.optimum.market import Market
from workings.studies.market.results.prices import has_price
from workings.studies.market.steps.price_paths import Paths, paths_of
from workings.studies.market.view import Book, View
from workings.system.system import System

ENERGY, CONGESTION, LOSS = "energy_component", "congestion_component", "loss_component"
TOPICS = {
    ENERGY: Topic("Energy component", "The energy component is the price at the reference bus.", "Bus"),
    CONGESTION: Topic(
        "Congestion component", "The congestion component is what the line limits add to a bus's price.", "Bus"
    ),
    LOSS: Topic("Loss component", "The loss component is what marginal losses add to a bus's price.", "Bus"),
}
LETTERS = {ENERGY: "MEC", CONGESTION: "MCC", LOSS: "MLC"}
_CAUSES = {CONGESTION: "Congestion", LOSS: "Losses"}
_NOISE = 1e-9  # of a price: what floating point may leave of zero
_MOST_NAMED = 3

_ENERGY = Claim(
    "components.energy",
    "The energy component is {energy}, the price at bus {slack}.",
    when="that is the price at the reference of the only island",
)
_MOVES = Claim("components.moves", "at bus {bus}{when} by {amount}", when="that is the bus's component of that kind")
_NOTHING = Claim(
    "components.nothing", "{cause} {adds} nothing to {where}.", when="that component is zero at each bus asked about"
)


def references_of(system: System) -> list[str]:
    return [system.slack(island.buses) for island in system.periods[0].network.islands]


def why_no_components(market: Market, views: Sequence[View]) -> str:
    if not market.system.scenario.buses:
        return "components belong to the prices of a network; add buses and lines"
    if market.posted:
        return "the price is posted, and not set at the margin, so it has no components; use marginal pricing"
    if not has_price(views):
        return "nothing is left free to set a price; leave some output or load free"
    slacks = references_of(market.system)
    try:
        _ = [paths.needs for view in views if view.period.network.is_lossy for paths in paths_of(view, slacks)]
    except ZeroDivisionError:
        return "a line would lose all of any further flow from the reference; choose another slack"
    return ""


def enter_components(book: Book, market: Market) -> None:
    """The congestion component is entered as what is left of the price, and the working confirms it from the shadow prices."""
    if why_no_components(market, book.views):
        return
    book.ledger.topics |= TOPICS
    slacks = references_of(market.system)
    main = market.system.slack(slacks)
    for view in book.views:
        found = {key: each for paths in paths_of(view, slacks) for key, each in _split(paths, len(slacks) > 1).items()}
        book.ledger.add(ENERGY, found[ENERGY, main], "", view.period.name)
        for stem in TOPICS:
            for bus in view.period.network.buses if stem != ENERGY else slacks if len(slacks) > 1 else ():
                book.ledger.add(stem, found[stem, bus], bus, view.period.name)


def _split(paths: Paths, is_one_of_several: bool) -> dict[tuple[str, str], Symbol]:
    view = paths.view
    energy = view.price(paths.slack).value

    def component(stem: str, bus: str, value: Value) -> Symbol:
        is_noise = isinstance(value, float) and magnitude(value) < _NOISE * (1 + magnitude(energy))
        return view.symbol(LETTERS[stem], bus, unit=view.units.price, value=0.0 if is_noise else value)

    found = {(ENERGY, paths.slack): component(ENERGY, paths.slack if is_one_of_several else "", energy)}
    limited = any(view.dispatch.line_value(line, view.period) for line in view.full_lines) or view.full_after_outage
    for bus in paths.island.buses:
        loss = energy * (paths.needs[bus].value - 1) if bus in paths.needs else energy * 0
        rest = view.price(bus).value - energy - loss
        found[LOSS, bus] = component(LOSS, bus, loss)
        found[CONGESTION, bus] = component(CONGESTION, bus, rest if limited and magnitude(rest) > _NOISE else rest * 0)
    return found


def energy_at(ledger: Ledger, paths: Paths) -> Symbol:
    period = paths.view.period.name
    return ledger.get(ENERGY, paths.slack, period) or ledger(ENERGY, "", period)


def component_remarks(system: System, asked: Sequence[Entry]) -> Text:
    own = [entry for entry in asked if entry.stem in TOPICS]
    slacks = references_of(system) if own else []
    words = Text()
    for entry in own:
        if entry.stem == ENERGY and len(slacks) == 1 and not entry.period:
            words += _ENERGY((system, entry), energy=entry.symbol, slack=slacks[0])
    for stem in _CAUSES:
        if entries := [entry for entry in own if entry.stem == stem]:
            words += _effect(system, entries)
    return words


def _effect(system: System, entries: Sequence[Entry]) -> Text:
    cause, ending = say(_CAUSES[entries[0].stem]), "s" if entries[0].stem == CONGESTION else ""
    moved = [entry for entry in entries if entry.symbol.value]
    if not moved:
        where = say(
            "any price" if len(entries) == len(system.scenario.buses) * len(system.periods) else "the prices asked for"
        )
        return _NOTHING(entries, cause=cause, adds=say("add" + ending), where=where)
    most = Text()
    if len(moved) > _MOST_NAMED:
        ends = (pick(moved, key=lambda entry: entry.symbol.value) for pick in (max, min))
        moved = [entry for entry, sign in zip(ends, (1, -1), strict=True) if sign * entry.symbol.value > 0]
        most = say("At the extremes," if len(moved) > 1 else "At the extreme,")
        cause = say(_CAUSES[entries[0].stem].lower())
    clauses: list[Text] = []
    for sign, verb in ((1, "raise"), (-1, "lower")):
        own = [entry for entry in moved if sign * entry.symbol.value > 0]
        if places := [
            _MOVES((entry, sign), bus=entry.name, when=when_in(entry.period), amount=size_of(entry.symbol))
            for entry in own
        ]:
            price = say("it" if clauses else "the price")
            clauses.append(say("{moves} {price} {places}", moves=say(verb + ending), price=price, places=places))
    return say("{opening} {clauses}.", opening=most + cause, clauses=listing(clauses, last=", and "))
