"""A game over periods that nothing links: it is played afresh in each, and the results are added up."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property

from workings.derivation.claims import Claim
from workings.derivation.dating import dated
from workings.derivation.ledger import Entry, Ledger, result_key
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.errors import NoSolution
from workings.maths.expr import Symbol
from workings.maths.units import Unit
from workings.optimum.constraints import constraints_of
from workings.optimum.constraints.base import in_period
from workings.studies.accounts import over_the_hours, summed_unit
from workings.studies.base import LOAN, Outcome
from workings.studies.competition.game_outcome import GameOutcome
from workings.studies.competition.period_working import Play, work_plays
from workings.studies.standings import Standing, Thing
from workings.system.system import Period, System

_MOST_NAMED = 4
_WORKED_IN_ITS_PERIOD = ("deadweight_loss",)  # which borrows from that period's competitive market
_WITHOUT_TOTALS = ("cell",)
_OF_ALL_FIRMS = ("price", "competitive_price", "markup")

_PRICES = Claim("periods.game-prices", "{what} is {prices}.", when="those are the results in those periods")
_PROFITS = Claim(
    "periods.game-profits",
    "Over all the periods the profit is {profits}.",
    when="each is the sum of the hourly profits, times their hours",
)


def in_each_period(system: System, study: str, solve: Callable[[System], Outcome]) -> Outcome:
    """Raises NoSolution if something links the periods, or one of them has no equilibrium."""
    if not system.scenario.periods:
        return solve(system)
    links = [each.name for each in constraints_of(system) if each.links_dispatch or each.choice(system, False)]
    if links and len(system.periods) > 1:
        raise NoSolution(
            f"{study} is played in each period on its own, but the periods are linked by {' and '.join(links)}; "
            "remove that for this part, or use study: market"
        )
    solved: dict[str, GameOutcome] = {}
    plays = []
    for period in system.periods:
        alone = Period.of(period.scenario.model_copy(update={"periods": {}}))
        if (data := repr(alone.scenario)) not in solved:
            solved[data] = _played(period, System((alone,)), solve)
        plays.append(Play(period, solved[data]))
    return GameByPeriod(system, plays)


def _played(period: Period, alone: System, solve: Callable[[System], Outcome]) -> GameOutcome:
    try:
        outcome = solve(alone)
    except NoSolution as error:
        raise NoSolution(f"{in_period(period)}{error}") from None
    if not isinstance(outcome, GameOutcome):
        raise NoSolution(
            f"{in_period(period)}there is no equilibrium among these levels, so there is nothing to add up; "
            "change the levels, or give that period a part of its own, without periods"
        )
    return outcome


class GameByPeriod(Outcome):
    def __init__(self, system: System, plays: Sequence[Play]) -> None:
        first = plays[0].outcome
        usual = [word for word in first.usual if word not in first.exhibits]
        topics = {stem: topic for play in plays for stem, topic in play.outcome.ledger.topics.items()}
        super().__init__(Ledger(topics), usual, source=system)
        self.system, self.plays = system, plays
        for stem in _in_working_order([play.outcome.ledger for play in plays]):
            self._enter(stem)

    def _enter(self, stem: str) -> None:
        """Under all its keys, a symbol is the same object, so that it is worked out once."""
        by_name: dict[str, list[tuple[Period, Symbol]]] = {}
        for period, outcome in self.plays:
            for entry in (each for each in outcome.ledger.entries.values() if each.stem == stem):
                own = entry.symbol.given(entry.symbol.value) if stem in _WORKED_IN_ITS_PERIOD else entry.symbol
                first = outcome.ledger.original(entry)
                known = self.ledger.get(first.stem, first.name, period.name)
                self.ledger.add(stem, known or dated(own, period.tag), entry.name, period.name)
                by_name.setdefault(entry.name, []).append((period, entry.symbol))
        for name, own_symbols in by_name.items():
            self._enter_total(stem, name, own_symbols)

    def _enter_total(self, stem: str, name: str, hourly: Sequence[tuple[Period, Symbol]]) -> None:
        unit = summed_unit(hourly[0][1].unit, self.system.units)
        if unit is None or stem in _WITHOUT_TOTALS or stem.startswith("_"):
            return
        rates = [(period.hours, self.ledger(stem, name, period.name)) for period, _ in hourly]
        whole = Symbol(hourly[0][1].name, None, unit).equal_to(over_the_hours(rates))
        self.ledger.add(stem, self._totals.setdefault(whole, whole), name)

    @cached_property
    def _totals(self) -> dict[Symbol, Symbol]:
        return {}

    @property
    def exhibits(self) -> Sequence[str]:
        return ["curves"]

    @property
    def cues(self) -> Mapping[str, str]:
        return self.plays[0].outcome.cues

    @property
    def premise(self) -> Text:
        return self.plays[0].outcome.premise

    @cached_property
    def identity(self) -> Hashable:
        return tuple((period.name, period.hours, outcome.identity) for period, outcome in self.plays)

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        return {
            thing._replace(period=period.name): standing
            for period, outcome in self.plays
            for thing, standing in outcome.standings.items()
        }

    @property
    def gains_unit(self) -> Unit:
        return self.system.units.money

    def _own(self, entry: Entry) -> tuple[GameOutcome, Entry] | None:
        """The same result in its period's own game."""
        outcome = next((outcome for period, outcome in self.plays if period.name == entry.period), None)
        own = outcome and outcome.ledger.entries.get(result_key(entry.stem, entry.name))
        return (outcome, own) if outcome and own else None

    def is_data(self, entry: Entry) -> bool:
        own = self._own(entry)
        return own is not None and own[0].is_data(own[1])

    def is_choice(self, entry: Entry) -> bool:
        own = self._own(entry)
        return own is not None and own[0].is_choice(own[1])

    def can_compare(self, entry: Entry, other: Outcome) -> bool:
        has_period = not entry.period or entry.period in (self.system.scenario.periods or ())
        return has_period and super().can_compare(entry, other)

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        roots: dict[str, list[Entry]] = {period.name: [] for period, _ in self.plays}
        for entry in needed:
            if entry.symbol.definition is None and (own := self._own(entry)):
                roots[entry.period].append(own[1])
        work_plays(sheet, self.plays, roots, exhibits)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        words = Text()
        for stem in _OF_ALL_FIRMS:
            own = {entry.period: entry for entry in asked if entry.stem == stem}
            if len(own) == len(self.plays):
                what = say("the {noun}", noun=self.ledger.topics[stem].words)
                words += _PRICES(list(own.values()), what=what, prices=_by_period(list(own.values())))
        return words + self._profit_words(asked)

    def _profit_words(self, asked: Sequence[Entry]) -> Text:
        totals = [e for e in asked if e.stem in ("profit", "owner_profit") and e.name and not e.period]
        totals = [entry for entry in totals if entry.stem == totals[-1].stem]
        if not 0 < len(totals) <= _MOST_NAMED:
            return Text()
        each = [say("{money} for {who}", money=entry.symbol, who=party(entry.name)) for entry in totals]
        return _PROFITS(totals, profits=each)


def _by_period(entries: Sequence[Entry]) -> Text:
    ranked = sorted((entry.symbol for entry in entries), key=lambda each: each.value)
    if ranked[0].value == ranked[-1].value:
        return say("{price} in every period", price=ranked[0])
    if len(entries) > _MOST_NAMED:
        return say("between {low} and {high}", low=ranked[0], high=ranked[-1])
    return say("{all}", all=[say("{price} in {name:period}", price=e.symbol, name=e.period) for e in entries])


def _in_working_order(ledgers: Sequence[Ledger]) -> list[str]:
    """Every stem. One that only a later period has comes straight after the one that it follows there."""
    order: list[str] = []
    for ledger in ledgers:
        place = 0
        for stem in dict.fromkeys(entry.stem for entry in ledger.entries.values() if entry.stem != LOAN):
            if stem not in order:
                order.insert(place, stem)
            place = order.index(stem) + 1
    return order
