"""A change in welfare, or a deadweight loss, as the sum of the parties' gains. That spares working out both welfares."""

from collections.abc import Sequence

from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.text import say
from workings.maths.expr import figure, total
from workings.solution.compare import CHANGE
from workings.solution.gains import Gains
from workings.studies.base import LOAN
from workings.studies.worked_results import remember_result

_SIGNS = {f"{CHANGE}welfare": 1, "deadweight_loss": -1}


def found_by_total(gains: Gains, asked: Sequence[Entry]) -> list[Entry]:
    """Those that are measured from the compared part, and that the gains do add up to."""
    whole, outcome = gains.whole, gains.outcome
    if whole is None or not whole.value or any(entry.stem == "welfare" for entry in asked):
        return []
    return [
        entry
        for entry in asked
        if entry.key in _SIGNS and entry.symbol.value == _SIGNS[entry.key] * whole.value
        if any(
            used.stem == LOAN and outcome.loans[used.name].lender is outcome.earlier
            for used in outcome.ledger.inputs(entry)
        )
    ]


def show_totals(sheet: Sheet, gains: Gains, entries: Sequence[Entry]) -> None:
    for entry in entries:
        summed = total(figure(row.gain) for row in gains.rows if row.gain.value)
        if _SIGNS[entry.key] > 0:
            words, formula = "Welfare is the total surplus, so its change {symbol} is the sum of the gains.", summed
        else:
            meaning = gains.outcome.ledger.topics[entry.stem].reason
            words, formula = f"{meaning} So set the losses against the gains.", -summed
        reason = say(words, symbol=entry.symbol.given(None))
        sheet.calculation(entry.key, reason, entry.symbol.equal_to(formula), aim="Add up the gains and losses")
        remember_result(sheet, gains.outcome, entry)
