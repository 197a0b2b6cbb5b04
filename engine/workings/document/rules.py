"""The rules of a question's market, and the meaning of its letters, as sentences."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from operator import attrgetter
from typing import Any

from workings.case.schema.fields import Curve
from workings.case.schema.scenario import Scenario
from workings.derivation.text import Text, by_count, each_period, listing, say
from workings.maths.expr import Number, symbol
from workings.maths.units import HOURS, Unit
from workings.studies.fuel import has_priced_fuel
from workings.studies.market.features import features_of
from workings.studies.market.features.base import Rule
from workings.system.system import System

Rules = Iterator[tuple[str, Rule]]
SHORT_NAMES = {"cfd": "A CfD is a contract for difference.", "ftr": "An FTR is a financial transmission right."}
_PRICING = {
    "pay_as_bid": "Each accepted offer is paid its own price (pay-as-bid).",
    "mean_cost": "One price is set to recover all operating and capacity costs.",
}


def rules_of(system: System) -> dict[str, Rule]:
    """Each rule that is in force, by a name that is the same in every part."""
    scenario = system.scenario
    rules = dict([*_spot(system), *_flow_model(system), *_pricing(scenario), *_interventions(system), *_timing(system)])
    for kind, meaning in SHORT_NAMES.items():
        if any(contract.type == kind for contract in scenario.contracts.values()):
            rules[kind] = Rule(say(meaning))
    for feature in features_of(system):
        if rule := feature.rule(system):
            rules[feature.constraint.name] = rule
    if any(has_priced_fuel(unit) and (unit.offers or unit.supply) for unit in scenario.generators.values()):
        rules["fuel"] = Rule(say("The cost of a unit's fuel comes on top of its offers or supply curve."))
    if scenario.base_power:
        rules["base"] = Rule(say("Reactances are per unit on a base of {base}.", base=scenario.base_words))
    if scenario.slack:
        rules["slack"] = Rule(say("Bus {bus} is the reference bus.", bus=scenario.slack))
    return rules


def _prices(system: System, read: Callable[[Scenario], Fraction | None]) -> Text:
    return each_period([Number(read(period.scenario) or Fraction(0), system.units.price) for period in system.periods])


def _spot(system: System) -> Rules:
    scenario = system.scenario
    if spot := scenario.spot:
        where = f" at bus {spot.bus}" if spot.bus and len(scenario.buses) > 1 else ""
        for verb, read in (("bought", attrgetter("spot.buy_at")), ("sold", attrgetter("spot.sell_at"))):
            if read(scenario) is not None:
                offer = say(
                    "Any amount can be {verb} on the spot market{where} for {price}.",
                    verb=verb,
                    where=where,
                    price=_prices(system, read),
                )
                yield verb, Rule(offer, f"Nothing can be {verb} on the spot market.")


def _flow_model(system: System) -> Rules:
    network = system.periods[0].network
    if not network.chords:
        return
    if not network.obeys_kirchhoff:
        yield "model", Rule(say("Flows are limited only by the capacities of the lines (the transport model)."))
    elif any(line.reactance for line in system.scenario.lines.values()):
        yield "model", Rule(say("Flows obey Kirchhoff's laws (the DC model)."))
    else:
        yield "model", Rule(say("Flows obey Kirchhoff's laws (the DC model), and all lines have the same reactance."))


def _pricing(scenario: Scenario) -> Rules:
    if scenario.pricing in _PRICING:
        yield "pricing", Rule(say(_PRICING[scenario.pricing]), "Prices are set at the margin.")
    if scenario.price_rule == "next":
        highest = say("Where a range of prices clears the market, the highest is taken.")
        yield "rule", Rule(highest, "Where a range of prices clears the market, the lowest is taken.")


def _interventions(system: System) -> Rules:
    scenario, units = system.scenario, system.units
    if scenario.carbon_price:
        price = Number(scenario.carbon_price, Unit("price", f"{units.currency}/t"))
        yield "carbon", Rule(say("Carbon costs {price}.", price=price), "There is no carbon price.")
    if scenario.price_cap is not None:
        cap = _prices(system, attrgetter("price_cap"))
        yield "cap", Rule(say("The price is capped at {price}.", price=cap), "There is no price cap.")
    if scenario.price_floor is not None:
        floor = _prices(system, attrgetter("price_floor"))
        yield "floor", Rule(say("The price may not fall below {price}.", price=floor), "There is no price floor.")
    if scenario.tax:
        verb = "taxed" if scenario.tax > 0 else "subsidised"
        yield (
            "tax",
            Rule(
                say("Energy is {verb} at {price}.", verb=verb, price=Number(abs(scenario.tax), units.price)),
                "There is no tax.",
            ),
        )


def _timing(system: System) -> Rules:
    periods = system.periods
    if not system.scenario.periods:
        return
    if all(period.hours == periods[0].hours for period in periods) and periods[0].name == "1":
        count = by_count(periods, "is one period", f"are {len(periods):,} periods")
        timing = say("There {count} of {hours}.", count=count, hours=Number(periods[0].hours, HOURS))
    elif system.scenario.is_long:
        timing = say(
            "There are {count} periods, of {hours} in all.", count=len(periods), hours=Number(system.hours, HOURS)
        )
    else:
        lengths = listing(
            say("{name} ({hours})", name=period.name, hours=Number(period.hours, HOURS)) for period in periods
        )
        timing = say("The {periods} {lengths}.", periods=by_count(periods, "period is", "periods are"), lengths=lengths)
    yield "periods", Rule(timing, "There is a single hour.")


def letters_of(system: System) -> Text:
    """What the letters in the tables' curves stand for."""
    scenario = system.scenario

    def sloping(elements: Mapping[str, Any], *fields: str) -> bool:
        return any(
            curve and not curve.is_constant for e in elements.values() for curve in (getattr(e, f) for f in fields)
        )

    units = scenario.generators.values()
    has_curves = any((unit.fuel and unit.fuel.input) or isinstance(unit.emissions, Curve) for unit in units)
    used = [
        (
            sloping(scenario.generators, "cost", "marginal_cost") or has_curves,
            "P",
            f"a generator's output in {scenario.power_unit}",
        ),
        (sloping(scenario.loads, "inverse_demand", "utility"), "D", f"a load's demand in {scenario.power_unit}"),
        (
            sloping(scenario.loads, "demand") or sloping(scenario.generators, "supply"),
            "π",
            f"the price in {scenario.units.price.text}",
        ),
    ]
    meanings = [
        say("{letter} is {meaning}", letter=symbol(letter), meaning=meaning)
        for is_used, letter, meaning in used
        if is_used
    ]
    return say("{meanings}.", meanings=listing(meanings)) if meanings else Text()
