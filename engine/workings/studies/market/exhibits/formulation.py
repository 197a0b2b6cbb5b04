"""The `formulation` exhibit: the optimisation problem, written out with the case's own numbers."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Noted
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Relation, Symbol, balance, call, lift, symbol, total
from workings.studies.market.features import features_of
from workings.studies.market.steps.kirchhoff import voltage_law
from workings.studies.market.steps.statement import bounded, unknown_of, unknown_output
from workings.system.blocks import ZERO
from workings.system.network import Branch
from workings.system.system import Period, System

_MOST_BOUNDS_AS_LINES = 4
_MOST_PERIODS = 4
Bound = tuple[Symbol, Fraction | None, Fraction | None]


def state_problem(sheet: Sheet, system: System, is_posted: bool = False) -> None:
    """`is_posted` if sellers post the price, which the system does not record."""
    if not system.is_hand_sized:
        sheet.exhibit(
            "formulation",
            "The problem is to maximise consumer value less cost, subject to a balance at every bus, the laws and limits of the network, and the limits of every unit. It is too long to write out.",
            aim="Write down the objective",
        )
        return
    periods = system.periods if len(system.periods) <= _MOST_PERIODS else system.periods[:2]
    _state_objective(sheet, system, periods)
    balances = [line for period in periods for line in _balances(period)]
    sheet.exhibit(
        "formulation/balance",
        say("Supply, less the loss, must meet demand." if system.scenario.loss_formula else "Supply must meet demand.")
        + _multiplier_words(system, len(balances), len(periods), is_posted),
        *balances,
        aim="Write down the constraints",
    )
    if loops := [line for period in periods for line in _loops(period)]:
        sheet.exhibit(
            "formulation/loops",
            "Round each loop, reactance times flow adds up to zero (Kirchhoff's voltage law).",
            *loops,
            aim="Write down the constraints",
        )
    _state_bounds(sheet, system, [bound for period in periods for bound in _bounds(system, period)])
    for feature in features_of(system):
        if feature.statement:
            sheet.exhibit(
                f"formulation/{feature.constraint.name}",
                feature.statement,
                *feature.constraints(system, periods),
                aim="Write down the constraints",
            )
    if len(periods) < len(system.periods):
        sheet.exhibit(
            "formulation/rest",
            "Only the first two periods are written out. Each of the others adds terms and constraints of the same form.",
        )


def _multiplier_words(system: System, balances: int, periods: int, is_posted: bool) -> Text:
    """The multiplier is the price that is paid only under marginal pricing, and per hour only if a period lasts one."""
    scenario = system.scenario
    limits = [
        word for word, limit in (("cap", scenario.price_cap), ("floor", scenario.price_floor)) if limit is not None
    ]
    is_paid = not is_posted and scenario.pricing == "marginal"
    which = "this balance" if balances == 1 else "each balance"
    where = "" if balances == 1 else " in that period" if balances == periods else " there"
    held = "With the units' on-or-off decisions held, the" if system.committed else "The"
    weighted = ", divided by the hours of its period," if any(period.hours != 1 for period in system.periods) else ""
    words = say(f"{held} multiplier of {which}{weighted} is the {'price' if is_paid else 'marginal price'}{where}.")
    if not is_paid:
        return words + say("That need not be the price that is paid here.")
    return words + say(f"The problem leaves out the price {' and '.join(limits)}.") if limits else words


def _levy_words(system: System) -> Text:
    """A levy is part of what a seller must cover, though it is no real cost."""
    scenario = system.scenario
    carbon = say("The costs here include carbon payments.") if scenario.carbon_price else Text()
    if not scenario.tax:
        return carbon
    return carbon + say("The tax is added to each cost." if scenario.tax > 0 else "The subsidy is taken off each cost.")


def _flow(line: Branch, period: Period) -> Symbol:
    return symbol("F", line.name, period.tag)


def _is_open(period: Period) -> bool:
    """Whether the network limits nothing, so that each island needs only one balance."""
    return not period.network.is_lossy and all(line.bounds == (None, None) for line in period.network.branches)


def _balances(period: Period) -> Iterator[Item]:
    network = period.network
    groups = [island.buses for island in network.islands] if _is_open(period) else [(bus,) for bus in network.buses]
    for buses in groups:
        fixed = sum((load.demand for load in period.fixed_at(buses)), ZERO)
        relation = Relation(_net_supply(period, buses), "=", lift(fixed))
        yield Noted(relation, f"bus {', '.join(buses)}") if len(groups) > 1 else relation


def _net_supply(period: Period, buses: Sequence[str]) -> Expr:
    lines = period.network.branches
    supply, demand = ([unknown_of(b, period) for b in period.blocks_at(buses) if b.sign == sign] for sign in (1, -1))
    arriving, leaving = ([_flow(line, period) for line in lines if line.leaving(buses) == sign] for sign in (-1, 1))
    losses = [
        line.loss_factor * call("max", _flow(line, period) * way, 0) ** 2
        for line in lines
        for way in (1, -1)
        if line.loss_bus(way > 0) in buses
    ]
    if formula := period.scenario.loss_formula:
        losses.append(formula.tree({name: unknown_output(name, period) for name in period.scenario.generators}))
    return balance([*supply, *arriving], [*demand, *leaving, *losses])


def _loops(period: Period) -> list[Relation]:
    network = period.network
    if not network.obeys_kirchhoff or _is_open(period):
        return []
    flows = {line.name: _flow(line, period) for line in network.branches}
    return [law.relation for island in network.islands for law in voltage_law(island, flows)]


def _bounds(system: System, period: Period) -> Iterator[Bound]:
    for block in period.blocks:
        yield unknown_of(block, period), ZERO if block.name in system.committed else block.low, block.high
    for line in period.network.branches:
        if line.bounds != (None, None):
            yield _flow(line, period), *line.bounds


def _state_bounds(sheet: Sheet, system: System, bounds: Sequence[Bound]) -> None:
    limits, unit = [bounded(*bound) for bound in bounds], system.units.power_unit
    if len(limits) > _MOST_BOUNDS_AS_LINES:
        reason = say("Each quantity stays within its limits, in {unit}: {limits}.", unit=unit, limits=limits)
        sheet.exhibit("formulation/limits", reason, aim="Write down the constraints")
    elif limits:
        sheet.exhibit(
            "formulation/limits",
            say("Each quantity stays within its limits, in {unit}.", unit=unit),
            *limits,
            aim="Write down the constraints",
        )


def _symbol_words(periods: Sequence[Period]) -> Text:
    meanings = {"P": "{letter:sym} is an output", "D": "{letter:sym} is a demand", "Q": "{letter:sym} is a spot trade"}
    letters = {unknown_of(block, period).name.letter for period in periods for block in period.blocks}
    named = [say(words, letter=symbol(letter)) for letter, words in meanings.items() if letter in letters]
    if not all(map(_is_open, periods)):
        named.append(say("{letter:sym} is the flow on a line", letter=symbol("F")))
    return say("Here {meanings}.", meanings=named) if named else Text()


def _state_objective(sheet: Sheet, system: System, periods: Sequence[Period]) -> None:
    values, costs = list[Expr](), list[Expr]()
    for period in periods:
        for block in period.blocks:
            x = unknown_of(block, period)
            (costs if block.sign > 0 else values).append(period.hours * (block.intercept * x + block.slope / 2 * x**2))
        always_on = (name for name in period.scenario.generators if name not in system.committed)
        costs += (lift(period.hours * period.fixed_cost(name)) for name in always_on)
        costs += (term for feature in features_of(system) for term in feature.objective_terms(system, period))
    if total(values) != lift(0):
        words = "As an optimisation problem, maximise {aim:sym}: the value of what is bought, less the cost of supplying it."
        objective = Relation(symbol("W"), "=", total(values) - total(costs))
    else:
        words = "As an optimisation problem, minimise the total cost {aim:sym}."
        objective = Relation(symbol("C"), "=", total(costs))
    sheet.exhibit(
        "formulation/objective",
        say(words, aim=objective.left) + _symbol_words(periods) + _levy_words(system),
        objective,
        aim="Write down the objective",
    )
