"""Counts water in larger units for cvxpy, whose tolerances suit only numbers of like sizes."""

import math
from fractions import Fraction

from workings.optimum.programme import Estimate, Key, Multiplier, Programme, Variable

_LARGE = 1000  # units of a stock that one unit of power uses in a period


class StockScale:
    """A programme with each large stock, and the rows that balance it, divided by a power of ten."""

    def __init__(self, programme: Programme) -> None:
        stocks = {key: row for key, row in programme.rows.items() if key.kind.multiplier is Multiplier.STOCK_VALUE}
        largest: dict[str, Fraction] = {}
        for key, row in stocks.items():
            largest[key.name] = max([largest.get(key.name, Fraction(0)), *map(abs, row.terms.values())])
        self._rows = {key: 10 ** int(math.log10(largest[key.name]) - 1) for key in stocks if largest[key.name] > _LARGE}
        self._columns: dict[Key, int] = {}
        self.programme = programme
        if self._rows:
            shared = {key for name, row in programme.rows.items() if name not in self._rows for key in row.terms}
            self._columns = {
                key: size for name, size in self._rows.items() for key in stocks[name].terms if key not in shared
            }
            self.programme = self._scaled(programme)

    def _scaled(self, whole: Programme) -> Programme:
        variables = {key: _in_units_of(size, whole.variables[key]) for key, size in self._columns.items()}
        rows = dict(whole.rows)
        for name, size in self._rows.items():
            terms = {key: c * self._columns.get(key, 1) / size for key, c in rows[name].terms.items()}
            rows[name] = rows[name]._replace(terms=terms, right=rows[name].right / size)
        curves = [
            c._replace(products=tuple(p._replace(factor=p.factor / self._rows.get(c.row, 1)) for p in c.products))
            for c in whole.curves
        ]
        return Programme(whole.variables | variables, rows, curves)

    def restored(self, found: Estimate) -> Estimate:
        """In the units of the original programme."""
        values = {key: found.values[key] * size for key, size in self._columns.items()}
        prices = {key: found.prices[key] / size for key, size in self._rows.items()}
        return Estimate(found.values | values, found.prices | prices, found.cost)


def _in_units_of(size: int, own: Variable) -> Variable:
    low, high = (None if end is None else end / size for end in (own.low, own.high))
    return own._replace(low=low, high=high, cost=own.cost * size, curvature=own.curvature * size**2)
