"""The scenarios' probabilities as symbols, expected values, and how much of each scenario a solution shows."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property

from workings.derivation.mentions import party
from workings.derivation.steps import Item, Table, Worked, table
from workings.derivation.text import Sayable, Text, say
from workings.maths.expr import Expr, Name, Operation, Symbol, total
from workings.maths.units import RATIO
from workings.studies.uncertainty.scenarios import Possibility

MOST_WORKED = 4
MOST_TABULATED = 16


class Extent(Enum):
    """How much of the scenarios a solution shows."""

    WORKED = auto()  # each has its own lines
    TABULATED = auto()  # each has a row, which shows its arithmetic
    SUMMARISED = auto()  # an example is worked, and the totals are stated


def scenario(name: str) -> Text:
    """`scenario calm`."""
    return scenarios([name])


def scenarios(names: Sequence[str]) -> Text:
    """`scenarios calm and gale`; of too many to name, `12 scenarios`."""
    if len(names) > MOST_WORKED:
        return say("{count} scenarios", count=str(len(names)))
    return say("{names:scenario|scenarios} {names}", names=[party(name) for name in names])


class Chances:
    """The scenarios of one part, in the author's order. A probability may be zero."""

    def __init__(self, possibilities: Mapping[str, Possibility]) -> None:
        self.names = list(possibilities)
        self._symbols = {
            name: Symbol(Name("p", (name,)), each.probability, RATIO) for name, each in possibilities.items()
        }

    def __getitem__(self, name: str) -> Symbol:
        return self._symbols[name]

    @cached_property
    def extent(self) -> Extent:
        if len(self.names) <= MOST_WORKED:
            return Extent.WORKED
        return Extent.TABULATED if len(self.names) <= MOST_TABULATED else Extent.SUMMARISED

    def weighted(self, name: str, amount: Expr) -> Expr:
        """Probability times amount, with both written out whatever their values."""
        return Operation("*", (self[name], amount))

    def mean(self, amount_in: Callable[[str], Expr]) -> Expr:
        """The formula of an expected value, for `equal_to`."""
        return total(self.weighted(name, amount_in(name)) for name in self.names)

    def work_mean(self, mean: Symbol, amount_in: Callable[[str], Expr], heading: Sayable) -> list[Item]:
        """An expected value as one line, as a table of products with their sum, or past that as its value alone."""
        worked = mean.equal_to(self.mean(amount_in))
        if self.extent is Extent.WORKED:
            return [worked]
        if self.extent is Extent.SUMMARISED:
            return [worked.given(worked.value)]
        terms = {
            name: Symbol(Name(f"p{mean.name.letter}", (*mean.name.sub, name)), None, mean.unit).equal_to(
                self.weighted(name, amount_in(name))
            )
            for name in self.names
        }
        rows = [[name, Worked(term)] for name, term in terms.items()]
        rows.append(["Total", Worked(mean.equal_to(total(terms.values())), is_bare=True)])
        return [table(["Scenario", say("Probability × {heading}", heading=heading)], rows, [len(terms)])]

    def table(self, headings: Sequence[Sayable], cells_of: Callable[[str], Sequence[object]]) -> Table:
        """The question's data: a row for each scenario, with its probability and the study's own columns."""
        rows = [[name, self[name], *cells_of(name)] for name in self.names]
        return table(["Scenario", "Probability", *headings], rows, is_given=True)
