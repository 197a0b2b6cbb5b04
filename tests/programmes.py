"""Hand-built and seeded Programmes, for the tests of `optimum`. Only this file knows how keys and rows are made."""

import random
from fractions import Fraction

from workings.optimum.keys import BALANCE, FLOW, OF_ROLE
from workings.optimum.programme import Curve, Key, Kind, Product, Programme, Row, Variable
from workings.system.blocks import Role


def unit(name):
    return Key(OF_ROLE[Role.GENERATOR], name)


def load(name):
    return Key(OF_ROLE[Role.LOAD], name)


def flow(name):
    return Key(FLOW, name)


def bus(name="1"):
    return Key(BALANCE, name)


def other(name):
    """A key to which no rule for ties or prices applies."""
    return Key(Kind("other"), name)


def exact(number):
    return None if number is None else Fraction(str(number))


class Builder:
    """A market in one period. Numbers may be written as decimals, and are taken exactly."""

    def __init__(self, demands, hours=1):
        self.hours = exact(hours)
        self.programme = Programme(rows={bus(name): Row({}, exact(d), self.hours) for name, d in demands.items()})

    def variable(self, key, low=None, high=None, cost=0, curvature=0):
        self.programme.variables[key] = Variable(exact(low), exact(high), exact(cost), exact(curvature), self.hours)
        return self

    def row(self, name, terms, right=0):
        self.programme.rows[other(name)] = Row({k: exact(c) for k, c in terms.items()}, exact(right), self.hours)
        return self

    def unit(self, name, cost, high=None, low=0, slope=0, at="1"):
        self.programme.rows[bus(at)].terms[unit(name)] = Fraction(1)
        return self.variable(unit(name), low, high, cost, slope)

    def load(self, name, value, high, slope=0, at="1"):
        self.programme.rows[bus(at)].terms[load(name)] = Fraction(-1)
        return self.variable(load(name), 0, high, -value, slope)

    def line(self, start, end, capacity=None, reactance=None, loss=0):
        """With a reactance the line obeys Kirchhoff's voltage law, and bus 1 is the reference."""
        name = f"{start}-{end}"
        self.programme.rows[bus(start)].terms[flow(name)] = Fraction(-1)
        self.programme.rows[bus(end)].terms[flow(name)] = Fraction(1)
        if reactance:
            for at in (start, end):
                self.variable(other(f"angle {at}"), *((0, 0) if at == "1" else ()))
            self.row(f"voltage {name}", {flow(name): reactance, other(f"angle {start}"): -1, other(f"angle {end}"): 1})
        if loss:
            self.programme.curves.append(
                Curve(bus(start), (Product(exact(loss), flow(name), flow(name)),), backward=bus(end))
            )
        return self.variable(flow(name), None if capacity is None else -capacity, capacity)


def random_market(seed, gap=0):
    """A feasible network. Its numbers come from a few round ones, so ties and prices that are not unique are common.

    With a `gap`, costs and capacities that would be equal differ by small multiples of it.
    """
    rng = random.Random(seed)
    buses = [str(n + 1) for n in range(rng.randint(1, 6))]
    demands = {name: rng.choice([0, 50, 100, 100, 150]) for name in buses}
    market, has_angles = Builder(demands, hours=rng.choice([1, 1, 0.5, 8])), rng.random() < 0.7
    pairs = {(rng.choice(buses[:n]), buses[n]) for n in range(1, len(buses))}
    pairs |= {tuple(sorted(rng.sample(buses, 2))) for _ in range(len(buses) // 2)}
    for start, end in sorted(pairs):
        reactance = rng.choice([0.1, 0.1, 0.2]) if has_angles else None
        market.line(start, end, rng.choice([None, 50, 50, 100]), reactance)
    slopes = rng.choice([[0], [0, 0, 0.1], [0.1, 0.2]])
    for name in buses:
        market.unit(f"standby {name}", 60, rng.choice([None, demands[name] or 50]), at=name)
        for n in range(rng.randint(0, 3)):
            cost, size = rng.choice([0, 10, 20, 20, 30]), rng.choice([50, 100])
            if gap:
                cost, size = (number + rng.randint(0, 3) * exact(gap) for number in (cost, size))
            market.unit(f"{name}.{n}", cost, size, slope=rng.choice(slopes), at=name)
        if rng.random() < 0.3:
            market.load(name, rng.choice([20, 30, 40]), 50, rng.choice(slopes), at=name)
    return market.programme
