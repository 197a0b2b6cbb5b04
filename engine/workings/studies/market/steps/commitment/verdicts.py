"""The closing words on which units run: in the cheapest schedule, and by a priority list."""

from collections.abc import Callable, Collection, Sequence
from itertools import compress

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import party
from workings.derivation.text import Text, listing, say
from workings.maths.expr import figure
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.view import View

MOST_NAMED = 8

RUNS = Claim("commitment.runs", "{units} {units:runs|run}{when}", when="each is on in just those periods")
_STAYS_OFF = Claim(
    "commitment.stays-off", "{units} {units:stays|stay} off", when="each is off at first, and on in no period"
)
_SWITCHED_OFF = Claim(
    "commitment.switched-off",
    "{units} {units:is|are} switched off at the start",
    when="each is on at first, and on in no period",
)
_LIST_RUNS = Claim("priority.runs", "{units} {units:runs|run}{when}", when="the list has each on in just those periods")
_LIST_LEAVES_OFF = Claim("priority.leaves-off", "{units} {units:is|are} off", when="the list has each on in no period")
_LOSES_NOTHING = Claim(
    "priority.loses-nothing",
    "The priority list costs {cost}, and no schedule costs less.",
    when="the list's schedule costs that, and so does the optimum",
)
_LOSES = Claim(
    "priority.loses",
    "The priority list costs {cost}, which is {loss} more than the cheapest schedule, at {best}.",
    when="those are the costs of the list's schedule and of the optimum",
)


def when_words(some: Sequence[View], views: Sequence[View]) -> Text:
    """To follow a verb."""
    return say(" throughout") if len(some) == len(views) > 1 else in_periods(some)


def never_on(name: str, view: View) -> Claim:
    """What to say of a unit that runs in no period."""
    return _STAYS_OFF if name in view.dispatch.system.initially_off else _SWITCHED_OFF


def _clauses(
    views: Sequence[View], is_on: Callable[[str, View], bool], runs: Claim, rests: Callable[[str, View], Claim]
) -> Text:
    """Units that are on in the same periods are named together."""
    alike: dict[tuple[tuple[bool, ...], Claim], list[str]] = {}
    for name in views[0].dispatch.system.committed:
        states = tuple(is_on(name, view) for view in views)
        alike.setdefault((states, runs if any(states) else rests(name, views[0])), []).append(name)
    clauses = []
    for (states, claim), names in alike.items():
        running = list(compress(views, states))
        when = when_words(running, views) if running else Text()
        clauses.append(claim((names, running), units=list(map(party, names)), when=when))
    return listing(clauses, last="; and " if len(clauses) > 2 else ", and ")


def who_runs(views: Sequence[View], sentence: str = "{clauses}.") -> Text:
    return say(sentence, clauses=_clauses(views, lambda name, view: name not in view.period.off, RUNS, never_on))


def list_verdict(views: Sequence[View], ledger: Ledger, stems: Collection[str]) -> Text:
    """Each schedule that is asked for, and what the list loses."""

    def is_on(name: str, view: View) -> bool:
        return bool(ledger("list_on", name, view.period.name).value)

    system, words = views[0].dispatch.undecided, Text()
    if "list_on" in stems and len(system.committed) <= MOST_NAMED:
        clauses = _clauses(views, is_on, _LIST_RUNS, lambda name, view: _LIST_LEAVES_OFF)
        words += say("By the priority list, {clauses}.", clauses=clauses)
    about = system, tuple(frozenset(name for name in system.committed if not is_on(name, view)) for view in views)
    cost, loss = ledger("list_cost"), ledger("list_excess")
    if loss.value > 0:
        words += _LOSES(about, cost=cost, loss=loss, best=figure(cost - loss, cost.unit))
    else:
        words += _LOSES_NOTHING(about, cost=cost)
    if "on" in stems and len(system.committed) <= MOST_NAMED:
        words += who_runs(views, "In the cheapest schedule, {clauses}.")
    return words
