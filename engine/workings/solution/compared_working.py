"""The working of a part with `compare`: its results, who gains and who loses, and what rose or fell."""

from collections.abc import Iterator, Sequence
from itertools import islice

from workings.derivation.claims import Claim
from workings.derivation.graph import leaves
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, figure, magnitude, size_of
from workings.solution.compare import CHANGE
from workings.solution.gain_totals import found_by_total, show_totals
from workings.solution.gains import Gains
from workings.solution.headlines import headlines, subject_slots
from workings.solution.solved import SolvedPart
from workings.studies.base import Outcome
from workings.studies.worked_results import source_of, work_out

_MOST_MOVES = 3
_NEGLIGIBLE = 1e-9

_FROM_TO = "these are the result's values in the earlier part and in this one"
_RISES = Claim(
    "compare.rises", "{what} {count:rises|rise} from {before} to {now}", when=f"{_FROM_TO}, and the second is higher"
)
_FALLS = Claim(
    "compare.falls", "{what} {count:falls|fall} from {before} to {now}", when=f"{_FROM_TO}, and the second is lower"
)
_STAYS = Claim("compare.stays", "{what} {count:stays|stay} at {now}", when="the result has this value in both parts")
_RISES_BY = Claim(
    "compare.rises-by", "{what} {count:rises|rise} by {change}", when="the result is that much higher in this part"
)
_FALLS_BY = Claim(
    "compare.falls-by", "{what} {count:falls|fall} by {change}", when="the result is that much lower in this part"
)


def work_compared(sheet: Sheet, part: SolvedPart) -> Text:
    """Writes the part's steps, and returns its conclusion."""
    outcome, earlier = part.outcome, part.compared_with
    assert outcome is not None
    assert earlier is not None
    gains = Gains.of(part)
    asked = [*part.asked, *_offsets(outcome, part.asked)]
    summed = found_by_total(gains, asked)
    others = [entry for entry in gains.apart_from(asked) if entry not in summed]
    work_out(sheet, outcome, [*others, *gains.inputs, *gains.loans], part.exhibits)
    gains.show(sheet)
    show_totals(sheet, gains, summed)
    outcome.close(sheet, part.asked, part.exhibits)
    fates = gains.fates()
    moves = list(islice(_moves(sheet, asked, outcome, is_brief=bool(fates)), _MOST_MOVES))
    opening, *rest = [clauses for clauses in (moves, fates) if clauses] or [[]]
    compared = say("Compared with part {part}, {clauses}.", part=earlier.question.label, clauses=opening)
    closing = (say("{clauses}.", clauses=clauses) for clauses in rest)
    own, comparison = outcome.conclusion(part.asked), [compared if opening else Text(), *closing]
    asks_for_change = outcome.has_find and any(entry.stem.startswith(CHANGE) for entry in part.asked)
    is_only_a_remark = asks_for_change and not list(leaves(own))  # so the answer goes before it
    return sentences(
        [*([*comparison, own] if is_only_a_remark else [own, *comparison]), outcome.proviso(bool(gains.rows))]
    )


def _offsets(outcome: Outcome, asked: Sequence[Entry]) -> list[Entry]:
    """The change in the cost of spot trade, without which a change in the generators' cost would mislead."""
    keys, spot = {entry.key for entry in asked}, outcome.ledger.entries.get(f"{CHANGE}spot_cost")
    return [spot] if spot and f"{CHANGE}cost" in keys and spot.key not in keys and not _is_nil(spot.symbol) else []


def _moves(sheet: Sheet, asked: Sequence[Entry], outcome: Outcome, is_brief: bool) -> Iterator[Text]:
    """The price, then the changes asked for, then other results that the document has for both parts.

    `is_brief` is for when each party's gain follows, so that only physical totals are worth adding.
    """
    changes = headlines([entry for entry in asked if entry.stem.startswith(CHANGE)])
    levels = headlines([entry for entry in asked if not entry.stem.startswith(CHANGE) and entry.stem != "price"])
    worthwhile = [entry for entry in levels if not is_brief or _is_physical_total(entry)]
    others = [change for change in _known_changes(sheet, outcome, worthwhile) if not _is_nil(change.symbol)]
    for change in dict.fromkeys([*_price_change(sheet, outcome, changes), *changes, *others]):
        if words := _move(outcome, change, is_worked=change in changes):
            yield words


def _is_physical_total(entry: Entry) -> bool:
    return not entry.name and entry.symbol.unit.kind != "money"


def _price_change(sheet: Sheet, outcome: Outcome, asked: Sequence[Entry]) -> list[Entry]:
    """That of the one price, or else the largest move each way, as far as the changes asked for leave room."""
    if len(asked) >= _MOST_MOVES or any(change.stem == f"{CHANGE}price" for change in asked):
        return []
    prices = _known_changes(sheet, outcome, [entry for entry in outcome.ledger.select("price") if not entry.period])
    ranked = sorted(prices, key=lambda change: (bool(change.name), -magnitude(change.symbol.value)))
    if len(ranked) > 1 and ranked[0].name and _is_nil(ranked[0].symbol):
        return []  # none moves, and to name one bus would suggest that the others do
    against = [each for each in ranked if each.symbol.value * ranked[0].symbol.value < 0 and not _is_nil(each.symbol)]
    return [*ranked[:1], *against[:1]][: _MOST_MOVES - len(asked)]


def _known_changes(sheet: Sheet, outcome: Outcome, entries: Sequence[Entry]) -> list[Entry]:
    """The change in each of these whose value the document gives for both parts."""
    earlier, known = outcome.earlier, []
    assert earlier is not None
    for entry in entries:
        before, change = earlier.ledger.entries.get(entry.key), outcome.ledger.entries.get(CHANGE + entry.key)
        if before and change and source_of(sheet, outcome, entry) and source_of(sheet, earlier, before):
            known.append(change)
    return known


def _is_nil(change: Expr) -> bool:
    return magnitude(change.value) < _NEGLIGIBLE


def _move(outcome: Outcome, change: Entry, is_worked: bool) -> Text:
    """`is_worked` is for a change that was asked for, and so has a figure of its own."""
    assert outcome.earlier is not None
    key = change.key.removeprefix(CHANGE)
    now, before = outcome.ledger.entries.get(key), outcome.earlier.ledger.entries.get(key)
    holder = outcome if now else outcome.earlier
    what = subject_slots(holder.ledger, holder.ledger.entries[key], beside=[outcome.earlier.ledger])
    is_up = change.symbol.value > 0
    if _is_nil(change.symbol):
        return _STAYS(key, **what, now=now.symbol) if now else Text()
    if is_worked or not (now and before):
        return (_RISES_BY if is_up else _FALLS_BY)(key, **what, change=size_of(change.symbol))
    return (_RISES if is_up else _FALLS)(key, **what, before=figure(before.symbol), now=now.symbol)
