"""Enters a kind of result in a ledger for every name and period, with the totals that add up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from workings.derivation.ledger import Ledger
from workings.maths.expr import Expr, Name, Number, Operation, Symbol, Value, operands_of, total
from workings.maths.units import ADDITIVE_KINDS, HOURS, Unit, Units
from workings.system.system import Period

_MOST_TERMS_WITH_ZEROS = 4


@dataclass(frozen=True)
class Known:
    """A result that the derivation finds itself, and not by a formula."""

    symbol: Symbol


class Moment:
    """One period, as the place where symbols are made."""

    period: Period
    sup: str

    @property
    def units(self) -> Units:
        return self.period.scenario.units

    def symbol(self, letter: str, *sub: str, unit: Unit, value: Value | None = None) -> Symbol:
        return Symbol(Name(letter, tuple([each for each in (*sub, self.period.tag) if each]), self.sup), value, unit)

    def power(self, amount: Value) -> Number:
        return Number(amount, self.units.power)

    def rate(self, amount: Value) -> Number:
        return Number(amount, self.units.price)


M = TypeVar("M", bound=Moment)


@dataclass
class Accounts(Generic[M]):
    """A ledger, with a view of each period that its results cover."""

    ledger: Ledger
    views: Sequence[M]

    def at(self, view: Moment, stem: str, name: str = "") -> Symbol:
        return self.ledger(stem, name, view.period.name)

    def some(self, view: Moment, stem: str, names: Iterable[str]) -> list[Symbol]:
        """The results of one kind for these names, skipping the names that have none."""
        return [symbol for name in names if (symbol := self.ledger.get(stem, name, view.period.name))]

    def explain(self, stem: str, reason: str, scopes: Iterable[tuple[str, str]] = ()) -> None:
        """Give a topic the sentence that fits this case."""
        topic = self.ledger.topics[stem]
        self.ledger.topics[stem] = topic._replace(reason=reason, scopes=(*topic.scopes, *scopes))

    def enter(
        self,
        stem: str,
        letter: str,
        unit: Unit,
        names: Iterable[str],
        formula: Callable[[M, str], Expr | Known | None],
        adds: bool = True,
        prefix: str = "",
    ) -> None:
        """Enters `formula(view, name)` for each period and name, skipping those for which it gives None.

        The empty name stands for the whole system. If the unit can be added, there are totals over the periods and,
        unless `adds` is false, over the names. `prefix` goes before each name in its subscript.
        """
        adds &= unit.kind in ADDITIVE_KINDS
        by_name: dict[str, list[tuple[M, Symbol]]] = {}
        names, is_timed = list(names), bool(self.views[0].period.name)
        for view in self.views:
            parts = []
            for name in names:
                made = formula(view, name)
                if made is None:
                    continue
                if isinstance(made, Known):
                    symbol = made.symbol
                else:
                    symbol = view.symbol(letter, name and prefix + name, unit=unit).equal_to(made)
                parts.append(self.ledger.add(stem, symbol, name, view.period.name))
                if is_timed:
                    by_name.setdefault(name, []).append((view, symbol))
            if adds and parts and names != [""]:
                whole = _sum(view.symbol(letter, prefix and f"all {prefix.strip()}s", unit=unit), parts)
                by_name.setdefault("", []).append((view, self.ledger.add(stem, whole, "", view.period.name)))
        if is_timed and unit.kind in ADDITIVE_KINDS:
            self._over_time(stem, letter, unit, by_name, prefix)

    def _over_time(
        self, stem: str, letter: str, unit: Unit, by_name: dict[str, list[tuple[M, Symbol]]], prefix: str
    ) -> None:
        """Enters each name's total over the periods, weighted by their hours, and last the total of those."""
        summed = summed_unit(unit, self.views[0].units)
        if summed is None:
            return
        parts: list[Symbol] = []
        for name in sorted(by_name, key=lambda name: not name):
            symbol = Symbol(Name(letter, (prefix + name,) if name else (), self.views[0].sup), None, summed)
            if name or not parts:
                symbol = symbol.equal_to(over_the_hours([(v.period.hours, each) for v, each in by_name[name]]))
            else:
                symbol = _sum(symbol, parts)
            parts.append(self.ledger.add(stem, symbol, name))


def summed_unit(rate: Unit, units: Units) -> Unit | None:
    """Of a total over time. None if it has no such total."""
    if rate.kind == "mass":  # which may be fuel or water, in a unit of its own
        return rate._replace(text=rate.text.removesuffix("/h"))
    return {units.power: units.energy, units.money_rate: units.money}.get(rate)


def over_the_hours(rates: Sequence[tuple[Value, Symbol]]) -> Expr:
    """The total of some hourly figures, each with its hours."""
    return _weighted(_counted(rates))


def _counted(rates: Sequence[tuple[Value, Symbol]]) -> list[tuple[Value, Symbol]]:
    """Zeros are left out. A short sum keeps one whose terms cancel, or a table would show that period as blank."""
    is_short = len(rates) <= _MOST_TERMS_WITH_ZEROS and any(rate.value for _, rate in rates)
    return [(hours, rate) for hours, rate in rates if rate.value or (is_short and _cancels(rate))]


def _cancels(rate: Symbol) -> bool:
    return rate.definition is not None and any(term.value for term in operands_of(rate.definition, "+"))


def _weighted(rates: Sequence[tuple[Value, Symbol]]) -> Expr:
    """Hours times each hourly figure. A lone hour is written out, or its line would seem only to rename."""
    if len(rates) == 1:
        [(hours, rate)] = rates
        return Operation("*", (rate, Number(hours, HOURS)))
    return total(hours * rate for hours, rate in rates)


def _sum(symbol: Symbol, parts: Sequence[Symbol]) -> Symbol:
    """The total of one thing is that thing. In a long sum, what is zero is left out."""
    if len(parts) == 1:
        return parts[0]
    return symbol.equal_to(total(part for part in parts if part.value or len(parts) <= _MOST_TERMS_WITH_ZEROS))
