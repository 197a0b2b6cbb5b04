"""The rule by which plant is built, and what a unit of capacity has to earn over the periods."""

from collections.abc import Sequence

from workings.case.schema.investment import HOURS_IN_A_YEAR
from workings.derivation.claims import Claim
from workings.derivation.sheet import Lasting, Sheet
from workings.derivation.steps import MOST_ROWS
from workings.derivation.text import Text, say
from workings.maths.expr import symbol
from workings.studies.market.steps.building import hours_in_all, unit_cost
from workings.studies.market.view import View
from workings.system.system import System

_STANDS_FOR = Claim(
    "build.hours",
    "The {periods:period lasts|periods last} {hours:eq} of the {year} in a year, and {periods:is|are} taken as typical of it.",
    when="the periods' hours add up to that, which is less than a year",
)
_COVERS = Claim(
    "build.covers", "The {periods:period lasts|periods last} {hours:eq}{in_all}.", when="their hours add up to that"
)


def state_rule(sheet: Sheet, views: Sequence[View]) -> None:
    system = views[0].dispatch.system
    unit, reason = system.units.power_unit, Text()
    generators = [name for name in system.candidates if name in system.scenario.generators]
    if generators and sheet.first_time("scarcity rent"):
        reason += say(
            "Use peak-load pricing: build each plant until its scarcity rents just pay for its capacity, {size:sym}. "
            "With capacity to spare it earns no rent. When it is full, each available {unit} earns the price less its marginal cost.",
            size=symbol("X"),
            unit=unit,
        )
    if len(generators) < len(system.candidates) and sheet.first_time("store rent"):
        reason += say(
            "Build a store until what it earns by arbitrage just pays for its capacity, {size:sym}.", size=symbol("X")
        )
    if reason and sheet.first_time("build rule"):
        reason += say("A plant that would earn less than its cost is not built.")
    if any(each.max is not None for each in system.candidates.values()) and sheet.first_time("build max"):
        reason += say("A plant may earn more than its cost only if it is built to its max.")
    if reason:
        sheet.principle("build", reason, aim="Build each plant until its scarcity rents just pay for it")


def state_unit_costs(sheet: Sheet, system: System) -> None:
    costs = [unit_cost(system, name) for name in system.candidates]
    new = [cost for cost in costs if sheet.first_time(("cost over the periods", cost))]
    if not new:
        return
    reason = _hours_words(system) if sheet.first_time(("hours in all", system.hours)) else Text()
    words = "Each {unit} of capacity has to earn {cost:sym}, its capacity cost times the hours."
    if system.hours == HOURS_IN_A_YEAR:
        words = "Each {unit} of capacity has to earn {cost:sym}, its cost for a year."
    reason += say(words, unit=system.units.power_unit, cost=symbol("c"))
    sheet.set_up("build/cost", reason, *new[:MOST_ROWS], aim="Find what a unit of each capacity has to earn")


def _hours_words(system: System) -> Text:
    plants = map(system.scenario.plant, system.candidates)
    is_yearly = any(plant.investment or plant.fixed_cost for plant in plants)
    claim = _STANDS_FOR if is_yearly and system.hours < HOURS_IN_A_YEAR else _COVERS
    names = [period.name for period in system.periods[:2]]
    in_all = say(" in all") if len(names) > 1 else Text()
    return claim(system, periods=names, in_all=in_all, hours=hours_in_all(system), year=HOURS_IN_A_YEAR)


def state_missing_money(sheet: Sheet) -> None:
    if sheet.first_time(Lasting("missing money")):
        reason = "A price cap takes away any rent above it: this is the missing money."
        sheet.principle("missing-money", reason, aim="Let no price exceed the cap")
