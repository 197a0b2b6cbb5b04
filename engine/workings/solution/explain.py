"""Writes the Working of each part of a solved case, in order, so that later parts can cite earlier ones."""

from collections.abc import Hashable, Sequence

from workings.derivation.graph import leading_to_answers
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import GIVEN, Answer, Line, Working
from workings.derivation.text import Text
from workings.errors import WorkingsError
from workings.maths.expr import Relation
from workings.solution.closing import completed
from workings.solution.compared_working import work_compared
from workings.solution.solve_for.working import work_backwards
from workings.solution.solved import SolvedCase, SolvedPart
from workings.solution.sweep import work_sweep
from workings.studies.base import Origin, Outcome
from workings.studies.worked_results import cite, work_out

_MOST_PERIODS = 6


def explain(solved: SolvedCase) -> dict[str, Working]:
    memory: dict[Hashable, str] = {}
    workings = {}
    for part_id, part in solved.parts.items():
        try:
            workings[part_id] = _explain_part(Sheet(part.question.label, memory), solved, part)
        except WorkingsError as error:
            raise error.at(part.question.place, f"part {part_id}: ") from None
    return dict(zip(workings, leading_to_answers(list(workings.values())), strict=True))


def _explain_part(sheet: Sheet, solved: SolvedCase, part: SolvedPart) -> Working:
    if not part.outcome and not part.sweep:
        return Working()
    _show_given(sheet, solved, part)
    if part.sweep:
        return work_sweep(sheet, part)
    assert part.outcome is not None
    conclusion = work_backwards(sheet, part, _work_forwards) if part.threshold else _work_forwards(sheet, part)
    return Working(tuple(sheet.steps), answers(part.outcome, part.asked), conclusion)


def _work_forwards(sheet: Sheet, part: SolvedPart) -> Text:
    """Writes the steps from the data to the results, and returns the conclusion."""
    assert part.outcome is not None
    if part.compared_with:
        conclusion = work_compared(sheet, part)
    else:
        work_out(sheet, part.outcome, part.asked, part.exhibits)
        part.outcome.close(sheet, part.asked, part.exhibits)
        conclusion = part.outcome.conclusion(part.asked)
    if part.question.part.study_name != "formula":  # whose results have the author's names, which may not be nouns
        conclusion = completed(conclusion, part.outcome, part.asked)
    return conclusion + part.outcome.on_exhibits(part.exhibits) + part.outcome.caveat(part.asked)


def _show_given(sheet: Sheet, solved: SolvedCase, part: SolvedPart) -> None:
    """The figures that the part's own formulas take from earlier parts."""
    scope = part.setting.scope
    for part_id in dict.fromkeys(part_id for part_id, _ in scope.cited):
        earlier, keys = solved.parts[part_id], [key for other, key in scope.cited if other == part_id]
        assert earlier.outcome is not None
        entries = [earlier.outcome.ledger.original(earlier.outcome.ledger.entries[key]) for key in keys]
        cite(
            sheet,
            earlier.outcome,
            entries,
            [scope.cited[part_id, key] for key in keys],
            Origin.of_part(earlier.question.label),
        )
    lines: list[Line] = []
    for symbol in scope.derived.values():
        assert symbol.definition is not None
        lines.append(Relation(symbol, "=", symbol.definition) if symbol.amount is None else symbol)
    if lines:
        sheet.set_up(
            GIVEN, "Work out the data for this part.", *lines, aim="Work out the data from the earlier answers"
        )


def answers(outcome: Outcome, asked: Sequence[Entry]) -> tuple[Answer, ...]:
    """A row for each kind of result, with each quantity once. Over many periods, money is given only in total."""
    rows: dict[tuple[str, str], dict[Hashable, Entry]] = {}
    is_long = len({entry.period for entry in asked if entry.period}) > _MOST_PERIODS
    summed = {(entry.stem, entry.name) for entry in asked if not entry.period and entry.symbol.unit.kind == "money"}
    for entry in asked:
        if is_long and entry.period and (entry.stem, entry.name) in summed:
            continue
        rows.setdefault(entry.kind, {}).setdefault((entry.symbol.name, entry.symbol.value), entry)

    labels = {stem: outcome.ledger.topics[stem].label for stem, _ in rows}
    if all(_repeats_symbol(labels[stem], next(iter(row.values()))) for (stem, _), row in rows.items()):
        labels = dict.fromkeys(labels, "")
    topics = outcome.ledger.topics
    return tuple(Answer(labels[stem], tuple(entries.values()), topics[stem].of) for (stem, _), entries in rows.items())


def _repeats_symbol(label: str, entry: Entry) -> bool:
    """Whether the label, the stem and the symbol are the same words, as with a name that the author chose."""
    return label.lower() == entry.stem.replace("_", " ").lower() == entry.symbol.name.letter.replace("_", " ").lower()
