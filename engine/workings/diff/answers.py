"""The results that moved, part by part and in words: those that a question asks for, and the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from workings.derivation.ledger import Entry
from workings.derivation.text import as_string, say, upper_first
from workings.diff.regime_words import FEWEST_IN_A_RUN
from workings.diff.report import Comparison
from workings.diff.results import ResultChange
from workings.diff.version import Version
from workings.solution.headlines import subject_slots
from workings.solution.swept import swept_words


class Named(NamedTuple):
    """A result's row in a table."""

    words: str
    change: ResultChange


class Answers(NamedTuple):
    """Of one part, with the points of its sweep."""

    moved: Sequence[Named]
    unmoved: Sequence[tuple[str, str]]  # the part or point, and the key


def _sides(comparison: Comparison) -> list[Version]:
    return list(filter(None, (comparison.new, comparison.old)))


def _entry(version: Version, state_id: str, key: str) -> Entry | None:
    state = version.states.get(state_id)
    return state.outcome.ledger.entries.get(key) if state and state.outcome else None


def _holder(comparison: Comparison, state_id: str, key: str) -> tuple[Version, Entry] | None:
    """The newer side that has this result."""
    return next(((side, entry) for side in _sides(comparison) if (entry := _entry(side, state_id, key))), None)


def part_of(comparison: Comparison, state_id: str) -> str:
    """The part itself, or the part that a point of a sweep belongs to."""
    return next((side.owner(state_id) for side in _sides(comparison) if state_id in side.states), state_id)


def name_result(comparison: Comparison, state_id: str, key: str, last_period: str = "") -> str:
    """`Price at bus 2 in period night`. A saved result has only its key. `last_period` ends a run of periods."""
    if not (held := _holder(comparison, state_id, key)):
        return key
    version, entry = held
    outcome = version.states[state_id].outcome
    assert outcome is not None
    topic = outcome.ledger.topics[entry.stem]
    if entry.name and not topic.of:
        words = f"{version.wording.words(topic.label)}, {entry.name}"
    elif not topic.of and topic.label.lower() == entry.stem.replace("_", " ").lower():
        words = version.wording.words(topic.label)
    else:
        subject = version.wording(say("{what}", what=subject_slots(outcome.ledger, entry)["what"]))
        words = upper_first(as_string(subject).removeprefix("the "))
    if entry.period:
        words += f" in periods {entry.period} to {last_period}" if last_period else f" in period {entry.period}"
    part_id = version.owner(state_id)
    if state_id != part_id and (sweep := version.parts[part_id].question.part.sweep):
        words += f", at {swept_words(next(iter(sweep)))} {state_id.removeprefix(f'{part_id}/')}"
    return words


def answers_by_part(comparison: Comparison) -> dict[str, Answers]:
    """For each part in which an answer moved. Answers are in the order in which the question asks for them."""
    changes = {(change.part, change.key): change for change in comparison.results if change.is_asked}
    asked: dict[str, dict[tuple[str, str], None]] = {part_of(comparison, state_id): {} for state_id, _ in changes}
    for side in _sides(comparison):
        for state_id, key in side.asked:
            if (part_id := part_of(comparison, state_id)) in asked and not _is_unsolved(comparison, state_id):
                asked[part_id][state_id, key] = None
    found = {}
    for part_id, places in asked.items():
        distinct = without_repeats(comparison, list(places))
        if moved := [changes[place] for place in distinct if place in changes]:
            unmoved = [place for place in distinct if place not in changes]
            found[part_id] = Answers(list(_by_runs(comparison, moved)), unmoved)
    return found


def _is_unsolved(comparison: Comparison, state_id: str) -> bool:
    """Whether it is impossible on one side, which the changes of regime have said."""
    return any(state.failure for side in _sides(comparison) if (state := side.states.get(state_id)))


def without_repeats(comparison: Comparison, places: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each quantity once.

    A total of one thing gives way to that thing, and one price for every bus stands for them all. Money in each period
    gives way to its sum.
    """
    entries = {place: [_entry(side, *place) for side in _sides(comparison)] for place in places}
    kinds: dict[tuple[str, str, str], list[tuple[str, str]]] = {}
    for place, own in entries.items():
        entry = next(filter(None, own), None)
        if entry and not (_is_money_in_a_period(entry) and (place[0], entry._replace(period="").key) in entries):
            kinds.setdefault((place[0], entry.stem, entry.period), []).append(place)
    repeats: set[tuple[str, str]] = set()
    for fellows in kinds.values():
        overall = next((each for each in fellows if not any(e and e.name for e in entries[each])), None)
        if overall is None:
            continue
        twins = [each for each in fellows if each != overall and _is_also(entries[overall], entries[each])]
        if len(twins) > 1 and all(entries[overall]):
            repeats.update(twins)
        elif twins:
            repeats.add(overall)
    return [place for fellows in kinds.values() for place in fellows if place not in repeats]


def _is_money_in_a_period(entry: Entry) -> bool:
    return bool(entry.period) and entry.symbol.unit.kind == "money"


def _is_also(overall: Sequence[Entry | None], named: Sequence[Entry | None]) -> bool:
    """Whether the two are one quantity on every side that has the first."""
    return all(other and one.symbol is other.symbol for one, other in zip(overall, named, strict=True) if one)


def _by_runs(comparison: Comparison, changes: Sequence[ResultChange]) -> Iterator[Named]:
    """A row for each, save that neighbouring periods in which a result moved alike share one."""
    series: dict[tuple[str, str, str], list[tuple[int, str, ResultChange]]] = {}
    for change in changes:
        held = _holder(comparison, change.part, change.key)
        assert held is not None
        version, entry = held
        periods = list(version.parts[version.owner(change.part)].setting.system.scenario.periods or ())
        position = periods.index(entry.period) if entry.period in periods else -len(periods) - 1
        series.setdefault((change.part, entry.stem, entry.name), []).append((position, entry.period, change))
    for own in series.values():
        for _, group in groupby(enumerate(own), lambda each: (each[1][0] - each[0], replace(each[1][2], key=""))):
            run = [(period, change) for _, (_, period, change) in group]
            last = run[-1][0] if len(run) >= FEWEST_IN_A_RUN else ""
            for _, change in run[:1] if last else run:
                yield Named(name_result(comparison, change.part, change.key, last), change)
