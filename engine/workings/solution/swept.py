"""The points of a sweep side by side: the results asked for at each, the best of them, and where the regime changes."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from workings.derivation.ledger import Entry, Topic
from workings.derivation.mentions import contracts, lines, party
from workings.derivation.text import Text, as_string, plain, say, upper_first
from workings.maths.expr import Symbol, Value
from workings.solution.solved import SolvedPart, SweepPoint

# The fields whose keys do not read as English.
_FIELD_WORDS = {
    "investment.per_km_year": "building cost",
    "investment.per_year": "building cost",
    "investment.capital": "capital cost",
    "investment.rate": "interest rate",
    "investment.years": "life",
    "investment.length": "length",
    "fuel.efficiency": "efficiency",
    "fuel.heat_rate": "heat rate",
    "lost_load_value": "value of lost load",
    "min": "minimum output",
    "max": "maximum output",
    "strike": "strike price",
    "day_ahead": "day-ahead price",
    "balancing": "balancing price",
    "imbalance.short": "price for a shortage",
    "imbalance.long": "price for a surplus",
    "risk.weight": "weight of CVaR",
    "risk.level": "level of CVaR",
    "spot.buy_at": "spot buying price",
    "spot.sell_at": "spot selling price",
}
_ELEMENTS = {"generators": "generator", "loads": "load", "storage": "store", "lines": "line", "contracts": "contract"}
_FIRST_TO_RANK = ("objective", "welfare", "cost")


def swept_noun(path: str) -> Text:
    """The swept field in words: `lines.1-2.flow` as `flow on line 1-2`, and `loads.*.demand` as `demand of every load`."""
    section, name, field = (*path.split(".", 2), "", "")[:3]
    if section == "scenarios" and field:
        where = say("every scenario") if name == "*" else say("scenario {name}", name=party(name))
        return say("{field} in {where}", field=_field_words(field), where=where)
    if section == "limits" and name:
        return say("limit on trade {link}", link=name)
    if section not in _ELEMENTS or not field:
        return say("{field}", field=_field_words(path.removeprefix("parameters.")))
    if name == "*":
        element = say("every {element}", element=_ELEMENTS[section])
    else:
        element = {"lines": lines, "contracts": contracts}.get(section, party)(name)
    return say(
        "{field} on {element}" if field == "flow" else "{field} of {element}",
        field=_field_words(field),
        element=element,
    )


def _field_words(field: str) -> str:
    return _FIELD_WORDS.get(field, field.replace(".", " ").replace("_", " "))


def swept_words(path: str) -> str:
    return as_string(swept_noun(path))


class Swept:
    def __init__(self, part: SolvedPart) -> None:
        assert part.question.part.sweep
        [self.path] = part.question.part.sweep
        self.points, self.noun = part.sweep, swept_noun(self.path)
        self.unit = max(point.unit for point in part.sweep)
        self.solved = [point for point in part.sweep if point.outcome]
        self.topics: dict[str, Topic] = {}
        for outcome in filter(None, (point.outcome for point in self.solved)):
            for stem, topic in outcome.ledger.topics.items():
                # What one point adds to a label, as in "Price at every bus", may be untrue of the others.
                self.topics[stem] = min(topic, self.topics.get(stem, topic), key=lambda each: len(each.label))
        # Of keys that are one quantity at every point, such as a lone unit's cost and the total, keep the first.
        columns = {tuple(id(self.at(point, entry)) for point in self.solved): entry for entry in reversed(part.asked)}
        self.entries = [
            e for e in part.asked if e in columns.values() and (e.name or all(self.at(p, e) for p in self.solved))
        ]

    @cached_property
    def is_numeric(self) -> bool:
        return all(point.value is not None for point in self.points)

    @cached_property
    def in_order(self) -> list[SweepPoint]:
        """From the least value to the greatest, or else as listed."""
        return sorted(self.points, key=lambda point: point.value or 0) if self.is_numeric else list(self.points)

    @property
    def axis_label(self) -> str:
        return upper_first(swept_words(self.path)) + (f" ({self.unit})" if self.unit else "")

    def at(self, point: SweepPoint, entry: Entry) -> Symbol | None:
        return point.outcome.ledger.get(entry.stem, entry.name, entry.period) if point.outcome else None

    def values(self, entry: Entry) -> list[tuple[SweepPoint, Symbol]]:
        return [(point, symbol) for point in self.in_order if (symbol := self.at(point, entry))]

    def shown(self, point: SweepPoint) -> Text:
        if not point.is_plain_number:
            return plain(point.label)
        return plain(f"{Decimal(point.label):,f}".replace("-", "−")) + plain(self.unit)

    @cached_property
    def best(self) -> tuple[Entry, SweepPoint] | None:
        """The first result that has a better direction, with its best point, if that is not simply at one end."""
        ranked = [entry for entry in self.entries if self.topics[entry.stem].best and not entry.period]
        ranked.sort(key=lambda entry: (entry.stem not in _FIRST_TO_RANK, bool(entry.name)))
        for entry in ranked[:1]:
            merits: list[tuple[Value, SweepPoint]] = [
                (self.topics[entry.stem].best * symbol.value, point) for point, symbol in self.values(entry)
            ]
            top, point = max(merits, key=lambda pair: pair[0])
            rivals = (merits[0], merits[-1]) if self.is_numeric else [pair for pair in merits if pair[1] is not point]
            if rivals and all(merit < top for merit, _ in rivals):
                return entry, point
        return None

    def regimes(self) -> list[list[SweepPoint]]:
        """The solved points, grouped by the limits that bind."""
        groups: dict[frozenset[tuple[str, str]], list[SweepPoint]] = {}
        for point in self.in_order:
            if point.outcome:
                groups.setdefault(frozenset(point.outcome.regime.items()), []).append(point)
        return list(groups.values())

    def changes(self) -> Iterator[tuple[SweepPoint, SweepPoint, dict[str, str]]]:
        """Each pair of neighbouring points with different regimes, and the new state of each thing that changed."""
        for before, after in pairwise(self.in_order):
            if before.outcome and after.outcome:
                old, new = before.outcome.regime, after.outcome.regime
                if moved := {thing: state for thing, state in new.items() if old.get(thing, state) != state}:
                    yield before, after, moved
