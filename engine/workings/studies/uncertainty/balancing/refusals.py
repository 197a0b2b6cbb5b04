"""What the two markets have no sound way to allow for."""

from collections.abc import Iterator

from workings.errors import CaseError
from workings.optimum.constraints import constraints_of
from workings.studies.set_aside import refusals_of_keys
from workings.studies.uncertainty.balancing.stages import Stages


def check_fit(stages: Stages) -> None:
    """Raises CaseError with everything in the case that the study would otherwise have to ignore."""
    problems = [*_unused_keys(stages), *(fault for name in stages.uncertain for fault in _unit_faults(stages, name))]
    if problems:
        raise CaseError(*problems)


def _unused_keys(stages: Stages) -> Iterator[str]:
    data = stages.system.scenario
    if not data.loads:
        yield "balancing needs a demand to meet; add a load, or for one seller at given prices use study: offer"
    yield from refusals_of_keys(
        "balancing",
        (data.spot, "spot", "only generators are scheduled, so model an outside market as one"),
        (data.pricing != "marginal", "pricing", "both markets pay marginal prices"),
        (data.price_cap is not None, "price_cap", "only a lost_load_value limits the price"),
        (data.price_floor is not None, "price_floor", "only the offers limit the price"),
        (data.tax, "tax", "buyers pay what sellers get"),
        (data.contracts, "contracts", "contracts are not settled (study: settlement does that)"),
    )
    for key in ("capacity_cost", "investment", "fixed_cost"):
        if any(getattr(unit, key) for unit in data.generators.values()):
            yield f"in balancing only running costs count; set generators.*.{key}: null for this part"
    for constraint in constraints_of(stages.system):
        yield f"balancing trades one hour's energy alone, so it cannot allow for {constraint.name}; remove that for this part"


def _unit_faults(stages: Stages, name: str) -> Iterator[str]:
    unit, blocks = stages.system.scenario.generators[name], stages.forecast.blocks_of(name)
    limits = [period.scenario.generators[name].limit for period in stages.realised.values()]
    opening = f"the capacity of {name} differs by scenario"
    if len(blocks) > 1 or blocks[0].slope:
        yield f"{opening}, so it regulates at its own cost, which must be one figure; give it a constant marginal_cost"
    if unit.limit is None or None in limits:
        yield f"{opening}, but is not always limited; give it a capacity in every scenario, and its forecast in the case"
    elif unit.regulation and (
        (unit.limit not in limits and any(limits)) or any((each or 0) > unit.limit for each in limits)
    ):
        yield (
            f"{opening}, so it gives up to what it has at its own cost; remove its regulation, "
            "which such a unit may have only if its capacity falls in some scenarios and holds in the rest"
        )
