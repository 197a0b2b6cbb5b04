"""What a solution asks of a market feature. Only `constraint` is required; the rest say nothing by default."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import ClassVar, NamedTuple

from workings.case.schema.parts import MethodName
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table
from workings.derivation.text import Text
from workings.maths.expr import Expr, Relation, Symbol, Value
from workings.maths.units import Unit
from workings.optimum.constraints.base import Constraint
from workings.optimum.market import Market
from workings.optimum.programme import Key, Kind
from workings.studies.accounts import Known
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.flow_limits import Limit
from workings.studies.market.steps.statement import stated_limits
from workings.studies.market.steps.transfer_factors import Factors
from workings.studies.market.view import Book, View
from workings.studies.standings import Standing, Thing
from workings.system.blocks import Block
from workings.system.network import Branch
from workings.system.system import Period, System

OF_THE_SUPPLY_CURVE = ("curves", "merit_order")  # the exhibits that show it


class Rule(NamedTuple):
    """What a question says while a rule is in force, and what a later part says when it no longer is."""

    in_force: Text
    lifted: str = ""
    tables: tuple[Table, ...] = ()  # of its data


class Result(NamedTuple):
    """A kind of result for each of some names, in every period. The name `` is a result of the whole system."""

    stem: str
    letter: str
    unit: Unit
    names: Sequence[str]
    find: Callable[[View, str], Expr | Known | None]


class Comparison(NamedTuple):
    """A result that is the extra cost of a feature, against the same market without it."""

    stem: str
    subscript: str
    about: str  # completes "The figures ..."
    matters: bool  # False if the cost is known to be zero without solving again


class Idle(NamedTuple):
    """A feature that turns out to do nothing, so that the market is cleared without it."""

    views: Sequence[View]  # without it
    set_aside: Callable[[Sheet], None]
    confirm: Callable[[Sheet], None]
    stem: str  # of the feature's own result, which that working does not give
    work_stem: Callable[[Sheet], None]


class Feature:
    constraint: ClassVar[Constraint]

    # The question

    statement: ClassVar[str] = ""  # the sentence above its constraints in the `formulation` exhibit
    limits: ClassVar[Mapping[Kind, str]] = {}  # each kind of row, with the words for its multiplier in a unit's margin

    def rule(self, system: System) -> Rule | None:
        return None

    def constraints(self, system: System, periods: Sequence[Period]) -> Iterable[Relation]:
        """For the `formulation` exhibit. By default, the rows of its `limits` as they stand in the programme."""
        return stated_limits(system, periods, self.limits)

    def objective_terms(self, system: System, period: Period) -> Iterable[Expr]:
        return ()

    # The results

    topics: ClassVar[Mapping[str, Topic]] = {}

    concludes_first: ClassVar[bool] = False  # whether its remarks open a conclusion, whatever the others say

    has_supply_curve: ClassVar[bool] = True  # whether the units' curves add up to one, which a sweep or a diff overlays

    def results(self, system: System) -> Iterable[Result]:
        """Those that costs may depend on. It is asked even where it is not in use."""
        return ()

    def enter_money(self, book: Book, market: Market) -> None:
        """Enter the results that depend on the units' costs and revenues."""

    def enter_against_free(self, book: Book, market: Market, free: Book, borrow: Callable[[str], Symbol]) -> None:
        """Enter the results that are measured from the market with no tax or posted price. `borrow` quotes one by key."""

    def provide(self, book: Book, words: Collection[str]) -> None:
        """Enter those of its results that are found only when the case names them. It is asked even where it is not in use."""

    def enter_for_method(self, book: Book, market: Market, method: MethodName) -> Sequence[str]:
        """Enter the results that only the author's method has. The stems that it returns become the usual results."""
        return ()

    def why_missing(self, system: System, word: str) -> str:
        """Why there is no result with this stem, or no such exhibit, with the fix. It is asked even where it is not in use.

        An exhibit for which it gives a reason is not offered.
        """
        return ""

    def can_compare(self, system: System, ledger: Ledger, entry: Entry) -> bool:
        """False if the ledger lacks this result, and it must not be counted as zero. It is asked even where it is not in use."""
        return True

    def gains_proviso(self, system: System) -> Text:
        """What the parties' gains and losses leave out."""
        return Text()

    def other_routes(self, view: View) -> Iterable[Symbol] | None:
        """For marking: formulas that a student might use in place of the balance of supply and demand, if it upsets that."""
        return None

    def running_cost(self, view: View, name: str, book: Book) -> Iterable[Expr]:
        """What it adds to a generator's cost in an hour."""
        return ()

    def standing_cost(self, view: View, name: str) -> Iterable[Expr]:
        """What it adds to a generator's cost in an hour, whatever the output."""
        return ()

    def revenue(self, view: View, name: str, book: Book) -> Iterable[Expr]:
        return ()

    def value_left(self, view: View, book: Book) -> Iterable[Expr]:
        """For the last period: what the optimum counts as a gain though nobody is paid it, per hour."""
        return ()

    def notes(self, system: System) -> Mapping[str, str]:
        """By stem, a sentence to add to the one that introduces that result."""
        return {}

    def comparison(self, market: Market, views: Sequence[View]) -> Comparison | None:
        return None

    def usual(self, system: System, ledger: Ledger, is_long: bool) -> Iterable[str]:
        """What is worked out when a part has no `find`. `is_long` is for more periods than are worked one by one."""
        return ()

    def states(self, view: View) -> Iterable[tuple[Thing, Standing]]:
        """Each of its things that has states, with the one that it is in, for `diff`."""
        return ()

    def remarks(self, market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> Iterable[Text]:
        """Its part of the conclusion: the answer, with its numbers, to whatever was asked about it."""
        return ()

    def price_paths(self, views: Sequence[View]) -> Iterable[tuple[Text, list[Value]]]:
        """For the `schedule` exhibit: each price or value, by period."""
        return ()

    def level_paths(self, views: Sequence[View]) -> Iterable[tuple[str, list[Value]]]:
        """For the `schedule` exhibit: each holder's name, and its level at the start and after each period."""
        return ()

    # The working, in the order written

    ignored_as: ClassVar[str] = ""  # completes "First ignore ...", if a dispatch without it is a useful first trial
    mark: ClassVar[str] = "f"  # the superscript of that dispatch
    needs_flows: ClassVar[bool] = False

    def open_with(self, sheet: Sheet, needed: Sequence[Entry]) -> Sequence[Entry]:
        """Introduces and returns any of these results that come before the whole working."""
        return ()

    def idle(self, views: Sequence[View]) -> Idle | None:
        """None unless a student could see, from the market without it, that it is not used."""
        return None

    def settles(self, sheet: Sheet, views: Sequence[View], wants: Collection[str]) -> bool:
        """True if it has written a working that gives all that is wanted, so that no period need be cleared."""
        return False

    def open(self, sheet: Sheet, views: Sequence[View]) -> None:
        """Its principle, and whatever else comes before any period is cleared."""

    def can_bind(self, view: View) -> bool:
        """False if this period has nothing for it to act on."""
        return self.constraint.has_effect(view.dispatch.system)

    def tied(self, views: Sequence[View]) -> Collection[str]:
        """The periods that must be solved together with the one before."""
        return ()

    def shapes(self, view: View) -> bool:
        """Whether it bears on this period's outputs or energy prices."""
        return False

    def follow(self, sheet: Sheet, view: View) -> None:
        """Its working for a period that it does not shape, once the dispatch is known."""

    def show_breach(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> None:
        """Why the dispatch that ignores it will not do."""

    def reason_out(self, sheet: Sheet, views: Sequence[View], trial: Sequence[View]) -> bool:
        """Where it alone shapes these periods: an argument that finds what binds. False leaves that to the rounds.

        `trial` is the dispatch that ignores it, if that has been worked.
        """
        return False

    def introduce(self, sheet: Sheet, views: Sequence[View]) -> None:
        """The symbols for the shadow prices of its limits that these periods reach."""

    def limit_name(self, view: View, key: Key, side: int) -> Text:
        """If this bounded variable is one of its own, that limit as a noun phrase. `side` is 1 for the upper limit."""
        return Text()

    def add_conditions(self, conditions: Conditions, views: Sequence[View]) -> None:
        """Its unknowns and equations. The units' margins already include its multipliers."""

    def margin_words(self, view: View, block: Block) -> Text:
        """Why a block of its own that is between its limits stays there."""
        return Text()

    def line_words(self, view: View, line: Branch) -> Text:
        """Why the prices at the ends of a line differ though it is not full."""
        return Text()

    def flow_limits(self, sheet: Sheet, view: View, factors: Factors) -> Iterable[Limit]:
        """Its limits on flows that bind in this piece of network."""
        return ()

    def flow_prices(self, view: View, line: Branch) -> Iterable[Symbol]:
        """The shadow prices of its limits that one more MW of this line's capacity would ease."""
        return ()

    def check(self, sheet: Sheet, views: Sequence[View]) -> None:
        """What follows once the conditions of these periods are solved."""

    def level_words(self, sheet: Sheet, views: Sequence[View], name: str) -> Text:
        """If it holds a level of this name, what a table of that level shows."""
        return Text()

    def tabulate(self, sheet: Sheet, views: Sequence[View]) -> None:
        """Its working as tables, where there is too much for algebra."""

    def close(self, sheet: Sheet, views: Sequence[View], is_tabulated: bool) -> None:
        """Whatever comes after all the periods are cleared."""

    def set_out(self, sheet: Sheet, ledger: Ledger, entries: Sequence[Entry]) -> Sequence[Entry]:
        """Write any of these results in a layout of its own, and return those that are left for the usual one."""
        return entries
