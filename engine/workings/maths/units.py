"""The units of a case, and conversion of the units that an author writes after a number."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

Kind = Literal["plain", "ratio", "time", "mass", "power", "energy", "price", "money", "other"]


class Unit(NamedTuple):
    """`kind` decides how a value is rounded and whether it adds up; `text` is what is printed."""

    kind: Kind
    text: str


PLAIN = Unit("plain", "")
RATIO = Unit("ratio", "")  # printed as a fraction where it is a simple one
PERCENT = Unit("plain", "%")
RADIANS = Unit("ratio", "rad")
PER_UNIT = Unit("ratio", "p.u.")
HOURS = Unit("time", "h")
EMISSION_RATE = Unit("mass", "t/h")
TONNES = Unit("mass", "t")
EMISSION_FACTOR = Unit("plain", "t/MWh")

ADDITIVE_KINDS = ("power", "energy", "money", "mass")
MEGAWATTS = {"W": Fraction(1, 10**6), "kW": Fraction(1, 1000), "MW": Fraction(1), "GW": Fraction(1000)}

_CURRENCIES = [
    {"$": Fraction(1), "USD": Fraction(1), "¢": Fraction(1, 100), "c": Fraction(1, 100)},
    {"£": Fraction(1), "GBP": Fraction(1), "p": Fraction(1, 100)},
    {"€": Fraction(1), "EUR": Fraction(1), "c": Fraction(1, 100), "ct": Fraction(1, 100)},
    {"SEK": Fraction(1), "kr": Fraction(1), "öre": Fraction(1, 100)},
    {"₹": Fraction(1), "INR": Fraction(1), "Rs": Fraction(1), "₨": Fraction(1), "paise": Fraction(1, 100)},
]

_OTHER_SPELLINGS = {"tco₂": "t", "tonnes": "t", "kgco2": "kg", "kgco₂": "kg", "hr": "h", "yr": "year", "euro": "EUR"}


class Measure(NamedTuple):
    size: Fraction  # in MW, hours, tonnes, kilometres and the case's currency
    dimensions: dict[str, int]  # the power of each


@dataclass(frozen=True)
class Units:
    currency: str = "$"
    power_unit: str = "MW"

    @cached_property
    def power(self) -> Unit:
        return Unit("power", self.power_unit)

    @cached_property
    def energy(self) -> Unit:
        return Unit("energy", f"{self.power_unit}h")

    @cached_property
    def price(self) -> Unit:
        return Unit("price", f"{self.currency}/{self.power_unit}h")

    @cached_property
    def money(self) -> Unit:
        return Unit("money", self.currency)

    @cached_property
    def money_rate(self) -> Unit:
        return Unit("money", f"{self.currency}/h")

    def spell(self, pattern: str) -> str:
        """A unit written with `$` and `MW`, such as `$/MWh`, in this case's currency and power unit."""
        if pattern == EMISSION_FACTOR.text:  # which is per MWh whatever the power unit
            return pattern
        return pattern.replace("MW", self.power_unit).replace("$", self.currency)

    def named(self, text: str) -> Unit:
        """The unit that an author's text stands for."""
        own = (self.power, self.energy, self.price, self.money, self.money_rate, HOURS, TONNES, EMISSION_RATE)
        return next((unit for unit in own if unit.text == text), Unit("other" if text else "plain", text))

    @cached_property
    def _own_money(self) -> dict[str, Fraction]:
        """The size of each name for the case's currency and its small change."""
        family = next((family for family in _CURRENCIES if self.currency.removesuffix(".") in family), {})
        return {self.currency: Fraction(1)} | family

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        one = Fraction(1)
        measures = {"%": Measure(one / 100, {}), "pu": Measure(one, {}), "p.u.": Measure(one, {})}
        for dimension, sizes in {
            "time": {"h": one, "hour": one, "hours": one, "min": one / 60, "year": one * 8760, "years": one * 8760},
            "mass": {"t": one, "tonne": one, "tCO2": one, "kg": one / 1000, "g": one / 10**6},
            "length": {"km": one},
            "power": MEGAWATTS,
            "money": self._own_money,
        }.items():
            measures |= {name: Measure(size, {dimension: 1}) for name, size in sizes.items()}
        measures |= {f"{name}h": Measure(size, {"power": 1, "time": 1}) for name, size in MEGAWATTS.items()}
        measures["TWh"] = Measure(one * 10**6, {"power": 1, "time": 1})
        # Another currency is a dimension of its own, so that it is recognised but never converted.
        for family in _CURRENCIES:
            for name in family:
                measures.setdefault(name, Measure(one, {name: 1}))
        return measures

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """Letter case matters only in a unit of one letter, since P and G are the letters of curves."""
        spellings = {name.lower(): name for name in self._measures if len(name) > 1} | _OTHER_SPELLINGS
        # An abbreviation may have its full stop or not, as Rs. and kr. do.
        own = self.currency.lower().removesuffix(".")
        with_stops = {"rs.": "Rs", "kr.": "kr", own + ".": self.currency}
        return spellings | with_stops | ({own: self.currency} if self.currency.endswith(".") else {})

    def _measure(self, text: str) -> Measure | None:
        """The size and dimensions of a unit such as `$/kW per year`. None if a word of it is unknown."""
        size, dimensions = Fraction(1), Counter[str]()
        for position, word in enumerate(re.split(r"\s*/\s*|\s+per\s+", text.strip())):
            word = word if word in self._measures else self._spellings.get(word.lower().replace(" ", ""), "")
            if not word:
                return None
            exponent = -1 if position else 1
            size *= self._measures[word].size ** exponent
            dimensions.update({name: exponent * power for name, power in self._measures[word].dimensions.items()})
        return Measure(size, {name: power for name, power in dimensions.items() if power})

    def is_unit(self, text: str) -> bool:
        return self._measure(text) is not None

    def is_currency(self, word: str) -> bool:
        """Whether it may stand before a sum of money, as $, Rs. and USD do, and p and c do not."""
        whole = {name for family in (*_CURRENCIES, self._own_money) for name, size in family.items() if size == 1}
        return word in whole or self._spellings.get(word.lower()) in whole

    def factor(self, written: str, wanted: str) -> Fraction | None:
        """What turns a number in one unit into the other; None if they measure different things."""
        have, want = self._measure(written), self._measure(wanted or "pu")
        return have.size / want.size if have and want and have.dimensions == want.dimensions else None

    def mismatch(self, written: str, wanted: str) -> str:
        """Why `factor` found none, and the fix."""
        fix = f"give it in {wanted}" if wanted else "give it none"
        money = written.partition("/")[0].strip()
        if self.is_currency(money) and self.factor(money, self.currency) is None and self.currency in wanted:
            fix += f", or set currency: {money}"
        return f"{written} is the wrong unit here; {fix}"
