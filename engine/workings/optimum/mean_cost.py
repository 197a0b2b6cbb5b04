"""The lowest single price that recovers the operating and capacity cost of what is bought at that price."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from workings.errors import NoSolution
from workings.optimum.constraints import constraints_of
from workings.optimum.dispatch import Dispatch
from workings.optimum.exact import ExactFace
from workings.optimum.formulation import formulate
from workings.optimum.keys import block_key
from workings.optimum.market import Market, Posted, PostedBy, at_price
from workings.optimum.programme import ONE, ZERO, Infeasible, Key, Kind, Row, Variable
from workings.system.blocks import Block, Role
from workings.system.system import Period, System

_JUST_ABOVE = Fraction(1, 10**9)
_MOST_STEPS = 80


def standing_cost(period: Period) -> Fraction:
    """Per hour, what is paid whatever the output: constant terms and capacity costs."""
    units = period.scenario.generators
    return sum(
        (period.fixed_cost(name) + unit.hourly_capacity_cost * (unit.rating or 0) for name, unit in units.items()), ZERO
    )


def clear_at_mean_cost(system: System) -> Market:
    """One price over all periods and buses."""

    def market_at(price: Fraction) -> Market:
        return at_price(system, {period.name: Posted(price, PostedBy.MEAN_COST) for period in system.periods})

    if not system.has_responsive_load:
        served = market_at(ZERO).dispatch
        energy, cost = _energy_and_cost(served)
        if energy <= 0:
            raise NoSolution("there is no load over which to spread the cost; add one, or use marginal pricing")
        return Market(
            system,
            served,
            {p.name: Posted(cost / energy + system.scenario.tax, PostedBy.MEAN_COST) for p in system.periods},
        )
    for low, high in _stretches(system):
        if market := _lowest_root(system, low, high, market_at):
            return market
    raise NoSolution(
        "no single price recovers the cost: each rise drives away too much load; "
        "lower the fixed costs, or use marginal pricing"
    )


def _loads(system: System) -> list[tuple[Period, Block]]:
    return [(period, block) for period in system.periods for block in period.blocks if block.role == Role.LOAD]


def _stretches(system: System) -> Iterator[tuple[Fraction, Fraction | None]]:
    """The ranges of price over which demand is one straight line."""
    bends = {block.marginal(end) for _, block in _loads(system) for end in (block.low, block.high) if end is not None}
    cheapest = min([ZERO, *(b.marginal(b.low) for period in system.periods for b in period.blocks if b.sign > 0)])
    prices = [cheapest, *sorted(bend for bend in bends if bend > cheapest)]
    yield from pairwise(prices)
    yield prices[-1], None


def _energy_and_cost(served: Dispatch) -> tuple[Fraction, Fraction]:
    """What is bought, and what it costs net of spot trade and tax."""
    energy = cost = ZERO
    constraints = constraints_of(served.system)
    for period in served.system.periods:
        energy += period.hours * period.fixed_demand
        cost += period.hours * standing_cost(period)
        cost += sum(constraint.cost(served.system, period, served.optimum.values) for constraint in constraints)
        for block in period.blocks:
            quantity = Fraction(served.quantity(block, period))
            if block.role == Role.LOAD:
                energy += period.hours * quantity
            else:
                cost += period.hours * block.sign * quantity * (block.marginal(quantity / 2) - period.scenario.tax)
    return energy, cost


def _start_of_search(
    system: System, low: Fraction, high: Fraction | None
) -> tuple[Fraction | None, list[tuple[Period, Block]]]:
    """The lowest price in a stretch that is worth trying, and the loads whose demand slopes there."""
    inside = low + 1 if high is None else (low + high) / 2
    sliding = [(p, b) for p, b in _loads(system) if b.slope and b.wanted(inside)[0] not in (b.low, b.high)]
    price = _lowest_servable(system, low, high, inside, sliding)
    if price == low and any(not block.slope and block.intercept == low for _, block in _loads(system)):
        price = low + _JUST_ABOVE
    return price, sliding


def _lowest_root(
    system: System, low: Fraction, high: Fraction | None, market_at: Callable[[Fraction], Market]
) -> Market | None:
    """Within a stretch, income less cost is concave in the price, so Newton's method climbs to its first root."""
    price, sliding = _start_of_search(system, low, high)
    for _ in range(_MOST_STEPS):
        if price is None or (high is not None and price > high):
            return None
        try:
            market = market_at(price)
        except NoSolution:
            return None
        energy, cost = _energy_and_cost(market.dispatch)
        shortfall = cost - (price - system.scenario.tax) * energy
        if energy <= 0:
            return None
        if shortfall <= (1e-22 if market.dispatch.optimum.is_exact else 1e-9) * (1 + abs(cost)):
            return market
        rate = energy + sum(p.hours * (price - _saving(market.dispatch, b.bus, p)) / b.slope for p, b in sliding)
        if rate <= 0:
            return None
        price = (price + shortfall / rate).limit_denominator(10**14)
    return None


def _saving(served: Dispatch, bus: str, period: Period) -> Fraction:
    """What one MW less at a bus saves."""
    low, _ = served.price_range(bus, period) or (None, None)
    return Fraction(served.price(bus, period) if low is None else low)


def _lowest_servable(
    system: System, low: Fraction, high: Fraction | None, inside: Fraction, sliding: list[tuple[Period, Block]]
) -> Fraction | None:
    """The lowest price in the stretch at which the system can serve all that is demanded."""
    programme = formulate(system)
    programme.drop_costs()
    price = Key(Kind("price"))
    programme.variables[price] = Variable(low, high, ONE)
    for period, block in _loads(system):
        key, quantity = block_key(block, period), block.wanted(inside)[0]
        if (period, block) in sliding:
            programme.rows[key] = Row({price: ONE, key: -block.slope}, block.intercept)
        elif quantity is None:
            return None
        else:
            programme.variables[key] = Variable(quantity, quantity)
    from workings.optimum.convex import estimate  # imports cvxpy

    try:
        rough = estimate(programme)
        if programme.curves or not system.suits_fractions:
            found = Fraction(rough.values[price])
            return low if found < low + Fraction(1, 10**6) else found + Fraction(1, 10**6)
        face = ExactFace(programme, rough.values)
    except Infeasible:
        return None
    face.minimise(programme.objective)
    return Fraction(face.values[price])
