"""A generator's whole cost and its emissions, each as one curve in P, however the case gives them."""

from fractions import Fraction

from workings.case.schema.elements import Generator
from workings.case.schema.fields import Curve
from workings.case.schema.scenario import Scenario
from workings.maths.units import MEGAWATTS

_ZERO = Fraction(0)


def cost_curve(generator: Generator) -> Curve:
    """Money per hour while it is on: fuel and any other cost, before carbon. Stepped offers come on top of this."""
    other, fuel = other_cost(generator), generator.fuel
    return other + fuel.use.scaled(fuel.price) if fuel and fuel.price else other


def emission_curve(scenario: Scenario, generator: Generator) -> Curve:
    """Tonnes per hour while it is on: those of its fuel, and any that it has of its own."""
    other, fuel = other_emissions(scenario, generator), generator.fuel
    return other + fuel.use.scaled(fuel.emissions) if fuel and fuel.emissions else other


def cost_with_carbon(scenario: Scenario, generator: Generator) -> Curve:
    """Its `cost_curve`, and the carbon price on its `emission_curve`."""
    own = cost_curve(generator)
    return own + emission_curve(scenario, generator).scaled(scenario.carbon_price) if scenario.carbon_price else own


def other_cost(generator: Generator) -> Curve:
    """Its cost per hour apart from fuel and offers."""
    if generator.marginal_cost:
        return Curve((_ZERO, generator.marginal_cost[0], generator.marginal_cost[1] / 2))
    if generator.supply:
        return Curve((_ZERO, -generator.supply[0] / generator.supply[1], 1 / generator.supply[1] / 2))
    return generator.cost or Curve(())


def other_emissions(scenario: Scenario, generator: Generator) -> Curve:
    """Its tonnes per hour apart from those of fuel."""
    if isinstance(generator.emissions, Curve):
        return generator.emissions
    return Curve((_ZERO, generator.emissions * MEGAWATTS[scenario.power_unit]))
