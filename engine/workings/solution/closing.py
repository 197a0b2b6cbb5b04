"""Closes a part on its main results, where its study has said nothing of them."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.graph import leaves
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.text import Text, say, when_in
from workings.maths.expr import magnitude, size_of
from workings.solution.compare import CHANGE
from workings.solution.headlines import headlines, subject_slots
from workings.studies.base import Outcome

_MOST_CLAUSES = 3
_NIL = 1e-9
_SURPLUSES = ("profit", "producer_surplus", "consumer_surplus", "welfare")
_JUST_RECOVER = "build.recover"  # the claim that says in words that profits are zero

_IS = Claim("closing.is", "{what} {count:is|are} {value}", when="the result has that value")
_ALL = Claim("closing.all", "the {noun} {count:is|are} {value} in every case", when="each of these results is that")
_GREATEST = Claim(
    "closing.greatest",
    "{what}{when} {count:is|are} {value} (the {greatest})",
    when="the result has that value, and none of the others asked for is greater; flows are compared by size",
)
_SHARED = Claim(
    "closing.shared-greatest",
    "the {greatest} {noun} {count:is|are} {value}",
    when="some result has that value, and none of the others asked for is greater; flows are compared by size",
)


def completed(conclusion: Text, outcome: Outcome, asked: Sequence[Entry]) -> Text:
    """The conclusion, with any profit or surplus that was asked for and that it leaves out. If empty, the main results and their cause."""
    found = [entry for entry in asked if not outcome.is_data(entry) and not entry.stem.startswith(CHANGE)]
    if not conclusion:
        return _summary(outcome.ledger, found) + outcome.background(found)
    quoted = {magnitude(leaf.amount) for leaf in leaves(conclusion) if leaf.amount is not None}
    if outcome.has_find and not outcome.earlier:
        kinds = ([entry for entry in found if entry.stem == stem] for stem in _SURPLUSES)
        kinds = (kind for kind in kinds if quoted or _sizes(kind))  # words alone may already say that it is nothing
        left_out = [entry for kind in kinds if not quoted & _sizes(kind) for entry in kind]
        if any(statement.id == _JUST_RECOVER for statement in conclusion.statements):
            has_profit = any(entry.stem == "profit" and magnitude(entry.symbol.value) > _NIL for entry in left_out)
            left_out = [entry for entry in left_out if has_profit or entry.stem != "profit"]
        return conclusion + _summary(outcome.ledger, left_out)
    return conclusion


def _sizes(entries: Sequence[Entry]) -> set[object]:
    return {magnitude(entry.symbol.value) for entry in entries if entry.symbol.value}


def _summary(ledger: Ledger, entries: Sequence[Entry]) -> Text:
    """The price comes first, and then the money, which the other results lead to."""
    ranked = sorted(entries, key=lambda entry: (entry.stem != "price", entry.symbol.unit.kind != "money"))
    stems = dict.fromkeys(entry.stem for entry in ranked)
    clauses: list[Text] = []
    for stem in stems:
        if len(clauses) < _MOST_CLAUSES:  # a kind is given whole, or not at all
            clauses += _clauses(ledger, [entry for entry in entries if entry.stem == stem])
    return say("{clauses}.", clauses=clauses) if clauses else Text()


def _clauses(ledger: Ledger, entries: Sequence[Entry]) -> list[Text]:
    """For one kind of result: its total or its few parts, or else the greatest of its many."""
    if few := headlines(entries):
        return [_IS(entry, **subject_slots(ledger, entry), value=entry.symbol) for entry in few]
    overall = [entry for entry in entries if not entry.period]
    alike = overall or [entry for entry in entries if entry.name] or entries
    is_flow = alike[0].stem == "flow"
    ranked = sorted(alike, key=lambda entry: magnitude(entry.symbol.value) if is_flow else entry.symbol.value)
    top = ranked[-1]
    slots, when = subject_slots(ledger, top), when_in(top.period)
    if len(alike) == 1:
        return [
            _IS(top, what=say("{what}{when}", what=slots["what"], when=when), count=slots["count"], value=top.symbol)
        ]
    if all(magnitude(entry.symbol.value - top.symbol.value) < _NIL for entry in alike):
        return [_ALL(alike, noun=ledger.topics[top.stem].words, count=slots["count"], value=top.symbol)]
    value, greatest = (size_of(top.symbol), "largest") if is_flow else (top.symbol, "highest")
    if magnitude(magnitude(ranked[-2].symbol.value) - magnitude(top.symbol.value)) < _NIL:
        noun = ledger.topics[top.stem].words
        return [_SHARED((top, alike), greatest=say(greatest), noun=noun, count=slots["count"], value=value)]
    return [_GREATEST((top, alike), **slots, when=when, greatest=say(greatest), value=value)]
