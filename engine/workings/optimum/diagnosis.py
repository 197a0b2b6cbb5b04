"""Says why a system has no solution, in the subject's terms."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from workings.maths.rounding import brief
from workings.optimum.constraints import constraints_of, deciding_constraints
from workings.optimum.constraints.base import NEGLIGIBLE, in_period
from workings.optimum.constraints.ramps import without_ramps
from workings.optimum.formulation import formulate
from workings.optimum.keys import balance_key, flow_key
from workings.optimum.programme import ONE, ZERO, Infeasible, Key, Kind, Multiplier, Programme, Variable
from workings.optimum.solver import Optimum, find_optimum
from workings.system.blocks import Block, Role
from workings.system.network import Network
from workings.system.system import Period, System

_SHED = "give the load a lost_load_value so that it can be shed"
_SHORT, _EXCESS = Kind("short"), Kind("excess")
_MOST_NAMED = 8
_MOST_OBSTACLES = 4


def _named(kind: str, names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"{kind} {names[0]}"
    plural = f"{kind}es" if kind.endswith("s") else f"{kind}s"
    return f"{plural} {', '.join(names[:_MOST_NAMED])}{', ...' if len(names) > _MOST_NAMED else ''}"


def why_infeasible(system: System, is_held: bool) -> str:
    """The plainest cause that can be found."""
    asked, deciding = system, deciding_constraints(system, is_held)
    for constraint in deciding:
        system = constraint.undecided(system)
    if not is_held:
        # Starts and stops may outrun a ramp, so ramps cannot be blamed until the commitment is known.
        system = without_ramps(system, system.committed)
    if cause := next(_causes(system), None):
        return cause
    return deciding[0].last_resort(asked) if deciding else "the load can only just not be met; raise a limit slightly"


def _causes(system: System) -> Iterator[str]:
    unit, constraints = system.units.power_unit, constraints_of(system)
    for period in system.periods:
        for island in period.network.islands:
            yield from (in_period(period) + cause for cause in _imbalances(period, island, unit))
    for period in system.periods:
        yield from (in_period(period) + cause for cause in _given_overloads(system, period))
    for constraint in constraints:
        yield from constraint.impossibilities(system)
    try:
        # With no costs the whole network is one tie, which only the sparse method settles in step with its size.
        nearest = find_optimum(_with_slack(system), "last", system.suits_fractions, is_long=not system.suits_fractions)
    except Infeasible:
        yield _contradiction(system)
        return
    for period in system.periods:
        yield from (in_period(period) + cause for cause in _bottlenecks(system, period, nearest))
        yield from filter(None, (constraint.shortfall(system, period, nearest.values) for constraint in constraints))


def _contradiction(system: System) -> str:
    if forced := [line.name for line in system.periods[0].network.branches if line.forced is not None]:
        return f"the forced flow on {_named('line', forced)} cannot be carried within the other lines' limits and Kirchhoff's laws; change it"
    if system.has_forced_output:
        return (
            "the forced outputs break a ramp limit or need more water than there is; change them, or loosen that limit"
        )
    return "the units' own limits contradict each other whatever the load; loosen a ramp, or lower a min"


def _extent(blocks: Sequence[Block]) -> tuple[Fraction, Fraction | None]:
    """The least and the most that these blocks can trade together; None is without limit."""
    highs = [block.high for block in blocks]
    return sum((block.low for block in blocks), ZERO), None if None in highs else sum(filter(None, highs), ZERO)


def _imbalances(period: Period, island: Network, unit: str) -> Iterator[str]:
    """Whether the totals alone rule an island out."""

    def gap(larger: Fraction, smaller: Fraction) -> str:
        return f"{brief(larger - smaller)} {unit} ({brief(larger)} {unit} against {brief(smaller)} {unit})"

    blocks = period.blocks_at(set(island.buses))
    load = sum((load.demand for load in period.fixed_at(set(island.buses))), ZERO)
    least_made, most_made = _extent([block for block in blocks if block.sign > 0])
    least_taken, most_taken = _extent([block for block in blocks if block.sign < 0])
    is_lossy = island.is_lossy or period.scenario.loss_formula is not None
    is_cut_off = len(period.network.islands) > 1
    where = f"at {_named('bus', island.buses)}, which no line joins to the rest, " if is_cut_off else ""
    units = period.scenario.generators
    forced = {block.name in units and units[block.name].output is not None for block in blocks if block.sign > 0}
    if True in forced:
        outputs = "the forced outputs" if forced == {True} else "the forced outputs and the {} of the rest"
        fix = "change an output, or leave one unit free" if forced == {True} else "change a forced output"
        if most_made is not None and load + least_taken > most_made:
            yield f"{where}the load exceeds {outputs.format('capacity')} by {gap(load + least_taken, most_made)}; {fix}"
        if most_taken is not None and not is_lossy and least_made > load + most_taken:
            yield f"{where}{outputs.format('minimums')} exceed the load by {gap(least_made, load + most_taken)}; {fix}"
    if most_made is not None and load + least_taken > most_made:
        yield f"{where}load exceeds capacity by {gap(load + least_taken, most_made)}; add capacity, or {_SHED}"
    if most_taken is not None and not is_lossy and least_made > load + most_taken:
        yield f"{where}minimum outputs exceed the load by {gap(least_made, load + most_taken)}; lower a min, or let the rest be sold with spot.sell_at"


def _given_overloads(system: System, period: Period) -> Iterator[str]:
    """Where every output and load is given, the flows are too."""
    network, unit = period.network, system.units.power_unit
    is_given = all(each.output is not None for each in period.scenario.generators.values())
    is_plain = system.is_hand_sized and network.obeys_kirchhoff and not network.is_lossy and len(network.islands) == 1
    if not (is_given and is_plain and all(block.is_pinned for block in period.blocks)):
        return
    injections = [(block.bus, block.sign * block.low) for block in period.blocks]
    injections += ((load.bus, -load.demand) for load in period.fixed)
    factors = network.transfer_factors(network.buses[0])
    for line in network.branches:
        flow = abs(sum((factors[line.name][bus] * amount for bus, amount in injections), ZERO))
        if line.capacity is not None and flow > line.capacity:
            yield (
                f"the given outputs put {brief(flow)} {unit} on line {line.name}, over its capacity of "
                f"{brief(line.capacity)} {unit}; change them, or set that capacity to null to work out the flows"
            )


def _with_slack(system: System) -> Programme:
    """A programme that costs nothing but the power that each bus is short of, or cannot get rid of."""
    programme = formulate(system)
    programme.drop_costs()
    for period in system.periods:
        for bus in period.network.buses:
            row = programme.rows[balance_key(bus, period)]
            short, excess = Key(_SHORT, bus, period.name), Key(_EXCESS, bus, period.name)
            needed = row.right + sum(block.low for block in period.blocks_at([bus]) if block.role == Role.LOAD)
            # Blame a bus that has load before one that has none, and a shortage before an excess.
            programme.variables[short] = Variable(ZERO, cost=ONE if needed > 0 else Fraction(1000))
            programme.variables[excess] = Variable(ZERO, cost=Fraction(100))
            row.terms.update({short: ONE, excess: -ONE})
    for constraint in constraints_of(system):
        constraint.loosen(programme, system)
    return programme


def _obstacles(system: System, period: Period, nearest: Optimum) -> str:
    """The limits that stand in the way."""
    margins, constraints = nearest.prices.margins, constraints_of(system)
    full = [line for line in period.network.branches if margins.get(flow_key(line, period))]
    binding = [(key, margin) for key, margin in margins.items() if abs(float(margin)) > NEGLIGIBLE]
    words = (constraint.obstacle(key, margin, period) for key, margin in binding for constraint in constraints)
    causes = list(dict.fromkeys(filter(None, words)))[:_MOST_OBSTACLES]
    if full:
        limit = "forced flow or limit" if any(line.forced is not None for line in full) else "limit"
        causes.insert(0, f"the {limit} on {_named('line', [line.name for line in full])}")
    return " and ".join(causes) or "losses and limits"


def _is_cut_by_lines(period: Period, nearest: Optimum) -> bool:
    margins = nearest.prices.margins.items()
    return any(
        key.kind.multiplier is Multiplier.LINE_PRICE and key.period == period.name and margin for key, margin in margins
    )


def _bottlenecks(system: System, period: Period, nearest: Optimum) -> Iterator[str]:
    unit, values = system.units.power_unit, nearest.values
    for kind, outwards, verb, outcome in (
        (_SHORT, -1, "import", f"of load cannot be met; raise the limit, add generation, or {_SHED}"),
        (_EXCESS, 1, "export", "has nowhere to go; raise the limit, or lower a minimum output or forced flow"),
    ):
        gaps = {bus: values[Key(kind, bus, period.name)] for bus in period.network.buses}
        buses = [bus for bus, gap in gaps.items() if gap > NEGLIGIBLE]
        if not buses:
            continue
        lines, limits = period.network.branches, _obstacles(system, period, nearest)
        moved = outwards * sum((line.leaving(buses) * values[flow_key(line, period)] for line in lines), ZERO)
        if _is_cut_by_lines(period, nearest) and moved >= 0:
            cause = f"{_named('bus', buses)} can {verb} only {brief(moved)} {unit} because of {limits}, so "
        elif buses == [""]:
            cause = f"because of {limits}, "
        else:
            cause = f"at {_named('bus', buses)}, because of {limits}, "
        yield f"{cause}{brief(sum((gaps[bus] for bus in buses), ZERO))} {unit} {outcome}"


def why_unbounded(system: System) -> str:
    endless = [block for period in system.periods for block in period.blocks if block.high is None and not block.slope]
    seller = min((block for block in endless if block.sign > 0), key=lambda block: block.intercept, default=None)
    buyer = max((block for block in endless if block.sign < 0), key=lambda block: block.intercept, default=None)
    if seller is None or buyer is None:
        return "it pays to produce without limit; give every generator with a negative cost a capacity"
    unit = system.units.price.text
    return (
        f"{seller.name or 'the spot market'} sells any amount at {brief(seller.intercept)} {unit} and "
        f"{buyer.name or 'the spot market'} buys any amount at {brief(buyer.intercept)} {unit}, so trade has no limit; "
        "give one of them a capacity or a sloping curve"
    )
