"""Capacity as a choice: each plant is built until its scarcity rents just pay for it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import parties, party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Relation, Symbol, Value, figure, symbol
from workings.maths.tolerance import is_same
from workings.optimum.constraints.build import CAPACITY, IN_USE, ROOM, Building
from workings.optimum.constraints.emissions_cap import CAP
from workings.optimum.market import Market, clear
from workings.optimum.programme import ZERO, Key
from workings.studies.market.features.base import OF_THE_SUPPLY_CURVE, Feature, Rule
from workings.studies.market.features.missing_money import enter_missing_money
from workings.studies.market.steps import rows
from workings.studies.market.steps.build_rule import state_missing_money, state_rule
from workings.studies.market.steps.building import Size, built, capacity, size_of
from workings.studies.market.steps.period_words import in_periods, over_time
from workings.studies.market.steps.recovery import MOST_PERIODS_ITEMISED, Payoff, Recovery, show_recovery
from workings.studies.market.steps.statement import bounded, stated_limits
from workings.studies.market.view import Book, View
from workings.studies.plant_data import hourly_cost
from workings.studies.result_steps import show_results
from workings.system.system import Period, System

_MOST_NAMED = 6
_NO_PROFIT = 0.005

_BUILD = Claim("build.mix", "Build {amounts}{rest}.", when="those are the capacities, and the rest are zero")
_MOVES = Claim("build.moves", "({way} from {before})", when="that was its capacity in the earlier part")
_NOTHING = Claim("build.nothing", "Nothing new is worth building.", when="every capacity that is a choice is zero")
_RECOVER = Claim(
    "build.recover",
    "{plants} {names:just recovers its costs|each just recover their costs}{permits}.",
    when="the profit of each, less the value of its permits, is zero",
)
_GAINS = Claim(
    "build.gains",
    "{plant} makes a profit of {profit}{why}.",
    when="that is its profit; and it is at its max, if that is said",
)
_SHORT = Claim(
    "build.short",
    "At the cap it does not pay to build for all the load, and the shortage is {amounts}.",
    when="in those periods the price is the cap, and so much less is served than is wanted at it",
)
_SHED = Claim(
    "build.shed", "The load that is shed is {amounts}.", when="so much less is served than is wanted, and only then"
)
_MISSING = Claim(
    "build.missing",
    "The missing money is {money}, which the cap would take from the plant that an uncapped market builds.",
    when="that is what its uncapped outputs earn at the uncapped prices, less what they earn at prices cut to the cap",
)
_OTHERS_RISE = Claim(
    "build.others-rise",
    "The price rises to {prices}, so that what is still built recovers its costs.",
    when="those prices are above the uncapped ones, and no plant that is built makes a loss",
)


class BuildFeature(Feature):
    constraint = Building()
    concludes_first = True
    statement = (
        "A plant uses no more than is available of its capacity X. The multiplier of that limit is its scarcity rent."
    )
    limits = {IN_USE: "the scarcity rent on its capacity", ROOM: "the rent on room in the store"}
    topics = {
        "capacity": Topic("Capacity", of="Plant", with_total=False),
        "missing_money": Topic(
            "Missing money",
            "For the plant that is built with no cap, the missing money {symbol} is the hours, times any excess of "
            "the uncapped price over the cap, times the output.",
            "Plant",
        ),
    }

    def rule(self, system: System) -> Rule:
        return Rule(say("Capacity is paid for in every hour, whether or not it is used."))

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterator[Relation]:
        yield from stated_limits(system, periods, self.limits)
        yield from (bounded(symbol(CAPACITY.letter, name), ZERO, each.max) for name, each in system.candidates.items())

    def objective_terms(self, system: System, period: Period) -> Iterator[Expr]:
        for name in system.candidates:
            yield period.hours * hourly_cost(period.scenario, name) * symbol(CAPACITY.letter, name)

    def enter_against_free(self, book: Book, market: Market, free: Book, borrow: Callable[[str], Symbol]) -> None:
        enter_missing_money(book.ledger, free, borrow, book.views[0].rate(market.system.scenario.price_cap or ZERO))

    def why_missing(self, system: System, word: str) -> str:
        if word in OF_THE_SUPPLY_CURVE and system.candidates:
            return "it is drawn for plant of known size, and here that is a choice; ask for schedule"
        if word == "missing_money":
            return "it needs plant with build, a price_cap, and a market that has a solution without the cap"
        return ""

    def can_compare(self, system: System, ledger: Ledger, entry: Entry) -> bool:
        """Only a plant that is not there has no capacity, and only with no cap is no money missing."""
        if entry.key in ledger.entries:
            return True
        if entry.stem == "capacity":
            return not system.periods[0].blocks_of(entry.name)
        return entry.stem != "missing_money" or system.scenario.price_cap is None

    def gains_proviso(self, system: System) -> Text:
        return Text() if system.scenario.emissions_cap is None else say("No permits are charged for in these figures.")

    def notes(self, system: System) -> Mapping[str, str]:
        if system.scenario.emissions_cap is None:
            return {}
        return {"profit": "Permits are not charged for here, so a plant keeps any value that they have."}

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        return [] if system.scenario.price_cap is None else ["missing_money"]

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        stems = {entry.stem for entry in asked}
        said = [_mix(views, ledger)] if "capacity" in stems else []
        if "unserved" in stems:
            said.append(_shortage(market, views, ledger))
        if any(entry.key == "missing_money" and entry.symbol.value for entry in asked):
            said.insert(
                0 if asked[0].stem == "missing_money" else len(said), _MISSING(market, money=ledger("missing_money"))
            )
            if len(stems) > 1:  # or else the capped plan is not worked
                said.append(_rises(market, views, ledger))
        if "profit" in stems:
            said += _profits(views, ledger, {entry.name for entry in asked if entry.stem == "profit"})
        yield sentences(said)

    def open_with(self, sheet: Sheet, needed: Sequence[Entry]) -> Sequence[Entry]:
        """The missing money is why the plan changes."""
        missing = [entry for entry in needed if entry.stem == "missing_money"]
        if not any(entry.symbol.value for entry in missing):
            return ()
        state_missing_money(sheet)
        return missing

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        state_rule(sheet, views)

    def tied(self, views: Sequence[View]) -> Collection[str]:
        return {view.period.name for view in views}

    def shapes(self, view: View) -> bool:
        return True

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        words = {
            IN_USE: "the capacity of {plant}{when}",
            ROOM: "the room in {plant}{when}",
            CAPACITY: "the most that may be built of {plant}"
            if side > 0
            else "the zero limit on the capacity of {plant}",
        }
        return say(words[key.kind], plant=party(key.name), when=in_periods([view])) if key.kind in words else Text()

    def tabulate(self, sheet: Sheet, views: Sequence[View]) -> None:
        show_recovery(sheet, views, views[0].dispatch.system.candidates)

    def set_out(self, sheet: Sheet, ledger: Ledger, entries: Sequence[Entry]) -> Sequence[Entry]:
        """The profits of a plan take three tables, so each follows its own definitions."""
        if any(entry.stem == "profit" for entry in entries):
            for stems in (("capacity_cost", "revenue", "profit"), ("profit",)):
                end = next(n for n, entry in enumerate(entries) if entry.stem in stems)
                show_results(sheet, ledger, entries[:end], Text())
                entries = entries[end:]
        return entries


def _mix(views: Sequence[View], ledger: Ledger) -> Text:
    first, names = views[0], built(views)
    if not names:
        return _NOTHING(views)
    if len(names) > _MOST_NAMED:
        return Text()
    amounts = [_amount(first, name, ledger) for name in names]
    unbuilt = [name for name in first.dispatch.system.candidates if name not in names]
    rest = say(", and none of {plants}", plants=parties(*unbuilt)) if 0 < len(unbuilt) <= _MOST_NAMED else Text()
    return _BUILD((views, names), amounts=amounts, rest=rest)


def _amount(view: View, name: str, ledger: Ledger) -> Text:
    """With what it was in any part that this is compared with."""
    size, change = capacity(view, name), ledger.get("change.capacity", name)
    words = say("{size} of {plant}", size=size, plant=party(name))
    if change is None or is_same(change.value, 0):
        return words
    return words + _MOVES(name, way=say("up" if change.value > 0 else "down"), before=figure(size - change, size.unit))


def _shortage(market: Market, views: Sequence[View], ledger: Ledger) -> Text:
    is_short = {view.period.name: not is_same(ledger("unserved", "", view.period.name).value, 0) for view in views}
    short = [view for view in views if (view.is_posted if market.posted else is_short[view.period.name])]
    if not short:
        return Text()
    amounts = [ledger("unserved", "", view.period.name) for view in short]
    return (_SHORT if market.posted else _SHED)((market, short, amounts), amounts=_in_their_periods(short, amounts))


def _rises(market: Market, views: Sequence[View], ledger: Ledger) -> Text:
    """The prices that make up for the cap, if a plant that loses by it is still built and just pays."""
    losers = [name for name in built(views) if (lost := ledger.get("missing_money", name)) and lost.value > 0]
    if len(views) > MOST_PERIODS_ITEMISED or all(size_of(views[0], name) is Size.MOST for name in losers):
        return Text()
    free, bus = clear(market.system.with_rules(price_cap=None)), views[0].period.network.buses[0]
    before = {period.name: free.price(bus, period) for period in free.system.periods}
    gaps = [view.price(bus).value - before[view.period.name] for view in views]
    risen = [view for view, gap in zip(views, gaps, strict=True) if gap > 0 and not is_same(gap, 0)]
    prices = [ledger("price", "", view.period.name) for view in risen]
    return _OTHERS_RISE((market, risen), prices=_in_their_periods(risen, prices)) if risen else Text()


def _in_their_periods(views: Sequence[View], amounts: Sequence[Symbol]) -> Text:
    """For some of the periods, so never `in every period`."""
    if all(is_same(amount.value, amounts[0].value) for amount in amounts):
        return say("{amount}{when}", amount=amounts[0], when=in_periods(views))
    return over_time(views, amounts)


def _net_of_permits(ledger: Ledger, name: str, permit: Value) -> Value:
    emitted = ledger.get("emissions", name)
    return ledger("profit", name).value - (permit * emitted.value if emitted else 0)


def _profits(views: Sequence[View], ledger: Ledger, asked: Collection[str]) -> Iterator[Text]:
    """Of the plants that are built. A rising marginal cost leaves a profit even when the last unit just pays."""
    names, permit = [name for name in built(views) if name in asked], rows.multiplier(views[0], CAP).value
    if len(names) > _MOST_NAMED:
        return
    at_max = [name for name in names if Recovery(views, name).payoff is Payoff.PAYS_MORE]
    even = [name for name in names if abs(float(_net_of_permits(ledger, name, permit))) < _NO_PROFIT]
    if even:
        permits = say(", once the permits are paid for" if permit else "")
        yield _RECOVER((views, ledger, even), plants=parties(*even), names=even, permits=permits)
    for name in (name for name in names if name not in even and ledger("profit", name).value > 0):
        why = ", since no more of it may be built" if name in at_max else ""
        yield _GAINS((views, ledger, name), plant=party(name), profit=ledger("profit", name), why=say(why))
