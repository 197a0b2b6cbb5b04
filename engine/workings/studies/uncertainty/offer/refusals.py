"""What an offer cannot be found without, and what in a case it would otherwise have to ignore."""

from collections.abc import Iterator, Sequence

from workings.case.schema.elements import GENERATOR_CURVES
from workings.case.schema.scenario import Scenario
from workings.case.source.tree import place_of
from workings.errors import CaseError, Problem, suggest
from workings.maths.rounding import brief
from workings.optimum.constraints.base import in_period
from workings.studies.set_aside import refusals_of_keys
from workings.studies.uncertainty.offer.options import Offer
from workings.system.system import Period, System

_HEEDED = (
    *GENERATOR_CURVES,
    "fuel",
    "emissions",
    "capacity",
    "capacity_cost",
    "investment",
    "fixed_cost",
    "min",
    "bus",
    "owner",
    "label",
)


def check_fit(system: System, by_period: Sequence[Offer]) -> None:
    """Raises CaseError with every problem."""
    first, generators = by_period[0], system.scenario.generators
    if first.seller not in generators:
        message = f"seller: there is no generator {first.seller}; {suggest(first.seller, generators)}"
        raise CaseError(Problem(message, place_of(first.seller)))
    problems: list[Problem | str] = [*_unused_keys(system.scenario, first.seller)]
    if first.risk and len(by_period) > 1:
        problems.append(
            "risk is for one period, since the worst outcomes of a whole day would tie its offers together; "
            "remove risk, or give each period a part of its own"
        )
    for period, options in zip(system.periods, by_period, strict=True):
        problems += [*_missing_prices(options), *_beyond_limits(period, options)]
    if problems:
        raise CaseError(*problems)


def _unused_keys(scenario: Scenario, seller: str) -> Iterator[str]:
    unit = scenario.generators[seller]
    for key, field in type(unit).model_fields.items():
        if key not in _HEEDED and getattr(unit, key) != field.get_default(call_default_factory=True):
            yield f"in offer each scenario gives what {seller} produces, so its {key} has no place; set generators.{seller}.{key}: null for this part"
    yield from refusals_of_keys(
        "offer",
        (scenario.spot, "spot", "any imbalance is already bought or sold at a given price"),
        (scenario.pricing != "marginal", "pricing", "the prices are given"),
        (scenario.price_cap is not None, "price_cap", "the prices are given"),
        (scenario.price_floor is not None, "price_floor", "the prices are given"),
        (scenario.tax, "tax", "the prices are what the seller gets or pays, after any tax"),
        (scenario.emissions_cap is not None, "emissions_cap", "the output is given"),
        (scenario.loss_formula, "loss_formula", "all the output is delivered"),
        (scenario.storage, "storage", "no store makes up for an imbalance"),
        ({seller, unit.owner} & set(scenario.signatories), "contracts", "the seller's contracts are not settled"),
    )


def _missing_prices(options: Offer) -> Iterator[Problem]:
    for name, each in options.scenarios.items():
        faults = []
        if each.day_ahead is None and options.day_ahead is None:
            faults.append("it has no day-ahead price; add day_ahead to the part, or to each scenario")
        if each.balancing is None and options.imbalance.rule:
            faults.append(
                "it has no balancing price; add balancing, or give the part imbalance: {short: ..., long: ...}"
            )
        if each.balancing is not None and not options.imbalance.rule:
            faults.append(
                "imbalance gives the prices, so balancing has no use; remove it, or write imbalance: two_price"
            )
        yield from (Problem(f"scenarios.{name}: {fault}", place_of(name)) for fault in faults)


def _beyond_limits(period: Period, options: Offer) -> Iterator[Problem]:
    seller, when = options.seller, in_period(period)
    unit = period.scenario.generators[seller]
    if unit.limit is None or unit.limit <= 0:
        yield Problem(f"{when}{seller} may offer up to its capacity; give it one above zero", place_of(seller))
        return
    most = f"the capacity of {seller}, {brief(unit.limit)}; lower it, or raise the capacity"
    if options.offer is not None and options.offer > unit.limit:
        yield Problem(f"{when}the offer of {brief(options.offer)} is above {most}")
    for name, each in options.scenarios.items():
        opening = f"scenarios.{name}: {when}the output of {brief(each.output)} is"
        if each.output > unit.limit:
            yield Problem(f"{opening} above {most}", place_of(name))
        if each.output < unit.min:
            yield Problem(f"{opening} below the min of {seller}, {brief(unit.min)}; lower the min", place_of(name))
