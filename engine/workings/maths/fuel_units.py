"""The units in which fuel is measured. They are known only inside `fuel`, so that no price of heat passes for one of electricity."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from workings.maths.units import Measure, Units

UNNAMED = "unit"
_JOULE, _BTU, _CALORIE = Fraction(1, 3_600_000_000), Fraction(1, 3_412_000), Fraction(1, 860_000_000)
# In MWh, by the round figures of the textbooks: 3,412 Btu or 860 kcal to the kWh. An MBtu is a million Btu.
HEAT_UNITS = {
    "kJ": _JOULE * 10**3,
    "MJ": _JOULE * 10**6,
    "GJ": _JOULE * 10**9,
    "Btu": _BTU,
    "therm": _BTU * 10**5,
    "MBtu": _BTU * 10**6,
    "MMBtu": _BTU * 10**6,
    "kcal": _CALORIE * 10**3,
    "Mcal": _CALORIE * 10**6,
    "Gcal": _CALORIE * 10**9,
}


@dataclass(frozen=True)
class FuelUnits(Units):
    """A case's units with those of heat, and one fuel's own, which may be any word."""

    fuel: str = UNNAMED

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        heat = {name: Measure(size, {"power": 1, "time": 1}) for name, size in HEAT_UNITS.items()}
        known = Units(self.currency, self.power_unit)._measures | heat
        if self.fuel.lower() in map(str.lower, known):
            return known
        return known | {self.fuel: Measure(Fraction(1), {"fuel": 1})}

    def spell(self, pattern: str) -> str:
        """As it stands, since fuel may be in MWh where electricity is in kWh."""
        return pattern
