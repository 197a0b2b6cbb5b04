"""The stages as tables, for a network or a horizon that is too large to work by hand."""

from collections.abc import Collection, Sequence

from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, headed, left_out, period_tables, table

_FEW = 12  # in a longer table, what is zero is left out


def tabulate(sheet: Sheet, ledger: Ledger, stems: Sequence[str], reason: str, skipped: Collection[str] = ()) -> None:
    """A table for each kind of result, without the periods that are `skipped`."""
    tables: list[Table] = []
    for stem in stems:
        entries = [e for e in ledger.entries.values() if e.stem == stem and e.name and e.period not in skipped]
        if by_period := [entry for entry in entries if entry.period]:
            tables += period_tables(ledger.topics[stem].label, by_period, ledger.topics[stem].of)
        elif entries:
            tables.append(_by_name(ledger, entries))
    if tables:
        sheet.set_up(f"table.{stems[0]}", reason, *tables)


def _by_name(ledger: Ledger, entries: Sequence[Entry]) -> Table:
    topic, unit = ledger.topics[entries[0].stem], entries[0].symbol.unit
    shown = [entry for entry in entries if entry.symbol.value or len(entries) <= _FEW] or entries[:1]
    caption = left_out(len(shown)) or ("The rest are zero." if len(shown) < len(entries) else "")
    rows = ([entry.name, entry.symbol] for entry in shown[:MOST_ROWS])
    return table([topic.of, headed(topic.label, unit)], rows, caption=caption)
