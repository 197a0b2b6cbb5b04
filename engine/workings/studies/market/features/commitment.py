"""Unit commitment: which units to run, what starting and stopping cost, and who is left out of pocket."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Number, Relation, Symbol, call, lift, symbol
from workings.maths.units import PLAIN
from workings.optimum.constraints.commitment import Commitment
from workings.optimum.market import Market
from workings.studies.accounts import Known
from workings.studies.market.features.base import Feature, Result, Rule
from workings.studies.market.features.list_results import LIST_TOPICS, enter_list
from workings.studies.market.features.stated_switching import stated_minimum_times
from workings.studies.market.steps.commitment.added_units import keeps_earlier_schedule, remember_costs
from workings.studies.market.steps.commitment.choice import (
    Road,
    commit_units,
    gives_dispatch,
    recurses_unasked,
    road_for,
)
from workings.studies.market.steps.commitment.search import is_textbook_size
from workings.studies.market.steps.commitment.state_tables import owed_words
from workings.studies.market.steps.commitment.verdicts import (
    MOST_NAMED,
    RUNS,
    list_verdict,
    never_on,
    when_words,
    who_runs,
)
from workings.studies.market.steps.enumeration import saving
from workings.studies.market.steps.given_schedule import show_given_schedule, state_of
from workings.studies.market.steps.schedules import Enumeration, short_enumeration
from workings.studies.market.steps.statement import unknown_output
from workings.studies.market.view import Book, View
from workings.studies.standings import Standing, Thing
from workings.system.system import Period, System

_MOST_VERDICTS = 3
_DECISION_STEMS = {"on", "output", "cost"}
# What follows from a table of the states' dispatches.
_FROM_THE_STATES = {*_DECISION_STEMS, "demand", "unserved", "emissions", "fuel_use", "average_cost", "formulation"}

WORTH_STARTING = Claim(
    "commitment.worth-starting",
    "It is worth starting {unit}{when}: net of any start-up cost, that saves {saving} against the best schedule without it.",
    when="the unit is off at first, runs in those periods, and the least cost with it kept off is that much higher",
)
NOT_WORTH_STARTING = Claim(
    "commitment.not-worth-starting",
    "It is not worth starting {unit}: the best schedule that runs it costs {saving} more.",
    when="the unit stays off, and the least cost of a schedule in which it runs is that much higher",
)
WORTH_STOPPING = Claim(
    "commitment.worth-stopping",
    "It is worth switching {unit} off{when}: that saves {saving} against the best schedule that keeps it on.",
    when="the unit is on at first, is off in those periods, and the least cost with it kept on is that much higher",
)
NOT_WORTH_STOPPING = Claim(
    "commitment.not-worth-stopping",
    "It is not worth switching {unit} off: the best schedule that does so costs {saving} more.",
    when="the unit stays on, and the least cost of a schedule in which it is ever off is that much higher",
)
NO_DIFFERENCE = Claim(
    "commitment.no-difference",
    "The best schedule costs the same whether or not {unit} is {switched}.",
    when="the least cost with the unit kept in its initial state equals the least with it switched",
)
MUST_START = Claim(
    "commitment.must-start",
    "{unit} must be started, since no schedule without {unit:it|any one of them} is feasible.",
    when="each is off at first, and there is no solution with it kept off",
)
MUST_STAY_ON = Claim(
    "commitment.must-stay-on",
    "{units} must stay on, since no schedule that switches {units:it|one of them} off is feasible.",
    when="each is on at first, and there is no solution in which it is ever off",
)
SAME_SCHEDULE = Claim(
    "commitment.same-schedule",
    "The units that run are those of {source}.",
    when="an earlier part has the same units on in every period",
)
RECOVERS = Claim(
    "commitment.recovers",
    "At these prices no unit that may be switched makes a loss, so none needs an uplift payment.",
    when="each such unit's revenue is at least its cost",
)
OTHERS_SHORT = Claim(
    "commitment.others-short",
    "Another {count} {others:falls|fall} short too.",
    when="that many units make a loss beside those that are named",
)
FALLS_SHORT = Claim(
    "commitment.falls-short",
    "At these prices {units} {units:does not recover its|do not recover their} costs, and {units:needs an uplift payment|need uplift payments} of {gaps}.",
    when="each unit's cost exceeds its revenue by that amount",
)


class CommitmentFeature(Feature):
    constraint = Commitment()
    statement = "Whether a unit is on, starts or stops is 1 or 0. Once started or stopped, it must stay so for any minimum time."
    topics = {
        "on": Topic("On (1) or off (0)", of="Generator", noun="on or off state", is_choice=True),
        "uplift": Topic(
            "Costs not recovered",
            "The uplift is the side payment that makes good any cost that a unit's revenue does not cover.",
            "Generator",
            best=-1,
            noun="uplift",
        ),
    }

    def rule(self, system: System) -> Rule:
        words = say("A unit with an initial state may be switched on or off, and has no running cost while it is off.")
        is_timed = any(u.start_cost or u.stop_cost or u.min_up or u.min_down for u in system.committed.values())
        return Rule(words + say("The schedule is for one hour." if is_timed and not system.scenario.periods else ""))

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterator[Relation]:
        for period in periods:
            earlier = system.before(period)
            for name, rules in system.committed.items():
                on, start, stop = (symbol(word, name, period.tag) for word in ("On", "Start", "Stop"))
                unit = period.scenario.generators[name]
                yield Relation(unit.min * on, "≤", unknown_output(name, period), (unit.limit or 0) * on)
                was_on = symbol("On", name, earlier.tag) if earlier else lift(int(rules.initially == "on"))
                yield Relation(start - stop, "=", on - was_on)
                yield from stated_minimum_times(system, name, period)

    def objective_terms(self, system: System, period: Period) -> Iterator[Expr]:
        for name, unit in period.scenario.generators.items():
            if rules := unit.commitment:
                on, start, stop = (symbol(word, name, period.tag) for word in ("On", "Start", "Stop"))
                yield period.hours * period.fixed_cost(name) * on + rules.start_cost * start + rules.stop_cost * stop

    def results(self, system: System) -> Iterator[Result]:
        yield Result("on", "On", PLAIN, list(system.committed), lambda view, name: Known(state_of(view, name)))

    def enter_money(self, book: Book, market: Market) -> None:
        for name in market.system.committed:
            cost, revenue = book.ledger("cost", name), book.ledger("revenue", name)
            uplift = symbol("Uplift", name, unit=cost.unit).equal_to(call("max", 0, cost - revenue))
            book.ledger.add("uplift", uplift, name)

    def enter_for_method(self, book: Book, market: Market, method: MethodName) -> Sequence[str]:
        if method is not MethodName.PRIORITY_LIST or book.ledger.get("list_cost"):
            return ()
        enter_list(book, market.dispatch)
        return list(LIST_TOPICS) if book.ledger.get("list_cost") else ()

    def why_missing(self, system: System, word: str) -> str:
        return "it needs method: priority_list, and a list whose schedule can be run" if word in LIST_TOPICS else ""

    def can_compare(self, system: System, ledger: Ledger, entry: Entry) -> bool:
        return entry.stem not in LIST_TOPICS or entry.key in ledger.entries

    def standing_cost(self, view: View, name: str) -> Iterator[Expr]:
        if cost := view.dispatch.system.switching_cost(name, view.period):
            yield Number(cost, view.units.money) / view.period.hours

    def notes(self, system: System) -> Mapping[str, str]:
        return {
            "cost": "A unit that is off has no running cost, and a start or a stop counts in the period in which it happens."
        }

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> list[str]:
        if system.is_schedule_given:
            return []
        return ["uplift"] if is_long else ["on", "uplift"]

    def states(self, view: View) -> Iterator[tuple[Thing, Standing]]:
        for name in view.dispatch.system.committed:
            yield Thing(f"unit {name}"), Standing.OFF if name in view.period.off else Standing.ON

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterator[Text]:
        stems = {entry.stem for entry in asked}
        names_units = "on" in stems and len(market.system.committed) <= MOST_NAMED
        is_chosen = not market.system.is_schedule_given
        is_listed = is_chosen and bool(stems & _DECISION_STEMS) and not recurses_unasked(market.dispatch)
        if ledger.get("list_cost"):
            yield list_verdict(views, ledger, stems)
        elif is_listed and (found := short_enumeration(market.dispatch)):
            is_many = names_units and len(views) == 1 and len(market.system.committed) >= _MOST_VERDICTS
            opening = who_runs(views) if is_many else Text()
            yield opening + _verdicts(found, views, is_asked="on" in stems)
        elif names_units:
            totals = (entry.symbol for entry in asked if entry.key == "cost" and is_textbook_size(market.system))
            yield who_runs(views) + sentences(say("The total cost is {cost}.", cost=cost) for cost in totals)
        if is_chosen and stems & {"output", "change.cost"}:
            yield owed_words(market.system, views, only_if_waiting=True)
        if gaps := {entry.name: entry.symbol for entry in asked if entry.stem == "uplift" and entry.name}:
            yield _uplift_words(market, gaps)

    def settles(self, sheet: Sheet, views: Sequence[View], wants: Collection[str]) -> bool:
        best = views[0].dispatch
        if sheet.method not in (None, MethodName.DYNAMIC_PROGRAMMING, MethodName.PRIORITY_LIST) or views[0].sup:
            return False  # another method is for the dispatch itself
        if best.system.is_schedule_given:
            return False
        others = {want.removeprefix("change.") for want in wants} - LIST_TOPICS.keys()
        if others and not (others <= _FROM_THE_STATES and gives_dispatch(road_for(sheet, best), best)):
            return False
        _decide(sheet, views)
        return True

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        _decide(sheet, views)
        sheet.heading("Outputs and prices")
        reason = say("Now hold those decisions, and find the outputs and prices.")
        if sheet.first_time("sunk costs"):
            reason += say(
                "The costs of starting, stopping and being on are then sunk, so they do not enter the marginal price."
            )
        sheet.set_up("commitment/hold", reason)


def _decide(sheet: Sheet, views: Sequence[View]) -> None:
    best = views[0].dispatch
    if best.system.is_schedule_given:
        show_given_schedule(sheet, views, list(best.system.committed))
        return
    road, topic = (
        road_for(sheet, best),
        ("commitment", repr(best.undecided) if best.undecided.suits_fractions else id(best)),
    )
    if source := sheet.recall(topic):
        if not source.is_above:
            sheet.set_up("commitment/as-before", SAME_SCHEDULE(views, source=source))
        return
    if not views[0].sup:
        sheet.remember(topic)
    sheet.heading("Which units run")
    if keeps_earlier_schedule(sheet, views, road):
        return
    if not views[0].sup:
        remember_costs(sheet, views, road)
    if road is Road.WHOLE_SCHEDULES and sheet.first_time("unit commitment"):
        sheet.principle(
            "commitment",
            "This is unit commitment. Marginal costs cannot settle whether a unit should be on or off, so compare the total costs of whole schedules, with their starts and stops.",
            aim="Compare the total costs of whole schedules of on and off",
        )
    commit_units(sheet, views, road)


def _verdicts(found: Enumeration, views: Sequence[View], is_asked: bool) -> Text:
    """Those on the units that are switched come first. One that merely stays on is mentioned only if that `is_asked`."""
    units = found.system.committed
    stays_on = [name for name, rules in units.items() if rules.initially == "on" and not found.chosen.rests(name)]
    names = [name for name in units if is_asked or name not in stays_on]
    names.sort(key=lambda name: not found.is_switched(name, found.chosen))
    started = [name for name in names if units[name].initially == "off" and found.is_switched(name, found.chosen)]
    forced = [name for name in started if found.alternative(name) is None]
    verdicts = [
        _must_start(found, views, forced) if name in forced[:1] else _verdict(found, views, name) for name in names
    ]
    verdicts = list(filter(None, verdicts))
    if needed := [name for name in names if name in stays_on and found.alternative(name) is None]:
        verdicts.append(MUST_STAY_ON((found, needed), units=list(map(party, needed))))
    if is_asked:
        verdicts += filter(None, (_tie(found, views, name) for name in names))
    return sentences(verdicts[:_MOST_VERDICTS])


def _tie(found: Enumeration, views: Sequence[View], name: str) -> Text:
    other = found.alternative(name)
    if other is None or other.cost > found.chosen.cost:
        return Text()
    switched = say("started" if found.system.committed[name].initially == "off" else "switched off")
    running = [view for view in views if name not in view.period.off]
    when = when_words(running, views) if running else Text()
    state = (RUNS if running else never_on(name, views[0]))(([name], running), units=[say("it")], when=when)
    tie = NO_DIFFERENCE((found, name), unit=party(name), switched=switched)
    return tie + say("In the one taken, {state}.", state=state)


def _must_start(found: Enumeration, views: Sequence[View], names: Sequence[str]) -> Text:
    alike: dict[tuple[bool, ...], list[str]] = {}
    for name in names:
        alike.setdefault(tuple(name not in view.period.off for view in views), []).append(name)
    verdict = MUST_START((found, names), unit=list(map(party, names)))
    if len(views) == 1:
        return verdict
    for states, own in alike.items():
        running, units = list(compress(views, states)), [say("it")] if len(names) == 1 else list(map(party, own))
        verdict += say("{runs}.", runs=RUNS((own, running), units=units, when=when_words(running, views)))
    return verdict


def _verdict(found: Enumeration, views: Sequence[View], name: str) -> Text:
    """Whether it pays to switch this unit from its initial state. Nothing for a tie."""
    was_off, other = found.system.committed[name].initially == "off", found.alternative(name)
    changed = [view for view in views if (name in view.period.off) != was_off]
    if other is None or other.cost <= found.chosen.cost:
        return Text()
    if not changed:
        claim = NOT_WORTH_STARTING if was_off else NOT_WORTH_STOPPING
        return claim((found, name), unit=party(name), saving=saving(found, other))
    when = when_words(changed, views)
    if was_off:
        when = when and say(" to run{when}", when=when)
    claim = WORTH_STARTING if was_off else WORTH_STOPPING
    return claim((found, name), unit=party(name), when=when, saving=saving(found, other))


def _uplift_words(market: Market, gaps: Mapping[str, Symbol]) -> Text:
    every = [name for name, gap in gaps.items() if gap.value > 0]
    short, others = every[:MOST_NAMED], every[MOST_NAMED:]
    if not short:
        return RECOVERS(market) if len(gaps) == len(market.system.committed) else Text()
    verdict = FALLS_SHORT(short, units=[party(name) for name in short], gaps=[gaps[name] for name in short])
    if others:
        verdict += OTHERS_SHORT(every, others=others, count=str(len(others)))
    if market.system.scenario.pricing == "marginal":
        verdict += say("A marginal price need not pay for starting, for fixed costs or for running at a minimum.")
    return verdict
