"""Chooses the few results that a conclusion quotes, and names them in a sentence."""

from collections.abc import Sequence

from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.mentions import contracts, lines, party
from workings.derivation.text import Slot, Text, say
from workings.maths.units import ADDITIVE_KINDS

_MOST_NAMED = 2  # of one kind; more are left to the answer
_COST_NOTES = {"carbon_revenue": "with carbon payments", "spot_cost": "leaving out spot trade"}


def headlines(entries: Sequence[Entry]) -> list[Entry]:
    """For each kind of result its total, or else its parts if they are few. Figures for a single period are left out."""
    by_stem: dict[str, list[Entry]] = {}
    for entry in entries:
        if not entry.period:
            by_stem.setdefault(entry.stem, []).append(entry)
    chosen: dict[int, Entry] = {}
    for own in by_stem.values():
        totals = [entry for entry in own if not entry.name]
        if totals or len(own) <= _MOST_NAMED:
            for entry in totals or own:
                chosen.setdefault(id(entry.symbol), entry)
    return list(chosen.values())


def subject_slots(ledger: Ledger, entry: Entry, beside: Sequence[Ledger] = ()) -> dict[str, Slot]:
    """`what` names the result, in words that also suit the parts `beside` it. A verb agrees with `count`."""
    topic = ledger.topics[entry.stem]
    noun = _exact_noun(entry, [ledger, *beside]) or topic.words
    return {"what": _words(topic, entry, noun), "count": [1, 2] if topic.is_plural else [1]}


def _exact_noun(entry: Entry, ledgers: Sequence[Ledger]) -> str | None:
    """Where the usual one would mislead.

    In a shortage more is demanded than is consumed. Carbon is a transfer. The generators' cost is not the whole cost
    where there is spot trade. Under pay-as-bid there is no one price.
    """

    def has(stem: str) -> bool:
        return any((found := ledger.get(stem, entry.name, entry.period)) and found.value for ledger in ledgers)

    if entry.stem == "demand" and has("unserved"):
        return "consumption"
    if entry.stem == "cost" and (notes := [note for stem, note in _COST_NOTES.items() if has(stem)]):
        return f"cost ({', '.join(notes)})"
    if entry.stem == "price" and has("average_price"):
        return "marginal price"
    return None


def _words(topic: Topic, entry: Entry, noun: str) -> Text:
    """`total cost`, `the profit of A`, `the price at bus 2`."""
    if not entry.name:
        is_sum = entry.symbol.unit.kind in ADDITIVE_KINDS and (bool(topic.of) or entry.stem == "welfare")
        return say("total {noun}" if is_sum else "the {noun}", noun=noun)
    match topic.of:
        case "Bus":
            return say("the {noun} at bus {bus}", noun=noun, bus=entry.name)
        case "Line":
            return say("the {noun} on {line}", noun=noun, line=lines(entry.name))
        case "Scenario":
            scenario, _, name = entry.name.partition(".")
            kind = "Line" if entry.stem == "flow" else "Bus" if entry.symbol.unit.kind == "price" else ""
            what = (
                _words(topic._replace(of=kind), entry._replace(name=name), noun)
                if name
                else say("the {noun}", noun=noun)
            )
            return say("{what} in scenario {name}", what=what, name=party(scenario))
        case "Contract":
            return say("the {noun} under {contract}", noun=noun, contract=contracts(entry.name))
    return say("the {noun} of {name}", noun=noun, name=party(entry.name))
