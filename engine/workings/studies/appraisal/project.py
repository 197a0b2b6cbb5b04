"""One plant as an investment: each of its results as a line of working, or else the reason that it has none."""

from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction

from workings.case.schema.fields import Curve
from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.case.schema.scenario import Scenario
from workings.derivation.mentions import party
from workings.maths.expr import Expr, Number, Symbol, balance, call, lift, symbol, total
from workings.maths.units import RATIO, Unit
from workings.studies.annuity import annuity
from workings.studies.appraisal.options import Appraisal, for_plant, hours_of, share_of
from workings.studies.duration import a_year
from workings.studies.fuel import fuel_burnt
from workings.system.curves import other_cost, other_emissions

YEARS = Unit("time", "years")
_OF_CAPITAL = ("npv", "irr", "payback", "discounted_payback")


class Lack(Enum):
    """Why a plant has no such result."""

    NO_CAPITAL = auto()  # its cost is given by the year
    NO_LIFE = auto()  # only an annuity factor is given
    FREE = auto()
    NO_INCOME = auto()
    ONLY_INTEREST = auto()
    NO_MARGIN = auto()


def annuity_factor(rate: Fraction, years: Fraction) -> Expr:
    return lift(rate) / (1 - lift(1 + rate) ** -years) if rate else 1 / lift(years)


class Project:
    """Every year is alike. The capital is spent at the start, and all else falls at each year's end."""

    def __init__(self, scenario: Scenario, name: str, options: Appraisal, is_alone: bool) -> None:
        self.scenario, self.units, self.name, self.who = scenario, scenario.units, name, party(name)
        self.unit, self._tag = scenario.generators[name], "" if is_alone else name
        assert self.unit.investment
        self.terms = self.unit.investment
        self.size = Number(self.unit.capacity or Fraction(1), self.units.power)
        self.time = for_plant(options.capacity_factor, name)
        self.share = share_of(self.time)
        self.price: Fraction | None = for_plant(options.price, name)
        self.results: dict[str, Symbol] = {}
        self.lacks: dict[str, Lack] = {}
        self._enter_annuity()
        self._enter_levelised_cost()
        if self.price is not None:
            self._enter_earnings(Number(self.price, self.units.price))
            self._enter_returns()

    def __getitem__(self, stem: str) -> Symbol:
        return self.results[stem]

    def symbol(self, letter: str, unit: Unit, sub: str = "") -> Symbol:
        return symbol(letter, sub, self._tag, unit=unit)

    def _enter(self, stem: str, letter: str, unit: Unit, tree: Expr, sub: str = "") -> Symbol:
        self.results[stem] = self.symbol(letter, unit, sub).equal_to(tree)
        return self.results[stem]

    def _enter_unless_nil(self, stem: str, letter: str, unit: Unit, tree: Expr, sub: str = "") -> Expr:
        """A cost that the plant does not have is a plain zero, and drops out of other lines."""
        if tree.value:
            return self._enter(stem, letter, unit, tree, sub)
        self.results[stem] = self.symbol(letter, unit, sub).given(Fraction(0))
        return lift(0)

    def _enter_annuity(self) -> None:
        terms, yearly = self.terms, annuity(self.terms, self.units)
        charge = yearly.figure * yearly.yearly * self.size
        if terms.capital is not None:
            capital = self._enter("capital_cost", "K", self.units.money, yearly.figure * self.size)
            self._enter("annuity_factor", "a", RATIO, yearly.yearly)
            # The factor is written out, since a sum of millions would need it to ten digits.
            charge = capital / terms.years if terms.years and not terms.rate else capital * yearly.yearly
        self._enter("annuity", "A", a_year(self.units.money), charge)

    @property
    def _full_output(self) -> Number:
        return Number(self.unit.limit or Fraction(1), self.units.power)

    def _per_energy(self, curve: Curve) -> Expr:
        """An hourly amount, for each unit of energy at full output."""
        return lift(curve[1]) if curve.is_proportional else curve.tree(self._full_output) / self._full_output

    def _of_fuel(self, per_fuel: Fraction | None) -> Expr:
        fuel = self.unit.fuel
        if not fuel or not per_fuel:
            return lift(0)
        if fuel.efficiency:
            return fuel_burnt(fuel, lift(per_fuel))
        return per_fuel * self._per_energy(fuel.use)

    @property
    def has_curves(self) -> bool:
        """Whether its cost for each unit of energy depends on its output."""
        curves = [other_cost(self.unit), *([self.unit.fuel.use] if self.unit.fuel else [])]
        curves += [other_emissions(self.scenario, self.unit)] if self.scenario.carbon_price else []
        return not all(curve.is_proportional for curve in curves)

    def _enter_levelised_cost(self) -> None:
        units, fuel = self.units, self.unit.fuel
        energy = self._enter("energy", "E", a_year(units.energy), hours_of(self.time) * self.size)
        self.fixed = self._enter_unless_nil(
            "yearly_fixed_cost", "F", a_year(units.money), self.unit.fixed_cost * self.size
        )
        emitted = self._of_fuel(fuel.emissions if fuel else None) + self._per_energy(
            other_emissions(self.scenario, self.unit)
        )
        trees = {
            "capital": self["annuity"] / energy,
            "fixed": self.fixed / energy,
            "fuel": self._of_fuel(fuel.price if fuel else None),
            "running": self._per_energy(other_cost(self.unit)),
            "carbon": self.scenario.carbon_price * emitted,
        }
        parts = {
            kind: self._enter_unless_nil(f"levelised_{kind}", "c", units.price, tree, kind)
            for kind, tree in trees.items()
        }
        self.variable = [parts[kind] for kind in ("fuel", "running", "carbon")]
        self._enter("levelised_cost", "LCOE", units.price, total(parts.values()))

    def _enter_earnings(self, price: Number) -> None:
        yearly, energy = a_year(self.units.money), self["energy"]
        margin = self._enter("margin", "m", self.units.price, balance([price], self.variable))
        self._enter("revenue", "R", yearly, price * energy)
        cash = self._enter("cash_flow", "Y", yearly, margin * energy - self.fixed)
        self._enter("yearly_profit", "Ω", yearly, cash - self["annuity"])
        if margin.value > 0:
            needed = (self["annuity"] + self.fixed) / (margin * HOURS_IN_A_YEAR * self.size)
            self._enter("break_even_factor", "f", RATIO, needed)
        else:
            self.lacks["break_even_factor"] = Lack.NO_MARGIN

    def _enter_returns(self) -> None:
        terms, cash = self.terms, self["cash_flow"]
        if terms.capital is None:
            self.lacks |= dict.fromkeys(_OF_CAPITAL, Lack.NO_CAPITAL)
            return
        capital = self["capital_cost"]
        self._enter("npv", "NPV", self.units.money, self._present_value(cash) - capital)
        if cash.value <= 0:
            self.lacks |= dict.fromkeys(_OF_CAPITAL[1:], Lack.NO_INCOME)
            return
        payback = self._enter("payback", "T", YEARS, capital / cash)
        if terms.years is None:
            self.lacks |= dict.fromkeys(("irr", "discounted_payback"), Lack.NO_LIFE)
            return
        if capital.value:
            self._enter("irr", "IRR", RATIO, call("RATE", terms.years, cash, -capital))
        else:
            self.lacks["irr"] = Lack.FREE
        rate = lift(terms.rate or 0)
        if (rate * payback).value >= 1:
            self.lacks["discounted_payback"] = Lack.ONLY_INTEREST
        else:
            time = -call("ln", 1 - rate * payback) / call("ln", 1 + rate) if terms.rate else payback
            self._enter("discounted_payback", "T", YEARS, time, "discounted")

    def _present_value(self, cash: Symbol) -> Expr:
        life, rate = self.terms.years, lift(self.terms.rate or 0)
        if life is None:
            return cash / (self.terms.annuity_factor or 1)
        return cash * ((1 - (1 + rate) ** -life) / rate) if rate.value else cash * life

    def other_routes(self) -> Iterator[Symbol]:
        """By the annuity factor as a figure, and by the levelised cost."""
        if factor := self.results.get("annuity_factor"):
            yield self["annuity"].equal_to(factor * self["capital_cost"])
        if self.price is not None:
            yield self["yearly_profit"].equal_to((self.price - self["levelised_cost"]) * self["energy"])
        if factor and "npv" in self.results:
            yield self["npv"].equal_to((self["cash_flow"] - self["annuity"]) / factor)
            yield self["npv"].equal_to(self["cash_flow"] / factor - self["capital_cost"])

    @property
    def whole_years(self) -> int:
        """Its life, if its cash flows can be listed year by year; otherwise 0."""
        life = self.terms.years
        return int(life) if life and life.denominator == 1 and self.price is not None else 0

    @property
    def merit(self) -> int:
        """1 if it earns more than its costs and annuity, -1 if less, and 0 if it just breaks even."""
        profit = self["yearly_profit"].value
        return (profit > 0) - (profit < 0)
