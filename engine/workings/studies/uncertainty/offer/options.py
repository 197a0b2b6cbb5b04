"""The keys of an offer, and how a question states them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum, auto
from fractions import Fraction
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from workings.case.schema.fields import Capacity, Label, Model, Plain, Price, Varying
from workings.derivation.mentions import party
from workings.derivation.steps import MOST_ROWS, Table, headed, left_out, table
from workings.derivation.text import Text, each_period, say, sentences
from workings.errors import suggest
from workings.maths.expr import Number, datum
from workings.maths.units import RATIO, Unit
from workings.studies.base import StudyOptions
from workings.studies.uncertainty.scenarios import Possibility, Scenarios
from workings.system.system import System

_MOST_LISTED, _SAMPLE = 40, 10  # rows of scenarios in a question, and how many stand for more than that
_MOST_IN_A_SENTENCE = 3  # periods


class Weather(Possibility):
    output: Varying[Capacity] = Field(description="What the seller produces")
    balancing: Varying[Price | None] = Field(None, description="The balancing price")
    day_ahead: Varying[Price | None] = Field(None, description="By default the part's")


class Rule(StrEnum):
    ONE_PRICE = auto()
    TWO_PRICE = auto()


class ImbalanceTerms(Model):
    """A rule that makes the prices from each scenario's balancing price, or else the two prices themselves."""

    rule: Rule | None = None
    short: Varying[Price | None] = None
    long: Varying[Price | None] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rule is None and (self.short is None or self.long is None):
            raise ValueError("give both prices, as in {short: 50, long: 30}; or write one_price or two_price")
        if self.rule and (self.short, self.long) != (None, None):
            raise ValueError("a rule makes its own prices; give either the rule, or short and long")
        if self.short is not None and self.long is not None and self.short < self.long:
            raise ValueError("short, which a shortage pays, is below long, which a surplus gets; swap them")
        return self


def _rule_or_prices(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if value not in list(Rule):
        raise ValueError(f"{value} is not allowed; {suggest(str(value), [*map(str, Rule), '{short: ..., long: ...}'])}")
    return {"rule": value}


class Risk(Model):
    level: Plain = Field(description="CVaR is the mean of the worst 1 − level of outcomes")
    weight: Plain = Field(description="Of CVaR in the objective; the mean has the rest")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= self.level < 1:
            raise ValueError("level must be at least 0 and below 1; for the worst 5% of outcomes, write 0.95")
        if not 0 <= self.weight <= 1:
            raise ValueError("weight must be from 0 to 1; for the mean plus b times CVaR, write b / (1 + b)")
        return self


class Offer(StudyOptions):
    seller: Label = Field(description="A generator, which may offer up to its capacity")
    day_ahead: Varying[Price | None] = Field(None, description="The day-ahead price, unless each scenario has its own")
    scenarios: Scenarios[Weather]
    imbalance: Annotated[
        ImbalanceTerms,
        BeforeValidator(_rule_or_prices),
        WithJsonSchema({"anyOf": [{"enum": list(map(str, Rule))}, {"type": "object"}]}),
    ] = Field(ImbalanceTerms.model_construct(rule=Rule.ONE_PRICE), description="one_price, two_price or {short, long}")
    risk: Risk | None = None
    offer: Varying[Capacity | None] = Field(None, description="Forces the offer")

    def day_ahead_in(self, name: str) -> Fraction:
        own = self.scenarios[name].day_ahead
        price = self.day_ahead if own is None else own
        assert price is not None
        return price

    def given(self, system: System, by_period: Sequence[Self]) -> tuple[Sequence[Table], Text]:
        return self.given_in_sweep(system, by_period, "")

    def given_in_sweep(self, system: System, by_period: Sequence[Self], path: str) -> tuple[Sequence[Table], Text]:
        question = _Question(system, by_period, path)
        return [question.table()], sentences(question.words())


class _Column(NamedTuple):
    key: str
    label: str
    unit: Unit
    read: Callable[[Offer, str], Fraction | None]


class _Question(NamedTuple):
    """The data, without the one at the path `swept`."""

    system: System
    by_period: Sequence[Offer]
    swept: str

    @property
    def first(self) -> Offer:
        return self.by_period[0]

    def _series(self, key: str, read: Callable[[Offer], Fraction | None], unit: Unit) -> Text:
        if (
            len(values := [datum(key, read(each) or Fraction(0), unit) for each in self.by_period])
            > _MOST_IN_A_SENTENCE
        ):
            return each_period(values) if len(set(values)) == 1 else say("as tabulated")
        return each_period(values)

    def _columns(self) -> Iterator[_Column]:
        units = self.system.units
        yield _Column("probability", "Probability", RATIO, lambda offer, name: offer.scenarios[name].probability)
        yield _Column("output", "Output", units.power, lambda offer, name: offer.scenarios[name].output)
        yield _Column("balancing", "Balancing price", units.price, lambda offer, name: offer.scenarios[name].balancing)
        if self._has_own_prices:
            yield _Column("day_ahead", "Day-ahead price", units.price, self._day_ahead)
        for column in (
            _Column(
                "day_ahead",
                "Day-ahead price",
                units.price,
                lambda offer, _: None if self._has_own_prices else offer.day_ahead,
            ),
            _Column("short", "Shortage price", units.price, lambda offer, _: offer.imbalance.short),
            _Column("long", "Surplus price", units.price, lambda offer, _: offer.imbalance.long),
            _Column("offer", "Offer", units.power, lambda offer, _: offer.offer),
        ):
            is_long = len(self.by_period) > _MOST_IN_A_SENTENCE
            if is_long and len({column.read(each, "") for each in self.by_period}) > 1:
                yield column

    @property
    def _has_own_prices(self) -> bool:
        return any(each.day_ahead is not None for each in self.first.scenarios.values())

    def _day_ahead(self, offer: Offer, name: str) -> Fraction | None:
        own = offer.scenarios[name].day_ahead
        return offer.day_ahead if own is None and self.swept != "day_ahead" else own

    def _cell(self, column: _Column, offer: Offer, name: str) -> Number | Text | None:
        if self.swept in (f"scenarios.{name}.{column.key}", f"scenarios.*.{column.key}"):
            return say("varies")
        value = column.read(offer, name)
        return None if value is None else datum(column.key, value, column.unit)

    def table(self) -> Table:
        columns, names = list(self._columns()), list(self.first.scenarios)
        shown = names if len(names) <= _MOST_LISTED else names[:_SAMPLE]
        places = [
            (p.name, offer, name)
            for p, offer in zip(self.system.periods, self.by_period, strict=True)
            for name in shown
        ]
        rows = [
            [period, name, *(self._cell(c, offer, name) for c in columns)] for period, offer, name in places[:MOST_ROWS]
        ]
        grid = table(["Period", "Scenario", *(headed(c.label, c.unit) for c in columns)], rows, is_given=True)
        sample = f"The first {_SAMPLE} of {len(names)} scenarios." if len(shown) < len(names) else ""
        return replace(grid, caption=say(f"{sample} {left_out(len(places))}".strip()))

    def words(self) -> Iterator[Text]:
        first, units, who = self.first, self.system.units, party(self.first.seller)
        yield say("{who} sells a day ahead, before it knows which scenario will happen.", who=who)
        if not self._has_own_prices and self.swept != "day_ahead":
            yield say(
                "The day-ahead price is {price}.",
                price=self._series("day_ahead", lambda each: each.day_ahead, units.price),
            )
        yield from self._settlement() if self.swept != "imbalance" else ()
        if first.offer is not None and self.swept != "offer":
            yield say("The offer is {offer}.", offer=self._series("offer", lambda each: each.offer, units.power))
        if first.risk and self.swept != "risk.level":
            yield say("CVaR is taken at the level {level}.", level=Number(first.risk.level, RATIO))
        if first.risk and self.swept != "risk.weight":
            rest = say("none" if first.risk.weight == 1 else "the rest")
            words = "The objective gives CVaR a weight of {weight}, and expected profit {rest}."
            yield say(words, weight=Number(first.risk.weight, RATIO), rest=rest)

    def _settlement(self) -> Iterator[Text]:
        rule, unit = self.first.imbalance.rule, self.system.units.price
        if rule is Rule.ONE_PRICE:
            yield say("Any imbalance is settled at the balancing price.")
        elif rule is Rule.TWO_PRICE:
            yield say("A surplus gets the lower of the day-ahead and balancing prices, and a shortage pays the higher.")
        else:
            if self.swept != "imbalance.long":
                yield say(
                    "The price for a surplus is {price}.",
                    price=self._series("long", lambda each: each.imbalance.long, unit),
                )
            if self.swept != "imbalance.short":
                yield say(
                    "The price for a shortage is {price}.",
                    price=self._series("short", lambda each: each.imbalance.short, unit),
                )
