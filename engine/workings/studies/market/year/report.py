"""The words and tables of a short report."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, headed, in_slices, left_out, table
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Number
from workings.maths.units import HOURS
from workings.optimum.constraints.base import NEGLIGIBLE
from workings.studies.market.year.paths import Paths
from workings.studies.market.year.totals import EARNINGS
from workings.system.blocks import Role

_OF_PLANTS = ("capacity", "output", "cost", "capacity_cost", "revenue", "emissions")
_DEFINITIONS = {
    "revenue": "Revenue is each period's price times the output, added up.",
    EARNINGS: "A store's revenue is its sales less its purchases.",
    "welfare": "Welfare is the value of what is consumed less the cost of supplying it, with any carbon price as a cost.",
}
_MOST_COLUMNS = 6
_MOST_NAMED = 6

_STORE = Claim(
    "year.store",
    "{store} takes in {taken} and gives back {given}; its output is the difference.",
    when="these are the sums of its negative and its positive outputs",
)
_SERVED = Claim(
    "year.served",
    "In all, {energy} is served over {hours}, at {kind} of {cost}.",
    when="these are the totals of demand and of that cost",
)
_LOST = Claim("year.lost", "{energy} of demand goes unserved.", when="that is the total of unserved demand")
_MEAN = Claim("year.mean-price", "The price averages {price}.", when="that is the price's mean over the hours")
_MEANS = Claim(
    "year.mean-prices",
    "The mean price runs from {low} at bus {cheapest} to {high} at bus {dearest}.",
    when="these are the least and the greatest of the buses' mean prices",
)
_BUILT = Claim("year.built", "It is best to build {plants}.", when="these are all the candidates with any capacity")
_NOT_BUILT = Claim("year.not-built", "{plants} {plants:is|are} not worth building.", when="their capacity is nil")
_BREAK_EVEN = Claim(
    "year.break-even",
    "At these prices {plants} just {plants:recovers its|recover their} costs, capacity included.",
    when="each is built, and its profit is nil",
)
_GAINS = Claim("year.gains", "{plant} makes a profit of {amount}.", when="that is its profit, which is above zero")


def state_principle(sheet: Sheet, paths: Paths) -> None:
    system = paths.system
    if not sheet.first_time(("short report", bool(system.candidates))):
        return
    if system.has_responsive_load:
        words = say("Economic dispatch makes the value of what is consumed, less its cost, as large as it can be.")
    else:
        words = say("Economic dispatch serves the load in every period at the least total cost.")
    if not paths.market.posted:
        words += say(
            "The price in a period is the marginal cost of serving one more {unit} then.", unit=system.units.energy.text
        )
    if system.candidates:
        words += say("Capacity is chosen with the dispatch: a plant is added while its scarcity rents, the margins that it earns when fully used, cover the cost of its capacity.")  # fmt: skip
    words += say("With {count} periods this is solved by computer, and the results are added up and checked.", count=len(system.periods))  # fmt: skip
    sheet.principle("dispatch", words, aim="Set up the least-cost dispatch over all the periods")


def tabulate(sheet: Sheet, paths: Paths, ledger: Ledger, found: Sequence[Entry]) -> None:
    """Gives the results that only the computer can find."""
    plants = list(paths.outputs)
    of_plants = [e for e in found if e.stem in (*_OF_PLANTS, EARNINGS) and e.name in plants and not e.period]
    if of_plants:
        words = say("The table gives each unit's totals over the {hours}.", hours=Number(paths.system.hours, HOURS))
        words += _definitions(of_plants)
        words += sentences(_store_words(paths, e.name) for e in of_plants if e.stem == "output")
        sheet.decision("totals", words, *_plant_tables(ledger, plants, of_plants), aim="Add up each unit's results")
    others = {id(entry.symbol): entry for entry in reversed(found) if entry not in of_plants}
    if rows := [[_title(ledger, e), e.symbol, e.symbol.unit.text] for e in reversed(others.values())]:
        grid = table(["Result", "Value", "Unit"], rows[:MOST_ROWS], caption=left_out(len(rows)))
        words = say("The solution also gives these figures." if of_plants else "The solution gives these figures.")
        sheet.decision(
            "figures", words + _definitions(list(others.values())), grid, aim="Read the results from the solution"
        )


def _definitions(entries: Sequence[Entry]) -> Text:
    stems = {entry.stem for entry in entries}
    return sentences(say(words) for stem, words in _DEFINITIONS.items() if stem in stems)


def _store_words(paths: Paths, name: str) -> Text:
    taken, given = (paths.total(paths.traded(role, name)) for role in (Role.CHARGE, Role.DISCHARGE))
    if not taken and not given:
        return Text()
    unit = paths.system.units.energy
    return _STORE((paths, name), store=party(name), taken=Number(taken, unit), given=Number(given, unit))


def _plant_tables(ledger: Ledger, plants: Sequence[str], entries: Sequence[Entry]) -> Iterator[Table]:
    cells = {("revenue" if e.stem == EARNINGS else e.stem, e.name): e.symbol for e in entries}
    units = {stem: symbol.unit for (stem, _), symbol in cells.items()}
    names = [name for name in plants if any((stem, name) in cells for stem in units)]
    for stems in in_slices([stem for stem in _OF_PLANTS if stem in units], _MOST_COLUMNS):
        head = ["Unit", *(headed(ledger.topics[stem].label, units[stem]) for stem in stems)]
        rows = ([party(name), *(cells.get((stem, name)) for stem in stems)] for name in names[:MOST_ROWS])
        yield table(head, rows, caption=left_out(len(names)))


def _title(ledger: Ledger, entry: Entry) -> Text:
    topic = ledger.topics[entry.stem]
    title = say("{label}", label=topic.label)
    if entry.name:
        title = say("{title} at bus {name}" if topic.of == "Bus" else "{title}, {name}", title=title, name=entry.name)
    return say("{title} in {period:period}", title=title, period=entry.period) if entry.period else title


def conclusion(paths: Paths, ledger: Ledger, asked: Sequence[Entry]) -> Text:
    """Only of what was asked for."""
    keys = {entry.key for entry in asked}
    words = _built(paths, ledger) if any(entry.stem == "capacity" for entry in asked) else Text()
    cost = next((key for key in ("system_cost", "cost") if key in keys), None)
    if cost and "demand" in keys:
        kind = say("a system cost" if cost == "system_cost" else "a generating cost")
        hours = Number(paths.system.hours, HOURS)
        words += _SERVED((paths, cost), hours=hours, energy=ledger("demand"), kind=kind, cost=ledger(cost))
    if "unserved" in keys and ledger("unserved").value > NEGLIGIBLE:
        words += _LOST(paths, energy=ledger("unserved"))
    if not words:
        return words  # the general summary does better
    return words + _prices([e for e in asked if e.stem == "mean_price"]) + _recovery(paths, ledger, keys)


def _prices(means: Sequence[Entry]) -> Text:
    if not means:
        return Text()
    low, high = (pick(means, key=lambda entry: entry.symbol.value) for pick in (min, max))
    if any(not entry.name for entry in means):
        return _MEAN(low, price=low.symbol)
    if low is high:
        return Text()
    return _MEANS(means, low=low.symbol, cheapest=low.name, high=high.symbol, dearest=high.name)


def _built(paths: Paths, ledger: Ledger) -> Text:
    sizes = {name: ledger("capacity", name) for name in paths.system.candidates}
    built, idle = [name for name in sizes if sizes[name].value], [name for name in sizes if not sizes[name].value]
    plants = [say("{size} of {plant}", size=sizes[name], plant=party(name)) for name in built]
    words = _BUILT(built, plants=plants) if built else Text()
    return words + (_NOT_BUILT(idle, plants=[party(name) for name in idle]) if idle else Text())


def _recovery(paths: Paths, ledger: Ledger, keys: set[str]) -> Text:
    built = [name for name in paths.system.candidates if ledger("capacity", name).value and f"profit.{name}" in keys]
    profits = {name: ledger("profit", name) for name in built}
    even = [name for name in built if not profits[name].value]
    words = _BREAK_EVEN(even, plants=[party(name) for name in even]) if even else Text()
    gainers = [name for name in built if profits[name].value > 0][:_MOST_NAMED]
    return words + sentences(_GAINS(name, plant=party(name), amount=profits[name]) for name in gainers)
