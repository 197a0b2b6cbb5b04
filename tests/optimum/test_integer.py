import itertools
import random
from fractions import Fraction

import pytest

from programmes import Builder, other, unit
from workings.optimum.integer import best_choice
from workings.optimum.outer_approximation import OuterApproximation
from workings.optimum.programme import Infeasible, Objective, Switch
from workings.optimum.solver import find_optimum


def chosen(demand, units):
    """Each unit is (cost of being on, minimum, capacity, cost, slope). Among equals, the first are preferred."""
    market, switches = Builder({"1": demand}), []
    for n, (fixed, low, high, cost, slope) in enumerate(units):
        on, output, above, below = other(f"on {n}"), unit(str(n)), other(f"above {n}"), other(f"below {n}")
        market.unit(str(n), cost, high, slope=slope).variable(on, 0, 1, fixed).variable(above, 0).variable(below, 0)
        market.row(f"least {n}", {output: 1, on: -low, above: -1}).row(f"most {n}", {output: 1, on: -high, below: 1})
        switches.append(Switch(on, {output: (Fraction(low), Fraction(high))}))
    weights = Objective({switch.key: Fraction(2**n) for n, switch in enumerate(switches)})
    return tuple(best_choice(market.programme, switches, weights).values())


def cost_of(demand, running):
    market = Builder({"1": demand})
    for n, (_, low, high, cost, slope) in enumerate(running):
        market.unit(str(n), cost, high, low, slope)
    try:
        return find_optimum(market.programme, "last", True).cost + sum(fixed for fixed, *_ in running)
    except Infeasible:
        return float("inf")


@pytest.mark.parametrize("seed", range(20))
def test_the_search_agrees_with_trying_every_choice(seed, caplog):
    rng = random.Random(seed)
    options = ([0, 200, 500], [10, 40], [80, 120], [10, 15], [0, 0.05, 0.2])
    units, demand = [tuple(map(rng.choice, options)) for _ in range(3)], rng.choice([60, 100, 150, 220])
    units.append(units[0])
    costs = {
        states: cost_of(demand, list(itertools.compress(units, states)))
        for states in itertools.product((0, 1), repeat=len(units))
    }
    assert chosen(demand, units) == min(costs, key=lambda states: (costs[states], states[::-1]))
    assert not caplog.records


def test_a_demand_that_only_part_of_a_unit_could_meet_is_infeasible():
    with pytest.raises(Infeasible):
        chosen(20, [(0, 50, 100, 10, 0)])


def test_a_rule_for_ties_that_cannot_be_applied_is_told(monkeypatch, caplog):
    propose = OuterApproximation._propose

    def without_room(search, weights=None):
        if weights is not None:
            raise Infeasible
        return propose(search)

    monkeypatch.setattr(OuterApproximation, "_propose", without_room)
    assert sum(chosen(60, [(100, 10, 100, 10, 0)] * 2)) == 1
    assert "rule for ties" in caplog.text
