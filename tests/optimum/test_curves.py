"""Rows with convex quadratic terms, against scipy's SLSQP and against moving their limits."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize

from workings.maths.squares import NotConvex, as_squares
from workings.optimum.programme import Curve, Key, Kind, Multiplier, Product, Programme, Row, Variable
from workings.optimum.solver import find_optimum

BALANCE = Key(Kind("balance", multiplier=Multiplier.PRICE, has_range=True))
CAP = Key(Kind("cap", multiplier=Multiplier.SHADOW_PRICE))
UNITS = [Key(Kind("generator"), name) for name in "ABC"]
HOURS = Fraction(3)


def random_products(draw, size):
    """A sum of the squares of two random sums, so it is convex but not strictly."""
    sums = [[Fraction(draw.randint(-2, 9), size) for _ in UNITS] for _ in range(2)]
    pairs = ((i, j) for i in range(3) for j in range(3))
    return tuple(Product(sum(each[i] * each[j] for each in sums), UNITS[i], UNITS[j]) for i, j in pairs)


def programme_of(seed, load=300, cap=None):
    draw = random.Random(seed)
    variables = {
        key: Variable(Fraction(0), Fraction(200), Fraction(10 + 5 * n), Fraction(draw.randint(0, 5), 100), HOURS)
        for n, key in enumerate(UNITS)
    }
    programme = Programme(variables, {BALANCE: Row(dict.fromkeys(UNITS, Fraction(1)), Fraction(load), HOURS)})
    programme.curves.append(Curve(BALANCE, random_products(draw, 700)))
    programme.add_limit(CAP, {UNITS[0]: Fraction(1)}, None, cap or Fraction(150))
    programme.curves.append(Curve(CAP, (Product(Fraction(1, 200), UNITS[0], UNITS[0]),), sign=1))
    return programme


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_another_solver_and_its_multipliers_are_marginal_costs(seed, exact):
    programme = programme_of(seed)
    found = find_optimum(programme, "last", exact)
    loss, emitted = programme.curves

    def at(x):
        return dict(zip(UNITS, x, strict=True))

    other = minimize(
        lambda x: programme.cost_of(at(x)) / 1000,
        np.full(3, 100.0),
        method="SLSQP",
        bounds=[(0, 200)] * 3,
        constraints=[
            {"type": "eq", "fun": lambda x: sum(x) - loss.amount(at(x)) - 300},
            {"type": "ineq", "fun": lambda x: 150 - x[0] - emitted.amount(at(x))},
        ],
        tol=1e-12,
    )
    assert float(found.cost) == pytest.approx(1000 * other.fun, rel=1e-7)
    assert found.values.keys() == programme.variables.keys()
    step = Fraction(1, 1000)
    dearer = find_optimum(programme_of(seed, load=300 + step), "last", exact).cost - found.cost
    cheaper = find_optimum(programme_of(seed, cap=150 + step), "last", exact).cost - found.cost
    assert float(dearer / step / HOURS) == pytest.approx(float(found.prices.of_rows[BALANCE]), rel=1e-4)
    assert float(cheaper / step) == pytest.approx(float(found.prices.of_rows[CAP]), rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_squares_add_up_to_the_form(seed):
    draw = random.Random(seed)
    curve = Curve(BALANCE, random_products(draw, 3))
    x = {key: Fraction(draw.randint(-9, 9)) for key in UNITS}
    squares = curve.squares
    assert all(square.factor > 0 for square in squares)
    assert sum(factor * sum(c * x[key] for key, c in terms.items()) ** 2 for factor, terms in squares) == curve.amount(
        x
    )


@pytest.mark.parametrize("factors", [(1, 3, 1), (0, 1, 1), (-1, 0, 1)])
def test_a_form_that_is_not_convex_is_refused(factors):
    with pytest.raises(NotConvex):
        as_squares(zip(map(Fraction, factors), "xxy", "xyy", strict=True))
