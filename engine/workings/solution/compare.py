"""`compare`: the change in each result since an earlier part."""

from workings.derivation.ledger import Entry, Ledger, Topic
from workings.maths.expr import Expr, Symbol, lift
from workings.maths.units import ADDITIVE_KINDS
from workings.solution.solved import SolvedPart
from workings.studies.base import Origin, Outcome

CHANGE = "change."


def enter_changes(outcome: Outcome, earlier: SolvedPart) -> None:
    """Adds `change.<key>` to the outcome's ledger for each result that can be compared with the earlier part's."""
    assert earlier.outcome is not None
    ledger, old = outcome.ledger, earlier.outcome.ledger
    outcome.compare_with(earlier.outcome, Origin.of_part(earlier.question.label))
    # Two keys that are one quantity in both parts, such as a lone unit's cost and the total, share one change.
    made: dict[tuple[int, int], Symbol] = {}
    for entry, now, before in _comparable(outcome, earlier):
        stem = CHANGE + entry.stem
        if stem not in ledger.topics:
            ledger.topics[stem] = _change_topic((old.topics | ledger.topics)[entry.stem], earlier.question.label)
        change = _change_symbol(entry.symbol).equal_to(now - before)
        if isinstance(now, Symbol) and isinstance(before, Symbol):
            change = made.setdefault((id(now), id(before)), change)
        ledger.add(stem, change, entry.name, entry.period)


def _comparable(outcome: Outcome, earlier: SolvedPart) -> list[tuple[Entry, Expr, Expr]]:
    """Each result with its value now and before. An amount that only one part has, such as a new plant's output, counts
    as zero in the other."""
    assert earlier.outcome is not None
    old, label = earlier.outcome.ledger, earlier.question.label
    found: list[tuple[Entry, Expr, Expr]] = []
    for entry in _results_of_either(old, outcome.ledger):
        now, before = outcome.ledger.entries.get(entry.key), old.entries.get(entry.key)
        if now and before:
            is_comparable = now.symbol.unit == before.symbol.unit
        else:
            is_comparable = entry.symbol.unit.kind in ADDITIVE_KINDS
        if (
            is_comparable
            and outcome.can_compare(entry, earlier.outcome)
            and earlier.outcome.can_compare(entry, outcome)
        ):
            then = (
                outcome.borrow(earlier.outcome, old.original(before).key, label, Origin.of_part(label))
                if before
                else lift(0)
            )
            found.append((entry, now.symbol if now else lift(0), then))
    return found


def _results_of_either(old: Ledger, new: Ledger) -> list[Entry]:
    """The results of both ledgers, grouped by stem, with each total after what it sums."""
    entries = [e for key, e in (old.entries | new.entries).items() if not key.startswith(("_", CHANGE))]
    stems = list(dict.fromkeys(entry.stem for entry in entries))
    return sorted(entries, key=lambda entry: (stems.index(entry.stem), not entry.period, not entry.name))


def _change_topic(topic: Topic, label: str) -> Topic:
    return topic._replace(
        label=f"Change in {topic.words}",
        noun="",
        reason=f"A change, marked Δ, is this part's figure less that of part {label}.",
        is_sum=False,
    )


def _change_symbol(symbol: Symbol) -> Symbol:
    letter, sub = symbol.name.letter, symbol.name.sub
    if letter[1:2] == "_":  # such as C_spot, whose tail is a subscript
        letter, sub = letter[0], (letter[2:], *sub)
    name = symbol.name._replace(letter=f"Δ({letter})" if letter.startswith("Δ") else f"Δ{letter}", sub=sub)
    return Symbol(name, None, symbol.unit)
