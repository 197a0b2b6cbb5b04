"""The points of a sweep that are worked in full: one for each set of limits that bind, while the working stays short."""

from collections.abc import Sequence

from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import SWEEP_EXAMPLES
from workings.derivation.text import say
from workings.solution.solved import SweepPoint
from workings.solution.swept import Swept
from workings.studies.worked_results import source_of, source_of_figure, work_out

_MOST_FURTHER_POINTS = 3
_MOST_STEPS = 30  # after so many, no further point is begun


def work_examples(sheet: Sheet, swept: Swept, exhibits: Sequence[str]) -> None:
    """The first is one that an earlier part has worked, or else the best, or else a typical one."""
    worked = next((point for point in swept.solved if _is_worked(sheet, swept, point)), None)
    first = worked or (swept.best[1] if swept.best else _typical(swept.solved))
    assert first.outcome is not None
    others = [run for run in swept.regimes() if first not in run and _needs_working(sheet, swept, run)]
    start = len(sheet.steps)
    sheet.set_up(SWEEP_EXAMPLES[0], say("Start with {at}.", at=swept.shown(first)))
    with sheet.section("sweep"):
        work_out(sheet, first.outcome, _entries_at(swept, first), exhibits)
        first.outcome.close(sheet, [], exhibits)
    if first.outcome.method:
        return  # the author's method may not suit a point at which other limits bind
    for run in sorted(others, key=len, reverse=True)[:_MOST_FURTHER_POINTS]:
        point = _typical(run)
        if point.outcome and point.outcome.is_hand_sized and len(sheet.steps) - start <= _MOST_STEPS:
            sheet.set_up(SWEEP_EXAMPLES[1], say("Now take {at}.", at=swept.shown(point)))
            with sheet.section("sweep again"):
                work_out(sheet, point.outcome, _entries_at(swept, point), ())


def _typical(points: Sequence[SweepPoint]) -> SweepPoint:
    """The middle one, passing over any at which a price has to be chosen from a range."""
    plain = [point for point in points if not _has_open_price(point)] or points
    return plain[len(plain) // 2]


def _has_open_price(point: SweepPoint) -> bool:
    assert point.outcome is not None
    return any(entry.stem in ("price_low", "price_high") for entry in point.outcome.ledger.entries.values())


def _entries_at(swept: Swept, point: SweepPoint) -> list[Entry]:
    assert point.outcome is not None
    return [entry for wanted in swept.entries if (entry := point.outcome.ledger.entries.get(wanted.key))]


def _is_worked(sheet: Sheet, swept: Swept, point: SweepPoint) -> bool:
    assert point.outcome is not None
    entries = _entries_at(swept, point)
    return bool(entries) and all(source_of(sheet, point.outcome, entry) for entry in entries)


def _needs_working(sheet: Sheet, swept: Swept, regime: Sequence[SweepPoint]) -> bool:
    """Not if the document has every figure of one of its rows; nor at a mere corner, unless its price is asked for."""
    if any(all(source_of_figure(sheet, entry) for entry in _entries_at(swept, point)) for point in regime):
        return False
    return not all(map(_has_open_price, regime)) or any(entry.stem == "price" for entry in swept.entries)
