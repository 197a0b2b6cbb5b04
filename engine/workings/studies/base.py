"""What a study is, and the register of studies."""

import importlib
import pkgutil
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, Self, TypeVar

from workings.case.schema.fields import Model
from workings.case.schema.parts import MethodName
from workings.case.scope import Scope
from workings.derivation.figures import Figure, Region
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table
from workings.derivation.text import Text, Words, upper_first
from workings.maths.expr import Symbol, Value
from workings.maths.units import PLAIN, Unit
from workings.studies.standings import Standing, Thing
from workings.system.system import System

LOAN = "_loan"  # the stem of figures borrowed from another outcome


class Origin(NamedTuple):
    """Where borrowed figures come from."""

    about: str  # completes "The figures ...": "of part (a)", "without line limits"
    part: str = ""  # the label of the earlier part, if that is where

    @staticmethod
    def of_part(label: str) -> "Origin":
        return Origin(f"of part {label}", label)


class Loan(NamedTuple):
    """A result that one outcome takes from another."""

    lender: "Outcome"
    key: str
    origin: Origin


class Stake(NamedTuple):
    """A result that a party is left with, or with a sign of -1 must pay."""

    party: str  # a name, or `Words` such as `the government`
    key: str
    sign: int = 1
    bought: str = ""  # the key of what a payment buys, if that has no stated value


@dataclass(eq=False)
class Outcome:
    """A solved part. A study overrides the methods that it has something to say in."""

    ledger: Ledger
    usual: Sequence[str] = ()  # what is worked out when the part has no `find`
    loans: dict[str, Loan] = field(default_factory=dict)
    method: MethodName | None = None  # the author's
    has_find: bool = False  # whether the author chose the results and exhibits
    earlier: "Outcome | None" = None  # what it is compared with
    source: System | None = None  # the data that it was solved from

    @property
    def exhibits(self) -> Sequence[str]:
        """The words of `find` that are not results."""
        return ()

    @property
    def cues(self) -> Mapping[str, str]:
        """Words of `find`, each with a pattern by which a question asks for it without naming it."""
        return {}

    @property
    def premise(self) -> Text:
        """How the parties behave, if the data do not say. It opens a question that the author has not worded."""
        return Text()

    def conventions(self, asked: Sequence[Entry]) -> Text:
        """Any defaults that a student must be told of to find these results, such as the reference bus."""
        return Text()

    @property
    def identity(self) -> Hashable:
        """Equal for two outcomes that have the same working, so that the later can cite the earlier."""
        return id(self)

    @property
    def standings(self) -> Mapping[Thing, Standing]:
        """The state of each thing that has states."""
        return {}

    @property
    def regime(self) -> Mapping[str, str]:
        """The standings in words: {"line 1-3": "binds"}."""
        return {str(thing): standing.value for thing, standing in self.standings.items()}

    def stakes(self, other: "Outcome") -> Sequence[Stake]:
        """What each party is left with, by measures that suit this outcome and the other alike."""
        nets = (entry for entry in self.ledger.entries.values() if entry.stem == "net")
        return [Stake(entry.name, entry.key) for entry in nets if entry.name and not entry.period]

    def stakes_of(self, other: "Outcome") -> Sequence[Stake]:
        """The other's stakes beside this outcome, for a study that does not know this one's measures."""
        return ()

    def gains(self, other: "Outcome") -> Mapping[str, Value]:
        """The sum of each party's stakes."""
        sums: dict[str, Value] = {}
        for stake in self.stakes(other):
            name = upper_first(stake.party) if isinstance(stake.party, Words) else stake.party
            sums[name] = sums.get(name, 0) + stake.sign * self.ledger.entries[stake.key].symbol.value
        return sums

    @property
    def on_request(self) -> Collection[str]:
        """The stems of results that take time to find, and so are left out of the ledger unless the case names them."""
        return ()

    def provide(self, words: Collection[str]) -> None:
        """Enter those of the results found on request whose stems are among these words."""

    def provide_keys(self, keys: Collection[str]) -> None:
        """Enter any results that the ledger leaves out for their number, and that the case names by these keys."""

    @property
    def whole_ledger(self) -> Ledger:
        """With all of those."""
        return self.ledger

    def every_result(self) -> dict[str, Symbol]:
        """At hand size, with those that nobody requested. The ledger is left as it was, and so is the working."""
        unrequested = [stem for stem in self.on_request if not self.ledger.select(stem)]
        if not unrequested or not self.is_hand_sized:
            return self.ledger.results
        with self.ledger.restored():
            self.provide(unrequested)
            return self.ledger.results

    def compare_with(self, earlier: "Outcome", origin: Origin) -> None:
        """Called before the changes since that part are entered."""
        self.earlier = earlier

    def caveat(self, asked: Sequence[Entry]) -> Text:
        """What these results rest on that the data does not settle. It ends the conclusion."""
        return Text()

    def proviso(self, has_gains: bool) -> Text:
        """What the comparison with the earlier part takes for granted. `has_gains`: it says who gains."""
        return Text()

    def can_compare(self, entry: Entry, other: "Outcome") -> bool:
        """Whether its figure for a result of either outcome means something beside the other's. A missing one is zero."""
        return entry.stem in self.ledger.topics

    @property
    def gains_unit(self) -> Unit:
        return PLAIN

    @property
    def is_hand_sized(self) -> bool:
        return True

    def why_missing(self, key: str) -> str:
        """Why it has no such result, with the fix. Empty if it knows of no particular reason."""
        return ""

    def stand_ins(self, word: str) -> Sequence[Entry]:
        """Where the answer to a word of `find` is that there is none, the results that show it."""
        return ()

    def is_data(self, entry: Entry) -> bool:
        """Whether the question itself gives this result."""
        return False

    def roots_among(self, entries: Iterable[Entry]) -> list[Entry]:
        """Those that have no formula and are not data, so that only the derivation can find them."""
        return [entry for entry in entries if entry.symbol.definition is None and not self.is_data(entry)]

    def is_choice(self, entry: Entry) -> bool:
        """Whether this result is one of a few possible values, so that a marker accepts nothing else."""
        return self.ledger.topics[entry.stem].is_choice

    def other_routes(self) -> Iterable[Symbol]:
        """Results by formulas that a student might use, though the working does not."""
        return ()

    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        """Whether this working rests on the generators' costs, so that their fuel must first be turned into money."""
        return True

    @property
    def uses_plant_data(self) -> bool:
        """Whether its working needs each plant's capacity cost for an hour, and the capacity that is available."""
        return True

    def open_with(self, sheet: Sheet, needed: Sequence[Entry]) -> Sequence[Entry]:
        """Those of the entries that rest only on borrowed figures and come before the derivation. It introduces them."""
        return ()

    def derive(self, sheet: Sheet, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
        """Work out those of the needed entries that have no formula. The rest are shown afterwards."""

    def set_out(self, sheet: Sheet, entries: Sequence[Entry]) -> Sequence[Entry]:
        """Write any of these formulas in a layout of its own, and return those that are left for the usual one."""
        return entries

    @property
    def later_stems(self) -> Collection[str]:
        """The results that begin a second stage of the working, such as the settlement of a market."""
        return ()

    def open_later(self, sheet: Sheet, needed: Sequence[Entry]) -> None:
        """State the principle of that stage."""

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Sequence[str]) -> None:
        """Add checks and exhibits after the results."""

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        """The closing words, which answer the question with its numbers. Empty if there is nothing particular to say."""
        return Text()

    def background(self, asked: Sequence[Entry]) -> Text:
        """What lies behind the results, for a part with no conclusion of its own."""
        return Text()

    def on_exhibits(self, exhibits: Sequence[str]) -> Text:
        """The closing words on an exhibit that is itself an answer."""
        return Text()

    def curves(self) -> Figure | None:
        """Its chart, for overlaying on another outcome's."""
        return None

    @property
    def stage_marks(self) -> Collection[str]:
        """The superscripts that tell its own results apart, and that these keep when they are borrowed."""
        return ()

    def lent(self, symbol: Symbol, sup: str) -> Symbol:
        """One of its symbols under a borrower's superscript."""
        return symbol.marked(f"{symbol.name.sup},{sup}" if symbol.name.sup in self.stage_marks else sup)

    def borrow(self, lender: "Outcome", key: str, sup: str, origin: Origin) -> Symbol:
        """Another outcome's result under a superscript. The working shows where it comes from."""
        name = f"{sup} {key}"
        if (known := self.ledger.get(LOAN, name)) is None:
            theirs = lender.ledger.entries[key].symbol
            known = self.ledger.add(LOAN, lender.lent(theirs.given(theirs.value), sup), name)
            self.loans[name] = Loan(lender, key, origin)
        return known


class StudyOptions(Model):
    """The keys that a study adds to a part. Where they are lists, it holds one period's values."""

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        """What a student must be told of these options, beside the question. It must give away no answer."""
        return (), Text()

    @property
    def regions(self) -> tuple[Region, ...]:
        """Any groups of buses that it sets, for the question's diagram."""
        return ()

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        """The same where the datum at this path is swept, and so must not be stated."""
        return ((), Text()) if path.split(".")[0] in self.model_fields_set else self.given(system, by_period)

    def with_systems(self, read: Callable[[Mapping[str, Any]], System]) -> Self:
        """For options that change the part's data: these, with the systems that `read` makes of those changes."""
        return self


@dataclass(frozen=True)
class Task:
    """What a study is given besides its own options."""

    system: System
    scope: Scope
    options_by_period: Sequence[Any] = ()  # the first is the one that the study is called with
    # If given, no working will be written, and only these stems and the usual results will be read.
    only: Collection[str] | None = None


@dataclass(frozen=True)
class Study:
    options: type[Model]
    solve: Callable[[Any, Task], Outcome]


Options = TypeVar("Options", bound=Model)
Solver = Callable[[Options, Task], Outcome]
_STUDIES: dict[str, Study] = {}


def study(name: str, options: type[Options]) -> Callable[[Solver[Options]], Solver[Options]]:
    """Registers a study: the keys that it adds to a part, and the function that solves it."""

    def register(solve: Solver[Options]) -> Solver[Options]:
        _STUDIES[name] = Study(options, solve)
        return solve

    return register


@cache
def studies() -> Mapping[str, Study]:
    """Every study. Each module or package in this folder registers its own when imported."""
    package = importlib.import_module("workings.studies")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    return _STUDIES


def study_named(name: str) -> Study | None:
    """One that is imported already, as the market always is, spares the time of importing the rest."""
    return _STUDIES.get(name) or studies().get(name)
