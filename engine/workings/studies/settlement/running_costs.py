"""What it costs a party to generate what it sells."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from workings.case.schema.elements import Generator, Load
from workings.case.schema.fields import Curve, Model
from workings.case.schema.scenario import Scenario
from workings.derivation.text import period_words
from workings.errors import NoSolution
from workings.maths.expr import Expr, Number, Operation, total
from workings.maths.rounding import in_full
from workings.studies.base import Outcome, Task
from workings.studies.contracts.portfolio import Hour
from workings.studies.market import solve_market
from workings.system.blocks import emission_factor
from workings.system.system import Period, System

# A unit that has only these can be costed hour by hour, straight from the question's figures.
_PLAIN_FIELDS = {"bus", "owner", "label", "cost", "marginal_cost", "offers", "min", "capacity", "capacity_cost", "emissions"}  # fmt: skip


def units_of(scenario: Scenario, seller: str, sellers: Sequence[str]) -> list[str]:
    """The generator of that name, and those that it owns and that are not among the sellers themselves."""
    return [
        name
        for name, unit in scenario.generators.items()
        if name == seller or (unit.owner == seller and name not in sellers)
    ]


def is_plain(unit: Generator) -> bool:
    return unit.model_fields_set <= _PLAIN_FIELDS and isinstance(unit.emissions, Fraction)


def cost_at(hour: Hour, name: str, output: Number) -> Expr:
    """An hour's cost of a plain unit, with carbon. Raises NoSolution if it cannot give that output."""
    scenario = hour.period.scenario
    unit = scenario.generators[name]
    _check_range(hour, name, output)
    carbon = Number(scenario.carbon_price) * Number(emission_factor(scenario, unit)) * output
    return total([_own_cost(hour, unit, output), carbon])


def _own_cost(hour: Hour, unit: Generator, output: Number) -> Expr:
    if unit.cost:
        return unit.cost.tree(output) if output.value else Number(unit.cost[0])
    if not output.value:
        return output
    if unit.marginal_cost:
        flat, slope = unit.marginal_cost[0], unit.marginal_cost[1]
        return total([hour.rate(flat) * output, Operation("*", (Number(slope), output**2)) / 2 if slope else 0])
    terms, left = [], output.value
    for size, price in unit.offers or ():
        terms.append(hour.rate(price) * Number(min(size, left), output.unit))
        left -= min(size, left)
    return total(terms)


def _check_range(hour: Hour, name: str, output: Number) -> None:
    """A unit may be metered at nothing, whatever its minimum."""
    unit, amount = hour.period.scenario.generators[name], Fraction(output.value)
    when = hour.period.name and f" in {period_words(hour.period.name)}"
    sells = f"sold: {name} generates {in_full(amount)}{when}"
    if unit.limit is not None and amount > unit.limit:
        raise NoSolution(f"{sells}, above its capacity of {in_full(unit.limit)}; give only what it generates")
    if 0 < amount < unit.min:
        raise NoSolution(f"{sells}, below its min of {in_full(unit.min)}; raise it, or lower min")


def own_dispatch(task: Task, seller: str, units: Sequence[str], outputs: Mapping[str, Fraction]) -> Outcome:
    """A seller's units alone, meeting its output in each period at least cost. Raises NoSolution if they cannot."""

    def alone(period: Period) -> Scenario:
        scenario = period.scenario
        return Scenario.model_construct(
            currency=scenario.currency,
            power_unit=scenario.power_unit,
            periods=scenario.periods,
            carbon_price=scenario.carbon_price,
            generators={name: scenario.generators[name].model_copy(update={"bus": None}) for name in units},
            loads={f"{seller} sales": Load.model_construct(demand=Curve((outputs[period.name],)))},
        )

    try:
        return solve_market(Model(), Task(System.of(list(map(alone, task.system.periods))), task.scope))
    except NoSolution as error:
        raise NoSolution(f"sold: the units of {seller} cannot generate this: {error.cause}") from None
