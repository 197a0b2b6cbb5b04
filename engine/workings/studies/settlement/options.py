"""The keys of a settlement, and how a question states them."""

from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple, Self

from pydantic import Field, WithJsonSchema

from workings.case.schema.fields import NOT_NEGATIVE, Hourly, Label, Model, Price, Varying
from workings.case.schema.fields import Text as Name
from workings.case.schema.parts import shorthand_for
from workings.derivation.mentions import party
from workings.derivation.steps import MOST_ROWS, Table, in_slices, left_out, table
from workings.derivation.text import Text, each_period, say, sentences
from workings.maths.expr import Number
from workings.maths.units import Unit
from workings.studies.base import StudyOptions
from workings.system.system import System

_ANY_FORM = WithJsonSchema({"type": ["number", "string", "array", "object"]})
_MOST_IN_A_SENTENCE = 3  # periods; a longer series goes in a table
_SERIES_IN_A_TABLE = 6


class Traded(Model):
    quantity: Varying[Annotated[Hourly, NOT_NEGATIVE]]
    bus: Label | None = None


class Imbalance(Model):
    short: Varying[Price] = Field(description="What a party pays for energy that it lacks after its forwards")
    long: Varying[Price] = Field(description="What a party gets for energy left over")


Quantities = dict[Label, Annotated[Traded, shorthand_for("quantity"), _ANY_FORM]]


class Settle(StudyOptions):
    prices: Annotated[dict[Name, Varying[Price]], Field(min_length=1), shorthand_for(""), _ANY_FORM] | None = Field(
        None, description="A number, or one for each bus; by default the market's"
    )
    imbalance: Imbalance | None = Field(None, description="Two prices for energy, in place of `prices`")
    tariff: dict[Label, Varying[Price]] | None = Field(
        None, description="By party: what its own customers pay for all that it buys"
    )
    sold: Quantities | None = Field(None, description="By party, in each hour; by default the market's")
    bought: Quantities | None = Field(None, description="By party, in each hour; by default the market's")

    @property
    def is_of_positions(self) -> bool:
        """Whether the question is of each party's whole position, and not just of its contracts."""
        return bool(self.imbalance or self.tariff)

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        prices = list(_prices(system, by_period))
        others = [*_trades(system, by_period), *_imbalance_prices(system, by_period), *_tariffs(system, by_period)]
        is_long = self.is_of_positions and len(by_period) > _MOST_IN_A_SENTENCE
        tabulated = [each for each in (*others, *prices) if is_long and len(set(each.values)) > 1]
        pool = [each.said for each in prices if each not in tabulated]
        words = say("The pool price is {prices}.", prices=pool) if pool else Text()
        words += sentences(each.said for each in others if each not in tabulated)
        return list(_tables(system, tabulated)), words


class _Series(NamedTuple):
    """One datum in each period, with its heading in a table and its words in a sentence."""

    heading: Text
    values: Sequence[Number]
    said: Text


def _series(heading: str, words: str, values: Sequence[Number], **slots: Text | str) -> _Series:
    unit = say("({unit})", unit=values[0].unit.text)
    return _Series(say(heading, **slots) + unit, values, say(words, value=each_period(values), **slots))


def _prices(system: System, by_period: Sequence[Settle]) -> Iterator[_Series]:
    for bus in by_period[0].prices or ():
        values = [Number((each.prices or {})[bus], system.units.price) for each in by_period]
        where = " at bus {bus}" if bus else ""
        yield _series("Pool price" + where, "{value}" + where, values, bus=bus)


def _trades(system: System, by_period: Sequence[Settle]) -> Iterator[_Series]:
    """Beside a forward, `sells` could be taken for the contract, so a whole position speaks of what is metered."""
    sells, buys = ("generates", "takes") if by_period[0].is_of_positions else ("sells", "buys")
    for verb, quantities in (
        (sells, [each.sold or {} for each in by_period]),
        (buys, [each.bought or {} for each in by_period]),
    ):
        for name, traded in quantities[0].items():
            values = [Number(each[name].quantity, amount_unit(system)) for each in quantities]
            where = " at bus {bus}" if traded.bus else ""
            heading, words = "{party} {trades}" + where, "{party} {trades} {value}" + where + "."
            yield _series(heading, words, values, party=party(name), trades=say(verb), bus=traded.bus or "")


def _imbalance_prices(system: System, by_period: Sequence[Settle]) -> Iterator[_Series]:
    if pairs := [each.imbalance for each in by_period if each.imbalance]:
        short = [Number(each.short, system.units.price) for each in pairs]
        long = [Number(each.long, system.units.price) for each in pairs]
        yield _series("Short price", "The short price, for energy that a party lacks, is {value}.", short)
        yield _series("Long price", "The long price, for energy left over, is {value}.", long)


def _tariffs(system: System, by_period: Sequence[Settle]) -> Iterator[_Series]:
    for name in by_period[0].tariff or ():
        values = [Number((each.tariff or {})[name], system.units.price) for each in by_period]
        yield _series("Tariff of {party}", "{party} charges its customers {value}.", values, party=party(name))


def _tables(system: System, series: Sequence[_Series]) -> Iterator[Table]:
    names = [period.name for period in system.periods]
    for own in in_slices(series, _SERIES_IN_A_TABLE):
        rows = list(zip(names, *(each.values for each in own), strict=True))[:MOST_ROWS]
        yield table(["Period", *(each.heading for each in own)], rows, caption=left_out(len(names)), is_given=True)


def amount_unit(system: System) -> Unit:
    """Power if there are periods; energy for a single hour."""
    return system.units.power if system.periods[0].name else system.units.energy
