"""The units in which a reservoir's water is measured. They are known only inside `reservoir`."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from workings.maths.units import Measure, Unit, Units

UNNAMED = "unit"
_CUBIC_FOOT = Fraction(3048, 10_000) ** 3
_CUBIC_METRES = {
    **dict.fromkeys(("m3", "m³"), Fraction(1)),
    **dict.fromkeys(("hm3", "hm³", "Mm3", "Mm³"), Fraction(10**6)),
    **dict.fromkeys(("ft3", "ft³"), _CUBIC_FOOT),
    "acre-ft": 43_560 * _CUBIC_FOOT,
}


class StockUnits(NamedTuple):
    """Of what a reservoir or a store holds."""

    amount: Unit
    rate: Unit
    value: Unit

    @staticmethod
    def of(units: Units, water: str | None = None) -> "StockUnits":
        """As energy, unless some `water` is named."""
        if water is None:
            return StockUnits(units.energy, units.power, units.price)
        return StockUnits(Unit("energy", water), Unit("mass", f"{water}/h"), Unit("price", f"{units.currency}/{water}"))


@dataclass(frozen=True)
class WaterUnits(Units):
    """A case's units with those of volume, and one reservoir's own, which may be any word."""

    water: str = UNNAMED

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        times = {"s": Measure(Fraction(1, 3600), {"time": 1}), "day": Measure(Fraction(24), {"time": 1})}
        volumes = {name: Measure(size, {"volume": 1}) for name, size in _CUBIC_METRES.items()}
        known = Units(self.currency, self.power_unit)._measures | times | volumes
        return {self.water: Measure(Fraction(1), {"water": 1})} | known

    def spell(self, pattern: str) -> str:
        return pattern
