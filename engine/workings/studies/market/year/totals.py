"""The ledger of a short report: the totals over the periods, each with its formula if it follows from the others."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from workings.derivation.ledger import Entry, Ledger, Topic
from workings.maths.expr import Expr, Name, Number, Symbol, balance, magnitude, total
from workings.maths.units import ADDITIVE_KINDS, HOURS, PLAIN, Unit
from workings.studies.market.features import FEATURES
from workings.studies.market.results.topics import TOPICS
from workings.studies.market.year.paths import Paths

EARNINGS = "_earnings"
_ROUNDING = 1e-9  # of a difference, relative to its terms
_TOPICS = {
    "mean_price": Topic("Mean price", of="Bus", with_total=False),
    "peak_price": Topic("Highest price", of="Bus", with_total=False),
    "load_weighted_price": Topic(
        "Load-weighted price", "The load-weighted price {symbol} is all that the loads pay over all that they take."
    ),
    "capacity_factor": Topic(
        "Capacity factor",
        "The capacity factor {symbol} is a unit's output over what it would give at full capacity in every hour.",
        "Generator",
    ),
    EARNINGS: Topic("Sales less purchases", of="Store"),
}
_REASONS = {
    "profit": "Profit {symbol} is what a unit earns at each period's price, less all its costs.",
    "system_cost": TOPICS["system_cost"].reason,
}
# These come first, since other totals are worked out from them.
_ORDER = ("capacity", "output", "demand", "cost", "spot_cost", "capacity_cost", "revenue", EARNINGS)


class TotalsLedger(Ledger):
    """A word of `find` means the totals unless it names a period. A price has no total, so there it means the mean."""

    def select(self, word: str) -> list[Entry]:
        if "@" in word:
            return super().select(word)
        before, price, after = word.partition("price")
        if before in ("", "=", "change.", "=change.") and price and after[:1] in ("", "."):
            word = f"{before}mean_price{after}"
        return super().select(word)

    def _matching(self, word: str) -> list[Entry]:
        return [entry for entry in super()._matching(word) if "@" in word or not entry.period]


def ledger_of(paths: Paths, totals: Iterable[Entry]) -> TotalsLedger:
    topics = TOPICS | {stem: topic for each in FEATURES for stem, topic in each.topics.items()} | _TOPICS
    ledger = TotalsLedger(topics)
    entries = [*totals, *_earnings(paths)]
    for stem in dict.fromkeys([*_ORDER, *(entry.stem for entry in entries)]):
        own = [entry for entry in entries if entry.stem == stem]
        if own:
            topic = ledger.topics.get(stem) or Topic(stem.replace("_", " ").capitalize())
            reason = _REASONS.get(stem, f"Add up the {topic.words}.")
            of = "Unit" if stem == "profit" and paths.scenario.storage else topic.of
            ledger.topics[stem] = topic._replace(reason=reason, is_sum=stem not in _REASONS, of=of, scopes=())
        for entry in sorted(own, key=lambda entry: not entry.name):
            ledger.add(stem, _with_formula(ledger, entry), entry.name)
    _enter_summaries(ledger, paths)
    return ledger


def _earnings(paths: Paths) -> Iterable[Entry]:
    for name, store in paths.scenario.storage.items():
        earned = paths.total(paths.price_at(store) * paths.outputs[name])
        yield Entry(EARNINGS, name, "", Symbol(Name("R", (name,)), earned, paths.system.units.money))


def _with_formula(ledger: Ledger, entry: Entry) -> Symbol:
    """Raises Disagreement unless the formula gives the sum over the periods."""
    symbol = entry.symbol.given(entry.symbol.value)
    parts = [each.symbol for each in ledger.entries.values() if each.stem == entry.stem and each.name]
    if not entry.name and parts and symbol.unit.kind in ADDITIVE_KINDS:
        behind = [each.symbol for each in ledger.select("revenue")] if entry.stem == "profit" else []
        return parts[0] if len(parts) == 1 else _checked(symbol, total(parts), [*parts, *behind])
    match entry.stem:
        case "profit":
            earned = ledger.get("revenue", entry.name) or ledger(EARNINGS, entry.name)
            costs = [c for stem in ("cost", "capacity_cost") if (c := ledger.get(stem, entry.name)) and c.value]
            return _checked(symbol, balance([earned], costs), [earned, *costs])
        case "system_cost":
            return symbol.equal_to(total(filter(None, map(ledger.get, ("cost", "spot_cost", "capacity_cost")))))
    return symbol


def _checked(symbol: Symbol, formula: Expr, terms: Iterable[Symbol]) -> Symbol:
    """Where large sums cancel, what is left is rounding error, and the result is nil."""
    is_nil = magnitude(symbol.value) <= _ROUNDING * sum(magnitude(term.value) for term in terms)
    return Symbol(symbol.name, Fraction(0), symbol.unit, formula) if is_nil else symbol.equal_to(formula)


def _enter_summaries(ledger: Ledger, paths: Paths) -> None:
    """The results that only a short report has."""
    units, hours = paths.system.units, Number(paths.system.hours, HOURS)
    for stem, sub, summary in (("mean_price", "mean", paths.mean), ("peak_price", "max", np.max)):
        shared = _price(sub, "", summary(next(iter(paths.prices.values()))), units.price)
        if paths.has_one_price:
            ledger.add(stem, shared)
        for bus in paths.scenario.buses:
            ledger.add(
                stem, shared if paths.has_one_price else _price(sub, bus, summary(paths.prices[bus]), units.price), bus
            )
    if (demand := ledger.get("demand")) and demand.value > 0:
        ledger.add("load_weighted_price", _price("load", "", None, units.price).equal_to(ledger("payment") / demand))
    for name, unit in paths.scenario.generators.items():
        sizes = paths.capacity(name)
        if sizes[0] > 0 and not np.ptp(sizes):
            size = ledger.get("capacity", name) or Number(unit.rating or Fraction(0), units.power)
            factor = Symbol(Name("CF", (name,)), None, PLAIN).equal_to(ledger("output", name) / (size * hours))
            ledger.add("capacity_factor", factor, name)


def _price(sub: str, bus: str, value: float | None, unit: Unit) -> Symbol:
    return Symbol(Name("π", (sub, bus) if bus else (sub,)), None if value is None else float(value), unit)
