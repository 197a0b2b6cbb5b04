"""A stretch of capacity, with the price gap and the market's prices and outputs as formulas in F."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Number, Symbol, Value, figure, substitute, symbols_in, total
from workings.maths.polynomial import Polynomial
from workings.maths.units import Unit
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.view import View
from workings.studies.transmission.formulas import collected, confirmed
from workings.studies.transmission.pieces import F, Piece, in_capacity
from workings.system.network import Branch


@dataclass(eq=False)
class Stretch:
    piece: Piece
    start: Symbol
    end: Symbol

    @cached_property
    def gap(self) -> Expr:
        return in_capacity(self.piece.gap)

    @property
    def span(self) -> Text:
        return say(
            "{low} to {high}",
            low=Number(self.piece.low, Unit("power", "")),
            high=Number(self.piece.high, self.end.unit),
        )

    @property
    def start_figure(self) -> Expr:
        return figure(self.start)


@dataclass(eq=False)
class MarketStretch(Stretch):
    line: str
    derived: dict[Name, Expr] = field(default_factory=dict)  # the formulas that the working has found

    @property
    def views(self) -> Sequence[View]:
        """The market at one capacity inside the stretch."""
        return self.piece.market.views

    def branch(self, view: View) -> Branch:
        return view.period.network.by_name[self.line]

    def ends(self, view: View) -> tuple[str, str]:
        """The bus that exports, and the bus that imports."""
        return view.sending_and_receiving(self.branch(view))

    @cached_property
    def _values(self) -> dict[int, dict[Name, Value]]:
        return {id(market): {s.name: s.value for s in _symbols(market)} for _, market in self.piece.samples[:2]}

    def sampled(self, quantity: Symbol) -> Polynomial:
        """A quantity as a straight line in F, through the solver's values."""
        return self.piece.line_through(lambda market: self._values[id(market)][quantity.name])

    def formula(self, quantity: Symbol) -> Expr:
        return self.derived.get(quantity.name) or self._through_samples(quantity)

    def _through_samples(self, quantity: Symbol) -> Expr:
        """As `sampled`, with coefficients that remember the market's results behind them."""
        (low, start), (high, end) = (
            (F.given(capacity), quantity.given(self._values[id(market)][quantity.name]))
            for capacity, market in self.piece.samples[:2]
        )
        return collected(start + figure((end - start) / (high - low)) * (F - low))

    def filled(self, tree: Expr) -> Expr:
        """With each of the market's quantities written in terms of F."""
        return substitute(tree, {leaf.name: self.formula(leaf) for leaf in symbols_in(tree) if leaf.amount is not None})

    def mean(self, terms: Sequence[Expr]) -> Expr:
        """The mean over the hours of a term for each period."""
        if len(terms) == 1:
            return terms[0]
        weighted = (view.period.hours * term for view, term in zip(self.views, terms, strict=True) if term != Number(0))
        return total(weighted) / self.piece.market.system.hours

    def price_difference(self, view: View) -> Expr:
        sending, receiving = map(view.price, self.ends(view))
        return total([]) if sending.name == receiving.name else receiving - sending

    @property
    def gap_in_prices(self) -> Expr:
        return self.mean([self.price_difference(view) for view in self.views])

    @cached_property
    def gap(self) -> Expr:
        return confirmed(self.filled(self.gap_in_prices), self.piece.gap, self.piece)


def in_period(view: View, words: Text) -> Text:
    """A clause, with its period if there are several."""
    return say("{words} in {period:period}", words=words, period=view.period.name) if view.period.name else words


def _symbols(market: MarketOutcome) -> Iterator[Symbol]:
    for view in market.views:
        period = view.period
        yield from map(view.price, period.network.buses)
        yield from map(view.quantity, period.blocks)
        yield from (view.element(block.name) for block in period.blocks if block.name)
        yield from map(view.fixed, period.fixed)
        yield from map(view.flow, period.network.branches)
        yield from map(view.shadow_price, period.network.branches)
