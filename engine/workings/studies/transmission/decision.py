"""The investor's decision: the capacity that it chooses, and the results at that capacity."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Symbol, Value, symbol
from workings.maths.units import Units
from workings.studies.annuity import HOURS_IN_A_YEAR, Annuity
from workings.studies.transmission.capacity_sweep import Sweep
from workings.studies.transmission.choice import Candidate, best, threshold
from workings.studies.transmission.investors import Kind, kind_of
from workings.studies.transmission.options import Transmission
from workings.studies.transmission.pieces import F, Piece, at

_TOPICS = {
    "hourly_cost": Topic("Hourly cost of capacity"),
    "uncongested_flow": Topic("Uncongested flow"),
    "capacity": Topic("Capacity", noun="best capacity"),
    "price_gap": Topic("Price gap"),
    "rent": Topic("Rent"),
    "line_cost": Topic("Cost of the line"),
    "gain": Topic("Gain from the line", best=1),
    "threshold_cost": Topic("Threshold cost"),
}


class Side(Enum):
    """Where a price jumps at a capacity, the side of the jump on which a candidate's figures hold."""

    EXACT = auto()
    SHORT = auto()
    OVER = auto()


class Decision:
    """`source` is the market's pieces, or the one piece of a value curve that is given."""

    def __init__(self, options: Transmission, source: Sweep | Piece, building: Annuity | None, units: Units) -> None:
        self.options, self.building, self.units, self._source = options, building, units, source
        self.kind = kind_of(options.investor)
        self.aim = self.kind.value
        self.pieces: Sequence[Piece] = source.pieces if isinstance(source, Sweep) else [source]
        self.stretches = [piece for piece in self.pieces if piece.low < piece.high]
        self.cost = symbol("k", unit=units.price).equal_to(building.hourly if building else 0)
        self.chosen = best(self.pieces, Fraction(self.cost.value))
        self.ledger = Ledger(_TOPICS | {"objective": Topic(self.aim.objective, best=1)})
        self.ledger.add("hourly_cost", self.cost.given(self.cost.value))
        self.full = self._enter("uncongested_flow", symbol("F", "free", unit=units.power), self.pieces[-1].high)
        self.capacity = self._enter("capacity", symbol("F", unit=units.power), self.chosen.capacity)
        self._enter_money()
        if self.kind is Kind.COALITION and self.stretches:
            self._enter_threshold()

    def _enter(self, stem: str, blank: Symbol, value: Value) -> Symbol:
        return self.ledger.add(stem, blank.given(value))

    def _enter_money(self) -> None:
        (piece, capacity), money = self.chosen, self.units.money_rate
        self._enter("price_gap", symbol("Δπ", unit=self.units.price), at(piece.gap, capacity))
        self._enter("rent", symbol("Rent", unit=money), at(piece.rent, capacity))
        cost = self._enter("line_cost", symbol("C", "line", unit=money), self.cost.value * capacity)
        objective = self._enter(
            "objective", replace(self.aim.objective_symbol, unit=money), self.chosen.benefit - cost.value
        )
        if self.kind is Kind.COALITION:
            self._enter("gain", symbol("Gain", unit=money), objective.value - self.benefit_with_no_line)

    def _enter_threshold(self) -> None:
        """In the unit in which the cost was given."""
        _, hourly = threshold(self.pieces)
        figure: Value = hourly
        unit = self.units.price
        if self.building:
            unit = self.building.figure.unit
            figure = hourly * HOURS_IN_A_YEAR / self.building.yearly.value
        self._enter("threshold_cost", symbol("c", "max", unit=unit), figure)

    @property
    def sweep(self) -> Sweep:
        assert isinstance(self._source, Sweep)
        return self._source

    @cached_property
    def identity(self) -> Hashable:
        """Equal for two decisions about the same line in the same market."""
        return self.options.value_curve or (self.options.line, self.sweep.closed.identity)

    @property
    def benefit_with_no_line(self) -> Fraction:
        return at(self.sweep.points[Fraction(0)].benefit, Fraction(0)) if self.options.line else Fraction(0)

    def after(self, capacity: Fraction) -> Piece | None:
        """The piece that holds just beyond a capacity. Past a given value curve there is none."""
        following = (piece for piece in self.stretches if piece.low <= capacity < piece.high)
        return next(following, self.sweep.beyond if self.options.line else None)

    def side(self, candidate: Candidate) -> Side:
        piece, capacity = candidate
        if not self.options.line or candidate.is_inside or piece.low == piece.high:
            return Side.EXACT
        point = self.sweep.points[capacity]
        if capacity == piece.low:
            return Side.EXACT if at(point.benefit, capacity) == candidate.benefit else Side.OVER
        sides = filter(None, (piece, point, self.after(capacity)))
        is_smooth = len({(at(each.gap, capacity), at(each.benefit, capacity)) for each in sides}) == 1
        return Side.EXACT if is_smooth else Side.SHORT

    def is_a_limit(self, candidate: Candidate) -> bool:
        """Whether its benefit can be approached from one side only, and is lost on the other."""
        piece, capacity = candidate
        if self.side(candidate) is Side.EXACT:
            return False
        others = [self.sweep.points[capacity], self.after(capacity) if capacity == piece.high else None]
        return any(at(each.benefit, capacity) != candidate.benefit for each in others if each)

    @cached_property
    def has_jump(self) -> bool:
        """Whether the benefit jumps at the end of some stretch."""
        ends = [self.benefit_with_no_line, *(at(piece.benefit, piece.high) for piece in self.pieces)]
        return any(at(piece.benefit, piece.low) != before for piece, before in zip(self.pieces, ends, strict=False))

    @cached_property
    def has_falling_margin(self) -> bool:
        """Whether the benefit is continuous and concave, so that the first capacity not worth its cost settles it."""
        ends = [(piece, capacity) for piece in self.stretches for capacity in (piece.low, piece.high)]
        margins = [at(piece.marginal, capacity) for piece, capacity in ends]
        bends_up = any(at(piece.marginal.derivative(F.name), capacity) > 0 for piece, capacity in ends)
        return not (self.has_jump or bends_up) and margins == sorted(margins, reverse=True)
