"""A cap on the tonnes emitted over all the hours, whose multiplier is the price of a permit."""

from fractions import Fraction

from workings.errors import NoSolution
from workings.maths.rounding import brief
from workings.optimum.constraints.base import NEGLIGIBLE, Constraint, Values
from workings.optimum.keys import output_keys
from workings.optimum.programme import MINUS_ONE, ZERO, Curve, Key, Kind, Multiplier, Product, Programme, Variable
from workings.system.curves import emission_curve
from workings.system.system import Period, System

CAP = Key(Kind("emissions cap", "π", Multiplier.SHADOW_PRICE, is_total=True, per="t", has_range=True), "permit")
_EXCESS = Key(Kind("over the emissions cap"))


def has_emission_curves(system: System) -> bool:
    """Whether some unit's emissions are not simply in proportion to its output."""
    units = ((period.scenario, unit) for period in system.periods for unit in period.scenario.generators.values())
    return not all(emission_curve(*each).is_proportional for each in units)


class EmissionsCap(Constraint):
    name = "an emissions cap"
    links_dispatch = True

    def is_used(self, system: System) -> bool:
        return system.scenario.emissions_cap is not None

    def add_horizon(self, programme: Programme, system: System) -> None:
        if system.committed and has_emission_curves(system):
            raise NoSolution(
                "a cap on emission curves cannot be priced soundly together with commitment; "
                "give each unit's emissions per MWh, or use a carbon_price, or remove the commitment"
            )
        tonnes, squares, at_no_load = dict[Key, Fraction](), list[Product](), ZERO
        for period in system.periods:
            for name, unit in period.scenario.generators.items():
                curve = emission_curve(period.scenario, unit).scaled(period.hours)
                at_no_load += curve[0]
                for key in output_keys(name, period):
                    tonnes[key] = curve[1]
                    squares += [Product(curve[2], key, key)] if curve[2] else []
        programme.add_limit(CAP, tonnes, None, system.scenario.emissions_cap)
        programme.rows[CAP] = programme.rows[CAP]._replace(right=-at_no_load)
        if squares:
            programme.curves.append(Curve(CAP, tuple(squares), sign=1))

    def lifted(self, system: System) -> System:
        return system.with_scenario(emissions_cap=None)

    def loosen(self, programme: Programme, system: System) -> None:
        terms = programme.rows[CAP].terms
        programme.variables[_EXCESS] = Variable(ZERO, cost=Fraction(1, 1000) / sum(map(abs, terms.values())))
        terms[_EXCESS] = MINUS_ONE

    def shortfall(self, system: System, period: Period, values: Values) -> str:
        if system.after(period) or values[_EXCESS] <= NEGLIGIBLE:
            return ""
        return (
            f"the load cannot be met with less than {brief(values[CAP] + values[_EXCESS])} t of emissions, which is "
            f"{brief(values[_EXCESS])} t over the cap; raise emissions_cap, or add cleaner generation"
        )
