"""The Programme as a course writes it: variables, equations and inequalities, each constraint with its multiplier."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from workings.maths.expr import Expr, Name, Number, Symbol, Value, figure, lift, total
from workings.maths.units import PLAIN, RATIO, Unit
from workings.optimum.active_set import Bound
from workings.optimum.constraints.build import CAPACITY
from workings.optimum.keys import ANGLE, BALANCE, FLOW, VOLTAGE_LAW, flow_key
from workings.optimum.pricing import Prices
from workings.optimum.programme import MINUS_ONE, ONE, ZERO, Curve, Key, Kind, Programme, Row
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import per_capacity, unit_cost
from workings.studies.market.steps.columns import Amounts, block_of, curve_amount, curve_slope, quantity_of, view_of
from workings.studies.market.view import View

LOOP = Kind("loop", "γ")
_ENDS = {1: "max", -1: "min"}


@dataclass(frozen=True, eq=False)
class Restriction:
    """One constraint: a sum that equals `right`, or with a `bound` is at most or at least that."""

    key: Key  # of its row, or of the variable that it bounds
    row: Row
    curves: tuple[Curve, ...] = ()
    bound: Bound | None = None

    @property
    def sign(self) -> int:
        """That of the sum in the Lagrangian, which makes a price positive and an inequality's multiplier never negative."""
        return self.bound.side if self.bound else -1

    @property
    def is_simple(self) -> bool:
        """Whether it bounds a single variable."""
        return self.key in self.row.terms

    def multiplier_at(self, prices: Prices) -> Value:
        if self.bound:
            return -self.sign * prices.margins.get(self.bound.key, ZERO)
        return prices.of_rows[self.key]


class Term(NamedTuple):
    sign: int
    size: Expr


Multipliers = Callable[[Restriction], Expr]


def weighted(weight: Fraction, amount: Expr, is_divided: bool = False, unit: Unit = RATIO) -> Term:
    size = amount / (1 / abs(weight)) if is_divided and amount != lift(0) else Number(abs(weight), unit) * amount
    return Term(1 if weight > 0 else -1, size)


def summed(terms: Sequence[Term]) -> Expr:
    return total(sign * size for sign, size in terms)


@dataclass(frozen=True)
class Problem:
    views: Sequence[View]
    letter: str = "μ"  # of the multipliers of bounds

    @property
    def view(self) -> View:
        return self.views[0]

    @cached_property
    def programme(self) -> Programme:
        """With the voltage law round each loop in place of the angles, and each curve in the row that bears it."""
        optimum = self.view.dispatch.optimum
        whole = optimum.programme
        return Programme(
            {key: variable for key, variable in whole.variables.items() if key.kind != ANGLE},
            {key: row for key, row in whole.rows.items() if key.kind != VOLTAGE_LAW} | dict(self._loops()),
            [curve._replace(row=curve.row_at(optimum.values), backward=None) for curve in whole.curves],
        )

    def _loops(self) -> Iterator[tuple[Key, Row]]:
        for period in (view.period for view in self.views if view.period.network.obeys_kirchhoff):
            for island in period.network.islands:
                for loop in island.loops():
                    terms = {flow_key(line, period): way * line.reactance for line, way in loop}
                    yield Key(LOOP, loop[0][0].name, period.name), Row(terms, ZERO, period.hours)

    @cached_property
    def _loop_prices(self) -> dict[Key, Value]:
        """A line's multiplier in the voltage law is the sum of those of its loops. Only later loops use a loop's chord."""
        by_line, found = self.view.dispatch.optimum.prices.of_rows, dict[Key, Value]()
        loops = {key: row for key, row in self.programme.rows.items() if key.kind == LOOP}
        for key in reversed(loops):
            chord = key._replace(kind=FLOW)
            shared = (price * loops[loop].terms.get(chord, ZERO) for loop, price in found.items())
            found[key] = by_line[key._replace(kind=VOLTAGE_LAW)] - sum(shared, ZERO) / loops[key].terms[chord]
        return found

    @cached_property
    def _slacks(self) -> dict[Key, Key]:
        """By row, the variable that only takes up the slack in it."""
        found, curved = {}, {key for curve in self.programme.curves for key in curve.keys}
        for key, column in self.programme.columns().items():
            is_nameless = not key.kind.letter and not block_of(self.view, key) and key not in curved
            is_slack = is_nameless and not self.programme.variables[key].cost and list(column.values()) == [MINUS_ONE]
            if key in column or is_slack:
                found[key if key in column else next(iter(column))] = key
        return found

    @cached_property
    def fixed(self) -> list[Key]:
        slacks = set(self._slacks.values())
        return [key for key, each in self.programme.variables.items() if each.is_fixed and key not in slacks]

    @cached_property
    def variables(self) -> list[Key]:
        left_out = {*self._slacks.values(), *self.fixed}
        return [key for key in self.programme.variables if key not in left_out]

    @cached_property
    def constraints(self) -> list[Restriction]:
        """The equations, the limits on sums, and the bounds. A row that holds no variable restricts nothing."""
        found, free = list[Restriction](), set(self.variables)
        for key, whole in self.programme.rows.items():
            slack, curves = self._slacks.get(key), tuple(c for c in self.programme.curves if c.row == key)
            row = whole._replace(terms={own: weight for own, weight in whole.terms.items() if own != slack})
            if free.isdisjoint([*row.terms, *(own for curve in curves for own in curve.keys)]):
                continue
            if slack is None or key.kind == BALANCE:  # whose slack is waste, of which an optimum has none
                found.append(Restriction(key, row, curves))
            else:
                found += self._limits(key, slack, row, curves)
        for key in self.variables:
            found += self._limits(key, key, Row({key: ONE}, ZERO, self.programme.variables[key].hours), ())
        return sorted(found, key=lambda each: each.bound is not None)

    def _limits(self, key: Key, bounded: Key, row: Row, curves: tuple[Curve, ...]) -> Iterator[Restriction]:
        variable = self.programme.variables[bounded]
        for side, end in ((-1, variable.low), (1, variable.high)):
            if end is not None:
                yield Restriction(key, row._replace(right=row.right + end), curves, Bound(bounded, side))

    @cached_property
    def equations(self) -> list[Restriction]:
        return [each for each in self.constraints if not each.bound]

    @cached_property
    def limits(self) -> dict[Bound, Restriction]:
        return {each.bound: each for each in self.constraints if each.bound}

    @cached_property
    def is_linear(self) -> bool:
        return not self.programme.curves and not any(self.programme.variables[key].curvature for key in self.variables)

    # Symbols, with the optimum's values

    def quantity(self, key: Key) -> Symbol:
        found = quantity_of(self.view, key)
        return (
            found if found.name.letter else Symbol(found.name._replace(letter=key.kind.name), found.amount, found.unit)
        )

    def multiplier(self, restriction: Restriction) -> Symbol:
        return self._multipliers[restriction]

    @cached_property
    def _multipliers(self) -> dict[Restriction, Symbol]:
        found, taken = {}, set[Name]()
        for each in self.constraints:
            name, unit = self._name(each)
            while name in taken:
                name = name._replace(letter=f"{name.letter}′")
            taken.add(name)
            found[each] = Symbol(name, self._value(each), unit)
        return found

    def _value(self, restriction: Restriction) -> Value:
        prices, key = self.view.dispatch.optimum.prices, restriction.key
        if key.kind == LOOP:
            return self._loop_prices[key]
        value = restriction.multiplier_at(prices)
        return ZERO if restriction.bound and value < 0 else value

    def _name(self, restriction: Restriction) -> tuple[Name, Unit]:
        key, view = restriction.key, view_of(self.view, restriction.key)
        if key.kind == BALANCE:
            bus = key.name if len(view.period.network.buses) > 1 else ""
            return view.symbol(view.price_letter, bus, unit=PLAIN).name, view.units.price
        if key.kind == LOOP:
            is_alone = len(view.period.network.chords) == 1
            return view.symbol(LOOP.letter, "" if is_alone else key.name, unit=PLAIN).name, Unit("price", "")
        end = _ENDS[restriction.sign]
        if restriction.is_simple:
            own = self.quantity(key)
            mark = () if block_of(view, key) or key.kind == FLOW else (own.name.letter,)
            unit = view.units.price
            if own.unit not in (view.units.power, view.units.energy):
                unit = Unit("price", f"{view.units.currency}/{own.unit.text.removesuffix('/h')}")
            if key.kind == CAPACITY:
                unit = per_capacity(view.dispatch.system)
            return Name(f"{self.letter}_{end}", (*mark, *own.name.sub), own.name.sup), unit
        price = rows.multiplier(view, key)
        letter = price.name.letter or "η"
        if restriction.bound and restriction.bound._replace(side=-restriction.sign) in self.limits:
            letter = f"{letter}_{end}"
        sub = tuple(filter(None, (key.name, key.detail, view.period.tag if key.period else "")))
        return Name(letter, sub, price.name.sup), price.unit

    # Expressions

    def amounts(self, symbols: Mapping[Key, Expr]) -> Amounts:
        """These for the variables, and a plain number for whatever is fixed."""

        def amount(key: Key) -> Expr:
            return symbols[key] if key in symbols else Number(self.quantity(key).value, self.quantity(key).unit)

        return amount

    def terms_of(self, restriction: Restriction, amounts: Amounts) -> list[Term]:
        row = restriction.row
        unit = PLAIN if restriction.key.kind.is_total else RATIO
        terms = [weighted(weight, amounts(key), key in row.divided, unit) for key, weight in row.terms.items()]
        return terms + [Term(curve.sign, curve_amount(curve.products, amounts)) for curve in restriction.curves]

    def right_of(self, restriction: Restriction) -> Expr:
        """A balance's is its fixed loads."""
        key, right = restriction.key, restriction.row.right
        if key.kind == BALANCE:
            view = view_of(self.view, key)
            loads = total(view.fixed(load) for load in view.period.fixed_at([key.name]))
            return loads + (right - loads.value)
        return Number(right, self.quantity(key).unit) if restriction.is_simple else lift(right)

    def marginal(self, key: Key, amounts: Amounts) -> Term:
        """The slope of the objective, per hour."""
        variable, block = self.programme.variables[key], block_of(self.view, key)
        if key.kind == CAPACITY:
            return Term(1, figure(unit_cost(self.view.dispatch.system, key.name)))
        sign = block.sign if block else -1 if variable.cost < 0 else 1
        return Term(sign, self.view.rate(sign * variable.cost) + sign * variable.curvature * amounts(key))

    def gradient(self, key: Key, amounts: Amounts, multipliers: Multipliers) -> list[Term]:
        """The slope of each constraint's term of the Lagrangian in one variable, per hour."""
        terms = []
        for each in self._holding[key]:
            scale, price = each.row.hours / self.programme.variables[key].hours, multipliers(each)
            weight = each.sign * scale * each.row.terms.get(key, ZERO)
            slopes = [(each.sign * c.sign, curve_slope(c, key, amounts, scale)) for c in each.curves if key in c.keys]
            if slopes:
                way = slopes[0][0] if not weight else 1 if weight > 0 else -1
                terms.append(Term(way, total([abs(weight), *(way * sign * slope for sign, slope in slopes)]) * price))
            elif weight and price != lift(0):
                terms.append(
                    weighted(weight, price, key in each.row.divided, PLAIN if each.key.kind.is_total else RATIO)
                )
        return terms

    @cached_property
    def _holding(self) -> dict[Key, list[Restriction]]:
        found: dict[Key, list[Restriction]] = {key: [] for key in self.programme.variables}
        for each in self.constraints:
            for key in dict.fromkeys([*each.row.terms, *(key for curve in each.curves for key in curve.keys)]):
                found[key].append(each)
        return found
