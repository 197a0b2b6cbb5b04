"""The ledger of a price taker: the market's results for each party, and those of its cost curve."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.ledger import Entry, Ledger, Topic
from workings.maths.expr import Symbol, symbol
from workings.optimum.market import Market
from workings.studies.accounts import Known
from workings.studies.market.features import FEATURES
from workings.studies.market.results.costs import enter_costs, enter_quantities, enter_values
from workings.studies.market.results.payments import Money
from workings.studies.market.results.prices import enter_prices
from workings.studies.market.results.topics import TOPICS
from workings.studies.market.view import Book, View
from workings.studies.price_taker.cost_curve import CostCurve
from workings.studies.price_taker.solving import price_of
from workings.system.system import System

PROFIT_IF_ON = "_profit_if_on"
RANGE_ENDS = ("break_even_low", "break_even_high")
OWN_TOPICS = {
    "delivered": Topic(
        "Delivered", "Add up what is delivered.", "Generator", with_total=False, is_sum=True, noun="power delivered"
    ),
    "efficient_output": Topic("Output at least average cost", of="Generator", noun="most efficient output"),
    "least_average_cost": Topic("Least average cost", of="Generator"),
    "shut_down_price": Topic("Shut-down price", of="Generator"),
    "break_even_low": Topic("Lower break-even output", of="Generator"),
    "break_even_high": Topic("Upper break-even output", of="Generator"),
    PROFIT_IF_ON: Topic("Profit if on", of="Generator"),
}
_OF_A_WHOLE_MARKET = (
    "welfare",
    "_net_cost",
    "net_export",
    "tax_revenue",
    "congestion_surplus",
    "bus_surplus",
    "uplift",
)
_AREAS = ("consumer_value", "consumer_surplus")  # which have no end under a curve of constant elasticity


class Costed(NamedTuple):
    """A generator's cost curve in one period, or with no `period` in all of them."""

    view: View
    name: str
    period: str

    @property
    def curve(self) -> CostCurve:
        return CostCurve.of(self.view, self.name)

    def symbol(self, letter: str, is_price: bool = False, mark: str = "") -> Symbol:
        units = self.view.units
        return symbol(
            letter, mark, self.name, self.period and self.view.period.tag, unit=units.price if is_price else units.power
        )


def ledger_of(system: System, views: Sequence[View], reworked: Mapping[str, Entry]) -> Ledger:
    """`system` has the case's own demand curves. `reworked` has stepping stones, and other formulas for some results."""
    shared = _shared_results(views)
    ledger = Ledger(shared.topics)
    for entry in reworked.values():
        if entry.key not in shared.entries:
            ledger.add(entry.stem, entry.symbol, entry.name, entry.period)
    curved = {name for period in system.periods for name, load in period.scenario.loads.items() if load.power_law}
    replaced = {id(shared.entries[key].symbol): e.symbol for key, e in reworked.items() if key in shared.entries}
    for entry in (*shared.entries.values(), *_of_cost_curves(views)):
        is_endless = entry.stem in _AREAS and curved and entry.name in {"", *curved}
        if entry.stem not in _OF_A_WHOLE_MARKET and not is_endless:
            ledger.add(entry.stem, replaced.get(id(entry.symbol), entry.symbol), entry.name, entry.period)
    return ledger


def _shared_results(views: Sequence[View]) -> Ledger:
    found = views[0].dispatch
    topics = TOPICS | {stem: topic for feature in FEATURES for stem, topic in feature.topics.items()} | OWN_TOPICS
    book, market = Book(Ledger(topics), views), Market(found.undecided, found)
    enter_quantities(book, market)
    generators = market.system.scenario.generators
    book.enter("delivered", "P", views[0].units.power, generators, lambda view, name: Known(view.element(name)))
    enter_costs(book, market)
    enter_values(book, market)
    enter_prices(book, market)
    Money(book, market).enter_all()
    for feature in FEATURES:
        if feature.constraint.is_used(market.system):
            for stem, note in feature.notes(market.system).items():
                book.explain(stem, f"{topics[stem].reason} {note}")
    return book.ledger


def cost_curves(views: Sequence[View], name: str) -> list[Costed]:
    """One if it is the same in every period."""
    by_period = [Costed(view, name, view.period.name) for view in views]
    return by_period if len({each.curve for each in by_period}) > 1 else [Costed(views[0], name, "")]


def _of_cost_curves(views: Sequence[View]) -> Iterator[Entry]:
    for name in views[0].period.scenario.generators:
        for costed in cost_curves(views, name):
            yield from _averages(costed)
        for view in views:
            yield from _break_even(Costed(view, name, view.period.name))


def _averages(costed: Costed) -> Iterator[Entry]:
    curve, (_, name, period) = costed.curve, costed
    if not curve.has_averages:
        return
    if curve.fixed > 0 and (output := curve.efficient_output) is not None:
        yield Entry("efficient_output", name, period, costed.symbol("P", mark="eff").given(output))
        yield Entry("least_average_cost", name, period, costed.symbol("AC", True, "min").given(curve.average(output)))
    yield Entry("shut_down_price", name, period, costed.symbol("AVC", True, "min").given(curve.shut_down_price))


def _break_even(costed: Costed) -> Iterator[Entry]:
    curve, (view, name, period) = costed.curve, costed
    if curve.has_averages and curve.fixed > 0 and (ends := curve.break_even(Fraction(price_of(view).value))):
        for end, output in zip(("low", "high"), ends, strict=True):
            if output is not None:
                yield Entry(f"break_even_{end}", name, period, costed.symbol("P", mark=end).given(output))


def never_breaks_even(views: Sequence[View], name: str) -> bool:
    """Whether a generator with a fixed cost and a range of outputs falls short at all of them, in every period."""
    curves = ((CostCurve.of(view, name), Fraction(price_of(view).value)) for view in views)
    return all(curve.has_averages and curve.fixed > 0 and not curve.break_even(price) for curve, price in curves)


_NO_AVERAGE = "it needs a generator with a range of outputs, none negative, and a fixed cost, as in cost: 800 + 20 P"
_NEVER_LEAST = f"{_NO_AVERAGE}, and with a capacity if its marginal cost is constant"
_NO_RANGE = "no output makes a profit at this price; leave out the period, or ask for profit"
_NO_MARKET = "it belongs to a whole market, and here each party acts alone; use study: market"
_ENDLESS = "it is not given for a fixed load, or for a demand of constant elasticity, whose curve never meets the axis"


def why_missing(views: Sequence[View], stem: str, name: str) -> str:
    """Why there is no such result, or nothing if it may just be misspelt."""
    scenario = views[0].period.scenario
    if stem in _OF_A_WHOLE_MARKET:
        return _NO_MARKET
    if stem in _AREAS and name in ("", *scenario.loads) and scenario.loads:
        return _ENDLESS
    if stem not in OWN_TOPICS or name not in ("", *scenario.generators):
        return ""
    if stem in ("efficient_output", "least_average_cost"):
        return _NEVER_LEAST
    units = [name] if name else scenario.generators
    curves = [(view, CostCurve.of(view, unit)) for view in views for unit in units]
    ranges = [c.break_even(Fraction(price_of(view).value)) for view, c in curves if c.has_averages and c.fixed > 0]
    if not stem.startswith("break_even") or not ranges:
        return _NO_AVERAGE if stem.startswith("break_even") else ""
    return "" if any(ranges) else _NO_RANGE
