"""What a part asks for, in words that say nothing of how the answer comes out."""

import re
from collections.abc import Collection, Iterator

from workings.derivation.ledger import Entry
from workings.derivation.text import period_words
from workings.document.blocks import Asked
from workings.maths.units import ADDITIVE_KINDS
from workings.solution.named_results import is_mentioned
from workings.solution.solved import SolvedPart
from workings.solution.swept import swept_words
from workings.studies.base import Outcome

_CONDITION = re.compile(r"(?i)\b(?:if|when)\b[^,.?]*")
_OF_EACH = re.compile(r"(?i)\beach \w+['’]s\b")
_OF_THE_WHOLE = re.compile(
    r"(?i)\b(?:totals?|all|sum|together|altogether|overall|combined|joint|whole|industry|system|market)\b"
)


def _kind(outcome: Outcome, entry: Entry) -> str:
    """The name of an entry's kind of result. A price's own label is not used, since it tells whether prices differ."""
    return "Price" if entry.stem == "price" else outcome.ledger.topics[entry.stem].label


def asked_of(part: SolvedPart) -> Iterator[Asked]:
    """Each number that a part asks for, at every point of its sweep if it has one."""
    spec, results = part.question.part, part.results
    if spec.sweep and part.sweep:
        [path] = spec.sweep
        for point in part.sweep:
            if point.outcome is None:
                continue
            for asked in _asked_in(part, point.outcome):
                yield asked._replace(label=f"{asked.label}, at {swept_words(path)} {point.label}", point=point.label)
    elif part.outcome is not None:
        within = {
            id(results[key]): expected.within
            for key, expected in spec.expect.items()
            if key in results and expected.within is not None
        }
        for asked in _asked_in(part, part.outcome):
            yield asked._replace(within=within.get(id(asked.symbol)))


def _asked_in(part: SolvedPart, outcome: Outcome) -> Iterator[Asked]:
    """The results asked for, less those that repeat another: a total of one thing, or a price that each bus has too."""
    entries = [entry for wanted in part.asked if (entry := outcome.ledger.entries.get(wanted.key))]
    named = [entry for entry in entries if entry.name]
    repeats, stems = {id(entry.symbol) for entry in named}, {entry.stem for entry in named}
    twins = {id(entry.symbol): entry.key for entry in entries if not entry.name and id(entry.symbol) in repeats}
    incidental, headline = _incidental_stems(part, outcome), _headline_stem(part, outcome)
    is_one_number = len({entry.symbol.value for entry in entries if entry.stem == headline}) == 1
    for entry in entries:
        if entry.name or id(entry.symbol) not in repeats:
            yield Asked(
                _label(part, outcome, entry, has_named_fellows=entry.stem in stems),
                entry.symbol,
                keys=tuple(filter(None, [entry.key, twins.pop(id(entry.symbol), None)])),
                noun="price" if entry.stem == "price" else outcome.ledger.topics[entry.stem].words,
                is_choice=outcome.is_choice(entry),
                definition=_definition(part, outcome, entry),
                is_incidental=entry.stem in incidental or _is_unasked_total(part, outcome, entry, stems),
                is_headline=is_one_number and entry.stem == headline,
            )


def _incidental_stems(part: SolvedPart, outcome: Outcome) -> set[str]:
    """In a part with no `find` whose words name some of the usual results, the others."""
    spec = part.question.part
    stems = {entry.stem for entry in part.asked if entry.stem in outcome.ledger.topics}
    if spec.find or not spec.ask:
        return set()
    named = {stem for stem in stems if is_mentioned(stem, outcome.ledger.topics[stem], spec.ask)}
    return stems - named if named else set()


def _is_total(entry: Entry, has_named_fellows: bool) -> bool:
    return not entry.name and has_named_fellows and entry.symbol.unit.kind in ADDITIVE_KINDS


def _is_unasked_total(part: SolvedPart, outcome: Outcome, entry: Entry, named_stems: Collection[str]) -> bool:
    """Whether it is a total that came with its terms, where the question asks for each of those and for no total."""
    ask, topic = part.question.part.ask or "", outcome.ledger.topics[entry.stem]
    if not _is_total(entry, entry.stem in named_stems) or _OF_THE_WHOLE.search(ask):
        return False
    clauses = [clause for clause in re.split(r"[.?;,]\s", ask) if is_mentioned(entry.stem, topic, clause)]
    return bool(clauses) and all(map(_OF_EACH.search, clauses))


def _headline_stem(part: SolvedPart, outcome: Outcome) -> str | None:
    """The kind of result that the first sentence to name any names alone, leaving aside its `if` and `when`."""
    topics = outcome.ledger.topics
    stems = {entry.stem for entry in part.asked if entry.stem in topics}
    for sentence in re.split(r"[.?]\s", _CONDITION.sub("", part.question.part.ask or "")):
        if named := [stem for stem in stems if is_mentioned(stem, topics[stem], sentence)]:
            return named[0] if len(named) == 1 else None
    return None


def _definition(part: SolvedPart, outcome: Outcome, entry: Entry) -> str:
    """None for a change; nor for a price or a formula of the author's, whose words may tell how the answer comes out."""
    is_left_out = entry.stem.partition(".")[0] in ("change", "price") or part.question.part.study_name == "formula"
    return "" if is_left_out else outcome.ledger.topics[entry.stem].definition


def _label(part: SolvedPart, outcome: Outcome, entry: Entry, has_named_fellows: bool) -> str:
    words = (
        _kind(outcome, entry),
        "total" if _is_total(entry, has_named_fellows) else _subject(part, outcome, entry),
        entry.period and period_words(entry.period),
    )
    return ", ".join(filter(None, words))


def _subject(part: SolvedPart, outcome: Outcome, entry: Entry) -> str:
    scenario, of = part.setting.system.scenario, outcome.ledger.topics[entry.stem].of
    if entry.stem == "flow" and entry.name in scenario.lines:
        return "line {}, from {} to {}".format(entry.name, *scenario.ends(entry.name))
    return f"{of.lower()} {entry.name}" if entry.name and of in ("Bus", "Line") else entry.name
